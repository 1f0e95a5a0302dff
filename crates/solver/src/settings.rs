//! How it is to be solved.

use crate::{Problem, SolverError};
use undular_fem::{HIGHEST_DEGREE, Scheme, highest_degree};

/// Whether the mesh follows the solution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MeshMode {
    /// It adapts to the initial values, and then moves at every step.
    #[default]
    Moving,
    /// It stays as given.
    Fixed,
}

/// How the mixed derivative is discretised on a moving mesh. On a fixed mesh the forms are one scheme.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// With the second field `v = a u − ∇·(μ ∇u)` of Lu, Huang and Qiu.
    #[default]
    TwoField,
    /// With `u` alone. An energy that the problem conserves is kept to round-off.
    Conservative,
}

/// The method in time. Both are of order five and choose their own steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Integrator {
    /// Implicit Radau IIA, for any problem.
    #[default]
    Radau,
    /// An explicit Runge-Kutta pair, faster where nothing is stiff.
    Explicit,
}

/// The method whose choices stand where the other settings make none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Preset {
    /// That of Lu, Huang and Qiu, with additions that make it faster and more accurate.
    #[default]
    Default,
    /// That of Lu, Huang and Qiu, with its misprints corrected and nothing added.
    Paper,
}

/// The end time and the method. `None` leaves a choice to the solver.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The end time. Runs start at zero.
    pub end: f64,
    /// The tolerance on each step's error, relative to the size of the field less its mean.
    pub rtol: Option<f64>,
    /// The same, absolute.
    pub atol: Option<f64>,
    /// The longest step. On a line it is a twentieth of the end time, unless it or `rtol` is set.
    pub max_step: Option<f64>,
    /// Moving or fixed.
    pub mesh: MeshMode,
    /// The form.
    pub form: Form,
    /// The elements' degree, from 1 to 8.
    pub degree: usize,
    /// The integrator.
    pub integrator: Integrator,
    /// Above 1. The fraction `1 − 1/concentration` of the elements goes to the features.
    pub concentration: Option<f64>,
    /// Rounds of averaging of the metric.
    pub smoothing: Option<usize>,
    /// The mesh's response time, as a fraction of the time in which the solution changes.
    pub tau: Option<f64>,
    /// The strength with which a moving mesh damps what it cannot resolve; 0 for none.
    pub damping: Option<f64>,
    /// Whether the mesh travels with the features, and fits where they will be.
    pub predict: bool,
    /// Whether to keep the [envelope](crate::Solver::envelope) of the first field.
    pub envelope: bool,
    /// Points at which the solution is followed through each step.
    pub probes: Vec<Vec<f64>>,
    /// The span of time of the envelope and of the probes' statistics. By default it is the whole run.
    pub statistics: Option<[f64; 2]>,
    pub(crate) preset: Preset,
}

impl Settings {
    /// The default method up to an end time.
    pub fn new(end: f64) -> Self {
        Self {
            end,
            rtol: None,
            atol: None,
            max_step: None,
            mesh: MeshMode::default(),
            form: Form::default(),
            degree: 1,
            integrator: Integrator::default(),
            concentration: None,
            smoothing: None,
            tau: None,
            damping: None,
            predict: true,
            envelope: false,
            probes: Vec::new(),
            statistics: None,
            preset: Preset::Default,
        }
    }

    /// The method of Lu, Huang and Qiu up to an end time, with its misprints corrected and nothing added. Here
    /// [`Self::tau`] is theirs, a time in the problem's own unit.
    pub fn paper(end: f64) -> Self {
        Self { predict: false, preset: Preset::Paper, ..Self::new(end) }
    }

    pub(crate) fn check(&self) -> Result<(), SolverError> {
        let require = |key: &str, holds: bool, rule: &str| match holds {
            true => Ok(()),
            false => Err(SolverError::input(key, format!("must be {rule}"))),
        };
        let positive = |value: f64| value > 0.0 && value.is_finite();
        require("time.end", positive(self.end), "a positive number")?;
        require(
            "time.rtol",
            self.rtol.is_none_or(|rtol| (1e-14..1.0).contains(&rtol)),
            "at least 1e-14 and below 1",
        )?;
        require(
            "time.atol",
            self.atol.is_none_or(|atol| atol == 0.0 || positive(atol)),
            "zero or a positive number",
        )?;
        require(
            "time.max_step",
            self.max_step.is_none_or(|step| step >= 1e-9 * self.end),
            "at least 1e-9 of time.end",
        )?;
        require(
            "method.degree",
            (1..=HIGHEST_DEGREE).contains(&self.degree),
            &format!("from 1 to {HIGHEST_DEGREE}"),
        )?;
        require(
            "method.concentration",
            self.concentration.is_none_or(|c| c > 1.0 && c <= 1e3),
            "above 1 and at most 1000",
        )?;
        require("method.smoothing", self.smoothing.is_none_or(|rounds| rounds <= 50), "at most 50")?;
        require("method.damping", self.damping.is_none_or(|d| (0.0..=1.0).contains(&d)), "from 0 to 1")?;
        require("method.tau", self.tau.is_none_or(positive), "a positive number")
    }

    /// Refuses the methods that do not apply to a problem.
    pub(crate) fn check_for(&self, problem: &Problem) -> Result<(), SolverError> {
        let highest = highest_degree(problem.equation.signature().dim);
        if self.degree > highest {
            return Err(SolverError::input(
                "method.degree",
                format!("must be from 1 to {highest} on tetrahedra"),
            ));
        }
        let reason =
            format!("this equation has to be solved for {} at every instant", problem.constraint_names());
        let mut conditions = problem.fields.iter().flat_map(|field| &field.boundary);
        let (key, what, reason, other) = match (self.form, self.integrator) {
            (Form::Conservative, _) if problem.has_constraints() => {
                ("form", "conservative", &*reason, "two-field")
            }
            (_, Integrator::Explicit) if !problem.equation.signature().constraints_are_rates() => {
                ("integrator", "explicit", &*reason, "radau")
            }
            (Form::Conservative, _) if conditions.any(|condition| condition.robin().is_some()) => {
                ("form", "conservative", "a Robin condition lets energy through", "two-field")
            }
            _ => return Ok(()),
        };
        let problem = format!("\"{what}\" does not apply, because {reason}; use \"{other}\"");
        Err(SolverError::input(format!("method.{key}"), problem))
    }

    pub(crate) fn scheme(&self, problem: &Problem) -> Scheme {
        match (self.mesh, self.form) {
            (MeshMode::Fixed, _) => Scheme::Fixed,
            (MeshMode::Moving, Form::TwoField) if problem.lacks_mu() && self.preset != Preset::Paper => {
                Scheme::OneField
            }
            (MeshMode::Moving, Form::TwoField) => Scheme::TwoField,
            (MeshMode::Moving, Form::Conservative) => Scheme::Conservative,
        }
    }
}
