//! Decoding text as editors and spreadsheets save it, and saying what is wrong with it.

/// What is wrong with the contents of a file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{problem}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
#[non_exhaustive]
pub struct ContentError {
    /// The line, counted from 1, if one line is to blame.
    pub line: Option<usize>,
    /// The cause and, where there is one, the fix.
    pub problem: String,
}

impl ContentError {
    #[doc(hidden)]
    pub fn new(problem: impl Into<String>) -> Self {
        Self { line: None, problem: problem.into() }
    }

    #[doc(hidden)]
    pub fn on_line(line: usize, problem: impl Into<String>) -> Self {
        Self { line: Some(line), problem: problem.into() }
    }

    /// An error on the line that holds byte `offset` of `text`.
    #[doc(hidden)]
    pub fn at(text: &[u8], offset: usize, problem: impl Into<String>) -> Self {
        Self { line: Some(line_of(text, offset)), problem: problem.into() }
    }
}

/// The line, counted from 1, that holds byte `offset` of `text`.
pub fn line_of(text: &[u8], offset: usize) -> usize {
    1 + text.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}

/// Decodes UTF-8 or UTF-16, drops a byte-order mark, and ends every line with `\n`.
///
/// A legacy code page cannot be recognised, so its letters become U+FFFD. That is harmless in a comment
/// or a title, and the parsers refuse it wherever it would matter.
pub fn decode(bytes: &[u8]) -> Result<String, ContentError> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, rest) = bytes.as_chunks();
        if !rest.is_empty() {
            return Err(ContentError::new("this UTF-16 file ends in the middle of a character"));
        }
        let units = pairs.iter().map(|&pair| unit(pair));
        Ok(char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect::<String>())
    };
    let text = match bytes {
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return Err(ContentError::new("this is a workbook or an archive; save it as plain text or CSV"));
        }
        [0x1F, 0x8B, ..] => return Err(ContentError::new("this file is compressed; unpack it with gunzip")),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(u16::from_be_bytes)?,
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    if text.contains('\0') {
        return Err(ContentError::new("this is not a text file; save it as UTF-8"));
    }
    Ok(text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n"))
}

/// The start of a user's text, without control characters, fit to print in a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 100;
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let start: String = text.chars().take(LONGEST).map(printable).collect();
    if text.chars().nth(LONGEST).is_some() { start + "..." } else { start }
}
