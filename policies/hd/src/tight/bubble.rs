//! The vehicles' side: what they work out among themselves, and what they do with a slot.
//!
//! Identities, exact positions and speeds stay in this file. The manager gets a [`Report`].

use junctura_engine::{
    Appointment, Clash, Decisions, Directive, Handle, Note, Promise, Vehicle, View,
};

use super::pace::TOP_GEAR;
use super::site::{PaceId, Site};
use super::street;
use super::timetable::{Mark, Offer, Report, Slot};
use crate::Request;

/// A time that moves by less than this, in s, has only been recomputed.
const SAME_TIME: f64 = 1e-7;

/// On a street, a bubble is frozen once it has been open to change for this long, in s.
const LONGEST_OPEN: f64 = 30.0;

/// Rounds what vehicles disclose up to a multiple of this length, in m, unless it is 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grain(pub f64);

impl Grain {
    fn distance(self, distance: f64) -> f64 {
        round_up(distance, self.0)
    }

    /// An exact time of arrival would give the position away.
    fn time(self, time: f64, speed_limit: f64) -> f64 {
        round_up(time, self.0 / speed_limit)
    }
}

fn round_up(value: f64, step: f64) -> f64 {
    let rounded = (value / step).ceil() * step;
    if rounded.is_finite() { rounded } else { value }
}

#[derive(Clone, Copy, Debug)]
struct Member {
    /// As of the last tick.
    vehicle: Vehicle,
    appointment: Option<(f64, PaceId)>,
}

/// Consecutive vehicles of one lane, front to back; never none.
#[derive(Clone, Debug)]
pub(super) struct Bubble {
    members: Vec<Member>,
    /// What the next junctions have said of them since they were last handed over.
    clashes: Vec<Clash>,
    formed: f64,
    grain: Grain,
    /// How long its vehicles may take to hear of a slot.
    lag: f64,
    /// Its number in the results, from its first schedule with these members.
    number: Option<u64>,
}

impl Bubble {
    pub fn of(vehicle: &Vehicle, grain: Grain, lag: f64) -> Self {
        let members = vec![Member { vehicle: *vehicle, appointment: None }];
        Bubble { members, clashes: Vec::new(), formed: vehicle.time, grain, lag, number: None }
    }

    /// This bubble and the one behind it, as one.
    pub fn joined(&self, behind: &Bubble) -> Bubble {
        let members = [&self.members[..], &behind.members].concat();
        let clashes = [&self.clashes[..], &behind.clashes].concat();
        Bubble { members, clashes, number: None, ..*self }
    }

    pub fn lane(&self) -> usize {
        self.members[0].vehicle.lane
    }

    /// Its lead's distance to the line, as disclosed.
    pub fn distance(&self) -> f64 {
        self.grain.distance(-self.members[0].vehicle.position)
    }

    /// Has its vehicles look where they are. Says whether they could still take any later slot.
    pub fn look(&mut self, site: &Site, view: &View<'_>) -> bool {
        if site.model.on_street {
            return self.look_on_street(view);
        }
        let exit_zone = view.layout().lanes()[self.lane()].zones.exit;
        self.members.iter_mut().all(|member| {
            view.vehicle(member.vehicle.handle).is_some_and(|vehicle| {
                member.vehicle = vehicle;
                vehicle.position <= -exit_zone
            })
        })
    }

    /// The same on a street, where a time may change until its vehicle has decided to cross, or
    /// has missed it.
    fn look_on_street(&mut self, view: &View<'_>) -> bool {
        let is_fresh = view.now() < self.formed + LONGEST_OPEN;
        let looks = |member: &mut Member| {
            view.vehicle_past_slower_roads(member.vehicle.handle).is_some_and(|vehicle| {
                member.vehicle = vehicle;
                !vehicle.is_committed && member.appointment.is_none_or(|it| it.0 > view.now())
            })
        };
        self.members.iter_mut().all(looks) && is_fresh
    }

    /// Takes a vehicle out, if it is a member, and says whether any is left.
    pub fn lose(&mut self, vehicle: Handle) -> bool {
        if let Some(place) = self.members.iter().position(|it| it.vehicle.handle == vehicle) {
            self.members.remove(place);
            self.number = None;
        }
        !self.members.is_empty()
    }

    /// Has its vehicles go when they can.
    pub fn let_go(&self, decisions: &mut Decisions) {
        self.handles().for_each(|member| decisions.direct(member, Directive::Go));
    }

    pub fn report(&self, site: &Site) -> Report {
        let mut request = Request::new(self.lane(), self.members.len(), self.distance(), 0.0, 0.0);
        request.top_speed = site.model.layout.lanes()[self.lane()].speed_limit;
        request.arrival_time = self.formed;
        let aboard = self.members.iter().filter_map(|it| site.passengers.get(it.vehicle.class));
        request.passengers = aboard.fold(0.0, |sum, passengers| sum + passengers);
        Report {
            request,
            movements: self.members.iter().map(|member| member.vehicle.movement).collect(),
            offers: std::array::from_fn(|gear| self.offer(gear, site, |_| {})),
        }
    }

    /// Spaces the vehicles as closely as their headways allow, and shows `each` every one's mark.
    fn offer(&self, gear: usize, site: &Site, mut each: impl FnMut(Mark)) -> Offer {
        let mut offer = Offer::default();
        for member in &self.members {
            let Vehicle { movement, class, position, .. } = member.vehicle;
            let pace = site.pace_id(movement, class, gear);
            let time = offer.lasts.iter().map(|last| last.release(pace, site)).fold(0.0, f64::max);
            let mark = Mark { movement, pace, time, distance: self.grain.distance(-position) };
            if offer.firsts.iter().all(|first| first.pace != pace) {
                offer.firsts.push(mark);
            }
            offer.lasts.retain(|last| last.movement != movement);
            offer.lasts.push(mark);

            let exit = time + site.pace(pace).slowest.exit_time;
            offer.earliest = offer.earliest.max(self.earliest(member, pace, site) - time);
            if site.model.on_street && gear > 0 {
                let latest = member.latest(pace, site) - time;
                offer.latest = Some(offer.latest.map_or(latest, |others| others.min(latest)));
            }
            offer.occupancy = offer.occupancy.max(exit);
            offer.mean_exit += exit / self.members.len() as f64;
            let own = self.clashes.iter().filter(|clash| clash.vehicle == member.vehicle.handle);
            offer.clashes.extend(own.map(|clash| [clash.from - exit, clash.until - exit]));
            each(mark);
        }
        offer
    }

    fn earliest(&self, member: &Member, pace: PaceId, site: &Site) -> f64 {
        let Vehicle { time, position, speed, lane, .. } = member.vehicle;
        let distance = (-position - speed * self.lag).max(0.0);
        let limits =
            if site.model.on_street { member.vehicle.limits } else { site.pace(pace).limits };
        let exact = time + self.lag + limits.fastest_approach(distance, speed);
        let disclosed = self.grain.time(exact, site.model.layout.lanes()[lane].speed_limit);
        // Rounding must not cost a vehicle the appointment that it is keeping.
        let kept = member.appointment.filter(|&(_, kept)| kept == pace);
        let own = kept.map_or(disclosed, |(time, _)| time.min(disclosed));
        if site.held.0.contains(member.vehicle.movement) { own.max(site.held.1) } else { own }
    }

    /// Gives each vehicle its appointment, and hands the bound to the audit. Says whether any
    /// appointment is new.
    pub fn take(
        &mut self,
        slot: Slot,
        site: &Site,
        numbers: &mut u64,
        decisions: &mut Decisions,
    ) -> bool {
        let mut marks = Vec::with_capacity(self.members.len());
        let occupancy = self.offer(slot.gear, site, |mark| marks.push(mark)).occupancy;
        let mut has_changed = self.number.is_none();
        let bubble = self.number.unwrap_or_else(|| self.register(numbers, decisions));
        for (member, mark) in self.members.iter_mut().zip(marks) {
            has_changed |= member.appoint(slot.time + mark.time, mark.pace, site, decisions);
        }
        if has_changed {
            let (window_start, window_end) = (slot.time, slot.time + occupancy + site.leeway());
            decisions.note(Note::Schedule { bubble, lane: self.lane(), window_start, window_end });
        }
        has_changed
    }

    /// Labels the vehicles for the results, which the manager does not see.
    fn register(&mut self, numbers: &mut u64, decisions: &mut Decisions) -> u64 {
        let (bubble, size) = (*numbers, self.members.len());
        (self.number, *numbers) = (Some(bubble), bubble + 1);
        self.handles().for_each(|member| decisions.group(member, bubble));
        let lead = self.members[0].vehicle.id;
        decisions.note(Note::Bubble { bubble, lane: self.lane(), lead, size });
        bubble
    }

    fn handles(&self) -> impl Iterator<Item = Handle> {
        self.members.iter().map(|member| member.vehicle.handle)
    }

    /// Sends word of its exits to the junctions that its vehicles go on to, which may answer. A
    /// vehicle with no appointment yet gives its earliest.
    pub fn hand_over(&mut self, site: &Site, decisions: &mut Decisions) {
        self.clashes.clear();
        for Member { vehicle, appointment } in &self.members {
            let (time, pace) = appointment.unwrap_or_else(|| {
                (
                    vehicle.earliest_approach(),
                    site.pace_id(vehicle.movement, vehicle.class, TOP_GEAR),
                )
            });
            let passage = &site.pace(pace).slowest;
            decisions.hand_over(vehicle.handle, time + passage.exit_time, passage.exit_speed());
        }
    }

    pub fn hear(&mut self, clash: &Clash) {
        if self.handles().any(|member| member == clash.vehicle) {
            self.clashes.push(*clash);
        }
    }
}

impl Member {
    /// An appointment that it is keeping still counts as within reach.
    fn latest(&self, pace: PaceId, site: &Site) -> f64 {
        let latest = street::latest_at(site.pace(pace).nominal_speed(), &self.vehicle);
        let kept = self.appointment.filter(|&(_, kept)| kept == pace);
        kept.map_or(latest, |(time, _)| time.max(latest))
    }

    /// Says whether the appointment is new.
    fn appoint(&mut self, time: f64, id: PaceId, site: &Site, decisions: &mut Decisions) -> bool {
        if self.appointment.is_some_and(|old| old.1 == id && (old.0 - time).abs() <= SAME_TIME) {
            return false;
        }
        self.appointment = Some((time, id));
        let (handle, pace) = (self.vehicle.handle, site.pace(id));
        let window = Promise::window(time, time + pace.slowest.exit_time + site.leeway());
        let (speed, promise) = match site.model.on_street {
            true => (pace.limits.crossing_speed, window),
            false => (pace.nominal_speed(), window.on_time().at_least(pace.nominal_speed())),
        };
        decisions
            .direct(handle, Directive::Arrive(Appointment::new(time, speed).within(pace.limits)));
        decisions.promise(handle, promise);
        true
    }
}
