//! Folders that the releases wrote open whole, can be drawn, and are finished with the right answer.
//!
//! They are kept in the repository, since building a release's program would take minutes.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use undular_io::results::{Frame, Reader, Status, Step, Summary};

use super::Report;
use super::list::{RELEASES, Search, Stored};
use super::program::Program;
use crate::cargo::root;

pub fn check(binary: &Path, report: Report<'_>) -> Result<()> {
    for release in &RELEASES {
        let program = &Program::new(binary)?;
        for (name, bytes) in files(&root().join(release.fixtures))? {
            let copy = program.path("").join(name);
            fs::create_dir_all(copy.parent().context("a file has a folder")?)?;
            fs::write(copy, bytes)?;
        }
        for run in release.finished {
            report(release, &format!("a finished run: {}", run.folder), finished(program, run));
        }
        for run in release.interrupted {
            report(release, &format!("an interrupted run: {}", run.folder), interrupted(program, run));
        }
        for run in release.searches {
            report(release, &format!("an interrupted search: {}", run.folder), search(program, run));
        }
        report(release, "an interrupted sweep", sweep(program, &release.sweep));
    }
    Ok(())
}

/// Finishes the work in a folder. All that is stored is sound, so no damage may be reported.
fn resume(program: &Program, folder: &str) -> Result<()> {
    let said = program.run(&["resume", folder])?;
    ensure!(!said.contains("damaged"), "resume finds damage where there is none: {}", said.trim());
    Ok(())
}

fn finished(program: &Program, run: &Stored) -> Result<()> {
    let before = files(&program.path(run.folder))?;
    open(&program.path(run.folder))?;
    plot(program, run.folder)?;
    resume(program, run.folder)?;
    ensure_unchanged(&before, &program.path(run.folder))?;
    program.check_answer(run.folder, run.error)?;
    repeat(program, run)
}

fn interrupted(program: &Program, run: &Stored) -> Result<()> {
    let before = open(&program.path(run.folder))?;
    plot(program, run.folder)?;
    resume(program, run.folder)?;
    ensure_continued(&before, &program.path(run.folder))?;
    let summary = program.check_answer(run.folder, run.error)?;
    ensure!(summary.estimated_error.is_some(), "it ends with no estimate of its error");
    repeat(program, run)
}

/// Today's search may end on other settings than the release's, so it is held to its accuracy alone.
fn search(program: &Program, search: &Search) -> Result<()> {
    let &Search { folder, accuracy, norm } = search;
    resume(program, folder)?;
    let summary = Summary::read(&program.path(folder))?;
    ensure!(summary.status == Status::Ok, "it has the status {:?}", summary.status);
    let errors = summary.fields.values().next().and_then(|field| field.error);
    let error = errors.context("it reports no error")?.l2 / norm;
    ensure!(error <= accuracy, "its relative error is {error:.1e}, where {accuracy:e} was asked for");
    open(&program.path(folder))?;
    plot(program, folder)
}

fn sweep(program: &Program, points: &[Stored; 3]) -> Result<()> {
    let [finished, interrupted, _] = points.each_ref().map(|point| program.path(point.folder));
    let finished_before = files(&finished)?;
    let interrupted_before = open(&interrupted)?;
    resume(program, "sweep")?;
    ensure_unchanged(&finished_before, &finished)?;
    ensure_continued(&interrupted_before, &interrupted)?;
    for point in points {
        program.check_answer(point.folder, point.error)?;
        plot(program, point.folder)?;
    }
    let table = fs::read_to_string(program.path("sweep/sweep.csv"))?;
    let done = table.lines().filter(|row| row.split(',').any(|cell| cell == "ok")).count();
    ensure!(done == points.len(), "sweep.csv has {done} finished points");
    Ok(())
}

/// The stored case, which has the keys of then, is solved again from the start.
fn repeat(program: &Program, run: &Stored) -> Result<()> {
    let again = format!("{}-again", run.folder);
    program.run(&["run", &format!("{}/case.toml", run.folder), "--out", &again])?;
    program.check_answer(&again, run.error).map(drop)
}

fn plot(program: &Program, folder: &str) -> Result<()> {
    let pictures = format!("pictures/{folder}");
    program.run(&["plot", folder, "--format", "svg", "--no-animation", "--out", &pictures])?;
    for picture in ["steps.svg", "invariants.svg"] {
        ensure!(program.path(&pictures).join(picture).exists(), "plot drew no {picture}");
    }
    Ok(())
}

/// All that a folder holds of a run's past.
struct Contents {
    states: Vec<Frame>,
    history: Vec<Step>,
    /// The files in `frames/`, but for those of the last output time.
    frames: BTreeMap<PathBuf, Vec<u8>>,
    envelope: Option<Frame>,
    /// The time at which the run is to end.
    end: f64,
}

/// Reads every state and step, and holds them against the summary and the solution's CSV file.
fn open(folder: &Path) -> Result<Contents> {
    let summary = Summary::read(folder)?;
    let mut reader = Reader::open(folder)?;
    let states = (0..reader.times().len()).map(|index| reader.frame(index)).collect::<Result<Vec<_>, _>>()?;
    let history = reader.history()?;
    // The first row is the initial state.
    ensure!(
        history.len() == summary.steps + 1,
        "{} rows of history for {} steps",
        history.len(),
        summary.steps
    );
    let last = states.last().context("no state is stored")?;
    ensure!(last.time == summary.time, "the last state is of t = {}, not {}", last.time, summary.time);

    // The file has a header, the fields after the position, and its own order of the nodes.
    let text = fs::read_to_string(folder.join("solution.csv"))?;
    let cells = text.lines().skip(1).flat_map(|row| row.split(',').skip(last.dim));
    let mut written = cells.map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    let mut read = last.values.concat();
    written.sort_by(f64::total_cmp);
    read.sort_by(f64::total_cmp);
    ensure!(read == written, "the last state differs from solution.csv");

    let mut frames = files(&folder.join("frames"))?;
    let latest = frames.keys().next_back().context("no frame is stored")?.with_extension("");
    frames.retain(|name, _| name.with_extension("") != latest);
    Ok(Contents { states, history, frames, envelope: reader.envelope()?, end: reader.layout().end })
}

/// Requires a run to have reached its end with its past kept.
fn ensure_continued(before: &Contents, folder: &Path) -> Result<()> {
    let after = open(folder)?;
    ensure!(after.history.last().is_some_and(|step| step.time == before.end), "it stopped before its end");
    ensure!(after.history.starts_with(&before.history), "the stored history has changed");
    // The last state may have been stored only because the run stopped there.
    let lasting = &before.states[..before.states.len() - 1];
    ensure!(after.states.starts_with(lasting), "the stored states have changed");
    ensure_unchanged(&before.frames, &folder.join("frames"))?;
    let Some(envelope) = &before.envelope else { return Ok(()) };
    ensure_widened(envelope, &after.envelope.context("the envelope is lost")?)
}

/// Requires an envelope to hold an earlier one. They can be compared node by node only on a fixed mesh.
fn ensure_widened(before: &Frame, after: &Frame) -> Result<()> {
    let [highest, lowest] = [0, 1].map(|column| before.values[column].iter().zip(&after.values[column]));
    let holds =
        highest.into_iter().all(|(old, new)| new >= old) && lowest.into_iter().all(|(old, new)| new <= old);
    ensure!(holds || before.points != after.points, "the envelope has lost the time before the break");
    Ok(())
}

fn ensure_unchanged(before: &BTreeMap<PathBuf, Vec<u8>>, folder: &Path) -> Result<()> {
    let after = files(folder)?;
    for (name, bytes) in before {
        ensure!(after.get(name) == Some(bytes), "the stored file {} has changed", name.display());
    }
    Ok(())
}

/// Every file under a folder, by its path from there.
fn files(folder: &Path) -> Result<BTreeMap<PathBuf, Vec<u8>>> {
    let mut found = BTreeMap::new();
    let mut pending = vec![folder.to_owned()];
    while let Some(path) = pending.pop() {
        let unreadable = || format!("cannot read {}", path.display());
        if path.is_dir() {
            for entry in fs::read_dir(&path).with_context(unreadable)? {
                pending.push(entry?.path());
            }
        } else {
            found.insert(path.strip_prefix(folder)?.to_owned(), fs::read(&path).with_context(unreadable)?);
        }
    }
    Ok(found)
}
