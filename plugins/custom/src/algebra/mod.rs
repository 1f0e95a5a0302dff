//! Expressions in the fields and their derivatives, in a form in which equal terms cancel.
//!
//! An expression is a sum of terms, and a term is a number times powers of factors. Products of sums that hold a
//! field are multiplied out. Other sums stay in their brackets, since `(x − 100)^6` would lose its digits.

mod calculus;
mod print;

pub use calculus::{Obstacle, Variable};

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Add, Mul, Neg, Sub};

use undular_pde::Derivative;

use crate::coefficients::Varying;

/// Two coefficients cancel if their sum is below this fraction of them: what round-off leaves of `0.1 + 0.2 − 0.3`.
const CANCELLED: f64 = 16.0 * f64::EPSILON;
/// A product that would have more terms keeps its brackets. That bounds the work on any input.
const MOST_TERMS: usize = 1000;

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

    /// All fields and derivatives that it reads.
    pub fn derivatives(&self) -> BTreeSet<Derivative> {
        let mut found = BTreeSet::new();
        for factor in self.0.keys().flat_map(Product::keys) {
            found.extend(factor.inner().iter().flat_map(Self::derivatives));
            if let Factor::Field(derivative) = factor {
                found.insert(*derivative);
            }
        }
        found
    }

    /// All varying coefficients, and derivatives of them, that it reads.
    pub fn coefficients(&self) -> BTreeSet<Varying> {
        let of_factor = |factor: &Factor| match factor {
            Factor::Coefficient(varying) => BTreeSet::from([varying.clone()]),
            _ => factor.inner().iter().flat_map(Self::coefficients).collect(),
        };
        self.0.keys().flat_map(Product::keys).flat_map(of_factor).collect()
    }

    /// The same with each field and derivative replaced.
    pub fn substitute(&self, replace: &impl Fn(Derivative) -> Self) -> Self {
        let of_factor = |factor: &Factor| match factor {
            Factor::Field(derivative) => replace(*derivative),
            Factor::Bracket(inner) => inner.substitute(replace),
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

    fn in_brackets(&self) -> Self {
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
        let is_small = self.len() * other.len() <= MOST_TERMS;
        let [left, right] = [self, other]
            .map(|side| if is_small && side.reads(|_| true) { side.clone() } else { side.in_brackets() });
        left.multiply_out(&right)
    }
}

impl Mul<f64> for &Expression {
    type Output = Expression;

    fn mul(self, number: f64) -> Expression {
        self.multiply_out(&number.into())
    }
}

impl Add for Expression {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        other.0.into_iter().for_each(|(product, coefficient)| self.add_term(coefficient.0, product));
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
