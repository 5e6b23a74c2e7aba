//! One lane's traffic, and what a junction's policy has left standing.

use std::collections::VecDeque;

use super::{CrosswalkState, Holdups, PlaceId, Slot, Trip};
use crate::driver::Body;
use crate::{Calls, MovementSet, Plan, Rule, VehicleId};

/// The last plan made that leads into a lane, in that lane's positions.
#[derive(Clone)]
pub(crate) struct Forecast {
    pub vehicle: VehicleId,
    pub body: Body,
    pub plan: Plan,
}

/// Its counts are kept up as vehicles move, so that no question about room or queues scans it.
#[derive(Clone, Default)]
#[repr(C, align(64))]
pub(crate) struct LaneState {
    /// Front to back.
    pub order: Vec<PlaceId>,
    /// How many of the front places are known to the policy.
    pub announced: usize,
    /// How many vehicles have yet to decide to cross its junction.
    pub uncleared: usize,
    /// The room of all that may yet stand here, whether they have a place or are expected.
    pub room_taken: u64,
    /// The first of the arrivals that wait outside. The rest are in `backlog`.
    pub entering: Option<Slot>,
    /// How many of the front places are past the line.
    pub crossed: usize,
    /// Those who wait for a vehicle here to come, go, claim or be held.
    pub watchers: Vec<Slot>,
    pub detector: Option<f64>,
    /// Vehicles that have room kept here, and no place yet.
    pub expected: Vec<Slot>,
    pub backlog: VecDeque<Trip>,
    /// On a street, the places that are known to the policy, which need not be the front ones.
    pub shown: Vec<PlaceId>,
    /// When a vehicle last went from here under a rule with a follow-up time.
    pub last_gap_taken: f64,
    pub forecast: Option<Box<Forecast>>,
    /// The plan of the last booking sent that leads here. Later offers are made behind it, though
    /// its vehicle may not go.
    pub booked: Option<Box<Forecast>>,
    pub holdups: Holdups,
    /// The lane of another junction that last held up its front vehicle.
    pub blocked_by: Option<u32>,
    /// The junction that heads its queue, if that is not its own.
    pub queue_head: Option<u32>,
}

impl LaneState {
    /// How many arrivals are waiting outside.
    pub fn waiting(&self) -> usize {
        self.entering.map_or(0, |_| 1 + self.backlog.len())
    }

    /// How many vehicles are in it or waiting for it.
    pub fn load(&self) -> usize {
        self.order.len() + self.waiting()
    }

    pub fn index_of(&self, place: PlaceId) -> usize {
        self.order.iter().position(|&other| other == place).unwrap_or(0)
    }
}

#[derive(Clone, Default)]
pub(crate) struct JunctionState {
    /// By movement; empty until the policy opens or closes one.
    pub rules: Vec<Option<Rule>>,
    /// The places of the vehicles that are inside or cleared, with their movements, in order.
    pub holders: Vec<(PlaceId, u32)>,
    /// The movements with green or yellow, if the policy has noted any lights.
    pub not_red: Option<MovementSet>,
    /// Those with green.
    pub green: MovementSet,
    /// Whether a driver who rolls through stop signs counts as having halted here.
    pub has_stop_signs: bool,
    /// How many vehicles have gone on a booked plan. Each is a bubble of one in the results.
    pub bookings_kept: u64,
    /// What its policy last shared with the others of its controller.
    pub calls: Calls,
    pub crosswalks: Vec<CrosswalkState>,
}

impl JunctionState {
    pub fn is_red(&self, movement: usize) -> bool {
        self.not_red.is_some_and(|movements| !movements.contains(movement))
    }

    pub fn rule(&self, movement: usize) -> Option<&Rule> {
        self.rules.get(movement)?.as_ref()
    }
}
