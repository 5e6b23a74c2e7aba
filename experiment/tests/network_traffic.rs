//! How traffic behaves in networks: spillback, short links, lane changes, gridlock and managers.

mod common;

use common::{flows, mean_of, network, run, run_all_with};
use junctura_engine::{Records, ViolationKind};
use junctura_experiment::steering::{Environment, Settings};
use junctura_experiment::{Experiment, Registry, Run};
use junctura_scenarios::Scenario;
use tempfile::TempDir;

/// A main road through a crossing at `a`, to a signal at `b` that is `gap` further on.
fn crossing_before_a_signal(gap: f64) -> (TempDir, String) {
    network(
        "{ name = 'w', at = [-300, 0] }, { name = 'a', at = [0, 0], major = ['w-a'] },
         { name = 'b', at = [100, 0], control = 'signal' }, { name = 'e', at = [400, 0] },
         { name = 'n', at = [0, 200] }, { name = 's', at = [0, -200] }",
        &format!(
            "{{ from = 'w', to = 'a' }}, {{ from = 'a', to = 'b', length = {gap} }},
             {{ from = 'b', to = 'e' }}, {{ from = 'n', to = 'a' }}, {{ from = 'a', to = 's' }}"
        ),
    )
}

const LONG_RED: &str = "kind = 'signal'\nphases = [[], 'west']\ngreen = [120, 200]";

fn crossing_times(records: &Records, junction: usize) -> Vec<f64> {
    let there = records.crossings.iter().filter(|crossing| crossing.junction == junction);
    there.map(|crossing| crossing.approach_time).collect()
}

#[test]
fn a_queue_spills_back_past_a_junction_and_leaves_it_clear() {
    let (_folder, road) = crossing_before_a_signal(50.0);
    let demand = flows(
        "{ route = ['w-a', 'a-b', 'b-e'], count = 30, end = 60, spacing = 'even' },
         { route = ['n-a', 'a-s'], count = 1, begin = 80, end = 81 }",
    );
    let records = run(&format!("{road}{demand}"), LONG_RED);
    // Cars stand 4.8 m apart, so 50 m holds ten. The eleventh waits for green before the crossing.
    let main_road = records.crossings.iter().filter(|it| it.junction == 0 && it.vehicle < 30);
    assert_eq!(main_road.filter(|it| it.approach_time < 120.0).count(), 10);
    assert!(records.vehicles[30].delay.unwrap() < 1e-6, "the side street was held up");
}

#[test]
fn a_network_with_a_give_way_junction_can_be_steered() {
    let (_folder, road) = crossing_before_a_signal(50.0);
    let demand = flows("{ route = ['n-a', 'a-s'], count = 10, end = 100, spacing = 'even' }");
    let scenario = Scenario::parse(&format!("{road}{demand}[[policy]]\nkind = 'signal'"), &[]);
    let mut episode = Environment::new(scenario.unwrap(), &Settings::default()).unwrap().episode(1);
    while !episode.is_over() {
        episode.step(&[0]).unwrap();
    }
    assert!(episode.tally().measured > 0);
    assert_eq!(episode.tally().violations, []);
}

#[test]
fn a_network_with_a_give_way_junction_can_be_forked() {
    let (_folder, road) = crossing_before_a_signal(50.0);
    let demand = flows(
        "{ route = ['w-a', 'a-b', 'b-e'], count = 30, end = 60 },
         { route = ['n-a', 'a-s'], count = 10, end = 60 }",
    );
    let scenario = Scenario::parse(&format!("{road}{demand}[[policy]]\n{LONG_RED}"), &[]).unwrap();
    let registry = Registry::builtin();
    let experiment = Experiment::new(scenario, &registry);
    let mut paused = experiment.simulation(Run::default()).unwrap();
    paused.run_until(40.0, &mut ());
    assert_eq!(paused.fork().unwrap().run(&mut ()), experiment.run(Run::default()).unwrap().0);
}

#[test]
fn a_link_shorter_than_a_car_costs_no_time_and_no_capacity() {
    let delay = |gap: f64| {
        let (_folder, road) = crossing_before_a_signal(gap);
        let demand =
            flows("{ route = ['w-a', 'a-b', 'b-e'], count = 20, end = 60, spacing = 'even' }");
        let scenario = format!("{road}{demand}vehicle.preset = 'human'");
        let records = run(&scenario, "kind = 'signal'\nclearance = 'timed'\ngreen = 600");
        mean_of(&records, |vehicle| vehicle.delay)
    };
    for gap in [0.2, 3.0, 9.0, 200.0] {
        assert!(delay(gap) < 1e-6, "{} s of delay behind a link of {gap} m", delay(gap));
    }
}

#[test]
fn a_red_light_just_past_a_junction_is_braked_for_before_it() {
    let (_folder, road) = crossing_before_a_signal(0.5);
    let demand = flows("{ route = ['w-a', 'a-b', 'b-e'], count = 5, end = 10 }");
    let records = run(&format!("{road}{demand}"), LONG_RED);
    assert_eq!(crossing_times(&records, 1).iter().filter(|&&time| time > 120.0).count(), 5);
}

#[test]
fn a_bay_that_overflows_blocks_its_lane_at_a_lone_intersection() {
    let through_delay = |bay: f64| {
        let demand = flows(
            "{ branch = 'north', turn = 'left', count = 8, end = 16, spacing = 'even' },
             { branch = 'north', count = 1, begin = 20, end = 21 }",
        );
        let scenario = format!(
            "{demand}intersection.conflicts = 'geometry'\n\
             branch.north.lanes = [{{ turns = 'L', bay = {bay} }}, 'T']"
        );
        let phases = "[['north-through', 'south'], 'north-left', ['east', 'west']]";
        let records = run(&scenario, &format!("kind = 'signal'\nphases = {phases}\ngreen = 60"));
        records.vehicles[8].delay.unwrap()
    };
    // Eight cars stand in 38.4 m.
    assert!(through_delay(100.0) < 1.0, "{}", through_delay(100.0));
    assert!(through_delay(20.0) > 60.0, "{}", through_delay(20.0));
}

#[test]
fn two_streams_that_each_need_the_others_lane_get_through_a_short_weave() {
    for length in [1.0, 8.0, 25.0, 70.0] {
        let (_folder, road) = network(
            "{ name = 'p', at = [-200, 40] }, { name = 'q', at = [-200, -40] },
             { name = 'a', at = [0, 0], connections = [
                 { from = 'p-a', to = 'a-b' }, { from = 'q-a', to = 'a-b', to_lane = 1 }] },
             { name = 'b', at = [60, 0], connections = [
                 { from = 'a-b', to = 'b-r' }, { from = 'a-b', lane = 1, to = 'b-s' }] },
             { name = 'r', at = [260, 40] }, { name = 's', at = [260, -40] }",
            &format!(
                "{{ from = 'p', to = 'a' }}, {{ from = 'q', to = 'a' }},
                 {{ from = 'a', to = 'b', lanes = 2, length = {length} }},
                 {{ from = 'b', to = 'r' }}, {{ from = 'b', to = 's' }}"
            ),
        );
        let demand = flows(
            "{ route = ['p-a', 'a-b', 'b-s'], count = 40, end = 60, spacing = 'even' },
             { route = ['q-a', 'a-b', 'b-r'], count = 40, end = 60, spacing = 'even' }",
        );
        let classes = "class = { car = { share = 4 }, bus = { length = 12, share = 1 } }";
        let records = run(&format!("{road}{demand}{classes}"), "kind = 'signal'");
        assert_eq!(records.vehicles.iter().filter(|it| it.exit_time.is_some()).count(), 80);
        // Where the link is too short to change on, the lane is taken in the junction before it.
        let weaving = records.stays.iter().filter(|stay| stay.link == 2).count();
        assert!(if length < 60.0 { weaving == 80 } else { weaving >= 160 }, "{length}: {weaving}");
    }
}

#[test]
fn vehicles_take_the_shorter_of_two_queues() {
    let (_folder, road) = network(
        "{ name = 'w', at = [-300, 0] }, { name = 'a', at = [0, 0], connections = [
             { from = 'w-a', to = 'a-b' }] },
         { name = 'b', at = [300, 0], control = 'signal' }, { name = 'e', at = [600, 0] }",
        "{ from = 'w', to = 'a' }, { from = 'a', to = 'b', lanes = 2 },
         { from = 'b', to = 'e', lanes = 2 }",
    );
    let demand = flows("{ route = ['w-a', 'a-b', 'b-e'], count = 20, end = 60, spacing = 'even' }");
    let records = run(&format!("{road}{demand}"), LONG_RED);
    let crossed = records.stays.iter().filter(|stay| stay.link == 1 && stay.movement.is_some());
    let outer = crossed.filter(|stay| stay.rank == Some(1)).count();
    assert!((9..=11).contains(&outer), "{outer} of 20 took the outer lane");
}

#[test]
fn opposing_u_turns_do_not_lock_a_pair_of_short_links() {
    let (_folder, road) = network(
        "{ name = 'w', at = [-200, 0] }, { name = 'e', at = [230, 0] },
         { name = 'a', at = [0, 0], connections = [{ from = 'w-a', to = 'a-b' },
           { from = 'b-a', to = 'a-w' }, { from = 'b-a', to = 'a-b' }] },
         { name = 'b', at = [30, 0], connections = [{ from = 'e-b', to = 'b-a' },
           { from = 'a-b', to = 'b-e' }, { from = 'a-b', to = 'b-a' }] }",
        "{ from = 'w', to = 'a', two_way = true }, { from = 'b', to = 'e', two_way = true },
         { from = 'a', to = 'b', length = 11, two_way = true }",
    );
    let demand = flows(
        "{ route = ['w-a', 'a-b', 'b-a', 'a-w'], count = 20, end = 200, spacing = 'even' },
         { route = ['e-b', 'b-a', 'a-b', 'b-e'], count = 20, end = 200, spacing = 'even' }",
    );
    let records = run(&format!("vehicle.preset = 'human'\n{road}{demand}"), "kind = 'signal'");
    assert_eq!(records.vehicles.iter().filter(|it| it.exit_time.is_some()).count(), 40);
}

#[test]
fn a_queue_from_the_mouth_of_a_full_bay_leaves_the_junction_behind_it_clear() {
    let (_folder, road) = network(
        "{ name = 'w', at = [-300, 0] }, { name = 'a', at = [0, 0], major = ['w-a'] },
         { name = 'b', at = [120, 0], control = 'signal' }, { name = 'e', at = [400, 0] },
         { name = 'l', at = [120, 200] }, { name = 'n', at = [0, 200] }, { name = 's', at = [0, -200] }",
        "{ from = 'w', to = 'a' }, { from = 'b', to = 'e' }, { from = 'b', to = 'l' },
         { from = 'a', to = 'b', lanes = [{ turns = 'L', bay = 60 }, 'T'] },
         { from = 'n', to = 'a' }, { from = 'a', to = 's' }",
    );
    let demand = flows(
        "{ route = ['w-a', 'a-b', 'b-l'], count = 22, end = 88, spacing = 'even' },
         { route = ['n-a', 'a-s'], count = 1, begin = 90, end = 91 }",
    );
    let records = run(&format!("vehicle.preset = 'human'\n{road}{demand}"), LONG_RED);
    assert!(records.vehicles.last().unwrap().exit_time.unwrap() < 130.0);
}

#[test]
fn two_that_need_the_bays_beyond_each_others_lanes_get_through_a_full_link() {
    let (_folder, road) = network(
        "{ name = 'w', at = [-300, 0] }, { name = 'b', at = [150, 0] }, { name = 'e', at = [400, 0] },
         { name = 'v', at = [-300, -50] }, { name = 'l', at = [150, 200] }, { name = 'r', at = [150, -200] },
         { name = 'a', at = [0, 0], connections = [{ from = 'w-a', to = 'a-b', to_lane = 1, meets = [] },
           { from = 'v-a', to = 'a-b', to_lane = 2, length = 10 }] }",
        "{ from = 'w', to = 'a' }, { from = 'v', to = 'a' }, { from = 'b', to = 'l' },
         { from = 'b', to = 'r' }, { from = 'b', to = 'e', lanes = 2 },
         { from = 'a', to = 'b', length = 121, lanes = [{ turns = 'L', bay = 62 }, 'T', 'T', { turns = 'R', bay = 56 }] }",
    );
    let demand = flows(
        "{ route = ['w-a', 'a-b', 'b-r'], rate = 1500, end = 600 },
         { route = ['v-a', 'a-b', 'b-l'], rate = 1500, end = 600 }",
    );
    let scenario = format!("replications = 5\nvehicle.preset = 'human'\n{road}{demand}");
    for (outcome, _) in
        run_all_with(&Registry::builtin(), &format!("{scenario}policy.kind = 'signal'"))
    {
        assert_eq!((outcome.exited, outcome.violations), (outcome.arrived, 0));
    }
}

#[test]
fn a_left_turn_from_a_major_link_has_tanners_capacity() {
    let (_folder, road) = network(
        "{ name = 'w', at = [-300, 0] }, { name = 'a', at = [0, 0], major = ['w-a', 'e-a'] },
         { name = 'e', at = [300, 0] }, { name = 's', at = [0, -300] }",
        "{ from = 'w', to = 'a', two_way = true }, { from = 'e', to = 'a', two_way = true },
         { from = 's', to = 'a', two_way = true }",
    );
    let demand = flows(
        "{ route = ['w-a', 'a-e'], rate = 600, end = 18000 },
         { route = ['e-a', 'a-s'], rate = 1500, end = 18000 }",
    );
    let scenario = format!("vehicle.preset = 'human'\nstop.time = 18000\n{road}{demand}");
    let crossings = run(&scenario, "kind = 'signal'").crossings.len() as f64 / 5.0;
    let tanner = 987.0 * (1.0 - 600.0 / 1900.0) * f64::exp(600.0 / 1900.0);
    assert!(((crossings - 600.0) / tanner - 1.0).abs() < 0.1, "{crossings} against {tanner}");
}

#[test]
fn gridlock_ends_the_run_and_names_its_ring() {
    let corner = |name: &str, x: i32, y: i32| {
        format!(
            "{{ name = '{name}', at = [{x}, {y}], major = ['{name}0-{name}'] }},
             {{ name = '{name}0', at = [{}, {}] }},",
            4 * x,
            4 * y
        )
    };
    let corners = [("a", -30, 30), ("b", 30, 30), ("c", 30, -30), ("d", -30, -30)];
    let name = |index: usize| corners[index % 4].0;
    let side = |at| {
        format!(
            "{{ from = '{0}0', to = '{0}' }}, {{ from = '{0}', to = '{1}' }},",
            name(at),
            name(at + 1)
        )
    };
    let (_folder, road) = network(
        &corners.map(|(name, x, y)| corner(name, x, y)).concat(),
        &[0, 1, 2, 3].map(side).concat(),
    );
    let flow = |at: usize| {
        let [a, b, c, d] = [0, 1, 2, 3].map(|step| name(at + step));
        format!(
            "{{ route = ['{a}0-{a}', '{a}-{b}', '{b}-{c}', '{c}-{d}'], count = 60, end = 60 }},"
        )
    };
    let scenario =
        format!("{road}{}policy.kind = 'signal'", flows(&[0, 1, 2, 3].map(flow).concat()));
    let (outcome, records) = run_all_with(&Registry::builtin(), &scenario).remove(0);
    let [found] = &records.violations[..] else { panic!("{:?}", records.violations) };
    assert_eq!(found.kind, ViolationKind::Stall);
    for link in ["gridlock", "`a-b`", "`b-c`", "`c-d`", "`d-a`"] {
        assert!(found.detail.contains(link), "{}", found.detail);
    }
    assert!(outcome.exited < 240 && records.vehicles.len() == 240);
}

#[test]
fn on_a_grid_platoon_has_at_most_half_the_delay_of_max_pressure() {
    for (conflicts, rates) in [("one-branch", [100, 500, 900]), ("geometry", [100, 500, 900])] {
        for rate in rates {
            let scenario = format!(
                "network = {{ kind = 'grid', rows = 4, columns = 4, spacing = 400 }}
                 intersection.conflicts = '{conflicts}'
                 demand.rate = {rate}
                 demand.duration = 600
                 demand.turns = {{ left = 1, through = 8, right = 1 }}"
            );
            let [platoon, signal] = ["platoon", "max-pressure"].map(|kind| {
                mean_of(&run(&scenario, &format!("kind = '{kind}'")), |vehicle| vehicle.delay)
            });
            println!(
                "{conflicts}, {rate} veh/h: platoon {platoon:.1} s, max-pressure {signal:.1} s"
            );
            assert!(platoon <= 0.5 * signal);
        }
    }
}

#[test]
fn a_trips_delay_is_the_sum_of_its_crossings_and_nothing_for_a_lone_vehicle() {
    let grid = "network = { kind = 'grid', rows = 3, columns = 3, spacing = 400 }
                demand.turns = { left = 1, through = 1, right = 1 }";
    let records = run(&format!("{grid}\ndemand.duration = 300"), "kind = 'signal'");
    for vehicle in &records.vehicles {
        let own = records.crossings.iter().filter(|it| it.vehicle == vehicle.vehicle);
        common::assert_near(own.map(|it| it.delay).sum(), vehicle.delay.unwrap(), 1e-5);
    }
    let sparse = format!("{grid}\ndemand.rate = 0.01\ndemand.duration = '20 d'");
    let records = run(&sparse, "kind = 'priority'\nminor = 'yield'");
    assert!(records.vehicles.len() > 20);
    assert!(records.vehicles.iter().all(|vehicle| vehicle.delay.unwrap().abs() < 1e-4));
}

#[test]
fn an_overloaded_manager_queues_traffic_outside_and_does_not_lock_the_grid() {
    let scenario = "network = { kind = 'grid', rows = 4, columns = 4, spacing = 400 }
                    demand.rate = 700
                    demand.duration = 1200
                    demand.turns = { left = 1, through = 8, right = 1 }";
    let records = run(scenario, "kind = 'hd'");
    assert!(records.vehicles.iter().all(|vehicle| vehicle.exit_time.is_some()));
}
