//! The `undular` command line. Rust programs that solve equations use `undular-solver`; this library
//! exists so that shell completions and the manual page come from the real definition.

mod cli;
mod commands;
mod error;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

/// The definition of the command line.
pub fn command() -> clap::Command {
    cli::Cli::command()
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    match commands::dispatch(cli::Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            error.exit_code()
        }
    }
}
