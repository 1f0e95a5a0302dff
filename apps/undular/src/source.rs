//! The case that a command line names: a file, a bundled example or an equation's own, with changes.

use std::path::{Path, PathBuf};

use undular_io::case::{CaseError, Document, unknown};
use undular_io::{limits, text};
use undular_pde::{Plugin, Registry};
use undular_setup::{Files, Setup};

use crate::error::AppError;
use crate::{console, examples};

#[derive(Debug, clap::Args)]
pub struct CaseArgs {
    /// A case file, or the name of a bundled example
    #[arg(required_unless_present = "pde")]
    case: Option<PathBuf>,
    /// Use this equation in place of the case's; without a case, run the equation's default case
    #[arg(long, value_name = "NAME")]
    pde: Option<String>,
    /// Change a key of the case, as in --set time.end=5; the value is TOML, or else a bare string
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
}

/// Splits `KEY=VALUE`.
pub fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("expected a key, '=' and a value, as in time.end=5")?;
    Ok((key.trim().to_owned(), value.to_owned()))
}

/// A case that has been read but not yet checked.
#[derive(Clone)]
pub struct Source {
    /// The file's name without its ending, or the example's or equation's name.
    pub name: String,
    pub document: Document,
    pub files: Files,
}

impl CaseArgs {
    pub fn load(&self, registry: &Registry) -> Result<Source, AppError> {
        let plugin = self.pde.as_ref().map(|name| registry.find(name)).transpose();
        let plugin = plugin.map_err(|error| AppError::Input(format!("--pde: {error}")))?;
        let mut source = match (&self.case, plugin) {
            (Some(case), _) => Source::find(case, registry)?,
            (None, Some(plugin)) => Source::default_case(plugin)?,
            (None, None) => return Err(AppError::input("name a case, or an equation with --pde")),
        };
        if let Some(plugin) = plugin {
            source.replace_equation(plugin)?;
        }
        for (key, value) in &self.set {
            source.set("--set", key, value)?;
        }
        Ok(source)
    }
}

impl Source {
    /// `label` stands for the text in messages.
    pub fn parse(name: &str, label: &str, bytes: &[u8], files: Files) -> Result<Self, AppError> {
        let document = Document::parse(label, bytes).map_err(|error| {
            AppError::Input(format!("{label}{} {error}", if error.line.is_some() { ',' } else { ':' }))
        })?;
        Ok(Self { name: name.to_owned(), document, files })
    }

    pub fn file(path: &Path) -> Result<Self, AppError> {
        let bytes = text::read(path, limits::CASE_BYTES).map_err(AppError::input)?;
        let mut files = Files::default();
        files.folder = path.parent().unwrap_or(path).to_owned();
        Self::parse(
            &path.file_stem().unwrap_or_default().to_string_lossy(),
            &path.to_string_lossy(),
            &bytes,
            files,
        )
    }

    pub fn default_case(plugin: &Plugin) -> Result<Self, AppError> {
        let name = &plugin.name;
        if plugin.case.trim().is_empty() {
            let problem =
                format!("equation '{name}' has no default case; start one with `undular init {name}`");
            return Err(AppError::Input(problem));
        }
        Self::parse(name, &format!("the default case of {name}"), plugin.case.as_bytes(), Files::default())
    }

    pub fn find(case: &Path, registry: &Registry) -> Result<Self, AppError> {
        let name = case.to_string_lossy();
        if case.exists() && !case.is_dir() {
            Self::file(case)
        } else if let Some(example) = examples::find(&name) {
            let mut files = Files::default();
            files.embedded = example.files;
            Self::parse(&name, &format!("example {name}"), example.text.as_bytes(), files)
        } else if let Ok(plugin) = registry.find(&name) {
            Self::default_case(plugin)
        } else if case.is_dir() {
            Err(AppError::Input(format!(
                "{name} is a folder; name a case file, or continue a run with `undular resume`"
            )))
        } else if case.components().count() > 1 {
            Self::file(case)
        } else {
            let known: Vec<&str> = examples::ALL.iter().map(|example| example.name).collect();
            Err(AppError::Input(format!(
                "there is no file {name}, and it is an {}",
                unknown("example", &name, &known)
            )))
        }
    }

    /// Keeps the parameters that both equations have.
    fn replace_equation(&mut self, plugin: &Plugin) -> Result<(), AppError> {
        if self.document.pde().is_ok_and(|name| name == plugin.name) {
            return Ok(());
        }
        let given = self.document.table().get("pde").and_then(|pde| pde.as_table()).into_iter().flatten();
        let is_foreign =
            |key: &String| key != "name" && !plugin.parameters.iter().any(|known| known.name == *key);
        let foreign: Vec<String> = given.map(|(key, _)| key.clone()).filter(is_foreign).collect();
        if !foreign.is_empty() {
            console::warn(&[format!("{} has no use for the case's {}", plugin.name, foreign.join(", "))]);
        }
        foreign.iter().for_each(|key| self.document.remove("pde", key));
        self.set("--pde", "pde.name", &serde_json::Value::from(plugin.name.as_str()).to_string())
    }

    /// Changes a key on behalf of the command line's `option`.
    pub fn set(&mut self, option: &str, key: &str, value: &str) -> Result<(), AppError> {
        let origin = format!("{option} {key}={value}");
        self.document
            .set(key, value, &origin)
            .map_err(|error| AppError::Input(format!("{origin}: {}", error.problem)))
    }

    pub fn prepare(&self, registry: &Registry) -> Result<Setup, AppError> {
        let _phase = tracing::info_span!("case").entered();
        undular_setup::prepare(&self.document, &self.files, registry)
            .map_err(|error| refusal(&self.document, &error))
    }
}

pub fn refusal(document: &Document, error: &CaseError) -> AppError {
    AppError::Input(document.explain(error))
}
