//! Numbers with a decimal point or a decimal comma.

use crate::text::excerpt;

/// Reads the numbers of one file, and remembers enough to tell whether they were read as meant.
#[derive(Default)]
pub(super) struct Notation {
    /// The decimal mark, and the first number that had it.
    mark: Option<(char, String)>,
    /// Whether some number showed that the mark is no thousands separator.
    certain: bool,
}

impl Notation {
    pub fn read(&mut self, cell: &str) -> Result<f64, String> {
        let shown = || excerpt(cell);
        if cell.is_empty() {
            return Err("the cell is empty; fill it in or remove the row".into());
        }
        let Some(number) = parse(cell) else {
            let grouped =
                cell.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || "+-.,'".contains(c));
            let fix =
                if grouped { "write it without thousands separators" } else { "correct or remove the row" };
            return Err(format!("'{}' is not a finite number; {fix}", shown()));
        };
        if let Some(mark) = cell.chars().find(|c| ['.', ','].contains(c)) {
            let (usual, example) = self.mark.get_or_insert_with(|| (mark, shown()));
            if mark != *usual {
                return Err(format!(
                    "'{}' and the earlier '{example}' have different decimal marks; use one kind, and no \
                     thousands separators",
                    shown()
                ));
            }
            self.certain |= !could_be_thousands(cell, mark);
        }
        Ok(number)
    }

    /// Refuses a file in which every mark might separate thousands. A point can only do so in the
    /// countries whose spreadsheets put semicolons between cells.
    pub fn confirm(&self, separator: u8) -> Result<(), String> {
        match &self.mark {
            Some((mark, example)) if !self.certain && (*mark == ',' || separator == b';') => Err(format!(
                "in '{example}' the '{mark}' could be a decimal mark or a thousands separator; save the file \
                 with commas between cells, decimal points and no thousands separators"
            )),
            _ => Ok(()),
        }
    }
}

pub(super) fn parse(cell: &str) -> Option<f64> {
    let number = cell.parse().or_else(|_| cell.replace(',', ".").replace('−', "-").parse());
    // Adding zero turns −0 into 0, so that equal positions sort together.
    number.ok().filter(|number: &f64| number.is_finite()).map(|number| number + 0.0)
}

fn could_be_thousands(cell: &str, mark: char) -> bool {
    cell.trim_start_matches(['+', '-', '−']).split_once(mark).is_some_and(|(before, after)| {
        (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && after.bytes().all(|byte| byte.is_ascii_digit())
    })
}
