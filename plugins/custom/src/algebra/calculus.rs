//! Derivatives and antiderivatives of expressions.

use undular_formula::{Constants, Formula, Part};
use undular_pde::Derivative;

use super::{Expression, Factor, LARGEST, Number, Product};

/// What an expression is differentiated by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variable {
    /// The time or an axis, on which the fields depend too.
    Time,
    Axis(usize),
    /// One field or derivative, with all others held.
    Field(Derivative),
}

/// Why there is no derivative.
#[derive(Clone, Debug)]
pub enum Obstacle {
    /// This switch makes it jump, and there the derivative would be infinite.
    Jump(Expression),
    TooLarge,
}

impl Variable {
    /// The derivative of a field's derivative by the time or along an axis.
    pub fn raise(self, mut derivative: Derivative) -> Derivative {
        match self {
            Self::Time => derivative.time += 1,
            Self::Axis(axis) => derivative.space[axis] += 1,
            Self::Field(_) => {}
        }
        derivative
    }
}

impl Expression {
    /// The result of an operator or a function, by its name in a formula.
    pub fn call(name: &'static str, arguments: &[Self]) -> Self {
        match (name, arguments) {
            ("-", [a]) => -a.clone(),
            ("sqrt", [a]) => a.power(0.5),
            ("+", [a, b]) => a.clone() + b.clone(),
            ("-", [a, b]) => a.clone() - b.clone(),
            ("*", [a, b]) => a * b,
            ("/", [a, b]) => a * &b.power(-1.0),
            ("^", [a, b]) if b.as_number().is_some() => a.whole_power(b.as_number().unwrap_or(1.0)),
            _ => Factor::Call(name, arguments.to_vec()).into(),
        }
    }

    /// The derivative, if there is one everywhere.
    pub fn differentiate(&self, by: Variable) -> Result<Self, Obstacle> {
        let slope = self.differentiate_between_jumps(by)?;
        self.jump(by).map_or(Ok(slope), |switch| Err(Obstacle::Jump(switch)))
    }

    /// The derivative wherever no switch turns.
    pub fn differentiate_between_jumps(&self, by: Variable) -> Result<Self, Obstacle> {
        let (mut sum, mut size) = (Self::default(), 0);
        for (coefficient, product) in self.terms() {
            for (factor, exponent) in product.iter().filter(|(factor, _)| factor.varies_with(by)) {
                let outer = with_exponent(product, factor, exponent.0 - 1.0);
                let term = &Self::term(coefficient * exponent.0, outer) * &factor.differentiate(by)?;
                size += term.size();
                if size > LARGEST {
                    return Err(Obstacle::TooLarge);
                }
                sum += term;
            }
        }
        Ok(sum)
    }

    /// An antiderivative of a single term by one field or derivative. Brackets are multiplied out if it takes that.
    pub fn integrate(&self, by: Derivative) -> Option<Self> {
        self.integrate_as_it_is(by).or_else(|| {
            let origin = self.origin(by);
            let shift = |to: Self| move |own: Derivative| if own == by { to.clone() } else { own.into() };
            let shifted = self.substitute(&shift(Self::from(by) + origin.into()));
            let terms = shifted.expanded_in(&|factor| *factor == Factor::Field(by))?;
            let found: Self = terms.summands().map(|term| term.integrate_as_it_is(by)).sum::<Option<_>>()?;
            Some(found.substitute(&shift((Self::from(by) - origin.into()).in_brackets())))
        })
    }

    /// One is found for a power, a sine or the like of a linear function, also times the slope of any inner
    /// function, and for a power of `abs`.
    fn integrate_as_it_is(&self, by: Derivative) -> Option<Self> {
        let (coefficient, product) = self.terms().next()?;
        let is_it = |factor: &Factor| *factor == Factor::Field(by);
        let (varying, others): (Product, Product) =
            product.clone().into_iter().partition(|(factor, _)| factor.holds(&is_it));
        let others = Self::term(coefficient, others);
        if varying.is_empty() {
            return Some(&others * &by.into());
        }
        let integrand = Self::term(1.0, varying.clone());
        // Each factor suggests a function. It is right if its derivative is the integrand, but for a constant.
        let found = varying.iter().find_map(|(factor, exponent)| {
            let guess = guess(factor, exponent.0, &integrand)?;
            let slope = match factor {
                // These derivatives would be written with `sign`, which the algebra does not know to be `u / abs(u)`.
                _ if exponent.0 == -1.0 => {
                    let base = Self::from(factor.clone());
                    &base.differentiate(Variable::Field(by)).ok()? * &base.power(-1.0)
                }
                Factor::Call("abs", inner) if varying.len() == 1 && inner[0].as_linear().is_some() => {
                    &integrand * (inner[0].as_linear()?.0 * (exponent.0 + 1.0))
                }
                _ => guess.differentiate(Variable::Field(by)).ok()?,
            };
            let ratio = &integrand * &slope.power(-1.0);
            (!slope.is_zero() && !ratio.holds(&is_it)).then(|| &guess * &ratio)
        });
        found.map(|found| &others * &found)
    }
}

/// What an antiderivative of a power of a factor is a multiple of.
fn guess(factor: &Factor, exponent: f64, integrand: &Expression) -> Option<Expression> {
    let base = match factor {
        Factor::Bracket(inner) => inner.clone(),
        _ => factor.clone().into(),
    };
    Some(match (factor, exponent) {
        (_, -1.0) => Expression::call("ln", &[Expression::call("abs", &[base])]),
        (Factor::Call("abs", inner), _) => integrand * &inner[0],
        (Factor::Call("exp", _), _) => base.power(exponent),
        (Factor::Call("sin", inner), 1.0) => Expression::call("cos", inner),
        (Factor::Call("cos", inner), 1.0) => Expression::call("sin", inner),
        (Factor::Call("sinh", inner), 1.0) => Expression::call("cosh", inner),
        (Factor::Call("cosh", inner), 1.0) => Expression::call("sinh", inner),
        _ => Expression::term(1.0, Product::from([(factor.clone(), Number(exponent + 1.0))])),
    })
}

fn with_exponent(product: &Product, factor: &Factor, exponent: f64) -> Product {
    let mut product = product.clone();
    if exponent == 0.0 {
        product.remove(factor);
    } else {
        product.insert(factor.clone(), Number(exponent));
    }
    product
}

impl Factor {
    /// Whether it has anything in it that changes with a variable.
    pub(super) fn varies_with(&self, by: Variable) -> bool {
        self.holds(&|factor| match (factor, by) {
            (Self::Field(own), Variable::Field(other)) => *own == other,
            (Self::Axis(own), Variable::Axis(other)) => *own == other,
            (Self::Field(_), _)
            | (Self::Coefficient(_), Variable::Axis(_))
            | (Self::Time, Variable::Time) => true,
            _ => false,
        })
    }

    fn differentiate(&self, by: Variable) -> Result<Expression, Obstacle> {
        Ok(match (self, by) {
            (Self::Field(own), Variable::Field(other)) => f64::from(*own == other).into(),
            (Self::Field(own), _) => by.raise(*own).into(),
            (Self::Axis(own), _) => f64::from(by == Variable::Axis(*own)).into(),
            (Self::Coefficient(own), Variable::Axis(axis)) => Self::Coefficient(own.slope(axis)).into(),
            (Self::Coefficient(_), _) => 0.0.into(),
            (Self::Time, _) => f64::from(by == Variable::Time).into(),
            (Self::Bracket(inner), _) => inner.differentiate_between_jumps(by)?,
            // The branch that is not taken may be undefined, so its slope stays inside the `if`.
            (Self::Call("if", arguments), _) if !arguments.iter().any(Expression::reads_derivative) => {
                let mut sum = Expression::default();
                for branch in [1, 2] {
                    for (derivatives, values) in
                        arguments[branch].differentiate_between_jumps(by)?.by_derivatives()
                    {
                        let mut chosen = vec![arguments[0].clone(), 0.0.into(), 0.0.into()];
                        chosen[branch] = values;
                        sum +=
                            &Expression::from(Self::Call("if", chosen)) * &Expression::term(1.0, derivatives);
                    }
                }
                sum
            }
            (Self::Call(name, arguments), _) => {
                let mut sum = Expression::default();
                for (index, argument) in arguments.iter().enumerate() {
                    let inner = argument.differentiate_between_jumps(by)?;
                    if !inner.is_zero() {
                        sum += &slope(name, arguments, index) * &inner;
                    }
                }
                sum
            }
        })
    }
}

/// The derivative of a function by one of its arguments, which the formulas know.
fn slope(name: &'static str, arguments: &[Expression], index: usize) -> Expression {
    let names = &["a", "b", "c"][..arguments.len()];
    let text = super::print::call(name, &names.iter().map(|&name| name.to_owned()).collect::<Vec<_>>());
    let Ok(formula) = Formula::parse(&text, names, &Constants::new()) else { return f64::NAN.into() };
    let mut values: Vec<Expression> = Vec::new();
    for part in formula.derivative(index).parts() {
        values.push(match part {
            Part::Number(number) => number.into(),
            Part::Variable(argument) => arguments[argument].clone(),
            Part::Call(name, ids) => {
                Expression::call(name, &ids.iter().map(|&id| values[id].clone()).collect::<Vec<_>>())
            }
            _ => f64::NAN.into(),
        });
    }
    values.pop().unwrap_or_default()
}
