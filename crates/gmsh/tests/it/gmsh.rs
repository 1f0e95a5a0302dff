//! The meshes are from the real Gmsh: see `meshes/make.sh`.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use undular_gmsh::{AnyMesh, MeshFile, Simplices, parse, read};
use undular_mesh::Mesh;

use crate::{damaged, seeded, utf16};

pub fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/meshes/{name}.msh", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn plane(import: &MeshFile) -> &Mesh<2> {
    let Simplices::Plane(mesh) = &import.mesh else { panic!("the mesh is not plane") };
    mesh
}

fn refusal(bytes: &[u8]) -> String {
    read(bytes).err().expect("the mesh should be refused").to_string()
}

/// The length of the boundary that has one of `labels`.
pub fn length(mesh: &Mesh<2>, labels: &[usize]) -> f64 {
    let facets = mesh.facets().iter().filter(|facet| labels.contains(&facet.label));
    let ends = facets.map(|f| [1, 2].map(|i| mesh.vertices()[mesh.element(f.element)[(f.corner + i) % 3]]));
    ends.map(|[a, b]| (a[0] - b[0]).hypot(a[1] - b[1])).sum()
}

#[test]
fn a_solid_is_read_with_its_faces_but_not_by_the_flat_reader() {
    for name in ["core-22", "core-41-binary"] {
        let file = read(&bytes(name)).unwrap();
        let faces = |conditions: &[&str], group: &str| {
            let file = file.with_conditions(conditions).unwrap();
            let Simplices::Space(mesh) = &file.mesh else { panic!("the mesh is not solid") };
            assert!((mesh.volume() / TAU - 1.0).abs() < 0.02 && file.warnings.is_empty());
            let labels = &file.groups.iter().find(|known| known.name == group).unwrap().labels;
            let open = mesh.facets().iter().filter(|facet| labels.contains(&facet.label) && !facet.periodic);
            open.map(|facet| mesh.simplex(facet.element).facet(facet.corner).1).sum::<f64>() / PI
        };
        assert!((faces(&[], "sleeve") - 4.0).abs() < 0.02);
        assert_eq!(faces(&[], "inlet") + faces(&[], "crack"), 0.0);
        assert!((faces(&["inlet", "outlet"], "inlet") - 1.0).abs() < 0.02);
        // It has two sides, and the polygon is coarse.
        assert!((faces(&["crack"], "crack") / (2.0 * 0.36) - 1.0).abs() < 0.15);
    }
    assert!(parse(&bytes("solid")).err().unwrap().to_string().contains("gmsh -2"));
    assert!(matches!(parse(&bytes("basin-41")).unwrap().mesh, AnyMesh::Plane(_)));
}

/// The island is a regular octagon in the unit circle.
fn assert_is_basin(mesh: &Mesh<2>) {
    assert!((mesh.volume() - (75.0 - 8_f64.sqrt())).abs() < 1e-9);
    assert!(mesh.min_volume() > 0.0);
    assert_eq!(mesh.vertices().len(), 47);
    assert!(mesh.locate([2.5, 2.5], 0).is_none() && mesh.locate([7.0, 7.0], 0).is_none());
}

#[test]
fn every_format_gives_the_geometry_and_its_groups() {
    let island = 16.0 * (std::f64::consts::PI / 8.0).sin();
    let expected = [
        ("inflow", 10.0),
        ("outer wall", 30.0),
        ("island", island),
        ("transect", 0.0),
        ("corner", 10.0),
        ("30", 5.0),
    ];
    let variants = ["", "-binary", "-parametric", "-parametric-binary"];
    let names = [22, 41].iter().flat_map(|format| variants.map(|variant| format!("basin-{format}{variant}")));
    for name in names.chain(["basin-41-all".into()]) {
        let import = read(&bytes(&name)).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_is_basin(plane(&import));
        assert!(import.warnings.is_empty());
        assert_eq!(import.groups.len(), expected.len(), "{name}");
        for (group, (label, want)) in import.groups.iter().zip(expected) {
            assert_eq!(group.name, label, "{name}");
            assert!((length(plane(&import), &group.labels) - want).abs() < 1e-9, "{name}: {label}");
        }
    }
}

#[test]
fn a_mesh_without_groups_has_one_label() {
    for name in ["basin-bare", "basin-22-all"] {
        let import = read(&bytes(name)).unwrap();
        assert_is_basin(plane(&import));
        assert_eq!(plane(&import).labels(), ["default"]);
        assert!(import.groups.iter().all(|group| group.labels.is_empty()));
    }
}

#[test]
fn a_mesh_of_lines_on_the_x_axis_is_one_dimensional() {
    let import = read(&bytes("channel")).unwrap();
    let Simplices::Line(mesh) = &import.mesh else { panic!("the mesh is not a line") };
    assert!((mesh.volume() - 10.0).abs() < 1e-12);
    for facet in mesh.facets() {
        let x = mesh.vertices()[mesh.element(facet.element)[1 - facet.corner]][0];
        assert_eq!(mesh.labels()[facet.label], if x == 0.0 { "weir" } else { "sea" });
    }
}

#[test]
fn text_meshes_may_have_been_through_windows() {
    let text = String::from_utf8(bytes("basin-41")).unwrap().replace('\n', "\r\n");
    let marked = format!("\u{FEFF}{text}");
    for bytes in [text.into_bytes(), utf16(&marked, u16::to_le_bytes), marked.into_bytes()] {
        let import = read(&bytes).unwrap();
        assert_is_basin(plane(&import));
        assert_eq!(import.groups[0].name, "inflow");
    }
}

#[test]
fn other_kinds_of_mesh_are_refused_with_the_remedy() {
    for (name, remedy) in [
        ("quadrilaterals", "Recombine"),
        ("curved", "-order 1"),
        ("shell", "constant z"),
        ("partitioned", "-part"),
        ("format-40", "-format msh41"),
        ("basin-curves", "Physical Surface"),
    ] {
        let message = refusal(&bytes(name));
        assert!(message.contains(remedy), "{name}: {message}");
    }
    assert!(refusal(b"Point(1) = {0, 0, 0};").contains("FILE.geo"));
}

#[test]
fn a_file_that_is_cut_short_is_never_taken_for_a_smaller_mesh() {
    for name in ["basin-22", "basin-22-binary", "basin-41", "basin-41-binary"] {
        let bytes = bytes(name);
        (0..bytes.len() - 1).step_by(7).for_each(|length| drop(refusal(&bytes[..length])));
    }
}

pub fn format_2(nodes: &[String], elements: &[String]) -> Vec<u8> {
    let section = |name: &str, lines: &[String]| {
        format!("${name}\n{}\n{}\n$End{name}\n", lines.len(), lines.join("\n"))
    };
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{}{}",
        section("Nodes", nodes),
        section("Elements", elements)
    )
    .into()
}

#[test]
fn contradictions_are_named() {
    let lines = |text: &str| text.split(',').map(String::from).collect::<Vec<_>>();
    let triangle = lines("1 2 0 1 2 3");
    assert!(refusal(&format_2(&lines("1 0 0 0,2 1 0 0,4 0 1 0"), &triangle)).contains("node 3"));
    assert!(refusal(&format_2(&lines("1 0 0 0,2 1 0 0,2 0 1 0"), &triangle)).contains("twice"));
    assert!(refusal(&format_2(&lines("1 0 0 0,2 1 0 0,3 2 0 0"), &triangle)).contains("degenerate"));
    assert!(refusal(&format_2(&lines("1 0 0 0,2 1 0 0,3 0 nan 0"), &triangle)).contains("finite"));
    assert!(refusal(&format_2(&lines("1 0 0 0,2 1 0 0,3 0 l 0"), &triangle)).starts_with("line 8"));
    assert!(
        refusal(b"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n999999999999999\n").contains("ends early")
    );
    let cut = format_2(&lines("1 0 0 0,2 1 0 0,3 0 1 0,4 1 0 0,5 1 1 0"), &lines("1 2 0 1 2 3,2 2 0 4 5 3"));
    assert!(read(&cut).unwrap().warnings[0].contains("Coherence"));
}

#[test]
fn big_endian_files_are_read() {
    let ints = |values: &[i32]| values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>();
    let mut bytes = [b"$MeshFormat\n2.2 1 8\n", &ints(&[1])[..], b"\n$EndMeshFormat\n$Nodes\n3\n"].concat();
    for (tag, point) in [(1, [0.0, 0.0, 0.0]), (2, [3.0, 0.0, 0.0]), (3, [0.0, 4.0, 0.0_f64])] {
        bytes.extend(ints(&[tag]).into_iter().chain(point.into_iter().flat_map(f64::to_be_bytes)));
    }
    bytes.extend(
        [b"\n$EndNodes\n$Elements\n1\n", &ints(&[2, 1, 0, 1, 1, 2, 3])[..], b"\n$EndElements\n"].concat(),
    );
    assert_eq!(plane(&read(&bytes).unwrap()).volume(), 6.0);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn tags_order_and_orientation_do_not_matter(
        tags in proptest::collection::btree_set(1..u64::MAX, 20).prop_map(Vec::from_iter).prop_shuffle(),
        order in Just(Vec::from_iter(0..16)).prop_shuffle(),
        flips in any::<[bool; 16]>(),
    ) {
        let original = Mesh::rectangle([0.0, 2.0], [0.0, 2.0], 16, [false; 2]).unwrap();
        // The nodes past the mesh's own are orphans.
        let point = |i: usize| original.vertices().get(i).copied().unwrap_or([9.0, 9.0]);
        let nodes: Vec<_> = (0..20).map(|i| format!("{} {} {} 7", tags[i], point(i)[0], point(i)[1])).collect();
        let element = |&k: &usize| {
            let [a, b, c] = if flips[k] { [1, 0, 2] } else { [0, 1, 2] }.map(|i| tags[original.element(k)[i]]);
            format!("{} 2 2 0 1 {a} {b} {c}", tags[k])
        };
        let import = read(&format_2(&nodes, &order.iter().map(element).collect::<Vec<_>>())).unwrap();
        let mesh = plane(&import);
        prop_assert_eq!((mesh.vertices().len(), mesh.volume(), mesh.min_volume()), (13, 4.0, 0.25));
        prop_assert_eq!(length(mesh, &[0]), 8.0);
    }

    #[test]
    fn a_damaged_file_gives_an_error_or_a_valid_mesh(
        bytes in proptest::sample::select(&["basin-22", "basin-22-binary", "basin-41", "basin-41-binary"][..])
            .prop_flat_map(|name| damaged(bytes(name)))
    ) {
        if let Ok(import) = read(&bytes) {
            prop_assert!(plane(&import).min_volume() > 0.0);
        }
    }
}
