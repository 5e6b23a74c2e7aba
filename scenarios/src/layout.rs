//! From the `[intersection]` and `[branch.*]` tables to a layout.

use junctura_engine::{Branch, Footprint, Lane, Layout, Movement, MovementSet, Side, Turn, Zones};

use crate::error::{Fault, within};
use crate::names::Named;
use crate::schema::{BranchSection, Conflicts, File, Intersection};
use crate::{Metres, Speed, geometry, limits, unknown_name};

/// For each branch and turn, whether something holds.
pub(crate) type TurnTable = [[bool; 4]; 4];

/// The turns that each branch could make: those that its lanes allow or, if it lists none, all that
/// lead to a leg.
pub(crate) fn possible_turns(file: &File) -> Result<TurnTable, Fault> {
    let mut table = [[false; 4]; 4];
    for branch in legs(file)? {
        let lanes = listed_lanes(file, branch)?;
        table[branch.index()] = Turn::ALL.map(|turn| match &lanes {
            Some(lanes) => lanes.iter().any(|lane| lane.contains(&turn)),
            None => is_leg(file, branch.exit_for(turn)),
        });
    }
    Ok(table)
}

/// Builds the layout. A branch that lists no lanes gets one, for its `demanded` turns.
pub(crate) fn resolve(file: &File, demanded: &TurnTable) -> Result<Layout, Fault> {
    let site = &file.intersection;
    let mut lanes: Vec<(Lane, Vec<Turn>)> = Vec::new();
    for branch in legs(file)? {
        let mut listed = match listed_lanes(file, branch)? {
            Some(listed) => listed,
            None => vec![default_lane(file, branch, demanded[branch.index()])],
        };
        if site.traffic == Side::Left {
            listed.reverse();
        }
        let (zones, limit) = zones_and_limit(site, section(file, branch), branch)?;
        lanes.extend(
            listed
                .into_iter()
                .enumerate()
                .map(|(rank, turns)| (Lane::new(branch, rank, zones, limit), turns)),
        );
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
    for (index, (lane, turns)) in lanes.iter().enumerate() {
        for &turn in turns {
            movements.push(movement(index, lane, turn, section(file, lane.branch), &footprint)?);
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

/// The turns of each listed lane, from the driver's left.
fn listed_lanes(file: &File, branch: Branch) -> Result<Option<Vec<Vec<Turn>>>, Fault> {
    let Some(lanes) = section(file, branch).and_then(|section| section.lanes.as_ref()) else {
        return Ok(None);
    };
    let fault = |cause: String| Fault::new(format!("branch.{}.lanes", branch.name()), cause);
    if lanes.len() > limits::LANES {
        return Err(fault(format!("a branch may have at most {} lanes", limits::LANES)));
    }
    let read = |text: &String| {
        let letters = text.to_ascii_uppercase();
        let by_letter: Vec<Turn> =
            Turn::ALL.into_iter().filter(|turn| letters.contains(turn.letter())).collect();
        let turns = if by_letter.len() == letters.len() {
            by_letter
        } else {
            junctura_input::parse_turn(text).into_iter().collect()
        };
        if turns.is_empty() {
            return Err(fault(format!(
                "`{text}` is not a lane; write its turns with the letters U, L, T and R, as in \"TR\""
            )));
        }
        match turns.iter().find(|&&turn| !is_leg(file, branch.exit_for(turn))) {
            Some(&turn) => Err(fault(format!(
                "{} leads to the {}, which is not a leg",
                turn.name(),
                branch.exit_for(turn).name()
            ))),
            None => Ok(turns),
        }
    };
    lanes.iter().map(read).collect::<Result<_, _>>().map(Some)
}

fn zones_and_limit(
    site: &Intersection,
    section: Option<&BranchSection>,
    branch: Branch,
) -> Result<(Zones, f64), Fault> {
    let zone = |name: &str, length: Metres| within(name, length.0, 1.0, 2000.0, "m");
    let mut zones = Zones {
        staging: zone("intersection.staging_zone", site.staging_zone)?,
        mid: zone("intersection.mid_zone", site.mid_zone)?,
        exit: zone("intersection.exit_zone", site.exit_zone)?,
    };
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

fn speed_limit(key: &str, limit: Speed) -> Result<f64, Fault> {
    within(key, limit.0, 1.0, 45.0, "m/s; for other units, write \"60 km/h\" or \"35 mph\"")
}

fn movement(
    index: usize,
    lane: &Lane,
    turn: Turn,
    section: Option<&BranchSection>,
    footprint: &Footprint,
) -> Result<Movement, Fault> {
    let (mut length, mut limit) = geometry::path(lane, turn, footprint);
    if let Some(given) = section.and_then(|section| {
        [section.u_turn, section.left, section.through, section.right][turn.index()]
    }) {
        let key = |name: &str| format!("branch.{}.{}.{name}", lane.branch.name(), turn.name());
        length = given
            .length
            .map_or(Ok(length), |length| within(&key("length"), length.0, 1.0, 400.0, "m"))?;
        limit =
            given.speed_limit.map_or(Ok(limit), |limit| speed_limit(&key("speed_limit"), limit))?;
    }
    Ok(Movement::new(index, turn, length, limit.min(lane.speed_limit)))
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
                "{one_name} would cross {other_name}; list the lanes from the driver's left to right"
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
    build(&|a, b| {
        let by_rule = match site.conflicts {
            Conflicts::OneBranch => path(a).0.branch != path(b).0.branch,
            Conflicts::Geometry => physical.conflicts(a).contains(b),
        };
        listed(&forbidden, a, b) || (by_rule && !listed(&allowed, a, b))
    })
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

/// The movements meant by a name such as `north-left`, or `north`.
///
/// # Errors
/// With the nearest name, if the layout has no such movement.
pub fn movements_named(layout: &Layout, name: &str) -> Result<MovementSet, String> {
    let all = 0..layout.movements().len();
    let names_of = |movement: usize| {
        [layout.movement_name(movement), layout.branch_of(movement).name().to_owned()]
    };
    let found: MovementSet = all
        .clone()
        .filter(|&m| names_of(m).iter().any(|own| own.eq_ignore_ascii_case(name)))
        .collect();
    if found.is_empty() {
        let names: std::collections::BTreeSet<String> = all.flat_map(names_of).collect();
        return Err(unknown_name("movement", name, names.iter().map(String::as_str)));
    }
    Ok(found)
}
