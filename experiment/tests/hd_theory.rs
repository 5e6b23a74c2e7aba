//! Holds the example scenarios to what `docs/model/hd.md` derives, and draws its charts in
//! `target/tmp`.

mod chart;

use std::cell::Cell;
use std::path::Path;
use std::sync::Mutex;

use chart::Series;
use junctura_engine::{Note, Records};
use junctura_experiment::{Experiment, Registry};
use junctura_hd::{
    BranchAndBound, DynamicProgram, FuelModel, LinearFuel, Problem, Request, Scheduler,
};
use junctura_scenarios::Scenario;

/// The one run of an example with these overrides and this policy.
fn run(registry: &Registry, example: &str, overrides: &[&str], policy: &str) -> Records {
    let path = format!("{}/../scenarios/examples/{example}.toml", env!("CARGO_MANIFEST_DIR"));
    let scenario = Scenario::load(Path::new(&path), overrides).unwrap();
    let experiment = Experiment::new(scenario, registry).only(&[policy]).unwrap();
    let runs: Vec<_> = experiment.runs().collect();
    assert_eq!(runs.len(), 1);
    let (outcome, records) = experiment.run(runs[0]).unwrap();
    assert_eq!(outcome.violations, 0);
    records
}

/// `μ / E[min(N, cap)]`, where `N` is Poisson with mean `μ`.
fn expected_size(mean: f64, cap: u32) -> f64 {
    let (mut exactly, mut more, mut bubbles) = ((-mean).exp(), 1.0, 0.0);
    for count in 1..=cap {
        more -= exactly;
        bubbles += more;
        exactly *= mean / f64::from(count);
    }
    mean / bubbles
}

#[test]
fn bubbles_are_within_one_percent_of_their_expected_size() {
    let series = [("one-a-tick", 1), ("two-a-tick", 2)].map(|(policy, cap)| {
        let point = |rate: f64| {
            let sweep = format!("sweep={{ 'demand.rate' = [{rate}] }}");
            let records = run(&Registry::builtin(), "hd-bubble-size", &[&sweep], policy);
            let formed = records.notes.iter().filter(|it| matches!(it.1, Note::Bubble { .. }));
            let size = records.vehicles.len() as f64 / formed.count() as f64;
            [rate, expected_size(rate / 3600.0 * 3.77, cap), size]
        };
        let points = [100.0, 200.0, 300.0, 400.0, 500.0].map(point).to_vec();
        Series { name: format!("max_new_bubbles = {cap}"), points }
    });
    let labels = ["veh/h a branch", "Mean bubble size: derived (lines) and measured (dots)"];
    chart::draw("hd-bubble-size", labels, &[1.0, 1.1, 1.2, 1.3], |it| it, &series);
    for [rate, expected, size] in series.iter().flat_map(|it| &it.points) {
        assert!((size / expected - 1.0).abs() < 0.01, "{size} for {expected} at {rate} veh/h");
    }
}

/// Each problem solved: the bubbles in each lane, whether all were ready at once, and the work.
static SOLVED: Mutex<Vec<([u32; 4], bool, f64)>> = Mutex::new(Vec::new());

/// Every pricing of a bubble asks for its fuel once.
struct Meter(Cell<u32>);

impl FuelModel for Meter {
    fn fuel(&self, mean_speed: f64, request: &Request) -> f64 {
        self.0.set(self.0.get() + 1);
        LinearFuel.fuel(mean_speed, request)
    }
}

struct Metered<S>(S);

impl<S: Scheduler> Scheduler for Metered<S> {
    fn order(&mut self, problem: &Problem, _: &dyn FuelModel, order: &mut Vec<usize>) {
        let (meter, requests, mut queues) = (Meter(Cell::new(0)), problem.requests(), [0; 4]);
        self.0.order(problem, &meter, order);
        requests.iter().for_each(|request| queues[request.lane] += 1);
        let is_backlog = requests.iter().all(|it| it.earliest == requests[0].earliest);
        SOLVED.lock().unwrap().push((queues, is_backlog, meter.0.get().into()));
    }
}

/// The ways to go from one state of the dynamic program to the next.
fn steps(queues: [u32; 4]) -> f64 {
    let states: u32 = queues.iter().map(|length| length + 1).product();
    queues.iter().map(|length| f64::from(states / (length + 1) * length)).sum()
}

/// The beginnings of orders, apart from the empty one.
fn prefixes(queues: [u32; 4]) -> f64 {
    let starting_with = |lane: usize| {
        let mut rest = queues;
        rest[lane] -= 1;
        1.0 + prefixes(rest)
    };
    (0..4).filter(|&lane| queues[lane] > 0).map(starting_with).sum()
}

fn most_for_search(queues: [u32; 4]) -> f64 {
    f64::from(queues.iter().sum::<u32>() + 2) * prefixes(queues)
}

#[test]
fn the_schedulers_keep_within_their_worst_cases() {
    #[derive(serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
    struct Plain {}
    let registry = Registry::builtin()
        .with_scheduler("search", |Plain {}, _| Ok(Metered(BranchAndBound::default())))
        .with_scheduler("program", |Plain {}, _| Ok(Metered(DynamicProgram::default())));
    let solved = |scheduler: &str, bubbles: u32| {
        let sweep = format!(
            "sweep={{ 'policy.hd.max_bubbles' = [{bubbles}], \
             'policy.hd.scheduler' = ['{scheduler}'] }}"
        );
        run(&registry, "hd-complexity", &[&sweep], "hd");
        std::mem::take(&mut *SOLVED.lock().unwrap())
    };
    let (mut search, mut program, mut backlogs) = (Vec::new(), Vec::new(), 0);
    for bubbles in [4, 6, 8, 10, 12] {
        let even = [0, 1, 2, 3].map(|lane| (bubbles + lane) / 4);
        let (mut by_search, mut by_program) = (0.0, 0.0);
        for (queues, _, work) in solved("search", bubbles) {
            assert!(work <= most_for_search(queues), "{work} for {queues:?}");
            by_search = work.max(by_search);
        }
        for (queues, is_backlog, work) in solved("program", bubbles) {
            let most = if is_backlog { steps(queues) } else { steps(queues).powi(2) };
            assert!((steps(queues)..=most).contains(&work), "{work} for {queues:?}");
            (by_program, backlogs) = (work.max(by_program), backlogs + u32::from(is_backlog));
        }
        search.push([bubbles.into(), most_for_search(even), by_search]);
        program.push([bubbles.into(), steps(even), by_program]);
    }
    assert!(backlogs > 100);
    let series = [
        Series { name: "branch-and-bound, and its worst case".into(), points: search },
        Series { name: "dynamic-program, and its worst under a backlog".into(), points: program },
    ];
    let labels = ["max_bubbles", "Pricings in one tick: derived (lines) and most measured (dots)"];
    chart::draw("hd-complexity", labels, &[1.0, 1e2, 1e4, 1e6, 1e8], f64::log10, &series);
}
