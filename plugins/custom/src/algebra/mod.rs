//! Expressions in the fields and their derivatives, in a form in which equal terms cancel.
//!
//! An expression is a sum of terms, and a term is a number times powers of factors. Products of sums are multiplied
//! out only as far as it takes to set the derivatives apart. All else stays in its brackets, since `(u − 300)^6` would
//! lose its digits.

mod calculus;
mod expansion;
mod jumps;
mod print;
mod probe;

pub use calculus::{Obstacle, Variable};

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use undular_pde::Derivative;

use crate::coefficients::Varying;

/// Two coefficients cancel if their sum is below this fraction of them: what round-off leaves of `0.1 + 0.2 − 0.3`.
const CANCELLED: f64 = 16.0 * f64::EPSILON;
/// A product that would have more terms keeps its brackets. That bounds the work on any input.
const MOST_TERMS: usize = 1000;
/// No part of an equation may have more factors, counted at all depths.
pub const LARGEST: usize = 20_000;
/// Common functions that are finite for all arguments.
const TOTAL: [&str; 10] = ["sin", "cos", "tanh", "sech", "atan", "erf", "abs", "min", "max", "if"];
/// A higher power of a sum is not multiplied out, since its terms would be large and cancel.
const HIGHEST_EXPANDED_POWER: f64 = 4.0;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Expression(BTreeMap<Product, Number>);

/// Factors with their exponents, none of which is zero.
pub type Product = BTreeMap<Factor, Number>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Factor {
    Bracket(Expression),
    /// A function or a comparison, by its name in a formula.
    Call(&'static str, Vec<Expression>),
    Axis(usize),
    Coefficient(Varying),
    Time,
    /// A field, or one of its derivatives.
    Field(Derivative),
}

/// A number that can be a key.
#[derive(Clone, Copy, Debug)]
pub struct Number(pub f64);

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Number {}

impl From<f64> for Expression {
    fn from(number: f64) -> Self {
        Self::term(number, Product::new())
    }
}

impl From<Factor> for Expression {
    fn from(factor: Factor) -> Self {
        Self::term(1.0, Product::from([(factor, Number(1.0))]))
    }
}

impl From<Derivative> for Expression {
    fn from(derivative: Derivative) -> Self {
        Factor::Field(derivative).into()
    }
}

impl Factor {
    /// The expressions within it.
    fn inner(&self) -> &[Expression] {
        match self {
            Self::Bracket(inner) => std::slice::from_ref(inner),
            Self::Call(_, arguments) => arguments,
            Self::Axis(_) | Self::Coefficient(_) | Self::Time | Self::Field(_) => &[],
        }
    }

    /// Whether it, or any factor within it, passes a test.
    pub fn holds(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.inner().iter().any(|inner| inner.holds(test))
    }

    /// Whether it reads a derivative of a field, and not just values.
    fn reads_derivative(&self) -> bool {
        self.holds(&|factor| matches!(factor, Self::Field(own) if *own != Derivative::of(own.field)))
    }
}

impl Expression {
    pub fn term(coefficient: f64, product: Product) -> Self {
        let mut expression = Self::default();
        expression.add_term(coefficient, product);
        expression
    }

    fn add_term(&mut self, coefficient: f64, product: Product) {
        let sum = coefficient + self.0.remove(&product).map_or(0.0, |old| old.0);
        if !sum.is_finite() || sum.abs() > CANCELLED * coefficient.abs() {
            self.0.insert(product, Number(sum));
        }
    }

    pub fn terms(&self) -> impl Iterator<Item = (f64, &Product)> {
        self.0.iter().map(|(product, coefficient)| (coefficient.0, product))
    }

    /// Each term as an expression of its own.
    pub fn summands(&self) -> impl Iterator<Item = Self> {
        self.terms().map(|(coefficient, product)| Self::term(coefficient, product.clone()))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn as_number(&self) -> Option<f64> {
        self.terms().try_fold(0.0, |_, (coefficient, product)| product.is_empty().then_some(coefficient))
    }

    /// The number and the derivative, if it is just their product.
    pub fn as_linear(&self) -> Option<(f64, Derivative)> {
        let (coefficient, product) =
            self.terms().next().filter(|(_, product)| self.len() == 1 && product.len() == 1)?;
        match product.first_key_value()? {
            (Factor::Field(derivative), Number(1.0)) => Some((coefficient, *derivative)),
            _ => None,
        }
    }

    /// Whether any factor, at any depth, passes a test.
    pub fn holds(&self, test: &impl Fn(&Factor) -> bool) -> bool {
        self.0.keys().flat_map(Product::keys).any(|factor| factor.holds(test))
    }

    /// Whether it reads a field or a derivative that passes a test.
    pub fn reads(&self, test: impl Fn(&Derivative) -> bool) -> bool {
        self.holds(&|factor| matches!(factor, Factor::Field(derivative) if test(derivative)))
    }

    /// Whether it reads a derivative of a field, and not just values.
    pub fn reads_derivative(&self) -> bool {
        self.0.keys().flat_map(Product::keys).any(Factor::reads_derivative)
    }

    /// Shows each factor at any depth to `see`, with its exponent. Those within another come before it.
    pub fn visit<'a>(&'a self, see: &mut impl FnMut(&'a Factor, f64)) {
        for (factor, exponent) in self.0.keys().flatten() {
            factor.inner().iter().for_each(|inner| inner.visit(see));
            see(factor, exponent.0);
        }
    }

    /// The number of factors at all depths.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.visit(&mut |_, _| size += 1);
        size
    }

    /// Whether all its numbers are finite, at all depths.
    pub fn is_finite(&self) -> bool {
        let has_fault = |sum: &Self| sum.terms().any(|(coefficient, _)| !coefficient.is_finite());
        !has_fault(self) && !self.holds(&|factor| factor.inner().iter().any(has_fault))
    }

    /// The calls, roots and reciprocals in it, which may be undefined for some values. Those within another come first.
    pub fn partial_functions(&self) -> Vec<Self> {
        let mut found = Vec::new();
        self.visit(&mut |factor, exponent| {
            found.extend(
                matches!(factor, Factor::Call(name, _) if !TOTAL.contains(name) && !factor.is_switch())
                    .then(|| factor.clone().into()),
            );
            let is_partial = exponent < 0.0 || exponent.fract() != 0.0;
            found.extend(
                is_partial.then(|| Self::term(1.0, Product::from([(factor.clone(), Number(exponent))]))),
            );
        });
        found
    }

    /// What `select` finds in its factors at all depths.
    fn collect<T: Ord>(&self, select: impl Fn(&Factor) -> Option<T>) -> BTreeSet<T> {
        let mut found = BTreeSet::new();
        self.visit(&mut |factor, _| found.extend(select(factor)));
        found
    }

    /// All fields and derivatives that it reads.
    pub fn derivatives(&self) -> BTreeSet<Derivative> {
        self.collect(|factor| if let Factor::Field(own) = factor { Some(*own) } else { None })
    }

    /// All varying coefficients, and derivatives of them, that it reads.
    pub fn coefficients(&self) -> BTreeSet<Varying> {
        self.collect(|factor| if let Factor::Coefficient(own) = factor { Some(own.clone()) } else { None })
    }

    /// The terms that pass a test, and the others.
    pub fn partition(&self, test: impl Fn(&Self) -> bool) -> (Self, Self) {
        let (chosen, others): (Vec<Self>, Vec<Self>) = self.summands().partition(test);
        (chosen.into_iter().sum(), others.into_iter().sum())
    }

    /// For each product of derivatives in it, the sum that multiplies that.
    fn by_derivatives(&self) -> BTreeMap<Product, Self> {
        let mut groups = BTreeMap::<Product, Self>::new();
        for (coefficient, product) in self.terms() {
            let (derivatives, values) =
                product.clone().into_iter().partition(|(own, _)| own.reads_derivative());
            groups.entry(derivatives).or_default().add_term(coefficient, values);
        }
        groups
    }

    /// The same with each field and derivative replaced.
    pub fn substitute(&self, replace: &impl Fn(Derivative) -> Self) -> Self {
        let of_factor = |factor: &Factor| match factor {
            Factor::Field(derivative) => replace(*derivative),
            Factor::Bracket(inner) => inner.substitute(replace).in_brackets(),
            Factor::Call(name, arguments) => {
                Factor::Call(name, arguments.iter().map(|argument| argument.substitute(replace)).collect())
                    .into()
            }
            Factor::Axis(_) | Factor::Coefficient(_) | Factor::Time => factor.clone().into(),
        };
        let of_term = |(coefficient, product): (f64, &Product)| {
            let powers = product.iter().map(|(factor, exponent)| of_factor(factor).power(exponent.0));
            powers.fold(Self::from(coefficient), |all, power| &all * &power)
        };
        self.terms().map(of_term).sum()
    }

    pub fn power(&self, exponent: f64) -> Self {
        if exponent == 1.0 {
            return self.clone();
        }
        if let Some(number) = self.as_number() {
            return number.powf(exponent).into();
        }
        let only_term = self.terms().next().filter(|_| self.len() == 1);
        // A root is not taken factor by factor, since sqrt(u^2) is not u.
        let splits = |(coefficient, product): &(f64, &Product)| {
            exponent.fract() == 0.0 || *coefficient > 0.0 && product.values().eq([&Number(1.0)])
        };
        match only_term.filter(splits) {
            _ if exponent == 0.0 => 1.0.into(),
            Some((coefficient, product)) => {
                let powers = product.iter().map(|(factor, own)| (factor.clone(), Number(own.0 * exponent)));
                Self::term(coefficient.powf(exponent), powers.collect())
            }
            None => Self::term(1.0, Product::from([(Factor::Bracket(self.clone()), Number(exponent))])),
        }
    }

    /// A power as the user wrote it. A low one of a sum is a product like any other.
    fn whole_power(&self, exponent: f64) -> Self {
        let count = exponent.abs();
        if !(self.reads_derivative()
            && count.fract() == 0.0
            && (2.0..=HIGHEST_EXPANDED_POWER).contains(&count))
        {
            return self.power(exponent);
        }
        (1..count as usize).fold(self.clone(), |product, _| &product * self).power(exponent.signum())
    }

    /// The same with all terms that read no derivative in one bracket.
    fn grouped(&self) -> Self {
        if self.len() == 1 {
            return self.clone();
        }
        let (derivatives, values) = self.partition(Self::reads_derivative);
        derivatives + values.in_brackets()
    }

    /// Whether a product with another is small enough to multiply out.
    fn has_small_product(&self, other: &Self) -> bool {
        let size = self.len() * other.size() + other.len() * self.size();
        self.len() * other.len() <= MOST_TERMS && size <= LARGEST
    }

    pub fn in_brackets(&self) -> Self {
        if self.len() > 1 { Factor::Bracket(self.clone()).into() } else { self.clone() }
    }

    fn multiply_out(&self, other: &Self) -> Self {
        let mut sum = Self::default();
        for ((a, left), (b, right)) in
            self.terms().flat_map(|left| other.terms().map(move |right| (left, right)))
        {
            let mut product = left.clone();
            for (factor, exponent) in right {
                product.entry(factor.clone()).or_insert(Number(0.0)).0 += exponent.0;
            }
            product.retain(|_, exponent| exponent.0 != 0.0);
            sum.add_term(a * b, product);
        }
        sum
    }
}

impl Mul for &Expression {
    type Output = Expression;

    fn mul(self, other: Self) -> Expression {
        if self.as_number().is_some() || other.as_number().is_some() {
            return self.multiply_out(other);
        }
        let (left, right) = (self.grouped(), other.grouped());
        if left.has_small_product(&right) {
            left.multiply_out(&right)
        } else {
            self.in_brackets().multiply_out(&other.in_brackets())
        }
    }
}

impl Mul<f64> for &Expression {
    type Output = Expression;

    fn mul(self, number: f64) -> Expression {
        self.multiply_out(&number.into())
    }
}

impl AddAssign for Expression {
    fn add_assign(&mut self, other: Self) {
        other.0.into_iter().for_each(|(product, coefficient)| self.add_term(coefficient.0, product));
    }
}

impl Add for Expression {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self += other;
        self
    }
}

impl Neg for Expression {
    type Output = Self;

    fn neg(self) -> Self {
        &self * -1.0
    }
}

impl Sub for Expression {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl std::iter::Sum for Expression {
    fn sum<I: Iterator<Item = Self>>(summands: I) -> Self {
        summands.fold(Self::default(), Add::add)
    }
}
