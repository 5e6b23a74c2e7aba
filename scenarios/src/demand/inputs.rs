//! The files that a scenario names, each read once.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use junctura_input::{ArrivalRow, Column, CountRow, InputError, Sheet, Table, excerpt};

use super::Arrivals;
use super::routed::TripRow;
use crate::ScenarioError;
use crate::error::Fault;
use crate::network::Road;

/// The rows of a file.
pub(crate) struct Rows<T> {
    pub path: PathBuf,
    pub rows: Vec<T>,
    /// Names the columns that were not read, if there are any.
    pub warning: Option<String>,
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

/// The last of something that is slow to build, with all that it was built from as text. Most
/// sweeps leave it the same from one point to the next.
pub(crate) struct Last<T>(Mutex<Option<(String, Arc<T>)>>);

impl<T> Default for Last<T> {
    fn default() -> Self {
        Last(Mutex::new(None))
    }
}

impl<T> Last<T> {
    pub fn get(
        &self,
        key: String,
        build: impl FnOnce() -> Result<T, Fault>,
    ) -> Result<Arc<T>, Fault> {
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match &*last {
            Some((known, built)) if *known == key => Ok(built.clone()),
            _ => Ok(last.insert((key, Arc::new(build()?))).1.clone()),
        }
    }
}

#[derive(Default)]
pub(crate) struct Inputs {
    folder: PathBuf,
    arrivals: Cache<ArrivalRow>,
    counts: Cache<CountRow>,
    trips: Cache<TripRow>,
    pub road: Last<Road>,
    pub network_demand: Last<Arrivals>,
}

impl Inputs {
    pub fn new(folder: &Path) -> Self {
        Inputs { folder: folder.to_owned(), ..Inputs::default() }
    }

    /// A scenario written on Windows may have backslashes.
    pub fn locate(&self, name: &str) -> PathBuf {
        let path = self.folder.join(name);
        if path.exists() { path } else { self.folder.join(name.replace('\\', "/")) }
    }

    /// The path of a file that `key` names.
    pub fn existing(&self, key: &str, name: &str) -> Result<PathBuf, Fault> {
        let path = self.locate(name);
        if matches!(path.try_exists(), Ok(false)) {
            let cause =
                format!("there is no file {}; paths are relative to the scenario", path.display());
            return Err(Fault::new(key, cause));
        }
        Ok(path)
    }

    pub fn trips(&self, name: &str) -> Result<Arc<Rows<TripRow>>, Fault> {
        self.read(&self.trips, name, &TripRow::COLUMNS, TripRow::all_in)
    }

    pub fn arrivals(&self, name: &str) -> Result<Arc<Rows<ArrivalRow>>, Fault> {
        self.read(&self.arrivals, name, &ArrivalRow::COLUMNS, ArrivalRow::all_in)
    }

    pub fn counts(&self, name: &str) -> Result<Arc<Rows<CountRow>>, Fault> {
        self.read(&self.counts, name, &CountRow::COLUMNS, CountRow::all_in)
    }

    fn read<T>(
        &self,
        cache: &Cache<T>,
        name: &str,
        columns: &[Column],
        read: fn(&Sheet) -> Result<Vec<T>, InputError>,
    ) -> Result<Arc<Rows<T>>, Fault> {
        let mut cache = cache.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(rows) = cache.get(name) {
            return Ok(rows.clone());
        }
        let path = self.existing("demand.path", name)?;
        let load = || {
            const LISTED: usize = 20;
            let sheet = Sheet::read(&path)?;
            let unread: Vec<String> =
                Table::open(&sheet, columns)?.other_headings().take(LISTED).map(excerpt).collect();
            let warning = (!unread.is_empty()).then(|| {
                format!("{}: these columns are not read: {}", path.display(), unread.join(", "))
            });
            Ok(Rows { rows: read(&sheet)?, path: path.clone(), warning })
        };
        let rows = Arc::new(load().map_err(|error: InputError| Fault::Elsewhere(error.into()))?);
        cache.insert(name.to_owned(), rows.clone());
        Ok(rows)
    }
}
