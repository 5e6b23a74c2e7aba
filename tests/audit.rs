//! `junctura audit` passes sound folders, and finds faults planted in stored ones.

mod common;

use std::cell::RefCell;
use std::path::Path;

use common::{Desk, copy_folder};
use junctura::analysis::{Options, Store};
use junctura::engine::{Outcome, Records, Sink};
use junctura::{Experiment, Registry, Run, Scenario};

const ONE_RUN: &str = "demand = { rate = 600, duration = 90 }\npolicy.kind = 'signal'";
/// Long enough to be audited in many parts, and with a branch that stands for nearly all of it.
const STARVED: &str = "demand = { rate = [1800, 2, 1800, 0], duration = 11000 }
    engine.stall_after = 20000
    intersection.conflicts = 'geometry'
    [policy]
    kind = 'priority'
    major = ['north', 'south']
    movement = [{ name = 'east-through', critical_gap = 20 }]";

/// Stores the run of [`ONE_RUN`] with a fault in it and sound checksums, and audits it.
fn audit_planted(flags: &str, status: i32, fault: impl Fn(&mut Records, &mut Outcome)) -> String {
    audit_planted_by(ONE_RUN, None, flags, status, fault)
}

/// The same for any scenario, in a folder that may claim another model.
fn audit_planted_by(
    scenario: &str,
    model_version: Option<u64>,
    flags: &str,
    status: i32,
    fault: impl Fn(&mut Records, &mut Outcome),
) -> String {
    let desk = Desk::with_scenario(scenario);
    desk.ok(&format!("run s.toml --out sound{flags}"));
    let sound = Store::open(&desk.path("sound")).unwrap();
    let files = ["scenario.toml", Store::MODELS_FILE]
        .map(|name| (name.into(), std::fs::read(sound.scenario_dir().join(name)).unwrap()));
    let mut options = Options::default();
    options.trajectories = sound.has_trajectories();

    let registry = Registry::builtin();
    let experiment = Experiment::new(Scenario::parse(scenario, &[]).unwrap(), &registry);
    let model = experiment.scenario().point(0).unwrap().model;
    let (mut outcome, mut records) = experiment.run(Run::default()).unwrap();
    fault(&mut records, &mut outcome);

    let mut manifest = sound.manifest().clone();
    manifest.model_version = model_version.unwrap_or(manifest.model_version);
    let store = Store::create(&desk.path("r"), &manifest, &files, options).unwrap();
    let mut writer = store.writer();
    let mut sink = writer.begin(0, &model);
    records.segments.iter().for_each(|segment| sink.segment(segment));
    records.vehicles.iter().for_each(|vehicle| sink.vehicle(vehicle));
    sink.finish(&outcome).unwrap();
    writer.close().unwrap();
    desk.expect(status, "audit r").out
}

#[test]
fn faults_in_stored_vehicles_and_runs_are_found_with_or_without_trajectories() {
    type Fault = fn(&mut Records, &mut Outcome);
    let faults: [(&str, Fault); 7] = [
        ("`control_delay`", |records, _| {
            *records.vehicles[9].control_delay.as_mut().unwrap() += 0.001
        }),
        ("`delay`", |records, _| *records.vehicles[9].delay.as_mut().unwrap() += 0.001),
        ("`fuel`", |records, _| *records.vehicles[9].fuel.as_mut().unwrap() += 0.001),
        ("`exit_time`", |records, _| *records.vehicles[9].exit_time.as_mut().unwrap() += 0.001),
        ("segments, but no row", |records, _| records.vehicles.truncate(9)),
        ("`arrived`", |_, outcome| outcome.arrived += 1),
        ("`min_safety_ratio`", |_, outcome| *outcome.min_safety_ratio.as_mut().unwrap() += 0.001),
    ];
    for flags in ["", " --trajectories"] {
        assert!(audit_planted(flags, 0, |_, _| {}).contains("no finding."));
        for (words, fault) in faults {
            let said = audit_planted(flags, 3, fault);
            assert!(said.starts_with("run 0: ") && said.contains(words), "{words}: {said}");
        }
    }
}

#[test]
fn under_another_model_other_times_are_no_finding_but_rows_that_disagree_are() {
    let said = audit_planted_by(ONE_RUN, Some(1), "", 0, |records, _| {
        *records.vehicles[9].approach_time.as_mut().unwrap() -= 0.0015;
    });
    assert!(said.contains("no finding") && said.contains("times of 1 of"), "{said}");
    let said = audit_planted_by(ONE_RUN, Some(1), "", 3, |_, outcome| outcome.arrived += 1);
    assert!(said.contains("`arrived`") && !said.contains("departs"), "{said}");
}

#[test]
fn faults_in_stored_segments_are_found() {
    let said = audit_planted(" --trajectories", 3, |records, _| records.segments[20].speed = 30.0);
    assert!(said.contains("limits, vehicle") && said.contains("continuity, vehicle"), "{said}");
}

#[test]
fn a_long_run_is_audited_from_end_to_end_and_so_are_vehicles_that_stand_throughout() {
    for flags in ["", " --trajectories"] {
        assert!(audit_planted_by(STARVED, None, flags, 0, |_, _| {}).contains("no finding"));
        let slowed = RefCell::new(Vec::new());
        let said = audit_planted_by(STARVED, None, flags, 3, |records, _| {
            let rows = &mut records.vehicles;
            let second_to_stand =
                (0..rows.len()).filter(|&it| rows[it].delay > Some(3600.0)).nth(1);
            for index in (1..=20).map(|step| 511 * step).chain(second_to_stand) {
                // A driver who is this slow to react is too near any leader.
                rows[index].reaction_time = 1000.0;
                slowed.borrow_mut().push(rows[index].vehicle);
            }
        });
        assert_eq!(said.matches("distance, vehicle").count(), 21, "{said}");
        for vehicle in slowed.take() {
            assert!(said.contains(&format!("distance, vehicle {vehicle}:")), "{vehicle}: {said}");
        }
    }
}

#[test]
fn each_sweep_point_is_held_to_its_own_model_and_warm_up() {
    let desk = Desk::with_scenario(
        "replications = 2\nstop.time = 150\ndemand.rate = 700\n[sweep]\nwarmup = [0, 40]\n\
         'vehicle.length' = [4, 6]\n'vehicle.braking' = [4, 6]",
    );
    for (dir, flags) in [("with", " --trajectories"), ("without", "")] {
        desk.ok(&format!("run s.toml --out {dir} --shard 0/3{flags}"));
        assert!(desk.ok(&format!("audit {dir}")).contains(" 10 of 32 runs"));
        desk.ok(&format!("run s.toml --out {dir}"));
        assert!(desk.ok(&format!("audit {dir}")).contains("32 of 32 runs"));
    }
}

#[test]
fn folders_in_format_1_are_audited() {
    let desk = Desk::with_scenario("");
    // One run in the first of these stalls on purpose, which only the engine's audit can tell.
    for (name, status) in
        [("format-1", 3), ("format-1-automated", 0), ("format-1-humans", 0), ("format-1-paper", 0)]
    {
        let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").join(name);
        copy_folder(&stored.join("results"), &desk.path(name));
        assert!(desk.expect(status, &format!("audit {name}")).out.contains("no finding"));
    }
}
