//! The timing of any built-in signal in one form, read from its options and written back to them.

mod crosswalks;
mod nema;
mod phased;
mod program;

use std::ops::Range;

use junctura_engine::{Layout, MovementSet, Turn};
use junctura_experiment::Experiment;
use junctura_experiment::signals::{Chosen, chosen};
use junctura_priority::Manoeuvre;
use junctura_scenarios::{
    OneOrMany, Point, ScenarioError, Seconds, movements_named, read_table_ref,
};
use serde::de::DeserializeOwned;
use toml::{Table, Value};

/// The least green, s, where none is given and the present green is no shorter.
const USUAL_LEAST: f64 = 5.0;
const USUAL_GAP: f64 = 3.0;

/// One green, with the yellow and all-red that follow it. Times are in seconds.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Phase {
    /// Its number in a ring, or its place in the list from 1.
    pub number: u32,
    /// What has green, at each junction of the signal.
    pub movements: Vec<MovementSet>,
    /// Its green; if it is actuated, the longest.
    pub green: f64,
    /// The least green, with any time for pedestrians.
    pub least: f64,
    /// The yellow after it.
    pub yellow: f64,
    /// The rest of the time until the next green.
    pub all_red: f64,
    /// Its entries in the options' list.
    entries: Range<usize>,
}

impl Phase {
    /// Its green, yellow and all-red together.
    pub fn split(&self) -> f64 {
        self.green + self.clearance()
    }

    pub(crate) fn clearance(&self) -> f64 {
        self.yellow + self.all_red
    }
}

/// What ends a signal's greens.
#[derive(Clone, Debug, PartialEq)]
pub enum Mode {
    /// The clock, with this offset.
    Clock(f64),
    /// Fixed times, but it waits for the junction to clear, and so keeps no cycle.
    Waiting,
    /// Its detectors, with one gap for all phases or one each.
    Actuated(Vec<f64>),
}

/// A signal's phases and their order.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// In the order of the options.
    pub phases: Vec<Phase>,
    /// Between each pair of barriers, each ring's phases in the order they run.
    pub barriers: Vec<Vec<Vec<usize>>>,
    /// What ends its greens.
    pub mode: Mode,
    /// A phase for left turns and its neighbour, which may safely run in either order.
    pub(crate) swaps: Vec<[usize; 2]>,
}

impl Timing {
    fn in_one_ring(phases: Vec<Phase>, mode: Mode) -> Self {
        let barriers = vec![vec![(0..phases.len()).collect()]];
        Timing { phases, barriers, mode, swaps: Vec::new() }
    }

    /// The time that its splits take.
    pub fn cycle(&self) -> f64 {
        self.longest_path(Phase::split)
    }

    /// The sum over the barriers of the greatest of the rings' sums.
    pub(crate) fn longest_path(&self, of: impl Fn(&Phase) -> f64) -> f64 {
        self.barriers.iter().map(|rings| self.longest_ring(rings, &of)).sum()
    }

    pub(crate) fn longest_ring(&self, rings: &[Vec<usize>], of: impl Fn(&Phase) -> f64) -> f64 {
        let sum = |ring: &Vec<usize>| ring.iter().map(|&it| of(&self.phases[it])).sum::<f64>();
        rings.iter().map(sum).fold(0.0, f64::max)
    }

    /// The phases, by barrier and then by ring.
    pub fn in_order(&self) -> impl Iterator<Item = &Phase> {
        self.barriers.iter().flatten().flatten().map(|&place| &self.phases[place])
    }

    pub(crate) fn swap(&mut self, pair: [usize; 2]) {
        for place in self.barriers.iter_mut().flatten().flatten() {
            if let Some(side) = pair.iter().position(|it| it == place) {
                *place = pair[1 - side];
            }
        }
    }

    /// Pairs each phase that has turns across traffic and nothing straight on with a neighbour that
    /// goes straight on from one of those branches, or against it.
    fn find_swaps(&mut self, layout: &Layout, is_safe: impl Fn([usize; 2]) -> bool) {
        let branches = |phase: usize, wanted: MovementSet| -> Vec<_> {
            let own = self.phases[phase].movements[0].intersection(wanted);
            own.iter().map(|movement| layout.branch_of(movement)).collect()
        };
        let turns = layout.movements().iter().enumerate();
        let through = turns.filter(|it| it.1.turn == Turn::Through).map(|it| it.0).collect();
        let leads = |left: usize, other: usize| {
            let (turning, onward) =
                (branches(left, Manoeuvre::Across.movements(layout)), branches(other, through));
            let is_same_road = |a| onward.iter().any(|b| *b == a || b.exit_for(Turn::Through) == a);
            branches(left, through).is_empty() && turning.into_iter().any(is_same_road)
        };
        let mut swaps: Vec<[usize; 2]> = Vec::new();
        for pair in self.barriers.iter().flatten().flat_map(|ring| ring.windows(2)) {
            let [a, b] = [pair[0], pair[1]];
            let is_free = swaps.last().is_none_or(|last| last[1] != a);
            swaps.extend(
                (is_free && (leads(a, b) || leads(b, a)) && is_safe([a, b])).then_some([a, b]),
            );
        }
        self.swaps = swaps;
    }
}

/// One controller, at one junction or several.
#[derive(Clone)]
#[non_exhaustive]
pub struct Signal {
    /// What each of its junctions runs.
    pub junctions: Vec<Chosen>,
    /// Or why it has none that can be changed.
    pub timing: Result<Timing, &'static str>,
}

/// What a policy runs at each junction that it is given, with shared controllers as one.
///
/// # Errors
/// If the policy is not valid there.
pub fn signals(
    experiment: &Experiment<'_>,
    point: &Point,
    policy: usize,
) -> Result<Vec<Signal>, ScenarioError> {
    let controller = |it: &Chosen| {
        let name = point.model.network.as_ref()?.junctions[it.junction].controller.clone()?;
        ["program", "nema"].contains(&it.kind.as_str()).then(|| (name, it.kind.clone()))
    };
    let mut groups: Vec<Vec<Chosen>> = Vec::new();
    for own in chosen(experiment, point, policy)? {
        let shared = controller(&own);
        match groups.iter_mut().find(|group| shared.is_some() && controller(&group[0]) == shared) {
            Some(group) => group.push(own),
            None => groups.push(vec![own]),
        }
    }
    let signal = |junctions: Vec<Chosen>| Signal { timing: read(&junctions, point), junctions };
    Ok(groups.into_iter().map(signal).collect())
}

/// A junction's options, with its layout.
type Head<'a> = (&'a Table, &'a Layout);

fn read(junctions: &[Chosen], point: &Point) -> Result<Timing, &'static str> {
    let heads: Vec<Head> =
        junctions.iter().map(|it| (&it.options, point.model.layout_at(it.junction))).collect();
    if heads.iter().any(|(options, _)| options.contains_key("plan")) {
        return Err("its plan changes during the run");
    }
    let mut timing = match (junctions[0].kind.as_str(), &junctions[0].fixed) {
        (_, Some(fixed)) => phased::read_fixed(heads[0], fixed),
        ("actuated" | "hybrid", _) => phased::read_actuated(heads[0]),
        ("program", _) => program::read(&heads),
        ("nema", _) => nema::read(&heads),
        _ => Err("its kind has no timing"),
    }?;
    // An actuated green is held for those who walk in it.
    if !matches!(timing.mode, Mode::Actuated(_)) {
        timing.phases.iter_mut().for_each(|phase| crosswalks::leave_time(phase, &heads));
    }
    Ok(timing)
}

/// A junction's options with another timing.
pub(crate) fn write(junction: &Chosen, layout: &Layout, timing: &Timing) -> Table {
    let mut options = junction.options.clone();
    if let Mode::Clock(offset) = timing.mode {
        options.insert("offset".into(), time(offset));
    }
    match junction.kind.as_str() {
        "program" => program::write(&mut options, timing),
        "nema" => nema::write(&mut options, layout, timing),
        _ => phased::write(&mut options, layout, timing),
    }
    options
}

type Names = Option<OneOrMany<String>>;

fn typed<T: DeserializeOwned>(options: &Table) -> Result<T, &'static str> {
    read_table_ref(options).map_err(|_| "its options cannot be read")
}

fn or(given: Option<Seconds>, usual: f64) -> f64 {
    given.map_or(usual, |time| time.0)
}

fn named(layout: &Layout, names: &Names) -> MovementSet {
    let sets =
        names.iter().flat_map(OneOrMany::as_slice).flat_map(|it| movements_named(layout, it));
    sets.fold(MovementSet::EMPTY, MovementSet::union)
}

/// Names for a set of movements: words where they mean no more than it, and otherwise numbers.
fn names(layout: &Layout, set: MovementSet) -> Value {
    let mut names: Vec<String> = Vec::new();
    for movement in set.iter() {
        let words = layout.movement_name(movement);
        let is_exact = movements_named(layout, &words).is_ok_and(|it| it.without(set).is_empty());
        let name = if is_exact { words } else { format!("#{movement}") };
        names.extend((!names.contains(&name)).then_some(name));
    }
    names.into()
}

/// A time without the noise of binary fractions.
fn time(seconds: f64) -> Value {
    match (seconds * 1e6).round() / 1e6 {
        whole if whole.fract() == 0.0 => Value::Integer(whole as i64),
        other => Value::Float(other),
    }
}

/// The tables of a list, which may be written as one table alone.
fn tables(options: &Table, key: &str) -> Vec<Table> {
    let list =
        options.get(key).map(|it| it.as_array().cloned().unwrap_or_else(|| vec![it.clone()]));
    list.iter().flatten().filter_map(Value::as_table).cloned().collect()
}
