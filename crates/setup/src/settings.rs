//! The solver's settings, from a case's `[time]` and `[method]`.

use undular_io::case::Case;
use undular_solver::internal::FieldRoles;
use undular_solver::{Domain, Form, Integrator, MeshMode, Problem, Settings};

/// Up to about 17 a moving mesh was as accurate as a fixed one, and at 40 far less.
const FLATTEST_MOVING: f64 = 12.0;

pub(crate) fn settings(case: &Case, problem: &Problem) -> Settings {
    let Case { time, method, .. } = case;
    let mut settings =
        if method.preset == "paper" { Settings::paper(time.end) } else { Settings::new(time.end) };
    (settings.rtol, settings.atol, settings.max_step) = (time.rtol, time.atol, time.max_step);
    settings.mesh = if method.mesh == "fixed" { MeshMode::Fixed } else { MeshMode::Moving };
    settings.form = if method.form == "conservative" { Form::Conservative } else { Form::TwoField };
    settings.integrator =
        if method.integrator == "explicit" { Integrator::Explicit } else { Integrator::Radau };
    settings.degree = method.degree;
    (settings.concentration, settings.smoothing, settings.tau) =
        (method.concentration, method.smoothing, method.tau);
    settings.damping = method.damping;
    settings.predict = method.predict.unwrap_or(settings.predict);
    settings.probes.clone_from(&case.output.probes);
    settings.statistics = case.output.statistics;
    settings.envelope = case.output.envelope.unwrap_or_else(|| keeps_envelope(case, problem));
    settings
}

/// Whether the height of the waves is of interest: the equation says so, or it has a velocity and the case a wall or the like.
fn keeps_envelope(case: &Case, problem: &Problem) -> bool {
    let is_built = !case.walls.is_empty() || !case.sponges.is_empty() || case.wave_maker.is_some();
    is_built && !problem.equation.features().vectors.is_empty()
        || FieldRoles::of(problem).treatment().keeps_envelope
}

/// Whether the domain has very flat tetrahedra. They are accurate only while their vertices lie above each other, which a
/// moving mesh does not keep, so the mesh is fixed by default.
pub(crate) fn is_flat(domain: &Domain) -> bool {
    matches!(domain, Domain::Space(mesh) if mesh.flatness() > FLATTEST_MOVING)
}

/// Whether the equation is like `u_tt = u_xx`: of second order in time, with no mixed term and no high derivative.
/// Nothing then slows its short waves, and a moving mesh chases them, so its mesh is fixed by default.
pub(crate) fn is_plain_wave(problem: &Problem) -> bool {
    let structure = problem.equation.signature().structure;
    structure.second_order
        && structure.constraints == 0
        && FieldRoles::of(problem).iter().any(|role| !role.is_shown && role.lacks_mu)
}
