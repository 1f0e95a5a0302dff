//! Impulse: what a jump of the boundary data does to the solution.
//!
//! A jump is taken as the limit of a fast ramp. In no time the flux and the source do nothing, so `v` stays as
//! it is, and `u` follows from `K u = M v + ∮ μ h φ` with the new data: it gains a layer of width `√(μ/a)` at
//! the side. Setting the boundary values alone would put a spike into `v`, which grows as the mesh is refined.

use crate::Function;
use crate::discretisation::frozen::FrozenSystem;
use crate::view::View;
use undular_fem::{FemError, boundary_load};
use undular_mesh::algebra::shifted;
use undular_mesh::{Facet, Mesh};

/// The slope of the initial values is a difference over this fraction of an element's height...
const DIFFERENCE_STEP: f64 = 1e-3;
/// ...whose error, times that height, is below this fraction of the field's signal.
const DIFFERENCE_ERROR: f64 = 1e-6;

/// The boundary data that the solution meets before a jump.
#[derive(Clone, Copy)]
pub enum Before {
    /// The initial values' own.
    Initial,
    /// The problem's, at this time.
    Time(f64),
}

/// The jump in one field's boundary data.
pub struct Impulse {
    field: usize,
    /// The change of `u` at the prescribed dofs; zero elsewhere.
    values: Vec<f64>,
    /// `∮ μ Δh φ`, where `Δh` is the change of the Neumann data.
    load: Vec<f64>,
}

impl Impulse {
    /// The jump to the data at time `t`. `values` is the change of the prescribed values.
    pub fn new<const D: usize>(
        view: View<'_, D>,
        field: usize,
        values: Vec<f64>,
        before: Before,
        t: f64,
    ) -> Result<Self, FemError> {
        let (problem, mesh, space) = (&view.task.problem, &view.present.mesh, &*view.elements.space);
        let size = view.present.signals.lasting(field);
        let given = &problem.fields[field];
        let is_scalar =
            !problem.equation.features().vectors.iter().any(|&first| (first..first + D).contains(&field));
        let level = Function::constant(0.0);
        let slope_change = |facet: &Facet, point: [f64; D]| {
            let condition = &given.boundary[facet.label];
            let on_wall = condition.wall().filter(|_| is_scalar).map(|_| &level);
            let Some(data) = condition.slope().or(on_wall) else { return 0.0 };
            let slope = data.at(&[point], t)[0];
            let change = match before {
                Before::Time(earlier) => slope - data.at(&[point], earlier)[0],
                Before::Initial => {
                    let at = |function: &Function| function.at(&[point], 0.0)[0];
                    let leak = condition.robin().map_or(0.0, |r| at(r) * at(&given.initial));
                    initial_mismatch(&given.initial, size, mesh, facet, point, slope - leak)
                }
            };
            // Data that are not finite are reported by the next step.
            if change.is_finite() { change } else { 0.0 }
        };
        let load = boundary_load(mesh, space, &*problem.equation, field, slope_change)?;
        Ok(Self { field, values, load })
    }

    /// Whether any prescribed value changes by more than `least`, or any Neumann data change at all.
    pub fn exceeds(&self, least: f64) -> bool {
        self.values.iter().any(|change| change.abs() > least) || self.load.iter().any(|&load| load != 0.0)
    }

    /// Changes the field's free values by `K⁻¹ (load − K values)`. The prescribed ones are left to the caller.
    pub fn apply<const D: usize>(self, frozen: &mut FrozenSystem<D>, y: &mut [f64]) -> Result<(), FemError> {
        let pull = frozen.multiply_energy(self.field, &self.values)?;
        let mut change: Vec<f64> = self.load.iter().zip(pull).map(|(load, pull)| load - pull).collect();
        frozen.solve_energy(self.field, &mut change)?;
        y[frozen.layout().u_of(self.field)].iter_mut().zip(change).for_each(|(u, change)| *u += change);
        Ok(())
    }
}

/// How much `slope` exceeds the outward derivative of the initial values at a point of a facet.
fn initial_mismatch<const D: usize>(
    initial: &Function,
    size: f64,
    mesh: &Mesh<D>,
    facet: &Facet,
    point: [f64; D],
    slope: f64,
) -> f64 {
    let simplex = mesh.simplex(facet.element);
    let (normal, measure) = simplex.facet(facet.corner);
    let height = D as f64 * simplex.volume() / measure;
    let step = DIFFERENCE_STEP * height;
    // One-sided and of second order, since the data need not exist beyond the boundary.
    let u = initial.at(&[0.0, 1.0, 2.0].map(|steps| shifted(&point, -steps * step, &normal)), 0.0);
    let mismatch = slope - (1.5 * u[0] - 2.0 * u[1] + 0.5 * u[2]) / step;
    if mismatch.abs() * height > DIFFERENCE_ERROR * size { mismatch } else { 0.0 }
}
