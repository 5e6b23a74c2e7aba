//! The manager for the tight bound. `docs/model/hd.md` has the argument.

mod bubble;
mod expected;
mod forecast;
mod headway;
mod pace;
mod search;
mod site;
mod street;
mod timetable;

use bubble::{Bubble, Grain};
use expected::Expectations;
use forecast::Forecast;
use junctura_engine::{
    Decisions, Directive, Event, Handle, Model, MovementSet, OptionError, Policy, Timer, Vehicle,
    View,
};
use junctura_reservation::WalkWindows;
use pace::TOP_GEAR;
use search::Search;
use site::Site;
use timetable::{Frontier, Mark, Report};

use crate::schedule::Timetable;
use crate::{Config, LaneBounds, Problem};

/// The most bubbles that an adaptive manager keeps open to change.
const MOST_LISTED: usize = 48;
/// An adaptive manager's period, in s, for each vehicle a second that arrives.
const GATHERING: f64 = 0.75;
/// How many listed bubbles the search goes back to at a tick.
const REVISITS: usize = 6;
/// The longest time, in s, for which a manager that hands over goes by old answers.
const ASKING_PERIOD: f64 = 2.0;

#[derive(Clone)]
struct Listed {
    bubble: Bubble,
    report: Report,
    /// Its last vehicles as they were last appointed, which a newer report may no longer say.
    booked: Vec<Mark>,
}

pub(crate) struct TightManager {
    config: Config,
    new_bubble_cap: usize,
    site: Site,
    /// The paper's bound at its worst here, for people to compare.
    slowest_lane: Option<LaneBounds>,
    /// Vehicles that have entered since the last tick, each as a bubble, in order.
    entered: Vec<Bubble>,
    /// The bubbles whose times may still change, in their order of passage.
    listed: Vec<Listed>,
    frozen: Frontier,
    forecast: Forecast,
    expectations: Expectations,
    /// Whether it hands vehicles over, which it does only if there is a road beyond.
    hands_over: bool,
    next_tick: f64,
    last_tick: f64,
    mean_wait: f64,
    /// Counts the listed bubbles that the search has gone back to, so that each has its turn.
    revisits: usize,
    numbers: u64,
    walks: Option<Box<WalkWindows>>,
}

impl TightManager {
    pub fn new(model: &Model, config: Config) -> Result<Self, OptionError> {
        let slower =
            |a: &LaneBounds, b: &LaneBounds| a.longest_headway.total_cmp(&b.longest_headway);
        let slowest_lane = config.bounds(model)?.into_iter().max_by(slower);
        let mut own = model.clone();
        own.on_street = config.takes_to_street(model);
        let mut site = Site::new(&own, config.nominal_speed);
        site.passengers = config.passengers(model);
        Ok(TightManager {
            new_bubble_cap: if config.adaptive { 0 } else { config.new_bubble_cap(model)? },
            hands_over: config.hand_over
                && !own.on_street
                && model.layout.movements().iter().any(|it| it.exit.is_some()),
            expectations: Expectations::default(),
            walks: WalkWindows::new(&model.layout, config.max_pedestrian_wait)?,
            config,
            entered: Vec::new(),
            listed: Vec::new(),
            frozen: Frontier::default(),
            forecast: Forecast::new(&site),
            site,
            slowest_lane,
            next_tick: f64::INFINITY,
            last_tick: f64::NEG_INFINITY,
            mean_wait: 0.0,
            revisits: 0,
            numbers: 0,
        })
    }

    fn admit(&mut self, vehicle: &Vehicle, lag: f64, decisions: &mut Decisions) {
        let bubble = Bubble::of(vehicle, Grain(self.config.privacy), lag);
        let (now, period) = (vehicle.time, self.config.period);
        let gathered = || self.last_tick + period.min(GATHERING * self.forecast.rate());
        let tick = if self.site.model.on_street {
            gathered().min(now + 0.5 * street::time_in_hand(vehicle))
        } else if self.config.adaptive {
            decisions.direct(vehicle.handle, Directive::Go);
            let lane = &self.site.model.layout.lanes()[vehicle.lane];
            let to_exit_zone = bubble.distance() - self.config.privacy - lane.zones.exit;
            gathered().min(now + 0.5 * to_exit_zone / lane.speed_limit)
        } else {
            decisions.direct(vehicle.handle, Directive::Cruise(vehicle.arrival_speed));
            let before = (now / period).floor();
            period * if before * period < now { before + 1.0 } else { before }
        };
        self.entered.push(bubble);
        self.wake_by(tick.max(now), decisions);
    }

    /// Takes a vehicle out of any bubble that is not frozen.
    fn forget(&mut self, vehicle: Handle) {
        self.entered.retain_mut(|bubble| bubble.lose(vehicle));
        self.listed.retain_mut(|listed| listed.bubble.lose(vehicle));
    }

    /// A slot for a lane that cannot move would only hold up others. Its vehicles go when they can,
    /// and are then released.
    fn pass_over_held_lanes(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        self.listed.retain(|listed| !view.is_held_up(listed.bubble.lane()));
        let held = self.entered.extract_if(.., |bubble| view.is_held_up(bubble.lane()));
        held.for_each(|bubble| bubble.let_go(decisions));
    }

    fn wake_by(&mut self, time: f64, decisions: &mut Decisions) {
        if time < self.next_tick {
            self.next_tick = time;
            decisions.wake(Timer::ClusterTick, time);
        }
    }

    /// Freezes what is due, and hands the rest over, so that the answers are in for the schedule.
    fn tick(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        let now = view.now();
        (self.last_tick, self.next_tick) = (now, f64::INFINITY);
        if self.site.model.on_street {
            self.pass_over_held_lanes(view, decisions);
        }
        let site = &self.site;
        let is_open: Vec<bool> =
            self.listed.iter_mut().map(|it| it.bubble.look(site, view)).collect();
        self.freeze(|place| !is_open[place], decisions);
        self.frozen.advance_to(now, &self.site);
        if self.hands_over {
            let listed = self.listed.iter_mut().map(|listed| &mut listed.bubble);
            listed.chain(&mut self.entered).for_each(|it| it.hand_over(&self.site, decisions));
        }
        decisions.wake(Timer::Schedule, now);
    }

    fn schedule(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        let now = view.now();
        for listed in &mut self.listed {
            listed.report = listed.bubble.report(&self.site);
        }

        let mut fresh = std::mem::take(&mut self.entered);
        fresh.iter_mut().for_each(|bubble| _ = bubble.look(&self.site, view));
        let cap = if self.config.adaptive { MOST_LISTED } else { self.config.max_bubbles };
        if !self.config.adaptive {
            fresh = self.cluster(&fresh, decisions);
        }
        for round in fresh.chunks(cap) {
            let surplus = (self.listed.len() + round.len()).saturating_sub(cap);
            self.freeze(|place| place < surplus, decisions);
            let report = |bubble: &Bubble| Listed::new(bubble.clone(), &self.site);
            self.listed.extend(round.iter().map(report));
            if self.config.adaptive {
                self.search(round.len(), now);
            } else {
                self.order_by_scheduler(now);
            }
            self.appoint(decisions);
        }
        // The next junctions' answers change even when nothing arrives here.
        if self.hands_over && !self.listed.is_empty() {
            self.wake_by(now + ASKING_PERIOD, decisions);
        }
    }

    /// Takes bubbles off the list for good, each with those before it that it is timed against.
    fn freeze(&mut self, is_due: impl Fn(usize) -> bool, decisions: &mut Decisions) {
        let (mut ties, mut frozen) = (MovementSet::EMPTY, Vec::new());
        for place in (0..self.listed.len()).rev() {
            let movements = self.listed[place].report.movements;
            if is_due(place) || !ties.intersection(movements).is_empty() {
                ties = ties.union(self.site.ties_of(movements));
                frozen.push(self.listed.remove(place));
            }
        }
        for Listed { bubble, booked, .. } in frozen.iter_mut().rev() {
            booked.iter().for_each(|&mark| self.frozen.mark(mark));
            if self.hands_over {
                bubble.hand_over(&self.site, decisions);
            }
        }
    }

    /// A window for people follows the bubbles that have times, which then keep them.
    fn serve_people(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        let Some(walks) = &mut self.walks else { return };
        let marks = self.listed.iter().flat_map(|it| &it.booked).chain(self.frozen.lasts());
        let exits = marks.filter(|mark| walks.movements().contains(mark.movement));
        let exits = exits.map(|mark| mark.time + self.site.pace(mark.pace).slowest.exit_time);
        let booked_until = exits.fold(0.0, f64::max) + self.site.leeway();
        if let Some(end) = walks.serve(event, booked_until, view, decisions) {
            self.site.held = (walks.movements(), end);
            self.freeze(|_| true, decisions);
        }
    }

    /// Has the clusterer group each lane's single vehicles, and lists the bubbles nearest first.
    fn cluster(&mut self, singles: &[Bubble], decisions: &mut Decisions) -> Vec<Bubble> {
        let mut bubbles: Vec<Bubble> = Vec::new();
        for lane in 0..self.site.model.layout.lanes().len() {
            let own = || singles.iter().filter(|single| single.lane() == lane);
            let positions: Vec<f64> = own().map(|single| -single.distance()).collect();
            let mut starts = Vec::new();
            self.config.split(&positions, self.new_bubble_cap, &mut starts, decisions);
            for (place, single) in own().enumerate() {
                match bubbles.last_mut().filter(|_| place > 0 && !starts.contains(&place)) {
                    Some(last) => *last = last.joined(single),
                    None => bubbles.push(single.clone()),
                }
            }
        }
        bubbles.sort_by(|a, b| a.distance().total_cmp(&b.distance()));
        bubbles
    }

    /// The scheduler's problem has one occupancy for a bubble, and conflicts between lanes. So it
    /// gets each bubble as it would cross if it were next, and the lanes of the movements listed.
    fn order_by_scheduler(&mut self, now: f64) {
        let mut used = vec![MovementSet::EMPTY; self.site.model.layout.lanes().len()];
        let mut requests = Vec::new();
        for Listed { report, .. } in &self.listed {
            let (slot, mut request) = (self.frozen.slot_for(report, &self.site), report.request);
            request.earliest = slot.time - now;
            request.occupancy = report.offers[slot.gear].occupancy;
            used[request.lane] = used[request.lane].union(report.movements);
            requests.push(request);
        }
        let conflict =
            |a: usize, b: usize| !self.site.ties_of(used[a]).intersection(used[b]).is_empty();
        let problem = Problem::new(self.site.model.time_weight, requests, conflict);
        let mut order = Vec::new();
        if self.listed.len() > 1 {
            self.config.scheduler.order(&problem, self.config.fuel.as_ref(), &mut order);
        }
        let mut timetable = Timetable::default();
        let times = problem.times(&order, &mut timetable);
        self.listed = times.iter().map(|&(place, _)| self.listed[place].clone()).collect();
    }

    /// Finds places for the last `fresh` bubbles of the list, and then goes back to a few others.
    fn search(&mut self, fresh: usize, now: f64) {
        let search = Search {
            site: &self.site,
            frozen: &self.frozen,
            outlook: self.forecast.outlook(now, &self.site),
            now,
            mean_wait: self.mean_wait,
        };
        for listed in self.listed.split_off(self.listed.len() - fresh) {
            self.listed.push(listed);
            let last = self.listed.len() - 1;
            improve(&mut self.listed, last, &search);
        }
        let revisits = if self.site.model.on_street { street::REVISITS } else { REVISITS };
        for _ in 0..revisits.min(self.listed.len()) {
            self.revisits += 1;
            let place = self.revisits % self.listed.len();
            improve(&mut self.listed, place, &search);
        }
    }

    fn appoint(&mut self, decisions: &mut Decisions) {
        let (mut frontier, mut vehicles, mut wait) = (self.frozen.clone(), 0.0, 0.0);
        for listed in &mut self.listed {
            let slot = frontier.slot_for(&listed.report, &self.site);
            frontier.book(&listed.report, slot);
            listed.booked = listed.report.lasts_in(slot).collect();
            vehicles += listed.report.request.size as f64;
            wait += listed.report.wait_in(slot);
            let has_moved = listed.bubble.take(slot, &self.site, &mut self.numbers, decisions);
            if has_moved && self.hands_over {
                listed.bubble.hand_over(&self.site, decisions);
            }
        }
        self.mean_wait = wait / vehicles;
    }
}

impl Listed {
    fn new(bubble: Bubble, site: &Site) -> Self {
        Listed { report: bubble.report(site), bubble, booked: Vec::new() }
    }
}

/// Moves one bubble to its best place, or joins it to the one ahead in its lane if that is better.
fn improve(list: &mut Vec<Listed>, from: usize, search: &Search<'_>) {
    let place = search.best_place(&reports(list), from);
    let moved = list.remove(from);
    let lane = moved.bubble.lane();
    list.insert(place, moved);

    let Some(ahead) = list[..place].iter().rposition(|it| it.bubble.lane() == lane) else { return };
    // On a street, joining is tried only for those that already cross one after the other.
    let ties = search.site.ties_of(list[place].report.movements);
    let comes_between = |other: &Listed| !ties.intersection(other.report.movements).is_empty();
    let is_parted = || {
        let [first, second] = [ahead, place].map(|it| &list[it].report.offers[TOP_GEAR]);
        let gone = list[ahead].booked.iter().map(|last| last.time).fold(first.earliest, f64::max);
        second.earliest > gone + street::CLOSE || list[ahead + 1..place].iter().any(comes_between)
    };
    if search.site.model.on_street && is_parted() {
        return;
    }
    let joined = Listed::new(list[ahead].bubble.joined(&list[place].bubble), search.site);
    if let Some(kept) = search.place_for_joined(&reports(list), [ahead, place], &joined.report) {
        list[kept] = joined;
        list.remove(if kept == ahead { place } else { ahead });
    }
}

fn reports(list: &[Listed]) -> Vec<&Report> {
    list.iter().map(|listed| &listed.report).collect()
}

impl Policy for TightManager {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        match event {
            Event::Entered(vehicle) => {
                self.forecast.count(vehicle.movement, vehicle.class, vehicle.time);
                self.admit(vehicle, view.lag(), decisions);
            }
            Event::Withdrawn(vehicle) => self.forget(vehicle.handle),
            Event::Released(vehicle) => {
                self.forget(vehicle.handle);
                self.admit(vehicle, view.lag(), decisions);
            }
            Event::Timer(Timer::ClusterTick) => self.tick(view, decisions),
            Event::Timer(Timer::Schedule) => self.schedule(view, decisions),
            Event::Expected(word) if self.config.hand_over && !self.site.model.on_street => {
                self.expectations.answer(word, view.now(), &self.site, decisions);
            }
            Event::Clash(clash) => {
                let listed = self.listed.iter_mut().map(|listed| &mut listed.bubble);
                listed.chain(&mut self.entered).for_each(|bubble| bubble.hear(clash));
            }
            _ => {}
        }
        self.serve_people(event, view, decisions);
    }

    fn constants(&self) -> Vec<String> {
        let movements = (0..self.site.movements()).map(|movement| self.site.describe(movement));
        let paper = self.slowest_lane.map(|lane| format!("the paper's bound would give: {lane}"));
        movements.chain(paper).chain(self.walks.iter().map(|walks| walks.describe())).collect()
    }

    fn is_street_ready(&self) -> bool {
        self.site.model.on_street
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(TightManager {
            config: self.config.fork()?,
            site: self.site.clone(),
            entered: self.entered.clone(),
            listed: self.listed.clone(),
            frozen: self.frozen.clone(),
            forecast: self.forecast.clone(),
            expectations: self.expectations.clone(),
            walks: self.walks.clone(),
            ..*self
        }))
    }
}
