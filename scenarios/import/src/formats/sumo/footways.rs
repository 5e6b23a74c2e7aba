//! The sidewalks, walking areas and crossings of a network, and the ways along them.

use std::collections::HashMap;

use junctura_input::InputError;
use ordered_float::OrderedFloat;
use pathfinding::directed::dijkstra::dijkstra;

use super::xml::Element;

/// The widths and lengths of crosswalk that a network file takes, m.
const WIDTHS: (f64, f64) = (0.5, 30.0);
const LENGTHS: (f64, f64) = (0.5, 200.0);

pub(super) struct Zebra {
    pub junction: String,
    /// Its id without its junction's, such as `c0`.
    pub name: String,
    /// The ids of the edges that it lies across.
    pub edges: Vec<String>,
    pub length: Option<f64>,
    pub width: Option<f64>,
    /// Its signal, and its place in that signal's states.
    pub signal: Option<(String, usize)>,
    /// Whether SUMO's people wait for a gap in the traffic here.
    pub gives_way: bool,
}

/// An edge of any kind.
struct Footway {
    length: f64,
    is_inside: bool,
    /// A place among the crossings, if it is one.
    zebra: Option<usize>,
    /// People go either way along a connection.
    neighbours: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Footways {
    pub zebras: Vec<Zebra>,
    ways: Vec<Footway>,
    places: HashMap<String, usize>,
}

/// A way from the middle of one edge to the middle of another.
#[derive(Clone, Default)]
pub(super) struct Stroll {
    pub length: f64,
    /// Each crossing, with how far along it comes.
    pub zebras: Vec<(usize, f64)>,
}

impl Footways {
    /// Keeps `element` if it is an edge, or a connection for people.
    pub fn read(&mut self, element: &Element<'_>) -> Result<(), InputError> {
        match element.name.as_str() {
            "edge" if element.get("function") != Some("internal") => self.add_edge(element)?,
            "connection" => self.connect(element),
            _ => {}
        }
        Ok(())
    }

    fn add_edge(&mut self, edge: &Element<'_>) -> Result<(), InputError> {
        let (id, lane) = (edge.required("id")?, edge.named("lane").next());
        let measure = |name| lane.map_or(Ok(None), |lane| lane.non_negative(name));
        let (length, function) = (measure("length")?, edge.get("function"));
        let parts = id.strip_prefix(':').and_then(|id| id.rsplit_once('_'));
        let zebra = parts.filter(|_| function == Some("crossing"));
        if let Some((junction, name)) = zebra {
            let edges = edge.get("crossingEdges").unwrap_or("").split_whitespace();
            self.zebras.push(Zebra {
                junction: junction.to_owned(),
                name: name.to_owned(),
                edges: edges.map(str::to_owned).collect(),
                length: length.map(|length| length.clamp(LENGTHS.0, LENGTHS.1)),
                width: measure("width")?.map(|width| width.clamp(WIDTHS.0, WIDTHS.1)),
                signal: None,
                gives_way: false,
            });
        }
        self.places.insert(id.to_owned(), self.ways.len());
        self.ways.push(Footway {
            length: length.unwrap_or(0.0),
            is_inside: matches!(function, Some("crossing" | "walkingarea")),
            zebra: zebra.map(|_| self.zebras.len() - 1),
            neighbours: Vec::new(),
        });
        Ok(())
    }

    fn connect(&mut self, connection: &Element<'_>) {
        let end = |name| self.find(connection.get(name)?);
        let Some((from, to)) = end("from").zip(end("to")) else { return };
        if !self.ways[from].is_inside && !self.ways[to].is_inside {
            return;
        }
        self.ways[from].neighbours.push(to);
        self.ways[to].neighbours.push(from);
        if let Some(zebra) = self.ways[to].zebra.map(|place| &mut self.zebras[place]) {
            let place = connection.get("linkIndex").and_then(|place| place.parse().ok());
            zebra.signal = connection.get("tl").map(str::to_owned).zip(place);
            zebra.gives_way = connection.get("state") == Some("m");
        }
    }

    pub fn find(&self, id: &str) -> Option<usize> {
        self.places.get(id).copied()
    }

    /// The shortest way, if there is one. Between edges that a walk lists, it passes no other.
    pub fn stroll(&self, from: usize, to: usize, is_listed: bool) -> Option<Stroll> {
        let step = |at: usize, next: usize| 0.5 * (self.ways[at].length + self.ways[next].length);
        let onward = |&at: &usize| {
            let is_open = |&next: &usize| !is_listed || next == to || self.ways[next].is_inside;
            let open = self.ways[at].neighbours.iter().copied().filter(is_open);
            Vec::from_iter(open.map(|next| (next, OrderedFloat(step(at, next)))))
        };
        let (way, _) = dijkstra(&from, onward, |&at| at == to)?;
        let mut stroll = Stroll::default();
        for pair in way.windows(2) {
            let next = &self.ways[pair[1]];
            stroll.length += step(pair[0], pair[1]);
            stroll
                .zebras
                .extend(next.zebra.map(|zebra| (zebra, stroll.length - 0.5 * next.length)));
        }
        Some(stroll)
    }
}
