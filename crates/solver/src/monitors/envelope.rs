//! The greatest and the least value that the first field has had at each point.
//!
//! The points are those of the mesh as it was given. A crest seldom passes just at the end of a step, so its height is
//! that of the parabola through the last three steps.

use super::{Monitor, Observation};
use crate::Frame;
use crate::discretisation::Elements;
use crate::readout::frame_of;
use crate::stored::checkpointed;
use crate::task::Task;
use std::sync::Arc;
use undular_fem::{Meter, Space};
use undular_mesh::Mesh;

/// Steps that differ in length by more than this factor make too wild a parabola.
const UNEVEN: f64 = 8.0;

pub struct Envelope<const D: usize> {
    /// The mesh that the run began with, and its space. There is none if no envelope is wanted.
    home: Option<(Mesh<D>, Arc<Space<D>>)>,
    extremes: Extremes,
}

checkpointed!(Envelope<D>, {
    "envelope_highest" => extremes.highest,
    "envelope_lowest" => extremes.lowest,
    "envelope_recent" => extremes.recent,
    "envelope_times" => extremes.times,
});

/// Each array has one value for each point.
struct Extremes {
    highest: Vec<f64>,
    lowest: Vec<f64>,
    /// At the last two steps, the later first.
    recent: Vec<Vec<f64>>,
    /// Their times. There are none in a run that was begun without an envelope.
    times: Vec<Option<f64>>,
}

impl Extremes {
    fn blank(points: usize) -> Self {
        let zeros = vec![0.0; points];
        Self { highest: zeros.clone(), lowest: zeros.clone(), recent: vec![zeros; 2], times: vec![None; 2] }
    }

    fn start(&mut self, values: Vec<f64>) {
        self.highest.clone_from(&values);
        self.lowest.clone_from(&values);
        self.recent[0] = values;
        self.times[0] = Some(0.0);
    }

    fn add(&mut self, time: f64, values: Vec<f64>) {
        let steps = self.times[0].zip(self.times[1]).map(|(last, before)| [last - before, time - last]);
        let steps = steps.filter(|[first, second]| (1.0 / UNEVEN..UNEVEN).contains(&(first / second)));
        for (point, &value) in values.iter().enumerate() {
            let samples = [self.recent[1][point], self.recent[0][point], value];
            let peak = steps.and_then(|steps| peak(samples, steps)).unwrap_or(value);
            self.highest[point] = self.highest[point].max(value).max(peak);
            self.lowest[point] = self.lowest[point].min(value).min(peak);
        }
        self.recent.swap(0, 1);
        self.recent[0] = values;
        self.times = vec![Some(time), self.times[0]];
    }
}

/// The extreme of the parabola through three samples, if the middle one is an extreme of those.
fn peak([before, middle, after]: [f64; 3], [first, second]: [f64; 2]) -> Option<f64> {
    let [rise, fall] = [(middle - before) / first, (after - middle) / second];
    (rise * fall < 0.0).then(|| {
        let slope = (rise * second + fall * first) / (first + second);
        middle - slope * slope * (first + second) / (4.0 * (fall - rise))
    })
}

impl<const D: usize> Envelope<D> {
    pub fn new(task: &Task<D>, Elements { reference, space, .. }: &Elements<D>) -> Self {
        let home = task.settings.envelope.then(|| (reference.clone(), Arc::clone(space)));
        let points = home.as_ref().map_or(0, |(mesh, space)| space.equispaced_points(mesh).len());
        Self { home, extremes: Extremes::blank(points) }
    }

    /// The greatest and then the least values, up to the time reached.
    pub fn frame(&self, time: f64) -> Option<Frame> {
        let Extremes { highest, lowest, times, .. } = &self.extremes;
        let (mesh, space) = self.home.as_ref().filter(|_| times[0].is_some())?;
        Some(frame_of(time, mesh, space, vec![highest.clone(), lowest.clone()]))
    }
}

impl<const D: usize> Monitor<D> for Envelope<D> {
    fn observe(&mut self, step: &Observation<'_, D>, _: &mut Meter<D>) {
        let Some((mesh, space)) = &self.home else { return };
        let view = step.view;
        let values = match !view.task.has_moving_mesh() && Arc::ptr_eq(space, &view.elements.space) {
            true => space.to_equispaced(view.field(0)),
            false => sample((mesh, space), (&view.present.mesh, &view.elements.space), view.field(0)),
        };
        if step.is_start() {
            self.extremes.start(values);
        } else if self.extremes.times[0].is_some() {
            self.extremes.add(view.time(), values);
        }
    }
}

/// A field on one mesh, at the points of the envelope's.
fn sample<const D: usize>(
    (home, home_space): (&Mesh<D>, &Space<D>),
    (mesh, space): (&Mesh<D>, &Space<D>),
    field: &[f64],
) -> Vec<f64> {
    let points = home_space.equispaced_points(home);
    let polynomials = space.polynomials(field);
    let mut values = vec![f64::NAN; points.len()];
    // For each element of the envelope's mesh, one of the other that lies there. A neighbour's is near by.
    let mut nearby: Vec<usize> = Vec::with_capacity(home.element_count());
    for (element, nodes) in home_space.cells().chunks_exact(home_space.nodes_per_element()).enumerate() {
        let mut around = home.element(element).iter().flat_map(|&vertex| home.patch(vertex));
        let mut hint = around.find_map(|&other| nearby.get(other).copied()).unwrap_or(0);
        for node in nodes.iter().map(|&node| node as usize) {
            if values[node].is_nan()
                && let Some(found) = mesh.locate(points[node], hint)
            {
                hint = found.element;
                values[node] = polynomials.value(&found);
            }
        }
        nearby.push(hint);
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eight_uneven_steps_in_a_period_give_the_crest_within_two_percent() {
        let mut envelope = Extremes::blank(20);
        let wave = |time: f64| (0..20).map(|point| (time + f64::from(point)).sin()).collect();
        envelope.start(wave(0.0));
        for step in 1..=10 {
            let time = 0.8 * f64::from(step) + 0.1 * f64::from(step % 2);
            envelope.add(time, wave(time));
        }
        assert!(
            envelope.highest.iter().chain(&envelope.lowest).all(|extreme| (extreme.abs() - 1.0).abs() < 0.02)
        );
    }
}
