//! The memory of a run on tetrahedra.
//!
//! The coefficients are fitted to the peak resident size of 25 runs, with each degree, form, mesh mode and integrator,
//! and up to 1.2 GB. Iterations take the same for each element at any size, but direct factors grow as `nodes^(4/3)`.

use undular_io::case::Case;
use undular_linalg::Reuse;
use undular_pde::Signature;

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
    /// Unless the matrices need pivoting, large ones are iterated on.
    reuse: Option<Reuse>,
}

impl Fill {
    pub fn of(case: &Case, signature: &Signature) -> Option<Self> {
        let method = &case.method;
        let is_moving = method.mesh != "fixed";
        let (coefficient, reuse) = if !signature.constraints_are_unmixed() {
            let unknowns = signature.fields.len() + usize::from(is_moving) * signature.evolving_fields();
            (NEWTON_FILL * unknowns.pow(2) as f64, None)
        } else if method.integrator == "explicit" && !is_moving {
            (EXPLICIT_FILL * signature.evolving_fields() as f64, Some(Reuse::Run))
        } else {
            return None;
        };
        Some(Self { coefficient, degree: method.degree, reuse })
    }

    pub fn bytes(&self, elements: f64) -> f64 {
        let nodes = elements * nodes_per_element(self.degree);
        // The count of the nodes is rough, so near the threshold the factors count.
        let iterates = self.reuse.is_some_and(|reuse| reuse.iterates(3, (0.8 * nodes) as usize));
        if iterates { 0.0 } else { self.coefficient * nodes.powf(4.0 / 3.0) }
    }
}
