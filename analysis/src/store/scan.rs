//! Reads a table a row group at a time.

use std::ops::Range;
use std::path::PathBuf;

use crate::error::{Result, StoreError};
use crate::parquet::{Column, FileReader, Kind, Schema};

/// A cursor over a table's rows, in the order they were written.
pub(crate) struct Scan {
    files: std::vec::IntoIter<PathBuf>,
    /// The columns asked for, then `run`.
    schema: Schema,
    run: Option<u64>,
    file: Option<FileReader>,
    groups: Range<usize>,
    columns: Vec<Column>,
    rows: Range<usize>,
}

impl Scan {
    pub(super) fn new(files: Vec<PathBuf>, mut schema: Schema, run: Option<u64>) -> Self {
        schema.push(("run".into(), Kind::Int));
        Scan {
            files: files.into_iter(),
            schema,
            run,
            file: None,
            groups: 0..0,
            columns: Vec::new(),
            rows: 0..0,
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.schema[..self.schema.len() - 1].iter().map(|(name, _)| name.as_str())
    }

    /// The next row, as its group's columns and its place in them.
    #[inline]
    pub fn next(&mut self) -> Result<Option<(&[Column], usize)>> {
        while self.rows.is_empty() {
            if !self.next_group()? {
                return Ok(None);
            }
        }
        Ok(self.rows.next().map(|row| (&self.columns[..], row)))
    }

    /// The next row, if its first column holds `run`.
    pub fn next_of(&mut self, run: u64) -> Result<Option<(&[Column], usize)>> {
        let Some((columns, row)) = self.next()? else { return Ok(None) };
        if columns[0].count(row) != Some(run) {
            self.rows.start = row;
            return Ok(None);
        }
        Ok(Some((&self.columns, row)))
    }

    /// Blames the file being read.
    pub fn damaged(&self, cause: &str) -> StoreError {
        StoreError::damaged(self.file.as_ref().map_or("".as_ref(), FileReader::path), cause)
    }

    fn next_group(&mut self) -> Result<bool> {
        let (Some(file), Some(group)) = (&mut self.file, self.groups.next()) else {
            let Some(path) = self.files.next() else { return Ok(false) };
            self.groups = 0..self.file.insert(FileReader::open(&path, &self.schema)?).groups();
            return Ok(true);
        };
        let asked = self.schema.len() - 1;
        let runs = file.column(group, asked)?;
        // One run's rows are together.
        let wanted = |row: &usize| self.run.is_none_or(|run| runs.count(*row) == Some(run));
        if let (Some(first), Some(last)) =
            ((0..runs.len()).find(wanted), (0..runs.len()).rfind(wanted))
        {
            self.columns =
                (0..asked).map(|column| file.column(group, column)).collect::<Result<_>>()?;
            self.rows = first..last + 1;
        }
        Ok(true)
    }
}
