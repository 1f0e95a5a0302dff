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
}

impl AppError {
    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::Input(_) => 2,
            Self::Failed(_) => 1,
        })
    }
}

impl From<undular_io::atomic::FileError> for AppError {
    fn from(error: undular_io::atomic::FileError) -> Self {
        Self::Failed(error.to_string())
    }
}
