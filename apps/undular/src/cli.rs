//! The command line's definition. Each command's own arguments are beside its code.

use std::path::PathBuf;

use clap::{ArgAction, Parser, Subcommand};

use crate::commands::{check, converge, new_plugin, plot, resume, run, sample, sweep};

const AFTER_HELP: &str =
    "Start with `undular run soliton`, or `undular init rlw > case.toml` for a case of your own.

Exit codes: 0 done, 1 the computation failed, 2 bad input, 130 interrupted.";

/// Solves PDEs with mixed space-time derivatives by finite elements on a moving mesh.
#[derive(Debug, Parser)]
#[command(name = "undular", bin_name = "undular", version, after_help = AFTER_HELP)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Load equations from a shared library, or from each in a folder (also UNDULAR_PLUGIN_PATH)
    #[arg(long = "plugin", value_name = "PATH", global = true, help_heading = "Global options")]
    pub plugins: Vec<PathBuf>,
    /// Use this many threads [default: RAYON_NUM_THREADS, or all cores]
    #[arg(long, value_name = "N", global = true, help_heading = "Global options")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Log progress and show where the time went; -vv logs every step (also RUST_LOG)
    #[arg(short, long, action = ArgAction::Count, global = true, help_heading = "Global options")]
    pub verbose: u8,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// List the equations and the bundled examples
    List,
    /// Show an equation with its parameters, or the system that a case reduces to
    Describe {
        /// An equation, a case file or a bundled example
        name: String,
    },
    /// Print a commented case file to start from
    Init {
        /// An equation, or a bundled example
        name: String,
    },
    /// Show what would be read from a table or a Gmsh mesh
    Inspect {
        /// A table, an ESRI ASCII grid or a Gmsh file
        file: PathBuf,
    },
    /// Solve a case and write its results
    Run(run::Args),
    /// Solve a case on several meshes and measure the order of convergence
    Converge(converge::Args),
    /// Solve a case for every combination of some values, into one table
    Sweep(sweep::Args),
    /// Finish a run or a sweep that was stopped
    Resume(resume::Args),
    /// Draw a run: its solution, mesh, invariants, steps, probes and estimated error, and an animation
    Plot(plot::Args),
    /// Print the values of a stored run at any points, as CSV
    Sample(sample::Args),
    /// Start a plugin: a working equation in Rust or C, to edit into your own
    NewPlugin(new_plugin::Args),
    /// Test an equation: its derivatives, its invariants and its order of convergence
    Check(check::Args),
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Write the manual pages
    Man {
        /// The folder for them, such as ~/.local/share/man/man1
        folder: PathBuf,
    },
}
