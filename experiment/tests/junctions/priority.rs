//! Junctions with no signal.

use junctura_engine::{Records, VehicleRecord};

use crate::common::{mean, refusal, run, vehicles_at};
use crate::site::{BAYS, busy, constants, layout};

const TWO_WAY_STOP: &str = "kind = 'priority'\nmajor = ['east', 'west']";

#[track_caller]
fn assert_says(site: &str, policy: &str, start: &str, end: &str) {
    let said = constants(site, policy);
    assert!(said.lines().any(|line| line.starts_with(start) && line.ends_with(end)), "{said}");
}

fn stops_at_the_line(records: &Records, vehicle: &VehicleRecord) -> bool {
    let mut own = records.segments.iter().filter(|segment| segment.vehicle == vehicle.vehicle);
    own.any(|segment| segment.speed < 1e-6 && segment.position > -2.0)
}

#[test]
fn ranks_and_gaps_are_the_manuals() {
    let says = |start, end| assert_says(BAYS, TWO_WAY_STOP, start, end);
    says("east-through: has right of way", "");
    says("east-left: gives way to west-", "west-through; gap 4.1 s, follow-up 2.2 s");
    says("south-right: stops, and gives way to west-through;", "gap 6.2 s, follow-up 3.3 s");
    says("south-through: stops, and gives way to east-left", "gap 6.5 s, follow-up 4.0 s");
    says("south-left: stops, and gives way to east-left", "gap 7.1 s, follow-up 3.5 s");
}

#[test]
fn the_major_road_is_the_wider_one_or_runs_through() {
    let wide = "branch = { north.lanes = ['LT', 'TR'], south.lanes = ['LT', 'TR'], \
                east.lanes = ['LTR'], west.lanes = ['LTR'] }";
    assert_says(wide, "kind = 'priority'", "east-left: stops", "gap 7.5 s, follow-up 3.5 s");
    let tee = "intersection.legs = ['north', 'east', 'south']\ndemand.rate = [10, 900, 10, 0]";
    assert_says(tee, "kind = 'priority'", "north-through: has right of way", "");
}

#[test]
fn left_hand_traffic_is_mirrored() {
    let site = "intersection.traffic = 'left'\ndemand.turns = { left = 1, through = 1, right = 1 }";
    assert_says(site, TWO_WAY_STOP, "east-left: has right of way", "");
    assert_says(site, TWO_WAY_STOP, "east-right: gives way", "gap 4.1 s, follow-up 2.2 s");
    assert_says(site, TWO_WAY_STOP, "south-left: stops", "gap 6.2 s, follow-up 3.3 s");
}

#[test]
fn terms_by_movement_replace_only_what_they_give() {
    let policy = "kind = 'priority'\nright_of_way = 'listed'\nmovement = [\n\
                  { name = 'east', yields_to = 'north', stop = true, critical_gap = 5 },\n\
                  { name = 'east-through', critical_gap = 8 }]";
    let end = "gives way to north-through; gap 8.0 s, follow-up 4.0 s";
    assert_says("", policy, "east-through: stops", end);
    assert_says("", policy, "north-through: has right of way", "");
}

#[test]
fn a_stop_sign_stops_a_lone_vehicle_and_a_give_way_sign_does_not() {
    let site = vehicles_at(&[(0.0, "north", "through")]);
    let records = run(&site, TWO_WAY_STOP);
    assert!(stops_at_the_line(&records, &records.vehicles[0]));
    let records = run(&site, &format!("{TWO_WAY_STOP}\nminor = 'yield'"));
    assert!(records.vehicles[0].delay.unwrap() < 1e-6);
}

#[test]
fn the_vehicle_from_the_named_side_goes_first() {
    // The west is on the right of a driver from the north.
    let site = vehicles_at(&[(0.0, "north", "through"), (0.5, "west", "through")]);
    for (order, first) in [("right-before-left", 1), ("left-before-right", 0)] {
        let records = run(&site, &format!("kind = 'priority'\nright_of_way = '{order}'"));
        assert!(records.vehicles[first].delay.unwrap() < 1e-6, "{order}");
        assert!(records.vehicles[1 - first].delay.unwrap() > 0.5, "{order}");
    }
}

#[test]
fn four_vehicles_that_each_give_way_to_the_next_all_cross() {
    let site = vehicles_at(&["north", "east", "south", "west"].map(|from| (0.0, from, "through")));
    let records = run(&site, "kind = 'priority'\nright_of_way = 'right-before-left'");
    assert!(records.vehicles.iter().all(|vehicle| vehicle.exit_time.is_some_and(|t| t < 60.0)));
}

#[test]
fn the_minor_road_hardly_delays_the_major_road() {
    for preset in ["paper", "human"] {
        for sign in ["stop", "yield"] {
            let site = format!("{}\nvehicle.preset = '{preset}'", busy(250, 7200));
            let layout = layout(&site);
            let major_delay = |policy: &str| {
                let records = run(&site, policy);
                let names = ["east-through", "west-through"];
                let is_major = |m: usize| names.contains(&layout.movement_name(m).as_str());
                let majors = records.vehicles.iter().filter(|vehicle| is_major(vehicle.movement));
                mean(majors.filter_map(|vehicle| vehicle.delay))
            };
            let alone = major_delay(
                "kind = 'program'\nstage = [{ duration = 1e6, green = \
                 ['east-through', 'east-right', 'west-through', 'west-right'] }]",
            );
            let crossed = major_delay(&format!("{TWO_WAY_STOP}\nminor = '{sign}'"));
            assert!(crossed - alone < 0.3, "{preset}, {sign}: {crossed} s against {alone} s");
        }
    }
}

#[test]
fn bad_options_are_refused_by_name() {
    let cases = [
        ("major = ['eats']", "did you mean `east`"),
        ("major = []", "a branch that has lanes"),
        ("right_of_way = 'listed'\nminor = 'stop'", "no major road"),
        ("movement = [{ name = 'north', critical_gap = -1 }]", "movement.0.critical_gap"),
        ("movement = [{ name = 'north', gap = 1 }]", "unknown key"),
    ];
    for (options, words) in cases {
        let error = refusal(&format!("[[policy]]\nkind = 'priority'\n{options}"), &[]);
        assert!(error.contains(words), "{error}");
    }
}
