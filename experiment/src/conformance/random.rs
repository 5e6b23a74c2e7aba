//! Whole scenarios from a seed, with values often at the edges of their ranges.

use junctura_engine::{Branch, Turn};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const YEAR: f64 = 365.0 * 86_400.0;
/// The highest factor on speed limits that a spread can give.
const FASTEST_DRIVER: f64 = 1.6;

/// A valid scenario of about `vehicles` vehicles, without policies: a random layout, vehicle mix
/// and demand, from light to overloaded, and sometimes a year into the clock. Its zones suit HD's
/// default period and nominal speed. Which scenario a seed gives may change between releases.
pub fn random_scenario(seed: u64, vehicles: u64) -> String {
    let (mut draw, mut rare) = (Draw::new(seed), Draw::new(!seed));
    let mut lines = vec![format!("seed = {}", seed >> 1), "engine.stall_after = '1 d'".into()];
    if draw.chance(0.15) {
        lines.push("engine.accuracy = 'fine'".into());
    } else if seed.is_multiple_of(3) {
        lines.push("engine.accuracy = 'fast'".into());
    }
    lines.push(format!("model.coupling_ratio = {}", draw.usually(1.2, 1.001, 5.0)));
    lines.push(format!("model.time_weight = {}", draw.usually(1.0, 0.0, 10.0)));
    let (acceleration, braking) = classes(&mut draw, &mut rare, &mut lines);

    let limit = draw.usually(60.0 / 3.6, 2.0, 45.0);
    let nominal = (48.0_f64 / 3.6).min(0.8 * limit);
    let exit = limit * limit / (2.0 * braking) + nominal * nominal / (2.0 * acceleration);
    let zones = [("staging", 3.77 * limit), ("mid", 1.0), ("exit", exit)];
    for (zone, least) in zones {
        let length = (least + 0.01 + draw.usually(10.0, 0.0, 100.0)).max(4.0);
        lines.push(format!("intersection.{zone}_zone = {length}"));
    }
    lines.push(format!("intersection.speed_limit = {limit}"));
    let movements = layout(&mut draw, &mut rare, limit, &mut lines);
    demand(&mut draw, &movements, vehicles as f64, limit, &mut lines);
    lines.join("\n")
}

pub(super) struct Draw(pub Xoshiro256PlusPlus);

impl Draw {
    pub fn new(seed: u64) -> Self {
        Draw(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn one_of<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.0.random_range(0..choices.len())]
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    /// A value in a range, which is one of its ends a fifth of the time.
    pub fn edgy(&mut self, low: f64, high: f64) -> f64 {
        match self.0.random_range(0..10) {
            0 => low,
            1 => high,
            _ => low + (high - low) * self.0.random::<f64>().powi(2),
        }
    }

    pub fn usually(&mut self, usual: f64, low: f64, high: f64) -> f64 {
        if self.chance(0.6) { usual } else { self.edgy(low, high) }
    }
}

/// Adds the classes, and returns their weakest acceleration and braking.
pub(super) fn classes(draw: &mut Draw, rare: &mut Draw, lines: &mut Vec<String>) -> (f64, f64) {
    let count = if draw.chance(0.4) { 1 } else { draw.0.random_range(2..=4) };
    let has_humans = draw.chance(0.15);
    let mut weakest = (f64::INFINITY, f64::INFINITY);
    for class in 0..count {
        let (acceleration, braking) = (draw.usually(3.0, 0.3, 12.0), draw.usually(4.0, 0.7, 12.0));
        let human = has_humans && draw.chance(0.7);
        let reaction_time = if human || draw.chance(0.15) { draw.edgy(0.01, 3.0) } else { 0.0 };
        let varies = human && rare.chance(0.6);
        let spread = |name| format!(", {name}_spread = {}", rare.edgy(0.0, 0.3));
        let spreads = ["speed", "reaction", "gap"].map(spread).concat();
        let spreads = if varies { spreads.as_str() } else { "" };
        let habits = if human { habits(rare, acceleration, braking) } else { String::new() };
        lines.push(format!(
            "class.c{class} = {{ length = {}, top_speed = {}, acceleration = {acceleration}, \
             braking = {braking}, min_gap = {}, reaction_time = {reaction_time}, automated = {}, \
             share = {}{spreads}{habits} }}",
            draw.usually(4.0, 0.5, 25.0),
            draw.usually(70.0, 3.0, 40.0),
            draw.usually(0.0, 0.0, 5.0),
            !human,
            draw.edgy(0.05, 1.0),
        ));
        // The fastest of drivers who differ needs as far to stop as one with weaker brakes.
        let braking = if varies { braking / (FASTEST_DRIVER * FASTEST_DRIVER) } else { braking };
        weakest = (weakest.0.min(acceleration), weakest.1.min(braking));
    }
    weakest
}

/// The keys that make most humans follow Newell's law, each after a comma.
fn habits(draw: &mut Draw, acceleration: f64, braking: f64) -> String {
    /// No coupling ratio is higher, so no comfortable braking is refused.
    const HIGHEST_RATIO: f64 = 5.0;
    if draw.chance(0.25) {
        return String::new();
    }
    let keys = [
        ("saturation_flow", draw.usually(1900.0, 300.0, 4000.0)),
        ("start_up_lost_time", draw.edgy(0.0, 10.0)),
        ("comfortable_acceleration", draw.edgy(0.1, acceleration)),
        ("comfortable_braking", draw.edgy(0.1, braking / HIGHEST_RATIO)),
        ("rolling_speed", draw.edgy(0.0, 6.0)),
    ];
    let given = keys.into_iter().filter(|_| draw.chance(0.4));
    given.fold(", following = 'newell'".into(), |all, (key, value)| {
        format!("{all}, {key} = {value}")
    })
}

/// Adds the legs and lanes, and returns the movements.
fn layout(
    draw: &mut Draw,
    rare: &mut Draw,
    limit: f64,
    lines: &mut Vec<String>,
) -> Vec<(Branch, Turn)> {
    if draw.chance(0.3) {
        lines.push(format!("intersection.size = {}", draw.usually(12.0, 1.0, 60.0)));
        return Branch::ALL.map(|branch| (branch, Turn::Through)).to_vec();
    }
    let mut legs = Branch::ALL.to_vec();
    if draw.chance(0.3) {
        legs.remove(draw.0.random_range(0..4));
    }
    let keeps_left = draw.chance(0.3);
    lines.push(format!(
        "intersection.legs = {:?}",
        legs.iter().map(|leg| leg.name()).collect::<Vec<_>>()
    ));
    lines.push(format!("intersection.traffic = '{}'", if keeps_left { "left" } else { "right" }));
    lines.push(format!(
        "intersection.conflicts = '{}'",
        if draw.chance(0.8) { "geometry" } else { "one-branch" }
    ));
    let left_to_right =
        if keeps_left { [Turn::Left, Turn::Through, Turn::Right, Turn::UTurn] } else { Turn::ALL };

    let (is_wide, has_bays) = (rare.chance(0.1), rare.chance(0.25));
    let mut movements = Vec::new();
    for &branch in &legs {
        let mut turns: Vec<Turn> = left_to_right
            .into_iter()
            .filter(|&turn| legs.contains(&branch.exit_for(turn)))
            .collect();
        let kept = turns[draw.0.random_range(0..turns.len())];
        turns.retain(|&turn| {
            turn == kept || draw.chance(if turn == Turn::UTurn { 0.3 } else { 0.8 })
        });
        // Each lane starts at or after the turn where the last one ended, so that no paths cross.
        let count = draw.0.random_range(1..=4) + if is_wide { 4 } else { 0 };
        let (mut from, mut lanes) = (0, Vec::new());
        for lane in 1..=count {
            let to = if lane == count {
                turns.len() - 1
            } else {
                draw.0.random_range(from..turns.len())
            };
            lanes.push(turns[from..=to].iter().map(|turn| turn.letter()).collect::<String>());
            from = (to + usize::from(draw.chance(0.5))).min(turns.len() - 1);
        }
        lines.push(format!(
            "branch.{}.lanes = [{}]",
            branch.name(),
            listed(rare, &lanes, has_bays)
        ));
        if draw.chance(0.3) {
            lines.push(format!(
                "branch.{}.speed_limit = {}",
                branch.name(),
                draw.edgy(limit.min(3.0), limit)
            ));
        }
        if draw.chance(0.3) {
            let (length, speed) = (draw.edgy(1.0, 60.0), draw.edgy(1.0, 20.0));
            lines.push(format!(
                "branch.{}.{} = {{ length = {length}, speed_limit = {speed} }}",
                branch.name(),
                kept.name()
            ));
        }
        movements.extend(turns.iter().map(|&turn| (branch, turn)));
    }
    movements
}

/// The lanes as a list's items, of which the outer ones may be bays.
fn listed(draw: &mut Draw, lanes: &[String], has_bays: bool) -> String {
    let item = |(place, turns): (usize, &String)| {
        let is_outer = (place == 0 && lanes.len() > 1) || (place > 1 && place + 1 == lanes.len());
        if has_bays && is_outer && draw.chance(0.6) {
            format!("{{ turns = '{turns}', bay = {} }}", draw.edgy(5.0, 100.0))
        } else {
            format!("'{turns}'")
        }
    };
    lanes.iter().enumerate().map(item).collect::<Vec<_>>().join(", ")
}

fn demand(
    draw: &mut Draw,
    movements: &[(Branch, Turn)],
    vehicles: f64,
    limit: f64,
    lines: &mut Vec<String>,
) {
    let has_bays = lines.iter().any(|line| line.contains("bay ="));
    if draw.chance(0.2) && !has_bays {
        let (mu, duration) = (draw.edgy(0.01, 30.0), (vehicles / 4.0).max(10.0));
        return lines
            .push(format!("demand = {{ kind = 'paper', mu = {mu}, duration = {duration} }}"));
    }
    let rate = [200.0, 800.0, 1500.0, 3000.0, 20_000.0][draw.0.random_range(0..5)];
    let begin = if draw.chance(0.15) { YEAR } else { 0.0 };
    let end = begin + (3600.0 * vehicles / rate).min(YEAR);
    let weights: Vec<f64> = movements.iter().map(|_| draw.edgy(0.02, 1.0)).collect();
    let total: f64 = weights.iter().sum();
    let flows = movements.iter().zip(&weights).map(|((branch, turn), weight)| {
        let spacing = if draw.chance(0.2) { "even" } else { "random" };
        let speed = draw.chance(0.3).then(|| draw.edgy(0.0, limit.min(3.0)));
        let speed = speed.map_or(String::new(), |speed| format!(", speed = {speed}"));
        format!(
            "\n  {{ branch = '{}', turn = '{}', begin = {begin}, end = {end}, rate = {}, \
             spacing = '{spacing}'{speed} }},",
            branch.name(),
            turn.name(),
            rate * weight / total
        )
    });
    lines.push(format!("demand.kind = 'flows'\ndemand.flow = [{}\n]", flows.collect::<String>()));
}
