//! Scaling a matrix's rows and columns, so that its factors do not depend on units.
//!
//! Pivots are chosen by their size, rough factors have the range of single precision, and an iteration measures all rows in one
//! norm. So each field's columns are multiplied by its signal, and then its rows are divided by their largest entry. The factors
//! are powers of two, which round nothing.

use std::ops::Range;
use undular_fem::{Operator, Scheme};
use undular_linalg::{Factors, Pattern, Scalar};

/// The sizes of the entries are taken from so many elements.
const SAMPLES: usize = 8;
/// One field on a line or in the plane has no rows to confuse. It is left alone unless its entries are further from 1 than this.
const HARMLESS: f64 = 1e10;

pub struct Balance {
    /// The unknowns of each block.
    indices: Vec<u32>,
    block_size: usize,
    groups: Vec<Group>,
    /// The group of each place in a block.
    places: Vec<usize>,
    is_prescribed: Vec<bool>,
    is_optional: bool,
    /// The factor of each row and each column. There are none while the matrix is left alone.
    rows: Vec<f64>,
    columns: Vec<f64>,
}

/// Unknowns that have one unit.
struct Group {
    unknowns: Range<usize>,
    field: usize,
    /// For a field's auxiliary unknowns, the group whose rows relate them to its `u`.
    defining_rows: Option<usize>,
}

impl Balance {
    /// For the operator's Jacobians, which have this pattern.
    pub fn of_all<const D: usize>(operator: &Operator<D>, pattern: &Pattern, scheme: Scheme) -> Self {
        let layout = operator.layout();
        let mut groups: Vec<_> = (0..layout.fields())
            .map(|field| Group { unknowns: layout.u_of(field), field, defining_rows: None })
            .collect();
        for field in (0..layout.evolving_fields()).filter(|&field| !layout.auxiliary_of(field).is_empty()) {
            let rows = if scheme == Scheme::TwoField { field } else { groups.len() };
            groups.push(Group { unknowns: layout.auxiliary_of(field), field, defining_rows: Some(rows) });
        }
        Self::new::<D>(pattern, groups, operator.prescribed())
    }

    /// For the Jacobian of its constraints.
    pub fn of_constraints<const D: usize>(operator: &Operator<D>, pattern: &Pattern) -> Self {
        let layout = operator.layout();
        let first = layout.evolving_fields();
        let group = |field| Group { unknowns: layout.u_of(field - first), field, defining_rows: None };
        Self::new::<D>(
            pattern,
            (first..layout.fields()).map(group).collect(),
            &operator.prescribed()[layout.constraint_block()],
        )
    }

    fn new<const D: usize>(pattern: &Pattern, groups: Vec<Group>, prescribed: &[bool]) -> Self {
        let indices = pattern.indices().to_vec();
        let group_of =
            |&unknown: &u32| groups.iter().position(|group| group.unknowns.contains(&(unknown as usize)));
        let mut is_prescribed = prescribed.to_vec();
        is_prescribed.resize(pattern.unknowns(), false);
        Self {
            places: indices[..pattern.block_size()]
                .iter()
                .map(|unknown| group_of(unknown).unwrap_or(0))
                .collect(),
            indices,
            block_size: pattern.block_size(),
            is_optional: D < 3 && groups.iter().all(|group| group.field == groups[0].field),
            groups,
            is_prescribed,
            rows: Vec::new(),
            columns: Vec::new(),
        }
    }

    /// Scales the matrices of a sum `Σ weight · matrix`, given each field's signal.
    pub fn apply(&mut self, signals: &[f64], terms: &mut [(f64, &mut Vec<f64>)]) {
        let largest = self.largest_entries(terms);
        self.rows.clear();
        self.columns.clear();
        if self.is_optional
            && largest
                .iter()
                .flatten()
                .all(|&entry| entry == 0.0 || (HARMLESS.recip()..HARMLESS).contains(&entry))
        {
            return;
        }
        let column_factor = |(index, group): (usize, &Group)| {
            let ratio = |rows: usize| largest[rows][group.field] / largest[rows][index];
            power_of_two(signals[group.field] * group.defining_rows.map_or(1.0, ratio))
        };
        let columns: Vec<f64> = self.groups.iter().enumerate().map(column_factor).collect();
        for ((group, entries), &column) in self.groups.iter().zip(&largest).zip(&columns) {
            let row = power_of_two(
                entries.iter().zip(&columns).map(|(entry, column)| entry * column).fold(0.0, f64::max),
            )
            .recip();
            // The row of a prescribed value has a single 1.
            let of_unknown = |unknown: usize| if self.is_prescribed[unknown] { column.recip() } else { row };
            self.rows.extend(group.unknowns.clone().map(of_unknown));
            self.columns.extend(group.unknowns.clone().map(|_| column));
        }
        let mut rows = vec![0.0; self.block_size];
        for (block, indices) in self.indices.chunks_exact(self.block_size).enumerate() {
            rows.iter_mut().zip(indices).for_each(|(row, &unknown)| *row = self.rows[unknown as usize]);
            for (_, matrix) in terms.iter_mut() {
                let entries = matrix[block * rows.len().pow(2)..].chunks_exact_mut(rows.len());
                for (entries, &group) in entries.zip(&self.places) {
                    entries.iter_mut().zip(&rows).for_each(|(entry, row)| *entry *= row * columns[group]);
                }
            }
        }
    }

    /// The largest entry that each group's free rows have in each group's columns.
    fn largest_entries(&self, terms: &[(f64, &mut Vec<f64>)]) -> Vec<Vec<f64>> {
        let size = self.block_size;
        let blocks = self.indices.len() / size;
        let mut largest = vec![vec![0f64; self.groups.len()]; self.groups.len()];
        let samples = SAMPLES.min(blocks);
        for block in (0..samples).map(|sample| (2 * sample + 1) * blocks / (2 * samples)) {
            for row in (0..size).filter(|row| !self.is_prescribed[self.indices[block * size + row] as usize])
            {
                for column in 0..size {
                    let entry: f64 = terms
                        .iter()
                        .map(|(weight, matrix)| (weight * matrix[(block * size + column) * size + row]).abs())
                        .sum();
                    let largest = &mut largest[self.places[row]][self.places[column]];
                    *largest = largest.max(entry);
                }
            }
        }
        largest
    }

    /// Solves in place with the factors of the matrix that was last scaled.
    pub fn solve<T: Scalar>(&self, factors: &mut Factors<T>, x: &mut [T]) {
        x.iter_mut().zip(&self.rows).for_each(|(x, &row)| *x = *x * row);
        factors.solve(x);
        x.iter_mut().zip(&self.columns).for_each(|(x, &column)| *x = *x * column);
    }
}

/// The nearest one, or 1 for a size that is not known.
fn power_of_two(size: f64) -> f64 {
    if size.is_normal() { size.log2().round().exp2() } else { 1.0 }
}
