//! The signal that runs a list of stages.

use junctura_engine::{Decisions, Event, Model, MovementSet, OptionError, Policy, Timer, View};
use junctura_priority::Terms;

use crate::detectors::Detectors;
use crate::heads::Heads;
use crate::shared::SharedCalls;
use crate::timing::{check_starts, in_plan, next_in_step};
use crate::walks::{Crosswalks, WalkLights, walking_with};
use crate::{OFFSETS, Sequencer, Stage, Timetable, Timing, WalkTiming};

/// A stage with no green is for people if it lasts this long, in s. A shorter one is an all-red.
const LEAST_ALL_WALK: f64 = 7.0;

/// How a later plan takes over.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Handover {
    AtOnce,
    /// At the end of a cycle, holding its first stage until it is in step.
    Dwell,
}

/// Shows stages one after another, by the clock.
#[derive(Clone, Debug)]
pub struct Program {
    heads: Heads,
    plans: Vec<Timetable>,
    handover: Handover,
    /// Only a program with an actuated stage has any.
    detectors: Option<Detectors>,
    /// The calls on the stages of all its plans, if other junctions share its controller.
    shared: Option<Box<SharedCalls>>,
    /// The phases that the stages were made from, if they were.
    source: Option<(Sequencer, Vec<Vec<f64>>)>,
    plan: usize,
    stage: usize,
    since: f64,
    /// When it must look again.
    due: f64,
}

impl Program {
    /// Runs each of `plans` from its time on. An actuated stage goes on while a vehicle with green
    /// is within `gap` seconds of the line, at the limit. `terms` has an entry for each movement,
    /// or none.
    ///
    /// # Errors
    /// If a value is out of range, or the plans are out of order.
    pub fn new(
        model: &Model,
        plans: Vec<Timetable>,
        gap: f64,
        terms: &[Terms],
    ) -> Result<Self, OptionError> {
        Program::with_walks(model, plans, gap, terms, &[])
    }

    /// The same with an entry of `walks` for each crosswalk, or none.
    ///
    /// # Errors
    /// As for [`Program::new`].
    pub fn with_walks(
        model: &Model,
        mut plans: Vec<Timetable>,
        gap: f64,
        terms: &[Terms],
        walks: &[WalkTiming],
    ) -> Result<Self, OptionError> {
        let mut heads = Heads::new(&model.layout, terms)?;
        OptionError::check_range("gap", gap, 0.1..=60.0)?;
        for (index, plan) in plans.iter_mut().enumerate() {
            plan.check(&heads).map_err(in_plan(index))?;
            WalkLights::check(walks, plan.stages.len())?;
            add_usual_walks(plan, model, walks);
        }
        let served = Vec::from_iter(plans.iter().flat_map(|it| &it.stages).map(|stage| stage.walk));
        heads.walks = WalkLights::new(&model.layout, walks, &served);
        heads.walks.iter_mut().for_each(|walks| walks.pretime());
        let is_actuated = plans.iter().flat_map(|plan| &plan.stages).any(Stage::is_actuated);
        let detectors =
            is_actuated.then(|| Detectors::new(model, |_, lane| gap * lane.speed_limit));
        Ok(Program { detectors, ..Program::of(heads, plans, Handover::AtOnce)? })
    }

    /// Gives the phases of `lights` their greens in turn. A later timing takes over at the end of
    /// a cycle, and holds its first green until it is in step.
    ///
    /// # Errors
    /// If a value is out of range, a cycle disagrees with its greens, or timings are out of order.
    pub fn fixed_time(mut lights: Sequencer, timings: &[Timing]) -> Result<Self, OptionError> {
        lights.heads.walks.iter_mut().for_each(|walks| walks.pretime());
        let (mut plans, mut all_greens) = (Vec::new(), Vec::new());
        for (index, timing) in timings.iter().enumerate() {
            let greens = timing.greens(&lights).map_err(in_plan(index))?;
            check_walks_fit(&lights, &greens)?;
            plans.push(timing.timetable(&lights, &greens));
            all_greens.push(greens);
        }
        let program = Program::of(lights.heads.clone(), plans, Handover::Dwell)?;
        Ok(Program { source: Some((lights, all_greens)), ..program })
    }

    fn of(heads: Heads, plans: Vec<Timetable>, handover: Handover) -> Result<Self, OptionError> {
        check_starts(plans.iter().map(|plan| plan.from))?;
        for (index, plan) in plans.iter().enumerate() {
            OptionError::check_range("offset", plan.offset, OFFSETS).map_err(in_plan(index))?;
        }
        let (stage, since) = plans[0].stage_at(0.0);
        Ok(Program {
            heads,
            plans,
            handover,
            detectors: None,
            shared: None,
            source: None,
            plan: 0,
            stage,
            since,
            due: 0.0,
        })
    }

    /// When the stage will end, if the detectors stay as they are.
    fn end(&self, view: &View<'_>) -> f64 {
        let (now, stage) = (view.now(), &self.plans[self.plan].stages[self.stage]);
        if self.heads.hold(!stage.aspects.yellow.is_empty()) {
            f64::INFINITY
        } else if self.is_extended(stage, view) {
            now.max(self.since + stage.max_duration)
        } else {
            now.max(self.since + stage.min_duration)
        }
    }

    fn occupied(&self) -> MovementSet {
        self.detectors.as_ref().map_or(MovementSet::EMPTY, Detectors::occupied)
    }

    /// Whether a vehicle with green in the present `stage` is on a detector, and can reach the line.
    fn is_extended(&self, stage: &Stage, view: &View<'_>) -> bool {
        match (&self.shared, &self.detectors) {
            (_, None) => false,
            (None, Some(detectors)) => {
                let green = stage.aspects.green();
                let present = detectors.occupied().intersection(green);
                !present.is_empty() && !present.without(detectors.stuck(green, view)).is_empty()
            }
            (Some(shared), _) => {
                let earlier = self.plans[..self.plan].iter().map(|plan| plan.stages.len());
                shared.is_called(earlier.sum::<usize>() + self.stage)
            }
        }
    }

    /// Says whether the controller's calls have changed.
    fn share_calls(
        &mut self,
        event: Event<'_>,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) -> bool {
        if self.due <= view.now() {
            self.review(view, decisions);
        }
        let (occupied, now) = (self.occupied(), view.now());
        self.shared
            .as_mut()
            .is_some_and(|shared| shared.update(event, (occupied, 0), now, decisions))
    }

    fn plan_at(&self, time: f64) -> usize {
        self.plans.partition_point(|plan| plan.from <= time).saturating_sub(1)
    }

    fn begin_next_stage(&mut self, start: f64) {
        (self.stage, self.since) = (self.plans[self.plan].after(self.stage), start);
        let due = self.plan_at(start);
        if self.handover == Handover::Dwell && self.stage == 0 && due > self.plan {
            let plan = &self.plans[due];
            (self.plan, self.since) = (due, next_in_step(plan.offset, plan.cycle(), start));
        }
    }

    fn review(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        let (now, mut switch) = (view.now(), f64::INFINITY);
        if self.handover == Handover::AtOnce {
            let due = self.plan_at(now);
            if due > self.plan {
                (self.plan, (self.stage, self.since)) = (due, self.plans[due].stage_at(now));
            }
            switch = self.plans.get(due + 1).map_or(switch, |plan| plan.from);
        }
        while self.end(view) <= now {
            self.begin_next_stage(now);
            let green = self.plans[self.plan].stages[self.stage].aspects.green();
            self.heads.end_green(green, view, decisions);
        }
        let plan = &self.plans[self.plan];
        if let Some(walks) = &mut self.heads.walks {
            walks.serve(
                |crosswalk| plan.service(crosswalk, self.stage, self.since),
                view,
                decisions,
            );
        }
        let stage = &plan.stages[self.stage];
        self.heads.show(stage.phase.unwrap_or(self.stage), stage.aspects, view, decisions);
        self.due = self.end(view).min(switch);
        decisions.wake(Timer::Signal, self.due);
    }
}

/// Has each crosswalk that no stage of `plan` names walk in those that suit it.
fn add_usual_walks(plan: &mut Timetable, model: &Model, timings: &[WalkTiming]) {
    let count = model.layout.crosswalks().len() as u32;
    let all = Crosswalks::MAX.checked_shr(Crosswalks::BITS - count).unwrap_or(0);
    plan.exact_walks = plan.stages.iter().fold(0, |named, stage| named | stage.walk) & all;
    let is_green = |stage: &Stage| {
        stage.aspects.yellow.is_empty()
            && (!stage.aspects.green().is_empty() || stage.min_duration >= LEAST_ALL_WALK)
    };
    let greens = Vec::from_iter(plan.stages.iter().map(|it| is_green(it).then_some(it.aspects)));
    for (stage, usual) in plan.stages.iter_mut().zip(walking_with(&model.layout, &greens, timings))
    {
        stage.walk = (stage.walk & all) | (usual & !plan.exact_walks);
    }
}

fn check_walks_fit(lights: &Sequencer, greens: &[f64]) -> Result<(), OptionError> {
    let Some(walks) = &lights.heads.walks else { return Ok(()) };
    for (phase, (&green, &own)) in greens.iter().zip(&lights.walks).enumerate() {
        let cause = if !lights.phases().sets()[phase].is_empty() && walks.lead(own) >= green {
            format!("the `lead` takes all {green} s of phase {phase}'s green")
        } else if walks.given_time(own) > green {
            let time = walks.given_time(own);
            format!(
                "`walk` and `clearance` take {time} s, and phase {phase} has {green} s of green"
            )
        } else {
            continue;
        };
        return Err(OptionError::new("crosswalk", cause));
    }
    Ok(())
}

impl Policy for Program {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        let mut detected =
            self.detectors.as_mut().is_some_and(|all| all.on_event(event, decisions));
        if matches!(event, Event::Start) && self.detectors.is_some() && view.shares_controller() {
            let stages = self.plans.iter().flat_map(|plan| &plan.stages);
            self.shared = Some(Box::new(SharedCalls::new(stages.map(|it| it.aspects.green()))));
        }
        if self.shared.is_some() && (detected || matches!(event, Event::Calls(_))) {
            detected = self.share_calls(event, view, decisions);
        }
        self.heads.run_walks(event, view, decisions);
        let emptied = self.heads.on_event(event, decisions);
        if detected || emptied || matches!(event, Event::Start | Event::Timer(Timer::Signal)) {
            self.review(view, decisions);
        }
    }

    fn constants(&self) -> Vec<String> {
        let describe = |(index, plan): (usize, &Timetable)| match &self.source {
            Some((lights, greens)) => {
                let mut lines =
                    lights.describe(|phase| format!("; green {:.1} s", greens[index][phase]));
                lines.extend((!self.heads.waits()).then(|| plan.summary(plan.cycle())));
                lines
            }
            None => plan.describe(&self.heads),
        };
        self.plans.iter().enumerate().flat_map(describe).collect()
    }

    fn needs_zones(&self) -> bool {
        false
    }

    fn serves_pedestrians(&self) -> bool {
        !self.heads.waits()
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }
}
