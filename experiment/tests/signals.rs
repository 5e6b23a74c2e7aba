//! The three signals and the all-way stop.

mod common;

use common::{assert_near, mean_of, run, vehicles_at};
use junctura_engine::{Note, Records};

/// Each change of the lights, as its time and the green and yellow movements.
fn lights(records: &Records) -> Vec<(f64, Vec<usize>, Vec<usize>)> {
    let change = |(time, note): &(f64, Note)| match note {
        Note::Lights { green, yellow, .. } => {
            Some(((time * 1e6).round() / 1e6, green.iter().collect(), yellow.iter().collect()))
        }
        _ => None,
    };
    records.notes.iter().filter_map(change).collect()
}

#[test]
fn the_papers_yellow_lasts_until_those_who_cannot_stop_have_exited() {
    // At 12 s the first is 10 m from the line, and the second is 43 m away, where it can stop.
    let records = run(
        &vehicles_at(&[(0.0, "north", "through"), (2.0, "north", "through")]),
        "kind = 'signal'\ngreen = 12",
    );
    let expected = [
        (0.0, vec![0], vec![]),
        (12.0, vec![], vec![0]),
        (13.56, vec![1], vec![]),
        (25.56, vec![2], vec![]),
    ];
    assert_eq!(lights(&records)[..4], expected);
    assert_near(
        records.vehicles[1].approach_time.unwrap(),
        49.56 + (2.0 * 0.8 / 3.0_f64).sqrt(),
        1e-6,
    );
}

#[test]
fn greens_yellow_and_all_red_are_timed_as_given() {
    let records = run(
        &vehicles_at(&[(30.0, "west", "through")]),
        "kind = 'signal'\ngreen = [5, 7, 9, 11]\nyellow = 3\nall_red = 1",
    );
    let times: Vec<f64> = lights(&records).iter().map(|change| change.0).collect();
    assert_eq!(times[..10], [0.0, 5.0, 8.0, 9.0, 16.0, 19.0, 20.0, 29.0, 32.0, 33.0]);
}

#[test]
fn all_red_is_extended_for_a_vehicle_that_is_still_inside() {
    let records = run(
        &vehicles_at(&[(0.0, "north", "through"), (0.0, "east", "through")]),
        "kind = 'signal'\ngreen = 12\nyellow = 0.5",
    );
    assert_eq!(lights(&records)[2..4], [(12.5, vec![], vec![]), (13.56, vec![1], vec![])]);
}

#[test]
fn a_movement_in_two_phases_running_keeps_its_green() {
    let scenario = format!(
        "intersection.conflicts = 'geometry'\n{}",
        vehicles_at(&[(0.0, "north", "through")])
    );
    let records = run(
        &scenario,
        "kind = 'signal'\nyellow = 3\nphases = [['north', 'south'], 'north', ['east', 'west']]",
    );
    assert_eq!(
        lights(&records)[..3],
        [(0.0, vec![0, 2], vec![]), (10.0, vec![0], vec![2]), (13.0, vec![0], vec![])]
    );
    assert_eq!(records.vehicles[0].delay, Some(0.0));
}

#[test]
fn the_default_phases_protect_turns_that_have_their_own_lanes() {
    let greens = |site: &str| {
        let records = run(
            &format!("stop.time = 45\nintersection.conflicts = 'geometry'\n{site}"),
            "kind = 'signal'",
        );
        lights(&records)
            .into_iter()
            .map(|change| change.1)
            .filter(|green| !green.is_empty())
            .take(4)
            .collect::<Vec<_>>()
    };
    assert_eq!(greens(""), [[0, 2], [1, 3], [0, 2], [1, 3]]);
    let bays = "branch = { north.lanes = ['L', 'T'], south.lanes = ['L', 'T'], \
                east.lanes = ['LT'], west.lanes = ['LT'] }";
    assert_eq!(greens(bays), [[0, 4], [1, 5], [2, 3], [6, 7]]);
}

#[test]
fn actuated_rests_in_green_and_skips_empty_phases() {
    let records = run(&vehicles_at(&[(100.0, "south", "through")]), "kind = 'actuated'");
    // The detector is 3 s from the line.
    assert_eq!(lights(&records), [(0.0, vec![0], vec![]), (109.6, vec![2], vec![])]);
    assert_eq!(records.vehicles[0].delay, Some(0.0));
}

#[test]
fn actuated_gaps_out_or_reaches_its_maximum() {
    let green_ends = |last: u32| {
        let flows = format!(
            "{{ branch = 1, rate = 1800, end = {last}, spacing = 'even' }}, {{ branch = 2, begin \
             = 10, end = 11, count = 1, spacing = 'even' }}"
        );
        lights(&run(
            &format!("demand = {{ kind = 'flows', flow = [{flows}] }}"),
            "kind = 'actuated'\nmax_green = 20",
        ))[1]
            .0
    };
    assert_eq!(green_ends(15), 14.0 + 12.6, "when the last of the stream reaches the line");
    assert_eq!(green_ends(100), 19.6 + 20.0, "20 s after the other call");
}

#[test]
fn no_signal_holds_an_arrow_for_a_vehicle_that_is_behind_one_with_red() {
    let demand =
        vehicles_at(&[(0.0, "north", "left"), (3.0, "north", "through"), (6.0, "north", "left")]);
    let closed = "closed = ['east', 'south', 'west']";
    let policies = [
        format!(
            "kind = 'actuated'\nphases = [['north-left'], ['north-through']]\nyellow = 3\n{closed}"
        ),
        format!(
            "kind = 'nema'\nrings = [[[1], [2]]]\n{closed}\nphase = [\
             {{ number = 1, movements = ['north-left'], passage = 1, detector = 40 }},\
             {{ number = 2, movements = ['north-through'], detector = 40 }}]"
        ),
        "kind = 'program'\nstage = [{ duration = 30, min_duration = 14, green = ['north-left'] },\
         { duration = 3, yellow = ['north-left'] }, { duration = 5, green = ['north-through'] }]"
            .into(),
    ];
    for policy in policies {
        let records = run(&format!("{demand}\nbranch.north.lanes = ['LT']"), &policy);
        let delay = records.vehicles[1].delay.unwrap();
        assert!(delay < 12.0, "{delay} s, of a longest green of 30 s: {policy}");
    }
}

#[test]
fn max_pressure_keeps_its_beat_through_an_empty_road() {
    // The car comes within range at 107.9 s.
    let changes =
        lights(&run(&vehicles_at(&[(101.3, "east", "through")]), "kind = 'max-pressure'"));
    assert_eq!(changes.last().unwrap().0, 110.0);
}

#[test]
fn max_pressure_serves_the_longer_queue_first() {
    let arrivals = [(0.0, "east", "through"), (0.0, "west", "through"), (1.0, "west", "through")];
    let greens: Vec<_> = lights(&run(&vehicles_at(&arrivals), "kind = 'max-pressure'"))
        .into_iter()
        .map(|change| change.1)
        .collect();
    assert_eq!(greens.concat(), [0, 3, 1]);
}

#[test]
fn responsive_timing_beats_equal_greens_under_uneven_demand() {
    let delay = |policy| {
        mean_of(
            &run("demand = { rate = [1500, 100, 300, 100], duration = 1200 }", policy),
            |vehicle| vehicle.delay,
        )
    };
    let fixed = delay("kind = 'signal'");
    for policy in
        ["kind = 'signal'\ntiming = 'webster'", "kind = 'actuated'", "kind = 'max-pressure'"]
    {
        assert!(delay(policy) < 0.7 * fixed, "{policy}: {} against {fixed}", delay(policy));
    }
}

#[test]
fn at_an_all_way_stop_everyone_stops_and_they_go_in_that_order() {
    let records =
        run("demand = { rate = 150, duration = 900 }", "kind = 'all-way-stop'\npause = 1");
    let stop_at_line = |id: u64| {
        let stops = records.segments.iter().filter(|s| {
            s.vehicle == id && s.speed == 0.0 && s.acceleration == 0.0 && s.position > -1.0
        });
        stops
            .map(|segment| (segment.start_time, segment.end_time))
            .next()
            .expect("it stops at the line")
    };
    let mut stops: Vec<(f64, f64)> =
        records.vehicles.iter().map(|vehicle| stop_at_line(vehicle.vehicle)).collect();
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert!(stops.len() > 100 && stops.is_sorted_by_key(|stop| stop.1));
    assert!(stops.iter().all(|(from, to)| to - from > 1.0 - 1e-9));
}
