use undular_rlw as _;
use undular_solver::{Condition, Function, Solver};

use super::*;

const CASE: &str = "pde = { name = 'rlw', mu = 3 }\ndomain = { x = [0, 2], elements = 4 }\ntime.end = 1\n";

fn setup(rest: &str, embedded: &'static [(&'static str, &'static [u8])]) -> Setup {
    let document = Document::parse("case", format!("{CASE}{rest}").as_bytes()).unwrap();
    prepare(&document, &Files { embedded, ..Files::default() }, &Registry::linked().unwrap()).unwrap()
}

fn value(function: &Function, x: f64, t: f64) -> f64 {
    let mut values = [0.0];
    function.evaluate(&[x], t, &mut values);
    values[0]
}

/// The value that is prescribed at x = 2 and t = 1.
fn right_end(setup: &Setup) -> f64 {
    let Condition::Dirichlet(function) = &setup.problem.fields[0].boundary[1] else {
        panic!("not Dirichlet")
    };
    value(function, 2.0, 1.0)
}

#[test]
fn a_side_takes_its_own_condition_then_the_default_then_exact_then_the_initial_values() {
    let mut case = String::new();
    for (line, expected) in [
        ("initial.u = 'mu * x + t'", 6.0),
        ("exact.u = 'x + t'", 3.0),
        ("boundary.default.u = '10 * t'", 10.0),
        ("boundary.left.u = 7", 10.0),
        ("boundary.right.u = 8", 8.0),
    ] {
        case += &format!("{line}\n");
        assert_eq!(right_end(&setup(&case, &[])), expected, "{line}");
    }
}

#[test]
fn files_of_one_name_get_separate_copies_and_the_resolved_case_leads_to_them() {
    let case =
        "initial.u.file = 'a/u.csv'\nboundary.left.u.file = 'b/u.csv'\nboundary.right.u.file = 'b/u.csv'";
    let setup = setup(case, &[("a/u.csv", b"x,u\n0,0\n2,4"), ("b/u.csv", b"t,u\n0,0\n2,10")]);
    assert_eq!((value(&setup.problem.fields[0].initial, 0.5, 0.0), right_end(&setup)), (1.0, 5.0));
    assert_eq!(
        Vec::from_iter(setup.inputs.iter().map(|input| &input.copy)),
        ["inputs/u.csv", "inputs/1-u.csv"]
    );
    let resolved: toml::Table = setup.resolved().parse().unwrap();
    assert_eq!(resolved["initial"]["u"]["file"].as_str(), Some("inputs/u.csv"));
    assert_eq!(resolved["boundary"]["right"]["u"]["file"].as_str(), Some("inputs/1-u.csv"));
}

#[test]
fn a_run_on_a_periodic_or_a_cut_mesh_resumes_to_the_same_bits() {
    const MESHES: &[(&str, &[u8])] = &[
        ("strip", include_bytes!("../../gmsh/tests/meshes/strip-41.msh")),
        ("harbour", include_bytes!("../../gmsh/tests/meshes/harbour.msh")),
    ];
    for (mesh, wall) in [("strip", "banks"), ("harbour", "walls")] {
        let case = format!(
            "pde.name = 'rlw'\ndomain.file = '{mesh}'\ninitial.u = 'exp(-(x - 5)^2 - (y - 1)^2)'\n\
             boundary.{wall}.u.neumann = 0\nmethod.degree = 2\ntime.end = 1"
        );
        let document = Document::parse("case", case.as_bytes()).unwrap();
        let files = Files { embedded: MESHES, ..Files::default() };
        let prepared = || prepare(&document, &files, &Registry::linked().unwrap()).unwrap();
        let first = prepared();
        let mut whole = Solver::new(&first.problem, &first.settings).unwrap();
        whole.step(1.0).unwrap();
        let again = prepared();
        let mut resumed = Solver::resume(&again.problem, &again.settings, &whole.state()).unwrap();
        whole.step(1.0).unwrap();
        resumed.step(1.0).unwrap();
        assert_eq!(resumed.frame().points, whole.frame().points);
        assert_eq!(resumed.frame().values, whole.frame().values);
    }
}
