//! People on foot, bus stops, and trips that are made up.

use junctura_import::{Import, ImportOptions};

use crate::support::{
    ROADNET, UTDF, WHOLE_NET, WHOLE_ROUTES, assert_has, assert_refused_with, at_node, imported,
    imported_with, load, run_all, whole_network,
};

/// A T with a signal, and the crossings `c0` to the east, `c1` to the south and `c2` to the west.
const CROSSINGS: &str = include_str!("fixtures/crossings.net.xml");
const CARS: &str = "<flow id='cars' from='wC' to='Ce' end='600' number='40'/>";

fn routes(inside: &str) -> String {
    format!("<routes>{CARS}{inside}</routes>")
}

/// When each person comes, and to which crosswalk, under the source's own plan.
fn arrivals(import: &Import) -> Vec<(f64, String)> {
    let (point, records) = (load(import).unwrap(), run_all(import).remove(0));
    let people = records.pedestrians.iter().map(|record| record.pedestrian);
    let name =
        |junction, place: usize| point.model.layout_at(junction).crosswalks()[place].name.clone();
    let mut all = Vec::from_iter(people.map(|it| (it.time, name(it.junction, it.crosswalk))));
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all
}

fn count_at(import: &Import, crosswalk: &str) -> usize {
    arrivals(import).iter().filter(|(_, name)| name == crosswalk).count()
}

#[test]
fn a_walk_becomes_arrivals_at_the_crossings_on_its_way() {
    for walk in ["edges='wC Ce'", "from='wC' to='Ce'", "route='along'"] {
        let routes = routes(&format!(
            "<route id='along' edges='wC Ce'/><person id='p' depart='10'><walk {walk}/></person>"
        ));
        for (options, name) in [(whole_network(), "c1"), (at_node(None), "south")] {
            let [(time, crosswalk)] =
                &arrivals(&imported_with(&[CROSSINGS, &routes], &options))[..]
            else {
                panic!("{walk}");
            };
            // Half of the first edge is a little under 100 m.
            assert!((78.0..85.0).contains(time) && crosswalk == name, "{time} {crosswalk}");
        }
    }
}

#[test]
fn flows_of_persons_walk_by_the_sources_lights_and_rides_are_left_out() {
    let routes = routes(
        "<personFlow id='f' end='900' number='30'><walk from='wC' to='Ce'/></personFlow>
         <person id='r' depart='0'><ride from='wC' to='Ce' lines='7'/></person>",
    );
    let import = imported_with(&[CROSSINGS, &routes], &whole_network());
    assert_has(
        &import.report,
        &["make 30 crossings", "Persons' rides, which take no time here and load no bus: 1."],
    );
    let people = run_all(&import).remove(0).pedestrians;
    assert_eq!(people.len(), 30);
    assert!(people.iter().all(|it| (it.start_time.unwrap() + 1e-6) % 90.0 < 37.001));
    assert!(people.iter().any(|it| it.delay > 20.0));
}

#[test]
fn stops_keep_their_dwell_timetable_and_line() {
    let routes = routes(
        "<busStop id='high street' lane='wC_1' startPos='60' endPos='80'/>
         <route id='r' edges='wC Ce'><stop busStop='high street' until='50'/></route>
         <vehicle id='a' depart='100' route='r' line='7'/>
         <flow id='b' begin='300' period='100' number='2' from='wC' to='Ce'>
           <stop lane='Ce_1' endPos='-50' duration='12' parking='true'/></flow>
         <vehicle id='c' depart='600'><route edges='sC Ce'/><stop busStop='high street' duration='5'/></vehicle>",
    );
    let import = imported_with(&[CROSSINGS, &routes], &whole_network());
    assert_has(&import.report, &["call at 2 stops", "Stops that are not on a vehicle's way: 1."]);
    let network = load(&import).unwrap().model.network.unwrap();
    assert_eq!(network.lines, ["7", "b"]);
    let calls = run_all(&import).remove(0).bus_stops;
    let stop = |nth: usize| &network.links[calls[nth].link].stops[calls[nth].stop];
    assert_eq!((calls.len(), calls[0].departure_time), (3, 150.0));
    assert_eq!((&*stop(0).name, stop(0).length, stop(0).is_bay), ("high_street", 20.0, false));
    assert!(stop(1).is_bay && (stop(1).position + 50.0).abs() < 0.02);
    assert!((calls[2].departure_time - calls[2].arrival_time - 12.0).abs() < 1e-9);
}

#[test]
fn utdf_gives_volumes_by_leg_and_the_walks_of_their_phases() {
    let utdf = UTDF
        .replace("HeavyVehicles,1", "Peds,1,8,,30,30,,8,,,,,,,,,,,,,\nHeavyVehicles,1")
        .replace("Yellow,1", "Walk,1,,6,,,,7\nDontWalk,1,,11,,,,12\nYellow,1");
    let import = imported(&[&utdf], Some("1"));
    assert_eq!(["east", "west", "north"].map(|leg| count_at(&import, leg)), [30, 8, 0]);
    let walks = [
        "{ name = \"east\", phases = [2], walk = 6, clearance = 11 }",
        "{ name = \"west\", phases = [6], walk = 7, clearance = 12 }",
    ];
    assert_has(&import.scenario, &walks);
}

#[test]
fn counts_of_people_cross_the_leg_that_they_are_under() {
    let tables = [
        ",Northbound,,,Eastbound,,\ntime,Left,Thru,Peds,Left,Thru,Peds\n7:00,1,9,4,1,9,2\n7:15,1,9,3,1,9,0\n",
        ",Northbound,,,Eastbound,,\ntime,Peds,Left,Thru,Peds,Left,Thru\n7:00,4,1,9,2,1,9\n7:15,3,1,9,0,1,9\n",
        "time,NBT,EBT,s_appr_peds,West Peds,s_appr_bike\n7:00,9,9,4,2,5\n7:15,9,9,3,0,5\n",
        "time,class,NBT,EBT\n7:00,Cars,9,9\n7:00,Pedestrians,7,2\n7:00,Bicycles,5,5\n",
        "time,direction,turn,count\n7:00,NB,Thru,9\n7:00,NB,Peds,7\n7:00,EB,Thru,9\n7:00,EB,Peds,2\n",
        ",,7:00,7:15\nNorthbound,Thru,9,9\n,Peds,4,3\nEastbound,Thru,9,9\n,Peds,2,0\n",
    ];
    for table in tables {
        let import = imported(&[table], None);
        assert_eq!(["south", "west"].map(|leg| count_at(&import, leg)), [7, 2], "{table}");
        assert_has(&import.report, &["People on foot make 9 crossings."]);
    }
    let for_the_whole_site = imported(&["time,NBT,EBT,Peds\n7:00,9,9,4\n"], None);
    assert_has(&for_the_whole_site.report, &["Columns headed \"Peds\""]);
    assert!(!for_the_whole_site.scenario.contains("pedestrians = "));
}

fn with_trips(count: u64) -> ImportOptions {
    let mut options = whole_network();
    options.trips = Some(count);
    options
}

#[test]
fn trips_are_made_up_for_a_network_that_has_none_and_the_title_says_so() {
    for network in [WHOLE_NET, CROSSINGS, ROADNET] {
        let import = imported_with(&[network], &with_trips(120));
        assert_eq!(import, imported_with(&[network], &with_trips(120)));
        assert_has(&import.scenario, &["with made-up demand\""]);
        assert_has(&import.report, &["The demand is made up: 120 trips"]);
        let vehicles = run_all(&import).remove(0).vehicles;
        assert_eq!(vehicles.len(), 120);
        let late = vehicles.iter().filter(|it| (1800.0..3600.0).contains(&it.arrival_time)).count();
        assert!((40..80).contains(&late));
    }
    assert_refused_with(&[WHOLE_NET, WHOLE_ROUTES], &with_trips(9), "trips of its own");
    assert_refused_with(&[WHOLE_NET], &with_trips(0), "--trips must be from 1");
    assert_refused_with(&[WHOLE_NET], &whole_network(), "--trips N makes up traffic");
}

#[test]
fn a_map_is_refused_with_advice_before_any_program_is_run() {
    let map = "<osm version='0.6'><node id='1' lat='51' lon='0'/></osm>";
    for options in [at_node(None), whole_network()] {
        assert_refused_with(&[map], &options, "import it with --network --trips N");
    }
    assert_refused_with(&["<osm/>"], &with_trips(9), "the map has no nodes");
}
