//! One case on finer and finer meshes, with a check that the errors are those of the mesh.

use std::collections::BTreeMap;

use undular_io::case::Domain;
use undular_io::results::Summary;
use undular_setup::Setup;
use undular_solver::Solver;

use crate::stepping::solve_unrecorded;
use crate::{RunError, Runner, Source, summary};

/// The finest run is repeated with tolerances this many times smaller.
const TIGHTENING: f64 = 100.0;
/// If that changes its error by more than this fraction, the time steps are part of the error.
const NOTICEABLE: f64 = 0.1;
/// Below this relative tolerance, round-off takes over.
const TIGHTEST: f64 = 1e-13;

/// Errors by field and norm.
pub type Norms = BTreeMap<String, Vec<(&'static str, f64)>>;

/// One run of a study.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// Its figures.
    pub summary: Summary,
    /// Against the exact solution or, if the case has none, against the next finer run.
    pub errors: Norms,
}

/// One case on finer and finer meshes.
#[non_exhaustive]
pub struct Study {
    /// The runs, from coarse to fine.
    pub rows: Vec<Row>,
    /// Whether the errors are against an exact solution.
    pub has_exact: bool,
    /// The case on the finest mesh, with the tolerances that were used.
    pub finest: Setup,
    /// Reasons to doubt the orders.
    pub warnings: Vec<String>,
    /// Why the rows end early.
    pub failure: Option<RunError>,
}

impl Study {
    /// The `p` in `error ∝ hᵖ` between a row and the one before it, for the norm at `index`.
    pub fn order(&self, row: usize, field: &str, index: usize) -> Option<f64> {
        let (coarse, fine) = (self.rows.get(row.checked_sub(1)?)?, self.rows.get(row)?);
        let gain = coarse.errors.get(field)?.get(index)?.1 / fine.errors.get(field)?.get(index)?.1;
        let refinement = fine.summary.elements as f64 / coarse.summary.elements as f64;
        let dim = self.finest.problem.equation.signature().dim as f64;
        Some(dim * gain.ln() / refinement.ln()).filter(|order| order.is_finite())
    }

    /// A warning for each field whose last L2 order is well below the degree plus one.
    fn shortfalls(&self) -> Vec<String> {
        let expected = self.finest.settings.degree as f64 + 1.0;
        let Some(row) = self.rows.iter().rposition(|row| !row.errors.is_empty()) else { return Vec::new() };
        let shortfall = |field: &String| {
            let order = self.order(row, field, 0).filter(|&order| order < expected - 0.5)?;
            Some(format!(
                "the L2 order of {field} is {order:.2}, not {expected}: the meshes may still be too coarse, or \
                 another error may dominate (try a smaller time.max_step, or a wider domain)"
            ))
        };
        self.rows[row].errors.keys().filter_map(shortfall).collect()
    }
}

impl Runner<'_> {
    /// Solves a case with each number of `elements`, and writes nothing. Unless the case sets its own
    /// tolerances, they are tightened until they no longer matter. Messages call the list `label`.
    pub fn converge(&self, source: &Source, elements: &[u64], label: &str) -> Result<Study, RunError> {
        let mut elements = elements.to_vec();
        elements.sort_unstable();
        elements.dedup();
        if let Ok(Domain::File(path)) = source.prepare(self.registry).map(|setup| setup.case.domain) {
            return Err(RunError::Input(format!(
                "{label} cannot refine {path}; make finer meshes with Gmsh and sweep over domain.file"
            )));
        }
        let [.., _, finest] = elements[..] else {
            return Err(RunError::Input(format!(
                "{label} needs at least two different numbers, as in 20,40,80"
            )));
        };
        let mut study = study(self, source, &Sizes { elements, finest, label })?;
        study.warnings.extend(study.shortfalls());
        Ok(study)
    }
}

/// The numbers of elements, rising.
struct Sizes<'a> {
    elements: Vec<u64>,
    finest: u64,
    label: &'a str,
}

impl Sizes<'_> {
    fn prepare(&self, runner: &Runner<'_>, source: &Source, elements: u64) -> Result<Setup, RunError> {
        let mut source = source.clone();
        source.set_by(self.label, "domain.elements", elements)?;
        source.prepare(runner.registry)
    }

    fn solve(
        &self,
        runner: &Runner<'_>,
        source: &Source,
        elements: u64,
    ) -> Result<(Setup, Solver), RunError> {
        let setup = self.prepare(runner, source, elements)?;
        solve_unrecorded(runner.hooks, &setup).map(|solver| (setup, solver))
    }
}

fn study(runner: &Runner<'_>, source: &Source, sizes: &Sizes<'_>) -> Result<Study, RunError> {
    let mut source = source.clone();
    let mut may_tighten = None;
    loop {
        let (mut study, mut solvers) = solve_all(runner, &source, sizes)?;
        if study.failure.is_some() {
            return Ok(study);
        }
        let time = &study.finest.case.time;
        let may_tighten = *may_tighten.get_or_insert(time.rtol.is_none() && time.atol.is_none());
        let Some(finest) = solvers.pop() else { return Ok(study) };
        let [rtol, atol] = finest.tolerances().map(|tolerance| tolerance / TIGHTENING);
        drop(finest);
        if rtol < TIGHTEST {
            return Ok(study);
        }
        source.set_by("converge", "time.rtol", format!("{rtol:.2e}"))?;
        let mut tolerances = format!("time.rtol = {rtol:.0e}");
        // Unless the case sets it, each field's own follows the relative tolerance.
        if time.atol.is_some() {
            source.set_by("converge", "time.atol", format!("{atol:.2e}"))?;
            tolerances += &format!(" and time.atol = {atol:.0e}");
        }
        let control = sizes.solve(runner, &source, sizes.finest);
        let change = match control {
            Ok((tighter, control)) => change(&study, &tighter, &control, solvers.last()),
            Err(RunError::Cancelled) => return Err(RunError::Cancelled),
            Err(error) => {
                study.warnings.push(format!(
                    "the time steps' share of the errors is unknown: with time.rtol = {rtol:.0e}, {error}"
                ));
                return Ok(study);
            }
        };
        if change <= NOTICEABLE {
            return Ok(study);
        }
        let finding = format!("with {tolerances} the last error changes by {:.0}%", 100.0 * change);
        if !may_tighten {
            study.warnings.push(format!("the time steps may hide the order in space: {finding}"));
            return Ok(study);
        }
        runner.hooks.note(&format!("{finding}; starting again with that"));
    }
}

fn solve_all(
    runner: &Runner<'_>,
    source: &Source,
    sizes: &Sizes<'_>,
) -> Result<(Study, Vec<Solver>), RunError> {
    let finest = sizes.prepare(runner, source, sizes.finest)?;
    let has_exact = !finest.case.exact.is_empty();
    let mut study =
        Study { rows: Vec::new(), has_exact, warnings: finest.warnings.clone(), finest, failure: None };
    let mut solvers: Vec<Solver> = Vec::new();
    for &count in &sizes.elements {
        let (setup, solver) = match sizes.solve(runner, source, count) {
            // The coarser solvers have taken memory since the finest case was admitted.
            Err(refusal) if refusal.is_refusal() && !study.rows.is_empty() => {
                study.failure = Some(refusal);
                break;
            }
            Err(RunError::Failed(cause)) => {
                let failure = RunError::Failed(format!("with {count} elements, {cause}"));
                if study.rows.is_empty() {
                    return Err(failure);
                }
                study.failure = Some(failure);
                break;
            }
            solved => solved?,
        };
        let (summary, _) = summary::of(&setup, &solver);
        if let (false, Some(coarser), Some(row)) = (has_exact, solvers.last(), study.rows.last_mut()) {
            row.errors = differences(&setup, coarser, &solver);
        }
        study.rows.push(Row { errors: exact_errors(&summary), summary });
        solvers.push(solver);
    }
    Ok((study, solvers))
}

fn exact_errors(summary: &Summary) -> Norms {
    let errors = summary.fields.iter().filter_map(|(name, field)| Some((name.clone(), field.error?)));
    let norms = errors.map(|(name, e)| {
        (
            name,
            vec![
                ("l2", e.l2),
                ("linf", e.linf),
                ("l2_integral", e.l2_integral),
                ("linf_integral", e.linf_integral),
            ],
        )
    });
    norms.collect()
}

fn differences(setup: &Setup, coarse: &Solver, fine: &Solver) -> Norms {
    let names = setup.problem.equation.signature().shown_names().into_iter();
    names
        .zip(fine.distance(coarse))
        .map(|(name, [l2, linf])| (name, vec![("l2", l2), ("linf", linf)]))
        .collect()
}

/// The greatest relative change in the last L2 errors when `control` takes the finest run's place.
fn change(study: &Study, setup: &Setup, control: &Solver, second_finest: Option<&Solver>) -> f64 {
    let after = match second_finest {
        Some(coarser) if !study.has_exact => differences(setup, coarser, control),
        _ => exact_errors(&summary::of(setup, control).0),
    };
    let before = study.rows.iter().map(|row| &row.errors).rfind(|errors| !errors.is_empty());
    let changes = before.into_iter().flat_map(|before| before.values().zip(after.values()));
    changes.map(|(before, after)| (after[0].1 / before[0].1 - 1.0).abs()).fold(0.0, f64::max)
}
