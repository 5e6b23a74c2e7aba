//! Creates a results folder, or readies an existing one to be completed.

use std::fs;
use std::path::Path;

use super::Store;
use super::folder::{Contents, Folder, SCHEMA_FILE, Staging, stays_inside};
use super::index::Index;
use crate::error::{Result, StoreError};
use crate::manifest::FORMAT;
use crate::parquet::FileWriter;
use crate::{Manifest, Table};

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
        if let Some(fault) = manifest.fault().or(outside) {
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
        let mut contents = Contents {
            format: FORMAT,
            total_runs: manifest.total_runs(),
            trajectories: options.trajectories,
            files: files.iter().map(|(name, _)| name.clone()).collect(),
            manifest: manifest.clone(),
        };

        let _lock = folder.lock()?;
        let busy = folder.sweep_staging()?;
        let staging = folder.staging()?;
        match folder.contents() {
            Ok(Some(stored)) if !options.overwrite => contents = resumable(dir, stored, &contents)?,
            Err(error) if !options.overwrite || error.is_system() => return Err(error),
            _ if busy => return Err(StoreError::Busy(dir.into())),
            stored => {
                make_room(&folder, stored, files)?;
                let json = serde_json::to_vec(&contents)
                    .map_err(|error| StoreError::Request(error.to_string()))?;
                publish_bytes(&staging, &folder.manifest(), &json)?;
            }
        }
        complete(&folder, &staging, &contents, files)?;
        let index = Index::recover(&folder, contents.total_runs)?;
        Ok(Store::new(folder, contents, index, Some(staging)))
    }
}

fn resumable(dir: &Path, stored: Contents, wanted: &Contents) -> Result<Contents> {
    let what = if stored.manifest.version != wanted.manifest.version {
        format!("results of junctura {}", stored.manifest.version.escape_debug())
    } else if stored.manifest != wanted.manifest {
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

/// Writes whatever a whole folder has and this one lacks.
fn complete(
    folder: &Folder,
    staging: &Staging,
    contents: &Contents,
    files: &[(String, Vec<u8>)],
) -> Result<()> {
    for (name, bytes) in files {
        let path = folder.scenario().join(name);
        if !path.exists() {
            publish_bytes(staging, &path, bytes)?;
        }
    }
    for &table in
        Table::ALL.iter().filter(|&&table| table != Table::Segments || contents.trajectories)
    {
        let path = folder.table(table).join(SCHEMA_FILE);
        if !path.exists() {
            staging.publish(&path, |staged| {
                FileWriter::create(staged, &table.schema(&contents.manifest))?.finish(None)
            })?;
        }
    }
    Ok(())
}

fn publish_bytes(staging: &Staging, path: &Path, bytes: &[u8]) -> Result<()> {
    staging.publish(path, |staged| fs::write(staged, bytes).map_err(StoreError::io("write", path)))
}
