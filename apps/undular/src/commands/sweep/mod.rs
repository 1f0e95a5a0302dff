//! `undular sweep`. Each point is an ordinary run in a folder of its own, so points are resumed like
//! runs, and shards share nothing but the table, which each rebuilds from all the summaries it finds.

mod grid;
mod manifest;
mod table;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::ProgressBar;
use undular_io::results::{Status, Summary};

use super::resume::{ended, require_plugin};
use crate::console;
use crate::error::AppError;
use crate::folder::{CASE, Folder, PROVENANCE};
use crate::host::Host;
use crate::provenance::{self, Provenance};
use crate::simulation::{self, CheckpointArgs, Run};
use crate::source::{CaseArgs, Source};
use grid::{Axis, Grid, Shard};
use manifest::Manifest;

pub const MANIFEST: &str = "sweep.json";
const POINTS: &str = "points";

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    case: CaseArgs,
    /// A key and the values that it takes; several give every combination
    #[arg(long, value_name = "KEY=V1,V2,...", required = true, value_parser = Axis::parse)]
    vary: Vec<Axis>,
    /// Compute only points I, I+N, I+2N, ..., as one of N processes
    #[arg(long, value_name = "I/N", value_parser = Shard::parse)]
    shard: Option<Shard>,
    /// The folder for the table and the points; the same command continues a sweep that is there
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Discard the sweep that is in that folder
    #[arg(long, conflicts_with = "shard")]
    force: bool,
    /// Print every point's summary as JSON, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    checkpoints: CheckpointArgs,
}

pub fn run(args: &Args, host: &Host) -> Result<(), AppError> {
    let (source, grid) = (args.case.load(&host.registry)?, Grid::new(&args.vary)?);
    Manifest::new(&source, &grid, host)?.claim(&args.out, args.force)?;
    let sweep = Sweep { source, grid, dir: &args.out, checkpoints: &args.checkpoints, host };
    sweep.complete(args.shard.unwrap_or(Shard::WHOLE), args.json)
}

pub fn resume(dir: &Path, json: bool, checkpoints: &CheckpointArgs, host: &Host) -> Result<(), AppError> {
    let manifest: Manifest = provenance::read_json(&dir.join(MANIFEST))?;
    let (source, grid) = (manifest.source()?, Grid::new(&manifest.vary)?);
    // Rebuilding the table of a finished sweep needs neither its input files nor its plugin.
    if (1..=grid.count).all(|point| ended(&point_dir(dir, point)).is_some()) {
        return Sweep { source, grid, dir, checkpoints, host }.report(Shard::WHOLE, json, Ok(()));
    }
    require_plugin(&manifest.provenance, &source, dir, host)?;
    Manifest::new(&source, &grid, host)?.claim(dir, false)?;
    Sweep { source, grid, dir, checkpoints, host }.complete(Shard::WHOLE, json)
}

fn point_dir(dir: &Path, point: usize) -> PathBuf {
    dir.join(POINTS).join(format!("{point:06}"))
}

struct Sweep<'a> {
    source: Source,
    grid: Grid<'a>,
    dir: &'a Path,
    checkpoints: &'a CheckpointArgs,
    host: &'a Host,
}

impl Sweep<'_> {
    fn complete(&self, shard: Shard, json: bool) -> Result<(), AppError> {
        self.host.catch_signals();
        let points: Vec<usize> = (1..=self.grid.count).filter(|&point| shard.takes(point)).collect();
        let threads = rayon::current_num_threads();
        let workers = threads.min(points.len()).max(1);
        let (next, bar) = (AtomicUsize::new(0), console::progress_bar(points.len() as u64));
        // Each worker has a pool of its own, so that it never takes up a part of another's point.
        let work = || {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads / workers).build();
            let pool = pool.map_err(|error| AppError::Failed(format!("cannot start threads: {error}")))?;
            let mut outcome = Ok(());
            while let Some(&point) = points.get(next.fetch_add(1, Ordering::Relaxed))
                && !self.host.is_stopping()
            {
                outcome = outcome.and(pool.install(|| self.compute(point)));
                bar.inc(1);
                bar.set_message(format!("{} of {} points", bar.position(), points.len()));
            }
            outcome
        };
        let outcome = std::thread::scope(|scope| {
            let handles: Vec<_> = (0..workers).map(|_| scope.spawn(work)).collect();
            handles
                .into_iter()
                .try_for_each(|handle| handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        drop(bar);
        self.report(shard, json, outcome)
    }

    /// Brings a point to its end. A bad value or a failed computation goes into its summary; an error
    /// means that its folder cannot be used.
    fn compute(&self, point: usize) -> Result<(), AppError> {
        let folder = Folder::lock(&point_dir(self.dir, point))?;
        let has_begun = folder.dir.join(CASE).exists();
        let refuse = |error: AppError| {
            let mut summary = Summary::new(self.source.document.pde().unwrap_or_default());
            (summary.status, summary.cause) = (Status::Failed, Some(error.to_string()));
            Ok(summary.write(&folder.dir)?)
        };
        let setup =
            match self.grid.case(point, &self.source).and_then(|case| case.prepare(&self.host.registry)) {
                Ok(setup) => setup,
                Err(error) if has_begun => return Err(error),
                Err(error) => return refuse(error),
            };
        let provenance = Provenance::of(&setup)?;
        let run = if has_begun {
            let earlier: Provenance = provenance::read_json(&folder.dir.join(PROVENANCE))?;
            if let Some(name) = earlier.checksums.difference(&provenance.checksums) {
                let dir = folder.dir.display();
                return Err(AppError::Input(format!(
                    "{name} has changed since {dir} was computed; remove that folder"
                )));
            }
            if ended(&folder.dir).is_some() {
                return Ok(());
            }
            Run::resume(&setup, &folder, provenance)?
        } else {
            let solver = match simulation::new_solver(&setup) {
                Ok(solver) => solver,
                Err(error) => return refuse(error),
            };
            folder.begin_run(&setup, &provenance)?;
            Run::start(&setup, &folder, provenance, solver)?
        };
        let status = run.finish(self.host, self.checkpoints, &ProgressBar::hidden())?.status;
        tracing::info!(point, ?status, "point");
        Ok(())
    }

    fn report(&self, shard: Shard, json: bool, outcome: Result<(), AppError>) -> Result<(), AppError> {
        // Reading and writing in one turn leaves the shard that ends last with the last word.
        let written = Folder::wait_for(self.dir).and_then(|_turn| {
            let summaries = table::collect(self.dir, &self.grid);
            table::write(self.dir, &self.grid, &summaries).map(|()| summaries)
        });
        let resume = self.host.resume_command(self.dir);
        let summaries = outcome.and(written).map_err(|error| error.with_remedy(&resume))?;
        let with = |status| {
            (1..)
                .zip(&summaries)
                .filter_map(move |(point, s)| Some((point, s.as_ref().filter(|s| s.status == status)?)))
        };
        let (done, failed, total) = (with(Status::Ok).count(), with(Status::Failed).count(), self.grid.count);
        if json {
            console::print(format_args!("{:#}", table::to_json(&self.grid, &summaries)))?;
        } else {
            let (left, path) = (total - done - failed, self.dir.join(table::TABLE));
            console::print(format_args!(
                "{total} points: {done} ok, {failed} failed, {left} to do; table in {}",
                path.display()
            ))?;
        }
        let doubted = with(Status::Ok).filter(|(_, summary)| !summary.warnings.is_empty()).count();
        if doubted > 0 {
            console::warn(&[format!("{doubted} point(s) have warnings, which are in the table")]);
        }
        if self.host.is_stopping() {
            return Err(AppError::Interrupted(format!(
                "interrupted; continue with the same command, or: {resume}"
            )));
        }
        let ours: Vec<_> = with(Status::Failed).filter(|&(point, _)| shard.takes(point)).collect();
        let lines = ours
            .iter()
            .take(10)
            .map(|&(point, summary)| format!("\n  point {point}: {}", table::first_line_of_cause(summary)));
        match ours.len() {
            0 => Ok(()),
            count => Err(AppError::Failed(format!("{count} point(s) failed:{}", lines.collect::<String>()))),
        }
    }
}
