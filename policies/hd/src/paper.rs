//! The paper's manager: Algorithm 1, and turning an order into appointments.

use junctura_engine::{
    Appointment, Decisions, Directive, Event, Handle, Model, Note, OptionError, Policy, Promise,
    Timer, Vehicle, View,
};

use junctura_reservation::WalkWindows;

use crate::schedule::{Problem, Timetable};
use crate::{Config, Freeze, LaneBounds, Request};

/// A time that moves by less than this, in s, has only been recomputed.
const SAME_TIME: f64 = 1e-7;

#[derive(Clone)]
struct Bubble {
    id: u64,
    lane: usize,
    /// Front to back; never empty.
    members: Vec<Handle>,
    occupancy: f64,
    /// `τ`; NaN until it is first scheduled.
    approach_time: f64,
}

#[derive(Clone)]
struct Lane {
    bounds: LaneBounds,
    /// The lanes, one bit each, whose bubbles cannot cross together with this one's. Includes
    /// itself.
    conflicts: u128,
    /// The time to the line from rest at the start. Behind a longer backlog, no earliest time
    /// matters.
    longest_trip: f64,
    unclustered: Vec<Handle>,
    /// `τ^min`: when the bubbles that are no longer listed will be out of this lane's way.
    free_from: f64,
}

pub(crate) struct PaperManager {
    config: Config,
    new_bubble_cap: usize,
    lanes: Vec<Lane>,
    /// The paper's `L`: the bubbles whose times may still change, in scheduled order.
    listed: Vec<Bubble>,
    /// Bubbles made at this tick and not yet listed.
    fresh: Vec<Bubble>,
    next_bubble: u64,
    /// The number of the next tick. Ticks with nothing to do are skipped.
    next_tick: f64,
    ticking: bool,
    /// As [`Config::passengers`] gives them.
    passengers: Vec<f64>,
    walks: Option<Box<WalkWindows>>,
    scratch: Scratch,
}

/// Buffers kept between ticks, so that a tick allocates nothing.
#[derive(Default)]
struct Scratch {
    problem: Problem,
    order: Vec<usize>,
    timetable: Timetable,
    positions: Vec<f64>,
    exits: Vec<f64>,
    starts: Vec<usize>,
    member_lists: Vec<Vec<Handle>>,
}

impl PaperManager {
    pub fn new(model: &Model, config: Config) -> Result<Self, OptionError> {
        let layout = &model.layout;
        let lanes = config.bounds(model)?.into_iter().enumerate().map(|(lane, bounds)| {
            let rivals = layout.conflicts_with_any(layout.movements_from(lane));
            let conflicts =
                rivals.iter().fold(1 << lane, |lanes, m| lanes | 1 << layout.movements()[m].lane);
            let longest_trip = bounds.limits.fastest_approach(layout.lanes()[lane].length(), 0.0);
            Lane { bounds, conflicts, longest_trip, unclustered: Vec::new(), free_from: 0.0 }
        });
        Ok(PaperManager {
            lanes: lanes.collect(),
            new_bubble_cap: config.new_bubble_cap(model)?,
            passengers: config.passengers(model),
            walks: WalkWindows::new(layout, config.max_pedestrian_wait)?,
            config,
            listed: Vec::new(),
            fresh: Vec::new(),
            next_bubble: 0,
            next_tick: 0.0,
            ticking: false,
            scratch: Scratch::default(),
        })
    }

    fn admit(&mut self, vehicle: &Vehicle, decisions: &mut Decisions) {
        let lane = &mut self.lanes[vehicle.lane];
        lane.unclustered.push(vehicle.handle);
        decisions.direct(
            vehicle.handle,
            Directive::Cruise(vehicle.arrival_speed.min(lane.bounds.limits.top_speed)),
        );
        if !self.ticking {
            let period = self.config.period;
            let tick = (vehicle.time / period).floor();
            self.next_tick =
                self.next_tick.max(if tick * period < vehicle.time { tick + 1.0 } else { tick });
            self.ticking = true;
            decisions.wake(Timer::ClusterTick, self.next_tick * period);
        }
    }

    /// Algorithm 1, up to the point where the new bubbles join the list.
    fn tick(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        for index in (0..self.listed.len()).rev() {
            let bubble = &self.listed[index];
            let exit_zone = view.layout().lanes()[bubble.lane].zones.exit;
            if view.vehicle(bubble.members[0]).is_some_and(|lead| lead.position <= -exit_zone) {
                continue;
            }
            if self.config.freeze == Freeze::Prefix {
                self.freeze(0..index + 1);
                break;
            }
            self.freeze(index..index + 1);
        }
        if self.config.recluster {
            for bubble in self.listed.drain(..).rev() {
                self.lanes[bubble.lane].unclustered.splice(0..0, bubble.members);
            }
        }
        for lane in 0..self.lanes.len() {
            if !self.lanes[lane].unclustered.is_empty() {
                self.cluster(lane, view, decisions);
            }
        }
        self.next_tick += 1.0;
        self.ticking = !(self.listed.is_empty() && self.fresh.is_empty());
        if self.ticking {
            decisions.wake(Timer::Schedule, view.now());
            decisions.wake(Timer::ClusterTick, self.next_tick * self.config.period);
        }
    }

    /// Takes bubbles off the list for good. They keep their times, and the rest must follow them.
    fn freeze(&mut self, range: std::ops::Range<usize>) {
        for bubble in self.listed.drain(range) {
            let end = bubble.approach_time + bubble.occupancy;
            for lane in self.lanes.iter_mut().filter(|lane| lane.conflicts >> bubble.lane & 1 == 1)
            {
                lane.free_from = lane.free_from.max(end);
            }
            self.scratch.member_lists.push(bubble.members);
        }
    }

    /// A window for people follows the bubbles that have times, which then keep them.
    #[inline(never)]
    fn serve_people(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        let Some(walks) = &mut self.walks else { return };
        let lane_of = |movement: usize| view.layout().movements()[movement].lane;
        let lanes = walks.movements().iter().map(lane_of).fold(0_u128, |set, it| set | 1 << it);
        let passes = |lane: usize| lanes >> lane & 1 == 1;
        let listed = self.listed.iter().filter(|bubble| passes(bubble.lane));
        let listed = listed.map(|bubble| bubble.approach_time + bubble.occupancy);
        let frozen =
            (0..self.lanes.len()).filter(|&it| passes(it)).map(|it| self.lanes[it].free_from);
        let booked_until = listed.chain(frozen).fold(0.0, f64::max);
        if let Some(end) = walks.serve(event, booked_until, view, decisions) {
            self.freeze(0..self.listed.len());
            let held = self.lanes.iter_mut().enumerate().filter(|&(lane, _)| passes(lane));
            held.for_each(|(_, lane)| lane.free_from = lane.free_from.max(end));
        }
    }

    fn cluster(&mut self, lane: usize, view: &View<'_>, decisions: &mut Decisions) {
        let Scratch { positions, exits, starts, member_lists, .. } = &mut self.scratch;
        let Lane { unclustered, bounds, .. } = &mut self.lanes[lane];
        positions.clear();
        exits.clear();
        unclustered.retain(|&handle| {
            let Some(vehicle) = view.vehicle(handle) else { return false };
            positions.push(vehicle.position);
            exits.push(vehicle.exit_position);
            true
        });
        self.config.split(positions, self.new_bubble_cap, starts, decisions);
        let mut from = 0;
        for &end in starts.iter().chain([&positions.len()]).filter(|&&end| end > 0) {
            let (id, size) = (self.next_bubble, end - from);
            let mut members = member_lists.pop().unwrap_or_default();
            members.clear();
            members.extend(&unclustered[from..end]);
            members.iter().for_each(|&member| decisions.group(member, id));
            if let Some(lead) = view.vehicle(members[0]) {
                decisions.note(Note::Bubble { bubble: id, lane, lead: lead.id, size });
            }
            let occupancy =
                bounds.occupancy(size, exits[from..end].iter().copied().fold(0.0, f64::max));
            self.fresh.push(Bubble { id, lane, members, occupancy, approach_time: f64::NAN });
            (self.next_bubble, from) = (id + 1, end);
        }
        unclustered.clear();
    }

    /// Lists the new bubbles and schedules the list. If the new ones alone exceed the cap, as they
    /// can with many lanes, they are scheduled in rounds, nearest first.
    fn schedule(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        let cap = self.config.max_bubbles;
        if self.fresh.len() > cap {
            let position =
                |bubble: &Bubble| view.vehicle(bubble.members[0]).map_or(0.0, |lead| lead.position);
            self.fresh.sort_by(|a, b| position(b).total_cmp(&position(a)));
        }
        loop {
            let joining = self.fresh.len().min(cap);
            self.freeze(0..(self.listed.len() + joining).saturating_sub(cap));
            self.listed.extend(self.fresh.drain(..joining));
            self.schedule_listed(view, decisions);
            if self.fresh.is_empty() {
                return;
            }
        }
    }

    fn schedule_listed(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        let Scratch { problem, order, timetable, .. } = &mut self.scratch;
        let requests = self
            .listed
            .iter()
            .map(|bubble| request(bubble, &self.lanes[bubble.lane], &self.passengers, view));
        problem.reset(view.model().time_weight, requests, |lane| self.lanes[lane].conflicts);
        order.clear();
        if self.listed.len() > 1 {
            self.config.scheduler.order(problem, self.config.fuel.as_ref(), order);
        }
        for &(index, wait) in problem.times(order, timetable) {
            let (bubble, time) = (&mut self.listed[index], view.now() + wait);
            if bubble.approach_time.is_nan() || (time - bubble.approach_time).abs() > SAME_TIME {
                bubble.approach_time = time;
                appoint(bubble, &self.lanes[bubble.lane].bounds, decisions);
            }
        }
        self.listed.sort_by(|a, b| a.approach_time.total_cmp(&b.approach_time));
    }
}

fn request(bubble: &Bubble, lane: &Lane, passengers: &[f64], view: &View<'_>) -> Request {
    let mut request = Request::new(
        bubble.lane,
        bubble.members.len(),
        0.0,
        lane.free_from - view.now(),
        bubble.occupancy,
    );
    request.top_speed = lane.bounds.limits.top_speed;
    for (place, vehicle) in
        bubble.members.iter().filter_map(|&member| view.vehicle(member)).enumerate()
    {
        if request.earliest <= lane.longest_trip {
            let limits = vehicle.limits.capped_by(lane.bounds.limits);
            let distance = (-vehicle.position - vehicle.speed * view.lag()).max(0.0);
            let fastest = view.lag() + limits.fastest_approach(distance, vehicle.speed);
            request.earliest =
                request.earliest.max(fastest - place as f64 * lane.bounds.nominal_headway);
        }
        request.passengers += passengers.get(vehicle.class).unwrap_or(&0.0);
        if place == 0 {
            (request.distance, request.arrival_time) = (-vehicle.position, vehicle.arrival_time);
        }
    }
    request
}

/// Gives each vehicle its appointment, and hands the theorem's claims to the audit.
fn appoint(bubble: &Bubble, bounds: &LaneBounds, decisions: &mut Decisions) {
    let (window_start, window_end) =
        (bubble.approach_time, bubble.approach_time + bubble.occupancy);
    let promise = Promise::window(window_start, window_end).at_least(bounds.nominal_speed);
    for (place, &member) in bubble.members.iter().enumerate() {
        let time = window_start + place as f64 * bounds.nominal_headway;
        decisions.direct(
            member,
            Directive::Arrive(Appointment::new(time, bounds.nominal_speed).within(bounds.limits)),
        );
        decisions.promise(member, if place == 0 { promise.on_time() } else { promise });
    }
    decisions.note(Note::Schedule {
        bubble: bubble.id,
        lane: bubble.lane,
        window_start,
        window_end,
    });
}

impl Policy for PaperManager {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        match event {
            Event::Entered(vehicle) => self.admit(vehicle, decisions),
            Event::Timer(Timer::ClusterTick) => self.tick(view, decisions),
            Event::Timer(Timer::Schedule) => self.schedule(view, decisions),
            _ => {}
        }
        if self.walks.is_some() {
            self.serve_people(event, view, decisions);
        }
    }

    fn constants(&self) -> Vec<String> {
        let (first, lanes) = (self.lanes[0].bounds, self.lanes.iter().enumerate());
        let mut lines = match self.lanes.iter().all(|lane| lane.bounds == first) {
            true => vec![first.to_string()],
            false => lanes.map(|(index, lane)| format!("lane {index}: {}", lane.bounds)).collect(),
        };
        lines.extend(self.walks.iter().map(|walks| walks.describe()));
        lines
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(PaperManager {
            config: self.config.fork()?,
            lanes: self.lanes.clone(),
            listed: self.listed.clone(),
            fresh: self.fresh.clone(),
            passengers: self.passengers.clone(),
            walks: self.walks.clone(),
            scratch: Scratch::default(),
            ..*self
        }))
    }
}
