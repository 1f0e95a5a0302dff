use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use undular_formula::Input;

use crate::parse;

const POINT: [f64; 3] = [0.3, -0.7, 1.1];

/// A smooth formula, with its value and its slope in x at [`POINT`] worked out alongside.
fn smooth() -> impl Strategy<Value = (String, f64, f64)> {
    let leaf = prop_oneof![
        (0..3usize).prop_map(|i| (["x", "y", "t"][i].to_owned(), POINT[i], f64::from(i == 0))),
        (-2.0..2.0f64).prop_map(|value| (format!("({value})"), value, 0.0)),
    ];
    leaf.prop_recursive(5, 40, 2, |inner| {
        (0..10, inner.clone(), inner).prop_map(|(kind, (p, a, da), (q, b, db))| match kind {
            0 => (format!("({p} + {q})"), a + b, da + db),
            1 => (format!("({p} - {q})"), a - b, da - db),
            2 => (format!("({p} * {q})"), a * b, da * b + a * db),
            3 => {
                let c = 1.0 + b * b;
                (format!("({p} / (1 + {q}^2))"), a / c, da / c - 2.0 * a * b * db / (c * c))
            }
            4 => (format!("sin({p})"), a.sin(), a.cos() * da),
            5 => (format!("(-tanh({p})^3)"), -a.tanh().powi(3), -3.0 * (a.tanh() / a.cosh()).powi(2) * da),
            6 => (format!("sech({p})"), 1.0 / a.cosh(), -a.tanh() / a.cosh() * da),
            7 => (format!("if(t > 0, {p}, {q})"), a, da),
            8 => (format!("if(t < 0, {p}, {q})"), b, db),
            _ => (format!("if(x < 0, {p}, {q})"), b, db),
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn values_and_slopes_match_direct_arithmetic((text, value, slope) in smooth()) {
        let formula = parse(&text).unwrap();
        prop_assert!((formula.value(&POINT) - value).abs() <= 1e-11 * (1.0 + value.abs()));
        prop_assert!((formula.derivative(0).value(&POINT) - slope).abs() <= 1e-11 * (1.0 + slope.abs()));
    }

    #[test]
    fn batches_give_the_bits_of_single_points((text, ..) in smooth(), len in 0..300usize) {
        let formula = parse(&text).unwrap();
        let x: Vec<f64> = (0..len).map(|i| (i as f64).sin()).collect();
        let y: Vec<f64> = (0..len).map(|i| (i as f64).cos()).collect();
        let mut out = vec![f64::NAN; len];
        formula.evaluate(&[Input::Row(&x), Input::Row(&y), Input::Scalar(0.4)], &mut out);
        for i in 0..len {
            prop_assert_eq!(out[i].to_bits(), formula.value(&[x[i], y[i], 0.4]).to_bits());
        }
    }

    #[test]
    fn any_text_parses_or_is_refused_at_a_place_inside_it(
        words in prop::collection::vec(prop::sample::select(vec![
            "x", "1", ".", "e", "-", "*", "^", "(", ")", ",", "?", ":", "<", "=", "&&", "max(", "π", "²", " ",
        ]), 0..10),
    ) {
        let text = words.concat();
        if let Err(error) = parse(&text) {
            prop_assert!(error.position <= text.chars().count());
        }
    }
}
