//! Equations in which x is a radius, so that the divergence along it is `divr F = (xᵐ F)ₓ / xᵐ`.
//!
//! In the reduced system `u_xx` stands for the radial Laplacian `divr u_x`, and `u_xxx` for the slope of that. So no
//! `1/x` is left of an equation that is regular on the axis.

use undular_pde::Derivative;

use super::balance::Balance;
use super::read::{Equations, Reader};
use super::roles::{Refusal, check_orders};
use super::system::{System, own_value};
use crate::algebra::{Expression, Factor, Variable};

const RADIUS: Factor = Factor::Axis(0);

fn is_odd(derivative: &Derivative) -> bool {
    !derivative.space[0].is_multiple_of(2)
}

/// The exponent of x in each term that has x as a factor of a derivative.
fn powers_of_radius(balances: &[Balance]) -> impl Iterator<Item = f64> {
    let terms = balances.iter().flat_map(Balance::parts).flat_map(Expression::summands);
    terms.filter(Expression::reads_derivative).filter_map(|term| Some(term.terms().next()?.1.get(&RADIUS)?.0))
}

/// Whether equations are those of a line, with no direction preferred, as `u_t = u_xx` is. Their only reading is then
/// that each `dx` of a flux is a divergence.
pub fn is_written_for_a_line(balances: &[Balance]) -> bool {
    let mirrored = |part: &Expression| {
        part.substitute(&|own| &Expression::from(own) * if is_odd(&own) { -1.0 } else { 1.0 })
    };
    let is_even = |balance: &Balance| {
        let signs = (0..).map(|part| if part == 1 { -1.0 } else { 1.0 });
        balance
            .parts()
            .zip(signs)
            .all(|(part, sign)| (mirrored(part) - part * sign).without_hidden_zeros().is_zero())
    };
    powers_of_radius(balances).next().is_none() && balances.iter().all(is_even)
}

/// The equations with each derivative by x taken as just that. `on_a_line` is how they read without a radius.
pub fn read_literally(
    reader: Reader<'_>,
    texts: &[String],
    on_a_line: &Equations,
) -> Result<Equations, Refusal> {
    let mut read = reader.equations(texts)?;
    let stems = [reader.fields, &read.further_fields].concat();
    for (index, balance) in read.balances.iter_mut().enumerate() {
        check_orders(balance, &stems).map_err(|problem| (Some(index), problem))?;
        *balance = balance.map(|part| part.substitute(&|own| literal(own, reader.radial_power)));
    }
    let has_operators = read.texts.iter().any(|text| text.contains("lap(") || text.contains("divr("));
    let is_singular = powers_of_radius(&read.balances).any(|exponent| exponent < 0.0);
    if powers_of_radius(&on_a_line.balances).next().is_none() && (is_singular || !has_operators) {
        let problem = "with domain.symmetry it is ambiguous: a derivative by x may be the slope along the radius, or a \
                       divergence; write lap(u) and div(...) for those that are one, or write the terms in 1/x out";
        return Err((None, problem.into()));
    }
    Ok(read)
}

/// A derivative by x in terms of radial Laplacians and their slopes, from `(u_x)_x = u_xx − m u_x / x`.
fn literal(derivative: Derivative, power: f64) -> Expression {
    let mut lowest = derivative;
    lowest.space[0] = 0;
    let over_radius = &Expression::from(RADIUS).power(-1.0) * power;
    (0..derivative.space[0]).fold(lowest.into(), |sum: Expression, _| {
        let spreading = &sum.partition(|term| term.reads(is_odd)).0 * &over_radius;
        sum.differentiate(Variable::Axis(0)).unwrap_or_default() - spreading
    })
}

/// Marks a system as radial. It is refused if one of its added fields would be the `divr` of anything but a slope.
pub fn adopt(system: &mut System) -> Result<(), String> {
    system.is_radial = true;
    system.integrals[1].is_conserved = false;
    let mut added = system.fields.iter().filter(|field| field.source == own_value().into());
    added.find(|field| field.flux[0].reads(|own| !is_odd(own))).map_or(Ok(()), |field| {
        Err(format!(
            "it needs {} as a field, which has no meaning about an axis; use only lap, div and grad",
            field.meaning.name(&system.stems)
        ))
    })
}
