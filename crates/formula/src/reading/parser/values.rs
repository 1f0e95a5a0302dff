//! What a part of a formula can be: a number, a vector such as `∇u`, or an operator such as `1 − ∂ₓ²`. Vectors and
//! operators are worked out here, so that the tree has neither.

use super::{Parsed, Parser};
use crate::functions::Function;
use crate::operation::Unary;
use crate::reading::names::{DERIVATIVES, Meaning, Orders, TIME};
use crate::reading::tree::{Id, Term};

/// An operator is applied by recursion over its parts, so there may be only so many parts in one, and so many
/// applications in a formula.
const MOST_PARTS: usize = 200;
const MOST_APPLICATIONS: usize = 100_000;
/// No equation has a higher derivative than this.
pub(super) const HIGHEST_POWER: f64 = 9.0;

#[derive(Clone, Copy)]
pub(super) enum Value {
    Scalar(Id),
    /// One component for each axis.
    Vector([u32; 3]),
    /// Its index among the parser's, and its number of parts.
    Operator(usize, u32),
}

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Derivative(Orders),
    Named(&'static str),
    Gradient,
    Divergence,
    /// The first after the second. One that is no operator multiplies.
    Product(Value, Value),
    /// With `+` or `-` between them.
    Sum(&'static str, Value, Value),
    Negative(Value),
    Quotient(Value, Id),
}

impl Value {
    pub fn is_operator(self) -> bool {
        matches!(self, Self::Operator(..))
    }

    fn parts(self) -> u32 {
        if let Self::Operator(_, parts) = self { parts } else { 0 }
    }
}

impl Parser<'_, '_> {
    pub(super) fn operator(&mut self, operator: Operator) -> Parsed<Value> {
        let parts = 1 + match operator {
            Operator::Product(a, b) | Operator::Sum(_, a, b) => a.parts() + b.parts(),
            Operator::Negative(a) | Operator::Quotient(a, _) => a.parts(),
            _ => 0,
        };
        if self.names.vocabulary.dim == 0 && self.names.vocabulary.operators.is_empty() {
            return self.refuse("only an equation can take derivatives");
        } else if parts as usize > MOST_PARTS {
            return self.refuse(&format!("an operator may have {MOST_PARTS} parts at most"));
        }
        self.operators.push(operator);
        Ok(Value::Operator(self.operators.len() - 1, parts))
    }

    pub(super) fn operator_of(&self, value: Value) -> Option<Operator> {
        if let Value::Operator(index, _) = value { Some(self.operators[index]) } else { None }
    }

    /// On a line, a vector is a number.
    pub(super) fn vector(&self, components: &[Id]) -> Value {
        match *components {
            [only] => Value::Scalar(only),
            _ => Value::Vector(std::array::from_fn(|axis| components.get(axis).map_or(0, |&id| id as u32))),
        }
    }

    fn components(&self, value: Value) -> Vec<Id> {
        match value {
            Value::Vector(all) => all[..self.names.vocabulary.dim].iter().map(|&id| id as Id).collect(),
            Value::Scalar(id) => vec![id],
            Value::Operator(..) => Vec::new(),
        }
    }

    fn map(&mut self, value: Value, mut change: impl FnMut(&mut Self, Id) -> Parsed<Id>) -> Parsed<Value> {
        let changed: Parsed<Vec<Id>> =
            self.components(value).into_iter().map(|id| change(self, id)).collect();
        Ok(self.vector(&changed?))
    }

    pub(super) fn scalar(&self, value: Value) -> Parsed<Id> {
        match value {
            Value::Scalar(id) => Ok(id),
            Value::Vector(_) => {
                self.refuse("what ends here is a vector, but a number is needed; write each component, or ∇· for a divergence")
            }
            Value::Operator(..) => self.refuse("what ends here is an operator with nothing to act on"),
        }
    }

    pub(super) fn is_constant(&self, value: Value) -> bool {
        !value.is_operator() && self.components(value).into_iter().all(|id| self.tree.is_constant(id))
    }

    fn total(&mut self, terms: Vec<Id>) -> Id {
        terms.into_iter().reduce(|a, b| self.tree.add(Term::Infix("+", a, b))).unwrap_or_default()
    }

    fn dot(&mut self, a: Value, b: Value) -> Id {
        let pairs = self.components(a).into_iter().zip(self.components(b));
        let products = pairs.map(|(a, b)| self.tree.add(Term::Infix("*", a, b))).collect();
        self.total(products)
    }

    #[inline(never)]
    pub(super) fn prefixed(&mut self, symbol: &'static str, value: Value) -> Parsed<Value> {
        match symbol {
            "+" => Ok(value),
            "-" if value.is_operator() => self.operator(Operator::Negative(value)),
            "-" => self.map(value, |parser, id| Ok(parser.tree.add(Term::Prefix(symbol, id)))),
            _ => Ok(Value::Scalar(self.tree.add(Term::Prefix(symbol, self.scalar(value)?)))),
        }
    }

    /// `a ∘ b`, for the operator at a position.
    #[inline(never)]
    pub(super) fn combine(
        &mut self,
        symbol: &'static str,
        position: usize,
        a: Value,
        b: Value,
    ) -> Parsed<Value> {
        use Value::{Scalar, Vector};
        let plain = if symbol == "×" { "*" } else { symbol };
        let infix = |parser: &mut Self, a, b| Ok(parser.tree.add(Term::Infix(plain, a, b)));
        match (plain, a, b) {
            (_, Scalar(a), Scalar(b)) => infix(self, a, b).map(Scalar),
            ("*" | "/", Vector(_), Scalar(b)) => self.map(a, |parser, a| infix(parser, a, b)),
            ("*", Scalar(a), Vector(_)) => self.map(b, |parser, b| infix(parser, a, b)),
            _ if symbol == "×" && !matches!((a, b), (Scalar(_), _)) => {
                self.refuse_at(position, "a cross product is not read; write its components")
            }
            ("*", Vector(_), Vector(_)) => Ok(Scalar(self.dot(a, b))),
            ("+" | "-", Vector(_), Vector(_)) => {
                let mut others = self.components(b).into_iter();
                self.map(a, |parser, a| infix(parser, a, others.next().unwrap_or(a)))
            }
            ("*", _, Value::Operator(..)) => self.operator(Operator::Product(a, b)),
            ("*", Value::Operator(..), _) => self.apply(a, b),
            ("+" | "-", ..) if a.is_operator() || b.is_operator() => {
                self.operator(Operator::Sum(plain, a, b))
            }
            ("/", Value::Operator(..), Scalar(id)) if self.is_constant(b) => {
                self.operator(Operator::Quotient(a, id))
            }
            ("/", _, Value::Operator(..)) => self.inverse(position),
            _ => self.refuse_at(
                position,
                &format!("'{symbol}' cannot join these: one is a vector or an operator"),
            ),
        }
    }

    fn inverse<T>(&self, position: usize) -> Parsed<T> {
        let problem = "an operator has only whole positive powers; for an inverse, add a field and its equation, such \
                       as w - w_xx = u";
        self.refuse_at(position, problem)
    }

    /// `base ^ exponent`. With `is_length`, the base stood between bars.
    #[inline(never)]
    pub(super) fn raise(
        &mut self,
        base: Value,
        is_length: bool,
        exponent: Id,
        position: usize,
    ) -> Parsed<Value> {
        let whole = match *self.tree.term(exponent) {
            Term::Number(number) if number.fract() == 0.0 && (1.0..=HIGHEST_POWER).contains(&number) => {
                number as usize
            }
            _ => 0,
        };
        let is_even = whole > 0 && whole.is_multiple_of(2);
        // |v|² is written without a root, which would have no slope at zero.
        let power = |parser: &mut Self, base: Id, exponent: usize| {
            let count = parser.tree.add(Term::Number(exponent as f64));
            Ok(Value::Scalar(if exponent == 1 {
                base
            } else {
                parser.tree.add(Term::Infix("^", base, count))
            }))
        };
        match base {
            Value::Scalar(id) => match *self.tree.term(id) {
                Term::Call(name, _, ref inner) if is_length && is_even => {
                    let inner = inner[0];
                    power(self, inner, if name == "abs" { whole } else { whole / 2 })
                }
                _ => Ok(Value::Scalar(self.tree.add(Term::Infix("^", id, exponent)))),
            },
            Value::Vector(_) if is_even => {
                let square = self.dot(base, base);
                power(self, square, whole / 2)
            }
            Value::Vector(_) => {
                self.refuse_at(position, "a vector has only even powers; write |...| for its length")
            }
            _ if whole == 0 => self.inverse(position),
            // ∇² is the Laplacian, and ∇³ its gradient.
            _ if matches!(self.operator_of(base), Some(Operator::Gradient)) && whole > 1 => {
                let laplacian = self.operator(Operator::Named("lap"))?;
                let outermost = if is_even { laplacian } else { base };
                (1..whole.div_ceil(2))
                    .try_fold(outermost, |all, _| self.operator(Operator::Product(all, laplacian)))
            }
            _ => (1..whole).try_fold(base, |all, _| self.operator(Operator::Product(all, base))),
        }
    }

    /// `|value|`
    #[inline(never)]
    pub(super) fn length(&mut self, value: Value) -> Parsed<Value> {
        let term = match value {
            Value::Vector(_) => Term::Call("sqrt", Function::Of(Unary::Sqrt), vec![self.dot(value, value)]),
            _ => Term::Call("abs", Function::Of(Unary::Abs), vec![self.scalar(value)?]),
        };
        Ok(Value::Scalar(self.tree.add(term)))
    }

    /// What an operator makes of a number or a vector. Any other value multiplies it.
    pub(super) fn apply(&mut self, operator: Value, operand: Value) -> Parsed<Value> {
        let position = self.position();
        let Some(own) = self.operator_of(operator) else {
            return self.combine("*", position, operator, operand);
        };
        self.count_application()?;
        match own {
            Operator::Product(outer, inner) => {
                let operand = self.apply(inner, operand)?;
                self.apply(outer, operand)
            }
            Operator::Sum(symbol, a, b) => {
                let (a, b) = (self.apply_part(a, operand)?, self.apply_part(b, operand)?);
                self.combine(symbol, position, a, b)
            }
            Operator::Negative(inner) => {
                let value = self.apply(inner, operand)?;
                self.prefixed("-", value)
            }
            Operator::Quotient(inner, divisor) => {
                let value = self.apply(inner, operand)?;
                self.combine("/", position, value, Value::Scalar(divisor))
            }
            _ => self.apply_simple(own, operand),
        }
    }

    fn count_application(&mut self) -> Parsed<()> {
        self.applications += 1;
        if self.applications > MOST_APPLICATIONS {
            return self.refuse("it grows too large when its operators are applied");
        }
        Ok(())
    }

    /// The 1 of `(1 − Δ)u` leaves no trace.
    fn apply_part(&mut self, part: Value, operand: Value) -> Parsed<Value> {
        match part {
            Value::Scalar(id) if matches!(self.tree.term(id), Term::Number(1.0)) => Ok(operand),
            _ => self.apply(part, operand),
        }
    }

    #[inline(never)]
    fn apply_simple(&mut self, operator: Operator, operand: Value) -> Parsed<Value> {
        let vocabulary = self.names.vocabulary;
        let along = |axis: usize| std::array::from_fn(|letter| usize::from(letter == axis));
        match operator {
            Operator::Derivative(orders) => self.map(operand, |parser, id| parser.differentiate(id, orders)),
            Operator::Named(name) => self.map(operand, |parser, id| parser.call_operator(name, id)),
            Operator::Gradient => {
                let id = self.scalar(operand)?;
                let slopes: Parsed<Vec<Id>> =
                    (0..vocabulary.dim).map(|axis| self.differentiate(id, along(axis))).collect();
                Ok(self.vector(&slopes?))
            }
            _ if self.components(operand).len() != vocabulary.dim => self.refuse(
                "a divergence needs a vector, such as grad(u) or (u, v), but what ends here is a number",
            ),
            _ => {
                let name =
                    |axis: usize| if axis == 0 && vocabulary.is_radial { "divr" } else { DERIVATIVES[axis] };
                let components = self.components(operand).into_iter().enumerate();
                let terms: Parsed<Vec<Id>> =
                    components.map(|(axis, id)| self.call_operator(name(axis), id)).collect();
                Ok(Value::Scalar(self.total(terms?)))
            }
        }
    }

    /// A condition has no operators, but only derivatives of its fields.
    fn call_operator(&mut self, name: &'static str, id: Id) -> Parsed<Id> {
        if self.names.vocabulary.has_normal && DERIVATIVES.contains(&name) {
            return self.differentiate(id, DERIVATIVES.map(|own| usize::from(own == name)));
        }
        Ok(self.tree.add(Term::Operator(name, id)))
    }

    /// That of a name is a name again, so that `∂ₓu` is `u_x`.
    fn differentiate(&mut self, id: Id, orders: Orders) -> Parsed<Id> {
        self.count_application()?;
        if let Term::Name(Meaning::Quantity(mut quantity)) = *self.tree.term(id) {
            (0..orders.len()).for_each(|letter| quantity.orders[letter] += orders[letter]);
            return Ok(self.tree.add(Term::Name(Meaning::Quantity(quantity))));
        } else if let Term::Infix(symbol @ ("+" | "-" | "*" | "/"), a, b) = *self.tree.term(id)
            && self.names.vocabulary.has_normal
            && let [is_a_fixed, is_b_fixed] = [a, b].map(|own| self.tree.is_constant(own))
            && match symbol {
                "*" => is_a_fixed != is_b_fixed,
                "/" => !is_a_fixed && is_b_fixed,
                _ => !is_a_fixed && !is_b_fixed,
            }
        {
            // In a condition, that of a sum of multiples is taken term by term.
            let mut part = |own: Id, is_fixed: bool| {
                if is_fixed { Ok(own) } else { self.nested(|parser| parser.differentiate(own, orders)) }
            };
            let (a, b) = (part(a, is_a_fixed)?, part(b, is_b_fixed)?);
            return Ok(self.tree.add(Term::Infix(symbol, a, b)));
        } else if orders[TIME + 1] > 0 {
            return self.refuse("only a field has a derivative along the normal");
        } else if orders.iter().sum::<usize>() > HIGHEST_POWER as usize {
            return self.refuse("this derivative is too high");
        }
        let names =
            (0..=TIME).rev().flat_map(|letter| std::iter::repeat_n(DERIVATIVES[letter], orders[letter]));
        Ok(names.fold(id, |id, name| self.tree.add(Term::Operator(name, id))))
    }
}
