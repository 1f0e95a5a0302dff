//! `undular run --accuracy`: ever finer runs into one folder, until the estimated error is small enough.

use undular_io::case::Domain;
use undular_io::results::{Status, Summary};
use undular_setup::Setup;
use undular_solver::{Level, Refinement};

use crate::console;
use crate::error::AppError;
use crate::folder::Folder;
use crate::host::Host;
use crate::provenance::Provenance;
use crate::simulation::{self, CheckpointArgs, Run};
use crate::source::Source;

/// Coarse runs may fail for being coarse; a failure after this many is taken to be real.
const FORGIVEN_FAILURES: usize = 2;

/// Parses the option's value.
pub fn fraction(text: &str) -> Result<f64, &'static str> {
    let accuracy = text.parse().ok().filter(|accuracy| (1e-11..1.0).contains(accuracy));
    accuracy.ok_or("expected a relative error from 1e-11 to below 1, such as 1e-4")
}

pub struct Search<'a> {
    pub accuracy: f64,
    pub source: &'a Source,
    pub host: &'a Host,
    pub checkpoints: &'a CheckpointArgs,
}

impl Search<'_> {
    /// Leaves the last run in the folder. Its `seconds` are those of all runs.
    pub fn run(&self, case: &Setup, folder: &Folder) -> Result<Summary, AppError> {
        let mut refinement = match &case.case.domain {
            Domain::Box { extents, elements, .. } => {
                let given = case.document.table().get("method").and_then(|method| method.get("degree"));
                let degree = given.map(|_| case.settings.degree);
                Refinement::of_size(self.accuracy, extents.len(), *elements, case.settings.form, degree)
            }
            Domain::File(_) => Refinement::of_degree(self.accuracy),
        };
        let (mut setup, mut seconds, mut failures) = (self.at_level(refinement.level())?, 0.0, 0);
        loop {
            let mut summary = self.attempt(&setup, folder, &mut refinement)?;
            seconds += summary.seconds;
            summary.seconds = seconds;
            failures += usize::from(summary.status == Status::Failed);
            let is_met = summary.estimated_error.is_some_and(|estimate| estimate <= self.accuracy);
            let must_stop = summary.status == Status::Interrupted || failures > FORGIVEN_FAILURES;
            let obstacle = if is_met || must_stop {
                None
            } else if !refinement.refine() {
                Some(match case.case.domain {
                    Domain::File(_) => "degree 4 is not enough on this mesh; refine it in Gmsh".to_owned(),
                    Domain::Box { .. } => "the solutions have stopped converging".to_owned(),
                })
            } else {
                match self.at_level(refinement.level()) {
                    Ok(next) => {
                        setup = next;
                        continue;
                    }
                    Err(refusal) => Some(refusal.to_string()),
                }
            };
            if let Some(obstacle) = obstacle.filter(|_| summary.status == Status::Ok) {
                let best =
                    summary.estimated_error.map_or("unknown".into(), |estimate| format!("{estimate:.1e}"));
                let cause = format!(
                    "the accuracy {:e} was not reached (the estimate is {best}): {obstacle}",
                    self.accuracy
                );
                (summary.status, summary.cause) = (Status::Failed, Some(cause));
            }
            summary.write(&folder.dir)?;
            return Ok(summary);
        }
    }

    fn at_level(&self, level: Level) -> Result<Setup, AppError> {
        let mut source = self.source.clone();
        source.set("--accuracy", "method.degree", &level.degree.to_string())?;
        source.set("--accuracy", "time.rtol", &format!("{:.3e}", level.rtol))?;
        source.document.remove("time", "atol");
        if let Some(elements) = level.elements {
            source.set("--accuracy", "domain.elements", &elements.to_string())?;
        }
        source.prepare(&self.host.registry)
    }

    fn attempt(
        &self,
        setup: &Setup,
        folder: &Folder,
        refinement: &mut Refinement,
    ) -> Result<Summary, AppError> {
        let (provenance, bar) = (Provenance::of(setup)?, console::progress_bar(simulation::TICKS));
        folder.begin_run(setup, &provenance)?;
        let solver = match simulation::new_solver(setup) {
            Err(AppError::Failed(cause)) => return simulation::record_false_start(setup, folder, cause),
            solver => solver?,
        };
        let run = Run::start(setup, folder, provenance, solver)?;
        let (mut summary, solver) = run.finish_and_keep(self.host, self.checkpoints, &bar)?;
        drop(bar);
        if summary.status == Status::Ok {
            summary.estimated_error = refinement.judge(solver);
        }
        let verdict = summary.estimated_error.map(|estimate| format!(": estimated error {estimate:.1e}"));
        let verdict =
            verdict.or(summary.cause.as_ref().map(|cause| format!(": {cause}"))).unwrap_or_default();
        console::note(format_args!("{} elements of degree {}{verdict}", summary.elements, summary.degree));
        Ok(summary)
    }
}
