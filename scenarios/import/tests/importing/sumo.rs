use junctura_engine::Side;

use crate::support::{
    NET, ROUTES, assert_has, assert_refused, imported, legs, load, without_notes,
};

fn with_routes(body: &str) -> String {
    format!("<routes>\n{body}\n</routes>")
}

fn flow(attributes: &str) -> String {
    with_routes(&format!("<flow id='f' from='Nin' to='Sout' {attributes}/>"))
}

#[test]
fn every_kind_of_demand_reaches_its_movement() {
    let import = imported(&[ROUTES, NET], None);
    assert_eq!(
        legs(&import),
        ["north 0 11 0 0 L TR", "east 0 30 0 0 L TR", "south 1 0 15 0 L TR", "west 0 70 1 0 L TR"]
    );
    assert_eq!(load(&import).unwrap().expected_vehicles(), Some(128.0));
    assert_has(
        &import.files[0].1,
        &["\n5,north,through,car,5\n", "\n10,south,left,city_bus,\n", "\n10,west,right,car,\n"],
    );
    assert_has(
        &import.report,
        &[
            "25200 s (07:00)",
            "never cross the junction: 1.",
            "on the road: 5.",
            "flows of them that use no crossing: 1.",
        ],
    );
    assert_has(
        &import.scenario,
        &["[class.city_bus]", "acceleration = 1.2", "length = 4.2", "speed_limit = \"45 km/h\""],
    );
}

#[test]
fn flows_keep_their_spacing() {
    for (attributes, written) in [
        ("end='3600' vehsPerHour='360'", "count = 360, spacing = \"even\""),
        ("begin='5' end='100' period='10'", "begin = 5, end = 105, count = 10, spacing = \"even\""),
        ("end='60' number='4'", "begin = 0, end = 60, count = 4, spacing = \"even\""),
        ("perHour='60' number='3'", "begin = 0, end = 180, count = 3, spacing = \"even\""),
        ("end='1:00:00' period='exp(0.1)'", "\"through\", rate = 360 }"),
        ("end='3600' probability='0.05'", "\"through\", rate = 180 }"),
        ("period='exp(0.5)' number='50'", "end = 100, count = 50 }"),
        (
            "period='3600' departSpeed='3'",
            "end = 86400, count = 24, spacing = \"even\", speed = \"3 m/s\"",
        ),
    ] {
        assert_has(&imported(&[NET, &flow(attributes)], None).scenario, &[written]);
    }
}

#[test]
fn a_random_flow_is_split_by_its_distributions() {
    let body = "<flow id='f' end='3600' probability='0.1' route='fork' type='mix'/>";
    let import = imported(&[NET, &with_routes(body), ROUTES], None);
    assert_has(&import.scenario, &["\"east\", turn = \"through\", class = \"car\", rate = 202.5"]);
}

#[test]
fn left_hand_traffic_is_kept() {
    let import = imported(&[&NET.replace("<net ", "<net lefthand='true' "), ROUTES], None);
    assert_eq!(load(&import).unwrap().model.layout.footprint().side, Side::Left);
}

#[test]
fn a_configuration_names_the_files_and_each_is_read_once() {
    let configuration = "<configuration><input><net-file value='0'/><route-files \
                         value='1'/></input><time><end value='100'/></time></configuration>";
    assert_eq!(
        legs(&imported(&[NET, &flow("period='10'"), configuration], None))[0],
        "north 0 10 0 0 L TR"
    );
}

#[test]
fn the_configurations_scale_and_a_types_multiply_demand() {
    let north = |scale: &str, body: &str| {
        let configuration = format!(
            "<configuration><processing><scale value='{scale}'/></processing></configuration>"
        );
        let routes = with_routes(&format!("<vType id='twice' scale='2'/>{body}"));
        legs(&imported(&[NET, &routes, &configuration], None)).remove(0)
    };
    let flow =
        |pace: &str| format!("<flow id='f' type='twice' from='Nin' to='Sout' end='100' {pace}/>");
    assert_eq!(north("1.5", &flow("period='10'")), "north 0 30 0 0 L TR");
    assert_eq!(north("1", &flow("probability='0.1'")), "north 0 20 0 0 L TR");
    let trips: String =
        (0..10).map(|n| format!("<trip id='{n}' depart='{n}' from='Nin' to='Sout'/>")).collect();
    assert_eq!(north("0.3", &trips), "north 0 3 0 0 L TR");
    assert_eq!(north("2.5", &trips), "north 0 25 0 0 L TR");
}

#[test]
fn only_what_sets_off_within_the_configurations_time_is_taken() {
    let configuration =
        "<configuration><time><begin value='25'/><end value='60'/></time></configuration>";
    let north = |routes: &str| legs(&imported(&[NET, routes, configuration], None)).remove(0);
    assert_eq!(north(&flow("begin='0' end='100' period='10'")), "north 0 3 0 0 L TR");
    assert_eq!(north(&flow("begin='0' end='100' probability='0.2'")), "north 0 7 0 0 L TR");
    let trips = [24, 25, 59, 60]
        .map(|time| format!("<trip id='{time}' depart='{time}' from='Nin' to='Sout'/>"));
    assert_eq!(north(&with_routes(&trips.concat())), "north 0 2 0 0 L TR");
}

#[test]
fn a_vehicle_drives_only_from_its_depart_edge_to_its_arrival_edge() {
    let routes = |parts: &[&str]| {
        let vehicle =
            |part| format!("<vehicle id='v' depart='0' {part}><route edges='Nin Sout'/></vehicle>");
        with_routes(&parts.iter().map(vehicle).collect::<String>())
    };
    let import = imported(
        &[NET, &routes(&["departEdge='1'", "arrivalEdge='0'", "departEdge='0' arrivalEdge='1'"])],
        None,
    );
    assert_eq!(legs(&import)[0], "north 0 1 0 0 L TR");
    assert_refused(&[NET, &routes(&["arrivalEdge='2'"])], None, "not on its route");
}

#[test]
fn faults_are_named_and_placed() {
    for (routes, message) in [
        (flow("end='9' period='0'"), "1, line 2: flow \"f\": `period` is \"0\""),
        (flow("end='9' period='1' probability='0.1'"), "only one of"),
        (flow("end='9' period='1' number='2'"), "not both"),
        (flow("end='9' vehsPerHour='1e-320'"), "no vehicle crosses"),
        (flow("end='9'"), "it needs one of"),
        (flow("end='9' number='2' type='van'"), "\"van\" is not defined"),
        (flow("end='1e6' period='1e-9'"), "the limit is 1e8"),
        (flow("end='10' period='1e-4'"), "the limit is 100000 veh/h"),
        (flow("end='1e12' period='1e6'"), "over two years"),
        (with_routes("<trip id='t' depart='0' from='Nin' to='moon'/>"), "no edge \"moon\""),
        (
            with_routes("<trip id='t' depart='0' from='Nout' to='Sout'/>"),
            "no way to their destination: 1",
        ),
        (ROUTES[..ROUTES.find("<trip").unwrap()].to_owned(), "cut short"),
        (ROUTES.repeat(2), "second root"),
        (with_routes(&"<a>".repeat(100_000)), "nested too deeply"),
    ] {
        assert_refused(&[NET, &routes], None, message);
    }
    assert_refused(
        &[NET, ROUTES, &flow("end='1e7' period='1' type='mix'")],
        None,
        "too many vehicles to list",
    );
    assert_refused(&[NET], None, "at least one route file");
    assert_refused(&[NET, ROUTES], Some("X"), "no intersection \"X\"; --node may be one of: C");
}

#[test]
fn a_slip_of_the_pen_is_refused_and_an_unknown_attribute_is_a_warning() {
    for (routes, message) in [
        (flow("beg='5' end='9' number='2'"), "unknown attribute \"beg\"; did you mean `begin`?"),
        (flow("End='9' number='2'"), "did you mean `end`?"),
        (flow("end='9' number='2' tpye='bus'"), "did you mean `type`?"),
        (with_routes("<vType id='t' lenght='9'/>"), "did you mean `length`?"),
        (with_routes("<interval ned='9'/>"), "did you mean `end`?"),
        (with_routes("<vehical id='v'/>"), "did you mean `vehicle`?"),
        ("<configuration><route-file value='1'/></configuration>".into(), "`route-files`?"),
    ] {
        assert_refused(&[NET, ROUTES, &routes], None, message);
    }
    let report = imported(&[NET, &flow("end='9' number='2' start='5' color='red'")], None).report;
    assert_has(&report, &["Warnings", "no attribute \"start\""]);
    assert!(!report.contains("color"));
}

#[test]
fn the_last_program_listed_runs() {
    let program = |green: u32| {
        let logic = &NET[NET.find("<tlLogic").unwrap()..NET.find("<connection").unwrap()];
        format!("<additional>{}</additional>", logic.replace("\"20\"", &format!("\"{green}\"")))
    };
    let (first, second) = (program(31), program(32));
    let listing = |files| format!("<configuration><a value='{files}'/></configuration>");
    for (files, green) in [("2,3", "duration = 32,"), ("3,2", "duration = 31,")] {
        let import = imported(&[NET, ROUTES, &first, &second, &listing(files)], None);
        assert_has(&import.scenario, &[green]);
        assert_has(&import.report, &["A signal has 3 programs"]);
    }
    assert_has(&imported(&[NET, ROUTES, &second, &first], None).scenario, &["duration = 31,"]);
    assert_refused(&[NET, ROUTES, &listing("1"), &listing("1")], None, "both configurations");
}

#[test]
fn a_bus_lanes_green_is_not_the_other_lanes() {
    let bus_link = "<connection from='Nin' to='Sout' fromLane='0' toLane='0' tl='lights' \
                    linkIndex='12'/></net>";
    let net = NET
        .replacen(" allow=\"pedestrian\"", " allow=\"bus\"", 1)
        .replace("rrrrrGrrrrrG", "rrrrrGrrrrrGG")
        .replace("</net>", bus_link);
    let [with_bus, plain] =
        [net.as_str(), NET].map(|net| without_notes(&imported(&[net, ROUTES], None)));
    assert_eq!(with_bus, plain);
}

#[test]
fn distributions_weigh_their_members_as_sumo_does() {
    let routes = |outer: &str| {
        with_routes(&format!(
            "<route id='n' edges='Nin Sout'/><route id='s' edges='Sin Nout'/>
             <route id='e' edges='Ein Wout' probability='9'/>
             <routeDistribution id='inner' routes='n e'/>
             <routeDistribution id='outer'>{outer}<route refId='s'/></routeDistribution>
             <flow id='f' route='outer' end='400' number='40'/>"
        ))
    };
    let import = imported(&[NET, &routes("<route refId='inner'/>")], None);
    assert_eq!(
        legs(&import)[..3],
        ["north 0 10 0 0 L TR", "east 0 10 0 0 L TR", "south 0 20 0 0 L TR"]
    );
    assert_has(&import.report, &["SUMO draws one of them"]);
    let nested = routes("<routeDistribution id='x' routes='n'/>");
    assert_refused(&[NET, &nested], None, "no distribution inside another");
}

#[test]
fn stops_waypoints_and_derived_types_are_followed() {
    let routes = with_routes(
        "<vType id='base' length='7.7'/><vType id='van' refId='base' accel='1.7'/>
         <busStop id='halt' lane='Sout_0'/>
         <trip id='a' type='van' depart='0' from='Nin'><stop busStop='halt'/></trip>
         <trip id='b' depart='0' from='Nin' viaJunctions='E'/>",
    );
    let import = imported(&[NET, &routes], None);
    assert_eq!(legs(&import)[0], "north 1 1 0 0 L TR");
    assert_has(&import.scenario, &["length = 7.7", "acceleration = 1.7"]);
}

#[test]
fn an_included_file_is_read_once() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["net", "outer", "inner"].map(|name| folder.path().join(name));
    let outer = with_routes("<include href='inner'/><include href='outer'/>");
    for (path, text) in paths.iter().zip([NET, &outer, &flow("end='60' number='4'")]) {
        std::fs::write(path, text).unwrap();
    }
    for given in [&paths[..2], &paths[..]] {
        assert_eq!(legs(&junctura_import::import(given, None).unwrap())[0], "north 0 4 0 0 L TR");
    }
}

#[test]
fn a_branch_is_cut_to_400_m_unless_hd_needs_more() {
    let long = NET.replace("length=\"250\"", "length=\"2000\"");
    assert_has(&imported(&[&long, ROUTES], None).report, &["north from 2000 to 400 m"]);
    let fast = imported(&[&long.replace("12.5", "40"), ROUTES], None).report;
    assert!(fast.contains("north from 2000 to") && !fast.contains("to 400 m"), "{fast}");
}
