//! Which lanes lead to which, at a junction that does not list its connections.

use junctura_engine::{Side, Turn};

use super::links::{Map, MapLink};
use super::schema::{ConnectionEntry, ControlKind};
use crate::error::Fault;
use crate::intersection::geometry::far_and_near;
use crate::network::shape;
use crate::schema::names::Named;

/// In degrees: a path that bends less goes through, and one that bends more turns back.
const WIDEST_THROUGH: f64 = 40.0;
const NARROWEST_U_TURN: f64 = 160.0;

/// In degrees to the left.
pub(super) fn bend(from: &MapLink, to: &MapLink) -> f64 {
    shape::angle(from.headings()[1], to.headings()[0])
}

pub(super) fn turn_between(from: &MapLink, to: &MapLink) -> Turn {
    match bend(from, to) {
        _ if from.ends[0] == to.ends[1] => Turn::UTurn,
        bend if bend.abs() > NARROWEST_U_TURN => Turn::UTurn,
        bend if bend.abs() < WIDEST_THROUGH => Turn::Through,
        bend if bend > 0.0 => Turn::Left,
        _ => Turn::Right,
    }
}

pub(super) fn derive(map: &Map<'_>, node: usize) -> Result<Vec<ConnectionEntry>, Fault> {
    let (mut connections, zips) =
        (Vec::new(), map.nodes[node].entry.control == ControlKind::Zipper);
    for from in map.nodes[node].inbound.iter().map(|&link| &map.links[link]) {
        let exits = map.nodes[node].outbound.iter().map(|&link| &map.links[link]);
        let exits: Vec<(&MapLink, Turn)> = exits.map(|to| (to, turn_between(from, to))).collect();
        let has = |turn: Turn| exits.iter().any(|exit| exit.1 == turn);
        if let Some(turn) = from.turns.iter().flatten().flatten().find(|&&turn| !has(turn)) {
            let cause = format!(
                "link `{}` has a lane for `{}`, but no link leaves `{}` that way",
                from.link.name,
                turn.name(),
                map.nodes[node].entry.name
            );
            return Err(Fault::new(format!("{}.lanes", from.key), cause));
        }
        for &(to, turn) in &exits {
            let serves = |&rank: &usize| match &from.turns[rank] {
                Some(turns) => turns.contains(&turn),
                // Only its heading makes a sharp turn onto another road a U-turn.
                None if turn == Turn::UTurn => rank == 0 && from.ends[0] != to.ends[1],
                None => serves_by_default(from, rank, turn, map.side, &has),
            };
            let ranks: Vec<usize> = (0..from.turns.len()).filter(serves).collect();
            connections.extend(side_by_side(from, &ranks, to, turn, (map.side, zips)));
        }
    }
    Ok(connections)
}

/// Lanes go through, and the outer ones also turn. Bays only turn. With no way through, the lanes
/// are shared between the turns.
fn serves_by_default(
    link: &MapLink,
    rank: usize,
    turn: Turn,
    side: Side,
    has: &impl Fn(Turn) -> bool,
) -> bool {
    let (lanes, [far, near]) = (&link.link.lanes, far_and_near(side));
    let (is_bay, last) = (lanes[rank].bay.is_some(), lanes.len() - 1);
    let is_inner_bay = lanes[..=rank].iter().all(|lane| lane.bay.is_some());
    match turn {
        Turn::Through => !is_bay,
        _ if is_bay => (turn == far) == is_inner_bay,
        _ if has(Turn::Through) => rank == if turn == far { 0 } else { last },
        _ if !has(far) || !has(near) => true,
        _ if turn == far => 2 * rank <= last,
        _ => 2 * rank > last || rank == last,
    }
}

/// Lanes keep their order, against the kerb if they turn that way. Where the next link has too
/// few, those that name their turns or that zip merge inside the junction, and the others end there.
fn side_by_side(
    from: &MapLink,
    ranks: &[usize],
    to: &MapLink,
    turn: Turn,
    (side, zips): (Side, bool),
) -> Vec<ConnectionEntry> {
    let lanes = &to.link.lanes;
    let mut open: Vec<usize> = (0..lanes.len()).filter(|&it| lanes[it].bay.is_none()).collect();
    let mut ranks = ranks.to_vec();
    if turn == far_and_near(side)[1] || turn == Turn::UTurn {
        open.reverse();
        ranks.reverse();
    }
    let kept = ranks.iter().enumerate();
    let kept = kept.filter(|&(nth, &rank)| nth < open.len() || zips || from.turns[rank].is_some());
    // A lane that may hold humans leads into the nearest that is not reserved.
    let next_lane = |lane: usize, usual: usize| {
        let fit =
            open.iter().filter(|&&it| from.link.lanes[lane].automated || !lanes[it].automated);
        fit.copied().min_by_key(|it| it.abs_diff(usual)).unwrap_or(usual)
    };
    let connect = |(nth, &lane): (usize, &usize)| ConnectionEntry {
        from: from.link.name.clone(),
        to: to.link.name.clone(),
        lane,
        to_lane: next_lane(lane, open[nth.min(open.len() - 1)]),
        turn: Some(Named(turn)),
        ..ConnectionEntry::default()
    };
    kept.map(connect).collect()
}
