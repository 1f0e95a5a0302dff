//! Parameters that vary in space.

use toml::{Table, Value};
use undular_formula::Constants;
use undular_formula::internal::{Vocabulary, mentions};

use super::entry::{Entry, Section};
use super::error::CaseError;
use super::model::Data;

/// A parameter that varies in space.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Varying {
    /// A formula or a table.
    Given(Data),
    /// `scale × z + offset`, with the z of a Gmsh mesh.
    #[non_exhaustive]
    MeshHeight {
        /// The factor on z.
        scale: f64,
        /// What is added then.
        offset: f64,
    },
}

/// The entries of `[pde]` that are read here, and not by the equation.
pub(super) struct Coefficients<'a> {
    /// The names that make a formula vary.
    variables: &'static [&'static str],
    /// Those that do not. They have no values yet.
    constants: Constants,
    /// Those that vary, by their dotted keys within `[pde]`.
    pub varying: Vec<(String, Entry<'a>)>,
    /// The parameters that hold coefficients under names of the case's choosing.
    groups: Vec<(&'a str, Section<'a>)>,
}

impl<'a> Coefficients<'a> {
    /// A parameter that is not `numeric` reads its own formulas, so only a table is taken from it.
    pub fn find(
        pde: &Section<'a>,
        constants: &Section<'_>,
        numeric: &[(&str, f64)],
        may_vary: &[&str],
    ) -> Self {
        // Outside 3D, z may be a constant.
        let has_z = constants.get("z").is_none() && numeric.iter().all(|(name, _)| *name != "z");
        let variables = &["t", "x", "y", "z"][..if has_z { 4 } else { 3 }];
        let mut names = Constants::new();
        let all = constants.entries().map(|(name, _)| name).chain(numeric.iter().map(|&(name, _)| name));
        all.for_each(|name| names.insert(name, f64::NAN));
        let varies = |entry: &Entry<'_>| varies(entry, variables, &names);
        let mut found = Self { variables, constants: names.clone(), varying: Vec::new(), groups: Vec::new() };
        for (name, entry) in pde.entries().filter(|(name, entry)| may_vary.contains(name) && varies(entry)) {
            let is_source = |table: &Section<'_>| ["file", "mesh"].iter().any(|key| table.get(key).is_some());
            match (numeric.iter().any(|(known, _)| *known == name), entry.section()) {
                (false, Err(_)) => {}
                (false, Ok(group)) if !is_source(&group) => {
                    let members = group.entries().filter(|(_, member)| varies(member));
                    found.varying.extend(members.map(|(own, member)| (format!("{name}.{own}"), member)));
                    found.groups.push((name, group));
                }
                _ => found.varying.push((name.to_owned(), entry)),
            }
        }
        found
    }

    /// Leaves in each group of `parameters` only the members that do not vary, as numbers.
    pub fn resolve_groups(&self, parameters: &mut Table, constants: &Constants) -> Result<(), CaseError> {
        for (name, group) in &self.groups {
            let uniform =
                group.entries().filter(|(_, member)| !varies(member, self.variables, &self.constants));
            let numbers = uniform.map(|(own, member)| Ok((own.to_owned(), member.number(constants)?.into())));
            parameters.insert((*name).to_owned(), numbers.collect::<Result<Table, CaseError>>()?.into());
        }
        Ok(())
    }
}

/// Whether a parameter's value is anything but a number or a formula of constants.
fn varies(entry: &Entry<'_>, variables: &[&str], constants: &Constants) -> bool {
    match entry.value {
        Value::Table(_) => true,
        // No formula starts as the text does that stands for a program's function.
        Value::String(text) if text.starts_with('<') => true,
        Value::String(text) => {
            // One with an unknown name is refused either way, but with better advice if its axes are known.
            let words = || text.split(|c: char| !c.is_alphabetic() && c != '_').collect();
            let names = mentions(text, Vocabulary::plain(variables, constants)).unwrap_or_else(words);
            names.iter().any(|name| variables.contains(name))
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
