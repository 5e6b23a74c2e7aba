//! The capacity of one lane.
//!
//! A lane whose green is protected has that of a standing queue, given the greens that it had. Any
//! other has the rate at which it was seen to let queued vehicles go. At a signal it is taken
//! for each part of the cycle, since an opposing queue blocks the start of a green.

use std::ops::Range;

use junctura_engine::{Layout, Model, MovementSet, Turn};

use super::discharge::{Discharges, Kind};
use super::traffic::Passage;
use crate::Lights;

const GREEN_PARTS: usize = 3;
/// Those of the green, then the time in which it clears, and then the red.
const PARTS: usize = GREEN_PARTS + 2;
/// Those that wait inside, or run the yellow, are out this many seconds after the green.
const CLEARING: f64 = 8.0;
/// A rate is not taken from fewer queued vehicles than this.
const LEAST_DEPARTURES: f64 = 20.0;
/// Nor from less time with a queue than this, in s, in any part of the green.
const LEAST_EXPOSURE: f64 = 30.0;
/// A lane that has a queue for this share of the time is saturated.
const SATURATED: f64 = 0.95;
/// This share of a lane's vehicles is too small to affect its capacity.
const NEGLIGIBLE: f64 = 0.05;
const SAMPLE: usize = 320;

/// A time from the start of one green to the start of the next.
#[derive(Clone, Copy)]
pub(super) struct Cycle {
    pub start: f64,
    pub green_end: f64,
    end: f64,
}

impl Cycle {
    /// The cycles of a movement. The last runs on to `end_time`.
    pub fn all(lights: &[Lights], movement: usize, end_time: f64) -> Vec<Cycle> {
        let mut cycles: Vec<Cycle> = Vec::new();
        let mut was_green = false;
        for change in lights {
            let is_green = change.green.contains(movement);
            match cycles.last_mut() {
                Some(last) if was_green && !is_green => last.green_end = change.time,
                Some(last) if !was_green && is_green => last.end = change.time,
                _ => {}
            }
            if is_green && !was_green {
                cycles.push(Cycle { start: change.time, green_end: end_time, end: end_time });
            }
            was_green = is_green;
        }
        cycles
    }

    fn parts(&self) -> [Range<f64>; PARTS] {
        let edge = |part: usize| match part {
            0..=GREEN_PARTS => {
                self.start + (self.green_end - self.start) * part as f64 / GREEN_PARTS as f64
            }
            PARTS => self.end,
            _ => self.end.min(self.green_end + CLEARING),
        };
        std::array::from_fn(|part| edge(part)..edge(part + 1))
    }
}

/// What is seen of one part of the cycle.
#[derive(Clone, Copy, Default)]
struct Part {
    time: f64,
    /// The time in which a vehicle was waiting its turn.
    exposure: f64,
    /// How many of those left.
    departures: f64,
}

/// What the runs so far show of a lane's capacity.
#[derive(Clone, Default)]
pub(super) struct Evidence {
    parts: [Part; PARTS],
    greens: Vec<f64>,
    sample: Vec<Kind>,
    vehicles: f64,
    /// Those that gave way, or had a green other than the lane's main movement's.
    irregular: f64,
    /// Those that crossed under a rule or from a stop, and so one at a time.
    one_by_one: f64,
    by_rule: f64,
    booked: f64,
}

impl Evidence {
    /// Adds one run's passages of the lane, which are in the order they left.
    pub fn add_run(
        &mut self,
        passages: &[Passage],
        window: &Range<f64>,
        cycles: &[Cycle],
        is_irregular: impl Fn(&Passage) -> bool,
    ) {
        for passage in passages.iter().filter(|passage| passage.crossed.is_some()) {
            self.vehicles += 1.0;
            self.by_rule += f64::from(passage.by_rule);
            self.booked += f64::from(passage.is_booked);
            self.irregular += f64::from(is_irregular(passage));
            self.one_by_one += f64::from(passage.by_rule || passage.stops > Some(0));
        }
        let room = SAMPLE - self.sample.len();
        self.sample.extend(passages.iter().take(room).map(|it| (it.class, it.movement)));

        let is_whole = |cycle: &&Cycle| window.contains(&cycle.start) && cycle.end < window.end;
        let mut whole: Vec<Cycle> = cycles.iter().filter(is_whole).copied().collect();
        let always_green =
            |cycle: &Cycle| cycle.start <= window.start && cycle.green_end >= window.end;
        if cycles.is_empty() || cycles.iter().any(always_green) {
            whole = vec![Cycle { start: window.start, green_end: window.end, end: window.end }];
        }
        if !cycles.is_empty() {
            self.greens.extend(whole.iter().map(|cycle| cycle.green_end - cycle.start));
        }
        // Without lights, no part of the time differs from another.
        let index = |part: usize| if cycles.is_empty() { 0 } else { part };
        for (part, span) in whole.iter().flat_map(|cycle| cycle.parts().into_iter().enumerate()) {
            self.parts[index(part)].time += span.end - span.start;
        }
        for pair in passages.windows(2) {
            let Some(wait) = wait_for_turn(&pair[0], &pair[1], cycles) else { continue };
            let first = whole.partition_point(|cycle| cycle.end <= wait.start);
            for cycle in whole[first..].iter().take_while(|cycle| cycle.start <= wait.end) {
                for (part, span) in cycle.parts().into_iter().enumerate() {
                    let part = &mut self.parts[index(part)];
                    part.exposure += (span.end.min(wait.end) - span.start.max(wait.start)).max(0.0);
                    part.departures += f64::from(span.contains(&wait.end));
                }
            }
        }
    }

    /// Vehicles an hour; `None` if the runs do not show it.
    pub fn capacity(
        &self,
        model: &Model,
        layout: &Layout,
        discharges: &mut Discharges,
    ) -> Option<f64> {
        let total = |of: fn(&Part) -> f64| self.parts.iter().map(of).sum::<f64>();
        let time = Some(total(|part| part.time)).filter(|&time| time > 0.0)?;
        let is_saturated = total(|part| part.exposure) >= SATURATED * time;
        // Neither its greens nor its queues show how many more could have been booked.
        if !is_saturated && self.booked > NEGLIGIBLE * self.vehicles {
            return None;
        }
        let has_lights = !self.greens.is_empty();
        let served = if has_lights && !is_saturated && self.irregular <= NEGLIGIBLE * self.vehicles
        {
            let by_rule = 2.0 * self.by_rule > self.vehicles;
            let discharge = discharges.of(model, layout, &self.sample, by_rule)?;
            self.greens.iter().map(|&green| discharge.vehicles(green)).sum()
        } else {
            // A manager that forms batches serves a long queue faster than a short one.
            let is_steady = has_lights || self.one_by_one >= (1.0 - NEGLIGIBLE) * self.vehicles;
            let is_seen = |part: &Part| part.time == 0.0 || part.exposure >= LEAST_EXPOSURE;
            let is_enough = total(|part| part.departures) >= LEAST_DEPARTURES
                && self.parts[..GREEN_PARTS].iter().all(is_seen);
            let at_its_rate = |part: &Part| match part.exposure > 0.0 {
                true => part.departures / part.exposure * part.time,
                false => 0.0,
            };
            ((is_steady || is_saturated) && is_enough).then(|| total(at_its_rate))?
        };
        Some(3600.0 * served / time).filter(|&capacity| capacity > 0.0)
    }
}

/// The time for which a vehicle was first in a queue that it had joined before: from when the one
/// ahead left, or else from the start of a green, until it left.
fn wait_for_turn(ahead: &Passage, own: &Passage, cycles: &[Cycle]) -> Option<Range<f64>> {
    let ((ahead_crossed, ahead_left), (_, left)) = (ahead.crossed?, own.crossed?);
    // At a sign, one that was due any later was still rolling up, and not waiting. Formats with no
    // control delay keep the figures that they were released with.
    if cycles.is_empty() && own.control_delay.is_some() && own.due > ahead_crossed {
        return None;
    }
    let next_green = cycles.get(cycles.partition_point(|cycle| cycle.start < own.due));
    let start = if own.due <= ahead_left { ahead_left } else { next_green?.start };
    (start < left).then_some(start..left)
}

/// Whether a vehicle crossed on its own red, or on a green that it shared with a path that it may
/// have to give way to. Only a through movement is taken to go before a turn.
pub(super) fn gave_way(passage: &Passage, layout: &Layout, lights: &[Lights]) -> bool {
    let Some((line, _)) = passage.crossed.filter(|_| passage.by_rule) else { return false };
    let Some(now) = lights[..lights.partition_point(|it| it.time <= line)].last() else {
        return false;
    };
    let rank = |movement: usize| match layout.movements()[movement].turn {
        Turn::Through => 0,
        Turn::Left | Turn::Right | Turn::UTurn => 1,
    };
    let open: MovementSet = now.green.union(now.yellow);
    let mut foes = layout.meetings(passage.movement).iter().map(|meeting| meeting.other);
    !open.contains(passage.movement)
        || foes.any(|foe| open.contains(foe) && rank(foe) <= rank(passage.movement))
}
