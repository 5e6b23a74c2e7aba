//! The relay, which lets a policy that was written for a perfect channel run on any.
//!
//! It sends the policy's directives on as advice. When a vehicle's time comes near, it books what
//! the policy wished if that is free, and otherwise the next gap. A booked window is given to no
//! other vehicle until it has passed, or is known to be void.

use std::collections::VecDeque;

use super::Simulation;
use super::agenda::Item;
use crate::map::JunctionMap;
use crate::policy::Decision;
use crate::radio::Word;
use crate::{Appointment, Directive, Event, Handle, MovementSet, Note, Offer, Sink, Vehicle};

/// The time, in s, left between two windows, so that rounding cannot make them overlap.
const GUARD: f64 = 1e-4;
/// A vehicle is to have its booking this long, in s, before it would have to brake for the line.
const FORESIGHT: f64 = 0.2;

#[derive(Clone, Default)]
pub(super) struct Relay {
    /// For each lane, the vehicles that are not yet past the line, front first.
    lanes: Vec<VecDeque<Client>>,
    windows: Vec<Window>,
    /// When it will next look for vehicles that are due.
    next_review: Option<f64>,
}

#[derive(Clone)]
struct Client {
    handle: Handle,
    is_heard: bool,
    /// Whether the policy has been told of it, and whether it has passed the detector before that.
    is_shown: bool,
    was_detected: bool,
    wish: Option<Wish>,
    is_booked: bool,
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

#[derive(Clone, Copy)]
struct Window {
    handle: Handle,
    movement: usize,
    times: [f64; 2],
}

impl Relay {
    pub fn of(junction: &JunctionMap) -> Self {
        let lanes = if junction.is_relayed { junction.lanes.len() } else { 0 };
        Relay { lanes: vec![VecDeque::new(); lanes], ..Relay::default() }
    }

    fn client(&mut self, handle: Handle) -> Option<&mut Client> {
        self.lanes.get_mut(handle.lane)?.iter_mut().find(|client| client.handle == handle)
    }

    /// When a window as long as `times` could next begin, if `times` itself is not free.
    fn next_gap(&self, rivals: MovementSet, times: [f64; 2]) -> Option<f64> {
        let clash_end = |from: &f64| {
            let until = from + (times[1] - times[0]);
            let rivals = self.windows.iter().filter(|it| rivals.contains(it.movement));
            let clashes = rivals.filter(|it| it.times[0] < until && *from < it.times[1]);
            clashes.map(|it| it.times[1] + GUARD).reduce(f64::max)
        };
        std::iter::successors(clash_end(&times[0]), clash_end).last()
    }
}

impl Simulation {
    #[inline]
    pub(super) fn is_relayed(&self, junction: usize) -> bool {
        self.road.map.junctions[junction].is_relayed
    }

    /// Passes an event on to the policy, unless it is of a vehicle that has not been heard from.
    #[inline(never)]
    pub(super) fn relay_event(&mut self, junction: usize, event: Event<'_>, sink: &mut dyn Sink) {
        let relay = &mut self.relays[junction];
        match event {
            Event::Entered(&Vehicle { handle, lane, .. }) => {
                let (is_heard, is_shown, was_detected, is_booked) = Default::default();
                let client =
                    Client { handle, is_heard, is_shown, was_detected, wish: None, is_booked };
                return relay.lanes[lane].push_back(client);
            }
            Event::Heard(vehicle) => {
                relay.client(vehicle.handle).into_iter().for_each(|it| it.is_heard = true);
                return self.show_heard(junction, vehicle.lane, sink);
            }
            Event::Detected(vehicle) | Event::Halted(vehicle) => {
                if let Some(client) = relay.client(vehicle.handle).filter(|it| !it.is_shown) {
                    client.was_detected |= matches!(event, Event::Detected(_));
                    return;
                }
            }
            Event::Approached(vehicle) => {
                relay.lanes[vehicle.lane].retain(|client| client.handle != vehicle.handle);
            }
            _ => {}
        }
        self.consult(junction, event, sink);
        self.serve_relay(junction);
    }

    /// Shows the policy a lane's vehicles that have been heard from, in the order they drive.
    fn show_heard(&mut self, junction: usize, lane: usize, sink: &mut dyn Sink) {
        loop {
            let next = self.relays[junction].lanes[lane].iter_mut().find(|it| !it.is_shown);
            let Some(client) = next.filter(|client| client.is_heard) else { return };
            client.is_shown = true;
            let (handle, was_detected) = (client.handle, client.was_detected);
            let Some(vehicle) = self.view_at(junction).vehicle(handle) else { continue };
            self.consult(junction, Event::Entered(&vehicle), sink);
            if was_detected {
                self.consult(junction, Event::Detected(&vehicle), sink);
            }
            self.serve_relay(junction);
        }
    }

    /// The windows that vehicles keep are the relay's, so the policy's own are not recorded.
    #[inline(never)]
    pub(super) fn relay_decision(
        &mut self,
        junction: usize,
        decision: Decision,
        sink: &mut dyn Sink,
    ) {
        match decision {
            Decision::Direct(handle, directive) => self.take_wish(junction, handle, directive),
            Decision::Promise(..)
            | Decision::Group(..)
            | Decision::Note(Note::Bubble { .. } | Note::Schedule { .. }) => {}
            Decision::Book(..) | Decision::Withdraw(_) => {
                self.refuse(None, "a relayed policy leaves booking to its relay");
            }
            decision => self.apply(junction, decision, sink),
        }
    }

    fn take_wish(&mut self, junction: usize, handle: Handle, directive: Directive) {
        let Some((lane, slot)) = self.road.locate(junction, handle) else { return };
        let mut wish = self.wish_of(junction, handle, &directive);
        let is_at_gate = self.road.cars[slot].errand.is_asking;
        let Some(client) = self.relays[junction].client(handle).filter(|it| !it.is_booked) else {
            return;
        };
        // A policy would put off for ever a vehicle that it waits for to come nearer.
        if let (Some(old), Some(new), true) = (&client.wish, &mut wish, is_at_gate) {
            new.due = new.due.min(old.due);
        }
        client.wish = wish;
        if !matches!(directive, Directive::Follow(_)) {
            self.send(slot, lane, Word::Advice(directive));
        }
    }

    /// `None` if the directive gives no leave to cross.
    fn wish_of(&self, junction: usize, handle: Handle, directive: &Directive) -> Option<Wish> {
        let view = self.view_at(junction);
        let vehicle = view.vehicle(handle)?;
        let (lane, notice) =
            (&view.layout().lanes()[vehicle.lane], self.notice_for(&vehicle) + view.lag());
        let nearing = vehicle.earliest_approach() - notice;
        let (directive, due) = match directive {
            Directive::StopAt(_) => return None,
            Directive::Follow(plan) => (plan.intent()?, self.now),
            Directive::Arrive(appointment) => (directive.clone(), appointment.time - notice),
            // A speed is often meant only until the policy next speaks, in the staging zone.
            Directive::Cruise(_) => {
                (directive.clone(), nearing.max(self.now + lane.zones.staging / lane.speed_limit))
            }
            Directive::Go => (Directive::Go, nearing),
        };
        Some(Wish { directive, due, is_retry: false })
    }

    /// The longest that a vehicle takes to the line from where it must decide, and a little more.
    fn notice_for(&self, vehicle: &Vehicle) -> f64 {
        let (limits, ratio) = (vehicle.limits, self.road.tuning.coupling_ratio);
        let length = self.road.map.model().classes[vehicle.class].length;
        let distance = ratio * limits.stopping_distance(limits.top_speed) + (ratio - 1.0) * length;
        limits.fastest_approach(distance, limits.top_speed) + FORESIGHT
    }

    /// The last `count` bookings of a lane are void. Their vehicles are booked again at once, so
    /// that the policy can go on planning behind them.
    pub(super) fn book_again(&mut self, lane: usize, count: usize) {
        let Some((junction, lane)) = self.road.map.lanes[lane].stop_line else { return };
        let Relay { lanes, windows, .. } = &mut self.relays[junction];
        for client in lanes[lane].iter_mut().rev().filter(|it| it.is_booked).take(count) {
            client.is_booked = false;
            windows.retain(|window| window.handle != client.handle);
            client.wish.iter_mut().for_each(|wish| wish.is_retry = true);
        }
        self.serve_relay(junction);
    }

    pub(super) fn review_relay(&mut self, junction: usize) {
        self.relays[junction].next_review.take_if(|time| *time <= self.now);
        self.serve_relay(junction);
    }

    /// Books all who are due, lane by lane, so that a queue that is late goes in one piece.
    fn serve_relay(&mut self, junction: usize) {
        let (now, mut next_due) = (self.now, f64::INFINITY);
        self.relays[junction].windows.retain(|window| window.times[1] > now);
        for lane in 0..self.relays[junction].lanes.len() {
            let clients = &self.relays[junction].lanes[lane];
            for index in clients.partition_point(|it| it.is_booked)..clients.len() {
                let Client { handle, wish, .. } = self.relays[junction].lanes[lane][index].clone();
                let Some(wish) = wish else { break };
                if wish.due > now {
                    next_due = next_due.min(wish.due);
                    break;
                }
                if self.book_wish(junction, handle, wish).is_none() {
                    next_due = next_due.min(now + self.repeat_time());
                    break;
                }
                self.relays[junction].lanes[lane][index].is_booked = true;
            }
        }
        let relay = &mut self.relays[junction];
        if next_due < relay.next_review.unwrap_or(f64::INFINITY) {
            relay.next_review = Some(next_due);
            self.schedule(next_due, Item::Relay(junction));
        }
    }

    fn repeat_time(&self) -> f64 {
        self.road.map.model().channel.as_ref().map_or(0.0, |channel| channel.repeat)
    }

    fn book_wish(&mut self, junction: usize, handle: Handle, wish: Wish) -> Option<()> {
        let (vehicle, (lane, slot)) =
            (self.view_at(junction).vehicle(handle)?, self.road.locate(junction, handle)?);
        let rivals = self.road.map.layout(junction).conflicts(vehicle.movement);
        // Without some lag, a vehicle could miss and be booked again for ever in one instant.
        let least_lag = if wish.is_retry { self.repeat_time() } else { 0.0 };
        let times = (self.now, self.now + self.view_at(junction).lag().max(least_lag));
        let quote = |directive| Offer::new(&self.road, (junction, handle), directive, times);
        let mut offer = quote(wish.directive).or_else(|| quote(Directive::Go))?;
        let arrive =
            |time| Directive::Arrive(Appointment::new(time, vehicle.limits.crossing_speed));
        if wish.is_retry {
            // It may have missed by being early, when one that it was to follow did not go.
            offer = quote(arrive(offer.approach_time()))?;
        }
        while let Some(free) = self.relays[junction].next_gap(rivals, offer.window()) {
            let earlier = offer.approach_time();
            offer = quote(arrive(free + Offer::SLACK)).filter(|it| it.approach_time() > earlier)?;
        }
        let window = Window { handle, movement: vehicle.movement, times: offer.window() };
        self.relays[junction].windows.push(window);
        self.send(slot, lane, Word::Booking(Box::new(offer)));
        Some(())
    }
}
