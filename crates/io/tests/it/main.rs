//! Cases and checkpoints.

mod case;
mod checkpoint;
#[path = "../../../input/tests/support/mod.rs"]
mod support;

use support::{damaged, seeded, utf16};
