//! Grids and scattered points over the rectangle from (0, 0) to (4, 2). The sound ones hold one plane.

use proptest::prelude::*;
use undular_mesh::Mesh;
use undular_tables::{Overview, Reading, Surface};

use crate::tables::selection;
use crate::{damaged, seeded};

const CORNERS: [[f64; 2]; 4] = [[0.0, 0.0], [4.0, 0.0], [0.0, 2.0], [4.0, 2.0]];

fn plane(x: f64, y: f64) -> f64 {
    1.0 + 0.5 * x - 2.0 * y
}

fn surface(text: &str, keys: &str) -> Result<Reading<Surface>, String> {
    let mesh = Mesh::rectangle([0.0, 4.0], [0.0, 2.0], 8, [false; 2]).unwrap();
    Surface::over(text.as_bytes(), &selection("initial.u", keys)?, &mesh).map_err(|error| error.to_string())
}

/// Points spread evenly over the rectangle, and its corners.
fn scattered(count: u32) -> impl Iterator<Item = [f64; 2]> {
    let point = |k: f64| [4.0 * (0.754_877_666 * k).fract(), 2.0 * (0.569_840_291 * k).fract()];
    (1..=count).map(f64::from).map(point).chain(CORNERS)
}

fn xyz(points: impl Iterator<Item = [f64; 2]>, value: impl Fn(f64, f64) -> f64) -> String {
    points.map(|[x, y]| format!("{x} {y} {}\n", value(x, y))).collect()
}

/// Cells of size 0.5 whose first centre is at (`first`, `first`).
fn esri(origin: &str, first: f64, [columns, rows]: [u32; 2], cell: impl Fn(f64, f64) -> String) -> String {
    let centre = |k: u32| first + f64::from(k) / 2.0;
    let row = |j| Vec::from_iter((0..columns).map(|i| cell(centre(i), centre(j)))).join(" ") + "\n";
    format!("NCOLS {columns}\nnrows {rows}\n{origin}\ncellsize 0.5\nNODATA_value -9999\n")
        + &String::from_iter((0..rows).rev().map(row))
}

/// Asserts the values, and returns the warnings.
#[track_caller]
fn read(text: &str, keys: &str) -> String {
    let reading = surface(text, keys).unwrap_or_else(|error| panic!("{text}: {error}"));
    for [x, y] in scattered(100).map(|[x, y]| [4.0 - x, y]) {
        let value = reading.function.at(x, y);
        assert!((value - plane(x, y)).abs() < 1e-9, "{text}: {value} at {x}, {y}");
    }
    reading.warnings.join("\n")
}

#[test]
fn an_esri_grid_is_registered_at_its_corner_or_its_centre() {
    let cell = |x, y| plane(x, y).to_string();
    let by_corner = esri("xllcorner 0\nyllcorner 0", 0.25, [8, 4], cell);
    assert_eq!(read(&by_corner, ""), "");
    assert_eq!(read(&esri("xllcenter 0\nyllcenter 0", 0.0, [9, 5], cell), ""), "");
    assert_eq!(
        read(&esri("0 xlower\n0 ylower", 0.0, [9, 5], |x, y| format!("{}\n", -plane(x, y))), "scale = -1"),
        ""
    );
    let overview = Overview::of(by_corner.as_bytes()).unwrap();
    assert!(overview.layout.ends_with("8 by 4 cells, which cover x from 0 to 4 and y from 0 to 2"));
    assert_eq!(overview.columns[2].range, Some([plane(0.25, 1.75), plane(3.75, 0.25)]));
    for (good, bad, cause) in [
        ("xllcorner 0", "xllcorner 1", "covers x from 1 to 5"),
        ("nrows 4", "nrows 4000000000000", "has 32 values"),
        ("cellsize 0.5\n", "", "lacks dx or cellsize"),
        (" -2.125", "", "line 7: the grid has 31 values"),
        (" -2.125", " deep", "line 7: 'deep'"),
    ] {
        let message = surface(&by_corner.replacen(good, bad, 1), "").unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn gaps_in_a_grid_count_only_under_the_mesh() {
    let grid = |is_gap: fn(f64, f64) -> bool| {
        let cell = |x, y| if is_gap(x, y) { "-9999.0".into() } else { plane(x, y).to_string() };
        esri("xllcenter -1\nyllcenter -1", -1.0, [13, 9], cell)
    };
    let holes = grid(|x, y| y == 1.0 && (x == 1.0 || x == 1.5));
    assert_eq!(read(&holes, ""), "2 gaps were bridged in the domain, one at x = 1, y = 1 (line 11)");
    assert!(read(&holes.replace("NODATA_value -9999\n", ""), "").contains("-9999 is far"));
    let land = surface(&grid(|x, _| x > 4.0).replacen("-9999.0", "land", 1), "").unwrap();
    assert!(land.warnings.is_empty() && (land.function.at(4.0, 0.7) - plane(4.0, 0.7)).abs() < 1e-12);
    assert!(surface(&grid(|_, _| true), "").unwrap_err().contains("only gaps"));

    let nodes = (0..45).filter(|&k| k != 22).map(|k| [f64::from(k % 9) / 2.0, f64::from(k / 9) / 2.0]);
    assert_eq!(read(&xyz(nodes, plane), ""), "1 gap was bridged in the domain, at x = 2, y = 1");
}

#[test]
fn scattered_points_may_repeat_and_have_gaps() {
    let points = xyz(scattered(30), plane);
    assert_eq!(read(&format!("{points}{points}9 9 deep\n8 8 NaN\n"), ""), "");
    assert_eq!(read(&format!("X Y Z\n{points}"), ""), "");
    assert_eq!(read(&format!("east north bed\n{points}"), "x = 'east', y = 'north', column = 'bed'"), "");
    assert!(
        read(&format!("2 1 -0.25\n2 1 0.25\n{points}"), "")
            .contains("mean is used; they differ most on lines 1 and 2")
    );
    assert!(read(&format!("2 1 -999\n{points}"), "missing = -999").starts_with("1 gap was bridged"));
    assert!(surface(&format!("{points}2 1 deep\n"), "").unwrap_err().starts_with("line 35"));
    assert!(surface("0 0 1\n1 1 2\n4 4 3\n", "").unwrap_err().contains("one line"));
}

#[test]
fn scattered_points_must_nearly_cover_the_domain() {
    let inner = surface(&xyz(scattered(200).take(200), plane), "").unwrap();
    assert!(inner.warnings[0].contains("beyond the points"));
    assert!(CORNERS.iter().all(|&[x, y]| (inner.function.at(x, y) - plane(x, y)).abs() < 0.4));
    let half = xyz(scattered(200).filter(|&[x, _]| x < 2.0), plane);
    assert!(surface(&half, "").unwrap_err().contains("add points"));
}

#[test]
fn scattered_points_converge_at_order_two() {
    let hill = |x: f64, y: f64| (x + y).sin();
    let error = |count| {
        let surface = surface(&xyz(scattered(count), hill), "").unwrap().function;
        let inside = scattered(500).map(|[x, y]| [3.5 - 0.75 * x, 0.5 + y / 2.0]);
        inside.map(|[x, y]| (surface.at(x, y) - hill(x, y)).abs()).sum::<f64>()
    };
    assert!(error(200) / error(3200) > 12.0);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn scattered_values_stay_in_their_range(points in proptest::collection::vec([0.0..4.0, 0.0..2.0], 1..30)) {
        let step = |x: f64, y: f64| f64::from(x > 2.0 * y);
        let surface = surface(&xyz(points.iter().copied().chain(CORNERS), step), "").unwrap().function;
        prop_assert!(points.iter().all(|&[x, y]| surface.at(x, y) == step(x, y)));
        prop_assert!(scattered(100).all(|[x, y]| (-1e-12..=1.0 + 1e-12).contains(&surface.at(1.1 * x, y))));
    }

    #[test]
    fn a_damaged_survey_gives_an_error_or_numbers(
        bytes in prop_oneof![
            damaged(esri("xllcorner 0\nyllcorner 0", 0.25, [8, 4], |x, _| x.to_string()).into()),
            damaged(xyz(scattered(3), plane).into()),
        ]
    ) {
        if let Ok(reading) = surface(&String::from_utf8_lossy(&bytes), "") {
            prop_assert!(scattered(10).all(|[x, y]| reading.function.at(x, y).is_finite()));
        }
    }
}
