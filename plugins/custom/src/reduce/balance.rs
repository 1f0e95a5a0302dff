//! An expression of the form `rest + ∇·flux`, and the search for that form.
//!
//! The search integrates by parts. Derivatives are ranked, and a term is taken up into the flux if that leaves only
//! terms whose highest derivative ranks lower. On a line, what is left over is zero whenever the whole is a derivative.

use undular_pde::Derivative;

use crate::algebra::{Expression, Factor, LARGEST, Number, Obstacle, Variable};

#[derive(Clone, Debug, Default)]
pub struct Balance {
    pub rest: Expression,
    /// One component for each axis.
    pub flux: Vec<Expression>,
}

impl Balance {
    pub fn new(rest: Expression, dim: usize) -> Self {
        Self { rest, flux: vec![Expression::default(); dim] }
    }

    /// The rest, and then the flux.
    pub fn parts(&self) -> impl Iterator<Item = &Expression> {
        std::iter::once(&self.rest).chain(&self.flux)
    }

    pub fn map(&self, change: impl Fn(&Expression) -> Expression) -> Self {
        Self { rest: change(&self.rest), flux: self.flux.iter().map(change).collect() }
    }

    pub fn plus(mut self, other: Self) -> Self {
        self.flux.iter_mut().zip(other.flux).for_each(|(own, other)| *own += other);
        self.rest += other.rest;
        self
    }

    /// All that it reads. A derivative in the flux is differentiated once more.
    pub fn derivatives(&self) -> Vec<Derivative> {
        let of_flux = |(axis, flux): (usize, &Expression)| {
            flux.derivatives().into_iter().map(move |own| Variable::Axis(axis).raise(own))
        };
        self.rest.derivatives().into_iter().chain(self.flux.iter().enumerate().flat_map(of_flux)).collect()
    }

    /// The same with the divergence worked out.
    pub fn expanded(&self) -> Result<Expression, Obstacle> {
        let slopes =
            self.flux.iter().enumerate().map(|(axis, flux)| flux.differentiate(Variable::Axis(axis)));
        Ok(self.rest.clone() + slopes.sum::<Result<_, _>>()?)
    }

    /// `c ∇·F = ∇·(c F) − ∇c·F`, which leaves a flux alone that may have no derivative.
    pub fn times(&self, factor: &Expression) -> Result<Self, Obstacle> {
        let mut product = self.map(|part| part * factor);
        for (axis, flux) in self.flux.iter().enumerate().filter(|(_, flux)| !flux.is_zero()) {
            product.rest = product.rest - &factor.differentiate(Variable::Axis(axis))? * flux;
        }
        Ok(product)
    }

    /// Moves the flux's terms that are a number times a derivative to the rest, so that it makes no difference
    /// how they were typed.
    pub fn gather_linear_terms(&mut self) {
        for axis in 0..self.flux.len() {
            for (number, derivative) in self.flux[axis].clone().summands().filter_map(|term| term.as_linear())
            {
                self.flux[axis] += &Expression::from(derivative) * -number;
                self.rest += &Expression::from(Variable::Axis(axis).raise(derivative)) * number;
            }
        }
    }

    /// Takes terms such as `u/x` out of the flux if that cancels a worse pole in the rest, as it does for `(x u)ₓₓ / x`.
    /// The divergence is `(xᵐ F)ₓ / xᵐ` with this m.
    pub fn cancel_poles(&mut self, radial_power: f64) {
        let (poles, others) =
            self.flux[0].partition(|term| least_power_of_x(term) < 0.0 && !term.reads(|own| own.order() > 0));
        let Ok(slope) = poles.differentiate(Variable::Axis(0)) else { return };
        let spreading = &(&poles * radial_power) * &Expression::from(Factor::Axis(0)).power(-1.0);
        let rest = self.rest.clone() + slope + spreading;
        if least_power_of_x(&rest) > least_power_of_x(&self.rest) {
            (self.rest, self.flux[0]) = (rest, others);
        }
    }

    /// Moves as much of the rest into the flux as is of use. With `is_radial`, the divergence and the
    /// derivatives are [those along a radius](super::radial).
    pub fn in_divergence_form(mut self, is_radial: bool) -> Self {
        self.take_up_terms(2, is_radial);
        // With first derivatives the elements give the same either way, so the shorter form is chosen.
        let mut further = self.clone();
        further.take_up_terms(1, is_radial);
        let cost = |balance: &Self| {
            let slopes =
                balance.rest.summands().filter(|term| term.reads(|derivative| derivative.order() > 0));
            (slopes.count(), balance.rest.len())
        };
        // But `u_x/x` is finite on an axis, where `dx(u/x)` and `u/x²` are not.
        let has_new_pole = least_power_of_x(&further.rest) < least_power_of_x(&self.rest);
        if cost(&further) < cost(&self) && !has_new_pole { further } else { self }
    }

    /// Takes up the terms whose highest derivative has at least some order, the highest first.
    /// What a term leaves over ranks lower, so one round for each derivative ends the search.
    fn take_up_terms(&mut self, least_order: usize, is_radial: bool) {
        let (mut stubborn, mut added) = (Expression::default(), 0);
        while let Some(leader) =
            self.rest.derivatives().into_iter().max_by_key(rank).filter(|own| own.order() >= least_order)
        {
            let terms;
            (terms, self.rest) = self.rest.partition(|term| term.reads(|own| *own == leader));
            for term in terms.without_hidden_zeros().summands() {
                match (added <= LARGEST)
                    .then(|| by_parts(&term, leader, self.flux.len(), is_radial))
                    .flatten()
                {
                    Some((axis, flux, left_over)) => {
                        added += left_over.size();
                        self.flux[axis] += flux;
                        self.rest += left_over;
                    }
                    None => stubborn += term,
                }
            }
        }
        self.rest = self.rest.without_hidden_zeros() + stubborn;
    }
}

/// It is 0 if no term has a negative one.
fn least_power_of_x(sum: &Expression) -> f64 {
    sum.terms().filter_map(|(_, product)| Some(product.get(&Factor::Axis(0))?.0)).fold(0.0, f64::min)
}

/// An order of the derivatives that differentiating keeps.
fn rank(derivative: &Derivative) -> (usize, usize, Derivative) {
    (derivative.order(), derivative.time, *derivative)
}

/// An axis, `G` and `L` such that a term is `∂G + L` along that axis, where `L` ranks below the term's `leader`.
fn by_parts(
    term: &Expression,
    leader: Derivative,
    dim: usize,
    is_radial: bool,
) -> Option<(usize, Expression, Expression)> {
    let (_, product) = term.terms().next()?;
    let cofactor = term * &Expression::from(leader).power(-1.0);
    if product.get(&Factor::Field(leader)) != Some(&Number(1.0)) || cofactor.reads(|other| *other == leader) {
        return None;
    }
    // An odd derivative goes outermost. What is inside is then symmetric, which keeps the scheme stable.
    let mut axes: Vec<usize> = (0..dim).filter(|&axis| leader.space[axis] > 0).collect();
    // Along a radius, only `c Δu = ∇·(c ∇u) − ∇c·∇u` holds as it does on a line.
    let is_odd = |own: &Derivative| !own.space[0].is_multiple_of(2);
    axes.retain(|&axis| axis > 0 || !(is_radial && term.reads(is_odd)));
    axes.sort_by_key(|&axis| leader.space[axis].is_multiple_of(2));
    axes.into_iter().find_map(|axis| {
        let along = Variable::Axis(axis);
        let mut lower = leader;
        lower.space[axis] -= 1;
        if cofactor.reads(|other| *other != lower && rank(&along.raise(*other)) >= rank(&leader)) {
            return None;
        }
        let flux = cofactor.integrate(lower)?;
        // The derivative through `lower` is the term itself, so only those through all else are left over.
        let held = Derivative::of(usize::MAX);
        let swap = |from: Derivative, to: Derivative| {
            move |own| Expression::from(if own == from { to } else { own })
        };
        let slope = flux.substitute(&swap(lower, held)).differentiate(along).ok()?;
        let others = slope
            .substitute(&|own| if own == along.raise(held) { 0.0.into() } else { swap(held, lower)(own) });
        Some((axis, flux, -others))
    })
}
