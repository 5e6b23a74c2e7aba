//! The whole network at one instant, as sumo-rl's `system_*` figures have it.

use std::collections::BTreeMap;

use junctura_engine::{SegmentRecord, Sighting, Simulation, Sink, VehicleId};
use junctura_engine::{VehicleRecord, Violation};

use super::Tally;

/// At or below this speed, in m/s, a vehicle stands.
const STANDING: f64 = 0.1;

/// Totals over every vehicle on the road.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct System {
    /// How many there are.
    pub running: usize,
    /// How many are at or below 0.1 m/s.
    pub stopped: usize,
    /// The sum of the times for which those have stood without a break.
    pub waiting_time: f64,
    /// The sum of all their speeds.
    pub speed: f64,
    /// How many have ended their trips.
    pub exited: u64,
}

/// The sink of an episode.
#[derive(Clone)]
pub(super) struct Watch {
    pub tally: Tally,
    /// If the system is watched: when each vehicle last moved, as of its last finished segment.
    pub last_moved: Option<BTreeMap<VehicleId, f64>>,
}

impl Watch {
    pub fn system(&self, run: &Simulation) -> Option<System> {
        let (last_moved, view) = (self.last_moved.as_ref()?, run.view());
        let mut system = System { exited: run.exited(), ..System::default() };
        for seen in view.whole_network() {
            system.running += 1;
            system.speed += seen.speed;
            if seen.speed <= STANDING {
                let since = last_moved.get(&seen.vehicle).map(|moved| view.now() - moved);
                system.stopped += 1;
                system.waiting_time += since.unwrap_or(seen.waiting_time).min(since_braked(&seen));
            }
        }
        Some(system)
    }
}

/// For one that is still braking, the time since its speed fell to [`STANDING`].
fn since_braked(seen: &Sighting) -> f64 {
    if seen.acceleration < 0.0 {
        (seen.speed - STANDING) / seen.acceleration
    } else {
        f64::INFINITY
    }
}

impl Sink for Watch {
    fn vehicle(&mut self, record: &VehicleRecord) {
        self.tally.vehicle(record);
        if let Some(last_moved) = &mut self.last_moved {
            last_moved.remove(&record.vehicle);
        }
    }

    fn violation(&mut self, violation: &Violation) {
        self.tally.violation(violation);
    }

    fn segment(&mut self, segment: &SegmentRecord) {
        let Some(last_moved) = &mut self.last_moved else { return };
        let SegmentRecord { start_time, end_time, speed, acceleration, .. } = *segment;
        let moved = last_moved.entry(segment.vehicle).or_insert(start_time);
        if speed + acceleration * (end_time - start_time) > STANDING {
            *moved = end_time;
        } else if speed > STANDING {
            *moved = start_time + (STANDING - speed) / acceleration;
        }
    }
}
