use std::f64::consts::{E, PI};

use undular_formula::{Constants, Definition};

use crate::{at, parse};

#[test]
fn formulas_read_as_mathematics() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("-x**2", -9.0),
        ("1/2", 0.5),
        ("2^3^2", 512.0),
        ("2^-x", 0.125),
        ("x^-2", 1.0 / 9.0),
        ("x^0", 1.0),
        ("(-x)^3", -27.0),
        ("12 / x / 2", 2.0),
        ("1 - x - 1", -3.0),
        ("2 * -x + +1", -5.0),
        ("1.5e1 + .5 + 2.E-1", 15.7),
        ("pi + e", PI + E),
        ("2 × π − x", 2.0 * PI - 3.0),
        ("0 < x < 2", 0.0),
        ("5 > x >= 3", 1.0),
        ("x == 3 && x != 4", 1.0),
        ("x < 0 || !(x > 5)", 1.0),
        ("x < 0 ? 1 : x < 5 ? 2 : 3", 2.0),
        ("if(x > 0, 7, sqrt(-x))", 7.0),
        ("x < 0 && sqrt(-x) < 1", 0.0),
        ("min(x, 5, 1) + max(x, 2)", 4.0),
        ("mod(-x, 5)", 2.0),
        ("ceil(x / 2) + floor(x / 2) + round(x / 2) + sign(-x)", 4.0),
        ("sech(1000 * x) + sech(-1e300 * x)", 0.0),
    ] {
        assert_eq!(at(text, 3.0), expected, "{text}");
    }
}

#[test]
fn nan_is_never_hidden() {
    for text in ["min(x, 1)", "max(1, x)", "x < 1", "if(x, 1, 2)", "exp(x)", "sech(x)", "tanh(x)", "0 * x"] {
        assert!(at(text, f64::NAN).is_nan(), "{text}");
    }
}

#[test]
fn exponentials_match_the_system_library() {
    let [exp, sech, tanh] = ["exp(x)", "sech(x)", "tanh(x)"].map(|text| parse(text).unwrap());
    let ulps = |ours: f64, theirs: f64| ours.to_bits().abs_diff(theirs.to_bits());
    let sweep = (-50_000..50_000).flat_map(|i| [1.6001e-2, 1.003e-4, 1e-12].map(|step| f64::from(i) * step));
    for x in sweep.chain([f64::INFINITY, f64::NEG_INFINITY, 1e-310, 709.78, 709.79]) {
        assert!(ulps(exp.value(&[x]), x.exp()) <= 1, "exp({x})");
        assert!(ulps(tanh.value(&[x]), x.tanh()) <= 4, "tanh({x})");
        assert!(x.abs() > 700.0 || ulps(sech.value(&[x]), 1.0 / x.cosh()) <= 4, "sech({x})");
    }
}

#[test]
fn every_function_has_the_right_value_and_slope() {
    let x: f64 = 0.6;
    for (text, expected) in [
        ("sin(x)", x.sin()),
        ("cos(x)", x.cos()),
        ("tan(x)", x.tan()),
        ("sec(x) + 2 * csc(x) + 3 * cot(x)", 1.0 / x.cos() + 2.0 / x.sin() + 3.0 / x.tan()),
        ("sinh(x) + 2 * cosh(x) + 3 * tanh(x)", x.sinh() + 2.0 * x.cosh() + 3.0 * x.tanh()),
        ("sech(x) + 2 * csch(x) + 3 * coth(x)", 1.0 / x.cosh() + 2.0 / x.sinh() + 3.0 / x.tanh()),
        ("asin(x) + 2 * acos(x) + 3 * atan(x)", x.asin() + 2.0 * x.acos() + 3.0 * x.atan()),
        ("asinh(x) + 2 * acosh(1 + x) + 3 * atanh(x)", x.asinh() + 2.0 * (1.0 + x).acosh() + 3.0 * x.atanh()),
        ("exp(x) + 2 * expm1(x)", 3.0 * x.exp() - 2.0),
        ("log(x) + ln(x) + log1p(x)", 2.0 * x.ln() + (1.0 + x).ln()),
        ("log2(x) + 2 * log10(x)", x.log2() + 2.0 * x.log10()),
        ("sqrt(x) + cbrt(-x) + abs(-x)", x.sqrt() - x.cbrt() + x),
        ("pow(x, x) + x^2.5 + 2^x", x.powf(x) + x.powf(2.5) + x.exp2()),
        ("atan2(x, x^2 - 1) + hypot(x, 2 - x)", x.atan2(x * x - 1.0) + x.hypot(2.0 - x)),
        ("erf(x)", 0.603_856_090_847_925_9),
        ("erfc(x)", 0.396_143_909_152_074_1),
        ("min(x, x^2) + max(x^3, 2 * x) + mod(5 * x, 2)", x * x + 2.0 * x + 1.0),
        ("sqrt(max(x - 1, 0)) + if(x < 1, x^2, log(-x))", x * x),
    ] {
        assert!((at(text, x) - expected).abs() < 1e-14, "{text}");
        let slope = parse(text).unwrap().derivative(0).value(&[x]);
        assert!((slope - (at(text, x + 1e-6) - at(text, x - 1e-6)) / 2e-6).abs() < 1e-7, "slope of {text}");
    }
}

#[test]
fn formulas_know_their_structure() {
    let formula = parse("if(1 < 2, x^3 * sin(t) / 2 - x, y)").unwrap();
    assert_eq!([0, 1, 2].map(|variable| formula.uses(variable)), [true, false, true]);
    assert_eq!(formula.polynomial_degree(&[0]), Some(3));
    assert_eq!(formula.polynomial_degree(&[0, 2]), None);
    assert_eq!(formula.as_constant(), None);
    assert_eq!(formula.derivative(1).as_constant(), Some(0.0));
    assert_eq!(parse("sqrt(2 + 2)").unwrap().as_constant(), Some(2.0));
}

#[test]
fn constants_resolve_in_any_order_and_at_any_depth() {
    let chain = (0..20_000).map(|i| (format!("c{i}"), Definition::Formula(format!("c{} + 1", i + 1))));
    let ends = [("c20000".into(), Definition::Formula("e".into())), ("e".into(), Definition::Number(0.5))];
    assert_eq!(Constants::resolve(chain.chain(ends), &[]).unwrap().get("c0"), Some(20_000.5));
}
