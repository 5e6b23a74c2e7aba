//! SUMO's network, route, additional and configuration files.

mod attributes;
mod configuration;
mod heads;
mod inside;
mod map;
mod nema;
mod net;
mod right_of_way;
mod routes;
mod scaling;
mod schedule;
mod signals;
mod types;
mod xml;

use std::collections::VecDeque;
use std::path::PathBuf;

use junctura_input::InputError;

use super::source::{Source, add_source};
use crate::graph::{Departure, Graph, Junction, Traffic};
use crate::intersection::Site;
use crate::network::Map;
use crate::notes::Notes;
use crate::{ImportError, limits};
use configuration::Configuration;
use net::Net;
use routes::Routes;
use schedule::Window;
use signals::Programs;
use xml::{Document, for_each_element};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Network,
    /// Route files and additional files may hold the same elements.
    Demand,
    Configuration,
}

const UNREAD_SETTINGS: &str = "The configuration, except its files, begin, end and scale.";

pub(crate) fn read(mut sources: Vec<Source>, node: Option<&str>) -> Result<Site, ImportError> {
    let files = Files::find(&mut sources)?;
    let Net { graph, side, mut programs } = Net::read(files.net)?;
    let junction = Junction::choose(&graph, &files.net.name(), node)?;
    let mut site = Site::new(format!("Junction {} in {}", junction.id, files.net.name()), "SUMO");
    site.side = side;
    junction.lay_out(&mut site);
    let traffic = files.read(&graph, files.window(), &mut programs, &mut site.notes)?;
    site.control = programs.control(&junction, &mut site.notes);
    if traffic.departures.iter().any(|departure| departure.speed.is_none()) {
        site.notes
            .approximate("Vehicles with no number for departSpeed arrive at the speed limit.");
    }
    traffic.deliver(&graph, &junction, &mut site)?;
    site.notes.ignore("Departure lanes and positions.");
    Ok(site)
}

pub(crate) fn read_map(mut sources: Vec<Source>) -> Result<Map, ImportError> {
    let files = Files::find(&mut sources)?;
    files.check_size()?;
    let Net { graph, side, mut programs } = Net::read(files.net)?;
    let mut map = Map::new(&files.net.name(), "SUMO");
    map.side = side;
    // A network runs until it is empty, so no trip is too late.
    let window = files.window();
    let traffic =
        files.read(&graph, Window { end: None, ..window }, &mut programs, &mut map.notes)?;
    let after_end = |own: &Departure| Some(own.schedule.between(window.end?, f64::INFINITY));
    let late: f64 = traffic.departures.iter().filter_map(after_end).map(|it| it.vehicles()).sum();
    if late >= 0.5 {
        map.notes.warn(format!(
            "The {late:.0} vehicles that set off after the configuration's end are kept. Set \
             stop.time to end the run as SUMO would."
        ));
    }
    let fleet = traffic.departures.iter().flat_map(|own| &traffic.type_mixes[own.types]);
    let fleet = fleet.fold(0, |access, &(place, _)| access | traffic.types[place].access);
    map::draw(files.net, &programs, fleet, &mut map)?;
    traffic.put_on(&graph, &mut map)?;
    if traffic.departures.iter().any(|departure| departure.speed.is_none()) {
        map.notes.approximate(
            "Vehicles with no number for departSpeed start as fast as is safe. SUMO 1.28 takes \
             the lane's mean speed, and early versions start them at rest.",
        );
    }
    map.notes.ignore("Drivers' models of lane changing, arrivalLane and arrivalSpeed.");
    Ok(map)
}

/// The files of one simulation.
struct Files<'a> {
    net: &'a Source,
    /// Route and additional files, in the order that SUMO loads them.
    others: Vec<&'a Source>,
    configuration: Option<Configuration>,
}

impl<'a> Files<'a> {
    fn find(sources: &'a mut Vec<Source>) -> Result<Self, ImportError> {
        let configuration = only_configuration(sources)?;
        let order = load_order(sources, configuration.as_ref().unwrap_or(&Default::default()))?;
        let sources: &'a [Source] = sources;
        let loaded = || order.iter().map(|&place| &sources[place]);
        let (networks, others) =
            (of_kind(loaded(), Kind::Network)?, of_kind(loaded(), Kind::Demand)?);
        let (&[net], false) = (&networks[..], others.is_empty()) else {
            return Err(ImportError::Files(format!(
                "SUMO needs one network (.net.xml) and at least one route file (.rou.xml), and \
                 these files have {} and {}",
                networks.len(),
                others.len()
            )));
        };
        Ok(Files { net, others, configuration })
    }

    /// Refuses too many trips for a network, before they fill the memory.
    fn check_size(&self) -> Result<(), InputError> {
        let mut trips = 0;
        for source in &self.others {
            trips += ["<trip ", "<vehicle "]
                .map(|tag| source.text.matches(tag).count())
                .iter()
                .sum::<usize>();
            if trips > limits::TRIPS {
                let cause = format!("there are more than the limit of {} trips", limits::TRIPS);
                return Err(InputError::new(&source.path, cause));
            }
        }
        Ok(())
    }

    fn window(&self) -> Window {
        self.configuration.as_ref().map_or_else(Window::default, |own| own.window)
    }

    /// Reads the traffic that sets off within `kept`, and any further signal programs.
    fn read(
        &self,
        graph: &Graph,
        kept: Window,
        programs: &mut Programs,
        notes: &mut Notes,
    ) -> Result<Traffic, InputError> {
        for_each_element(&self.others, |element| {
            attributes::check(element, notes)?;
            programs.read(element)
        })?;
        let scale = self.configuration.as_ref().and_then(|own| own.scale);
        if self.configuration.is_some() {
            notes.ignore(UNREAD_SETTINGS);
        }
        // Unlike the programs, the traffic does not depend on the order of the files.
        let mut files = self.others.clone();
        files.sort_by_key(|source| source.name());
        let mut routes = Routes::new(graph, scale.unwrap_or(1.0), kept, notes);
        // Three passes, because a file may use what a later file defines.
        for_each_element(&files, |element| routes.define(element))?;
        for_each_element(&files, |element| routes.define_derived(element))?;
        for_each_element(&files, |element| routes.depart(element, self.window()))?;
        Ok(routes.finish())
    }
}

fn only_configuration(sources: &[Source]) -> Result<Option<Configuration>, ImportError> {
    match of_kind(sources.iter(), Kind::Configuration)?[..] {
        [] => Ok(None),
        [source] => Ok(Some(Configuration::read(source)?)),
        [first, second, ..] => Err(ImportError::Files(format!(
            "{} and {} are both configurations, each a simulation of its own; give one",
            first.path.display(),
            second.path.display()
        ))),
    }
}

/// Reads the files that others name, and returns the places of all in the order that SUMO loads
/// them: the configuration's as it lists them, and then any others as they were given.
fn load_order(
    sources: &mut Vec<Source>,
    configuration: &Configuration,
) -> Result<Vec<usize>, InputError> {
    let given = 0..sources.len();
    let Configuration { networks, additional_files, route_files, .. } = configuration;
    let mut pending = VecDeque::new();
    for path in networks.iter().chain(additional_files).chain(route_files) {
        pending.push_back(add_source(sources, path)?);
    }
    pending.extend(given);
    let mut order = Vec::new();
    while let Some(place) = pending.pop_front() {
        if !order.contains(&place) {
            order.push(place);
            for path in included_files(&sources[place])?.iter().rev() {
                pending.push_front(add_source(sources, path)?);
            }
        }
    }
    Ok(order)
}

fn included_files(source: &Source) -> Result<Vec<PathBuf>, InputError> {
    let mut files = Vec::new();
    if source.text.contains("<include") {
        for_each_element(&[source], |element| {
            if element.name == "include" {
                files.push(source.folder().join(element.required("href")?));
            }
            Ok(())
        })?;
    }
    Ok(files)
}

fn of_kind<'a>(
    sources: impl Iterator<Item = &'a Source>,
    wanted: Kind,
) -> Result<Vec<&'a Source>, InputError> {
    let mut found = Vec::new();
    for source in sources {
        let (root, _) = Document::open(source)?;
        let kind = match root.name.as_str() {
            "net" => Kind::Network,
            "routes" | "additional" | "add" | "additionals" | "flows" | "flowdefs" | "trips"
            | "tripdefs" | "vTypes" | "tazs" | "tlLogics" | "shapes" | "detectors" => Kind::Demand,
            "configuration" | "sumoConfiguration" => Kind::Configuration,
            "nodes" | "edges" | "connections" | "osm" => {
                return Err(root.error(
                    "this is an input to netconvert; give the .net.xml that netconvert makes of it",
                ));
            }
            _ => {
                return Err(root
                    .error("this is not a SUMO network, route, additional or configuration file"));
            }
        };
        found.extend((kind == wanted).then_some(source));
    }
    Ok(found)
}
