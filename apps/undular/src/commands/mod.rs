//! One module for each command.

mod catalogue;
pub mod check;
pub mod converge;
mod inspect;
mod manuals;
pub mod new_plugin;
pub mod plot;
pub mod resume;
pub mod run;
pub mod sample;
pub mod sweep;

use crate::cli::{Cli, Command};
use crate::error::AppError;
use crate::host::Host;

pub fn dispatch(cli: Cli) -> Result<(), AppError> {
    let host = || Host::new(&cli.plugins, cli.threads);
    match cli.command {
        Command::List => catalogue::list(&host()?.registry),
        Command::Describe { name } => catalogue::describe(&name, &host()?.registry),
        Command::Init { name } => catalogue::init(&name, &host()?.registry),
        Command::Inspect { file } => inspect::run(&file),
        Command::Run(args) => run::run(&args, &host()?),
        Command::Converge(args) => converge::run(&args, &host()?),
        Command::Sweep(args) => sweep::run(&args, &host()?),
        Command::Plot(args) => plot::run(&args),
        Command::Sample(args) => sample::run(&args),
        Command::Resume(args) => resume::run(&args, &host()?),
        Command::NewPlugin(args) => new_plugin::run(&args, &host()?.registry),
        Command::Check(args) => check::run(&args, &host()?),
        Command::Completions { shell } => manuals::completions(shell),
        Command::Man { folder } => manuals::man(&folder),
    }
}
