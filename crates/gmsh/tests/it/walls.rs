//! Where an imported mesh has walls: at seams, along curves inside it, and not on periodic sides.

use undular_gmsh::{MeshFile, Simplices, read};

use crate::gmsh::{bytes, format_2, length, plane};

fn import(name: &str, conditions: &[&str]) -> MeshFile {
    read(&bytes(name)).and_then(|import| import.with_conditions(conditions)).unwrap()
}

fn lines(text: &str) -> Vec<String> {
    text.split(',').map(String::from).collect()
}

fn group_length(import: &MeshFile, name: &str) -> f64 {
    length(plane(import), &import.groups.iter().find(|group| group.name == name).unwrap().labels)
}

fn periodic_facets(import: &MeshFile) -> usize {
    plane(import).facets().iter().filter(|facet| facet.periodic).count()
}

#[test]
fn surfaces_that_are_not_joined_get_a_warning() {
    for (name, finding) in
        [("pair-touching", "touch near (3.0"), ("pair-overlapping", "overlap"), ("pair-round", "overlap")]
    {
        let warnings = import(name, &[]).warnings;
        assert!(warnings[0].contains(finding) && warnings[0].contains("Coherence"), "{name}: {warnings:?}");
    }
    for (start, finding) in [(1.0, Some("touch")), (0.5, Some("overlap")), (1.5, None)] {
        let nodes = lines(&format!("1 0 0 0,2 1 0 0,3 {start} 0 0,4 2 0 0"));
        let warnings = read(&format_2(&nodes, &lines("1 1 0 1 2,2 1 0 3 4"))).unwrap().warnings;
        assert_eq!(warnings.len(), usize::from(finding.is_some()));
        assert!(finding.is_none_or(|finding| warnings[0].contains(finding)));
    }
}

#[test]
fn a_curve_inside_gets_two_sides_only_if_it_has_a_condition() {
    let whole = import("harbour", &["sea"]);
    assert!((group_length(&whole, "walls") - 16.0).abs() < 1e-9);
    for (name, sides) in [("walls", 20.0), ("breakwater", 4.0), ("barrier", 8.0)] {
        let cut = import("harbour", &[name]);
        assert!((group_length(&cut, name) - sides).abs() < 1e-9, "{name}");
        assert!((plane(&cut).volume() - 24.0).abs() < 1e-9 && cut.warnings.is_empty());
        assert_eq!(cut.z.len(), plane(&cut).vertices().len());
    }
    // The pier's foot is split, and its tip is neither split nor free to move.
    let pier = import("harbour", &["walls"]);
    let mesh = plane(&pier);
    let freedoms_at = |point: [f64; 2]| -> Vec<usize> {
        let there = (0..mesh.vertices().len()).filter(|&vertex| mesh.vertices()[vertex] == point);
        there.map(|vertex| mesh.freedom(vertex).directions).collect()
    };
    assert_eq!([freedoms_at([2.0, 0.0]), freedoms_at([2.0, 2.0])], [vec![0, 0], vec![0]]);
}

#[test]
fn a_curve_of_one_edge_is_opened_too() {
    let cut = import("basin-41", &["transect"]);
    assert!((group_length(&cut, "transect") - 4.0).abs() < 1e-12);
    assert!((plane(&cut).volume() - (75.0 - 8_f64.sqrt())).abs() < 1e-9);
}

#[test]
fn a_condition_on_a_curve_that_the_elements_ignore_is_refused() {
    let refusal = read(&bytes("harbour")).unwrap().with_conditions(&["loose"]).err().unwrap().to_string();
    assert!(refusal.contains("'loose'") && refusal.contains("In Surface"), "{refusal}");
}

#[test]
fn periodic_links_join_sides_in_every_format() {
    let text = String::from_utf8(bytes("strip-22")).unwrap();
    // The format also allows no transformation, and the ends of the curves in links of their own.
    let links = "3\n0 2 1\n1\n2 1\n0 4 3\n1\n4 3\n1 2 4\n2\n13 23\n14 24";
    let terse = format!("{}$Periodic\n{links}\n$EndPeriodic\n", text.split_once("$Periodic").unwrap().0);
    let files = ["strip-22", "strip-22-binary", "strip-41", "strip-41-binary"].map(bytes);
    for file in files.into_iter().chain([terse.into_bytes()]) {
        let joined = read(&file).unwrap().with_conditions(&["banks"]).unwrap();
        let mesh = plane(&joined);
        assert_eq!((periodic_facets(&joined), joined.warnings.len()), (6, 0));
        for (vertex, [x, y]) in mesh.vertices().iter().enumerate() {
            let twin = mesh.vertices()[mesh.twin(vertex)];
            assert!(
                (twin[1] - y).abs() < 1e-9
                    && [0.0, 6.0].iter().any(|shift| ((twin[0] - x).abs() - shift).abs() < 1e-9)
            );
        }
    }
    let torus = import("strip-both", &[]);
    assert_eq!(periodic_facets(&torus), plane(&torus).facets().len());
    assert_eq!([0, 1, 2, 3].map(|corner| plane(&torus).twin(corner)), [0; 4]);
}

#[test]
fn a_link_gives_way_to_a_condition_and_says_so() {
    assert_eq!(periodic_facets(&import("strip-41", &["default"])), 6);
    assert_eq!(periodic_facets(&import("strip-both", &["banks"])), 6);
    let swept_up = import("strip-41", &["walls"]);
    assert_eq!(periodic_facets(&swept_up), 6);
    assert!(swept_up.warnings[0].contains("the condition of 'walls' does not apply"));
    let apart = import("strip-41", &["walls", "inlet"]);
    assert_eq!((periodic_facets(&apart), apart.warnings.len()), (0, 0));
    for (name, conditions, reason) in [
        ("strip-41", &["inlet"][..], "'inlet' has a condition"),
        ("strip-41", &["banks", "default"], "boundary.default"),
        ("sector", &[], "rotation"),
    ] {
        let apart = import(name, conditions);
        assert_eq!(periodic_facets(&apart), 0);
        assert!(apart.warnings[0].contains(reason), "{:?}", apart.warnings);
    }
}

#[test]
fn a_mesh_may_store_depth_in_z_and_spell_its_version_as_any_float() {
    let file = format_2(&lines("1 0 0 -5,2 2 0 -4,3 0 1 -3,4 2 1 7"), &lines("1 2 0 1 2 3,2 2 0 2 4 3"));
    let file = String::from_utf8(file).unwrap().replace("2.2 0 8", "2.200000 0 8");
    let import = read(file.as_bytes()).unwrap();
    assert_eq!((plane(&import).volume(), &import.z[..]), (2.0, &[-5.0, -4.0, -3.0, 7.0][..]));
    let profile = read(&format_2(&lines("1 2 0 -1,2 0 0 -3"), &lines("1 1 0 1 2"))).unwrap();
    assert!(matches!(profile.mesh, Simplices::Line(_)) && profile.z == [-3.0, -1.0]);
}
