//! SUMO's network, route, additional and configuration files.

mod net;
mod routes;
mod scaling;
mod schedule;
mod signals;
mod types;
mod xml;

use std::path::PathBuf;

use junctura_input::InputError;

use crate::ImportError;
use crate::model::Site;
use crate::network::Junction;
use crate::sources::{Source, add_source};
use net::Net;
use routes::Routes;
use schedule::Window;
use xml::Document;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Network,
    /// Route files and additional files may hold the same elements.
    Demand,
    Configuration,
}

pub(crate) fn read(mut sources: Vec<Source>, node: Option<&str>) -> Result<Site, ImportError> {
    let (mut named, mut window, mut scale) = (Vec::new(), Window::default(), 1.0);
    let configurations = of_kind(&sources, Kind::Configuration)?;
    let is_configured = !configurations.is_empty();
    for source in configurations {
        read_configuration(source, &mut named, &mut window, &mut scale)?;
    }
    for path in named {
        add_source(&mut sources, &path)?;
    }
    let (networks, mut demand_files) =
        (of_kind(&sources, Kind::Network)?, of_kind(&sources, Kind::Demand)?);
    let (&[source], false) = (&networks[..], demand_files.is_empty()) else {
        return Err(ImportError::Files(format!(
            "SUMO needs one network (.net.xml) and at least one route file (.rou.xml), and these files have {} and {}",
            networks.len(),
            demand_files.len()
        )));
    };
    demand_files.sort_by_key(|source| source.name());

    let Net { network, side, mut programs } = Net::read(source)?;
    let junction = Junction::choose(&network, &source.name(), node)?;
    let mut site = Site::new(format!("Junction {} in {}", junction.id, source.name()), "SUMO");
    site.side = side;
    junction.lay_out(&mut site);

    let mut routes = Routes::new(&network, scale, window, &mut site.notes);
    // Three passes, because a file may use what a later file defines.
    for_each_element(&demand_files, |element| routes.define(element))?;
    for_each_element(&demand_files, |element| routes.define_mix(element))?;
    for_each_element(&demand_files, |element| {
        programs.read(element)?;
        routes.depart(element, window)
    })?;
    routes.finish().deliver(&network, &junction, &mut site)?;
    site.timing = programs.timing(&junction);
    if is_configured {
        site.notes.ignore("The configuration, except its files, begin, end and scale.");
    }
    Ok(site)
}

fn of_kind(sources: &[Source], wanted: Kind) -> Result<Vec<&Source>, InputError> {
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

fn for_each_element(
    sources: &[&Source],
    mut visit: impl FnMut(&xml::Element<'_>) -> Result<(), InputError>,
) -> Result<(), InputError> {
    for source in sources {
        let (_, mut document) = Document::open(source)?;
        while let Some(element) = document.next_child()? {
            visit(&element)?;
        }
    }
    Ok(())
}

fn read_configuration(
    source: &Source,
    files: &mut Vec<PathBuf>,
    window: &mut Window,
    scale: &mut f64,
) -> Result<(), InputError> {
    for_each_element(&[source], |section| {
        for option in section.children.iter().chain([section]) {
            let attribute = if option.get("v").is_some() { "v" } else { "value" };
            match option.name.as_str() {
                "net-file" | "net" | "n" | "route-files" | "routes" | "r" | "additional-files"
                | "additional" | "a" => {
                    let names = option
                        .required(attribute)?
                        .split(',')
                        .map(str::trim)
                        .filter(|name| !name.is_empty());
                    files.extend(names.map(|name| source.folder().join(name.replace('\\', "/"))));
                }
                "begin" | "b" => window.begin = option.time(attribute)?.unwrap_or(0.0),
                "end" | "e" if !option.required(attribute)?.starts_with('-') => {
                    window.end = option.time(attribute)?
                }
                "scale" => *scale = scaling::read(option, attribute)?.unwrap_or(1.0),
                _ => {}
            }
        }
        Ok(())
    })
}
