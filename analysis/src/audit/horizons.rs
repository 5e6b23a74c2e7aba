//! A first look at a run's vehicles, to learn when the audit may forget each.
//!
//! Rows are in the order of exit, and a vehicle must be held until all that shared the road with it
//! have come. One that stands for hours would so have everyone held, and is given ahead of its turn.

use std::collections::HashSet;

use junctura_audit::Run;

use super::rows::number;
use crate::error::Result;
use crate::store::Scan;

pub(super) const COLUMNS: [&str; 4] = ["run", "vehicle", "entry_time", "exit_time"];
/// The rows that the audit is given at once.
pub(super) const PART: usize = 512;
/// A straggler is on the road for as long as it takes this many vehicles to exit.
const PATIENCE: f64 = 8192.0;
/// If there are more, such trips are usual, and none is given ahead.
const MOST_STRAGGLERS: usize = 16_384;

pub(super) struct Horizons {
    /// For each part, the earliest entry in it or in a later one, stragglers aside.
    entries: Vec<f64>,
    pub stragglers: HashSet<u64>,
}

impl Horizons {
    pub fn read(scan: &mut Scan, run: u64, totals: &Run) -> Result<Self> {
        let exited = totals.totals.get("exited").copied().flatten().unwrap_or_default();
        let longest = totals.end_time * PATIENCE / exited;
        let (mut of_all, mut of_others) = (Vec::new(), Vec::new());
        let (mut stragglers, mut index) = (HashSet::new(), 0);
        while let Some(([_, vehicle, entry, exit], row)) = scan.next_of(run)? {
            let entry = entry.float(row).unwrap_or(f64::INFINITY);
            let is_straggler = exit.float(row).unwrap_or(totals.end_time) - entry > longest;
            if is_straggler && stragglers.len() <= MOST_STRAGGLERS {
                stragglers.insert(number(vehicle, row));
            }
            lower(&mut of_all, index / PART, entry);
            lower(&mut of_others, index / PART, if is_straggler { f64::INFINITY } else { entry });
            index += 1;
        }
        let (mut entries, stragglers) = match stragglers.len() {
            ..=MOST_STRAGGLERS => (of_others, stragglers),
            _ => (of_all, HashSet::new()),
        };
        for part in (1..entries.len()).rev() {
            entries[part - 1] = entries[part - 1].min(entries[part]);
        }
        Ok(Horizons { entries, stragglers })
    }

    /// No vehicle after the first `rows` enters before this time, but for stragglers.
    pub fn after(&self, rows: usize) -> f64 {
        self.entries.get(rows / PART).copied().unwrap_or(f64::INFINITY)
    }
}

fn lower(entries: &mut Vec<f64>, part: usize, entry: f64) {
    entries.resize(part + 1, f64::INFINITY);
    entries[part] = entries[part].min(entry);
}
