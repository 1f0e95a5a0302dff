//! An adaptive moving mesh finite element solver for PDEs with mixed space-time derivatives.
//!
//! State a [`Problem`], choose [`Settings`], and step a [`Solver`]. `examples/soliton.rs` does all three.
//!
//! To read the source, start at `run/step.rs`. It takes one step by calling the stages in `stages/`, which are
//! those of `docs/method.md`.

mod constraints;
mod data;
mod eigenvalues;
mod error;
mod frozen;
mod inertia;
mod linearised;
mod method;
mod output;
mod plane_waves;
mod pool;
mod problem;
mod reduction;
mod refinement;
mod run;
mod settings;
mod sides;
mod sizes;
mod solver;
mod stages;
mod start;

pub use error::{Failure, SolverError};
pub use output::{Errors, FieldReport, Frame, InvariantReport, Report, Snapshot, State, Step};
pub use plane_waves::{PlaneWaves, Radiation};
pub use problem::{Domain, Field, Problem};
pub use refinement::{Level, Refinement};
pub use run::Probes;
pub use settings::{Form, Integrator, MeshMode, Settings};
pub use solver::Solver;
pub use undular_fem::{Bounds, Condition, Function, Variable};
pub use undular_mesh::Mesh;

/// Evaluates an expression inside the tracing span of a phase, by which a run's time is accounted for.
macro_rules! phase {
    ($name:literal, $work:expr) => {{
        let _entered = tracing::info_span!($name).entered();
        $work
    }};
}
use phase;
