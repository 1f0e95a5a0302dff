//! The memory that a run needs, so that one that cannot fit is refused before its mesh is built.
//!
//! The coefficients are a least-squares fit to the peak resident size of some ninety runs: in 1D and 2D,
//! with degrees 1 to 4, one to three fields, each form, mesh mode and integrator, and up to 1.1 GB. The size
//! per element did not grow with the number of elements. [`space`] has the same for 3D.

mod room;
mod space;

use undular_io::case::{Case, CaseError};
use undular_io::gmsh::Simplices;
use undular_io::limits;
use undular_pde::Signature;
use undular_solver::Mesh;

pub use room::Room;
use undular_solver::internal::Relation;

use crate::any_mesh::with_mesh;
use crate::domain::Outline;

/// Bytes for each unknown of an element: the solution, the integrator's stages, and their numbering.
const PER_UNKNOWN: f64 = 280.0;
/// Bytes for each pair of an element's nodes: the scalar mass and energy matrices, with their factors.
const PER_NODE_PAIR: f64 = 50.0;
/// The same again on a moving mesh, whose filter and projections have matrices of their own.
const PER_MOVING_NODE_PAIR: f64 = 100.0;
/// Bytes for each entry of an element's Jacobian: two matrices, and a real and a complex factorisation. In 2D
/// those also hold what is left of each cell after condensing it.
const PER_JACOBIAN_ENTRY: [f64; 2] = [75.0, 85.0];
/// Bytes for each moving triangle: the curvature fits and the mesh equation. In 1D these are negligible.
const PER_MOVING_TRIANGLE: f64 = 1200.0;
/// A periodic domain has more fill in its factors: the band is folded in 1D, and the cuts wrap round in 2D.
const PERIODIC_FILL: [f64; 2] = [1.75, 1.45];
/// Lifts the fit to the runs that it underestimates most.
const MARGIN: f64 = 1.15;
/// Bytes that do not grow with the mesh: the tables of the elements, and buffers.
const FIXED: u64 = 12 << 20;
/// Below this many bytes for the mesh, the system is not asked for its limits. That saves short runs time.
const NEGLIGIBLE: u64 = 4 << 20;
/// The size that is offered leaves this much room, as free memory varies and a rectangle's size is rounded.
const OFFERED_FRACTION: f64 = 0.97;

/// The memory that a run of one case needs.
#[derive(Clone, Debug)]
pub struct Demand {
    /// The key that sets the size.
    key: &'static str,
    elements: usize,
    bytes_per_element: f64,
    fill: Option<space::Fill>,
    /// The companion's share of the elements.
    companion: f64,
    /// What the frames of all output times add to that, if they are kept in memory.
    frame_bytes_per_element: f64,
}

impl Demand {
    /// `None` beyond the limit on elements, which is refused on any machine.
    pub(crate) fn of(case: &Case, outline: &Outline<'_>, signature: &Signature) -> Option<Self> {
        let fields = signature.fields.len();
        let (key, elements, is_periodic) = match outline {
            Outline::Box { elements, periodic, .. } => {
                ("domain.elements", *elements, periodic.contains(&true))
            }
            Outline::File(import) => {
                with_mesh!(Simplices, &import.mesh, mesh => ("domain.file", mesh.element_count(), has_twins(mesh)), _ => return None)
            }
        };
        let dim = outline.dim();
        let degree = case.method.degree;
        // Elements share the nodes on their sides. A growing list takes up to twice its length.
        let own_nodes =
            [degree as f64, (degree * degree) as f64 / 2.0, space::nodes_per_element(degree)][dim - 1];
        let frame_bytes = 2.0 * own_nodes * ((dim + fields) * size_of::<f64>()) as f64;
        // On a given mesh the companion has another degree, and is admitted or refused on its own.
        let has_coarser = case.output.estimate && matches!(outline, Outline::Box { .. });
        let companion = if has_coarser { Relation::coarser_share(dim, degree) } else { 0.0 };
        let own_bytes = if dim == 3 {
            space::bytes_per_element(case, fields)
        } else {
            bytes_per_element(case, dim, fields, is_periodic)
        };
        (elements <= limits::elements(dim, degree, fields)).then(|| Self {
            key,
            elements,
            bytes_per_element: MARGIN * (1.0 + companion) * own_bytes,
            fill: if dim == 3 { space::Fill::of(case, signature, outline) } else { None },
            companion,
            frame_bytes_per_element: (1 + case.output.times.len()) as f64 * frame_bytes,
        })
    }

    /// The same for a run that keeps the frames of all its output times in memory.
    pub fn with_frames(self) -> Self {
        Self { bytes_per_element: self.bytes_per_element + self.frame_bytes_per_element, ..self }
    }

    /// The estimate of the run's peak.
    pub fn bytes(&self) -> u64 {
        FIXED + self.bytes_of_mesh(self.elements as f64) as u64
    }

    fn bytes_of_mesh(&self, elements: f64) -> f64 {
        let fill = self.fill.map_or(0.0, |fill| fill.bytes(elements) + fill.bytes(self.companion * elements));
        elements * self.bytes_per_element + MARGIN * fill
    }

    /// Refuses a run that does not fit in what this process may still take.
    pub fn admit(self) -> Result<(), CaseError> {
        if self.bytes() < FIXED + NEGLIGIBLE {
            return Ok(());
        }
        Room::now(0).map_or(Ok(()), |room| self.admit_to(&room))
    }

    /// Refuses a run that does not fit in `room`, and names the size that would.
    pub fn admit_to(&self, room: &Room) -> Result<(), CaseError> {
        if self.bytes() <= room.bytes().max(FIXED + NEGLIGIBLE) {
            return Ok(());
        }
        let spare = OFFERED_FRACTION * room.bytes().saturating_sub(FIXED).max(NEGLIGIBLE) as f64;
        let mut fitting = round_down((spare / self.bytes_per_element) as u64);
        while fitting > 0 && self.bytes_of_mesh(fitting as f64) > spare {
            fitting = round_down(fitting - 1);
        }
        let problem = format!(
            "{} elements need about {} of memory, but {} leaves {}; {} elements would fit",
            self.elements,
            in_units(self.bytes()),
            room.limit(),
            in_units(room.bytes()),
            fitting
        );
        Err(CaseError::new(self.key, problem))
    }
}

fn bytes_per_element(case: &Case, dim: usize, fields: usize, is_periodic: bool) -> f64 {
    let method = &case.method;
    let is_moving = method.mesh != "fixed";
    let nodes = if dim == 1 { method.degree + 1 } else { (method.degree + 1) * (method.degree + 2) / 2 };
    // Beside u, the two-field form has v at the nodes, and the conservative form has fluxes on the facets.
    let further = match (is_moving, method.form) {
        (false, _) => 0,
        (true, "conservative") if dim == 1 => 2,
        (true, "conservative") => 3 * method.degree,
        (true, _) => nodes,
    };
    let unknowns = (fields * (nodes + further)) as f64;
    let node_pairs = (nodes * nodes) as f64;

    let mut matrices = PER_NODE_PAIR * node_pairs;
    let mut rest = PER_UNKNOWN * unknowns;
    if is_moving {
        matrices += PER_MOVING_NODE_PAIR * node_pairs;
        rest += if dim == 1 { 0.0 } else { PER_MOVING_TRIANGLE };
    }
    if method.integrator != "explicit" {
        matrices += PER_JACOBIAN_ENTRY[usize::from(dim > 1)] * unknowns * unknowns;
    }
    let fill = if is_periodic { PERIODIC_FILL[usize::from(dim > 1)] } else { 1.0 };
    rest + fill * matrices
}

fn has_twins<const D: usize>(mesh: &Mesh<D>) -> bool {
    (0..mesh.vertices().len()).any(|vertex| mesh.twin(vertex) != vertex)
}

fn in_units(bytes: u64) -> String {
    match bytes as f64 / 1e6 {
        megabytes @ ..1000.0 => format!("{megabytes:.0} MB"),
        megabytes => format!("{:.1} GB", megabytes / 1000.0),
    }
}

/// To two significant digits.
fn round_down(count: u64) -> u64 {
    let unit = 10_u64.pow(count.checked_ilog10().unwrap_or(0).saturating_sub(1));
    count / unit * unit
}
