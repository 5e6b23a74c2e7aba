//! SUMO's network, route, additional and configuration files.

mod attributes;
mod configuration;
mod inside;
mod net;
mod routes;
mod scaling;
mod schedule;
mod signals;
mod types;
mod xml;

use std::collections::VecDeque;
use std::path::PathBuf;

use junctura_input::InputError;

use crate::ImportError;
use crate::model::Site;
use crate::network::Junction;
use crate::source::{Source, add_source};
use configuration::Configuration;
use net::Net;
use routes::Routes;
use xml::{Document, for_each_element};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Network,
    /// Route files and additional files may hold the same elements.
    Demand,
    Configuration,
}

pub(crate) fn read(mut sources: Vec<Source>, node: Option<&str>) -> Result<Site, ImportError> {
    let configuration = only_configuration(&sources)?;
    let is_configured = configuration.is_some();
    let configuration = configuration.unwrap_or_default();
    let order = load_order(&mut sources, &configuration)?;
    let loaded = || order.iter().map(|&place| &sources[place]);
    let (networks, mut files) =
        (of_kind(loaded(), Kind::Network)?, of_kind(loaded(), Kind::Demand)?);
    let (&[source], false) = (&networks[..], files.is_empty()) else {
        return Err(ImportError::Files(format!(
            "SUMO needs one network (.net.xml) and at least one route file (.rou.xml), and these \
             files have {} and {}",
            networks.len(),
            files.len()
        )));
    };

    let Net { network, side, mut programs } = Net::read(source)?;
    let junction = Junction::choose(&network, &source.name(), node)?;
    let mut site = Site::new(format!("Junction {} in {}", junction.id, source.name()), "SUMO");
    site.side = side;
    junction.lay_out(&mut site);
    for_each_element(&files, |element| {
        attributes::check(element, &mut site.notes)?;
        programs.read(element)
    })?;
    site.timing = programs.timing(&junction, &mut site.notes);

    // Unlike the programs, the traffic does not depend on the order of the files.
    files.sort_by_key(|source| source.name());
    let Configuration { window, scale, .. } = configuration;
    let mut routes = Routes::new(&network, scale.unwrap_or(1.0), window, &mut site.notes);
    // Three passes, because a file may use what a later file defines.
    for_each_element(&files, |element| routes.define(element))?;
    for_each_element(&files, |element| routes.define_derived(element))?;
    for_each_element(&files, |element| routes.depart(element, window))?;
    routes.finish().deliver(&network, &junction, &mut site)?;
    if is_configured {
        site.notes.ignore("The configuration, except its files, begin, end and scale.");
    }
    Ok(site)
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
