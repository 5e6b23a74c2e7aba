//! Bus stops and the like, and the `<stop>` elements of vehicles and routes.

use std::collections::HashMap;

use junctura_input::{InputError, excerpt};

use super::net::find_edge;
use super::xml::{Element, is_true};
use crate::graph::{Graph, Halt};
use crate::network::Call;
use crate::notes::Notes;

/// The places at which a vehicle may stop, as elements and as attributes of a `<stop>`.
const KINDS: [&str; 5] =
    ["busStop", "trainStop", "containerStop", "parkingArea", "chargingStation"];
/// The other attributes of a `<stop>` that are applied, or that change no trip.
const SETTLED: [&str; 12] = [
    "lane",
    "edge",
    "startPos",
    "endPos",
    "duration",
    "until",
    "parking",
    "friendlyPos",
    "actType",
    "tripId",
    "arrival",
    "index",
];

pub(super) struct Stops<'a> {
    graph: &'a Graph,
    /// By kind and id. One that is on no lane of the network matters only if it is used.
    defined: HashMap<(&'static str, String), Result<Halt, InputError>>,
    /// Those that are called at, and the place of each by its name, edge and whether it is a bay.
    pub halts: Vec<Halt>,
    places: HashMap<(String, usize, bool), usize>,
}

impl<'a> Stops<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Stops { graph, defined: HashMap::new(), halts: Vec::new(), places: HashMap::new() }
    }

    /// Keeps `element` if it is a place to stop at.
    pub fn define(&mut self, element: &Element<'_>, id: &str) {
        if let Some(kind) = KINDS.into_iter().find(|&kind| kind == element.name) {
            let halt = self.place(element, true);
            let halt = halt.map(|halt| Halt {
                name: id.to_owned(),
                is_bay: kind == "parkingArea",
                ..halt
            });
            self.defined.insert((kind, id.to_owned()), halt);
        }
    }

    /// The place that an element names by an attribute such as `busStop`, if it does.
    pub fn named_by(&self, user: &Element<'_>) -> Result<Option<Halt>, InputError> {
        let Some((kind, id)) = KINDS.into_iter().find_map(|kind| Some((kind, user.get(kind)?)))
        else {
            return Ok(None);
        };
        // SUMO takes a bus stop and a train stop for the same thing.
        let mut kinds = [kind, KINDS[0], KINDS[1]].into_iter();
        let halt = kinds.find_map(|kind| self.defined.get(&(kind, id.to_owned())));
        let undefined =
            || user.error("its place is not defined; give the file that defines it too");
        halt.ok_or_else(undefined)?.clone().map(Some)
    }

    pub fn halt_of(&self, stop: &Element<'_>) -> Result<Halt, InputError> {
        self.named_by(stop)?.map_or_else(|| self.place(stop, false), Ok)
    }

    /// By default, one that is defined takes its whole lane.
    fn place(&self, element: &Element<'_>, is_defined: bool) -> Result<Halt, InputError> {
        let lane = element.get("lane").and_then(|lane| lane.rsplit_once('_'));
        let id = lane.map(|(edge, _)| edge).or(element.get("edge"));
        let edge = find_edge(self.graph, id.ok_or_else(|| element.missing("lane"))?, element)?;
        let own = &self.graph.edges[edge];
        let index = lane.and_then(|(_, index)| index.parse().ok());
        let position = |name| {
            let finite = |text: &str| text.parse().ok().filter(|it: &f64| it.is_finite());
            let given = element.parsed(name, "a number of metres", finite)?;
            Ok::<_, InputError>(given.map(|at| if at < 0.0 { own.length + at } else { at }))
        };
        let end = position("endPos")?.unwrap_or(own.length);
        let start = position("startPos")?.unwrap_or(if is_defined { 0.0 } else { end });
        Ok(Halt {
            name: format!("{}@{end}", own.id),
            edge,
            lane: index.filter(|&index| index < own.lanes.len()),
            position: end,
            length: end - start,
            is_bay: false,
        })
    }

    /// The calls among an element's children. Their `until` counts from `start`.
    pub fn calls(
        &mut self,
        parent: &Element<'_>,
        start: f64,
        notes: &mut Notes,
    ) -> Result<Vec<Call>, InputError> {
        let mut calls = Vec::new();
        for stop in parent.named("stop") {
            let unread = stop.attributes().map(|(name, _)| name);
            for name in unread.filter(|name| !KINDS.contains(name) && !SETTLED.contains(name)) {
                notes.ignore(format!("The attribute {} of `stop`.", excerpt(name)));
            }
            let is_inside =
                stop.get("lane").or(stop.get("edge")).is_some_and(|id| id.starts_with(':'));
            if is_inside || stop.positive("speed").is_ok_and(|speed| speed.is_some()) {
                notes.skip("Waypoints, and stops inside junctions", 1);
                continue;
            }
            let Ok(halt) = self.halt_of(stop) else {
                notes.warn("Stops whose place is not defined, or cannot be read, are left out.");
                continue;
            };
            let is_bay = halt.is_bay || stop.get("parking").is_some_and(is_true);
            let time = |name| match stop.get(name) {
                Some(text) if text.starts_with('-') => Ok(None),
                _ => stop.time(name),
            };
            calls.push(Call {
                stop: self.keep(Halt { is_bay, ..halt }),
                dwell: time("duration")?.unwrap_or(0.0),
                departure: time("until")?.map(|until| until - start),
            });
        }
        Ok(calls)
    }

    fn keep(&mut self, halt: Halt) -> usize {
        *self.places.entry((halt.name.clone(), halt.edge, halt.is_bay)).or_insert_with(|| {
            self.halts.push(halt);
            self.halts.len() - 1
        })
    }
}
