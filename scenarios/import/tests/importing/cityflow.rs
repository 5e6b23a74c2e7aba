use crate::support::{FLOWS, NET, ROADNET, assert_has, assert_refused, imported, legs};

#[test]
fn a_flow_includes_its_end_time() {
    let import = imported(&[FLOWS, ROADNET], None);
    assert_eq!(legs(&import), ["east 1 0 0 0 L T", "south 0 0 60 0 L R", "west 0 11 0 0 T R"]);
    assert_has(
        &import.scenario,
        &["legs = [\"east\", \"south\", \"west\"]", "end = 110, count = 11", "speed = \"4 m/s\""],
    );
    assert_has(
        &import.report,
        &["Flows with no end last one hour", "never cross the junction: 1."],
    );
}

#[test]
fn a_configuration_names_the_files() {
    let configuration = r#"{"dir": "./", "roadnetFile": "0", "flowFile": "1"}"#;
    assert_eq!(imported(&[ROADNET, FLOWS, configuration], None), imported(&[ROADNET, FLOWS], None));
}

#[test]
fn faults_are_named_and_placed() {
    assert_refused(
        &[ROADNET, &FLOWS.replace("Sout", "moon")],
        None,
        "flow 1: the network has no road \"moon\"",
    );
    assert_refused(
        &[ROADNET, &FLOWS.replace("\"interval\": 10", "\"interval\": 0")],
        None,
        "flow 2: interval",
    );
    assert_refused(
        &[ROADNET, &FLOWS.replace("\"route\"", "\"path\"")],
        None,
        "missing field `route`",
    );
    assert_refused(&[ROADNET, &FLOWS[..50]], None, "1, line 2, column 48: not valid JSON");
    assert_refused(&[ROADNET, &FLOWS.replace("endTime", "end_time")], None, "mean `endTime`?");
    assert_refused(&[FLOWS], None, "one road network");
    assert_refused(&[FLOWS, NET], None, "cannot be imported together");
}
