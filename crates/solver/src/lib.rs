//! An adaptive moving mesh finite element solver for PDEs with mixed space-time derivatives.
//!
//! State a [`Problem`], choose [`Settings`], and step a [`Solver`]. `examples/soliton.rs` does all three.
//!
//! # Reading the source
//!
//! Start at `run.rs`, which holds the parts of a run, and go on to `step`. Each part gets only what it may touch.
//!
//! | Part | Its job | May change |
//! |---|---|---|
//! | `problem`, `reduction`, `survey` | What is to be solved, each field's role, and what the data hold. Together they are the `Task` | Nothing |
//! | `discretisation` | The elements, the operator and the factors, built from a mesh | Its scratch space |
//! | `start` | Consistent first values on a fitting mesh | The `Present` |
//! | `step` | From one `Present` to the next, with a polynomial in time between them | The `Present` |
//! | `corrections` | Filters and rescaling | The solution at a step's start or end |
//! | `monitors` | Figures and warnings | Their own records |
//! | `readout`, `estimate` | Frames, values at points, and the error that a second run shows | Nothing |

mod corrections;
mod discretisation;
mod eigenvalues;
mod error;
mod estimate;
mod linearised;
mod method;
mod monitors;
mod output;
mod plane_waves;
mod pool;
mod present;
mod problem;
mod readout;
mod reduction;
mod refinement;
mod run;
mod settings;
mod signals;
mod sizes;
mod solver;
mod start;
mod step;
mod stored;
mod survey;
mod task;
mod view;

pub use error::{Failure, SolverError};
pub use output::{Errors, FieldReport, Frame, InvariantReport, Report, Snapshot, State, Step};
pub use plane_waves::{PlaneWaves, Radiation};
pub use problem::{Domain, Field, Problem};
pub use readout::Probes;
#[allow(deprecated)]
pub use refinement::{Level, Refinement};
pub use settings::{Form, Integrator, MeshMode, Settings};
pub use solver::Solver;
pub use undular_fem::{Bounds, Condition, Function, Variable};
pub use undular_mesh::Mesh;

/// For undular's own crates. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::estimate::{Comparison, Estimate, Relation};
    pub use crate::monitors::{ProbeRow, ProbeStatistics};
    pub use crate::problem::{FieldRole, FieldRoles};
    pub use crate::solver::internal::*;
}

/// Evaluates an expression inside the tracing span of a phase, by which a run's time is accounted for.
macro_rules! phase {
    ($name:literal, $work:expr) => {{
        let _entered = tracing::info_span!($name).entered();
        $work
    }};
}
use phase;
