//! Noticing that a run has stopped making progress, and saying why.

use crate::place::Stage;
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

/// Searches depth first for a way back to a lane on the path, through more than one link.
fn ring_from(road: &Road, start: usize, since: f64, is_seen: &mut [bool]) -> Option<Vec<usize>> {
    let mut path: Vec<(usize, Vec<usize>)> = Vec::new();
    let mut next = Some(start);
    loop {
        match next {
            Some(lane) if !std::mem::replace(&mut is_seen[lane], true) => {
                path.push((lane, awaited(road, lane, since)));
            }
            Some(lane) => {
                let ring = path.iter().skip_while(|(earlier, _)| *earlier != lane);
                let mut links: Vec<usize> = ring.map(|(it, _)| road.map.lanes[*it].link).collect();
                links.dedup();
                if links.len() > 1 {
                    return Some(links);
                }
            }
            None => drop(path.pop()),
        }
        next = path.last_mut()?.1.pop();
    }
}

/// The lanes that hold up a lane's front vehicle, if that has stood since `since`.
fn awaited(road: &Road, lane: usize, since: f64) -> Vec<usize> {
    let front = road.queue(lane).next();
    let Some((_, car, _)) =
        front.filter(|(_, car, _)| car.motion.is_still() && car.motion.time <= since)
    else {
        return Vec::new();
    };
    if let Some(onward) = car.places.get(car.index_in(lane) + 1) {
        return vec![onward.lane];
    }
    // A signal may give it no green, and so no cause to ask, because the lane beyond is full.
    let exit = road.hop(car).and_then(|hop| hop.way.exit);
    let full = exit.filter(|&it| !road.has_room(it, &car.body) && !road.is_vacant(it));
    let wanted = car.last().must_change_lanes().then(|| road.next_lane(car, since)).flatten();
    let helped = car.lets_in.map(|it| road.cars[it.slot].last().lane);
    [stuck_inside(road, lane), helped, wanted, full, car.errand.waits_on]
        .into_iter()
        .flatten()
        .collect()
}

/// A lane of the same junction with a vehicle that has crossed, for which a policy may be waiting.
fn stuck_inside(road: &Road, lane: usize) -> Option<usize> {
    let (junction, _) = road.map.lanes[lane].stop_line?;
    let mut lanes = road.map.junctions[junction].lanes.iter().copied();
    lanes.find(|&lane| road.queue(lane).next().is_some_and(|(.., at)| at.stage == Stage::Cleared))
}

fn link_name(road: &Road, link: usize) -> String {
    road.map.link_names.get(link).map_or("a branch".into(), |name| format!("link `{name}`"))
}
