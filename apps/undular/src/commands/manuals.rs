//! Shell completions and manual pages, made from the command line's own definition.

use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::Cli;
use crate::console;
use crate::error::AppError;

pub fn completions(shell: Shell) -> Result<(), AppError> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "undular", &mut script);
    console::print(String::from_utf8_lossy(&script).trim_end())
}

pub fn man(folder: &Path) -> Result<(), AppError> {
    std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(Cli::command(), folder)).map_err(
        |error| AppError::Failed(format!("cannot write manual pages to {}: {error}", folder.display())),
    )
}
