//! An equation that differs from another in a few of its methods.

use std::sync::Arc;

use undular_pde::{Batch, Equation, EquationError, Features, Signature};

pub(crate) type Done = Result<(), EquationError>;

/// The methods of [`Equation`] that a layer may change. By default each is that of the equation within.
pub(crate) trait Layer: Send + Sync + 'static {
    fn coefficients(&self, inner: &dyn Equation, x: &[f64], a: &mut [f64], mu: &mut [f64]) -> Done {
        inner.coefficients(x, a, mu)
    }

    fn terms(&self, inner: &dyn Equation, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        inner.terms(batch, out)
    }

    fn derivatives(&self, inner: &dyn Equation, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        inner.derivatives(batch, out)
    }

    fn densities(&self, inner: &dyn Equation, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        inner.densities(batch, out)
    }

    fn features(&self, inner: &dyn Equation) -> Features {
        inner.features().clone()
    }
}

/// Only the signature changes.
impl Layer for () {}

/// An equation under a layer. Any fields that the new signature adds come last.
pub(crate) fn cover(inner: &Arc<dyn Equation>, signature: Signature, layer: impl Layer) -> Arc<dyn Equation> {
    Arc::new(Covered { features: layer.features(&**inner), inner: Arc::clone(inner), signature, layer })
}

/// A batch without the rows of the fields that a layer adds.
pub(crate) fn within<'a>(inner: &dyn Equation, batch: &Batch<'a>) -> Batch<'a> {
    let Signature { dim, fields, .. } = inner.signature();
    Batch { state: &batch.state[..batch.state.len().min(fields.len() * (1 + dim) * batch.len)], ..*batch }
}

struct Covered<L> {
    inner: Arc<dyn Equation>,
    signature: Signature,
    features: Features,
    layer: L,
}

// A method left to its default would hide the equation's own.
#[deny(clippy::missing_trait_methods)]
impl<L: Layer> Equation for Covered<L> {
    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn coefficients(&self, x: &[f64], a: &mut [f64], mu: &mut [f64]) -> Done {
        self.layer.coefficients(&*self.inner, x, a, mu)
    }

    fn terms(&self, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        self.layer.terms(&*self.inner, batch, out)
    }

    fn derivatives(&self, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        self.layer.derivatives(&*self.inner, batch, out)
    }

    fn densities(&self, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        self.layer.densities(&*self.inner, &within(&*self.inner, batch), out)
    }

    fn description(&self) -> &str {
        self.inner.description()
    }

    fn features(&self) -> &Features {
        &self.features
    }

    fn margins(&self, batch: &Batch<'_>, out: &mut [f64]) -> Done {
        self.inner.margins(&within(&*self.inner, batch), out)
    }
}
