//! Signal plans, signs, drivers and peak hours, at one intersection.

use junctura_import::{Import, ImportOptions};

use crate::support::{
    CORRIDOR, FLOWS, NET, ROADNET, ROUTES, UTDF, WHOLE_NET, WHOLE_ROUTES, assert_has,
    assert_refused, assert_refused_with, greens, imported, imported_with, legs, load, run_all,
    with_humans,
};

pub const SWITCHES: &str = "<additional>
<tlLogic id='lights' type='actuated' programID='late' offset='0'>
<param key='max-gap' value='2.5'/>
<phase duration='30' minDur='8' maxDur='40' state='GGgsrrGGgsrr'/>
<phase duration='4' state='yyysrryyysrr'/>
<phase duration='22' state='srrGGgsrrGGg'/>
<phase duration='4' state='srryyysrryyy'/>
</tlLogic>
<WAUT id='day' refTime='25300' startProg='0'><wautSwitch time='200' to='late'/></WAUT>
<wautJunction wautID='day' junctionID='lights'/>
</additional>";

/// The hour from 07:15 has 1,000 vehicles, and 320 in its busiest quarter.
pub const DAY_OF_COUNTS: &str = "time,NBL,NBT,SBT,EBT,WBT
07:00,5,20,20,5,5
07:15,70,60,60,5,5
07:30,70,120,120,5,5
07:45,70,100,100,5,5
08:00,70,60,60,5,5
08:15,5,20,20,5,5
17:00,100,200,200,5,5
";

pub fn peak_hour(node: Option<&str>) -> ImportOptions {
    let mut options = with_humans(node);
    options.peak_hour = true;
    options
}

fn policies(import: &Import) -> Vec<String> {
    load(import).unwrap().policies.iter().map(|policy| policy.name.clone()).collect()
}

#[test]
fn a_sumo_offset_counts_from_the_sources_midnight() {
    let net = WHOLE_NET.replace("offset=\"0\"", "offset=\"-10\"");
    let routes = WHOLE_ROUTES.replace("begin=\"0\" end=\"1800\"", "begin=\"1000\" end=\"2800\"");
    let import = imported(&[&net.replace("\"31\"", "\"41\""), &routes], None);
    // Time 0 is 900 s, and the 70 s cycle starts at 900 s and 970 s.
    assert_eq!(greens(&import, "east-through")[..2], [45.0, 115.0]);
    assert_has(&import.scenario, &["clock = \"00:15\""]);
}

#[test]
fn programs_switch_by_the_time_of_day() {
    let import = imported(&[NET, ROUTES, SWITCHES], None);
    let stage = "{ duration = 30, min_duration = 8, max_duration = 40, green = [";
    let turns = "permitted = [\"north-left\", \"south-left\"], after_stop = [\"east-right\",";
    assert_has(&import.scenario, &["gap = 2.5", "{ from = 300, stage = [", stage, turns]);
    let misnamed = SWITCHES.replace("to='late'", "to='night'");
    assert_refused(&[NET, ROUTES, &misnamed], None, "there is no program \"night\"");
}

#[test]
fn a_static_program_gives_its_ranges_only_to_actuated() {
    let net = WHOLE_NET.replace("duration=\"31\"", "duration=\"31\" minDur=\"7\" maxDur=\"50\"");
    let scenario = imported(&[&net, WHOLE_ROUTES], None).scenario;
    assert!(!scenario.contains("min_duration"));
    assert_has(&scenario, &["min_green = [7, 5]\nmax_green = [50, 30]"]);
}

#[test]
fn a_plan_that_strands_traffic_is_not_used() {
    let import =
        imported(&[&WHOLE_NET.replace("GGgrrrGGgrrr", "GGrrrrGGgrrr"), WHOLE_ROUTES], None);
    assert_has(&import.report, &["The signal plan is not used: north-left never has green."]);
}

#[test]
fn cityflows_short_stage_is_part_of_its_cycle() {
    let import = imported(&[ROADNET, FLOWS], None);
    assert_eq!(greens(&import, "east-through")[..2], [6.0, 72.0]);
    assert_has(&import.scenario, &["duration = 6, permitted = [\"south-right\", \"west-right\"]"]);
}

#[test]
fn utdf_rings_keep_their_order_splits_and_offset() {
    let import = imported_with(&[CORRIDOR], &with_humans(Some("1")));
    let parts = [
        "clock = \"16:30\"",
        "lanes = [{ turns = \"L\", bay = 45 }, \"T\"]",
        "lanes = [\"L\", { turns = \"R\", bay = 30 }]",
        "rings = [[[2, 1], []], [[6], [8]]]",
        "turn_on_red = [\"south-right\"]",
        "permitted = [\"east-left\"], split = 50",
    ];
    assert_has(&import.scenario, &parts);
    assert_eq!(policies(&import), ["signal", "actuated", "max-pressure"]);
    run_all(&import);
    let pretimed = CORRIDOR.replace("Control Type,1,3", "Control Type,1,0");
    // Node 2 has no plan of its own, and shares that of node 1.
    for node in ["1", "2"] {
        let import = imported(&[&pretimed], Some(node));
        let greens = greens(&import, "west-through");
        assert!(greens[1..].iter().all(|time| time % 80.0 == 17.0), "{greens:?}");
        assert!(greens.len() >= 45);
    }
}

#[test]
fn utdf_recall_is_kept() {
    let alone = CORRIDOR.replace("Node 1,1,2", "Node 1,1,0");
    let scenario = imported(&[&alone], Some("1")).scenario;
    let recalls = ["yellow = 3, all_red = 1 }", "recall = \"max\"", "recall = \"min\""];
    assert_has(&scenario, &recalls);
    assert_has(&imported(&[UTDF], Some("1")).scenario, &["[[[1, 2], [3, 4]], [[5, 6], []]]"]);
}

#[test]
fn nodes_with_no_signal_keep_their_signs() {
    let import = imported_with(&[CORRIDOR], &with_humans(Some("3")));
    assert_has(&import.scenario, &["major = [\"east\", \"west\"]\nminor = \"stop\""]);
    assert_eq!(policies(&import), ["priority", "signal", "actuated", "max-pressure"]);
    run_all(&import);
    let all_stop = CORRIDOR.replace("SignControl,3,1,,0,,,0", "SignControl,3,1,,1,,,1");
    assert_eq!(policies(&imported(&[&all_stop], Some("3")))[0], "all-way-stop");

    let switched_off = "<additional><tlLogic id='C' programID='off'/></additional>";
    let import = imported(&[WHOLE_NET, WHOLE_ROUTES, switched_off], None);
    assert_has(&import.scenario, &["major = [\"north\", \"south\"]\nminor = \"yield\""]);
}

#[test]
fn a_branch_may_have_eight_lanes() {
    let wide = UTDF.replace("Lanes,1,1,2,0,", "Lanes,1,2,6,0,");
    assert_eq!(legs(&imported(&[&wide], Some("1")))[2], "south 40 300 20 0 L L T T T T T TR");
}

#[test]
fn the_report_says_first_that_vehicles_are_automated() {
    assert!(imported(&[DAY_OF_COUNTS], None).report.starts_with("The vehicles are automated"));
    let human = imported_with(&[DAY_OF_COUNTS], &with_humans(None));
    assert!(!human.report.contains("automated"));
    assert!(load(&human).unwrap().model.classes.iter().all(|class| !class.automated));
}

#[test]
fn the_peak_hour_runs_at_the_rate_of_its_busiest_quarter() {
    let import = imported_with(&[DAY_OF_COUNTS], &peak_hour(None));
    let phases = "phases = [\n  [\"south-left\"],\n  [\"north-through\", \"south-left\",";
    assert_has(&import.scenario, &["clock = \"07:15\"", "scale = 1.2800", "webster", phases]);
    let vehicles = run_all(&import)[0].vehicles.len();
    assert!(vehicles.abs_diff(4 * 320) <= 3, "{vehicles}");

    let synchro = imported_with(&[CORRIDOR], &peak_hour(Some("1")));
    assert_eq!(legs(&synchro)[1], "south 75 0 50 0 L R");
    assert_refused_with(&["time,NBT,EBT\n7:00,1,2\n7:15,3,4"], &peak_hour(None), "an hour of");
    assert_refused_with(&[NET, ROUTES], &peak_hour(None), "--peak-hour needs turning counts");
}
