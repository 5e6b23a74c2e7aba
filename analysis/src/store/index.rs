//! Which runs are finished, and which files hold them.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use super::folder::{Folder, Part, remove};
use crate::Table;
use crate::error::{Result, StoreError};
use crate::parquet::FileReader;

/// The key under which a runs file's footer says how many files of each table its batch has.
pub(super) const PARTS_KEY: &str = "junctura.parts";

pub(super) type PartCounts = BTreeMap<String, usize>;

#[derive(Default)]
pub(super) struct Index {
    batches: BTreeMap<u64, PartCounts>,
    batch_of: HashMap<u64, u64>,
}

impl Index {
    pub fn contains(&self, run: u64) -> bool {
        self.batch_of.contains_key(&run)
    }

    pub fn runs(&self) -> Vec<u64> {
        let mut runs: Vec<_> = self.batch_of.keys().copied().collect();
        runs.sort_unstable();
        runs
    }

    pub fn insert(&mut self, batch: u64, runs: &[u64], parts: PartCounts) {
        self.batches.insert(batch, parts);
        self.batch_of.extend(runs.iter().map(|&run| (run, batch)));
    }

    /// The committed files of `table`: all of them, or those of the batch that holds `run`.
    pub fn files(&self, folder: &Folder, table: Table, run: Option<u64>) -> Vec<PathBuf> {
        let wanted = |batch: &u64| run.is_none_or(|run| self.batch_of.get(&run) == Some(batch));
        let batches = self.batches.iter().filter(|(batch, _)| wanted(batch));
        batches.flat_map(|(&batch, parts)| files(folder, table, batch, parts)).collect()
    }

    /// Takes in the batches that have been committed since the last look.
    pub fn refresh(&mut self, folder: &Folder, total_runs: u64) -> Result<()> {
        for Part { batch, .. } in folder.parts(Table::Runs)? {
            if !self.batches.contains_key(&batch) {
                let (runs, parts) = self.read_batch(folder, batch, total_runs)?;
                self.insert(batch, &runs, parts);
            }
        }
        Ok(())
    }

    /// Indexes the sound batches and deletes every other batch file, so that its runs are done
    /// again. The caller holds the lock.
    pub fn recover(folder: &Folder, total_runs: u64) -> Result<Index> {
        let mut index = Index::default();
        for Part { batch, .. } in folder.parts(Table::Runs)? {
            let sound = index.read_batch(folder, batch, total_runs).and_then(|(runs, parts)| {
                for path in Table::ALL.iter().flat_map(|&table| files(folder, table, batch, &parts))
                {
                    FileReader::verified(&path)?;
                }
                Ok((runs, parts))
            });
            match sound {
                Ok((runs, parts)) => index.insert(batch, &runs, parts),
                Err(StoreError::Damaged { .. }) => {}
                Err(error) => return Err(error),
            }
        }
        index.remove_uncommitted(folder)?;
        Ok(index)
    }

    /// Deletes the batch files that are not in the index. The caller holds the lock, under which
    /// no live batch is half committed.
    pub fn remove_uncommitted(&self, folder: &Folder) -> Result<()> {
        for &table in Table::ALL {
            for part in folder.parts(table)? {
                if part.index
                    >= self.batches.get(&part.batch).map_or(0, |parts| count(parts, table))
                {
                    remove(&folder.part(table, part))?;
                }
            }
        }
        Ok(())
    }

    fn read_batch(
        &self,
        folder: &Folder,
        batch: u64,
        total_runs: u64,
    ) -> Result<(Vec<u64>, PartCounts)> {
        const MOST_PARTS: usize = 1 << 20;
        let path = folder.part(Table::Runs, Part { batch, index: 0 });
        let mut file = FileReader::verified(&path)?;
        let parts =
            file.note(PARTS_KEY).and_then(|note| serde_json::from_str::<PartCounts>(note).ok());
        let parts = parts.filter(|parts| parts.values().all(|&count| count < MOST_PARTS));
        let parts = parts
            .ok_or_else(|| StoreError::damaged(&path, "it does not list its batch's files"))?;
        let mut runs = Vec::new();
        for group in 0..file.groups() {
            let column = file.column(group, 0)?;
            runs.extend((0..column.len()).map(|row| column.count(row).unwrap_or(u64::MAX)));
        }
        runs.sort_unstable();
        let distinct =
            runs.is_sorted_by(|a, b| a < b) && !runs.iter().any(|&run| self.contains(run));
        if !distinct
            || runs.first() != Some(&batch)
            || runs.last().is_some_and(|&last| last >= total_runs)
        {
            return Err(StoreError::damaged(&path, "its run numbers are wrong"));
        }
        Ok((runs, parts))
    }
}

fn count(parts: &PartCounts, table: Table) -> usize {
    if table == Table::Runs { 1 } else { parts.get(table.name()).copied().unwrap_or(0) }
}

fn files(
    folder: &Folder,
    table: Table,
    batch: u64,
    parts: &PartCounts,
) -> impl Iterator<Item = PathBuf> {
    (0..count(parts, table)).map(move |index| folder.part(table, Part { batch, index }))
}
