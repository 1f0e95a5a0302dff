//! Coefficients that the case names and the host evaluates: tables, the mesh's z, and formulas.

use std::collections::BTreeMap;

use undular_pde::{Coefficient, Context, Derivative, Features, PluginError};

use crate::algebra::{Expression, Factor, Number};

/// The host supplies derivatives up to this order.
const MOST_ORDER: usize = 2;

/// One that varies, or a derivative of it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Varying {
    stem: String,
    /// Its `field` is always 0.
    derivative: Derivative,
    /// As [`Coefficient::index`].
    index: usize,
    mid_range: Number,
}

impl Varying {
    /// `None` if the coefficient is a number.
    pub fn new(name: &str, coefficient: &Coefficient) -> Option<Self> {
        let [least, greatest] = coefficient.range();
        let mid_range = Number(0.5 * (least + greatest));
        Some(Self {
            stem: name.into(),
            derivative: Derivative::of(0),
            index: coefficient.index()?,
            mid_range,
        })
    }

    pub fn name(&self) -> String {
        self.derivative.name(std::slice::from_ref(&self.stem))
    }

    pub fn slope(&self, axis: usize) -> Self {
        let mut slope = self.clone();
        slope.derivative.space[axis] += 1;
        slope
    }

    pub fn typical_value(&self) -> f64 {
        if self.derivative.order() == 0 { self.mid_range.0 } else { 0.0 }
    }

    /// Its row in a batch's `x`.
    pub fn row(&self, dim: usize) -> Result<usize, String> {
        let axes = (0..dim).flat_map(|axis| std::iter::repeat_n(axis, self.derivative.space[axis]));
        let within = match axes.collect::<Vec<_>>()[..] {
            [] => 0,
            [axis] => 1 + axis,
            [i, j] => Coefficient::curvature_row(dim, i, j),
            _ => {
                return Err(format!(
                    "it needs {}, but a coefficient has only {MOST_ORDER} derivatives; write a formula in its place",
                    self.name()
                ));
            }
        };
        Ok(dim + self.index * Coefficient::rows(dim) + within)
    }
}

/// What an equation that reads these must tell the host.
pub fn features(read: &[Varying], context: &Context) -> Features {
    let mut features = Features::default();
    features.derivatives_read = (0..context.varying)
        .map(|index| read.iter().filter(|own| own.index == index).map(|own| own.derivative.order()).max())
        .map(Option::unwrap_or_default)
        .collect();
    features
}

/// `pde.coefficients`.
pub type Named = BTreeMap<String, Coefficient>;

/// A coefficient, or a derivative of one.
pub fn meaning(name: &str, coefficient: &Coefficient, derivative: Derivative) -> Expression {
    match Varying::new(name, coefficient) {
        _ if derivative.time > 0 => 0.0.into(),
        Some(varying) => Factor::Coefficient(Varying { derivative, ..varying }).into(),
        None if derivative.order() == 0 => coefficient.least().into(),
        None => 0.0.into(),
    }
}

/// Refuses a name that a formula could not use, or that already has a meaning.
pub fn check_names(named: &Named, fields: &[String], context: &Context) -> Result<(), PluginError> {
    let stems: Vec<String> = fields.iter().chain(named.keys()).cloned().collect();
    let is_taken = |name: &String| {
        !crate::is_free_name(&crate::plain_name(name), context.dim)
            || fields.iter().any(|field| crate::plain_name(field) == crate::plain_name(name))
            || context.constants.get(name).is_some()
            || Derivative::parse(name, &stems, context.dim).is_some()
    };
    named.keys().find(|name| is_taken(name)).map_or(Ok(()), |name| {
        let rule =
            "must be a name of letters, digits and '_' that no field, derivative, axis or constant has";
        Err(PluginError::at("coefficients", format!("coefficients: {name:?} {rule}")))
    })
}
