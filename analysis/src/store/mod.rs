//! A results folder.
//!
//! Runs are written in batches. A batch's files are made in a staging folder, synced, and
//! renamed into place under the folder's lock, its `runs` file last. That file is the commit: a
//! batch without it is ignored by readers and deleted by the next writer.

mod batch;
mod contents;
mod durable;
mod folder;
mod index;
mod origin;
mod roundabouts;
mod scan;
mod setup;
mod shared;
mod sink;
mod stream;
mod unmarked;
mod writer;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, OnceLock};

use junctura_engine::Model;
use tempfile::TempDir;

use crate::error::{Result, StoreError};
use crate::version::FIRST_FORMAT;
use crate::{Departure, Manifest, Table};
use contents::Contents;
use folder::{Folder, Staging};
use index::Index;
pub(crate) use scan::Scan;
pub use setup::Options;
use shared::Shared;
pub use sink::RunSink;
pub use writer::Writer;

/// A results folder, open for reading and, if it came from [`Store::create`], for writing.
pub struct Store {
    shared: Arc<Shared>,
    /// What [`Store::recall_assumptions`] was told.
    recalled: OnceLock<BTreeMap<String, Vec<usize>>>,
    rerun: Option<Rerun>,
}

/// What a store has if it came from [`Store::rerun`].
struct Rerun {
    departures: Vec<Departure>,
    _dir: TempDir,
}

impl Store {
    /// Opens existing results for reading, and checks that every file is whole and in its place.
    ///
    /// # Errors
    /// If there are none, or they are damaged or of a later format.
    pub fn open(dir: &Path) -> Result<Store> {
        let folder = Folder(dir.into());
        let contents = folder.contents()?.ok_or_else(|| StoreError::NoResults(dir.into()))?;
        let mut index = Index::default();
        index.refresh(&folder, &contents)?;
        let store = Store::new(folder, contents, index, None);
        store.verify()?;
        Ok(store)
    }

    /// The experiment that a folder holds, without reading its tables.
    ///
    /// # Errors
    /// If there are no results, or their manifest is damaged or of a later format.
    pub fn manifest_in(dir: &Path) -> Result<Manifest> {
        let contents = Folder(dir.into()).contents()?;
        contents.map(|contents| contents.manifest).ok_or_else(|| StoreError::NoResults(dir.into()))
    }

    /// Takes in the runs that other processes have finished since the folder was opened.
    ///
    /// # Errors
    /// If their rows of `runs` are damaged.
    pub fn refresh(&self) -> Result<()> {
        self.shared.index().refresh(&self.shared.folder, &self.shared.contents)
    }

    /// Gives the summary of a folder in format 1, which does not store [`Manifest::assumptions`],
    /// those that `work_out` finds. For any other folder it is not called.
    pub fn recall_assumptions(&self, work_out: impl FnOnce() -> BTreeMap<String, Vec<usize>>) {
        if self.is_first_format() {
            self.recalled.get_or_init(work_out);
        }
    }

    pub(crate) fn assumptions(&self) -> &BTreeMap<String, Vec<usize>> {
        self.recalled.get().unwrap_or(&self.manifest().assumptions)
    }

    /// Whether the folder is in format 1, which lacks the later tables and columns.
    pub fn is_first_format(&self) -> bool {
        self.shared.contents.format == FIRST_FORMAT
    }

    pub(crate) fn format(&self) -> u64 {
        self.shared.contents.format
    }

    /// One of the files given to [`Store::create`]; `None` if it was given no such file.
    pub(crate) fn scenario_file(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let Shared { folder, contents, .. } = &*self.shared;
        let is_stored = contents.files.iter().any(|file| file == name);
        is_stored.then(|| folder.scenario_file(contents, name)).transpose()
    }

    fn verify(&self) -> Result<()> {
        let Shared { folder, contents, .. } = &*self.shared;
        // Format 1 has no checksums for these, and opens without them.
        if !self.is_first_format() {
            for name in &contents.files {
                folder.scenario_file(contents, name)?;
            }
            contents
                .tables()
                .try_for_each(|table| setup::verify_schema(folder, contents, table))?;
        }
        self.shared.index().verify(folder, contents)
    }

    fn new(folder: Folder, contents: Contents, index: Index, staging: Option<Staging>) -> Store {
        let (index, staged_files) = (Mutex::new(index), AtomicU64::new(0));
        let shared = Arc::new(Shared { folder, contents, index, staging, staged_files });
        Store { shared, recalled: OnceLock::new(), rerun: None }
    }

    /// Makes it stand in for stored runs, and delete its folder when it is dropped.
    pub(crate) fn into_rerun(self, dir: TempDir, departures: Vec<Departure>) -> Store {
        Store { rerun: Some(Rerun { departures, _dir: dir }), ..self }
    }

    pub(crate) fn is_rerun(&self) -> bool {
        self.rerun.is_some()
    }

    /// If it came from [`Store::rerun`], those of its runs that are not as they were stored.
    pub fn departures(&self) -> &[Departure] {
        self.rerun.as_ref().map_or(&[], |rerun| &rerun.departures)
    }

    pub(crate) fn departure_of(&self, run: u64) -> Option<&Departure> {
        self.departures().iter().find(|departure| departure.run == run)
    }

    /// The folder.
    pub fn dir(&self) -> &Path {
        &self.shared.folder.0
    }

    /// The folder that holds the files given to [`Store::create`].
    pub fn scenario_dir(&self) -> PathBuf {
        self.shared.folder.scenario()
    }

    /// The experiment.
    pub fn manifest(&self) -> &Manifest {
        &self.shared.contents.manifest
    }

    /// Whether every run's segments are stored.
    pub fn has_trajectories(&self) -> bool {
        self.shared.contents.trajectories
    }

    /// The runs that were finished when the folder was opened or last committed to, in order.
    pub fn finished(&self) -> Vec<u64> {
        self.shared.index().runs()
    }

    /// A writer for one thread's runs.
    pub fn writer(&self) -> Writer {
        Writer::new(Arc::clone(&self.shared))
    }

    pub(crate) fn require(&self, run: u64) -> Result<()> {
        if self.shared.index().contains(run) {
            return Ok(());
        }
        let total = self.manifest().total_runs();
        let why = if run < total {
            "it has not finished".into()
        } else {
            format!("runs are 0 to {}", total - 1)
        };
        Err(StoreError::Request(format!("{} has no run {run}: {why}", self.dir().display())))
    }

    /// Reads some columns of a table, or all if none is named, for one run or for every run.
    pub(crate) fn scan(&self, table: Table, columns: &[&str], run: Option<u64>) -> Result<Scan> {
        run.map_or(Ok(()), |run| self.require(run))?;
        let mut schema = self.shared.contents.schema(table);
        if !columns.is_empty() {
            schema = columns
                .iter()
                .filter_map(|name| schema.iter().find(|(own, _)| own == name).cloned())
                .collect();
        }
        Ok(Scan::new(self.shared.index().files(&self.shared.folder, table, run), schema, run))
    }
}

impl Writer {
    /// Starts a run. Dropping the sink unfinished abandons that run and keeps the earlier ones.
    pub fn begin<'a>(&'a mut self, run: u64, model: &'a Model) -> RunSink<'a> {
        self.begin_run(run);
        RunSink::new(self, run, model)
    }
}
