//! The host's side of the C interface: one adapter from a table of functions to an [`Equation`].
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::ptr::null;

use serde_json::Value;
use undular_pde::abi::{self, Strings, items, text};
use undular_pde::{
    Batch, Context, Equation, EquationError, Features, Invariant, Parameters, PluginError, Signature,
    estimate_derivatives, standard_densities,
};

/// Something that a library gave us.
struct Shared<T>(T);

// SAFETY: the header lets any thread call a plugin, and several at once.
unsafe impl<T> Send for Shared<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for Shared<T> {}

pub(crate) struct Constructor {
    name: String,
    context: Shared<*const c_void>,
    create: abi::Create,
}

impl Constructor {
    /// # Safety
    /// `context` and `create` come from one table of a library that keeps to the header.
    pub unsafe fn new(name: String, context: *const c_void, create: abi::Create) -> Self {
        Self { name, context: Shared(context), create }
    }

    pub fn build(
        &self,
        parameters: &Parameters,
        context: &Context,
    ) -> Result<Box<dyn Equation>, PluginError> {
        let mut strings = Strings::default();
        let mut serialise = |name: &str, value: &Value| abi::Value {
            name: strings.add(name),
            json: strings.add(&value.to_string()),
            number: value.as_f64().unwrap_or(f64::NAN),
        };
        let parameters: Vec<_> = parameters.iter().map(|(name, value)| serialise(name, value)).collect();
        let constants: Vec<_> =
            context.constants.iter().map(|(name, value)| serialise(name, &value.into())).collect();
        let request = abi::Request::new(context.dim, &parameters, &constants).within(context);

        // A plugin of an earlier release leaves the members that it does not know at zero.
        let mut table = abi::Equation::blank();
        let mut key = null();
        // SAFETY: all that the request points to outlives the call, and the library keeps to the header.
        let (fields, listed, description, features) = unsafe {
            let status = (self.create)(self.context.0, &request, &mut table, &mut key);
            if !status.is_null() {
                return Err(if key.is_null() {
                    PluginError::new(text(status))
                } else {
                    PluginError::at(&text(key), text(status))
                });
            }
            let invariant =
                |i: &abi::Invariant| Invariant { name: text(i.name), conserved: i.conserved != 0 };
            (
                items(table.fields, table.field_count).iter().map(|&field| text(field)).collect(),
                items(table.invariants, table.invariant_count).iter().map(invariant).collect(),
                text(table.description),
                table.features(context.varying),
            )
        };
        let structure = table.structure();
        let invariants =
            if table.densities.is_some() { listed } else { Invariant::with_standard(listed, &structure) };
        let signature =
            Signature { name: self.name.clone(), dim: context.dim, fields, invariants, structure };
        // From here on, a refusal drops `foreign`, which destroys the instance.
        let foreign = Foreign { table: Shared(table), signature, description, features };

        let table = &foreign.table.0;
        table.check_needs().map_err(PluginError::new)?;
        if table.coefficients.is_none() || table.terms.is_none() {
            return Err(PluginError::new("its create function must set both coefficients and terms"));
        } else if table.constraint_count != structure.constraints {
            return Err(PluginError::new(
                "it has a constraint_count, so it must set UNDULAR_NEEDS_CONSTRAINTS",
            ));
        } else if table.densities.is_none() && foreign.signature.invariants.len() > 2 {
            return Err(PluginError::new("it lists invariants of its own but has no densities function"));
        } else if table.margins.is_none() && !foreign.features.limits.is_empty() {
            return Err(PluginError::new("it lists limits but has no margins function"));
        }
        Ok(Box::new(foreign))
    }
}

struct Foreign {
    table: Shared<abi::Equation>,
    signature: Signature,
    description: String,
    features: Features,
}

impl Foreign {
    fn rows(&self) -> usize {
        self.signature.fields.len() * (1 + self.signature.dim)
    }

    fn error(&self, problem: String) -> EquationError {
        EquationError { name: self.signature.name.clone(), problem }
    }

    fn wrong_shape(&self) -> EquationError {
        self.error("was given arrays of the wrong size".into())
    }

    /// # Safety
    /// `status` is what the library last returned on this thread.
    unsafe fn outcome(&self, status: abi::Status) -> Result<(), EquationError> {
        if status.is_null() {
            return Ok(());
        }
        // SAFETY: the message lives until this thread's next call.
        let message = unsafe { text(status) };
        Err(self.error(if message.starts_with("panicked") { message } else { format!("failed: {message}") }))
    }

    /// Calls one of the table's functions, which writes `rows` rows.
    fn call(
        &self,
        function: Option<abi::Evaluate>,
        batch: &Batch<'_>,
        rows: usize,
        out: &mut [f64],
    ) -> Result<(), EquationError> {
        let &Batch { len, t, x, state } = batch;
        let holds = |array: &[f64], rows: usize| array.len() >= rows.saturating_mul(len);
        let fits = holds(x, self.features.position_rows(self.signature.dim))
            && holds(state, self.rows())
            && holds(out, rows);
        let function = function.filter(|_| fits).ok_or_else(|| self.wrong_shape())?;
        let batch = abi::Batch { len, t, x: x.as_ptr(), state: state.as_ptr() };
        // SAFETY: `data` is alive, and the arrays have just been found large enough.
        unsafe { self.outcome(function(self.table.0.data, &batch, out.as_mut_ptr())) }
    }
}

// A method left to its default would never reach the library.
#[deny(clippy::missing_trait_methods)]
impl Equation for Foreign {
    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn coefficients(&self, x: &[f64], a: &mut [f64], mu: &mut [f64]) -> Result<(), EquationError> {
        let len = x.len() / self.features.position_rows(self.signature.dim);
        let fits = a.len().min(mu.len()) >= len * self.signature.fields.len();
        let function = self.table.0.coefficients.filter(|_| fits).ok_or_else(|| self.wrong_shape())?;
        // SAFETY: `data` is alive, and the arrays have just been found large enough.
        unsafe { self.outcome(function(self.table.0.data, len, x.as_ptr(), a.as_mut_ptr(), mu.as_mut_ptr())) }
    }

    fn terms(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.call(self.table.0.terms, batch, self.rows(), out)
    }

    fn derivatives(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        match self.table.0.derivatives {
            None => estimate_derivatives(self, batch, out),
            function => self.call(function, batch, self.rows().pow(2), out),
        }
    }

    fn densities(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        match self.table.0.densities {
            None => standard_densities(self, batch, out),
            function => self.call(function, batch, self.signature.invariants.len(), out),
        }
    }

    fn description(&self) -> &str {
        &self.description
    }

    fn features(&self) -> &Features {
        &self.features
    }

    fn margins(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        match self.features.limits.len() {
            0 => Ok(()),
            limits => self.call(self.table.0.margins, batch, limits, out),
        }
    }
}

impl Drop for Foreign {
    fn drop(&mut self) {
        if let Some(destroy) = self.table.0.destroy {
            // SAFETY: `create` succeeded, and nothing uses `data` after this.
            unsafe { destroy(self.table.0.data) };
        }
    }
}
