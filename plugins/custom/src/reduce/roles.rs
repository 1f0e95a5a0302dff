//! Which field each equation is for, and whether its time derivative has the plain form.

use undular_pde::Derivative;

use super::balance::Balance;
use crate::algebra::{Expression, Factor, Variable};
use crate::coefficients::Varying;

/// The highest orders in space and in time.
const MOST_IN_SPACE: usize = 5;
const MOST_IN_TIME: usize = 2;

/// A refusal, with the index of the equation at fault if there is one.
pub type Refusal = (Option<usize>, String);

/// A field's own equation.
pub struct Role {
    /// The field's highest derivative in time, which is the field itself if it has none.
    pub rate: Derivative,
    /// What is zero. If the form is plain, the terms with the rate are left out.
    pub balance: Balance,
    /// The coefficients, if the rate occurs only here, and only as `a(x) u_t − ∇·(μ(x) ∇u_t)`.
    pub plain: Option<Inertia>,
}

#[derive(Clone)]
pub struct Inertia {
    pub a: Expression,
    pub mu: Expression,
}

impl Role {
    /// A `μ` for a field whose form is not plain: the square of the length below which its mixed terms prevail.
    /// The moving mesh carries `u − μ Δu` along. With `u` alone, short waves would grow.
    pub fn smoothing(&self) -> f64 {
        let size = |part: &Expression, own: Derivative| {
            let coefficient = part.differentiate_between_jumps(Variable::Field(own)).unwrap_or_default();
            typical_value(&coefficient).abs()
        };
        let a = size(&self.balance.rest, self.rate);
        let lengths = self.balance.flux.iter().flat_map(|flux| {
            let mixed = flux.derivatives().into_iter().filter(|own| is_of(own, self.rate) && own.order() > 0);
            mixed.map(move |own| (size(flux, own) / a).powf(2.0 / (own.order() + 1) as f64))
        });
        lengths.filter(|square| square.is_finite() && self.rate.time > 0).fold(0.0, f64::max)
    }
}

/// The value where each coefficient is in the middle of its range, and all else is a half, which is within the range of
/// a saturation too.
fn typical_value(expression: &Expression) -> f64 {
    let coefficients: Vec<Varying> = expression.coefficients().into_iter().collect();
    let values: Vec<f64> = coefficients.iter().map(Varying::typical_value).chain([0.5]).collect();
    let index = |leaf: &Factor| {
        let is_it = |own| matches!(leaf, Factor::Coefficient(wanted) if wanted == own);
        coefficients.iter().position(is_it).unwrap_or(coefficients.len())
    };
    expression.compile(values.len(), &index).map_or(f64::NAN, |formula| formula.value(&values))
}

/// Refuses derivatives that are too high.
pub fn check_orders(balance: &Balance, fields: &[String]) -> Result<(), String> {
    match balance.derivatives().into_iter().find(|own| own.order() > MOST_IN_SPACE || own.time > MOST_IN_TIME)
    {
        Some(own) => Err(format!(
            "it has the term {}; derivatives may go up to the fifth in space and the second in time",
            own.name(fields)
        )),
        None => Ok(()),
    }
}

/// The role of each field in turn.
pub fn assign(equations: &[Balance], fields: &[String]) -> Result<Vec<Role>, Refusal> {
    let terms: Vec<Vec<Derivative>> = equations.iter().map(Balance::derivatives).collect();
    let rate_of = |field: usize| {
        let mut rate = Derivative::of(field);
        rate.time =
            terms.iter().flatten().filter(|own| own.field == field).map(|own| own.time).max().unwrap_or(0);
        rate
    };
    let rates: Vec<Derivative> = (0..fields.len()).map(rate_of).collect();
    if rates.iter().all(|rate| rate.time == 0) {
        return Err((None, format!("no equation has a time derivative, such as {}_t", fields[0])));
    }
    // The highest derivative in space of each field's rate, in each equation.
    let highest = |equation: usize, field: usize| {
        terms[equation].iter().copied().filter(|own| is_of(own, rates[field])).max_by_key(Derivative::order)
    };
    // A rate under an odd derivative cannot be solved for: the constants are lost, and so is a condition.
    let suits = |equation: usize, field: usize| {
        highest(equation, field).is_some_and(|own| own.order().is_multiple_of(2) || own.time == 0)
    };
    let owners = matching(fields.len(), &suits).map_err(|field| {
        let odd = (0..equations.len()).filter(|&equation| !suits(equation, field));
        match odd.filter_map(|equation| Some((equation, highest(equation, field)?))).next() {
            Some((equation, own)) => (
                Some(equation),
                format!(
                    "it cannot be solved for {}, because its highest term {} is of odd order in space",
                    rates[field].name(fields),
                    own.name(fields)
                ),
            ),
            None => (None, format!("no equation is left that determines {}", rates[field].name(fields))),
        }
    })?;

    let role = |(field, &equation): (usize, &usize)| {
        let rate = rates[field];
        let balance = with_positive_rate(&equations[equation], rate);
        let holds =
            |equation: usize, field: usize| rates[field].time > 0 && highest(equation, field).is_some();
        let is_alone = (0..fields.len()).all(|other| holds(equation, other) == (other == field))
            && (0..equations.len()).all(|other| holds(other, field) == (other == equation));
        let Some((inertia, others)) = plain_form(&balance, rate).filter(|_| is_alone) else {
            return Ok(Role { rate, balance, plain: None });
        };
        if inertia.mu.as_number().is_some_and(|mu| mu < 0.0) {
            let mixed = highest(equation, field).unwrap_or(rate).name(fields);
            let problem = format!(
                "it is ill-posed: {mixed} and {} have the same sign, so they cancel for one length of wave",
                rate.name(fields)
            );
            return Err((Some(equation), problem));
        }
        Ok(Role { rate, balance: others, plain: Some(inertia) })
    };
    owners.iter().enumerate().map(role).collect()
}

/// Whether a derivative is the rate, or one of the rate in space.
pub fn is_of(own: &Derivative, rate: Derivative) -> bool {
    (own.field, own.time) == (rate.field, rate.time)
}

/// An equation for each field, in their own order if that suits, or else a field that is left without.
fn matching(count: usize, suits: &impl Fn(usize, usize) -> bool) -> Result<Vec<usize>, usize> {
    /// Kuhn's search for a chain of fields that can each move on to another equation.
    fn place(
        field: usize,
        owners: &mut [Option<usize>],
        seen: &mut [bool],
        suits: &impl Fn(usize, usize) -> bool,
    ) -> bool {
        (0..owners.len()).any(|equation| {
            let is_placed = suits(equation, field)
                && !std::mem::replace(&mut seen[equation], true)
                && owners[equation].is_none_or(|other| place(other, owners, seen, suits));
            if is_placed {
                owners[equation] = Some(field);
            }
            is_placed
        })
    }
    let mut owners: Vec<Option<usize>> = (0..count).map(|own| suits(own, own).then_some(own)).collect();
    for field in (0..count).filter(|&field| !suits(field, field)) {
        if !place(field, &mut owners, &mut vec![false; count], suits) {
            return Err(field);
        }
    }
    Ok((0..count).filter_map(|field| owners.iter().position(|&owner| owner == Some(field))).collect())
}

/// The equation with the sign that puts its rate on the left, so that a source on the right means what it should.
fn with_positive_rate(balance: &Balance, rate: Derivative) -> Balance {
    let coefficient = balance.rest.differentiate_between_jumps(Variable::Field(rate)).unwrap_or_default();
    let is_negative = rate.time > 0 && typical_value(&coefficient) < 0.0;
    balance.map(|part| part * if is_negative { -1.0 } else { 1.0 })
}

/// The coefficients and the other terms, if the rate stands in the plain form.
fn plain_form(balance: &Balance, rate: Derivative) -> Option<(Inertia, Balance)> {
    let coefficient = |part: &Expression, of: Derivative| {
        let with_rate = part.summands().filter(|term| term.reads(|own| is_of(own, rate)));
        let coefficient: Expression = with_rate.map(|term| &term * &Expression::from(of).power(-1.0)).sum();
        (!coefficient.holds(&|factor| matches!(factor, Factor::Field(_) | Factor::Time)))
            .then_some(coefficient)
    };
    let a = coefficient(&balance.rest, rate).filter(|a| !a.is_zero())?;
    let of_axis = |axis: usize| coefficient(&balance.flux[axis], Variable::Axis(axis).raise(rate));
    let mu = of_axis(0)
        .filter(|first| (1..balance.flux.len()).all(|axis| of_axis(axis).as_ref() == Some(first)))?;
    let others = balance.map(|part| part.summands().filter(|term| !term.reads(|own| is_of(own, rate))).sum());
    Some((Inertia { a, mu: -mu }, others))
}
