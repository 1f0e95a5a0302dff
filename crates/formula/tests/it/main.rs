//! Formulas against Rust's own arithmetic and finite differences.

mod bounds;
mod errors;
mod meaning;
mod printed;
mod properties;
mod special;

use undular_formula::{Constants, Formula, FormulaError};

fn parse(text: &str) -> Result<Formula, FormulaError> {
    Formula::parse(text, &["x", "y", "t"], &Constants::new())
}

fn at(text: &str, x: f64) -> f64 {
    parse(text).unwrap().value(&[x, 0.0, 0.0])
}
