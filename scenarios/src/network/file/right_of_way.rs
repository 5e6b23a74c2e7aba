//! Who gives way to whom at a junction with no signal.

use junctura_engine::{MovementSet, Rule, Side, Turn};

use super::links::Map;
use super::path::Path;
use super::schema::{ControlKind, Sign};
use crate::Seconds;
use crate::error::{Fault, within};
use crate::intersection::geometry::far_and_near;
use crate::network::shape;
use crate::network::{Control, roundabout};

/// The Highway Capacity Manual's base critical gaps and follow-up times on a two-lane road, in s.
const FROM_MAJOR: [f64; 2] = [4.1, 2.2];
const NEAR_TURN_FROM_MINOR: [f64; 2] = [6.2, 3.3];
const THROUGH_FROM_MINOR: [f64; 2] = [6.5, 4.0];
const FAR_TURN_FROM_MINOR: [f64; 2] = [7.1, 3.5];

/// Headings that differ by an angle in this range, in degrees, come from each other's side.
const SIDEWAYS: std::ops::Range<f64> = 20.0..160.0;

pub(super) fn control(
    map: &Map<'_>,
    node: usize,
    paths: &[Path<'_>],
    meets: &[MovementSet],
) -> Result<Control, Fault> {
    let ranking = Ranking { map, node, paths, major: major_links(map, node, paths, meets)? };
    let listed = paths.iter().map(|path| path.others("yields", &path.entry.yields, paths.len()));
    let listed = listed.collect::<Result<Vec<_>, _>>()?;
    let is_listed = paths.iter().any(|path| path.entry.yields.is_some());
    let is_zipper = map.nodes[node].entry.control == ControlKind::Zipper;
    let rule = |own: usize| {
        let yields_to = |&other: &usize| match is_listed {
            _ if is_zipper && paths[own].to == paths[other].to => false,
            // Two that each yield to the other, as at a zip merge, go in the order they come.
            true => listed[own].contains(other) && !listed[other].contains(own),
            false => ranking.gives_way(own, other),
        };
        ranking.rule(&paths[own], meets[own].iter().filter(yields_to).collect())
    };
    let rules = (0..paths.len()).map(rule).collect::<Result<_, _>>()?;
    Ok(match map.nodes[node].entry.control {
        ControlKind::Signal => Control::Signal,
        ControlKind::AllWayStop => Control::AllWayStop,
        _ => Control::RightOfWay(rules),
    })
}

fn major_links(
    map: &Map<'_>,
    index: usize,
    paths: &[Path<'_>],
    meets: &[MovementSet],
) -> Result<Vec<usize>, Fault> {
    let node = &map.nodes[index];
    if let Some(names) = &node.entry.major {
        let find = |name: &String| match map.link_named(name)? {
            link if node.inbound.contains(&link) => Ok(link),
            _ => Err(format!("link `{name}` does not end at `{}`", node.entry.name)),
        };
        let links = names.iter().map(find).collect::<Result<_, String>>();
        return links.map_err(|cause| Fault::new(format!("junction.{index}.major"), cause));
    }
    let ring: Vec<usize> =
        node.inbound.iter().copied().filter(|&it| map.links[it].link.is_ring).collect();
    if !ring.is_empty() || node.entry.control == ControlKind::RightBeforeLeft {
        return Ok(ring);
    }
    if paths.iter().all(|path| path.entry.yields.is_none()) {
        return Ok(main_road(map, paths));
    }
    let goes_first = |(path, meets): &(&Path<'_>, &MovementSet)| {
        path.entry.yields.as_ref().is_none_or(Vec::is_empty)
            && (path.turn == Turn::Through || !meets.is_empty())
    };
    Ok(paths.iter().zip(meets).filter(goes_first).map(|(path, _)| path.from.link).collect())
}

/// The link that goes through, with the most lanes and the highest limit; and any that faces it.
fn main_road(map: &Map<'_>, paths: &[Path<'_>]) -> Vec<usize> {
    let links = paths.iter().map(|path| path.from.link);
    let weight = |link: usize| {
        let goes_through = paths.iter().any(|it| it.from.link == link && it.turn == Turn::Through);
        let link = &map.links[link].link;
        let lanes = link.lanes.iter().filter(|lane| lane.bay.is_none()).count();
        (goes_through, lanes, link.speed_limit.to_bits())
    };
    let Some(first) = links.clone().rev().max_by_key(|&link| weight(link)) else { return vec![] };
    let heading = |link: usize| map.links[link].headings()[1];
    let facing = |link: usize| shape::angle(heading(first), heading(link)).abs();
    let second = links.max_by(|&a, &b| facing(a).total_cmp(&facing(b)));
    const FACING: f64 = 135.0;
    [first].into_iter().chain(second.filter(|&link| facing(link) > FACING)).collect()
}

struct Ranking<'a> {
    map: &'a Map<'a>,
    node: usize,
    paths: &'a [Path<'a>],
    major: Vec<usize>,
}

impl Ranking<'_> {
    fn is_minor(&self, path: &Path<'_>) -> bool {
        !self.major.contains(&path.from.link)
    }

    /// Of two paths that meet, the one with the higher rank gives way.
    fn rank(&self, path: &Path<'_>) -> (bool, u8) {
        let by_turn = match path.turn {
            Turn::UTurn => 2,
            turn => u8::from(turn == far_and_near(self.map.side)[0]),
        };
        (self.is_minor(path), by_turn)
    }

    fn gives_way(&self, own: usize, other: usize) -> bool {
        let (own, other) = (&self.paths[own], &self.paths[other]);
        let heading = |path: &Path<'_>| self.map.links[path.from.link].headings()[1];
        // Traffic from the right heads to the left.
        let angle = shape::angle(heading(own), heading(other));
        if self.major.is_empty() && SIDEWAYS.contains(&angle.abs()) {
            return (angle > 0.0) == (self.map.side == Side::Right);
        }
        self.rank(own) > self.rank(other)
    }

    fn gaps(&self, path: &Path<'_>) -> [f64; 2] {
        let ring = self.major.iter().map(|&link| &self.map.links[link].link).find(|it| it.is_ring);
        if let Some(ring) = ring.filter(|_| self.is_minor(path)) {
            return roundabout::entry_gaps(ring.lanes.len(), path.to.rank);
        }
        match path.turn {
            _ if !self.is_minor(path) => FROM_MAJOR,

            Turn::Through => THROUGH_FROM_MINOR,
            turn if turn == far_and_near(self.map.side)[1] => NEAR_TURN_FROM_MINOR,
            _ => FAR_TURN_FROM_MINOR,
        }
    }

    fn rule(&self, path: &Path<'_>, foes: MovementSet) -> Result<Rule, Fault> {
        const LONGEST_GAP: f64 = 60.0;
        let (entry, key) = (path.entry, |name: &str| format!("{}.{name}", path.key));
        let has_sign = self.map.nodes[self.node].entry.minor == Sign::Stop && self.is_minor(path);
        let stops_first = entry.stop.unwrap_or(has_sign);
        let [gap, follow_up] =
            if foes.is_empty() && !stops_first { [0.0; 2] } else { self.gaps(path) };
        let time = |name: &str, given: Option<Seconds>, usual: f64| {
            given.map_or(Ok(usual), |time| within(&key(name), time.0, 0.0, LONGEST_GAP, "s"))
        };
        let gap = time("critical_gap", entry.critical_gap, gap)?;
        let mut rule = Rule::give_way(foes, gap, time("follow_up", entry.follow_up, follow_up)?);
        // The Manual's gap from a major road is for a driver who has moved up to the oncoming lane.
        let has_major_gap = entry.critical_gap.is_none() && !self.is_minor(path);
        let moves_up = has_major_gap && !stops_first && !foes.is_empty();
        (rule.stops_first, rule.waits_inside) =
            (stops_first, entry.waits_inside.unwrap_or(moves_up));
        if let Some(sight) = entry.sight {
            rule.sight = within(&key("sight"), sight.0, 0.0, crate::limits::LINK_LENGTH, "m")?;
        }
        Ok(rule)
    }
}
