//! Roundabouts: what their entries carry, and that their rings keep moving.

mod common;

use std::collections::BTreeMap;

use common::{flows, mean_of, network, refusal, run, run_all};
use junctura_engine::{Branch, Records};

const HOURS: f64 = 2.0;

/// The Highway Capacity Manual's capacity of each entry lane, from the centre line out, in veh/h.
fn manual(lanes: usize, circulating: f64) -> Vec<f64> {
    let curves: &[(f64, f64)] =
        if lanes == 1 { &[(1380.0, 1.02e-3)] } else { &[(1350.0, 0.92e-3), (1420.0, 0.85e-3)] };
    curves.iter().map(|(most, decay)| most * (-decay * circulating).exp()).collect()
}

/// What each lane of an overloaded entry carries, over the Manual's figure.
fn capacity_ratios(lanes: usize, design: &str, side: &str, circulating: f64) -> Vec<f64> {
    let (end, passing) = (HOURS * 3600.0, if side == "right" { "west" } else { "east" });
    let demand = flows(&format!(
        "{{ branch = '{passing}', turn = 'through', rate = {}, end = {end} }},
         {{ branch = 'south', turn = 'through', rate = {}, end = {end} }}",
        circulating.max(0.01),
        1700 * lanes
    ));
    let road = format!(
        "vehicle.preset = 'human'\nstop.time = {end}\n\
         intersection = {{ speed_limit = '50 km/h', traffic = '{side}' }}\n{demand}"
    );
    let records = run(&road, &format!("kind = 'roundabout'\nlanes = {lanes}\n{design}"));
    let (mut entered, mut passed) = (BTreeMap::<usize, f64>::new(), 0.0);
    for vehicle in records.vehicles.iter().filter(|it| it.exit_time.is_some()) {
        match vehicle.branch {
            Branch::South => *entered.entry(vehicle.lane).or_default() += 1.0 / HOURS,
            _ => passed += 1.0 / HOURS,
        }
    }
    assert_eq!(entered.len(), lanes);
    entered.values().zip(manual(lanes, passed)).map(|(own, manual)| own / manual).collect()
}

#[test]
fn entries_carry_what_the_manual_gives() {
    let designs = [
        (1, "", "right"),
        (1, "", "left"),
        (1, "diameter = 20", "right"),
        (1, "diameter = 70", "right"),
        (2, "", "right"),
        (2, "", "left"),
        (2, "diameter = 40", "right"),
    ];
    for (lanes, design, side) in designs {
        for circulating in [0.0, 300.0, 600.0, 900.0] {
            let ratios = capacity_ratios(lanes, design, side, circulating);
            let is_near = ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.15);
            assert!(is_near, "{lanes} lane(s), {design}, {side}, {circulating} veh/h: {ratios:?}");
        }
    }
}

#[test]
fn an_overloaded_ring_keeps_moving() {
    for design in ["", "diameter = 15", "lanes = 2", "lanes = 2\ndiameter = 30"] {
        let road = "vehicle.preset = 'human'\nclass = { car.share = 5, bus = { length = 12, share = 1 } }\n\
            demand = { rate = 1500, duration = 600, turns = { left = 2, through = 2, right = 1, u-turn = 1 } }\n\
            intersection.conflicts = 'geometry'\nbranch.north.lanes = ['ULTR']\nbranch.east.lanes = ['ULTR']\n\
            branch.south.lanes = ['ULTR']\nbranch.west.lanes = ['ULTR']";
        let records = run(road, &format!("kind = 'roundabout'\n{design}"));
        assert!(records.vehicles.iter().all(|it| it.exit_time.is_some()), "{design}");
    }
}

#[test]
fn a_roundabout_meets_the_same_arrivals_as_signs_and_signals_and_beats_them_in_light_traffic() {
    let runs = run_all(
        "vehicle.preset = 'human'\nintersection.conflicts = 'geometry'\n\
         demand = { rate = 300, duration = 1800, turns = { left = 1, through = 4, right = 1 } }\n\
         policy = [{ kind = 'roundabout' }, { kind = 'all-way-stop' }, { kind = 'signal' }]",
    );
    let arrivals = |records: &Records| {
        Vec::from_iter(records.vehicles.iter().map(|it| (it.arrival_time, it.branch, it.turn)))
    };
    let delay = |records: &Records| mean_of(records, |it| it.delay);
    for (_, other) in &runs[1..] {
        assert_eq!(arrivals(&runs[0].1), arrivals(other));
        assert!(delay(&runs[0].1) < delay(other));
    }
}

#[test]
fn a_junction_of_a_network_file_can_be_a_roundabout_of_any_number_of_legs() {
    for (legs, keys) in [(3, ""), (5, ", diameter = 50"), (4, ", lanes = 2")] {
        let place = |leg: i32| {
            let angle = std::f64::consts::TAU * f64::from(leg) / f64::from(legs);
            format!(
                "{{ name = 'e{leg}', at = [{}, {}] }},",
                200.0 * angle.cos(),
                200.0 * angle.sin()
            )
        };
        let road = |leg: i32| format!("{{ from = 'e{leg}', to = 'ring', two_way = true }},");
        let (_folder, road) = network(
            &format!(
                "{} {{ name = 'ring', at = [0, 0], control = 'roundabout'{keys} }}",
                String::from_iter((0..legs).map(place))
            ),
            &String::from_iter((0..legs).map(road)),
        );
        let demand = "vehicle.preset = 'human'\ndemand = { rate = 300, duration = 1200 }";
        let records = run(&format!("{road}{demand}"), "kind = 'signal'");
        assert!(
            records.vehicles.len() > 250
                && records.vehicles.iter().all(|it| it.exit_time.is_some())
        );
        assert!((0.1..15.0).contains(&mean_of(&records, |it| it.delay)), "{legs} legs");
    }
}

#[test]
fn a_design_out_of_range_is_refused() {
    for (options, cause) in
        [("lanes = 3", "1 or 2 lanes"), ("lanes = 2\ndiameter = 20", "diameter")]
    {
        let scenario = format!("demand.rate = 100\n[[policy]]\nkind = 'roundabout'\n{options}");
        assert!(refusal(&scenario, &[]).contains(cause), "{options}");
    }
    let in_grid =
        "network = { rows = 1, columns = 2 }\ndemand.rate = 100\npolicy.kind = 'roundabout'";
    assert!(refusal(in_grid, &[]).contains("in the network file"));
}
