//! The relay: a policy that wraps one written for a perfect channel, so that it runs on any.
//!
//! It sends the policy's directives on as advice. When a vehicle's time comes near, it books what
//! the policy wished if that is free, and otherwise the next gap. A booked window is given to no
//! other vehicle until it has passed, or is known to be void. The event loop treats it as it does
//! any policy that books for itself, but a vehicle stays in its bubble if it can keep its promise.

use std::any::Any;
use std::collections::VecDeque;

use self::Progress::{Booked, Heard, Sensed, Shown};
use super::Decision;
use crate::{
    Appointment, Decisions, Directive, Event, Handle, Note, Offer, Policy, Radio, Timer, Vehicle,
    View, Windows,
};

/// A vehicle is to have its booking this long, in s, before it would have to brake for the line.
const FORESIGHT: f64 = 0.2;
/// The relay's timer. If the policy uses it too, the two share it.
pub(crate) const REVIEW: Timer = Timer::Other(u16::MAX);

pub(crate) struct Relay<P: ?Sized> {
    books: Books,
    policy: Box<P>,
}

type Taken = Windows<Handle>;

#[derive(Clone)]
struct Books {
    /// For each lane, the vehicles that are not yet past the line, front first.
    lanes: Vec<VecDeque<Client>>,
    windows: Taken,
    /// When the shared timer is set for, if that is known, and when the policy wants it.
    timer: f64,
    policy_timer: f64,
}

#[derive(Clone)]
struct Client {
    handle: Handle,
    progress: Progress,
    /// Whether it passed the detector before the policy was shown it.
    was_detected: bool,
    wish: Option<Wish>,
    bubble: Option<u64>,
    /// Whether any of its bubble has been booked, after which the bubble's window is final.
    is_settled: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Progress {
    Sensed,
    Heard,
    Shown,
    Booked,
}

/// How the policy wants a vehicle to cross.
#[derive(Clone)]
struct Wish {
    directive: Directive,
    /// When to book it.
    due: f64,
    /// Whether a booking for it has been missed.
    is_retry: bool,
}

impl<P: Policy + ?Sized> Relay<P> {
    pub fn new(policy: Box<P>, lanes: usize) -> Self {
        let (lanes, never) = (vec![VecDeque::new(); lanes], f64::INFINITY);
        let books = Books { lanes, windows: Windows::default(), timer: never, policy_timer: never };
        Relay { books, policy }
    }

    /// Shows the policy the next vehicle that has been heard from, if all before it have been.
    fn show_next(&mut self, view: &View<'_>, decisions: &mut Decisions) -> Option<()> {
        let mut firsts = self.books.lanes.iter_mut().filter_map(|it| first_short_of(Shown, it));
        let client = firsts.find(|client| client.progress == Heard)?;
        client.progress = Shown;
        let (vehicle, was_detected) = (view.vehicle(client.handle)?, client.was_detected);
        let from = decisions.list.len();
        self.policy.on_event(Event::Entered(&vehicle), view, decisions);
        if was_detected {
            self.policy.on_event(Event::Detected(&vehicle), view, decisions);
        }
        self.books.take_over(from, view, &mut decisions.list);
        Some(())
    }
}

fn first_short_of(progress: Progress, lane: &mut VecDeque<Client>) -> Option<&mut Client> {
    lane.iter_mut().find(|client| client.progress < progress)
}

impl Books {
    fn client(&mut self, handle: Handle) -> Option<&mut Client> {
        self.lanes.get_mut(handle.lane)?.iter_mut().find(|client| client.handle == handle)
    }

    fn is_settled(&self, bubble: u64) -> bool {
        self.lanes.iter().flatten().any(|it| it.is_settled && it.bubble == Some(bubble))
    }

    /// Keeps the books, and gives `None` if the policy is to hear of the event.
    fn note(&mut self, event: Event<'_>, now: f64) -> Option<()> {
        match event {
            Event::Entered(&Vehicle { handle, lane, .. }) => {
                let client = Client {
                    handle,
                    progress: Sensed,
                    was_detected: false,
                    wish: None,
                    bubble: None,
                    is_settled: false,
                };
                self.lanes[lane].push_back(client);
            }
            Event::Heard(vehicle) => self.client(vehicle.handle)?.progress = Heard,
            // It is booked again at once, so that the policy can go on planning behind it.
            Event::Released(vehicle) => {
                self.windows.release(|&holder, _| holder == vehicle.handle);
                let client = self.client(vehicle.handle)?;
                client.progress = Shown;
                client.wish.iter_mut().for_each(|wish| wish.is_retry = true);
            }
            Event::Detected(vehicle) | Event::Halted(vehicle) => {
                let client = self.client(vehicle.handle).filter(|it| it.progress < Shown)?;
                client.was_detected |= matches!(event, Event::Detected(_));
            }
            Event::Approached(vehicle) | Event::Withdrawn(vehicle) => {
                self.lanes[vehicle.lane].retain(|client| client.handle != vehicle.handle);
                return None;
            }
            Event::Timer(REVIEW) if self.policy_timer > now => {}
            Event::Timer(REVIEW) => {
                (self.policy_timer, self.timer) = (f64::INFINITY, f64::NAN);
                return None;
            }
            _ => return None,
        }
        Some(())
    }

    /// Goes through the policy's decisions `from` an index on.
    fn take_over(&mut self, from: usize, view: &View<'_>, list: &mut Vec<Decision>) {
        const BOOKS: &str = "a relayed policy leaves booking to its relay";
        for decision in list.split_off(from) {
            match decision {
                Decision::Direct(handle, wish) => list.extend(self.take_wish(handle, wish, view)),
                Decision::Wake(REVIEW, time) if !time.is_nan() => self.policy_timer = time,
                Decision::Group(handle, _) | Decision::Promise(handle, _)
                    if self.client(handle).is_some_and(|client| client.is_settled) => {}
                Decision::Note(Note::Schedule { bubble, .. }) if self.is_settled(bubble) => {}
                Decision::Group(handle, bubble) => {
                    self.client(handle).into_iter().for_each(|it| it.bubble = Some(bubble));
                    list.push(decision);
                }
                Decision::Book(..) | Decision::Withdraw(_) => list.push(Decision::Invalid(BOOKS)),
                decision => list.push(decision),
            }
        }
    }

    /// Gives the advice to send, if there is any.
    fn take_wish(&mut self, handle: Handle, wish: Directive, view: &View<'_>) -> Option<Decision> {
        let client = self.client(handle).filter(|client| client.progress < Booked)?;
        let old =
            std::mem::replace(&mut client.wish, Wish::of(&view.vehicle(handle)?, &wish, view));
        // A policy would put off for ever a vehicle that it waits for to come nearer.
        if let (Some(old), Some(new), true) = (old, &mut client.wish, view.is_at_gate(handle)) {
            new.due = new.due.min(old.due);
        }
        (!matches!(wish, Directive::Follow(_))).then_some(Decision::Direct(handle, wish))
    }

    /// Books the first vehicle that is due, lane by lane, so that a queue that is late goes in one
    /// piece. If there is none, it says when there may be.
    fn book_next(&mut self, view: &View<'_>) -> Result<Offer, f64> {
        let mut next_due = self.policy_timer;
        self.windows.release(|_, end| end <= view.now());
        for lane in &mut self.lanes {
            let Some(place) = lane.iter().position(|it| it.progress < Booked) else { continue };
            // A bubble is booked whole, so that no rival's booking can split it.
            let ahead = place.checked_sub(1).and_then(|ahead| lane[ahead].bubble);
            let client = &mut lane[place];
            if let Some(wish) =
                client.wish.as_mut().filter(|_| ahead.is_some() && ahead == client.bubble)
            {
                wish.due = wish.due.min(view.now());
            }
            let wished = client.wish.as_ref().zip(view.vehicle(client.handle));
            let Some((wish, vehicle)) = wished else { continue };
            match wish.book(&vehicle, &mut self.windows, view) {
                Ok(offer) => {
                    client.progress = Booked;
                    let bubble = client.bubble;
                    let members =
                        lane.iter_mut().filter(|it| bubble.is_some() && it.bubble == bubble);
                    members.for_each(|member| member.is_settled = true);
                    return Ok(offer);
                }
                Err(time) => next_due = next_due.min(time),
            }
        }
        Err(next_due)
    }
}

impl Wish {
    /// `None` if the directive gives no leave to cross.
    fn of(vehicle: &Vehicle, directive: &Directive, view: &View<'_>) -> Option<Wish> {
        let (limits, model) = (vehicle.limits, view.model());
        // The longest that it takes to the line from where it must decide, and a little more.
        let distance = model.coupling_ratio * limits.stopping_distance(limits.top_speed)
            + (model.coupling_ratio - 1.0) * model.classes[vehicle.class].length;
        let notice = limits.fastest_approach(distance, limits.top_speed) + FORESIGHT + view.lag();
        let (lane, nearing) =
            (&view.layout().lanes()[vehicle.lane], vehicle.earliest_approach() - notice);
        let (directive, due) = match directive {
            Directive::StopAt(_) => return None,
            Directive::Follow(plan) => (plan.intent()?, view.now()),
            Directive::Arrive(appointment) => (directive.clone(), appointment.time - notice),
            // A speed is often meant only until the policy next speaks, in the staging zone.
            Directive::Cruise(_) => {
                (directive.clone(), nearing.max(view.now() + lane.zones.staging / lane.speed_limit))
            }
            Directive::Go => (Directive::Go, nearing),
        };
        Some(Wish { directive, due, is_retry: false })
    }

    /// Reserves the wished crossing or the first free one after it, or else says when to look again.
    /// One that waits for the vehicle ahead to be booked needs no time, since that is an event.
    fn book(&self, vehicle: &Vehicle, taken: &mut Taken, view: &View<'_>) -> Result<Offer, f64> {
        if self.due > view.now() {
            return Err(self.due);
        }
        // Without some lag, a vehicle could miss and be booked again for ever in one instant.
        let channel = view.model().channel.as_ref().filter(|_| self.is_retry);
        let start = view.now() + view.lag().max(channel.map_or(0.0, |channel| channel.repeat));
        let quote = |directive| view.offer_from(start, vehicle.handle, directive);
        let arrive =
            |time| quote(Directive::Arrive(Appointment::new(time, vehicle.limits.crossing_speed)));
        let mut offer =
            quote(self.directive.clone()).or_else(|| quote(Directive::Go)).ok_or(f64::INFINITY)?;
        if self.is_retry {
            // It may have missed by being early, when one that it was to follow did not go.
            offer = arrive(offer.approach_time()).ok_or(f64::INFINITY)?;
        }
        let (movement, rivals) = (vehicle.movement, view.layout().conflicts(vehicle.movement));
        loop {
            let ([from, until], earlier) = (offer.window(), offer.approach_time());
            let after = |&it: &f64| taken.end_of_clashes(movement, rivals, [it, it + until - from]);
            let Some(free) = std::iter::successors(after(&from), after).last() else { break };
            let later = arrive(free + Offer::SLACK).filter(|it| it.approach_time() > earlier);
            offer = later.ok_or(free)?;
        }
        taken.reserve(vehicle.handle, movement, rivals, offer.window());
        Ok(offer)
    }
}

impl<P: Policy + ?Sized + 'static> Policy for Relay<P> {
    /// Decisions that have been made from outside, and are still to be applied, count as the
    /// policy's. A vehicle can be planned only once the booking before has been sent, so the relay
    /// takes one step and asks to be resumed.
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        if self.books.note(event, view.now()).is_none() {
            self.policy.on_event(event, view, decisions);
        }
        self.books.take_over(0, view, &mut decisions.list);
        match self.books.book_next(view) {
            Ok(offer) => decisions.book(offer),
            Err(_) if self.show_next(view, decisions).is_some() => {}
            Err(due) if std::mem::replace(&mut self.books.timer, due) == due => return,
            Err(due) => return decisions.wake(REVIEW, due),
        }
        decisions.list.push(Decision::Resume(REVIEW));
    }

    fn radio(&self) -> Radio {
        Radio::Direct
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(Relay { books: self.books.clone(), policy: self.policy.fork()? }))
    }

    fn as_any(&mut self) -> Option<&mut dyn Any> {
        self.policy.as_any()
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Policy + Send>> {
        Some(Box::new(Relay { books: self.books, policy: self.policy.into_send()? }))
    }
}
