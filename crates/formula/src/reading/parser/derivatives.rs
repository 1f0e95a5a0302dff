//! The notations with `∂` and `∇`: `∂ₓ²`, `∂²u/∂x∂t`, `\frac{\partial}{\partial x}` and `∇·`.

use super::values::{HIGHEST_POWER, Operator, Value};
use super::{Parsed, Parser};
use crate::reading::names::{DERIVATIVES, LETTERS, Meaning, Orders};
use crate::reading::tree::{Term, precedence};
use crate::reading::words::{Kind, Token};

/// What stands between the two parts of Leibniz's notation.
const BARS: [&str; 2] = ["/", "over"];

impl Parser<'_, '_> {
    #[inline(never)]
    pub(super) fn nabla(&mut self) -> Parsed<Value> {
        let operator = match (self.peek(), self.tokens[1].symbol()) {
            ("∆", _) => Operator::Named("lap"),
            (_, "*" | ".") => Operator::Divergence,
            _ => Operator::Gradient,
        };
        let value = self.operator(operator)?;
        (0..1 + usize::from(matches!(operator, Operator::Divergence))).for_each(|_| self.advance());
        Ok(value)
    }

    /// An `I` that is no name is 1 before a further operator, as in `(I − Δ)u`. It comes with that and the sign between.
    #[inline(never)]
    pub(super) fn identity(&mut self) -> Parsed<Value> {
        let first = self.tokens[0];
        self.advance();
        let sign = self.peek();
        self.advance();
        let other = self.series(precedence(sign) + 1)?;
        if !other.is_operator() {
            return self.refuse_at(first.position, &self.names.unknown(first.text, false));
        }
        let one = Value::Scalar(self.tree.add(Term::Number(1.0)));
        self.combine(sign, first.position, one, other)
    }

    /// What starts with a `∂` or a `d`.
    #[inline(never)]
    pub(super) fn partial(&mut self) -> Parsed<Value> {
        let first = self.tokens[0];
        self.advance();
        let order = self.order()?;
        // Text from a PDF has `∂x u` for `∂ₓu`.
        let is_over = self.tokens.get(1).is_some_and(|next| BARS.contains(&next.symbol()));
        let along = self.direction().filter(|_| first.symbol() == "∂" && !is_over);
        let subscript = match self.tokens[0].kind {
            Kind::Subscript(orders) => Some(orders),
            _ => along.map(|along| std::array::from_fn(|letter| usize::from(letter == along))),
        };
        let Some(mut orders) = subscript else {
            let operand = if BARS.contains(&self.peek()) { None } else { Some(self.numerator(first)?) };
            if !BARS.iter().any(|bar| self.take(bar)) {
                return self.no_quotient(first);
            }
            return self.quotient(first, order, operand);
        };
        self.advance();
        let order = if order.is_some() { order } else { self.order()? };
        // ∂²ₓ takes the letter twice, but ∂²ₓₜ only counts its letters.
        match (order, orders.iter().sum::<usize>()) {
            (Some(order), 1) => orders = orders.map(|count| count * order),
            (Some(order), letters) if order != letters => return self.miscounted(first, order, letters),
            _ => {}
        }
        self.operator(Operator::Derivative(orders))
    }

    fn numerator(&mut self, first: Token<'_>) -> Parsed<Value> {
        if self.starts_factor() { Ok(self.factor()?.value) } else { self.no_quotient(first) }
    }

    #[cold]
    fn no_quotient<T>(&self, first: Token<'_>) -> Parsed<T> {
        let problem = match first.symbol() {
            "d" => self.names.unknown(first.text, false),
            _ if self.names.vocabulary.dim == 0 => "only an equation can take derivatives".into(),
            _ => "a derivative needs its variable, as in ∂_x u or ∂u/∂x".into(),
        };
        self.refuse_at(first.position, &problem)
    }

    #[cold]
    fn miscounted<T>(&self, first: Token<'_>, order: usize, letters: usize) -> Parsed<T> {
        self.refuse_at(
            first.position,
            &format!("this derivative has the order {order}, but its variables make {letters}"),
        )
    }

    /// The exponent of a `∂` or of its variable, if one comes next.
    fn order(&mut self) -> Parsed<Option<usize>> {
        if !self.take("^") {
            return Ok(None);
        }
        let is_braced = self.take("{");
        let order = match self.tokens[0].kind {
            Kind::Number(order) | Kind::Name(Meaning::Constant(_, order))
                if order.fract() == 0.0 && (1.0..=HIGHEST_POWER).contains(&order) =>
            {
                order
            }
            _ => return self.refuse("the order of a derivative must be a small whole number above zero"),
        };
        self.advance();
        if is_braced {
            self.require("}")?;
        }
        Ok(Some(order as usize))
    }

    /// The index among the [`LETTERS`] of the next token.
    fn direction(&self) -> Option<usize> {
        let name = match self.tokens[0].kind {
            Kind::Name(Meaning::Variable(index)) => self.names.vocabulary.variables[index],
            Kind::Name(Meaning::Constant(name, _)) | Kind::Symbol(name) => name,
            _ => return None,
        };
        self.names.vocabulary.direction(name.parse().ok()?)
    }

    /// Takes a `∂x` or a `dx`, and returns the index of its letter.
    fn differential(&mut self) -> Parsed<usize> {
        let own = match self.tokens[0].kind {
            Kind::Name(Meaning::Operator(name) | Meaning::Function(name, _)) => {
                let index = DERIVATIVES.iter().position(|known| *known == name);
                index.and_then(|index| self.names.vocabulary.direction(LETTERS[index]))
            }
            Kind::Symbol("∂" | "d") => {
                self.advance();
                self.direction()
            }
            _ => None,
        };
        let Some(direction) = own else {
            return self.expected("the variable of a derivative, such as ∂x or ∂t");
        };
        self.advance();
        Ok(direction)
    }

    /// Reads the denominator in Leibniz's notation, and returns the derivative of the operand, or else the operator.
    fn quotient(&mut self, first: Token<'_>, order: Option<usize>, operand: Option<Value>) -> Parsed<Value> {
        let order = order.unwrap_or(1);
        let denominator = |parser: &mut Self| {
            let mut orders = Orders::default();
            while orders.iter().sum::<usize>() < order {
                let direction = parser.differential()?;
                orders[direction] += parser.order()?.unwrap_or(1);
            }
            Ok(orders)
        };
        let orders =
            if ["{", "("].contains(&self.peek()) { self.enclosed(denominator)? } else { denominator(self)? };
        if orders.iter().sum::<usize>() != order {
            return self.miscounted(first, order, orders.iter().sum());
        }
        let derivative = self.operator(Operator::Derivative(orders))?;
        operand.map_or(Ok(derivative), |operand| self.combine("*", first.position, derivative, operand))
    }

    /// Whether the arguments of a `\frac` that come next start with a `∂` or a `d` that has no subscript.
    pub(super) fn is_leibniz_fraction(&self) -> bool {
        let numerator = &self.tokens[usize::from(self.peek() == "{")..];
        let mut rest = numerator.iter().skip(1).skip_while(|token| {
            matches!(token.kind, Kind::Number(_) | Kind::Symbol("^" | "{"))
                || token.symbol() == "}" && token.after.is_ascii_digit()
        });
        ["∂", "d"].contains(&numerator[0].symbol())
            && !rest.next().is_some_and(|token| matches!(token.kind, Kind::Subscript(_)))
    }

    pub(super) fn leibniz_fraction(&mut self) -> Parsed<Value> {
        let first = self.tokens[usize::from(self.peek() == "{")];
        if self.peek() != "{" {
            self.advance();
            return self.quotient(first, None, None);
        }
        let (order, operand) = self.enclosed(|parser| {
            parser.advance();
            let order = parser.order()?;
            Ok((order, if parser.peek() == "}" { None } else { Some(parser.product()?) }))
        })?;
        self.quotient(first, order, operand)
    }
}
