//! From the `[[bus_stop]]` tables to stops on the links.

use junctura_engine::BusStop;

use super::Road;
use crate::error::{Fault, within};
use crate::schema::people::BusStopSection;

impl Road {
    pub(super) fn with_stops(mut self, sections: &[BusStopSection]) -> Result<Self, Fault> {
        for (index, section) in sections.iter().enumerate() {
            let key = |name: &str| format!("bus_stop.{index}.{name}");
            let (name, graph) = (&section.name, &mut self.graph);
            if name.is_empty() || name.contains(|it: char| it.is_whitespace() || it == '|') {
                return Err(Fault::new(key("name"), "a stop needs a name with no space or `|`"));
            }
            let link = graph.find(&section.link).map_err(|cause| Fault::new(key("link"), cause))?;
            let position = graph.position_on(link, section.position.0);
            let position = position.map_err(|cause| Fault::new(key("position"), cause))?;
            let rank = graph.checked_lane(link, section.lane);
            let rank = rank.map_err(|cause| Fault::new(key("lane"), cause))?;
            let own = &mut self.network.links[link];
            let is_open = |bay: Option<f64>| bay.is_none_or(|bay| -bay < position);
            let kerb_side = own.lanes.iter().rposition(|lane| is_open(lane.bay)).unwrap_or(0);
            let mut stop = BusStop::new(name.clone(), rank.unwrap_or(kerb_side), position);
            stop.length =
                within(&key("length"), section.length.unwrap_or_default().0, 0.0, 1e4, "m")?;
            stop.is_bay = section.bay;
            if graph.stops.insert(name.clone(), (link, own.stops.len(), position)).is_some() {
                return Err(Fault::new(key("name"), format!("two stops are called `{name}`")));
            }
            own.stops.push(stop);
        }
        Ok(self)
    }
}
