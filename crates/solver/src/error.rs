//! What can go wrong.

use undular_fem::FemError;

/// Why a solver could not start or go on.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SolverError {
    /// The problem or the settings are at fault.
    #[error("{key}: {problem}")]
    Input {
        /// The dotted case key, such as `initial.u`.
        key: String,
        /// What is wrong with it.
        problem: String,
    },
    /// The computation is.
    #[error("the computation failed at t = {time}: {cause}")]
    Failed {
        /// The time of the last good step.
        time: f64,
        /// What happened after it.
        cause: Failure,
    },
}

/// How a computation failed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// No step of useful length meets the tolerance.
    #[error(
        "the step size collapsed to {size:.1e}, with the solution as large as {magnitude:.3e}; \
         it may blow up or form a shock here"
    )]
    StepCollapse {
        /// The last step size.
        size: f64,
        /// The largest magnitude of the solution.
        magnitude: f64,
    },
    /// The solution has outgrown its data beyond all meaning.
    #[error("the solution blew up to {0:.1e}")]
    BlowUp(f64),
    /// A field that began at zero or above has gone below it, where the equation is unstable.
    #[error(
        "{field} undershot 0, down to {least:.1e}, and the equation is unstable there; use more elements, a higher \
         degree or method.mesh = \"fixed\", or write max({field}, 0) for {field} in the diffusion and the reaction"
    )]
    Undershoot {
        /// The field's name.
        field: String,
        /// Its least value.
        least: f64,
    },
    /// The solution has passed a fatal limit of the equation.
    #[error("{event}, near {place}")]
    Limit {
        /// What the equation says has happened.
        event: String,
        /// Where, in words.
        place: String,
    },
    /// The equation or a given function failed, or is not finite.
    #[error("{0}")]
    Evaluation(String),
}

impl SolverError {
    pub(crate) fn input(key: impl Into<String>, problem: impl Into<String>) -> Self {
        Self::Input { key: key.into(), problem: problem.into() }
    }

    pub(crate) fn evaluation(time: f64) -> impl Fn(FemError) -> Self {
        move |error| Self::Failed { time, cause: Failure::Evaluation(error.to_string()) }
    }
}
