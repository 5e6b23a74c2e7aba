//! What the manager knows of a bubble, and the earliest time that it can give it.

use junctura_engine::MovementSet;

use super::pace::{GEARS, TOP_GEAR};
use super::site::{PaceId, Site};
use crate::Request;

/// A slower gear is preferred unless it costs more than this, in s.
const SAME_GEAR: f64 = 1e-6;

/// A vehicle at the line. It stands for all of its movement that cross before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub movement: usize,
    pub pace: PaceId,
    pub time: f64,
    /// The most that it has still to go to the line.
    pub distance: f64,
}

/// How a bubble would cross in one gear. Its marks' times count from its lead's approach.
#[derive(Clone, Debug, Default)]
pub(super) struct Offer {
    /// The soonest that its lead can approach with all the others on time.
    pub earliest: f64,
    /// On a street, the latest with all of them at this gear's speed.
    pub latest: Option<f64>,
    /// The first vehicle of each movement and class, and the last of each movement.
    pub firsts: Vec<Mark>,
    pub lasts: Vec<Mark>,
    /// When its vehicles will have exited: all of them, and on average.
    pub occupancy: f64,
    pub mean_exit: f64,
    /// The spans of its lead's approach time in which a vehicle would meet a rival at the next
    /// junction.
    pub clashes: Vec<[f64; 2]>,
}

/// All that a bubble tells the manager. It names no vehicle.
#[derive(Clone, Debug)]
pub(super) struct Report {
    /// Its lane, size and distance, and when it was formed.
    pub request: Request,
    pub movements: MovementSet,
    pub offers: [Offer; GEARS.len()],
}

impl Report {
    /// How much later than they could its vehicles cross in `slot`, added up.
    pub fn wait_in(&self, slot: Slot) -> f64 {
        self.request.size as f64 * (slot.time - self.offers[TOP_GEAR].earliest)
    }

    /// The last vehicle of each movement, at its appointment in `slot`.
    #[inline]
    pub fn lasts_in(&self, slot: Slot) -> impl Iterator<Item = Mark> {
        let lasts = self.offers[slot.gear].lasts.iter();
        lasts.map(move |last| Mark { time: slot.time + last.time, ..*last })
    }
}

/// All that the manager tells a bubble.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Slot {
    pub time: f64,
    pub gear: usize,
}

/// The end of a schedule: the last vehicle of each movement.
#[derive(Clone, Debug, Default)]
pub(super) struct Frontier {
    lasts: Vec<Mark>,
}

impl Frontier {
    #[inline]
    pub fn copy_from(&mut self, other: &Frontier) {
        self.lasts.clone_from(&other.lasts);
    }

    pub fn lasts(&self) -> &[Mark] {
        &self.lasts
    }

    /// Notes that no vehicle is further from the line than it can drive by its appointment.
    pub fn advance_to(&mut self, now: f64, site: &Site) {
        if site.model.on_street {
            self.lasts.retain(|last| last.time + site.pace(last.pace).slowest.exit_time > now);
        }
        for last in &mut self.lasts {
            let limit = site.model.layout.lanes()[site.lane_of(last.movement)].speed_limit;
            last.distance = last.distance.min(limit * (last.time - now).max(0.0));
        }
    }

    /// The earliest appointment for one more vehicle.
    #[inline]
    pub fn release(&self, movement: usize, pace: PaceId, site: &Site) -> f64 {
        let ties = site.tied_to(movement);
        let tied = self.lasts.iter().filter(|last| ties.contains(last.movement));
        tied.fold(f64::NEG_INFINITY, |release, last| last.release(pace, site).max(release))
    }

    #[inline]
    pub fn mark(&mut self, mark: Mark) {
        match self.lasts.iter_mut().find(|last| last.movement == mark.movement) {
            Some(last) => *last = mark,
            None => self.lasts.push(mark),
        }
    }

    /// The gear that gets a bubble through soonest, and the earliest time in it.
    #[inline]
    pub fn slot_for(&self, report: &Report, site: &Site) -> Slot {
        let (mut best, mut least) = (Slot { time: f64::INFINITY, gear: 0 }, f64::INFINITY);
        for (gear, offer) in report.offers.iter().enumerate().rev() {
            // The mean matters to its own vehicles, and the last exit to everyone else.
            let passing = 0.5 * (offer.mean_exit + offer.occupancy);
            if offer.earliest + passing > least + SAME_GEAR {
                continue;
            }
            let start = |first: &Mark| self.release(first.movement, first.pace, site) - first.time;
            let time = offer.firsts.iter().map(start).fold(offer.earliest, f64::max);
            let has_room = offer.latest.is_none_or(|latest| time <= latest + SAME_GEAR);
            if has_room && time + passing <= least + SAME_GEAR {
                (best, least) = (Slot { time, gear }, time + passing);
            }
        }
        best
    }

    #[inline]
    pub fn book(&mut self, report: &Report, slot: Slot) {
        report.lasts_in(slot).for_each(|last| self.mark(last));
    }
}

impl Mark {
    /// The earliest appointment after this one for a vehicle of a tied movement.
    #[inline]
    pub fn release(&self, follower: PaceId, site: &Site) -> f64 {
        let spacing = site.spacing(self.pace, follower);
        self.time + spacing.headway + spacing.drift * self.distance
    }
}
