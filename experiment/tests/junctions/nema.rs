//! The ring-and-barrier controller, with seeded random timings.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::common::{assert_near, refusal};
use crate::site::{BAYS, LATECOMER, Lights, busy, streams};

/// The movement of each of phases 1 to 8.
const MOVEMENTS: [&str; 8] = [
    "east-left",
    "west-through",
    "south-left",
    "north-through",
    "west-left",
    "east-through",
    "north-left",
    "south-through",
];
const DURATION: u32 = 1500;
const SLACK: f64 = 1e-5;

#[derive(Clone, Copy, Debug)]
struct Phase {
    min_green: f64,
    green: f64,
    yellow: f64,
    all_red: f64,
    recall: &'static str,
    dual_entry: bool,
}

impl Phase {
    fn split(&self) -> f64 {
        self.green + self.yellow + self.all_red
    }
}

/// Eight phases, counted from 0, with left turns that lead or lag.
#[derive(Debug)]
struct Plan {
    phases: [Phase; 8],
    /// The order of each pair of phases: ring 1's two groups, then ring 2's.
    pairs: [[usize; 2]; 4],
    rate: u32,
}

impl Plan {
    fn random(seed: u64, recalls: &[&'static str]) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let phases = [(); 8].map(|()| {
            let min_green = f64::from(rng.random_range(4..9));
            Phase {
                min_green,
                green: min_green + f64::from(rng.random_range(0..200)) / 10.0,
                yellow: f64::from(rng.random_range(30..46)) / 10.0,
                all_red: f64::from(rng.random_range(0..21)) / 10.0,
                recall: recalls[rng.random_range(0..recalls.len())],
                dual_entry: rng.random_bool(0.4),
            }
        });
        let pairs =
            [0, 2, 4, 6].map(|p| if rng.random_bool(0.7) { [p, p + 1] } else { [p + 1, p] });
        Plan { phases, pairs, rate: [20, 150, 700][rng.random_range(0..3)] }
    }

    fn group_length(&self, group: usize) -> f64 {
        let length = |pair: usize| self.pairs[pair].iter().map(|&p| self.phases[p].split()).sum();
        f64::max(length(group), length(group + 2))
    }

    fn cycle(&self) -> f64 {
        self.group_length(0) + self.group_length(1)
    }

    /// When the full green of `phase` starts and ends, from the start of the rings.
    fn slot(&self, phase: usize) -> (f64, f64) {
        let (group, [first, _]) = (phase / 2 % 2, self.pairs[phase / 2]);
        let barrier = if group == 0 { 0.0 } else { self.group_length(0) };
        let Phase { green, yellow, all_red, .. } = self.phases[phase];
        if phase == first {
            return (barrier, barrier + green);
        }
        let end = barrier + self.group_length(group) - yellow - all_red;
        (barrier + self.phases[first].split(), end)
    }

    fn policy(&self, options: &str) -> String {
        let phase = |(index, phase): (usize, &Phase)| {
            let Phase { min_green, green, yellow, all_red, recall, dual_entry } = phase;
            format!(
                "{{ number = {}, movements = '{}', min_green = {min_green}, max_green = {green}, \
                 yellow = {yellow}, all_red = {all_red}, recall = '{recall}', \
                 dual_entry = {dual_entry} }}",
                index + 1,
                MOVEMENTS[index]
            )
        };
        let phases = Vec::from_iter(self.phases.iter().enumerate().map(phase)).join(",\n");
        let [a, b, c, d] = self.pairs.map(|pair| pair.map(|phase| phase + 1));
        format!(
            "kind = 'nema'\nrings = [[{a:?}, {b:?}], [{c:?}, {d:?}]]\nphase = [{phases}]\n\
             free = ['north-right', 'east-right', 'south-right', 'west-right']\n{options}"
        )
    }

    fn run(&self, options: &str) -> Lights {
        let lights = Lights::shown(&busy(self.rate, DURATION), &self.policy(options));
        self.check_safety(&lights);
        lights
    }

    fn check_safety(&self, lights: &Lights) {
        for (index, phase) in self.phases.iter().enumerate() {
            let (greens, yellows) =
                (lights.greens(MOVEMENTS[index]), lights.yellows(MOVEMENTS[index]));
            for &(start, end) in &greens {
                assert!(start == 0.0 || end - start > phase.min_green - SLACK, "{self:?}");
                if let Some(yellow) = yellows.iter().find(|yellow| yellow.1 > end) {
                    assert_near(yellow.0, end, SLACK);
                    assert_near(yellow.1, end + phase.yellow, SLACK);
                }
                let cleared = end + phase.yellow + phase.all_red - SLACK;
                let may_run_beside =
                    |other: usize| other / 4 != index / 4 && other / 2 % 2 == index / 2 % 2;
                for other in (0..8).filter(|&other| other != index && !may_run_beside(other)) {
                    let others = lights.greens(MOVEMENTS[other]);
                    let clash = others.iter().find(|other| other.0 < cleared && other.1 > start);
                    assert_eq!(clash, None, "{index} from {start} to {end}, and {other}: {self:?}");
                }
            }
        }
    }
}

#[track_caller]
fn assert_in_step(time: f64, expected: f64, cycle: f64) {
    let laps = (time - expected) / cycle;
    assert!((laps - laps.round()).abs() * cycle < SLACK, "{time} is not {expected} in {cycle}");
}

#[test]
fn running_free_it_keeps_barriers_and_serves_every_recall() {
    for seed in 0..60 {
        let plan = Plan::random(seed, &["none", "none", "min", "max"]);
        let lights = plan.run("");
        for (phase, name) in plan.phases.iter().zip(MOVEMENTS) {
            let greens = lights.greens(name);
            if phase.recall != "none" {
                let reds = greens.windows(2).map(|pair| pair[1].0 - pair[0].1);
                assert!(reds.fold(0.0, f64::max) < 2.0 * plan.cycle(), "seed {seed}");
            }
            if phase.recall == "max" {
                assert!(greens.iter().all(|g| g.1 - g.0 > phase.green - SLACK), "seed {seed}");
            }
        }
    }
}

#[test]
fn on_maximum_recall_it_is_pretimed_with_or_without_a_cycle() {
    for seed in 0..30 {
        let plan = Plan::random(seed, &["max"]);
        let coordinated = format!("cycle = {}\noffset = 17\nreference = 'cycle'", plan.cycle());
        for (options, origin) in [("", 0.0), (coordinated.as_str(), 17.0)] {
            let lights = plan.run(options);
            for (phase, name) in MOVEMENTS.into_iter().enumerate() {
                let greens = lights.greens(name);
                assert!(greens.len() as f64 > f64::from(DURATION) / plan.cycle() - 2.0);
                for &(start, end) in &greens[1..] {
                    assert_in_step(start, origin + plan.slot(phase).0, plan.cycle());
                    assert_in_step(end, origin + plan.slot(phase).1, plan.cycle());
                }
            }
        }
    }
}

#[test]
fn coordinated_phases_have_their_whole_split_in_every_cycle() {
    for seed in 0..90 {
        let plan = Plan::random(seed, &["none", "none", "none", "min", "max"]);
        let main = if seed % 2 == 0 { [1, 5] } else { [3, 7] };
        let [a, b] = main.map(|phase| plan.slot(phase));
        let (reference, point) =
            [("first-green", a.0.min(b.0)), ("last-green", a.0.max(b.0)), ("yellow", a.1.min(b.1))]
                [seed as usize % 3];
        let lights = plan.run(&format!(
            "cycle = {}\noffset = {seed}\nreference = '{reference}'\ncoordinated = {:?}\n\
             force_off = '{}'",
            plan.cycle(),
            main.map(|phase| phase + 1),
            if seed % 5 < 2 { "floating" } else { "fixed" }
        ));
        for phase in main {
            let (start, end) = plan.slot(phase);
            let laps = (-3..).map(|lap| seed as f64 - point + f64::from(lap) * plan.cycle());
            let laps = laps.skip_while(|lap| lap + start < 0.0);
            for lap in laps.take_while(|lap| lap + end < f64::from(DURATION)) {
                for time in [lap + start + SLACK, lap + end - SLACK] {
                    assert!(lights.is_green(MOVEMENTS[phase], time), "seed {seed}, at {time}");
                }
            }
        }
    }
}

#[test]
fn a_call_is_served_at_the_next_yield_point_and_gaps_out() {
    let call = "branch = 'north', begin = 100, end = 101, count = 1, spacing = 'even'";
    let site = streams(&[call, LATECOMER]);
    let policy = "kind = 'nema'\ncycle = 60\noffset = 10\nphase = [\n\
                  { number = 2, movements = ['east', 'west'], split = 40 },\n\
                  { number = 4, movements = 'north', split = 20 },\n\
                  { number = 8, movements = 'south', split = 20, dual_entry = true }]";
    let lights = Lights::shown(&format!("{site}\nstop.time = 300"), policy);
    assert_eq!(lights.greens("west"), [(0.0, 166.0)]);
    assert_eq!(lights.greens("north"), [(170.0, 175.0)]);
    assert_eq!(lights.greens("south"), [(170.0, 175.0)]);
    assert!(lights.is_green("west", 179.0));
}

#[test]
fn pedestrians_overlaps_shared_phases_and_later_plans() {
    let policy = "kind = 'nema'\nrings = [[[1, 2], [12], [4]]]\ncycle = 70\n\
                  plan = [{ from = 100, cycle = 80, offset = 150, splits = [10, 40, 10, 20] }]\n\
                  reference = 'cycle'\nphase = [\n\
                  { number = 1, movements = 'east', split = 10, recall = 'max' },\n\
                  { number = 2, movements = ['east', 'west'], split = 30 },\n\
                  { number = 12, split = 10, recall = 'max' },\n\
                  { number = 4, movements = ['north', 'south'], split = 20, \
                  recall = 'pedestrian', pedestrian = 16 }]";
    let lights = Lights::shown(&format!("{BAYS}\nstop.time = 300\ndemand.rate = 1"), policy);
    let east = [(0.0, 36.0), (70.0, 106.0), (140.0, 196.0), (230.0, 276.0)];
    assert_eq!(lights.greens("east"), east);
    assert_eq!(lights.greens("north")[..2], [(50.0, 66.0), (120.0, 136.0)]);
}

#[test]
fn bad_controllers_are_refused_by_name() {
    let cases = [
        ("cycle = 100", "add up to 136.000 s"),
        ("offset = 10", "need a `cycle`"),
        ("cycle = 136\ncoordinated = [2, 4]", "between the same barriers"),
        ("rings = [[[1, 2], [3, 4]], [[5, 6, 7, 8]]]", "as many lists"),
        ("rings = [[[1, 2], [3, 4]], [[5, 6], [7, 9]]]", "no phase 9"),
        ("rings = []", "in no ring"),
        ("rings = [[[1, 2, 7, 8]], [[3, 4, 5, 6]]]", "could have green together"),
        ("phase = [{ number = 2, movements = 'west' }]", "never get green"),
        ("phase = [{ number = 2, min_green = 9, max_green = 8 }]", "phase.0.max_green"),
    ];
    for (options, words) in cases {
        let error = refusal(&format!("{BAYS}\n[[policy]]\nkind = 'nema'\n{options}"), &[]);
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_protected_left_is_cleared_before_it_is_permitted() {
    // The two arrows end together, or either ends first.
    for (east, west) in [(10.0, 10.0), (10.0, 12.0), (13.0, 10.0)] {
        let phase = |keys: String| format!("{{ {keys}, yellow = 4, all_red = 2, recall = 'max' }}");
        let through = |number: u8, side: &str| {
            format!(
                "number = {number}, movements = ['{side}-through', '{side}-right'], \
                 permitted = ['{side}-left'], max_green = 20"
            )
        };
        let phases = [
            format!("number = 1, movements = ['east-left'], max_green = {east}"),
            format!("number = 5, movements = ['west-left'], max_green = {west}"),
            through(2, "west"),
            through(6, "east"),
            through(4, "north"),
            through(8, "south"),
        ];
        let policy = format!("kind = 'nema'\nphase = [{}]", phases.map(phase).join(", "));
        let lights = Lights::shown(&busy(100, 60), &policy);
        for (left, own, opposite) in [("east-left", east, west), ("west-left", west, east)] {
            let greens = lights.greens(left);
            assert_eq!((greens[0], greens[1].0), ((0.0, own), opposite + 6.0), "{left}");
            // The other ring may permit it before its yellow has run out.
            let yellow_end = f64::min(own + 4.0, opposite + 6.0);
            assert_eq!(lights.yellows(left)[0], (own, yellow_end), "{left}");
        }
    }
}
