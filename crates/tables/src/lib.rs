//! Functions given by samples in text files: records in time, profiles, grids and scattered points.
//!
//! A file passes through these stages. `table` finds the rows and cells. `header` and `columns` find the wanted
//! columns. `rows` makes numbers of their cells. `series` in one dimension, and `survey` and `raster` in two,
//! decide which rows are needed and bridge the gaps. `curve`, `grid` and `scattered` interpolate. `volume` does both in three.

mod clock;
mod columns;
mod curve;
mod esri;
mod gaps;
mod gauges;
mod grid;
mod header;
mod limiter;
mod number;
mod overview;
mod points;
mod raster;
mod reading;
mod rows;
mod scattered;
mod selection;
mod series;
mod spline;
mod strict;
mod surface;
mod survey;
mod table;
mod timestamp;
mod volume;

pub use curve::Curve;
pub use gauges::gauges;
pub use overview::{ColumnOverview, Overview};
pub use reading::Reading;
pub use selection::Selection;
pub use surface::Surface;
pub use volume::Volume;

/// For undular's own crates. These may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::points::points;
    pub use crate::selection::{Column, Start};
    pub use crate::spline::Interpolation;
    pub use crate::timestamp::{DateOrder, Timestamp};
}
