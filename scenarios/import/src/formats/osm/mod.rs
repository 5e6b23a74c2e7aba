//! OpenStreetMap's XML. SUMO's `netconvert` builds the roads, which are then read as SUMO's.

mod netconvert;
mod side;

use junctura_input::InputError;

use super::source::Source;
use super::sumo::{self, Document};
use crate::network::Map;
use crate::{ImportError, ImportOptions};

pub(super) fn is_in(source: &Source) -> bool {
    Document::open(source).is_ok_and(|(root, _)| root.name == "osm")
}

pub(super) fn needs_network(source: &Source) -> ImportError {
    InputError::new(&source.path, "a map has no traffic; import it with --network --trips N").into()
}

/// `others` are SUMO's route files, for a network that an earlier `netconvert` made of this map.
pub(super) fn read_map(
    osm: &Source,
    mut others: Vec<Source>,
    options: &ImportOptions,
) -> Result<Map, ImportError> {
    if others.is_empty() && options.trips.is_none() {
        return Err(needs_network(osm));
    }
    let told = side::of(osm)?;
    let (side, reason) = options.side.map_or(told, |side| (side, "as asked"));
    others.push(Source::new(&osm.path, netconvert::roads_of(osm, side)?));
    let mut map = sumo::read_map(others, options)?;
    (map.format, map.has_own_timings) = ("OpenStreetMap", false);
    map.notes.warn("The signal timings are made up, since a map has none.");
    let side = if side == junctura_engine::Side::Left { "left" } else { "right" };
    map.notes.approximate(format!("Traffic keeps {side}, {reason}; --traffic sets the side."));
    map.notes.approximate(
        "SUMO's netconvert built the roads, and guessed the lanes, limits and right of way that \
         the map does not give. The map data is © OpenStreetMap contributors, under the ODbL.",
    );
    map.notes.ignore("The map's footways, cycleways, tracks, service roads and bus routes.");
    Ok(map)
}
