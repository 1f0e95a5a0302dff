//! The greatest and the least value that the first field has had at each point of the mesh as it was given.

use super::track::{PIECES, Track, widen};
use super::{Monitor, Observation};
use crate::Frame;
use crate::discretisation::Elements;
use crate::readout::frame_of;
use crate::stored::checkpointed;
use crate::task::Task;
use std::sync::Arc;
use undular_fem::{Meter, Space};
use undular_mesh::Mesh;

pub struct Envelope<const D: usize> {
    /// The mesh that the run began with, and its space. There is none if no envelope is wanted.
    home: Option<(Mesh<D>, Arc<Space<D>>)>,
    /// At each point.
    highest: Vec<f64>,
    lowest: Vec<f64>,
    /// The first is the time of the last step. There is none in a run that was begun without an envelope.
    times: Vec<Option<f64>>,
}

checkpointed!(Envelope<D>, { "envelope_highest" => highest, "envelope_lowest" => lowest, "envelope_times" => times });

impl<const D: usize> Envelope<D> {
    pub fn new(task: &Task<D>, Elements { reference, space, .. }: &Elements<D>) -> Self {
        let home = task.settings.envelope.then(|| (reference.clone(), Arc::clone(space)));
        let points = home.as_ref().map_or(0, |(mesh, space)| space.equispaced_points(mesh).len());
        Self { home, highest: vec![f64::NAN; points], lowest: vec![f64::NAN; points], times: vec![None; 2] }
    }

    /// The greatest and then the least values, up to the time reached.
    pub fn frame(&self, time: f64) -> Option<Frame> {
        let (mesh, space) = self.home.as_ref().filter(|_| self.times[0].is_some())?;
        Some(frame_of(time, mesh, space, vec![self.highest.clone(), self.lowest.clone()]))
    }
}

impl<const D: usize> Monitor<D> for Envelope<D> {
    fn observe(&mut self, step: &Observation<'_, D>, _: &mut Meter<D>) {
        let Self { home: Some((mesh, space)), highest, lowest, times } = self else { return };
        if step.is_start() || times[0].is_some() {
            times[0] = Some(step.view.time());
        }
        let Some(window) = step.window() else { return };
        let mut add = |point: usize, piece: [f64; 3]| {
            let mut extremes = [lowest[point], highest[point]];
            widen(&mut extremes, piece);
            [lowest[point], highest[point]] = extremes;
        };
        if !step.view.task.has_moving_mesh() && Arc::ptr_eq(space, &step.view.elements.space) {
            follow_nodes(step, window, &mut add);
        } else {
            follow_points(step, window, mesh, space, &mut add);
        }
    }
}

/// Passes on the pieces of each point's record, where the points are the nodes.
fn follow_nodes<const D: usize>(
    step: &Observation<'_, D>,
    [from, to]: [f64; 2],
    add: &mut impl FnMut(usize, [f64; 3]),
) {
    let Elements { space, layout, .. } = step.view.elements;
    let at = |pieces: f64| {
        let time = from + (to - from) * pieces / PIECES as f64;
        space.to_equispaced(&step.polynomial.at(time).values(layout.u_of(0)))
    };
    let mut start = at(0.0);
    for piece in 0..PIECES {
        let (middle, end) = (at(piece as f64 + 0.5), at(piece as f64 + 1.0));
        (0..start.len()).for_each(|point| add(point, [start[point], middle[point], end[point]]));
        start = end;
    }
}

/// The same for the points of another mesh.
fn follow_points<const D: usize>(
    step: &Observation<'_, D>,
    window: [f64; 2],
    home: &Mesh<D>,
    space: &Space<D>,
    add: &mut impl FnMut(usize, [f64; 3]),
) {
    let points = space.equispaced_points(home);
    let mut is_done = vec![false; points.len()];
    // For each element of the envelope's mesh, one of the other that lies there. A neighbour's is near by.
    let mut nearby: Vec<usize> = Vec::with_capacity(home.element_count());
    for (element, nodes) in space.cells().chunks_exact(space.nodes_per_element()).enumerate() {
        let mut around = home.element(element).iter().flat_map(|&vertex| home.patch(vertex));
        let mut hint = around.find_map(|&other| nearby.get(other).copied()).unwrap_or(element);
        for node in nodes.iter().map(|&node| node as usize) {
            if !std::mem::replace(&mut is_done[node], true) {
                let mut track = Track::new(step.view, step.polynomial, points[node], hint);
                let (_, values) = track.sample(window, 1);
                add(node, [values[0]; 3]);
                values.windows(3).step_by(2).for_each(|piece| add(node, [piece[0], piece[1], piece[2]]));
                hint = track.element;
            }
        }
        nearby.push(hint);
    }
}
