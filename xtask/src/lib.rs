//! Tasks for working on undular. Each has its arguments and its code in one module.

mod bench;
pub mod cargo;
mod compat;
mod dist;
mod licences;
pub mod new_plugin;
mod repro;
mod wheel;

use std::process::Command;

/// Tasks for working on undular.
#[derive(Debug, clap::Parser)]
#[command(name = "xtask", bin_name = "cargo xtask")]
pub enum Task {
    /// Start a plugin, with a default case and a convergence test
    NewPlugin(new_plugin::Arguments),
    /// Compute the paper's tables and figures, and check them
    Repro(repro::Arguments),
    /// Measure speed and memory against the baselines
    Bench(bench::Arguments),
    /// Check that programs, plugins and stored runs of the releases still work
    Compat(compat::Arguments),
    /// Run what CI runs
    Ci,
    /// Build the release archive and the Python wheel
    Dist(dist::Arguments),
}

impl Task {
    /// Does the task.
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::NewPlugin(arguments) => new_plugin::run(&arguments),
            Self::Repro(arguments) => repro::run(&arguments),
            Self::Bench(arguments) => bench::run(&arguments),
            Self::Compat(arguments) => compat::run(&arguments),
            Self::Ci => cargo::run(Command::new(cargo::root().join(".ci/run")).current_dir(cargo::root())),
            Self::Dist(arguments) => dist::run(&arguments),
        }
    }
}
