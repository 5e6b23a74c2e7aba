//! A network's results: its tables, summaries, exports and audit.

mod common;

use std::collections::HashMap;

use common::{Desk, csv_column};

const GRID: &str = "replications = 2\nvehicle.preset = 'human'\n\
    network = { kind = 'grid', rows = 2, columns = 2, spacing = 300 }\n\
    demand = { rate = 120, duration = 600, turns = { left = 1, through = 4, right = 1 } }\n\
    policy = [{ kind = 'signal' }, { kind = 'actuated' }]";

/// A road through one signal, with three named trips.
fn named_trips() -> Desk {
    let desk = Desk::with_scenario(
        "network = { kind = 'file', path = 'net.toml' }\n\
         demand = { kind = 'file', path = 'trips.csv' }\npolicy.kind = 'signal'",
    );
    desk.write(
        "net.toml",
        "junction = [{ name = 'W', at = [700, 50] }, { name = 'E', at = [1300, 50] },\n\
         { name = 'mill', at = [1000, 50], control = 'signal' }]\n\
         link = [{ from = 'W', to = 'mill', lanes = [{ name = 'in&0' }] },\n\
         { from = 'mill', to = 'E', lanes = [{ name = 'out_0' }] }]",
    );
    desk.write("trips.csv", "time,route,id\n0,W-mill mill-E,a<1\n4,W-mill,b\n9,mill-E,c\n");
    desk
}

fn sum(csv: &str, column: &str) -> f64 {
    csv_column(csv, column).iter().map(|cell| cell.parse::<f64>().unwrap()).sum()
}

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    element.split_once(&format!(" {name}=\"")).unwrap().1.split('"').next().unwrap()
}

#[test]
fn crossings_add_up_to_trips_and_to_the_table_by_junction() {
    let desk = Desk::with_scenario(GRID);
    assert!(desk.ok("run s.toml --out r").contains("travel time"));
    let [vehicles, crossings, phases] =
        ["vehicles", "crossings", "phases"].map(|it| desk.ok(&format!("export r --table {it}")));
    for column in ["delay", "control_delay", "stops", "waiting_time"] {
        assert!((sum(&crossings, column) / sum(&vehicles, column) - 1.0).abs() < 1e-9, "{column}");
    }
    assert!(csv_column(&vehicles, "branch").iter().all(String::is_empty));
    assert!(csv_column(&phases, "junction").contains(&"B2".into()));

    let table = desk.ok("summary r --by junction --format csv");
    assert_eq!(csv_column(&table, "junction"), ["A1", "A2", "B1", "B2"].repeat(2));
    // Two replications of a sixth of an hour.
    assert!((sum(&table, "volume") / 3.0 - (crossings.lines().count() - 1) as f64).abs() < 1e-6);
}

#[test]
fn what_is_simulated_again_is_what_would_have_been_stored() {
    let desk = Desk::with_scenario(&format!("stop.time = 400\n{GRID}"));
    desk.ok("run s.toml --out with --trajectories");
    desk.ok("run s.toml --out without --shard 1/2");
    desk.ok("run s.toml --out without");
    for table in ["runs", "crossings", "stays"] {
        assert_eq!(desk.rows("with", table), desk.rows("without", table), "{table}");
    }
    let readers = ["export DIR --format fcd --to 200", "export DIR --format tripinfo", "audit DIR"];
    for reader in readers {
        let [with, without] = ["with", "without"].map(|dir| desk.ok(&reader.replace("DIR", dir)));
        assert!(with == without, "{reader}");
    }
}

#[test]
fn on_the_ground_vehicles_move_at_about_their_speed() {
    let desk = Desk::with_scenario(GRID);
    desk.ok("run s.toml --out r");
    let fcd = desk.ok("export r --format fcd --period 0.2 --to 300");
    let mut last = HashMap::<_, (f64, f64)>::new();
    for element in fcd.lines().filter(|line| line.contains("<vehicle ")) {
        let [x, y, speed]: [f64; 3] =
            ["x", "y", "speed"].map(|it| attribute(element, it).parse().unwrap());
        if let Some((east, north)) = last.insert(attribute(element, "id"), (x, y)) {
            assert!((f64::hypot(x - east, y - north) - 0.2 * speed).abs() < 0.5, "{element}");
        }
    }
    assert!(last.len() > 50);
}

#[test]
fn exports_have_the_sources_names_and_coordinates() {
    let desk = named_trips();
    desk.ok("run s.toml --out r");
    let trips = desk.ok("export r --format tripinfo");
    let trip = trips.lines().find(|line| line.contains("id=\"a&lt;1\"")).expect(&trips);
    assert_eq!(["departLane", "arrivalLane"].map(|it| attribute(trip, it)), ["in&amp;0", "out_0"]);
    let fcd = desk.ok("export r --format fcd --from 10 --to 10");
    let place = fcd.lines().find(|line| line.contains("id=\"c\"")).expect(&fcd);
    let [x, y, pos] = ["x", "y", "pos"].map(|it| attribute(place, it).parse::<f64>().unwrap());
    assert!((1000.0..1020.0).contains(&(x - pos)) && (y - 48.4).abs() < 0.01, "{place}");
    assert!(desk.ok("audit r").contains("no finding"));
}

#[test]
fn overload_and_starving_are_flagged_at_their_junctions() {
    let desk = Desk::with_scenario(GRID);
    desk.ok("run s.toml --out light");
    assert_eq!(desk.run_column("light", "overloaded"), ["false"; 4]);
    desk.ok("run s.toml --out heavy --set demand.rate=700 --set network.rows=1");
    assert_eq!(desk.run_column("heavy", "overloaded"), ["true"; 4]);
    let said = desk.ok("run s.toml --out slow --policy signal --set policy.signal.green=120");
    assert!(said.contains("Starved: east at A1"), "{said}");
}

#[test]
fn gridlock_is_in_the_notes_with_its_ring_of_links() {
    let desk = Desk::with_scenario(
        "vehicle.preset = 'human'\npolicy.kind = 'signal'\n\
         network = { kind = 'grid', rows = 2, columns = 2, spacing = 50 }\n\
         demand = { rate = 900, duration = 900, turns = { left = 1, through = 1, right = 6 } }",
    );
    let said = desk.expect(3, "run s.toml --out r").out;
    let note = said.lines().find(|line| line.starts_with("Gridlock: 1 run")).expect(&said);
    assert_eq!(note.matches("link `").count(), 4, "{note}");
}

#[test]
fn a_grid_of_one_has_a_crossing_for_each_trip() {
    let desk = Desk::with_scenario(
        "network = { kind = 'grid', rows = 1, columns = 1 }\ndemand.duration = 120",
    );
    desk.ok("run s.toml --out r");
    let [vehicles, crossings] =
        ["vehicles", "crossings"].map(|table| desk.ok(&format!("export r --table {table}")));
    assert_eq!(csv_column(&crossings, "delay"), csv_column(&vehicles, "delay"));
    assert!(csv_column(&crossings, "junction").iter().all(|name| name == "A1"));
    assert!(desk.ok("audit r").contains("no finding"));
}
