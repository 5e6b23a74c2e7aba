//! `kind = "file"`: a network of any shape, with what the file leaves out derived from its map.

mod connections;
mod junction;
mod links;
mod path;
mod right_of_way;
mod schema;
mod shape;

use std::path::Path;

use junctura_engine::{Network, Zones};
use links::Map;
use schema::NetworkFile;

use super::{Graph, Road, check_meetings, meetings_in};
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
    let values = text.bytes().filter(|byte| matches!(byte, b',' | b'=')).count();
    let document = Document::plain(path.display().to_string(), text);
    if values > limits::NETWORK_VALUES {
        let cause =
            format!("the file has more than the limit of {} values", limits::NETWORK_VALUES);
        return Err(document.error_at(None, cause));
    }
    Ok(document)
}

fn build(file: &NetworkFile, zones: Zones, classes: &[&str]) -> Result<Road, Fault> {
    let map = Map::new(file, classes)?;
    let (mut junctions, mut controls, mut entries) = (Vec::new(), Vec::new(), Vec::new());
    let mut meetings = 0;
    for node in (0..map.nodes.len()).filter(|&node| !map.nodes[node].is_edge) {
        let (junction, control) = junction::build(&map, node, zones)?;
        meetings += meetings_in(&junction.layout);
        check_meetings("", meetings)?;
        for (id, lane) in junction.inbound.iter().zip(junction.layout.lanes()) {
            entries.extend(map.is_entry(id.link).then_some((id.link, lane.branch)));
        }
        junctions.push(junction);
        controls.push(control);
    }
    if junctions.is_empty() {
        return Err(Fault::new("", "no junction has a link that leads on to another"));
    }
    entries.sort_unstable();
    entries.dedup();
    let warnings = map.warnings();
    let network = Network::new(map.links.into_iter().map(|it| it.link).collect(), junctions);
    let graph = Graph::new(&network, &controls);
    Ok(Road { network, graph, controls, entries, is_grid: false, assumptions: vec![], warnings })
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
