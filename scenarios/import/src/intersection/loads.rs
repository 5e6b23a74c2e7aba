//! The volume of each turn of one intersection, against its capacity.

use std::collections::BTreeSet;

use junctura_engine::{Branch, Side, Turn};

use super::control::{conflict, gives_way};
use super::{Control, Movement, Road, Site};
use crate::capacity::{self, Load, Restraint};
use crate::traffic::LANE_CAPACITY;

/// By branch and turn, in veh/h.
type Volumes = [[f64; 4]; 4];

impl Site {
    pub(super) fn warn_of_volumes(&mut self) {
        let (volumes, mut overloads) = (self.demand.peak_rates(), Vec::new());
        for branch in Branch::ALL {
            let Some(road) = &self.roads[branch.index()] else { continue };
            let loads = Turn::ALL.map(|turn| self.load(road, Movement { branch, turn }, &volumes));
            let mut is_plausible = true;
            for (turn, Load { volume, lanes, .. }) in Turn::ALL.into_iter().zip(&loads) {
                if *volume > LANE_CAPACITY * lanes.len() as f64 {
                    is_plausible = false;
                    self.notes.warn(format!(
                        "{} has {volume:.0} veh/h in {} lane(s), which is implausible: a real \
                         lane carries at most about {LANE_CAPACITY}. It is imported as it stands; \
                         check the source.",
                        Movement { branch, turn },
                        lanes.len()
                    ));
                }
            }
            overloads.extend(capacity::overload(&loads).filter(|_| is_plausible));
        }
        capacity::warn(overloads, &mut self.notes);
    }

    fn load(&self, road: &Road, movement: Movement, volumes: &Volumes) -> Load {
        let makes_turn = |&lane: &usize| road.lanes[lane].contains(&movement.turn);
        let lanes: BTreeSet<usize> = (0..road.lanes.len()).filter(makes_turn).collect();
        Load {
            name: format!("of {movement}"),
            volume: volumes[movement.branch.index()][movement.turn.index()],
            capacity: self.restraint(road, movement, volumes).capacity() * lanes.len() as f64,
            lanes,
        }
    }

    fn restraint(&self, road: &Road, own: Movement, volumes: &Volumes) -> Restraint<'_> {
        let flow_of = |is_foe: &dyn Fn(Movement) -> bool| {
            let all = volumes.as_flattened().iter().enumerate();
            all.filter(|&(number, _)| is_foe(Movement::numbered(number)))
                .map(|(_, flow)| flow)
                .sum()
        };
        match &self.control {
            Control::Signal(plan) => {
                let saturation_flow = road.flows.get(&own.turn).copied();
                Restraint::Signal { plan, movement: own.number(), saturation_flow }
            }
            Control::AllWayStop => Restraint::AllWayStop,
            Control::Roundabout(design) => {
                let circulating = flow_of(&|other| passes(other, own.branch, self.side));
                Restraint::Ring { circulating, lanes: design.lanes }
            }
            Control::Priority { major, .. } if !major.is_empty() => {
                let is_minor = !major.contains(&own.branch);
                let meets = if is_minor { conflict } else { gives_way };
                match flow_of(&|other| {
                    major.contains(&other.branch) && meets(own, other, self.side)
                }) {
                    0.0 if !is_minor => Restraint::None,
                    conflicting => Restraint::GivesWay { conflicting, is_minor },
                }
            }
            _ => Restraint::None,
        }
    }
}

/// Whether a way round a roundabout goes past the entry of `branch`.
fn passes(movement: Movement, branch: Branch, side: Side) -> bool {
    let steps = |to: Branch| {
        let clockwise = (4 + to.index() - movement.branch.index()) % 4;
        match if side == Side::Left { clockwise } else { (4 - clockwise) % 4 } {
            0 => 4,
            steps => steps,
        }
    };
    steps(branch) < steps(movement.exit())
}
