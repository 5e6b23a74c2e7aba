//! Managers on short links, where vehicles come from nearby and the way out may be full.

mod common;
mod second_audit;

use std::collections::BTreeMap;

use common::{flows, mean_of, network, run};
use junctura_engine::{Decisions, Directive, Event, Note, Policy, Records, View};
use junctura_experiment::{Experiment, Reach, Registry, Run, conformance};
use junctura_scenarios::Scenario;

const MANAGERS: [&str; 3] = ["kind = 'hd'\npreset = 'best'", "kind = 'platoon'", "kind = 'fcfs'"];
/// Blocks of 45 m, with a short bay on the main road.
const DOWNTOWN: &str = "network = { rows = 2, columns = 3, spacing = 60 }\n\
    intersection = { conflicts = 'geometry', speed_limit = '50 km/h' }\n\
    branch.west.lanes = [{ turns = 'L', bay = 20 }, 'TR']\n\
    demand = { rate = 250, duration = 900, turns = { left = 1, through = 6, right = 1 } }";

fn reach(road: &str, policy: &str) -> Reach {
    let scenario = Scenario::parse(&format!("{road}\n[[policy]]\n{policy}"), &[]).unwrap();
    let registry = Registry::builtin();
    let experiment = Experiment::new(scenario, &registry);
    experiment.start(&experiment.scenario().point(0).unwrap(), Run::default()).unwrap().1
}

fn delay(records: &Records) -> f64 {
    assert!(records.vehicles.iter().all(|vehicle| vehicle.exit_time.is_some()));
    mean_of(records, |vehicle| vehicle.delay)
}

/// The sizes of a run's bubbles that the policy formed, by junction and number.
fn bubbles(records: &Records) -> BTreeMap<(usize, u64), usize> {
    let notes = records.notes.iter().zip(&records.note_junctions);
    let formed = notes.filter_map(|((_, note), &junction)| match *note {
        Note::Bubble { bubble, size, .. } if bubble < 1 << 32 => Some(((junction, bubble), size)),
        _ => None,
    });
    formed.collect()
}

#[test]
fn every_manager_runs_every_junction_of_short_blocks_and_beats_the_signal() {
    let signal = delay(&run(DOWNTOWN, "kind = 'actuated'\nclearance = 'timed'"));
    for policy in MANAGERS {
        assert_eq!((reach(DOWNTOWN, policy).managed, reach(DOWNTOWN, policy).fallbacks), (6, 0));
        let own = delay(&run(DOWNTOWN, policy));
        assert!(own < 0.6 * signal, "{policy}: {own} s against {signal} s");
        let scenario = format!("{DOWNTOWN}\n[[policy]]\n{policy}");
        assert!(second_audit::findings(&Registry::builtin(), &scenario).is_empty(), "{policy}");
    }
}

#[test]
fn hd_still_schedules_bubbles_and_most_vehicles_cross_in_theirs() {
    let records = run(DOWNTOWN, MANAGERS[0]);
    let bubbles = bubbles(&records);
    assert!(bubbles.values().any(|&size| size > 1));
    let crossings = records.crossings.iter();
    let kept = crossings
        .filter(|it| it.group.is_some_and(|own| bubbles.contains_key(&(it.junction, own))));
    assert!(kept.count() as f64 > 0.8 * records.crossings.len() as f64);
}

/// A crossroads `x`, with a side road at `side`, `gap` metres before it on the way from the west.
fn side_road(gap: f64, control: &str) -> (tempfile::TempDir, String) {
    network(
        &format!(
            "{{ name = 'w', at = [-300, 0] }}, {{ name = 'side', at = [-40, 0]{control} }},\
             {{ name = 'x', at = [0, 0], control = 'signal' }}, {{ name = 'e', at = [300, 0] }},\
             {{ name = 'n', at = [0, 300] }}, {{ name = 's', at = [0, -300] }},\
             {{ name = 'p', at = [-40, 300] }}, {{ name = 'q', at = [-40, -300] }}"
        ),
        &format!(
            "{{ from = 'w', to = 'side', speed_limit = 14 }},\
             {{ from = 'side', to = 'x', length = {gap}, speed_limit = 14 }},\
             {{ from = 'x', to = 'e' }}, {{ from = 'n', to = 'x' }}, {{ from = 'x', to = 's' }},\
             {{ from = 'p', to = 'side', speed_limit = 8 }}, {{ from = 'side', to = 'q' }}"
        ),
    )
}

fn streams(rate: u32) -> String {
    let routes = ["'w-side', 'side-x', 'x-e'", "'n-x', 'x-s'", "'p-side', 'side-q'"];
    flows(&routes.map(|it| format!("{{ route = [{it}], rate = {rate}, end = 900 }}")).join(","))
}

#[test]
fn a_vehicle_is_scheduled_long_before_a_minor_junction_that_is_just_short_of_the_line() {
    let (_folder, road) = side_road(10.0, ", major = ['w-side']");
    let demand = flows("{ route = ['w-side', 'side-x', 'x-e'], count = 1, end = 1 }");
    for policy in [MANAGERS[0], MANAGERS[2]] {
        let records = run(&format!("{road}{demand}"), policy);
        let booked = records.notes.iter().find(|(_, note)| matches!(note, Note::Schedule { .. }));
        let notice = records.crossings[0].approach_time - booked.unwrap().0;
        assert!(notice > 3.0 && delay(&records) < 1e-3, "{policy}: {notice} s");
    }
}

#[test]
fn signals_too_close_to_stop_between_are_crossed_on_one_turn() {
    let (_folder, road) = side_road(2.0, ", control = 'signal'");
    for policy in MANAGERS {
        let records = run(&format!("{road}{}", streams(500)), policy);
        let pairs = records.crossings.windows(2).filter(|it| it[0].vehicle == it[1].vehicle);
        let longest = pairs.map(|it| it[1].approach_time - it[0].approach_time).fold(0.0, f64::max);
        assert!(longest < 6.0, "{policy}: {longest} s from one line to the next");
    }
}

#[test]
fn a_manager_takes_over_junctions_with_no_signal_when_it_is_asked_to() {
    let (_folder, road) = side_road(30.0, ", major = ['w-side']");
    let road = format!("{road}{}", streams(500));
    let everywhere = format!("{}\nmanage = 'all'", MANAGERS[0]);
    assert_eq!((reach(&road, MANAGERS[0]).managed, reach(&road, &everywhere).managed), (1, 2));
    assert!(delay(&run(&road, &everywhere)) < 0.5 * delay(&run(&road, MANAGERS[0])));
}

#[test]
fn a_blocked_exit_holds_only_those_bound_for_it() {
    let (_folder, road) = side_road(20.0, ", control = 'signal'");
    let road = format!("{road}stop.time = 500\n{}", streams(600));
    let red = "[policy.junction.x]\nkind = 'signal'\nphases = [['north']]\nclosed = ['west']";
    for policy in MANAGERS {
        let records = run(&road, &format!("{policy}\n{red}"));
        assert!(records.vehicles.iter().filter(|it| it.exit_time.is_none()).count() > 50);
        let late = records.crossings.iter().filter(|it| it.approach_time > 100.0);
        let delays: Vec<f64> = late.map(|it| it.delay).collect();
        let worst = delays.iter().copied().fold(0.0, f64::max);
        assert!(delays.len() > 100 && worst < 1.0, "{policy}: {worst} s");
    }
}

#[test]
fn over_a_bad_channel_hd_keeps_its_bubbles() {
    let channel = "channel = { delay = '100 ms', loss = 0.05 }";
    let lone = "demand = { rate = 800, duration = 600 }";
    for road in [lone, DOWNTOWN] {
        let scenario = format!("{road}\n{channel}");
        let records = run(&scenario, MANAGERS[0]);
        let bubbles = bubbles(&records);
        let groups: Vec<_> = match records.crossings.is_empty() {
            true => records.vehicles.iter().map(|it| (0, it.group)).collect(),
            false => records.crossings.iter().map(|it| (it.junction, it.group)).collect(),
        };
        let sizes: Vec<_> = groups.iter().filter_map(|&(at, it)| bubbles.get(&(at, it?))).collect();
        assert!(
            sizes.len() as f64 > 0.7 * groups.len() as f64,
            "{} of {}",
            sizes.len(),
            groups.len()
        );
        assert!(sizes.iter().any(|&&size| size > 1), "{road}");
        let scenario = format!("{scenario}\n[[policy]]\n{}", MANAGERS[0]);
        assert!(second_audit::findings(&Registry::builtin(), &scenario).is_empty());
    }
}

/// It needs its zones, as a policy does by default, and lets everyone go at once.
#[derive(Clone, serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
struct Reckless {}

impl Policy for Reckless {
    fn on_event(&mut self, event: Event<'_>, _: &View<'_>, decisions: &mut Decisions) {
        if let Event::Entered(vehicle) = event {
            decisions.direct(vehicle.handle, Directive::Go);
        }
    }
}

#[test]
fn an_outside_policy_runs_on_short_blocks_and_no_turn_that_it_gives_is_unsafe() {
    let registry = Registry::builtin().with_policy("reckless", |it: Reckless, _| Ok(it));
    let check = |road: &str| {
        conformance::check_scenario(&registry, &format!("{road}\npolicy.kind = 'reckless'"))
    };
    assert!(check(DOWNTOWN).is_ok());
    assert!(matches!(check("demand.rate = 600"), Err(conformance::Fault::Violated(_))));
}
