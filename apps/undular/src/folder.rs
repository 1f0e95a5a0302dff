//! Output folders: choosing one, never overwriting unasked, and what makes a run's folder stand alone.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use undular_io::atomic::{self, FileError};
use undular_io::results;
use undular_setup::Setup;

use crate::console::shell_word;
use crate::error::AppError;
use crate::provenance::{self, Provenance};

pub const PROVENANCE: &str = "provenance.json";
pub const CASE: &str = "case.toml";
pub const CHECKPOINT: &str = "checkpoint.bin";
const LOCK: &str = ".lock";
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Debug, clap::Args)]
pub struct OutArgs {
    /// The folder for the results [default: a new one under results/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace the earlier results in that folder
    #[arg(long, requires = "out")]
    force: bool,
}

impl OutArgs {
    /// Refuses a folder that may not be written. `marker` is a file that only this command leaves there.
    pub fn check(&self, marker: &str) -> Result<(), AppError> {
        let Some(dir) = &self.out else { return Ok(()) };
        if !dir.join(marker).exists() {
            return require_empty(dir);
        }
        if self.force {
            return Ok(());
        }
        let is_unfinished = marker == PROVENANCE
            && dir.join(CASE).exists()
            && !results::Summary::read(dir).is_ok_and(|s| s.status != results::Status::Interrupted);
        let resume = if is_unfinished {
            format!(", or finish them with `undular resume {}`", shell_word(dir))
        } else {
            String::new()
        };
        Err(AppError::Input(format!(
            "{} already holds results; choose another --out, or replace them with --force{resume}",
            dir.display()
        )))
    }

    pub fn may_replace(&self) -> bool {
        self.force
    }

    /// Makes the folder and locks it. Without `--out` it is the first of `results/NAME`,
    /// `results/NAME-2`, ... that does not exist.
    pub fn claim(&self, name: &str, marker: &str) -> Result<Folder, AppError> {
        if let Some(dir) = &self.out {
            let folder = Folder::lock(dir)?;
            return self.check(marker).map(|()| folder);
        }
        let parent = Path::new("results");
        create(parent)?;
        let mut dir = parent.join(name);
        for number in 2.. {
            match fs::create_dir(&dir) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                    dir = parent.join(format!("{name}-{number}"))
                }
                outcome => {
                    outcome.map_err(FileError::during("create", &dir))?;
                    break;
                }
            }
        }
        Folder::lock(&dir).map(|folder| Folder { is_new: true, ..folder })
    }
}

/// Refuses a folder that holds anything but hidden files.
pub fn require_empty(dir: &Path) -> Result<(), AppError> {
    let is_visible = |entry: fs::DirEntry| !entry.file_name().to_string_lossy().starts_with('.');
    match fs::read_dir(dir).map(|entries| entries.flatten().any(is_visible)) {
        Ok(true) => Err(AppError::Input(format!(
            "{} holds other files; give --out a new or empty folder",
            dir.display()
        ))),
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(AppError::Input(format!("cannot use {} as a folder: {error}", dir.display())))
        }
        _ => Ok(()),
    }
}

fn create(dir: &Path) -> Result<(), AppError> {
    fs::create_dir_all(dir).map_err(FileError::during("create", dir)).map_err(|error| {
        match error.cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => error.into(),
            _ => AppError::Input(format!("{error}; choose another --out")),
        }
    })
}

pub fn remove(path: &Path) -> Result<(), FileError> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        outcome => outcome.map_err(FileError::during("remove", path)),
    }
}

/// Writes copies of the input files, and then the resolved case, whose paths lead to them.
pub fn write_case(dir: &Path, setup: &Setup) -> Result<(), AppError> {
    for input in &setup.inputs {
        let path = dir.join(&input.copy);
        path.parent().map_or(Ok(()), create)?;
        atomic::write(&path, |file| file.write_all(&input.bytes))?;
    }
    let version = provenance::VERSION;
    Ok(atomic::write(&dir.join(CASE), |file| {
        write!(file, "# As run by undular {version}.\n{}", setup.resolved())
    })?)
}

/// A folder that no other undular process writes to. The system drops the lock however this one ends.
pub struct Folder {
    pub dir: PathBuf,
    lock: File,
    is_new: bool,
}

impl Folder {
    fn open(dir: &Path) -> Result<Self, AppError> {
        let is_new = !dir.exists();
        create(dir)?;
        let path = dir.join(LOCK);
        let lock = File::options()
            .append(true)
            .create(true)
            .open(&path)
            .map_err(FileError::during("create", &path))?;
        Ok(Self { dir: dir.to_owned(), lock, is_new })
    }

    /// Makes the folder if need be. Some network file systems have no locks; work goes on without.
    pub fn lock(dir: &Path) -> Result<Self, AppError> {
        let folder = Self::open(dir)?;
        // A process that was killed in the middle of a write keeps its lock for a moment.
        let start = Instant::now();
        while let Err(TryLockError::WouldBlock) = folder.lock.try_lock() {
            if start.elapsed() > PATIENCE {
                return Err(AppError::Input(format!(
                    "another undular process is working in {}",
                    dir.display()
                )));
            }
            std::thread::sleep(PATIENCE / 50);
        }
        Ok(folder)
    }

    /// As [`Self::lock`], but it waits its turn.
    pub fn wait_for(dir: &Path) -> Result<Self, AppError> {
        Self::open(dir).inspect(|folder| drop(folder.lock.lock()))
    }

    /// Replaces any earlier run by the record of a new one. The case comes last: once it is there, the
    /// run can be resumed.
    pub fn begin_run(&self, setup: &Setup, provenance: &Provenance) -> Result<(), AppError> {
        self.clear()?;
        provenance::write_json(&self.dir.join(PROVENANCE), provenance)?;
        write_case(&self.dir, setup)
    }

    /// Undoes [`Self::begin_run`], and removes the folder if this process made it.
    pub fn abandon(self) -> Result<(), AppError> {
        self.clear()?;
        for name in [PROVENANCE, LOCK] {
            remove(&self.dir.join(name))?;
        }
        if self.is_new {
            // This fails, as it should, if somebody has put a file there.
            let _ = fs::remove_dir(&self.dir);
        }
        Ok(())
    }

    /// Removes a run's files but for its provenance, which marks the folder as a run's.
    fn clear(&self) -> Result<(), AppError> {
        for name in [CASE, CHECKPOINT] {
            remove(&self.dir.join(name))?;
        }
        results::clear(&self.dir)?;
        if let Ok(earlier) = provenance::read_json::<Provenance>(&self.dir.join(PROVENANCE)) {
            let copies = fs::read_dir(self.dir.join("inputs")).into_iter().flatten().flatten();
            let mut stale = copies
                .filter(|copy| earlier.checksums.has(&format!("inputs/{}", copy.file_name().display())));
            stale.try_for_each(|copy| remove(&copy.path()))?;
            let _ = fs::remove_dir(self.dir.join("inputs"));
        }
        Ok(())
    }

    /// Removes what a killed process had half written.
    pub fn sweep_partial_files(&self) {
        for entry in fs::read_dir(&self.dir).into_iter().flatten().flatten() {
            if entry
                .file_name()
                .to_str()
                .is_some_and(|name| name.starts_with('.') && name.ends_with(".partial"))
            {
                // A leftover that stays does no harm.
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}
