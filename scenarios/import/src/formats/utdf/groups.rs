//! The lane groups of a node, and the lanes that they make.

use std::collections::BTreeSet;

use junctura_engine::Turn;
use junctura_input::InputError;

use super::file::File;
use super::records::node_id;
use crate::intersection::compass::{Approach, movement_code};
use crate::notes::Notes;
use crate::traffic::{Body, Fleet};

const MOST_COLUMNS: usize = 100;
/// The lowest peak-hour factor that there can be.
const LOWEST_FACTOR: f64 = 0.25;

/// The least and the most saturation flow that a scenario takes, veh/h.
const LANE_FLOWS: (f64, f64) = (300.0, 4000.0);

/// A column of the `[Lanes]` section that the node uses: one turn from one approach.
pub(super) struct Group {
    pub column: usize,
    pub approach: Approach,
    pub turn: Turn,
    /// The approach whose road it leaves by, if the file says.
    pub exit: Option<Approach>,
    pub lanes: usize,
    /// Bit 0: its leftmost lane is shared with the turn to its left. Bit 1: likewise to the right.
    shared: u8,
    /// How many of its lanes are bays, and their length in m.
    storage: Option<(usize, f64)>,
    /// In veh/h.
    pub volume: f64,
    heavy_share: f64,
    /// That of all its lanes on a protected green, with its trucks, in veh/h.
    saturation_flow: Option<f64>,
    pub sign: Sign,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sign {
    Free,
    Stop,
    Yield,
}

/// A lane at the line.
pub(super) struct Painted {
    /// The groups that use it, by their place among the node's.
    pub groups: BTreeSet<usize>,
    /// The group whose lane it is.
    pub owner: usize,
    pub bay: Option<f64>,
}

/// By approach, and then from left to right.
pub(super) fn groups(file: &File<'_>, node: &str) -> Result<Vec<Group>, InputError> {
    let (lanes, links) = (file.lanes(node), file.links(node));
    let columns: Vec<_> = lanes.section.columns(movement_code).take(MOST_COLUMNS).collect();
    let sides = links.section.columns(Approach::from_heading);
    let from_links = sides.map(|(column, from)| (links.text("upid", column), from));
    let from_lanes =
        columns.iter().map(|&(column, (from, _))| (lanes.text("upnode", column), from));
    let neighbours: Vec<_> = from_links
        .chain(from_lanes)
        .filter_map(|(node, from)| Some((node_id(node?), from)))
        .collect();
    let mut groups = Vec::new();
    for (column, movement) in columns {
        let destination = lanes.text("destnode", column).map(node_id);
        let exit = neighbours.iter().find(|(node, _)| Some(node) == destination.as_ref());
        let group = Group::read(file, node, column, movement, exit.map(|&(_, exit)| exit))?;
        groups.extend((group.is_live() || group.exit.is_some()).then_some(group));
    }
    groups.sort_by_key(|group| (group.approach, group.turn));
    // A leg with no lanes, no traffic and no lane leading to it is only a line on the map.
    let live: Vec<Approach> = groups
        .iter()
        .filter(|group| group.is_live())
        .flat_map(|group| group.exit.into_iter().chain([group.approach]))
        .collect();
    groups.retain(|group| group.exit.iter().chain([&group.approach]).all(|leg| live.contains(leg)));
    Ok(groups)
}

impl Group {
    fn read(
        file: &File<'_>,
        node: &str,
        column: usize,
        (approach, turn): (Approach, Turn),
        exit: Option<Approach>,
    ) -> Result<Self, InputError> {
        let records = file.lanes(node);
        let amount = |record, most| records.amount(record, column, most);
        let lanes = amount("lanes", 20.0)?.unwrap_or(0.0) as usize;
        let mut volume = amount("volume", 1e9)?.unwrap_or(0.0);
        if file.is_peak && volume > 0.0 {
            let factor = amount("phf", 1.0)?.unwrap_or(1.0);
            if factor < LOWEST_FACTOR {
                return Err(records.error("phf", column, "a peak-hour factor is from 0.25 to 1"));
            }
            volume *= amount("growth", 1000.0)?.unwrap_or(100.0) / 100.0 / factor;
        }
        let bays = amount("stlanes", 20.0)?.map_or(lanes, |count| lanes.min(count as usize));
        let storage = amount("storage", 1e5)?.map(|length| length * file.length_unit);
        Ok(Group {
            column,
            approach,
            turn,
            exit,
            lanes,
            shared: amount("shared", 3.0)?.unwrap_or(0.0) as u8,
            storage: storage.filter(|&length| length >= 1.0).map(|length| (bays, length)),
            volume,
            heavy_share: amount("heavyvehicles", 100.0)?.unwrap_or(0.0) / 100.0,
            saturation_flow: amount("satflow", 1e5)?.filter(|&flow| flow > 0.0),
            sign: match amount("signcontrol", 9.0)?.unwrap_or(0.0) as u8 {
                0 => Sign::Free,
                1 => Sign::Stop,
                _ => Sign::Yield,
            },
        })
    }

    fn is_live(&self) -> bool {
        self.lanes > 0 || self.volume > 0.0
    }

    /// The saturation flow of one of its lanes in cars an hour, of which a truck counts as two.
    pub fn lane_flow(&self) -> Option<f64> {
        let flow = self.saturation_flow.filter(|_| self.lanes > 0)? / self.lanes as f64;
        Some((flow * (1.0 + self.heavy_share)).round().clamp(LANE_FLOWS.0, LANE_FLOWS.1))
    }

    /// The bay that its lane at this place, from the left, is.
    fn bay(&self, place: usize) -> Option<f64> {
        let from_outside = if self.turn == Turn::Right { self.lanes - 1 - place } else { place };
        self.storage.filter(|&(bays, _)| from_outside < bays).map(|(_, length)| length)
    }
}

/// The sign on an approach, which the file gives for only one of its groups.
pub(super) fn sign(groups: &[Group], approach: Approach) -> Sign {
    let signs = groups.iter().filter(|group| group.approach == approach).map(|group| group.sign);
    signs.into_iter().find(|&sign| sign != Sign::Free).unwrap_or(Sign::Free)
}

/// The lanes of one approach, from left to right. At least one is no bay.
pub(super) fn painted_lanes(groups: &[Group], approach: Approach) -> Vec<Painted> {
    let own: Vec<usize> = (0..groups.len()).filter(|&it| groups[it].approach == approach).collect();
    let mut lanes = Vec::new();
    for (place, &owner) in own.iter().enumerate().filter(|&(_, &own)| groups[own].lanes > 0) {
        let (group, first) = (&groups[owner], lanes.len());
        let lane = |place| Painted { groups: [owner].into(), owner, bay: group.bay(place) };
        lanes.extend((0..group.lanes).map(lane));
        if group.shared & 1 != 0 {
            lanes[first].groups.extend(sharers(groups, own[..place].iter().rev()));
        }
        if group.shared & 2 != 0 {
            lanes[first + group.lanes - 1].groups.extend(sharers(groups, own[place + 1..].iter()));
        }
    }
    if lanes.iter().all(|lane| lane.bay.is_some()) {
        lanes.iter_mut().for_each(|lane| lane.bay = None);
    }
    lanes
}

/// The groups that use a shared lane: the neighbours with no lanes of their own, or else the
/// nearest.
fn sharers<'a>(
    groups: &[Group],
    neighbours: impl Iterator<Item = &'a usize> + Clone,
) -> impl Iterator<Item = &'a usize> {
    let without_lanes = neighbours.clone().take_while(|&&own| groups[own].lanes == 0).count();
    neighbours.take(without_lanes.max(1))
}

/// Gives the fleet cars and trucks, if the groups have heavy vehicles.
pub(super) fn add_classes<'a>(
    groups: impl Iterator<Item = &'a Group> + Clone,
    fleet: &mut Fleet,
    notes: &mut Notes,
) {
    if groups.clone().any(|group| group.lane_flow().is_some()) {
        notes.approximate(
            "Human drivers take each lane group's SatFlow, shared evenly among its lanes. Their \
             start-up lost time is 2 s, whatever LostTime says.",
        );
    }
    let (all, heavy) = groups.fold((0.0, 0.0), |(all, heavy), group| {
        (all + group.volume, heavy + group.volume * group.heavy_share)
    });
    if heavy > 0.0 {
        let classes = [("car", Body::DEFAULT, all - heavy), ("truck", Body::HEAVY, heavy)];
        for (name, body, share) in classes {
            let place = fleet.class(name, body);
            fleet.classes[place].share = share;
        }
        let percent = 100.0 * heavy / all;
        notes.approximate(format!(
            "Heavy vehicles are 12 m trucks, and {percent:.1}% of every movement."
        ));
    }
}
