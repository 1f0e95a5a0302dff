//! Turns a plugin's panics into errors.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::{Batch, Equation, EquationError, Features, Signature};

/// Runs `work`, or gives "panicked: " and the message. Equations hold no state that a panic could
/// leave half changed, and a run ends at the first error.
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        format!("panicked: {}", text.or(payload.downcast_ref().copied()).unwrap_or("no message"))
    })
}

/// An equation whose methods never unwind.
pub(crate) struct Guarded {
    pub equation: Box<dyn Equation>,
    pub signature: Signature,
    pub description: String,
    pub features: Features,
}

impl Guarded {
    fn run(&self, work: impl FnOnce() -> Result<(), EquationError>) -> Result<(), EquationError> {
        catch(work).map_err(|problem| EquationError { name: self.signature.name.clone(), problem })?
    }
}

// A method left to its default would hide the equation's own, so forgetting to forward one is an error.
#[deny(clippy::missing_trait_methods)]
impl Equation for Guarded {
    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn coefficients(&self, x: &[f64], a: &mut [f64], mu: &mut [f64]) -> Result<(), EquationError> {
        self.run(|| self.equation.coefficients(x, a, mu))
    }

    fn terms(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.run(|| self.equation.terms(batch, out))
    }

    fn derivatives(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.run(|| self.equation.derivatives(batch, out))
    }

    fn densities(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.run(|| self.equation.densities(batch, out))
    }

    fn description(&self) -> &str {
        &self.description
    }

    fn features(&self) -> &Features {
        &self.features
    }

    fn margins(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.run(|| self.equation.margins(batch, out))
    }
}
