//! An adaptive moving mesh finite element solver for PDEs with mixed space-time derivatives.
//!
//! State a [`Problem`], choose [`Settings`], and step a [`Solver`]. `examples/soliton.rs` does all three.

mod conserve;
mod error;
mod fields;
mod integrate;
mod motion;
mod output;
mod problem;
mod refinement;
mod run;
mod settings;
mod solver;
mod start;
mod trust;

pub use error::{Failure, SolverError};
pub use output::{Errors, FieldReport, Frame, InvariantReport, Report, State, Step};
pub use problem::{Domain, Field, Problem};
pub use refinement::{Level, Refinement};
pub use settings::{Form, Integrator, MeshMode, Settings};
pub use solver::Solver;
pub use undular_fem::{Condition, Function};
pub use undular_mesh::Mesh;

/// Evaluates an expression inside the tracing span of a phase.
macro_rules! phase {
    ($name:literal, $work:expr) => {{
        let _entered = tracing::info_span!($name).entered();
        $work
    }};
}
use phase;
