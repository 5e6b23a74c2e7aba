//! The timing logic: from the clock and the detectors to the lights.

use junctura_engine::MovementSet;

use super::rings::Rings;
use super::schedule::Schedule;
use super::settings::USUAL_MAX_GREEN;
use super::{NemaPhase, NemaSettings};
use crate::detectors::Detectors;
use crate::shared::SharedCalls;
use crate::timing::next_in_step;
use crate::transit::Requests;
use crate::walks::{Crosswalks, Service};
use crate::{Aspects, ROUNDING, Recall};

/// The end of a ring's phase, once it is decided.
#[derive(Clone, Copy, Debug)]
struct Change {
    yellow_at: f64,
    red_at: f64,
    done_at: f64,
    next: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Ring {
    /// The phase that is green or clearing.
    phase: Option<usize>,
    since: f64,
    /// When a phase that must wait for this one first had a call.
    opposed_since: Option<f64>,
    change: Option<Change>,
}

/// What the controller reads.
#[derive(Clone, Copy)]
struct Inputs<'a> {
    now: f64,
    detectors: &'a Detectors,
    /// The calls on each phase, which stand in for the detectors if it runs several junctions.
    shared: Option<&'a SharedCalls>,
}

impl Inputs<'_> {
    /// Whether any of these movements of `phase` has a vehicle on a detector.
    fn is_occupied(self, phase: usize, movements: MovementSet) -> bool {
        match self.shared {
            None => !movements.intersection(self.detectors.occupied()).is_empty(),
            Some(shared) => shared.is_called(phase),
        }
    }

    fn empty_since(self, phase: usize, movements: MovementSet) -> f64 {
        match self.shared {
            None => self.detectors.empty_since(movements),
            Some(shared) => shared.empty_since(phase),
        }
    }
}

/// What the people at a phase's crosswalks ask of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Walks {
    pub crosswalks: Crosswalks,
    pub is_called: bool,
    /// Its green lasts at least until then.
    pub clear_at: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Controller {
    pub phases: Vec<NemaPhase>,
    pub rings: Rings,
    pub schedules: Vec<Schedule>,
    pub free: MovementSet,
    pub aspects: Aspects,
    /// The movements whose green is of no use, since the first vehicle in their lane has red.
    pub stuck: MovementSet,
    /// By phase; empty if no crosswalk has a signal.
    pub walks: Vec<Walks>,
    pub requests: Option<Box<Requests>>,
    floating_force_offs: bool,
    states: Vec<Ring>,
    /// The group that is being served, or that the rings are crossing to.
    group: usize,
    schedule: usize,
    /// When the rings are due to start in the cycle that is being served. A controller that has
    /// skipped phases is early, so this may lie ahead.
    cycle_start: f64,
}

impl Controller {
    pub fn new(
        mut settings: NemaSettings,
        rings: Rings,
        schedules: Vec<Schedule>,
        detectors: &Detectors,
    ) -> Self {
        for phase in &mut settings.phases {
            phase.protected = phase.protected.without(phase.permitted);
        }
        // A coordinated controller has been running before the run, so that it starts in step.
        let start = schedules.first().map_or(0.0, |first| first.origin - 2.0 * first.cycle);
        let mut controller = Controller {
            phases: settings.phases,
            free: settings.free,
            aspects: Aspects::default(),
            stuck: MovementSet::EMPTY,
            walks: Vec::new(),
            requests: None,
            floating_force_offs: settings.floating_force_offs,
            states: vec![Ring::default(); rings.groups[0].len()],
            group: rings.groups.iter().position(|group| !group.concat().is_empty()).unwrap_or(0),
            schedule: 0,
            cycle_start: start,
            rings,
            schedules,
        };
        for ring in 0..controller.states.len() {
            let last = controller.rings.groups[controller.group][ring].last().copied();
            let phase =
                controller.entry(ring, Inputs { now: start, detectors, shared: None }).or(last);
            controller.states[ring] = Ring { phase, since: start, ..Ring::default() };
        }
        let mut now = start;
        while now < 0.0 {
            now = controller.review(now, detectors, None);
        }
        controller
    }

    /// The phase of the first ring that has one.
    pub fn leading_phase(&self) -> usize {
        self.states.iter().find_map(|state| state.phase).unwrap_or(0)
    }

    pub fn max_green(&self, phase: usize) -> f64 {
        let NemaPhase { min_green, max_green, .. } = self.phases[phase];
        match max_green {
            _ if self.rings.coordinated.contains(&phase) => f64::INFINITY,
            Some(max_green) => max_green,
            None if self.schedules.is_empty() => USUAL_MAX_GREEN.max(min_green),
            None => f64::INFINITY,
        }
    }

    /// Does all that is due, and says when to look again if the detectors stay as they are.
    pub fn review(&mut self, now: f64, detectors: &Detectors, shared: Option<&SharedCalls>) -> f64 {
        let inputs = Inputs { now, detectors, shared };
        loop {
            self.finish_changes(now);
            self.aspects = self.aspects_at(now);
            self.note_opposing_calls(inputs);
            let rings = 0..self.states.len();
            let moves = rings.filter_map(|ring| Some((ring, self.next_in_group(ring, inputs)?)));
            let soonest = moves.min_by(|(_, a), (_, b)| a.1.total_cmp(&b.1));
            let due = soonest.map_or_else(|| self.barrier_time(inputs), |(_, (_, time))| time);
            match soonest {
                _ if due > now => return due.min(self.next_light_change(now)),
                Some((ring, (next, _))) => {
                    let clearance = self.clearance(ring);
                    self.begin_change(ring, Some(next), now, clearance);
                }
                None => self.cross_barrier(inputs),
            }
        }
    }

    fn finish_changes(&mut self, now: f64) {
        for state in &mut self.states {
            if let Some(change) = state.change.filter(|change| change.done_at <= now) {
                *state = Ring { phase: change.next, since: now, ..Ring::default() };
            }
        }
    }

    fn next_light_change(&self, now: f64) -> f64 {
        let changes = self.states.iter().filter_map(|state| state.change);
        let times = changes.flat_map(|change| [change.yellow_at, change.red_at, change.done_at]);
        times.filter(|&time| time > now).fold(f64::INFINITY, f64::min)
    }

    fn aspects_at(&self, now: f64) -> Aspects {
        let mut lit = Aspects { permitted: self.free, ..Aspects::default() };
        let mut coming = Aspects::default();
        for state in &self.states {
            if let Some(next) = state.change.and_then(|change| change.next) {
                coming.protected = coming.protected.union(self.phases[next].protected);
                coming.permitted = coming.permitted.union(self.phases[next].permitted);
            }
            let Some(phase) = state.phase.map(|phase| &self.phases[phase]) else { continue };
            match state.change {
                Some(change) if change.red_at <= now => {}
                Some(change) if change.yellow_at <= now => {
                    lit.yellow = lit.yellow.union(phase.movements());
                }
                _ => {
                    lit.protected = lit.protected.union(phase.protected);
                    lit.permitted = lit.permitted.union(phase.permitted);
                }
            }
        }
        // An overlap keeps the green that it has until its next phase comes on. But one that is to
        // give way there must first be cleared, or it would still have right of way as foes start.
        let protected = self.aspects.protected.intersection(coming.protected).without(lit.green());
        let permitted = self.aspects.permitted.intersection(coming.green()).without(lit.green());
        lit.protected = lit.protected.union(protected);
        lit.permitted = lit.permitted.union(permitted);
        lit.permitted = lit.permitted.without(lit.protected);
        lit.yellow = lit.yellow.without(lit.green());
        lit
    }

    fn is_on(&self, phase: usize) -> bool {
        self.states.iter().any(|state| state.phase == Some(phase))
    }

    /// Whether `phase` is on recall, or would give some waiting vehicle more than it has.
    fn is_called(&self, phase: usize, inputs: Inputs<'_>) -> bool {
        let NemaPhase { protected, permitted, recall, .. } = self.phases[phase];
        let gaining = protected
            .without(self.aspects.protected)
            .union(permitted.without(self.aspects.green()));
        recall != Recall::None
            || self.rings.coordinated.contains(&phase)
            || inputs.is_occupied(phase, gaining)
            || self.walks.get(phase).is_some_and(|walks| walks.is_called)
            || self
                .requests
                .as_ref()
                .is_some_and(|it| !it.movements.intersection(gaining).is_empty())
    }

    fn is_waiting(&self, phase: usize, inputs: Inputs<'_>) -> bool {
        !self.is_on(phase) && self.is_called(phase, inputs)
    }

    /// The phases that `ring` has yet to pass in this group.
    fn ahead(&self, ring: usize) -> &[usize] {
        let phases = &self.rings.groups[self.group][ring];
        let place = phases.iter().position(|&phase| Some(phase) == self.states[ring].phase);
        &phases[place.map_or(0, |place| place + 1)..]
    }

    fn note_opposing_calls(&mut self, inputs: Inputs<'_>) {
        for ring in 0..self.states.len() {
            let others = (0..self.states.len()).filter(|&other| other != ring);
            let can_run_beside =
                |phase: usize| others.clone().any(|other| self.ahead(other).contains(&phase));
            let is_opposed = (0..self.phases.len())
                .any(|phase| self.is_waiting(phase, inputs) && !can_run_beside(phase));
            let since = &mut self.states[ring].opposed_since;
            *since = is_opposed.then(|| since.unwrap_or(inputs.now));
        }
    }

    fn force_off(&self, phase: usize) -> f64 {
        let schedule = self.schedules.get(self.schedule);
        schedule.map_or(f64::INFINITY, |schedule| self.cycle_start + schedule.force_offs[phase])
    }

    /// When the green of `ring` may end, if the detectors stay as they are.
    fn green_end(&self, ring: usize, inputs: Inputs<'_>) -> f64 {
        let Ring { phase, since, opposed_since, .. } = self.states[ring];
        let Some(phase) = phase else { return f64::NEG_INFINITY };
        let settings = &self.phases[phase];
        let (mut latest, mut gap_out) = (self.force_off(phase), f64::INFINITY);
        let is_coordinated = self.rings.coordinated.contains(&phase);
        if !is_coordinated {
            if let Some(schedule) = self.schedules.get(self.schedule)
                && self.floating_force_offs
            {
                latest = latest.min(since + schedule.force_offs[phase] - schedule.starts[phase]);
            }
            if settings.recall == Recall::Max {
                latest = latest.min(since + self.max_green(phase));
            } else {
                let own = settings.movements().without(self.free).without(self.stuck);
                gap_out = inputs.empty_since(phase, own) + settings.passage;
                latest = latest.min(opposed_since.unwrap_or(f64::INFINITY) + self.max_green(phase));
            }
        }
        let mut end = latest.min(gap_out);
        if let Some(requests) = &self.requests {
            // To cut the coordinated phases short would lose the green wave.
            let waiting = requests.movements.without(self.aspects.green());
            let waiting = if is_coordinated { MovementSet::EMPTY } else { waiting };
            end = requests
                .green_end([settings.movements().without(self.free), waiting], [end, latest]);
        }
        let clear_at = self.walks.get(phase).map_or(since, |walks| walks.clear_at);
        end.max(since + settings.min_green).max(clear_at)
    }

    /// The green that a crosswalk has now, if it has one.
    pub fn service(&self, crosswalk: usize) -> Option<Service> {
        self.states.iter().filter(|state| state.change.is_none()).find_map(|state| {
            let phase =
                state.phase.filter(|&it| self.walks[it].crosswalks >> crosswalk & 1 == 1)?;
            let is_coordinated = self.rings.coordinated.contains(&phase);
            Some(Service {
                since: state.since,
                ends: is_coordinated.then(|| self.force_off(phase)),
                buffer: self.phases[phase].clearance(),
                recycles: is_coordinated || state.opposed_since.is_none(),
            })
        })
    }

    fn clearance(&self, ring: usize) -> f64 {
        self.states[ring].phase.map_or(0.0, |phase| self.phases[phase].clearance())
    }

    fn longest_clearance(&self) -> f64 {
        (0..self.states.len()).map(|ring| self.clearance(ring)).fold(0.0, f64::max)
    }

    /// The next phase that `ring` will serve before the barrier, and when it will make way for it.
    fn next_in_group(&self, ring: usize, inputs: Inputs<'_>) -> Option<(usize, f64)> {
        if self.states[ring].change.is_some() {
            return None;
        }
        let end = self.green_end(ring, inputs);
        let start = end.max(inputs.now) + self.clearance(ring);
        let has_time = |phase: usize| {
            self.phases[phase].recall != Recall::None
                || self.rings.coordinated.contains(&phase)
                || start + self.phases[phase].min_green <= self.force_off(phase) + ROUNDING
        };
        let mut ahead = self.ahead(ring).iter().copied();
        Some((ahead.find(|&phase| self.is_called(phase, inputs) && has_time(phase))?, end))
    }

    /// When the ring with the longest clearance is to turn yellow, so that all end together.
    fn barrier_time(&self, inputs: Inputs<'_>) -> f64 {
        let is_changing = self.states.iter().any(|state| state.change.is_some());
        if is_changing || (self.schedules.is_empty() && self.next_group(inputs).is_none()) {
            return f64::INFINITY;
        }
        let longest = self.longest_clearance();
        (0..self.states.len())
            .map(|ring| self.green_end(ring, inputs) - (longest - self.clearance(ring)))
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// The first group with a call, going round to this one again.
    fn next_group(&self, inputs: Inputs<'_>) -> Option<usize> {
        let groups = &self.rings.groups;
        let mut order = (1..=groups.len()).map(|step| (self.group + step) % groups.len());
        order.find(|&group| groups[group].iter().flatten().any(|&p| self.is_waiting(p, inputs)))
    }

    fn cross_barrier(&mut self, inputs: Inputs<'_>) {
        let next = self.next_group(inputs);
        if next.is_none_or(|next| next <= self.group) {
            self.begin_cycle();
        }
        let Some(next) = next else { return };
        self.group = next;
        let longest = self.longest_clearance();
        for ring in 0..self.states.len() {
            self.begin_change(ring, self.entry(ring, inputs), inputs.now, longest);
        }
    }

    fn begin_cycle(&mut self) {
        let Some(schedule) = self.schedules.get(self.schedule) else { return };
        let start = self.cycle_start + schedule.cycle;
        let due = self.schedules.partition_point(|schedule| schedule.from <= start + ROUNDING);
        self.schedule = due.saturating_sub(1);
        let Schedule { origin, cycle, .. } = self.schedules[self.schedule];
        self.cycle_start = next_in_step(origin, cycle, start);
    }

    /// The phase with which `ring` enters the group.
    fn entry(&self, ring: usize, inputs: Inputs<'_>) -> Option<usize> {
        let mut phases = self.rings.groups[self.group][ring].iter().copied();
        let is_in_use = |phase: usize| {
            self.is_on(phase) && inputs.is_occupied(phase, self.phases[phase].movements())
        };
        let called =
            phases.clone().find(|&phase| self.is_called(phase, inputs) || is_in_use(phase));
        called.or_else(|| phases.rfind(|&phase| self.phases[phase].dual_entry))
    }

    /// Has `ring` clear its phase, so as to finish `duration` from now.
    fn begin_change(&mut self, ring: usize, next: Option<usize>, now: f64, duration: f64) {
        let yellow_at = now + (duration - self.clearance(ring));
        let all_red = self.states[ring].phase.map_or(0.0, |phase| self.phases[phase].all_red);
        let done_at = now + duration;
        let red_at = (done_at - all_red).max(yellow_at);
        self.states[ring].change = Some(Change { yellow_at, red_at, done_at, next });
    }
}
