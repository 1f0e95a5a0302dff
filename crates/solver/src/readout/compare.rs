//! Comparing solutions on different meshes.

use crate::Function;
use crate::corrections::EnergyRescaling;
use crate::monitors::{MissedFeatures, StepErrors};
use crate::run::Run;
use crate::sizes::{NEARLY_ZERO, NEGLIGIBLE, ROUND_OFF};
use crate::view::View;
use std::array::from_fn;
use std::sync::Arc;
use undular_fem::{Meter, Space};
use undular_mesh::Mesh;
use undular_mesh::algebra::{difference, dot};

/// Two runs' errors in time differ by a factor of 3 if their numbers of steps do by this one.
const DISTINCT_STEPS: f64 = 1.25;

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

/// The largest of the fields' differences, each relative to the field's norm. A field that is nearly zero beside the others
/// counts as having the least range that is not.
fn relative_to_norms<const D: usize>(view: View<'_, D>, meter: &mut Meter<D>, differences: Vec<f64>) -> f64 {
    let (signals, root_volume) = (&view.present.signals, view.present.mesh.volume().sqrt());
    let relative = |(difference, &field): (f64, &usize)| {
        let norm = meter.distance(view.time(), view.field(field), &Function::constant(0.0)).l2;
        difference
            / norm.max(
                root_volume * (NEARLY_ZERO * signals.induced(field)).max(ROUND_OFF * signals.lasting(field)),
            )
    };
    let errors = differences.into_iter().zip(view.task.roles.shown()).map(relative);
    errors.fold(0.0, |worst, error| if error.is_nan() { f64::INFINITY } else { worst.max(error) })
}

/// What the steps' own estimates of their relative errors may add up to.
pub fn error_in_time<const D: usize>(run: &Run<D>) -> f64 {
    run.monitor::<StepErrors>().map_or(0.0, |errors| errors.total(run.view()))
}

/// The relative error that restoring the energy may have hidden. The energy goes as the square of the solution.
pub fn error_of_rescaling<const D: usize>(run: &Run<D>) -> f64 {
    run.correction::<EnergyRescaling>().map_or(0.0, |rescaling| 0.5 * rescaling.restored.abs())
}

/// For each field that results show, the root mean square of the features of the data that the nodes missed, or that were rounded.
pub fn missed_norms<const D: usize>(run: &Run<D>) -> Vec<f64> {
    let view = run.view();
    let missed = |field: usize| run.monitor::<MissedFeatures>().map_or(0.0, |missed| missed.squares[field]);
    let volume = view.present.mesh.volume();
    view.task
        .roles
        .shown()
        .iter()
        .map(|&field| ((run.beginning.lost[field] + missed(field)) / volume).sqrt())
        .collect()
}

/// The relative L2 error that a comparison with another run, of so many steps, may not show.
pub fn hidden_error<const D: usize>(run: &Run<D>, other_steps: usize) -> f64 {
    let view = run.view();
    // The error in time shows in the comparison only if the other run's steps were clearly longer.
    let is_shown = view.present.steps as f64 >= DISTINCT_STEPS * other_steps as f64;
    let norms = missed_norms(run).iter().map(|norm| norm * view.present.mesh.volume().sqrt()).collect();
    // What was missed belongs to the true solution, so it counts in the norm too.
    let missed = 1.0 / 1f64.hypot(1.0 / relative_to_norms(view, &mut view.meter(), norms));
    error_of_rescaling(run) + missed + if is_shown { 0.0 } else { error_in_time(run) }
}

/// The L2 error with which the mesh shows the initial values, relative to their signal. Call it before the first step.
pub fn initial_error<const D: usize>(run: &Run<D>) -> f64 {
    if run.beginning.has_jumped {
        // The solution has left the initial values on purpose.
        return 0.0;
    }
    let view = run.view();
    let (mut meter, volume) = (view.meter(), view.present.mesh.volume());
    let of_field = |(&field, missed): (&usize, f64)| {
        let data = view.task.problem.evolving().get(field)?;
        let u = view.field(field);
        let mean = Function::constant(meter.mean(field, u).ok()?);
        let [error, signal] =
            [&data.initial, &mean].map(|function| meter.distance(0.0, u, function).l2 / volume.sqrt());
        let signals = &view.present.signals;
        // A field that the data have yet to raise is not measured against the little that it has.
        let size = signal.hypot(missed) * signals.lasting(field) / signals.range(field);
        (signal > NEGLIGIBLE * signals.extremes(field)[1].abs() || missed > 0.0)
            .then(|| (error + missed) / size.min(signals.lasting(field)))
    };
    view.task.roles.shown().iter().zip(missed_norms(run)).filter_map(of_field).fold(0.0, f64::max)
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
pub struct Signposts<const D: usize>(Vec<(usize, [f64; D])>);

impl<const D: usize> Signposts<D> {
    pub fn new(mesh: &Mesh<D>) -> Self {
        let elements = (0..mesh.element_count()).step_by(mesh.element_count().isqrt());
        Self(elements.map(|element| (element, mesh.simplex(element).centroid())).collect())
    }

    pub fn nearest(&self, point: &[f64; D]) -> usize {
        let distances = self.0.iter().map(|(element, centroid)| {
            let way = difference(centroid, point);
            (dot(&way, &way), *element)
        });
        distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, element)| element)
    }
}
