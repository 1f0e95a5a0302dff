//! Which numbers of a table are wanted, and what is done to them.

use super::spline::Interpolation;
use super::timestamp::{DateOrder, Timestamp};

/// How to read a table: the keys that stand beside `file` in a case.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// The column of the values.
    pub(crate) column: Column,
    /// Whether `column` is only the field's name, since the case gives none.
    pub(crate) is_default_column: bool,
    /// The columns that together give a record's time. If there are none, they are looked for.
    pub(crate) time: Vec<Column>,
    /// The columns of x, y and z.
    pub(crate) axes: [Option<Column>; 3],
    pub(crate) start: Option<Start>,
    pub(crate) date_order: Option<DateOrder>,
    /// `t = time_scale × (time − start)`
    pub(crate) time_scale: f64,
    /// `value = scale × cell + offset`
    pub(crate) scale: f64,
    pub(crate) offset: f64,
    /// The cells that mark a gap. An empty list says that every number is meant.
    pub(crate) missing: Option<Vec<String>>,
    pub(crate) interpolation: Interpolation,
}

/// A column of a table.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Column {
    Named(String),
    /// Counted from 1.
    Numbered(usize),
}

/// The time of a record that is t = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Start {
    /// The earliest.
    First,
    Number(f64),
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
