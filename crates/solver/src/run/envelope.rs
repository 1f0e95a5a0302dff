//! The greatest and the least value that the first field has had at each point.
//!
//! The points are those of the mesh as it was given. A crest seldom passes just at the end of a step, so its height is
//! that of the parabola through the last three steps.

use super::Run;
use super::report::frame_of;
use crate::Frame;
use undular_fem::Space;
use undular_mesh::Mesh;

/// Steps that differ in length by more than this factor make too wild a parabola.
const UNEVEN: f64 = 8.0;

/// Each array has one value for each point.
#[derive(Clone, Default)]
pub struct Envelope {
    pub highest: Vec<f64>,
    pub lowest: Vec<f64>,
    /// At the last two steps, the later first.
    pub recent: Vec<Vec<f64>>,
    /// Their times. There are none in a run that was begun without an envelope.
    pub times: Vec<Option<f64>>,
}

impl Envelope {
    pub fn blank(points: usize) -> Self {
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

impl<const D: usize> Run<D> {
    /// Adds the present solution to the envelope, if there is one.
    pub(super) fn watch_envelope(&mut self) {
        if !self.settings.envelope {
            return;
        }
        let field = &self.now.solution.y[self.layout.u_of(0)];
        let values = match self.motion {
            None => self.space.to_equispaced(field),
            Some(_) => sample(&self.reference, &self.now.mesh, &self.space, field),
        };
        match self.now.solution.time {
            0.0 => self.now.envelope.start(values),
            time if self.now.envelope.times[0].is_some() => self.now.envelope.add(time, values),
            _ => {}
        }
    }

    pub fn envelope(&self) -> Option<Frame> {
        let Envelope { highest, lowest, times, .. } = &self.now.envelope;
        times[0].map(|_| {
            frame_of(self.time(), &self.reference, &self.space, vec![highest.clone(), lowest.clone()])
        })
    }
}

/// A field on a moved mesh, at the points of the reference mesh.
fn sample<const D: usize>(reference: &Mesh<D>, mesh: &Mesh<D>, space: &Space<D>, field: &[f64]) -> Vec<f64> {
    let points = space.equispaced_points(reference);
    let polynomials = space.polynomials(field);
    let mut values = vec![f64::NAN; points.len()];
    // For each element of the reference mesh, one of the moved mesh that lies there. A neighbour's is near by.
    let mut nearby: Vec<usize> = Vec::with_capacity(mesh.element_count());
    for (element, nodes) in space.cells().chunks_exact(space.nodes_per_element()).enumerate() {
        let mut around = mesh.element(element).iter().flat_map(|&vertex| mesh.patch(vertex));
        let mut hint = around.find_map(|&other| nearby.get(other).copied()).unwrap_or(element);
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
        let mut envelope = Envelope::blank(20);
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
