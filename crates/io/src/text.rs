//! Reading input files, and decoding text as editors and spreadsheets save it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::atomic::FileError;

pub(crate) use undular_input::internal::{decode, line_of};
pub use undular_input::{ContentError, excerpt};

/// The bytes of a file or pipe, unless there are more than `limit`.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>, FileError> {
    let too_large = || io::Error::other(format!("it is larger than the limit of {} MiB", limit >> 20));
    let contents = File::open(path).and_then(|file| {
        let size = file.metadata()?.len();
        if size > limit {
            return Err(too_large());
        }
        let mut bytes = Vec::with_capacity(size as usize);
        // A pipe or a device does not say how long it is.
        file.take(limit + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
    });
    contents.map_err(FileError::during("read", path))
}
