//! Rows are the same for any number of jobs, any sharding and any interruption.
#![cfg(unix)]

mod common;

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use common::{Desk, Reply};

/// 10,000 short runs.
const SWEEP: &str =
    "replications = 1250\ndemand.duration = 20\nsweep = { 'demand.rate' = [100, 300, 500, 700] }";
const TABLES: [&str; 5] = ["runs", "vehicles", "bubbles", "schedules", "phases"];

fn start(desk: &Desk, arguments: &str) -> Child {
    desk.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

fn assert_same_rows(desk: &Desk, one: &str, other: &str) {
    for table in TABLES {
        assert!(
            desk.rows(one, table) == desk.rows(other, table),
            "the {table} of {one} and {other} differ"
        );
    }
}

#[test]
fn killed_sharded_and_straight_runs_give_the_same_rows_in_few_files() {
    let desk = Desk::with_scenario(SWEEP);
    desk.ok("run s.toml --out straight --jobs 1");
    assert_eq!(desk.rows("straight", "runs").len(), 10_000);
    assert!(std::fs::read_dir(desk.path("straight/vehicles")).unwrap().count() < 100);

    let shards =
        [0, 1, 2].map(|shard| start(&desk, &format!("run s.toml --out sharded --shard {shard}/3")));
    assert!(shards.into_iter().all(|mut shard| shard.wait().unwrap().success()));
    assert_same_rows(&desk, "straight", "sharded");

    // Any moment will do, so nothing here depends on the machine's speed.
    desk.ok("run s.toml --out killed --shard 1/5");
    assert!(
        desk.ok("summary killed").contains("8000"),
        "the summary says how many runs are missing"
    );
    for (signal, after) in [("-KILL", 30), ("-INT", 50), ("-KILL", 90)] {
        let mut child = start(&desk, "run s.toml --out killed --jobs 2");
        std::thread::sleep(Duration::from_millis(after));
        Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap();
        child.wait().unwrap();
        desk.ok("summary killed");
    }
    desk.ok("run s.toml --out killed --jobs 3");
    assert_same_rows(&desk, "straight", "killed");
}

#[test]
fn ctrl_c_ends_a_long_run_and_keeps_those_that_finished() {
    let desk =
        Desk::with_scenario("policy.kind = 'signal'\nsweep = { 'demand.duration' = [60, 6e7] }");
    let mut child = start(&desk, "run s.toml --out r --jobs 1");
    // A staged file of some size means that the long run is under way.
    let size_of = |dir: &str| {
        Reply::of(Command::new("du").args(["-sk"]).arg(desk.path(dir)))
            .out
            .split('\t')
            .next()
            .unwrap()
            .parse()
            .unwrap_or(0)
    };
    while size_of("r") < 1000 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(10));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(desk.rows("r", "runs").len(), 1);
    assert!(desk.rows("r", "vehicles").iter().all(|row| row.starts_with("0,")));
}

#[test]
fn a_failed_write_exits_1_and_the_same_command_completes_the_rest() {
    let desk = Desk::with_scenario("replications = 20\ndemand.duration = 600");
    desk.ok("run s.toml --out full --shard 0/20");
    let limited =
        format!("ulimit -f 100; exec '{}' run s.toml --out full", env!("CARGO_BIN_EXE_junctura"));
    let reply = Reply::of(Command::new("sh").args(["-c", &limited]).current_dir(desk.path("")));
    assert_eq!((reply.status, desk.rows("full", "runs").len()), (Some(1), 2), "{}", reply.err);

    desk.ok("run s.toml --out full");
    desk.ok("run s.toml --out straight");
    assert_same_rows(&desk, "straight", "full");
}
