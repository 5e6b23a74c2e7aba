//! Throughput over a window that all the policies of a replication share.
//!
//! The window runs from the end of the warm-up until the first of their runs ends. No run can know
//! that alone, since the others may be in other shards, so it is worked out from the stored exits.

use std::collections::BTreeMap;

use crate::error::Result;
use crate::{RunKey, Store, Table};

/// The exits of a run that outlasts its window.
struct Tally {
    /// Its place among the keys.
    row: usize,
    window: std::ops::RangeInclusive<f64>,
    exits: u64,
}

/// Exits a minute for each of `keys`, given when each run ended and its throughput until then.
pub(super) fn common_throughput(
    store: &Store,
    keys: &[RunKey],
    end_times: &[Option<f64>],
    throughputs: &[Option<f64>],
) -> Result<Vec<Option<f64>>> {
    let manifest = store.manifest();
    let runs = || keys.iter().zip(end_times.iter().map(|end| end.unwrap_or_default()));
    let mut first_ends = BTreeMap::new();
    for (key, end) in runs() {
        let first = first_ends.entry((key.point, key.replication)).or_insert(end);
        *first = end.min(*first);
    }
    let mut tallies = BTreeMap::new();
    for (row, (key, end)) in runs().enumerate() {
        let window = manifest.warmup_at(key.point)..=first_ends[&(key.point, key.replication)];
        if end > *window.end() {
            tallies.insert(manifest.run(*key), Tally { row, window, exits: 0 });
        }
    }
    if !tallies.is_empty() {
        count_exits(store, &mut tallies)?;
    }

    let mut common = throughputs.to_vec();
    for Tally { row, window, exits } in tallies.into_values() {
        let minutes = (window.end() - window.start()) / 60.0;
        common[row] = (minutes > 0.0).then(|| exits as f64 / minutes);
    }
    Ok(common)
}

fn count_exits(store: &Store, tallies: &mut BTreeMap<u64, Tally>) -> Result<()> {
    let mut scan = store.scan(Table::Vehicles, &["run", "exit_time"], None)?;
    let (mut current, mut tally) = (None, None);
    while let Some(([run, exit], row)) = scan.next()? {
        // A run's rows are together, so it is looked up once.
        if run.count(row) != current {
            current = run.count(row);
            tally = current.and_then(|run| tallies.get_mut(&run));
        }
        if let (Some(tally), Some(exit)) = (&mut tally, exit.float(row)) {
            tally.exits += u64::from(tally.window.contains(&exit));
        }
    }
    Ok(())
}
