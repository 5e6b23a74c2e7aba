//! Results that find a cause: roundabouts as one junction, heads of queues, periods and gridlock.

mod common;

use common::{Desk, csv_column};

fn numbers(csv: &str, column: &str) -> Vec<f64> {
    csv_column(csv, column).iter().map(|cell| cell.parse().unwrap()).collect()
}

fn on_network(roads: &str, rest: &str) -> Desk {
    let desk = Desk::with_scenario(&format!(
        "network = {{ kind = 'file', path = 'net.toml' }}\nvehicle.preset = 'human'\n{rest}"
    ));
    desk.write("net.toml", roads);
    desk
}

#[test]
fn a_lone_roundabout_has_the_tables_audit_and_report_of_any_policy() {
    let desk = Desk::with_scenario(
        "vehicle.preset = 'human'\nintersection.conflicts = 'geometry'\n\
         demand = { rate = 300, duration = 600, turns = { left = 1, through = 4, right = 1 } }\n\
         policy = [{ kind = 'all-way-stop' }, { kind = 'roundabout' }]",
    );
    desk.ok("run s.toml --out r");
    let table = desk.ok("summary r --by movement --format csv");
    let (movements, volumes) = (csv_column(&table, "movement"), numbers(&table, "volume"));
    assert_eq!(
        (movements.len(), &movements[..12], &volumes[..12]),
        (24, &movements[12..], &volumes[12..])
    );
    assert!(desk.ok("audit r").contains("no finding"));
    assert!(desk.ok("export r --run 1 --format fcd").contains("<vehicle "));
    for policies in ["", " --policies roundabout"] {
        assert_eq!(desk.expect(0, &format!("report r{policies}")).err, "");
        assert!(desk.read("r/report.html").contains("north-left"));
    }
}

#[test]
fn a_ring_in_a_network_is_one_junction_with_a_row_for_each_entry_and_turn() {
    let desk = on_network(
        "junction = [{ name = 'ring', at = [0, 0], control = 'roundabout' }, { name = 'n', at = [0, 200] },
           { name = 'e', at = [200, 0] }, { name = 's', at = [0, -200] }, { name = 'w', at = [-200, 0] }]
         link = [{ from = 'n', to = 'ring', two_way = true }, { from = 'e', to = 'ring', two_way = true },
           { from = 's', to = 'ring', two_way = true }, { from = 'w', to = 'ring', two_way = true }]",
        "policy.kind = 'signal'\n[demand]\nkind = 'flows'\n\
         flow = [{ from = 'n-ring', to = 'ring-e', count = 40 }, { from = 'w-ring', to = 'ring-e', count = 90 }]",
    );
    desk.ok("run s.toml --out r");
    let table = desk.ok("summary r --by movement --format csv");
    assert_eq!(csv_column(&table, "junction"), ["ring", "ring"]);
    assert_eq!(csv_column(&table, "movement"), ["north-left", "west-through"]);
    let [trips, crossings] = ["vehicles", "crossings"]
        .map(|it| numbers(&desk.ok(&format!("export r --table {it}")), "delay"));
    assert_eq!(crossings.len(), 130);
    assert!(crossings.iter().sum::<f64>() <= trips.iter().sum::<f64>() + 1e-6);
    assert!(desk.ok("audit r").contains("no finding"));
}

/// A generous signal, a joint in the road, and then a signal that passes about 500 of 900 veh/h.
fn bottleneck() -> Desk {
    let desk = on_network(
        "junction = [{ name = 'w', at = [-600, 0] }, { name = 'victim', at = [0, 0], control = 'signal' },
           { name = 'joint', at = [60, 0] }, { name = 'culprit', at = [120, 0], control = 'signal' },
           { name = 'e', at = [400, 0] }]
         link = [{ from = 'w', to = 'victim' }, { from = 'victim', to = 'joint' },
           { from = 'joint', to = 'culprit' }, { from = 'culprit', to = 'e' }]",
        "demand = { kind = 'flows', flow = [{ from = 'w-victim', to = 'culprit-e', count = 450, end = 1800 }] }\n\
         [[policy]]\nkind = 'signal'\nphases = [[], 'west']\ngreen = [4, 50]\n\
         junction.culprit.green = [38, 16]",
    );
    desk.ok("run s.toml --out r");
    desk
}

#[test]
fn a_queue_is_put_down_to_the_junction_at_its_head() {
    let desk = bottleneck();
    let table = desk.ok("summary r --by junction --format csv");
    assert_eq!(csv_column(&table, "queue_head"), ["culprit", "culprit", ""]);
    let (delays, spilt) = (numbers(&table, "mean_delay"), numbers(&table, "spillback_delay"));
    assert!(delays[0] > delays[2] && spilt[0] > 0.5 * delays[0], "{table}");
    let caused = numbers(&table, "delay_caused");
    assert_eq!(caused[..2], [0.0, 0.0]);
    assert!((caused[2] - 450.0 * (spilt[0] + spilt[1]) / 3600.0).abs() < 1e-6);
    assert_eq!(numbers(&table, "volume")[2], 900.0);
    assert!((450.0..600.0).contains(&numbers(&table, "served")[2]), "{table}");

    desk.ok("report r");
    let page = desk.read("r/report.html");
    assert!(page.contains("Where queues begin") && page.contains("a queue that begins at culprit"));
}

#[test]
fn periods_part_the_demand_and_show_the_queue_growing_and_draining() {
    let desk = bottleneck();
    let table = desk.ok("summary r --by junction --period 15min --format csv");
    let (junctions, periods) = (csv_column(&table, "junction"), csv_column(&table, "period"));
    let rows = junctions.iter().filter(|it| *it == "victim").count();
    assert_eq!(periods[..3], ["0:00-0:15", "0:15-0:30", "0:30-0:45"]);
    for column in ["volume", "served"] {
        assert_eq!(numbers(&table, column)[..rows].iter().sum::<f64>() / 4.0, 450.0, "{column}");
    }
    let delays: Vec<f64> =
        csv_column(&table, "mean_delay")[..2].iter().map(|it| it.parse().unwrap()).collect();
    assert!(delays[1] > 2.0 * delays[0], "{delays:?}");
    assert!(desk.expect(2, "summary r --by junction --period 0").err.contains("period"));
}

#[test]
fn a_gridlock_ends_the_run_and_has_its_time() {
    let desk = Desk::with_scenario(
        "network = { rows = 2, columns = 2, spacing = 60 }\nvehicle.preset = 'human'\n\
         demand = { rate = 1500, duration = '3 h', turns = { left = 3, through = 1, right = 3 } }\n\
         policy.kind = 'signal'",
    );
    assert!(
        desk.expect(3, "run s.toml --out r")
            .err
            .contains("gridlock: each of these waits on the next")
    );
    let summary = desk.expect(3, "summary r").out;
    assert!(summary.starts_with("Under signal, traffic locked") && summary.contains("(locked"));
    let runs = desk.ok("export r --table runs");
    let (locked, ended) = (numbers(&runs, "gridlock_time")[0], numbers(&runs, "end_time")[0]);
    assert!(locked > 0.0 && (180.0..=660.0).contains(&(ended - locked)), "{locked} and {ended}");
}
