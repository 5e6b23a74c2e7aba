//! `kind = "file"`: a network of any shape, with what the file leaves out derived from its map.

mod connections;
mod crosswalks;
mod junction;
mod links;
mod path;
mod right_of_way;
mod roundabout;
mod schema;

use std::path::Path;

use junctura_engine::{Network, Zones};
use links::Map;
use schema::NetworkFile;

use super::roundabout::{Ring, add_drawn};
use super::{Control, Graph, Road, check_meetings, meetings_in};
use crate::error::Fault;
use crate::intersection::layout;
use crate::reading::document::Document;
use crate::reading::node::Parsed;
use crate::reading::{Folder, keys, slips};
use crate::schema::{File, Intersection, NetworkSection};
use crate::{ScenarioError, limits};

pub(super) fn read(
    scenario: &File,
    section: &NetworkSection,
    classes: &[&str],
    folder: &Folder,
) -> Result<Road, Fault> {
    let missing = || Fault::new("network.kind", "this kind needs a `path` to a network file");
    let path = folder.existing("network.path", section.path.as_deref().ok_or_else(missing)?)?;
    let zones = layout::usual_zones(&scenario.intersection)?;
    let document = open(&path).map_err(Fault::Elsewhere)?;
    let table = document.parsed().map_err(Fault::Elsewhere)?;
    let (file, slips) = (keys::read::<_, Parsed>(&table), slips::bare_speeds::<Parsed>(&table));
    // It is many times the size of the text.
    drop(table);
    let road = file
        .map_err(|(key, cause)| Fault::new(key, cause))
        .and_then(|file| build(&file, zones, classes));
    let mut road = road.map_err(|fault| match fault {
        Fault::Key { key, cause } => Fault::Elsewhere(document.error(&key, &cause)),
        placed => placed,
    })?;
    road.warnings.extend(slips.iter().map(|slip| format!("{}: {slip}", path.display())));
    road.warnings.extend(unused_keys(scenario, zones));
    Ok(road)
}

fn open(path: &Path) -> Result<Document, ScenarioError> {
    let text = junctura_input::read_text_within(path, limits::NETWORK_BYTES as u64)?;
    let excess = text.match_indices([',', '=']).nth(limits::NETWORK_VALUES).map(|(at, _)| at..at);
    let document = Document::plain(path.display().to_string(), text);
    if excess.is_some() {
        let cause = format!(
            "by here the file has more than the limit of {} values",
            limits::NETWORK_VALUES
        );
        return Err(document.error_at(excess, cause));
    }
    Ok(document)
}

fn build(file: &NetworkFile, zones: Zones, classes: &[&str]) -> Result<Road, Fault> {
    let map = Map::new(file, classes)?;
    let (mut junctions, mut controls, mut entries) = (Vec::new(), Vec::new(), Vec::new());
    let (mut meetings, mut rings) = (0, Vec::<(usize, Ring)>::new());
    for (index, node) in map.nodes.iter().enumerate().filter(|(_, node)| !node.is_edge) {
        if let Some(design) = node.ring {
            rings.push((index, roundabout::ring(&map, node, design, zones)));
            continue;
        }
        let (mut junction, control) = junction::build(&map, index, zones)?;
        crosswalks::add(&map, index, &mut junction)?;
        meetings += meetings_in(&junction.layout);
        check_meetings("", meetings)?;
        junctions.push(junction);
        controls.push(control);
    }
    let warnings = map.warnings();
    let streets = map.links.iter().map(|link| link.street.clone()).collect();
    let from_outside: Vec<bool> = (0..map.links.len()).map(|link| map.is_entry(link)).collect();
    let mut network = Network::new(map.links.into_iter().map(|it| it.link).collect(), junctions);
    let drawn = network.junctions.len();
    for (index, ring) in &rings {
        let rules = ring
            .add_to(&mut network)
            .map_err(|cause| Fault::new(format!("junction.{index}"), cause))?;
        controls.extend(rules.into_iter().map(Control::RightOfWay));
    }
    add_drawn(&mut network, drawn, |junction| controls[junction] == Control::Signal);
    if network.junctions.is_empty() {
        return Err(Fault::new("", "no junction has a link that leads on to another"));
    }
    for junction in &network.junctions {
        let lanes = junction.inbound.iter().zip(junction.layout.lanes());
        let outer = lanes.filter(|(id, _)| from_outside.get(id.link) == Some(&true));
        entries.extend(outer.map(|(id, lane)| (id.link, lane.branch)));
    }
    entries.sort_unstable();
    entries.dedup();
    let graph = Graph::new(&network, &controls, rings.len());
    Ok(Road {
        network,
        graph,
        controls,
        entries,
        streets,
        is_grid: false,
        assumptions: vec![],
        warnings,
    })
}

/// A network file has its own lanes and limits, and takes only the zones from the scenario.
fn unused_keys(scenario: &File, zones: Zones) -> Option<String> {
    let mut usual = Intersection::default();
    (usual.staging_zone.0, usual.mid_zone.0, usual.exit_zone.0) =
        (zones.staging, zones.mid, zones.exit);
    (scenario.intersection != usual || !scenario.branch.is_empty()).then(|| {
        "with a network file, [branch.*] has no effect, and [intersection] gives only the zones"
            .to_owned()
    })
}
