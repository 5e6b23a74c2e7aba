//! `junctura optimise`, and the workbook.

mod common;

use std::io::Read;

use common::{Desk, csv_column};
use junctura::{Experiment, Registry, Run, Scenario};
use toml::{Table, Value};

const TWO_PHASES: &str = "vehicle.preset = 'human'\n\
    demand = { rate = [700, 250, 700, 250], duration = 900 }\n\
    [[policy]]\nkind = 'signal'\nphases = [['north', 'south'], ['east', 'west']]\n\
    green = [20, 40]\nyellow = 3\nall_red = 1\nclearance = 'timed'\n";
const CORRIDOR: &str = "network = { rows = 1, columns = 3, spacing = 300 }\n\
    vehicle.preset = 'human'\n\
    demand = { rate = [150, 300, 150, 600], duration = 600 }\n\
    [[policy]]\nkind = 'signal'\nphases = [['east', 'west'], ['north', 'south'], []]\n\
    green = [25, 25, 7]\nyellow = [4, 4, 0]\nall_red = 1\n";
const OPTIMISE: &str = "optimise s.toml --policy signal";

fn policy(desk: &Desk, scenario: &str, name: &str) -> Table {
    let scenario: Table = desk.read(scenario).parse().unwrap();
    let mut policies = scenario["policy"].as_array().unwrap().iter();
    let is_named = |it: &&Value| it.get("name").unwrap_or(&it["kind"]).as_str() == Some(name);
    policies.find(is_named).unwrap().as_table().unwrap().clone()
}

fn number(value: &Value) -> f64 {
    value.as_float().or(value.as_integer().map(|whole| whole as f64)).unwrap()
}

fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(number).collect()
}

fn stored_delays(desk: &Desk, dir: &str) -> Vec<f64> {
    let summary = desk.ok(&format!("summary {dir} --format csv"));
    csv_column(&summary, "mean_delay").iter().map(|delay| delay.parse().unwrap()).collect()
}

fn fixture(name: &str) -> String {
    format!("{}/tests/optimise/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn two_phases_come_within_two_per_cent_of_an_exhaustive_search() {
    let (desk, registry) = (Desk::with_scenario(TWO_PHASES), Registry::builtin());
    desk.ok(&format!("{OPTIMISE} --out o --runs 1200"));
    let delay = |greens: &[f64], replications: std::ops::Range<u64>| {
        let scenario = Scenario::parse(TWO_PHASES, &[&format!("policy.signal.green={greens:?}")]);
        let experiment = Experiment::new(scenario.unwrap(), &registry);
        let run = |replication| experiment.run(Run { replication, ..Run::default() }).unwrap().1;
        let delays = replications.flat_map(|it| run(it).vehicles).map(|it| it.delay.unwrap());
        let (sum, count) = delays.fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
        sum / count
    };
    let all =
        (10..=44).step_by(2).flat_map(|main| (5..=17).map(move |side| [main, side].map(f64::from)));
    let best = all.map(|it| (delay(&it, 0..12), it)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1;
    let found = numbers(&policy(&desk, "o/scenario.toml", "optimised")["green"]);
    let [found, best] = [&found[..], &best].map(|greens| delay(greens, 100..200));
    assert!(found <= 1.02 * best, "{found} s against {best} s");
}

#[test]
fn a_corridor_gets_one_cycle_and_keeps_its_clearances_and_what_is_fixed() {
    let desk = Desk::with_scenario(CORRIDOR);
    let said = desk.ok(&format!("{OPTIMISE} --out o --runs 300 --cycle 50..70 --fix A3"));
    assert!(said.contains("falls by") && said.contains('±'), "{said}");
    let [old, new] = ["signal", "optimised"].map(|name| policy(&desk, "o/scenario.toml", name));
    assert_eq!(numbers(&old["green"]), [25.0, 25.0, 7.0]);
    let cycle = |junction: &str| {
        let own = &new["junction"][junction];
        assert_eq!((&own["yellow"], &own["all_red"]), (&old["yellow"], &old["all_red"]));
        let greens = numbers(&own["green"]);
        assert!(greens[0] >= 5.0 && greens[1] >= 5.0 && greens[2] >= 7.0, "{greens:?}");
        greens.iter().sum::<f64>() + 11.0
    };
    assert!(cycle("A1") == cycle("A2") && (50.0..=70.0).contains(&cycle("A1")));
    assert_eq!(new["junction"]["A3"]["green"], old["green"]);
    let delays = stored_delays(&desk, "o/results");
    assert!(delays[1] < 0.8 * delays[0], "{delays:?}");
    assert!(said.contains(&format!("from {:.1} to {:.1}", delays[0], delays[1])), "{said}");
    let report = desk.read("o/report.html");
    assert!(report.contains("optimised, the bands") && report.contains("optimised at A2"));
}

#[test]
fn the_result_is_the_same_on_any_threads_and_after_a_kill() {
    let desk = Desk::with_scenario(CORRIDOR);
    let said = desk.ok(&format!("{OPTIMISE} --out one --runs 80 --jobs 1"));
    let journal = desk.read("one/search.journal");
    desk.write("cut/search.journal", &journal[..journal.len() / 2]);
    for dir in ["three", "cut", "cut"] {
        let again = desk.ok(&format!("{OPTIMISE} --out {dir} --runs 80 --jobs 3"));
        assert_eq!(again.lines().next(), said.lines().next());
        assert_eq!(desk.read(&format!("{dir}/scenario.toml")), desk.read("one/scenario.toml"));
        assert_eq!(desk.read(&format!("{dir}/search.journal")), journal);
    }
    assert!(
        desk.expect(2, &format!("{OPTIMISE} --out one --runs 90")).err.contains("another search")
    );
    desk.write("one/scenario.toml", "# mine");
    assert!(desk.expect(2, &format!("{OPTIMISE} --out one --runs 80")).err.contains("edited"));
    assert_eq!(desk.read("one/scenario.toml"), "# mine");
}

#[test]
fn with_no_gain_the_old_plan_is_kept() {
    let desk = Desk::with_scenario(&TWO_PHASES.replace("[20, 40]", "[24, 10]"));
    let said = desk.ok(&format!("{OPTIMISE} --out o --runs 40 --cycle 150..160"));
    assert!(said.starts_with("No gain was confirmed"), "{said}");
    assert_eq!(numbers(&policy(&desk, "o/scenario.toml", "optimised")["green"]), [24.0, 10.0]);
}

#[test]
fn starving_a_branch_does_not_pay_when_the_run_is_cut_short() {
    let desk = Desk::with_scenario(&format!("stop.time = 600\n{TWO_PHASES}"));
    for aim in ["delay", "stops", "fuel", "worst-movement", "delay+20*stops"] {
        desk.ok(&format!("{OPTIMISE} --out o --overwrite --runs 150 --aim {aim}"));
        let greens = numbers(&policy(&desk, "o/scenario.toml", "optimised")["green"]);
        let side_share = greens[1] / (greens[0] + greens[1] + 8.0);
        assert!(greens[0] > greens[1] && side_share > 0.12, "{aim}: {greens:?}");
    }
}

#[test]
fn an_actuated_signal_gets_longer_greens_but_no_shorter_leasts() {
    let actuated = "kind = 'actuated'\nmin_green = 6\nmax_green = 7";
    let desk = Desk::with_scenario(
        &TWO_PHASES.replace("kind = 'signal'", actuated).replace("green = [20, 40]", ""),
    );
    desk.ok("optimise s.toml --policy actuated --out o --runs 200");
    let new = policy(&desk, "o/scenario.toml", "optimised");
    assert!(numbers(&new["min_green"]).iter().all(|&least| least >= 6.0));
    assert!(numbers(&new["max_green"])[0] > 12.0, "{new}");
}

#[test]
fn a_fixed_green_keeps_the_time_that_its_crosswalks_need() {
    let desk = Desk::with_scenario(
        "intersection.conflicts = 'geometry'
        demand = { rate = [600, 20, 600, 20], duration = 600, pedestrians = [{ leg = 'north', rate = 5 }] }
        [[policy]]\nkind = 'signal'\nphases = [['north', 'south'], ['east', 'west']]\ngreen = 30
        crosswalk = [{ walk = 8, clearance = 9 }]",
    );
    desk.ok("optimise s.toml --policy signal --out o --runs 100");
    let greens = numbers(&policy(&desk, "o/scenario.toml", "optimised")["green"]);
    assert!((17.0..30.0).contains(&greens[1]), "{greens:?}");
}

#[test]
fn a_report_gives_the_yellow_that_an_actuated_signal_has_by_default() {
    for (option, yellow) in [("", 0), ("clearance = 'timed'", 3), ("recall = 'min'", 3)] {
        let desk = Desk::with_scenario(&format!(
            "demand.duration = 60\n[[policy]]\nkind = 'actuated'\n{option}"
        ));
        desk.ok("run s.toml --out r");
        desk.ok("report r");
        let cells = format!("<td>30</td><td>{yellow}</td>");
        assert!(desk.read("r/report.html").contains(&cells), "{option}");
    }
}

#[test]
fn named_keys_are_tuned_within_their_bounds() {
    let desk = Desk::with_scenario(
        "demand = { rate = 300, duration = 200 }\n[[policy]]\nkind = 'hd'\nnominal_speed = 4",
    );
    desk.ok("optimise s.toml --policy hd --out o --runs 40 --tune nominal_speed=4..12 --tune max_bubbles=8..10");
    let new = policy(&desk, "o/scenario.toml", "optimised");
    assert!((8.0..=12.0).contains(&number(&new["nominal_speed"])), "{new}");
    assert!((8..=10).contains(&new["max_bubbles"].as_integer().unwrap()));
    assert_eq!(number(&policy(&desk, "o/scenario.toml", "hd")["nominal_speed"]), 4.0);
}

#[test]
fn a_saturation_flow_is_recovered_from_the_counts_that_it_gave() {
    let desk = Desk::with_scenario(&TWO_PHASES.replace("700", "1200"));
    desk.ok("run s.toml --out truth --set vehicle.saturation_flow=1500");
    let vehicles = desk.ok("export truth --table vehicles");
    let rows =
        csv_column(&vehicles, "branch").into_iter().zip(csv_column(&vehicles, "approach_time"));
    let count =
        rows.filter(|(branch, time)| branch == "1" && time.parse::<f64>().unwrap() < 900.0).count();
    desk.write("seen.csv", format!("movement,end,count\nSBT,15 min,{count}\n"));
    desk.ok(&format!(
        "{OPTIMISE} --out o --runs 60 --observed seen.csv --tune vehicle.saturation_flow=1200..2000"
    ));
    let scenario: Table = desk.read("o/scenario.toml").parse().unwrap();
    let flow = number(&scenario["vehicle"]["saturation_flow"]);
    assert!((flow - 1500.0).abs() < 100.0, "{flow}");
}

#[test]
fn bad_requests_are_named_and_write_nothing() {
    let desk = Desk::with_scenario(&format!("{CORRIDOR}[[policy]]\nkind = 'max-pressure'"));
    desk.write("seen.csv", "junction,movement,count\nA1,NBT,many\n");
    for (words, cause) in [
        ("--policy signl", "signal"),
        ("--policy max-pressure", "--tune"),
        ("--policy signal --fix Z9", "Z9"),
        ("--policy signal --cycle 10..20", "from 28"),
        ("--policy signal --aim speed", "speed"),
        ("--policy signal --tune gren=1..5", "green"),
        ("--policy signal --tune offset=5..1", "below"),
        ("--policy signal --tune offset=1..5 --observed seen.csv", "seen.csv"),
        ("--policy signal --set sweep.seed=[1,2]", "seed"),
    ] {
        let error = desk.expect(2, &format!("optimise s.toml --out o {words}")).err;
        assert!(error.contains(cause) && !desk.path("o").exists(), "{words}: {error}");
    }
    assert!(desk.expect(2, &format!("{OPTIMISE} --out .")).err.contains("another --out"));
}

#[test]
fn a_utdf_copy_imports_again_to_the_same_plan_and_keeps_the_pedestrians_time() {
    let desk = Desk::with_scenario("");
    desk.write("in.csv", std::fs::read(fixture("utdf.csv")).unwrap());
    desk.ok("import in.csv --drivers human --out a");
    let said = desk.ok("optimise a/scenario.toml --policy signal --out o --runs 100");
    assert!(said.contains("falls by"), "{said}");
    desk.ok("import o/UTDF.csv --drivers human --out b");
    let [new, again] = [("o", "optimised"), ("b", "signal")]
        .map(|(dir, name)| policy(&desk, &format!("{dir}/scenario.toml"), name));
    for key in ["rings", "cycle", "offset", "phase"] {
        assert_eq!(new[key], again[key], "{key}");
    }
    let fourth =
        new["phase"].as_array().unwrap().iter().find(|it| number(&it["number"]) == 4.0).unwrap();
    assert!(number(&fourth["split"]) >= 7.0 + 15.0 + 5.0, "{fourth}");
    assert_eq!(desk.read("o/UTDF.csv").lines().count(), desk.read("in.csv").lines().count());

    desk.ok("summary o/results --xlsx t.xlsx");
    for name in ["t.xlsx", "o/timings.xlsx"] {
        let mut book = zip::ZipArchive::new(std::fs::File::open(desk.path(name)).unwrap()).unwrap();
        let mut part = |name: &str| {
            let mut text = String::new();
            book.by_name(name).unwrap().read_to_string(&mut text).map(|_| text).unwrap()
        };
        let words = part("xl/sharedStrings.xml");
        assert!(
            ["<t>=Main St</t>", "<t>NBT</t>", "<t>EBL</t>"].iter().all(|it| words.contains(it)),
            "{words}"
        );
        assert!(!part("xl/worksheets/sheet1.xml").contains("<f>"));
    }
    assert!(desk.expect(2, "summary o/results --xlsx t.xlsx").err.contains("--overwrite"));
}

#[test]
fn plans_for_sumo_have_its_ids_and_states_and_import_again_to_the_same_lights() {
    let desk = Desk::with_scenario("");
    for name in ["net.xml", "rou.xml"] {
        desk.write(name, std::fs::read(fixture(name)).unwrap());
    }
    desk.ok("import net.xml rou.xml --network --noise --out a");
    desk.ok("optimise a/scenario.toml --policy signal --out o --runs 100");
    let plans = desk.read("o/plans.add.xml");
    assert!(
        plans.contains("id=\"lights &amp; co\"") && plans.contains("duration=\"4\" state=\"ry\""),
        "{plans}"
    );
    desk.ok("import net.xml rou.xml o/plans.add.xml --network --noise --out b");
    let [new, again] = [("o", "optimised"), ("b", "signal")]
        .map(|(dir, name)| policy(&desk, &format!("{dir}/scenario.toml"), name));
    let times = |policy: &Table| {
        let own = &policy["junction"]["x"];
        let stages =
            own["stage"].as_array().unwrap().iter().map(|stage| number(&stage["duration"]));
        (own.get("offset").map_or(0.0, number), Vec::from_iter(stages))
    };
    assert_eq!(times(&new), times(&again));
    let durations = times(&new).1;
    assert!(durations[0] >= 12.0 && durations[2] > durations[0], "{durations:?}");
}
