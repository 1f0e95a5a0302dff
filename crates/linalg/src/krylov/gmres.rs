//! Restarted GMRES (Saad and Schultz, 1986), for any matrix.
//!
//! The preconditioner stands on the right, so what is minimised is the true residual, however poor it is. It may also
//! change within a basis: incomplete factors serve at first, and multigrid joins them if the residual falls slowly.

use super::graph::Graph;
use super::incomplete::Incomplete;
use super::multigrid::Multigrid;
use super::tile::zero;
use super::{Method, Stalled};
use crate::scalar::combination;
use crate::{Scalar, Singular};
use ndarray::aview_mut1;
use ndarray_linalg::Lapack;
use ndarray_linalg::krylov::{MGS, Orthogonalizer};
use std::panic::{RefUnwindSafe, UnwindSafe};

/// The most vectors in a basis. Orthogonalising against more would cost more than it saves.
const RESTART: usize = 30;
/// The iteration has stalled if a whole basis leaves more than this fraction of the residual.
const STALLED: f64 = 0.8;
/// Multigrid joins in once an iteration leaves more than this fraction. It makes each half as dear again.
const SLOW: f64 = 0.45;

pub(super) struct Gmres<T, const W: usize> {
    system: Incomplete<T, W>,
    /// That of the present matrix, once a solve has needed it.
    multigrid: Option<Result<Multigrid<T, W>, Singular>>,
    /// The sum of the entries' sizes in each row. Rows come in any units, so each residual counts relative to this.
    row_sizes: Vec<f64>,
    right_side: Vec<[T; W]>,
    /// The basis's latest vector, and scratch space.
    vector: Vec<T>,
    residual: Vec<[T; W]>,
    change: Vec<[T; W]>,
    /// The preconditioned vectors of the basis, as many as any solve has needed.
    directions: Vec<Vec<[T; W]>>,
}

impl<T: Scalar + Lapack<Real = f64>, const W: usize> Gmres<T, W> {
    pub fn new(graph: &Graph) -> Self {
        let zeros = || vec![zero(); graph.rows.nodes()];
        Self {
            system: Incomplete::new(&graph.rows),
            multigrid: None,
            row_sizes: vec![0.0; graph.unknowns.len()],
            right_side: zeros(),
            vector: zeros().into_flattened(),
            residual: zeros(),
            change: zeros(),
            directions: Vec::new(),
        }
    }

    /// Puts the residual, relative to the rows' sizes, in the vector. Returns its norm.
    fn measure_residual(&mut self) -> f64 {
        let relative =
            self.residual.as_flattened().iter().zip(&self.row_sizes).map(|(row, &size)| row.div_real(size));
        self.vector.iter_mut().zip(relative).for_each(|(entry, relative)| *entry = relative);
        self.vector.iter().map(|entry| entry.square()).sum::<f64>().sqrt()
    }

    /// Keeps the vector's preconditioned form as a direction, and replaces the vector by the image of that.
    fn advance(&mut self, graph: &Graph, step: usize, is_slow: bool) {
        self.directions.resize_with(self.directions.len().max(step + 1), || vec![zero(); graph.rows.nodes()]);
        let Self { system, multigrid, row_sizes, vector, residual, change, directions, .. } = self;
        let direction = &mut directions[step];
        for ((row, entry), &size) in residual.as_flattened_mut().iter_mut().zip(&*vector).zip(&*row_sizes) {
            *row = entry.mul_real(size);
        }
        match is_slow.then(|| multigrid.get_or_insert_with(|| Multigrid::new(graph, system))) {
            Some(Ok(multigrid)) => multigrid.cycle(graph, system, residual, direction, change),
            _ => {
                direction.copy_from_slice(residual);
                system.precondition(&graph.rows, direction);
                system.subtract_product(&graph.rows, direction, residual);
            }
        }
        for ((entry, row), &size) in vector.iter_mut().zip(residual.as_flattened()).zip(&*row_sizes) {
            *entry -= row.div_real(size);
        }
    }

    /// Adds to `x` what one basis can give, starting from the vector.
    fn cycle(&mut self, graph: &Graph, goal: f64, is_slow: &mut bool, x: &mut [T]) {
        // Arnoldi's process. The orthogonaliser normalises each vector in place, and it is the next to be multiplied.
        let mut basis = MGS::new(x.len(), f64::MIN_POSITIVE);
        let mut problem =
            LeastSquares::new(basis.div_append(&mut aview_mut1(&mut self.vector)).into_coeff()[0].re());
        while problem.residual() > goal && problem.columns.len() < RESTART {
            let before = problem.residual();
            self.advance(graph, problem.columns.len(), *is_slow);
            problem.add_column(basis.div_append(&mut aview_mut1(&mut self.vector)).into_coeff().to_vec());
            *is_slow |= problem.residual() > SLOW * before;
        }
        for (weight, direction) in problem.solution().into_iter().zip(&self.directions) {
            x.iter_mut().zip(direction.as_flattened()).for_each(|(x, &direction)| *x += weight * direction);
        }
    }
}

impl<T: Scalar + Lapack<Real = f64> + UnwindSafe + RefUnwindSafe, const W: usize> Method<T> for Gmres<T, W> {
    fn factor(&mut self, graph: &Graph, terms: &[(T, &[f64])]) -> Result<(), Singular> {
        let matrix = &mut self.system.matrix;
        matrix.fill([zero(); W]);
        graph.assemble(matrix, |index| combination(terms, index));
        for (row, size) in self.row_sizes.iter_mut().enumerate() {
            *size =
                matrix[graph.rows.row(row / W)].iter().flat_map(|tile| tile[row % W]).map(Scalar::size).sum();
        }
        self.multigrid = None;
        self.system.factor(&graph.rows)
    }

    fn solve(&mut self, graph: &Graph, tolerance: f64, x: &mut [T]) -> Result<(), Stalled> {
        self.right_side.copy_from_slice(x.as_chunks().0);
        self.residual.copy_from_slice(&self.right_side);
        x.fill(T::zero());
        let mut norm = self.measure_residual();
        let goal = tolerance * norm;
        let mut is_slow = false;
        while norm > goal {
            self.cycle(graph, goal, &mut is_slow, x);
            // The true residual, since round-off in unstable factors can part it from the one that the cycle has found.
            self.residual.copy_from_slice(&self.right_side);
            self.system.subtract_product(&graph.rows, x.as_chunks().0, &mut self.residual);
            let before = std::mem::replace(&mut norm, self.measure_residual());
            if norm > goal.max(STALLED * before) {
                return Err(Stalled);
            }
        }
        if norm.is_finite() { Ok(()) } else { Err(Stalled) }
    }
}

/// `min |β e₁ − H y|` for a Hessenberg matrix `H`, which Givens rotations keep triangular as its columns come.
struct LeastSquares<T> {
    columns: Vec<Vec<T>>,
    /// The cosine and the sine of each.
    rotations: Vec<[T; 2]>,
    right_side: Vec<T>,
}

impl<T: Lapack<Real = f64>> LeastSquares<T> {
    fn new(norm: f64) -> Self {
        Self { columns: Vec::new(), rotations: Vec::new(), right_side: vec![T::from_real(norm)] }
    }

    fn add_column(&mut self, mut column: Vec<T>) {
        let rotate = |pair: &mut [T], [cosine, sine]: [T; 2]| {
            (pair[0], pair[1]) =
                (cosine.conj() * pair[0] + sine.conj() * pair[1], cosine * pair[1] - sine * pair[0]);
        };
        let last = self.columns.len();
        self.rotations.iter().enumerate().for_each(|(row, &rotation)| rotate(&mut column[row..], rotation));
        let length = column[last].abs().hypot(column[last + 1].abs());
        let rotation = [column[last], column[last + 1]].map(|entry| entry.div_real(length));
        self.right_side.push(T::zero());
        rotate(&mut column[last..], rotation);
        rotate(&mut self.right_side[last..], rotation);
        self.rotations.push(rotation);
        self.columns.push(column);
    }

    fn residual(&self) -> f64 {
        self.right_side[self.columns.len()].abs()
    }

    fn solution(&self) -> Vec<T> {
        let mut y = self.right_side[..self.columns.len()].to_vec();
        for (j, column) in self.columns.iter().enumerate().rev() {
            let found = y[j] / column[j];
            y[j] = found;
            y[..j].iter_mut().zip(column).for_each(|(y, &entry)| *y -= entry * found);
        }
        y
    }
}
