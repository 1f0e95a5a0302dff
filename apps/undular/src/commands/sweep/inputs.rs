//! A sweep's own copies of its input files. `resume` reads only these: a folder may come from anywhere, so
//! the paths in it must not lead to the user's other files.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use undular_io::atomic::{self, FileError};
use undular_io::results::{Ledger, require_inside};
use undular_io::{limits, text};
use undular_run::{FolderProblem, NamedFile, RunError, Source};

use super::grid::Grid;
use super::point_name;

/// Each file that some point's case names, by its path.
fn named_files(source: &Source, grid: &Grid<'_>) -> BTreeMap<String, NamedFile> {
    let mut files = source.named_files();
    // A path is written in the case or in one value, so it takes no combination of values to find it.
    for (key, value) in grid.each_value() {
        let mut changed = source.clone();
        if changed.set(key, value).is_ok() {
            files.extend(changed.named_files());
        }
    }
    files.into_iter().map(|file| (file.path.clone(), file)).collect()
}

/// Files of one name get folders of their own. The name stays, as it is part of each point's case.
fn copy_name(file: &NamedFile) -> String {
    format!("inputs/{:08x}/{}", crc32fast::hash(file.path.as_bytes()), file.file_name())
}

/// The contents of the file that the case means. A pipe is left alone, as it can be read only once.
fn original(source: &Source, file: &NamedFile) -> Option<Vec<u8>> {
    let spellings = [file.path.clone(), file.path.replace('\\', "/")];
    let path =
        spellings.into_iter().map(|path| source.files.folder.join(path)).find(|path| path.is_file())?;
    text::read(&path, limits::MESH_BYTES).ok()
}

/// Refuses a sweep whose copies would overwrite somebody's files in `dir`.
pub fn require_room(source: &Source, grid: &Grid<'_>, dir: &Path) -> Result<(), RunError> {
    let ledger = Ledger::open(dir);
    for name in named_files(source, grid).values().map(copy_name) {
        require_inside(dir, &name)?;
        let path = dir.join(&name);
        if path.is_file() && !atomic::is_blank(&path) && !ledger.vouches_for(&name) {
            return Err(RunError::Folder { dir: dir.to_owned(), problem: FolderProblem::InTheWay(name) });
        }
    }
    Ok(())
}

/// Copies into `dir` the files that it does not have as they are now.
pub fn store(source: &Source, grid: &Grid<'_>, dir: &Path) -> Result<(), RunError> {
    let mut ledger = Ledger::open(dir);
    for file in named_files(source, grid).values() {
        // A point that names a file which cannot be read fails alone, and says why.
        let Some(bytes) = original(source, file) else { continue };
        let name = copy_name(file);
        if ledger.vouches_for(&name) && fs::read(dir.join(&name)).is_ok_and(|copy| copy == bytes) {
            continue;
        }
        require_inside(dir, &name)?;
        let path = dir.join(&name);
        let parent = path.parent().unwrap_or(dir);
        fs::create_dir_all(parent).map_err(FileError::during("create", parent))?;
        atomic::write_durably(&path, |copy| copy.write_all(&bytes))?;
        ledger.add(&name)?;
        ledger.save()?;
    }
    Ok(())
}

/// Where in a sweep's folder the files of its cases are.
pub struct Copies {
    dir: PathBuf,
    by_path: BTreeMap<String, String>,
}

impl Copies {
    pub fn find(source: &Source, grid: &Grid<'_>, dir: &Path) -> Self {
        let ledger = Ledger::open(dir);
        let files = named_files(source, grid);
        let is_usable = |name: &String| require_inside(dir, name).is_ok() && dir.join(name).is_file();
        let own_copy =
            |file| Some(copy_name(file)).filter(|name| is_usable(name) && ledger.vouches_for(name));
        // The first release made copies only in each point that began. One serves if its name tells which it is.
        let points_copy = |file: &NamedFile| {
            let name = file.file_name();
            let namesakes = files.values().filter(|other| other.file_name().eq_ignore_ascii_case(name));
            let mut copies = (1..=grid.count).map(|point| format!("{}/inputs/{name}", point_name(point)));
            let is_sound = |copy: &String| is_usable(copy) && !atomic::is_blank(&dir.join(copy));
            (namesakes.count() == 1).then(|| copies.find(is_sound)).flatten()
        };
        let found = |file| own_copy(file).or_else(|| points_copy(file));
        let by_path = files.iter().filter_map(|(path, file)| Some((path.clone(), found(file)?))).collect();
        Self { dir: dir.to_owned(), by_path }
    }

    /// The case with each of its paths leading to a copy.
    pub fn redirect(&self, mut case: Source) -> Result<Source, RunError> {
        for NamedFile { key, path, .. } in case.named_files() {
            let Some(copy) = self.by_path.get(&path) else {
                return Err(RunError::Input(format!(
                    "{} has no sound copy of {path}, and resume reads nothing outside it; \
                     give the `undular sweep` command again",
                    self.dir.display()
                )));
            };
            case.set_by("the sweep's", &key, serde_json::Value::from(copy.as_str()))?;
        }
        case.files.folder = self.dir.clone();
        Ok(case)
    }
}
