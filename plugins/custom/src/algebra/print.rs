//! Expressions as the text of a formula. What is shown to the user is also what is evaluated.

use undular_formula::{Constants, Formula, FormulaError};
use undular_pde::Derivative;

use super::{Expression, Factor, Product};

/// Numbers of these sizes are written without an exponent.
const PLAIN_NUMBERS: std::ops::Range<f64> = 1e-4..1e7;

impl Expression {
    /// The formula, with `name` for each field and derivative.
    pub fn text(&self, name: &impl Fn(&Derivative) -> String) -> String {
        self.text_with(&|leaf| match leaf {
            Factor::Axis(axis) => crate::AXES[*axis].into(),
            Factor::Coefficient(varying) => varying.name(),
            Factor::Field(derivative) => name(derivative),
            _ => "t".into(),
        })
    }

    /// It as a formula of some variables. `index` gives that of each factor which has none within it.
    pub fn compile(&self, count: usize, index: &dyn Fn(&Factor) -> usize) -> Result<Formula, FormulaError> {
        let names: Vec<String> = (0..count).map(|index| format!("_{index}")).collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        Formula::parse(&self.text_with(&|leaf| format!("_{}", index(leaf))), &names, &Constants::new())
    }

    fn text_with(&self, name: &dyn Fn(&Factor) -> String) -> String {
        let mut text = String::new();
        for (coefficient, product) in self.terms() {
            text += match (text.is_empty(), coefficient < 0.0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &term(coefficient.abs(), product, name);
        }
        if text.is_empty() { "0".into() } else { text }
    }
}

fn term(coefficient: f64, product: &Product, name: &dyn Fn(&Factor) -> String) -> String {
    let power = |factor: &Factor, exponent: f64| {
        let base = match factor {
            Factor::Bracket(inner) => format!("({})", inner.text_with(name)),
            Factor::Call(function, arguments) => {
                call(function, &arguments.iter().map(|argument| argument.text_with(name)).collect::<Vec<_>>())
            }
            leaf => name(leaf),
        };
        if exponent == 0.5 && matches!(factor, Factor::Bracket(_)) {
            format!("sqrt{base}")
        } else if exponent == 0.5 {
            format!("sqrt({base})")
        } else if exponent == 1.0 {
            base
        } else {
            format!("{base}^{}", number(exponent))
        }
    };
    let with_sign = |sign: f64| {
        let chosen = product.iter().filter(move |(_, exponent)| sign * exponent.0 > 0.0);
        chosen.map(move |(factor, exponent)| power(factor, sign * exponent.0))
    };
    let mut above: Vec<String> = with_sign(1.0).collect();
    if coefficient != 1.0 || above.is_empty() {
        above.insert(0, number(coefficient));
    }
    with_sign(-1.0).fold(above.join("*"), |text, below| format!("{text}/{below}"))
}

/// The shortest text that reads back as the same number.
fn number(value: f64) -> String {
    if PLAIN_NUMBERS.contains(&value) { format!("{value}") } else { format!("{value:e}") }
}

/// A function, or an operator between its two arguments.
pub(super) fn call(name: &str, arguments: &[String]) -> String {
    match arguments {
        [a, b] if name == "^" => format!("pow({a}, {b})"),
        [a, b] if !name.starts_with(char::is_alphabetic) => format!("({a} {name} {b})"),
        _ => format!("{name}({})", arguments.join(", ")),
    }
}
