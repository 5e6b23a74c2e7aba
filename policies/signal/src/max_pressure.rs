//! The max-pressure signal.

use junctura_engine::{Decisions, Event, OptionError, Policy, Timer, View};

use crate::lights::Lights;
use crate::{Clearance, Phases};

/// After every interval of green, gives green to the phase with the most vehicles to serve.
///
/// Exits are never blocked, so a lane's pressure is just its queue: the vehicles within `range` of
/// the line, and those waiting outside. A lane counts for the phases that would let its first
/// vehicle go. A tie keeps the current phase.
pub struct MaxPressure {
    lights: Lights,
    interval: f64,
    range: f64,
    /// Whether the road was empty at the last look, so that no timer is set.
    idle: bool,
    /// For each lane with a queue: its first vehicle's movement, and its length.
    queues: Vec<(usize, usize)>,
}

impl MaxPressure {
    /// `range` may be infinite, to count whole lanes.
    ///
    /// # Errors
    /// If the interval or the range is out of bounds.
    pub fn new(
        phases: Phases,
        clearance: Clearance,
        interval: f64,
        range: f64,
    ) -> Result<Self, OptionError> {
        Ok(MaxPressure {
            lights: Lights::new(phases, clearance),
            interval: OptionError::check_range("interval", interval, crate::GREENS)?,
            range: OptionError::check_range("range", range, 1.0..=f64::INFINITY)?,
            idle: false,
            queues: Vec::new(),
        })
    }

    fn busiest_phase(&mut self, view: &View<'_>) -> usize {
        self.queues.clear();
        for lane in 0..view.layout().lanes().len() {
            let mut queue = view.lane(lane).skip_while(|vehicle| vehicle.inside);
            // A vehicle at rest counts even out of range, or it might wait for ever.
            if let Some(first) =
                queue.next().filter(|first| first.position >= -self.range || first.speed == 0.0)
            {
                let behind = queue.take_while(|vehicle| vehicle.position >= -self.range).count();
                self.queues.push((first.movement, 1 + behind + view.waiting(lane)));
            }
        }
        let sets = self.lights.phases.sets();
        let pressure = |&phase: &usize| -> usize {
            self.queues
                .iter()
                .filter(|(movement, _)| sets[phase].contains(*movement))
                .map(|(_, length)| length)
                .sum()
        };
        // The last of equals wins, so go backwards round the cycle to the current phase.
        (0..sets.len())
            .rev()
            .map(|step| (self.lights.phase + step) % sets.len())
            .max_by_key(pressure)
            .unwrap_or(0)
    }
}

impl Policy for MaxPressure {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        if self.idle && matches!(event, Event::Entered(_)) {
            // Decisions resume on their old beat, so that an arrival out of range does not time them.
            let beats = ((view.now() - self.lights.since) / self.interval).ceil();
            decisions.wake(Timer::Signal, self.lights.since + beats * self.interval);
            self.idle = false;
        }
        let is_due = self.lights.is_green() && matches!(event, Event::Timer(Timer::Signal));
        let mut green_goes_on = !is_due && self.lights.on_event(event, view, decisions);
        if is_due {
            self.idle = view.vehicles().next().is_none();
            let next = self.busiest_phase(view);
            green_goes_on = if next == self.lights.phase {
                !self.idle
            } else {
                self.lights.change_to(next, view, decisions)
            };
        }
        if green_goes_on {
            decisions.wake(Timer::Signal, view.now() + self.interval);
        }
    }

    fn constants(&self) -> Vec<String> {
        self.lights.phases.describe(|_| String::new())
    }
}
