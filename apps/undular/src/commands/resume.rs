//! `undular resume`.

use std::path::{Path, PathBuf};

use undular_io::results::{Status, Summary};
use undular_pde::Origin;

use super::{run, sweep};
use crate::console::{self, shell_word};
use crate::error::AppError;
use crate::folder::{self, CASE, CHECKPOINT, Folder, PROVENANCE};
use crate::host::Host;
use crate::provenance::{self, Provenance};
use crate::simulation::{self, CheckpointArgs, Run};
use crate::source::Source;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The folder of a run or a sweep
    dir: PathBuf,
    /// Print the summary as JSON, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    checkpoints: CheckpointArgs,
}

pub fn run(Args { dir, json, checkpoints }: &Args, host: &Host) -> Result<(), AppError> {
    if dir.join(sweep::MANIFEST).exists() {
        return sweep::resume(dir, *json, checkpoints, host);
    }
    if !dir.join(PROVENANCE).exists() || !dir.join(CASE).exists() {
        return Err(AppError::Input(format!(
            "{} holds no run that has begun; start one with `undular run`",
            dir.display()
        )));
    }
    let folder = Folder::lock(dir)?;
    if let Some(summary) = ended(dir) {
        console::note(format_args!("the run in {} has ended; there is nothing to resume", dir.display()));
        folder::remove(&dir.join(CHECKPOINT))?;
        return run::report(Ok(summary), dir, *json, host);
    }
    let earlier: Provenance = provenance::read_json(&dir.join(PROVENANCE))?;
    let source = Source::file(&dir.join(CASE))?;
    require_plugin(&earlier, &source, dir, host)?;
    let setup = source.prepare(&host.registry)?;
    let now = Provenance::of_resolved(&setup)?;
    if let Some(name) = earlier.checksums.difference(&now.checksums) {
        let (dir, case) = (dir.display(), shell_word(&dir.join(CASE)));
        let problem = format!(
            "{name} has changed since the run in {dir} began; restore it, or start afresh with `undular run {case}`"
        );
        return Err(AppError::Input(problem));
    }
    if earlier.version != now.version {
        console::warn(&[format!(
            "undular {} began this run, so the last digits may differ from its",
            earlier.version
        )]);
    }
    host.catch_signals();
    let bar = console::progress_bar(simulation::TICKS);
    let outcome = Run::resume(&setup, &folder, now).and_then(|run| run.finish(host, checkpoints, &bar));
    drop(bar);
    run::report(outcome, dir, *json, host)
}

/// The summary of a run that reached its end, or that failed and would only fail again.
pub fn ended(dir: &Path) -> Option<Summary> {
    Summary::read(dir).ok().filter(|summary| summary.status != Status::Interrupted)
}

/// A plugin is native code, so a folder, which may come from anywhere, is never enough to load one.
pub fn require_plugin(
    earlier: &Provenance,
    source: &Source,
    dir: &Path,
    host: &Host,
) -> Result<(), AppError> {
    let (Some(library), Ok(name)) = (&earlier.plugin, source.document.pde()) else { return Ok(()) };
    let argument = match host.registry.find(name) {
        Ok(plugin) if plugin.origin != Origin::Linked => return Ok(()),
        Ok(_) => format!("{name}={}", library.display()).into(),
        Err(_) => library.clone(),
    };
    Err(AppError::Input(format!(
        "'{name}' came from a plugin, which is loaded only if you name it: undular resume {} --plugin {}",
        shell_word(dir),
        shell_word(&argument)
    )))
}
