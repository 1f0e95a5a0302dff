//! Going on with a run that was stopped.

use std::path::Path;
use std::time::{Duration, Instant};

use undular_io::atomic;
use undular_io::results::{Damage, Layout, ResultsError, Status, Summary};
use undular_setup::Setup;

use crate::accuracy::Search;
use crate::checkpoints::{Checkpoints, Saved};
use crate::folder::{self, CASE, Folder, PROVENANCE};
use crate::job::Job;
use crate::provenance::Provenance;
use crate::record::{FolderRecorder, Kept};
use crate::stepping::{self, LOG, new_solver};
use crate::store::Store;
use crate::{Budget, FolderProblem, Outcome, RunError, Runner, Source, course};

impl Runner<'_> {
    /// Finishes the run in `dir` from its last checkpoint, or from t = 0 if it has none. A run that has
    /// ended is only reported, once any damage to its results is mended.
    pub fn resume(&self, dir: impl AsRef<Path>) -> Result<Outcome, RunError> {
        let dir = dir.as_ref();
        folder::require_no_links(dir)?;
        if !folder::has_begun(dir) {
            return Err(RunError::folder(dir, FolderProblem::HoldsNoRun));
        }
        let folder = Folder::lock(dir)?;
        if let Some(summary) = self.ended_whole(dir)? {
            self.hooks.note(&format!("the run in {} has ended; there is nothing to resume", dir.display()));
            if folder::Work::Run.is_in(dir) {
                folder.remove_checkpoints()?;
            }
            return Ok(in_folder(dir, summary));
        }
        let earlier = Provenance::read(dir)?;
        let source = Source::file(dir.join(CASE))?;
        source.require_files_inside(dir)?;
        earlier.require_same_files(&source.document, dir)?;
        earlier.require_plugin(&source, self.registry, dir)?;
        let setup = source.prepare(self.registry)?;
        let now = Provenance::of_resolved(&setup)?;
        earlier.require_same_input(&now, dir)?;
        if earlier.version != now.version {
            let version = earlier.version;
            self.hooks.warning(&format!(
                "undular {version} began this run, so the last digits may differ from its"
            ));
        }
        self.hooks.folder_is_ready(dir);
        self.go_on(&setup, folder)
    }

    /// For one of many cases, each with a folder of its own: starts its run in `dir`, goes on with it, or
    /// finds that it has ended. A case that is refused, here or already by the caller, is recorded as a
    /// failed run of the equation `pde`. An error means that the folder cannot be used. The run waits
    /// until `budget` has room for it.
    pub fn complete(
        &self,
        case: Result<Source, RunError>,
        pde: &str,
        dir: &Path,
        budget: &Budget,
    ) -> Result<Outcome, RunError> {
        let folder = Folder::lock(dir)?;
        folder::require_no_links(dir)?;
        let mut reservation = None;
        let mut waited = Duration::ZERO;
        let admit = |demand| {
            let start = Instant::now();
            match budget.reserve(&demand) {
                Ok(share) => reservation = share,
                // A run that is over is only compared with its case, however large it was.
                Err(_) if folder::has_begun(dir) && folder::is_complete(dir) => {}
                Err(refusal) => return Err(refusal),
            }
            waited = start.elapsed();
            Ok(())
        };
        let mut setup = case.and_then(|source| source.prepare_if(self.registry, admit));
        if let Ok(setup) = &mut setup {
            setup.seconds -= waited.as_secs_f64();
        }
        if folder::has_begun(dir) {
            return self.complete_begun(&setup?, folder);
        }
        match setup.and_then(|setup| Ok((new_solver(&setup)?, setup))) {
            Ok((solver, setup)) => {
                folder.require_room(&setup)?;
                let store = Store::Folder(folder);
                store.begin(self, &setup)?;
                course::start(self, &setup, &store, Some(Ok(solver)))
            }
            Err(error) => {
                let mut nothing = Layout::new(pde, Vec::new(), 0.0);
                nothing.formats.clear();
                folder.require_room_for(&nothing, 0)?;
                let mut summary = Summary::new(pde);
                summary.status = Status::Failed;
                summary.cause = Some(error.to_string());
                summary.write(dir)?;
                Ok(in_folder(dir, summary))
            }
        }
    }

    /// Here the case is known without the folder, so a record that a power cut has emptied is written again.
    fn complete_begun(&self, setup: &Setup, folder: Folder) -> Result<Outcome, RunError> {
        let dir = folder.dir().to_owned();
        let is_blank = |name: &str| atomic::is_blank(&dir.join(name));
        // Without its provenance, nothing shows that the results are of this case. A checkpoint does.
        let is_vouched_for = !is_blank(PROVENANCE);
        if is_vouched_for {
            Provenance::read(&dir)?.require_same_input(&Provenance::as_begun(setup, &dir)?, &dir)?;
        }
        let copies = setup.inputs.iter().map(|input| input.copy.as_str());
        if copies.chain([PROVENANCE, CASE]).any(is_blank) {
            folder.write_record(setup, &Provenance::of(setup)?)?;
        }
        match is_vouched_for.then(|| self.ended_whole(&dir)).transpose()?.flatten() {
            Some(summary) => Ok(in_folder(&dir, summary)),
            None => self.go_on(setup, folder),
        }
    }

    /// The summary of the run in `dir` if it has ended, and its results are whole or have been made so.
    fn ended_whole(&self, dir: &Path) -> Result<Option<Summary>, RunError> {
        let Some(summary) = folder::ended(dir) else { return Ok(None) };
        let damage = Damage::find(dir)?;
        if !damage.names().is_empty() {
            if !damage.is_mendable(dir) {
                return Ok(None);
            }
            self.keep_edits(dir, &damage)?;
            damage.mend(dir)?;
            self.warn_of_damage(dir, damage.names(), "written again");
        }
        Ok(Some(summary))
    }

    fn keep_edits(&self, dir: &Path, damage: &Damage) -> Result<(), RunError> {
        for name in damage.set_edits_aside(dir)? {
            self.hooks.note(&format!("what may be your changes is kept as {}", dir.join(name).display()));
        }
        Ok(())
    }

    fn warn_of_damage(&self, dir: &Path, names: &[String], remedy: &str) {
        let Some((first, others)) = names.split_first() else { return };
        let others = if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
        self.hooks.warning(&format!("damaged, and {remedy}: {}{others}", dir.join(first).display()));
    }

    /// Finishes the run of `setup` that has begun in the folder.
    fn go_on(&self, setup: &Setup, folder: Folder) -> Result<Outcome, RunError> {
        let dir = folder.dir();
        folder.remove_partial_files();
        if folder::ended(dir).is_some() {
            let damage = Damage::find(dir)?;
            self.keep_edits(dir, &damage)?;
            self.warn_of_damage(dir, damage.names(), "computed again from t = 0");
            folder.remove_checkpoints()?;
        }
        let checkpoints = Checkpoints::of(&folder)?;
        let saved = checkpoints.load(self.hooks)?;
        let store = Store::Folder(folder);
        match saved {
            Some(saved) => self.go_on_from(saved, &checkpoints, setup, &store),
            None => course::start(self, setup, &store, None),
        }
    }

    /// Goes on with the search or the run that a checkpoint of the folder holds.
    fn go_on_from(
        &self,
        saved: Saved,
        checkpoints: &Checkpoints,
        case: &Setup,
        store: &Store,
    ) -> Result<Outcome, RunError> {
        let unusable = |problem: String| checkpoints.unusable(problem);
        if let Some(search) = Search::restore(case, &saved.checkpoint).map_err(unusable)? {
            return search.run(self, store);
        }
        let (Store::Folder(folder), Some(position)) = (store, &saved.position) else {
            return Err(unusable("it does not say how far the results had come".into()));
        };
        let earlier = Job::earlier(&saved.checkpoint).map_err(unusable)?;
        let revised = (!earlier.revision.is_empty()).then(|| earlier.revision.apply(case)).transpose()?;
        let setup = revised.as_ref().unwrap_or(case);
        let job = Job::restore(setup, &saved.checkpoint, |solver| Job::new(setup, solver, earlier))
            .map_err(unusable)?;
        let recorder = FolderRecorder::reopen(
            setup,
            folder,
            self.checkpoint_every,
            checkpoints.clone(),
            position,
            &job.solver,
        );
        let (recorder, mended) = recorder.map_err(|error| match error {
            ResultsError::Damaged { .. } => checkpoints.unusable(error),
            _ => error.into(),
        })?;
        self.warn_of_damage(folder.dir(), &mended, "written again");
        tracing::info!(target: LOG, time = job.solver.time(), "resumed");
        let ended = stepping::finish(self, setup, store, job, Box::new(recorder))?;
        course::settle(self, setup, store, ended)
    }
}

fn in_folder(dir: &Path, summary: Summary) -> Outcome {
    Outcome { summary, kept: Kept::Folder(dir.to_owned()) }
}
