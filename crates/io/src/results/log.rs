//! A file that grows by whole records.

use std::fs::{File, OpenOptions};
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::ResultsError;
use crate::atomic::FileError;

const BUFFER_BYTES: usize = 1 << 16;

#[derive(Debug)]
pub struct Log {
    path: PathBuf,
    file: File,
    written: u64,
    pending: Vec<u8>,
}

impl Log {
    /// Keeps the first `length` bytes of the file, which is made if there are none to keep.
    pub fn open(path: &Path, length: u64) -> Result<Self, ResultsError> {
        let file = OpenOptions::new().write(true).create(length == 0).truncate(false).open(path);
        let file = file.map_err(FileError::during("open", path))?;
        if file.metadata().map_err(FileError::during("read", path))?.len() < length {
            return Err(ResultsError::damaged(path, "it is shorter than it was at the checkpoint"));
        }
        file.set_len(length).map_err(FileError::during("write", path))?;
        Ok(Self { path: path.to_owned(), file, written: length, pending: Vec::new() })
    }

    pub fn length(&self) -> u64 {
        self.written + self.pending.len() as u64
    }

    /// Adds the record that `fill` appends to its argument.
    pub fn push(&mut self, fill: impl FnOnce(&mut Vec<u8>)) -> Result<(), FileError> {
        fill(&mut self.pending);
        if self.pending.len() >= BUFFER_BYTES { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<(), FileError> {
        let outcome = self.file.seek(SeekFrom::Start(self.written));
        if let Err(error) = outcome.and_then(|_| self.file.write_all(&self.pending)) {
            // A full disk takes part of a record. Take it back; readers skip it if this fails too.
            let _ = self.file.set_len(self.written);
            return Err(FileError::during("write", &self.path)(error));
        }
        self.written = self.length();
        self.pending.clear();
        Ok(())
    }

    pub fn sync(&mut self) -> Result<(), FileError> {
        self.flush()?;
        self.file.sync_data().map_err(FileError::during("write", &self.path))
    }
}
