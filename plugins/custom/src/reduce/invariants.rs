//! The mass and the energy of typed equations, and whether the equations keep them.

use undular_pde::Derivative;

use super::balance::Balance;
use super::roles::{Role, is_of};
use crate::algebra::{Expression, Factor, Variable};

pub struct Integral {
    pub density: Expression,
    pub is_conserved: bool,
}

/// `a u` of the first field that has a time derivative, and the energy of all of them.
pub fn standard(roles: &[Role]) -> [Integral; 2] {
    let evolving = || roles.iter().filter(|role| role.rate.time > 0);
    let mass = evolving().next().map_or(Integral { density: 0.0.into(), is_conserved: false }, mass);
    let density = evolving().map(energy).sum();
    [mass, Integral { density, is_conserved: keeps_energy(roles) }]
}

fn mass(role: &Role) -> Integral {
    let u = Expression::from(Derivative::of(role.rate.field));
    let rest = &role.balance.rest;
    let (density, has_no_source) = match &role.plain {
        Some(inertia) => (&inertia.a * &u, rest.is_zero()),
        None => (u, rest.as_linear().is_some_and(|(_, own)| own == role.rate)),
    };
    // A flux that depends on the position need not be periodic, nor vanish with the solution.
    let is_placed = role
        .balance
        .flux
        .iter()
        .any(|flux| flux.holds(&|factor| matches!(factor, Factor::Axis(_) | Factor::Coefficient(_))));
    Integral { density, is_conserved: role.rate.time == 1 && has_no_source && !is_placed }
}

/// `u P u`, integrated by parts, where `P u_t` are the terms with the rate. So `u_t − u_xxt + u_xxxxt` has
/// `u² + u_x² + u_xx²`. If `P` depends on the solution, it is `u²`.
fn energy(role: &Role) -> Expression {
    let u = Derivative::of(role.rate.field);
    let square = |own: Derivative| Expression::from(own).power(2.0);
    let slopes = (0..role.balance.flux.len()).map(|axis| Variable::Axis(axis).raise(u));
    if let Some(inertia) = &role.plain {
        return &inertia.a * &square(u) + &inertia.mu * &slopes.map(square).sum();
    }
    let with_rate =
        role.balance.map(|part| part.summands().filter(|term| term.reads(|own| is_of(own, role.rate))).sum());
    let of_term = |term: Expression| {
        let (coefficient, mut own) = term.as_linear()?;
        own.time = 0;
        // Half of the derivatives go over to the other factor.
        let mut moved = u;
        moved.laplacians = own.laplacians / 2 + own.laplacians % 2;
        if own.laplacians == 0 {
            let order = own.order() / 2;
            moved.space = own.space.map(|count| count / 2);
            if let Some(axis) =
                (0..3).find(|&axis| !own.space[axis].is_multiple_of(2) && moved.order() < order)
            {
                moved.space[axis] += 1;
            }
            (0..3).for_each(|axis| own.space[axis] -= moved.space[axis]);
        } else {
            // The terms of `lap(lap_u)` are `lap_u_xx` and the like, and add up to `lap_u²`.
            let share = 1.0 / role.balance.flux.len() as f64;
            return Some(&square(moved) * (coefficient * share));
        }
        let sign = if moved.order().is_multiple_of(2) { 1.0 } else { -1.0 };
        Some(&(&Expression::from(own) * &moved.into()) * (sign * coefficient))
    };
    let terms =
        with_rate.expanded().ok().and_then(|all| all.summands().map(of_term).sum::<Option<Expression>>());
    terms.unwrap_or_else(|| square(u))
}

/// Whether the sum of each field times its other terms is a divergence, in a system of the plain form.
fn keeps_energy(roles: &[Role]) -> bool {
    let Some(first) = roles.first() else { return false };
    let mut sum = Balance::new(Expression::default(), first.balance.flux.len());
    for role in roles {
        let product = role.balance.times(&Derivative::of(role.rate.field).into());
        match product {
            Ok(product) if role.plain.is_some() && role.rate.time == 1 => sum = sum.plus(product),
            _ => return false,
        }
    }
    sum.in_divergence_form(false).rest.is_zero()
}
