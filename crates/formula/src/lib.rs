//! Formulas that read as mathematics, parsed once and evaluated on many points.
//!
//! ```
//! use undular_formula::{Constants, Formula, Input};
//!
//! let wave = Formula::parse("2 * sech(x - t)^2", &["x", "t"], &Constants::new())?;
//! let mut values = [0.0; 2];
//! wave.evaluate(&[Input::Row(&[1.0, 1e4]), Input::Scalar(1.0)], &mut values);
//! assert_eq!(values, [2.0, 0.0]);
//! # Ok::<(), undular_formula::FormulaError>(())
//! ```

mod bounds;
mod constants;
mod derivative;
mod error;
mod exponential;
mod functions;
mod graph;
mod operation;
mod program;
mod reading;
mod special;
mod syntax;

pub use bounds::Bounds;
pub use constants::{ConstantError, Constants, Definition};
pub use error::{FormulaError, nearest};
pub use program::Input;
pub use syntax::Part;

/// What undular's other crates need of this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::reading::{LETTERS, Orders, Quantity, Reading, Steps, Vocabulary, mentions, spelling};
}

use graph::Node;
use program::Program;
use reading::{Reading, Vocabulary};

/// A program keeps one bit for each variable.
const MOST_VARIABLES: usize = u64::BITS as usize;

/// The most characters in a formula.
pub const MAX_LENGTH: usize = 100_000;

/// The deepest nesting of brackets, calls, signs, powers and conditionals.
pub const MAX_DEPTH: usize = 100;

/// A function of numbered variables, ready to evaluate.
#[derive(Clone, Debug)]
pub struct Formula {
    program: Program,
}

impl Formula {
    /// Reads `text`, which may be plain, LaTeX or Unicode. Other methods refer to a variable by its index in `variables`, of which there
    /// may be 64. A variable hides a constant of the same name.
    pub fn parse(text: &str, variables: &[&str], constants: &Constants) -> Result<Self, FormulaError> {
        Ok(Reading::of_formula(text, Vocabulary::plain(variables, constants))?.formula()?.0)
    }

    /// Whether the value can depend on this variable.
    pub fn uses(&self, variable: usize) -> bool {
        self.program.nodes().any(|node| node == Node::Variable(variable))
    }

    /// The value, if it depends on no variable.
    pub fn as_constant(&self) -> Option<f64> {
        self.program.nodes().last().and_then(Node::as_constant)
    }

    /// The total degree, if this is a polynomial in `variables` with the others held fixed.
    pub fn polynomial_degree(&self, variables: &[usize]) -> Option<u32> {
        graph::polynomial_degree(self.program.nodes(), variables)
    }

    /// The partial derivative. Steps count as flat, and a kink has the slope of the branch taken.
    pub fn derivative(&self, variable: usize) -> Self {
        Self { program: Program::new(derivative::differentiate(self.program.nodes(), variable)) }
    }

    /// The value at one point.
    ///
    /// # Panics
    /// If `variables` lacks one that the formula uses.
    pub fn value(&self, variables: &[f64]) -> f64 {
        self.program.value(|index| variables[index])
    }

    /// Bounds on the value while each variable stays within its range, given as its least and greatest value.
    /// `along` is the variable for which [`Bounds::may_jump`] is wanted.
    ///
    /// # Panics
    /// If `ranges` lacks a variable that the formula uses.
    pub fn bounds(&self, ranges: &[[f64; 2]], along: usize) -> Bounds {
        bounds::bounds(self.program.nodes(), ranges, along)
    }

    /// The values at `out.len()` points, with the same bits as [`Self::value`] gives. Parts that
    /// depend on no row are computed once, and nothing is allocated after a thread's first calls.
    ///
    /// # Panics
    /// If a variable that the formula uses has no input, or a row shorter than `out`.
    pub fn evaluate(&self, inputs: &[Input<'_>], out: &mut [f64]) {
        self.program.evaluate(inputs, out);
    }
}
