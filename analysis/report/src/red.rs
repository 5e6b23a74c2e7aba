//! Why a vehicle crossed its stop line on red.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use junctura_analysis::{Lights, Store, StoreError, Table, Track};
use junctura_engine::Model;

use crate::route::link_ends;
use crate::way::{time_at, visits_in_view};

/// A vehicle that could stop at this rate when red began, in m/s², did not cross for want of room.
const GENTLE_BRAKING: f64 = 3.0;
/// A light that changes this soon after a crossing, in s, is taken to have changed with it.
const SAME_TIME: f64 = 1e-3;

/// In the order of `ON_RED` in `assets/traffic.js`.
#[derive(Clone, Copy)]
pub(crate) enum Reason {
    Booked,
    TurnOnRed,
    TooNearToStop,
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
            let Some((since, time)) = on_red(track, &passing, &lights[junction]) else { continue };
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
                false if by_rule && could_stop(track, since, line) => Reason::TurnOnRed,
                false => Reason::TooNearToStop,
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

/// When the red began and when the vehicle crossed, if it did so on red.
fn on_red(track: &Track, passing: &Passing, lights: &[Lights]) -> Option<(f64, f64)> {
    // One that waits on the line crosses when it moves off.
    let past = passing.line + 1e-6;
    let (first, last) = (track.segments.first()?, track.segments.last()?);
    let time = time_at(&track.segments, past);
    let is_red = |it: &&Lights| !it.green.union(it.yellow).contains(passing.movement);
    let shown = &lights[..lights.partition_point(|it| it.time <= time + SAME_TIME)];
    let since = shown.iter().rev().take_while(is_red).last()?.time;
    let is_in_view = first.position < past && past <= last.at(last.end_time).0;
    (is_in_view && since < time).then_some((since, time))
}

fn could_stop(track: &Track, time: f64, line: f64) -> bool {
    let segment = track.segments.iter().rfind(|it| it.start_time <= time);
    segment.is_none_or(|segment| {
        let (position, speed) = segment.at(time);
        speed * speed <= 2.0 * GENTLE_BRAKING * (line - position).max(0.0)
    })
}
