//! From the `[intersection]` and `[branch.*]` tables to a layout.

use junctura_engine::{
    Branch, Footprint, Lane, Layout, MeetingKind, Movement, MovementSet, Side, Turn, Zones,
};

use super::geometry;
use crate::error::{Fault, within};
use crate::saturation::headway;
use crate::schema::names::Named;
use crate::schema::quantity::TextOr;
use crate::schema::{BranchSection, Conflicts, File, Intersection, LaneSection};
use crate::{Metres, Speed, limits, movements_named};

/// For each branch and turn, whether something holds.
pub(crate) type TurnTable = [[bool; 4]; 4];

/// A lane as it is listed.
struct ListedLane {
    turns: Vec<Turn>,
    bay: Option<f64>,
    automated: bool,
    saturation_headway: Option<f64>,
}

/// The turns that each branch could make: those that its lanes allow or, if it lists none, all that
/// lead to a leg.
pub(crate) fn possible_turns(file: &File) -> Result<TurnTable, Fault> {
    let mut table = [[false; 4]; 4];
    for branch in legs(file)? {
        let lanes = listed_lanes(file, branch)?;
        table[branch.index()] = Turn::ALL.map(|turn| match &lanes {
            Some(lanes) => lanes.iter().any(|lane| lane.turns.contains(&turn)),
            None => is_leg(file, branch.exit_for(turn)),
        });
    }
    Ok(table)
}

/// Builds the layout. A branch that lists no lanes gets one, for its `demanded` turns.
pub(crate) fn resolve(file: &File, demanded: &TurnTable) -> Result<Layout, Fault> {
    let site = &file.intersection;
    let mut lanes: Vec<(Lane, ListedLane)> = Vec::new();
    for branch in legs(file)? {
        let mut listed = match listed_lanes(file, branch)? {
            Some(listed) => listed,
            None => {
                let turns = default_lane(file, branch, demanded[branch.index()]);
                vec![ListedLane { turns, bay: None, automated: false, saturation_headway: None }]
            }
        };
        if site.traffic == Side::Left {
            listed.reverse();
        }
        let (zones, limit) = zones_and_limit(site, section(file, branch), branch)?;
        for (rank, listed) in listed.into_iter().enumerate() {
            let mut lane = Lane::new(branch, rank, zones, limit);
            lane.bay = listed.bay.filter(|&bay| bay < lane.length());
            lane.automated = listed.automated;
            lanes.push((lane, listed));
        }
    }
    let lane_width = within("intersection.lane_width", site.lane_width.0, 1.0, 10.0, "m")?;
    let widest = lanes.iter().map(|(lane, _)| lane.rank + 1).max().unwrap_or(1);
    let size = site.size.map_or(geometry::size_for(widest, lane_width), |size| size.0);
    let footprint = Footprint::new(
        within("intersection.size", size, 1.0, 200.0, "m")?,
        lane_width,
        site.traffic,
    );

    let mut movements = Vec::new();
    for (index, (lane, listed)) in lanes.iter().enumerate() {
        for &turn in &listed.turns {
            let mut movement = movement(index, lane, turn, section(file, lane.branch), &footprint)?;
            movement.saturation_headway = movement.saturation_headway.or(listed.saturation_headway);
            movements.push(movement);
        }
    }
    with_conflicts(site, lanes.into_iter().map(|(lane, _)| lane).collect(), movements, footprint)
}

fn section(file: &File, branch: Branch) -> Option<&BranchSection> {
    file.branch.get(&Named(branch))
}

fn is_leg(file: &File, branch: Branch) -> bool {
    file.intersection.legs.contains(&Named(branch))
}

fn legs(file: &File) -> Result<Vec<Branch>, Fault> {
    let legs: Vec<Branch> =
        Branch::ALL.into_iter().filter(|&branch| is_leg(file, branch)).collect();
    if legs.len() < 3 || legs.len() != file.intersection.legs.len() {
        return Err(Fault::new("intersection.legs", "list three or four different branches"));
    }
    match file.branch.keys().find(|branch| !legs.contains(&branch.0)) {
        Some(branch) => Err(Fault::new(
            format!("branch.{}", branch.0.name()),
            "this branch is not in `intersection.legs`",
        )),
        None => Ok(legs),
    }
}

/// The turns that traffic takes unless told: through if it can, and otherwise left and right.
pub(crate) fn usual_turns(possible: [bool; 4]) -> [bool; 4] {
    let choices = [[false, false, true, false], [false, true, false, true], [true; 4]];
    let usable =
        choices.map(|choice| Turn::ALL.map(|turn| choice[turn.index()] && possible[turn.index()]));
    usable.into_iter().find(|turns| turns.contains(&true)).unwrap_or_default()
}

fn default_lane(file: &File, branch: Branch, demanded: [bool; 4]) -> Vec<Turn> {
    let possible = Turn::ALL.map(|turn| is_leg(file, branch.exit_for(turn)));
    let wanted = Turn::ALL.map(|turn| demanded[turn.index()] && possible[turn.index()]);
    let turns = if wanted.contains(&true) { wanted } else { usual_turns(possible) };
    Turn::ALL.into_iter().filter(|turn| turns[turn.index()]).collect()
}

/// The listed lanes, from the driver's left.
fn listed_lanes(file: &File, branch: Branch) -> Result<Option<Vec<ListedLane>>, Fault> {
    let Some(lanes) = section(file, branch).and_then(|section| section.lanes.as_ref()) else {
        return Ok(None);
    };
    let fault = |cause: String| Fault::new(format!("branch.{}.lanes", branch.name()), cause);
    if lanes.len() > limits::LANES {
        return Err(fault(format!("a branch may have at most {} lanes", limits::LANES)));
    }
    let read = |lane: &TextOr<LaneSection>| {
        let (text, bay, automated, flow) = match lane {
            TextOr::Text(text) => (text, None, false, None),
            TextOr::Table(it) => {
                (&it.turns, it.bay, it.automated == Some(true), it.saturation_flow)
            }
        };
        let turns = lane_turns(text).map_err(fault)?;
        if let Some(&turn) = turns.iter().find(|&&turn| !is_leg(file, branch.exit_for(turn))) {
            let (name, exit) = (turn.name(), branch.exit_for(turn).name());
            return Err(fault(format!("{name} leads to the {exit}, which is not a leg")));
        }
        let key = format!("branch.{}.lanes", branch.name());
        let bay = bay.map(|bay| within(&key, bay.0, 1.0, 6000.0, "m for a bay")).transpose()?;
        let saturation_headway = flow.map(|flow| headway(&key, flow)).transpose()?;
        Ok(ListedLane { turns, bay, automated, saturation_headway })
    };
    let lanes = lanes.iter().map(read).collect::<Result<Vec<_>, _>>()?;
    if !lanes.is_empty() && lanes.iter().all(|lane| lane.bay.is_some()) {
        return Err(fault("every lane is a bay; one must run the branch's whole length".into()));
    }
    Ok(Some(lanes))
}

/// Reads a lane's turns: letters such as `TR`, or the name of one turn.
pub(crate) fn lane_turns(text: &str) -> Result<Vec<Turn>, String> {
    let letters = text.trim().to_ascii_uppercase();
    let by_letter: Vec<Turn> =
        Turn::ALL.into_iter().filter(|turn| letters.contains(turn.letter())).collect();
    if !by_letter.is_empty() && by_letter.len() == letters.len() {
        return Ok(by_letter);
    }
    junctura_input::parse_turn(text).map(|turn| vec![turn]).ok_or_else(|| {
        format!(
            "`{text}` is not a lane; write its turns with the letters U, L, T and R, as in \"TR\""
        )
    })
}

/// The zones of a branch that gives no length.
pub(crate) fn usual_zones(site: &Intersection) -> Result<Zones, Fault> {
    let zone = |name: &str, length: Metres| within(name, length.0, 1.0, 2000.0, "m");
    Ok(Zones {
        staging: zone("intersection.staging_zone", site.staging_zone)?,
        mid: zone("intersection.mid_zone", site.mid_zone)?,
        exit: zone("intersection.exit_zone", site.exit_zone)?,
    })
}

fn zones_and_limit(
    site: &Intersection,
    section: Option<&BranchSection>,
    branch: Branch,
) -> Result<(Zones, f64), Fault> {
    let mut zones = usual_zones(site)?;
    let key = |name: &str| format!("branch.{}.{name}", branch.name());
    if let Some(length) = section.and_then(|section| section.length) {
        let length = within(&key("length"), length.0, 10.0, 6000.0, "m")?;
        let total = zones.staging + zones.mid + zones.exit;
        let (mid, exit) = (length * zones.mid / total, length * zones.exit / total);
        zones = Zones { staging: length - mid - exit, mid, exit };
    }
    let limit = match section.and_then(|section| section.speed_limit) {
        Some(limit) => speed_limit(&key("speed_limit"), limit)?,
        None => speed_limit("intersection.speed_limit", site.speed_limit)?,
    };
    Ok((zones, limit))
}

pub(crate) fn speed_limit(key: &str, limit: Speed) -> Result<f64, Fault> {
    let unit = "m/s; for other units, write \"60 km/h\" or \"35 mph\"";
    within(key, limit.0, limits::SPEED_LIMITS.0, limits::SPEED_LIMITS.1, unit)
}

fn movement(
    index: usize,
    lane: &Lane,
    turn: Turn,
    section: Option<&BranchSection>,
    footprint: &Footprint,
) -> Result<Movement, Fault> {
    let (mut length, mut limit) = geometry::path(lane, turn, footprint);
    let mut saturation_headway = None;
    if let Some(given) = section.and_then(|section| {
        [section.u_turn, section.left, section.through, section.right][turn.index()]
    }) {
        let key = |name: &str| format!("branch.{}.{}.{name}", lane.branch.name(), turn.name());
        length = given
            .length
            .map_or(Ok(length), |length| within(&key("length"), length.0, 1.0, 400.0, "m"))?;
        limit =
            given.speed_limit.map_or(Ok(limit), |limit| speed_limit(&key("speed_limit"), limit))?;
        saturation_headway =
            given.saturation_flow.map(|flow| headway(&key("saturation_flow"), flow)).transpose()?;
    }
    let mut movement = Movement::new(index, turn, length, limit.min(lane.speed_limit));
    movement.saturation_headway = saturation_headway;
    Ok(movement)
}

fn with_conflicts(
    site: &Intersection,
    lanes: Vec<Lane>,
    movements: Vec<Movement>,
    footprint: Footprint,
) -> Result<Layout, Fault> {
    let path = |movement: usize| (&lanes[movements[movement].lane], movements[movement].turn);
    let build = |conflict: &dyn Fn(usize, usize) -> bool| {
        Layout::new(lanes.clone(), movements.clone(), footprint.clone(), conflict)
            .map_err(|error| Fault::new("branch", error.to_string()))
    };
    let physical = build(&|a, b| geometry::paths_meet(path(a), path(b), site.traffic))?;
    for one in 0..movements.len() {
        if let Some(other) =
            physical.conflicts(one).iter().find(|&other| path(other).0.branch == path(one).0.branch)
        {
            let (one_name, other_name) =
                (physical.movement_name(one), physical.movement_name(other));
            let cause = format!(
                "{one_name} would cross {other_name}; list the lanes from the driver's left to \
                 right"
            );
            return Err(Fault::new(format!("branch.{}.lanes", path(one).0.branch.name()), cause));
        }
    }
    let pairs = |key: &str, named: &[[String; 2]]| -> Result<Vec<[MovementSet; 2]>, Fault> {
        let find =
            |name: &str| movements_named(&physical, name).map_err(|cause| Fault::new(key, cause));
        named.iter().map(|[one, other]| Ok([find(one)?, find(other)?])).collect()
    };
    let (allowed, forbidden) =
        (pairs("intersection.allow", &site.allow)?, pairs("intersection.forbid", &site.forbid)?);
    let listed = |pairs: &[[MovementSet; 2]], a, b| {
        pairs.iter().any(|[one, other]| {
            (one.contains(a) && other.contains(b)) || (one.contains(b) && other.contains(a))
        })
    };
    let layout = build(&|a, b| {
        let by_rule = match site.conflicts {
            Conflicts::OneBranch => path(a).0.branch != path(b).0.branch,
            Conflicts::Geometry => physical.conflicts(a).contains(b),
        };
        listed(&forbidden, a, b) || (by_rule && !listed(&allowed, a, b))
    })?;
    let exit = |movement: usize| path(movement).0.branch.exit_for(path(movement).1);
    let paths = layout.paths();
    Ok(layout.with_meetings(&paths, |a, b| {
        if listed(&forbidden, a, b) {
            return Some(MeetingKind::Whole);
        }
        let kind = if exit(a) == exit(b) { MeetingKind::Merge } else { MeetingKind::Crossing };
        (physical.conflicts(a).contains(b) && !listed(&allowed, a, b)).then_some(kind)
    }))
}

/// A sentence for each pair of paths that cross or merge, but that the conflict table lets be.
pub(crate) fn unaudited_pairs(layout: &Layout) -> Vec<String> {
    let movements = layout.movements();
    let path = |index: usize| (&layout.lanes()[movements[index].lane], movements[index].turn);
    let mut sentences = std::collections::BTreeSet::new();
    for one in 0..movements.len() {
        for other in one + 1..movements.len() {
            let meet = movements[one].lane != movements[other].lane
                && geometry::paths_meet(path(one), path(other), layout.footprint().side);
            if meet && !layout.conflicts(one).contains(other) {
                sentences.insert(format!(
                    "{} and {} cross or merge, but `intersection.allow` lets them go together: \
                     this pair is not audited, and its vehicles can pass through each other",
                    layout.movement_name(one),
                    layout.movement_name(other)
                ));
            }
        }
    }
    sentences.into_iter().collect()
}

pub(crate) fn no_lane(branch: Branch, turn: Turn) -> String {
    format!(
        "the {0} branch has no lane for `{1}`; see `branch.{0}.lanes` and `intersection.legs`",
        branch.name(),
        turn.name()
    )
}
