//! Does the runs that are not done yet. Results are kept under a fingerprint of the binary that made them.

use std::cmp::Reverse;
use std::fs;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Instant;

use anyhow::{Context, Result};

use super::plan::{Run, fingerprint};

const TIMED_REPEATS: usize = 3;
/// Runs of this cost take many seconds, so their start is shown as well as their end.
const LONG_RUN_COST: usize = 1_000_000;

fn cores() -> usize {
    thread::available_parallelism().map_or(1, NonZero::get)
}

/// Maps the items, starting them in order, on a thread for each core.
pub fn on_all_cores<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices.map_while(|index| Some((index, work(items.get(index)?)))).collect::<Vec<_>>()
    };
    let mut results: Vec<(usize, R)> = thread::scope(|scope| {
        let workers: Vec<_> = (0..cores()).map(|_| scope.spawn(worker)).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("a worker panicked")).collect()
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

/// One binary's runs, beside a copy of it that no rebuild can change half way.
pub struct Store {
    dir: PathBuf,
    binary: PathBuf,
}

impl Store {
    /// Removes the runs of any other binary.
    pub fn open(root: &Path, original: &Path) -> Result<Self> {
        let bytes = fs::read(original).with_context(|| format!("cannot read {}", original.display()))?;
        let dir = root.join(fingerprint(&bytes));
        let binary = dir.join("undular").with_extension(std::env::consts::EXE_EXTENSION);
        let prepare = || -> std::io::Result<()> {
            fs::create_dir_all(&dir)?;
            for entry in fs::read_dir(root)? {
                let other = entry?.path();
                let name = other.file_name().unwrap_or_default().to_string_lossy();
                if other != dir && name.len() == 16 && name.bytes().all(|byte| byte.is_ascii_hexdigit()) {
                    fs::remove_dir_all(&other)?;
                }
            }
            if fs::read(&binary).ok().as_ref() != Some(&bytes) {
                fs::write(&binary, &bytes)?;
            }
            fs::set_permissions(&binary, fs::metadata(original)?.permissions())
        };
        prepare().with_context(|| format!("cannot prepare {}", root.display()))?;
        Ok(Self { dir, binary })
    }

    pub fn dir(&self) -> &Path {
        &self.dir
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.binary);
        // A loaded plugin is code that the fingerprint does not cover.
        command.env_remove("UNDULAR_PLUGIN_PATH").stdin(Stdio::null());
        command
    }

    pub fn version(&self) -> Result<String> {
        let output = self.command().arg("--version").output().context("cannot start undular")?;
        Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    }

    /// A run that fails is reported here, and makes its section miss.
    pub fn complete(&self, runs: &[Run]) -> Result<()> {
        let mut pending: Vec<&Run> = runs.iter().filter(|run| run.summary().is_err()).collect();
        pending.sort_by_key(|run| Reverse(run.case.cost));
        let done = AtomicUsize::new(runs.len() - pending.len());
        eprintln!("{} runs, of which {} are done already", runs.len(), runs.len() - pending.len());
        let execute = |run: &Run, threads: usize| -> Result<()> {
            if run.case.cost >= LONG_RUN_COST {
                eprintln!("{:19}  {}", "starting", run.case);
            }
            let start = Instant::now();
            let complaint = if run.case.is_timed { self.time(run) } else { self.execute(run, threads) }?;
            let (count, seconds) = (done.fetch_add(1, Ordering::Relaxed) + 1, start.elapsed().as_secs_f64());
            eprintln!("[{count:3}/{}] {seconds:6.1} s  {}{complaint}", runs.len(), run.case);
            Ok(())
        };
        let (timed, untimed): (Vec<&Run>, Vec<&Run>) = pending.into_iter().partition(|run| run.case.is_timed);
        // A run that would keep one core busy long after the others may use them all.
        let share = untimed.iter().map(|run| run.case.cost).sum::<usize>() / cores();
        let threads = |run: &Run| if run.case.cost > share { cores() } else { 1 };
        on_all_cores(&untimed, |run| execute(run, threads(run))).into_iter().collect::<Result<()>>()?;
        timed.into_iter().try_for_each(|run| execute(run, 1))
    }

    /// As [`Store::execute`], several times, keeping the summary of the fastest: runs of milliseconds
    /// are easily disturbed.
    fn time(&self, run: &Run) -> Result<String> {
        let mut summaries = Vec::new();
        for _ in 0..TIMED_REPEATS {
            let complaint = self.execute(run, 1)?;
            let Ok(summary) = run.summary() else { return Ok(complaint) };
            summaries.push(summary);
        }
        summaries.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        summaries[0].write(&run.dir)?;
        Ok(String::new())
    }

    /// Returns what undular said if it failed, and else nothing.
    fn execute(&self, run: &Run, threads: usize) -> Result<String> {
        let command = |name: &str| {
            let mut command = self.command();
            command.arg(name).env("RAYON_NUM_THREADS", threads.to_string());
            command
        };
        if run.dir.exists()
            && !run.case.is_timed
            && command("resume").arg(&run.dir).output()?.status.success()
        {
            return Ok(String::new());
        }
        let settings = run.case.settings.iter().flat_map(|setting| ["--set", setting]);
        let output = command("run")
            .args([run.case.example, "--force", "--out"])
            .arg(&run.dir)
            .args(settings)
            .output()
            .context("cannot start undular")?;
        let said = String::from_utf8_lossy(&output.stderr);
        Ok(if output.status.success() {
            String::new()
        } else {
            format!("\n    {}: {}", output.status, said.trim())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_of_another_binary_are_never_found() {
        let scratch = tempfile::tempdir().unwrap();
        let (root, binary) = (scratch.path().join("runs"), scratch.path().join("undular"));
        let result = |code: &str| {
            fs::write(&binary, code).unwrap();
            Store::open(&root, &binary).unwrap().dir().join("result")
        };
        fs::write(result("old"), "").unwrap();
        fs::write(root.join("notes.txt"), "").unwrap();
        assert!(result("old").exists());
        assert!(!result("new").exists());
        assert!(root.join("notes.txt").exists());
    }
}
