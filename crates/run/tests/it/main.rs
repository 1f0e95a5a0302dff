//! The library as a Rust user meets it.

mod beds;
mod checkpoints;
mod conditions;
mod damage;
mod data;
mod estimate;
mod focus;
mod high_order;
mod radial;
mod records;
mod reduction;
mod sampling;
mod search;
mod solving;
mod space;
mod supplied;
mod treatment;
mod typed;
mod units;
mod walls;
mod wave_makers;

use std::f64::consts::PI;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use undular_boussinesq as _;
use undular_buckley_leverett as _;
use undular_custom as _;
use undular_green_naghdi as _;
use undular_mrlw as _;
use undular_pde::Registry;
use undular_peregrine as _;
use undular_rlw as _;
use undular_rosenau as _;
use undular_run::{Destination, Hooks, Outcome, RunError, Runner, Solution, Source, Status, Summary, solve};
use undular_sobolev as _;

/// A solitary wave, in some forty steps.
const WAVE: &str = r#"
pde.name = "rlw"
domain = { x = [-40, 60], elements = 60 }
exact.u = "sech((x - 4/3 * t) / 4)^2"
time = { end = 4, max_step = 0.1 }
output = { frames = 4, probes = [[0], [5]] }
"#;

/// The models of water waves, as the keys of `[pde]`.
const WATER_MODELS: [&str; 4] = [
    r#"name = "boussinesq""#,
    r#"name = "peregrine""#,
    r#"name = "green-naghdi""#,
    r#"name = "green-naghdi", alpha = 1.159"#,
];

/// The frequency of a low wave in one of [`WATER_MODELS`], where depth and gravity are 1.
fn frequency(model: usize, k: f64) -> f64 {
    let m = k * k;
    k * match model {
        0 => 1.0 / (1.0 + m / 6.0),
        1 | 2 => (1.0 + m / 3.0).powf(-0.5),
        _ => ((1.0 + 0.159 * m / 3.0) / (1.0 + 1.159 * m / 3.0)).sqrt(),
    }
}

#[track_caller]
fn solution_of(case: &str) -> Solution {
    Source::text(case).and_then(|case| solve(&case)).unwrap_or_else(|error| panic!("{error}\n{case}"))
}

fn wave() -> Source {
    Source::text(WAVE).unwrap()
}

fn registry() -> Registry {
    Registry::linked().unwrap()
}

/// Cancels after a number of steps.
struct StepsLeft(AtomicUsize);

impl Hooks for StepsLeft {
    fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed) == 0
    }

    fn stepped(&self, _: f64, _: f64) {
        self.0.fetch_sub(1, Ordering::Relaxed);
    }
}

/// Runs [`WAVE`] for so many steps.
fn cancelled_after(steps: usize, dir: Option<&Path>) -> Outcome {
    let registry = registry();
    let hooks = StepsLeft(steps.into());
    let mut runner = Runner::new(&registry);
    runner.hooks = &hooks;
    runner.destination = dir.map(|dir| Destination::New(dir.to_owned()));
    let outcome = runner.run(&wave()).unwrap();
    assert_eq!((outcome.summary.status, outcome.summary.steps), (Status::Interrupted, steps));
    outcome
}

fn resume(dir: &Path) -> Result<Solution, RunError> {
    Runner::new(&registry()).resume(dir)?.into_solution()
}

/// How many steps a case takes to its results, in all runs but the companions.
fn steps_taken(case: &Source) -> usize {
    let (registry, hooks) = (registry(), StepsLeft(usize::MAX.into()));
    let mut runner = Runner::new(&registry);
    runner.hooks = &hooks;
    runner.run(case).unwrap();
    usize::MAX - hooks.0.into_inner()
}

/// The results of a case that is cancelled after so many steps, and then resumed.
fn interrupted_and_resumed(case: &Source, steps: usize) -> Solution {
    let (registry, hooks, folder) = (registry(), StepsLeft(steps.into()), tempfile::tempdir().unwrap());
    let mut runner = Runner::new(&registry);
    runner.hooks = &hooks;
    runner.destination = Some(Destination::New(folder.path().join("out")));
    assert_eq!(runner.run(case).unwrap().summary.status, Status::Interrupted);
    resume(&folder.path().join("out")).unwrap()
}

#[track_caller]
fn summary_of(case: &str) -> Summary {
    solution_of(case).summary
}

#[track_caller]
fn refusal(text: &str) -> String {
    match Source::text(text).and_then(|case| solve(&case)) {
        Err(error @ RunError::Case { .. }) => error.to_string(),
        other => panic!("{text}: {:?}", other.map(|solution| solution.summary)),
    }
}

/// The `[pde]` of some equations, which are parted by `;`, in some fields.
fn typed_pde(fields: &str, equations: &str) -> String {
    let [fields, equations] = [fields.replace(' ', "', '"), equations.replace(';', "', '")];
    format!("pde = {{ name = 'custom', fields = ['{fields}'], equations = ['{equations}'] }}\n")
}

/// The relative L2 error of a run of [`WAVE`].
fn relative_error(summary: &Summary) -> f64 {
    summary.fields["u"].error.unwrap().l2 / (16f64 / 3.0).sqrt()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, within: f64, context: impl std::fmt::Debug) {
    assert!((found - expected).abs() <= within, "{found} is not {expected}: {context:?}");
}

/// Asserts the same bits in all but the time taken.
#[track_caller]
fn assert_same(found: &Solution, expected: &Solution) {
    let timeless = |solution: &Solution| {
        let mut summary = serde_json::to_value(&solution.summary).unwrap();
        summary.as_object_mut().unwrap().retain(|key, _| !key.ends_with("seconds"));
        let mut solution = solution.clone();
        solution.summary = Default::default();
        (summary, solution)
    };
    assert!(timeless(found) == timeless(expected), "{:?}\n{:?}", found.summary, expected.summary);
}
