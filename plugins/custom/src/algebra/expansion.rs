//! Multiplying brackets out, for the few tasks that need it.

use undular_pde::Derivative;

use super::{Expression, Factor, Number, Product};

/// A higher power of a sum has terms that are far larger than itself.
const HIGHEST_POWER: f64 = 12.0;

impl Expression {
    /// The same with the brackets multiplied out in which a factor passes a test, unless that would be too large.
    pub(super) fn expanded_in(&self, test: &impl Fn(&Factor) -> bool) -> Option<Self> {
        let mut sum = Self::default();
        for (coefficient, product) in self.terms() {
            let opens = |(factor, Number(exponent)): &(Factor, Number)| {
                let is_whole = exponent.fract() == 0.0 && (1.0..=HIGHEST_POWER).contains(exponent);
                matches!(factor, Factor::Bracket(_)) && is_whole && factor.holds(test)
            };
            let (opened, kept): (Product, Product) = product.clone().into_iter().partition(opens);
            let mut term = Self::term(coefficient, kept);
            for (bracket, exponent) in opened {
                let inner = bracket.inner()[0].expanded_in(test)?;
                for _ in 0..exponent.0 as usize {
                    term = term.has_small_product(&inner).then(|| term.multiply_out(&inner))?;
                }
            }
            sum += term;
            if !sum.has_small_product(&1.0.into()) {
                return None;
            }
        }
        Some(sum)
    }

    /// The same without the terms that would cancel if their brackets were multiplied out.
    pub fn without_hidden_zeros(&self) -> Self {
        let is_zero =
            |sum: &Self| sum.len() > 1 && sum.expanded_in(&|_| true).is_some_and(|all| all.is_zero());
        let kept = self.by_derivatives().into_iter().filter(|(_, values)| !is_zero(values));
        kept.map(|(derivatives, values)| values.multiply_out(&Self::term(1.0, derivatives))).sum()
    }

    /// Where it is zero and how far from there it is 1, if it is a number times a factor, plus a number.
    pub(super) fn as_line(&self, factor: &Factor) -> Option<[f64; 2]> {
        let slope = self.0.get(&Product::from([(factor.clone(), Number(1.0))]))?.0;
        let offset = self.0.get(&Product::new()).map(|offset| offset.0);
        (self.len() == 1 + usize::from(offset.is_some()))
            .then(|| [-offset.unwrap_or(0.0) / slope, slope.recip()])
    }

    /// The value of a field about which its brackets lose the fewest digits when they are multiplied out: of those at
    /// which a factor of a product vanishes, the one nearest to zero.
    pub(super) fn origin(&self, field: Derivative) -> f64 {
        let field = Factor::Field(field);
        let mut zeros = Vec::new();
        let mut look_at = |sum: &Self| {
            for (_, product) in sum.terms() {
                let is_bare = product.get(&field).is_some_and(|own| own.0 != 1.0 || product.len() > 1);
                zeros.extend(is_bare.then_some(0.0));
            }
            zeros.extend(sum.as_line(&field).map(|[zero, _]| zero));
        };
        look_at(self);
        self.visit(&mut |factor, _| factor.inner().iter().for_each(&mut look_at));
        zeros.into_iter().min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
    }
}
