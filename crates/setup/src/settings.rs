//! The solver's settings, from a case's `[time]` and `[method]`.

use undular_io::case::Case;
use undular_pde::Equation;
use undular_solver::{Domain, Form, Integrator, MeshMode, Settings};

/// Up to about 17 a moving mesh was as accurate as a fixed one, and at 40 far less.
const FLATTEST_MOVING: f64 = 12.0;

pub(crate) fn settings(case: &Case, equation: &dyn Equation) -> Settings {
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
    settings.envelope = case.output.envelope.unwrap_or_else(|| is_real_water(case, equation));
    settings
}

/// Whether the case has a velocity and a bed, a wall or the like, so that the height of its waves is of interest.
fn is_real_water(case: &Case, equation: &dyn Equation) -> bool {
    let is_built = !case.walls.is_empty() || !case.sponges.is_empty() || case.wave_maker.is_some();
    !equation.features().vectors.is_empty() && (is_built || equation.signature().structure.constraints > 0)
}

/// Whether the domain has very flat tetrahedra. They are accurate only while their vertices lie above each other, which a
/// moving mesh does not keep, so the mesh is fixed by default.
pub(crate) fn is_flat(domain: &Domain) -> bool {
    matches!(domain, Domain::Space(mesh) if mesh.flatness() > FLATTEST_MOVING)
}

/// Whether the equation is like `u_tt = u_xx`: of second order in time, with no mixed term and no high derivative.
/// Nothing then slows its short waves, and a moving mesh chases them, so its mesh is fixed by default.
pub(crate) fn is_plain_wave(equation: &dyn Equation) -> bool {
    let signature = equation.signature();
    let mut a = vec![0.0; signature.fields.len()];
    let mut mu = a.clone();
    let mut rates = (0..signature.fields.len()).filter(|&field| signature.stands_for(field).is_some());
    signature.structure.second_order
        && signature.structure.constraints == 0
        && equation.coefficients(&vec![1.0; signature.dim], &mut a, &mut mu).is_ok()
        && rates.any(|rate| mu[rate] == 0.0)
}
