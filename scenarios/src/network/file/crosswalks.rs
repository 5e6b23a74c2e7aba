//! The crosswalks that a junction of the file lists.

use junctura_engine::{Crosswalk, Junction};

use super::links::Map;
use super::schema::CrosswalkEntry;
use crate::error::{Fault, within};
use crate::network::crosswalk::{Mouth, USUAL_WIDTH};

pub(super) fn add(map: &Map<'_>, node: usize, junction: &mut Junction) -> Result<(), Fault> {
    let (entries, key) = (&map.nodes[node].entry.crosswalks, format!("junction.{node}.crosswalks"));
    if entries.is_empty() {
        return Ok(());
    }
    // Each leg may yet be given one by the demand.
    within(&key, entries.len() as f64, 0.0, (Crosswalk::MOST - 4) as f64, "crosswalks")?;
    let mut crosswalks: Vec<Crosswalk> = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        let key = format!("{key}.{index}");
        if entry.name.is_empty() || crosswalks.iter().any(|it| it.name == entry.name) {
            return Err(Fault::new(key, "each crosswalk of a junction needs a name of its own"));
        }
        crosswalks.push(build(map, node, junction, entry, &key)?);
    }
    junction.layout = junction.layout.clone().with_crosswalks(crosswalks);
    Ok(())
}

fn build(
    map: &Map<'_>,
    node: usize,
    junction: &Junction,
    entry: &CrosswalkEntry,
    key: &str,
) -> Result<Crosswalk, Fault> {
    let fault = |cause: String| Fault::new(format!("{key}.links"), cause);
    let own_link = |name: &String| match map.link_named(name)? {
        link if map.links[link].ends.contains(&node) => Ok(link),
        _ => Err(format!("link `{name}` neither starts nor ends at `{}`", junction.name)),
    };
    let links = entry.links.iter().map(own_link).collect::<Result<Vec<_>, _>>().map_err(fault)?;
    let width = entry.width.map_or(USUAL_WIDTH, |width| width.0);
    let width = within(&format!("{key}.width"), width, 0.5, 30.0, "m")?;
    let length = entry.length.map(|it| within(&format!("{key}.length"), it.0, 0.5, 200.0, "m"));
    let ground = (&junction.layout, &junction.paths[..]);
    let crosswalk = Mouth::of_links(junction, &links).crosswalk(
        &entry.name,
        ground,
        width,
        length.transpose()?,
    );
    crosswalk.ok_or_else(|| fault("no connection of this junction uses any of these links".into()))
}
