//! The walk signals of a junction, which follow the greens that serve them.

use junctura_engine::{Decisions, Event, Layout, MovementSet, OptionError, Timer, View};

use super::{Crosswalks, WalkTiming, members};
use crate::Aspects;

const WALK_TIMER: Timer = Timer::Other(u16::MAX - 1);
/// The walk, s, in a green of unknown length.
const USUAL_WALK: f64 = 7.0;
/// The least walk, s, however little of a green the clearance leaves.
const LEAST_WALK: f64 = 4.0;
/// The least green, s, that vehicles have after a leading interval.
const AFTER_LEAD: f64 = 4.0;

/// A green in which a crosswalk may have its walk.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Service {
    pub since: f64,
    /// When it will end, if that is known.
    pub ends: Option<f64>,
    /// The yellow and all-red that follow it.
    pub buffer: f64,
    /// Whether someone who comes too late for its walk is given another.
    pub recycles: bool,
}

#[derive(Clone, Debug)]
struct Head {
    name: String,
    length: f64,
    timing: WalkTiming,
    has_recall: bool,
    service: Option<Service>,
    /// While it shows walk, when that ends.
    walk_until: Option<f64>,
    /// When its clearance ends.
    clear_at: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct WalkLights {
    heads: Vec<Head>,
    /// Those that have a signal.
    signalled: Crosswalks,
    /// Those with someone waiting.
    pressed: Crosswalks,
    is_pretimed: bool,
    lead_until: f64,
    /// The movements that the leading interval holds back.
    held: MovementSet,
    /// The vehicles' phase and lights, as the controller last had them.
    asked: (usize, Aspects),
}

impl WalkLights {
    /// `served` has the crosswalks of each phase. `None` if no crosswalk has a signal.
    pub fn new(
        layout: &Layout,
        timings: &[WalkTiming],
        served: &[Crosswalks],
    ) -> Option<Box<WalkLights>> {
        let head = |(index, crosswalk): (usize, &junctura_engine::Crosswalk)| {
            let timing = timings.get(index).cloned().unwrap_or_default();
            Head {
                name: crosswalk.name.clone(),
                length: crosswalk.length,
                has_recall: timing.recall == Some(true),
                timing,
                service: None,
                walk_until: None,
                clear_at: f64::NEG_INFINITY,
            }
        };
        let signalled = Some(served.iter().fold(0, |all, set| all | set)).filter(|&it| it != 0)?;
        Some(Box::new(WalkLights {
            heads: layout.crosswalks().iter().enumerate().map(head).collect(),
            signalled,
            pressed: 0,
            is_pretimed: false,
            lead_until: f64::NEG_INFINITY,
            held: MovementSet::EMPTY,
            asked: Default::default(),
        }))
    }

    pub fn check(timings: &[WalkTiming], phases: usize) -> Result<(), OptionError> {
        timings.iter().try_for_each(|timing| timing.check(phases))
    }

    /// Has each crosswalk walk in every cycle, unless it is said to have no recall.
    pub fn pretime(&mut self) {
        self.is_pretimed = true;
        self.heads.iter_mut().for_each(|head| head.has_recall = head.timing.recall != Some(false));
    }

    /// The crosswalks that call for a green: by a button, or by recall.
    pub fn calls(&self) -> Crosswalks {
        let recalled = members(self.signalled).filter(|&index| self.heads[index].has_recall);
        recalled.fold(self.pressed, |calls, index| calls | 1 << index)
    }

    /// The crosswalks at which someone waits for a walk.
    pub fn pressed(&self) -> Crosswalks {
        self.pressed
    }

    /// When the last clearance of these crosswalks ends.
    pub fn clear_at(&self, crosswalks: Crosswalks) -> f64 {
        let ends = members(crosswalks & self.signalled).map(|index| self.heads[index].clear_at);
        ends.fold(f64::NEG_INFINITY, f64::max)
    }

    /// The longest leading interval of these crosswalks.
    pub fn lead(&self, crosswalks: Crosswalks) -> f64 {
        members(crosswalks).map(|index| self.heads[index].timing.lead).fold(0.0, f64::max)
    }

    /// The longest walk and clearance together that any of these crosswalks has been given.
    pub fn given_time(&self, crosswalks: Crosswalks) -> f64 {
        let times = members(crosswalks).map(|index| &self.heads[index].timing);
        times.map(|it| it.walk.unwrap_or(0.0) + it.clearance.unwrap_or(0.0)).fold(0.0, f64::max)
    }

    /// Says whether the event was for these signals.
    pub fn on_event(
        &mut self,
        event: Event<'_>,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) -> bool {
        if let Event::Start = event {
            members(self.signalled).for_each(|crosswalk| decisions.stop_walking(crosswalk));
        }
        let is_own = matches!(event, Event::Button(_) | Event::Timer(WALK_TIMER));
        if is_own {
            self.update(0, view, decisions);
        }
        is_own
    }

    /// Takes in the green that each crosswalk has now, if it has one.
    pub fn serve(
        &mut self,
        service: impl Fn(usize) -> Option<Service>,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) {
        let mut opened = 0;
        for index in members(self.signalled) {
            let (head, service) = (&mut self.heads[index], service(index));
            opened |= Crosswalks::from(head.service.is_none() && service.is_some()) << index;
            head.service = service;
        }
        self.update(opened, view, decisions);
    }

    /// Does what is due, now that the greens of `opened` have just begun.
    fn update(&mut self, opened: Crosswalks, view: &View<'_>, decisions: &mut Decisions) {
        let (now, mut due) = (view.now(), f64::INFINITY);
        self.pressed = 0;
        for index in members(self.signalled) {
            let (head, is_opening) = (&mut self.heads[index], opened >> index & 1 == 1);
            let was_walking = head.walk_until.is_some();
            head.end_walk(now);
            let is_pressed = view.people(index).waiting > 0;
            let may_recycle = !(self.is_pretimed && head.has_recall);
            if is_opening && (is_pressed || head.has_recall) {
                self.lead_until = self.lead_until.max(head.begin_first_walk(now));
            } else if is_pressed && may_recycle {
                head.recycle(now);
            }
            match (was_walking, head.walk_until.is_some()) {
                (false, true) => decisions.let_walk(index, f64::INFINITY),
                (true, false) => decisions.stop_walking(index),
                _ => {}
            }
            self.pressed |= Crosswalks::from(is_pressed && head.walk_until.is_none()) << index;
            let times = [head.walk_until.unwrap_or(now), head.clear_at, self.lead_until];
            due = times.into_iter().filter(|&time| time > now).fold(due, f64::min);
        }
        decisions.wake(WALK_TIMER, due);
    }

    /// The vehicles' lights, without the greens that a leading interval holds back.
    pub fn led(&mut self, phase: usize, aspects: Aspects, now: f64) -> Aspects {
        let (_, before) = std::mem::replace(&mut self.asked, (phase, aspects));
        self.held = match now < self.lead_until {
            true => self.held.union(aspects.green().without(before.green())),
            false => MovementSet::EMPTY,
        };
        let [protected, permitted, yellow] =
            [aspects.protected, aspects.permitted, aspects.yellow].map(|it| it.without(self.held));
        Aspects { protected, permitted, yellow, ..aspects }
    }

    pub fn asked(&self) -> (usize, Aspects) {
        self.asked
    }

    /// A line for each crosswalk. `served` has the name, the crosswalks and the buffer of each green.
    pub fn describe(&self, served: &[(String, Crosswalks, f64)]) -> Vec<String> {
        let line = |(index, head): (usize, &Head)| {
            let own = || served.iter().filter(move |(_, set, _)| set >> index & 1 == 1);
            let Some(buffer) = own().map(|it| it.2).reduce(f64::min) else {
                return format!("crosswalk {}: no signal, so people have right of way", head.name);
            };
            let greens = Vec::from_iter(own().map(|it| it.0.as_str())).join(", ");
            format!("crosswalk {}: walks in {greens}{}", head.name, head.describe(buffer))
        };
        self.heads.iter().enumerate().map(line).collect()
    }
}

impl Head {
    fn end_walk(&mut self, now: f64) {
        if self.service.is_none() {
            (self.walk_until, self.clear_at) = (None, self.clear_at.min(now));
        }
        self.walk_until.take_if(|until| *until <= now);
    }

    /// Begins the walk of a green that has just begun. Says when its leading interval ends.
    fn begin_first_walk(&mut self, now: f64) -> f64 {
        let Some(service) = self.service else { return f64::NEG_INFINITY };
        self.begin_walk(service.since, service);
        self.walk_until.take_if(|until| *until <= now);
        if self.timing.lead > 0.0 {
            self.clear_at = self.clear_at.max(service.since + self.timing.lead + AFTER_LEAD);
        }
        service.since + self.timing.lead
    }

    /// Begins another walk in the same green, if there is time for it.
    fn recycle(&mut self, now: f64) {
        let Some(service) = self.service.filter(|it| it.recycles && now >= self.clear_at) else {
            return;
        };
        let needed = self.timing.walk.unwrap_or(LEAST_WALK)
            + self.timing.clearance_for(self.length, service.buffer);
        if service.ends.is_none_or(|ends| now + needed <= ends) {
            self.begin_walk(now, service);
        }
    }

    fn begin_walk(&mut self, start: f64, service: Service) {
        let clearance = self.timing.clearance_for(self.length, service.buffer);
        let until = match (self.timing.walk, service.ends) {
            (Some(walk), _) => start + walk,
            (None, Some(ends)) => (ends - clearance).max(start + LEAST_WALK),
            (None, None) => start + USUAL_WALK,
        };
        (self.walk_until, self.clear_at) = (Some(until), until + clearance);
    }

    fn describe(&self, buffer: f64) -> String {
        let parts = [
            self.timing.walk.map(|walk| format!("; walk {walk:.1} s")),
            Some(format!("; clearance {:.1} s", self.timing.clearance_for(self.length, buffer))),
            (self.timing.lead > 0.0).then(|| format!("; lead {:.1} s", self.timing.lead)),
            Some(if self.has_recall { "; on recall" } else { "; by push button" }.to_owned()),
        ];
        parts.into_iter().flatten().collect()
    }
}
