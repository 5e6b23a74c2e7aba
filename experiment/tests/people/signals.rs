//! Walk signals, zebras and the audits.

use junctura_engine::{Decisions, Directive, Event, Plan, Policy, Records, View, ViolationKind};
use junctura_experiment::Registry;

use crate::common::{assert_near, mean, mean_of, network, refusal, run, run_all_with};
use crate::{CROSSROADS, TWO_PHASES, busy, longest, second_audit, waits};

const NEMA: &str = "kind = 'nema'\nrings = [[[2], [4]]]
    phase = [{ number = 2, movements = ['north', 'south'], min_green = 5, max_green = 30 },
             { number = 4, movements = ['east', 'west'], min_green = 5, max_green = 30 }]";
const PROGRAM: &str = "kind = 'program'
    stage = [{ duration = 25, green = ['north', 'south'] }, { duration = 4, yellow = ['north', 'south'] },
             { duration = 25, green = ['east', 'west'] }, { duration = 4, yellow = ['east', 'west'] }]";

fn fixed(more: &str) -> String {
    format!("kind = 'signal'\n{TWO_PHASES}\ngreen = 26\n{more}")
}

/// When in the cycle each person set off over a crosswalk, of the four in the order of the legs.
fn starts(records: &Records, crosswalk: usize, cycle: f64) -> Vec<f64> {
    let own = records.pedestrians.iter().filter(|it| it.pedestrian.crosswalk == crosswalk);
    own.map(|it| (it.start_time.unwrap() + 1e-6) % cycle).collect()
}

#[test]
fn every_kind_of_signal_serves_people_and_passes_both_audits() {
    let phased = ["signal", "actuated", "max-pressure", "hybrid"]
        .map(|it| format!("kind = '{it}'\n{TWO_PHASES}"));
    for policy in phased.iter().map(String::as_str).chain([NEMA, PROGRAM]) {
        for drivers in ["human", "paper"] {
            let site = busy(drivers, 300, 100);
            let waits = waits(&run(&site, policy));
            assert!(mean(waits.clone()) > 2.0 && longest(waits) < 100.0, "{policy}");
            let scenario = format!("{site}[[policy]]\n{policy}");
            assert!(second_audit::findings(&Registry::builtin(), &scenario).is_empty());
        }
    }
}

#[test]
fn people_set_off_only_in_their_walk() {
    let records = run(&busy("human", 300, 200), &fixed("crosswalk = [{ walk = 7 }]"));
    let (east, north) = (starts(&records, 1, 60.0), starts(&records, 0, 60.0));
    assert!(east.len() > 50 && east.iter().all(|time| (0.0..=7.001).contains(time)), "{east:?}");
    assert!(north.len() > 50 && north.iter().all(|time| (30.0..=37.001).contains(time)));
}

#[test]
fn a_leading_interval_holds_the_vehicles_back() {
    let first_entry = |lead: f64| {
        let records =
            run(&busy("human", 400, 200), &fixed(&format!("crosswalk = [{{ lead = {lead} }}]")));
        let from_north = records.vehicles.iter().filter(|it| it.branch.name() == "north");
        from_north.map(|it| it.approach_time.unwrap() % 60.0).fold(f64::INFINITY, f64::min)
    };
    assert!(first_entry(0.0) < 3.0);
    assert!((5.0..8.0).contains(&first_entry(5.0)));
}

#[test]
fn in_an_all_walk_stage_everyone_crosses_together() {
    let policy = "kind = 'signal'\nphases = [['north', 'south'], ['east', 'west'], []]
        yellow = 3\nall_red = 1\ngreen = [21, 21, 16]";
    let records = run(&busy("human", 200, 200), policy);
    for crosswalk in 0..4 {
        let starts = starts(&records, crosswalk, 70.0);
        assert!(starts.len() > 50 && starts.iter().all(|time| (50.0..=66.0).contains(time)));
    }
}

#[test]
fn a_button_calls_a_phase_that_no_vehicle_does_and_recall_needs_none() {
    let site = |people: u32| {
        format!(
            "{CROSSROADS}vehicle.preset = 'human'
            demand = {{ rate = [400, 0, 400, 0], duration = 1800, pedestrians = [{{ leg = 'north', rate = {people} }}] }}"
        )
    };
    let delay = |people, timing: &str| {
        let records = run(
            &site(people),
            &format!("kind = 'actuated'\n{TWO_PHASES}\ncrosswalk = [{{ {timing} }}]"),
        );
        assert!(people == 0 || longest(waits(&records)) < 45.0);
        mean_of(&records, |it| it.delay)
    };
    let (nobody, few, on_recall) = (delay(0, ""), delay(20, ""), delay(0, "recall = true"));
    assert!(nobody + 0.5 < few && few + 2.0 < on_recall, "{nobody} {few} {on_recall}");
}

#[test]
fn at_a_zebra_vehicles_give_way() {
    let [alone, with_people] =
        [0, 300].map(|people| run(&busy("human", 150, people), "kind = 'priority'"));
    assert!(mean(waits(&with_people)) < 2.0);
    assert!(mean_of(&with_people, |it| it.delay) > mean_of(&alone, |it| it.delay) + 1.0);
}

#[test]
fn a_crossing_between_junctions_is_a_zebra_or_has_a_phase_of_its_own() {
    let (_folder, network) = network(
        "{ name = 'a', at = [0, 0] }, { name = 'c', at = [400, 0] },
         { name = 'b', at = [200, 0], control = 'signal', crosswalks = [{ name = 'school', links = ['a-b'] }] }",
        "{ from = 'a', to = 'b' }, { from = 'b', to = 'c' }",
    );
    let site = format!(
        "{network}demand = {{ kind = 'flows', flow = [{{ from = 'a-b', rate = 900 }}], \
         pedestrians = [{{ junction = 'b', rate = 60 }}] }}"
    );
    let wait = |kind: &str| mean(waits(&run(&site, &format!("kind = '{kind}'"))));
    assert!(wait("priority") < 1.5);
    for kind in ["signal", "actuated", "max-pressure", "nema"] {
        assert!((3.0..60.0).contains(&wait(kind)), "{kind}: {}", wait(kind));
    }
}

#[test]
fn people_walk_at_their_own_speeds() {
    let records = run(&busy("human", 100, 400), "kind = 'priority'");
    let speeds = || records.pedestrians.iter().map(|it| it.pedestrian.speed);
    assert_near(mean(speeds()), 1.34, 0.02);
    assert!(speeds().any(|it| it < 1.1) && speeds().any(|it| it > 1.6));
    for record in &records.pedestrians {
        let time = record.end_time.unwrap() - record.start_time.unwrap();
        assert_near(time * record.pedestrian.speed, 6.0, 1e-6);
    }
}

#[derive(serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
struct NoOptions {}

/// Has every vehicle drive on blindly, and may claim to have thought of the people.
struct Heedless {
    claims_to_serve: bool,
}

impl Policy for Heedless {
    fn on_event(&mut self, event: Event<'_>, _: &View<'_>, decisions: &mut Decisions) {
        if let Event::Entered(vehicle) = event {
            decisions.direct(vehicle.handle, Directive::Follow(Plan::new(vehicle, [])));
        }
    }

    fn serves_pedestrians(&self) -> bool {
        self.claims_to_serve
    }
}

#[test]
fn a_policy_that_knows_no_people_is_kept_safe_and_both_audits_catch_one_that_runs_them_down() {
    let scenario = format!(
        "{CROSSROADS}policy.kind = 'heedless'
        demand = {{ rate = [200, 0, 0, 0], duration = 1800, pedestrians = [{{ leg = 'south', rate = 60, speed = 0.2 }}] }}"
    );
    for claims_to_serve in [false, true] {
        let registry = Registry::builtin()
            .with_policy("heedless", move |NoOptions {}, _| Ok(Heedless { claims_to_serve }));
        let records = run_all_with(&registry, &scenario).remove(0).1;
        assert!(records.violations.iter().all(|it| it.kind == ViolationKind::Conflict));
        assert_eq!(!records.violations.is_empty(), claims_to_serve);
        let findings = second_audit::findings(&registry, &scenario);
        assert_eq!(findings.iter().any(|it| it.to_string().contains("crosswalk")), claims_to_serve);
    }
}

#[test]
fn bad_keys_are_refused_by_name() {
    let site = format!("{}[[policy]]\n{}", busy("human", 100, 100), fixed(""));
    for (change, cause) in [
        ("demand.pedestrians.0.leg='up'", "leg"),
        ("demand.pedestrians.0.speed=40", "demand.pedestrians.0.speed"),
        ("demand.pedestrians.0.count=3", "give one of `rate`, `count` and `path`"),
        ("demand.pedestrians.0.junction='A1'", "needs a [network]"),
        ("policy.signal.crosswalk=[{ name = 'eest' }]", "unknown crosswalk"),
        ("policy.signal.crosswalk=[{ phases = [2] }]", "there is no phase 2"),
        ("policy.signal.crosswalk=[{ lead = 28 }]", "the `lead` takes all"),
        (
            "policy.signal.crosswalk=[{ walk = 15, clearance = 12 }]",
            "take 27 s, and phase 0 has 26",
        ),
    ] {
        let refusal = refusal(&site, &[change]);
        assert!(refusal.contains(cause), "{refusal}");
    }
}
