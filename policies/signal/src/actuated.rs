//! The actuated signal.

use junctura_engine::{Decisions, Event, Model, MovementSet, OptionError, Policy, Timer, View};
use junctura_priority::Manoeuvre;

use crate::detectors::Detectors;
use crate::transit::Requests;
use crate::{Clearance, Phases, Sequencer, TransitPriority};

/// A call that a phase has whatever its detectors say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recall {
    /// It is served only for traffic.
    #[default]
    None,
    /// It is served in every cycle.
    Min,
    /// It is served in every cycle, and never gaps out.
    Max,
}

impl Recall {
    pub(crate) fn clause(self) -> &'static str {
        match self {
            Recall::None => "",
            Recall::Min => ", on recall",
            Recall::Max => ", on maximum recall",
        }
    }
}

/// Holds a green while vehicles keep coming, and skips phases that nobody is waiting for.
///
/// Each lane has a presence detector over the last `gap` seconds of travel at the speed limit. A
/// vehicle on it calls its phase, or extends its green. After the minimum, green ends when another
/// phase has a call and either its own detectors are empty or that call has waited for the maximum.
#[derive(Clone)]
pub struct Actuated {
    pub(crate) lights: Sequencer,
    min_greens: Vec<f64>,
    max_greens: Vec<f64>,
    recalls: Vec<Recall>,
    /// For each phase, its turns across traffic that give way. They call one that protects them.
    unprotected: Vec<MovementSet>,
    /// The movements that extend no green, since they have one in every phase.
    always_green: MovementSet,
    detectors: Detectors,
    /// The movements that have a vehicle waiting or coming.
    calls: MovementSet,
    /// When, during this green, another phase first had a call.
    opposed_since: Option<f64>,
    requests: Option<Box<Requests>>,
}

impl Actuated {
    /// `min_greens` and `max_greens` each have one time for all phases, or one for each.
    ///
    /// # Errors
    /// If a time is out of range, or a maximum is below its minimum.
    pub fn new(
        model: &Model,
        phases: Phases,
        clearance: Clearance,
        min_greens: &[f64],
        max_greens: &[f64],
        gap: f64,
    ) -> Result<Self, OptionError> {
        let lights = Sequencer::waiting(phases, clearance);
        Actuated::of(model, lights, min_greens, max_greens, gap)
    }

    /// The same with lights that keep to the clock, and one recall for all phases or one each.
    /// A phase with no vehicle green is always called, unless it has crosswalks to call it.
    ///
    /// # Errors
    /// As for [`Actuated::new`].
    pub fn timed(
        model: &Model,
        lights: Sequencer,
        min_greens: &[f64],
        max_greens: &[f64],
        gap: f64,
        recalls: &[Recall],
    ) -> Result<Self, OptionError> {
        let sets = lights.phases().sets();
        let mut recalls = lights.phases().one_each("recall", recalls)?;
        for ((recall, set), &walks) in recalls.iter_mut().zip(sets).zip(&lights.walks) {
            if set.is_empty() && walks == 0 && *recall == Recall::None {
                *recall = Recall::Min;
            }
        }
        let across = Manoeuvre::Across.movements(&model.layout);
        let unprotected = (0..sets.len())
            .map(|phase| lights.heads.giving_way(&lights.green(phase)).intersection(across))
            .collect();
        let always_green = sets.iter().fold(lights.heads.all(), |all, &set| all.intersection(set));
        let signal = Actuated::of(model, lights, min_greens, max_greens, gap)?;
        Ok(Actuated { recalls, unprotected, always_green, ..signal })
    }

    /// The same with priority for buses.
    ///
    /// # Errors
    /// If a time is out of range.
    pub fn with_priority(self, priority: TransitPriority) -> Result<Self, OptionError> {
        Ok(Actuated { requests: Some(Requests::new(priority)?), ..self })
    }

    fn of(
        model: &Model,
        lights: Sequencer,
        min_greens: &[f64],
        max_greens: &[f64],
        gap: f64,
    ) -> Result<Self, OptionError> {
        let phases = lights.phases();
        let (min_greens, max_greens) =
            (phases.spread("min_green", min_greens)?, phases.spread("max_green", max_greens)?);
        if let Some((least, most)) =
            min_greens.iter().zip(&max_greens).find(|(least, most)| least > most)
        {
            return Err(OptionError::new(
                "max_green",
                format!("{most} s is less than the min_green of {least} s"),
            ));
        }
        OptionError::check_range("gap", gap, 0.1..=60.0)?;
        Ok(Actuated {
            min_greens,
            max_greens,
            recalls: vec![Recall::None; phases.sets().len()],
            unprotected: vec![MovementSet::EMPTY; phases.sets().len()],
            always_green: MovementSet::EMPTY,
            detectors: Detectors::new(model, |_, lane| gap * lane.speed_limit),
            calls: MovementSet::EMPTY,
            opposed_since: None,
            requests: None,
            lights,
        })
    }

    /// The first phase after `phase` that has a call.
    fn next_called(&self, phase: usize) -> Option<usize> {
        let sets = self.lights.phases().sets();
        let calls = self.requests.as_ref().map_or(self.calls, |it| self.calls.union(it.movements));
        let is_called = |&next: &usize| {
            let newly_protected = self.unprotected[phase].without(self.unprotected[next]);
            let gaining = sets[next].without(sets[phase].without(newly_protected));
            self.recalls[next] != Recall::None
                || !gaining.intersection(calls).is_empty()
                || self.lights.is_called_by_people(next)
        };
        (1..sets.len()).map(|step| (phase + step) % sets.len()).find(is_called)
    }

    fn is_extended(&self, phase: usize) -> bool {
        let own = self.lights.phases().sets()[phase].without(self.always_green);
        self.recalls[phase] == Recall::Max || !own.intersection(self.calls).is_empty()
    }

    /// When the green of `phase` ends if the calls stay as they are, given its maximum.
    fn green_end(&self, phase: usize, latest: f64) -> f64 {
        let mut end = if self.is_extended(phase) { latest } else { f64::NEG_INFINITY };
        if let Some(requests) = &self.requests {
            let green = self.lights.phases().sets()[phase];
            let sets = [green.without(self.always_green), requests.movements.without(green)];
            end = requests.green_end(sets, [end, latest]);
        }
        end.max(self.lights.since() + self.min_greens[phase]).max(self.lights.walks_end())
    }

    /// Says whether the event has changed the requests for priority.
    #[inline]
    pub(crate) fn note_requests(
        &mut self,
        event: Event<'_>,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) -> bool {
        self.requests.as_mut().is_some_and(|requests| requests.on_event(event, view, decisions))
    }

    /// Ends the green if it is time to, or sets the timer for when it may be.
    fn review(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        while self.lights.is_green() {
            let phase = self.lights.phase();
            let next = self.next_called(phase);
            self.lights.recycle_walks(next.is_none(), view, decisions);
            let Some(next) = next else {
                self.opposed_since = None;
                return;
            };
            let latest = *self.opposed_since.get_or_insert(view.now()) + self.max_greens[phase];
            let end = self.green_end(phase, latest);
            if view.now() < end {
                return decisions.wake(Timer::Signal, end);
            }
            self.opposed_since = None;
            decisions.wake(Timer::Signal, f64::INFINITY);
            self.lights.change_to(next, view, decisions);
        }
    }
}

/// For a policy that runs the signal, and decides for itself who calls.
impl Actuated {
    /// A phase's minimum and maximum.
    pub(crate) fn greens(&self, phase: usize) -> (f64, f64) {
        (self.min_greens[phase], self.max_greens[phase])
    }

    pub(crate) fn detector_start(&self, lane: usize) -> f64 {
        self.detectors.starts[lane]
    }

    pub(crate) fn respond(
        &mut self,
        event: Event<'_>,
        calls: MovementSet,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) {
        if let Event::Start = event {
            self.detectors.on_event(event, decisions);
        }
        self.calls = calls;
        self.lights.on_event(event, view, decisions);
        self.review(view, decisions);
    }

    /// Lets a green that is [held](Sequencer::hold_greens) begin, if its time has come.
    pub(crate) fn release_green(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        if self.lights.release(view, decisions) {
            self.review(view, decisions);
        }
    }
}

impl Policy for Actuated {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        let began = self.lights.on_event(event, view, decisions);
        let detected = self.detectors.on_event(event, decisions);
        let requested = self.note_requests(event, view, decisions);
        if began || detected || requested || matches!(event, Event::Timer(_) | Event::Button(_)) {
            let green = self.lights.phases().sets()[self.lights.phase()];
            self.calls = self.detectors.occupied().without(self.detectors.stuck(green, view));
            self.review(view, decisions);
        }
    }

    fn constants(&self) -> Vec<String> {
        let phases = self.lights.describe(|phase| {
            let (least, most) = (self.min_greens[phase], self.max_greens[phase]);
            format!("; green {least:.1} to {most:.1} s{}", self.recalls[phase].clause())
        });
        self.requests.iter().map(|requests| requests.describe()).chain(phases).collect()
    }

    fn needs_zones(&self) -> bool {
        false
    }

    fn serves_pedestrians(&self) -> bool {
        !self.lights.heads.waits()
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }
}
