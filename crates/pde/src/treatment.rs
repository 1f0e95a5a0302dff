//! What an equation asks of the method, beyond the plain finite elements.

use crate::{Derivative, Equation};

/// What an equation asks of the method. The default asks for nothing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Treatment {
    /// Fields whose shortest waves a current would amplify, as it does those of the elevation of water. They are filtered
    /// before each step, and with them any vector whose rate is a constraint.
    pub filtered: Vec<usize>,
    /// Scalars that a vector carries and no `μ` smooths. Above degree 2 they keep their flux along a curved wall.
    pub carried: Vec<usize>,
    /// The highest degree that is stable beside a wall which juts into the domain, if there is such a limit. A run of a
    /// higher degree that fails there says so.
    pub safe_degree: Option<usize>,
    /// Whether a run keeps the envelope of the first field, unless its case says otherwise.
    pub keeps_envelope: bool,
}

/// What the release that knew no declarations advised for material rates.
const UNDECLARED_SAFE_DEGREE: usize = 3;

/// The treatment that an equation declares. One that declares none may have been written for a release that went by the
/// equation's shape, and gets what it got there. `inside` is a point of the domain.
pub fn treatment_of(equation: &dyn Equation, inside: &[f64]) -> Treatment {
    let (signature, features) = (equation.signature(), equation.features());
    if let Some(declared) = &features.treatment {
        return declared.clone();
    }
    let mut treatment = Treatment {
        safe_degree: features.material_rates.then_some(UNDECLARED_SAFE_DEGREE),
        ..Treatment::default()
    };
    let mut a = vec![0.0; signature.fields.len()];
    let mut mu = a.clone();
    if signature.structure.constraints == 0 || equation.coefficients(inside, &mut a, &mut mu).is_err() {
        return treatment;
    }
    let without_mu = || (0..signature.evolving_fields()).filter(|&field| mu[field] == 0.0);
    if signature.constraints_are_rates() {
        let has_rate = |field: usize| {
            let own = signature.stands_for(field).unwrap_or(Derivative::of(field));
            let rate = Derivative { time: own.time + 1, ..own };
            (signature.evolving_fields()..signature.fields.len())
                .any(|other| signature.stands_for(other) == Some(rate))
        };
        treatment.filtered = without_mu().filter(|&field| !has_rate(field)).collect();
    }
    if !features.vectors.is_empty() {
        let is_component = |field: &usize| {
            features.vectors.iter().any(|&first| (first..first + signature.dim).contains(field))
        };
        treatment.carried = without_mu().filter(|field| !is_component(field)).collect();
        treatment.keeps_envelope = true;
    }
    treatment
}
