//! A survey of the problem's data, made once: how large they are, and what steps or elements could miss.
//!
//! Error control sees the data only at a step's stages, and the elements see them only at their nodes and
//! quadrature points. A short pulse, a jump or a narrow feature in between has to be looked for.

mod events;
mod interfaces;
mod jumps;
mod narrow;
mod peaks;
mod scales;
mod signal;

pub use events::Event;
pub use interfaces::Interfaces;
pub use narrow::{NarrowFeature, Role};
pub use scales::{Scale, longest_wave};

use crate::linearised::Linearised;
use crate::reduction::owner_of_equation;
use crate::sizes::{NEGLIGIBLE, magnitude};
use crate::{Function, Problem, pool};
use peaks::{Cell, Peaks};
use scales::Force;
use signal::Signal;
use undular_mesh::Mesh;

/// Times that differ by less than this fraction of the end time are one instant. It is wide enough that the
/// round-off in a stage's time never carries it across a jump.
const INSTANT: f64 = 64.0 * f64::EPSILON;

pub struct Survey<const D: usize> {
    /// Of each field.
    pub scales: Vec<Scale>,
    /// The features of the data that are narrower than the widest spacing of the first mesh's nodes.
    pub narrow_features: Vec<NarrowFeature<D>>,
    /// The length of an instant.
    pub instant: f64,
    /// All that drives the solution from outside, as functions of time.
    signals: Vec<Signal>,
}

impl<const D: usize> Survey<D> {
    /// Surveys the data from `t = 0` to `end`, for elements of a degree on a mesh. A change of a signal by less
    /// than `rtol` of its range is not looked for.
    pub fn new(problem: &Problem, mesh: &Mesh<D>, degree: usize, end: f64, rtol: f64) -> Self {
        let largest = mesh.simplices().map(|simplex| simplex.volume()).fold(0.0, f64::max);
        let spacing = largest.powf(1.0 / D as f64) / degree as f64;
        let mut survey = Self {
            scales: vec![Scale::UNKNOWN; problem.fields.len()],
            narrow_features: Vec::new(),
            instant: INSTANT * end,
            signals: Vec::new(),
        };
        let data = data_of(problem, mesh, end);
        let findings = pool::each(&data, &|datum| {
            let sampled = Signal::sampled_if_unbounded(datum.function, &datum.cell, &datum.points, rtol);
            let busiest = sampled.as_ref().map_or(0.0, Signal::busiest_time);
            let peaks = Peaks::search(datum.function, &datum.cell, &datum.points, busiest);
            (narrow::among(datum, &peaks, spacing), peaks, sampled)
        });
        let mut forces = Vec::new();
        for (datum, (features, peaks, sampled)) in data.iter().zip(findings) {
            let scale = &mut survey.scales[datum.field];
            match datum.role {
                Role::Initial | Role::Value => scale.widen(peaks.extremes),
                Role::Slope => scale.signal = scale.signal.max(datum.rise(&peaks, scale.base(), spacing)),
                Role::Source => forces.push(Force {
                    field: owner_of_equation(problem.equation.signature(), datum.field),
                    magnitude: peaks.magnitude,
                    duration: peaks.duration,
                }),
                Role::Medium(_) => {}
            }
            survey.narrow_features.extend(features);
            if datum.role != Role::Initial {
                let threshold = rtol * peaks.range.max(NEGLIGIBLE * peaks.magnitude);
                survey.signals.extend(Signal::bounded(datum.function, &datum.cell, threshold));
                survey.signals.extend(sampled);
            }
        }
        let of_equation = Signal::of_equation(problem, mesh, end, &survey.scales, rtol);
        let busiest = of_equation.as_ref().map_or(0.0, Signal::busiest_time);
        survey.signals.extend(of_equation);
        scales::complete(problem, mesh, [busiest, end], forces, &mut survey.scales);
        for feature in survey.narrow_features.iter_mut().filter(|feature| feature.role == Role::Source) {
            feature.effect *= source_gain(problem, feature, &survey.scales);
        }
        for (index, function) in problem.media.iter().enumerate() {
            let points = mesh.vertices().to_vec();
            let datum = Datum {
                role: Role::Medium(index),
                field: 0,
                function,
                robin: None,
                cell: Cell::around(&points, 0.0),
                points,
            };
            let peaks = Peaks::search(function, &datum.cell, &datum.points, 0.0);
            // A medium that is missed by its own size changes the solution there by about its own.
            let mut features = narrow::among(&datum, &peaks, spacing);
            features
                .iter_mut()
                .for_each(|feature| feature.effect *= survey.scales[0].signal / peaks.magnitude);
            survey.narrow_features.extend(features);
        }
        survey
    }

    /// The first place between two times beyond which a step from the first may not go.
    pub fn next_event(&self, from: f64, to: f64) -> Option<Event> {
        let next = |signals: &[Signal]| events::next(signals, from, to, self.instant);
        // Signals with no event can be ruled out side by side. Once one has an event, it bounds the search in the others.
        let quiet = match pool::is_shared() {
            true => {
                let has_event = |signal: &Signal| next(std::slice::from_ref(signal)).is_some();
                pool::each(&self.signals, &has_event).into_iter().position(|has_event| has_event)?
            }
            false => 0,
        };
        next(&self.signals[quiet..])
    }
}

/// One given function, with where and when it applies.
struct Datum<'a, const D: usize> {
    role: Role,
    field: usize,
    function: &'a Function,
    /// `r`, if it is the `h` of `∂u/∂n + r u = h`.
    robin: Option<&'a Function>,
    cell: Cell<D>,
    /// The vertices at which it applies.
    points: Vec<[f64; D]>,
}

impl<const D: usize> Datum<'_, D> {
    /// How far data on the slope raise a field from its `base` within a distance of the side.
    fn rise(&self, peaks: &Peaks<D>, base: f64, distance: f64) -> f64 {
        let r = self.robin.map_or(0.0, |r| r.at(&self.points[..1], 0.0)[0]);
        let slope = magnitude(&peaks.extremes.map(|h| h - r * base));
        Some(slope * distance / (1.0 + r.abs() * distance)).filter(|rise| rise.is_finite()).unwrap_or(0.0)
    }
}

/// The rate of a field that a source of 1 gives it at a feature: `1/a`, if the field's equation is its own.
fn source_gain<const D: usize>(problem: &Problem, feature: &NarrowFeature<D>, scales: &[Scale]) -> f64 {
    let values: Vec<f64> = scales.iter().map(Scale::typical).collect();
    let a = Linearised::at(&*problem.equation, feature.point, feature.time, &values)
        .map(|terms| terms.a[feature.field]);
    a.filter(|&a| a > 0.0).map_or(1.0, f64::recip)
}

fn data_of<'a, const D: usize>(problem: &'a Problem, mesh: &Mesh<D>, end: f64) -> Vec<Datum<'a, D>> {
    let mut sides = vec![Vec::new(); mesh.labels().len()];
    for facet in mesh.facets().iter().filter(|facet| !facet.periodic) {
        sides[facet.label].extend(mesh.facet_vertices(facet).map(|vertex| mesh.vertices()[vertex]));
    }
    let signature = problem.equation.signature();
    let mut data = Vec::new();
    for (field, given) in problem.fields.iter().enumerate() {
        let mut add = |role, function, robin, points: &[[f64; D]], end| {
            data.push(Datum {
                role,
                field,
                function,
                robin,
                cell: Cell::around(points, end),
                points: points.to_vec(),
            });
        };
        let is_constraint = field >= signature.evolving_fields();
        if !is_constraint {
            add(Role::Initial, &given.initial, None, mesh.vertices(), 0.0);
        }
        if let Some(source) = &given.source {
            add(Role::Source, source, None, mesh.vertices(), end);
        }
        // Data that only follow from others add nothing to look for.
        let is_derived = is_constraint && signature.stands_for(field).is_some();
        for (label, (condition, side)) in given.boundary.iter().zip(&sides).enumerate() {
            if side.is_empty() || is_derived && !given.walls.contains(&label) {
                continue;
            }
            condition.value().into_iter().for_each(|value| add(Role::Value, value, None, side, end));
            condition
                .slope()
                .into_iter()
                .for_each(|slope| add(Role::Slope, slope, condition.robin(), side, end));
            let drives = condition.flux().into_iter().flat_map(|flux| flux.drives());
            drives.for_each(|slope| add(Role::Slope, slope, None, side, end));
        }
    }
    data
}
