//! Checks a map against what a scenario accepts, and notes what has to change.

use std::collections::{BTreeMap, BTreeSet};

use junctura_input::excerpt;

use super::{Control, Link, Map, Node, Path, Point};
use crate::ImportError;
use crate::limits::{
    self, CONNECTIONS, COORDINATE, LINK_LANES, LINK_LENGTH, PATH_LENGTH, RATE, SHORTEST_LINK,
    SPEED_LIMITS, VEHICLES,
};
use crate::notes::Notes;
use crate::traffic::{LONGEST_RUN, origin_for};

impl Map {
    pub fn fit(&mut self) -> Result<(), ImportError> {
        self.check_roads()?;
        self.within("trips", self.demand.trips.len(), limits::TRIPS)?;
        self.fit_times()?;
        self.check_ids()?;
        self.fit_fleet();
        self.fit_limits();
        self.fit_class_limits();
        self.fit_journeys();
        self.fit_calls();
        self.demand.people.fit(self.demand.origin, &mut self.notes).map_err(|it| self.error(it))?;
        self.fit_plans();
        self.fit_controllers();
        self.warn_of_overloads();
        Ok(())
    }

    pub fn within(&self, what: &str, count: usize, limit: usize) -> Result<(), ImportError> {
        if count > limit {
            let cause = format!("it has {count} {what}, and the limit is {limit}; import a part");
            return Err(self.error(cause));
        }
        Ok(())
    }

    /// Readers call this too, before any work that grows with the square of a node's paths.
    pub fn check_roads(&self) -> Result<(), ImportError> {
        self.within("junctions", self.nodes.len(), limits::JUNCTIONS)?;
        self.within("roads", self.links.len(), limits::LINKS)?;
        let fault = |kind, name, cause| self.error(format!("{kind} {} {cause}", excerpt(name)));
        for link in &self.links {
            check_link(link).map_err(|cause| fault("road", &link.name, cause))?;
        }
        for (place, node) in self.nodes.iter().enumerate() {
            self.check_node(place, node).map_err(|cause| fault("junction", &node.name, cause))?;
        }
        if self.nodes.iter().all(|node| node.paths.is_empty()) {
            return Err(self.error("no road leads on to another"));
        }
        Ok(())
    }

    fn check_node(&self, place: usize, node: &Node) -> Result<(), String> {
        if node.name.is_empty() || !is_on_earth(&[node.at]) {
            return Err("needs a name, and coordinates in metres".to_owned());
        }
        if node.paths.len() > CONNECTIONS {
            return Err(format!("has {} connections; the most is {CONNECTIONS}", node.paths.len()));
        }
        let mut seen = BTreeSet::new();
        for path in &node.paths {
            let (from, to) = (&self.links[path.from.link], &self.links[path.to.link]);
            let fault = if from.ends[1] != place || to.ends[0] != place {
                "but they do not meet there"
            } else if !seen.insert((path.from, path.to)) {
                "twice by the same lanes"
            } else if length_of(path, from, to) > PATH_LENGTH || !is_on_earth(&path.shape) {
                "by a path over 1 km long"
            } else if path.shape.len() > limits::PATH_POINTS {
                &format!("by a path of more than {} points", limits::PATH_POINTS)
            } else {
                continue;
            };
            let (from, to) = (excerpt(&from.name), excerpt(&to.name));
            return Err(format!("connects {from} to {to} {fault}"));
        }
        Ok(())
    }

    /// A link's limit is the highest that any class has on it.
    fn fit_limits(&mut self) {
        for link in &mut self.links {
            let limits = self.access.iter().filter_map(|&class| link.limits.highest(class));
            link.speed_limit = limits.reduce(f64::max).unwrap_or(link.speed_limit);
        }
        let paths = self.nodes.iter_mut().flat_map(|node| &mut node.paths);
        let of_paths = paths.filter_map(|path| path.speed_limit.as_mut());
        for limit in self.links.iter_mut().map(|link| &mut link.speed_limit).chain(of_paths) {
            *limit = within_range(*limit, &mut self.notes);
        }
    }

    fn fit_class_limits(&mut self) {
        for link in &mut self.links {
            for (class, &access) in self.access.iter().enumerate() {
                let Some(limit) = link.limits.highest(access) else { continue };
                if link.limits.differ(access) {
                    self.notes.approximate(
                        "Where the lanes that a class may use have different limits, it takes the \
                         highest on them all.",
                    );
                }
                let limit = within_range(limit, &mut self.notes);
                link.class_limits.extend((limit < link.speed_limit).then_some((class, limit)));
            }
        }
        let has_any = self.links.iter().any(|link| !link.class_limits.is_empty());
        if has_any && self.demand.has_open_trips() {
            self.notes.approximate(
                "Trips that name only their ends are routed by each link's highest limit, whatever \
                 their class.",
            );
        }
    }

    fn fit_times(&mut self) -> Result<(), ImportError> {
        self.demand.streams.retain(|stream| stream.vehicles() > 0.0);
        let ((first, last), vehicles) = (self.demand.period(), self.demand.vehicles());
        if vehicles == 0.0 {
            let losses = self.notes.losses();
            return Err(
                self.error(format!("it has no motor traffic{losses}; --trips N makes some up"))
            );
        }
        let mut streams = self.demand.streams.iter();
        let is_flood = streams.any(|own| own.vehicles() * 3600.0 > RATE * (own.end - own.begin));
        if !(0.0..=LONGEST_RUN).contains(&(last - first)) || vehicles > VEHICLES || is_flood {
            return Err(self.error(format!(
                "it has {vehicles:.1e} vehicles from {first:e} s to {last:e} s; the limits are \
                 {VEHICLES:.0e} vehicles, two years, and {RATE} veh/h in a flow"
            )));
        }
        self.demand.start_at(origin_for(first));
        self.demand.trips.sort_by(|a, b| a.time.total_cmp(&b.time));
        Ok(())
    }

    fn check_ids(&self) -> Result<(), ImportError> {
        let mut seen = BTreeSet::new();
        let mut ids = self.demand.trips.iter().map(|trip| trip.id.as_str());
        match ids.find(|id| !id.is_empty() && !seen.insert(*id)) {
            Some(id) => Err(self.error(format!("two vehicles have the id {}", excerpt(id)))),
            None => Ok(()),
        }
    }

    fn fit_fleet(&mut self) {
        let mut vehicles = vec![0.0; self.fleet.classes.len()];
        for (count, journey) in self.demand.journeys() {
            journey.class.into_iter().for_each(|class| vehicles[class] += count);
        }
        let places = self.fleet.fit(&vehicles, &mut self.notes);
        let old = std::mem::take(&mut self.access);
        self.access.resize(if old.is_empty() { 0 } else { self.fleet.classes.len() }, 0);
        for (class, access) in old.into_iter().enumerate().filter(|own| vehicles[own.0] > 0.0) {
            self.access[places[class]] |= access;
        }
        for (_, journey) in self.demand.journeys() {
            journey.class = journey.class.map(|class| places[class]);
        }
    }

    /// Puts each journey's ends on their links, and its speed within its limits.
    fn fit_journeys(&mut self) {
        let Map { demand, links, fleet, notes, .. } = self;
        for (_, journey) in demand.journeys() {
            let (first, last) = journey.way.ends();
            let on = |link: usize, position: f64| {
                let length = (links[link].length * 100.0).floor() / 100.0;
                (if position < 0.0 { length + position } else { position }).clamp(0.0, length)
            };
            journey.position = journey.position.map(|position| on(first, position));
            let end = journey.end_position.zip(last).map(|(end, last)| on(last, end));
            let start = journey.position.filter(|_| last == Some(first)).unwrap_or(0.0);
            journey.end_position = end.filter(|&end| end > start);

            let Link { speed_limit, class_limits, .. } = &links[first];
            let own = class_limits.iter().find(|(class, _)| Some(*class) == journey.class);
            let limit = own.map_or(*speed_limit, |&(_, limit)| limit);
            let body = journey.class.map(|class| fleet.classes[class].body);
            let highest = body.map_or(limit, |it| (limit * it.speed_factor()).min(it.top_speed));
            if journey.speed.is_some_and(|speed| speed > highest + 0.01) {
                notes.approximate("Departure speeds above the limit are lowered to it.");
            }
            // Automated vehicles have no speed factor, so a speed below the limit is kept for them.
            let usual = body.map_or(limit, |it| highest.max(limit.min(it.top_speed)));
            journey.speed = journey.speed.filter(|&speed| speed < usual - 0.01);
        }
    }

    /// Keeps the name of a signal only where several junctions run its plan.
    fn fit_controllers(&mut self) {
        let mut sharers: BTreeMap<String, usize> = BTreeMap::new();
        for node in self.nodes.iter().filter(|node| node.plan().is_some()) {
            node.controller.iter().for_each(|name| *sharers.entry(name.clone()).or_default() += 1);
        }
        for node in &mut self.nodes {
            let has_plan = node.plan().is_some();
            node.controller.take_if(|name| !has_plan || sharers[name] == 1);
        }
        if sharers.values().any(|&count| count > 1) {
            self.notes.approximate(
                "Junctions under one controller change together under `signal`. Under `actuated` \
                 and `max-pressure`, each decides alone.",
            );
        }
    }

    fn fit_plans(&mut self) {
        for node in &mut self.nodes {
            let (all, name) = (node.movements(), excerpt(&node.name));
            match &mut node.control {
                _ if all.is_empty() => node.control = Control::Unmarked,
                Control::Signal(Some(plan)) => {
                    plan.fit(self.demand.origin, &all);
                    if let Some(&never) = plan.unserved(&all).first() {
                        let path = &node.paths[never];
                        let [from, to] =
                            [path.from, path.to].map(|lane| excerpt(&self.links[lane.link].name));
                        self.notes.warn(format!(
                            "The signal at {name} never gives green to a lane from {from} to {to}."
                        ));
                    }
                }
                Control::Signal(None) => self.notes.warn(format!(
                    "The signal at {name} has no plan that can be read, and gets default phases."
                )),
                _ => {}
            }
        }
    }
}

fn within_range(limit: f64, notes: &mut Notes) -> f64 {
    if !(SPEED_LIMITS.0..=SPEED_LIMITS.1).contains(&limit) {
        notes.approximate("Speed limits are kept between 1 and 45 m/s.");
    }
    limit.clamp(SPEED_LIMITS.0, SPEED_LIMITS.1)
}

fn check_link(link: &Link) -> Result<(), String> {
    let mut shapes = link.lanes.iter().map(|lane| &lane.shape).chain([&link.shape]);
    if link.name.is_empty() || link.name.contains(|c: char| c.is_whitespace() || c.is_control()) {
        Err("needs a name with no spaces".to_owned())
    } else if !(1..=LINK_LANES).contains(&link.lanes.len()) {
        Err(format!("has {} lanes, and needs from 1 to {LINK_LANES}", link.lanes.len()))
    } else if !(SHORTEST_LINK..=LINK_LENGTH).contains(&link.length) {
        Err(format!("is {:.3e} m long between its junctions, not 1 cm to 100 km", link.length))
    } else if !shapes.all(|shape| is_on_earth(shape)) {
        Err("needs coordinates in metres".to_owned())
    } else {
        Ok(())
    }
}

/// That of a path as given or drawn, or else the least that it could be.
fn length_of(path: &Path, from: &Link, to: &Link) -> f64 {
    let ends: Vec<Point> = from.shape.last().into_iter().chain(to.shape.first()).copied().collect();
    let shape = if path.shape.is_empty() { &ends } else { &path.shape };
    let step = |pair: &[Point]| (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1]);
    path.length.unwrap_or_else(|| shape.windows(2).map(step).sum())
}

fn is_on_earth(points: &[Point]) -> bool {
    points.iter().flatten().all(|coordinate| coordinate.abs() <= COORDINATE)
}
