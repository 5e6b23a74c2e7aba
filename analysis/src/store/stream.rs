//! One table's rows on their way to the files of a batch.

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use super::folder::remove;
use super::origin;
use super::shared::Shared;
use crate::Table;
use crate::error::{Result, StoreError};
use crate::parquet::{FileReader, FileWriter, GROUP_ROWS, Note, Rows, Schema};
use crate::version::FIRST_FORMAT;

/// A file's footer is held in memory until it ends, so a long run goes on in a new file.
const GROUPS_PER_FILE: usize = 16;

pub(super) struct Stream {
    pub table: Table,
    pub rows: Rows,
    schema: Schema,
    open: Option<FileWriter>,
    /// The batch's files so far, the open one last.
    staged: Vec<PathBuf>,
    /// Those of the ones that are finished.
    checksums: Vec<u32>,
}

impl Stream {
    pub fn new(table: Table, shared: &Shared) -> Self {
        let schema = shared.contents.schema(table);
        let rows = Rows::new(&schema, shared.contents.format != FIRST_FORMAT);
        Stream { table, rows, schema, open: None, staged: Vec::new(), checksums: Vec::new() }
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.rows.len() >= GROUP_ROWS
    }

    /// Moves the buffered rows to a file.
    pub fn spill(&mut self, shared: &Shared) -> Result<()> {
        if self.rows.len() == 0 {
            return Ok(());
        }
        let written = self.file(shared).and_then(|file| file.write(&mut self.rows));
        self.rows.clear();
        let file = written?;
        if file.groups() == GROUPS_PER_FILE {
            return self.finish(shared, file, Vec::new());
        }
        self.open = Some(file);
        Ok(())
    }

    fn file(&mut self, shared: &Shared) -> Result<FileWriter> {
        if let Some(file) = self.open.take() {
            return Ok(file);
        }
        let staging = shared.staging.as_ref();
        let staging = staging.ok_or_else(|| {
            StoreError::Request("these results were opened only for reading".into())
        })?;
        let path = staging.path(shared.staged_files.fetch_add(1, Ordering::Relaxed));
        self.staged.push(path.clone());
        FileWriter::create(&path, &self.schema)
    }

    fn finish(&mut self, shared: &Shared, file: FileWriter, mut notes: Vec<Note>) -> Result<()> {
        notes.extend(origin::notes(&shared.contents, self.table));
        self.checksums.push(file.finish(notes)?);
        Ok(())
    }

    /// Completes the files, and gives their paths and checksums. `notes` go in the last one's footer.
    pub fn seal(&mut self, shared: &Shared, notes: Vec<Note>) -> Result<(&[PathBuf], &[u32])> {
        self.spill(shared)?;
        self.open.take().map_or(Ok(()), |file| self.finish(shared, file, notes))?;
        Ok((&self.staged, &self.checksums))
    }

    /// Drops the rows of all runs but the sorted `runs`, by writing the rest again. It is rare.
    pub fn retain(&mut self, shared: &Shared, runs: &[u64]) -> Result<()> {
        self.seal(shared, Vec::new())?;
        self.checksums.clear();
        for path in std::mem::take(&mut self.staged) {
            let mut file = FileReader::open(&path, &self.schema)?;
            for group in 0..file.groups() {
                let numbers = file.column(group, 0)?;
                let is_kept = |row: &usize| {
                    numbers.count(*row).is_some_and(|run| runs.binary_search(&run).is_ok())
                };
                let kept: Vec<usize> = (0..numbers.len()).filter(is_kept).collect();
                let columns = if kept.is_empty() { Vec::new() } else { file.group(group)? };
                for index in kept {
                    let mut row = self.rows.row();
                    for column in &columns {
                        row.cell(column.cell(index));
                    }
                    if self.is_full() {
                        self.spill(shared)?;
                    }
                }
            }
            remove(&path)?;
        }
        Ok(())
    }

    /// Starts afresh, deleting any file that was not committed.
    pub fn reset(&mut self) {
        self.rows.clear();
        self.open = None;
        self.checksums.clear();
        // What cannot be deleted now goes with the staging folder.
        self.staged.drain(..).for_each(|path| drop(remove(&path)));
    }
}
