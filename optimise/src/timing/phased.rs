//! `signal` and `actuated`, which run a list of phases.

use junctura_engine::{Layout, MovementSet};
use junctura_experiment::signals::FixedTiming;
use junctura_scenarios::{OneOrMany, Seconds};
use junctura_signal::Phases;
use serde::Deserialize;
use toml::{Table, Value};

use super::{
    Head, Mode, Names, Phase, Timing, USUAL_GAP, USUAL_LEAST, named, names, or, time, typed,
};

const USUAL_LONGEST: f64 = 30.0;
const USUAL_YELLOW: f64 = 3.0;
const NEED_CLOCK: [&str; 6] =
    ["permitted", "turn_on_red", "closed", "movement", "crosswalk", "recall"];
/// The keys that work out greens, which are now given.
const REPLACED: [&str; 5] = ["cycle", "timing", "saturation_flow", "lost_time", "max_cycle"];

type Times = Option<OneOrMany<Seconds>>;

#[derive(Deserialize)]
struct Options {
    phases: Option<Vec<Names>>,
    min_green: Times,
    max_green: Times,
    yellow: Times,
    all_red: Times,
    gap: Option<Seconds>,
    offset: Option<Seconds>,
}

fn nth(times: &Times, place: usize, usual: f64) -> f64 {
    let times = times.as_ref().map_or(&[][..], OneOrMany::as_slice);
    or(times.get(place).or(times.first()).copied(), usual)
}

impl Options {
    fn phase(&self, place: usize, movements: MovementSet) -> Phase {
        Phase {
            number: place as u32 + 1,
            movements: vec![movements],
            green: nth(&self.max_green, place, USUAL_LONGEST),
            least: nth(&self.min_green, place, USUAL_LEAST),
            yellow: nth(&self.yellow, place, 0.0),
            all_red: nth(&self.all_red, place, 0.0),
            entries: place..place + 1,
        }
    }
}

pub(super) fn read_fixed(
    (options, layout): Head<'_>,
    fixed: &FixedTiming,
) -> Result<Timing, &'static str> {
    let options: Options = typed(options)?;
    let phase = |(place, &movements): (usize, &MovementSet)| {
        let (given, green) = (options.phase(place, movements), fixed.greens[place]);
        // A phase with no vehicle green is the pedestrians'.
        let least = if movements.is_empty() { green } else { given.least.min(green) };
        let yellow = fixed.clearances.as_ref().map_or(given.yellow, |it| it[place] - given.all_red);
        Phase { green, least, yellow, ..given }
    };
    let offset = or(options.offset, 0.0);
    let mode = if fixed.clearances.is_some() { Mode::Clock(offset) } else { Mode::Waiting };
    let mut timing =
        Timing::in_one_ring(fixed.phases.iter().enumerate().map(phase).collect(), mode);
    timing.find_swaps(layout, |_| true);
    Ok(timing)
}

pub(super) fn read_actuated((options, layout): Head<'_>) -> Result<Timing, &'static str> {
    let usual_yellow =
        keeps_to_clock(options, layout).then_some(OneOrMany::One(Seconds(USUAL_YELLOW)));
    let mut options: Options = typed(options)?;
    options.yellow = options.yellow.or(usual_yellow);
    let sets: Vec<MovementSet> = match &options.phases {
        Some(phases) => phases.iter().map(|names| named(layout, names)).collect(),
        None => Phases::for_layout(layout).sets().to_vec(),
    };
    let phases = sets.into_iter().enumerate().map(|(place, set)| options.phase(place, set));
    Ok(Timing::in_one_ring(phases.collect(), Mode::Actuated(vec![or(options.gap, USUAL_GAP)])))
}

/// Otherwise it waits for the junction to clear, and has no yellow unless it is given one.
fn keeps_to_clock(options: &Table, layout: &Layout) -> bool {
    let mut phases = options.get("phases").and_then(Value::as_array).into_iter().flatten();
    options.get("clearance").and_then(Value::as_str) == Some("timed")
        || NEED_CLOCK.iter().any(|&key| options.contains_key(key))
        || options.get("all_red").is_some_and(Value::is_array)
        || phases.any(|phase| phase.as_array().is_some_and(Vec::is_empty))
        || !layout.crosswalks().is_empty()
}

pub(super) fn write(options: &mut Table, layout: &Layout, timing: &Timing) {
    let each = |of: fn(&Phase) -> f64| Value::Array(timing.in_order().map(of).map(time).collect());
    if let Mode::Actuated(gaps) = &timing.mode {
        options.insert("min_green".into(), each(|phase| phase.least));
        options.insert("max_green".into(), each(|phase| phase.green));
        options.insert("gap".into(), time(gaps[0]));
        return;
    }
    options.retain(|key, _| !REPLACED.contains(&key));
    options.insert("green".into(), each(|phase| phase.green));
    if timing.barriers[0][0].is_sorted() {
        return;
    }
    let usual = timing.phases.iter().map(|phase| names(layout, phase.movements[0]));
    options.entry("phases").or_insert_with(|| Value::Array(usual.collect()));
    for key in ["phases", "yellow", "all_red"] {
        let list = options.get_mut(key).and_then(Value::as_array_mut);
        if let Some(list) = list.filter(|list| list.len() == timing.phases.len()) {
            *list = timing.in_order().map(|phase| list[phase.entries.start].clone()).collect();
        }
    }
}
