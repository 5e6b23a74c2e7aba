//! The greens of any built-in signal, as a list of phases that can be run in any order.

use junctura_engine::{Layout, MovementSet, OptionError};
use junctura_priority::paths_met;
use junctura_scenarios::{Seconds, read_table_ref};
use junctura_signal::NemaPhase;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::{Table, Value};

use super::movements::{Names, TurnOnRed, named, turns_on_red};
use super::steered::USUAL_MIN_GREEN;

pub(crate) const SIGNAL_KINDS: [&str; 5] =
    ["signal", "actuated", "max-pressure", "program", "nema"];
const PHASE_KEYS: [&str; 8] =
    ["phases", "yellow", "all_red", "permitted", "turn_on_red", "closed", "min_green", "crosswalk"];
/// The key that tells [`greens_of`] which of a program's stages are its phases.
pub(crate) const PHASE_STAGES: &str = "phase_stages";
/// The yellow, s, after a stage that its program follows with none.
const USUAL_YELLOW: f64 = 3.0;

/// The options of a steered signal that has the greens of a signal of this kind.
pub(crate) fn greens_of(kind: &str, given: &Table, layout: &Layout) -> Result<Table, OptionError> {
    let kept = |keys: &[&str]| -> Table {
        given.clone().into_iter().filter(|(key, _)| keys.contains(&key.as_str())).collect()
    };
    let mut options = match kind {
        "program" if given.contains_key("stage") => {
            read::<Program>(given)?.greens(layout)?.into_options(layout)
        }
        "nema" => read::<Nema>(given)?.greens(layout)?.into_options(layout),
        _ => kept(&PHASE_KEYS),
    };
    options.extend(kept(&["movement"]));
    Ok(options)
}

fn read<T: DeserializeOwned>(options: &Table) -> Result<T, OptionError> {
    read_table_ref(options).map_err(|(key, cause)| OptionError::new(&key, cause))
}

#[derive(Clone, Copy, Default)]
struct Green {
    movements: MovementSet,
    least: f64,
    yellow: f64,
    all_red: f64,
}

#[derive(Default)]
struct Greens {
    phases: Vec<Green>,
    permitted: MovementSet,
    turn_on_red: MovementSet,
}

impl Greens {
    fn served(&self) -> MovementSet {
        self.phases.iter().fold(MovementSet::EMPTY, |all, phase| all.union(phase.movements))
    }

    /// Movements that meet while both have right of way give way by rank, as they do in a program.
    fn giving_way(&self, layout: &Layout) -> MovementSet {
        self.phases.iter().fold(self.permitted, |all, phase| {
            let protected = phase.movements.without(self.permitted);
            let clashes = |&movement: &usize| {
                let foes = paths_met(layout, movement).intersection(layout.conflicts(movement));
                !foes.intersection(protected).is_empty()
            };
            all.union(protected.iter().filter(clashes).collect())
        })
    }

    fn into_options(self, layout: &Layout) -> Table {
        let names = |set: MovementSet| {
            Value::from(set.iter().map(|movement| format!("#{movement}")).collect::<Vec<_>>())
        };
        let each =
            |of: &dyn Fn(&Green) -> Value| Value::Array(self.phases.iter().map(of).collect());
        let all: MovementSet = (0..layout.movements().len()).collect();
        let options = [
            ("phases", each(&|phase| names(phase.movements))),
            ("min_green", each(&|phase| phase.least.into())),
            ("yellow", each(&|phase| phase.yellow.into())),
            ("all_red", each(&|phase| phase.all_red.into())),
            ("permitted", names(self.giving_way(layout))),
            ("turn_on_red", names(self.turn_on_red)),
            ("closed", names(all.without(self.served()).without(self.turn_on_red))),
        ];
        options.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }
}

#[derive(Deserialize)]
struct Program {
    stage: Vec<Stage>,
    /// See [`PHASE_STAGES`].
    phase_stages: Option<Vec<usize>>,
}

#[derive(Deserialize)]
struct Stage {
    duration: Seconds,
    min_duration: Option<Seconds>,
    green: Option<Names>,
    permitted: Option<Names>,
    after_stop: Option<Names>,
    yellow: Option<Names>,
    next: Option<usize>,
}

struct Shown {
    green: MovementSet,
    permitted: MovementSet,
    after_stop: MovementSet,
    has_yellow: bool,
    is_phase: bool,
}

impl Shown {
    fn of(stage: &Stage, layout: &Layout) -> Result<Self, OptionError> {
        let set = |names: &Option<Names>| named(layout, "stage", names);
        let (yellow, after_stop) = (set(&stage.yellow)?, set(&stage.after_stop)?);
        let permitted = set(&stage.permitted)?;
        let green = set(&stage.green)?.union(permitted).without(after_stop).without(yellow);
        let (has_yellow, is_phase) = (!yellow.is_empty(), yellow.is_empty() && !green.is_empty());
        Ok(Shown { green, permitted, after_stop, has_yellow, is_phase })
    }
}

impl Program {
    /// As in sumo-rl, a phase is a stage with some green and no yellow.
    fn greens(&self, layout: &Layout) -> Result<Greens, OptionError> {
        let shown = self.stage.iter().map(|stage| Shown::of(stage, layout));
        let mut shown = shown.collect::<Result<Vec<_>, _>>()?;
        if let Some(chosen) = &self.phase_stages {
            shown.iter_mut().enumerate().for_each(|(at, it)| it.is_phase = chosen.contains(&at));
        }
        let phases = || shown.iter().filter(|stage| stage.is_phase);
        let served = phases().fold(MovementSet::EMPTY, |all, stage| all.union(stage.green));
        let mut greens = Greens::default();
        for index in (0..shown.len()).filter(|&index| shown[index].is_phase) {
            greens.phases.push(self.phase(index, &shown, served));
            greens.permitted = greens.permitted.union(shown[index].permitted);
        }
        let on_red = shown.iter().fold(MovementSet::EMPTY, |all, it| all.union(it.after_stop));
        let is_never_held = |&movement: &usize| {
            phases().all(|stage| stage.green.union(stage.after_stop).contains(movement))
        };
        let always: MovementSet = on_red.iter().filter(is_never_held).collect();
        greens.turn_on_red = always.union(on_red.without(greens.served()));
        Ok(greens)
    }

    /// The stages up to the next phase are its yellow and all-red. It takes over any movement that
    /// has green only in those.
    fn phase(&self, index: usize, shown: &[Shown], served: MovementSet) -> Green {
        let least = self.stage[index].min_duration.map_or(USUAL_MIN_GREEN, |time| time.0);
        let mut green = Green { movements: shown[index].green, least, ..Green::default() };
        let after = |&at: &usize| Some(self.stage[at].next.unwrap_or(at + 1) % shown.len());
        let following = std::iter::successors(after(&index), after).take(shown.len());
        for at in following.take_while(|&at| !shown[at].is_phase) {
            let time = if shown[at].has_yellow { &mut green.yellow } else { &mut green.all_red };
            *time += self.stage[at].duration.0;
            green.movements = green.movements.union(shown[at].green.without(served));
        }
        if green.yellow == 0.0 {
            green.yellow = USUAL_YELLOW;
        }
        green
    }
}

#[derive(Deserialize)]
struct Nema {
    phase: Option<Vec<RingPhase>>,
    rings: Option<Vec<Vec<Vec<u32>>>>,
    free: Option<Names>,
    turn_on_red: Option<TurnOnRed>,
    closed: Option<Names>,
}

#[derive(Deserialize)]
struct RingPhase {
    number: u32,
    movements: Option<Names>,
    permitted: Option<Names>,
    min_green: Option<Seconds>,
    yellow: Option<Seconds>,
    all_red: Option<Seconds>,
}

impl RingPhase {
    fn resolved(&self, layout: &Layout) -> Result<NemaPhase, OptionError> {
        let mut phase = NemaPhase::new(self.number);
        phase.protected = named(layout, "phase", &self.movements)?;
        phase.permitted = named(layout, "phase", &self.permitted)?;
        phase.min_green = self.min_green.map_or(phase.min_green, |time| time.0);
        phase.yellow = self.yellow.map_or(phase.yellow, |time| time.0);
        phase.all_red = self.all_red.map_or(phase.all_red, |time| time.0);
        Ok(phase)
    }
}

impl Nema {
    /// A phase is one of each ring's, between the same barriers, with the longest of their times.
    fn greens(&self, layout: &Layout) -> Result<Greens, OptionError> {
        let phases: Vec<NemaPhase> = match &self.phase {
            Some(given) => given.iter().map(|it| it.resolved(layout)).collect::<Result<_, _>>()?,
            None => NemaPhase::standard(layout),
        };
        let standard = || vec![vec![vec![1, 2], vec![3, 4]], vec![vec![5, 6], vec![7, 8]]];
        let rings = self.rings.clone().unwrap_or_else(standard);
        let (free, closed) =
            (named(layout, "free", &self.free)?, named(layout, "closed", &self.closed)?);
        let mut greens = Greens {
            phases: Vec::new(),
            permitted: phases.iter().fold(free, |all, phase| all.union(phase.permitted)),
            turn_on_red: turns_on_red(layout, self.turn_on_red.as_ref(), closed)?,
        };
        for group in 0..rings.first().map_or(0, Vec::len) {
            let mut combined = vec![Green { movements: free, ..Green::default() }];
            for numbers in rings.iter().filter_map(|ring| ring.get(group)) {
                let own = phases.iter().filter(|phase| numbers.contains(&phase.number));
                let pairs = combined.iter().flat_map(|it| own.clone().map(|own| joined(*it, own)));
                let pairs: Vec<Green> = pairs.collect();
                combined = if pairs.is_empty() { combined } else { pairs };
            }
            greens.phases.extend(combined.into_iter().filter(|green| green.movements != free));
        }
        Ok(greens)
    }
}

fn joined(green: Green, phase: &NemaPhase) -> Green {
    Green {
        movements: green.movements.union(phase.protected).union(phase.permitted),
        least: green.least.max(phase.min_green),
        yellow: green.yellow.max(phase.yellow),
        all_red: green.all_red.max(phase.all_red),
    }
}
