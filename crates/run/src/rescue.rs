//! A second attempt on a fixed mesh, for a run that failed on a moving one.
//!
//! By the time a moving mesh has made a solution unstable, as by an undershoot, it is too late to hold the mesh.
//! So the second attempt starts from t = 0. It replaces the failure only if its estimated error is small: a fixed
//! mesh can also carry on past a true shock or blow-up, with a result that means nothing.

use undular_io::results::Summary;
use undular_setup::Setup;
use undular_solver::MeshMode;

use crate::estimate::WRONG;
use crate::job::{EarlierWork, Job};
use crate::revision::Revision;
use crate::stepping::{Stop, advance, new_solver};
use crate::{Hooks, RunError};

/// The earlier work for a run on a fixed mesh that is to replace the one that `failed`, if such a run succeeds.
pub(crate) fn attempt(
    hooks: &dyn Hooks,
    setup: &Setup,
    failed: &Summary,
) -> Result<Option<EarlierWork>, RunError> {
    // Whoever asks for the paper's method wants to see what that does.
    if setup.settings.mesh != MeshMode::Moving || setup.case.method.preset == "paper" {
        return Ok(None);
    }
    let revision = Revision { mesh: Some(MeshMode::Fixed), ..Revision::default() };
    let Ok(fixed) = revision.apply(setup) else { return Ok(None) };
    let Ok(solver) = new_solver(&fixed) else { return Ok(None) };
    hooks.note("the run failed on the moving mesh; trying a fixed one");
    let mut job = Job::estimated(&fixed, solver);
    if !matches!(advance(hooks, &fixed, &mut job, &mut ())?, Stop::AtEnd) {
        return Ok(None);
    }
    let estimate_seconds = job.seconds();
    let estimate = job.companion.and_then(|companion| companion.estimate(&job.solver).ok());
    Ok(estimate.filter(|estimate| estimate.worst <= WRONG).map(|details| EarlierWork {
        revision,
        note: Some(format!(
            "the mesh was held fixed, since on the moving mesh {}",
            failed.cause.as_deref().and_then(|cause| cause.split(';').next()).unwrap_or_default()
        )),
        estimate: Some(details.worst),
        details,
        seconds: failed.seconds,
        estimate_seconds,
        ..EarlierWork::default()
    }))
}
