//! When those who go by the lights will be in each movement's way.
//!
//! It is a guess from positions and speeds. A wrong one costs time and nothing more, since no
//! vehicle commits while one with no booking is coming across its path.

use std::ops::Range;

use junctura_engine::{Layout, Meeting, MovementSet, Vehicle, View};

use super::calls;
use super::ledger::{Booking, Ledger};
use super::user::{User, deciding_time};
use crate::Actuated;

/// How far ahead, in s, the lights are foreseen.
const HORIZON: f64 = 40.0;
/// The least time, in s, that is expected between two greens.
const USUAL_CLEARANCE: f64 = 2.0;
/// The headway in a queue that keeps the safe distance, in s, over and above the reaction time.
const HEADWAY: f64 = 0.2;
/// An automated vehicle that leads no human is expected to get a booking yet, and so to be in
/// nobody's way, until it is this near, in s, to deciding.
const HOPE: f64 = 3.0;
/// A user and a booking that want one conflict zone at the same time.
pub(super) struct Clash<'a> {
    pub user: &'a User,
    /// The user's.
    pub movement: usize,
    /// When each will have left the zone.
    pub user_until: f64,
    pub booked_until: f64,
}

#[derive(Clone, Default)]
pub(super) struct Forecast {
    lanes: Vec<Queue>,
    /// The lanes with users who have yet to be given times.
    unserved: Vec<usize>,
    /// The movements that any user may take.
    in_use: MovementSet,
}

#[derive(Clone, Default)]
struct Queue {
    /// Those of its lane.
    movements: MovementSet,
    users: Vec<User>,
    /// The movements that they call.
    calls: MovementSet,
    has_human: bool,
    /// How many of the users have been given times, and when the last vehicle that has any is at
    /// the line.
    served: usize,
    last_approach: f64,
}

/// A green as it is foreseen. It ends between `end` and `latest`.
struct Green {
    open: MovementSet,
    start: f64,
    end: f64,
    latest: f64,
}

impl Forecast {
    /// Lists the users of some lanes afresh, and returns the movements that those of all lanes call.
    pub fn look(
        &mut self,
        lanes: Range<usize>,
        ledger: &Ledger,
        signal: &Actuated,
        view: &View<'_>,
    ) -> MovementSet {
        for lane in self.lanes.len()..view.layout().lanes().len() {
            self.lanes
                .push(Queue { movements: view.layout().movements_from(lane), ..Queue::default() });
        }
        for lane in lanes {
            let queue = &mut self.lanes[lane];
            queue.look(lane, ledger, signal.detector_start(lane), view);
            queue.calls = calls::of_lane(&queue.users, &signal.lights, view);
        }
        self.lanes.iter().fold(MovementSet::EMPTY, |all, queue| all.union(queue.calls))
    }

    /// Plays the actuated signal forward, and gives each user its times.
    pub fn run(&mut self, signal: &Actuated, view: &View<'_>) {
        let lights = &signal.lights;
        let (sets, now) = (lights.phases().sets(), view.now());
        self.serve_committed(view);
        let (mut phase, mut since) = lights.coming_green();
        since = if lights.is_green() { since } else { since.max(now) };
        while since < now + HORIZON && !self.unserved.is_empty() {
            let others = (1..sets.len()).map(|step| (phase + step) % sets.len());
            let calls =
                others.clone().map(|other| self.first_call(sets[other].without(sets[phase])));
            let opposed = calls.fold(f64::INFINITY, f64::min).max(since);
            let ((least, most), open) =
                (signal.greens(phase), sets[phase].union(lights.turning_on_red()));
            let (start, end, latest) = (since.max(now), opposed.max(since + least), opposed + most);
            let end = self.serve(Green { open, start, end, latest }, view);
            let Some(next) = { others }.find(|&other| self.first_call(sets[other]) <= end) else {
                return;
            };
            (since, phase) = (end.max(now) + lights.clearance(phase).max(USUAL_CLEARANCE), next);
        }
    }

    fn serve_committed(&mut self, view: &View<'_>) {
        self.unserved.clear();
        self.in_use = MovementSet::EMPTY;
        for (lane, queue) in self.lanes.iter_mut().enumerate().filter(|it| !it.1.users.is_empty()) {
            queue.serve_committed(view);
            self.unserved.push(lane);
            self.in_use = self.in_use.union(queue.movements);
        }
    }

    fn first_call(&self, movements: MovementSet) -> f64 {
        let firsts = self.unserved.iter().filter_map(|&lane| self.lanes[lane].next_on(movements));
        firsts.map(|user| user.call).fold(f64::INFINITY, f64::min)
    }

    /// Serves those who come in time to extend a green, and says when it ends.
    fn serve(&mut self, mut green: Green, view: &View<'_>) -> f64 {
        let is_in_time = |queue: &Queue, end: f64| {
            let is_calling = queue.next_on(green.open).is_some_and(|it| it.call <= end);
            is_calling && queue.last_approach < green.latest
        };
        loop {
            let Some(&lane) =
                self.unserved.iter().find(|&&lane| is_in_time(&self.lanes[lane], green.end))
            else {
                self.unserved
                    .retain(|&lane| self.lanes[lane].served < self.lanes[lane].users.len());
                return green.end;
            };
            while is_in_time(&self.lanes[lane], green.end) {
                self.lanes[lane].serve(green.start, view);
                green.end = green.end.max(self.lanes[lane].last_approach.min(green.latest));
            }
        }
    }

    fn all(&self) -> impl Iterator<Item = &User> {
        self.lanes.iter().flat_map(|queue| &queue.users)
    }

    /// Whether the first user of any lane that has yet to commit is automated.
    pub fn has_automated(&self) -> bool {
        let mut firsts =
            self.lanes.iter().filter_map(|it| it.users.iter().find(|it| !it.vehicle.is_committed));
        firsts.any(|user| user.vehicle.automated)
    }

    /// A lane's users, front first.
    pub fn users(&self, lane: usize) -> &[User] {
        &self.lanes[lane].users
    }

    /// Whether a user of `movements` has decided to cross, and has yet to exit.
    pub fn is_crossing(&self, movements: MovementSet) -> bool {
        let mut committed = self.all().filter(|user| user.vehicle.is_committed);
        committed.any(|user| !user.movements.intersection(movements).is_empty())
    }

    /// Each of the two is in the other's way from when it decides until it has left their zone.
    pub fn clashes<'a>(
        &'a self,
        booking: &'a Booking,
        layout: &'a Layout,
    ) -> impl Iterator<Item = Clash<'a>> {
        let in_zone = move |(zone, [_, booked_until]): (&'a Meeting, [f64; 2])| {
            let (movement, path) = (zone.other, &layout.movements()[zone.other]);
            let early = self.lanes[path.lane].takers(movement, booked_until);
            early.map(move |user| {
                let rest = (path.length - zone.others[1]) / user.vehicle.limits.crossing_speed;
                Clash { user, movement, user_until: user.exit - rest, booked_until }
            })
        };
        booking
            .zones(layout)
            .filter(|(zone, _)| self.in_use.contains(zone.other))
            .flat_map(in_zone)
            .filter(|clash| clash.user_until > booking.decision)
    }
}

impl Queue {
    fn look(&mut self, lane: usize, ledger: &Ledger, detector: f64, view: &View<'_>) {
        self.users.clear();
        (self.has_human, self.served, self.last_approach) = (false, 0, f64::NEG_INFINITY);
        for vehicle in view.lane(lane) {
            let is_next = self.users.last().is_none_or(|it| it.vehicle.is_committed);
            if let Some(approach) = is_next.then(|| ledger.approach_of(&vehicle)).flatten() {
                self.last_approach = approach;
                continue;
            }
            self.has_human |= !vehicle.automated;
            self.users.push(User::of(vehicle, detector, self.movements));
        }
    }

    fn serve_committed(&mut self, view: &View<'_>) {
        let last_booked = std::mem::replace(&mut self.last_approach, f64::NEG_INFINITY);
        while self.users.get(self.served).is_some_and(|user| user.vehicle.is_committed) {
            self.serve(view.now(), view);
        }
        self.last_approach = self.last_approach.max(last_booked);
    }

    fn next_on(&self, movements: MovementSet) -> Option<&User> {
        self.users.get(self.served).filter(|it| !it.movements.intersection(movements).is_empty())
    }

    /// The users who may take `movement`, and will have decided to by `time`.
    fn takers(&self, movement: usize, time: f64) -> impl Iterator<Item = &User> {
        let early = self.users.iter().take_while(move |user| user.decision < time);
        early.filter(move |user| {
            user.movements.contains(movement)
                && (self.has_human || user.decision < user.vehicle.time + HOPE)
        })
    }

    /// Gives the next user its times, under a green from `green` on.
    fn serve(&mut self, green: f64, view: &View<'_>) {
        let (user, model) = (&mut self.users[self.served], view.model());
        let Vehicle { time, class, movement, is_committed, .. } = user.vehicle;
        let notice = deciding_time(&user.vehicle, model);
        let earliest = user.vehicle.earliest_approach();
        let headway = model.saturation_headway(class, movement);
        let in_turn =
            self.last_approach + headway.unwrap_or(model.classes[class].reaction_time + HEADWAY);
        user.approach = earliest.max(in_turn).max(green);
        user.decision = if is_committed { time } else { green.max(user.approach - notice) };
        user.exit = user.approach + user.crossing_time(user.approach > earliest + notice);
        (self.served, self.last_approach) = (self.served + 1, user.approach);
    }
}
