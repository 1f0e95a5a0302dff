//! Pictures of undular's results, as SVG, PNG and GIF. The font is built in.
//!
//! A [`Figure`] is a grid of panels: [`Chart`]s of curves, and [`View`]s of a field in the plane or on a [`Slice`]. The
//! module [`run`] makes them from a result folder.
//!
//! ```
//! use undular_plot::{Chart, Figure, Series};
//!
//! let errors = Series::new("L² error", [[20.0, 0.26], [40.0, 0.054], [80.0, 0.013]]).markers();
//! let chart = Chart::new("Convergence", "elements", "error").log_x().log_y().with(errors);
//! assert!(Figure::row([chart]).to_svg().starts_with("<svg"));
//! ```

mod animation;
mod axis;
mod chart;
mod colour;
mod element;
mod figure;
mod lagrange;
mod map;
mod raster;
pub mod run;
mod scene;
mod slice;
mod surface;
mod svg;
mod text;
mod view;

use std::path::PathBuf;

pub use chart::{Chart, Series};
pub use element::{Sheet, curve};
pub use figure::{Figure, Panel};
pub use slice::Slice;
pub use svg::escape;
pub use view::View;

use undular_io::atomic::FileError;
use undular_io::results::ResultsError;

/// A picture could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PlotError {
    /// The results could not be read.
    #[error(transparent)]
    Results(#[from] ResultsError),
    /// The picture could not be written.
    #[error(transparent)]
    File(#[from] FileError),
    /// The file's name does not tell what to write.
    #[error("cannot write {}: the name must end in .svg, .png or .csv", .0.display())]
    UnknownKind(PathBuf),
}
