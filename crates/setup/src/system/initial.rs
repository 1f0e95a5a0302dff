//! Initial values that the case leaves out, from constraints whose other fields have theirs: m from u, with `m = u − u_xx`.

use std::sync::Arc;

use undular_io::case::CaseError;
use undular_solver::Function;

use super::completion::Found;
use super::differences::Differences;
use super::places::{self, Place, place_text};
use super::residual::worst_of;
use super::{System, meaning};
use crate::domain::Region;

/// The values are tested with differences of some multiple of the usual step, on so many points that several stencils lie
/// across any kink. What fails the first test may only be narrow, and gets the second.
const TESTS: [(f64, usize); 2] = [(2.0, 3000), (0.2, 30_000)];
/// A test fails if it leaves this share of the equation's terms. A smooth wave passes if it is six steps wide.
const ROUGH: f64 = 3e-3;

/// For each shown field, its `known` initial values, or else those that follow from the others.
pub(crate) fn initial_values(
    system: &Arc<System>,
    region: &Region,
    mut known: Vec<Option<Function>>,
) -> Result<Vec<Option<Function>>, CaseError> {
    let signature = system.signature();
    let shown = signature.shown_fields();
    // Initial values say nothing of a rate.
    let reads_rate = |row: usize| {
        (0..signature.fields.len())
            .any(|own| meaning(signature, own).time > 0 && system.couplings.full_order(row, own).is_some())
    };
    let rows = Vec::from_iter(
        shown.iter().copied().filter(|&row| row >= signature.evolving_fields() && !reads_rate(row)),
    );
    while let Some(Found { index, row, function }) = system.find_missing(region, &rows, &known) {
        known[index] = Some(function.frozen_at(0.0));
        if shown[index] < signature.evolving_fields()
            && let Some(point) = rough_place(system, region, (row, index), &known)
        {
            let name = &signature.fields[shown[index]];
            let problem = format!(
                "is missing, and cannot be found from the other fields: they have a kink, a jump or too fine a feature \
                 near {}; make them smooth and, along an axis that wraps round, periodic, or give {name} itself",
                place_text(&point)
            );
            return Err(CaseError::new(format!("initial.{name}"), problem));
        }
    }
    Ok(known)
}

/// Derivatives that are taken point by point miss all that a kink or a jump adds, as they do the whole m of a peakon.
/// Differences do not, so with them the `row` that gave the shown field at an `index` is left with a residual.
fn rough_place(
    system: &System,
    region: &Region,
    (row, index): (usize, usize),
    known: &[Option<Function>],
) -> Option<Place> {
    let shown = system.signature().shown_fields();
    let test = |(factor, points): (f64, usize)| {
        let differences = Differences::new(region, system.end).scaled(factor);
        let trial = system.trial(row, |field| {
            let own = shown.iter().position(|&own| own == field)?;
            known[own].clone().map(|data| if own == index { data } else { differences.impose_on(data) })
        });
        let residuals = places::inside(&region.domain, points).into_iter().map(|(point, _)| {
            let (jets, rate) = trial.at(&point, 0.0);
            (system.residual(row, &point, 0.0, &jets, &rate).0, point)
        });
        worst_of(residuals.collect(), ROUGH).map(|(_, point)| point)
    };
    test(TESTS[0]).and_then(|_| test(TESTS[1]))
}
