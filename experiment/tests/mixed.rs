//! Humans and automated vehicles together: what the engine enforces, and what `hybrid` gains.

mod common;

use std::sync::{Arc, Mutex};

use common::{assert_near, mean, mean_of, run, run_all, run_all_with, vehicles_at};
use junctura_engine::{
    Appointment, Decisions, Directive, Event, EventKind, MovementSet, Note, Plan, Policy, Radio,
    Records, SegmentRecord, Timer, Vehicle, View, ViolationKind,
};
use junctura_experiment::{Experiment, Registry};
use junctura_scenarios::Scenario;

const STUDY: &str = include_str!("../../scenarios/examples/mixed.toml");
const SHARED_LANE: &str = "vehicle.preset = 'human'\nbranch.north.lanes = ['LTR']\n";

/// The study's site and traffic, with this share automated.
fn site(share: f64) -> String {
    let site = STUDY.split("[[policy]]").next().unwrap().replace("replications = 10", "");
    format!("{site}automated = {share}\n")
}

#[derive(serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
struct NoOptions {}

#[derive(Clone)]
struct Scripted<F>(Radio, F);

impl<F: FnMut(Event<'_>, &View<'_>, &mut Decisions)> Policy for Scripted<F> {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        self.1(event, view, decisions);
    }

    fn radio(&self) -> Radio {
        self.0
    }
}

fn run_scripted(
    scenario: &str,
    radio: Radio,
    script: impl FnMut(Event<'_>, &View<'_>, &mut Decisions) + Clone + Send + Sync + 'static,
) -> Records {
    let build = move |NoOptions {}, _: &junctura_experiment::Context<'_>| {
        Ok(Scripted(radio, script.clone()))
    };
    let registry = Registry::builtin().with_policy("scripted", build);
    let scenario = format!("stop.time = 60\n{scenario}\n[[policy]]\nkind = 'scripted'");
    run_all_with(&registry, &scenario).remove(0).1
}

#[test]
fn a_human_takes_no_appointment_or_plan() {
    let directives: [fn(&Vehicle) -> Directive; 2] = [
        |_| Directive::Arrive(Appointment::new(20.0, 5.0)),
        |vehicle| Directive::Follow(Plan::new(vehicle, [])),
    ];
    for (directive, radio) in directives.into_iter().zip([Radio::Unused, Radio::Direct]) {
        let scenario = format!("{SHARED_LANE}{}", vehicles_at(&[(1.0, "north", "through")]));
        let records = run_scripted(&scenario, radio, move |event, view, decisions| {
            if let Event::Entered(vehicle) = event {
                assert!(view.rehearse(vehicle.handle, &Directive::Go).is_none());
                assert!(view.offer(vehicle.handle, 0.0).is_none());
                decisions.direct(vehicle.handle, directive(vehicle));
            }
        });
        let [violation] = &records.violations[..] else { panic!("{:?}", records.violations) };
        assert_eq!(violation.kind, ViolationKind::Command);
        assert!(violation.detail.contains("human"));
        assert_eq!(records.vehicles[0].approach_time, None);
    }
}

#[test]
fn a_manager_cannot_tell_a_humans_turn_or_temperament_until_it_shows() {
    let seen = |turn: &str, radio: Radio| {
        let sights = Arc::new(Mutex::new(Vec::new()));
        let kept = sights.clone();
        let arrivals = vehicles_at(&[(1.0, "north", turn)]);
        let scenario = format!("{SHARED_LANE}vehicle.speed_spread = 0.2\n{arrivals}");
        run_scripted(&scenario, radio, move |event, _, decisions| {
            if let Event::Entered(vehicle) | Event::Approached(vehicle) = event {
                kept.lock().unwrap().push(*vehicle);
                decisions.direct(vehicle.handle, Directive::Go);
            }
        });
        <[Vehicle; 2]>::try_from(sights.lock().unwrap().clone()).unwrap()
    };
    let ([left, left_inside], [right, right_inside]) =
        (seen("left", Radio::Direct), seen("right", Radio::Direct));
    assert_eq!(left, right);
    assert_near(left.limits.top_speed, 60.0 / 3.6, 1e-9);
    assert_ne!(left.speed, left.limits.top_speed);
    assert_ne!(left_inside.movement, right_inside.movement);
    assert_ne!(seen("left", Radio::Unused)[0].movement, seen("right", Radio::Unused)[0].movement);
}

#[test]
fn a_sudden_stop_is_at_full_braking_and_the_automated_vehicle_behind_is_safe() {
    let records =
        run(&site(0.5).replace("[vehicle]", "[vehicle]\nsudden_stops = 1"), "kind = 'hybrid'");
    let is_automated = |vehicle: u64| records.vehicles[vehicle as usize].automated;
    let stands_inside = |it: &&SegmentRecord| it.speed == 0.0 && it.position > 0.0;
    let (automated, human): (Vec<&SegmentRecord>, _) =
        records.segments.iter().filter(stands_inside).partition(|it| is_automated(it.vehicle));
    assert!(human.len() > 100 && !automated.is_empty(), "{} and {}", human.len(), automated.len());
    let at_full = records.segments.iter().filter(|it| it.position > 0.0 && it.acceleration == -4.5);
    assert!(at_full.count() > 100);
    assert!(records.vehicles.iter().all(|vehicle| vehicle.exit_time.is_some()));
}

/// `hybrid`'s mean delay over `actuated`'s, for all vehicles and for humans.
fn ratios(scenario: &str, lights: &str) -> (f64, f64) {
    let policies =
        format!("[[policy]]\nkind = 'actuated'\n{lights}\n[[policy]]\nkind = 'hybrid'\n{lights}");
    let runs = run_all(&format!("replications = 3\n{scenario}\n{policies}"));
    assert!(runs.iter().all(|(outcome, _)| outcome.exited == outcome.arrived));
    let total = |policy: usize, only_humans: bool| {
        let vehicles = runs.iter().skip(policy).step_by(2).flat_map(|(_, it)| &it.vehicles);
        vehicles.filter(|it| !(only_humans && it.automated)).filter_map(|it| it.delay).sum::<f64>()
    };
    (total(1, false) / total(0, false), total(1, true) / total(0, true))
}

#[test]
fn hybrid_gains_with_the_share_and_costs_humans_nothing() {
    let targets = [(0.0, 1.03), (0.05, 1.03), (0.2, 1.03), (0.5, 0.85), (0.9, 0.6), (1.0, 0.3)];
    for lights in ["", "yellow = 3\nall_red = 1"] {
        for (share, target) in targets {
            let (all, humans) = ratios(&site(share), lights);
            assert!(all <= target, "{all} at {share} with `{lights}`");
            assert!(share == 1.0 || humans <= 1.1, "{humans} for humans at {share}");
        }
    }
}

#[test]
fn hybrid_is_the_actuated_signal_if_nobody_can_book() {
    let deaf = format!("{}[channel]\nloss = 1", site(0.5));
    for scenario in [site(0.0), deaf] {
        assert_near(ratios(&scenario, "").0, 1.0, 0.01);
        assert_near(ratios(&scenario, "clearance = 'timed'").0, 1.0, 0.01);
    }
}

#[test]
fn only_automated_vehicles_cross_on_red() {
    let (outcome, records) =
        run_all(&format!("{}[[policy]]\nkind = 'hybrid'", site(0.5))).remove(0);
    let lit = |(time, note): &(f64, Note)| match *note {
        Note::Lights { green, yellow, .. } => Some((*time, green.union(yellow))),
        _ => None,
    };
    let lights: Vec<(f64, MovementSet)> = records.notes.iter().filter_map(lit).collect();
    let on_red = records.vehicles.iter().filter(|vehicle| {
        let shown = lights.partition_point(|(time, _)| Some(*time) <= vehicle.approach_time);
        !lights[shown - 1].1.contains(vehicle.movement)
    });
    let automated: Vec<bool> = on_red.map(|vehicle| vehicle.automated).collect();
    assert!(automated.len() > 200 && automated.iter().all(|&it| it));
    assert_eq!(outcome.red_crossings, 0);
}

#[test]
fn hybrid_serves_humans_whose_lane_is_split_between_phases() {
    let scenario = "vehicle.preset = 'human'\nintersection.conflicts = 'geometry'\n\
        branch = { north.lanes = ['LT'], south.lanes = ['LT'] }\n\
        demand = { rate = [200, 0, 200, 0], duration = 900, automated = 0.5, \
        turns = [{ left = 1, through = 1 }, { through = 1 }, { left = 1, through = 1 }, { through = 1 }] }";
    let phases =
        "[['north-left', 'south-left'], ['north-through', 'south-through'], ['east', 'west']]";
    let records = run(scenario, &format!("kind = 'hybrid'\nphases = {phases}"));
    assert!(records.vehicles.iter().all(|vehicle| vehicle.exit_time.is_some()));
    assert!(mean_of(&records, |vehicle| vehicle.delay) < 60.0);
}

#[test]
fn hybrid_gains_on_a_network() {
    let grid = |share| site(share).replace("1 h", "15 min") + "[network]\nrows = 2\ncolumns = 2";
    let gains = [0.5, 1.0].map(|share| ratios(&grid(share), "").0);
    assert!(gains[0] < 0.85 && gains[1] < 0.4, "{gains:?}");
}

#[test]
fn an_outside_manager_books_automated_vehicles_and_the_rest_wait() {
    let scenario = "vehicle.preset = 'human'\ndemand = { rate = [0, 900, 0, 0], duration = 40, automated = 1 }";
    let books = |event: Event<'_>, view: &View<'_>, decisions: &mut Decisions| {
        if let Event::Heard(vehicle) = event {
            decisions.book(view.offer(vehicle.handle, 0.0).unwrap());
        }
    };
    let records = run_scripted(scenario, Radio::Direct, books);
    assert!(records.violations.is_empty() && records.vehicles.len() > 5);
    assert!(mean(records.vehicles.iter().map(|vehicle| vehicle.delay.unwrap())) < 0.5);
    let unheard = run_scripted(&format!("{scenario}\nchannel.loss = 1"), Radio::Direct, books);
    assert!(unheard.vehicles.iter().all(|vehicle| vehicle.approach_time.is_none()));
}

/// It gives the first vehicle's window to the second, as soon as it has asked for it back.
#[test]
fn a_manager_that_counts_on_a_withdrawal_is_caught_when_that_is_lost() {
    let careless = |event: Event<'_>, view: &View<'_>, decisions: &mut Decisions| match event {
        Event::Heard(vehicle) => {
            decisions.book(view.offer(vehicle.handle, 0.0).unwrap());
            decisions.wake(Timer::Schedule, 5.0);
        }
        Event::Timer(_) => decisions.withdraw(view.vehicles().next().unwrap().handle),
        _ => {}
    };
    let pair = vehicles_at(&[(1.0, "north", "through"), (1.0, "east", "through")]);
    let kinds = |channel: &str| {
        let records = run_scripted(&format!("{pair}\n{channel}"), Radio::Direct, careless);
        Vec::from_iter(records.violations.iter().map(|violation| violation.kind))
    };
    assert_eq!(kinds("channel.delay = 0.5"), []);
    assert_eq!(kinds("channel.outages = [{ begin = 4, end = 30 }]"), [ViolationKind::Conflict]);
}

#[test]
fn hybrid_keeps_up_with_actuated_where_it_cannot_tell_a_humans_turn() {
    let shared = site(0.0).replace(r#"["L", "T", "R"]"#, r#"["LT", "TR"]"#);
    let lights = "yellow = 4\npermitted = ['north-left', 'east-left', 'south-left', 'west-left']\n\
        phases = [['north', 'south'], ['north-left', 'south-left'], ['east', 'west'], \
        ['east-left', 'west-left']]";
    let (ratio, _) = ratios(&shared, lights);
    assert!(ratio < 1.03, "{ratio}");
}

#[test]
fn hybrid_sets_itself_few_timers_however_long_vehicles_wait_for_a_gap() {
    let busy = site(0.5).replace("rate = 450", "rate = 800");
    let scenario = format!("{busy}[[policy]]\nkind = 'hybrid'\nyellow = 3\nall_red = 1");
    let registry = Registry::builtin();
    let experiment = Experiment::new(Scenario::parse(&scenario, &[]).unwrap(), &registry);
    let mut simulation = experiment.simulation(experiment.runs().next().unwrap()).unwrap();
    let steps = std::iter::from_fn(|| simulation.step(&mut ()));
    let looks = steps.filter(|step| step.kind == EventKind::Schedule).count() as u64;
    // To look four times a second would be four and a half times a vehicle.
    assert!(looks < 2 * simulation.exited(), "{looks} looks for {}", simulation.exited());
}
