//! Equations typed into the case file: as they are printed, or term by term.

mod algebra;
mod coefficients;
mod reduce;
mod reduced;
mod typed;

use serde::{Deserialize, Serialize};
use undular_formula::internal::spelling;
use undular_formula::{Constants, Formula};
use undular_pde::{
    Batch, Coefficient, Context, Equation, EquationError, Factory, PluginError, Signature, require,
};

use coefficients::Varying;
use reduced::Reduced;
use typed::{Term, Typed};

const AXES: [&str; 3] = ["x", "y", "z"];

/// Whether a field or a coefficient may have this name, as far as the name itself shows.
fn is_free_name(name: &str, dim: usize) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !AXES[..dim.max(2)].contains(&name)
        && name != "t"
        && !name.starts_with("lap_")
}

/// A name as a signature can have it: `eta` for `η` and `\eta`.
fn plain_name(name: &str) -> String {
    if name.is_ascii() && !name.contains(['\\', '{']) { name.into() } else { spelling(name) }
}

/// Names the `culprit` if the `terms` at a single point are NaN or infinite. The solver asks for one point once it has met such
/// a value that matters. In a batch that is no fault yet, since a source on the boundary, for one, is never used.
fn explain_failure(
    signature: &Signature,
    batch: &Batch<'_>,
    terms: &[f64],
    culprit: impl FnOnce() -> Option<String>,
) -> Result<(), EquationError> {
    let is_finite = |values: &[f64]| values.iter().all(|value| value.is_finite());
    let culprit = (batch.len == 1 && !is_finite(terms) && is_finite(batch.state)).then(culprit).flatten();
    culprit.map_or(Ok(()), |term| {
        Err(EquationError {
            name: signature.name.clone(),
            problem: format!("returned NaN or infinity from {term}"),
        })
    })
}

/// A formula, a number, or a table that the host reads.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a finite number, or a formula in quotes")]
enum Text {
    Number(f64),
    Formula(String),
    Table(Coefficient),
}

/// A list of texts, or one on its own.
#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a list of texts in quotes")]
enum Texts {
    Many(Vec<String>),
    One(String),
}

impl Texts {
    fn all(&self) -> &[String] {
        match self {
            Self::Many(texts) => texts,
            Self::One(text) => std::slice::from_ref(text),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Custom {
    equations: Texts,
    fields: Texts,
    coefficients: coefficients::Named,
    mu: Text,
    flux_x: Text,
    flux_y: Text,
    flux_z: Text,
    diffusion: Text,
    reaction: Text,
    a: Text,
    conserves_energy: bool,
    radial_power: Option<f64>,
}

impl Default for Custom {
    fn default() -> Self {
        let [mu, flux_x, flux_y, flux_z, diffusion, reaction, a] =
            ["1", "0", "0", "0", "0", "0", "1"].map(|text| Text::Formula(text.into()));
        let equations = Texts::Many(Vec::new());
        let fields = Texts::Many(vec!["u".into()]);
        let coefficients = coefficients::Named::new();
        Self {
            equations,
            fields,
            coefficients,
            mu,
            flux_x,
            flux_y,
            flux_z,
            diffusion,
            reaction,
            a,
            conserves_energy: false,
            radial_power: None,
        }
    }
}

/// The variable that stands for a key's table. No coefficient can have such a name.
fn table_variable(key: &str) -> String {
    format!("_{key}")
}

impl Text {
    fn parse(&self, key: &str, variables: &[&str], constants: &Constants) -> Result<Formula, PluginError> {
        let text = match self {
            Self::Number(number) => &number.to_string(),
            Self::Formula(text) => text,
            Self::Table(_) => &table_variable(key),
        };
        Formula::parse(text, variables, constants)
            .map_err(|error| PluginError::at(key, format!("{key}: {error}")))
    }
}

impl Factory for Custom {
    const ABOUT: &str = "Any equation or system of the family, typed into the case file\n\
        equations = [\"u_t + u_x + u*u_x - u_xxt = 0\"]\n\
        Without `equations`, the other keys give the terms of\n\
        a u_t + div flux - div(mu grad u_t) = div(diffusion grad u) + reaction";
    const CASE: &str = include_str!("../case.toml");
    const WORKS_IN_3D: bool = true;
    const HELP: &[(&str, &str)] = &[
        ("equations", "one for each field, with derivatives such as u_xxt, dx(u^2) and lap(u_t)"),
        ("fields", "the names of the unknowns in `equations`"),
        ("coefficients", "tables, the mesh's z or formulas, under names that the other keys can use"),
        ("mu", "a number or a formula in x, y, z; at least 0"),
        ("flux_x", "a formula in u, x, y, z, t"),
        ("flux_y", "a formula in u, x, y, z, t; ignored in 1D"),
        ("flux_z", "a formula in u, x, y, z, t; used only in 3D"),
        ("diffusion", "a formula in u, x, y, z, t; at least 0"),
        ("reaction", "a formula in u, x, y, z, t"),
        ("a", "a number or a formula in x, y, z; positive"),
        ("conserves_energy", "declares that solutions keep the integral of a u^2 + mu |grad u|^2"),
        ("radial_power", "not for a case to set: undular takes it from domain.symmetry"),
    ];

    fn build(self, name: &str, context: &Context) -> Result<Box<dyn Equation>, PluginError> {
        coefficients::check_names(&self.coefficients, self.fields.all(), context)?;
        if self.equations.all().is_empty() {
            self.build_from_terms(name, context)
        } else {
            self.build_printed(name, context)
        }
    }
}

impl Custom {
    fn build_from_terms(&self, name: &str, context: &Context) -> Result<Box<dyn Equation>, PluginError> {
        require(self.fields.all() == ["u"], "fields", "goes with pde.equations")?;
        let dim = context.dim;
        let mut constants = context.constants.clone();
        let mut varying = Vec::new();
        for (name, coefficient) in &self.coefficients {
            match Varying::new(name, coefficient) {
                Some(own) => varying.push(own),
                None => constants.insert(name, coefficient.least()),
            }
        }
        for (key, text) in self.terms() {
            if let Text::Table(coefficient) = text {
                varying.extend(Varying::new(&table_variable(key), coefficient));
            }
        }
        let names: Vec<String> = varying.iter().map(Varying::name).collect();
        let place: Vec<&str> = AXES[..dim].iter().copied().chain(names.iter().map(String::as_str)).collect();
        let place_rows = (0..dim).map(Ok).chain(varying.iter().map(|own| own.row(dim)));
        let place_rows = place_rows.collect::<Result<_, _>>().map_err(PluginError::new)?;

        let variables = [&["u", "t"], &place[..]].concat();
        let term = |key, text: &Text| text.parse(key, &variables, &constants).map(Term::new);
        let fluxes = [("flux_x", &self.flux_x), ("flux_y", &self.flux_y), ("flux_z", &self.flux_z)]
            .into_iter()
            .take(dim);
        let fluxes = fluxes.map(|(key, text)| term(key, text)).collect::<Result<_, _>>()?;
        let (diffusion, reaction) = (term("diffusion", &self.diffusion)?, term("reaction", &self.reaction)?);
        let (a, mu) = (self.a.parse("a", &place, &constants)?, self.mu.parse("mu", &place, &constants)?);

        require(a.as_constant().is_none_or(|a| a > 0.0), "a", "must be positive")?;
        for (key, formula) in [("mu", &mu), ("diffusion", &diffusion.value)] {
            require(formula.as_constant().is_none_or(|value| value >= 0.0), key, "must not be negative")?;
        }
        if let Text::Table(table) = &self.diffusion {
            require(table.least() >= 0.0, "diffusion", "must not be negative")?;
        }
        let terms = typed::Terms { place_rows, a, mu, fluxes, diffusion, reaction };
        let features = coefficients::features(&varying, context);
        Ok(Box::new(Typed::new(name, terms, features, self.conserves_energy)))
    }

    fn build_printed(&self, name: &str, context: &Context) -> Result<Box<dyn Equation>, PluginError> {
        for ((key, given), (_, default)) in self.terms().into_iter().zip(Self::default().terms()) {
            let rule = "does not go with pde.equations, which hold all terms; name a number under [constants], or a table under [pde.coefficients]";
            require(given == default, key, rule)?;
        }
        let mut system = reduce::reduce(
            self.equations.all(),
            self.fields.all(),
            &self.coefficients,
            self.radial_power,
            context,
        )?;
        system.integrals[1].is_conserved |= self.conserves_energy;
        Ok(Box::new(Reduced::new(name, &system, context)?))
    }

    fn terms(&self) -> [(&'static str, &Text); 7] {
        [
            ("mu", &self.mu),
            ("flux_x", &self.flux_x),
            ("flux_y", &self.flux_y),
            ("flux_z", &self.flux_z),
            ("diffusion", &self.diffusion),
            ("reaction", &self.reaction),
            ("a", &self.a),
        ]
    }
}

undular_pde::register!("custom", Custom);
