//! Whole networks.

use junctura_import::{Drivers, Import};

use crate::support::{
    CORRIDOR, WHOLE_NET, WHOLE_ROUTES, WIDE, assert_has, assert_refused_with, imported_with, load,
    run_all, whole_network, without_notes,
};
pub use crate::support::{FLOWS as CITY_FLOWS, ROADNET as CITY_ROADS};

pub const MIXED_TRAFFIC: &str = "<routes>
<vType id='red' tau='1.2'/><vType id='blue' tau='1.2'/><vType id='bus' vClass='bus'/>
<vehicle id='a,1' type='red' depart='25203' departPos='-100' departSpeed='3' arrivalPos='40'>
<route edges='north_in south_out'/></vehicle>
<trip id='b' type='blue' depart='25210' from='east_in' to='south_out'/>
<flow id='c' type='bus' begin='25200' end='25260' period='30' from='south_in' to='north_out'/>
<flow id='d' type='red' begin='25200' end='25500' probability='0.1' from='west_in' to='east_out'/>
</routes>";

fn network(texts: &[&str]) -> Import {
    imported_with(texts, &whole_network())
}

fn file<'a>(import: &'a Import, name: &str) -> &'a str {
    &import.files.iter().find(|(own, _)| own == name).unwrap().1
}

#[test]
fn sumo_trips_keep_their_ids_ends_and_routes() {
    let import = network(&[WHOLE_NET, MIXED_TRAFFIC]);
    let rows = [
        "time,id,class,position,speed,end_position,from,to,route",
        "0,c.0,bus,12.1,,,south_in,north_out,",
        "3,\"a,1\",red,192.8,3,40,,,north_in south_out",
        "10,b,red,5.1,,,east_in,south_out,",
        "30,c.1,bus,12.1,,,south_in,north_out,",
    ];
    assert_eq!(Vec::from_iter(file(&import, "trips.csv").lines()), rows);
    assert_has(&import.scenario, &["clock = \"07:00\"", "end = 300, rate = 360"]);
    assert_eq!(run_all(&import).len(), 3);
}

#[test]
fn a_network_runs_past_the_configurations_end() {
    let configuration = "<configuration><begin value='25201'/><end value='25205'/></configuration>";
    let import = network(&[WHOLE_NET, MIXED_TRAFFIC, configuration]);
    assert_eq!(file(&import, "trips.csv").lines().count(), 1 + 3);
    assert_has(&import.report, &["that set off after the configuration's end are kept"]);
}

#[test]
fn an_implausible_volume_is_a_warning() {
    let import = network(&[&CORRIDOR.replace(",40,260,", ",40,2600,")]);
    assert_has(&import.report, &["from \"10-1\" to \"1-2\" at junction \"1\" get 2620 veh/h"]);
}

#[test]
fn drivers_keep_the_sources_spacing() {
    let model = load(&network(&[WHOLE_NET, MIXED_TRAFFIC])).unwrap().model;
    let car = model.classes.iter().find(|class| class.name == "red").unwrap();
    // SUMO's drivers keep 5 m + 2.5 m + 1.2 s, and then room to brake at 4.5 m/s².
    let kept = model.coupling_ratio * car.safe_distance(10.0, car, 0.0);
    assert!((kept - (7.5 + 12.0 + 100.0 / 9.0)).abs() < 1e-4, "{kept}");

    let mut options = whole_network();
    options.drivers = Some(Drivers::Automated);
    let automated = imported_with(&[WHOLE_NET, MIXED_TRAFFIC], &options);
    assert!(load(&automated).unwrap().model.classes.iter().all(|class| class.automated));
}

#[test]
fn sumo_junctions_keep_their_right_of_way() {
    let switched_off = "<additional><tlLogic id='C' programID='off'/></additional>";
    let net =
        WHOLE_NET.replace("linkIndex=\"3\" dir=\"r\" state=\"o\"", "state=\"s\" visibility=\"9\"");
    let import = network(&[&net, WHOLE_ROUTES, switched_off]);
    let roads = file(&import, "network.toml");
    assert_has(roads, &["yields = [7], stop = true, sight = 9,", "yields = [5, 6, 7, 8, 11],"]);
    assert_eq!(roads.matches("waits_inside = true").count(), 4);
    assert!(!roads.contains("signal"));
    assert_eq!(run_all(&import)[0].vehicles.len(), 196);
}

#[test]
fn lanes_keep_their_classes() {
    let net = WHOLE_NET.replace("id=\"south_in_0\"", "id=\"south_in_0\" allow=\"bus\"");
    assert_has(file(&network(&[&net, MIXED_TRAFFIC]), "network.toml"), &["allow = [\"bus\"]"]);
    let cause = "\"southnorth\" has no way from \"south_in\" to \"north_out\"";
    assert_refused_with(&[&net, WHOLE_ROUTES], &whole_network(), cause);
}

#[test]
fn cityflow_roads_end_at_their_intersections() {
    let import = network(&[CITY_ROADS, CITY_FLOWS]);
    assert_has(file(&import, "network.toml"), &["length = 240", "speed_limit = 8.3333"]);
    assert_has(file(&import, "trips.csv"), &["\n2,flow_0_0,type_1,0,Ein Sout\n"]);
    for records in run_all(&import) {
        assert_eq!((records.vehicles.len(), records.crossings.len()), (73, 72));
    }
}

#[test]
fn utdf_sources_and_sinks_give_each_node_its_volume() {
    let import = network(&[CORRIDOR]);
    let parts = [
        "{ from = \"10-1\", count = 280 }",
        // 300 leave node 1 eastwards and 250 reach node 2. 250 leave that, and 290 reach node 3.
        "{ link = \"1-2\", to = { \"2-4\" = 220, \"2-12\" = 30 }, end = 50,",
        "{ from = \"4-3\", count = 40, position = ",
    ];
    assert_has(&import.scenario, &parts);
    assert_has(file(&import, "network.toml"), &["bay = 45", "stop = true"]);
    let crossings = &run_all(&import)[0].crossings;
    for (junction, counted) in [580.0, 490.0, 480.0].into_iter().enumerate() {
        let crossed = crossings.iter().filter(|own| own.junction == junction).count() as f64;
        assert!((crossed / counted - 1.0).abs() < 0.06, "{crossed} at {junction}");
    }
}

#[test]
fn faults_are_named() {
    let refused = |texts: &[&str], cause: &str| assert_refused_with(texts, &whole_network(), cause);
    let net = WHOLE_NET.replace("<junction id=\"east\"", "<junction id=\"far\"");
    refused(&[&net, WHOLE_ROUTES], "edge \"east_in\": it dangles: there is no junction \"east\"");
    let broken = MIXED_TRAFFIC.replace("north_in south_out", "north_in south_in");
    refused(&[WHOLE_NET, &broken], "\"a,1\" has no connection from \"north_in\" to \"south_in\"");
    let roads = CITY_ROADS.replace("{\"id\": \"W\"", "{\"id\": \"V\"");
    refused(&[&roads, CITY_FLOWS], "road \"Win\" dangles: there is no intersection \"W\"");
    refused(&[&CORRIDOR.replace("Up ID,4,,,2,", "Up ID,4,,,9,")], "the link from \"9\" dangles");
    refused(&[&CORRIDOR.replace("Lanes,14,,,1,", "")], "at node \"3\", the northbound right");
    refused(&[WHOLE_NET, &MIXED_TRAFFIC.replace("'b'", "'c.1'")], "two vehicles have the id");
    refused(&[WIDE], "import this file without --network");
}

#[test]
fn trips_with_no_route_can_be_left_out() {
    let mut lenient = whole_network();
    lenient.ignore_route_errors = true;
    let lost = "<routes><trip id='back' depart='25201' from='south_out' to='north_in'/>
        <vehicle id='gap' depart='25202'><route edges='north_in south_in'/></vehicle>
        <flow id='f' begin='25200' end='25300' probability='0.1' from='east_out' to='west_in'/>
        </routes>";
    let hint = "\"back\" has no way from \"south_out\" to \"north_in\"; --ignore-route-errors";
    assert_refused_with(&[WHOLE_NET, MIXED_TRAFFIC, lost], &whole_network(), hint);
    let setting = "<configuration><ignore-route-errors value='true'/></configuration>";
    let import = imported_with(&[WHOLE_NET, MIXED_TRAFFIC, lost], &lenient);
    assert_eq!(import, network(&[WHOLE_NET, MIXED_TRAFFIC, lost, setting]));
    assert_eq!(
        file(&import, "trips.csv"),
        file(&network(&[WHOLE_NET, MIXED_TRAFFIC]), "trips.csv")
    );
    assert_has(&import.report, &["The first: vehicle or flow \"back\"", "with no route: 12."]);

    let flows = CITY_FLOWS.replace("[\"Win\", \"Eout\"]", "[\"Eout\", \"Win\"]");
    assert_refused_with(&[CITY_ROADS, &flows], &whole_network(), "has no way");
    let import = imported_with(&[CITY_ROADS, &flows], &lenient);
    assert_has(&import.report, &["trips      62", "with no route: 11."]);

    // 20 turn right and 280 go straight on, onto a link with no lanes.
    let import = imported_with(&[&CORRIDOR.replace("Lanes,14,,,1,", "")], &lenient);
    assert_has(&import.report, &["at node \"3\", the northbound right", "with no route: 300."]);
    run_all(&import);
}

#[test]
fn a_repeated_lane_link_is_one() {
    let link = "{\"startLaneIndex\": 0, \"endLaneIndex\": 0}";
    let twice = network(&[&CITY_ROADS.replace(link, &format!("{link}, {link}")), CITY_FLOWS]);
    let once = network(&[CITY_ROADS, CITY_FLOWS]);
    assert_eq!((without_notes(&twice), &twice.files), (without_notes(&once), &once.files));
    assert_has(&twice.report, &["Lane links between the same two lanes are one"]);

    // A seventh road link repeats the first, and has green in the first stage.
    let first = CITY_ROADS.lines().nth(2).unwrap().trim_end_matches(',');
    let roads = CITY_ROADS.replace("], \"trafficLight", &format!(", {first}], \"trafficLight"));
    let repeated = network(&[&roads.replace("[3, 5]", "[3, 5, 6]"), CITY_FLOWS]);
    let plain = network(&[&CITY_ROADS.replace("[3, 5]", "[0, 3, 5]"), CITY_FLOWS]);
    assert_eq!((without_notes(&repeated), &repeated.files), (without_notes(&plain), &plain.files));
}
