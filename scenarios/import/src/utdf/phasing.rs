//! Flattens a ring-and-barrier plan into stages that follow one another.

use std::collections::BTreeSet;

use junctura_engine::Turn;
use junctura_input::{InputError, Sheet};

use super::Group;
use super::records::{Records, Sections, phase_number};
use crate::model::{Movement, Stage, Timing};

/// An overlap of two rings with less green than this is given to the stage before it, s.
const SHORTEST_GREEN: f64 = 3.0;

/// Times are in seconds; `start` and `end` are places in the cycle, and include the clearance.
struct Phase {
    number: f64,
    start: f64,
    end: f64,
    yellow: f64,
    all_red: f64,
    green_range: Option<(f64, f64)>,
    extension: Option<f64>,
}

pub(super) fn timing(
    sections: &Sections,
    sheet: &Sheet,
    node: &str,
    groups: &[(&Group, Movement)],
) -> Result<Option<Timing>, InputError> {
    let cycle = sections
        .plans
        .column("data")
        .map(|column| sections.plans.of(node, sheet).number("cyclelength", column));
    let Some(cycle) = cycle.transpose()?.flatten().filter(|&cycle| cycle > 0.0) else {
        return Ok(None);
    };
    let mut phases = phases(sections.phases.of(node, sheet))?;
    phases.sort_by(|a, b| a.start.total_cmp(&b.start));
    let mut starts: Vec<f64> = phases.iter().map(|phase| phase.start).collect();
    starts.dedup();
    let span = |from: f64, to: f64| if to > from { to - from } else { to - from + cycle };

    let mut timing = Timing::default();
    for (&start, &next) in starts.iter().zip(starts.iter().cycle().skip(1)) {
        let is_running = |phase: &&Phase| {
            (start - phase.start).rem_euclid(cycle) < span(phase.start, phase.end) - 0.05
        };
        let running: Vec<&Phase> = phases.iter().filter(is_running).collect();
        let (yellow, all_red) = running
            .iter()
            .fold((0.0_f64, 0.0_f64), |(y, r), phase| (y.max(phase.yellow), r.max(phase.all_red)));
        let green = span(start, next) - yellow - all_red;
        // A stage lasts only as long as the shortest of the phases that it is part of.
        let range = running
            .iter()
            .filter_map(|phase| phase.green_range)
            .reduce(|a, b| (a.0.min(b.0), a.1.min(b.1)));
        let range = range.map(|(least, most)| (least.min(green), most));
        let served = |records| served(groups, sections.lanes.of(node, sheet), records, &running);
        let (protected, yielding) = (served("phase")?, served("permphase")?);
        // A right turn's overlap gives way to U-turns, and may run beside another ring's lanes.
        let (kerbside, protected): (BTreeSet<_>, _) =
            protected.into_iter().partition(|m| m.turn == Turn::Right);
        match timing.stages.last_mut() {
            Some(stage) if green < SHORTEST_GREEN => stage.green += span(start, next),
            _ => timing.stages.push(Stage {
                protected,
                yielding: &yielding | &kerbside,
                green,
                range,
                yellow,
                all_red,
            }),
        }
    }
    timing.gap = phases.iter().filter_map(|phase| phase.extension).reduce(f64::max);
    Ok(Some(timing))
}

fn phases(records: Records<'_>) -> Result<Vec<Phase>, InputError> {
    let mut phases = Vec::new();
    for (column, number) in records.section.columns(phase_number).take(64) {
        let time = |record| records.number(record, column);
        if let Some((start, end)) = time("start")?.zip(time("end")?) {
            phases.push(Phase {
                number: f64::from(number),
                start,
                end,
                yellow: time("yellow")?.unwrap_or(0.0),
                all_red: time("allred")?.unwrap_or(0.0),
                green_range: time("mingreen")?.zip(time("maxgreen")?),
                extension: time("vehext")?,
            });
        }
    }
    Ok(phases)
}

/// The movements that the records `Phase1` to `Phase4`, or the like, give to a running phase.
fn served(
    groups: &[(&Group, Movement)],
    lanes: Records<'_>,
    records: &str,
    running: &[&Phase],
) -> Result<BTreeSet<Movement>, InputError> {
    let mut movements = BTreeSet::new();
    for &(group, movement) in groups {
        for slot in 1..=4 {
            // A free turn, which has the phase -1, is open in every stage.
            let is_open =
                |number: f64| number == -1.0 || running.iter().any(|phase| phase.number == number);
            if lanes.number(&format!("{records}{slot}"), group.column)?.is_some_and(is_open) {
                // A turn with no lane of its own goes with the lane that it shares.
                let own: Vec<_> = groups
                    .iter()
                    .filter(|(other, _)| other.approach == group.approach)
                    .copied()
                    .collect();
                let shared = super::painted_lanes(&own)
                    .into_iter()
                    .filter(|lane| lane.contains(&movement.turn))
                    .flatten();
                let has_no_lane =
                    |turn: &Turn| own.iter().any(|(other, m)| m.turn == *turn && other.lanes == 0);
                movements
                    .extend(shared.filter(has_no_lane).map(|turn| Movement { turn, ..movement }));
                movements.insert(movement);
            }
        }
    }
    Ok(movements)
}
