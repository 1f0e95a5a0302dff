//! Expressions as the text of a formula. What is shown to the user is also what is evaluated.

use undular_pde::Derivative;

use super::{Expression, Factor, Product};

/// Numbers of these sizes are written without an exponent.
const PLAIN_NUMBERS: std::ops::Range<f64> = 1e-4..1e7;

impl Expression {
    /// The formula, with `name` for each field and derivative.
    pub fn text(&self, name: &impl Fn(&Derivative) -> String) -> String {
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

fn term(coefficient: f64, product: &Product, name: &impl Fn(&Derivative) -> String) -> String {
    let power = |factor: &Factor, exponent: f64| {
        let base = match factor {
            Factor::Bracket(inner) => format!("({})", inner.text(name)),
            Factor::Call(function, arguments) => {
                call(function, &arguments.iter().map(|argument| argument.text(name)).collect::<Vec<_>>())
            }
            Factor::Axis(axis) => ["x", "y", "z"][*axis].into(),
            Factor::Coefficient(varying) => varying.name(),
            Factor::Time => "t".into(),
            Factor::Field(derivative) => name(derivative),
        };
        if exponent == 1.0 { base } else { format!("{base}^{}", number(exponent)) }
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
