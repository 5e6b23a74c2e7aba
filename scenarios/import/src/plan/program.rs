//! A signal given light by light, as SUMO's and CityFlow's are.

use std::collections::{BTreeMap, BTreeSet};

use super::{Movements, Phase, Phasing};

/// The yellow of policies that time the phases of a program that has none, s.
const USUAL_YELLOW: f64 = 3.0;

/// Any light but red, from the one that allows most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Light {
    Green,
    Permitted,
    Yellow,
    AfterStop,
}

/// Times are in seconds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stage {
    pub duration: f64,
    /// Its shortest and longest duration, were it actuated.
    pub range: Option<(f64, f64)>,
    pub next: Option<usize>,
    /// The shortest that it may be made.
    pub least: Option<f64>,
    /// As SUMO writes its lights.
    pub state: String,
    /// The crosswalks that show walk.
    pub walk: BTreeSet<String>,
    lights: BTreeMap<usize, Light>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Timetable {
    /// When it takes over.
    pub from: f64,
    /// A time at which its first stage begins, or `None` for the start of the run.
    pub offset: Option<f64>,
    pub is_actuated: bool,
    /// At least one.
    pub stages: Vec<Stage>,
}

#[derive(Clone, Debug)]
pub(crate) struct Program {
    /// At least one, in order of time.
    pub timetables: Vec<Timetable>,
    pub gap: Option<f64>,
    /// Its signal's name in SUMO.
    pub id: Option<String>,
    /// The movements that this signal controls, in the order of their letters in its states.
    pub controlled: Vec<usize>,
}

impl Stage {
    /// The shortest and longest duration that a policy takes, s.
    pub const DURATIONS: (f64, f64) = (0.1, 1e7);

    /// A movement that is shown several lights, one for each lane, takes the best.
    pub fn new(duration: f64, shown: impl Iterator<Item = (usize, Light)>) -> Self {
        let mut lights: BTreeMap<usize, Light> = BTreeMap::new();
        for (movement, light) in shown {
            lights.entry(movement).and_modify(|own| *own = light.min(*own)).or_insert(light);
        }
        let duration = duration.clamp(Self::DURATIONS.0, Self::DURATIONS.1);
        Stage { duration, lights, ..Stage::default() }
    }

    pub fn showing(&self, light: Light) -> Movements {
        self.lights.iter().filter(|(_, own)| **own == light).map(|(&own, _)| own).collect()
    }

    fn going(&self) -> Movements {
        &self.showing(Light::Green) | &self.showing(Light::Permitted)
    }

    fn has_yellow(&self) -> bool {
        self.lights.values().any(|&light| light == Light::Yellow)
    }
}

impl Timetable {
    /// The stages of the loop that it stays in, from the first of them.
    fn running(&self) -> Vec<&Stage> {
        let count = self.stages.len();
        let after = |&stage: &usize| Some(self.stages[stage].next.unwrap_or((stage + 1) % count));
        let in_loop = std::iter::successors(Some(0), after).skip(count).take(count);
        let first = in_loop.min().unwrap_or(0);
        let rest = std::iter::successors(after(&first), after).take_while(|&stage| stage != first);
        [first].into_iter().chain(rest).map(|stage| &self.stages[stage]).collect()
    }
}

impl Program {
    pub(super) fn fit(&mut self, origin: f64, all: &Movements) {
        let begun = self.timetables.iter().rposition(|timetable| timetable.from <= origin);
        self.timetables.drain(..begun.unwrap_or(0));
        for timetable in &mut self.timetables {
            let cycle: f64 = timetable.stages.iter().map(|stage| stage.duration).sum();
            timetable.from = (timetable.from - origin).max(0.0);
            timetable.offset = timetable.offset.map(|offset| (offset - origin).rem_euclid(cycle));
            for stage in &mut timetable.stages {
                stage.lights.retain(|movement, _| all.contains(movement));
            }
        }
    }

    pub(super) fn served(&self) -> Movements {
        let stages = self.timetables.iter().flat_map(Timetable::running);
        stages.flat_map(|stage| &stage.going() | &stage.showing(Light::AfterStop)).collect()
    }

    /// Under the timetable that gives it most, if its own stages run to their maximum and the others
    /// to their minimum.
    pub(super) fn green_share(&self, movement: usize) -> f64 {
        let share = |timetable: &Timetable| {
            let (mut green, mut cycle) = (0.0, 0.0);
            for stage in timetable.running() {
                let fixed = (stage.duration, stage.duration);
                let (least, most) = stage.range.filter(|_| timetable.is_actuated).unwrap_or(fixed);
                let goes = stage.lights.get(&movement).is_some_and(|&it| it <= Light::Permitted);
                green += if goes { most } else { 0.0 };
                cycle += if goes { most } else { least };
            }
            green / cycle
        };
        self.timetables.iter().map(share).fold(0.0, f64::max)
    }

    pub(super) fn turns_on_red(&self, movement: usize) -> bool {
        let mut stages = self.timetables.iter().flat_map(|timetable| &timetable.stages);
        stages.any(|stage| stage.lights.get(&movement) == Some(&Light::AfterStop))
    }

    /// The greens of the first timetable, each with the clearance that follows it there.
    pub(super) fn phasing(&self) -> Phasing {
        let mut stages = self.timetables[0].running();
        let always = stages.iter().map(|stage| stage.going()).reduce(|a, b| &a & &b);
        let is_green = |stage: &Stage| !stage.has_yellow() && Some(stage.going()) != always;
        let first_green = stages.iter().position(|stage| is_green(stage)).unwrap_or(0);
        stages.rotate_left(first_green);

        let mut phasing = Phasing { gap: self.gap, ..Phasing::default() };
        let mut last_green: Option<&Stage> = None;
        for &stage in &stages {
            match phasing.phases.last_mut() {
                Some(phase) if stage.has_yellow() => phase.yellow += stage.duration,
                Some(phase) if !is_green(stage) => phase.all_red += stage.duration,
                // Only lights that are not ours changed, such as the pedestrians'.
                Some(phase)
                    if phase.yellow == 0.0
                        && last_green.is_some_and(|last| last.lights == stage.lights) =>
                {
                    let more = stage.range.unwrap_or((stage.duration, stage.duration));
                    phase.range = phase.range.map(|own| (own.0 + more.0, own.1 + more.1));
                }
                _ => {
                    let (movements, range) = (stage.going(), stage.range);
                    phasing.phases.push(Phase { movements, range, ..Phase::default() });
                    phasing.permitted.extend(stage.showing(Light::Permitted));
                    last_green = Some(stage);
                }
            }
            phasing.turn_on_red.extend(stage.showing(Light::AfterStop));
        }
        self.add_forgotten(&mut phasing);
        if stages.iter().all(|stage| !stage.has_yellow()) {
            phasing.phases.iter_mut().for_each(|phase| phase.all_red = 0.0);
        }
        // Any phase may now follow any other, so each needs a yellow.
        for phase in phasing.phases.iter_mut().filter(|phase| phase.yellow == 0.0) {
            phase.yellow = USUAL_YELLOW;
        }
        phasing
    }

    /// A movement may have its only green beside another's yellow, or later in the day.
    fn add_forgotten(&self, phasing: &mut Phasing) {
        let mut served = phasing.turn_on_red.clone();
        served.extend(phasing.phases.iter().flat_map(|phase| &phase.movements));
        for stage in self.timetables.iter().flat_map(Timetable::running) {
            let movements = stage.going();
            if !movements.is_subset(&served) {
                served.extend(&movements);
                phasing.permitted.extend(stage.showing(Light::Permitted));
                phasing.phases.push(Phase { movements, ..Phase::default() });
            }
        }
    }
}
