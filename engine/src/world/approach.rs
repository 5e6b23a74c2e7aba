//! When vehicles are due at a line, and when they could be there.

use super::{PlaceId, Road, Stage, Turn};
use crate::Limits;
use crate::math::{Motion, Pick};

impl Road {
    pub fn turn(&self, id: PlaceId) -> Turn {
        let own = self.turns.get(id.index()).filter(|turn| turn.ticket == self.places[id].ticket);
        own.copied().unwrap_or(Turn::NONE)
    }

    pub fn turn_mut(&mut self, id: PlaceId) -> &mut Turn {
        let turn = Turn { ticket: self.places[id].ticket, ..self.turn(id) };
        self.turns.resize(self.turns.len().max(id.index() + 1), Turn::NONE);
        self.turns[id.index()] = turn;
        &mut self.turns[id.index()]
    }

    /// A vehicle's state, from the line of a place, once it has driven flat out through any slower
    /// road before that line.
    pub fn state_past_slower_roads(&self, id: PlaceId) -> Motion {
        let (place, mut state) = (&self.places[id], self.state_at(id));
        let earlier = self.places_of(place.slot).take_while(|&(other, _)| other != id);
        for (_, before) in earlier.filter(|it| it.1.limits.crossing_speed < place.limits.top_speed)
        {
            let (limits, line) = (before.limits, before.line - place.line);
            let inside = Limits { top_speed: limits.crossing_speed, ..limits };
            for (end, limits) in
                [(line, limits), ((line + before.exit_position).lesser(0.0), inside)]
            {
                if end > state.position {
                    let (span, speed) =
                        limits.fastest(end - state.position, state.speed.greater(0.0));
                    state = Motion { time: state.time + span, position: end, speed, ..state };
                }
            }
        }
        state
    }

    /// The earliest time at which a vehicle could reach the line of a place, if it were alone.
    pub fn earliest_approach(&self, id: PlaceId) -> f64 {
        let Motion { time, position, speed, .. } = self.state_past_slower_roads(id);
        time + self.places[id].limits.fastest_approach((-position).greater(0.0), speed.greater(0.0))
    }

    /// A lane's places whose vehicles have yet to decide to cross, front to back.
    pub fn undecided(&self, lane: usize) -> impl Iterator<Item = PlaceId> {
        let places = self.lanes[lane].order.iter().copied();
        places.filter(|&id| self.places[id].is_short_of(Stage::Inside))
    }
}
