//! Whether `[exact]` solves the equation.

use std::sync::Arc;

use undular_solver::Field;

use super::completion::Found;
use super::differences::Differences;
use super::residual::worst_of;
use super::{System, owner, place_text, places, scattered};
use crate::domain::Region;

/// The residual is taken at this many points. A wave that is a hundredth of a line long gets a few.
const POINTS: usize = 400;
/// It counts if it is this share of the equation's terms. Constants that are rounded to five digits leave less.
const NOTABLE: f64 = 1e-4;
/// The same if it has been completed, since the fields that were found have only differences for their derivatives.
const NOTABLE_IF_COMPLETED: f64 = 3e-3;

/// One for each equation that the exact solution leaves a residual in. A field without one takes what an equation gives
/// for it point by point. If none does, the equations that read it are passed over.
pub(crate) fn warnings(system: &Arc<System>, region: &Region, fields: &[Field]) -> Vec<String> {
    let signature = system.signature();
    let shown = signature.shown_fields();
    if fields.iter().all(|field| field.exact.is_none()) || system.equation.features().material_rates {
        return Vec::new();
    }
    let mut known = Vec::from_iter(fields.iter().map(|field| field.exact.clone()));
    let (mut rows, mut notable) =
        (Vec::from_iter(shown.iter().map(|&field| owner(signature, field))), NOTABLE);
    while let Some(Found { index, row, function }) = system.find_missing(region, &rows, &known) {
        known[index] = Some(Differences::new(region, system.end).impose_on(function));
        rows.retain(|&own| own != row);
        notable = NOTABLE_IF_COMPLETED;
    }
    let exact = |field: usize| known[shown.iter().position(|&own| own == field)?].clone();
    let places = places::inside(&region.domain, POINTS);
    let warning = |&field: &usize| {
        let row = owner(signature, field);
        let trial = system.trial(row, exact);
        let residuals = places.iter().enumerate().map(|(index, (point, _))| {
            let t = scattered(index) * system.end;
            let (jets, rate) = trial.at(point, t);
            (system.residual(row, point, t, &jets, &rate).0, (point, t))
        });
        let (share, (point, t)) = worst_of(residuals.collect(), notable)?;
        Some(format!(
            "[exact] does not solve the equation of {}: it leaves {share:.1e} of its terms, most of all near {}, t = {t:.4}; \
             so the errors in the summary are only the distance from it, and a side without a condition follows it",
            signature.fields[field],
            place_text(point)
        ))
    };
    shown.iter().filter(|&&field| rows.contains(&owner(signature, field))).filter_map(warning).collect()
}
