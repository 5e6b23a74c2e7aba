//! Why a vehicle crossed its stop line on red.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use junctura_analysis::{Lights, Store, StoreError, Table, Track};
use junctura_engine::Model;

use crate::route::link_ends;
use crate::way::{time_at, visits_in_view};

/// The records do not say on whose word a vehicle crossed. One that turns on red has just stopped or
/// rolled up to the line, and so is slower there than this, in m/s.
const AFTER_STOPPING: f64 = 3.5;
/// It does that within this distance of the line, m.
const AT_THE_LINE: f64 = 3.0;
/// A light that changes this near to a crossing, in s, is taken to have changed with it.
const SAME_TIME: f64 = 1e-3;

/// In the order of `ON_RED` in `assets/traffic.js`.
#[derive(Clone, Copy)]
pub(crate) enum Reason {
    Booked,
    TurnOnRed,
    /// As when the yellow was too short to stop in.
    WithoutLeave,
}

pub(crate) struct RedCrossing {
    pub vehicle: u64,
    /// The position of the stop line in the vehicle's segments, and the length of its path, m.
    pub line: f64,
    pub across: f64,
    pub reason: Reason,
}

/// One vehicle's way over one junction.
struct Passing {
    junction: usize,
    movement: usize,
    line: f64,
    by_rule: bool,
}

pub(crate) fn red_crossings(
    store: &Store,
    run: u64,
    window: &RangeInclusive<f64>,
    model: &Model,
    (tracks, lights): (&[Track], &[Vec<Lights>]),
) -> Result<Vec<RedCrossing>, StoreError> {
    if lights.iter().all(Vec::is_empty) {
        return Ok(Vec::new());
    }
    let ends = model.network.as_ref().map(link_ends).unwrap_or_default();
    let bookings = bookings(store, run, window, model)?;
    let mut all = Vec::new();
    for track in tracks {
        for passing in passings(model, &ends, track) {
            let Passing { junction, movement, line, by_rule } = passing;
            let Some((time, speed)) = on_red(track, &passing, &lights[junction]) else { continue };
            // Beyond the window, the lights are not known.
            if !window.contains(&time) {
                continue;
            }
            let is_booked = match model.network {
                None => track.group.is_some(),
                Some(_) => {
                    (-1..=1).any(|it| bookings.contains(&(track.vehicle, tenths(time) + it)))
                }
            };
            let reason = match is_booked {
                true => Reason::Booked,
                false if by_rule && speed < AFTER_STOPPING => Reason::TurnOnRed,
                false => Reason::WithoutLeave,
            };
            let across = model.layout_at(junction).movements()[movement].length;
            all.push(RedCrossing { vehicle: track.vehicle, line, across, reason });
        }
    }
    Ok(all)
}

fn tenths(time: f64) -> i64 {
    (10.0 * time).round() as i64
}

/// In a network: each vehicle that crossed on a booking, with when.
fn bookings(
    store: &Store,
    run: u64,
    window: &RangeInclusive<f64>,
    model: &Model,
) -> Result<HashSet<(u64, i64)>, StoreError> {
    let mut found = HashSet::new();
    if model.network.is_some() {
        store.numbers(Table::Crossings, run, ["vehicle", "approach_time", "group"], |row| {
            if let [Some(vehicle), Some(time), Some(_)] = row
                && window.contains(&time)
            {
                found.insert((vehicle as u64, tenths(time)));
            }
        })?;
    }
    Ok(found)
}

fn passings(model: &Model, ends: &[Option<usize>], track: &Track) -> Vec<Passing> {
    let Some(network) = &model.network else {
        let by_rule = track.stays.last().is_none_or(|stay| stay.by_rule);
        return vec![Passing { junction: 0, movement: track.movement, line: 0.0, by_rule }];
    };
    let visits = visits_in_view(network, track).into_iter();
    let passings = visits.filter_map(|visit| {
        let (junction, movement) = (ends[visit.link]?, visit.movement?);
        Some(Passing { junction, movement, line: visit.line, by_rule: visit.stays.last()?.by_rule })
    });
    passings.collect()
}

/// When the vehicle crossed, and its least speed at the line, if it did so on red.
fn on_red(track: &Track, passing: &Passing, lights: &[Lights]) -> Option<(f64, f64)> {
    // One that waits on the line crosses when it moves off.
    let past = passing.line + 1e-6;
    let segment =
        track.segments.iter().find(|it| it.position < past && past <= it.at(it.end_time).0)?;
    let time = time_at(&track.segments, past);
    let at_the_line =
        track.segments.iter().filter(|it| (past - AT_THE_LINE..past).contains(&it.position));
    let slowest = at_the_line.map(|it| it.speed).fold(segment.at(time).1, f64::min);
    let is_red_at = |time: f64| {
        let shown = lights[..lights.partition_point(|it| it.time <= time)].last();
        shown.is_some_and(|it| !it.green.union(it.yellow).contains(passing.movement))
    };
    (is_red_at(time - SAME_TIME) && is_red_at(time + SAME_TIME)).then_some((time, slowest))
}
