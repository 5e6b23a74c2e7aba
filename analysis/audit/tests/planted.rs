//! Each rule finds a fault planted in a run that was worked out by hand.

mod parts;

use junctura_audit::{Audit, Model, Rule, Run, Segment, Vehicle};
use parts::check;
use serde_json::json;

const NORTH: usize = 0;
const EAST: usize = 1;

/// Two lanes that cross, with a limit of 10 m/s. A car exits 16 m past the line.
fn model(north_path_limit: f64) -> Model {
    let lane = |branch| json!({ "branch": branch, "speed_limit": 10 });
    let path = |lane, limit| {
        json!({
            "lane": lane, "turn": "through", "length": 12, "speed_limit": limit,
        })
    };
    let class = |name, braking, reaction_time| {
        json!({
            "name": name, "length": 4, "top_speed": 70, "acceleration": 3, "braking": braking,
            "min_gap": 0, "reaction_time": reaction_time,
        })
    };
    let layout = json!({
        "lanes": [lane("north"), lane("east")],
        "movements": [path(NORTH, north_path_limit), path(EAST, 10.0)],
        "conflicts": [[EAST], [NORTH]],
    });
    let mut newell = class("newell", 2, 1);
    newell["habits"] = json!({ "acceleration": 2, "braking": 1.5 });
    let classes = [class("car", 4, 0), class("human", 4, 1), class("nimble", 8, 1), newell];
    serde_json::from_value(json!({ "layout": layout, "classes": classes, "time_weight": 1 }))
        .unwrap()
}

/// Adds a vehicle that comes 100 m before the line, and holds 10 m/s until it exits.
fn add_cruiser(run: &mut Run, lane: usize, class: &str, time: f64) {
    let mut row = Vehicle::default();
    (row.vehicle, row.lane, row.branch) = (run.vehicles.len() as u64, lane, lane + 1);
    (row.turn, row.class) = ("through".into(), class.into());
    (row.arrival_time, row.arrival_position, row.arrival_speed) = (time, -100.0, 10.0);
    [row.entry_time, row.approach_time, row.exit_time] = [0.0, 10.0, 11.6].map(|t| Some(time + t));
    [row.entry_speed, row.approach_speed, row.exit_speed] = [Some(10.0); 3];
    [row.delay, row.fuel, row.cost] = [0.0, 0.0, 11.6].map(Some);
    let halves = [(0.0, 5.0, -100.0), (5.0, 11.6, -50.0)];
    let segment = |(from, to, position)| Segment::new(time + from, time + to, position, 10.0, 0.0);
    run.segments.insert(row.vehicle, halves.map(segment).to_vec());
    run.vehicles.push(row);
}

/// A car from the north, and another vehicle `later` seconds after it.
fn pair(lane: usize, class: &str, later: f64) -> Run {
    let mut run = Run::default();
    run.end_time = 30.0;
    add_cruiser(&mut run, NORTH, "car", 0.0);
    add_cruiser(&mut run, lane, class, later);
    run
}

fn broken(run: &Run) -> Vec<Rule> {
    check(&model(10.0), run).iter().map(|finding| finding.rule).collect()
}

fn broken_after(fault: impl FnOnce(&mut Run)) -> Vec<Rule> {
    let mut run = pair(EAST, "car", 5.0);
    fault(&mut run);
    broken(&run)
}

fn segments(run: &mut Run) -> &mut Vec<Segment> {
    run.segments.get_mut(&0).unwrap()
}

#[test]
fn an_overlap_of_a_millisecond_is_a_conflict() {
    assert_eq!(broken(&pair(EAST, "car", 1.6)), []);
    assert_eq!(broken(&pair(EAST, "car", 1.599)), [Rule::Conflict]);
}

#[test]
fn a_centimetre_under_the_safe_distance_is_found() {
    // 4 m; 4 + 10 m to react; and 4 + 2 + 2 m, the gap being least when the speeds meet at 2 m/s.
    // A driver with habits has no time to react, and needs 4 + 12.5 m for its weaker brakes.
    for (class, headway) in [("car", 0.4), ("human", 1.4), ("nimble", 0.8), ("newell", 1.65)] {
        assert_eq!(broken(&pair(NORTH, class, headway)), [], "{class}");
        assert_eq!(broken(&pair(NORTH, class, headway - 0.001)), [Rule::Distance], "{class}");
    }
}

#[test]
fn the_distance_is_checked_between_the_ends_of_segments() {
    // A car 8 m ahead pulls away from rest.
    let mut run = pair(NORTH, "car", 0.0);
    *segments(&mut run) = vec![Segment::new(0.0, 3.0, -80.0, 0.0, 3.0)];
    run.segments.insert(1, vec![Segment::new(0.0, 3.0, -88.0, 5.0, 0.0)]);
    let ratio =
        |t: f64| (8.0 - 5.0 * t + 1.5 * t * t) / (4.0 + (25.0 - 9.0 * t * t).max(0.0) / 8.0);
    assert!(ratio(0.0) > 1.0 && ratio(3.0) > 1.0);
    assert!(broken(&run).contains(&Rule::Distance));

    let sampled = (0..30_000).map(|step| ratio(f64::from(step) / 1e4)).fold(1.0, f64::min);
    run.totals.insert("min_safety_ratio".into(), Some(sampled));
    assert!(!broken(&run).contains(&Rule::Means));
}

#[test]
fn jumps_gaps_and_loose_ends_break_continuity() {
    let faults: [fn(&mut Vec<Segment>); 7] = [
        |all| all[1].position += 0.001,
        |all| all[1].speed -= 0.001,
        |all| all[0].acceleration = f64::NAN,
        |all| all[1].end_time -= 0.001,
        |all| all[0].end_time -= 0.000_005,
        |all| *all = all[1..].to_vec(),
        Vec::clear,
    ];
    for (index, fault) in faults.into_iter().enumerate() {
        assert!(broken_after(|run| fault(segments(run))).contains(&Rule::Continuity), "{index}");
    }
}

#[test]
fn speeding_reversing_and_harsh_driving_break_the_limits() {
    let breaks = |speed, acceleration| {
        let segment = Segment::new(0.0, 1.0, -100.0, speed, acceleration);
        broken_after(|run| segments(run)[0] = segment).contains(&Rule::Limits)
    };
    assert!(!breaks(7.0, 3.0) && !breaks(4.0, -4.0));
    assert!(breaks(7.001, 3.0) && breaks(3.999, -4.0) && breaks(5.0, 3.001) && breaks(9.0, -4.001));
    assert_eq!(check(&model(9.99), &pair(EAST, "car", 5.0))[0].rule, Rule::Limits);
}

#[test]
fn every_figure_of_a_vehicle_is_checked() {
    let figures: [fn(&mut Vehicle) -> &mut Option<f64>; 9] = [
        |row| &mut row.entry_time,
        |row| &mut row.entry_speed,
        |row| &mut row.approach_time,
        |row| &mut row.approach_speed,
        |row| &mut row.exit_time,
        |row| &mut row.exit_speed,
        |row| &mut row.delay,
        |row| &mut row.fuel,
        |row| &mut row.cost,
    ];
    for (index, figure) in figures.into_iter().enumerate() {
        let nudged = broken_after(|run| *figure(&mut run.vehicles[0]).as_mut().unwrap() += 0.001);
        assert_eq!(nudged, [Rule::Figures], "{index}");
        let blanked = broken_after(|run| *figure(&mut run.vehicles[0]) = None);
        assert!(blanked.contains(&Rule::Figures), "{index}");
    }
}

#[test]
fn lost_doubled_and_unknown_vehicles_break_the_accounting() {
    let faults: [fn(&mut Run); 5] = [
        |run| run.vehicles.truncate(1),
        |run| run.vehicles.push(run.vehicles[0].clone()),
        |run| run.vehicles[0].class = "tram".into(),
        |run| run.vehicles[0].branch = 2,
        |run| run.end_time = 12.0,
    ];
    for (index, fault) in faults.into_iter().enumerate() {
        assert!(broken_after(fault).contains(&Rule::Accounting), "{index}");
    }
}

#[test]
fn every_total_of_a_run_is_checked() {
    let totals = [
        ("arrived", 2.0),
        ("exited", 2.0),
        ("unfinished", 0.0),
        ("measured", 2.0),
        ("throughput", 4.0),
        ("mean_delay", 0.0),
        ("p95_delay", 0.0),
        ("max_delay", 0.0),
        ("mean_delay_east", 0.0),
        ("mean_fuel", 0.0),
        ("mean_cost", 11.6),
        ("sd_cost", 0.0),
        ("mean_travel_time", 11.6),
    ];
    for (column, value) in totals {
        let stored = |value| broken_after(|run| run.totals = [(column.into(), value)].into());
        assert_eq!(stored(Some(value)), [], "{column}");
        assert_eq!((stored(Some(value + 0.001)).len(), stored(None).len()), (1, 1), "{column}");
    }
}

#[test]
fn it_depends_on_no_other_junctura_crate() {
    let (_, dependencies) = include_str!("../Cargo.toml").split_once("[dependencies]").unwrap();
    assert!(!dependencies.contains("junctura") && !dependencies.contains("polars"));
}

#[test]
fn a_vehicle_outside_its_bubbles_window_is_found() {
    let given = |window: [f64; 2]| {
        broken_after(|run| {
            run.vehicles[0].group = Some(7);
            run.windows.insert((0, 7), window);
        })
    };
    assert_eq!(given([10.0, 11.6]), []);
    assert_eq!(given([10.001, 11.6]), [Rule::Window]);
    assert_eq!(given([10.0, 11.599]), [Rule::Window]);
}

#[test]
fn a_bubble_that_is_long_over_takes_no_new_window_or_vehicle() {
    let model = model(10.0);
    let member = |vehicle: u64, time: f64| {
        let mut part = Run::default();
        add_cruiser(&mut part, NORTH, "car", time);
        (part.vehicles[0].vehicle, part.vehicles[0].group) = (vehicle, Some(7));
        part.segments = part.segments.into_values().map(|own| (vehicle, own)).collect();
        part
    };
    let after_its_end = |is_bubble: bool, has_window: bool, last: Run| {
        let mut audit = Audit::new(&model, &pair(EAST, "car", 5.0), true);
        is_bubble.then(|| audit.add_bubble(0, 7));
        audit.add_window(0, 7, 0.0, [10.0, 11.6]);
        assert_eq!(audit.add(member(0, 0.0), 15.0), []);
        has_window.then(|| audit.add_window(0, 7, 15.0, [25.0, 26.6]));
        Vec::from_iter(audit.finish(last).iter().map(|finding| finding.rule))
    };
    assert_eq!(after_its_end(true, false, Run::default()), []);
    assert_eq!(after_its_end(true, true, Run::default()), [Rule::Window]);
    assert_eq!(after_its_end(true, false, member(1, 15.0)), [Rule::Window]);
    assert_eq!(after_its_end(false, true, member(1, 16.0)), []);
}
