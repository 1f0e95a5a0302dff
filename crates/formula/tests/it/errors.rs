use undular_formula::{Constants, Definition, MAX_DEPTH, MAX_LENGTH};

use crate::{at, parse};

#[test]
fn errors_give_the_place_and_the_fix() {
    for (text, position, advice) in [
        ("  ", 0, "empty"),
        ("x 2", 2, "needs a '*'"),
        ("1 + sehc(x)", 4, "did you mean 'sech'"),
        ("Pi", 0, "did you mean 'pi'"),
        ("π + z", 4, "known here: x, y, t"),
        ("sin * x", 0, "sin(...)"),
        ("(1 + x", 6, "expected ')'"),
        ("1 + x)", 5, "has no '('"),
        ("1 +", 3, "the formula ends"),
        ("0,5", 1, "with a point"),
        ("1.2.3", 0, "not a number"),
        ("1e999", 0, "too large"),
        ("x = 1", 2, "'=='"),
        ("\\partial_x x", 8, "unknown name '_x'"),
        ("min(x)", 0, "two or more"),
        ("x ? 1", 5, "expected ':'"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.position == position && error.problem.contains(advice), "{text}: {error}");
    }
}

#[test]
fn limits_refuse_before_the_stack_overflows() {
    let small_stack = std::thread::Builder::new().stack_size(256 * 1024);
    let work = || {
        for opening in ["(", "-", "sin(", "2^", "x ? 1 : ", "x/(", "x(", "|x+", "\\sqrt{", "\\frac{", "sin "]
        {
            let error = parse(&opening.repeat(10_000)).unwrap_err();
            assert!(error.problem.contains("nesting"), "{opening}: {error}");
        }
        assert_eq!(at(&format!("{}x{}", "(".repeat(MAX_DEPTH), ")".repeat(MAX_DEPTH)), 2.0), 2.0);
        let longest = "+x".repeat(MAX_LENGTH / 2);
        assert_eq!(parse(&longest).unwrap().derivative(0).as_constant(), Some(MAX_LENGTH as f64 / 2.0));
        assert!(parse(&(longest + " ")).unwrap_err().problem.contains("characters"));
    };
    small_stack.spawn(work).unwrap().join().unwrap();
}

#[test]
fn bad_constants_are_named() {
    for (definitions, name, advice) in [
        (&[("a", "b"), ("b", "c + 1"), ("c", "2 * b")][..], "b", "b -> c -> b"),
        (&[("a", "sped"), ("speed", "1")], "a", "did you mean 'speed'"),
        (&[("a", "1 / 0")], "a", "finite"),
        (&[("a", "x")], "a", "unknown name 'x'"),
        (&[("x", "1")], "x", "choose another"),
        (&[("a-b", "1")], "a-b", "letters"),
    ] {
        let definitions =
            definitions.iter().map(|&(name, text)| (name.into(), Definition::Formula(text.into())));
        let error = Constants::resolve(definitions, &["x"]).unwrap_err();
        assert!(error.name == name && error.problem.contains(advice), "{error}");
    }
}
