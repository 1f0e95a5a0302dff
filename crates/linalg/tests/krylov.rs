//! The iterations, checked by multiplying their answers back.

use undular_linalg::{Complex64, Pattern, Singular, Symbolic, Symmetry};

/// The cubes of a grid, with `fields` unknowns at each node. The nodes at one end of the first axis are left out.
fn grid(cells: [usize; 3], fields: usize) -> Pattern {
    let nodes: usize = cells.iter().map(|cells| cells + 1).product();
    let unknown = |cell: usize, place: usize| {
        let at = [cell % cells[0], cell / cells[0] % cells[1], cell / cells[0] / cells[1]];
        let [i, j, k] = std::array::from_fn(|axis| at[axis] + (place >> axis & 1));
        (i > 0).then_some(place / 8 * nodes + i + (cells[0] + 1) * (j + (cells[1] + 1) * k))
    };
    let all =
        (0..cells.iter().product()).flat_map(|cell| (0..8 * fields).map(move |place| unknown(cell, place)));
    Pattern::new(nodes * fields, 8 * fields, all).by_field(fields)
}

/// The same block for each cube, from an entry for each row and column.
fn repeated(pattern: &Pattern, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let size = pattern.block_size();
    (0..pattern.entries()).map(|at| entry(at % size, at / size % size)).collect()
}

/// The Laplacian of a cube's corners, with a weaker copy between fields.
fn laplacian(row: usize, column: usize) -> f64 {
    (8.0 * f64::from(row % 8 == column % 8) - 1.0) * if row / 8 == column / 8 { 1.0 } else { 0.2 }
}

/// Transport along the first axis, which is skew.
fn advection(row: usize, column: usize) -> f64 {
    (column % 2) as f64 - (row % 2) as f64
}

/// A smooth field with noise, which is zero where the pattern has no unknown.
fn solution(pattern: &Pattern, seed: u64) -> Vec<f64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let counts = product(pattern, &vec![1.0; pattern.entries()], &vec![1.0; pattern.unknowns()]);
    counts.into_iter().map(|count| f64::from(count > 0.0) * (1.0 + 0.1 * rng.f64())).collect()
}

fn product(pattern: &Pattern, matrix: &[f64], x: &[f64]) -> Vec<f64> {
    let mut y = vec![0.0; x.len()];
    pattern.multiply_add(matrix, x, &mut y);
    y
}

#[track_caller]
fn assert_recovered(found: impl IntoIterator<Item = f64>, wanted: &[f64], scale: f64) {
    for (found, wanted) in found.into_iter().zip(wanted) {
        assert!((found / scale - wanted).abs() < 1e-5, "{found} for {wanted}");
    }
}

/// On the long bar, restarted GMRES would stall without its coarse levels.
#[test]
fn real_systems_are_solved_in_any_units() {
    for (cells, fields) in [([6, 5, 4], 1), ([4, 4, 4], 2), ([5, 3, 3], 3), ([3, 3, 3], 4), ([1500, 2, 2], 1)]
    {
        let pattern = grid(cells, fields);
        let x = solution(&pattern, 1);
        let symmetric = repeated(&pattern, laplacian);
        let general = repeated(&pattern, |i, j| laplacian(i, j) + advection(i, j) / cells[0] as f64);
        for (matrix, symmetry) in [(&symmetric, Symmetry::Definite), (&general, Symmetry::General)] {
            let mut factors = Symbolic::iterative(&pattern, symmetry).factors::<f64>();
            for (weight, scale) in [(1.0, 1.0), (1e-30, 1e-170), (1e30, 1e170)] {
                factors.factor(&[(weight, matrix)]).unwrap();
                let mut b: Vec<f64> =
                    product(&pattern, matrix, &x).iter().map(|b| b * weight * scale).collect();
                factors.solve(&mut b);
                assert_recovered(b, &x, scale);
            }
            let mut zeros = vec![0.0; x.len()];
            factors.solve(&mut zeros);
            assert!(zeros.iter().all(|&value| value == 0.0));
            assert_eq!(factors.factor(&[(0.0, matrix)]), Err(Singular));
        }
    }
}

#[test]
fn complex_systems_are_solved() {
    for (cells, fields) in [([6, 5, 4], 1), ([60, 3, 3], 2)] {
        let pattern = grid(cells, fields);
        let [x, y] = [1, 2].map(|seed| solution(&pattern, seed));
        let mass = repeated(&pattern, |i, j| 0.01 * f64::from(i == j));
        let stiffness = repeated(&pattern, |i, j| laplacian(i, j) + 0.1 * advection(i, j));
        // (i M + S)(x + i y)
        let [mx, my, sx, sy] = [(&mass, &x), (&mass, &y), (&stiffness, &x), (&stiffness, &y)]
            .map(|(a, v)| product(&pattern, a, v));
        let mut b: Vec<_> = (0..x.len()).map(|i| Complex64::new(sx[i] - my[i], mx[i] + sy[i])).collect();
        let mut factors = Symbolic::iterative(&pattern, Symmetry::General).factors();
        factors.factor(&[(Complex64::I, &mass), (Complex64::ONE, &stiffness)]).unwrap();
        factors.solve(&mut b);
        assert_recovered(b.iter().map(|z| z.re), &x, 1.0);
        assert_recovered(b.iter().map(|z| z.im), &y, 1.0);
    }
}

#[test]
fn a_system_that_is_not_solved_gives_nan() {
    let pattern = grid([8, 8, 8], 1);
    // Its diagonal is positive, but smooth fields have a negative energy.
    let indefinite = repeated(&pattern, |i, j| laplacian(i, j) - 0.5);
    let mut factors = Symbolic::iterative(&pattern, Symmetry::Definite).factors::<f64>();
    factors.factor(&[(1.0, &indefinite)]).unwrap();
    let mut b = solution(&pattern, 1);
    factors.solve(&mut b);
    assert!(b[1].is_nan());

    // No iteration can get below round-off.
    let mut factors = Symbolic::iterative(&pattern, Symmetry::General).iteration::<f64>(1e-25).unwrap();
    factors.factor(&[(1.0, &repeated(&pattern, laplacian))]).unwrap();
    let mut b = solution(&pattern, 1);
    factors.solve(&mut b);
    assert!(b[1].is_nan());
}
