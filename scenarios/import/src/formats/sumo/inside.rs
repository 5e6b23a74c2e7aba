//! The lanes inside junctions, and what SUMO's router charges for driving along them.

use std::collections::HashMap;

use junctura_input::InputError;

use super::xml::Element;

/// The default of SUMO's `weights.minor-penalty`, s.
const YIELDING_PENALTY: f64 = 1.5;
/// The default of SUMO's `weights.turnaround-penalty`, s.
const U_TURN_PENALTY: f64 = 5.0;
/// A way across is one lane, or two if vehicles may wait inside. The bound ends a damaged loop.
const MOST_LANES: usize = 8;

/// The start of a lane inside a junction.
pub(super) struct Entrance {
    lane: String,
    penalty: f64,
}

impl Entrance {
    /// Where a `<connection>` leads, if the network has lanes inside its junctions.
    pub fn of(connection: &Element<'_>) -> Option<Entrance> {
        // A capital letter is a link with the right of way.
        let yields = connection.get("tl").is_none()
            && connection.get("state").is_some_and(|state| !state.starts_with(char::is_uppercase));
        let penalty = match connection.get("dir") {
            _ if !yields => 0.0,
            Some("t" | "T") => U_TURN_PENALTY,
            _ => YIELDING_PENALTY,
        };
        Some(Entrance { lane: connection.get("via")?.to_owned(), penalty })
    }
}

#[derive(Default)]
pub(super) struct Inside {
    /// The free-flow time of each lane.
    times: HashMap<String, f64>,
    /// For a lane that ends where vehicles wait inside, the one that carries on.
    onward: HashMap<String, Entrance>,
}

impl Inside {
    /// As in SUMO, an edge's first lane stands for all of them.
    pub fn add_edge(&mut self, edge: &Element<'_>) -> Result<(), InputError> {
        let Some(first) = edge.named("lane").next() else { return Ok(()) };
        let length = first.non_negative("length")?.unwrap_or(0.0);
        let speed = first.non_negative("speed")?.filter(|&speed| speed > 0.0);
        let time = speed.map_or(0.0, |speed| length / speed);
        let ids = edge.named("lane").filter_map(|lane| lane.get("id"));
        self.times.extend(ids.map(|id| (id.to_owned(), time)));
        Ok(())
    }

    pub fn add_connection(&mut self, connection: &Element<'_>) -> Result<(), InputError> {
        if let Some(entrance) = Entrance::of(connection) {
            let (edge, lane) = (connection.required("from")?, connection.required("fromLane")?);
            self.onward.insert(format!("{edge}_{lane}"), entrance);
        }
        Ok(())
    }

    /// The time and the penalty of the whole way across from `entrance`.
    pub fn cross(&self, entrance: &Entrance) -> (f64, f64) {
        let lanes = std::iter::successors(Some(entrance), |last| self.onward.get(&last.lane));
        lanes.take(MOST_LANES).fold((0.0, 0.0), |(time, penalty), next| {
            (time + self.times.get(&next.lane).unwrap_or(&0.0), penalty + next.penalty)
        })
    }
}
