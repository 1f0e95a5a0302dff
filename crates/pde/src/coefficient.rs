//! Parameters that a case may let vary in space, such as the depth of the sea.

use serde::{Deserialize, Serialize};
use serde_json::Value;

/// A parameter that is a number, or a formula, a table or the mesh's z.
///
/// Give a field of your struct this type in place of `f64`, and read it with [`Point::value`](crate::Point::value),
/// [`Point::slope`](crate::Point::slope) and [`Point::curvature`](crate::Point::curvature). A map from names to this
/// type lets the case choose the names.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Coefficient(pub(crate) Kind);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a finite number")]
pub(crate) enum Kind {
    Number(f64),
    /// The host evaluates it, and passes its rows after those of the position.
    Varying {
        index: usize,
        least: f64,
        greatest: f64,
    },
}

impl From<f64> for Coefficient {
    fn from(number: f64) -> Self {
        Self(Kind::Number(number))
    }
}

impl Coefficient {
    /// The most that may vary in one equation.
    pub const MOST_VARYING: usize = 8;

    /// Its value, unless it varies.
    #[inline(always)]
    pub fn number(&self) -> Option<f64> {
        if let Kind::Number(number) = self.0 { Some(number) } else { None }
    }

    /// Its place among those that vary, which is that of its [rows](Self::rows) in a batch.
    pub fn index(&self) -> Option<usize> {
        if let Kind::Varying { index, .. } = self.0 { Some(index) } else { None }
    }

    /// Its least and its greatest value on the domain, as fine samples show them.
    pub fn range(&self) -> [f64; 2] {
        match self.0 {
            Kind::Number(number) => [number; 2],
            Kind::Varying { least, greatest, .. } => [least, greatest],
        }
    }

    /// The first of those.
    pub fn least(&self) -> f64 {
        self.range()[0]
    }

    /// What a host passes as the parameter's value if it varies. `index` counts those that do, from 0.
    pub fn varying(index: usize, [least, greatest]: [f64; 2]) -> Value {
        serde_json::to_value(Kind::Varying { index, least, greatest }).unwrap_or_default()
    }

    /// The rows that one which varies takes in a batch: its value, its slope along each axis, and its second
    /// derivatives in the order xx, xy, yy, xz, yz, zz.
    #[inline(always)]
    pub const fn rows(dim: usize) -> usize {
        1 + dim + dim * (dim + 1) / 2
    }

    /// The place among those rows of the second derivative along two axes.
    #[inline(always)]
    pub fn curvature_row(dim: usize, i: usize, j: usize) -> usize {
        1 + dim + i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
    }
}
