//! From what a trip or a flow says of its way to a route that is known to exist.

use std::collections::BTreeMap;
use std::sync::Arc;

use junctura_engine::{Route, Turn};

use super::calls::{self, Call};
use crate::fleet::Fleet;
use crate::network::{Graph, Search};

/// In m/s; the highest top speed of any class.
const FASTEST: f64 = 100.0;
/// Bounds the memory of the searches that are kept for later trips.
const MOST_KEPT_NODES: usize = 4_000_000;

pub(super) enum Journey {
    Given(Arc<Route>),
    Between(Ends),
    Drawn(Start),
}

/// A trip that leaves its way open.
pub(super) struct Ends {
    first: usize,
    /// The stretches between the links that it names.
    legs: Vec<[usize; 2]>,
    end: f64,
    /// The fastest route on an empty road, for each class that has routes of its own.
    fastest: Vec<(usize, Arc<Route>)>,
}

/// Where vehicles that draw their turns set off.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub link: usize,
    /// Their first turn, if it is not drawn.
    pub turn: Option<Turn>,
}

impl Journey {
    /// Its route without an assignment, or where to begin drawing one.
    pub fn usual_route(&self, class: usize) -> Result<&Arc<Route>, Start> {
        match self {
            Journey::Given(route) => Ok(route),
            Journey::Between(ends) => {
                let own = ends.fastest.iter().find(|(alike, _)| *alike == class);
                Ok(&own.unwrap_or(&ends.fastest[0]).1)
            }
            Journey::Drawn(start) => Err(*start),
        }
    }
}

impl Ends {
    /// Its route, with each leg found by `search`.
    pub fn route<E>(
        &self,
        graph: &Graph,
        mut search: impl FnMut([usize; 2]) -> Result<Vec<usize>, E>,
    ) -> Result<Arc<Route>, E> {
        let mut nodes = vec![self.first];
        for &leg in &self.legs {
            nodes.extend(search(leg)?);
        }
        Ok(Arc::new(graph.route(nodes, self.end)))
    }
}

/// What a trip or a flow says of its way.
#[derive(Default)]
pub(super) struct Way<'a> {
    pub route: Vec<&'a str>,
    pub from: Option<&'a str>,
    pub via: Vec<&'a str>,
    pub to: Option<&'a str>,
    pub turn: Option<Turn>,
    pub position: Option<f64>,
    pub end_position: Option<f64>,
    pub class: Option<usize>,
    pub line: Option<&'a str>,
    pub calls: Vec<Call<'a>>,
}

/// Where a way begins, with its place in the list of journeys.
pub(super) struct Planned {
    pub link: usize,
    pub position: Option<f64>,
    pub journey: usize,
}

/// Checks ways against the network, and collects their journeys.
pub(super) struct Planner<'a> {
    pub graph: &'a Graph,
    pub fleet: &'a Fleet,
    pub journeys: Vec<Journey>,
    /// The names of the bus lines so far.
    pub lines: Vec<String>,
    /// Searches made so far, by first link and class.
    searches: BTreeMap<(usize, usize), Search>,
}

impl<'a> Planner<'a> {
    pub fn new(graph: &'a Graph, fleet: &'a Fleet) -> Self {
        Planner { graph, fleet, journeys: Vec::new(), lines: Vec::new(), searches: BTreeMap::new() }
    }

    pub fn plan(&mut self, way: &Way<'_>) -> Result<Planned, String> {
        let graph = self.graph;
        let nodes = self.named_nodes(way)?;
        let (link, last) = (nodes[0], nodes[nodes.len() - 1]);
        let length = graph.length(link);
        let length = length.ok_or_else(|| format!("`{}` is an exit", graph.name(link)))?;
        let position = way.position.map(|it| graph.position_on(link, it)).transpose()?;
        let position = position.map(|position| position.min(-Graph::ROUNDING));
        let end = way.end_position.map_or(Ok(0.0), |it| graph.position_on(last, it))?;
        let ends_ahead = end > position.unwrap_or(-length);
        let classes = self.classes(way.class);
        if let Some(&class) = classes.iter().find(|&&class| !graph.is_open(link, class)) {
            let (link, class) = (graph.name(link), self.class_name(way, class));
            return Err(format!("link `{link}` has no lane for class `{class}`"));
        }
        let journey = if !way.route.is_empty() {
            self.check_route(way, &nodes, ends_ahead)?;
            Journey::Given(Arc::new(graph.route(nodes, end)))
        } else if way.to.is_some() {
            Journey::Between(self.search(way, &nodes, end, ends_ahead)?)
        } else {
            Journey::Drawn(self.start(way, link)?)
        };
        let journey = self.with_calls(journey, way)?;
        self.journeys.push(journey);
        Ok(Planned { link, position, journey: self.journeys.len() - 1 })
    }

    /// A bus keeps to its route, which no assignment changes.
    fn with_calls(&mut self, journey: Journey, way: &Way<'_>) -> Result<Journey, String> {
        let mut route = match &journey {
            _ if way.line.is_none() && way.calls.is_empty() => return Ok(journey),
            Journey::Given(route) => Route::clone(route),
            Journey::Between(Ends { fastest, .. }) if fastest.len() == 1 => {
                Route::clone(&fastest[0].1)
            }
            Journey::Between(_) => return Err("a bus needs a `class`, or a `route`".into()),
            Journey::Drawn(_) => return Err("a bus needs a `route`, or a last link, `to`".into()),
        };
        route.calls = calls::along(self.graph, &route.links, &way.calls)?;
        route.line = way.line.map(|name| {
            self.lines.iter().position(|known| known == name).unwrap_or_else(|| {
                self.lines.push(name.to_owned());
                self.lines.len() - 1
            })
        });
        Ok(Journey::Given(Arc::new(route)))
    }

    /// At least one.
    fn named_nodes(&self, way: &Way<'_>) -> Result<Vec<usize>, String> {
        let names: Vec<&str> = match (way.route.as_slice(), way.from) {
            ([], None) => return Err("give a `route`, or `from` and `to`".into()),
            ([], Some(from)) => {
                let via = match way.via.is_empty() {
                    true => calls::links(self.graph, &way.calls)?,
                    false => way.via.clone(),
                };
                [from].into_iter().chain(via).chain(way.to).collect()
            }
            (route @ [first, ..], from) => {
                let agrees = from.is_none_or(|from| from == *first)
                    && way.to.is_none_or(|to| route.last() == Some(&to))
                    && way.via.iter().all(|link| route.contains(link));
                if !agrees {
                    return Err("its `route` does not agree with `from`, `via` and `to`".into());
                }
                route.to_vec()
            }
        };
        let has_end = way.to.is_some() || !way.route.is_empty();
        if has_end && way.turn.is_some() {
            return Err("`turn` is for a flow that names no route and no last link".into());
        }
        if !has_end && (way.end_position.is_some() || !way.via.is_empty()) {
            return Err("`via` and `end_position` need a last link, `to`".into());
        }
        names.into_iter().map(|name| self.graph.find(name)).collect()
    }

    /// Of the classes that a vehicle may be of, one for each set that has the same routes.
    fn classes(&self, class: Option<usize>) -> Vec<usize> {
        let mut classes: Vec<usize> =
            self.fleet.chances(class).map(|(class, _)| self.graph.alike(class)).collect();
        classes.sort_unstable();
        classes.dedup();
        classes
    }

    fn class_name(&self, way: &Way<'_>, alike: usize) -> &'a str {
        let mut classes = self.fleet.chances(way.class).map(|(class, _)| class);
        let class = classes.find(|&class| self.graph.alike(class) == alike);
        &self.fleet.classes[class.unwrap_or(alike)].name
    }

    fn check_route(&self, way: &Way<'_>, nodes: &[usize], ends_ahead: bool) -> Result<(), String> {
        if nodes.len() == 1 && !ends_ahead {
            return Err("its route is one link, on which it would end before it starts".into());
        }
        let classes = self.classes(way.class);
        for pair in nodes.windows(2) {
            let [from, to] = [pair[0], pair[1]].map(|node| self.graph.name(node));
            let broken = || format!("its route is broken: `{from}` does not lead to `{to}`");
            let step = self.graph.step_between(pair[0], pair[1]).ok_or_else(broken)?;
            if let Some(&class) = classes.iter().find(|&&it| !self.graph.steps[step].admits(it)) {
                return Err(format!("{} for class `{}`", broken(), self.class_name(way, class)));
            }
        }
        Ok(())
    }

    fn search(
        &mut self,
        way: &Way<'_>,
        nodes: &[usize],
        end: f64,
        ends_ahead: bool,
    ) -> Result<Ends, String> {
        let (graph, first) = (self.graph, nodes[0]);
        let pairs = nodes.windows(2).map(|pair| [pair[0], pair[1]]);
        let mut legs: Vec<[usize; 2]> = pairs.filter(|[from, to]| from != to).collect();
        if legs.is_empty() && !ends_ahead {
            legs.push([first, first]);
        }
        let mut ends = Ends { first, legs, end, fastest: Vec::new() };
        for class in self.classes(way.class) {
            let name = self.class_name(way, class);
            let route = ends.route(graph, |[from, to]| {
                if self.searches.len() * graph.nodes() > MOST_KEPT_NODES {
                    self.searches.clear();
                }
                let search =
                    self.searches.entry((from, class)).or_insert_with(|| graph.search(from));
                let on_empty_road = |step: usize| graph.steps[step].penalty;
                graph.fastest(search, to, class, &on_empty_road).ok_or_else(|| {
                    let (from, to) = (graph.name(from), graph.name(to));
                    format!("`{to}` cannot be reached from `{from}` by class `{name}`")
                })
            })?;
            ends.fastest.push((class, route));
        }
        Ok(ends)
    }

    fn start(&self, way: &Way<'_>, link: usize) -> Result<Start, String> {
        let can_make = |turn: Turn, class: usize| {
            let mut steps = self.graph.steps[self.graph.steps_from(link)].iter();
            steps.any(|step| step.turn == turn && step.admits(class))
        };
        match way.turn {
            Some(turn) if !self.classes(way.class).iter().all(|&class| can_make(turn, class)) => {
                Err(format!("link `{}` has no lane for `{}`", self.graph.name(link), turn.name()))
            }
            turn => Ok(Start { link, turn }),
        }
    }
}

/// The engine lowers a speed that the road does not allow.
pub(super) fn checked_speed(speed: Option<f64>) -> Result<Option<f64>, String> {
    match speed {
        Some(speed) if !(0.0..=FASTEST).contains(&speed) => {
            Err(format!("the speed, {speed} m/s, is not between 0 and {FASTEST} m/s"))
        }
        speed => Ok(speed),
    }
}
