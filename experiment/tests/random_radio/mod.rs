//! Random mixes of drivers, channels and `hybrid` policies, for the roads of `conformance`.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const YEAR: f64 = 31_536_000.0;

struct Dice(Xoshiro256PlusPlus);

impl Dice {
    fn new(seed: u64, purpose: u64) -> Self {
        Dice(Xoshiro256PlusPlus::seed_from_u64(seed ^ purpose << 56))
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.random_range(0..choices.len())]
    }
}

/// `road` with one more key in its `demand`, however that is written.
fn with_demand_key(road: &str, key: &str) -> String {
    match road.contains("demand = { ") {
        true => road.replace("demand = { ", &format!("demand = {{ {key}, ")),
        false => format!("{road}\ndemand.{key}"),
    }
}

pub fn all_automated(road: &str) -> String {
    let has_humans = road.contains("automated = false") || road.contains("'human'");
    if has_humans { with_demand_key(road, "automated = 1") } else { road.into() }
}

/// Some share is automated, and often humans brake as hard as they may once they have decided.
pub fn with_mixed_drivers(seed: u64, road: &str) -> String {
    let mut dice = Dice::new(seed, 1);
    let share = dice.pick(&[0.05, 0.3, 0.5, 0.5, 0.8, 0.95, 1.0]);
    let road = with_demand_key(road, &format!("automated = {share}"));
    let stops = format!("sudden_stops = {}", dice.pick(&[0.0, 0.1, 0.5, 1.0]));
    match road.contains("vehicle = { ") {
        true => road.replace("vehicle = { ", &format!("vehicle = {{ {stops}, ")),
        false => format!("{road}\nvehicle.{stops}"),
    }
}

/// From perfect to far worse than any that is claimed.
pub fn channel(seed: u64, road: &str) -> String {
    let mut dice = Dice::new(seed, 2);
    let (delay, jitter) =
        (dice.pick(&[0.0, 0.0, 0.1, 0.3, 1.0, 3.0]), dice.pick(&[0.0, 0.0, 0.05, 1.0]));
    let (loss, repeat) =
        (dice.pick(&[0.0, 0.01, 0.2, 0.5, 0.5, 0.9]), dice.pick(&[0.1, 0.1, 0.02, 1.0]));
    let start = if road.contains("begin = 31536000") { YEAR } else { 0.0 };
    let outages: Vec<String> = (0..dice.pick(&[0, 0, 1, 1, 8]))
        .map(|_| {
            let begin = start + dice.0.random_range(0.0..300.0);
            format!("{{ begin = {begin}, duration = {} }}", dice.pick(&[0.5, 3.0, 10.0, 60.0]))
        })
        .collect();
    format!(
        "channel = {{ delay = {delay}, jitter = {jitter}, loss = {loss}, repeat = {repeat}, \
         outages = [{}] }}",
        outages.join(", ")
    )
}

/// A `[[policy]]` table. `branches` lists those whose turns may be permitted.
pub fn hybrid(seed: u64, branches: &str) -> String {
    let mut dice = Dice::new(seed, 3);
    let permitted = format!("permitted = {branches}");
    let options = [
        dice.pick(&["", "", "clearance = 'timed'", &permitted, "turn_on_red = true"]),
        dice.pick(&["", "", "yellow = 0", "yellow = 4\nall_red = 2", "all_red = 1"]),
        dice.pick(&["", "", "gap = 0.1\nmin_green = 0.5", "gap = 60\nmax_green = 5"]),
    ];
    format!("[[policy]]\nkind = 'hybrid'\n{}", options.join("\n"))
}
