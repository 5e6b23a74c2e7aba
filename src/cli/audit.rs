//! `junctura audit`.

use std::path::PathBuf;

use junctura_analysis::Store;

use super::failure::Failure;
use super::output::{departure_lines, print, remark, warn};
use crate::Registry;
use crate::stored::StoredRuns;

/// The findings that are printed. The rest are counted.
const LISTED: usize = 100;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The results folder
    dir: PathBuf,
}

pub(super) fn audit(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let store = Store::open(&arguments.dir)?;
    let (finished, total) = (store.finished().len(), store.manifest().total_runs());
    if finished == 0 {
        return Err(Failure::Input(format!("{} has no finished run", store.dir().display())));
    }
    let runs = StoredRuns::new(&store, registry)?;
    if !store.has_trajectories() {
        remark("No trajectories are stored, so each run is simulated again.");
    }
    let (mut lines, mut findings) = (Vec::new(), 0);
    let departures = store.audit_and_compare(&runs, |run, finding| {
        findings += 1;
        if findings <= LISTED {
            lines.push(format!("run {run}: {finding}"));
        }
    })?;

    let summary = store.summary(None)?;
    let assumptions = summary.assumptions();
    let vehicles: u64 = summary.rows.iter().map(|row| row.arrived).sum();
    let verdict = match findings {
        0 if !summary.leaves_pairs_unaudited() => "no finding".into(),
        0 => "no finding, outside what is assumed".into(),
        1..=LISTED => format!("{findings} finding(s)"),
        _ => format!("{findings} findings, of which the first {LISTED} are listed"),
    };
    lines.push(format!("Audited {finished} of {total} runs, {vehicles} vehicles: {verdict}."));
    if !departures.is_empty() {
        let caution = format!(
            "The stored motion of {} run(s) was not audited, since this model does not repeat it: \
             only their stored rows and the new runs were. The release that made them can audit it.",
            departures.len()
        );
        warn(&caution);
        lines.push(caution);
        lines.extend(departure_lines(&departures));
    }
    lines.extend(assumptions);
    print(&(lines.join("\n") + "\n"))?;

    match (findings, summary.violations()) {
        (0, 0) => Ok(()),
        (0, violations) => Err(Failure::Violations(format!(
            "the engine's own audit stored {violations} violation(s), which `junctura summary` \
             lists"
        ))),
        _ => Err(Failure::Violations(format!("the audit has {findings} finding(s)"))),
    }
}
