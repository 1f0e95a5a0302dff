//! Spots a library that was copied only in part. The system would map it and crash on the missing pages.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Judges 64-bit little-endian ELF files, whose section table is at the end. Others pass.
pub(crate) fn check_complete(path: &Path) -> Result<(), String> {
    let mut file = File::open(path).map_err(|error| error.to_string())?;
    let mut header = [0; 64];
    if file.read_exact(&mut header).is_err() || !header.starts_with(b"\x7fELF\x02\x01") {
        return Ok(());
    }
    let number =
        |at: usize, len: usize| header[at..at + len].iter().rfold(0, |n, &byte| n << 8 | u64::from(byte));
    let (offset, entry_size, entries) = (number(0x28, 8), number(0x3a, 2), number(0x3c, 2));
    let (needed, length) =
        (offset.saturating_add(entry_size * entries), file.metadata().map_or(u64::MAX, |m| m.len()));
    if length < needed {
        return Err(format!("the file is cut short, at {length} of {needed} bytes; copy or build it again"));
    }
    Ok(())
}
