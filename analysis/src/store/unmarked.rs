//! Formats 1 and 2 do not mark their files, so only its rows can show that one is out of place.

use std::collections::BTreeMap;
use std::path::Path;

use super::contents::Contents;
use super::folder::{Folder, Part};
use super::scan::Scan;
use crate::Table;
use crate::error::{Result, StoreError};
use crate::parquet::Kind::{Int, Text};

const MISFIT: &str = "its rows do not fit the others, so a file of its batch is from elsewhere";

/// How many vehicles each run has, unless it has violations, one of which may be a lost vehicle.
pub(super) type Arrivals = BTreeMap<u64, Option<u64>>;

/// Holds the rows of a batch's files to its runs.
pub(super) fn check_rows(folder: &Folder, parts: &[(Table, Part)], runs: &Arrivals) -> Result<()> {
    let of = |table| {
        parts.iter().filter(move |it| it.0 == table).map(|&(table, part)| folder.part(table, part))
    };
    for table in Table::ALL.iter().copied() {
        let mut scan = Scan::new(of(table).collect(), vec![("run".into(), Int)], None);
        let mut rows: BTreeMap<u64, u64> = runs.keys().map(|&run| (run, 0)).collect();
        while let Some(([run], row)) = scan.next()? {
            match run.count(row).and_then(|run| rows.get_mut(&run)) {
                Some(count) => *count += 1,
                None => return Err(scan.damaged(MISFIT)),
            }
        }
        let fits = |(run, count): (&u64, &u64)| runs[run].is_none_or(|arrived| arrived == *count);
        if table == Table::Vehicles && !rows.iter().all(fits) {
            let path = of(table).chain(of(Table::Runs)).next().unwrap_or_default();
            return Err(StoreError::damaged(&path, MISFIT));
        }
    }
    Ok(())
}

/// Reads a batch's `runs` file, and holds it to the manifest.
pub(super) fn arrivals(contents: &Contents, path: &Path) -> Result<Arrivals> {
    let counts =
        ["run", "replication", "point", "arrived", "violations"].map(|it| (it.into(), Int));
    let schema = counts.into_iter().chain([("policy".into(), Text)]).collect();
    let (mut scan, mut runs) = (Scan::new(vec![path.into()], schema, None), BTreeMap::new());
    while let Some(([counts @ .., policy], row)) = scan.next()? {
        let [run, replication, point, arrived, violations] =
            std::array::from_fn(|column| counts[column].count(row).unwrap_or(u64::MAX));
        let fits = contents.manifest.key(run).is_some_and(|key| {
            (key.replication, key.point as u64) == (replication, point)
                && contents.manifest.policies[key.policy] == policy.text(row)
        });
        if !fits {
            return Err(StoreError::damaged(path, super::origin::FOREIGN));
        }
        runs.insert(run, (violations == 0).then_some(arrived));
    }
    Ok(runs)
}
