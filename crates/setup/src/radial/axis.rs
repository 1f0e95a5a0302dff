//! What an equation does at x = 0, found by evaluating it there and beside it.

use undular_pde::{Batch, Equation};

use crate::system::scattered;

/// Terms in 1/x are measured at this fraction of the radius, where they outweigh all others...
const NEAR: f64 = 1e-10;
/// ...with differences over this share of that distance.
const STEP: f64 = 1e-5;
/// An m is rounded to this many parts, so that one that was typed as a decimal comes out exactly.
const PARTS: f64 = 1e5;
/// A greater ratio of two terms is no m: the weight would underflow near the axis.
const HIGHEST_POWER: f64 = 20.0;

/// An equation at one radius and an arbitrary state. What fails is NaN.
struct Sample {
    slots: usize,
    terms: Vec<f64>,
    derivatives: Vec<f64>,
    a: Vec<f64>,
    mu: Vec<f64>,
}

impl Sample {
    fn new(equation: &dyn Equation, radius: f64) -> Self {
        let signature = equation.signature();
        let (slots, fields) = (1 + signature.dim, signature.fields.len());
        let rows = fields * slots;
        let state: Vec<f64> = (0..rows).map(scattered).collect();
        let mut x: Vec<f64> = (0..equation.features().position_rows(signature.dim)).map(scattered).collect();
        x[0] = radius;
        let [mut terms, mut derivatives, mut a, mut mu] =
            [rows, rows * rows, fields, fields].map(|len| vec![f64::NAN; len]);
        let batch = Batch { len: 1, t: 0.0, x: &x, state: &state };
        let _ = (
            equation.terms(&batch, &mut terms),
            equation.derivatives(&batch, &mut derivatives),
            equation.coefficients(&x, &mut a, &mut mu),
        );
        Self { slots, terms, derivatives, a, mu }
    }

    /// `[∂S/∂u, ∂S/∂u_x, ∂F/∂u, ∂F/∂u_x]` of one field's terms by another field.
    fn slopes(&self, field: usize, input: usize) -> [f64; 4] {
        [[0, 0], [0, 1], [1, 0], [1, 1]].map(|[term, slot]| {
            self.derivatives[(input * self.slots + slot) * self.terms.len() + field * self.slots + term]
        })
    }
}

/// What an equation does at x = 0, and not beside it.
#[derive(Default)]
pub(crate) struct AtAxis {
    /// Whether a flux is infinite, or a coefficient of a slope.
    pub is_singular: bool,
    /// Whether a flux is.
    pub has_infinite_flux: bool,
    /// Whether an `a` vanishes, and with it all that could flow through there.
    pub is_weightless: bool,
    /// Whether any coefficient is infinite, as that of `u / x²` is. The field then vanishes there.
    pub has_pole: bool,
    /// Whether the equation has a μ, there or beside it.
    pub has_mu: bool,
}

impl AtAxis {
    pub fn of(equation: &dyn Equation) -> Self {
        let signature = equation.signature();
        if !(signature.structure.reads_position || signature.structure.coefficients_vary) {
            return Self::default();
        }
        let [on, off] = [0.0, scattered(0)].map(|radius| Sample::new(equation, radius));
        let (slots, rows) = (on.slots, on.terms.len());
        let is_pole =
            |on: &[f64], off: &[f64], index: usize| !on[index].is_finite() && off[index].is_finite();
        let is_infinite = |entry: usize| is_pole(&on.derivatives, &off.derivatives, entry);
        let is_weightless = |field: usize| {
            let is_sealed = |input: usize| {
                let leading = if off.slopes(field, input)[3] == 0.0 { 2 } else { 3 };
                on.slopes(field, input)[leading] == 0.0
            };
            on.a[field] == 0.0
                && off.a[field] > 0.0
                && on.mu[field] == 0.0
                && (0..signature.fields.len()).all(is_sealed)
        };
        let has_infinite_flux = (0..rows).any(|row| row % slots > 0 && is_pole(&on.terms, &off.terms, row));
        Self {
            has_infinite_flux,
            is_singular: has_infinite_flux
                || (0..rows * rows).any(|entry| entry / rows % slots > 0 && is_infinite(entry)),
            is_weightless: (0..signature.evolving_fields()).any(is_weightless),
            has_pole: (0..rows * rows).any(is_infinite),
            has_mu: off.mu[..signature.evolving_fields()].iter().any(|&mu| mu != 0.0),
        }
    }
}

/// Each m for which an equation has `u_xx + m u_x / x` in it, or from 1 on `u_x + m u / x`, in a domain with some radius.
pub(super) fn implied_powers(equation: &dyn Equation, radius: f64) -> Vec<f64> {
    let x = NEAR * radius;
    let samples = [-STEP, 0.0, STEP].map(|step| Sample::new(equation, x * (1.0 + step)));
    let power = |(field, input): (usize, usize)| {
        let [behind, [s_u, s_slope, f_u, f_slope], ahead] =
            samples.each_ref().map(|own| own.slopes(field, input));
        let along_x = |part: usize| (ahead[part] - behind[part]) / (2.0 * STEP * x);
        // The coefficients of u_xx, u_x and u in F_x − S.
        let [second, first, value] = [f_slope, f_u + along_x(3) - s_slope, along_x(2) - s_u];
        let (ratio, least) = if second == 0.0 { (value / first, 1.0) } else { (first / second, 1.0 / PARTS) };
        Some((x * ratio * PARTS).round() / PARTS).filter(|power| (least..=HIGHEST_POWER).contains(power))
    };
    let fields = equation.signature().fields.len();
    let mut powers =
        Vec::from_iter((0..fields * fields).map(|pair| (pair / fields, pair % fields)).filter_map(power));
    powers.dedup();
    powers
}
