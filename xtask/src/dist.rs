//! `cargo xtask dist`: one archive with all that a user needs, laid out like a prefix.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::cargo::{self, root};
use crate::licences;
use crate::new_plugin::write;

/// From the checkout to the archive. Folders are copied whole.
const COPIED: [(&str, &str); 5] = [
    ("crates/pde/include", "include"),
    ("README.md", "share/doc/undular/README.md"),
    ("docs", "share/doc/undular/docs"),
    ("LICENSE-MIT", "share/doc/undular/LICENSE-MIT"),
    ("LICENSE-APACHE", "share/doc/undular/LICENSE-APACHE"),
];

const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "share/bash-completion/completions/undular"),
    ("zsh", "share/zsh/site-functions/_undular"),
    ("fish", "share/fish/vendor_completions.d/undular.fish"),
    ("powershell", "share/powershell/undular.ps1"),
];

/// The command's arguments.
#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// Where the archive goes [default: target/dist]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Pack this program, instead of building one for release
    #[arg(long, value_name = "FILE")]
    program: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let program = arguments.program.clone().map_or_else(cargo::build_program, Ok)?;
    let out = std::path::absolute(arguments.out.clone().unwrap_or_else(|| root().join("target/dist")))?;
    let name = format!("undular-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let archive = out.join(format!("{name}.tar.gz"));

    // The archive appears only when it is whole.
    let stage = out.join(format!(".stage-{}", std::process::id()));
    let packed = lay_out(&program, &stage.join(&name))
        .and_then(|()| cargo::run(Command::new("tar").args(["-czf", "packed", &name]).current_dir(&stage)))
        .and_then(|()| Ok(fs::rename(stage.join("packed"), &archive)?));
    let cleared = fs::remove_dir_all(&stage);
    packed?;
    cleared?;
    println!("{}", archive.display());
    Ok(())
}

fn lay_out(program: &Path, prefix: &Path) -> Result<()> {
    let packed = prefix.join(format!("bin/undular{EXE_SUFFIX}"));
    copy(program, &packed)?;
    for (from, to) in COPIED {
        copy(&root().join(from), &prefix.join(to))?;
    }
    for (shell, file) in COMPLETIONS {
        write(&prefix.join(file), &cargo::output(Command::new(&packed).args(["completions", shell]))?)?;
    }
    cargo::run(Command::new(&packed).arg("man").arg(prefix.join("share/man/man1")))?;
    write(&prefix.join("share/doc/undular/THIRD-PARTY-LICENSES"), &licences::of_dependencies()?)
}

fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        let mut names = from.read_dir()?.map(|entry| entry.map(|entry| entry.file_name()));
        return names.try_for_each(|name| name.map(|name| copy(&from.join(&name), &to.join(&name)))?);
    }
    to.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::copy(from, to).map(drop).with_context(|| format!("cannot copy {}", from.display()))
}
