//! `undular run`.

use std::path::Path;

use undular_io::results::{Status, Summary};

use super::accuracy::{self, Search};
use crate::error::AppError;
use crate::folder::{OutArgs, PROVENANCE};
use crate::host::Host;
use crate::provenance::Provenance;
use crate::simulation::{self, CheckpointArgs, Run};
use crate::source::CaseArgs;
use crate::{console, summary};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    case: CaseArgs,
    #[command(flatten)]
    out: OutArgs,
    /// Print the summary as JSON, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    /// Choose the degree, size and tolerance, and refine until the estimated relative L2 error is this small
    #[arg(long, value_name = "ERROR", value_parser = accuracy::fraction)]
    accuracy: Option<f64>,
    #[command(flatten)]
    checkpoints: CheckpointArgs,
}

pub fn run(args: &Args, host: &Host) -> Result<(), AppError> {
    let source = args.case.load(&host.registry)?;
    let setup = source.prepare(&host.registry)?;
    args.out.check(PROVENANCE)?;
    let provenance = Provenance::of(&setup)?;
    let bar = console::progress_bar(simulation::TICKS);
    bar.set_message("adapting the mesh");
    // The solver has the last word on the input, and a bad case must not cost earlier results. With none
    // to lose the record comes first, so that a run killed while it adapts its mesh can be resumed.
    let early = match args.out.may_replace().then(|| simulation::new_solver(&setup)) {
        Some(Err(refusal @ AppError::Input(_))) => return Err(refusal),
        solver => solver,
    };
    let folder = args.out.claim(&source.name, PROVENANCE)?;
    if let Some(accuracy) = args.accuracy {
        drop((bar, early));
        host.catch_signals();
        return match (Search { accuracy, source: &source, host, checkpoints: &args.checkpoints })
            .run(&setup, &folder)
        {
            Err(refusal @ AppError::Input(_)) => folder.abandon().and(Err(refusal)),
            outcome => report(outcome, &folder.dir, args.json, host),
        };
    }
    folder.begin_run(&setup, &provenance)?;
    let solver = early.unwrap_or_else(|| simulation::new_solver(&setup));
    host.catch_signals();
    let outcome = match solver {
        Ok(solver) => Run::start(&setup, &folder, provenance, solver)
            .and_then(|run| run.finish(host, &args.checkpoints, &bar)),
        Err(refusal @ AppError::Input(_)) => return folder.abandon().and(Err(refusal)),
        Err(failure) => simulation::record_false_start(&setup, &folder, failure.to_string()),
    };
    drop(bar);
    report(outcome, &folder.dir, args.json, host)
}

/// Prints a run's summary, and turns its status into the command's.
pub fn report(
    outcome: Result<Summary, AppError>,
    dir: &Path,
    json: bool,
    host: &Host,
) -> Result<(), AppError> {
    let resume = host.resume_command(dir);
    let summary = outcome.map_err(|error| error.with_remedy(&resume))?;
    if json {
        console::print(summary.to_json())?;
    } else if summary.status == Status::Ok {
        console::print(format_args!("{}\nresults in {}", summary::describe(&summary), dir.display()))?;
    }
    console::warn(&summary.warnings);
    let cause = summary.cause.unwrap_or_default();
    match summary.status {
        Status::Ok => Ok(()),
        Status::Interrupted => Err(AppError::Interrupted(format!("{cause}; continue with: {resume}"))),
        _ => Err(AppError::Failed(format!("{cause}\nWhat was computed is in {}", dir.display()))),
    }
}
