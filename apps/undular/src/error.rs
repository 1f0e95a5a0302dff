//! How a command can end badly, and the exit code of each way.

use std::process::ExitCode;

#[derive(Debug, thiserror::Error)]
pub enum AppError {
    /// The user can put it right by changing the case or the command line.
    #[error("{0}")]
    Input(String),
    /// The computation, or the writing of its results, failed.
    #[error("{0}")]
    Failed(String),
    /// A signal stopped the work, which can be resumed.
    #[error("{0}")]
    Interrupted(String),
}

impl AppError {
    pub fn input(problem: impl ToString) -> Self {
        Self::Input(problem.to_string())
    }

    /// Adds to a failure to write, such as a full disk, the `command` that continues afterwards.
    pub fn with_remedy(self, command: &str) -> Self {
        match self {
            Self::Failed(cause) => {
                Self::Failed(format!("{cause}\nOnce that is put right, continue with: {command}"))
            }
            other => other,
        }
    }

    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::Input(_) => 2,
            Self::Failed(_) => 1,
            Self::Interrupted(_) => 130,
        })
    }
}

impl From<undular_io::atomic::FileError> for AppError {
    fn from(error: undular_io::atomic::FileError) -> Self {
        Self::Failed(error.to_string())
    }
}

impl From<undular_io::results::ResultsError> for AppError {
    fn from(error: undular_io::results::ResultsError) -> Self {
        Self::Failed(error.to_string())
    }
}
