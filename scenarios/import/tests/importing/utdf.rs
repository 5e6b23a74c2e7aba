use crate::support::{CORRIDOR, UTDF, assert_has, assert_refused, imported, legs, load};

#[test]
fn volumes_and_shared_lanes_are_exact() {
    let import = imported(&[UTDF], Some("1"));
    let expected = [
        "north 30 250 10 0 L T R",
        "east 15 60 25 0 LT TR",
        "south 40 300 20 0 L T TR",
        "west 5 50 5 0 LTR",
    ];
    assert_eq!(legs(&import), expected);
    assert_eq!(load(&import).unwrap().expected_vehicles(), Some(810.0));
    assert_has(
        &import.scenario,
        &["# Quay \"Old\", West, eastbound", "[class.truck]\nshare = 0.1\n"],
    );
}

#[test]
fn the_metric_flag_sets_the_units() {
    let metric = imported(&[UTDF], Some("1"));
    assert_has(&metric.scenario, &["length = 380\nspeed_limit = \"50 km/h\""]);
    assert_has(&metric.report, &["west from 40 to 240 m", "north from 900 to 400 m"]);
    let imperial = imported(&[&UTDF.replace("Metric,1", "Metric,0")], Some("1"));
    assert_has(&imperial.scenario, &["speed_limit = \"50 mph\""]);
}

#[test]
fn a_diagonal_tee_keeps_its_turns() {
    let import = imported(&[UTDF], Some("2"));
    let mut turns: Vec<_> =
        legs(&import).iter().map(|leg| leg.split_once(' ').unwrap().1.to_owned()).collect();
    turns.sort();
    assert_eq!(turns, ["0 50 60 0 TR", "10 3000 0 0 LT", "30 0 40 0 L LR"]);
    assert_has(
        &import.report,
        &["3000 veh/h in 1 lane(s), which is implausible", "The northeastbound approach is"],
    );
}

#[test]
fn the_only_node_with_traffic_needs_no_name() {
    let one_node: String = UTDF
        .lines()
        .filter(|line| !line.starts_with("Volume,2"))
        .flat_map(|line| [line, "\r\n"])
        .collect();
    assert_eq!(imported(&[&one_node], None).scenario, imported(&[UTDF], Some("1")).scenario);
}

#[test]
fn a_street_name_cannot_leave_its_comment() {
    let import =
        imported(&[&UTDF.replace(",Quay,", ",\"Quay\n[stop]\ntime = 1\u{7f}\",")], Some("1"));
    assert_has(&import.scenario, &["# Quay [stop] time = 1 , westbound\n"]);
}

#[test]
fn faults_are_named_and_placed() {
    assert_refused(&[UTDF], None, "choose one with --node: 1, 2");
    assert_refused(&[UTDF], Some("9"), "no intersection \"9\"");
    assert_refused(
        &[&UTDF.replace(",300,", ",many,")],
        Some("1"),
        "line 24, column NBT: \"many\" is not a number",
    );
    assert_refused(&[&UTDF.replace(",300,", ",300000,")], Some("1"), "the limit is 100000 veh/h");
    assert_refused(&[&UTDF[..UTDF.find("[Lanes]").unwrap()]], None, "no [Lanes] section");
}

#[test]
fn a_renamed_heading_is_named_as_the_cause() {
    for (old, new, cause) in [
        ("RECORDNAME,DATA", "RECORDNAME,VALUE", "line 3: [Network] has no heading DATA"),
        ("RECORDNAME,", "Record,", "line 3: [Network] has no heading RECORDNAME"),
        ("INTID,TYPE", "ID,TYPE", "line 10: [Nodes] has no heading INTID; its headings are \"ID,"),
        ("TYPE,X,Y", "TYPE,East,Y", "[Nodes] has no heading X"),
        ("RECORDNAME,INTID,NB,", "RECORDNAME,Node,NB,", "[Links] has no heading INTID"),
        (",EB,WB", ",Main,WB", "line 23: [Links] has figures under the unknown heading \"MAIN\""),
        ("RECORDNAME,INTID,NBL", "Name,INTID,NBL", "[Lanes] has no heading RECORDNAME"),
        (",EBT,", ",Ahead,", "unknown heading \"AHEAD\"; expected a movement such as NBL"),
        ("Volume,", "Volumes,", "[Lanes] has no record named Volume"),
        ("INTID,DATA", "INTID,VALUE", "[Timeplans] has no heading DATA"),
        (",D2,", ",P2,", "[Phases] has figures under the unknown heading \"P2\""),
    ] {
        assert_refused(&[&CORRIDOR.replace(old, new)], Some("1"), cause);
    }
    let untitled = CORRIDOR.replace("[Lanes]", "").replace("INTID,NBL", "Node,NBL");
    assert_refused(&[&untitled], Some("1"), "[Lanes] has no heading INTID");
}

#[test]
fn columns_may_be_added_and_moved() {
    let moved = CORRIDOR.replace(
        "RECORDNAME,DATA\nUTDFVERSION,8\nMetric,1\nScenarioTime,4:30 PM",
        "DATA,RECORDNAME\n1,Metric\n4:30 PM,ScenarioTime",
    );
    assert_ne!(moved, CORRIDOR);
    let read = |text: &str| {
        let import = imported(&[text], Some("1"));
        (import.scenario, import.report)
    };
    assert_eq!(read(&moved), read(CORRIDOR));
    let remarks = CORRIDOR.replace(",WBT\n", ",WBT,Notes\n").replace(",30,170", ",30,170,May");
    assert_eq!(read(&remarks), read(CORRIDOR));
}
