//! What a street changes in the manager's sums. There a vehicle makes sure of its own way at the
//! line, so a headway is what it is likely to need, and not the most that it could.

use junctura_engine::{Model, Vehicle};

use super::pace::Pace;

/// Vehicles that are tied are due at least this far apart, in s, so that their order is plain.
const APART: f64 = 0.05;
/// A vehicle may exit this much later than foreseen, in s, and keep its window.
pub(super) const LEEWAY: f64 = 0.5;

/// How many listed bubbles the search goes back to at a tick. Few are in sight.
pub(super) const REVISITS: usize = 1;

/// A vehicle that could cross within this long, in s, of a bubble's last may join it.
pub(super) const CLOSE: f64 = 2.0;

/// The time from `leader`'s appointment to `follower`'s with which neither is held up.
pub(super) fn headway(model: &Model, leader: &Pace, follower: &Pace) -> f64 {
    let (layout, passage) = (&model.layout, &leader.slowest);
    let lane = |pace: &Pace| layout.movements()[pace.movement].lane;
    if lane(leader) != lane(follower) {
        let mut zones = layout.meetings(leader.movement).iter();
        let gap = zones.find(|zone| zone.other == follower.movement).map(|zone| {
            let leaves = passage.time_to(zone.own[1] + leader.class.length);
            leaves - follower.fastest.time_to(zone.others[0])
        });
        return gap.unwrap_or(0.0).max(0.0) + APART;
    }
    let behind = |speed: f64, leader_speed: f64| {
        model.coupling_ratio * follower.class.safe_distance(speed, &leader.class, leader_speed)
    };
    let at_line = passage.time_to(behind(follower.nominal_speed(), leader.nominal_speed()));
    // It follows until the leader has exited, which a slow turn may be long in doing.
    let (exit, exit_speed) = passage.at(passage.exit_time);
    let speed = follower.limits.crossing_speed;
    at_line.max(passage.exit_time - (exit - behind(speed, exit_speed)) / speed)
}

/// The latest time at which a vehicle can cross the line at `speed`, by braking and speeding up.
pub(super) fn latest_at(speed: f64, vehicle: &Vehicle) -> f64 {
    let (limits, distance) = (vehicle.limits, -vehicle.position);
    let (rising, falling) = (0.5 / limits.acceleration, 0.5 / limits.braking);
    let lacking = vehicle.speed.powi(2) * falling + speed * speed * rising - distance;
    let lowest = (lacking.max(0.0) / (rising + falling)).sqrt();
    if speed > limits.crossing_speed {
        f64::NEG_INFINITY
    } else if lacking <= 0.0 {
        f64::INFINITY
    } else if lowest > vehicle.speed + 1e-6 {
        f64::NEG_INFINITY
    } else {
        let regaining = (speed - lowest).max(0.0) / limits.acceleration;
        vehicle.time + (vehicle.speed - lowest) / limits.braking + regaining
    }
}

/// How long a vehicle can drive on before it would lack the room to stop and regain its speed.
pub(super) fn time_in_hand(vehicle: &Vehicle) -> f64 {
    let limits = vehicle.limits;
    let regaining = limits.crossing_speed.powi(2) / (2.0 * limits.acceleration);
    (-vehicle.position - limits.stopping_distance(limits.top_speed) - regaining) / limits.top_speed
}
