//! The tables of demand that a scenario names, each read once.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use junctura_input::{ArrivalRow, Column, CountRow, InputError, Sheet, Table, excerpt};

use super::person_row::PersonRow;
use super::trip_row::TripRow;
use crate::ScenarioError;
use crate::error::Fault;
use crate::reading::Folder;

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

#[derive(Default)]
pub(crate) struct Tables {
    folder: Folder,
    arrivals: Cache<ArrivalRow>,
    counts: Cache<CountRow>,
    trips: Cache<TripRow>,
    people: Cache<PersonRow>,
}

impl Tables {
    pub fn new(folder: Folder) -> Self {
        Tables { folder, ..Tables::default() }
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

    /// `key` is the one that names the file.
    pub fn people(&self, key: &str, name: &str) -> Result<Arc<Rows<PersonRow>>, Fault> {
        self.folder.existing(key, name)?;
        self.read(&self.people, name, &PersonRow::COLUMNS, PersonRow::all_in)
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
        let path = self.folder.existing("demand.path", name)?;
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
