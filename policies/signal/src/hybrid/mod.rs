//! Lights for humans, and bookings for automated vehicles. `docs/mixed.md` has the argument.

mod calls;
mod forecast;
mod ledger;

use forecast::{Forecast, User};
use junctura_engine::{Decisions, Event, Offer, OptionError, Policy, Radio, Timer, Vehicle, View};
use ledger::{Booking, Ledger};

use crate::Actuated;

/// How long, in s, a vehicle for which there was no gap waits before the manager looks again.
const RETRY: f64 = 0.25;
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
    /// When the manager must next look, as far as this event has shown.
    next_look: f64,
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
        Ok(Hybrid { signal, waits_for_all, ledger, forecast, next_look: f64::INFINITY })
    }

    /// Keeps the books, and says whether the event may change anything.
    fn note(&mut self, event: Event<'_>, view: &View<'_>) -> bool {
        match event {
            Event::Released(vehicle) => self.ledger.release(vehicle, view),
            Event::Exited(vehicle) | Event::Withdrawn(vehicle) => {
                self.ledger.forget(vehicle.handle)
            }
            Event::Start | Event::Timer(_) | Event::Heard(_) => {}
            // A human who stops at a green shows that it is not for that turn.
            Event::Halted(vehicle) => return !vehicle.automated && is_shared(vehicle.lane, view),
            Event::Detected(vehicle) | Event::Approached(vehicle) => {
                return self.ledger.approach_of(vehicle).is_none();
            }
            _ => return false,
        }
        true
    }

    fn look_again_by(&mut self, time: f64) {
        self.next_look = self.next_look.min(time);
    }

    /// Withdraws the bookings whose gaps are about to close.
    fn withdraw(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        let notice = NOTICE + 2.0 * view.lag();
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
        let may_try =
            !self.ledger.has_just_booked(&vehicle) && view.has_room_beyond(vehicle.handle);
        match may_try.then(|| self.find_gap(&users[place], &users[..place], view)).flatten() {
            Some((offer, booking)) => {
                self.ledger.add(booking, view);
                decisions.book(offer);
                // The next in the lane can be planned only once this booking has been sent.
                self.look_again_by(view.now());
            }
            None => self.look_again_by(view.now() + RETRY),
        }
    }

    /// A user's first crossing that is in nobody's way, and that `leaders` cannot hold up.
    fn find_gap(&self, user: &User, leaders: &[User], view: &View<'_>) -> Option<(Offer, Booking)> {
        let vehicle = &user.vehicle;
        let latest = (vehicle.earliest_approach() + LONGEST_WAIT).min(user.approach + PATIENCE);
        let leaders_gone = leaders.iter().map(|leader| leader.exit).fold(0.0, f64::max);
        let mut not_before = 0.0;
        for _ in 0..TRIES {
            let offer = view.offer(vehicle.handle, not_before)?;
            let booking = Booking::of(vehicle, &offer, view.layout());
            let clashes = self.forecast.clashes(&booking, view.layout());
            let users_gone = clashes.map(|clash| clash.user_until).fold(leaders_gone, f64::max);
            let shift =
                self.ledger.overlap(&booking, view.layout()).max(users_gone - booking.decision);
            if shift <= 0.0 {
                return (!dawdles(vehicle, &booking)).then_some((offer, booking));
            }
            not_before = booking.approach + shift + STEP_PAST;
            if not_before > latest + view.lag() {
                break;
            }
        }
        None
    }
}

fn is_shared(lane: usize, view: &View<'_>) -> bool {
    view.layout().movements_from(lane).iter().nth(1).is_some()
}

/// Whether a vehicle would commit while still rolling, and then keep others waiting as it crept up.
fn dawdles(vehicle: &Vehicle, booking: &Booking) -> bool {
    let braking_time = vehicle.limits.top_speed / vehicle.limits.braking;
    booking.approach - booking.decision > DAWDLING * braking_time
}

impl Policy for Hybrid {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        if !self.note(event, view) {
            return;
        }
        self.next_look = f64::INFINITY;
        if let Some(lights) = Some(&self.signal.lights).filter(|lights| lights.is_green()) {
            self.ledger.note_green(lights.phases().sets()[lights.phase()], view);
        }
        let calls = self.forecast.look(&self.ledger, &self.signal, view);
        self.signal.respond(event, calls, view, decisions);
        self.forecast.run(&self.signal, view);
        self.withdraw(view, decisions);
        self.begin_green(view, decisions);
        (0..view.layout().lanes().len()).for_each(|lane| self.book(lane, view, decisions));
        decisions.wake(Timer::Schedule, self.next_look);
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

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Policy + Send>> {
        Some(self)
    }
}
