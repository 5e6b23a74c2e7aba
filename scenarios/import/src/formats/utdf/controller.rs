//! The timing plan of a node.

use std::collections::BTreeSet;

use junctura_engine::Turn;
use junctura_input::{InputError, excerpt};

use super::file::File;
use super::groups::{Group, painted_lanes};
use super::headings::phase_number;
use super::records::{Records, node_id};
use crate::notes::Notes;
use crate::plan::{
    Controller, GREENS, LONGEST_CLEARANCE, LONGEST_DETECTOR, Movements, Recall, RingPhase,
};

/// Values of `Control Type`.
pub(super) const PRETIMED: f64 = 0.0;
pub(super) const COORDINATED: f64 = 3.0;
/// The phase of a movement that the signal does not control.
const UNCONTROLLED: f64 = -1.0;
const MOST_PHASES: usize = 64;
const MOST_NODES: usize = 8;
/// The cycles that a controller takes, s.
const CYCLES: std::ops::RangeInclusive<f64> = 1.0..=7200.0;
const HOUR: f64 = 3600.0;

/// The node that holds the plan for `node`. Several may share one.
pub(super) fn owner<'a>(file: &'a File<'_>, node: &str) -> Option<&'a str> {
    let plans = &file.sections.plans;
    let column = plans.column("data")?;
    let shares = |owner: &&String| {
        let records = plans.of(owner, file.sheet);
        let listed = (0..MOST_NODES).filter_map(|own| records.text(&format!("node{own}"), column));
        listed.map(node_id).any(|sharer| sharer == node && sharer != "0")
    };
    let own = plans.nodes.iter().find(|&owner| owner == node);
    own.or_else(|| plans.nodes.iter().find(shares)).map(String::as_str)
}

/// The node's plan, if it has one. `movements` are those of each of its groups.
pub(super) fn read(
    file: &File<'_>,
    node: &str,
    groups: &[Group],
    movements: &[Movements],
    notes: &mut Notes,
) -> Result<Option<Controller>, InputError> {
    let Some(owner) = owner(file, node) else { return Ok(None) };
    let plan = file.sections.plans.of(owner, file.sheet);
    let cycle = plan.under("cyclelength", "data")?.filter(|cycle| CYCLES.contains(cycle));
    let Some(cycle) = cycle else { return Ok(None) };
    let mut controller = timed(file.sections.phases.of(owner, file.sheet), cycle, notes)?;
    if controller.phases.is_empty() {
        return Ok(None);
    }
    if controller.fills(cycle) {
        controller.cycle = Some(cycle);
        let reference = plan.under("referencephase", "data")?.unwrap_or(206.0) as u16;
        controller.coordinated = coordinated(&controller.phases, reference);
    } else {
        let node = excerpt(node);
        notes.warn(format!("The splits of node {node} do not fill its cycle, so it runs free."));
    }
    serve(&mut controller, file, node, groups, movements, notes)?;

    let kind = plan.under("controltype", "data")?.unwrap_or(COORDINATED);
    if ![PRETIMED, COORDINATED].contains(&kind) {
        notes.approximate(
            "An uncoordinated controller keeps to its Cycle Length too, and its reference phases \
             take the time that others leave. In the field its cycle would shorten instead.",
        );
    }
    if kind == PRETIMED {
        for phase in &mut controller.phases {
            phase.recall = Recall::Max;
            phase.max_green = Some(phase.green().clamp(phase.min_green, GREENS.1));
        }
    }
    notes.ignore("Gap reduction, and detectors' modes, delays and phases.");
    Ok(Some(controller))
}

/// The phases and the offset, with no movements yet.
fn timed(records: Records<'_>, cycle: f64, notes: &mut Notes) -> Result<Controller, InputError> {
    let (mut phases, mut numbers) = (Vec::new(), BTreeSet::new());
    for (column, number) in records.section.columns(phase_number).take(MOST_PHASES) {
        let time = |record| records.amount(record, column, *CYCLES.end());
        let Some((start, end)) = time("start")?.zip(time("end")?) else { continue };
        if !numbers.insert(number) {
            return Err(records.error("start", column, "this phase has two columns"));
        }
        // The digits of BRP are the barrier, the ring and the position between barriers.
        let place = records.amount("brp", column, 999.0)?.map(|code| code as u16);
        let place = place.unwrap_or_else(|| standard_place(number));
        let (barrier, ring) = ((place / 100) as u8, (place / 10 % 10) as u8);
        let split = if end > start { end - start } else { end - start + cycle };
        let mut phase = RingPhase { number, barrier, ring, split, ..RingPhase::default() };
        read_times(&mut phase, records, column, cycle, notes)?;
        phases.push((place, start, phase));
    }
    phases.sort_by_key(|&(place, ..)| place);
    let offset = phases.first().map_or(0.0, |&(_, start, _)| start);
    let phases = phases.into_iter().map(|(.., phase)| phase).collect();
    Ok(Controller { phases, offset, ..Controller::default() })
}

/// Phases 1 to 4 are the first ring and 5 to 8 the second, with a barrier after each pair.
pub(super) fn standard_place(number: u8) -> u16 {
    let index = u16::from(number.saturating_sub(1));
    100 * (index / 8 * 2 + index % 4 / 2 + 1) + 10 * (index % 8 / 4 + 1) + index % 2 + 1
}

fn read_times(
    phase: &mut RingPhase,
    records: Records<'_>,
    column: usize,
    cycle: f64,
    notes: &mut Notes,
) -> Result<(), InputError> {
    let amount = |record, most| records.amount(record, column, most);
    phase.yellow = amount("yellow", LONGEST_CLEARANCE)?.unwrap_or(0.0);
    phase.all_red = amount("allred", LONGEST_CLEARANCE)?.unwrap_or(0.0);
    let green = phase.green().min(GREENS.1);
    if green < GREENS.0 {
        return Err(records.error("end", column, "the split leaves no time for a green"));
    }
    let least = amount("mingreen", GREENS.1)?.unwrap_or(green);
    if least > green {
        notes.approximate("A minimum green that is longer than its split allows is cut to fit.");
    }
    phase.min_green = least.clamp(GREENS.0, green);
    let most = amount("maxgreen", GREENS.1)?.unwrap_or(green).max(phase.min_green);
    phase.max_green = (amount("inhibitmax", 1.0)? != Some(1.0)).then_some(most);
    phase.passage = amount("vehext", LONGEST_CLEARANCE)?;
    phase.dual_entry = amount("dualentry", 1.0)? == Some(1.0);

    let walk =
        amount("walk", GREENS.1)?.unwrap_or(0.0) + amount("dontwalk", GREENS.1)?.unwrap_or(0.0);
    phase.min_split = (walk > phase.min_green).then_some(walk + phase.yellow + phase.all_red);
    let calls = amount("pedcalls", 1e5)?.unwrap_or(0.0) * cycle / HOUR;
    if calls > 0.0 {
        notes.approximate(
            "Where no Peds cross beside it, a phase that pedestrians call in most cycles has \
             pedestrian recall, and rarer calls are left out.",
        );
    }
    phase.recall = match amount("recall", 4.0)?.unwrap_or(0.0) as u8 {
        3 => Recall::Max,
        2 | 4 => Recall::Pedestrian(walk.min(green)),
        // Random calls at this rate leave half the cycles with none.
        _ if calls > std::f64::consts::LN_2 => Recall::Pedestrian(walk.min(green)),
        1 => Recall::Min,
        _ => Recall::None,
    };
    Ok(())
}

/// The reference phases: `206` is 2 and 6. They must be able to run together.
pub(super) fn coordinated(phases: &[RingPhase], reference: u16) -> Vec<u8> {
    let find = |number: u16| phases.iter().find(|phase| u16::from(phase.number) == number);
    let mut named = [reference / 100, reference % 100].into_iter().filter_map(find);
    let first = named.next().unwrap_or(&phases[0]);
    let beside = named.filter(|own| own.barrier == first.barrier && own.ring != first.ring);
    [first].into_iter().chain(beside).map(|phase| phase.number).collect()
}

/// Gives each phase its movements and its detectors.
fn serve(
    controller: &mut Controller,
    file: &File<'_>,
    node: &str,
    groups: &[Group],
    movements: &[Movements],
    notes: &mut Notes,
) -> Result<(), InputError> {
    let lanes = file.lanes(node);
    for (place, (group, movements)) in groups.iter().zip(movements).enumerate() {
        let (protected, permitted) = phases_of(lanes, groups, place)?;
        let number = |record| lanes.number(record, group.column);
        // A channel with a yield sign (1) or none (2) bypasses the signal; 3 is a stop sign.
        let channel = number("rightchanneled")?.filter(|_| group.turn == Turn::Right);
        if [&protected, &permitted].iter().any(|own| own.contains(&UNCONTROLLED))
            || matches!(channel, Some(1.0 | 2.0))
        {
            controller.free.extend(movements);
            continue;
        }
        if group.turn == Turn::Right && (number("allowrtor")? == Some(1.0) || channel == Some(3.0))
        {
            controller.turn_on_red.extend(movements);
        }
        let reach = number("firstdetect")?.map(|reach| reach * file.length_unit);
        let reach = reach.filter(|reach| (1.0..=LONGEST_DETECTOR).contains(reach));
        let mut is_served = false;
        for phase in &mut controller.phases {
            let number = f64::from(phase.number);
            if protected.contains(&number) {
                phase.protected.extend(movements);
                phase.detector = phase.detector.into_iter().chain(reach).reduce(f64::max);
            } else if permitted.contains(&number) {
                phase.permitted.extend(movements);
            } else {
                continue;
            }
            is_served = true;
        }
        if !is_served && group.volume > 0.0 {
            notes.warn(format!(
                "At node {}, the {} {} has no phase, so it goes at any time and gives way.",
                excerpt(node),
                group.approach.heading(),
                group.turn.name()
            ));
        }
    }
    Ok(())
}

/// The phases that protect a group, and those that permit it. A turn with none goes with the lane
/// that it shares, and gives way.
fn phases_of(
    lanes: Records<'_>,
    groups: &[Group],
    place: usize,
) -> Result<(Vec<f64>, Vec<f64>), InputError> {
    let listed = |records: &str, group: usize| {
        let slot = |slot| lanes.number(&format!("{records}{slot}"), groups[group].column);
        (1..=4).filter_map(|own| slot(own).transpose()).collect::<Result<Vec<f64>, _>>()
    };
    let (protected, permitted) = (listed("phase", place)?, listed("permphase", place)?);
    if !protected.is_empty() || !permitted.is_empty() {
        return Ok((protected, permitted));
    }
    let painted = painted_lanes(groups, groups[place].approach);
    let distance = |owner: &usize| owner.abs_diff(place);
    let shared = painted.iter().find(|lane| lane.groups.contains(&place)).map(|lane| lane.owner);
    let nearest = || painted.iter().map(|lane| lane.owner).min_by_key(distance);
    let Some(host) = shared.or_else(nearest) else { return Ok(Default::default()) };
    let (protected, permitted) = (listed("phase", host)?, listed("permphase", host)?);
    Ok(match groups[place].turn {
        Turn::Through | Turn::Right => (protected, permitted),
        _ => (Vec::new(), [protected, permitted].concat()),
    })
}
