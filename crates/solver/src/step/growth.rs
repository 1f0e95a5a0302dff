//! Values that are too small for error control to see, and that may grow until they matter.

use crate::signals::FADED;
use crate::sizes::extremes;
use crate::survey::longest_wave;
use crate::view::View;

/// Error control does not see a part of a field that varies by less than this fraction of its range.
const UNSEEN: f64 = 1e-3;
/// Such a part may grow by this many powers of e in a step. Each half of the step then errs by about 1e-6 of it.
const MOST_GROWTH: f64 = 1.0;
/// A field's range is cut into so many bands, and the equation is looked at where the field is flattest in each.
const BANDS: usize = 3;
/// The growth that is still to come is sampled at so many times...
const TIMES: usize = 16;
/// ...and for waves whose lengths differ by this factor.
const WAVE_STRIDE: f64 = 3.0;

/// The longest step that follows the growth of a field away from a state in which it nearly rests. The tail of a front that
/// invades an unstable state is such a place, and it sets the front's speed.
pub fn longest_step_for_growth<const D: usize>(view: View<'_, D>) -> f64 {
    if !view.task.problem.equation.signature().structure.has_source {
        return f64::INFINITY;
    }
    let evolving = view.elements.layout.evolving_fields();
    let mut fastest = 0f64;
    for field in (0..evolving).filter(|&field| !view.task.roles[field].is_idle) {
        let unseen = UNSEEN * view.present.signals.range(field);
        for (_, element) in flattest(view, field).into_iter().filter(|&(variation, _)| variation < unseen) {
            let Some(terms) = view.linearised(element, 0, view.time()) else { continue };
            let growth = terms.growth(field, evolving);
            // S / (∂S/∂u) is about how far the field is from rest.
            if growth.is_finite() && terms.source(field).abs() < unseen * growth * terms.a[field] {
                fastest = fastest.max(growth);
            }
        }
    }
    MOST_GROWTH / fastest
}

/// In each band of a field's range, how much it varies across the element where it does so least, and that element.
fn flattest<const D: usize>(view: View<'_, D>, field: usize) -> [(f64, usize); BANDS] {
    let (u, space, signals) = (view.field(field), &view.elements.space, &view.present.signals);
    let (base, bands_per_unit) = (signals.extremes(field)[0], BANDS as f64 / signals.range(field));
    let mut flattest = [(f64::INFINITY, 0); BANDS];
    for element in 0..space.element_count() {
        let (low, high) = extremes(space.element_dofs(element).map(|dof| u[dof]));
        let band = &mut flattest[(((low - base) * bands_per_unit) as usize).min(BANDS - 1)];
        if high - low < band.0 {
            *band = (high - low, element);
        }
    }
    flattest
}

/// The most by which what is left of a field that has faded can still grow before the end: the exponential of the integral of
/// the fastest rate of the equation, linearised about the present. It is 1 while no field is near fading.
pub fn growth_to_come<const D: usize>(view: View<'_, D>) -> f64 {
    let structure = view.task.problem.equation.signature().structure;
    let evolving = view.elements.layout.evolving_fields();
    let signals = &view.present.signals;
    let mut faded = (0..evolving).filter(|&field| signals.has_faded(field));
    let Some(field) = faded.next().filter(|_| structure.has_source || structure.reads_time) else {
        return 1.0;
    };

    let mesh = &view.present.mesh;
    let (space, u) = (&view.elements.space, view.field(field));
    let at_first_node = |element: &usize| space.element_dofs(*element).next().map_or(0.0, |dof| u[dof]);
    let order = |a: &usize, b: &usize| at_first_node(a).total_cmp(&at_first_node(b));
    let count = mesh.element_count();
    let places = [(0..count).min_by(order), (0..count).max_by(order), Some(count / 2)];
    let nodes_across = (space.dof_count() as f64).powf(1.0 / D as f64);
    let multiples = std::iter::successors(Some(1.0), |multiple| Some(multiple * WAVE_STRIDE));
    let multiples = multiples.take_while(|&multiple| multiple < nodes_across).chain([0.0]);
    let longest = longest_wave(mesh);
    let fastest_at = |t: f64| {
        let mut fastest = f64::NEG_INFINITY;
        for terms in places.iter().filter_map(|&element| view.linearised(element?, 0, t)) {
            for multiple in multiples.clone() {
                let rates = terms.rates(longest.map(|k| multiple * k), evolving);
                fastest = fastest.max(rates.iter().map(|rate| rate.re).reduce(f64::max).unwrap_or(0.0));
            }
        }
        fastest
    };
    let times = if structure.reads_time { TIMES } else { 1 };
    let dt = (view.task.settings.end - view.time()) / times as f64;
    let (mut exponent, mut greatest) = (0.0, 0f64);
    for index in 0..times {
        exponent += dt * fastest_at(view.time() + (index as f64 + 0.5) * dt);
        greatest = greatest.max(exponent);
    }
    // Beyond this the squares of the tolerance would underflow.
    greatest.exp().min(FADED / f64::MIN_POSITIVE.cbrt())
}
