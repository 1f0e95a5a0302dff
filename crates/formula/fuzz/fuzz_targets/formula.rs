//! Any text is refused at a place inside it, or gives the same values in batches as point by point.
#![no_main]

use undular_formula::{Constants, Definition, Formula, Input};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut parts = text.split(';');
    let text = parts.next().unwrap_or_default();
    let definitions = ["a", "b", "c"].into_iter().zip(parts);
    let definitions = definitions.map(|(name, text)| (name.into(), Definition::Formula(text.into())));
    let constants = Constants::resolve(definitions, &["x", "t"]).unwrap_or_default();
    let formula = match Formula::parse(text, &["x", "t"], &constants) {
        Ok(formula) => formula,
        Err(error) => return assert!(error.position <= text.chars().count()),
    };
    let x = [0.0, -0.0, 1.0, -2.5, 1e-310, 800.0, f64::INFINITY, f64::NAN, 0.3];
    for formula in [formula.derivative(0), formula.derivative(1).derivative(0), formula] {
        let mut out = [0.0; 9];
        formula.evaluate(&[Input::Row(&x), Input::Scalar(0.5)], &mut out);
        formula.polynomial_degree(&[0]);
        for (x, batched) in x.into_iter().zip(out) {
            let single = formula.value(&[x, 0.5]);
            assert!(single.to_bits() == batched.to_bits() || single.is_nan() && batched.is_nan());
        }
    }
});
