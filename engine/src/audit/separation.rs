//! The exact safe distance, and the least safety ratio over a stretch of two trajectories.

use crate::VehicleClass;
use crate::math::Quadratic;
use crate::math::{Motion, Pick};

/// What the safe distance needs to know of one vehicle.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Size {
    pub length: f64,
    pub braking: f64,
    /// `1 / (2·braking)`.
    stop: f64,
    min_gap: f64,
    reaction_time: f64,
}

impl Size {
    pub fn of(class: &VehicleClass, reaction_factor: f64) -> Self {
        let VehicleClass { length, min_gap, reaction_time, braking, .. } = *class;
        // A driver with habits must be able to stop if it brakes at once.
        let reaction_time = class.habits.map_or(reaction_time * reaction_factor, |_| 0.0);
        Size { length, min_gap, reaction_time, braking, stop: 0.5 / braking }
    }
}

/// What decides how close one vehicle may follow another.
#[derive(Clone, Copy)]
pub(super) struct Separation {
    standstill: f64,
    reaction_time: f64,
    braking: f64,
    leader_braking: f64,
    /// `1 / (2·braking)` for the follower, and for the harder braker of the two.
    stop: f64,
    shortest_stop: f64,
}

impl Separation {
    pub fn between(leader: &Size, follower: &Size) -> Self {
        Separation {
            standstill: leader.length + follower.min_gap,
            reaction_time: follower.reaction_time,
            braking: follower.braking,
            leader_braking: leader.braking,
            stop: follower.stop,
            shortest_stop: follower.stop.lesser(leader.stop),
        }
    }

    /// A quick test that the ratio is certainly `ratio` or more for `span` seconds.
    pub fn surely_above(&self, ratio: f64, leader: &Motion, follower: &Motion, span: f64) -> bool {
        let spare = leader.path() - follower.path() - ratio * self.standstill;
        let closure = self.stop_of(follower)
            - Quadratic::square(leader.speed, leader.acceleration) * self.shortest_stop;
        spare.stays_positive(span) & (spare - closure * ratio).stays_positive(span)
    }

    /// The least ratio in `span` seconds, and when it occurs.
    ///
    /// The distance is the largest of three quadratics in time, so the least ratio is at an end of
    /// the span or where the gap over one of them is stationary.
    #[cold]
    pub fn least_ratio(self, leader: Motion, follower: Motion, span: f64) -> (f64, f64) {
        let gap = leader.path() - follower.path();
        let stationary = |closure: Quadratic| {
            let safe = closure + self.standstill;
            Quadratic::new(
                gap.slope * safe.value - gap.value * safe.slope,
                2.0 * (gap.curve * safe.value - gap.value * safe.curve),
                gap.curve * safe.slope - gap.slope * safe.curve,
            )
            .roots()
        };
        let closures = [
            Quadratic::new(0.0, 0.0, 0.0),
            self.at_rest(&leader, &follower),
            self.at_equal_speeds(&leader, &follower),
        ];
        let inside = closures.into_iter().flat_map(stationary).filter(|&t| t > 0.0 && t < span);
        let ratio_at = |t: f64| {
            let time = follower.time + t;
            (gap.at(t) / self.distance(&leader.at(time), &follower.at(time)), time)
        };
        inside
            .chain([span])
            .map(ratio_at)
            .fold(ratio_at(0.0), |least, this| if this.0 < least.0 { this } else { least })
    }

    /// The standstill distance plus the most that the gap shrinks if the leader brakes fully now
    /// and the follower does so after its reaction time.
    fn distance(&self, leader: &Motion, follower: &Motion) -> f64 {
        let harder_by = self.braking - self.leader_braking;
        let closing = follower.speed - leader.speed + self.leader_braking * self.reaction_time;
        let meet_while_moving = harder_by > 0.0
            && closing > 0.0
            && self.reaction_time + closing / harder_by < leader.speed / self.leader_braking;
        let closure = if meet_while_moving {
            self.at_equal_speeds(leader, follower)
        } else {
            self.at_rest(leader, follower)
        };
        self.standstill + closure.value.max(0.0)
    }

    fn stop_of(&self, follower: &Motion) -> Quadratic {
        Quadratic::new(follower.speed, follower.acceleration, 0.0) * self.reaction_time
            + Quadratic::square(follower.speed, follower.acceleration) * self.stop
    }

    /// How much the gap has shrunk once both are at rest.
    fn at_rest(&self, leader: &Motion, follower: &Motion) -> Quadratic {
        self.stop_of(follower)
            - Quadratic::square(leader.speed, leader.acceleration) * (0.5 / self.leader_braking)
    }

    /// How much it has shrunk when a harder-braking follower has slowed to its leader's speed.
    fn at_equal_speeds(&self, leader: &Motion, follower: &Motion) -> Quadratic {
        let (closing, rate) =
            (follower.speed - leader.speed, follower.acceleration - leader.acceleration);
        let gained = self.leader_braking * self.reaction_time;
        Quadratic::new(closing + 0.5 * gained, rate, 0.0) * self.reaction_time
            + Quadratic::square(closing + gained, rate)
                * (0.5 / (self.braking - self.leader_braking))
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn between(leader: &VehicleClass, follower: &VehicleClass) -> Separation {
        Separation::between(&Size::of(leader, 1.0), &Size::of(follower, 1.0))
    }

    fn random_class(rng: &mut Xoshiro256PlusPlus) -> VehicleClass {
        let reaction_time = if rng.random() { 0.0 } else { rng.random_range(0.0..1.5) };
        VehicleClass { braking: rng.random_range(2.0..8.0), reaction_time, ..VehicleClass::paper() }
    }

    fn random_motion(rng: &mut Xoshiro256PlusPlus, position: f64) -> Motion {
        Motion {
            time: 0.0,
            position,
            speed: rng.random_range(4.0..25.0),
            acceleration: rng.random_range(-2.0..2.0),
        }
    }

    #[test]
    fn the_distance_is_the_worst_closure_of_an_emergency_stop_and_the_controllers_keep_more() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..500 {
            let (ahead, behind) = (random_class(&mut rng), random_class(&mut rng));
            let (leader, follower) = (random_motion(&mut rng, 0.0), random_motion(&mut rng, 0.0));
            let covered = |speed: f64, class: &VehicleClass, lag: f64, t: f64| {
                let slowing = (t - lag).clamp(0.0, speed / class.braking);
                speed * t.min(lag) + slowing * (speed - 0.5 * class.braking * slowing)
            };
            let closure = |t| {
                covered(follower.speed, &behind, behind.reaction_time, t)
                    - covered(leader.speed, &ahead, 0.0, t)
            };
            let worst = (0..3000).map(|step| closure(f64::from(step) * 0.005)).fold(0.0, f64::max);
            let distance = between(&ahead, &behind).distance(&leader, &follower);
            assert!((distance - 4.0 - worst).abs() < 1e-3, "{distance} against {worst}");
            assert!(behind.safe_distance(follower.speed, &ahead, leader.speed) >= distance - 1e-9);
        }
    }

    #[test]
    fn the_least_ratio_is_no_higher_than_any_sample() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
        for _ in 0..2000 {
            let separation = between(&random_class(&mut rng), &random_class(&mut rng));
            let (leader, follower) = (random_motion(&mut rng, 60.0), random_motion(&mut rng, 0.0));
            let sample = |t| {
                (leader.at(t).position - follower.at(t).position)
                    / separation.distance(&leader.at(t), &follower.at(t))
            };
            let sampled =
                (0..=400).map(|step| sample(f64::from(step) * 0.005)).fold(f64::INFINITY, f64::min);
            let (least, time) = separation.least_ratio(leader, follower, 2.0);
            assert!(
                least <= sampled + 1e-9 && (sample(time) - least).abs() < 1e-9,
                "{least} against {sampled}"
            );
            assert!(!separation.surely_above(least + 1e-6, &leader, &follower, 2.0));
        }
    }
}
