//! From the conditions that a case gives to those that the solver takes, side by side.
//!
//! 1. An equation that is a value, a slope or a Robin condition becomes one. Any other is a [`law`].
//! 2. The fields fall into [`groups`], each of which takes a certain number of conditions. Those are [`count`]ed, and the
//!    fields that need none are set free.
//! 3. A law, and a slope that reaches the flux only through a helper field, act through the side's own [`flux`].

mod axis;
mod characteristics;
mod count;
mod flux;
mod groups;
mod law;
mod rates;

use std::collections::BTreeSet;
use std::sync::Arc;

use undular_fem::internal::SideFlux;
use undular_io::case::{Case, CaseError};
use undular_pde::Equation;
use undular_solver::{Condition, Field};

use crate::coefficients::Remarks;
use crate::domain::Region;
use crate::fields::Draft;
use crate::radial::Radius;
use crate::system::{Side, System, family};
use crate::{layer, system};
use flux::{Flux, Helper};
use law::{Law, Stated};

/// All that the conditions depend on.
pub(crate) struct Setting<'a> {
    pub case: &'a Case,
    pub system: &'a Arc<System>,
    pub region: &'a Region,
    pub sides: &'a [Side],
    pub radius: Radius,
    pub drafts: &'a [Draft],
}

/// The fluxes of sides, which wait for the equation's final form.
pub(crate) struct Pending {
    system: Arc<System>,
    sides: Vec<(usize, Vec<Law>, Vec<Helper>)>,
}

/// Changes the conditions of the `fields`, which come held wherever the case gives none.
pub(crate) fn settle(
    setting: &Setting<'_>,
    fields: &mut [Field],
    remarks: &mut Remarks,
) -> Result<Pending, CaseError> {
    let mut pending = Pending { system: Arc::clone(setting.system), sides: Vec::new() };
    for side in setting.sides {
        if setting.radius.is_axis(side, setting.region) {
            axis::on_axis(setting, side, fields)?;
            continue;
        }
        axis::hold_laplacians(setting, side, fields);
        let mut laws = Vec::new();
        for (index, draft) in setting.drafts.iter().enumerate() {
            let Some((key, text)) =
                draft.given[side.label].as_ref().and_then(|own| Some((&own.key, own.equation.as_ref()?)))
            else {
                continue;
            };
            let stated = law::read(setting, side, fields, index, (key, text));
            fields[index].boundary[side.label] =
                match stated.map_err(|problem| CaseError::new(format!("{key}.equation"), problem))? {
                    Stated::Plain(condition) => condition,
                    Stated::Law(law) => {
                        laws.push(*law);
                        Condition::Free
                    }
                };
        }
        law::check_independence(&laws)?;
        // The sides of an equation with a vector have rules of their own.
        let has_vector = !setting.system.equation.features().vectors.is_empty();
        let helpers =
            if has_vector { Vec::new() } else { count::settle(setting, side, &laws, fields, remarks)? };
        if !(laws.is_empty() && helpers.is_empty()) {
            pending.sides.push((side.label, laws, helpers));
        }
    }
    Ok(pending)
}

impl Pending {
    fn laws(&self) -> impl Iterator<Item = &Law> {
        self.sides.iter().flat_map(|(_, laws, _)| laws)
    }

    /// The fields whose rates the laws need as further fields.
    fn rated(&self) -> BTreeSet<usize> {
        self.laws().flat_map(|law| law.rated.iter().copied()).collect()
    }

    /// A law leaves no `v = a u − ∇·(μ ∇u)` that a moving mesh could carry along.
    pub fn needs_fixed_mesh(&self) -> bool {
        let signature = self.system.signature();
        let mut touched = self.laws().flat_map(|law| family(signature, law.field)).chain(self.rated());
        touched.any(|field| self.system.couplings.has_mu[field])
    }

    /// The equation with all that the fluxes read.
    pub fn extend(&self, equation: Arc<dyn Equation>) -> Arc<dyn Equation> {
        if self.sides.is_empty() {
            return equation;
        }
        let mut signature = equation.signature().clone();
        signature.structure.reads_gradient = true;
        rates::add(layer::cover(&equation, signature, ()), self.rated().into_iter().collect())
    }

    /// Gives each flux to the fields that it is a condition on.
    pub fn impose(self, equation: &Arc<dyn Equation>, fields: &mut [Field]) {
        let shown = self.system.signature().shown_fields();
        for (label, laws, helpers) in self.sides {
            let bound: Vec<usize> =
                laws.iter().map(|law| law.field).chain(helpers.iter().map(|own| own.field)).collect();
            let flux: Arc<dyn SideFlux> = Arc::new(Flux::new(equation, &self.system, laws, helpers));
            for (_, field) in shown.iter().zip(&mut *fields).filter(|(own, _)| bound.contains(own)) {
                field.boundary[label] = Condition::Flux(Arc::clone(&flux));
                field.walls.push(label);
            }
        }
    }
}

/// Whether a shown field has further fields for its derivatives in space.
fn is_of_high_order(system: &System, field: usize) -> bool {
    family(system.signature(), field).any(|own| system::meaning(system.signature(), own).order() > 0)
}
