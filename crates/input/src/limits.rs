//! The largest mesh that is accepted.

/// Entries in all element matrices together, which is what a run's memory follows.
const MATRIX_ENTRIES: usize = 36_000_000;

/// The most elements that a mesh may have: 9 million intervals, 4 million triangles or 2.25 million tetrahedra for one field
/// at degree 1, and fewer by the square of the number of unknowns in an element.
pub fn most_elements(dim: usize, degree: usize, fields: usize) -> usize {
    let nodes = (1..=dim).fold(1, |count: usize, k| count.saturating_mul(degree.saturating_add(k)) / k);
    MATRIX_ENTRIES / nodes.saturating_mul(fields.max(1)).saturating_pow(2)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_element_limit_counts_degree_and_fields() {
        assert_eq!(super::most_elements(1, 1, 1), 9_000_000);
        assert_eq!(super::most_elements(2, 1, 1), 4_000_000);
        assert_eq!(super::most_elements(2, 1, 2), 1_000_000);
        assert_eq!(super::most_elements(2, 4, 1), 160_000);
    }
}
