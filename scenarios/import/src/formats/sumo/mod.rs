//! SUMO's network, route, additional and configuration files.

mod configuration;
mod crosswalks;
mod footways;
mod heads;
mod inside;
mod map;
mod nema;
mod net;
mod persons;
mod restrictions;
mod right_of_way;
mod routes;
mod scaling;
mod schedule;
mod signals;
mod speed_factor;
mod stops;
mod survey;
mod types;
mod vocabulary;
mod xml;

use std::collections::VecDeque;
use std::path::PathBuf;

use junctura_input::InputError;

use super::source::{Source, add_source};
use crate::graph::{Departure, Graph, Junction, Traffic};
use crate::intersection::Site;
use crate::network::Map;
use crate::notes::Notes;
use crate::traffic::CARS;
use crate::{ImportError, ImportOptions, limits};
use configuration::Configuration;
use footways::Footways;
use net::Net;
use persons::Arrivals;
use restrictions::Restrictions;
use routes::Routes;
use schedule::Window;
use signals::Programs;
use survey::Survey;
use xml::for_each_element;
pub(super) use xml::{Document, Element};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Network,
    /// Route files and additional files may hold the same elements.
    Demand,
    Configuration,
}

pub(crate) fn read(mut sources: Vec<Source>, node: Option<&str>) -> Result<Site, ImportError> {
    let files = Files::find(&mut sources, false)?;
    let mut survey = Survey::new(false);
    let Net { graph, side, programs, footways, .. } = files.read_net(&mut survey)?;
    let junction = Junction::choose(&graph, &files.net.name(), node)?;
    let mut site = Site::new(format!("Junction {} in {}", junction.id, files.net.name()), "SUMO");
    site.side = side;
    junction.lay_out(&mut site);
    let (traffic, people) =
        files.read_traffic(&graph, &footways, files.window(), &mut site.notes)?;
    site.control = programs.control(&junction, &mut site.notes);
    if traffic.departures.iter().any(|departure| departure.speed.is_none()) {
        site.notes
            .approximate("Vehicles with no number for departSpeed arrive at the speed limit.");
    }
    traffic.deliver(&graph, &junction, &mut site)?;
    crosswalks::put_at_site(&footways.zebras, people, (&graph, &junction), &mut site);
    survey.report(&mut site.notes);
    Ok(site)
}

pub(crate) fn read_map(
    mut sources: Vec<Source>,
    options: &ImportOptions,
) -> Result<Map, ImportError> {
    let files = Files::find(&mut sources, options.trips.is_some())?;
    files.check_size()?;
    let mut survey = Survey::new(true);
    let Net { graph, side, programs, restrictions, footways } = files.read_net(&mut survey)?;
    let mut map = Map::new(&files.net.name(), "SUMO", options);
    map.side = side;
    map.ignores_route_errors |= files.configuration.ignores_route_errors;
    // A network runs until it is empty, so no trip is too late.
    let window = files.window();
    let (traffic, people) =
        files.read_traffic(&graph, &footways, Window { end: None, ..window }, &mut map.notes)?;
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
    let is_made_up = options.trips.is_some() && traffic.departures.is_empty();
    map::draw(
        files.net,
        &programs,
        &restrictions,
        if is_made_up { CARS } else { fleet },
        &mut map,
    )?;
    traffic.put_on(&graph, &mut map)?;
    crosswalks::put_on_map(&footways.zebras, people, &mut map);
    if is_made_up {
        map.fleet.class("car", types::CAR);
        map.access = vec![CARS];
    }
    if traffic.departures.iter().any(|departure| departure.speed.is_none()) {
        map.notes.approximate(
            "Vehicles with no number for departSpeed start as fast as is safe. SUMO 1.28 takes \
             the lane's mean speed, and early versions start them at rest.",
        );
    }
    map.notes.ignore("Drivers' models of lane changing.");
    survey.report(&mut map.notes);
    Ok(map)
}

/// The files of one simulation.
struct Files<'a> {
    net: &'a Source,
    /// Route and additional files, in the order that SUMO loads them.
    others: Vec<&'a Source>,
    configuration: Configuration,
}

impl<'a> Files<'a> {
    fn find(sources: &'a mut Vec<Source>, may_lack_routes: bool) -> Result<Self, ImportError> {
        let configuration = only_configuration(sources)?;
        let order = load_order(sources, &configuration)?;
        let sources: &'a [Source] = sources;
        let loaded = || order.iter().map(|&place| &sources[place]);
        let (networks, others) =
            (of_kind(loaded(), Kind::Network)?, of_kind(loaded(), Kind::Demand)?);
        let (&[net], false) = (&networks[..], others.is_empty() && !may_lack_routes) else {
            return Err(ImportError::Files(format!(
                "SUMO needs one network (.net.xml) and at least one route file (.rou.xml), and \
                 these files have {} and {}; for a network alone, --network --trips N makes up \
                 traffic",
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
        self.configuration.window
    }

    /// Reads the network, with the limits and signal programs that other files add to it.
    fn read_net(&self, survey: &mut Survey) -> Result<Net, InputError> {
        let restrictions = Restrictions::read([self.net].iter().chain(&self.others).copied())?;
        let mut net = Net::read(self.net, restrictions, survey)?;
        for_each_element(&self.others, |element| {
            survey.visit(element)?;
            net.programs.read(element)
        })?;
        if self.configuration.has_signals_off {
            net.programs = Programs::default();
        }
        Ok(net)
    }

    /// Reads the traffic that sets off within `kept`.
    fn read_traffic(
        &self,
        graph: &Graph,
        footways: &Footways,
        kept: Window,
        notes: &mut Notes,
    ) -> Result<(Traffic, Arrivals), InputError> {
        self.configuration.report(notes);
        // Unlike the programs, the traffic does not depend on the order of the files.
        let mut files = self.others.clone();
        files.sort_by_key(|source| source.name());
        let mut routes =
            Routes::new(graph, footways, self.configuration.scale.unwrap_or(1.0), kept, notes);
        // Three passes, because a file may use what a later file defines.
        for_each_element(&files, |element| routes.define(element))?;
        for_each_element(&files, |element| routes.define_derived(element))?;
        for_each_element(&files, |element| routes.depart(element, self.window()))?;
        Ok(routes.finish())
    }
}

/// With none, every option has its default.
fn only_configuration(sources: &[Source]) -> Result<Configuration, ImportError> {
    match of_kind(sources.iter(), Kind::Configuration)?[..] {
        [] => Ok(Configuration::default()),
        [source] => Ok(Configuration::read(source)?),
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
            "routes" | "route-alternatives" | "additional" | "add" | "additionals" | "flows"
            | "flowdefs" | "trips" | "tripdefs" | "vTypes" | "tazs" | "tlLogics" | "shapes"
            | "detectors" => Kind::Demand,
            "configuration" | "sumoConfiguration" => Kind::Configuration,
            "nodes" | "edges" | "connections" => {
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
