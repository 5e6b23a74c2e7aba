//! Creates a results folder, or readies an existing one to be completed.

use std::fs;
use std::path::{Path, PathBuf};

use super::Store;
use super::contents::{Contents, fault_of, stays_inside};
use super::durable::{Move, put_in_place, sync_staged};
use super::folder::{Folder, Staging};
use super::index::Index;
use super::origin::{self, FOREIGN, open_own};
use crate::error::{Result, StoreError};
use crate::parquet::{FileReader, FileWriter};
use crate::{Manifest, Table};

/// The key under which the footer of `runs/schema.parquet` holds a spare copy of the manifest.
const SPARE_KEY: &str = "junctura.manifest";

/// How [`Store::create`] treats a folder. Start from [`Options::default`] and set the fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Delete any results there, even this scenario's, and accept a folder with other files in it.
    pub overwrite: bool,
    /// Store segments. A folder that already stores them goes on doing so regardless.
    pub trajectories: bool,
}

impl Store {
    /// Creates a results folder, or resumes one that holds the same experiment. `files` are the
    /// resolved scenario and its inputs, by relative name. Several processes may share a folder.
    ///
    /// # Errors
    /// If the folder holds anything else and is not to be overwritten, or cannot be written.
    pub fn create(
        dir: &Path,
        manifest: &Manifest,
        files: &[(String, Vec<u8>)],
        options: Options,
    ) -> Result<Store> {
        let outside = files
            .iter()
            .any(|(name, _)| !stays_inside(name))
            .then_some("a file's name leads outside it");
        if let Some(fault) = fault_of(manifest).or(outside) {
            return Err(StoreError::Request(format!(
                "cannot store results in {}: {fault}",
                dir.display()
            )));
        }
        if dir.is_file() {
            return Err(StoreError::InTheWay(dir.into()));
        }
        let folder = Folder(dir.into());
        if !options.overwrite {
            folder.refuse_unrelated()?;
        }
        let wanted = Contents::new(manifest, files, options.trajectories);

        let _lock = folder.lock()?;
        let busy = folder.sweep_staging()?;
        let staging = folder.staging()?;
        let stored = folder.contents();
        let keeps_manifest = matches!(stored, Ok(Some(_))) && !options.overwrite;
        let contents = match stored.or_else(|error| spare_contents(&folder, error).map(Some)) {
            Ok(Some(stored)) if !options.overwrite => resumable(dir, stored, &wanted)?,
            Err(error) if !options.overwrite || error.is_system() => return Err(error),
            _ if busy => return Err(StoreError::Busy(dir.into())),
            stored => {
                make_room(&folder, stored, files)?;
                wanted
            }
        };

        let mut repair = Repair { folder: &folder, staging: &staging, moves: Vec::new() };
        if !keeps_manifest {
            repair.stage_bytes(folder.manifest(), contents.sealed()?.as_bytes())?;
        }
        repair.stage_scenario(&contents, files)?;
        repair.stage_schemas(&contents)?;
        repair.publish()?;
        let index = Index::recover(&folder, &contents)?;
        Ok(Store::new(folder, contents, index, Some(staging)))
    }
}

/// The spare copy of a manifest that is damaged or missing, or else the error in reading it.
fn spare_contents(folder: &Folder, error: StoreError) -> Result<Contents> {
    let spare = || spare_in(&FileReader::of_any_table(&folder.schema_file(Table::Runs)).ok()?);
    matches!(error, StoreError::DamagedManifest { .. }).then(spare).flatten().ok_or(error)
}

fn spare_in(file: &FileReader) -> Option<Contents> {
    Contents::parse(file.note(SPARE_KEY)?.as_bytes(), file.path()).ok()
}

/// Checks a table's file without rows.
pub(super) fn verify_schema(folder: &Folder, contents: &Contents, table: Table) -> Result<()> {
    let mut file = open_own(contents, table, &folder.schema_file(table))?;
    file.verify()?;
    // In format 2, nothing but the spare manifest names the folder.
    let spare = contents.id.is_none().then(|| spare_in(&file)).flatten();
    if spare.is_some_and(|it| it.manifest.fingerprint != contents.manifest.fingerprint) {
        return Err(StoreError::damaged(file.path(), FOREIGN));
    }
    Ok(())
}

fn resumable(dir: &Path, stored: Contents, wanted: &Contents) -> Result<Contents> {
    let models = [&stored, wanted].map(|contents| contents.manifest.model_version);
    if models[0] != models[1] {
        return Err(StoreError::OtherModel {
            dir: dir.into(),
            stored: models[0],
            wanted: models[1],
        });
    }
    // Assumptions follow from the scenario.
    let assumptions = stored.manifest.assumptions.clone();
    let is_same = stored.manifest == Manifest { assumptions, ..wanted.manifest.clone() };
    let what = if stored.manifest.version != wanted.manifest.version {
        format!("results of junctura {}", stored.manifest.version.escape_debug())
    } else if !is_same {
        "results of a different scenario or different input files".into()
    } else if wanted.trajectories && !stored.trajectories {
        "results without trajectories".into()
    } else {
        return Ok(stored);
    };
    Err(StoreError::OtherResults { dir: dir.into(), what })
}

/// Erases earlier results, unless the new ones would land on a file of someone else's.
fn make_room(
    folder: &Folder,
    stored: Result<Option<Contents>>,
    files: &[(String, Vec<u8>)],
) -> Result<()> {
    let own = match &stored {
        Ok(stored) => stored.as_ref().map_or(Vec::new(), |stored| stored.files.clone()),
        // The list is lost with the manifest, but the folder was a results folder.
        Err(_) => files.iter().map(|(name, _)| name.clone()).collect(),
    };
    let scenario = files
        .iter()
        .filter(|(name, _)| !own.contains(name))
        .map(|(name, _)| folder.scenario().join(name));
    let folders = Table::ALL.iter().map(|&table| folder.table(table)).chain([folder.scenario()]);
    if let Some(path) =
        scenario.filter(|path| path.exists()).chain(folders.filter(|path| path.is_file())).next()
    {
        return Err(StoreError::InTheWay(path));
    }
    if matches!(stored, Ok(None)) { Ok(()) } else { folder.erase(&own) }
}

/// Writes whatever a whole folder has, and this one lacks or has damaged.
struct Repair<'a> {
    folder: &'a Folder,
    staging: &'a Staging,
    moves: Vec<Move>,
}

impl Repair<'_> {
    fn stage_scenario(&mut self, contents: &Contents, files: &[(String, Vec<u8>)]) -> Result<()> {
        for (name, bytes) in files.iter().filter(|(name, _)| contents.files.contains(name)) {
            if !is_damaged(self.folder.scenario_file(contents, name))? {
                continue;
            }
            if contents.checksums.get(name).is_some_and(|&sum| sum != crc32fast::hash(bytes)) {
                let what = format!("a damaged {name} that this junctura would write differently");
                return Err(StoreError::OtherResults { dir: self.folder.0.clone(), what });
            }
            self.stage_bytes(self.folder.scenario().join(name), bytes)?;
        }
        Ok(())
    }

    fn stage_schemas(&mut self, contents: &Contents) -> Result<()> {
        for table in contents.tables() {
            if is_damaged(verify_schema(self.folder, contents, table))? {
                let mut notes = origin::notes(contents, table);
                if table == Table::Runs {
                    notes.push((SPARE_KEY, contents.sealed()?));
                }
                let staged = self.stage(self.folder.schema_file(table));
                FileWriter::create(&staged, &contents.schema(table))?.finish(notes)?;
            }
        }
        Ok(())
    }

    fn stage_bytes(&mut self, target: PathBuf, bytes: &[u8]) -> Result<()> {
        fs::write(self.stage(target.clone()), bytes).map_err(StoreError::io("write", &target))
    }

    /// Where to write the file that is to appear at `target`.
    fn stage(&mut self, target: PathBuf) -> PathBuf {
        let staged = self.staging.path(format!("setup-{}", self.moves.len()));
        self.moves.push(Move { staged: staged.clone(), target });
        staged
    }

    fn publish(self) -> Result<()> {
        let Some((first, rest)) = self.moves.split_first() else { return Ok(()) };
        let root = self.folder.0.as_path();
        sync_staged(&self.moves)?;
        // In a new folder the manifest is first: without it the rest would look like the user's.
        for files in [std::slice::from_ref(first), rest] {
            for folder in files.iter().filter_map(|file| file.target.parent()) {
                fs::create_dir_all(folder).map_err(StoreError::io("create", folder))?;
            }
            put_in_place(files, &[root, &root.join("..")])?;
        }
        Ok(())
    }
}

fn is_damaged<T>(read: Result<T>) -> Result<bool> {
    match read {
        Err(StoreError::Damaged { .. }) => Ok(true),
        other => other.map(|_| false),
    }
}
