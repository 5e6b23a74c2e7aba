//! The density of what is arriving, and the delay that a schedule leaves to it.

use super::pace::TOP_GEAR;
use super::site::Site;
use super::timetable::{Frontier, Mark};

/// Rates are means over about this long, in s.
const MEMORY: f64 = 300.0;

#[derive(Clone, Debug)]
pub(super) struct Forecast {
    /// For each movement, in vehicles a second, as of `now`.
    rates: Vec<f64>,
    /// The class last seen on each movement, which stands for those to come.
    classes: Vec<usize>,
    now: f64,
}

impl Forecast {
    pub fn new(site: &Site) -> Self {
        let (rates, classes) = (vec![0.0; site.movements()], vec![0; site.movements()]);
        Forecast { rates, classes, now: 0.0 }
    }

    pub fn count(&mut self, movement: usize, class: usize, now: f64) {
        let kept = MEMORY / (MEMORY + now - self.now);
        self.rates.iter_mut().for_each(|rate| *rate *= kept);
        self.rates[movement] += 1.0 / MEMORY;
        (self.classes[movement], self.now) = (class, now);
    }

    /// Vehicles a second, on all lanes.
    pub fn rate(&self) -> f64 {
        self.rates.iter().sum()
    }

    /// The vehicles to come, in the form that a schedule is priced against.
    pub fn outlook(&self, now: f64, site: &Site) -> Outlook {
        let stream = |(movement, &rate): (usize, &f64)| {
            let pace = site.pace_id(movement, self.classes[movement], TOP_GEAR);
            let limits = site.pace(pace).limits;
            let distance = site.model.layout.lanes()[site.lane_of(movement)].length();
            let time = now + limits.fastest_approach(distance, limits.top_speed);
            (Mark { movement, pace, time, distance }, rate)
        };
        let busy = self.rates.iter().enumerate().filter(|&(_, &rate)| rate > 0.0);
        // On a street, those to come appear too near the line for a schedule to make way for them.
        let busy = busy.take(if site.model.on_street { 0 } else { usize::MAX });
        Outlook { streams: busy.map(stream).collect() }
    }
}

pub(super) struct Outlook {
    /// For each movement, a vehicle that enters now, and the rate of those after it.
    streams: Vec<(Mark, f64)>,
}

impl Outlook {
    /// The delay, in s, that a schedule which ends at `frontier` leaves to those yet to arrive.
    pub fn delay(&self, frontier: &Frontier, site: &Site) -> f64 {
        let queued = |(first, rate): &(Mark, f64)| {
            let wait = frontier.release(first.movement, first.pace, site) - first.time;
            0.5 * rate * wait.max(0.0).powi(2)
        };
        self.streams.iter().map(queued).sum()
    }
}
