//! The rules for zones, drivers and networks each find a fault planted in a run worked out by hand.

mod parts;

use junctura_audit::{Crossing, Model, Rule, Run, Segment, Stay, Sums, Vehicle};
use parts::check;
use serde_json::{Value, json};

/// From `west` or `south`, across junction A to the 2 m link `short`, and across B to `east`. A
/// third path at A, from `north`, crosses the first. Every limit is 10 m/s, and every path 10 m.
fn roads() -> Value {
    let link = |name, length, lanes| {
        json!({
            "name": name, "length": length, "speed_limit": 10, "lanes": lanes,
        })
    };
    let links = [
        link("west", 100, json!([{}])),
        link("south", 100, json!([{}])),
        link("short", 2, json!([{}])),
        link("east", 100, json!([{}, {}, { "bay": 20 }])),
        link("north", 100, json!([{}])),
    ];
    let lane = json!({ "branch": "west", "speed_limit": 10 });
    let id = |link: usize| json!({ "link": link, "rank": 0 });
    let path = |lane, exit: Value| {
        json!({
            "lane": lane, "turn": "through", "length": 10, "speed_limit": 10, "exit": exit,
        })
    };
    let zone = |other, own, others| json!({ "other": other, "own": own, "others": others });
    let a = json!({
        "lanes": [lane, lane, lane],
        "movements": [path(0, id(SHORT)), path(1, id(SHORT)), path(2, Value::Null)],
        "conflicts": [[1, 2], [0], [0]],
        "meetings": [
            [zone(1, [8, 10], [8, 10]), zone(2, [1, 3], [5, 7])],
            [zone(0, [8, 10], [8, 10])],
            [zone(0, [5, 7], [1, 3])],
        ],
    });
    let b = json!({ "lanes": [lane], "movements": [path(0, id(EAST))], "conflicts": [[]] });
    let junctions = [
        json!({ "name": "A", "layout": a, "inbound": [id(WEST), id(SOUTH), id(NORTH)] }),
        json!({ "name": "B", "layout": b, "inbound": [id(SHORT)] }),
    ];
    let car = json!({
        "name": "car", "length": 4, "top_speed": 70, "acceleration": 3, "braking": 4,
        "min_gap": 0, "reaction_time": 0,
    });
    let network = json!({ "links": links, "junctions": junctions });
    json!({ "layout": a, "network": network, "classes": [car], "time_weight": 1 })
}

const WEST: usize = 0;
const SOUTH: usize = 1;
const SHORT: usize = 2;
const EAST: usize = 3;
const NORTH: usize = 4;

fn stay(link: usize, line: f64, [start, end]: [f64; 2], path: Option<usize>) -> Stay {
    let mut stay = Stay::default();
    (stay.link, stay.rank, stay.line) = (link, Some(0), line);
    (stay.start_time, stay.end_time, stay.path, stay.by_rule) = (start, end, path, true);
    stay
}

fn crossing(junction: usize, path: usize, time: f64) -> Crossing {
    let mut row = Crossing::default();
    (row.junction, row.path, row.by_rule) = (junction, path, true);
    (row.approach_time, row.approach_speed, row.exit_time) = (time, 10.0, time + 1.4);
    row
}

/// Adds a car that holds 10 m/s from the start of `link` to the end of its way.
fn add_cruiser(run: &mut Run, link: usize, time: f64) {
    let path = link.min(2);
    let mut stays = vec![stay(link, 0.0, [time, time + 11.4], Some(path))];
    let mut crossings = vec![crossing(0, path, time + 10.0)];
    let duration = if link == NORTH { 11.4 } else { 22.2 };
    if link != NORTH {
        stays.push(stay(SHORT, 12.0, [time + 9.0, time + 12.6], Some(0)));
        stays.push(stay(EAST, 122.0, [time + 10.0, time + duration], None));
        crossings.push(crossing(1, 0, time + 11.2));
    }
    let mut row = Vehicle::default();
    (row.vehicle, row.class) = (run.vehicles.len() as u64, "car".into());
    (row.arrival_time, row.arrival_position, row.arrival_speed) = (time, -100.0, 10.0);
    (row.entry_time, row.exit_time) = (Some(time), Some(time + duration));
    [row.entry_speed, row.exit_speed] = [Some(10.0); 2];
    [row.delay, row.fuel, row.cost] = [0.0, 0.0, duration].map(Some);
    // 0.444 mL/s, and 0.09 mL/kJ for 0.441 kN at 10 m/s.
    let (sums, litres) = (row.sums.insert(Sums::default()), 0.8409e-3 * duration);
    [sums.stops, sums.waiting_time, sums.distance] = [0.0, 0.0, 10.0 * duration].map(Some);
    [sums.litres, sums.co2] = [litres, 2.35 * litres].map(Some);
    run.segments.insert(row.vehicle, vec![Segment::new(time, time + duration, -100.0, 10.0, 0.0)]);
    run.stays.insert(row.vehicle, stays);
    run.crossings.insert(row.vehicle, crossings);
    run.vehicles.push(row);
}

/// A car from the west, and another `later` seconds after it.
fn pair(link: usize, later: f64) -> Run {
    let mut run = Run::default();
    run.end_time = 60.0;
    add_cruiser(&mut run, WEST, 5.0);
    add_cruiser(&mut run, link, 5.0 + later);
    run
}

fn broken_on(roads: Value, run: &Run) -> Vec<Rule> {
    let model: Model = serde_json::from_value(roads).unwrap();
    check(&model, run).iter().map(|finding| finding.rule).collect()
}

fn broken(run: &Run) -> Vec<Rule> {
    broken_on(roads(), run)
}

fn broken_after(fault: impl FnOnce(&mut Run)) -> Vec<Rule> {
    let mut run = pair(SOUTH, 5.0);
    fault(&mut run);
    broken(&run)
}

fn stays(run: &mut Run) -> &mut Vec<Stay> {
    run.stays.get_mut(&0).unwrap()
}

/// Moves a car to another lane of its last link.
fn change_lane(run: &mut Run, vehicle: u64, rank: usize, time: f64) {
    let stays = run.stays.get_mut(&vehicle).unwrap();
    let mut next = *stays.last().unwrap();
    stays.last_mut().unwrap().end_time = time;
    (next.rank, next.start_time) = (Some(rank), time);
    stays.push(next);
}

#[test]
fn vehicles_under_a_rule_are_held_to_their_zones_and_others_to_the_whole_junction() {
    // The first car is in the zone from 0.1 to 0.7 s past its line, and the second from 0.5 to 1.1.
    for (clear, too_near) in [(0.2, 0.199), (-1.0, -0.999)] {
        assert_eq!(broken(&pair(NORTH, clear)), []);
        assert_eq!(broken(&pair(NORTH, too_near)), [Rule::Conflict]);
    }
    let mut run = pair(NORTH, 0.2);
    for (vehicle, expected) in [(0, &[][..]), (1, &[Rule::Conflict])] {
        run.stays.get_mut(&vehicle).unwrap()[0].by_rule = false;
        run.crossings.get_mut(&vehicle).unwrap()[0].by_rule = false;
        assert_eq!(broken(&run), expected);
    }
}

#[test]
fn a_merge_is_a_zone() {
    assert_eq!(broken(&pair(SOUTH, 0.6)), []);
    assert_eq!(broken(&pair(SOUTH, 0.599)), [Rule::Conflict]);
}

#[test]
fn a_follower_from_another_link_keeps_its_own_drivers_distance_across_a_short_link() {
    // 4 m, and 10 m to react. It is the second to be listed, or the first.
    for (later, follower) in [(1.4, 1), (-1.4, 0)] {
        let with_gap = |share: f64| {
            let mut run = pair(SOUTH, share * later);
            run.vehicles[follower].reaction_time = Some(1.0);
            // In a lane of its own beyond, it follows only within the two junctions.
            change_lane(&mut run, 0, 1, 17.3);
            broken(&run)
        };
        assert_eq!((with_gap(1.0), with_gap(0.999)), (vec![], vec![Rule::Distance]));
    }
}

#[test]
fn a_lane_change_needs_a_safe_gap() {
    // The second car starts on the last link, in the next lane, this far behind the first.
    let cut_in = |gap: f64, changes: bool| {
        let mut run = pair(NORTH, 20.0);
        let start = 50.0 - gap - 122.0;
        run.vehicles[1].arrival_position = start;
        run.segments.insert(1, vec![Segment::new(20.0, 25.0, start, 10.0, 0.0)]);
        run.stays.insert(1, vec![stay(EAST, 0.0, [20.0, 25.0], None)]);
        run.stays.get_mut(&1).unwrap()[0].rank = Some(1);
        if changes {
            change_lane(&mut run, 0, 1, 22.0);
        }
        broken(&run).contains(&Rule::Distance)
    };
    assert!(!cut_in(3.0, false) && !cut_in(4.0, true) && !cut_in(-4.0, true));
    assert!(cut_in(3.999, true) && cut_in(-3.999, true));
}

#[test]
fn a_lane_change_goes_to_a_neighbour_that_is_there() {
    // The bay opens at 25.2 s.
    let into_bay = |time| {
        broken_after(|run| {
            change_lane(run, 0, 1, 20.0);
            change_lane(run, 0, 2, time);
        })
    };
    assert_eq!((into_bay(25.2), into_bay(25.199)), (vec![], vec![Rule::Route]));
    assert_eq!(broken_after(|run| change_lane(run, 0, 2, 26.0)), [Rule::Route]);

    let (mut run, mut closed) = (pair(SOUTH, 5.0), roads());
    change_lane(&mut run, 0, 1, 20.0);
    closed["network"]["links"][EAST]["lanes"][1]["classes"] = json!([]);
    assert_eq!((broken(&run), broken_on(closed, &run)), (vec![], vec![Rule::Route]));

    let mut reserved = roads();
    reserved["network"]["links"][EAST]["lanes"][1]["automated"] = json!(true);
    for (automated, expected) in [(true, vec![]), (false, vec![Rule::Route])] {
        reserved["classes"][0]["automated"] = json!(automated);
        assert_eq!(broken_on(reserved.clone(), &run), expected);
    }
}

#[test]
fn a_vehicle_that_skips_a_link_or_is_in_no_lane_breaks_its_route() {
    let faults: [fn(&mut Vec<Stay>); 9] = [
        |all| all.retain(|stay| stay.link != SHORT),
        |all| all[2].rank = Some(1),
        |all| all[2].line += 0.001,
        |all| all[0].path = Some(1),
        |all| all[0].path = None,
        |all| all[0].start_time += 0.001,
        |all| all[1].end_time -= 0.001,
        |all| all[2].start_time = 17.201,
        Vec::clear,
    ];
    for (index, fault) in faults.into_iter().enumerate() {
        assert!(broken_after(|run| fault(stays(run))).contains(&Rule::Route), "{index}");
    }
}

#[test]
fn a_place_that_is_given_up_before_it_is_reached_does_not_count() {
    let withdrawn = |end| broken_after(|run| stays(run).push(stay(SHORT, 12.0, [8.0, end], None)));
    assert_eq!(withdrawn(9.0), []);
    assert!(withdrawn(16.1).contains(&Rule::Route));
}

#[test]
fn a_trip_cannot_end_inside_a_junction_that_leads_on() {
    let found = broken_after(|run| {
        run.segments.get_mut(&0).unwrap()[0].end_time = 17.0;
        stays(run)[1..].iter_mut().for_each(|stay| stay.end_time = 17.0);
    });
    assert!(found.contains(&Rule::Continuity));
}

#[test]
fn each_link_and_path_has_its_limit_and_each_driver_a_factor_on_it() {
    for place in ["links/2", "links/3", "junctions/1/layout/movements/0"] {
        let (mut slower, mut run) = (roads(), pair(SOUTH, 5.0));
        *slower.pointer_mut(&format!("/network/{place}/speed_limit")).unwrap() = json!(9.99);
        assert!(broken_on(slower.clone(), &run).contains(&Rule::Limits), "{place}");
        run.vehicles.iter_mut().for_each(|row| row.speed_factor = Some(1.002));
        assert!(!broken_on(slower, &run).contains(&Rule::Limits), "{place}");
    }
}

#[test]
fn every_figure_of_a_crossing_is_checked() {
    let faults: [fn(&mut Vec<Crossing>); 10] = [
        |all| all[1].junction = 0,
        |all| all[0].path = 1,
        |all| all[0].by_rule = false,
        |all| all[0].approach_time += 0.001,
        |all| all[1].approach_speed += 0.001,
        |all| all[1].exit_time += 0.001,
        |all| all[1].delay += 0.001,
        |all| all[0].stops += 1.0,
        |all| all[1].waiting_time += 0.001,
        |all| all.truncate(1),
    ];
    for (index, fault) in faults.into_iter().enumerate() {
        let found = broken_after(|run| fault(run.crossings.get_mut(&0).unwrap()));
        assert_eq!(found, [Rule::Crossings], "{index}");
    }
}

#[test]
fn every_sum_of_a_trip_is_checked() {
    let sums: [fn(&mut Sums) -> &mut Option<f64>; 5] = [
        |sums| &mut sums.stops,
        |sums| &mut sums.waiting_time,
        |sums| &mut sums.litres,
        |sums| &mut sums.co2,
        |sums| &mut sums.distance,
    ];
    for (index, sum) in sums.into_iter().enumerate() {
        let nudge = |run: &mut Run| {
            *sum(run.vehicles[0].sums.as_mut().unwrap()).as_mut().unwrap() += 0.001;
        };
        assert_eq!(broken_after(nudge), [Rule::Figures], "{index}");
    }
}
