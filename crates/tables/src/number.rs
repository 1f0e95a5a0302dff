//! Numbers with a decimal point or a decimal comma, and with the exponents of Fortran.

use undular_input::excerpt;

const MARKS: [char; 2] = ['.', ','];

/// Reads the numbers of one file, and knows enough of them to tell whether they are read as meant.
pub(super) struct Notation {
    /// The decimal mark of most numbers, and one that has it.
    mark: Option<(char, String)>,
    /// Whether some number showed that the mark is no thousands separator.
    is_certain: bool,
    has_semicolons: bool,
}

impl Notation {
    /// From some of the cells, and whether semicolons separate them.
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>, has_semicolons: bool) -> Self {
        let numbers: Vec<&str> = cells.filter(|cell| parse(cell).is_some()).collect();
        let [points, commas] = MARKS.map(|mark| numbers.iter().filter(|cell| cell.contains(mark)).count());
        let mark = if commas > points { ',' } else { '.' };
        let example = numbers.iter().find(|cell| cell.contains(mark));
        Self { mark: example.map(|cell| (mark, excerpt(cell))), is_certain: false, has_semicolons }
    }

    pub fn read(&mut self, cell: &str) -> Result<f64, String> {
        let shown = || excerpt(cell);
        if cell.is_empty() {
            return Err("the cell is empty; fill it in or remove the row".into());
        }
        let Some(number) = parse(cell) else {
            let is_grouped =
                cell.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || "+-.,'’".contains(c));
            let fix = if is_grouped {
                "write it without thousands separators"
            } else {
                "correct or remove the row"
            };
            return Err(format!("'{}' is not a finite number; {fix}", shown()));
        };
        if let Some(mark) = cell.chars().find(|c| MARKS.contains(c)) {
            let (usual, example) = self.mark.get_or_insert_with(|| (mark, shown()));
            if mark != *usual {
                return Err(format!(
                    "'{}' and '{example}' have different decimal marks; use one kind, and no thousands separators",
                    shown()
                ));
            }
            self.is_certain = self.is_certain || !could_be_thousands(cell, mark);
        }
        Ok(number)
    }

    /// The doubt about a file in which every mark so far might separate thousands. A point can only do so
    /// in the countries whose spreadsheets put semicolons between cells.
    pub fn doubt(&self) -> Option<String> {
        let (mark, example) = self.mark.as_ref()?;
        (!self.is_certain && (*mark == ',' || self.has_semicolons)).then(|| {
            format!(
                "in '{example}' the '{mark}' could be a decimal mark or a thousands separator; save the file \
                 with commas between cells, decimal points and no thousands separators"
            )
        })
    }
}

pub(super) fn has_mark(cell: &str) -> bool {
    cell.contains(MARKS)
}

pub(super) fn parse(cell: &str) -> Option<f64> {
    let number = cell.parse().ok().or_else(|| respelled(cell).parse().ok());
    // Adding zero turns −0 into 0, so that equal positions sort together.
    number.filter(|number: &f64| number.is_finite()).map(|number| number + 0.0)
}

fn respelled(cell: &str) -> String {
    let plain = |c: char| match c {
        ',' => '.',
        '−' => '-',
        'D' | 'd' | 'Q' | 'q' => 'e',
        _ => c,
    };
    let mut text: String = cell.chars().map(plain).collect();
    // Fortran drops the letter to make room for a third digit, as in 0.15-103.
    if let Some(sign) = text.rfind(['+', '-'])
        && text.len() == sign + 4
        && text[..sign].contains('.')
        && text[..sign].ends_with(|c: char| c.is_ascii_digit())
    {
        text.insert(sign, 'e');
    }
    text
}

fn could_be_thousands(cell: &str, mark: char) -> bool {
    cell.trim_start_matches(['+', '-', '−']).split_once(mark).is_some_and(|(before, after)| {
        (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && after.bytes().all(|byte| byte.is_ascii_digit())
    })
}
