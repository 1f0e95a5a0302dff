//! The memory of a run on tetrahedra.
//!
//! The coefficients are fitted to the peak resident size of 25 runs, with each degree, form, mesh mode and integrator,
//! and up to 1.2 GB. Iterations take the same for each element at any size, but direct factors grow as `nodes^(4/3)`.

use undular_io::case::Case;
use undular_io::gmsh::{MeshFile, Simplices};
use undular_linalg::{Ordering, Reuse};
use undular_pde::Signature;

use crate::domain::Outline;

/// Bytes for each element, and for each pair of its nodes and each field: the mesh, and the scalar matrices.
const AT_REST: [f64; 2] = [1000.0, 25.0];
/// What a moving mesh adds to those, and explicit steps on it to the second.
const MOVING: [f64; 2] = [2500.0, 35.0];
const MOVING_EXPLICIT: f64 = 35.0;
/// Bytes for each entry of an element's Jacobian, in the two-field and in the conservative form, whose jumps share less.
const PER_JACOBIAN_ENTRY: [f64; 2] = [52.0, 75.0];
/// By degree, the jumps that the conservative form has on an element's faces.
const JUMPS: [f64; 3] = [4.0, 24.0, 28.0];
/// Bytes of direct factors over `nodes^(4/3)`: for each field of an explicit run, and for each pair of unknowns at a
/// node in Newton's matrices.
const EXPLICIT_FILL: f64 = 320.0;
const NEWTON_FILL: f64 = 1260.0;
/// The same for the mesh equation and the filter, if those are not iterated on either.
const MOVING_FILL: f64 = 3500.0;
/// The factors of a slab are as those of a cube that is this many times as thick.
const SLAB_DEPTH: f64 = 12.0;

/// Elements share their nodes, and the boundary adds some.
pub(super) fn nodes_per_element(degree: usize) -> f64 {
    degree.pow(3) as f64 / 5.0
}

pub(super) fn bytes_per_element(case: &Case, fields: usize) -> f64 {
    let method = &case.method;
    let degree = method.degree;
    let is_moving = method.mesh != "fixed";
    let has_jumps = is_moving && method.form == "conservative";
    let nodes = ((degree + 1) * (degree + 2) * (degree + 3) / 6) as f64;
    let further = if has_jumps { JUMPS[degree.min(JUMPS.len()) - 1] } else { f64::from(is_moving) * nodes };
    let [mut bytes, mut per_pair] = [0, 1].map(|k| AT_REST[k] + f64::from(is_moving) * MOVING[k]);
    if method.integrator == "explicit" {
        per_pair += f64::from(is_moving) * MOVING_EXPLICIT;
    } else {
        bytes += PER_JACOBIAN_ENTRY[usize::from(has_jumps)] * (fields as f64 * (nodes + further)).powi(2);
    }
    bytes + per_pair * fields as f64 * nodes * nodes
}

/// The direct factors of a run that has them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fill {
    coefficient: f64,
    degree: usize,
    /// The layers of cells across the domain, if its elements are flat.
    layers: f64,
    /// Above this the run iterates instead.
    most_nodes: f64,
}

impl Fill {
    pub fn of(case: &Case, signature: &Signature, outline: &Outline<'_>) -> Option<Self> {
        let method = &case.method;
        let is_moving = method.mesh != "fixed";
        let is_explicit = method.integrator == "explicit";
        let layers = flat_layers(outline);
        let mut most_nodes = f64::INFINITY;
        if layers.is_none() && signature.constraints_are_unmixed() {
            if is_moving || !is_explicit {
                return None;
            }
            // The count of the nodes is rough, so a little beyond the threshold the factors still count.
            most_nodes = 1.25 * Reuse::Run.most_direct_nodes() as f64;
        }
        let unknowns = (signature.fields.len() + usize::from(is_moving) * signature.evolving_fields()) as f64;
        let of_steps = if is_explicit { EXPLICIT_FILL * unknowns } else { NEWTON_FILL * unknowns * unknowns };
        let coefficient = of_steps + if is_moving && layers.is_some() { MOVING_FILL } else { 0.0 };
        Some(Self { coefficient, degree: method.degree, layers: layers.unwrap_or(f64::INFINITY), most_nodes })
    }

    pub fn bytes(&self, elements: f64) -> f64 {
        // In a slab, the nodes on its two faces count for much.
        let across = self.layers * self.degree as f64;
        let nodes = elements * nodes_per_element(self.degree) * (1.0 + 1.0 / across);
        let depth = nodes.cbrt().min(SLAB_DEPTH * across);
        if nodes > self.most_nodes { 0.0 } else { self.coefficient * nodes * depth }
    }
}

/// About how many layers of cells lie across a domain whose elements are too flat to be iterated on.
fn flat_layers(outline: &Outline<'_>) -> Option<f64> {
    // Each cell has six elements, and each column of cells four facets on the boundary.
    let (flatness, layers) = match outline {
        Outline::Box { extents, elements, .. } => {
            let lengths = || extents.iter().map(|[low, high]| high - low);
            let thickness = lengths().fold(f64::INFINITY, f64::min);
            let width = (6.0 * lengths().product::<f64>() / thickness / *elements as f64).sqrt();
            (width / thickness, 1.0)
        }
        Outline::File(MeshFile { mesh: Simplices::Space(mesh), .. }) => {
            (mesh.flatness(), (mesh.element_count() as f64 / 6.0) / (mesh.facets().len() as f64 / 4.0))
        }
        Outline::File(_) => return None,
    };
    (!Ordering::suits_iteration(flatness)).then_some(layers)
}
