//! Which phases those who go by the lights call for.
//!
//! A human in a shared lane may be taking any of its movements. To call them all would bring up
//! every phase that serves a part of the lane, and hold it green for one who cannot use it.

use junctura_engine::{MovementSet, View};

use super::user::User;
use crate::Sequencer;

/// The movements that the users of one lane call.
#[inline]
pub(super) fn of_lane(users: &[User], lights: &Sequencer, view: &View<'_>) -> MovementSet {
    let first = users.iter().find(|user| !user.vehicle.is_committed);
    let stands = first.is_some_and(|user| user.vehicle.speed == 0.0);
    let is_calling = |user: &&User| {
        user.call <= view.now() && !(user.vehicle.inside || user.vehicle.must_change_lanes)
    };
    let called = |user: &User| match user.movements.iter().nth(1) {
        Some(_) => narrowed(user.movements, stands, lights),
        None => user.movements,
    };
    let calls = users.iter().filter(is_calling).map(called);
    calls.fold(MovementSet::EMPTY, MovementSet::union)
}

/// Those of a user's `possible` movements that it calls, given whether its lane `stands`.
fn narrowed(possible: MovementSet, stands: bool, lights: &Sequencer) -> MovementSet {
    let sets = lights.phases().sets();
    let green = if lights.is_green() { sets[lights.phase()] } else { MovementSet::EMPTY };
    let (open, closed) = (possible.intersection(green), possible.without(green));
    match (stands && !open.is_empty(), closed.is_empty()) {
        // It is giving way, and may want a phase of its own.
        (true, true) => possible,
        (true, false) => closed,
        (false, true) => for_whole_lane(possible, sets),
        (false, false) => for_whole_lane(possible, sets).union(open),
    }
}

/// The movements that call only a phase which serves all of `possible`; if none do, all of them.
fn for_whole_lane(possible: MovementSet, phases: &[MovementSet]) -> MovementSet {
    let partial = phases.iter().filter(|&&phase| !possible.without(phase).is_empty());
    let rest = partial.fold(possible, |rest, &phase| rest.without(phase));
    let is_served = phases.iter().any(|&phase| !rest.intersection(phase).is_empty());
    if is_served { rest } else { possible }
}
