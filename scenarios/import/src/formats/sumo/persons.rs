//! From the walks of persons to arrivals at the crossings on their way.

use std::collections::HashMap;

use junctura_input::{InputError, excerpt};

use super::footways::{Footways, Stroll};
use super::schedule::{Window, flow_schedule};
use super::stops::Stops;
use super::xml::Element;
use crate::graph::{Graph, Schedule};
use crate::notes::Notes;
use crate::traffic::{People, Walkers};

/// That of SUMO's default pedestrian, m/s.
const WALKING_SPEED: f64 = 1.39;

pub(super) struct Persons<'a> {
    graph: &'a Graph,
    footways: &'a Footways,
    /// The ways found so far, by their ends and whether a walk lists those.
    strolls: HashMap<(usize, usize, bool), Option<Stroll>>,
    /// The edges of each route that has an id.
    routes: HashMap<String, String>,
    arrivals: Arrivals,
}

/// Those who come to each crossing, by its place.
pub(super) type Arrivals = Vec<(usize, Schedule)>;

/// How far a person has come.
#[derive(Default)]
struct Progress {
    edge: Option<usize>,
    /// Since setting off, s.
    time: f64,
    /// Each crossing so far, with its time.
    zebras: Vec<(usize, f64)>,
}

impl<'a> Persons<'a> {
    pub fn new(graph: &'a Graph, footways: &'a Footways) -> Self {
        let (strolls, routes, arrivals) = Default::default();
        Persons { graph, footways, strolls, routes, arrivals }
    }

    pub fn define_route(&mut self, id: &str, route: &Element<'_>) {
        if !self.footways.zebras.is_empty() {
            self.routes.extend(route.get("edges").map(|edges| (id.to_owned(), edges.to_owned())));
        }
    }

    /// Takes in a `person` or a `personFlow`, as far as it sets off within `kept`.
    pub fn add(
        &mut self,
        person: &Element<'_>,
        [window, kept]: [Window; 2],
        stops: &Stops<'_>,
        notes: &mut Notes,
    ) -> Result<(), InputError> {
        let is_triggered = person.get("depart").or(person.get("begin")) == Some("triggered");
        if self.footways.zebras.is_empty() || is_triggered {
            notes.skip("Persons and flows of them that use no crossing", 1);
            return Ok(());
        }
        let schedule = match person.name.as_str() {
            "person" => Schedule::every(0.0, person.time("depart")?.unwrap_or(window.begin), 1),
            _ => flow_schedule(person, window, notes)?,
        };
        let mut progress = Progress::default();
        for stage in &person.children {
            self.follow(stage, schedule.begin, &mut progress, stops, notes)?;
        }
        notes.approximate(
            "A person comes to each crossing on the way when a walk at 1.39 m/s would, from the \
             middle of the first edge, with no wait at earlier crossings.",
        );
        let schedule = schedule.between(kept.begin, kept.end.unwrap_or(f64::INFINITY));
        let later =
            |time| Schedule { begin: schedule.begin + time, end: schedule.end + time, ..schedule };
        self.arrivals.extend(progress.zebras.iter().map(|&(zebra, time)| (zebra, later(time))));
        Ok(())
    }

    fn follow(
        &mut self,
        stage: &Element<'_>,
        start: f64,
        progress: &mut Progress,
        stops: &Stops<'_>,
        notes: &mut Notes,
    ) -> Result<(), InputError> {
        let waited =
            |name| Ok::<_, InputError>(stage.time(name).ok().flatten().map(|at| at - start));
        let has_vehicle = stage.get("modes").or(stage.get("vTypes")).is_some();
        match stage.name.as_str() {
            "walk" | "personTrip" if !has_vehicle => self.walk(stage, progress, stops, notes)?,
            "ride" | "personTrip" => {
                notes.skip("Persons' rides, which take no time here and load no bus", 1);
                progress.time = progress.time.max(waited("depart")?.unwrap_or(0.0));
                progress.edge = self.destination(stage, stops)?;
            }
            "stop" => {
                let stay = progress.time + stage.time("duration")?.unwrap_or(0.0);
                progress.time = stay.max(waited("until")?.unwrap_or(0.0));
                progress.edge = progress.edge.or_else(|| self.at(stops.halt_of(stage).ok()?.edge));
            }
            _ => {}
        }
        Ok(())
    }

    fn walk(
        &mut self,
        walk: &Element<'_>,
        progress: &mut Progress,
        stops: &Stops<'_>,
        notes: &mut Notes,
    ) -> Result<(), InputError> {
        let route = walk.get("route").and_then(|id| self.routes.get(id)).map(String::as_str);
        let listed = walk.get("edges").or(route);
        let edges: Vec<usize> = match listed {
            Some(ids) => {
                ids.split_whitespace().map(|id| self.edge(id, walk)).collect::<Result<_, _>>()?
            }
            None => {
                let from = walk.get("from").map(|id| self.edge(id, walk)).transpose()?;
                let ends = from.or(progress.edge).zip(self.destination(walk, stops)?);
                ends.map_or(Vec::new(), |(from, to)| vec![from, to])
            }
        };
        let mut is_whole = !edges.is_empty();
        for pair in edges.windows(2) {
            let key = (pair[0], pair[1], listed.is_some());
            let find = || self.footways.stroll(key.0, key.1, key.2);
            let Some(stroll) = self.strolls.entry(key).or_insert_with(find) else {
                is_whole = false;
                continue;
            };
            let reached =
                |&(zebra, along): &(usize, f64)| (zebra, progress.time + along / WALKING_SPEED);
            progress.zebras.extend(Vec::from_iter(stroll.zebras.iter().map(reached)));
            progress.time += stroll.length / WALKING_SPEED;
        }
        notes
            .skip("Parts of walks whose way over the crossings is not known", u64::from(!is_whole));
        progress.edge = edges.last().copied();
        Ok(())
    }

    fn destination(
        &self,
        stage: &Element<'_>,
        stops: &Stops<'_>,
    ) -> Result<Option<usize>, InputError> {
        match stage.get("to") {
            Some(id) => self.edge(id, stage).map(Some),
            None => Ok(stops.named_by(stage).ok().flatten().and_then(|halt| self.at(halt.edge))),
        }
    }

    fn edge(&self, id: &str, user: &Element<'_>) -> Result<usize, InputError> {
        let unknown = || user.error(format!("the network has no edge {}", excerpt(id)));
        self.footways.find(id).ok_or_else(unknown)
    }

    /// The footway of one of the graph's edges.
    fn at(&self, edge: usize) -> Option<usize> {
        self.footways.find(&self.graph.edges[edge].id)
    }

    pub fn finish(self) -> Arrivals {
        self.arrivals
    }
}

/// The people at the crossings that `place` gives a junction, if in a network, and a name.
pub(super) fn people<'n>(
    arrivals: Arrivals,
    place: impl Fn(usize) -> Option<(Option<&'n str>, &'n str)>,
) -> People {
    let walkers = |(zebra, Schedule { begin, end, amount })| {
        let (junction, crosswalk) = place(zebra)?;
        let (junction, crosswalk) = (junction.map(str::to_owned), crosswalk.to_owned());
        Some(Walkers { junction, crosswalk, begin, end, amount })
    };
    People {
        streams: arrivals.into_iter().filter_map(walkers).collect(),
        speed: Some(WALKING_SPEED),
    }
}
