//! The max-pressure signal.

use junctura_engine::{Decisions, Event, OptionError, Policy, Timer, Vehicle, View};

use crate::walks::members;
use crate::{Clearance, Phases, Sequencer};

/// Someone who has waited this long, in s, at a crosswalk is served next.
const LONGEST_WAIT: f64 = 60.0;

/// After every interval of green, gives green to the phase with the most pressure.
///
/// A lane's pressure is its queue (the vehicles within `range` of the line, and those waiting
/// outside) less the queue beyond the junction. It counts for the phases that would let its first
/// vehicle go. Only a phase with a queue is chosen, and a tie keeps the current one. People who wait
/// for a walk are a queue too.
#[derive(Clone)]
pub struct MaxPressure {
    lights: Sequencer,
    interval: f64,
    range: f64,
    max_red: Option<MaxRed>,
    /// Whether the road was empty at the last look, so that no timer is set.
    idle: bool,
    /// For each lane with a queue: its first vehicle's movement, and its pressure.
    queues: Vec<(usize, f64)>,
}

#[derive(Clone)]
struct MaxRed {
    /// A red that has lasted this long at a decision would be too long by the next.
    due_after: f64,
    /// For each movement, when its last green ended.
    red_since: Vec<f64>,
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
        MaxPressure::of(Sequencer::waiting(phases, clearance), interval, range)
    }

    /// The same with lights that keep to the clock. A lane with a queue is served before its red
    /// has lasted `max_red`, unless another is due as well.
    ///
    /// # Errors
    /// If a value is out of bounds, or `max_red` leaves no time for another phase.
    pub fn timed(
        lights: Sequencer,
        interval: f64,
        range: f64,
        max_red: Option<f64>,
    ) -> Result<Self, OptionError> {
        let phases = 0..lights.phases().sets().len();
        let clearance = phases.map(|phase| lights.clearance(phase)).fold(0.0, f64::max);
        let red_since = vec![0.0; lights.heads.all().iter().count()];
        let mut signal = MaxPressure::of(lights, interval, range)?;
        if let Some(max_red) = max_red {
            // To pass a lane over may cost it a change, another phase's green, and a change back.
            let detour = interval + 2.0 * clearance;
            OptionError::check_range("max_red", max_red, detour..=f64::INFINITY)?;
            signal.max_red = Some(MaxRed { due_after: max_red - detour, red_since });
        }
        Ok(signal)
    }

    fn of(lights: Sequencer, interval: f64, range: f64) -> Result<Self, OptionError> {
        Ok(MaxPressure {
            lights,
            max_red: None,
            interval: OptionError::check_range("interval", interval, crate::GREENS)?,
            range: OptionError::check_range("range", range, 1.0..=f64::INFINITY)?,
            idle: false,
            queues: Vec::new(),
        })
    }

    fn count_queues(&mut self, view: &View<'_>) {
        self.queues.clear();
        for lane in 0..view.layout().lanes().len() {
            let mut queue = view.lane(lane).skip_while(|vehicle| vehicle.inside);
            // A vehicle at rest counts even out of range, or it might wait for ever.
            let first = queue.next().filter(|it| it.position >= -self.range || it.speed == 0.0);
            // Green would not move a lane whose first vehicle has nowhere to go.
            let can_go = |it: &Vehicle| !it.must_change_lanes && view.has_room_beyond(it.handle);
            if let Some(first) = first.filter(can_go) {
                let behind = queue.take_while(|vehicle| vehicle.position >= -self.range).count();
                let length = (1 + behind + view.waiting(lane)) as f64;
                self.queues.push((first.movement, length - view.queue_beyond(first.movement)));
            }
        }
    }

    /// The movement at the head of a queue that has had red for longest, if it is due.
    fn overdue(&mut self, now: f64) -> Option<usize> {
        let MaxRed { due_after, red_since } = self.max_red.as_mut()?;
        let sets = self.lights.phases().sets();
        sets[self.lights.phase()].iter().for_each(|movement| red_since[movement] = now);
        let heads = self.queues.iter().map(|&(movement, _)| movement);
        heads
            .filter(|&movement| now - red_since[movement] > *due_after)
            .filter(|&movement| sets.iter().any(|set| set.contains(movement)))
            .min_by(|&a, &b| red_since[a].total_cmp(&red_since[b]))
    }

    /// The crosswalks where people wait, and that do not walk in the present phase.
    fn pressed(&self) -> impl Iterator<Item = usize> {
        let walks = self.lights.heads.walks.as_ref();
        walks
            .into_iter()
            .flat_map(|it| members(it.pressed() & !self.lights.walks[self.lights.phase()]))
    }

    /// The crosswalk where someone has waited longest, if that is too long.
    fn overdue_crosswalk(&self, view: &View<'_>) -> Option<usize> {
        let longest = self.max_red.as_ref().map_or(LONGEST_WAIT, |it| it.due_after);
        let waits = self.pressed().filter_map(|it| Some((it, view.people(it).waiting_since?)));
        let overdue = waits.filter(|&(_, since)| view.now() - since > longest);
        overdue.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(crosswalk, _)| crosswalk)
    }

    fn busiest_phase(&mut self, view: &View<'_>) -> usize {
        self.count_queues(view);
        let overdue = self.overdue(view.now());
        let crosswalk = overdue.is_none().then(|| self.overdue_crosswalk(view)).flatten();
        let (current, sets) = (self.lights.phase(), self.lights.phases().sets());
        let with_pressure = |phase: usize| {
            let served = self.queues.iter().filter(|(movement, _)| sets[phase].contains(*movement));
            let walking = self.pressed().filter(|&it| self.lights.walks_in(phase, it));
            let people = walking.map(|it| view.people(it).waiting as f64);
            Some((phase, served.map(|&(_, it)| it).chain(people).reduce(|a, b| a + b)?))
        };
        // The last of equals wins, so go backwards round the cycle to the current phase.
        (0..sets.len())
            .rev()
            .map(|step| (current + step) % sets.len())
            .filter(|&phase| overdue.is_none_or(|movement| sets[phase].contains(movement)))
            .filter(|&phase| crosswalk.is_none_or(|it| self.lights.walks_in(phase, it)))
            .filter_map(with_pressure)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(current, |(phase, _)| phase)
    }
}

impl Policy for MaxPressure {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        if self.idle && matches!(event, Event::Entered(_) | Event::Button(_)) {
            // Decisions resume on their old beat, so an arrival out of range does not time them.
            let beats = ((view.now() - self.lights.since()) / self.interval).ceil();
            decisions.wake(Timer::Signal, self.lights.since() + beats * self.interval);
            self.idle = false;
        }
        let is_due = self.lights.is_green() && matches!(event, Event::Timer(Timer::Signal));
        let mut green_goes_on = !is_due && self.lights.on_event(event, view, decisions);
        if is_due {
            self.idle = view.vehicles().next().is_none() && self.pressed().next().is_none();
            let next = self.busiest_phase(view);
            green_goes_on = if next == self.lights.phase() {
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
        self.lights.describe(|_| String::new())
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
