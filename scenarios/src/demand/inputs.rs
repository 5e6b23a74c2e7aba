//! The files that a scenario names, each read once.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use junctura_input::{ArrivalRow, CountRow, InputError};

use crate::ScenarioError;
use crate::error::Fault;

/// The rows of a file.
pub(crate) struct Rows<T> {
    pub path: PathBuf,
    pub rows: Vec<T>,
}

impl<T> Rows<T> {
    pub fn fault(&self, line: usize, cause: String) -> Fault {
        Fault::Elsewhere(ScenarioError::Invalid {
            place: format!("{}, line {line}", self.path.display()),
            cause,
            excerpt: None,
        })
    }
}

type Cache<T> = Mutex<BTreeMap<String, Arc<Rows<T>>>>;

pub(crate) struct Inputs {
    folder: PathBuf,
    arrivals: Cache<ArrivalRow>,
    counts: Cache<CountRow>,
}

impl Inputs {
    pub fn new(folder: &Path) -> Self {
        Inputs { folder: folder.to_owned(), arrivals: Mutex::default(), counts: Mutex::default() }
    }

    /// A scenario written on Windows may have backslashes.
    pub fn locate(&self, name: &str) -> PathBuf {
        let path = self.folder.join(name);
        if path.exists() { path } else { self.folder.join(name.replace('\\', "/")) }
    }

    pub fn arrivals(&self, name: &str) -> Result<Arc<Rows<ArrivalRow>>, Fault> {
        self.read(&self.arrivals, name, junctura_input::read_arrivals)
    }

    pub fn counts(&self, name: &str) -> Result<Arc<Rows<CountRow>>, Fault> {
        self.read(&self.counts, name, junctura_input::read_counts)
    }

    fn read<T>(
        &self,
        cache: &Cache<T>,
        name: &str,
        read: fn(&Path) -> Result<Vec<T>, InputError>,
    ) -> Result<Arc<Rows<T>>, Fault> {
        let mut cache = cache.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(rows) = cache.get(name) {
            return Ok(rows.clone());
        }
        let path = self.locate(name);
        if matches!(path.try_exists(), Ok(false)) {
            return Err(Fault::new(
                "demand.path",
                format!("there is no file {}; paths are relative to the scenario", path.display()),
            ));
        }
        let rows = Arc::new(Rows { rows: read(&path).map_err(|error| Fault::Elsewhere(error.into()))?, path });
        cache.insert(name.to_owned(), rows.clone());
        Ok(rows)
    }
}
