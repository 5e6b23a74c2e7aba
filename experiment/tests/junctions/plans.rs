//! Lists of phases and of stages, run by the clock.

use crate::common::{assert_near, mean_of, refusal, run};
use crate::site::{BAYS, LATECOMER, LEFTS, Lights, TWO_PHASES, busy, constants, streams};

fn two_phase(kind: &str, options: &str) -> String {
    format!("kind = '{kind}'\n{TWO_PHASES}\npermitted = {LEFTS}\n{options}")
}

fn one(branch: &str, turn: &str, time: f64) -> String {
    let when = format!("begin = {time}, end = {}, count = 1, spacing = 'even'", time + 1.0);
    format!("branch = '{branch}', turn = '{turn}', {when}")
}

#[test]
fn the_cycle_is_exact_whatever_the_traffic() {
    let policy = format!(
        "kind = 'signal'\nphases = [['north', 'south'], ['east', 'west'], []]\n\
         green = [30, 25, 15]\nyellow = [4, 3, 0]\nall_red = [0, 0.5, 2.5]\n\
         permitted = {LEFTS}\ncycle = 80\noffset = 12"
    );
    let lights = Lights::shown(&format!("{}\nvehicle.preset = 'human'", busy(900, 3600)), &policy);
    let every_cycle = |start: f64, end: f64| {
        Vec::from_iter((0..44).map(|lap| 80.0 * f64::from(lap)).map(|t| (t + start, t + end)))
    };
    assert_eq!(lights.greens("north")[..44], every_cycle(12.0, 42.0));
    assert_eq!(lights.yellows("north")[..44], every_cycle(42.0, 46.0));
    assert_eq!(lights.greens("east")[..44], every_cycle(46.0, 71.0));
}

#[test]
fn an_overlap_stays_green_while_the_clearance_runs() {
    let policy = format!(
        "kind = 'signal'\npermitted = {LEFTS}\nyellow = 3\nall_red = 1\n\
         phases = ['north', ['north', 'south'], ['east', 'west']]"
    );
    let lights = Lights::shown(&busy(100, 60), &policy);
    assert_eq!((lights.greens("north")[0], lights.greens("south")[0]), ((0.0, 24.0), (14.0, 24.0)));
    let said = constants(BAYS, &policy);
    let gives_way: Vec<bool> = said.lines().map(|line| line.contains("giving way")).collect();
    assert_eq!(gives_way[..2], [false, true], "{said}");
}

#[test]
fn a_later_plan_holds_its_first_green_until_it_is_in_step() {
    let options = "cycle = 40\nplan = [{ from = 70, green = [30, 14], offset = 5 }]";
    let greens = Lights::shown(&busy(100, 200), &two_phase("signal", options)).greens("north");
    assert_eq!(greens, [(0.0, 17.0), (40.0, 57.0), (80.0, 135.0), (155.0, 185.0)]);
}

#[test]
fn websters_greens_fill_a_given_cycle_and_favour_the_busier_road() {
    let site = format!("{BAYS}\nstop.time = 300\ndemand.rate = [600, 300, 600, 300]");
    let options = "timing = 'webster'\ncycle = 66\nsaturation_flow = 1800";
    let lights = Lights::shown(&site, &two_phase("signal", options));
    assert_eq!(lights.greens("north-through")[1], (66.0, 106.0));
    assert_eq!(lights.greens("east-through")[1], (109.0, 129.0));
    // Y = 1/3 + 1/6 and L = 6 s, so the cycle is 14 / 0.5 = 28 s.
    let options = "timing = 'webster'\nsaturation_flow = 1800";
    assert_eq!(Lights::shown(&site, &two_phase("signal", options)).greens("north")[1].0, 28.0);
}

#[test]
fn a_permitted_left_waits_inside_and_clears_when_green_ends() {
    let oncoming = "branch = 'south', rate = 1800, end = 100, spacing = 'even'";
    let site = streams(&[&one("north", "left", 5.0), oncoming]);
    let records = run(&site, &two_phase("signal", "green = 40\nall_red = 2"));
    let left = Lights::of(&site, &records).movement("north-left");
    let turner = records.vehicles.iter().find(|vehicle| vehicle.movement == left).unwrap();
    assert!(turner.approach_time.unwrap() < 30.0, "{turner:?}");
    assert!((40.0..50.0).contains(&turner.exit_time.unwrap()), "{turner:?}");
}

#[test]
fn a_turn_on_red_stops_first_and_its_light_stays_red() {
    let site = streams(&[&one("east", "right", 0.0)]);
    let crossing = |option: &str| {
        let records = run(&site, &two_phase("signal", &format!("green = 60\n{option}")));
        let time = records.vehicles[0].approach_time.unwrap();
        let stopped = records.segments.iter().any(|segment| segment.speed < 1e-6);
        (time < 20.0, stopped, Lights::of(&site, &records).is_green("east-right", time))
    };
    assert_eq!(crossing("turn_on_red = true"), (true, true, false));
    assert_eq!(crossing("turn_on_red = ['east-right']"), (true, true, false));
    assert_eq!(crossing("turn_on_red = false"), (false, true, true));
}

#[test]
fn recall_serves_a_phase_that_has_no_traffic() {
    let site = format!("{}\nstop.time = 100", streams(&[&one("east", "through", 40.0), LATECOMER]));
    let greens = |recall: &str| {
        let options = format!("recall = {recall}\nmax_green = 20");
        Lights::shown(&site, &two_phase("actuated", &options)).greens("east")
    };
    assert_eq!(greens("'min'")[..2], [(8.0, 13.0), (24.0, 29.0)]);
    assert_eq!(greens("'max'")[..2], [(23.0, 43.0), (69.0, 89.0)]);
    // The side street gets one green, which the main street then takes back.
    assert_eq!(greens("['min', 'none']"), [(52.6, 57.6)]);
}

#[test]
fn a_longest_red_rescues_a_quiet_side_street() {
    let site = streams(&[
        "branch = 'north', rate = 1800, end = 600, spacing = 'even'",
        &one("east", "through", 9.0),
    ]);
    let first_green = |option: &str| {
        let lights = Lights::shown(&site, &two_phase("max-pressure", option));
        let east = lights.movement("east");
        lights.changes.iter().find(|change| change.1.contains(east)).unwrap().0
    };
    assert!(first_green("") > 60.0);
    assert!((30.0..=45.0).contains(&first_green("max_red = 45")));
}

#[test]
fn a_program_shows_its_stages_as_written() {
    let policy = "kind = 'program'\noffset = -5\nstage = [\n\
                  { duration = 20, green = ['north', 'south'], permitted = 'north-left' },\n\
                  { duration = 4, yellow = ['north', 'south'], green = 'east-right', next = 3 },\n\
                  { duration = 50, green = 'north' },\n\
                  { duration = 6, green = 'east', after_stop = 'north-right' }]\n\
                  plan = [{ from = 70, offset = 65, stage = [{ duration = 8, green = 'west' }, \
                  { duration = 2 }] }]";
    let lights = Lights::shown(&busy(100, 90), policy);
    assert_eq!(lights.greens("north-left"), [(0.0, 15.0), (25.0, 45.0), (55.0, 70.0)]);
    assert_eq!(lights.greens("east-right"), [(15.0, 25.0), (45.0, 55.0)]);
    assert_eq!(lights.greens("west"), [(70.0, 73.0), (75.0, 83.0)]);
    let said = constants(BAYS, policy);
    assert!(said.contains("cycle 30.0 s") && said.contains("never green: west-left"), "{said}");
}

#[test]
fn an_actuated_stage_gaps_out_or_reaches_its_maximum() {
    let policy = "kind = 'program'\nstage = [\n\
                  { duration = 20, min_duration = 12, max_duration = 40, green = 'north' },\n\
                  { duration = 3, yellow = 'north' }]";
    let first_end = |begin: u32, end: u32| {
        let flow =
            format!("branch = 1, rate = 1800, begin = {begin}, end = {end}, spacing = 'even'");
        let site = format!("{}\nstop.time = 60", streams(&[&flow]));
        Lights::shown(&site, policy).greens("north")[0].1
    };
    assert_near(first_end(30, 40), 12.0, 1e-6);
    assert_near(first_end(0, 15), 14.0 + 12.6, 1e-6);
    assert_near(first_end(0, 60), 40.0, 1e-6);
}

#[test]
fn permitting_light_turns_beats_protecting_them() {
    let site = format!("intersection.conflicts = 'geometry'\n{}", busy(300, 3600));
    let delay = |policy: &str| mean_of(&run(&site, policy), |vehicle| vehicle.delay);
    let protected = delay("kind = 'signal'\nclearance = 'timed'\ngreen = 15");
    let permitted = delay(&format!("kind = 'signal'\npermitted = {LEFTS}\ngreen = 15"));
    assert!(permitted < 0.6 * protected, "{permitted} s against {protected} s");
}

#[test]
fn a_turn_that_nobody_makes_may_be_permitted() {
    let plan = |permitted: &str| format!("kind = 'signal'\n{TWO_PHASES}\npermitted = {permitted}");
    let (left, oncoming) = (one("north", "left", 0.0), one("south", "through", 0.0));
    let site = format!("demand = {{ kind = 'flows', flow = [{{ {left} }}, {{ {oncoming} }}] }}");
    let exits = |permitted: &str| {
        Vec::from_iter(run(&site, &plan(permitted)).vehicles.iter().map(|it| it.exit_time.unwrap()))
    };
    assert_eq!(exits(LEFTS), exits("'north-left'"));
    let error = refusal(&format!("{site}\n[[policy]]\n{}", plan("'north-lfet'")), &[]);
    assert!(error.contains("unknown movement `north-lfet`"), "{error}");
}

#[test]
fn bad_plans_are_refused_by_name() {
    let cases = [
        (two_phase("signal", "green = 20\ncycle = 90"), "add up to 46.000 s"),
        (two_phase("signal", "cycle = 6"), "each green would be"),
        (two_phase("signal", "yellow = [3, 3, 3]"), "2 phases but 3 values"),
        (two_phase("signal", "clearance = 'wait'"), "`permitted` needs"),
        (two_phase("signal", "plan = [{ from = 9 }, { from = 9 }]"), "plan.1.from"),
        (two_phase("signal", "closed = 'north-left'"), "both be closed"),
        (two_phase("signal", "turn_on_red = 3"), "true, false, or a list"),
        (two_phase("signal", "movement = [{ name = 'north', stop = true }]"), "no signal"),
        (two_phase("max-pressure", "max_red = 4"), "max_red"),
        (format!("kind = 'signal'\n{TWO_PHASES}\noffset = 0"), "whose paths meet"),
        ("kind = 'signal'\nphases = ['north', []]".into(), "never get green"),
        ("kind = 'program'\nstage = []".into(), "at least one stage"),
        ("kind = 'program'\nstage = [{ duration = 0 }]".into(), "stage.0.duration"),
        ("kind = 'program'\nstage = [{ duration = 9, next = 1 }]".into(), "stage.0.next"),
    ];
    for (policy, words) in cases {
        let error = refusal(&format!("{BAYS}\n[[policy]]\n{policy}"), &[]);
        assert!(error.contains(words), "{error}");
    }
}
