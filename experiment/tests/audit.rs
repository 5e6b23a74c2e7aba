//! The audit, proved with policies that are wrong on purpose.

mod common;

use common::{assert_near, vehicles_at};
use junctura_engine::ViolationKind::{Acceleration, Command, Conflict, SafetyRatio, Speed, Stall};
use junctura_engine::{
    Appointment, Decisions, Directive, Event, Outcome, Plan, Policy, Promise, Records, Timer,
    Vehicle, View, ViolationKind,
};
use junctura_experiment::Registry;
use junctura_experiment::conformance::{self, Fault};

const TOP_SPEED: f64 = 60.0 / 3.6;

#[derive(serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
struct NoOptions {}

#[derive(Clone, Copy)]
struct Script<F>(F);

impl<F: Fn(Event<'_>, &View<'_>, &mut Decisions)> Policy for Script<F> {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        (self.0)(event, view, decisions);
    }
}

fn registry(
    script: impl Fn(Event<'_>, &View<'_>, &mut Decisions) + Copy + Send + Sync + 'static,
) -> Registry {
    Registry::builtin().with_policy("script", move |NoOptions {}, _| Ok(Script(script)))
}

fn on_entry(script: fn(&Vehicle, &mut Decisions)) -> Registry {
    registry(move |event, _, decisions| {
        if let Event::Entered(vehicle) = event {
            script(vehicle, decisions);
        }
    })
}

fn run(registry: &Registry, scenario: &str) -> (Outcome, Records) {
    let (outcome, records) =
        common::run_all_with(registry, &format!("{scenario}\npolicy.kind = 'script'")).remove(0);
    assert_eq!(outcome.violations as usize, records.violations.len());
    assert_eq!(
        outcome.arrived as usize,
        records.vehicles.len(),
        "every arrival has a row, whatever went wrong"
    );
    (outcome, records)
}

fn kinds(records: &Records) -> Vec<ViolationKind> {
    records.violations.iter().map(|violation| violation.kind).collect()
}

fn go(vehicle: &Vehicle, decisions: &mut Decisions) {
    decisions.direct(vehicle.handle, Directive::Go);
}

fn drive(vehicle: &Vehicle, steps: &[(f64, f64)], decisions: &mut Decisions) {
    decisions.direct(vehicle.handle, Directive::Follow(Plan::new(vehicle, steps.iter().copied())));
}

#[test]
fn an_overlap_of_a_hundredth_of_a_second_is_a_conflict_and_a_near_miss_is_not() {
    // A car is inside for 16 m at 60 km/h, which is 0.96 s.
    let second_at = |time| {
        run(&on_entry(go), &vehicles_at(&[(0.0, "north", "through"), (time, "east", "through")])).1
    };
    assert_eq!(second_at(0.97).violations, []);
    let found = second_at(0.95).violations;
    assert_eq!(
        (found.len(), found[0].kind, found[0].vehicle, found[0].other),
        (1, Conflict, Some(0), Some(1))
    );
    assert_near(found[0].time, 0.95 + 12.6, 1e-9);
}

#[test]
fn a_conflict_that_is_under_way_when_the_run_stops_is_found() {
    let demand = vehicles_at(&[(0.0, "north", "through"), (0.0, "east", "through")]);
    assert_eq!(kinds(&run(&on_entry(go), &format!("stop.time = 13\n{demand}")).1), [Conflict]);
}

#[test]
fn the_conflict_table_decides_what_may_cross_together() {
    let together = |table: &str, other: &str| {
        let demand = vehicles_at(&[(0.0, "north", "through"), (0.0, other, "through")]);
        kinds(&run(&on_entry(go), &format!("intersection = {{ {table} }}\n{demand}")).1)
    };
    assert_eq!(together("", "south"), [Conflict]);
    assert_eq!(together("conflicts = 'geometry'", "south"), []);
    assert_eq!(together("conflicts = 'geometry'", "east"), [Conflict]);
    assert_eq!(together("allow = [['east', 'north-through']]", "east"), []);
}

#[test]
fn a_dip_in_the_middle_of_a_segment_is_found() {
    // The leader brakes for 2 s and recovers; the follower, 33 m behind, takes no notice.
    let careless = on_entry(|vehicle, decisions| {
        drive(
            vehicle,
            if vehicle.id == 0 { &[(0.0, 3.0), (-4.0, 2.0), (3.0, 8.0 / 3.0)] } else { &[] },
            decisions,
        )
    });
    let (outcome, records) =
        run(&careless, &vehicles_at(&[(0.0, "north", "through"), (2.0, "north", "through")]));
    let found = &records.violations[0];
    assert_eq!(
        (kinds(&records), found.vehicle, found.other),
        (vec![SafetyRatio], Some(1), Some(0))
    );
    let ratio_after = |t: f64| {
        let leader_speed = TOP_SPEED - 8.0 + 3.0 * t;
        (2.0 * TOP_SPEED - 8.0 - 8.0 * t + 1.5 * t * t)
            / (4.0 + (TOP_SPEED.powi(2) - leader_speed.powi(2)) / 8.0)
    };
    let least =
        (0..26_000).map(|step| ratio_after(f64::from(step) * 1e-4)).fold(f64::INFINITY, f64::min);
    assert!(least < ratio_after(0.0) - 0.01);
    assert_near(outcome.min_safety_ratio.unwrap(), least, 1e-6);
}

#[test]
fn limits_on_speed_and_acceleration_are_checked() {
    let alone =
        |script, turn| kinds(&run(&on_entry(script), &vehicles_at(&[(0.0, "north", turn)])).1);
    assert_eq!(
        alone(|vehicle, decisions| drive(vehicle, &[(0.01, 1.0)], decisions), "through"),
        [Speed]
    );
    assert_eq!(
        alone(|vehicle, decisions| drive(vehicle, &[(-4.01, 1.0)], decisions), "through"),
        [Acceleration]
    );
    assert_eq!(
        alone(
            |vehicle, decisions| drive(vehicle, &[(-4.0, 1.0), (3.01, 1.0)], decisions),
            "through"
        ),
        [Acceleration]
    );
    assert_eq!(
        alone(
            |vehicle, decisions| drive(vehicle, &[(-4.0, 5.0), (3.0, 5.0)], decisions),
            "through"
        ),
        [Speed]
    );
    assert_eq!(alone(|vehicle, decisions| drive(vehicle, &[], decisions), "left"), [Speed]);
    assert_eq!(alone(go, "left"), []);
}

#[test]
fn each_part_of_a_promise_is_checked() {
    let promises = [
        (Promise::window(12.6, 13.56).on_time().at_least(TOP_SPEED), None),
        (Promise::window(12.61, 20.0), Some("early")),
        (Promise::window(12.59, 20.0).on_time(), Some("late")),
        (Promise::window(0.0, 13.55), Some("overran")),
        (Promise::window(0.0, 20.0).at_least(16.7), Some("below")),
    ];
    for (promise, expected) in promises {
        let boastful = registry(move |event, _, decisions| {
            if let Event::Entered(vehicle) = event {
                go(vehicle, decisions);
                decisions.promise(vehicle.handle, promise);
            }
        });
        let found = run(&boastful, &vehicles_at(&[(0.0, "north", "through")])).1.violations;
        assert_eq!(found.len(), usize::from(expected.is_some()), "{found:?}");
        assert!(found.iter().zip(expected).all(|(found, word)| found.kind
            == ViolationKind::Promise
            && found.detail.contains(word)));
    }
}

#[test]
fn a_policy_that_never_lets_anyone_go_is_diagnosed() {
    let (outcome, records) = run(&on_entry(|_, _| {}), "demand.duration = 600");
    assert_eq!((kinds(&records), outcome.exited), (vec![Stall], 0));
    assert!(
        records.violations[0].detail.contains("north-through: vehicle"),
        "{}",
        records.violations[0]
    );
    assert_near(outcome.end_time, 3600.0 + records.vehicles[0].arrival_time, 1e-9);
}

#[test]
fn a_policy_that_spins_is_diagnosed() {
    for delay in [0.0, 1e-9] {
        let spinning =
            registry(move |_, view, decisions| decisions.wake(Timer::Other(0), view.now() + delay));
        assert_eq!(kinds(&run(&spinning, "stop.time = 60").1), [Stall]);
    }
}

#[test]
fn a_senseless_command_is_reported_and_not_applied() {
    let senseless = on_entry(|vehicle, decisions| {
        go(vehicle, decisions);
        decisions.direct(vehicle.handle, Directive::Arrive(Appointment::new(f64::NAN, 10.0)));
        decisions.direct(vehicle.handle, Directive::Cruise(-1.0));
        drive(vehicle, &[(f64::NAN, 1.0)], decisions);
        decisions.wake(Timer::Signal, f64::NAN);
        decisions.detect_at(9, -10.0);
    });
    let (outcome, records) = run(&senseless, &vehicles_at(&[(0.0, "north", "through")]));
    assert_eq!((kinds(&records), outcome.exited), (vec![Command; 5], 1));
}

#[test]
fn the_conformance_suite_fails_each_kind_of_bad_policy() {
    static RUNS: std::sync::atomic::AtomicU32 = std::sync::atomic::AtomicU32::new(0);
    let fault =
        |registry: &Registry| conformance::check(registry, "kind = 'script'").unwrap_err().fault;
    assert!(matches!(fault(&on_entry(go)), Fault::Violated(found) if found.kind == Conflict));
    assert!(matches!(fault(&on_entry(|_, _| {})), Fault::Violated(found) if found.kind == Stall));
    assert!(matches!(fault(&Registry::builtin()), Fault::Refused(_)));
    let moody = Registry::builtin().with_policy("script", |NoOptions {}, context| {
        junctura_reservation::AllWayStop::new(
            context.model,
            f64::from(RUNS.fetch_add(1, std::sync::atomic::Ordering::Relaxed)),
        )
    });
    assert!(matches!(fault(&moody), Fault::NotDeterministic));
}
