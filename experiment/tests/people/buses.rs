//! Stops, timetables and priority.

use junctura_engine::Records;
use junctura_experiment::Registry;

use crate::common::{assert_near, flows, mean, mean_of, network, refusal, run, run_all};
use crate::second_audit;

/// A bus at time 0 on a street of two links, with a stop halfway along the first, and cars behind it.
fn street(lanes: u32, stop: &str, calls: &str) -> (tempfile::TempDir, String) {
    let (folder, network) = network(
        "{ name = 'a', at = [0, 0] }, { name = 'b', at = [400, 0] }, { name = 'c', at = [600, 0] }",
        &format!(
            "{{ from = 'a', to = 'b', lanes = {lanes} }}, {{ from = 'b', to = 'c', lanes = {lanes} }}"
        ),
    );
    let (route, kerb) = ("route = ['a-b', 'b-c'], spacing = 'even'", lanes - 1);
    let flows = flows(&format!(
        "{{ {route}, line = '7', count = 1, end = 1, stops = [{calls}] }},
         {{ {route}, lane = {kerb}, count = 4, begin = 10, end = 30 }}"
    ));
    let stop = format!("bus_stop = [{{ name = 's', link = 'a-b', position = 200{stop} }}]");
    (folder, format!("{network}{flows}{stop}\nvehicle.preset = 'human'\n"))
}

fn run_street(lanes: u32, stop: &str, calls: &str) -> Records {
    let (_folder, site) = street(lanes, stop, calls);
    let scenario = format!("{site}[[policy]]\nkind = 'priority'");
    assert!(second_audit::findings(&Registry::builtin(), &scenario).is_empty());
    run(&site, "kind = 'priority'")
}

fn car_delay(records: &Records) -> f64 {
    mean_of(records, |it| it.delay.filter(|_| it.line.is_none()))
}

const A_MINUTE: &str = "{ name = 's', dwell = 60 }";

#[test]
fn a_bus_stands_for_its_dwell_which_is_no_delay() {
    let [passing, calling] = ["", A_MINUTE].map(|calls| run_street(1, "", calls));
    let (call, bus) = (calling.bus_stops[0], &calling.vehicles[0]);
    assert_near(call.departure_time - call.arrival_time, 60.0, 1e-9);
    assert_near(bus.dwell, 60.0, 1e-9);
    let longer = bus.exit_time.unwrap() - passing.vehicles[0].exit_time.unwrap();
    assert_near(longer, 60.0 + bus.delay.unwrap() - passing.vehicles[0].delay.unwrap(), 1e-6);
    assert!(bus.delay.unwrap() < 12.0 && bus.waiting_time.unwrap() < 1.0);
}

#[test]
fn cars_wait_behind_it_unless_it_has_a_bay_or_they_have_a_lane() {
    assert!(car_delay(&run_street(1, "", A_MINUTE)) > 40.0);
    assert!(car_delay(&run_street(1, ", bay = true", A_MINUTE)) < 2.0);
    assert!(car_delay(&run_street(2, "", A_MINUTE)) < 5.0);
}

#[test]
fn an_early_bus_waits_for_its_timetable_and_a_late_one_does_not() {
    let call = |departure| {
        run_street(1, "", &format!("{{ name = 's', dwell = 10, departure = {departure} }}"))
            .bus_stops[0]
    };
    let (early, late) = (call(90), call(5));
    assert_near(early.departure_time, 90.0, 1e-9);
    assert_near(late.departure_time, late.arrival_time + 10.0, 1e-9);
    assert_eq!(late.scheduled_time, Some(5.0));
}

#[test]
fn bad_stops_are_refused_by_name() {
    for (stop, calls, cause) in [
        (", lane = 3", "'s'", "has no lane 3"),
        ("", "'t'", "unknown bus stop"),
        ("", "{ name = 's', dwell = -1 }", "out of range"),
    ] {
        let (_folder, site) = street(1, stop, calls);
        let refusal = refusal(&format!("{site}policy.kind = 'priority'"), &[]);
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn a_queue_behind_a_stop_does_not_claim_the_next_signal_from_afar() {
    let example = include_str!("../../../scenarios/examples/bus-priority.toml");
    for (outcome, _) in run_all(&example.replace("replications = 10", "replications = 2")) {
        assert_eq!(outcome.red_crossings, 0);
    }
}

#[test]
fn priority_cuts_the_buses_delay_at_some_cost_to_the_side_streets() {
    let example = include_str!("../../../scenarios/examples/bus-priority.toml");
    let site = example
        .split("[[policy]]")
        .next()
        .unwrap()
        .replace("replications = 10", "replications = 3");
    let lefts = |one: &str, other: &str| format!("permitted = ['{one}-left', '{other}-left']");
    let phase = |number, [one, other]: [&str; 2]| {
        format!(
            "{{ number = {number}, movements = ['{one}-through', '{one}-right', '{other}-through', \
             '{other}-right'], {}, min_green = 5, max_green = 30 }}",
            lefts(one, other)
        )
    };
    let nema = format!(
        "kind = 'nema'\nrings = [[[2], [4]]]\nphase = [{}, {}]",
        phase(2, ["east", "west"]),
        phase(4, ["north", "south"])
    );
    let actuated = example.split("[[policy]]").nth(1).unwrap();
    for policy in [actuated, &nema] {
        let [without, with] = ["", "priority.classes = ['bus']"].map(|priority| {
            let runs = run_all(&format!("{site}[[policy]]\n{policy}\n{priority}"));
            let vehicles = || runs.iter().flat_map(|(_, records)| &records.vehicles);
            let buses = vehicles().filter(|it| it.line.is_some());
            let across = vehicles().filter(|it| ["north", "south"].contains(&it.branch.name()));
            [mean(buses.filter_map(|it| it.delay)), mean(across.filter_map(|it| it.delay))]
        });
        assert!(
            with[0] < 0.6 * without[0] && with[1] > without[1],
            "{policy}: {with:?} {without:?}"
        );
    }
}
