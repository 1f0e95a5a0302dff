//! Case files. A [`Document`] is the TOML with the command line's changes; a [`Case`] is what it means.
//!
//! Only what needs no equation and no mesh is checked here. A later check reports a [`CaseError`] too,
//! and [`Document::explain`] finds its line.

mod constants;
mod document;
mod entry;
mod error;
mod keys;
mod model;
mod output;
mod read;
mod table;
mod varying;

pub use document::Document;
pub use error::{CaseError, unknown};
pub use keys::FORMAT;
pub use model::{ACCURACIES, Boundary, Case, Data, Domain, Method, Time, WaveMaker, Waves};
pub use output::Output;
pub use varying::Varying;
