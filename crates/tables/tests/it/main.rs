//! Tables and rasters as users have them, and the functions that they give.

mod interpolation;
mod samples;
#[path = "../../../input/tests/support/mod.rs"]
mod support;
mod surveys;
mod tables;

use support::{damaged, seeded, utf16};
