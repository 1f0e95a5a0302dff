//! Parameters that vary in space.

use toml::Value;
use undular_formula::Constants;

use super::entry::{Entry, Section};
use super::error::CaseError;
use super::model::Varying;

/// Whether a parameter's value is anything but a number or a formula of constants.
pub(super) fn varies(entry: &Entry<'_>) -> bool {
    match entry.value {
        Value::Table(_) => true,
        // No formula starts as the text does that stands for a program's function.
        Value::String(text) => {
            let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
            let mut names = words.map(|word| word.trim_start_matches(|c: char| c.is_ascii_digit()));
            text.starts_with('<') || names.any(|name| ["x", "y", "t"].contains(&name))
        }
        _ => false,
    }
}

/// `{ mesh = "z", scale = -1 }`, if the entry has the key `mesh`.
pub(super) fn mesh_height(entry: &Entry<'_>, constants: &Constants) -> Result<Option<Varying>, CaseError> {
    let Some(section) = entry.section().ok().filter(|section| section.get("mesh").is_some()) else {
        return Ok(None);
    };
    let section: Section<'_> = section.only(&["mesh", "scale", "offset"])?;
    section.optional("mesh", |entry| entry.choice(&["z"]))?;
    let number = |key: &str| section.optional(key, |entry| entry.number(constants));
    Ok(Some(Varying::MeshHeight {
        scale: number("scale")?.unwrap_or(1.0),
        offset: number("offset")?.unwrap_or(0.0),
    }))
}
