//! A CSV file, as a profile and as a grid.

#![no_main]

use undular_io::samples::{Curve, Surface};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(curve) = Curve::parse(bytes, "x", "u") {
        assert!(curve.range().iter().all(|&x| curve.at(x).is_finite()));
    }
    if let Ok(surface) = Surface::parse(bytes, "u") {
        let [x, y] = surface.ranges();
        assert!(surface.at(x[0], y[1]).is_finite());
    }
});
