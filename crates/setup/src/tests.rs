use undular_rlw as _;
use undular_solver::{Condition, Function};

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
