//! Walls that follow no axis, against the modes in which water sloshes in a tank.

use std::f64::consts::TAU;
use std::fmt::Write;

use tempfile::TempDir;

use crate::*;

const RADIUS: f64 = 4.0;
/// The first zero of the derivative of the Bessel function J₁.
const FIRST_MODE: f64 = 1.841_183_781_3;

/// A folder with a Gmsh mesh, and the case's line that names it.
fn domain(vertices: &[[f64; 3]], triangles: &[[usize; 3]]) -> (TempDir, String) {
    let mut text = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", vertices.len());
    for (index, [x, y, z]) in vertices.iter().enumerate() {
        writeln!(text, "{} {x} {y} {z}", index + 1).unwrap();
    }
    writeln!(text, "$EndNodes\n$Elements\n{}", triangles.len()).unwrap();
    for (index, [a, b, c]) in triangles.iter().enumerate() {
        writeln!(text, "{} 2 2 1 1 {} {} {}", index + 1, a + 1, b + 1, c + 1).unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tank.msh");
    std::fs::write(&path, text + "$EndElements\n").unwrap();
    (folder, format!("domain.file = {path:?}"))
}

/// A round tank of rings, each with six more vertices than the last. `bed` gives z from x.
fn disc(rings: usize, bed: impl Fn(f64) -> f64) -> (TempDir, String) {
    let index = |ring: usize, place: usize| {
        if ring == 0 { 0 } else { 1 + 3 * ring * (ring - 1) + place % (6 * ring) }
    };
    let mut vertices = vec![[0.0, 0.0, bed(0.0)]];
    let mut triangles = Vec::new();
    for ring in 1..=rings {
        let radius = RADIUS * ring as f64 / rings as f64;
        for place in 0..6 * ring {
            let (sin, cos) = (TAU * place as f64 / (6 * ring) as f64).sin_cos();
            vertices.push([radius * cos, radius * sin, bed(radius * cos)]);
            let inner = place - place / ring;
            triangles.push([index(ring, place), index(ring, place + 1), index(ring - 1, inner)]);
            if (place + 1) % ring != 0 {
                triangles.push([index(ring, place + 1), index(ring - 1, inner + 1), index(ring - 1, inner)]);
            }
        }
    }
    domain(&vertices, &triangles)
}

#[test]
fn water_sloshes_in_a_slanted_channel_as_in_a_straight_one() {
    // It runs along (0.8, 0.6), is 5 long and 1 wide, and has 8 by 2 cells.
    let corner = |index: usize| {
        let (along, across) = (0.625 * (index / 3) as f64, 0.5 * (index % 3) as f64);
        [0.8 * along - 0.6 * across, 0.6 * along + 0.8 * across, 0.0]
    };
    let cells = (0..24).filter(|first| first % 3 < 2);
    let triangles: Vec<_> = cells.flat_map(|i| [[i, i + 3, i + 4], [i, i + 4, i + 1]]).collect();
    let (_folder, domain) = domain(&(0..27).map(corner).collect::<Vec<_>>(), &triangles);
    for (index, model) in WATER_MODELS.into_iter().enumerate() {
        for method in
            [r#"mesh = "fixed""#, r#"mesh = "moving""#, r#"mesh = "moving", integrator = "explicit""#]
        {
            let (k, omega) = (PI / 5.0, frequency(index, PI / 5.0));
            let summary = summary_of(&format!(
                r#"pde = {{ {model} }}
                {domain}
                initial = {{ eta = "1e-7 * cos({k} * (0.8 * x + 0.6 * y))", u = 0, v = 0 }}
                exact.eta = "1e-7 * cos({k} * (0.8 * x + 0.6 * y)) * cos({omega} * t)"
                boundary.default = "wall"
                time = {{ end = 4, rtol = 1e-5 }}
                method = {{ degree = 3, {method} }}
                output.estimate = false"#
            ));
            let error = summary.fields["eta"].error.unwrap().l2 / 1e-7;
            assert!(error < 1e-3, "{model}, {method}: {error:e}");
        }
    }
}

/// In this mode the water runs along the wall. If the polygon's vertices held it back, the error would not fall.
#[test]
fn the_first_mode_of_a_round_tank_converges_at_second_order() {
    let k = FIRST_MODE / RADIUS;
    // J₁(k r) cos θ, from its series.
    let shape = "1e-7 * x * (1 - S / 8 + S^2 / 192 - S^3 / 9216 + S^4 / 737280 - S^5 / 88473600)"
        .replace('S', &format!("({} * (x^2 + y^2))", k * k));
    for (index, model) in WATER_MODELS.into_iter().enumerate().take(3) {
        let [coarse, fine] = [3, 6].map(|rings| {
            let (_folder, domain) = disc(rings, |_| 0.0);
            let summary = summary_of(&format!(
                r#"pde = {{ {model} }}
                {domain}
                initial = {{ eta = "{shape}", u = 0, v = 0 }}
                exact.eta = "{shape} * cos({} * t)"
                boundary.default = "wall"
                time = {{ end = 10, rtol = 1e-5 }}
                method = {{ degree = 3, mesh = "fixed", integrator = "explicit" }}
                output.estimate = false"#,
                frequency(index, k)
            ));
            // The mode's norm is about 14.
            summary.fields["eta"].error.unwrap().l2 / 14e-7
        });
        assert!(fine < 0.02 && (coarse / fine).log2() > 1.7, "{model}: {coarse:e}, {fine:e}");
    }
}

/// The flow round such a corner is singular. The filter takes some energy there, and nothing may add any.
#[test]
fn a_corner_that_juts_into_the_water_makes_no_energy() {
    // An L of 6 by 6 cells, less 3 by 3.
    let vertices: Vec<_> = (0..49).map(|index| [f64::from(index / 7), f64::from(index % 7), 0.0]).collect();
    let cells = (0..42).filter(|first| first % 7 < 6 && (first / 7 < 3 || first % 7 < 3));
    let triangles: Vec<_> = cells.flat_map(|i| [[i, i + 7, i + 8], [i, i + 8, i + 1]]).collect();
    let (_folder, domain) = domain(&vertices, &triangles);
    let summary = summary_of(&format!(
        r#"pde = {{ name = "green-naghdi", depth = 0.6 }}
        {domain}
        initial = {{ eta = "0.03 * exp(-((x - 5)^2 + (y - 1)^2) / 3)", u = 0, v = 0 }}
        boundary.default = "wall"
        time = {{ end = 50, rtol = 1e-4 }}
        method = {{ degree = 5, mesh = "fixed", integrator = "explicit" }}
        output.estimate = false"#
    ));
    let [energy, mass] =
        ["energy", "mass"].map(|name| summary.invariants[name].last / summary.invariants[name].initial);
    assert!(0.95 < energy && energy < 1.001, "{energy}");
    assert_near(mass, 1.0, 1e-6, "mass");
}

fn hump_in(domain: &str, depth: &str, method: &str) -> String {
    format!(
        r#"pde = {{ name = "green-naghdi", depth = {depth} }}
        {domain}
        initial = {{ eta = "0.1 * exp(-((x - 3)^2 + (y - 1)^2) / 2)", u = 0, v = 0 }}
        boundary.default = "wall"
        time.end = 2
        method = {{ {method} }}
        output = {{ estimate = false, frames = 2, probes = [[3, 0], [0, 0]] }}"#
    )
}

#[test]
fn vertices_slide_along_a_round_wall_and_stay_on_it() {
    let (_folder, domain) = disc(6, |_| 0.0);
    let solution = solution_of(&hump_in(&domain, "1", ""));
    // The outer ring comes last.
    let on_wall = solution.nodes.slice(ndarray::s![-1, -36.., ..]);
    let mut farthest: f64 = 0.0;
    for node in on_wall.rows() {
        assert_near(node[0].hypot(node[1]), RADIUS, 1e-3, node);
        let in_edges = node[1].atan2(node[0]) / TAU * 36.0;
        farthest = farthest.max((in_edges - in_edges.round()).abs());
    }
    assert!(farthest > 0.2, "no vertex slid by more than {farthest} of an edge");
}

#[test]
fn the_meshs_z_gives_the_bed_that_a_formula_does() {
    let (_folder, domain) = disc(5, |x| 0.1 * x - 2.0);
    let method = r#"degree = 2, mesh = "fixed", integrator = "explicit""#;
    let [from_mesh, from_formula, flat] =
        [r#"{ mesh = "z", scale = -1, offset = -1 }"#, r#""1 - 0.1 * x""#, "1"]
            .map(|depth| summary_of(&hump_in(&domain, depth, method)).fields["eta"].probes[0]);
    assert_near(from_mesh, from_formula, 0.02 * (flat - from_formula).abs(), flat);
}

#[test]
fn a_run_between_curved_walls_resumes_to_the_same_bits() {
    let (_folder, domain) = disc(3, |_| 0.0);
    for mesh in ["fixed", "moving"] {
        for integrator in ["radau", "explicit"] {
            let method = format!(r#"degree = 2, mesh = "{mesh}", integrator = "{integrator}""#);
            let case = Source::text(&hump_in(&domain, r#""1 - 0.1 * x""#, &method)).unwrap();
            assert_same(&interrupted_and_resumed(&case, 2), &solve(&case).unwrap());
        }
    }
}

#[test]
fn drying_at_a_high_degree_points_to_the_walls_vertices() {
    let (_folder, domain) = disc(2, |_| 0.0);
    for (degree, is_at_risk) in [(3, false), (4, true)] {
        // The water runs out from the centre faster than any wave could refill it.
        let case = format!(
            r#"pde = {{ name = "green-naghdi", depth = 0.05 }}
            {domain}
            initial = {{ eta = 0, u = "x * (1 - (x^2 + y^2) / 16)", v = "y * (1 - (x^2 + y^2) / 16)" }}
            boundary.default = "wall"
            time = {{ end = 20, rtol = 1e-3 }}
            method = {{ degree = {degree}, mesh = "fixed" }}
            output.estimate = false"#
        );
        let message = solve(&Source::text(&case).unwrap()).unwrap_err().to_string();
        assert!(message.contains("dry") && message.contains("degree of 3") == is_at_risk, "{message}");
    }
}
