//! `program`: a stage that gives a green is a phase, and those up to the next are its clearance.

use junctura_engine::{Layout, MovementSet};
use junctura_scenarios::Seconds;
use serde::Deserialize;
use toml::{Table, Value};

use super::{
    Head, Mode, Names, Phase, Timing, USUAL_GAP, USUAL_LEAST, named, or, tables, time, typed,
};

#[derive(Deserialize)]
struct Options {
    #[serde(default)]
    stage: Vec<Stage>,
    offset: Option<Seconds>,
    gap: Option<Seconds>,
}

#[derive(Deserialize)]
struct Stage {
    duration: Seconds,
    min_duration: Option<Seconds>,
    max_duration: Option<Seconds>,
    min_green: Option<Seconds>,
    green: Names,
    permitted: Names,
    after_stop: Names,
    yellow: Names,
    next: Option<usize>,
}

impl Stage {
    fn is_actuated(&self) -> bool {
        self.min_duration.or(self.max_duration).is_some()
    }
}

/// What a stage shows at one junction.
#[derive(Clone, Copy, PartialEq)]
struct Shown {
    protected: MovementSet,
    /// Those with any green, unless they have it in every stage.
    going: MovementSet,
    yellow: MovementSet,
}

fn shown(stages: &[Stage], layout: &Layout) -> Vec<Shown> {
    let of_stage = |stage: &Stage| {
        let [green, permitted, after_stop, yellow] =
            [&stage.green, &stage.permitted, &stage.after_stop, &stage.yellow]
                .map(|names| named(layout, names));
        let going = green.union(permitted).without(after_stop).without(yellow);
        Shown { protected: going.without(permitted), going, yellow }
    };
    let all: Vec<Shown> = stages.iter().map(of_stage).collect();
    let always =
        all.iter().map(|it| it.going).reduce(MovementSet::intersection).unwrap_or_default();
    all.into_iter().map(|it| Shown { going: it.going.without(always), ..it }).collect()
}

/// A program at all the junctions of its controller.
struct Program {
    stages: Vec<Stage>,
    /// By junction, and then by stage.
    lights: Vec<Vec<Shown>>,
    is_actuated: bool,
}

impl Program {
    fn has_yellow(&self, stage: usize) -> bool {
        self.lights.iter().any(|own| !own[stage].yellow.is_empty())
    }

    /// After a yellow, a stage that gives nobody anything new is an all-red, whoever stays green.
    fn is_phase(&self, stage: usize) -> bool {
        let before = (stage + self.stages.len() - 1) % self.stages.len();
        let gives_more = |own: &Vec<Shown>| {
            let (now, was) = (own[stage], own[before]);
            !now.going.without(was.going).union(now.protected.without(was.protected)).is_empty()
        };
        !self.has_yellow(stage)
            && self.lights.iter().any(|own| !own[stage].going.is_empty())
            && (!self.has_yellow(before) || self.lights.iter().any(gives_more))
            && self.stages[stage].is_actuated() == self.is_actuated
    }

    fn phase(&self, start: usize) -> Phase {
        let (count, stage) = (self.stages.len(), &self.stages[start]);
        let duration = stage.duration.0;
        let least = or(stage.min_green, USUAL_LEAST).min(duration);
        let mut phase = Phase {
            number: start as u32 + 1,
            movements: self.lights.iter().map(|own| own[start].going).collect(),
            green: or(stage.max_duration, duration),
            least: if self.is_actuated { or(stage.min_duration, duration) } else { least },
            entries: start..start + 1,
            ..Phase::default()
        };
        for later in (start + 1..).take_while(|later| !self.is_phase(later % count)) {
            let is_yellow = self.has_yellow(later % count);
            *if is_yellow { &mut phase.yellow } else { &mut phase.all_red } +=
                self.stages[later % count].duration.0;
            phase.entries.end = count.min(later + 1);
        }
        phase
    }

    /// Phases may change places only if each ends every green that it gives, and there is no light
    /// that the stages do not tell apart, such as another junction's or the pedestrians'.
    fn find_swaps(&self, timing: &mut Timing, layout: &Layout) {
        let [lights] = &self.lights[..] else { return };
        let phases = timing.phases.clone();
        let has_other_lights = self.stages.iter().any(|stage| stage.min_green.is_some())
            || phases
                .iter()
                .any(|a| phases.iter().filter(|b| b.movements == a.movements).count() > 1);
        let is_closed = |phase: usize| lights[phases[phase].entries.end - 1].going.is_empty();
        let before = |phase: usize| (phase + phases.len() - 1) % phases.len();
        if !has_other_lights && phases[0].entries.start == 0 {
            timing.find_swaps(layout, |[a, b]| [before(a), a, b].into_iter().all(is_closed));
        }
    }
}

pub(super) fn read(heads: &[Head<'_>]) -> Result<Timing, &'static str> {
    let mut all = heads.iter().map(|it| typed(it.0)).collect::<Result<Vec<Options>, _>>()?;
    let lights: Vec<_> = all.iter().zip(heads).map(|(it, head)| shown(&it.stage, head.1)).collect();
    let Options { stage: stages, offset, gap } = all.swap_remove(0);
    if lights.iter().any(|own| own.len() != stages.len()) {
        return Err("the junctions of its controller have different stages");
    } else if stages.iter().any(|stage| stage.next.is_some()) {
        return Err("its stages do not run in the order listed");
    }
    let program = Program { is_actuated: stages.iter().any(Stage::is_actuated), stages, lights };
    let starts = (0..program.stages.len()).filter(|&stage| program.is_phase(stage));
    let phases: Vec<Phase> = starts.map(|start| program.phase(start)).collect();
    if phases.is_empty() {
        return Err("it lists no stage whose green could change");
    } else if program.is_actuated {
        return Ok(Timing::in_one_ring(phases, Mode::Actuated(vec![or(gap, USUAL_GAP)])));
    }
    let mut timing = Timing::in_one_ring(phases, Mode::Clock(or(offset, 0.0)));
    program.find_swaps(&mut timing, heads[0].1);
    Ok(timing)
}

pub(super) fn write(options: &mut Table, timing: &Timing) {
    let old = tables(options, "stage");
    let mut stages = old[..timing.phases[0].entries.start].to_vec();
    for phase in timing.in_order() {
        let mut own = old[phase.entries.clone()].to_vec();
        let mut duration = phase.green;
        if let Mode::Actuated(_) = timing.mode {
            let was = typed::<Stage>(&own[0]).map_or(phase.least, |stage| stage.duration.0);
            duration = was.clamp(phase.least, phase.green);
            own[0].insert("min_duration".into(), time(phase.least));
            own[0].insert("max_duration".into(), time(phase.green));
        }
        own[0].insert("duration".into(), time(duration));
        stages.extend(own);
    }
    options.insert("stage".into(), Value::from(stages));
    if let Mode::Actuated(gaps) = &timing.mode {
        options.insert("gap".into(), time(gaps[0]));
    }
}
