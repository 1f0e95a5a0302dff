//! Named columns of numbers from CSV text, whatever separates its cells and stands above its header.

use csv::{ReaderBuilder, StringRecord, Trim};

use super::number::{self, Notation};
use crate::text::{ContentError, excerpt};

/// Commas come late because they may be decimal marks.
const SEPARATORS: [u8; 5] = *b";\t|, ";
/// How far down the header may be.
const HEADER_ROWS: usize = 200;

struct Row {
    cells: StringRecord,
    line: usize,
}

impl Row {
    /// The number of cells up to the last that is not empty.
    fn width(&self) -> usize {
        self.cells.len() - self.cells.iter().rev().take_while(|cell| cell.is_empty()).count()
    }

    fn is_comment(&self) -> bool {
        let first = self.cells.get(0).unwrap_or_default();
        first.starts_with("```") || first.strip_prefix('#').is_some_and(|rest| !is_spreadsheet_error(rest))
    }

    fn error(&self, problem: String) -> ContentError {
        ContentError { line: Some(self.line), problem }
    }
}

/// What follows the sign in `#N/A`, `#DIV/0!` or `####`.
fn is_spreadsheet_error(rest: &str) -> bool {
    rest.starts_with(|c: char| c.is_uppercase() || c == '#')
        && !rest.contains(|c: char| c.is_lowercase() || c.is_whitespace())
}

/// The rows that are not blank. With a space as the separator, any run of blanks separates.
fn rows(text: &str, separator: u8) -> Box<dyn Iterator<Item = Row> + '_> {
    let has_text = |row: &Row| row.width() > 0;
    if separator == b' ' {
        let split = |(line, text): (usize, &str)| Row { cells: text.split_whitespace().collect(), line };
        return Box::new((1..).zip(text.lines()).map(split).filter(has_text));
    }
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).trim(Trim::All).delimiter(separator);
    // Splitting valid text at ASCII characters into rows of any length cannot fail.
    let records = builder.from_reader(text.as_bytes()).into_records().flatten();
    let locate = |cells: StringRecord| {
        // A record's position is before the blank lines that precede it.
        let line = cells.position().map_or(1, |start| {
            let blank = text.as_bytes()[start.byte() as usize..].iter().take_while(|&&byte| byte == b'\n');
            start.line() as usize + blank.count()
        });
        Row { cells, line }
    };
    Box::new(records.map(locate).filter(has_text))
}

/// Whether a header cell such as `# X (m)` names the column `name`.
fn names(cell: &str, name: &str) -> bool {
    let cell = cell.trim_start_matches('#').trim().trim_matches('"').to_lowercase();
    let bare = cell.split(['(', '[']).next().unwrap_or_default().trim();
    let name = name.trim().to_lowercase();
    cell == name || bare == name || (name == "t" && bare == "time")
}

/// Where the wanted columns are.
struct Header<const N: usize> {
    columns: [usize; N],
    width: usize,
    /// Zero if the file has no header.
    line: usize,
}

fn as_header<const N: usize>(
    row: &Row,
    wanted: [&str; N],
    separator: u8,
) -> Result<Option<Header<N>>, ContentError> {
    // Among blanks, a comment sign and a unit stand alone but head no column.
    let heads_column = |cell: &&str| separator != b' ' || !(*cell == "#" || cell.starts_with(['(', '[']));
    let cells: Vec<&str> = row.cells.iter().take(row.width()).filter(heads_column).collect();
    let matches = wanted.map(|name| (0..cells.len()).filter(|&i| names(cells[i], name)).collect::<Vec<_>>());
    if matches.iter().any(Vec::is_empty) {
        return Ok(None);
    }
    let mut columns = [0; N];
    for (k, found) in matches.iter().enumerate() {
        let exact: Vec<usize> = found.iter().copied().filter(|&i| cells[i] == wanted[k]).collect();
        let (([only], _) | (_, [only])) = (&found[..], &exact[..]) else {
            return Err(row.error(format!("several columns are called '{}'; rename all but one", wanted[k])));
        };
        columns[k] = *only;
    }
    Ok(Some(Header { columns, width: cells.len(), line: row.line }))
}

fn find_header<const N: usize>(text: &str, wanted: [&str; N]) -> Result<(u8, Header<N>), ContentError> {
    let is_data = |row: &Row| row.cells.iter().any(|cell| number::parse(cell).is_some());
    for separator in SEPARATORS {
        // A title may mention the names too, so the header is the last match above the numbers.
        let mut header = None;
        for row in rows(text, separator).take(HEADER_ROWS) {
            match as_header(&row, wanted, separator)? {
                Some(found) => header = Some(found),
                None if header.is_some() && is_data(&row) => break,
                None => {}
            }
        }
        if let Some(header) = header {
            return Ok((separator, header));
        }
    }
    for separator in SEPARATORS {
        let first = rows(text, separator).find(|row| !row.is_comment());
        let is_bare =
            |row: Row| row.width() == N && row.cells.iter().take(N).all(|c| number::parse(c).is_some());
        if first.is_some_and(is_bare) {
            return Ok((separator, Header { columns: std::array::from_fn(|i| i), width: N, line: 0 }));
        }
    }
    let Some(first) = text.lines().find(|line| !line.trim().is_empty()) else {
        return Err(ContentError::new("the file is empty"));
    };
    Err(ContentError::new(format!(
        "no header row has the columns {}, and the file starts with '{}'; name the columns so, or choose \
         the values with column = \"NAME\" beside file",
        wanted.join(", "),
        excerpt(first)
    )))
}

/// The numbers in the columns `wanted`, row by row. A file of just those columns needs no header.
pub(super) fn read<const N: usize>(text: &str, wanted: [&str; N]) -> Result<Vec<[f64; N]>, ContentError> {
    let (separator, header) = find_header(text, wanted)?;
    let mut notation = Notation::default();
    let mut table = Vec::new();
    let below = rows(text, separator).filter(|row| row.line > header.line && !row.is_comment());
    for (index, row) in below.enumerate() {
        let cells = header.columns.map(|column| row.cells.get(column).unwrap_or_default());
        let is_unit =
            |cell: &&str| !cell.contains(|c: char| c.is_numeric()) || cell.contains(['/', '^', '[']);
        if index == 0 && cells.iter().all(is_unit) {
            continue;
        }
        if row.width() > header.width {
            return Err(row.error(format!(
                "the row has {} cells, not {}; if its numbers contain commas, put semicolons between cells, \
                 and leave out thousands separators",
                row.width(),
                header.width
            )));
        }
        let mut numbers = [0.0; N];
        for k in 0..N {
            let number = notation.read(cells[k]);
            numbers[k] = number.map_err(|problem| row.error(format!("column {}: {problem}", wanted[k])))?;
        }
        table.push(numbers);
    }
    notation.confirm(separator).map_err(ContentError::new)?;
    if table.is_empty() {
        return Err(ContentError::new("there are no rows of numbers below the header"));
    }
    Ok(table)
}
