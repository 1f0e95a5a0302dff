//! From the text of an equation to `left − right`.

use undular_formula::Part;
use undular_formula::internal::{Quantity, Reading, Steps, Vocabulary};
use undular_pde::{Context, Derivative};

use super::balance::Balance;
use super::roles::Refusal;
use super::steps;
use crate::algebra::{Expression, Factor, LARGEST, Obstacle, Variable};
use crate::{AXES, coefficients};

const ALONG_AXES: [&str; 3] = ["dx", "dy", "dz"];
/// All the parts of an equation together may have this many factors, which bounds the time that it takes to read.
const MOST_WORK: usize = 20 * LARGEST;

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub fields: &'a [String],
    pub coefficients: &'a coefficients::Named,
    pub context: &'a Context,
    /// Whether x is a radius.
    pub is_radial: bool,
    /// The m of the divergence `(xᵐ F)ₓ / xᵐ`.
    pub radial_power: f64,
}

pub struct Equations {
    /// What each says is zero, and then the same for each of the further fields.
    pub balances: Vec<Balance>,
    /// The names of the fields that stand for a function which is kept whole.
    pub further_fields: Vec<String>,
    /// Each in plain notation.
    pub texts: Vec<String>,
    /// Those of the [`steps`] under derivatives in time.
    pub margins: Vec<Expression>,
}

impl Reader<'_> {
    /// A divergence that the user wrote is kept as one.
    pub fn equations(&self, texts: &[String]) -> Result<Equations, Refusal> {
        let dim = self.context.dim;
        let variables = [&["t"], &AXES[..dim]].concat();
        let functions: Vec<&str> =
            self.fields.iter().chain(self.coefficients.keys()).map(String::as_str).collect();
        let plain = Vocabulary::plain(&variables, &self.context.constants);
        let vocabulary = Vocabulary {
            functions: &functions,
            unknowns: self.fields.len(),
            dim,
            is_radial: self.is_radial,
            ..plain
        };

        let mut read = Equations {
            balances: Vec::new(),
            further_fields: Vec::new(),
            texts: Vec::new(),
            margins: Vec::new(),
        };
        let mut evaluator = Evaluator { reader: *self, wholes: Vec::new(), margins: Vec::new() };
        for (index, text) in texts.iter().enumerate() {
            let reading =
                Reading::of_equation(text, vocabulary).map_err(|error| (Some(index), error.to_string()))?;
            read.balances
                .push(evaluator.evaluate(&reading.steps()).map_err(|problem| (Some(index), problem))?);
            read.texts.push(reading.text());
        }
        let mut names =
            (1..).map(|count| format!("whole{count}")).filter(|name| !functions.contains(&name.as_str()));
        for (index, whole) in evaluator.wholes.into_iter().enumerate() {
            read.further_fields.extend(names.next());
            read.balances
                .push(Balance::new(Expression::from(Derivative::of(self.fields.len() + index)) - whole, dim));
        }
        Ok(Equations { margins: evaluator.margins, ..read })
    }

    fn meaning(&self, Quantity { function, orders: [x, y, z, t, _] }: Quantity) -> Expression {
        let coefficient =
            function.checked_sub(self.fields.len()).and_then(|index| self.coefficients.iter().nth(index));
        let mut derivative = Derivative::of(if coefficient.is_some() { 0 } else { function });
        (derivative.space, derivative.time) = ([x, y, z], t);
        coefficient.map_or(derivative.into(), |(name, own)| coefficients::meaning(name, own, derivative))
    }
}

/// Works out the steps of equations.
struct Evaluator<'a> {
    reader: Reader<'a>,
    /// The functions of the fields that the chain rule would do wrong by. Each becomes a further field.
    wholes: Vec<Expression>,
    margins: Vec<Expression>,
}

impl Evaluator<'_> {
    fn evaluate(&mut self, Steps { parts, quantities }: &Steps) -> Result<Balance, String> {
        let dim = self.reader.context.dim;
        let mut last_use = vec![0; parts.len()];
        for (index, part) in parts.iter().enumerate().take(parts.len() - 1) {
            operands(part).iter().for_each(|&id| last_use[id] = index);
        }
        operands(&parts[parts.len() - 1]).iter().for_each(|&id| last_use[id] = parts.len());
        // Each value with a bound on its size. One that is used up is moved, or a long sum would be copied at each term.
        let mut values: Vec<(Balance, usize)> = Vec::new();
        let mut work = 0;
        for (index, part) in parts.iter().enumerate() {
            let ids = operands(part);
            let bound = ids.iter().map(|&id| values[id].1).sum();
            let mut arguments = Vec::new();
            for (place, &id) in ids.iter().enumerate() {
                let is_last = last_use[id] == index && !ids[place + 1..].contains(&id);
                work += if is_last { 0 } else { values[id].1 };
                arguments.push(if is_last {
                    std::mem::take(&mut values[id].0)
                } else {
                    values[id].0.clone()
                });
            }
            let leaf = |expression: Expression| Balance::new(expression, dim);
            let value = match *part {
                Part::Number(number) if number.is_finite() => leaf(number.into()),
                Part::Variable(0) => leaf(Factor::Time.into()),
                Part::Variable(index) if index <= dim => leaf(Factor::Axis(index - 1).into()),
                Part::Variable(index) => leaf(self.reader.meaning(quantities[index - dim - 1])),
                Part::Call(name, _) => {
                    self.call(name, arguments).map_err(|obstacle| self.explain(&obstacle))?
                }
                _ => return Err("it has a constant part that is not finite".into()),
            };
            let is_sum = matches!(part, Part::Call("+" | "-", ids) if ids.len() == 2);
            let size = if is_sum { bound } else { value.parts().map(Expression::size).sum() };
            work += if is_sum { 0 } else { size };
            if size > LARGEST || work > MOST_WORK {
                return Err(self.explain(&Obstacle::TooLarge));
            }
            values.push((value, size));
        }
        let (balance, _) = values.pop().unwrap_or_default();
        if !balance.parts().all(Expression::is_finite) {
            return Err("it has a coefficient that is not finite".into());
        }
        Ok(balance)
    }

    fn call(&mut self, name: &'static str, mut arguments: Vec<Balance>) -> Result<Balance, Obstacle> {
        // A factor with a derivative would gain another by parts.
        let is_coefficient = |balance: &Balance| {
            balance.flux.iter().all(Expression::is_zero) && !balance.rest.reads(|own| own.order() > 0)
        };
        let negated = |balance: &Balance| balance.map(|part| part * -1.0);
        let at_once = match (name, &mut arguments[..]) {
            ("+", [a, b]) if a.rest.len() < b.rest.len() => Some(std::mem::take(b).plus(std::mem::take(a))),
            ("+", [a, b]) => Some(std::mem::take(a).plus(std::mem::take(b))),
            ("-", [a, b]) => Some(std::mem::take(a).plus(negated(b))),
            ("-", [a]) => Some(negated(a)),
            ("*", [a, b]) | ("*", [b, a]) if is_coefficient(b) => a.times(&b.rest).ok(),
            ("/", [a, b]) if is_coefficient(b) => a.times(&b.rest.power(-1.0)).ok(),
            ("^", [a, b]) if is_coefficient(b) && b.rest.as_number() == Some(1.0) => Some(std::mem::take(a)),
            ("dt", [a]) => {
                let context = self.reader.context;
                self.margins.extend(steps::margins(&a.rest, context.dim, context.element_size));
                let flux =
                    a.flux.iter().map(|flux| flux.differentiate(Variable::Time)).collect::<Result<_, _>>()?;
                Some(Balance { rest: a.rest.differentiate(Variable::Time)?, flux })
            }
            _ => None,
        };
        if let Some(result) = at_once {
            return Ok(result);
        }
        let arguments: Vec<Expression> =
            arguments.into_iter().map(|own| self.expanded(own)).collect::<Result<_, _>>()?;
        let dim = self.reader.context.dim;
        let mut result = Balance::new(Expression::default(), dim);
        match (name, ALONG_AXES.iter().position(|&operator| operator == name)) {
            ("lap", _) => {
                result.flux =
                    (0..dim).map(|axis| self.slope(&arguments[0], axis)).collect::<Result<_, _>>()?
            }
            ("divr", _) => result.flux[0] = arguments[0].clone(),
            ("dx", _) if self.reader.radial_power > 0.0 && !arguments[0].reads(|own| own.order() > 0) => {
                result.rest = self.slope(&arguments[0], 0)?;
            }
            (_, Some(axis)) => {
                result.flux[axis] = arguments[0].clone();
                result.rest = -self.spreading(&result.flux[0]);
            }
            (_, None) => result.rest = Expression::call(name, &arguments),
        }
        Ok(result)
    }

    /// `m F / x`, by which the divergence of a radial flux exceeds its slope.
    fn spreading(&self, flux: &Expression) -> Expression {
        &(flux * self.reader.radial_power) * &Expression::from(Factor::Axis(0)).power(-1.0)
    }

    /// The same with the divergence worked out.
    fn expanded(&mut self, balance: Balance) -> Result<Expression, Obstacle> {
        let mut sum = balance.rest + self.spreading(&balance.flux[0]);
        for (axis, flux) in balance.flux.iter().enumerate() {
            sum += self.slope(flux, axis)?;
        }
        Ok(sum)
    }

    /// The derivative along an axis. A function of the fields' values that jumps, or nearly does, is kept whole.
    fn slope(&mut self, expression: &Expression, axis: usize) -> Result<Expression, Obstacle> {
        let along = Variable::Axis(axis);
        let plain = expression.differentiate(along);
        let jumps = matches!(plain, Err(Obstacle::Jump(_)));
        let steep = expression.steep_terms();
        if !jumps && steep.is_zero() {
            return plain;
        }
        let (switches, others) = (expression.clone() - steep.clone())
            .partition(|term| jumps && !term.reads_derivative() && term.switches_with_a_field());
        let whole = steep + switches;
        let mut slope = others.differentiate(along)?;
        if !whole.is_zero() {
            let index = self.wholes.iter().position(|known| *known == whole).unwrap_or(self.wholes.len());
            self.wholes.extend((index == self.wholes.len()).then_some(whole));
            slope += along.raise(Derivative::of(self.reader.fields.len() + index)).into();
        }
        Ok(slope)
    }

    fn explain(&self, obstacle: &Obstacle) -> String {
        let stems: Vec<String> =
            self.reader.fields.iter().cloned().chain(self.wholes.iter().map(|_| "(...)".into())).collect();
        match obstacle {
            Obstacle::Jump(switch) => format!(
                "it takes a derivative across the jump in {}; only an outermost dx(...) may hold one, so round it with tanh",
                switch.text(&|derivative| derivative.name(&stems))
            ),
            Obstacle::TooLarge => format!(
                "it grows too large when its products and derivatives are worked out; the limit is {LARGEST} factors"
            ),
        }
    }
}

fn operands(part: &Part) -> &[usize] {
    if let Part::Call(_, ids) = part { ids } else { &[] }
}
