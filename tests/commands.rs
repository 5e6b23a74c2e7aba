//! The command line, as a user meets it.

mod common;

use std::path::Path;

use common::{Desk, copy_folder};

const SMALL: &str =
    "replications = 2\ndemand.duration = 120\nsweep = { 'demand.rate' = [100, 500] }";

#[test]
fn the_starter_scenario_checks_runs_and_is_never_overwritten() {
    let desk = Desk::with_scenario("");
    desk.ok("init");
    assert!(desk.ok("check scenario.toml").contains("T_iat 1.5833 s"));
    let summary = desk.ok("run scenario.toml --set replications=2");
    assert!(
        summary.contains("platoon") && summary.contains("Paired differences from signal"),
        "{summary}"
    );
    assert_eq!(desk.ok("summary results/scenario"), summary);

    desk.write("scenario.toml", "seed = 7");
    desk.expect(2, "init");
    assert_eq!(desk.read("scenario.toml"), "seed = 7");
}

#[test]
fn the_starters_commented_keys_are_all_valid() {
    let is_setting = |line: &&str| {
        line.starts_with('[') || line.split_once(" = ").is_some_and(|(key, _)| !key.contains(' '))
    };
    let lines = include_str!("../src/cli/starter.toml")
        .lines()
        .map(|line| line.strip_prefix("# ").filter(is_setting).unwrap_or(line));
    assert!(
        Desk::with_scenario(&lines.collect::<Vec<_>>().join("\n"))
            .ok("check s.toml")
            .contains("Runs: 240 ")
    );
}

#[test]
fn the_tables_have_the_promised_columns() {
    let desk = Desk::with_scenario(SMALL);
    desk.ok("run s.toml --out r --trajectories");
    for (table, columns) in [
        (
            "runs",
            "run policy replication demand.rate arrived exited end_time mean_delay mean_cost \
             min_safety_ratio violations events",
        ),
        (
            "vehicles",
            "run vehicle branch arrival_time entry_time approach_time approach_speed exit_time \
             delay fuel cost",
        ),
        ("segments", "run vehicle start_time end_time position speed acceleration mode"),
        ("bubbles", "run bubble"),
        ("schedules", "run bubble window_start window_end"),
        ("phases", "run phase green"),
    ] {
        let csv = desk.ok(&format!("export r --table {table}"));
        let header: Vec<&str> = csv.lines().next().unwrap().split(',').collect();
        assert!(
            columns.split(' ').all(|column| header.contains(&column)) && csv.lines().count() > 8,
            "{table}: {header:?}"
        );
    }
}

#[test]
fn bad_input_exits_2_and_writes_nothing() {
    let desk = Desk::with_scenario("seed = 1\n[demand]\nrat = 3");
    let message = desk.expect(2, "run s.toml --out r").err;
    assert!(
        message.contains("s.toml, line 3") && message.contains("did you mean `rate`"),
        "{message}"
    );
    desk.write("s.toml", "sweep = { 'policy.hd.period' = [3, 9] }");
    for arguments in [
        "run s.toml --out r",
        "run none.toml",
        "run s.toml --shard 2/2",
        "run s.toml --jobs 0",
        "summary r",
        "report r",
    ] {
        desk.expect(2, arguments);
    }
    assert!(!desk.path("r").exists() && !desk.path("results").exists());
}

#[test]
fn a_violation_exits_3_and_the_results_are_still_written() {
    let desk = Desk::with_scenario(
        "engine.stall_after = 30\ndemand.rate = [0, 0, 0, 300]\n\
         policy = { kind = 'signal', green = 100 }",
    );
    for arguments in ["run s.toml --out r", "run s.toml --out r", "summary r"] {
        let reply = desk.expect(3, arguments);
        assert!(
            reply.err.contains("stall at") && reply.err.contains("west-through: vehicle 0"),
            "{}",
            reply.err
        );
    }
    assert_eq!((desk.rows("r", "violations").len(), desk.rows("r", "runs").len()), (1, 1));
}

#[test]
fn other_results_and_other_files_are_kept_unless_told() {
    let desk = Desk::with_scenario("demand = { kind = 'file', path = 'in/v.csv' }");
    desk.write("in/v.csv", "time,branch\n0,1\n");
    desk.ok("run s.toml --out r");
    desk.write(
        "s.toml",
        "# the same, put another way\nseed = 1\n[demand]\npath = 'in/v.csv'\nkind = 'file'",
    );
    assert!(desk.expect(0, "run s.toml --out r").err.contains("Nothing to run"));

    desk.expect(2, "run s.toml --out r --set seed=2");
    desk.write("in/v.csv", "time,branch\n0,1\n5,2\n");
    desk.expect(2, "run s.toml --out r");
    assert_eq!(desk.rows("r", "vehicles").len(), 2);
    desk.ok("run s.toml --out r --overwrite");
    assert_eq!(desk.rows("r", "vehicles").len(), 4);

    desk.expect(2, "run s.toml --out in");
    desk.ok("run s.toml --out in --overwrite");
    assert_eq!(desk.read("in/v.csv"), "time,branch\n0,1\n5,2\n");
}

#[test]
fn results_stand_alone_and_give_the_segments_that_were_not_stored() {
    let desk = Desk::with_scenario(
        "replications = 2\ndemand.kind = 'file'\nsweep = { 'demand.path' = ['a.csv', 'b.csv'] }",
    );
    desk.write("a.csv", "time,branch\n0,1\n0.5,2\n");
    desk.write("b.csv", "time,branch\n3,4\n");
    desk.ok("run s.toml --out with --trajectories");
    desk.ok("run s.toml --out without");
    ["s.toml", "a.csv", "b.csv"]
        .into_iter()
        .for_each(|name| std::fs::remove_file(desk.path(name)).unwrap());
    assert_eq!(desk.rows("without", "segments"), desk.rows("with", "segments"));
    desk.ok("run without/scenario/scenario.toml --out again");
    assert_eq!(desk.rows("again", "vehicles"), desk.rows("with", "vehicles"));
}

#[test]
fn a_scenario_saved_on_windows_gives_the_same_rows() {
    let text = "title = 'Köln'\ndemand.duration = '2 min'\n";
    let desk = Desk::with_scenario(text);
    desk.write(
        "wide.toml",
        format!("\u{feff}{}", text.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    desk.write("legacy.toml", text.chars().map(|letter| letter as u8).collect::<Vec<_>>());
    let summary = desk.ok("run s.toml");
    assert!(
        summary.contains("Köln")
            && desk.ok("run wide.toml") == summary
            && desk.ok("run legacy.toml") == summary
    );
}

#[test]
fn the_warm_up_is_left_out_of_the_means_at_each_sweep_point() {
    let desk = Desk::with_scenario(
        "demand = { kind = 'file', path = 'v.csv' }\npolicy.kind = 'fcfs'\n\
         sweep.warmup = [0, '1 min']",
    );
    desk.write("v.csv", "time,branch\n0,1\n0,2\n100,3\n");
    desk.ok("run s.toml --out r");
    let csv = desk.ok("export r --table runs");
    let column =
        csv.lines().next().unwrap().split(',').position(|name| name == "mean_delay").unwrap();
    let delays: Vec<f64> = desk
        .rows("r", "runs")
        .iter()
        .map(|row| row.split(',').nth(column).unwrap().parse().unwrap())
        .collect();
    assert!((delays[0] - 0.961 / 3.0).abs() < 1e-6 && delays[1] == 0.0, "{delays:?}");
}

#[test]
fn an_import_runs_at_once_under_every_policy_it_lists() {
    let desk = Desk::with_scenario("");
    desk.write(
        "counts.csv",
        "Time,NBL,NBT,NBR,SBL,SBT,SBR,EBL,EBT,EBR,WBL,WBT,WBR\n\
         7:00,5,40,5,4,30,6,2,10,3,1,9,2\n7:15,1,2,3,4,5,6,7,8,9,1,2,3\n",
    );
    desk.ok("import counts.csv --out site");
    desk.ok("run site/scenario.toml --out r");
    assert_eq!(desk.rows("r", "vehicles").len(), (117 + 51) * desk.rows("r", "runs").len());
    desk.write("site/scenario.toml", "seed = 7");
    desk.expect(2, "import counts.csv --out site");
}

#[test]
fn a_scenario_toml_in_another_folder_has_results_named_for_that_folder() {
    let desk = Desk::with_scenario("");
    for (seed, name) in
        ["scenario.toml", "a/scenario.toml", "b/scenario.toml", "b/x.toml"].into_iter().enumerate()
    {
        desk.write(name, format!("seed = {seed}\ndemand.duration = 20"));
    }
    for (file, results) in [
        ("a/scenario.toml", "a"),
        ("./b/scenario.toml", "b"),
        ("b/x.toml", "x"),
        ("scenario.toml", "scenario"),
        ("a/../scenario.toml", "scenario"),
        ("a/scenario.toml", "a"),
    ] {
        let said = desk.expect(0, &format!("run {file}")).err;
        assert!(
            said.trim_end().replace('\\', "/").ends_with(&format!("results/{results}")),
            "{said}"
        );
    }
}

#[test]
fn results_that_a_release_left_in_results_scenario_are_left_as_they_are() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/format-1/results");
    let desk = Desk::with_scenario("");
    copy_folder(&stored, &desk.path("results/scenario"));
    copy_folder(&stored.join("scenario"), &desk.path("site"));
    let whole = desk.rows("results/scenario", "runs");
    // One of its runs stalls on purpose.
    desk.expect(3, "run site/scenario.toml");
    assert_eq!(desk.rows("results/scenario", "runs"), whole);
    assert_eq!(desk.rows("results/site", "runs").len(), whole.len());
}

#[test]
fn what_is_allowed_but_probably_not_meant_is_a_warning() {
    let desk = Desk::with_scenario(
        "demand = { kind = 'file', path = 'in.csv' }\nclass.bus.length = 12\n\
         sweep.vehicle.length = [4, 5]\npolicy.kind = 'signal'",
    );
    desk.write("in.csv", ",time,branch,count\n0,07:00,1,5\n");
    for command in ["check s.toml", "run s.toml"] {
        let said = desk.expect(0, command).err;
        for warning in
            ["not read: \"count\"\n", "begins only at 25200 s", "`vehicle.length` has no effect"]
        {
            assert_eq!(said.matches(warning).count(), 1, "{said}");
        }
    }
    desk.write(
        "s.toml",
        "[demand]\nkind = 'flows'\nstart = '7:00'\n\
         flow = [{ branch = 1, count = 1, begin = '7:01', spacing = 'even' }]",
    );
    assert!(!desk.expect(0, "run s.toml --out r").err.contains("warning"));
    assert!(desk.rows("r", "vehicles")[0].contains(",60.0,-210.0,"));
}

#[test]
fn an_export_or_report_replaces_only_its_own_kind_of_file() {
    let desk = Desk::with_scenario(SMALL);
    desk.ok("run s.toml --out r");
    for command in ["export r --table runs", "export r", "export r --format tripinfo", "report r"] {
        desk.write("mine", "<tripinfos>");
        desk.expect(2, &format!("{command} --out mine"));
        assert_eq!(desk.read("mine"), "<tripinfos>");
        desk.ok(&format!("{command} --out mine --overwrite"));
        desk.ok(&format!("{command} --out mine"));
    }
}

#[test]
fn an_export_says_what_it_cannot_give() {
    let desk = Desk::with_scenario(SMALL);
    desk.ok("run s.toml --out r --shard 0/2");
    assert!(desk.expect(0, "export r").err.contains("only 4 of 8 runs"));
    for options in ["--from 10", "--format fcd --table runs", "--out trips.xml"] {
        assert!(desk.expect(2, &format!("export r {options}")).err.contains("--format"));
    }
}

#[test]
fn policies_and_the_schema_list_every_option_with_its_default() {
    let desk = Desk::with_scenario("");
    let listing = desk.ok("policies");
    assert!(
        ["max-pressure: ", "period = 3.77", "freeze = \"published\"", "dynamic-program: "]
            .iter()
            .all(|line| listing.contains(line))
    );
    let schema: serde_json::Value = serde_json::from_str(&desk.ok("schema")).unwrap();
    let policies = schema["properties"]["policy"]["items"]["oneOf"].as_array().unwrap();
    let hd = policies.iter().find(|policy| policy["properties"]["kind"]["const"] == "hd").unwrap();
    assert_eq!((policies.len(), &hd["properties"]["max_bubbles"]["default"]), (12, &8.into()));
    let offsets = policies.iter().filter_map(|policy| policy["properties"].get("offset"));
    assert!(offsets.map(|offset| offset.to_string().contains("green-wave")).eq([true; 3]));
    assert_eq!(schema["properties"]["demand"]["additionalProperties"], false);
}

#[test]
fn check_says_which_clearance_applies_to_each_kind_of_signal() {
    for kind in ["signal", "actuated", "max-pressure", "hybrid"] {
        let options =
            [("", "wait"), ("clearance = 'timed'", "timed"), ("turn_on_red = true", "timed")];
        for (option, clearance) in options {
            let desk = Desk::with_scenario("");
            desk.write("signal.toml", format!("[[policy]]\nkind = '{kind}'\n{option}"));
            let said = desk.ok("check signal.toml");
            let lines: Vec<_> = said.lines().filter(|line| line.contains("clearance \"")).collect();
            assert!(lines.len() == 1 && lines[0].contains(&format!("\"{clearance}\"")), "{said}");
        }
    }
}
