//! `cargo xtask new-plugin`: a working equation to edit into one's own.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::cargo::root;

const SOURCES: [(&str, &str); 3] = [
    ("src/lib.rs", include_str!("../templates/lib.rs.in")),
    ("case.toml", include_str!("../templates/case.toml.in")),
    ("tests/convergence.rs", include_str!("../templates/convergence.rs.in")),
];

/// The command's arguments.
#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The equation's name: lower-case letters, digits and '-'
    name: String,
    /// Make a stand-alone crate in this folder, to be loaded with --plugin
    #[arg(long, value_name = "DIR")]
    path: Option<PathBuf>,
}

pub(crate) fn run(Arguments { name, path }: &Arguments) -> Result<()> {
    if let Some(folder) = path {
        stand_alone(root(), name, folder)?;
        println!(
            "Made {}. Edit src/lib.rs and case.toml there, then in that folder:\n\n    \
             cargo build --release\n    \
             undular check {name} --plugin target/release\n    \
             undular run --pde {name} --plugin target/release",
            folder.display()
        );
    } else {
        linked(root(), name)?;
        println!(
            "Made plugins/{name} and linked it in. Edit src/lib.rs and case.toml there, then:\n\n    \
             cargo run --release -p undular -- check {name}\n    \
             cargo run --release -p undular -- run --pde {name}\n    \
             cargo test -p undular-{name}"
        );
    }
    Ok(())
}

/// Makes a crate in `folder` that builds a shared library against the checkout at `root`.
pub fn stand_alone(root: &Path, name: &str, folder: &Path) -> Result<()> {
    check_name(root, name)?;
    // A JSON string is also a TOML string.
    let quoted = |path: &str| serde_json::to_string(&root.join(path));
    let manifest = fill(include_str!("../templates/stand-alone.toml.in"), name)
        .replace("{{pde}}", &quoted("crates/pde")?)
        .replace("{{check}}", &quoted("crates/check")?);
    write_crate(folder, name, &manifest)?;
    write(&folder.join(".gitignore"), "/target\n/results\n")?;
    // Start from the versions of the dependencies that undular is tested with.
    write(&folder.join("Cargo.lock"), &read(&root.join("Cargo.lock"))?)
}

/// Makes `plugins/NAME` in the checkout at `root`, and links it into the program.
pub fn linked(root: &Path, name: &str) -> Result<()> {
    check_name(root, name)?;
    let edits = [
        (
            "Cargo.toml",
            "undular-rlw = { path",
            r#"undular-{{name}} = { path = "plugins/{{name}}", version = "{{version}}" }"#,
        ),
        ("apps/undular/Cargo.toml", "undular-rlw", "undular-{{name}}.workspace = true"),
        ("apps/undular/src/linked.rs", "use undular_rlw", "use undular_{{snake}} as _;"),
    ];
    // Work out every edit before writing anything.
    let mut edited = Vec::new();
    for (file, anchor, line) in edits {
        let path = root.join(file);
        let text = insert_sorted(&read(&path)?, anchor, &fill(line, name));
        edited.push((path, text.with_context(|| format!("{file} has no line that starts with `{anchor}`"))?));
    }
    write_crate(
        &root.join("plugins").join(name),
        name,
        &fill(include_str!("../templates/linked.toml.in"), name),
    )?;
    edited.iter().try_for_each(|(path, text)| write(path, text))
}

fn check_name(root: &Path, name: &str) -> Result<()> {
    let is_word =
        |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit());
    ensure!(
        name.starts_with(|c: char| c.is_ascii_lowercase())
            && name.split('-').all(is_word)
            && name.len() <= 50,
        "{name:?} will not do as a name: start with a letter, and use up to 50 lower-case letters, digits and \
         single hyphens, as in gardner-bbm"
    );
    ensure!(
        !["plugins", "crates"].iter().any(|place| root.join(place).join(name).exists()) && name != "tests",
        "the name '{name}' is taken by the package undular-{name}; choose another"
    );
    Ok(())
}

fn fill(template: &str, name: &str) -> String {
    template
        .replace("{{name}}", name)
        .replace("{{snake}}", &name.replace('-', "_"))
        .replace("{{version}}", env!("CARGO_PKG_VERSION"))
}

/// Puts `line` in alphabetical order among the `undular` lines around the one that starts with `anchor`.
fn insert_sorted(text: &str, anchor: &str, line: &str) -> Option<String> {
    let mut lines: Vec<&str> = text.lines().collect();
    let anchor = lines.iter().position(|other| other.starts_with(anchor))?;
    let is_sibling = |other: &&&str| other.starts_with("undular-") || other.starts_with("use undular_");
    let first = anchor - lines[..anchor].iter().rev().take_while(is_sibling).count();
    let earlier = lines[first..].iter().take_while(is_sibling).take_while(|other| **other < line).count();
    lines.insert(first + earlier, line);
    let ending = if text.contains("\r\n") { "\r\n" } else { "\n" };
    Some(lines.join(ending) + ending)
}

fn write_crate(folder: &Path, name: &str, manifest: &str) -> Result<()> {
    let mut entries = fs::read_dir(folder).into_iter().flatten().flatten();
    if folder.is_file() || entries.any(|entry| entry.file_name() != ".git") {
        bail!("{} is in use; name a new or empty folder", folder.display());
    }
    write(&folder.join("Cargo.toml"), manifest)?;
    SOURCES.iter().try_for_each(|(file, template)| write(&folder.join(file), &fill(template, name)))
}

fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Writes a file, and the folders above it.
pub(crate) fn write(path: &Path, text: &str) -> Result<()> {
    let folders = path.parent().map_or(Ok(()), fs::create_dir_all);
    folders.and_then(|()| fs::write(path, text)).with_context(|| format!("cannot write {}", path.display()))
}
