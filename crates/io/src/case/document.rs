//! A case as TOML, with the command line's changes, and the origin of each key.

use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use super::error::CaseError;
use crate::text::{self, ContentError, excerpt, line_of};

/// Keys that exclude each other: setting the first on the command line removes the rest.
const ALTERNATIVES: [(&str, &str, &[&str]); 6] = [
    ("wave_maker", "record", &["height", "period"]),
    ("wave_maker", "x", &["y"]),
    ("wave_maker", "y", &["x"]),
    ("output", "times", &["frames"]),
    ("output", "frames", &["times"]),
    ("domain", "file", &["x", "y", "z", "elements", "periodic", "focus_x", "focus_y", "focus_z"]),
];
/// The most parts in a dotted key. No key of a case has more than four.
const KEY_PARTS: usize = 16;

/// The text of a case and the changes made to it. It is valid TOML, but not yet a valid case.
#[derive(Clone, Debug)]
pub struct Document {
    name: String,
    text: String,
    table: Table,
    /// Each changed key, and the words on the command line that changed it.
    changes: Vec<(String, String)>,
}

impl Document {
    /// Parses a file's contents. `name` stands for the file in messages.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self, ContentError> {
        let text = text::decode(bytes)?;
        let table = text.parse().map_err(|error| syntax_error(&text, &error))?;
        Ok(Self { name: name.to_owned(), text, table, changes: Vec::new() })
    }

    /// The decoded text, without the changes.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The keys and values, with the changes.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// Sets a dotted key to a TOML value, or else to a bare string. `origin` is what the user typed.
    pub fn set(&mut self, key: &str, value: &str, origin: &str) -> Result<(), CaseError> {
        let parts =
            split_key(key).ok_or_else(|| CaseError::new(key, "this is not a key such as time.end"))?;
        let value = value.trim().parse().unwrap_or_else(|_| Value::String(value.trim().to_owned()));
        if let [table, name] = &parts[..] {
            let chosen = ALTERNATIVES.iter().filter(|entry| entry.0 == table && entry.1 == name);
            chosen.flat_map(|entry| entry.2).for_each(|other| self.remove(table, other));
        }
        let mut place = &mut self.table;
        for (depth, part) in parts.iter().enumerate() {
            if depth + 1 == parts.len() {
                place.insert(part.clone(), value);
                break;
            }
            let inner = place.entry(part).or_insert_with(|| Table::new().into());
            // A field's formula may give way to a table, as in initial.u.file; other values may not.
            if !inner.is_table() && ["initial", "boundary", "pde"].contains(&parts[0].as_str()) {
                *inner = Table::new().into();
            }
            place = inner.as_table_mut().ok_or_else(|| {
                CaseError::new(
                    key,
                    format!("{} is not a table; set it as a whole", parts[..=depth].join(".")),
                )
            })?;
        }
        self.changes.push((parts.join("."), origin.to_owned()));
        Ok(())
    }

    /// Removes a key from a table at the top level.
    pub fn remove(&mut self, table: &str, key: &str) {
        if let Some(Value::Table(table)) = self.table.get_mut(table) {
            table.remove(key);
        }
    }

    /// The message for an error: where the key came from, what is wrong, and the line itself.
    pub fn explain(&self, error: &CaseError) -> String {
        let within = |inner: &str, outer: &str| {
            inner.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let (offset, exact) =
            DeTable::parse(&self.text).map_or((None, false), |top| find(top.get_ref(), &error.key));
        // A change inside a table is to blame for the table only if the file does not have it.
        let blames = |key: &str| within(&error.key, key) || (!exact && within(key, &error.key));
        if let Some((_, origin)) = self.changes.iter().rev().find(|(key, _)| blames(key)) {
            return format!("{}: {error}", excerpt(origin));
        }
        match offset {
            Some(offset) => {
                let line = line_of(self.text.as_bytes(), offset);
                format!("{}, line {line}: {error}{}", self.name, quote(&self.text, line))
            }
            None => format!("{}: {error}", self.name),
        }
    }
}

/// The parts of a key as TOML reads it. Parts that would need quotes may go without.
fn split_key(key: &str) -> Option<Vec<String>> {
    let mut parts = Vec::new();
    if key.contains(['"', '\'']) {
        let mut value = Value::Table(format!("{key} = 0").parse().ok()?);
        while let Value::Table(table) = value {
            let (part, inner) = table.into_iter().next()?;
            parts.push(part);
            value = inner;
        }
    } else {
        parts.extend(key.split('.').map(|part| part.trim().to_owned()));
    }
    ((1..=KEY_PARTS).contains(&parts.len()) && !parts.iter().any(String::is_empty)).then_some(parts)
}

/// The offset of a dotted key and `true`, or else that of the nearest table around it and `false`.
fn find(table: &DeTable<'_>, key: &str) -> (Option<usize>, bool) {
    let mut nearest = (None, false);
    for (name, value) in table {
        let here = Some(name.span().start);
        let Some(rest) = key.strip_prefix(name.get_ref().as_ref()) else { continue };
        match (rest.strip_prefix('.'), value.get_ref()) {
            _ if rest.is_empty() => return (here, true),
            (Some(rest), DeValue::Table(inner)) => match find(inner, rest) {
                (offset, true) => return (offset, true),
                (offset, false) => nearest = (offset.or(here), false),
            },
            (Some(_), _) => nearest = (here, false),
            (None, _) => {}
        }
    }
    nearest
}

fn quote(text: &str, line: usize) -> String {
    format!("\n{line:>5} | {}", excerpt(text.lines().nth(line - 1).unwrap_or_default()))
}

fn syntax_error(text: &str, error: &toml::de::Error) -> ContentError {
    let Some(span) = error.span() else { return ContentError::new(error.message()) };
    let line = line_of(text.as_bytes(), span.start);
    let source = text.lines().nth(line - 1).unwrap_or_default();
    let code = source.split('#').next().unwrap_or_default();
    let has_decimal_comma = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
    let hint = if code.contains(['“', '”', '‘', '’']) {
        "; replace the curly quotes by straight ones"
    } else if code.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
        "; replace the no-break space by an ordinary one"
    } else if code.contains(['−', '–', '—']) {
        "; replace the dash by an ordinary minus sign"
    } else if code.trim_start().starts_with("```") {
        "; remove the code fence"
    } else if code.contains('\\') {
        "; write a Windows path in single quotes, or with forward slashes"
    } else if !code.contains(['[', '{']) && code.as_bytes().windows(3).any(has_decimal_comma) {
        "; write numbers with a decimal point"
    } else if code.contains('=') && !code.contains(['"', '\'']) && !error.message().contains("duplicate") {
        "; a number needs a digit on both sides of its point, and a formula or a name needs quotes"
    } else {
        ""
    };
    ContentError::on_line(line, format!("{}{hint}{}", error.message(), quote(text, line)))
}
