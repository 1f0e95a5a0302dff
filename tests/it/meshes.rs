//! Runs on Gmsh meshes with periodic sides, with curves inside them, and with curved walls.

use undular_tests::{Scratch, assert_below, assert_gain, assert_near, figure};

use crate::scratch;

const L2: &str = "fields.u.error.l2";

/// A folder with `case.toml`, whose domain is one of the meshes of the io crate's tests.
fn site(mesh: &str, case: &str) -> Scratch {
    let scratch = scratch();
    let path = format!("{}/../crates/gmsh/tests/meshes/{mesh}.msh", env!("CARGO_MANIFEST_DIR"));
    scratch.write("mesh.msh", std::fs::read(path).unwrap());
    scratch.write(
        "case.toml",
        format!("domain.file = 'mesh.msh'\noutput.frames = 1\noutput.estimate = false\n{case}"),
    );
    scratch
}

/// A linear wave of length 6, which goes at the speed 1 / (1 + k²).
const WAVE: &str = "pde = { name = 'rlw', alpha = 1, gamma = 0, mu = 1 }\nconstants.k = 'pi / 3'\n\
                    exact.u = 'sin(k * (x - t / (1 + k^2)))'\nboundary.banks.u = { neumann = 0 }\n\
                    time = { end = 3, rtol = 1e-6 }\noutput.probes = [[0.1, 0.4], [6.1, 0.4]]";

#[test]
fn a_wave_crosses_periodic_sides_at_every_degree_on_both_kinds_of_mesh() {
    let scratch = site("strip-41", WAVE);
    for mesh in ["fixed", "moving"] {
        let mut coarser = None;
        for degree in 1..=4 {
            let summary =
                scratch.solve(&format!("case.toml --set method.mesh={mesh} --set method.degree={degree}"));
            assert_below(&summary, L2, 0.15);
            coarser.iter().for_each(|coarser| assert_gain(&summary, coarser, L2, 0.3));
            // Without the link the ends would follow the exact solution, and the mass would not be kept.
            assert_near(&summary, "fields.u.probes.0", figure(&summary, "fields.u.probes.1"), 1e-9);
            assert_near(&summary, "invariants.mass.change", 0.0, 0.05);
            coarser = Some(summary);
        }
    }
}

#[test]
fn a_pulse_leaves_a_periodic_mesh_at_one_end_and_enters_at_the_other() {
    let case = "pde = { name = 'rlw', alpha = 1, gamma = 0, mu = 0.01 }\ninitial.u = 'max(0, sin(pi * x / 3 - pi))^4'\n\
                boundary.banks.u.neumann = 0\nmethod.degree = 2\ntime.end = 3\noutput.probes = [[1.5, 1]]";
    // Its crest starts at x = 4.5. The value is that of a run on a periodic interval of 400 elements.
    assert_near(&site("strip-41", case).solve("case.toml"), "fields.u.probes.0", 0.830, 0.005);
}

#[test]
fn a_value_on_a_curve_inside_holds_while_the_mesh_moves() {
    let case = "pde.name = 'rlw'\ninitial.u = 0\ntime.end = 3\noutput.probes = [[2, 1.1], [3.5, 2.2], [3, 2]]\n\
                boundary = { sea.u = '0.1 * tanh(t)', walls.u = 0, breakwater.u = '0.01 * t * y' }";
    let scratch = site("harbour", case);
    for method in ["degree=1", "degree=2", "form=conservative"] {
        let summary = scratch.solve(&format!("case.toml --set method.{method}"));
        assert_near(&summary, "fields.u.probes.0", 0.0, 1e-9);
        assert_near(&summary, "fields.u.probes.1", 0.066, 1e-9);
        assert!(figure(&summary, "fields.u.probes.2") > 0.01);
    }
}

#[test]
fn a_barrier_with_no_flux_keeps_its_two_sides_apart() {
    // Heat flow settles to the sea's value before the barrier, and to the mean of x − 5 behind it.
    let case = "pde = { name = 'sobolev', mu = 0.01, nu = 10 }\ninitial.u = 'max(0, x - 5)'\ntime.end = 20\n\
                boundary = { sea.u = 2, barrier.u.neumann = 0, default.u.neumann = 0 }\n\
                method.mesh = 'fixed'\noutput.probes = [[4.9, 2], [5.1, 2]]";
    let summary = site("harbour", case).solve("case.toml");
    assert_near(&summary, "fields.u.probes.0", 2.0, 1e-3);
    assert_near(&summary, "fields.u.probes.1", 0.5, 1e-3);
}

#[test]
fn a_curve_inside_needs_a_condition_for_every_field_or_for_none() {
    let case =
        "pde.name = 'boussinesq'\ninitial = { eta = 0, u = 0, v = 0 }\ntime.end = 1\nboundary.walls.eta = 0";
    site("harbour", case).undular("run case.toml").exits(2).says(&[
        "boundary.walls",
        "inside the domain",
        "'u'",
    ]);
}

#[test]
fn a_probe_on_a_curved_wall_snaps_to_it_and_one_outside_is_refused() {
    let case = "pde.name = 'rlw'\ninitial.u = 'exp(-4 * ((x - 1)^2 + (y - 0.5)^2))'\ntime.end = 2\n\
                boundary.default.u = 'x * t / 100'\noutput.probes = [['sqrt(2)', 'sqrt(2)'], [1.96, 0.39]]";
    let scratch = site("sector", case);
    let summary = scratch.solve("case.toml --out out");
    assert_near(&summary, "fields.u.probes.0", 0.0283, 1e-3);
    assert_near(&summary, "fields.u.probes.1", 0.0392, 1e-3);
    assert!(!scratch.read("out/history.csv").contains("NaN"));
    for outside in ["[[1.6,1.6]]", "[[1,-0.05]]"] {
        scratch.undular(&format!("run case.toml --set output.probes={outside}")).exits(2).says(&["outside"]);
    }
}

#[test]
fn inspect_shows_a_mesh_s_size_labels_and_quality() {
    let shown = |mesh: &str| {
        let output = site(mesh, "").undular("inspect mesh.msh").exits(0).stdout;
        output.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    for (mesh, phrase) in [
        ("harbour", "x 0 to 6 y 0 to 4 z 0 area 24"),
        ("harbour", "quality least 0."),
        ("harbour", "sea 6 4 walls 26 16 also lies inside the domain"),
        ("strip-41", "3 periodic unless"),
        ("pair-touching", "Coherence"),
        ("channel", "intervals"),
    ] {
        let shown = shown(mesh);
        assert!(shown.contains(phrase), "{shown}");
    }
}
