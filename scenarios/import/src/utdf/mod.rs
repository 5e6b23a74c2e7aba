//! Synchro's Universal Traffic Data Format.

mod balance;
mod controller;
mod file;
mod groups;
mod map;
mod phasing;
mod records;

use junctura_engine::Turn;
use junctura_input::{InputError, Sheet};

use crate::ImportError;
use crate::model::compass::{self, Approach, movement_code};
use crate::model::{Amount, Body, Flow, Lane, Movement, Site};
pub(crate) use map::read_map;
use records::{Records, Sections, is_header, node_id};

const ROWS_SEARCHED: usize = 30;
const FOOT: f64 = 0.3048;
const MILE_PER_HOUR: f64 = 0.44704;

/// A column of the `[Lanes]` section that the node uses: one turn from one approach.
struct Group {
    column: usize,
    approach: Approach,
    turn: Turn,
    /// The approach whose road it leaves by, if the file says.
    exit: Option<Approach>,
    lanes: usize,
    /// Bit 0: its leftmost lane is shared with the turn to its left. Bit 1: likewise to the right.
    shared: u8,
    volume: f64,
}

pub(crate) fn is_in(sheet: &Sheet) -> Result<bool, InputError> {
    let mut rows = sheet.rows();
    for _ in 0..ROWS_SEARCHED {
        if rows.next_row()?.is_some_and(is_header) {
            return Ok(true);
        }
    }
    Ok(false)
}

pub(crate) fn read(sheet: &Sheet, file: &str, asked: Option<&str>) -> Result<Site, ImportError> {
    let sections = Sections::read(sheet)?;
    let node = choose_node(&sections, sheet, file, asked)?;
    let (links, lanes) = (sections.links.of(node, sheet), sections.lanes.of(node, sheet));
    let mut site = Site::new(format!("Node {node} in {file}"), "Synchro UTDF");
    let groups = groups(lanes, links)?;
    let legs = compass::orient(
        groups.iter().map(|group| (group.approach, group.exit, group.turn)),
        &mut site,
    )?;
    let branch_of = |approach| legs.get(&approach).copied();
    let movement_of = |group: &Group| {
        let branch = branch_of(group.approach)?;
        Some(
            group.exit.and_then(branch_of).map_or(Movement { branch, turn: group.turn }, |exit| {
                Movement::between(branch, exit)
            }),
        )
    };
    let groups: Vec<(&Group, Movement)> =
        groups.iter().filter_map(|group| Some((group, movement_of(group)?))).collect();

    let metric = sections
        .network
        .column("data")
        .map(|column| sections.network.of("", sheet).amount("metric", column, 1.0));
    let metric = metric.transpose()?.flatten();
    if metric.is_none() {
        site.notes.approximate(
            "The file does not state its units, so they are taken to be feet and mph.",
        );
    }
    let (length_unit, speed_unit) =
        if metric == Some(1.0) { (1.0, 1.0 / 3.6) } else { (FOOT, MILE_PER_HOUR) };
    for (&approach, &branch) in &legs {
        let own: Vec<_> =
            groups.iter().filter(|(group, _)| group.approach == approach).copied().collect();
        let link = link_column(links, approach);
        let measure = |record| {
            let cells = link
                .map(|column| (links, column))
                .into_iter()
                .chain(own.iter().map(|(group, _)| (lanes, group.column)));
            let mut values = cells.map(|(records, column)| records.amount(record, column, 1e7));
            values.find(|value| !matches!(value, Ok(None | Some(0.0)))).unwrap_or(Ok(None))
        };
        let road = site.roads[branch.index()].get_or_insert_default();
        let street = link.and_then(|column| links.text("name", column));
        road.name =
            street.map_or(approach.heading(), |street| format!("{street}, {}", approach.heading()));
        road.length = measure("distance")?.map(|distance| distance * length_unit);
        road.speed_limit = measure("speed")?.map(|speed| speed * speed_unit);
        road.lanes = painted_lanes(&own);
    }
    add_traffic(&groups, lanes, &mut site)?;
    site.timing = phasing::timing(&sections, sheet, node, &groups)?;
    site.notes.approximate("Turning bays run the whole length of their branch.");
    site.notes.ignore(
        "Peak-hour and growth factors, pedestrians, bicycles, grades, detectors and \
                       right turns on red.",
    );
    Ok(site)
}

fn choose_node<'a>(
    sections: &'a Sections,
    sheet: &Sheet,
    file: &str,
    asked: Option<&str>,
) -> Result<&'a str, ImportError> {
    if sections.lanes.nodes.is_empty() {
        return Err(sheet
            .error(
                "the file has no [Lanes] section; export it from Synchro as one combined UTDF file",
            )
            .into());
    }
    let has_traffic = |node: &&str| {
        let records = sections.lanes.of(node, sheet);
        sections
            .lanes
            .columns(movement_code)
            .any(|(column, _)| !matches!(records.number("volume", column), Ok(None | Some(0.0))))
    };
    let nodes = sections.lanes.nodes.iter().map(String::as_str);
    let candidates: Vec<&str> = nodes.clone().filter(has_traffic).collect();
    let chosen = match (asked.map(node_id), &candidates[..]) {
        (Some(asked), _) => nodes.into_iter().find(|&node| node == asked),
        (None, &[only]) => Some(only),
        (None, _) => None,
    };
    chosen.ok_or_else(|| ImportError::node(file, asked, &candidates))
}

fn link_column(links: Records<'_>, approach: Approach) -> Option<usize> {
    links
        .section
        .columns(Approach::from_heading)
        .find(|&(_, known)| known == approach)
        .map(|(column, _)| column)
}

fn groups(lanes: Records<'_>, links: Records<'_>) -> Result<Vec<Group>, InputError> {
    let columns: Vec<_> = lanes.section.columns(movement_code).take(100).collect();
    let from_links = links
        .section
        .columns(Approach::from_heading)
        .map(|(column, from)| (links.text("upid", column), from));
    let from_lanes =
        columns.iter().map(|&(column, (from, _))| (lanes.text("upnode", column), from));
    let neighbours: Vec<_> = from_links
        .chain(from_lanes)
        .filter_map(|(node, from)| Some((node_id(node?), from)))
        .collect();
    let mut groups = Vec::new();
    for (column, (approach, turn)) in columns {
        let (count, volume) =
            (lanes.amount("lanes", column, 20.0)?, lanes.amount("volume", column, 1e9)?);
        let destination = lanes.text("destnode", column).map(node_id);
        let exit = neighbours
            .iter()
            .find(|(node, _)| Some(node) == destination.as_ref())
            .map(|&(_, exit)| exit);
        let (count, volume) = (count.unwrap_or(0.0) as usize, volume.unwrap_or(0.0));
        if count > 0 || volume > 0.0 || exit.is_some() {
            let shared = lanes.amount("shared", column, 3.0)?.unwrap_or(0.0) as u8;
            groups.push(Group { column, approach, turn, exit, lanes: count, shared, volume });
        }
    }
    groups.sort_by_key(|group| (group.approach, group.turn));
    // A leg with no lanes, no traffic and no lane leading to it is only a line on the map.
    let is_live = |group: &&Group| group.lanes > 0 || group.volume > 0.0;
    let live: Vec<Approach> = groups
        .iter()
        .filter(is_live)
        .flat_map(|group| group.exit.into_iter().chain([group.approach]))
        .collect();
    groups.retain(|group| group.exit.iter().chain([&group.approach]).all(|leg| live.contains(leg)));
    Ok(groups)
}

/// The lanes of one approach, from its groups in order from left to right.
fn painted_lanes(groups: &[(&Group, Movement)]) -> Vec<Lane> {
    let mut lanes = Vec::new();
    for (place, (group, movement)) in
        groups.iter().enumerate().filter(|(_, (group, _))| group.lanes > 0)
    {
        let first = lanes.len();
        lanes.resize(first + group.lanes, Lane::from([movement.turn]));
        if group.shared & 1 != 0 {
            lanes[first].extend(sharers(groups[..place].iter().rev()));
        }
        if group.shared & 2 != 0 {
            lanes[first + group.lanes - 1].extend(sharers(groups[place + 1..].iter()));
        }
    }
    lanes
}

/// The turns that use a shared lane: the neighbours with no lanes of their own, or else the
/// nearest.
fn sharers<'a>(
    neighbours: impl Iterator<Item = &'a (&'a Group, Movement)> + Clone,
) -> impl Iterator<Item = Turn> {
    let without_lanes = neighbours.clone().take_while(|(group, _)| group.lanes == 0).count();
    neighbours.take(without_lanes.max(1)).map(|(_, movement)| movement.turn)
}

fn add_traffic(
    groups: &[(&Group, Movement)],
    lanes: Records<'_>,
    site: &mut Site,
) -> Result<(), InputError> {
    let (mut all, mut heavy) = (0.0, 0.0);
    for &(group, movement) in groups {
        if group.volume.fract() != 0.0 {
            site.notes.approximate("Volumes are rounded to whole vehicles.");
        }
        if group.turn != movement.turn && group.volume > 0.0 {
            site.notes.approximate(format!(
                "{movement} is named for its exit; the source calls it another turn."
            ));
        }
        let amount = Amount::Counted(group.volume.round() as u64);
        site.demand.flows.push(Flow {
            begin: 0.0,
            end: 3600.0,
            amount,
            movement,
            class: None,
            speed: None,
        });
        all += group.volume;
        heavy += group.volume * lanes.amount("heavyvehicles", group.column, 100.0)?.unwrap_or(0.0)
            / 100.0;
    }
    site.notes.approximate("Each hourly volume arrives exactly, at random times within one hour.");
    if heavy > 0.0 {
        for (name, body, share) in
            [("car", Body::DEFAULT, all - heavy), ("truck", Body::HEAVY, heavy)]
        {
            let place = site.fleet.class(name, body);
            site.fleet.classes[place].share = share;
        }
        let percent = 100.0 * heavy / all;
        site.notes.approximate(format!(
            "Heavy vehicles are 12 m trucks, and {percent:.1}% of every movement."
        ));
    }
    Ok(())
}
