//! Which numbers of a table are wanted, and what is done to them.

use super::spline::Interpolation;
use super::timestamp::{DateOrder, Timestamp};

/// How to read a table: the keys that stand beside `file` in a case.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// The column of the values.
    #[doc(hidden)]
    pub column: Column,
    /// Whether `column` is only the field's name, since the case gives none.
    #[doc(hidden)]
    pub is_default_column: bool,
    /// The columns that together give a record's time. If there are none, they are looked for.
    #[doc(hidden)]
    pub time: Vec<Column>,
    /// The columns of x, y and z.
    #[doc(hidden)]
    pub axes: [Option<Column>; 3],
    #[doc(hidden)]
    pub start: Option<Start>,
    #[doc(hidden)]
    pub date_order: Option<DateOrder>,
    /// `t = time_scale × (time − start)`
    #[doc(hidden)]
    pub time_scale: f64,
    /// `value = scale × cell + offset`
    #[doc(hidden)]
    pub scale: f64,
    #[doc(hidden)]
    pub offset: f64,
    /// The cells that mark a gap. An empty list says that every number is meant.
    #[doc(hidden)]
    pub missing: Option<Vec<String>>,
    #[doc(hidden)]
    pub interpolation: Interpolation,
}

/// A column of a table.
#[derive(Clone, Debug, PartialEq)]
pub enum Column {
    /// By its heading.
    Named(String),
    /// Counted from 1.
    Numbered(usize),
}

/// The time of a record that is t = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    /// The earliest.
    First,
    /// In the record's own unit.
    Number(f64),
    /// A date or a time of day.
    Timestamp(Timestamp),
}

impl Selection {
    /// The column that has a field's name, as it stands.
    pub fn of_field(name: &str) -> Self {
        Self {
            column: Column::Named(name.to_owned()),
            is_default_column: true,
            time: Vec::new(),
            axes: [None, None, None],
            start: None,
            date_order: None,
            time_scale: 1.0,
            scale: 1.0,
            offset: 0.0,
            missing: None,
            interpolation: Interpolation::Cubic,
        }
    }

    pub(super) fn convert(&self, cell: f64) -> f64 {
        self.scale * cell + self.offset
    }
}
