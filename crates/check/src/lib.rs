//! Tests a plugin for its author: derivatives against finite differences, the structure that it
//! promises, the invariants that it declares conserved, and its order of convergence.

mod conservation;
mod manufactured;
mod order;
mod pointwise;
mod scales;
mod unreduced;

use std::fmt;
use std::sync::Arc;

use undular_io::case::{CaseError, Document};
use undular_pde::{Context, Equation, Parameters, Plugin, Registry};
use undular_setup::{Files, Setup, prepare};

use manufactured::Manufactured;
use scales::Scales;

/// What a test measured, as `Ok` if it passed and `Err` if it failed.
type Outcome = Result<String, String>;

/// How a test ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It passed.
    Passed,
    /// It failed.
    Failed,
    /// It does not apply.
    Skipped,
}

/// The result of one test. It displays as one line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The number of space dimensions.
    pub dim: usize,
    /// What was tested.
    pub subject: &'static str,
    /// How it ended.
    pub verdict: Verdict,
    /// What was measured.
    pub detail: String,
}

impl Finding {
    fn new(dim: usize, subject: &'static str, outcome: Outcome) -> Self {
        let verdict = if outcome.is_ok() { Verdict::Passed } else { Verdict::Failed };
        Self { dim, subject, verdict, detail: outcome.unwrap_or_else(|problem| problem) }
    }

    fn skipped(dim: usize, subject: &'static str, reason: impl ToString) -> Self {
        Self { dim, subject, verdict: Verdict::Skipped, detail: reason.to_string() }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = match self.verdict {
            Verdict::Passed => "ok",
            Verdict::Failed => "FAILED",
            Verdict::Skipped => "skipped",
        };
        write!(formatter, "{verdict:<8}{}D {:<22}{}", self.dim, self.subject, self.detail)
    }
}

/// Tests the equation of a case in each dimension that it has, with the case's parameters and over the range of its
/// initial values. Each finding goes to `report` as soon as it is made. Only a bad case is an error.
pub fn check(
    document: &Document,
    files: &Files,
    registry: &Registry,
    mut report: impl FnMut(Finding),
) -> Result<(), CaseError> {
    let setup = prepare(document, files, registry)?;
    let (scales, own_dim) = (Scales::of(&setup)?, setup.problem.equation.signature().dim);
    // An equation whose form the case decides was written for the case's dimension.
    let has_own_form = setup.problem.equation.description().is_empty();
    let others =
        (1..=2 + usize::from(setup.plugin.works_in_3d)).filter(|&dim| has_own_form && dim != own_dim);
    for dim in [own_dim].into_iter().chain(others) {
        let equation = match rebuild(&setup, &scales, dim) {
            Ok(equation) => equation,
            Err(reason) => {
                report(Finding::skipped(dim, "everything", reason));
                continue;
            }
        };
        let findings = pointwise::findings(&*equation, &scales);
        let is_sound = findings.iter().all(|finding| finding.verdict != Verdict::Failed);
        findings.into_iter().for_each(&mut report);
        if !is_sound {
            report(Finding::skipped(dim, "convergence", "mend the above first"));
            continue;
        }
        let wave = Manufactured::new(equation, &scales);
        report(conservation::finding(&wave));
        report(Finding::new(dim, "manufactured solution", order::of_manufactured(&wave)));
        if dim == own_dim {
            report(order::of_case(&setup, files, registry));
        }
    }
    Ok(())
}

/// A parameter that varies in the case has here the value in the middle of the domain's box.
fn rebuild(
    setup: &Setup,
    scales: &Scales,
    dim: usize,
) -> Result<Arc<dyn Equation>, Box<dyn std::error::Error>> {
    let mut parameters = serde_json::to_value(&setup.case.parameters)?;
    let middle =
        Vec::from_iter((0..setup.problem.equation.signature().dim).map(|axis| scales.axis(axis).middle));
    let varies = |name: &String| setup.case.varying.iter().any(|(key, _)| key == name);
    for (name, function) in setup.coefficients.iter().filter(|(name, _)| varies(name)) {
        let mut value = [0.0];
        function.evaluate(&middle, 0.0, &mut value);
        *name.split('.').fold(&mut parameters, |table, key| &mut table[key]) = value[0].into();
    }
    let parameters: Parameters = serde_json::from_value(parameters)?;
    Ok(setup.plugin.build(&parameters, &Context::new(dim).with_constants(setup.case.constants.iter()))?)
}

/// The plugin's default case or, if it has none, one on the unit box with values from 0.25 to 0.75.
pub fn case_text(plugin: &Plugin) -> String {
    if !plugin.case.trim().is_empty() {
        return plugin.case.clone();
    }
    let mut text = format!("pde.name = \"{}\"\ntime.end = 1\ndomain.elements = 100\n", plugin.name);
    let built =
        [1, 2, 3].into_iter().find_map(|dim| plugin.build(&Parameters::new(), &Context::new(dim)).ok());
    let (dim, fields) =
        built.as_ref().map_or((1, Vec::new()), |e| (e.signature().dim, e.signature().shown_names()));
    text.extend(["domain.x = [0, 1]\n", "domain.y = [0, 1]\n", "domain.z = [0, 1]\n"].into_iter().take(dim));
    text.extend(fields.iter().map(|field| format!("initial.{field} = \"0.25 + x / 2\"\n")));
    if let Some(signature) = built.as_ref().map(|equation| equation.signature()) {
        let rates = (0..signature.evolving_fields()).filter(|&field| signature.stands_for(field).is_some());
        text.extend(rates.map(|field| format!("initial.{} = 0\n", signature.fields[field])));
    }
    text
}

/// [`check`] as a test of the linked equation `name`, on its default case.
///
/// # Panics
/// If the case is bad or any test fails.
#[track_caller]
pub fn assert_passes(name: &str) {
    let run = || -> Result<Vec<Finding>, Box<dyn std::error::Error>> {
        let (registry, mut findings) = (Registry::linked()?, Vec::new());
        let document = Document::parse("the default case", case_text(registry.find(name)?).as_bytes())?;
        check(&document, &Files::default(), &registry, |finding| findings.push(finding))
            .map_err(|error| document.explain(&error))?;
        Ok(findings)
    };
    let findings = run().unwrap_or_else(|error| panic!("{error}"));
    let lines: Vec<String> = findings.iter().map(Finding::to_string).collect();
    assert!(findings.iter().all(|finding| finding.verdict != Verdict::Failed), "\n{}", lines.join("\n"));
}
