//! From the text of an equation to `left − right`.

use undular_formula::{Constants, Part};
use undular_pde::Derivative;

use super::balance::Balance;
use crate::algebra::{Expression, Factor, Obstacle, Variable};
use crate::{AXES, coefficients};

const OPERATORS: [&str; 5] = ["dt", "lap", "dx", "dy", "dz"];
/// No part of an equation may have more factors. Only one that is written to explode has.
const LARGEST: usize = 20_000;

pub struct Reader<'a> {
    pub fields: &'a [String],
    pub coefficients: &'a coefficients::Named,
    pub dim: usize,
    pub constants: &'a Constants,
}

impl Reader<'_> {
    /// What the equation says is zero. A divergence that the user wrote is kept as one.
    pub fn equation(&self, text: &str) -> Result<Balance, String> {
        let is_equals = |&(at, _): &(usize, &str)| {
            !text[..at].ends_with(['<', '>', '=', '!']) && !text[at + 1..].starts_with('=')
        };
        let signs: Vec<usize> = text.match_indices('=').filter(is_equals).map(|(at, _)| at).collect();
        let &[at] = &signs[..] else {
            return Err("it needs exactly one '=', as in \"u_t + u*u_x - u_xxt = 0\"".into());
        };
        // Blanks in place of the left side keep the positions in errors.
        let right = " ".repeat(text[..=at].chars().count()) + &text[at + 1..];
        Ok(self.side(&text[..at])?.plus(self.side(&right)?.map(|part| -part.clone())))
    }

    fn side(&self, text: &str) -> Result<Balance, String> {
        let mut variables: Vec<(&str, Expression)> = vec![("t", Factor::Time.into())];
        variables.extend((0..self.dim).map(|axis| (AXES[axis], Factor::Axis(axis).into())));
        let own = self.fields.iter().enumerate();
        variables.extend(own.map(|(field, name)| (name.as_str(), Derivative::of(field).into())));
        // A constant may be named like a derivative, and then keeps its meaning only if it is no field's.
        let mut words: Vec<&str> = text.split(|c: char| !(c.is_alphanumeric() || c == '_')).collect();
        words.sort_unstable();
        words.dedup();
        for word in words.into_iter().filter(|word| !word.starts_with("lap_")) {
            let of_field = Derivative::parse(word, self.fields, self.dim).map(Expression::from);
            let meaning = of_field.or_else(|| coefficients::meaning(self.coefficients, word, self.dim));
            variables.extend(meaning.map(|meaning| (word, meaning)));
        }
        let names: Vec<&str> = variables.iter().map(|(name, _)| *name).collect();
        let parts = Part::parse(text, &names, &OPERATORS[..2 + self.dim], self.constants)
            .map_err(|error| error.to_string())?;

        let mut values: Vec<Balance> = Vec::new();
        for part in parts {
            let value = match part {
                Part::Number(number) if number.is_finite() => Balance::new(number.into(), self.dim),
                Part::Variable(index) => Balance::new(variables[index].1.clone(), self.dim),
                Part::Call(name, ids) => {
                    let arguments: Vec<&Balance> = ids.iter().map(|&id| &values[id]).collect();
                    self.call(name, &arguments).map_err(|obstacle| self.explain(&obstacle))?
                }
                _ => return Err("it has a constant part that is not finite".into()),
            };
            if value.parts().map(Expression::size).sum::<usize>() > LARGEST {
                return Err(self.explain(&Obstacle::TooLarge));
            } else if value
                .parts()
                .flat_map(Expression::terms)
                .any(|(coefficient, _)| !coefficient.is_finite())
            {
                return Err("it has a coefficient that is not finite".into());
            }
            values.push(value);
        }
        values.pop().ok_or_else(|| "it is empty".into())
    }

    fn call(&self, name: &'static str, arguments: &[&Balance]) -> Result<Balance, Obstacle> {
        let negated = |balance: &Balance| balance.map(|part| -part.clone());
        // A factor with a derivative would gain another by parts.
        let is_coefficient = |balance: &Balance| {
            balance.flux.iter().all(Expression::is_zero) && !balance.rest.reads(|own| own.order() > 0)
        };
        let by_parts = match (name, arguments) {
            ("*", [a, b]) | ("*", [b, a]) if is_coefficient(b) => a.times(&b.rest).ok(),
            ("/", [a, b]) if is_coefficient(b) => a.times(&b.rest.power(-1.0)).ok(),
            _ => None,
        };
        if let Some(product) = by_parts {
            return Ok(product);
        }
        let mut result = Balance::new(Expression::default(), self.dim);
        match (name, arguments) {
            ("+", &[a, b]) => result = a.clone().plus(b.clone()),
            ("-", &[a, b]) => result = a.clone().plus(negated(b)),
            ("-", [a]) => result = negated(a),
            ("dt", [a]) => {
                result.rest = a.rest.differentiate(Variable::Time)?;
                result.flux =
                    a.flux.iter().map(|flux| flux.differentiate(Variable::Time)).collect::<Result<_, _>>()?;
            }
            ("lap", [a]) => {
                let inner = a.expanded()?;
                result.flux = (0..self.dim)
                    .map(|axis| inner.differentiate(Variable::Axis(axis)))
                    .collect::<Result<_, _>>()?;
            }
            _ => match OPERATORS[2..].iter().position(|&operator| operator == name) {
                Some(axis) => result.flux[axis] = arguments[0].expanded()?,
                None => {
                    let arguments = arguments.iter().map(|argument| argument.expanded());
                    result.rest = Expression::call(name, &arguments.collect::<Result<Vec<_>, _>>()?);
                }
            },
        }
        Ok(result)
    }

    fn explain(&self, obstacle: &Obstacle) -> String {
        match obstacle {
            Obstacle::Jump(switch) => format!(
                "it takes a derivative across the jump in {}; only an outermost dx(...) may hold one, so round it with tanh",
                switch.text(&|derivative| derivative.name(self.fields))
            ),
            Obstacle::TooLarge => "it grows too large when its derivatives are worked out".into(),
        }
    }
}
