use crate::{at, parse};

/// Formulas, with a place and the value there that mpmath gives.
fn references() -> [(&'static str, f64, f64); 45] {
    [
        ("besselj(0, x)", 2.0, 0.22389077914123567),
        ("besselj(3, x)", 40.5, -0.10684878771108579),
        ("besselj(-1.5, x)", 0.7, -1.6563541503977834),
        ("besselj(0.25, x)", 9.0, 0.01127538466939355),
        ("bessely(0, x)", 2.0, 0.5103756726497451),
        ("bessely(3, x)", 40.5, -0.06591206117977874),
        ("bessely(-1.5, x)", 0.7, -0.1482635083201016),
        ("bessely(0.25, x)", 9.0, 0.2655712528514316),
        ("besseli(0, x)", 2.0, 2.2795853023360673),
        ("besseli(3, x)", 40.5, 2.1808358118539908e+16),
        ("besseli(-1.5, x)", 0.7, -0.9865697208026128),
        ("besseli(0.25, x)", 9.0, 1089.556493409369),
        ("besselk(0, x)", 2.0, 0.11389387274953344),
        ("besselk(3, x)", 40.5, 5.645932215312222e-19),
        ("besselk(-1.5, x)", 0.7, 1.8065736127788279),
        ("besselk(0.25, x)", 9.0, 5.104944626500392e-05),
        ("besseli(3, x)", -1.5, -0.0807741130160923),
        ("J_1(x)", -1.5, -0.5579365079100996),
        ("Ai(x)", -7.3, 0.3357703705151473),
        ("airybi(x)", -7.3, 0.07087411376989647),
        ("airyaiprime(x)", -7.3, -0.18009580448329365),
        ("airybiprime(x)", -7.3, 0.9099842704363246),
        ("Ai(x)", 2.5, 0.01572592338047049),
        ("airybi(x)", 2.5, 6.481660738460579),
        ("airyaiprime(x)", 2.5, -0.026250881035903232),
        ("airybiprime(x)", 2.5, 9.421423317334302),
        ("gamma(x)", -2.3, -1.447107394255918),
        ("lgamma(x)", -2.3, 0.36956666345500805),
        ("polygamma(1, x)", -2.3, 14.725912160961292),
        ("gamma(x)", 4.5, 11.631728396567448),
        ("lgamma(x)", 4.5, 2.4537365708424423),
        ("polygamma(1, x)", 4.5, 0.24872510303901038),
        ("ellipk(x)", -0.5, 1.4157372084259563),
        ("ellipe(x)", -0.5, 1.7517712756948178),
        ("ellipk(x)", 0.8, 2.257205326820854),
        ("ellipe(x)", 0.8, 1.1784899243278384),
        ("sn(x, 0.7)", -11.2, -0.8843131796216449),
        ("sn(x, 0.99999999999)", 27.0, 0.8008667801006706),
        ("sn(x, 1)", 0.8, 0.664036770267849),
        ("cn(x, 0.7)", -11.2, -0.46689420680434285),
        ("cn(x, 0.99999999999)", 27.0, -0.5988425507019222),
        ("cn(x, 1)", 0.8, 0.7476999182374195),
        ("dn(x, 0.7)", -11.2, 0.6727504293891008),
        ("dn(x, 0.99999999999)", 27.0, 0.5988425507072773),
        ("dn(x, 1)", 0.8, 0.7476999182374195),
    ]
}

#[test]
fn special_functions_have_the_right_values_and_slopes() {
    for (text, x, expected) in references() {
        assert!((at(text, x) / expected - 1.0).abs() < 1e-10, "{text} at {x}: {}", at(text, x));
        let slope = parse(text).unwrap().derivative(0).value(&[x]);
        let difference = (at(text, x + 1e-5) - at(text, x - 1e-5)) / 2e-5;
        assert!((slope - difference).abs() < 1e-7 * (slope.abs() + expected.abs()), "slope of {text} at {x}");
    }
}

#[test]
fn their_bounds_hold_and_close_in() {
    for (text, x, expected) in references() {
        let formula = parse(text).unwrap();
        for width in [1e-9, 0.2, 3.0, 30.0] {
            let bounds = formula.bounds(&[[x - width, x + 0.5 * width]], 0);
            let values = (0..=60).map(|step| formula.value(&[x - width + f64::from(step) / 40.0 * width]));
            for value in values.filter(|value| value.is_finite()) {
                let slack = 1e-12 * value.abs();
                assert!(bounds.low <= value + slack && value - slack <= bounds.high, "{text}: {x}, {width}");
            }
            let is_tight = bounds.high - bounds.low < 1e-6 * (1.0 + expected.abs());
            assert!(is_tight || width > 1e-9 || text.starts_with("polygamma") && x < 0.0, "{text} at {x}");
        }
    }
}

#[test]
fn no_argument_makes_them_panic_or_hang() {
    let sizes = [
        0.0,
        1e-320,
        1e-150,
        1e-9,
        0.5,
        1.0,
        2.0,
        33.3,
        99.5,
        100.0,
        739.0,
        1e4,
        1e18,
        1e300,
        f64::INFINITY,
        f64::NAN,
    ];
    let numbers = || sizes.into_iter().flat_map(|size| [size, -size]);
    for name in ["besselj", "bessely", "besseli", "besselk", "polygamma", "sn", "cn", "dn"] {
        let formula = parse(&format!("{name}(x, y)")).unwrap();
        for (x, y) in numbers().flat_map(|x| numbers().map(move |y| (x, y))) {
            assert!(formula.value(&[x, y]).is_nan() || !(x.is_nan() || y.is_nan()), "{name}({x}, {y})");
        }
    }
    for name in ["gamma", "lgamma", "airyai", "ellipk", "ellipe"] {
        assert!(numbers().all(|x| at(&format!("{name}(x)"), x).is_nan() || !x.is_nan()), "{name}");
    }
}
