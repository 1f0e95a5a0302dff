//! A Gmsh file, with conditions on every second group.

#![no_main]

use undular_gmsh::{Simplices, read};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(import) = read(bytes) else { return };
    let names: Vec<&str> = import.groups.iter().step_by(2).map(|group| group.name.as_str()).collect();
    match import.with_conditions(&names).map(|import| import.mesh) {
        Ok(Simplices::Line(mesh)) => assert!(mesh.min_volume() > 0.0),
        Ok(Simplices::Plane(mesh)) => assert!(mesh.min_volume() > 0.0),
        Ok(Simplices::Space(mesh)) => assert!(mesh.min_volume() > 0.0),
        _ => {}
    }
});
