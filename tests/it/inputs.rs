//! Users' own meshes, profiles and time series, and the boundary conditions of a case.

use undular_tests::{Scratch, assert_below, assert_gain, assert_near, figure};

use crate::scratch;

const L2: &str = "fields.u.error.l2";

/// The wave of the example `soliton`.
fn soliton(x: f64, t: f64) -> f64 {
    0.15 / (0.5 * (0.1_f64 / 1.1).sqrt() * (x - 1.1 * t - 40.0)).cosh().powi(2)
}

fn samples(header: &str, range: std::ops::RangeInclusive<i32>, f: impl Fn(f64) -> f64) -> String {
    range.map(|k| f64::from(k) / 2.0).fold(format!("{header}\n"), |text, x| text + &format!("{x},{}\n", f(x)))
}

#[test]
fn a_sampled_profile_is_as_good_as_its_formula_however_it_is_saved() {
    let scratch = scratch();
    let profile = samples("x,u", -200..=300, |x| soliton(x, 0.0));
    let excel = format!(
        "\u{FEFF}Gauge 7\r\n\r\n{}",
        profile.replace(',', ";").replace('.', ",").replace('\n', "\r\n").to_uppercase()
    );
    scratch.write("clean.csv", &profile);
    scratch.write("excel.csv", excel.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let clean = scratch.solve("soliton --set initial.u.file=clean.csv");
    assert_gain(&clean, &scratch.solve("soliton"), L2, 1.05);
    assert_eq!(clean["fields"], scratch.solve("soliton --set initial.u.file=excel.csv")["fields"]);
    scratch
        .undular("run soliton --set initial.u.file=clean.csv --set domain.x=[0,200]")
        .exits(2)
        .says(&["cover 0 to 200"]);
}

#[test]
fn a_time_series_lets_a_wave_in_through_the_boundary() {
    let scratch = scratch();
    scratch.write("gauge.csv", samples("Time (s),level", 0..=40, |t| soliton(45.0, t)));
    let case = "soliton --set domain.x=[45,150]";
    let gauge = r#"--set boundary.left.u={file="gauge.csv",column="level"}"#;
    assert_gain(&scratch.solve(&format!("{case} {gauge}")), &scratch.solve(case), L2, 1.05);
    scratch
        .undular(&format!("run {case} {gauge} --set time.end=30"))
        .exits(2)
        .says(&["covers t from 0 to 20"]);
}

#[test]
fn a_gridded_profile_is_as_good_as_its_formula() {
    let scratch = scratch();
    let points = (0..=20).flat_map(|i| (0..=25).map(move |j| (f64::from(i) / 20.0, f64::from(j) / 25.0)));
    let hill = |x: f64| (std::f64::consts::PI * x).sin();
    scratch.write(
        "grid.csv",
        points.fold("x,y,u\n".to_owned(), |text, (x, y)| text + &format!("{x},{y},{}\n", hill(x) * hill(y))),
    );
    let case = "sobolev-2d --set domain.elements=256 --set time.end=0.1 --set output.frames=1";
    assert_gain(
        &scratch.solve(&format!("{case} --set initial.u.file=grid.csv")),
        &scratch.solve(case),
        L2,
        1.05,
    );
}

#[test]
fn conditions_are_per_side_with_a_default_for_the_rest() {
    let scratch = scratch();
    // Heat flow settles to the straight line that both conditions allow: u = 2 + 3x.
    let case = "pde = { name = 'sobolev', mu = 0.01, nu = 1 }\ndomain = { x = [0, 1], elements = 10 }\ninitial.u = 2\n\
                boundary.default.u = { neumann = 3 }\nboundary.left.u = 2\ntime.end = 10\noutput.probes = [[0], [1]]";
    scratch.write("case.toml", case);
    let summary = scratch.solve("case.toml");
    assert_near(&summary, "fields.u.probes.0", 2.0, 1e-12);
    assert_near(&summary, "fields.u.probes.1", 5.0, 1e-3);
    scratch
        .undular(r#"run case.toml --set domain.periodic=["x"]"#)
        .exits(0)
        .says(&["boundary.left has no effect"]);
}

#[test]
fn periodic_and_neumann_sides_combine_in_two_dimensions() {
    let scratch = scratch();
    // A linear wave along x, of speed 1 / (1 + 2 mu), with a flat crest on each wall.
    let case = "pde = { name = 'rlw', alpha = 1, gamma = 0, mu = 0.5 }\nexact.u = 'sin(x - t / 2) * cos(y)'\n\
                domain = { x = [0, '2 * pi'], y = [0, 'pi'], periodic = ['x'], elements = 200 }\n\
                boundary.default.u = { neumann = 0 }\ntime.end = 2\noutput.frames = 1";
    scratch.write("case.toml", case);
    assert_gain(&scratch.solve("case.toml --set domain.elements=800"), &scratch.solve("case.toml"), L2, 0.33);
}

fn basin(mesh: &str) -> Scratch {
    let scratch = scratch();
    let path = format!("{}/../crates/gmsh/tests/meshes/{mesh}.msh", env!("CARGO_MANIFEST_DIR"));
    scratch.write("site/basin.msh", std::fs::read(path).unwrap());
    let case = "pde = { name = 'rlw', alpha = 1, beta = 0.5 }\ndomain.file = 'basin.msh'\n\
                initial.u = 'exp(-((x - 2)^2 + (y - 6)^2) / 2)'\ntime.end = 2\n\
                output.probes = [[0, 4], [8, 0], [5, 7], [3.5, 2.5], [2.5, 10]]";
    scratch.write("site/case.toml", case);
    scratch
}

#[test]
fn the_boundary_of_a_domain_with_a_hole_keeps_its_shape() {
    let scratch = basin("basin-41-binary");
    scratch.solve("site/case.toml --out moving");
    scratch.solve("site/case.toml --out fixed --set method.mesh=fixed");
    let points = |out: &str| -> Vec<(f64, f64)> {
        let mut reader = csv::Reader::from_path(scratch.path(&format!("{out}/solution.csv"))).unwrap();
        let header = reader.headers().unwrap().clone();
        let [x, y] = ["x", "y"].map(|name| header.iter().position(|column| column == name).unwrap());
        reader.records().flatten().map(|row| (row[x].parse().unwrap(), row[y].parse().unwrap())).collect()
    };
    let mut has_slid = false;
    for ((x, y), (new_x, new_y)) in points("fixed").into_iter().zip(points("moving")) {
        let on_island = ((x - 2.5).hypot(y - 2.5) - 1.0).abs() < 1e-9;
        let keeps_x = on_island || x == 0.0 || x == 10.0 || (x == 5.0 && y >= 5.0);
        let keeps_y = on_island || y == 0.0 || y == 10.0 || (y == 5.0 && x >= 5.0);
        assert!(!keeps_x || (new_x - x).abs() < 1e-12, "({x}, {y})");
        assert!(!keeps_y || (new_y - y).abs() < 1e-12, "({x}, {y})");
        has_slid |= keeps_x && (new_y - y).abs() > 0.01;
    }
    assert!(has_slid);
}

#[test]
fn overlapping_and_unnamed_groups_take_their_own_conditions() {
    let scratch = basin("basin-22");
    let groups = "\nboundary = { inflow.u = 1, 'outer wall'.u = 2, default.u = 3, island.u = 4, 30.u = 5 }";
    scratch.write("site/case.toml", scratch.read("site/case.toml") + groups);
    let summary = scratch.solve("site/case.toml --set method.mesh=fixed --set time.end=0.1");
    for probe in 0..5 {
        assert_near(&summary, &format!("fields.u.probes.{probe}"), f64::from(probe + 1), 1e-9);
    }
    scratch.undular("run site/case.toml --set boundary.corner.u=9").exits(2).says(&[
        "'corner'",
        "'outer wall'",
        "overlap",
    ]);
    let on_transect = "--set boundary.transect.u=9 --set output.probes=[[2,7.5]]";
    assert_near(
        &scratch.solve(&format!("site/case.toml {on_transect} --set time.end=0.1")),
        "fields.u.probes.0",
        9.0,
        1e-9,
    );
}

#[test]
fn a_one_dimensional_mesh_comes_from_gmsh_too() {
    let scratch = basin("channel");
    let summary =
        scratch.solve("soliton --set domain.file=site/basin.msh --set exact.u=0.5 --set boundary.weir.u=0.5");
    assert_below(&summary, L2, 1e-10);
    assert!(figure(&summary, "elements") > 10.0);
}

#[test]
fn a_result_folder_stands_without_the_original_files() {
    let scratch = basin("basin-41");
    let first = scratch.solve("site/case.toml --out out");
    std::fs::remove_dir_all(scratch.path("site")).unwrap();
    assert_eq!(scratch.solve("out/case.toml --out out --force")["fields"], first["fields"]);
    assert!(scratch.path("out/inputs/basin.msh").exists());
}
