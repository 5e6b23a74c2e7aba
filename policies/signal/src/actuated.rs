//! The actuated signal.

use junctura_engine::{Decisions, Event, Model, MovementSet, OptionError, Policy, Timer, View};

use crate::lights::Lights;
use crate::{Clearance, Phases};

/// Holds a green while vehicles keep coming, and skips phases that nobody is waiting for.
///
/// Each lane has a presence detector over the last `gap` seconds of travel at the speed limit. A
/// vehicle on it calls its phase, or extends its green. After the minimum, green ends when another
/// phase has a call and either its own detectors are empty or that call has waited for the maximum.
pub struct Actuated {
    lights: Lights,
    min_greens: Vec<f64>,
    max_greens: Vec<f64>,
    detectors: Vec<f64>,
    /// How many vehicles of each movement are on a detector, and the movements that have any.
    counts: Vec<u32>,
    calls: MovementSet,
    /// When, during this green, another phase first had a call.
    opposed_since: Option<f64>,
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
        // However short the gap, the detector must reach the place where the first vehicle waits.
        let longest = model.classes.iter().map(|class| class.length).fold(0.0, f64::max);
        let reach = |speed_limit: f64| (gap * speed_limit).max(model.coupling_ratio * longest);
        Ok(Actuated {
            lights: Lights::new(phases, clearance),
            min_greens,
            max_greens,
            detectors: model.layout.lanes().iter().map(|lane| -reach(lane.speed_limit)).collect(),
            counts: vec![0; model.layout.movements().len()],
            calls: MovementSet::EMPTY,
            opposed_since: None,
        })
    }

    fn count(&mut self, movement: usize, change: i32) {
        self.counts[movement] = self.counts[movement].saturating_add_signed(change);
        let this = [movement].into_iter().collect();
        self.calls = if self.counts[movement] > 0 {
            self.calls.union(this)
        } else {
            self.calls.without(this)
        };
    }

    /// Ends the green if it is time to, or sets the timer for when it may be.
    fn review(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        while self.lights.is_green() {
            let (phase, sets) = (self.lights.phase, self.lights.phases.sets());
            let waiting = self.calls.without(sets[phase]);
            let mut later = (1..sets.len()).map(|step| (phase + step) % sets.len());
            let Some(next) = later.find(|&next| !sets[next].intersection(waiting).is_empty())
            else {
                return;
            };
            let mut end = self.lights.since + self.min_greens[phase];
            let opposed_since = *self.opposed_since.get_or_insert(view.now());
            if waiting != self.calls {
                end = end.max(opposed_since + self.max_greens[phase]);
            }
            if view.now() < end {
                return decisions.wake(Timer::Signal, end);
            }
            self.opposed_since = None;
            decisions.wake(Timer::Signal, f64::INFINITY);
            self.lights.change_to(next, view, decisions);
        }
    }
}

impl Policy for Actuated {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        let began = self.lights.on_event(event, view, decisions);
        match event {
            Event::Start => self
                .detectors
                .iter()
                .enumerate()
                .for_each(|(lane, &at)| decisions.detect_at(lane, at)),
            Event::Detected(vehicle) => self.count(vehicle.movement, 1),
            Event::Approached(vehicle) => self.count(vehicle.movement, -1),
            Event::Timer(_) => {}
            _ if began => {}
            _ => return,
        }
        self.review(view, decisions);
    }

    fn constants(&self) -> Vec<String> {
        self.lights.phases.describe(|phase| {
            format!("; green {:.1} to {:.1} s", self.min_greens[phase], self.max_greens[phase])
        })
    }
}
