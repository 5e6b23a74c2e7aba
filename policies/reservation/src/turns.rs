//! The turns that have been given on a street, each of which holds only its own conflict zones.

use junctura_engine::{Handle, Plan, Vehicle, View};

/// Rivals are due at least this far apart, in s, so that their order is plain.
const APART: f64 = 0.05;

/// How soon one rival movement may follow a vehicle over the line.
#[derive(Clone, Copy, Debug)]
struct Hold {
    holder: Handle,
    until: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Turns {
    /// By the movement that is held; empty until a turn is given.
    holds: Vec<Vec<Hold>>,
}

impl Turns {
    /// When a vehicle of `movement` may next cross the line; `None` if no turn has ever been given.
    #[inline]
    pub fn free_from(&self, movement: usize) -> Option<f64> {
        Some(self.holds.get(movement)?.iter().map(|hold| hold.until).fold(0.0, f64::max))
    }

    pub fn add(&mut self, vehicle: &Vehicle, plan: &Plan, view: &View<'_>) {
        let (layout, length) = (view.layout(), view.model().classes[vehicle.class].length);
        self.holds.resize_with(layout.movements().len(), Vec::new);
        let approach = plan.time_at(0.0).unwrap_or(view.now());
        for zone in layout.meetings(vehicle.movement) {
            let leaves = plan.time_at(zone.own[1] + length).unwrap_or(approach);
            let to_zone = zone.others[0] / layout.movements()[zone.other].speed_limit;
            let holds = &mut self.holds[zone.other];
            holds.retain(|hold| hold.until > view.now());
            holds.push(Hold {
                holder: vehicle.handle,
                until: (leaves - to_zone).max(approach) + APART,
            });
        }
    }

    pub fn cancel(&mut self, vehicle: Handle) {
        self.holds.iter_mut().for_each(|holds| holds.retain(|hold| hold.holder != vehicle));
    }
}
