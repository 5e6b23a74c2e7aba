//! Fits legs at any angle to north, east, south and west.

use std::collections::{BTreeMap, BTreeSet};

use junctura_engine::{Branch, Turn};

use super::{Movement, Site};
use crate::ImportError;

/// The smaller angle between two bearings, in degrees.
pub(crate) fn angle_between(first: f64, second: f64) -> f64 {
    180.0 - ((first - second).rem_euclid(360.0) - 180.0).abs()
}

/// A branch for each leg, given the bearing from the centre along each; `None` if there are over
/// four.
///
/// The legs keep their clockwise order. Among the ways to do that, the best agrees with most of the
/// source's own `turns` (from one leg to another), and then moves the legs least.
pub(crate) fn branches(bearings: &[f64], turns: &[(usize, usize, Turn)]) -> Option<Vec<Branch>> {
    if bearings.len() > Branch::ALL.len() {
        return None;
    }
    let mut clockwise: Vec<usize> = (0..bearings.len()).collect();
    clockwise
        .sort_by(|&a, &b| bearings[a].rem_euclid(360.0).total_cmp(&bearings[b].rem_euclid(360.0)));
    let keeps_order = |choice: &Vec<Branch>| {
        let steps =
            clockwise.iter().map(|&leg| Movement::between(choice[clockwise[0]], choice[leg]).turn);
        steps.is_sorted_by(|a, b| a < b)
    };
    let misfit = |choice: &Vec<Branch>| {
        let renamed = turns
            .iter()
            .filter(|&&(from, to, turn)| choice[from].exit_for(turn) != choice[to])
            .count();
        let moved = choice
            .iter()
            .zip(bearings)
            .map(|(branch, &bearing)| angle_between(bearing, bearing_of(*branch)));
        (renamed, moved.map(|angle| angle * angle).sum::<f64>() as u64)
    };
    let choice = |digits: usize| {
        (0..bearings.len()).map(|leg| Branch::ALL[digits >> (2 * leg) & 3]).collect()
    };
    (0..1 << (2 * bearings.len())).map(choice).filter(keeps_order).min_by_key(misfit)
}

fn bearing_of(branch: Branch) -> f64 {
    90.0 * branch.index() as f64
}

/// One of eight sides that traffic comes from, clockwise from the north.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Approach(usize);

const POINTS: [(&str, &str); 8] = [
    ("n", "north"),
    ("ne", "northeast"),
    ("e", "east"),
    ("se", "southeast"),
    ("s", "south"),
    ("sw", "southwest"),
    ("w", "west"),
    ("nw", "northwest"),
];

impl Approach {
    /// The side with this lower-case name, such as `n` or `southwest`.
    pub fn from_side(name: &str) -> Option<Self> {
        POINTS.iter().position(|&(short, long)| name == short || name == long).map(Approach)
    }

    /// The side that traffic comes from if its lower-case heading is `nb`, `northbound` or `ne`.
    pub fn from_heading(name: &str) -> Option<Self> {
        let point = name
            .strip_suffix("bound")
            .or_else(|| name.strip_suffix('b'))
            .or((name.len() == 2).then_some(name));
        Self::from_side(point?).map(Self::opposite)
    }

    pub fn opposite(self) -> Self {
        Approach((self.0 + 4) % 8)
    }

    /// The side that a turn from here leaves by, if it is a square one.
    pub fn exit_for(self, turn: Turn) -> Self {
        Approach((self.0 + 2 * turn.index()) % 8)
    }

    pub fn bearing(self) -> f64 {
        45.0 * self.0 as f64
    }

    /// The side, such as `northeast`.
    pub fn name(self) -> &'static str {
        POINTS[self.0].1
    }

    /// The direction of travel, such as `northbound`.
    pub fn heading(self) -> String {
        format!("{}bound", POINTS[self.opposite().0].1)
    }
}

impl From<Branch> for Approach {
    fn from(branch: Branch) -> Self {
        Approach(2 * branch.index())
    }
}

/// Reads a lower-case code such as `nbl`, `swt` or `ebr2`.
pub(crate) fn movement_code(code: &str) -> Option<(Approach, Turn)> {
    let code = code.strip_suffix('2').unwrap_or(code);
    [3, 2].into_iter().find_map(|length| {
        let (heading, turn) = code.split_at_checked(length)?;
        let turn = junctura_input::parse_turn(turn)?;
        Some((Approach::from_heading(heading)?, turn))
    })
}

/// A branch for each approach of these turns. A turn's second part is the approach whose road it
/// leaves by, if that is known.
pub(crate) fn orient(
    turns: impl Iterator<Item = (Approach, Option<Approach>, Turn)>,
    site: &mut Site,
) -> Result<BTreeMap<Approach, Branch>, ImportError> {
    let turns: BTreeSet<_> = turns.collect();
    let legs: BTreeSet<Approach> =
        turns.iter().flat_map(|&(from, to, _)| to.into_iter().chain([from])).collect();
    let place = |leg: Approach| legs.range(..leg).count();
    let known: Vec<_> = turns
        .iter()
        .filter_map(|&(from, to, turn)| Some((place(from), place(to?), turn)))
        .collect();
    let bearings: Vec<f64> = legs.iter().map(|leg| leg.bearing()).collect();
    let branches =
        branches(&bearings, &known).ok_or_else(|| site.error(too_many_legs(legs.len())))?;
    let legs: BTreeMap<Approach, Branch> = legs.into_iter().zip(branches).collect();
    for (leg, branch) in legs.iter().filter(|&(&leg, &branch)| leg != branch.into()) {
        site.notes.approximate(format!(
            "The {} approach is the {} branch.",
            leg.heading(),
            branch.name()
        ));
    }
    Ok(legs)
}

pub(crate) fn too_many_legs(count: usize) -> String {
    format!("it has {count} legs, and at most four can be simulated")
}
