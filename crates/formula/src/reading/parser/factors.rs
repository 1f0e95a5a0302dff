//! One factor: a number, a name, a bracket, a fraction or a call, with its exponent and its subscripts.

use super::values::{Operator, Value};
use super::{Parsed, Parser};
use crate::functions::Function;
use crate::operation::Unary;
use crate::reading::names::{LETTERS, Meaning, TIME};
use crate::reading::tree::{Id, Term};
use crate::reading::words::Kind;

#[derive(Clone, Copy)]
pub(super) struct Factor {
    pub value: Value,
    pub shape: Shape,
    pub position: usize,
}

/// How a factor was written, which decides what its neighbours can be taken for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Name,
    /// In brackets that show.
    Bracket,
    /// Between bars.
    Length,
    Fraction,
    /// A power of a bracket.
    BracketPower,
    /// Any other power, if its exponent is in brackets...
    Power,
    /// ...and if it is not.
    OpenPower,
    /// An operator with its operand.
    Applied,
    Other,
}

impl<'a> Parser<'a, '_> {
    pub(super) fn factor(&mut self) -> Parsed<Factor> {
        let position = self.position();
        let shape = match (self.tokens[0].kind, self.peek()) {
            (Kind::Name(Meaning::Variable(_) | Meaning::Constant(..) | Meaning::Quantity(_)), _) => {
                Shape::Name
            }
            (_, "(" | "[") => Shape::Bracket,
            (_, "|" | "⌊") => Shape::Length,
            (_, "frac") => Shape::Fraction,
            _ => Shape::Other,
        };
        let value = self.primary()?;
        self.with_scripts(Factor { value, shape, position })
    }

    /// A factor with the subscripts and the exponent that follow it.
    #[inline(never)]
    fn with_scripts(&mut self, mut factor: Factor) -> Parsed<Factor> {
        while let Kind::Subscript(orders) = self.tokens[0].kind {
            self.advance();
            let derivative = self.operator(Operator::Derivative(orders))?;
            if factor.value.is_operator() {
                return self.refuse_at(factor.position, "this operator cannot have a subscript");
            }
            factor = Factor { value: self.apply(derivative, factor.value)?, shape: Shape::Other, ..factor };
        }
        if !self.take("^") {
            return Ok(factor);
        }
        self.check_exponent(&factor)?;
        let shape = match factor.shape {
            Shape::Bracket => Shape::BracketPower,
            _ if ["(", "{"].contains(&self.peek()) => Shape::Power,
            _ => Shape::OpenPower,
        };
        let exponent = self.nested(Self::exponent)?;
        if matches!(self.term_of(&factor), Some(Term::Name(Meaning::Quantity(_)))) {
            self.skip_own_arguments();
        }
        self.finish_power(factor, exponent).map(|value| Factor { value, shape, ..factor })
    }

    /// What follows `^`. It may be a power itself, but takes no subscript.
    fn exponent(&mut self) -> Parsed<Id> {
        let value = self.signed(|parser| {
            let (position, base) = (parser.position(), parser.primary()?);
            if !parser.take("^") {
                return Ok(base);
            }
            let exponent = parser.nested(Self::exponent)?;
            parser.raise(base, false, exponent, position)
        })?;
        self.scalar(value)
    }

    /// Refuses `u^{(4)}`.
    #[inline(never)]
    fn check_exponent(&self, base: &Factor) -> Parsed<()> {
        match self.tokens {
            [brace, open, count, close, end, ..]
                if [brace, open, close, end].map(|token| token.symbol()) == ["{", "(", ")", "}"]
                    && !self.is_constant(base.value) =>
            {
                let (name, count) = (self.quote(base.value), count.text);
                self.ambiguous(
                    base.position,
                    [format!("{name}^{count}"), format!("a derivative such as {name}_{{{count}x}}")],
                )
            }
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn finish_power(&mut self, base: Factor, exponent: Id) -> Parsed<Value> {
        let power = self.raise(base.value, base.shape == Shape::Length, exponent, base.position)?;
        let (Kind::Subscript(orders), false) = (self.tokens[0].kind, power.is_operator()) else {
            return Ok(power);
        };
        let derivative = self.operator(Operator::Derivative(orders))?;
        let inner = self.apply(derivative, base.value)?;
        let readings = [self.raise(inner, false, exponent, base.position)?, self.apply(derivative, power)?];
        self.ambiguous(base.position, readings.map(|reading| self.quote(reading)))
    }

    pub(super) fn primary(&mut self) -> Parsed<Value> {
        match (self.tokens[0].kind, self.peek()) {
            (Kind::Number(number), _) => Ok(self.leaf(Term::Number(number))),
            (Kind::Name(meaning), _) => self.named(meaning),
            (_, "(" | "[" | "{") => self.bracket(),
            (_, "|" | "⌊") => self.bars(),
            (_, "frac") => self.nested(Self::fraction),
            (_, "√") => self.nested(Self::root),
            (_, "dot" | "ddot") => self.nested(Self::dotted),
            (_, "∂" | "d") => self.nested(Self::partial),
            (_, "∇" | "∆") => self.nabla(),
            (_, "I") => self.nested(Self::identity),
            _ => self.expected("a number, a name or '('"),
        }
    }

    /// Takes the next token as this term.
    #[inline(never)]
    fn leaf(&mut self, term: Term<'a>) -> Value {
        self.advance();
        Value::Scalar(self.tree.add(term))
    }

    fn named(&mut self, meaning: Meaning<'a>) -> Parsed<Value> {
        let operator = match meaning {
            Meaning::Function(name, function) => return self.call(name, function, None),
            Meaning::Bessel(name, function, order) => return self.call(name, function, Some(order)),
            Meaning::Operator(name) => Operator::Named(name),
            Meaning::Gradient => Operator::Gradient,
            Meaning::Divergence => Operator::Divergence,
            Meaning::Variable(_) | Meaning::Constant(..) | Meaning::Quantity(_) => {
                let value = self.leaf(Term::Name(meaning));
                if matches!(meaning, Meaning::Quantity(_)) {
                    self.skip_own_arguments();
                }
                return Ok(value);
            }
        };
        self.called_operator(operator)
    }

    /// An operator by its name. With a bracket it is a call, so that `dx(u)^2` is a square as `sin(u)^2` is.
    #[inline(never)]
    fn called_operator(&mut self, operator: Operator) -> Parsed<Value> {
        let is_word = self.tokens[0].text.chars().all(|c| c.is_ascii_alphabetic());
        self.advance();
        let operator = self.operator(operator)?;
        if !(is_word && self.peek() == "(") {
            return Ok(operator);
        }
        let operand = self.bracket()?;
        self.combine("*", self.position(), operator, operand)
    }

    /// Takes the arguments of `u(x, t)`, which say nothing. A condition may have numbers there, as in `u(0, t)`.
    #[inline(never)]
    fn skip_own_arguments(&mut self) {
        let vocabulary = self.names.vocabulary;
        let (mut rest, mut has_time, mut coordinates) = (self.tokens, false, Vec::new());
        while rest[0].symbol() == if rest.len() == self.tokens.len() { "(" } else { "," } {
            let is_negative = rest[1].symbol() == "-";
            rest = &rest[1 + usize::from(is_negative)..];
            match rest[0].kind {
                Kind::Name(Meaning::Variable(index)) if !is_negative => match vocabulary.variables[index] {
                    "t" => has_time = true,
                    name if name.parse().ok().as_ref() == LETTERS.get(coordinates.len()) => {
                        coordinates.push(None)
                    }
                    _ => return,
                },
                Kind::Number(value) | Kind::Name(Meaning::Constant(_, value)) if vocabulary.has_normal => {
                    coordinates.push(Some(if is_negative { -value } else { value }));
                }
                _ => return,
            }
            rest = &rest[1..];
        }
        let is_all = has_time || vocabulary.dim > 1 && coordinates.iter().all(Option::is_none);
        if is_all && coordinates.len() == vocabulary.dim && rest[0].symbol() == ")" {
            self.tokens = &rest[1..];
            let stated = coordinates.into_iter().enumerate().filter_map(|(axis, own)| Some((axis, own?)));
            self.tree.coordinates.extend(stated);
        }
    }

    /// Takes an opening bracket, and reads up to and with the one that closes it.
    pub(super) fn enclosed<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let closer = match self.peek() {
            "(" => ")",
            "[" => "]",
            "{" => "}",
            "⌊" => "⌋",
            _ => "|",
        };
        self.advance();
        let outer = std::mem::replace(&mut self.closer, closer);
        let inner = self.nested(rule)?;
        self.closer = outer;
        self.require(closer).map(|()| inner)
    }

    fn bracket(&mut self) -> Parsed<Value> {
        self.enclosed(|parser| {
            let first = parser.expression()?;
            if matches!(parser.peek(), "," | "over") { parser.rest_of_bracket(first) } else { Ok(first) }
        })
    }

    /// The other components of a vector, or the denominator of `{a \over b}`.
    #[inline(never)]
    fn rest_of_bracket(&mut self, first: Value) -> Parsed<Value> {
        let position = self.position();
        if self.take("over") {
            let below = self.expression()?;
            return self.combine("/", position, first, below);
        }
        let mut components = vec![self.scalar(first)?];
        while self.take(",") {
            components.push(self.scalar_expression()?);
        }
        if components.len() != self.names.vocabulary.dim {
            let problem =
                "unexpected ','; decimals are written with a point, and only a function takes arguments";
            return self.refuse_at(position, problem);
        }
        Ok(self.vector(&components))
    }

    #[inline(never)]
    fn bars(&mut self) -> Parsed<Value> {
        let position = self.position();
        let is_double = self.infix() == "||" || self.tokens[1].symbol() == "|";
        let inner = self.enclosed(Self::expression)?;
        if is_double
            && matches!(inner, Value::Scalar(id) if matches!(self.tree.term(id), Term::Call("abs" | "sqrt", ..)))
        {
            return self.ambiguous(
                position,
                [self.quote(inner), "a norm over the domain, which no formula can have".into()],
            );
        }
        self.length(inner)
    }

    /// An argument of a command: a group in braces, or one name or digit.
    pub(super) fn argument(&mut self) -> Parsed<Value> {
        match self.tokens[0] {
            token if matches!(token.kind, Kind::Number(_)) && token.text.len() > 1 => {
                self.refuse("put this number in braces")
            }
            _ => self.primary(),
        }
    }

    #[inline(never)]
    fn fraction(&mut self) -> Parsed<Value> {
        let position = self.position();
        self.advance();
        if self.is_leibniz_fraction() {
            return self.leibniz_fraction();
        }
        let (above, below) = (self.argument()?, self.argument()?);
        self.combine("/", position, above, below)
    }

    #[inline(never)]
    fn root(&mut self) -> Parsed<Value> {
        let (position, is_command) = (self.position(), self.tokens[0].text.starts_with('\\'));
        self.advance();
        let degree = if is_command && self.peek() == "[" {
            Some(self.enclosed(Self::scalar_expression)?)
        } else {
            None
        };
        let radicand = match self.peek() {
            "(" | "[" | "{" => self.enclosed(Self::scalar_expression)?,
            // LaTeX draws the root over one digit.
            _ if is_command && matches!(self.tokens[0].kind, Kind::Number(_)) => {
                let radicand = self.argument()?;
                self.scalar(radicand)?
            }
            _ => self.bare_argument("sqrt", position)?,
        };
        let term = match degree {
            None => Term::Call("sqrt", Function::Of(Unary::Sqrt), vec![radicand]),
            Some(id) if matches!(self.tree.term(id), Term::Number(3.0)) => {
                Term::Call("cbrt", Function::Of(Unary::Cbrt), vec![radicand])
            }
            Some(id) => {
                let one = self.tree.add(Term::Number(1.0));
                Term::Infix("^", radicand, self.tree.add(Term::Infix("/", one, id)))
            }
        };
        Ok(Value::Scalar(self.tree.add(term)))
    }

    /// Newton's notation for a derivative in time.
    #[inline(never)]
    fn dotted(&mut self) -> Parsed<Value> {
        let count = if self.peek() == "dot" { 1 } else { 2 };
        let derivative =
            self.operator(Operator::Derivative(std::array::from_fn(
                |letter| if letter == TIME { count } else { 0 },
            )))?;
        self.advance();
        let operand = self.argument()?;
        self.combine("*", self.position(), derivative, operand)
    }

    /// A function with its arguments, and with the power of `sech^2 x`.
    fn call(&mut self, name: &'static str, function: Function, order: Option<f64>) -> Parsed<Value> {
        let position = self.position();
        self.advance();
        let exponent = if self.take("^") { Some(self.nested(Self::exponent)?) } else { None };
        let mut arguments: Vec<Id> =
            order.map(|order| self.tree.add(Term::Number(order))).into_iter().collect();
        match (self.tokens[0].kind, self.peek()) {
            (_, "(" | "[" | "{") => {
                self.enclosed(|parser| parser.arguments(name, function, &mut arguments))?
            }
            _ if self.starts_factor() || matches!(self.tokens[0].kind, Kind::Number(_)) => {
                arguments.push(self.nested(|parser| parser.bare_argument(name, position))?);
            }
            _ => return self.miscalled(name, position, None),
        }
        self.finish_call(Term::Call(name, function, arguments), exponent, position)
    }

    fn arguments(&mut self, name: &str, function: Function, arguments: &mut Vec<Id>) -> Parsed<()> {
        if function.is_jacobian() {
            return self.jacobian_arguments(name, arguments);
        }
        loop {
            arguments.push(self.scalar_expression()?);
            if !self.take(",") {
                return Ok(());
            }
        }
    }

    /// Papers write `cn(u|m)` with the parameter, but `cn(u, k)` with the modulus.
    #[inline(never)]
    fn jacobian_arguments(&mut self, name: &str, arguments: &mut Vec<Id>) -> Parsed<()> {
        let closer = std::mem::replace(&mut self.closer, "|");
        arguments.push(self.scalar_expression()?);
        self.closer = closer;
        let has_bar = self.peek() == "|";
        if self.take("|") || self.take(",") || self.take(";") {
            let position = self.position();
            arguments.push(self.scalar_expression()?);
            let second = self.quote(Value::Scalar(arguments[1]));
            if !has_bar && ["k", "kappa", "κ"].contains(&&*second) {
                let readings = [
                    format!("{name}(...|{second}) with the parameter m"),
                    format!("{name}(...|{second}^2) with the modulus"),
                ];
                return self.ambiguous(position, readings);
            }
        }
        Ok(())
    }

    #[cold]
    fn miscalled<T>(&self, name: &str, position: usize, wanted: Option<&str>) -> Parsed<T> {
        let problem = wanted.map_or(format!("'{name}' is a function; write {name}(...)"), |count| {
            format!("{name} takes {count}")
        });
        self.refuse_at(position, &problem)
    }

    #[inline(never)]
    fn finish_call(&mut self, call: Term<'a>, exponent: Option<Id>, position: usize) -> Parsed<Value> {
        if let Term::Call(name, function, arguments) = &call {
            if let Err(wanted) = function.takes(arguments.len()) {
                return self.miscalled(name, position, Some(wanted));
            } else if exponent.is_some_and(|id| self.quote(Value::Scalar(id)) == "-1") {
                return self.ambiguous(
                    position,
                    [format!("1/{name}(...)"), format!("the inverse function of {name}")],
                );
            }
        }
        let value = self.tree.add(call);
        Ok(Value::Scalar(exponent.map_or(value, |exponent| self.tree.add(Term::Infix("^", value, exponent)))))
    }
}
