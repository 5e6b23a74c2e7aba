//! `offset = "green-wave"`: offsets at which those who leave one green meet the next.
//!
//! Each signal is run on an empty road to learn its timing, so any kind with an `offset` will do.
//! Neighbours are then joined in a tree, busiest first, and each pair gets the difference of
//! offsets at which its through traffic, both ways, waits least.

use std::collections::BTreeMap;

use junctura_engine::{
    Arrival, Demand, Movement, MovementSet, Network, Note, Records, Simulation, Stop, Turn, View,
};

use super::Builder;
use super::choice::{Choice, Misfit, OFFSET};

const CYCLE: &str = "cycle";
/// How long a signal is watched, in s: some cycles of the longest plan.
const WATCHED: f64 = 1800.0;
/// Cycles that differ by less, in s, are the same.
const SAME_CYCLE: f64 = 1e-3;
/// Offsets are tried this far apart, in s.
const RESOLUTION: f64 = 0.5;
/// A green's traffic is taken to leave at this many moments, more of it at the earlier ones.
const DEPARTURES: u32 = 20;
/// The most junctions without a signal between two that count as neighbours.
const MOST_BETWEEN: usize = 20;

/// A signal's lights through one cycle, with an offset of 0.
struct Timing {
    cycle: f64,
    /// The start, end and green movements of each state.
    states: Vec<(f64, f64, MovementSet)>,
}

impl Timing {
    fn greens(&self, movement: usize) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.states.iter().filter(move |it| it.2.contains(movement)).map(|it| (it.0, it.1))
    }

    /// How long a vehicle that comes at `time` waits for green.
    fn wait(&self, movement: usize, time: f64) -> f64 {
        let wait = |(start, end): (f64, f64)| {
            let since = (time - start).rem_euclid(self.cycle);
            if since <= end - start { 0.0 } else { self.cycle - since }
        };
        self.greens(movement).map(wait).fold(self.cycle, f64::min)
    }

    /// Moments at which vehicles leave, with weights that sum to 1.
    fn departures(&self, movement: usize) -> Vec<(f64, f64)> {
        let total: f64 = self.greens(movement).map(|(start, end)| end - start).sum();
        let moments = self.greens(movement).flat_map(|(start, end)| {
            (0..DEPARTURES).map(move |nth| {
                let share = (f64::from(nth) + 0.5) / f64::from(DEPARTURES);
                let weight = 2.0 * (1.0 - share) / f64::from(DEPARTURES);
                (start + share * (end - start), weight * (end - start) / total)
            })
        });
        moments.collect()
    }
}

/// Through traffic from one signal to the next.
struct Hop {
    junctions: [usize; 2],
    movements: [usize; 2],
    /// From line to line at the limits, s.
    time: f64,
    flow: f64,
}

/// The choices, with their offsets, of those of the `running` junctions that ask for a wave.
pub(super) fn coordinate(
    builder: &Builder<'_>,
    running: &[usize],
) -> Result<BTreeMap<usize, Choice>, Misfit> {
    let choices = running.iter().map(|&junction| (junction, builder.choices.at(junction)));
    let mut choices: BTreeMap<usize, Choice> =
        choices.filter(|it| it.1.is_in_wave).map(|(at, choice)| (at, choice.clone())).collect();
    let Some(network) = builder.point.model.network.as_ref().filter(|_| !choices.is_empty()) else {
        return Ok(choices);
    };
    let timings = common_timings(builder, &mut choices)?;
    let mut pairs: BTreeMap<[usize; 2], Vec<Hop>> = BTreeMap::new();
    for hop in hops(builder, network, &timings) {
        let [from, to] = hop.junctions;
        pairs.entry([from.min(to), from.max(to)]).or_default().push(hop);
    }
    let flow = |hops: &[Hop]| hops.iter().map(|hop| hop.flow).sum::<f64>();
    let mut offsets = BTreeMap::new();
    for &first in timings.keys() {
        offsets.entry(first).or_insert(0.0);
        loop {
            let leads_out =
                |[a, b]: [usize; 2]| offsets.contains_key(&a) != offsets.contains_key(&b);
            let busiest = pairs.iter().filter(|(pair, _)| leads_out(**pair));
            let busiest = busiest.max_by(|a, b| flow(a.1).total_cmp(&flow(b.1)));
            let Some((&[a, b], hops)) = busiest else { break };
            let (known, next) = if offsets.contains_key(&a) { (a, b) } else { (b, a) };
            let offset: f64 = offsets[&known] + best_lag(known, hops, &timings);
            offsets.insert(next, offset.rem_euclid(timings[&next].cycle));
        }
    }
    for (junction, choice) in &mut choices {
        choice.options.insert(OFFSET.into(), offsets[junction].into());
    }
    Ok(choices)
}

/// Every signal's timing. Those that leave their cycle open take the longest.
fn common_timings(
    builder: &Builder<'_>,
    choices: &mut BTreeMap<usize, Choice>,
) -> Result<BTreeMap<usize, Timing>, Misfit> {
    let timings = choices.iter().map(|(&at, choice)| Ok((at, watch(builder, choice, at)?)));
    let mut timings = timings.collect::<Result<BTreeMap<_, _>, Misfit>>()?;
    let longest = timings.values().map(|timing| timing.cycle).fold(0.0, f64::max);
    for (&junction, timing) in timings.iter_mut().filter(|it| it.1.cycle < longest - SAME_CYCLE) {
        let cause = format!(
            "a green wave needs one cycle, but this one is {:.1} s and another {longest:.1} s",
            timing.cycle
        );
        let misfit = Misfit::new(OFFSET, cause).at(&builder.point.sites()[junction].name);
        let choice = choices.get_mut(&junction).filter(|it| !it.options.contains_key(CYCLE));
        let choice = choice.ok_or_else(|| misfit.clone())?;
        choice.options.insert(CYCLE.into(), longest.into());
        *timing = watch(builder, choice, junction).map_err(|_| misfit)?;
    }
    Ok(timings)
}

/// Keeps a run going with no traffic.
struct Nothing;

impl Demand for Nothing {
    fn next_time(&mut self) -> Option<f64> {
        Some(2.0 * WATCHED)
    }

    fn spawn(&mut self, _: &View<'_>) -> Option<Arrival> {
        None
    }
}

/// A ring-and-barrier controller skips the phases that an empty road does not call.
fn fully_called(choice: &Choice) -> Choice {
    let mut choice = choice.clone();
    let phases = choice.options.get_mut("phase").and_then(|it| it.as_array_mut());
    for phase in phases.into_iter().flatten().filter_map(|it| it.as_table_mut()) {
        phase.insert("recall".into(), "max".into());
        phase.remove("pedestrian");
    }
    choice
}

fn watch(builder: &Builder<'_>, choice: &Choice, junction: usize) -> Result<Timing, Misfit> {
    let fault =
        |cause: String| Misfit::new(OFFSET, cause).at(&builder.point.sites()[junction].name);
    let mut model = builder.point.model.at_junction(junction);
    model.layout = super::with_lanes(&model.layout, |lane| lane.bay = None)?;
    let (mut stop, mut records) = (Stop::default(), Records::default());
    stop.time = Some(WATCHED);
    Simulation::new(
        model,
        builder.build_at(&fully_called(choice), junction)?,
        Box::new(Nothing),
        stop,
    )
    .map_err(|error| fault(error.to_string()))?
    .run(&mut records);
    let lights = records.notes.iter().filter_map(|&(time, note)| match note {
        Note::Lights { green, .. } => Some((time, note, green)),
        _ => None,
    });
    // The first state may have begun before the run did.
    let lights: Vec<_> = lights.filter(|state| state.0 > 0.0).collect();
    let again = (1..lights.len()).find(|&later| lights[later].1 == lights[0].1);
    let again = again.ok_or_else(|| fault("a green wave needs a fixed cycle".into()))?;
    Ok(Timing {
        cycle: lights[again].0 - lights[0].0,
        states: lights[..=again].windows(2).map(|it| (it[0].0, it[1].0, it[0].2)).collect(),
    })
}

fn hops(builder: &Builder<'_>, network: &Network, timings: &BTreeMap<usize, Timing>) -> Vec<Hop> {
    let is_through = |(_, movement): &(usize, &Movement)| movement.turn == Turn::Through;
    let through = |junction: usize| {
        network.junctions[junction].layout.movements().iter().enumerate().filter(is_through)
    };
    let mut onward = BTreeMap::new();
    for (index, junction) in network.junctions.iter().enumerate() {
        for (number, movement) in through(index) {
            onward.entry(junction.inbound[movement.lane].link).or_insert((index, number));
        }
    }
    let follow = |from: usize, first: usize| {
        let (mut junction, mut number, mut time) = (from, first, 0.0);
        for _ in 0..=MOST_BETWEEN {
            let movement = &network.junctions[junction].layout.movements()[number];
            let next = movement.exit?.link;
            let link = &network.links[next];
            time += movement.length / movement.speed_limit + link.length / link.speed_limit;
            (junction, number) = *onward.get(&next)?;
            if timings.contains_key(&junction) {
                let flows = builder.point.sites()[from].traffic.flows.as_ref()?;
                let (junctions, movements) = ([from, junction], [first, number]);
                return Some(Hop { junctions, movements, time, flow: flows[first] });
            }
        }
        None
    };
    let starts =
        timings.keys().flat_map(|&from| through(from).map(move |(first, _)| (from, first)));
    starts.filter_map(|(from, first)| follow(from, first)).collect()
}

/// How much later than junction `known` its neighbour should run.
fn best_lag(known: usize, hops: &[Hop], timings: &BTreeMap<usize, Timing>) -> f64 {
    let cycle = timings[&known].cycle;
    let sign = |hop: &Hop| if hop.junctions[0] == known { 1.0 } else { -1.0 };
    let departures = |hop: &Hop| timings[&hop.junctions[0]].departures(hop.movements[0]);
    let departures: Vec<_> = hops.iter().map(departures).collect();
    let waiting = |lag: f64| {
        let on_hop = |(hop, departures): (&Hop, &Vec<(f64, f64)>)| {
            let (next, shift) = (&timings[&hop.junctions[1]], hop.time - sign(hop) * lag);
            let waits =
                departures.iter().map(|it| it.1 * next.wait(hop.movements[1], it.0 + shift));
            hop.flow * waits.sum::<f64>()
        };
        hops.iter().zip(&departures).map(on_hop).sum::<f64>()
    };
    // The pure waves come first, so that they win a tie.
    let waves = hops.iter().map(|hop| sign(hop) * hop.time);
    let others = (0..(cycle / RESOLUTION) as u32).map(|nth| f64::from(nth) * RESOLUTION);
    let scored = waves.chain(others).map(|lag| (lag, waiting(lag)));
    scored.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(lag, _)| lag)
}
