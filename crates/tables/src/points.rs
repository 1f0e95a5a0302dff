//! A list of points, in the order of its file.

use undular_input::ContentError;
use undular_input::internal::decode;

use super::header::Header;
use super::number::Notation;
use super::table::Table;

/// The coordinates, point after point, from the columns that have the names of the `axes`. A table of bare numbers has
/// one column for each axis.
pub fn points(bytes: &[u8], axes: &[&str]) -> Result<Vec<f64>, ContentError> {
    let text = decode(bytes)?;
    let table = match (Table::new(&text), axes) {
        (Err(_), [axis]) => return single_column(&text, axis),
        (table, _) => table?,
    };
    let header = Header::new(&table, axes);
    let is_bare = header.is_absent() && header.width() == axes.len();
    let column_of = |(place, axis): (usize, &&str)| match header.named(axis)? {
        Some((column, _)) => Ok(column),
        None if is_bare => Ok(place),
        None => Err(ContentError::new(format!(
            "no column is called '{axis}'; the first line should be {}",
            axes.join(",")
        ))),
    };
    let columns: Vec<usize> = axes.iter().enumerate().map(column_of).collect::<Result<_, _>>()?;
    let cells = table.sample.iter().flat_map(|row| columns.iter().map(|&column| row.cell(column)));
    let mut notation = Notation::of(cells, table.has_semicolons());

    let mut coordinates = Vec::new();
    for below in header.body() {
        let refusal = |problem: String| ContentError::on_line(below.row.line, problem);
        if let Some(misfit) = &below.misfit {
            return Err(refusal(misfit.clone()));
        }
        for &column in &columns {
            let number = notation.read(below.row.cell(column));
            coordinates.push(
                number.map_err(|problem| refusal(format!("column {}: {problem}", header.label(column))))?,
            );
        }
    }
    notation.doubt().map_or(Ok(coordinates), |doubt| Err(ContentError::new(doubt)))
}

/// A number on each line, perhaps below the name of the axis. That is no table, which has two columns or more.
fn single_column(text: &str, axis: &str) -> Result<Vec<f64>, ContentError> {
    let lines = (1..).zip(text.lines().map(|line| line.trim().trim_matches('"')));
    let mut cells = lines.filter(|(_, cell)| !cell.is_empty() && !cell.starts_with('#')).peekable();
    cells.next_if(|(_, cell)| cell.eq_ignore_ascii_case(axis));
    let mut notation = Notation::of(cells.clone().map(|(_, cell)| cell), false);
    let read = |(line, cell)| notation.read(cell).map_err(|problem| ContentError::on_line(line, problem));
    let coordinates: Vec<f64> = cells.map(read).collect::<Result<_, _>>()?;
    if coordinates.is_empty() {
        return Err(ContentError::new("there are no points"));
    }
    notation.doubt().map_or(Ok(coordinates), |doubt| Err(ContentError::new(doubt)))
}
