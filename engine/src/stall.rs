//! Noticing that a run has stopped making progress, and saying why.

use crate::place::{Place, Stage};
use crate::road::Road;

/// A ring of links that has stood for this long, in s, is gridlock, even if the run ends first.
const GRIDLOCK_AFTER: f64 = 600.0;
/// The most lanes that a diagnosis describes.
const MOST_LANES: usize = 40;

/// Notices a run that spins: events without end while the clock hardly moves.
#[derive(Clone, Default)]
pub(crate) struct Watchdog {
    steps: u32,
    since: f64,
    /// How many lanes the current event has brought up to date.
    updates: u32,
}

impl Watchdog {
    /// This many steps without an arrival or an exit must take at least [`Self::LEAST_TIME`].
    const STEPS: u32 = 1_000_000;
    const LEAST_TIME: f64 = 100.0;

    #[inline]
    pub fn reset(&mut self, now: f64) {
        (self.steps, self.since) = (0, now);
    }

    /// Counts a lane's update, and says whether one event has had too many.
    #[inline]
    pub fn is_spinning(&mut self) -> bool {
        self.updates += 1;
        self.updates >= Self::STEPS
    }

    /// Counts a step, and gives the diagnosis if the run is spinning.
    #[inline]
    pub fn check(&mut self, now: f64) -> Option<String> {
        self.steps += std::mem::take(&mut self.updates) / Self::STEPS * Self::STEPS + 1;
        if self.steps < Self::STEPS {
            return None;
        }
        let elapsed = now - self.since;
        self.reset(now);
        (elapsed < Self::LEAST_TIME).then(|| {
            format!("{} events took only {elapsed:.3} s, with no arrival or exit", Self::STEPS)
        })
    }
}

/// Says what the front vehicle of each occupied lane is doing.
pub(crate) fn describe_lanes(road: &Road, now: f64) -> String {
    let fronts = (0..road.lanes.len()).filter_map(|lane| {
        let (_, car, place) = road.queue(lane).next()?;
        let state = car.state_in(lane, now);
        let name = match (road.map.lanes[lane].stop_line, place.movement) {
            (Some((junction, _)), Some(movement)) => road.map.movement_name(junction, movement),
            _ if place.ends_at.is_some() => link_name(road, place.link),
            _ => format!("{}, in the wrong lane", link_name(road, place.link)),
        };
        Some(format!(
            "; {name}: vehicle {} at {:.1} m, {:.1} m/s, {}, with {} behind",
            car.trip.vehicle,
            state.position,
            state.speed,
            car.mode.name(),
            road.count_in(lane) - 1,
        ))
    });
    fronts.take(MOST_LANES).collect()
}

/// Names a ring of links whose front vehicles each stand waiting on the next, if there is one.
pub(crate) fn ring(road: &Road, now: f64) -> Option<String> {
    ring_since(road, now)
}

/// The same, if it has stood for so long that it will never move.
pub(crate) fn gridlock(road: &Road, now: f64) -> Option<String> {
    ring_since(road, now - GRIDLOCK_AFTER)
}

fn ring_since(road: &Road, since: f64) -> Option<String> {
    let mut is_seen = vec![false; road.lanes.len()];
    let links =
        (0..road.lanes.len()).find_map(|start| ring_from(road, start, since, &mut is_seen))?;
    let names: Vec<String> = links.into_iter().map(|link| link_name(road, link)).collect();
    road.map
        .is_network()
        .then(|| format!("gridlock: each of these waits on the next: {}", names.join(", ")))
}

/// Searches depth first for a way back to a lane on the path.
fn ring_from(road: &Road, start: usize, since: f64, is_seen: &mut [bool]) -> Option<Vec<usize>> {
    let mut path: Vec<(usize, Vec<usize>)> = Vec::new();
    let mut next = Some(start);
    loop {
        match next {
            Some(lane) if !std::mem::replace(&mut is_seen[lane], true) => {
                path.push((lane, awaited_on_other_links(road, lane, since)));
            }
            Some(lane) => {
                if let Some(first) = path.iter().position(|(earlier, _)| *earlier == lane) {
                    let ring = path[first..].iter();
                    return Some(ring.map(|(lane, _)| road.map.lanes[*lane].link).collect());
                }
            }
            None => drop(path.pop()),
        }
        next = path.last_mut()?.1.pop();
    }
}

/// The lanes of other links that hold up this one, directly or through its neighbours.
fn awaited_on_other_links(road: &Road, lane: usize, since: f64) -> Vec<usize> {
    let (mut lanes, mut index) = (vec![lane], 0);
    let is_neighbour = |other: usize| road.map.lanes[other].link == road.map.lanes[lane].link;
    while let Some(&next) = lanes.get(index) {
        if is_neighbour(next) {
            let mut found = awaited(road, next, since);
            found.retain(|other| !lanes.contains(other));
            lanes.extend(found);
        }
        index += 1;
    }
    lanes.retain(|&other| !is_neighbour(other));
    lanes
}

/// The lanes that hold up a lane's front vehicle, if that has stood since `since`.
fn awaited(road: &Road, lane: usize, since: f64) -> Vec<usize> {
    let front = road.queue(lane).next();
    let Some((slot, car, _)) =
        front.filter(|(_, car, _)| car.motion.is_still() && car.motion.time <= since)
    else {
        return Vec::new();
    };
    if let Some(onward) = car.places.get(car.index_in(lane) + 1) {
        return vec![onward.lane];
    }
    let queued_in = car.places.iter().filter(|at| at.ahead.is_some()).map(|at| at.lane);
    // A signal may give it no green, and so no cause to ask, because the lane beyond is full.
    let full = road.hop(car).and_then(|hop| road.full_beyond(slot, &hop, since));
    let wanted = car.last().must_change_lanes().then(|| road.next_lane(car, since)).flatten();
    let helped = car.lets_in.map(|it| road.cars[it.slot].last().lane);
    let own = [helped, wanted, full, car.errand.waits_on].into_iter().flatten();
    let_go_beside(road, lane).chain(queued_in).chain(own).collect()
}

/// The lanes of the same junction whose front vehicles have been let go, unless this one's has too.
/// A policy may be waiting for them to cross.
fn let_go_beside(road: &Road, lane: usize) -> impl Iterator<Item = usize> {
    let is_let_go = |lane: usize| {
        road.queue(lane).next().is_some_and(|(.., Place { stage, order, .. })| {
            *stage == Stage::Cleared || (order.is_given && order.stop_at.is_none())
        })
    };
    let junction = road.map.lanes[lane].stop_line.filter(|_| !is_let_go(lane)).into_iter();
    let lanes = junction.flat_map(|(junction, _)| &road.map.junctions[junction].lanes);
    lanes.copied().filter(move |&other| is_let_go(other))
}

fn link_name(road: &Road, link: usize) -> String {
    road.map.link_names.get(link).map_or("a branch".into(), |name| format!("link `{name}`"))
}
