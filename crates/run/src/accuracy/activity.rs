//! Where in a box the solution does anything, so that the next runs can focus their elements there.

use serde::{Deserialize, Serialize};
use undular_io::case::Domain;
use undular_setup::{FocusedAxis, Setup};
use undular_solver::internal::signals;
use undular_solver::{Frame, Solver};

/// The solution is looked at once in so many steps. A wave goes only a few elements in that time.
const STEPS_PER_LOOK: usize = 4;
/// An element is active if a field varies across it by this fraction of its range. The elements just outside a focus
/// are two or three times as large, which so weak a signal can bear.
const ACTIVE: f64 = 0.03;
/// A field's range counts as at least this fraction of its signal, so that one which is only noise is not active.
const LEAST_RANGE: f64 = 0.1;
/// A new focus costs a run, since the earlier ones can no longer be compared. It must save this factor in elements, in
/// 1D and in 2D. On a line few cells are left outside, so weak waves there suffer more.
const LEAST_SAVINGS: [f64; 2] = [4.0, 1.6];

/// For each axis, the stretch that gets most of the elements.
pub(super) type Focus = Vec<Option<[f64; 2]>>;

/// What has been seen of one run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Activity {
    /// The greatest range of each field so far.
    ranges: Vec<f64>,
    /// The box around all elements that have been active. It has no axes while there are none.
    bounds: Vec<[f64; 2]>,
}

impl Activity {
    /// Looks at the solution if that is due, and if a better focus than the present one is still possible.
    pub fn watch(&mut self, setup: &Setup, solver: &Solver) {
        let is_due = solver.steps() % STEPS_PER_LOOK == 1 || solver.time() >= setup.settings.end;
        if is_due && (self.bounds.is_empty() || self.better_focus(setup).is_some()) {
            self.look(&solver.frame(), &signals(solver));
        }
    }

    fn look(&mut self, frame: &Frame, signals: &[f64]) {
        let range = |values: &mut dyn Iterator<Item = f64>| {
            let (low, high) =
                values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
            high - low
        };
        self.ranges.resize(frame.values.len(), 0.0);
        for ((greatest, field), signal) in self.ranges.iter_mut().zip(&frame.values).zip(signals) {
            *greatest = greatest.max(range(&mut field.iter().copied())).max(LEAST_RANGE * signal);
        }
        let nodes = (1..=frame.dim).fold(1, |count, k| count * (frame.degree + k) / k);
        for cell in frame.cells.chunks_exact(nodes) {
            let varies = |(field, size): (&Vec<f64>, &f64)| {
                range(&mut cell.iter().map(|&node| field[node as usize])) > ACTIVE * size
            };
            if frame.values.iter().zip(&self.ranges).any(varies) {
                self.bounds.resize(frame.dim, [f64::MAX, f64::MIN]);
                // An element's first nodes are its corners.
                for corner in
                    cell[..=frame.dim].iter().map(|&node| &frame.points[node as usize * frame.dim..])
                {
                    for ([low, high], &x) in self.bounds.iter_mut().zip(corner) {
                        (*low, *high) = (low.min(x), high.max(x));
                    }
                }
            }
        }
    }

    /// The focus on all that was active, and the fraction of the elements with which it is as fine as the present one,
    /// if that saves enough.
    pub fn better_focus(&self, setup: &Setup) -> Option<(Focus, f64)> {
        let Domain::Box { extents, .. } = &setup.case.domain else { return None };
        let axes: Vec<FocusedAxis> = extents
            .iter()
            .zip(&setup.case.focus)
            .map(|(&extent, &focus)| FocusedAxis::new(extent, focus))
            .collect();
        let length = |axis: FocusedAxis| axis.uniform_extent()[1] - axis.uniform_extent()[0];
        let focus: Focus = axes
            .iter()
            .zip(&self.bounds)
            .map(|(axis, &bounds)| Some(bounds).filter(|&bounds| bounds != axis.extent))
            .collect();
        let shares = axes
            .iter()
            .zip(&focus)
            .map(|(&axis, &focus)| length(FocusedAxis::new(axis.extent, focus)) / length(axis));
        let share: f64 = shares.product();
        (share * LEAST_SAVINGS[usize::from(axes.len() > 1)] <= 1.0).then_some((focus, share))
    }
}
