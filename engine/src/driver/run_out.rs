//! The room that a policy which needs its zones must have on the links round its junction.

use super::Body;
use crate::{LaneId, Model, Network, VehicleClass};

/// The length at a link's start in which a vehicle that has just left a plan could stop behind a
/// standing one without having had to brake while on its plan.
pub(crate) fn run_out(model: &Model, speed_limit: f64) -> f64 {
    let stopping = |class: &VehicleClass| {
        let speed = class.top_speed.min(speed_limit);
        class.min_gap + speed * (class.reaction_time + speed / (2.0 * class.braking))
    };
    longest(model) + model.coupling_ratio * model.classes.iter().map(stopping).fold(0.0, f64::max)
}

/// The length in which any vehicle can hear of a time, stop, and regain its speed.
pub(crate) fn sight(model: &Model, speed_limit: f64) -> f64 {
    /// In s.
    const NOTICE: f64 = 2.0;
    let notice = NOTICE + model.channel.as_ref().map_or(0.0, |it| 2.0 * it.allowance());
    let needed = |class: &VehicleClass| {
        let speed = class.top_speed.min(speed_limit);
        let changing = model.coupling_ratio / class.braking + 1.0 / class.acceleration;
        speed * (notice + 0.5 * speed * changing)
    };
    model.classes.iter().map(needed).fold(0.0, f64::max)
}

/// The most length of lane that a vehicle takes up, in a stream at any speed up to `speed`.
pub(crate) fn moving_space(model: &Model, body: &Body, speed: f64) -> f64 {
    let hardest = model.classes.iter().map(|class| class.braking).fold(0.0, f64::max);
    let weaker_brakes = speed * speed * (body.stop - 0.5 / hardest);
    model.coupling_ratio * (body.length + body.min_gap + speed * body.reaction_time + weaker_brakes)
}

impl Model {
    /// Whether a policy that [needs its zones](crate::Policy::needs_zones) can have them to itself at a
    /// junction. If not, it runs there as [on a street](crate::Policy::is_street_ready).
    ///
    /// Each link that leaves the junction needs a stretch to stop in and then room for a queue. So
    /// does each that comes from another junction, before the zones begin.
    ///
    /// # Errors
    /// Names the first link that is too short, and what it needs, or that has limits by class or
    /// a bus stop.
    ///
    /// # Panics
    /// If the network has no such junction.
    pub fn room_for_zones(&self, junction: usize) -> Result<(), String> {
        let Some(network) = &self.network else { return Ok(()) };
        let junction = &network.junctions[junction];
        // A manager plans from its layout, which has one limit for all.
        let exits = junction.layout.movements().iter().filter_map(|movement| movement.exit);
        let lanes = junction.inbound.iter().copied().chain(exits.clone());
        let mut links = lanes.map(|id| &network.links[id.link]);
        if let Some(link) = links.clone().find(|link| !link.stops.is_empty()) {
            return Err(format!("link `{}` has a bus stop", link.name));
        }
        if let Some(link) = links.find(|link| !link.class_limits.is_empty()) {
            return Err(format!("link `{}` has speed limits by class", link.name));
        }
        for (&id, lane) in junction.inbound.iter().zip(junction.layout.lanes()) {
            if lane.length() < self.coupling_ratio * longest(self) {
                let name = &network.links[id.link].name;
                return Err(format!("the zones on link `{name}` are shorter than a vehicle"));
            }
            let has_room = self.has_room(network, id, lane.length(), "before the zones");
            has_room.or_else(|cause| if is_fed(network, id.link) { Err(cause) } else { Ok(()) })?;
        }
        for id in exits {
            let bays = network.links[id.link].lanes.iter().filter_map(|lane| lane.bay);
            self.has_room(network, id, bays.fold(0.0, f64::max), "to stop in")?;
        }
        Ok(())
    }

    fn has_room(
        &self,
        network: &Network,
        id: LaneId,
        taken: f64,
        what: &str,
    ) -> Result<(), String> {
        const LEAST_QUEUE: f64 = 2.0;
        let link = &network.links[id.link];
        let space = |class: &VehicleClass| moving_space(self, &Body::of(class), link.speed_limit);
        let queue = LEAST_QUEUE * self.classes.iter().map(space).fold(0.0, f64::max);
        let (needed, left) = (run_out(self, link.speed_limit) + queue, link.length - taken);
        if left >= needed {
            return Ok(());
        }
        Err(format!("link `{}` has {left:.0} m {what}, and needs {needed:.0} m", link.name))
    }
}

fn longest(model: &Model) -> f64 {
    model.classes.iter().map(|class| class.length).fold(0.0, f64::max)
}

fn is_fed(network: &Network, link: usize) -> bool {
    let mut movements = network.junctions.iter().flat_map(|junction| junction.layout.movements());
    movements.any(|movement| movement.exit.is_some_and(|exit| exit.link == link))
}
