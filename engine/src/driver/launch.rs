//! How a standing queue of humans sets off.
//!
//! With one lag for all, a queue would reach its saturation flow only at full speed, and lose more
//! time the higher the limit. So each driver takes the lag that brings it to the line one
//! saturation headway after its leader, plus its part of the start-up lost time.

use crate::Limits;
use crate::math::Pick;

/// No driver sets off sooner than this, in s, after its leader, unless its usual lag is shorter.
const QUICKEST_START: f64 = 0.7;
/// Each driver loses this share of the start-up time that is still to be lost.
const LOST_SHARE: f64 = 0.5;

/// Drivers make up for no more than this much, in s, that those ahead could not help losing.
const MOST_MADE_UP: f64 = 1.0;

/// A standing driver's forecast of its run to the line at the head of its queue.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Launch {
    distance: f64,
    /// The time that it takes from rest, and the speed at the line.
    time: f64,
    speed: f64,
    /// The lowest of any driver from the head of the queue to this one.
    acceleration: f64,
    /// What is left for those behind to lose, or to make up if it is negative.
    time_to_lose: f64,
}

/// What a launch depends on.
#[derive(Clone, Copy)]
pub(crate) struct Starter {
    pub limits: Limits,
    pub usual_lag: f64,
    /// Front to front, at rest.
    pub spacing: f64,
}

impl Starter {
    /// That of a vehicle which nothing holds up, `distance` before the line.
    pub fn alone(&self, distance: f64) -> Launch {
        let distance = distance.greater(0.0);
        let (time, speed) = self.limits.fastest(distance, 0.0);
        Launch { distance, time, speed, acceleration: self.limits.acceleration, time_to_lose: 0.0 }
    }

    /// That of the first at a signal, and how long after the green it sets off.
    pub fn first(&self, distance: f64, lost_time: f64) -> (Launch, f64) {
        let launch = self.alone(distance);
        let second_must_lose =
            self.quickest() - self.punctual_lag(&launch, &self.run_behind(&launch));
        let own_loss = (LOST_SHARE * lost_time).lesser(lost_time - second_must_lose);
        let response = (self.headway() + own_loss - launch.time).greater(0.0);
        let time_to_lose = lost_time - (response + launch.time - self.headway());
        (Launch { time_to_lose, ..launch }, response)
    }

    /// That of the next in the queue, and its lag.
    pub fn behind(&self, leader: &Launch) -> (Launch, f64) {
        let launch = self.run_behind(leader);
        let punctual = self.punctual_lag(leader, &launch);
        let lag = (punctual + LOST_SHARE * leader.time_to_lose).greater(self.quickest());
        let time_to_lose = (leader.time_to_lose - (lag - punctual)).greater(-MOST_MADE_UP);
        (Launch { time_to_lose, ..launch }, lag)
    }

    fn run_behind(&self, leader: &Launch) -> Launch {
        let alone = self.alone(leader.distance + self.spacing);
        let acceleration = alone.acceleration.lesser(leader.acceleration);
        let copied = (leader.speed * leader.speed + 2.0 * acceleration * self.spacing).sqrt();
        let speed = alone.speed.lesser(copied);
        let time = alone.time.greater(leader.time + 2.0 * self.spacing / (leader.speed + speed));
        Launch { time, speed, acceleration, ..alone }
    }

    /// The lag with which it would cross the line one saturation headway after its leader.
    fn punctual_lag(&self, leader: &Launch, own: &Launch) -> f64 {
        self.headway() - (own.time - leader.time)
    }

    fn headway(&self) -> f64 {
        self.usual_lag + self.spacing / self.limits.crossing_speed
    }

    fn quickest(&self) -> f64 {
        QUICKEST_START.lesser(self.usual_lag)
    }
}
