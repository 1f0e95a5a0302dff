//! One module for each command.

use crate::cli::{Cli, Command};
use crate::error::AppError;

pub fn dispatch(cli: Cli) -> Result<(), AppError> {
    match cli.command {
        Command::List => Err(AppError::Input("no equations are linked in yet".into())),
    }
}
