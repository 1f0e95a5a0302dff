//! The cells that stand for a value that was not measured.

use super::limiter::extremes;
use super::number;
use super::selection::Selection;

/// Marks of a gap that need not be declared, in lower case. `mm` is that of the National Data Buoy Center.
const USUAL_MARKS: [&str; 13] =
    ["", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "missing", "mm", "-", "--", "---"];
/// The fill values of 32-bit rasters and of netCDF are above this.
pub(super) const HUGE: f64 = 1e20;
/// A fill value lies further from the other values than this many times their spread. A wave height of 99
/// among heights of up to 15 just does.
const ISOLATION: f64 = 5.0;
/// Among constant values, as in a typed step, a fill value must also be this many times rarer than they.
const RARITY: usize = 4;

/// The value in a row or in a cell of a raster.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Number(f64),
    Gap,
    /// A gap that the case does not declare, with the number that marks it.
    Fill(f64),
    /// Something else, and what is wrong with it.
    Fault(Box<str>),
}

impl Value {
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }
}

/// The cells that mark a gap.
pub(super) struct Marks {
    texts: Vec<String>,
    numbers: Vec<f64>,
}

impl Marks {
    pub const NONE: Self = Self { texts: Vec::new(), numbers: Vec::new() };

    /// The usual marks, and those that are `declared`.
    pub fn new<'a>(declared: impl IntoIterator<Item = &'a String>) -> Self {
        let texts: Vec<String> = declared.into_iter().cloned().chain(USUAL_MARKS.map(String::from)).collect();
        Self { numbers: texts.iter().filter_map(|text| number::parse(text)).collect(), texts }
    }

    pub fn contain(&self, cell: &str) -> bool {
        match number::parse(cell) {
            Some(number) => self.numbers.contains(&number),
            None => self.texts.iter().any(|text| text.eq_ignore_ascii_case(cell)),
        }
    }
}

/// 99, −999, 9999.9 and the like, the ends of 16 bits, and huge numbers.
fn looks_like_fill(number: f64) -> bool {
    let size = number.abs();
    let is_below_a_power_of_ten = || (2..=12).any(|exponent| size.floor() + 1.0 == 10_f64.powi(exponent));
    size >= 99.0
        && (size >= HUGE
            || [32_767.0, 32_768.0].contains(&size)
            || is_below_a_power_of_ten() && size.to_string().chars().all(|c| c == '9' || c == '.'))
}

/// Turns numbers that look like fill values, and lie far from all the others, into [`Value::Fill`].
pub(super) fn mark_fill_values(values: &mut [&mut Value], selection: &Selection) {
    if selection.missing.as_ref().is_some_and(Vec::is_empty) {
        return;
    }
    let numbers = || values.iter().filter_map(|value| value.number());
    let suspects = numbers().filter(|&number| looks_like_fill(number)).count();
    let others = numbers().count() - suspects;
    let [low, high] = extremes(numbers().filter(|&number| !looks_like_fill(number)));
    if others == 0 || low == high && RARITY * suspects > others {
        return;
    }
    for value in values {
        if let Value::Number(number) = **value
            && looks_like_fill(number)
            && (low - number).max(number - high) > ISOLATION * (high - low)
        {
            **value = Value::Fill(number);
        }
    }
}

/// A number as a case would give it.
fn spelled(number: f64) -> String {
    if number.abs() < HUGE { number.to_string() } else { format!("{number:e}") }
}

/// The warning about a fill value.
pub(super) fn fill_warning(line: usize, number: f64) -> String {
    let number = spelled(number);
    format!(
        "line {line}: {number} is far from the other values, and is taken for a gap; confirm that with \
         missing = {number} beside file, or use it as it stands with missing = []"
    )
}

/// The warning about a column that has nothing but one fill value, as that of an absent sensor does.
pub(super) fn constant_fill_warning(values: &[f64], selection: &Selection) -> Option<String> {
    let first = *values.first().filter(|&&first| looks_like_fill(first) && selection.missing.is_none())?;
    values.iter().all(|&value| value == first).then(|| {
        format!(
            "every value is {}, which often marks a gap; if it is meant, add missing = [] beside file",
            spelled(first)
        )
    })
}

/// "1 gap was bridged", or the plural.
pub(super) fn bridged(count: usize) -> String {
    if count == 1 { "1 gap was bridged".into() } else { format!("{count} gaps were bridged") }
}
