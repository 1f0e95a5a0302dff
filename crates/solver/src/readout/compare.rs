//! Comparing solutions on different meshes.

use crate::Function;
use crate::corrections::EnergyRescaling;
use crate::monitors::{MissedFeatures, StepErrors};
use crate::run::Run;
use crate::sizes::{ROUND_OFF, magnitude};
use crate::view::View;
use std::array::from_fn;
use std::sync::Arc;
use undular_fem::{Meter, Space};
use undular_mesh::Mesh;
use undular_mesh::algebra::{difference, dot};

/// Two runs' errors in time differ by a factor of 3 if their numbers of steps do by this one.
const DISTINCT_STEPS: f64 = 1.25;
/// A field is small below this fraction of the largest field's norm...
const SMALL_FIELD: f64 = 0.1;
/// ...and unsettled if two runs differ by this fraction of it.
const UNSETTLED: f64 = 0.3;

/// A field as a function of position, NaN outside the domain.
pub fn as_function<const D: usize>(mesh: &Mesh<D>, space: &Space<D>, field: &[f64]) -> Function {
    let mesh = mesh.clone();
    let polynomials = space.polynomials(field);
    let signposts = Signposts::new(&mesh);
    Function::batched(move |x, _, values| {
        let len = values.len();
        // The points of one call lie close together, so each search starts where the last ended.
        let mut hint = None;
        for (i, value) in values.iter_mut().enumerate() {
            let point = from_fn(|axis| x.get(axis * len + i).copied().unwrap_or(f64::NAN));
            let found = mesh.locate(point, hint.unwrap_or_else(|| signposts.nearest(&point)));
            hint = found.map(|found| found.element);
            *value = found.map_or(f64::NAN, |found| polynomials.value(&found));
        }
    })
}

/// The same of each field that results show.
pub fn as_functions<const D: usize>(view: View<'_, D>) -> Vec<Function> {
    view.shown_fields().map(|field| as_function(&view.present.mesh, &view.elements.space, field)).collect()
}

/// The relative L2 error of the worst field, given another solution.
pub fn relative_distance<const D: usize>(view: View<'_, D>, functions: &[Function]) -> f64 {
    let mut meter = view.meter();
    let pairs = view.shown_fields().zip(functions);
    let differences: Vec<f64> =
        pairs.map(|(field, other)| meter.distance(view.time(), field, other).l2).collect();
    relative_to_norms(view, &mut meter, differences)
}

fn relative_to_norms<const D: usize>(view: View<'_, D>, meter: &mut Meter<D>, differences: Vec<f64>) -> f64 {
    let zero = Function::constant(0.0);
    let norms: Vec<f64> =
        view.shown_fields().map(|field| meter.distance(view.time(), field, &zero).l2).collect();
    let largest = magnitude(&norms);
    let round_off = ROUND_OFF * view.task.survey.size * view.present.mesh.volume().sqrt();
    let relative = |(difference, &norm): (f64, &f64)| {
        // A small field of which no digit is settled is zero but for the others' errors, and is measured
        // against them.
        let is_zero = norm < SMALL_FIELD * largest && difference > UNSETTLED * norm;
        difference / if is_zero { largest } else { norm }.max(round_off)
    };
    let errors = differences.into_iter().zip(&norms).map(relative);
    errors.fold(0.0, |worst, error| if error.is_nan() { f64::INFINITY } else { worst.max(error) })
}

/// What the steps' own estimates of their relative errors may add up to.
pub fn error_in_time<const D: usize>(run: &Run<D>) -> f64 {
    run.monitor::<StepErrors>().map_or(0.0, |errors| errors.total(run.view()))
}

/// The relative L2 error that a comparison with another run, of so many steps, may not show.
pub fn hidden_error<const D: usize>(run: &Run<D>, other_steps: usize) -> f64 {
    // The energy goes as the square of the solution.
    let of_rescaling =
        run.correction::<EnergyRescaling>().map_or(0.0, |rescaling| 0.5 * rescaling.restored.abs());
    // The error in time shows in the comparison only if the other run's steps were clearly longer.
    let is_shown = run.view().present.steps as f64 >= DISTINCT_STEPS * other_steps as f64;
    let of_steps = if is_shown { 0.0 } else { error_in_time(run) };
    of_rescaling + of_steps + missed_error(run)
}

/// The relative L2 error with which the mesh shows the initial values. Call it before the first step.
pub fn initial_error<const D: usize>(run: &Run<D>) -> f64 {
    if run.beginning.has_jumped {
        // The solution has left the initial values on purpose.
        return 0.0;
    }
    let view = run.view();
    let mut meter = view.meter();
    let of_field = |&field: &usize| match view.task.problem.evolving().get(field) {
        Some(data) => meter.distance(0.0, view.field(field), &data.initial).l2,
        None => 0.0,
    };
    let differences = view.task.roles.shown().iter().map(of_field).collect();
    relative_to_norms(view, &mut meter, differences) + missed_error(run)
}

/// That of the features of the data which the nodes missed, or which were rounded.
fn missed_error<const D: usize>(run: &Run<D>) -> f64 {
    let view = run.view();
    let missed = |field: usize| run.monitor::<MissedFeatures>().map_or(0.0, |missed| missed.squares[field]);
    let norms: Vec<f64> = view
        .task
        .roles
        .shown()
        .iter()
        .map(|&field| (run.beginning.lost[field] + missed(field)).sqrt())
        .collect();
    if norms.iter().all(|&norm| norm == 0.0) {
        return 0.0;
    }
    // What was missed belongs to the true solution, so it counts in the norm too.
    1.0 / 1f64.hypot(1.0 / relative_to_norms(view, &mut view.meter(), norms))
}

/// The L2 and maximum norms of each field's difference from a function.
pub fn distances<const D: usize>(view: View<'_, D>, functions: Vec<Function>) -> Vec<[f64; 2]> {
    let mut meter =
        Meter::new(&view.present.mesh, &view.elements.space, Arc::clone(&view.task.problem.equation));
    let pairs = view.shown_fields().zip(functions);
    let norms = pairs.map(|(field, function)| meter.distance(view.time(), field, &function));
    norms.map(|norms| [norms.l2, norms.linf]).collect()
}

/// About √N of a mesh's N elements, with their centroids, from which to start a walk to a point.
struct Signposts<const D: usize>(Vec<(usize, [f64; D])>);

impl<const D: usize> Signposts<D> {
    fn new(mesh: &Mesh<D>) -> Self {
        let elements = (0..mesh.element_count()).step_by(mesh.element_count().isqrt());
        Self(elements.map(|element| (element, mesh.simplex(element).centroid())).collect())
    }

    fn nearest(&self, point: &[f64; D]) -> usize {
        let distances = self.0.iter().map(|(element, centroid)| {
            let way = difference(centroid, point);
            (dot(&way, &way), *element)
        });
        distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, element)| element)
    }
}
