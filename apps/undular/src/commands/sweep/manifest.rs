//! `sweep.json`: what a sweep's folder is for, so that other work never mixes with it.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use undular_io::atomic;
use undular_io::results::{Ledger, require_inside};
use undular_run::folder::{self, Folder, Work};
use undular_run::provenance::{self, Provenance};
use undular_run::{RunError, Source};

use super::grid::{Axis, Grid};
use super::{MANIFEST, POINTS, inputs, point_name, table};
use crate::error::AppError;
use crate::examples;
use crate::host::Host;

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    format: u32,
    name: String,
    /// The case after `--set`.
    case: String,
    /// Where its paths led from. `resume` reads the copies in the sweep's folder instead.
    folder: PathBuf,
    /// Whether it uses the files of the bundled example `name`.
    bundled: bool,
    pub vary: Vec<Axis>,
    /// That of the first point whose case is valid.
    pub provenance: Provenance,
}

impl Manifest {
    /// Refuses a sweep in which no point is valid, as after a slip in a key.
    pub fn new(source: &Source, grid: &Grid<'_>, host: &Host) -> Result<Self, AppError> {
        let provenance = first_provenance(grid, host, |point| grid.case(point, source))?;
        let folder = std::path::absolute(source.files.folder.join(".")).unwrap_or_default();
        Ok(Self {
            format: provenance::FORMAT,
            name: source.name.clone(),
            case: source.document.table().to_string(),
            folder: folder.to_string_lossy().into_owned().into(),
            bundled: !source.files.embedded.is_empty(),
            vary: grid.axes.to_vec(),
            provenance,
        })
    }

    pub fn read(dir: &Path) -> Result<Self, RunError> {
        require_inside(dir, MANIFEST)?;
        provenance::read_json(&dir.join(MANIFEST))
    }

    pub fn source(&self) -> Result<Source, AppError> {
        let mut source = Source::parse(&self.name, &format!("the case in {MANIFEST}"), self.case.as_bytes())?;
        source.files.embedded =
            examples::find(&self.name).filter(|_| self.bundled).map_or(&[], |example| example.files);
        Ok(source)
    }

    /// Makes `dir` the folder of this sweep, unless it is already. Shards may all try at once.
    pub fn claim(&self, source: &Source, grid: &Grid<'_>, dir: &Path, force: bool) -> Result<(), AppError> {
        let path = dir.join(MANIFEST);
        // A manifest that a power cut has emptied is written again. Each point knows its own case.
        let is_emptied = || atomic::is_blank(&path) && Work::Run.is_in(&dir.join(point_name(1)));
        // Another shard may be making the folder, so the manifest is looked for after its files are seen.
        let is_sweep = || Work::Sweep.is_in(dir) || is_emptied();
        folder::require_empty(dir).or_else(|error| if is_sweep() { Ok(()) } else { Err(error) })?;
        let _turn = Folder::wait_for(dir)?;
        require_inside(dir, POINTS).map_err(RunError::from)?;
        inputs::require_room(source, grid, dir)?;
        let earlier = Work::Sweep.is_in(dir).then(|| Self::read(dir)).transpose()?;
        match earlier {
            Some(earlier) if force => earlier.discard(dir)?,
            Some(earlier) => {
                let is_same_case = earlier.case == self.case;
                let difference = (earlier.vary != self.vary).then(|| "--vary".to_owned());
                refuse(dir, difference.or_else(|| earlier.difference(&self.provenance, is_same_case)))?;
                return Ok(inputs::store(source, grid, dir)?);
            }
            None if force => self.discard(dir)?,
            None => {}
        }
        provenance::write_json(&path, self)?;
        atomic::sync(&path)?;
        Ok(inputs::store(source, grid, dir)?)
    }

    /// Refuses to go on with this sweep if its points would now have another `provenance`.
    pub fn require_same(&self, provenance: &Provenance, dir: &Path) -> Result<(), AppError> {
        refuse(dir, self.difference(provenance, true))
    }

    /// Removes what this sweep has written in `dir`, but for the manifest.
    fn discard(&self, dir: &Path) -> Result<(), AppError> {
        let names = (1..=Grid::new(&self.vary)?.count).map(point_name);
        let names = Vec::from_iter(names.filter(|name| dir.join(name).is_dir()));
        names.iter().try_for_each(|name| require_inside(dir, name)).map_err(RunError::from)?;
        names.iter().try_for_each(|name| Folder::remove_run(&dir.join(name)))?;
        // This fails, as it should, if somebody has put a file there.
        let _ = fs::remove_dir(dir.join(POINTS));
        atomic::remove(&dir.join(table::TABLE))?;
        Ok(Ledger::open(dir).clear()?)
    }

    fn difference(&self, other: &Provenance, is_same_case: bool) -> Option<String> {
        match self.provenance.checksums.difference(&other.checksums)? {
            // Another point is the first that is valid, as on a machine with more memory.
            folder::CASE if is_same_case => None,
            folder::CASE => Some("the case".into()),
            name => Some(name.into()),
        }
    }
}

/// The provenance of the first point whose `case` is valid, or else the refusal of point 1.
pub fn first_provenance(
    grid: &Grid<'_>,
    host: &Host,
    case: impl Fn(usize) -> Result<Source, RunError>,
) -> Result<Provenance, RunError> {
    let prepare = |point| case(point)?.prepare(&host.registry);
    let setup =
        prepare(1).or_else(|first| (2..=grid.count).find_map(|point| prepare(point).ok()).ok_or(first))?;
    Provenance::of(&setup)
}

fn refuse(dir: &Path, difference: Option<String>) -> Result<(), AppError> {
    let Some(difference) = difference else { return Ok(()) };
    Err(AppError::Input(format!(
        "{} holds another sweep ({difference} differs); choose another --out, or replace it with --force",
        dir.display()
    )))
}
