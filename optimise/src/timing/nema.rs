//! `nema`: rings and barriers.

use junctura_engine::{Layout, MovementSet};
use junctura_priority::Manoeuvre;
use junctura_scenarios::Seconds;
use junctura_signal::NemaPhase;
use serde::Deserialize;
use toml::{Table, Value};

use super::{Head, Mode, Names, Phase, Timing, named, names, or, tables, time, typed};

const STANDARD_RINGS: [[[u32; 2]; 2]; 2] = [[[1, 2], [3, 4]], [[5, 6], [7, 8]]];

#[derive(Deserialize)]
struct Options {
    rings: Option<Vec<Vec<Vec<u32>>>>,
    cycle: Option<Seconds>,
    offset: Option<Seconds>,
}

#[derive(Deserialize)]
struct Entry {
    number: u32,
    movements: Names,
    permitted: Names,
    min_green: Option<Seconds>,
    max_green: Option<Seconds>,
    passage: Option<Seconds>,
    yellow: Option<Seconds>,
    all_red: Option<Seconds>,
    pedestrian: Option<Seconds>,
    split: Option<Seconds>,
    min_split: Option<Seconds>,
}

impl Entry {
    fn phase(&self, place: usize, movements: Vec<MovementSet>, has_cycle: bool) -> Phase {
        let mut usual = NemaPhase::new(self.number);
        usual.min_green = or(self.min_green, usual.min_green);
        usual.max_green = self.max_green.map(|time| time.0);
        (usual.yellow, usual.all_red) =
            (or(self.yellow, usual.yellow), or(self.all_red, usual.all_red));
        let clearance = usual.yellow + usual.all_red;
        let green = or(self.split, usual.usual_split()) - clearance;
        let walk = or(self.pedestrian, 0.0).max(or(self.min_split, 0.0) - clearance).min(green);
        Phase {
            number: self.number,
            movements,
            green,
            // With no cycle, the least is also written back, and pedestrians who call hold the green.
            least: if has_cycle { usual.min_green.max(walk) } else { usual.min_green },
            yellow: usual.yellow,
            all_red: usual.all_red,
            entries: place..place + 1,
        }
    }
}

/// The tables of the phases; if none is given, those of the standard ones.
fn listed((options, layout): Head<'_>) -> Vec<Table> {
    let table = |phase: NemaPhase| {
        let keys = [
            ("number", phase.number.into()),
            ("movements", names(layout, phase.protected)),
            ("permitted", names(layout, phase.permitted)),
            ("dual_entry", phase.dual_entry.into()),
        ];
        keys.into_iter().map(|(key, value): (&str, Value)| (key.to_owned(), value)).collect()
    };
    match options.contains_key("phase") {
        true => tables(options, "phase"),
        false => NemaPhase::standard(layout).into_iter().map(table).collect(),
    }
}

pub(super) fn read(heads: &[Head<'_>]) -> Result<Timing, &'static str> {
    let entries = |&head: &Head| listed(head).iter().map(typed).collect();
    let all = heads.iter().map(entries).collect::<Result<Vec<Vec<Entry>>, _>>()?;
    let (options, first): (Options, _) = (typed(heads[0].0)?, &all[0]);
    if all.iter().any(|own| !own.iter().map(|it| it.number).eq(first.iter().map(|it| it.number))) {
        return Err("the junctions of its controller have different phases");
    }
    let phase = |(place, entry): (usize, &Entry)| {
        let going = |(own, (_, layout)): (&Vec<Entry>, &Head)| {
            named(layout, &own[place].movements).union(named(layout, &own[place].permitted))
        };
        entry.phase(place, all.iter().zip(heads).map(going).collect(), options.cycle.is_some())
    };
    let passage = |entry: &Entry| or(entry.passage, NemaPhase::new(entry.number).passage);
    let mut timing = Timing {
        phases: first.iter().enumerate().map(phase).collect(),
        barriers: barriers(&options, first),
        mode: match options.cycle {
            Some(_) => Mode::Clock(or(options.offset, 0.0)),
            None => Mode::Actuated(first.iter().map(passage).collect()),
        },
        swaps: Vec::new(),
    };
    if let ([(_, layout)], Mode::Clock(_)) = (heads, &timing.mode) {
        find_swaps(&mut timing, first, layout);
    }
    Ok(timing)
}

fn barriers(options: &Options, entries: &[Entry]) -> Vec<Vec<Vec<usize>>> {
    let standard = || STANDARD_RINGS.map(|ring| ring.map(Vec::from).to_vec()).to_vec();
    let rings = options.rings.clone().unwrap_or_else(standard);
    let place = |number: &u32| entries.iter().position(|entry| entry.number == *number);
    let between = |barrier: usize| {
        let lists = rings.iter().filter_map(|ring| ring.get(barrier));
        lists.map(|list| list.iter().filter_map(place).collect()).collect()
    };
    (0..rings.first().map_or(0, Vec::len)).map(between).collect()
}

/// Where a left turn is permitted, a lagging left opposite would set a yellow trap.
fn find_swaps(timing: &mut Timing, entries: &[Entry], layout: &Layout) {
    let (across, barriers) = (Manoeuvre::Across.movements(layout), timing.barriers.clone());
    let permits =
        |&it: &usize| !named(layout, &entries[it].permitted).intersection(across).is_empty();
    timing.find_swaps(layout, |[phase, _]| {
        let mut own = barriers.iter().filter(|rings| rings.concat().contains(&phase));
        !own.any(|rings| rings.iter().flatten().any(permits))
    });
}

pub(super) fn write(options: &mut Table, layout: &Layout, timing: &Timing) {
    let mut entries = listed((options, layout));
    for (place, (entry, phase)) in entries.iter_mut().zip(&timing.phases).enumerate() {
        let mut times = Vec::new();
        match &timing.mode {
            Mode::Actuated(gaps) => {
                times.extend([("min_green", phase.least), ("passage", gaps[place])])
            }
            _ => times.push(("split", phase.split())),
        }
        let has_longest =
            matches!(timing.mode, Mode::Actuated(_)) || entry.contains_key("max_green");
        times.extend(has_longest.then_some(("max_green", phase.green)));
        entry.extend(times.into_iter().map(|(key, seconds)| (key.to_owned(), time(seconds))));
    }
    options.insert("phase".into(), entries.into());
    if let Mode::Clock(_) = timing.mode {
        let numbers =
            |ring: &Vec<usize>| Vec::from_iter(ring.iter().map(|&it| timing.phases[it].number));
        let ring =
            |ring: usize| Vec::from_iter(timing.barriers.iter().map(|it| numbers(&it[ring])));
        options
            .insert("rings".into(), Vec::from_iter((0..timing.barriers[0].len()).map(ring)).into());
        options.insert("cycle".into(), time(timing.cycle()));
    }
}
