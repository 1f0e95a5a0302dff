use serde_json::json;
use undular_pde::{Batch, Invariant, estimate_derivatives};

use crate::build;

/// Numbers between 0.5 and 1.5 with no pattern.
fn scattered(count: usize) -> Vec<f64> {
    (1..=count).map(|i| 1.0 + 0.5 * ((i * i) as f64).sin()).collect()
}

#[test]
fn terms_and_densities_match_plain_arithmetic_for_any_batch_length() {
    let equation = build(2, json!({ "diffusion": 0.3, "power": 5, "wild": true, "graded": true })).unwrap();
    for len in [0, 1, 8, 13, 24] {
        let (x, state) = (scattered(2 * len), scattered(6 * len));
        let batch = Batch { len, t: 0.7, x: &x, state: &state };
        let (mut terms, mut densities) = (vec![f64::NAN; 6 * len], vec![f64::NAN; 3 * len]);
        equation.terms(&batch, &mut terms).unwrap();
        equation.densities(&batch, &mut densities).unwrap();
        for i in 0..len {
            let [u, ux, uy, v, vx, vy] = std::array::from_fn(|row| state[row * len + i]);
            let (place, carried) = (x[i] + x[len + i], u.powi(5) * v);
            let smooth =
                u.sin() * v.cos() + (-u).exp() / v.sqrt() + v.ln() * u.tanh() + v.powf(1.5) + 1.0 / (v * v);
            let source = smooth + (u - 1.0).abs() + u.max(v) + v.min(1.0) + place * 0.7;
            let energy = (2.0 + place) * (u * u + v * v) + 0.5 * (ux * ux + uy * uy + vx * vx + vy * vy);
            let field = |dx: f64, dy: f64| [source, carried - 0.3 * dx, 2.0 * carried - 0.3 * dy];
            let expected = [field(ux, uy), field(vx, vy), [(2.0 + place) * u, energy, u * v]];
            let found = terms.iter().chain(&densities).skip(i).step_by(len);
            assert!(
                found.zip(expected.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-13),
                "point {i} of {len}"
            );
        }
    }
}

#[test]
fn dual_numbers_match_finite_differences() {
    for (dim, diffusion, len) in [(1, 0.0, 16), (1, 0.3, 5), (2, 0.0, 11), (2, 0.3, 24)] {
        let equation = build(dim, json!({ "diffusion": diffusion, "power": 3, "wild": true })).unwrap();
        let rows = 2 * (1 + dim);
        let (x, state) = (scattered(dim * len), scattered(rows * len));
        let batch = Batch { len, t: 0.7, x: &x, state: &state };
        let (mut exact, mut estimated) =
            (vec![f64::NAN; rows * rows * len], vec![f64::NAN; rows * rows * len]);
        equation.derivatives(&batch, &mut exact).unwrap();
        estimate_derivatives(&*equation, &batch, &mut estimated).unwrap();
        assert!(exact.iter().zip(&estimated).all(|(a, b)| (a - b).abs() < 1e-7), "{dim}D, {len} points");
    }
}

#[test]
fn structure_is_inferred_from_the_terms() {
    for (parameters, flags, degree) in [
        (json!({ "power": 2 }), [false, false, false, false], Some(3)),
        (json!({ "diffusion": 1, "graded": true }), [true, false, false, true], Some(1)),
        (json!({ "power": -1 }), [false, false, false, false], None),
        (json!({ "wild": true }), [false, true, true, false], None),
    ] {
        let equation = build(2, parameters).unwrap();
        let found = equation.signature().structure;
        assert_eq!(
            [found.reads_gradient, found.reads_position, found.has_source, found.coefficients_vary],
            flags
        );
        assert_eq!(found.polynomial_degree, degree);
        let mass = Invariant { name: "mass".into(), conserved: !found.has_source };
        assert_eq!(
            equation.signature().invariants,
            [mass, Invariant::conserved("energy"), Invariant::reported("overlap")]
        );
    }
}

#[test]
fn a_panic_in_the_terms_becomes_an_error() {
    let equation = build(1, json!({ "fault": "field" })).unwrap();
    let error = equation.terms(&Batch { len: 8, t: 0.0, x: &[0.0; 8], state: &[0.0; 32] }, &mut [0.0; 32]);
    assert!(error.unwrap_err().to_string().starts_with("equation 'sampler' panicked: index out of bounds"));
}
