//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

/// A file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[error("cannot {action} {}: {cause}", path.display())]
#[non_exhaustive]
pub struct FileError {
    /// What was tried: "read", "write", "create".
    pub action: &'static str,
    /// The file or folder.
    pub path: PathBuf,
    /// The system's reason.
    pub cause: io::Error,
}

impl FileError {
    /// For `map_err`: `fs::read(path).map_err(FileError::during("read", path))`.
    pub fn during(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self { action, path: path.to_owned(), cause }
    }
}

/// Fills a hidden file beside `path` and then renames it, so that readers and a killed process never
/// meet half a file. On an error the old file, if any, is untouched.
pub fn write(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<(), FileError> {
    replace(path, fill, false)
}

/// As [`write`], but the contents are on the disk before the rename, so they outlast a power cut too.
pub fn write_durably(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<(), FileError> {
    replace(path, fill, true)
}

fn replace(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    durable: bool,
) -> Result<(), FileError> {
    // The process id keeps two writers of one file, such as the shards of a sweep, apart.
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let partial = path.with_file_name(format!(".{name}.{}.partial", std::process::id()));
    let outcome = File::create(&partial).and_then(|file| {
        let mut writer = BufWriter::with_capacity(1 << 16, file);
        fill(&mut writer)?;
        let file = writer.into_inner().map_err(io::IntoInnerError::into_error)?;
        if durable {
            file.sync_data()?;
        }
        drop(file);
        fs::rename(&partial, path)
    });
    if outcome.is_err() {
        // The first error is the one to report; the file may never have been made.
        let _ = fs::remove_file(&partial);
    }
    outcome.map_err(FileError::during("write", path))
}
