//! A table, as a record, a profile, a grid and scattered points.

#![no_main]

use undular_tables::{Curve, Overview, Selection, Surface};
use undular_mesh::Mesh;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Overview::of(bytes);
    let selection = Selection::of_field("u");
    let record = Curve::record(bytes, &selection, [0.0, 1.0]).map(|reading| reading.function);
    for curve in [Curve::parse(bytes, "x", "u"), record].into_iter().flatten() {
        assert!(curve.range().iter().all(|&x| curve.at(x).is_finite()));
    }
    let square = Mesh::rectangle([0.0, 1.0], [0.0, 1.0], 4, [false; 2]).unwrap();
    let survey = Surface::over(bytes, &selection, &square).map(|reading| reading.function);
    for surface in [Surface::parse(bytes, "u"), survey].into_iter().flatten() {
        let [x, y] = surface.ranges();
        assert!(surface.at(x[0], y[1]).is_finite());
    }
});
