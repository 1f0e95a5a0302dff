//! Features of the data that are narrow enough to lie between the nodes.
//!
//! A run that misses one may agree perfectly with a coarser run that misses it too. So the estimate of the error
//! has to count them on its own.

use super::Datum;
use super::peaks::{LEAST_PEAK, Peaks, Sample};
use crate::Function;
use undular_fem::Space;
use undular_mesh::Mesh;

/// A peak is narrow if this share of its fall over one spacing of the nodes happens in the first half. A smooth
/// crest has a quarter, and a kink has a half.
const NARROW: f64 = 0.6;
/// The tallest few features of a function are enough to show that the mesh is too coarse.
const MOST_FEATURES: usize = 16;

/// What a given function is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Initial,
    Source,
    /// Dirichlet data.
    Value,
    /// Neumann data.
    Slope,
    /// One of the problem's media.
    Medium(usize),
}

#[derive(Clone, Debug)]
pub struct NarrowFeature<const D: usize> {
    pub role: Role,
    pub field: usize,
    pub point: [f64; D],
    pub time: f64,
    /// Above or below what is around it.
    pub height: f64,
    value: f64,
    function: Function,
    /// The L2 norm of what a miss of 1 at the feature's peak leaves out of the solution.
    pub(super) effect: f64,
}

/// The narrow ones among a function's peaks, for nodes with some spacing.
pub(super) fn among<const D: usize>(
    datum: &Datum<'_, D>,
    peaks: &Peaks<D>,
    spacing: f64,
) -> Vec<NarrowFeature<D>> {
    let Datum { role, field, function, ref cell, .. } = *datum;
    // The box around a side that is not straight also holds points at which its data do not apply.
    let is_on_boundary = matches!(role, Role::Value | Role::Slope);
    if is_on_boundary && (0..D).all(|axis| cell.length(axis) > 0.0) {
        return Vec::new();
    }
    // How far the function falls, or rises, on both sides of a sample.
    let fall = |sample: &Sample<D>, axis: usize, distance: f64| {
        let [a, b] = [-distance, distance].map(|way| sample.value - sample.beside(function, cell, axis, way));
        if a * b > 0.0 { a.abs().min(b.abs()) } else { 0.0 }
    };
    let narrow_height = |sample: &Sample<D>| {
        let falls = (0..D).map(|axis| (fall(sample, axis, 0.5 * spacing), axis));
        let tall = falls.filter(|(near, _)| *near > LEAST_PEAK * peaks.range);
        let narrow = tall.filter(|&(near, axis)| near > NARROW * fall(sample, axis, spacing));
        narrow.map(|(near, _)| near).reduce(f64::max)
    };
    let mut candidates: Vec<_> =
        peaks.surprises.iter().filter_map(|sample| Some((narrow_height(sample)?, sample))).collect();
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));

    let mut features: Vec<NarrowFeature<D>> = Vec::new();
    for (height, sample) in candidates {
        let is_same = |feature: &NarrowFeature<D>| {
            (0..D).all(|axis| (feature.point[axis] - sample.point[axis]).abs() < spacing)
        };
        if features.len() == MOST_FEATURES || features.iter().any(is_same) {
            continue;
        }
        let width = |axis: usize| sample.width(function, cell, axis, 0.5 * height);
        // Boundary data reach about one spacing into the domain.
        let volume: f64 =
            (0..D).map(|axis| if cell.length(axis) > 0.0 { width(axis) } else { spacing }).product();
        let gain = match role {
            Role::Initial | Role::Value | Role::Medium(_) => 1.0,
            Role::Slope => spacing,
            Role::Source => width(D),
        };
        // A feature that is there all along is judged in the middle of the run, when the mesh has had time to find it.
        let is_steady = width(D) >= 0.5 * cell.length(D);
        let middle = 0.5 * cell.length(D);
        let stays =
            (sample.beside(function, cell, D, middle - sample.time) - sample.value).abs() < 0.5 * height;
        let time = if is_steady && stays { middle } else { sample.time };
        let value = sample.beside(function, cell, D, time - sample.time);
        let effect = gain * volume.sqrt();
        features.push(NarrowFeature {
            role,
            field,
            point: sample.point,
            time,
            height,
            value,
            function: function.clone(),
            effect,
        });
    }
    features
}

impl<const D: usize> NarrowFeature<D> {
    /// The L2 norm of what the solution lacks because the nodes of this mesh miss the feature.
    pub fn missed_by(&self, mesh: &Mesh<D>, space: &Space<D>) -> f64 {
        let Some(found) = mesh.locate(self.point, 0) else { return 0.0 };
        let simplex = mesh.simplex(found.element);
        let nodes: Vec<_> = space.reference_nodes().iter().map(|local| simplex.point(local)).collect();
        let values = self.function.at(&nodes, self.time);
        let seen: f64 = values.iter().zip(space.basis(&found.local)).map(|(value, phi)| value * phi).sum();
        Some(self.effect * (self.value - seen).abs()).filter(|missed| missed.is_finite()).unwrap_or(0.0)
    }
}
