//! Driving a run from outside: up to a time, with decisions of one's own, and in copies.

use super::{Agenda, Audit, Clock, EventQueue, Outcome, Road, Scratch, Simulation};
use crate::policy::relay;
use crate::{Decisions, Demand, Event, Policy, Sink, View};

impl Simulation {
    /// Runs to the point at which a [`Timer::Other`](crate::Timer::Other) set for `time` would
    /// fire, and moves the clock there. Pausing changes no result. A past time, or NaN, means now.
    ///
    /// It is `false` if the run ended first.
    pub fn run_until(&mut self, time: f64, sink: &mut dyn Sink) -> bool {
        if !self.clock.has_started {
            self.start(sink);
        }
        let time = time.max(self.road.now);
        while !self.is_quiet_until(time) {
            if self.step(sink).is_none() {
                return false;
            }
        }
        self.road.now = time;
        true
    }

    /// Makes decisions for a junction now, as its policy could, and under the same audit. `decide`
    /// is also lent that policy; see [`Policy::as_any`].
    ///
    /// # Panics
    /// If there is no such junction.
    pub fn decide<T>(
        &mut self,
        junction: usize,
        sink: &mut dyn Sink,
        decide: impl FnOnce(&mut dyn Policy, &View<'_>, &mut Decisions) -> T,
    ) -> T {
        if !self.clock.has_started {
            self.start(sink);
        }
        let view = View::new(&self.road, junction);
        let answer = decide(&mut *self.policies[junction], &view, &mut self.scratch.decisions);
        if !self.scratch.decisions.list.is_empty() {
            if self.road.map.junctions[junction].is_relayed {
                self.tell_policy(junction, Event::Timer(relay::REVIEW), sink);
            } else {
                self.apply_decisions(junction, sink);
            }
            self.settle(sink);
            self.hand_on_violations(sink);
        }
        answer
    }

    /// A copy that runs on separately. Left alone, it does exactly what this run will do, with
    /// the same arrivals: a controller that looks ahead in it knows the future.
    ///
    /// `None` if the demand or a policy has no [`Policy::fork`].
    pub fn fork(&self) -> Option<Simulation> {
        let policies = self.policies.iter().map(|policy| policy.fork()).collect::<Option<_>>()?;
        let Simulation { road, audit, queue, agenda, clock, totals, .. } = self;
        let state = State(
            road.clone(),
            audit.clone(),
            queue.clone(),
            agenda.clone(),
            clock.clone(),
            totals.clone(),
        );
        Some(state.joined(policies, self.demand.fork()?))
    }

    /// Replaces the arrivals that are still to come. Their numbers must be new to the run.
    #[must_use]
    pub fn with_demand(mut self, demand: Box<dyn Demand>) -> Self {
        self.demand = demand;
        if self.clock.has_started {
            self.queue_pedestrian();
            self.queue_demand();
        }
        self
    }

    /// Makes it [`Send`] until it is resumed. Nothing is copied, so this can be done at every step.
    ///
    /// `None` if the demand or a policy has no [`Policy::into_send`].
    pub fn park(self) -> Option<Parked> {
        let Simulation { road, policies, demand, audit, queue, agenda, clock, totals, scratch } =
            self;
        let state = State(road, audit, queue, agenda, clock, totals);
        let policies = policies.into_iter().map(Policy::into_send).collect::<Option<_>>()?;
        Some(Parked { state, policies, demand: demand.into_send()?, scratch })
    }
}

/// A run that can move to another thread.
pub struct Parked {
    state: State,
    policies: Vec<Box<dyn Policy + Send>>,
    demand: Box<dyn Demand + Send>,
    scratch: Scratch,
}

impl Parked {
    /// The run, as it was.
    pub fn resume(self) -> Simulation {
        let policies = self.policies.into_iter().map(|policy| policy as Box<dyn Policy>);
        Simulation { scratch: self.scratch, ..self.state.joined(policies.collect(), self.demand) }
    }

    /// As for [`Simulation::fork`].
    pub fn fork(&self) -> Option<Simulation> {
        let policies = self.policies.iter().map(|policy| policy.fork()).collect::<Option<_>>()?;
        Some(self.state.clone().joined(policies, self.demand.fork()?))
    }
}

/// All of a run but its policies and its demand.
#[derive(Clone)]
struct State(Road, Audit, EventQueue, Agenda, Clock, Outcome);

impl State {
    fn joined(self, policies: Vec<Box<dyn Policy>>, demand: Box<dyn Demand>) -> Simulation {
        let (State(road, audit, queue, agenda, clock, totals), scratch) =
            (self, Scratch::default());
        Simulation { road, policies, demand, audit, queue, agenda, clock, totals, scratch }
    }
}
