//! A results folder.
//!
//! Runs are written in batches. A batch's files are made in a staging folder and renamed into
//! place under the folder's lock, its `runs` file last. That file is the commit: a batch without
//! it is ignored by readers and deleted by the next writer.

mod folder;
mod index;
mod scan;
mod setup;
mod sink;
mod stream;
mod writer;

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::{Result, StoreError};
use crate::{Manifest, Table};
use folder::{Contents, Folder, Staging};
use index::Index;
pub(crate) use scan::Scan;
pub use setup::Options;
pub use sink::RunSink;
pub use writer::Writer;

/// A results folder, open for reading and, if it came from [`Store::create`], for writing.
pub struct Store {
    shared: Arc<Shared>,
}

struct Shared {
    folder: Folder,
    contents: Contents,
    index: Mutex<Index>,
    staging: Option<Staging>,
    staged_files: AtomicU64,
}

impl Shared {
    fn index(&self) -> MutexGuard<'_, Index> {
        self.index.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Store {
    /// Opens existing results for reading.
    ///
    /// # Errors
    /// If there are none, or they are damaged or of a later format.
    pub fn open(dir: &Path) -> Result<Store> {
        let folder = Folder(dir.into());
        let contents = folder.contents()?.ok_or_else(|| StoreError::NoResults(dir.into()))?;
        let mut index = Index::default();
        index.refresh(&folder, contents.total_runs)?;
        Ok(Store::new(folder, contents, index, None))
    }

    fn new(folder: Folder, contents: Contents, index: Index, staging: Option<Staging>) -> Store {
        let (index, staged_files) = (Mutex::new(index), AtomicU64::new(0));
        Store { shared: Arc::new(Shared { folder, contents, index, staging, staged_files }) }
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
        let mut schema = table.schema(self.manifest());
        if !columns.is_empty() {
            schema = columns
                .iter()
                .filter_map(|name| schema.iter().find(|(own, _)| own == name).cloned())
                .collect();
        }
        Ok(Scan::new(self.shared.index().files(&self.shared.folder, table, run), schema, run))
    }
}
