//! Which runs are finished, and which files hold them.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use super::batch::Batch;
use super::contents::Contents;
use super::folder::{Folder, Part, remove};
use super::origin::{FOREIGN, is_foreign, open_own};
use crate::Table;
use crate::error::{Result, StoreError};

#[derive(Default)]
pub(super) struct Index {
    batches: BTreeMap<u64, Batch>,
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

    pub fn insert(&mut self, batch: Batch, runs: &[u64]) {
        self.batch_of.extend(runs.iter().map(|&run| (run, batch.number)));
        self.batches.insert(batch.number, batch);
    }

    /// The committed files of `table`: all of them, or those of the batch that holds `run`.
    pub fn files(&self, folder: &Folder, table: Table, run: Option<u64>) -> Vec<PathBuf> {
        let wanted =
            |it: &&Batch| run.is_none_or(|run| self.batch_of.get(&run) == Some(&it.number));
        let parts = self.batches.values().filter(wanted).flat_map(|batch| batch.parts(table));
        parts.map(|part| folder.part(table, part)).collect()
    }

    /// Takes in the batches that have been committed since the last look.
    pub fn refresh(&mut self, folder: &Folder, contents: &Contents) -> Result<()> {
        for Part { batch, .. } in folder.parts(Table::Runs)? {
            if !self.batches.contains_key(&batch) {
                let (batch, runs) = self.read_batch(folder, contents, batch)?;
                self.insert(batch, &runs);
            }
        }
        Ok(())
    }

    /// Checks every batch, and that no file of another folder lies beside them, where other
    /// programs would read it.
    pub fn verify(&self, folder: &Folder, contents: &Contents) -> Result<()> {
        self.batches.values().try_for_each(|batch| batch.verify(folder, contents))?;
        let mut others =
            self.uncommitted(folder)?.into_iter().map(|(table, it)| folder.part(table, it));
        let foreign = others.find(|path| is_foreign(contents, path));
        foreign.map_or(Ok(()), |path| Err(StoreError::damaged(&path, FOREIGN)))
    }

    /// Indexes the sound batches and removes every other batch file, so that its runs are done
    /// again. The caller holds the lock.
    pub fn recover(folder: &Folder, contents: &Contents) -> Result<Index> {
        let mut index = Index::default();
        for Part { batch, .. } in folder.parts(Table::Runs)? {
            let read = index.read_batch(folder, contents, batch);
            match read.and_then(|read| read.0.verify(folder, contents).map(|()| read)) {
                Ok((batch, runs)) => index.insert(batch, &runs),
                Err(StoreError::Damaged { .. }) => {}
                Err(error) => return Err(error),
            }
        }
        index.remove_uncommitted(folder, contents)?;
        Ok(index)
    }

    /// Deletes the batch files that are not in the index, but only sets aside those of another
    /// folder, which may be the only copies. The caller holds the lock, under which no live batch is
    /// half committed.
    pub fn remove_uncommitted(&self, folder: &Folder, contents: &Contents) -> Result<()> {
        for (table, part) in self.uncommitted(folder)? {
            let path = folder.part(table, part);
            if is_foreign(contents, &path) {
                folder.set_aside(table, part)?
            } else {
                remove(&path)?
            }
        }
        Ok(())
    }

    fn uncommitted(&self, folder: &Folder) -> Result<Vec<(Table, Part)>> {
        let mut found = Vec::new();
        for &table in Table::ALL {
            let count = |batch| self.batches.get(&batch).map_or(0, |batch| batch.count(table));
            let parts = folder.parts(table)?.into_iter();
            found.extend(parts.filter(|it| it.index >= count(it.batch)).map(|it| (table, it)));
        }
        Ok(found)
    }

    fn read_batch(
        &self,
        folder: &Folder,
        contents: &Contents,
        number: u64,
    ) -> Result<(Batch, Vec<u64>)> {
        let path = folder.part(Table::Runs, Part { batch: number, index: 0 });
        let mut file = open_own(contents, Table::Runs, &path)?;
        file.verify()?;
        let batch = Batch::listed_in(&file, number)?;
        let mut runs = Vec::new();
        for group in 0..file.groups() {
            let column = file.column(group, 0)?;
            runs.extend((0..column.len()).map(|row| column.count(row).unwrap_or(u64::MAX)));
        }
        runs.sort_unstable();
        let distinct =
            runs.is_sorted_by(|a, b| a < b) && !runs.iter().any(|&run| self.contains(run));
        if !distinct
            || runs.first() != Some(&number)
            || runs.last().is_some_and(|&last| last >= contents.total_runs)
        {
            return Err(StoreError::damaged(&path, "its run numbers are wrong"));
        }
        Ok((batch, runs))
    }
}
