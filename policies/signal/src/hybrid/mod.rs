//! Lights for humans, and bookings for automated vehicles. `docs/model/mixed.md` has the argument.

mod calls;
mod forecast;
mod ledger;
mod user;

use std::ops::Range;

use forecast::Forecast;
use junctura_engine::{Decisions, Event, Offer, OptionError, Policy, Radio, Timer, Vehicle, View};
use ledger::{Booking, Ledger};
use user::{User, deciding_time};

use crate::Actuated;

/// How many later gaps are tried for one booking, and how far, in s, past each clash.
const TRIES: usize = 8;
const STEP_PAST: f64 = 0.01;
/// The longest, in s, that a booking makes a vehicle wait; and the longest past its green.
const LONGEST_WAIT: f64 = 25.0;
const PATIENCE: f64 = 2.0;
/// A booking is withdrawn this long, in s, before one that it would hold up must decide, and
/// earlier still by the time that a message and its answer take. Most forecast clashes never come.
const NOTICE: f64 = 0.5;
/// The longest from committing to the line, as a multiple of the time to stop from full speed.
const DAWDLING: f64 = 1.5;

/// An actuated signal at which automated vehicles also book crossings, on red too.
///
/// Only vehicles with no booking call or extend a green. A booking is made for a gap between other
/// bookings and those who go by the lights, and is withdrawn if that gap closes.
#[derive(Clone)]
pub struct Hybrid {
    signal: Actuated,
    /// Whether each green waits for those who crossed on the last, as well as for bookings.
    waits_for_all: bool,
    ledger: Ledger,
    forecast: Forecast,
    /// When the manager must next look at the whole junction, unless an event has it do so sooner.
    next_look: f64,
    /// Whether a vehicle would be booked if there were room beyond.
    waits_for_room: bool,
}

/// What an event may have changed.
enum Change {
    Nothing,
    /// The calls of these lanes, and so perhaps the lights.
    Calls(Range<usize>),
    /// Who can be booked, or whose booking is in the way.
    Bookings,
}

impl Hybrid {
    /// `signal` must keep to the clock. If `waits_for_all`, each green also waits for those who
    /// crossed on the last to exit, and a yellow of no length lasts until they have.
    ///
    /// # Errors
    /// If the signal was not made by [`Actuated::timed`].
    pub fn new(mut signal: Actuated, waits_for_all: bool) -> Result<Self, OptionError> {
        if signal.lights.heads.waits() {
            return Err(OptionError::new("clearance", "these lights do not keep to the clock"));
        }
        signal.lights.hold_greens(waits_for_all);
        let (ledger, forecast) = Default::default();
        Ok(Hybrid {
            signal,
            waits_for_all,
            ledger,
            forecast,
            next_look: f64::INFINITY,
            waits_for_room: false,
        })
    }

    /// Keeps the books.
    fn note(&mut self, event: Event<'_>, view: &View<'_>) -> Change {
        let calls_of = |vehicle: &Vehicle| Change::Calls(vehicle.lane..vehicle.lane + 1);
        match event {
            Event::Released(vehicle) => self.ledger.release(vehicle, view),
            Event::Exited(vehicle) | Event::Withdrawn(vehicle) => {
                self.ledger.forget(vehicle.handle);
                let holds_green = self.waits_for_all && !self.signal.lights.is_green();
                if vehicle.inside && !holds_green && !self.waits_for_room {
                    return Change::Nothing;
                }
            }
            Event::Start | Event::Heard(_) | Event::Timer(Timer::Schedule) => {}
            Event::Timer(_) | Event::Button(_) => return Change::Calls(0..0),
            Event::Entered(vehicle) => {
                self.expect(vehicle, view);
                return Change::Nothing;
            }
            // One that would have dawdled on a booking can take one from rest.
            Event::Halted(vehicle)
                if vehicle.automated && self.ledger.is_worth_booking(vehicle.handle) => {}
            // A human who stops at a green shows that it is not for that turn.
            Event::Halted(vehicle) => return calls_of(vehicle),
            Event::Detected(vehicle) | Event::Approached(vehicle)
                if self.ledger.approach_of(vehicle).is_none() =>
            {
                return calls_of(vehicle);
            }
            _ => return Change::Nothing,
        }
        Change::Bookings
    }

    /// Has the manager look before a newcomer could find a booking in its way.
    fn expect(&mut self, vehicle: &Vehicle, view: &View<'_>) {
        let decision = vehicle.earliest_approach() - deciding_time(vehicle, view.model());
        if self.ledger.is_taken_after(decision) {
            self.look_again_by(decision - notice(view));
        }
    }

    /// Has the lights answer the calls, and says whether they have changed.
    fn run_lights(
        &mut self,
        event: Event<'_>,
        lanes: Range<usize>,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) -> bool {
        let lights = &self.signal.lights;
        let before = (lights.is_green(), lights.coming_green());
        if self.waits_for_all && lights.is_green() {
            self.ledger.note_green(lights.phases().sets()[lights.phase()], view);
        }
        let calls = self.forecast.look(lanes, &self.ledger, &self.signal, view);
        self.signal.respond(event, calls, view, decisions);
        before != (self.signal.lights.is_green(), self.signal.lights.coming_green())
    }

    fn manage(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        let lanes = 0..view.layout().lanes().len();
        (self.next_look, self.waits_for_room) = (f64::INFINITY, false);
        self.run_lights(event, lanes.clone(), view, decisions);
        let is_open = |booking: &Booking| !booking.is_withdrawn && booking.decision >= view.now();
        let has_business =
            self.forecast.has_automated() || self.ledger.bookings.iter().any(is_open);
        if self.signal.lights.is_green() && !has_business {
            return;
        }
        self.forecast.run(&self.signal, view);
        self.withdraw(view, decisions);
        self.begin_green(view, decisions);
        lanes.for_each(|lane| self.book(lane, view, decisions));
    }

    fn look_again_by(&mut self, time: f64) {
        self.next_look = self.next_look.min(time);
    }

    /// Withdraws the bookings whose gaps are about to close.
    fn withdraw(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        let notice = notice(view);
        for booking in self.ledger.bookings.iter_mut().filter(|it| !it.is_withdrawn) {
            let clashes = self.forecast.clashes(booking, view.layout());
            let due =
                clashes.map(|clash| clash.user.decision - notice).fold(f64::INFINITY, f64::min);
            if due > view.now() + STEP_PAST {
                self.next_look = self.next_look.min(due);
            } else if !booking.is_committed(view) {
                booking.is_withdrawn = true;
                decisions.withdraw(booking.handle);
            }
        }
    }

    /// Begins the next green, unless a vehicle that it would let go could meet one that has
    /// committed to a booking, or has yet to give its booking up.
    fn begin_green(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        let Some(lights) = Some(&self.signal.lights).filter(|it| !it.is_green()) else { return };
        let sets = lights.phases().sets();
        let (ending, coming) = (sets[lights.phase()], sets[lights.coming_green().0]);
        let bookings = self.ledger.bookings.iter();
        let beyond_recall = bookings.filter(|it| it.is_withdrawn || it.is_committed(view));
        let clashes = beyond_recall.flat_map(|it| self.forecast.clashes(it, view.layout()));
        let in_the_way = clashes.filter(|clash| coming.without(ending).contains(clash.movement));
        let clear = in_the_way.map(|clash| clash.booked_until).fold(view.now(), f64::max);
        let ended = ending.without(coming);
        let has_runners = self.forecast.is_crossing(ended) || self.ledger.is_crossing(ended);
        if clear > view.now() {
            self.look_again_by(clear);
        } else if !(self.waits_for_all && has_runners) {
            self.signal.release_green(view, decisions);
        }
    }

    /// Books the first vehicle in a lane that has no booking, if it is automated and has a gap.
    fn book(&mut self, lane: usize, view: &View<'_>, decisions: &mut Decisions) {
        let users = self.forecast.users(lane);
        let Some(place) = users.iter().position(|it| !it.vehicle.is_committed) else { return };
        let vehicle = users[place].vehicle;
        if !(vehicle.automated && self.ledger.is_worth_booking(vehicle.handle)) {
            return;
        }
        if !view.has_room_beyond(vehicle.handle) {
            self.waits_for_room = true;
            return;
        }
        if self.ledger.has_just_booked(&vehicle) {
            return;
        }
        let next = users.get(place + 1).filter(|next| next.vehicle.automated);
        match self.find_gap(&users[place], &users[..place], view) {
            Ok((offer, booking)) => {
                // The next in the lane can be planned only once this booking has been sent.
                self.look_again_by(if next.is_some() { view.now() } else { f64::INFINITY });
                self.ledger.add(booking, view);
                decisions.book(offer);
            }
            Err(time) => self.look_again_by(time),
        }
    }

    /// When the crosswalks that a movement passes over will be clear, if nobody else sets off.
    fn people_gone(&self, movement: usize, view: &View<'_>) -> f64 {
        let (layout, walks) = (view.layout(), self.signal.lights.heads.walks.as_ref());
        let passed = (0..layout.crosswalks().len())
            .filter(|&it| layout.movements_over(it).contains(movement));
        let clear_at = |crosswalk: usize| {
            let shown = walks.map_or(0.0, |walks| walks.clear_at(1 << crosswalk));
            shown.max(view.people(crosswalk).across_at.unwrap_or(0.0))
        };
        passed.map(clear_at).fold(0.0, f64::max)
    }

    /// A user's first crossing that is in nobody's way, and that `leaders` cannot hold up. If there
    /// is none: when the first thing in its way will have gone.
    fn find_gap(
        &self,
        user: &User,
        leaders: &[User],
        view: &View<'_>,
    ) -> Result<(Offer, Booking), f64> {
        let vehicle = &user.vehicle;
        let latest = (vehicle.earliest_approach() + LONGEST_WAIT).min(user.approach + PATIENCE);
        let people_gone = self.people_gone(vehicle.movement, view);
        let leaders_gone = leaders.iter().map(|leader| leader.exit).fold(people_gone, f64::max);
        let (mut not_before, mut retry) = (0.0, f64::INFINITY);
        for _ in 0..TRIES {
            let offer = view.offer(vehicle.handle, not_before).ok_or(retry)?;
            let booking = Booking::of(vehicle, &offer, view.layout());
            let clashes = self.forecast.clashes(&booking, view.layout());
            let users_gone = clashes.map(|clash| clash.user_until).fold(leaders_gone, f64::max);
            let shift =
                self.ledger.overlap(&booking, view.layout()).max(users_gone - booking.decision);
            if shift <= 0.0 {
                return if dawdles(vehicle, &booking) { Err(retry) } else { Ok((offer, booking)) };
            }
            not_before = booking.approach + shift + STEP_PAST;
            retry = retry.min(view.now() + shift + STEP_PAST);
            if not_before > latest + view.lag() {
                break;
            }
        }
        Err(retry)
    }
}

fn notice(view: &View<'_>) -> f64 {
    NOTICE + 2.0 * view.lag()
}

/// Whether a vehicle would commit while still rolling, and then keep others waiting as it crept up.
fn dawdles(vehicle: &Vehicle, booking: &Booking) -> bool {
    let braking_time = vehicle.limits.top_speed / vehicle.limits.braking;
    booking.approach - booking.decision > DAWDLING * braking_time
}

impl Policy for Hybrid {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        let timer = self.next_look;
        let requested = self.signal.note_requests(event, view, decisions);
        let must_manage = match self.note(event, view) {
            _ if requested => true,
            Change::Nothing => false,
            Change::Calls(lanes) => {
                let is_timer = matches!(event, Event::Timer(_));
                self.run_lights(event, lanes, view, decisions)
                    || (is_timer && !self.signal.lights.is_green())
            }
            Change::Bookings => true,
        };
        if must_manage {
            self.manage(event, view, decisions);
        }
        if self.next_look != timer || matches!(event, Event::Timer(Timer::Schedule)) {
            decisions.wake(Timer::Schedule, self.next_look);
        }
    }

    fn constants(&self) -> Vec<String> {
        let mut lines = self.signal.constants();
        // Its lights are timed either way, and it does any waiting itself.
        lines.pop_if(|_| self.waits_for_all);
        lines.push("bookings are kept apart by conflict zones, and not by the table".into());
        lines.extend(
            self.waits_for_all
                .then(|| "clearance \"wait\": each green waits for the last to clear".into()),
        );
        lines
    }

    fn needs_zones(&self) -> bool {
        false
    }

    fn radio(&self) -> Radio {
        Radio::Direct
    }

    fn serves_pedestrians(&self) -> bool {
        true
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Policy + Send>> {
        Some(self)
    }
}
