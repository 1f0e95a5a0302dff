//! Numbers and lines from a Gmsh file, which is text with binary sections or text throughout.

use undular_input::{ContentError, excerpt};

use std::str::FromStr;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    Binary { big_endian: bool, size_bytes: usize },
}

pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    offset: usize,
    pub encoding: Encoding,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, offset: 0, encoding: Encoding::Text }
    }

    pub fn error(&self, problem: impl Into<String>) -> ContentError {
        match self.encoding {
            Encoding::Text => ContentError::at(self.bytes, self.offset, problem),
            Encoding::Binary { .. } => ContentError::new(format!("byte {}: {}", self.offset, problem.into())),
        }
    }

    fn cut_short(&self) -> ContentError {
        self.error("the file ends early; it may not have been copied whole")
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.offset..]
    }

    fn take_while(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().take_while(|byte| wanted(byte)).count();
        self.offset += length;
        &rest[..length]
    }

    /// The next run of characters without a space; empty at the end of the file.
    pub fn word(&mut self) -> &'a [u8] {
        self.take_while(u8::is_ascii_whitespace);
        self.take_while(|byte| !byte.is_ascii_whitespace())
    }

    /// Whether the next word starts with these characters. It is not passed.
    pub fn next_is(&mut self, start: &[u8]) -> bool {
        self.take_while(u8::is_ascii_whitespace);
        self.rest().starts_with(start)
    }

    /// Passes the end of this line and no further, since binary data may start with a space's code.
    pub fn rest_of_line(&mut self) -> &'a [u8] {
        let line = self.take_while(|&byte| byte != b'\n');
        self.offset = (self.offset + 1).min(self.bytes.len());
        line.trim_ascii()
    }

    /// A number that is written as text in every encoding.
    pub fn spelled<T: FromStr>(&mut self) -> Result<T, ContentError> {
        let word = self.word();
        if word.is_empty() {
            return Err(self.cut_short());
        }
        str::from_utf8(word).ok().and_then(|word| word.parse().ok()).ok_or_else(|| {
            self.error(format!(
                "'{}' is not the number expected here",
                excerpt(&String::from_utf8_lossy(word))
            ))
        })
    }

    /// The next `N` bytes, least significant first.
    pub fn raw<const N: usize>(&mut self) -> Result<[u8; N], ContentError> {
        let mut bytes = *self.rest().first_chunk().ok_or_else(|| self.cut_short())?;
        self.offset += N;
        if let Encoding::Binary { big_endian: true, .. } = self.encoding {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub fn int(&mut self) -> Result<i32, ContentError> {
        if self.encoding == Encoding::Text { self.spelled() } else { self.raw().map(i32::from_le_bytes) }
    }

    pub fn float(&mut self) -> Result<f64, ContentError> {
        if self.encoding == Encoding::Text { self.spelled() } else { self.raw().map(f64::from_le_bytes) }
    }

    pub fn point(&mut self) -> Result<[f64; 3], ContentError> {
        Ok([self.float()?, self.float()?, self.float()?])
    }

    pub fn skip_floats(&mut self, count: i32) -> Result<(), ContentError> {
        (0..count).try_for_each(|_| self.float().map(drop))
    }

    /// A tag or a count.
    pub fn size(&mut self) -> Result<u64, ContentError> {
        match self.encoding {
            Encoding::Text => self.spelled(),
            Encoding::Binary { size_bytes: 4, .. } => self.raw().map(|b| u32::from_le_bytes(b).into()),
            Encoding::Binary { .. } => self.raw().map(u64::from_le_bytes),
        }
    }

    /// Checks that a section held as much as it said.
    pub fn end_section(&mut self, name: &str) -> Result<(), ContentError> {
        match self.word() {
            [] => Err(self.cut_short()),
            word if word.strip_prefix(b"$End") == Some(name.as_bytes()) => Ok(()),
            _ => Err(self.error(format!("${name} holds more than its count says"))),
        }
    }

    pub fn skip_section(&mut self, name: &str) -> Result<(), ContentError> {
        let end = format!("$End{name}");
        while self.rest_of_line() != end.as_bytes() {
            if self.rest().is_empty() {
                return Err(self.cut_short());
            }
        }
        Ok(())
    }
}
