//! A Gmsh file.

#![no_main]

use undular_io::gmsh::{AnyMesh, parse};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match parse(bytes).map(|import| import.mesh) {
        Ok(AnyMesh::Line(mesh)) => assert!(mesh.min_volume() > 0.0),
        Ok(AnyMesh::Plane(mesh)) => assert!(mesh.min_volume() > 0.0),
        Err(_) => {}
    }
});
