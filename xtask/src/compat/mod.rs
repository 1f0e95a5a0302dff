//! `cargo xtask compat`: what was written for each release, and what it stored, still works.

mod api;
mod list;
mod moves;
mod plugins;
mod program;
mod python;
pub(crate) mod release;
mod stored;

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::ValueEnum;

use crate::cargo;
use list::{RELEASES, Release};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// What to check [default: all]
    checks: Vec<Check>,
    /// Use this undular in place of a debug build of the workspace
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
    /// Use this Python, which has today's wheel and apps/python/tests/requirements.txt, in place of a new one
    #[arg(long, value_name = "FILE")]
    python: Option<PathBuf>,
    /// Leave out the released Python tests that today's suite has unchanged, since that is run too
    #[arg(long)]
    skip_unchanged_tests: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Check {
    /// Runs stored by the releases open, plot and finish
    Stored,
    /// The releases' plugins work, both as libraries built then and as source
    Plugins,
    /// The crates' public items are kept, according to cargo-semver-checks
    Api,
    /// The Python package keeps its names and signatures, and passes the releases' tests
    Python,
}

/// Takes the outcome of one check against a release.
type Report<'a> = &'a mut dyn FnMut(&Release, &str, Result<()>);

pub fn run(arguments: &Arguments) -> Result<()> {
    let checks = if arguments.checks.is_empty() { Check::value_variants() } else { &arguments.checks };
    let program = || {
        let build =
            || cargo::artifact(&mut cargo::cargo(&["build", "--package", "undular"]), "undular", "bin");
        arguments.binary.clone().map_or_else(build, Ok)
    };
    let mut kept = 0;
    let mut broken = 0;
    let mut report = |release: &Release, subject: &str, outcome: Result<()>| match outcome {
        Ok(()) => {
            println!("kept    {}  {subject}", release.name());
            kept += 1;
        }
        Err(error) => {
            println!("BROKEN  {}  {subject}: {error:#}", release.name());
            broken += 1;
        }
    };
    for check in checks {
        match check {
            Check::Stored => stored::check(&program()?, &mut report)?,
            Check::Plugins => plugins::check(&program()?, &mut report)?,
            Check::Api => api::check(&mut report)?,
            Check::Python => {
                python::check(arguments.python.as_deref(), arguments.skip_unchanged_tests, &mut report)?
            }
        }
    }
    let names = RELEASES.each_ref().map(Release::name).join(", ");
    if broken > 0 {
        bail!("{broken} of {} checks against the releases {names} fail", kept + broken);
    }
    println!("All {kept} checks against the releases {names} hold");
    Ok(())
}
