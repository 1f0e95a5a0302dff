//! The command line's definition. Each command's own arguments are beside its code.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

/// Solves PDEs with mixed space-time derivatives by finite elements on a moving mesh.
#[derive(Debug, Parser)]
#[command(name = "undular", version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Load equations from a shared library, or from each in a folder (also UNDULAR_PLUGIN_PATH)
    #[arg(long = "plugin", value_name = "PATH", global = true)]
    pub plugins: Vec<PathBuf>,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// List the equations and the bundled examples
    List,
}
