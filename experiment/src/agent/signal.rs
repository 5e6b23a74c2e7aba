//! The signal that does as it is asked, when that is safe.

use std::any::Any;
use std::sync::Arc;

use junctura_engine::{Decisions, Event, Layout, OptionError, Policy, Timer, View};
use junctura_signal::Sequencer;

use super::{Detectors, Override, Reading};

/// Times that differ by less than this, in s, differ only by rounding.
const ROUNDING: f64 = 1e-6;
const BEAT: Timer = Timer::Other(0);

/// Holds a green until it is asked for another.
#[derive(Clone)]
pub(crate) struct Steered {
    pub lights: Sequencer,
    pub detectors: Arc<Detectors>,
    min_greens: Vec<f64>,
    max_red: Option<f64>,
    /// The phase that is green, or is coming.
    phase: usize,
    /// For each movement, when its green last ended.
    last_green: Vec<f64>,
}

impl Steered {
    pub fn new(
        layout: &Layout,
        lights: Sequencer,
        detectors: Detectors,
        min_greens: &[f64],
        max_red: Option<f64>,
    ) -> Result<Self, OptionError> {
        let phases = lights.phases().sets().len();
        let min_greens =
            if min_greens.len() == 1 { min_greens.repeat(phases) } else { min_greens.into() };
        if min_greens.len() != phases {
            let cause = format!("give one value, or one for each of the {phases} phases");
            return Err(OptionError::new("min_green", cause));
        }
        for &least in &min_greens {
            OptionError::check_range("min_green", least, 0.0..=600.0)?;
        }
        max_red.map(|most| OptionError::check_range("max_red", most, 1.0..=1e6)).transpose()?;
        let last_green = vec![0.0; layout.movements().len()];
        Ok(Steered {
            lights,
            detectors: detectors.into(),
            min_greens,
            max_red,
            phase: 0,
            last_green,
        })
    }

    fn green_time(&self, now: f64) -> f64 {
        if self.lights.is_green() { now - self.lights.since() } else { 0.0 }
    }

    fn may_change(&self, now: f64) -> bool {
        self.lights.is_green() && self.green_time(now) + ROUNDING >= self.min_greens[self.phase]
    }

    /// The phase that it must take next, and why.
    fn forced(&self, view: &View<'_>) -> Option<(usize, Override)> {
        if !self.lights.is_green() {
            Some((self.phase, Override::Clearance))
        } else if !self.may_change(view.now()) {
            Some((self.phase, Override::MinGreen))
        } else {
            self.overdue(view).map(|phase| (phase, Override::MaxRed))
        }
    }

    /// Changes to `asked`, unless it is forced to do otherwise.
    pub fn request(&mut self, asked: usize, view: &View<'_>, decisions: &mut Decisions) {
        let next = self.forced(view).map_or(asked, |(phase, _)| phase);
        if next != self.phase && next < self.min_greens.len() {
            let ending = self.lights.phases().sets()[self.phase];
            ending.iter().for_each(|movement| self.last_green[movement] = view.now());
            self.phase = next;
            self.lights.change_to(next, view, decisions);
        }
    }

    /// A phase for whoever has been held for longest, if that is too long.
    fn overdue(&self, view: &View<'_>) -> Option<usize> {
        let max_red = self.max_red?;
        let held = self.held_vehicles(view).chain(self.held_people(view));
        let late = held.filter(|&(red, _)| red >= max_red);
        late.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, phase)| phase)
    }

    /// Each vehicle that stands first in its lane at red: how long that has lasted, and its phase.
    fn held_vehicles(&self, view: &View<'_>) -> impl Iterator<Item = (f64, usize)> {
        let sets = self.lights.phases().sets();
        let lanes = 0..view.layout().lanes().len();
        let firsts = lanes.filter_map(|lane| view.lane(lane).find(|vehicle| !vehicle.inside));
        let held = firsts.filter(|it| it.speed == 0.0 && !sets[self.phase].contains(it.movement));
        held.filter_map(|first| {
            let phase = sets.iter().position(|set| set.contains(first.movement))?;
            Some((view.now() - self.last_green[first.movement], phase))
        })
    }

    /// Each crosswalk that this phase does not serve: how long people have waited, and its phase.
    fn held_people(&self, view: &View<'_>) -> impl Iterator<Item = (f64, usize)> {
        let crosswalks = 0..view.layout().crosswalks().len();
        crosswalks.filter(|&it| !self.lights.walks_in(self.phase, it)).filter_map(|crosswalk| {
            let since = view.people(crosswalk).waiting_since?;
            let mut phases = 0..self.min_greens.len();
            Some((view.now() - since, phases.find(|&it| self.lights.walks_in(it, crosswalk))?))
        })
    }

    pub fn read(&self, view: &View<'_>, reading: &mut Reading) {
        let now = view.now();
        (reading.time, reading.phase, reading.phases) = (now, self.phase, self.min_greens.len());
        (reading.green_time, reading.may_change) = (self.green_time(now), self.may_change(now));
        reading.lanes.clear();
        reading.lanes.extend(self.detectors.lanes.iter().map(|&lane| view.occupancy(lane)));
        reading.vehicles_beyond = view.vehicles_beyond();
        (reading.forced, reading.surroundings) = (self.forced(view), None);
    }
}

impl Policy for Steered {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        self.lights.on_event(event, view, decisions);
    }

    fn needs_zones(&self) -> bool {
        false
    }

    fn serves_pedestrians(&self) -> bool {
        true
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }

    fn as_any(&mut self) -> Option<&mut dyn Any> {
        Some(self)
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Policy + Send>> {
        Some(self)
    }
}

/// A steered signal that asks its agent at every interval, as an episode would.
#[derive(Clone)]
pub(crate) struct Driven<A> {
    signal: Steered,
    place: usize,
    interval: f64,
    reach: Option<f64>,
    agent: A,
    beats: f64,
    reading: Reading,
}

impl<A> Driven<A> {
    pub fn new(signal: Steered, place: usize, interval: f64, reach: Option<f64>, agent: A) -> Self {
        Driven { signal, place, interval, reach, agent, beats: 0.0, reading: Reading::default() }
    }
}

impl<A: FnMut(usize, &Reading) -> usize + Clone + 'static> Policy for Driven<A> {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        self.signal.on_event(event, view, decisions);
        match event {
            Event::Start => decisions.wake(BEAT, 0.0),
            Event::Timer(BEAT) => {
                self.signal.read(view, &mut self.reading);
                self.reading.surroundings =
                    self.reach.map(|it| self.signal.detectors.survey(view, it));
                let phase = (self.agent)(self.place, &self.reading);
                self.signal.request(phase, view, decisions);
                self.beats += 1.0;
                decisions.wake(BEAT, self.beats * self.interval);
            }
            _ => {}
        }
    }

    fn needs_zones(&self) -> bool {
        false
    }

    fn serves_pedestrians(&self) -> bool {
        true
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }
}
