//! The bound that a reaction's growth puts on the step.

use crate::sizes::magnitude;
use crate::view::View;

/// Error control does not see a part of a field that is below this fraction of its magnitude.
const UNSEEN: f64 = 1e-3;
/// Such a part may grow by this many powers of e in a step. Each half of the step then errs by about 1e-6 of it.
const MOST_GROWTH: f64 = 1.0;

/// The longest step that follows the growth of a field where it is too small for error control to see. The
/// tail of a front that invades an unstable state is such a place, and it sets the front's speed.
pub fn longest_step_for_growth<const D: usize>(view: View<'_, D>) -> f64 {
    if !view.task.problem.equation.signature().structure.has_source {
        return f64::INFINITY;
    }
    let space = &view.elements.space;
    let evolving = view.elements.layout.evolving_fields();
    let growth = |field: usize| {
        let u = view.field(field);
        let height = |element| space.element_dofs(element).fold(0.0, |most, dof| u[dof].abs().max(most));
        let heights = (0..space.element_count()).map(|element| (height(element), element));
        let (least, element) = heights.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let terms = (least < UNSEEN * magnitude(u)).then(|| view.linearised(element, 0)).flatten()?;
        Some(terms.growth(field, evolving)).filter(|growth| growth.is_finite())
    };
    MOST_GROWTH / (0..evolving).filter_map(growth).fold(0.0, f64::max)
}
