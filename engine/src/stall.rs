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
    let next = |lane: usize| {
        let (_, car, _) = road.queue(lane).next()?;
        let onward = car.places.get(car.index_in(lane) + 1).map(|place| place.lane);
        let awaited = onward.or(car.errand.waits_on).or_else(|| stuck_inside(road, lane));
        awaited.filter(|_| car.motion.is_still() && car.motion.time <= since)
    };
    // Each lane remembers the walk that reached it, so a walk that meets itself has found a ring.
    let mut walks = vec![None; road.lanes.len()];
    for start in 0..walks.len() {
        let mut path = std::iter::successors(Some(start), |&lane| next(lane));
        let met = path.find(|&lane| walks[lane].is_some() || walks[lane].replace(start).is_some());
        if let Some(first) = met.filter(|&lane| walks[lane] == Some(start) && next(lane).is_some())
        {
            let rest = std::iter::successors(next(first), |&lane| next(lane));
            let lanes = [first].into_iter().chain(rest.take_while(|&lane| lane != first));
            let mut names: Vec<_> =
                lanes.map(|it| link_name(road, road.map.lanes[it].link)).collect();
            names.dedup();
            if names.len() > 1 && road.map.is_network() {
                return Some(format!(
                    "gridlock: each of these waits on the next: {}",
                    names.join(", ")
                ));
            }
        }
    }
    None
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
