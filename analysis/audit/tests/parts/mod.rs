//! Checks a run both whole and in parts.

use std::collections::{BTreeMap, HashSet};

use junctura_audit::{Audit, Finding, Model, Run};

/// The times, in s, up to which the vehicles are compared before the audit is finished.
const CUTS: [f64; 7] = [2.5, 7.0, 11.0, 11.5995, 15.6, 16.3, 22.0];

/// What [`junctura_audit::check`] finds, which must also be found a vehicle at a time.
pub fn check(model: &Model, run: &Run) -> Vec<Finding> {
    let whole = junctura_audit::check(model, run);
    let rules = |all: &[Finding]| HashSet::<_>::from_iter(all.iter().map(|it| it.rule));
    for cut in CUTS {
        let found = in_parts(model, run, cut);
        assert!(rules(&found).is_superset(&rules(&whole)), "{found:?} lacks some of {whole:?}");
        assert_eq!(found.is_empty(), whole.is_empty(), "{found:?}");
    }
    whole
}

fn in_parts(model: &Model, run: &Run, cut: f64) -> Vec<Finding> {
    let (mut audit, mut rest, mut found) = (Audit::new(model, run, true), run.clone(), Vec::new());
    while !rest.vehicles.is_empty() {
        let (mut part, row) = (Run::default(), rest.vehicles.remove(0));
        part.windows = std::mem::take(&mut rest.windows);
        part.segments = BTreeMap::from_iter(rest.segments.remove_entry(&row.vehicle));
        part.stays = BTreeMap::from_iter(rest.stays.remove_entry(&row.vehicle));
        part.crossings = BTreeMap::from_iter(rest.crossings.remove_entry(&row.vehicle));
        part.vehicles.extend(rest.vehicles.extract_if(.., |twin| twin.vehicle == row.vehicle));
        part.vehicles.push(row);
        let entries = rest.segments.values().flatten().map(|segment| segment.start_time);
        found.extend(audit.add(part, entries.fold(cut, f64::min)));
    }
    found.extend(audit.finish(rest));
    found
}
