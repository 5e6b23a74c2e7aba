//! How long a bubble can occupy the intersection. `docs/model/hd.md` derives these bounds.

use std::fmt;

use junctura_engine::{Limits, Model, VehicleClass};

/// HD's constants for one lane. With the paper's assumptions they are the paper's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LaneBounds {
    /// What all of the lane's vehicles keep to: those of its weakest class and slowest turn.
    pub limits: Limits,
    /// The least speed at the line, `ν^nom`.
    pub nominal_speed: f64,
    /// The safe distance behind a leader at the nominal speed, `D^nom`.
    pub nominal_distance: f64,
    /// The time between the appointments in a bubble, `T^nom`.
    pub nominal_headway: f64,
    /// The most time between two approaches in a bubble, `T^iat`.
    pub longest_headway: f64,
    /// The exit zone in which any vehicle can stop and then regain the nominal speed.
    pub exit_zone_needed: f64,
    /// In a network, the time after a bubble in which its last vehicle gets out of the way of
    /// another lane's that is bound for the same link.
    pub merge_time: f64,
}

impl LaneBounds {
    /// The bounds for `lane`. Its crossing speed caps `nominal_speed`.
    pub fn new(model: &Model, lane: usize, nominal_speed: f64) -> Self {
        let limits = model.lane_limits(lane);
        let Limits { top_speed, crossing_speed, acceleration, braking, .. } = limits;
        let (nominal_speed, ratio) = (nominal_speed.min(crossing_speed), model.coupling_ratio);
        let pairs = || {
            model
                .classes
                .iter()
                .flat_map(|leader| model.classes.iter().map(move |class| (leader, class)))
        };
        let worst = |of: &dyn Fn(&VehicleClass, &VehicleClass) -> f64| {
            pairs().map(|(l, f)| of(l, f)).fold(0.0, f64::max)
        };

        // A follower at top speed is last held back when its leader is past the line...
        let nominal_distance =
            worst(&|leader, class| class.safe_distance(top_speed, leader, nominal_speed));
        let lag_past_line = |ratio: f64| {
            worst(&|leader, class| {
                let slowing = (top_speed - crossing_speed) / class.braking;
                let gap = ratio * class.safe_distance(top_speed, leader, nominal_speed);
                slowing + (gap - 0.5 * (top_speed + crossing_speed) * slowing) / nominal_speed
            })
        };
        // ...or while the leader is still speeding up to the nominal speed: the paper's `T^fol`.
        let lag_before_line = worst(&|leader, class| {
            let leader_braking = leader.braking.max(class.braking);
            let slowest = (leader_braking * top_speed / (leader_braking + ratio * acceleration))
                .min(nominal_speed);
            let run_up = (nominal_speed.powi(2) - slowest.powi(2)) / (2.0 * acceleration);
            let lost_to_turn = (top_speed - crossing_speed).powi(2) / (2.0 * class.braking);
            (run_up + ratio * class.safe_distance(top_speed, leader, slowest) + lost_to_turn)
                / top_speed
                - (nominal_speed - slowest) / acceleration
        });
        // A reaction time or weaker brakes can hold a follower below its leader's speed.
        let deficit = worst(&|leader, class| top_speed - class.closed_up_speed(leader, top_speed));
        let longest_headway = lag_past_line(ratio).max(lag_before_line) + deficit / acceleration;

        let fastest = model.classes.iter().map(|class| class.top_speed).fold(0.0, f64::max);
        let entry_speed = fastest.min(model.layout.lanes()[lane].speed_limit);
        LaneBounds {
            limits,
            nominal_speed,
            nominal_distance,
            // Such a follower keeps the nominal speed only if it is on time, so it gets the full
            // bound.
            nominal_headway: if deficit > 0.0 { longest_headway } else { lag_past_line(1.0) },
            longest_headway,
            exit_zone_needed: entry_speed.powi(2) / (2.0 * braking)
                + nominal_speed.powi(2) / (2.0 * acceleration),
            merge_time: 0.0,
        }
    }

    /// Sets each lane's `merge_time`.
    pub fn allow_for_merges(lanes: &mut [LaneBounds], model: &Model) {
        let movements = model.layout.movements();
        for first in movements.iter().filter(|movement| movement.exit.is_some()) {
            for next in movements.iter().filter(|it| it.exit == first.exit && it.lane != first.lane)
            {
                let time = lanes[first.lane].time_to_lead(&lanes[next.lane], next.length, model);
                lanes[first.lane].merge_time = lanes[first.lane].merge_time.max(time);
            }
        }
    }

    /// How long after its exit one of this lane's vehicles is a safe leader, at the nominal speed
    /// of
    /// `next`, for one of that lane's at the start of a path of `length`.
    fn time_to_lead(&self, next: &LaneBounds, length: f64, model: &Model) -> f64 {
        let (speed, acceleration) = (next.nominal_speed, self.limits.acceleration);
        let gain = (speed - self.nominal_speed).max(0.0);
        let speeding_up = gain / acceleration;
        let covered = (speed - 0.5 * gain) * speeding_up;
        let pairs =
            model.classes.iter().flat_map(|it| model.classes.iter().map(move |class| (it, class)));
        let time = |(leader, class): (&VehicleClass, &VehicleClass)| {
            let needed = model.coupling_ratio
                * class.safe_distance(next.limits.crossing_speed, leader, speed);
            let deficit =
                next.limits.top_speed - class.closed_up_speed(leader, next.limits.top_speed);
            ((needed - length - leader.length - covered) / speed).max(0.0) + deficit / acceleration
        };
        speeding_up + pairs.map(time).fold(0.0, f64::max)
    }

    /// The window for a bubble of `size` vehicles, none of which exits beyond `exit_position`.
    pub fn occupancy(&self, size: usize, exit_position: f64) -> f64 {
        size.saturating_sub(1) as f64 * self.longest_headway
            + (exit_position / self.nominal_speed + self.merge_time).max(self.longest_headway)
    }
}

impl fmt::Display for LaneBounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "nominal speed {:.2} m/s, D_nom {:.2} m, ",
            self.nominal_speed, self.nominal_distance
        )?;
        write!(f, "T_nom {:.4} s, T_iat {:.4} s ", self.nominal_headway, self.longest_headway)?;
        write!(
            f,
            "({:.1} veh/min), exit zone needed {:.2} m",
            60.0 / self.longest_headway,
            self.exit_zone_needed
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_give_the_papers_table() {
        let bounds = LaneBounds::new(&Model::paper(), 0, 48.0 / 3.6);
        assert!((bounds.nominal_distance - 16.5).abs() < 1e-9);
        assert!((bounds.nominal_headway - 1.2375).abs() < 1e-9);
        assert!((bounds.longest_headway - 1.5833).abs() < 5e-5);
        assert!((bounds.exit_zone_needed - 64.35).abs() < 5e-3);
        assert!((bounds.occupancy(3, 16.0) - 3.0 * bounds.longest_headway).abs() < 1e-12);
    }
}
