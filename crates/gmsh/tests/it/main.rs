//! Meshes from the real Gmsh, and faulty ones.

mod gmsh;
#[path = "../../../input/tests/support/mod.rs"]
mod support;
mod walls;

use support::{damaged, seeded, utf16};
