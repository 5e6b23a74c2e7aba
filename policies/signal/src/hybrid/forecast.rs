//! When those who go by the lights will be in each movement's way.
//!
//! It is a guess from positions and speeds. A wrong one costs time and nothing more, since no
//! vehicle commits while one with no booking is coming across its path.

use junctura_engine::{Layout, Meeting, MovementSet, Vehicle, View};

use super::calls;
use super::ledger::{Booking, Ledger};
use crate::Actuated;

/// How far ahead, in s, the lights are foreseen.
const HORIZON: f64 = 40.0;
/// The least time, in s, that is expected between two greens.
const USUAL_CLEARANCE: f64 = 2.0;
/// The headway in a queue, in s, over and above a driver's reaction time.
const HEADWAY: f64 = 0.2;
/// An automated vehicle that leads no human is expected to get a booking yet, and so to be in
/// nobody's way, until it is this near, in s, to deciding.
const HOPE: f64 = 3.0;
/// A vehicle this near, in m, to its detector is on it.
const ROUNDING: f64 = 1e-3;

/// A vehicle that has no booking, and so goes by the lights.
#[derive(Clone, Copy)]
pub(super) struct User {
    pub vehicle: Vehicle,
    /// Those that it may take.
    pub movements: MovementSet,
    /// When it will reach its detector.
    pub call: f64,
    /// When it will decide to cross, be at the line, and have exited; infinite beyond the horizon.
    pub decision: f64,
    pub approach: f64,
    pub exit: f64,
}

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
}

#[derive(Clone, Default)]
struct Queue {
    users: Vec<User>,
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
    /// Lists the users, and returns the movements that they call.
    pub fn look(&mut self, ledger: &Ledger, signal: &Actuated, view: &View<'_>) -> MovementSet {
        self.lanes.resize_with(view.layout().lanes().len(), Queue::default);
        for (lane, queue) in self.lanes.iter_mut().enumerate() {
            queue.look(lane, ledger, signal.detector_start(lane), view);
        }
        let lights = &signal.lights;
        let calls = self.lanes.iter().map(|queue| calls::of_lane(&queue.users, lights, view));
        calls.fold(MovementSet::EMPTY, MovementSet::union)
    }

    /// Plays the actuated signal forward, and gives each user its times.
    pub fn run(&mut self, signal: &Actuated, view: &View<'_>) {
        let lights = &signal.lights;
        let (sets, now) = (lights.phases().sets(), view.now());
        let (mut phase, mut since) = lights.coming_green();
        since = if lights.is_green() { since } else { since.max(now) };
        while since < now + HORIZON {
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

    fn first_call(&self, movements: MovementSet) -> f64 {
        let firsts = self.lanes.iter().filter_map(|queue| queue.next_on(movements));
        firsts.map(|user| user.call).fold(f64::INFINITY, f64::min)
    }

    /// Serves those who come in time to extend a green, and says when it ends.
    fn serve(&mut self, mut green: Green, view: &View<'_>) -> f64 {
        loop {
            let is_in_time = |queue: &&mut Queue| {
                let is_calling = queue.next_on(green.open).is_some_and(|it| it.call <= green.end);
                is_calling && queue.last_approach < green.latest
            };
            let Some(queue) = self.lanes.iter_mut().find(is_in_time) else { return green.end };
            queue.serve(green.start, view);
            green.end = green.end.max(queue.last_approach.min(green.latest));
        }
    }

    fn all(&self) -> impl Iterator<Item = &User> {
        self.lanes.iter().flat_map(|queue| &queue.users)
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
        booking.zones(layout).flat_map(in_zone).filter(|clash| clash.user_until > booking.decision)
    }
}

impl User {
    fn of(vehicle: Vehicle, detector: f64, layout: &Layout) -> Self {
        let movements = match vehicle.automated || vehicle.inside {
            true => [vehicle.movement].into_iter().collect(),
            false => layout.movements_from(vehicle.lane),
        };
        let to_detector = (detector - ROUNDING - vehicle.position).max(0.0);
        let (call, never) = (vehicle.time + to_detector / vehicle.limits.top_speed, f64::INFINITY);
        User { vehicle, movements, call, decision: never, approach: never, exit: never }
    }

    /// The time from the line, or from where it is beyond that, to its exit.
    fn crossing_time(&self, starts_from_rest: bool) -> f64 {
        let Vehicle { mut limits, position, speed, exit_position, .. } = self.vehicle;
        let flat_out = (speed * speed - 2.0 * limits.acceleration * position.min(0.0)).sqrt();
        let line_speed = if starts_from_rest { 0.0 } else { flat_out.min(limits.crossing_speed) };
        limits.top_speed = limits.crossing_speed;
        limits.fastest_approach((exit_position - position.max(0.0)).max(0.0), line_speed)
    }
}

impl Queue {
    fn look(&mut self, lane: usize, ledger: &Ledger, detector: f64, view: &View<'_>) {
        self.users.clear();
        (self.has_human, self.served, self.last_approach) = (false, 0, f64::NEG_INFINITY);
        for vehicle in view.lane(lane) {
            let is_next = self.served == self.users.len();
            if let Some(approach) = is_next.then(|| ledger.approach_of(&vehicle)).flatten() {
                self.last_approach = approach;
                continue;
            }
            self.has_human |= !vehicle.automated;
            self.users.push(User::of(vehicle, detector, view.layout()));
            if vehicle.is_committed && is_next {
                self.serve(view.now(), view);
            }
        }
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
        let Vehicle { limits, time, class, is_committed, .. } = user.vehicle;
        let deciding = model.coupling_ratio * limits.stopping_distance(limits.top_speed);
        let notice = limits.fastest_approach(deciding, limits.top_speed);
        let earliest = user.vehicle.earliest_approach();
        let in_turn = self.last_approach + model.classes[class].reaction_time + HEADWAY;
        user.approach = earliest.max(in_turn).max(green);
        user.decision = if is_committed { time } else { green.max(user.approach - notice) };
        user.exit = user.approach + user.crossing_time(user.approach > earliest + notice);
        (self.served, self.last_approach) = (self.served + 1, user.approach);
    }
}
