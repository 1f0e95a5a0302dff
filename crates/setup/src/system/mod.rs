//! What an equation says about a case's data, found by evaluating it. So it holds for any plugin.

mod completion;
mod couplings;
mod differences;
mod exact;
mod initial;
mod jet;
mod mean_zero;
mod places;
mod residual;

pub(crate) use couplings::{Couplings, SIZES};
pub(crate) use exact::warnings as exact_warnings;
pub(crate) use initial::initial_values;
pub(crate) use jet::Jet;
pub(crate) use mean_zero::fix_levels;
pub(crate) use places::{Place, Side, inside, place_text, scattered};
pub(crate) use residual::System;

use undular_pde::{Derivative, Signature};

/// The derivative of a shown field that a field is, which may be that field itself.
pub(crate) fn meaning(signature: &Signature, field: usize) -> Derivative {
    signature.stands_for(field).unwrap_or(Derivative::of(field))
}

/// The field that is a shown one's derivative of some order in time, if there is one.
pub(crate) fn in_time(signature: &Signature, shown: usize, time: usize) -> Option<usize> {
    let mut wanted = Derivative::of(shown);
    wanted.time = time;
    (0..signature.fields.len()).find(|&field| meaning(signature, field) == wanted)
}

/// The field that has the equation which was stated for a shown one: its highest derivative in time.
pub(crate) fn owner(signature: &Signature, shown: usize) -> usize {
    [2, 1].into_iter().find_map(|time| in_time(signature, shown, time)).unwrap_or(shown)
}

/// A shown field, and those that stand for its derivatives.
pub(crate) fn family(signature: &Signature, shown: usize) -> impl Iterator<Item = usize> {
    (0..signature.fields.len()).filter(move |&field| meaning(signature, field).field == shown)
}
