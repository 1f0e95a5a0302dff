//! Products that are written without a sign, and how far an operator or a function reaches in one.
//!
//! Print leaves much of that to the reader. Where two readers could differ, the text is refused with both readings.

use super::factors::{Factor, Shape};
use super::values::{Operator, Value};
use super::{Parsed, Parser};
use crate::reading::names::{LETTERS, Meaning};
use crate::reading::tree::{Id, Term};
use crate::reading::words::Kind;

impl Parser<'_, '_> {
    pub(super) fn product(&mut self) -> Parsed<Value> {
        let first = self.factor()?;
        if !self.starts_factor() {
            return Ok(first.value);
        }
        let factors = self.factors_after(first, |_| true)?;
        self.multiply(&factors)
    }

    /// What follows `dividend /`.
    #[inline(never)]
    pub(super) fn divisor(&mut self, dividend: Value) -> Parsed<Value> {
        self.signed(move |parser| {
            let first = parser.factor()?;
            let factors = parser.factors_after(first, |_| true)?;
            if factors.len() > 1 { parser.several_divisors(dividend, &factors) } else { Ok(factors[0].value) }
        })
    }

    #[cold]
    fn several_divisors(&mut self, dividend: Value, factors: &[Factor]) -> Parsed<Value> {
        let (all, rest) = (self.multiply(factors)?, self.multiply(&factors[1..])?);
        let [dividend, first, rest] =
            [dividend, factors[0].value, rest].map(|value| self.quote_operand(value));
        let readings = [format!("({dividend}/{first})*{rest}"), format!("{dividend}/({})", self.quote(all))];
        self.ambiguous(factors[0].position, readings)
    }

    /// A value for a message, in brackets if it is a sum.
    fn quote_operand(&self, value: Value) -> String {
        match value {
            Value::Scalar(id) if matches!(self.tree.term(id), Term::Infix("+" | "-", ..)) => {
                format!("({})", self.quote(value))
            }
            _ => self.quote(value),
        }
    }

    /// The argument of a function that has no brackets: `sin x`, `sin 2πx`. The next function or operator ends it.
    #[inline(never)]
    pub(super) fn bare_argument(&mut self, function: &str, position: usize) -> Parsed<Id> {
        let first = self.factor()?;
        let factors = self.factors_after(first, |parser| match parser.tokens[0].kind {
            Kind::Name(meaning) => {
                matches!(meaning, Meaning::Variable(_) | Meaning::Constant(..) | Meaning::Quantity(_))
            }
            _ => !["∂", "∇", "∆"].contains(&parser.peek()),
        })?;
        let argument = self.multiply(&factors)?;
        let is_number = |factor: &Factor| {
            matches!(self.term_of(factor), Some(Term::Number(_) | Term::Name(Meaning::Constant("pi", _))))
        };
        let doubt =
            factors[..factors.len() - 1].iter().position(|factor| !is_number(factor) || function == "sqrt");
        if let Some(last) = doubt {
            let [inside, outside] = [self.multiply(&factors[..=last])?, self.multiply(&factors[last + 1..])?];
            let short = format!("{function}({})*{}", self.quote(inside), self.quote_operand(outside));
            return self.ambiguous(position, [short, format!("{function}({})", self.quote(argument))]);
        } else if self.peek() == "/" && function != "sqrt" {
            let argument = self.quote(argument);
            return self.ambiguous(
                position,
                [format!("{function}({argument})/..."), format!("{function}({argument}/...)")],
            );
        }
        self.scalar(argument)
    }

    pub(super) fn term_of(&self, factor: &Factor) -> Option<&Term<'_>> {
        if let Value::Scalar(id) = factor.value { Some(self.tree.term(id)) } else { None }
    }

    /// Whether the next token can begin a further factor. A number cannot: `x 2` is more likely a lost power.
    pub(super) fn starts_factor(&self) -> bool {
        match self.tokens[0].kind {
            Kind::Name(_) => true,
            Kind::Symbol("|") => self.closer != "|" && self.infix() == "|",
            Kind::Symbol(symbol) => {
                ["(", "[", "{", "⌊", "frac", "√", "∂", "d", "∇", "∆", "dot", "ddot"].contains(&symbol)
            }
            _ => false,
        }
    }

    /// The factors from `first` on while they pass a test, with each operator among them applied.
    #[inline(never)]
    fn factors_after(&mut self, first: Factor, goes_on: fn(&Self) -> bool) -> Parsed<Vec<Factor>> {
        let mut factors = vec![first];
        let mut last = first;
        while self.starts_factor() && goes_on(self)
            || last.value.is_operator() && matches!(self.tokens[0].kind, Kind::Number(_))
        {
            self.check_start(&last)?;
            let next = self.factor()?;
            self.check_pair(&last, &next)?;
            factors.push(next);
            last = next;
        }
        self.apply_operators(factors)
    }

    /// Refuses a factor that could as well go on with the exponent before it, as in `e^2x`.
    #[inline(never)]
    fn check_start(&self, last: &Factor) -> Parsed<()> {
        let next = self.tokens[0];
        let is_value = matches!(
            next.kind,
            Kind::Name(Meaning::Variable(_) | Meaning::Constant(..) | Meaning::Quantity(_))
        );
        let (Shape::OpenPower, Some(&Term::Infix(_, base, exponent))) = (last.shape, self.term_of(last))
        else {
            return Ok(());
        };
        let is_exponential = matches!(self.tree.term(base), Term::Name(Meaning::Constant("e", _)));
        let is_odd = is_exponential
            || matches!(self.tree.term(base), Term::Number(_))
            || matches!(self.tree.term(exponent), Term::Prefix(..));
        if (is_value || next.symbol() == "(")
            && is_odd
            && (!next.after.is_whitespace() || is_exponential && self.tree.is_constant(exponent))
        {
            let [base, exponent] = [base, exponent].map(|id| self.quote_operand(Value::Scalar(id)));
            let next = if let Kind::Name(meaning) = next.kind {
                self.names.name_of(meaning)
            } else {
                "(...)".into()
            };
            return self.ambiguous(
                last.position,
                [format!("{base}^({exponent})*{next}"), format!("{base}^({exponent}*{next})")],
            );
        }
        Ok(())
    }

    /// Refuses two factors that, side by side, may be something other than their product.
    #[inline(never)]
    fn check_pair(&self, first: &Factor, second: &Factor) -> Parsed<()> {
        let [left, right] = [first, second].map(|factor| self.quote(factor.value));
        let is_name = first.shape == Shape::Name;
        let is_quantity = is_name && matches!(self.term_of(first), Some(Term::Name(Meaning::Quantity(_))));
        let starts_with_axis = |text: &str| {
            let name = text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
            name.len() == 1 && name.starts_with(LETTERS) && self.names.vocabulary.variables.contains(&name)
        };
        let other = match (second.shape, self.term_of(second)) {
            _ if first.value.is_operator() => {
                let is_step = matches!(self.operator_of(first.value), Some(Operator::Named("lap")))
                    && second.shape == Shape::Name;
                if is_step && starts_with_axis(&right) {
                    return self.ambiguous(
                        first.position,
                        [
                            format!("lap({right})"),
                            format!("a step in {right}, which needs a name under [constants]"),
                        ],
                    );
                }
                return Ok(());
            }
            // Text from a PDF has lost its subscripts.
            (Shape::Name | Shape::Power | Shape::OpenPower, _)
                if is_quantity && !left.contains('_') && starts_with_axis(&right) =>
            {
                format!("{left}_{right}")
            }
            (Shape::Name | Shape::Power | Shape::OpenPower, _)
                if left == "d" && self.names.vocabulary.dim > 0 && starts_with_axis(&right) =>
            {
                format!("the differential ∂{right}")
            }
            (Shape::Bracket, Some(Term::Number(_))) => {
                "a label or an argument, which must be left out".into()
            }
            (Shape::Bracket, Some(Term::Name(Meaning::Variable(_) | Meaning::Quantity(_)))) if is_name => {
                format!("the function {left} of {right}, which is written {left} or written out")
            }
            (Shape::Bracket, _) if is_quantity && starts_with_axis(&right) => {
                format!("{left} at {right}, which no formula can have")
            }
            (Shape::Fraction, Some(&Term::Infix(_, above, below)))
                if matches!(self.term_of(first), Some(Term::Number(_)))
                    && [above, below].iter().all(|&id| matches!(self.tree.term(id), Term::Number(_))) =>
            {
                format!("{left} + {right}")
            }
            _ if is_name && self.names.vocabulary.dim > 0 && ["Delta", "Δ", "\\Delta"].contains(&&*left) => {
                format!("lap({right})")
            }
            _ => return Ok(()),
        };
        self.ambiguous(first.position, [format!("{left}*{}", self.quote_operand(second.value)), other])
    }

    /// From the right, each operator takes the constants that follow it and one more factor. Those that come last are
    /// left as they are.
    #[inline(never)]
    fn apply_operators(&mut self, mut pending: Vec<Factor>) -> Parsed<Vec<Factor>> {
        // In reverse.
        let mut done: Vec<Factor> = Vec::new();
        while let Some(factor) = pending.pop() {
            if !factor.value.is_operator() || done.first().is_none_or(|last| last.value.is_operator()) {
                done.push(factor);
                continue;
            }
            // A divergence reaches as far as the vector that it needs.
            let wants_vector = matches!(self.operator_of(factor.value), Some(Operator::Divergence));
            let is_last = |own: &Factor| match wants_vector {
                true => {
                    own.shape == Shape::Applied
                        || own.shape == Shape::Bracket && self.names.vocabulary.dim == 1
                        || matches!(own.value, Value::Vector(_))
                }
                false => !self.is_constant(own.value),
            };
            let mut taken = done.split_off(done.iter().rposition(is_last).unwrap_or(0));
            taken.reverse();
            let operand = self.multiply(&taken)?;
            let value = self.apply(factor.value, operand)?;
            self.check_reach(&factor, &taken, &done, value)?;
            done.push(Factor { value, shape: Shape::Applied, position: factor.position });
        }
        done.reverse();
        Ok(done)
    }

    /// Refuses an operator that may as well reach beyond what it has `taken`, to the factors that follow in `rest`.
    fn check_reach(
        &mut self,
        operator: &Factor,
        taken: &[Factor],
        rest: &[Factor],
        applied: Value,
    ) -> Parsed<()> {
        let last = taken[taken.len() - 1];
        let next = rest.iter().rev().find(|factor| !self.is_constant(factor.value));
        let is_unknown = matches!(
            self.term_of(&last),
            Some(Term::Name(Meaning::Quantity(own))) if own.function < self.names.vocabulary.unknowns
        );
        let (whole, short) = match (last.shape, next, self.term_of(&last)) {
            // ∂ₓ(u)² may be the square of the derivative.
            (Shape::BracketPower, _, Some(&Term::Infix(_, base, exponent))) => {
                let inner = self.apply(operator.value, Value::Scalar(base))?;
                (applied, self.combine("^", 0, inner, Value::Scalar(exponent))?)
            }
            (Shape::Bracket, ..) => return Ok(()),
            // In ∂ₓu ∂ᵧv each operator has its own field.
            (_, Some(next), _) if is_unknown && next.shape == Shape::Applied => return Ok(()),
            (_, Some(next), _) => {
                let operand = self.multiply(&[taken, &[*next]].concat())?;
                (self.apply(operator.value, operand)?, self.combine("*", 0, applied, next.value)?)
            }
            (_, None, _) => {
                let divisor = self.tokens.get(1).filter(|_| self.peek() == "/").map(|token| token.kind);
                let is_gradient = matches!(self.operator_of(operator.value), Some(Operator::Gradient));
                if is_gradient && is_unknown
                    || matches!(divisor, None | Some(Kind::Number(_) | Kind::Name(Meaning::Constant(..))))
                {
                    return Ok(());
                }
                let readings = [
                    format!("{}/...", self.quote(applied)),
                    format!("the derivative of {}/...", self.quote(last.value)),
                ];
                return self.ambiguous(operator.position, readings);
            }
        };
        self.ambiguous(operator.position, [self.quote(short), self.quote(whole)])
    }

    #[inline(never)]
    fn multiply(&mut self, factors: &[Factor]) -> Parsed<Value> {
        // Where operators are left, all is one operator, whose parts act from the right.
        if let [others @ .., last] = factors
            && last.value.is_operator()
        {
            return others
                .iter()
                .rev()
                .try_fold(last.value, |inner, outer| self.operator(Operator::Product(outer.value, inner)));
        }
        factors[1..].iter().try_fold(factors[0].value, |product, factor| match (product, factor.value) {
            (Value::Vector(_), Value::Vector(_)) => {
                self.refuse_at(factor.position, "write a dot between two vectors")
            }
            _ => self.combine("*", factor.position, product, factor.value),
        })
    }
}
