//! Gathers one thread's runs into batches, and commits them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::batch::Batch;
use super::durable::{Move, put_in_place, sync_staged};
use super::folder::{Part, remove};
use super::shared::Shared;
use super::stream::Stream;
use crate::Table;
use crate::error::{Result, StoreError};
use crate::parquet::{GROUP_ROWS, Row};

/// Writes runs one after another. Dropping it without [`Writer::close`] loses the last batch.
pub struct Writer {
    pub(super) shared: Arc<Shared>,
    /// In the order of [`Table::ALL`].
    streams: Vec<Stream>,
    /// The batch's finished runs.
    runs: Vec<u64>,
    /// Whether the streams hold rows of a run that is not among them.
    stray_rows: bool,
    /// The write error that has spoilt the batch.
    error: Option<StoreError>,
    created: Instant,
    batch_started: Instant,
}

impl Writer {
    pub(super) fn new(shared: Arc<Shared>) -> Self {
        let streams = Table::ALL.iter().map(|&table| Stream::new(table, &shared)).collect();
        let now = Instant::now();
        Writer {
            shared,
            streams,
            runs: Vec::new(),
            stray_rows: false,
            error: None,
            created: now,
            batch_started: now,
        }
    }

    pub(super) fn begin_run(&mut self, run: u64) {
        if self.stray_rows || self.runs.contains(&run) {
            self.error = self.commit().err();
        }
        self.stray_rows = true;
        self.forget_keys();
    }

    /// Commits the runs that are still waiting.
    ///
    /// # Errors
    /// If they cannot be written. Earlier batches are unharmed.
    pub fn close(mut self) -> Result<()> {
        self.commit()
    }

    #[inline(always)]
    pub(super) fn add_row(&mut self, table: Table, fill: impl FnOnce(&mut Row<'_>)) {
        let stream = &mut self.streams[table as usize];
        fill(&mut stream.rows.row());
        if stream.is_full() {
            self.spill(table);
        }
    }

    pub(super) fn forget_keys(&mut self) {
        self.streams.iter_mut().for_each(|stream| stream.rows.forget_keys());
    }

    #[cold]
    fn spill(&mut self, table: Table) {
        let stream = &mut self.streams[table as usize];
        match self.error {
            Some(_) => stream.rows.clear(),
            None => self.error = stream.spill(&self.shared).err(),
        }
    }

    pub(super) fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    pub(super) fn end_run(&mut self, run: u64) -> Result<()> {
        self.runs.push(run);
        self.stray_rows = false;
        // Batches lengthen with the job, so that a kill loses a small share of it and days of
        // work still make few files.
        let period =
            (self.created.elapsed() / 10).clamp(Duration::from_secs(1), Duration::from_secs(300));
        let due = self.batch_started.elapsed() >= period || self.runs.len() >= GROUP_ROWS;
        if due || self.has_failed() { self.commit() } else { Ok(()) }
    }

    fn commit(&mut self) -> Result<()> {
        let committed = self.error.take().map_or_else(|| self.publish(), Err);
        self.streams.iter_mut().for_each(Stream::reset);
        self.runs.clear();
        self.stray_rows = false;
        self.batch_started = Instant::now();
        committed
    }

    fn publish(&mut self) -> Result<()> {
        let shared = &*self.shared;
        self.runs.sort_unstable();
        while let Some(&first) = self.runs.first() {
            if self.stray_rows {
                self.streams.iter_mut().try_for_each(|stream| stream.retain(shared, &self.runs))?;
            }
            let (mut moves, mut batch) = (Vec::new(), Batch::new(first));
            // In reverse, so that the runs file is sealed, and then renamed, last.
            for stream in self.streams.iter_mut().rev() {
                let table = stream.table;
                let notes = if table == Table::Runs { batch.notes() } else { Vec::new() };
                let (staged, checksums) = stream.seal(shared, notes)?;
                batch.add(table, checksums);
                let target = |index| shared.folder.part(table, Part { batch: first, index });
                moves.extend(
                    staged
                        .iter()
                        .enumerate()
                        .map(|(index, path)| Move { staged: path.clone(), target: target(index) }),
                );
            }
            sync_staged(&moves)?;

            let mut index = shared.index();
            let _lock = shared.folder.lock()?;
            index.refresh(&shared.folder, &shared.contents)?;
            if self.runs.iter().any(|&run| index.contains(run)) {
                // Another process has done some of these runs. Its rows are the same as ours.
                self.runs.retain(|&run| !index.contains(run));
                self.stray_rows = true;
                continue;
            }
            // A shard killed while committing may have left rows of these very runs.
            index.remove_uncommitted(&shared.folder, &shared.contents)?;
            put_batch_in_place(&moves)?;
            index.insert(batch, &self.runs);
            break;
        }
        Ok(())
    }
}

/// The last file is the commit, so the others are on the disk before it appears.
fn put_batch_in_place(moves: &[Move]) -> Result<()> {
    let (rows, commit) = moves.split_at(moves.len().saturating_sub(1));
    put_in_place(rows, &[])
        .and_then(|()| put_in_place(commit, &[]))
        .inspect_err(|_| moves.iter().rev().for_each(|file| drop(remove(&file.target))))
}
