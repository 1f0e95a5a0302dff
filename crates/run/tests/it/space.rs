//! Three dimensions, against exact solutions and against the same problems on a line.

use std::fmt::Write;

use undular_mesh::Mesh;

use crate::*;

/// A decaying wave that travels across all axes, in the unit cube.
const OBLIQUE: &str = r#"
pde = { name = "sobolev", mu = 0.1, nu = 0.2, alpha = 0.5, beta = -0.25, alpha_z = 1 }
domain = { x = [0, 1], y = [0, 1], z = [0, 1] }
exact.u = "exp(-0.75 * t) * sin(x + 2 * y - z + 0.625 * t)"
time.end = 0.3
output = { frames = 1, estimate = false }
"#;

/// The elements of a cube with so many cells along each axis.
fn cube_of(cells: usize) -> String {
    (12 * cells * cells * (cells + 1)).to_string()
}

fn source_with(case: &str, settings: &[(&str, &str)]) -> Source {
    let mut source = Source::text(case).unwrap();
    settings.iter().for_each(|(key, value)| source.set(key, value).unwrap());
    source
}

#[track_caller]
fn summary_with(case: &str, settings: &[(&str, &str)]) -> Summary {
    solve(&source_with(case, settings)).unwrap_or_else(|error| panic!("{error}\n{settings:?}")).summary
}

/// The order of the L2 error, from two sizes of a cube.
fn order(case: &str, cells: [usize; 2], settings: &[(&str, &str)]) -> f64 {
    let [coarse, fine] = cells.map(|cells| {
        let summary = summary_with(case, &[settings, &[("domain.elements", &cube_of(cells))]].concat());
        assert!(summary.min_element_size > 0.0);
        summary.fields["u"].error.unwrap().l2
    });
    (coarse / fine).ln() / (cells[1] as f64 / cells[0] as f64).ln()
}

#[test]
fn each_degree_has_its_order_on_both_meshes() {
    for (degree, cells) in [(1, [4, 8]), (2, [3, 5]), (3, [2, 4])] {
        for method in
            [r#"mesh = "moving""#, r#"mesh = "fixed""#, r#"mesh = "fixed", integrator = "explicit""#]
        {
            let method = format!("{{ degree = {degree}, {method} }}");
            let found = order(OBLIQUE, cells, &[("method", &method), ("time.rtol", "1e-7")]);
            assert!(found > f64::from(degree) + 0.7, "{method}: {found}");
        }
    }
}

#[test]
fn the_other_schemes_are_of_second_order() {
    for setting in
        [("method.form", "conservative"), ("method.integrator", "explicit"), ("method.preset", "paper")]
    {
        let found = order(OBLIQUE, [3, 6], &[setting, ("time.rtol", "1e-5")]);
        assert!(found > 1.7, "{setting:?}: {found}");
    }
}

#[test]
fn slopes_can_be_given_on_the_faces() {
    let slope = "exp(-0.75 * t) * cos(x + 2 * y - z + 0.625 * t)";
    let neumann = format!(r#"{{ neumann = "{slope}" }}"#);
    let robin = format!(r#"{{ robin = 2, neumann = "2 * {} + 2 * {slope}" }}"#, slope.replace("cos", "sin"));
    let settings = [("boundary.front.u", &*neumann), ("boundary.top.u", &robin), ("method.degree", "2")];
    let found = order(OBLIQUE, [3, 5], &settings);
    assert!(found > 2.7, "{found}");
}

#[test]
fn a_periodic_box_keeps_the_mass_and_converges() {
    let case = r#"pde = { name = "rlw", mu = 0.2, alpha = 1, beta = 2, alpha_z = -1.4, gamma = 0 }
        domain = { x = [0, "2 * pi"], y = [0, "2 * pi"], z = [0, "2 * pi"], periodic = ["x", "y", "z"] }
        exact.u = "1 + sin(x + y + z - t)"
        time.end = 0.5
        method.degree = 2
        output = { frames = 1, estimate = false }"#;
    let found = order(case, [6, 8], &[]);
    assert!(found > 2.7, "{found}");
    let summary = summary_with(case, &[("domain.elements", &cube_of(4)), ("method.form", "conservative")]);
    for name in ["mass", "energy"] {
        let invariant = &summary.invariants[name];
        assert_near(invariant.last / invariant.initial, 1.0, 1e-9, name);
    }
}

#[test]
fn each_equation_does_along_z_what_it_does_on_a_line() {
    let waves = "alpha = 0.7, gamma = 1.3";
    let along_z = "alpha = 0, gamma = 0, alpha_z = 0.7, gamma_z = 1.3";
    for (common, on_line, in_space) in [
        (r#"name = "rlw""#, waves, along_z),
        (r#"name = "mrlw""#, waves, along_z),
        (r#"name = "sobolev", nu = 0.3"#, r#"alpha = "1 + sin(x) / 2""#, r#"alpha_z = "1 + sin(z) / 2""#),
        (r#"name = "buckley-leverett", epsilon = 0.3"#, "alpha = 0.7", "alpha = 0, alpha_z = 0.7"),
        (r#"name = "custom""#, r#"flux_x = "sin(u)""#, r#"flux_z = "sin(u)""#),
        (
            r#"name = "custom""#,
            r#"equations = "u_t + u*u_x = u_xxt""#,
            r#"equations = "u_t + u*u_z = u_zzt""#,
        ),
        (
            r#"name = "custom""#,
            r#"equations = "u_t + u_xxxx = u*u_x""#,
            r#"equations = "u_t + lap(lap(u)) = u*u_z""#,
        ),
    ] {
        let run = |terms: &str, domain: &str, axis: &str, probe: &str| {
            let summary = summary_of(&format!(
                r#"pde = {{ {common}, {terms} }}
                domain = {{ {domain} }}
                initial.u = "0.5 + 0.3 * sin({axis})"
                time = {{ end = 0.6, rtol = 1e-5 }}
                method.degree = 2
                output = {{ frames = 1, estimate = false, probes = [[{probe}]] }}"#
            ));
            summary.fields["u"].probes[0]
        };
        let expected = run(on_line, r#"x = [0, "2 * pi"], periodic = ["x"], elements = 60"#, "x", "2.9");
        let bar =
            r#"x = [0, 0.4], y = [0, 0.4], z = [0, "2 * pi"], periodic = ["x", "y", "z"], elements = 324"#;
        assert_near(run(in_space, bar, "z", "0.1, 0.3, 2.9"), expected, 3e-4, (common, in_space));
    }
}

/// The steady state has the same flux through both layers.
#[test]
fn the_mesh_follows_layers_of_soil() {
    let summary = summary_of(
        r#"pde = { name = "sobolev", mu = 0.01, nu = "if(z < 0.37, 1, 4)" }
        domain = { x = [0, 1], y = [0, 1], z = [0, 1], elements = 960 }
        initial.u = "z"
        boundary = { front.u = 0, back.u = 1, default.u = { neumann = 0 } }
        time.end = 3
        output = { frames = 1, estimate = false, probes = [[0.3, 0.6, 0.37]] }"#,
    );
    assert_near(summary.fields["u"].probes[0], 0.37 / (0.37 + 0.63 / 4.0), 0.01, "at the interface");
}

/// The text of a Gmsh file with some copies of a cube, whose `front` is the group `inlet`.
fn gmsh_cubes(cells: usize, copies: usize) -> String {
    let mesh = Mesh::cuboid([[0.0, 1.0]; 3], cube_of(cells).parse().unwrap(), [false; 3]).unwrap();
    let mut nodes = Vec::new();
    let mut elements = Vec::new();
    for copy in 0..copies {
        let tags = |vertices: &[usize]| {
            vertices.iter().map(|v| format!(" {}", v + nodes.len() + 1)).collect::<String>()
        };
        elements.extend(
            (0..mesh.element_count()).map(|element| format!("4 2 9 1{}", tags(mesh.element(element)))),
        );
        let inlet = mesh.facets().iter().filter(|facet| facet.label == 4);
        elements.extend(inlet.map(|facet| format!("2 2 1 1{}", tags(&mesh.facet_vertices(facet)))));
        nodes.extend(mesh.vertices().iter().map(|[x, y, z]| format!("{} {y} {z}", x + copy as f64)));
    }
    let mut text =
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n2 1 \"inlet\"\n$EndPhysicalNames\n"
            .to_owned();
    for (name, lines) in [("Nodes", nodes), ("Elements", elements)] {
        writeln!(text, "${name}\n{}", lines.len()).unwrap();
        lines.iter().zip(1..).for_each(|(line, tag)| writeln!(text, "{tag} {line}").unwrap());
        writeln!(text, "$End{name}").unwrap();
    }
    text
}

#[test]
fn a_gmsh_file_gives_what_the_same_box_gives_and_shows_a_seam() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cubes.msh");
    let file = format!("{path:?}");
    let error = |summary: Summary| summary.fields["u"].error.unwrap().l2;
    let fixed = ("method.mesh", "fixed");
    let in_box = summary_with(
        OBLIQUE,
        &[fixed, ("domain.elements", &cube_of(3)), ("boundary.front.u", "{ neumann = 0 }")],
    );
    std::fs::write(&path, gmsh_cubes(3, 1)).unwrap();
    let from_file =
        summary_with(OBLIQUE, &[fixed, ("domain.file", &file), ("boundary.inlet.u", "{ neumann = 0 }")]);
    assert!(!from_file.warnings.iter().any(|warning| warning.contains("touch")));
    assert_near(error(from_file) / error(in_box), 1.0, 1e-6, "the same mesh");

    std::fs::write(&path, gmsh_cubes(2, 2)).unwrap();
    let warnings = summary_with(OBLIQUE, &[fixed, ("domain.file", &file)]).warnings;
    assert!(warnings.iter().any(|warning| warning.contains("volumes touch near (1.0000")), "{warnings:?}");
}

#[test]
fn the_estimate_and_the_search_follow_the_true_error() {
    // The norm of the solution is about 0.55.
    let relative = |summary: &Summary| summary.fields["u"].error.unwrap().l2 / 0.55;
    let summary = summary_with(OBLIQUE, &[("domain.elements", &cube_of(6)), ("output.estimate", "true")]);
    let ratio = summary.estimated_error.unwrap() / relative(&summary);
    assert!((1.0..6.0).contains(&ratio), "{ratio}");
    let summary = summary_with(OBLIQUE, &[("method.accuracy", "1e-4")]);
    assert!(relative(&summary) < 1e-4 && summary.degree == 3, "{summary:?}");
}

#[test]
fn a_run_that_iterates_resumes_to_the_same_bits() {
    let settings = [
        ("domain.elements", &*cube_of(6)),
        ("output.estimate", "true"),
        ("output.probes", "[[0.2, 0.5, 1]]"),
    ];
    let case = source_with(OBLIQUE, &settings);
    assert_same(&interrupted_and_resumed(&case, 2), &solve(&case).unwrap());
}

#[test]
fn what_has_no_meaning_in_space_is_refused_by_its_key() {
    for (key, value, cause) in [
        ("method.degree", "4", "from 1 to 3"),
        ("constants.z", "1", "z is an axis"),
        ("pde", r#"{ name = "rosenau" }"#, "not defined in 3D"),
        ("sponge.left", "0.1", "one or two dimensions"),
        ("output.probes", "[[0.5, 0.5, 1.2]]", "outside the domain"),
    ] {
        let error = solve(&source_with(OBLIQUE, &[("domain.elements", "100"), (key, value)])).unwrap_err();
        assert!(error.is_refusal() && error.to_string().contains(cause), "{error}");
    }
    // On a line z is still a name like any other.
    let summary = summary_with(WAVE, &[("constants.z", "2"), ("pde.gamma", "z / 2")]);
    assert!(relative_error(&summary) < 0.01);
}

#[test]
fn a_grid_gives_what_its_trilinear_formula_gives() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rock.csv");
    let mut rows = vec!["z,y,x,k".to_owned()];
    for [x, y, z] in
        (0..24).map(|n| [[0.0, 1.0][n % 2], [0.0, 0.3, 1.0][n / 2 % 3], [-1.0, 0.2, 0.5, 1.5][n / 6]])
    {
        rows.push(format!("{z},{y},{x},{}", 4.0 + x + 2.0 * y * z - x * y * z));
    }
    let table = format!("{{ file = {path:?}, column = \"k\", scale = 0.1 }}");
    let case = |nu: &str| {
        source_with(OBLIQUE, &[("domain.elements", "200"), ("method.mesh", "fixed"), ("pde.nu", nu)])
    };
    let error = |nu: &str| solve(&case(nu)).unwrap().summary.fields["u"].error.unwrap().l2;
    std::fs::write(&path, rows.join("\n")).unwrap();
    assert_near(error(&table) / error("(4 + x + 2 * y * z - x * y * z) / 10"), 1.0, 1e-9, "the same values");

    std::fs::write(&path, rows[..24].join("\n")).unwrap();
    let refusal = solve(&case(&table)).unwrap_err().to_string();
    assert!(refusal.contains("23 points do not fill the grid of 2 by 3 by 4"), "{refusal}");
}

/// Elements with angles near 180° would lock here, and an iteration would stall.
#[test]
fn a_very_thin_box_is_as_accurate_as_a_plane() {
    let case = r#"pde = { name = "sobolev", mu = 0.1, nu = 0.01 }
        domain = { x = [0, 1], y = [0, 1], z = [0, 1e-4], elements = 1200 }
        exact.u = "cos(pi * x) * cos(2 * pi * y) * exp(-0.05 * pi^2 * t / (1 + 0.5 * pi^2))"
        boundary.default.u = { neumann = 0 }
        time.end = 0.5
        method.degree = 2
        output = { frames = 1, estimate = false }"#;
    for setting in [("method.mesh", "moving"), ("method.mesh", "fixed"), ("domain.periodic", r#"["y", "z"]"#)]
    {
        let error = summary_with(case, &[setting]).fields["u"].error.unwrap();
        assert!(error.l2 / 1e-2 < 1e-3, "{setting:?}: {error:?}");
    }
    // Its elements are so flat that the mesh stays fixed, unless the case says otherwise.
    assert_eq!(summary_with(case, &[]).mesh, "fixed");
}
