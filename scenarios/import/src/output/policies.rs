//! The options of signal policies.

use super::{hundredths, inline_table, list, long_list, quoted, quoted_list, tidy};
use crate::plan::{
    Controller, Light, Movements, Phase, Phasing, Plan, Program, Recall, RingPhase, Stage,
    Timetable, Walk,
};

/// The range of an actuated green for which the source has none, s.
const USUAL_RANGE: (f64, f64) = (5.0, 30.0);

/// Writes options, given the name of each movement.
pub(super) struct Options<'a>(pub &'a dyn Fn(usize) -> String);

impl Options<'_> {
    /// `key = [...]`, unless there are none.
    pub fn set(&self, key: &str, movements: &Movements) -> Option<String> {
        (!movements.is_empty()).then(|| format!("{key} = {}", self.names(movements)))
    }

    pub fn names(&self, movements: &Movements) -> String {
        quoted_list(movements.iter().map(|&movement| self.0(movement)))
    }

    pub fn plan(&self, plan: &Plan) -> Vec<String> {
        match plan {
            Plan::Program(program) => self.program(program),
            Plan::Rings(controller) => self.controller(controller),
        }
    }

    fn program(&self, program: &Program) -> Vec<String> {
        let offset = |timetable: &Timetable| {
            let offset = timetable.offset.map(tidy).filter(|&offset| offset != 0.0);
            offset.map(|offset| format!("offset = {offset}"))
        };
        let stages = |own: &Timetable| {
            long_list("stage", own.stages.iter().map(|stage| self.stage(stage, own.is_actuated)))
        };
        let (first, later) = (&program.timetables[0], &program.timetables[1..]);
        let mut lines = Vec::from_iter(offset(first));
        lines.extend(program.gap.map(|gap| format!("gap = {gap}")));
        lines.extend(stages(first));
        let plan = |timetable: &Timetable| {
            let mut keys = vec![format!("from = {}", tidy(timetable.from))];
            keys.extend(offset(timetable));
            keys.push(stages(timetable).join("\n"));
            inline_table(&keys)
        };
        if !later.is_empty() {
            lines.extend(long_list("plan", later.iter().map(plan)));
        }
        lines
    }

    pub fn stage(&self, stage: &Stage, is_actuated: bool) -> String {
        let mut keys = vec![format!("duration = {}", tidy(stage.duration))];
        if let Some((least, most)) = stage.range.filter(|_| is_actuated) {
            keys.push(format!("min_duration = {}, max_duration = {}", tidy(least), tidy(most)));
        }
        let least = stage.least.filter(|&least| !is_actuated && least > USUAL_RANGE.0);
        keys.extend(least.map(|least| format!("min_green = {}", tidy(least))));
        let lights = [
            ("green", Light::Green),
            ("permitted", Light::Permitted),
            ("after_stop", Light::AfterStop),
            ("yellow", Light::Yellow),
        ];
        keys.extend(lights.iter().filter_map(|&(key, light)| self.set(key, &stage.showing(light))));
        keys.extend(
            (!stage.walk.is_empty()).then(|| format!("walk = {}", quoted_list(&stage.walk))),
        );
        keys.extend(stage.next.map(|next| format!("next = {next}")));
        inline_table(&keys)
    }

    fn controller(&self, controller: &Controller) -> Vec<String> {
        let numbers = |phases: Vec<&RingPhase>| list(phases.iter().map(|phase| phase.number));
        let rings = controller.rings().into_iter().map(|ring| list(ring.into_iter().map(numbers)));
        let mut lines = vec![format!("rings = {}", list(rings))];
        if let Some(cycle) = controller.cycle {
            lines.push(format!("cycle = {}", tidy(cycle)));
            lines.push(format!("offset = {}", tidy(controller.offset)));
            lines.push("reference = \"cycle\"".to_owned());
            lines.push(format!("coordinated = {}", list(&controller.coordinated)));
            lines.extend(
                controller.has_floating_force_offs.then(|| "force_off = \"floating\"".to_owned()),
            );
        }
        lines.extend(self.set("free", &controller.free));
        lines.extend(self.set("turn_on_red", &controller.turn_on_red));
        let phase = |phase| self.ring_phase(phase, controller.cycle.is_some());
        lines.extend(long_list("phase", controller.phases.iter().map(phase)));
        if !controller.walks.is_empty() {
            lines.extend(long_list("crosswalk", controller.walks.iter().map(walk)));
        }
        lines
    }

    fn ring_phase(&self, phase: &RingPhase, has_split: bool) -> String {
        let mut keys = vec![format!("number = {}", phase.number)];
        keys.extend(self.set("movements", &phase.protected));
        keys.extend(self.set("permitted", &phase.permitted));
        let measures = [
            ("split", has_split.then_some(phase.split)),
            ("min_split", phase.min_split.filter(|_| has_split)),
            ("min_green", Some(phase.min_green)),
            ("max_green", phase.max_green),
            ("passage", phase.passage),
            ("detector", phase.detector.map(hundredths)),
            ("yellow", Some(phase.yellow)),
            ("all_red", Some(phase.all_red)),
        ];
        let measure = |(key, value): (&str, Option<f64>)| Some(format!("{key} = {}", tidy(value?)));
        keys.extend(measures.into_iter().filter_map(measure));
        keys.extend(match phase.recall {
            Recall::None => None,
            Recall::Min => Some("recall = \"min\"".to_owned()),
            Recall::Max => Some("recall = \"max\"".to_owned()),
            Recall::Pedestrian(time) => {
                Some(format!("recall = \"pedestrian\", pedestrian = {}", tidy(time)))
            }
        });
        keys.extend(phase.dual_entry.then(|| "dual_entry = true".to_owned()));
        inline_table(&keys)
    }

    /// What `signal`, `actuated` and `max-pressure` share.
    pub fn phasing(&self, phasing: &Phasing) -> Vec<String> {
        let phases = phasing.phases.iter().map(|phase| self.names(&phase.movements));
        let mut lines = long_list("phases", phases);
        lines.extend(self.set("permitted", &phasing.permitted));
        lines.extend(self.set("turn_on_red", &phasing.turn_on_red));
        lines.extend(self.set("closed", &phasing.closed));
        lines.push(each(phasing, "yellow", |phase| phase.yellow));
        lines.push(each(phasing, "all_red", |phase| phase.all_red));
        lines
    }

    pub fn actuated(&self, phasing: &Phasing) -> Vec<String> {
        let mut lines = self.phasing(phasing);
        if phasing.phases.iter().any(|phase| phase.range.is_some()) {
            lines.push(each(phasing, "min_green", |phase| phase.range.unwrap_or(USUAL_RANGE).0));
            lines.push(each(phasing, "max_green", |phase| phase.range.unwrap_or(USUAL_RANGE).1));
        }
        lines.extend(phasing.gap.map(|gap| format!("gap = {gap}")));
        lines
    }
}

fn walk(walk: &Walk) -> String {
    let mut keys = vec![format!("name = {}, phases = [{}]", quoted(&walk.crosswalk), walk.phase)];
    let times = walk.times.map(|times| times.map(tidy));
    keys.extend(times.map(|[walk, clearance]| format!("walk = {walk}, clearance = {clearance}")));
    keys.extend(walk.has_recall.then(|| "recall = true".to_owned()));
    inline_table(&keys)
}

/// A time for each phase. Even equal ones are a list, which keeps the lights to the clock.
fn each(phasing: &Phasing, key: &str, time: fn(&Phase) -> f64) -> String {
    format!("{key} = {}", list(phasing.phases.iter().map(|phase| hundredths(time(phase)))))
}

/// The first lines of a policy's table.
pub(super) fn table(kind: &str, name: &str) -> Vec<String> {
    let mut lines = vec!["[[policy]]".to_owned(), format!("kind = \"{kind}\"")];
    lines.extend((name != kind).then(|| format!("name = \"{name}\"")));
    lines
}
