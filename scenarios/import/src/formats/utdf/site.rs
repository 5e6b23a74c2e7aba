//! One node of a UTDF file.

use std::collections::BTreeMap;

use junctura_engine::Branch;
use junctura_input::{InputError, Sheet};

use super::file::{File, ROUNDABOUT, SIGNALISED};
use super::groups::{self, Group, Sign, painted_lanes};
use super::records::{NODE, node_id};
use super::{controller, people, roundabout};
use crate::ImportError;
use crate::intersection::compass::{self, Approach, movement_code};
use crate::intersection::{Control, Flow, Lane, Movement, Road, Site};
use crate::notes::Notes;
use crate::plan::{Movements, Plan};
use crate::traffic::{Amount, Walkers};

pub(crate) fn read(
    sheet: &Sheet,
    name: &str,
    asked: Option<&str>,
    is_peak: bool,
) -> Result<Site, ImportError> {
    let mut notes = Notes::default();
    let file = File::read(sheet, is_peak, &mut notes)?;
    let node = choose_node(&file, name, asked)?;
    let mut site = Site::new(format!("Node {node} in {name}"), "Synchro UTDF");
    (site.notes, site.clock) = (notes, file.clock());
    site.utdf = Some((node.to_owned(), sheet.text().to_owned()));
    let groups = groups::groups(&file, node)?;
    let turns = groups.iter().map(|group| (group.approach, group.exit, group.turn));
    let legs = compass::orient(turns, &mut site)?;
    let movement = |group: &Group| {
        let (branch, turn) = (legs[&group.approach], group.turn);
        group.exit.map_or(Movement { branch, turn }, |exit| Movement::between(branch, legs[&exit]))
    };
    let movements: Vec<Movement> = groups.iter().map(movement).collect();
    for (&approach, &branch) in &legs {
        site.roads[branch.index()] = Some(road(&file, node, approach, &groups, &movements)?);
    }
    add_traffic(&groups, &movements, &mut site);

    let mut crosswalks = Vec::new();
    for (leg, volume) in people::volumes(&file, node, &groups, &mut site.notes)? {
        let Some(name) = legs.get(&leg).map(|branch| branch.name()) else { continue };
        site.demand.people.streams.push(Walkers::in_an_hour(None, name, volume));
        crosswalks.push((leg, name));
    }
    let kind = file.sections.nodes.of(node, sheet).under(NODE, "type")?;
    let has_signs = groups.iter().any(|group| group.sign != Sign::Free);
    site.control = if kind == Some(ROUNDABOUT) {
        let is_wide = site.legs().any(|(_, road)| road.lanes.len() > road.bays.len() + 1);
        Control::Roundabout(roundabout::design(
            &file,
            node,
            is_wide,
            f64::INFINITY,
            &mut site.notes,
        )?)
    } else if kind.map_or(has_signs, |kind| kind != SIGNALISED) {
        signs(&groups, &legs, &mut site.notes)
    } else {
        let numbers: Vec<Movements> = movements.iter().map(|own| [own.number()].into()).collect();
        let mut plan = controller::read(&file, node, &groups, &numbers, &mut site.notes)?;
        if let Some(plan) = &mut plan {
            for crosswalk in crosswalks {
                people::signal(crosswalk, (&file, node), (&groups, &numbers), plan)?;
            }
        }
        plan.map_or(Control::Unknown, |plan| Control::Signal(Plan::Rings(plan)))
    };
    Ok(site)
}

fn choose_node<'a>(
    file: &'a File<'_>,
    name: &str,
    asked: Option<&str>,
) -> Result<&'a str, ImportError> {
    let has_traffic = |node: &&str| {
        let is_empty =
            |column| matches!(file.lanes(node).number("volume", column), Ok(None | Some(0.0)));
        file.sections.lanes.columns(movement_code).any(|(column, _)| !is_empty(column))
    };
    let nodes = file.sections.lanes.nodes.iter().map(String::as_str);
    let candidates: Vec<&str> = nodes.clone().filter(has_traffic).collect();
    let chosen = match (asked.map(node_id), &candidates[..]) {
        (Some(asked), _) => nodes.into_iter().find(|&node| node == asked),
        (None, &[only]) => Some(only),
        (None, _) => None,
    };
    chosen.ok_or_else(|| ImportError::node(name, asked, &candidates))
}

fn road(
    file: &File<'_>,
    node: &str,
    approach: Approach,
    groups: &[Group],
    movements: &[Movement],
) -> Result<Road, InputError> {
    let own = groups.iter().filter(|group| group.approach == approach);
    let street = file.street(node, approach, &Vec::from_iter(own.map(|group| group.column)))?;
    let heading = approach.heading();
    let mut road = Road {
        name: street.name.map_or(heading.clone(), |street| format!("{street}, {heading}")),
        street: street.name.map(str::to_owned),
        length: street.length,
        speed_limit: street.speed_limit,
        ..Road::default()
    };
    for painted in painted_lanes(groups, approach) {
        let lane: Lane = painted.groups.iter().map(|&group| movements[group].turn).collect();
        let turn = movements[painted.owner].turn;
        road.bays.extend(painted.bay.map(|bay| (turn, bay)));
        road.flows.extend(groups[painted.owner].lane_flow().map(|flow| (turn, flow)));
        road.lanes.push(lane);
    }
    Ok(road)
}

fn add_traffic(groups: &[Group], movements: &[Movement], site: &mut Site) {
    for (group, &movement) in groups.iter().zip(movements) {
        if group.volume.fract() != 0.0 {
            site.notes.approximate("Volumes are rounded to whole vehicles.");
        }
        if group.turn != movement.turn && group.volume > 0.0 {
            site.notes.approximate(format!(
                "{movement} is named for its exit; the source calls it another turn."
            ));
        }
        let amount = Amount::Counted(group.volume.round() as u64);
        let flow = Flow { begin: 0.0, end: 3600.0, amount, movement, class: None, speed: None };
        site.demand.flows.push(flow);
    }
    site.notes.approximate("Each hourly volume arrives exactly, at random times within one hour.");
    groups::add_classes(groups.iter(), &mut site.fleet, &mut site.notes);
}

fn signs(groups: &[Group], legs: &BTreeMap<Approach, Branch>, notes: &mut Notes) -> Control {
    let entries = legs.iter().filter(|(leg, _)| !painted_lanes(groups, **leg).is_empty());
    let signs: Vec<(Branch, Sign)> =
        entries.map(|(&leg, &branch)| (branch, groups::sign(groups, leg))).collect();
    let with = |sign: Sign| signs.iter().filter(move |own| own.1 == sign).map(|own| own.0);
    let stops = with(Sign::Stop).count();
    if stops == signs.len() {
        return Control::AllWayStop;
    }
    if stops > 0 && with(Sign::Yield).next().is_some() {
        notes.approximate("Branches with a yield sign stop, as the other minor branches do.");
    }
    Control::Priority { major: with(Sign::Free).collect(), stops: stops > 0 }
}
