//! The files of one batch, as the footer of its `runs` file lists them.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde_json::json;

use super::contents::Contents;
use super::folder::{Folder, Part};
use super::origin::open_own;
use super::unmarked;
use crate::Table;
use crate::error::{Result, StoreError};
use crate::parquet::{FileReader, Note};

const PARTS_KEY: &str = "junctura.parts";
const CHECKSUMS_KEY: &str = "junctura.checksums";
const MOST_PARTS: usize = 1 << 20;

pub(super) struct Batch {
    /// Its lowest run.
    pub number: u64,
    /// How many files each table has.
    counts: BTreeMap<String, usize>,
    /// That of each file's rows. Two folders of one experiment may divide its runs otherwise, and
    /// this keeps a file of one from standing in for its namesake. Formats 1 and 2 have none.
    checksums: BTreeMap<String, Vec<u32>>,
}

impl Batch {
    pub fn new(number: u64) -> Self {
        Batch { number, counts: BTreeMap::new(), checksums: BTreeMap::new() }
    }

    /// Lists a table's files.
    pub fn add(&mut self, table: Table, checksums: &[u32]) {
        self.counts.insert(table.name().into(), checksums.len());
        self.checksums.insert(table.name().into(), checksums.to_vec());
    }

    /// For the footer of its `runs` file.
    pub fn notes(&self) -> Vec<Note> {
        vec![
            (PARTS_KEY, json!(self.counts).to_string()),
            (CHECKSUMS_KEY, json!(self.checksums).to_string()),
        ]
    }

    pub fn listed_in(runs_file: &FileReader, number: u64) -> Result<Self> {
        fn parsed<T: DeserializeOwned>(file: &FileReader, key: &str) -> Option<T> {
            serde_json::from_str(file.note(key)?).ok()
        }
        let checksums = parsed(runs_file, CHECKSUMS_KEY).unwrap_or_default();
        parsed(runs_file, PARTS_KEY)
            .map(|counts| Batch { number, counts, checksums })
            .filter(|batch| batch.counts.values().all(|&count| count < MOST_PARTS))
            .ok_or_else(|| {
                StoreError::damaged(runs_file.path(), "it does not list its batch's files")
            })
    }

    pub fn count(&self, table: Table) -> usize {
        if table == Table::Runs { 1 } else { self.counts.get(table.name()).copied().unwrap_or(0) }
    }

    pub fn parts(&self, table: Table) -> impl Iterator<Item = Part> {
        (0..self.count(table)).map(|index| Part { batch: self.number, index })
    }

    /// Checks that each of its files is whole, and is the one that was written there.
    pub fn verify(&self, folder: &Folder, contents: &Contents) -> Result<()> {
        let runs_file = folder.part(Table::Runs, Part { batch: self.number, index: 0 });
        let arrivals = contents.id.is_none().then(|| unmarked::arrivals(contents, &runs_file));
        let arrivals = arrivals.transpose()?;
        let of_table = |table| self.parts(table).map(move |part| (table, part));
        let parts: Vec<_> = contents.tables().flat_map(of_table).collect();
        for &(table, part) in &parts {
            let path = folder.part(table, part);
            let found = open_own(contents, table, &path)?.verify()?;
            let listed = self.checksums.get(table.name()).and_then(|all| all.get(part.index));
            if listed.is_some_and(|&listed| Some(listed) != found) {
                return Err(StoreError::damaged(&path, "it belongs to another batch of runs"));
            }
        }
        arrivals.map_or(Ok(()), |runs| unmarked::check_rows(folder, &parts, &runs))
    }
}
