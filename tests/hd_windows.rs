//! `junctura audit` holds the bubbles of a stored folder to their windows.

mod common;

use common::Desk;
use junctura::analysis::{Options, Store};
use junctura::engine::{Note, Sink};
use junctura::{Experiment, Registry, Run, Scenario};

const LONE: &str =
    "demand = { rate = 600, duration = 30 }\npolicy = { kind = 'hd', preset = 'best' }";
const CORRIDOR: &str = "network = { kind = 'grid', rows = 1, columns = 2, spacing = 400 }";

/// Stores a run with the windows at one junction cut short by `cut` s, and audits it.
fn audit_with_cut(scenario: &str, junction: usize, cut: f64, status: i32) -> String {
    let desk = Desk::with_scenario(scenario);
    desk.ok("run s.toml --out sound");
    let sound = Store::open(&desk.path("sound")).unwrap();
    let files = ["scenario.toml", Store::MODELS_FILE]
        .map(|name| (name.into(), std::fs::read(sound.scenario_dir().join(name)).unwrap()));

    let registry = Registry::builtin();
    let experiment = Experiment::new(Scenario::parse(scenario, &[]).unwrap(), &registry);
    let model = experiment.scenario().point(0).unwrap().model;
    let (outcome, records) = experiment.run(Run::default()).unwrap();

    let store =
        Store::create(&desk.path("r"), sound.manifest(), &files, Options::default()).unwrap();
    let mut writer = store.writer();
    let mut sink = writer.begin(0, &model);
    for (&(time, mut note), &at) in records.notes.iter().zip(&records.note_junctions) {
        if let (Note::Schedule { window_end, .. }, true) = (&mut note, at == junction) {
            *window_end -= cut;
        }
        sink.note_at(at, time, &note);
    }
    for vehicle in &records.vehicles {
        let own = records.crossings.iter().filter(|it| it.vehicle == vehicle.vehicle);
        own.for_each(|crossing| sink.crossing(crossing));
        sink.vehicle(vehicle);
    }
    sink.finish(&outcome).unwrap();
    writer.close().unwrap();
    desk.expect(status, "audit r").out
}

#[test]
fn a_stored_window_that_is_too_short_is_found() {
    for (scenario, junction) in [(LONE.to_owned(), 0), (format!("{LONE}\n{CORRIDOR}"), 1)] {
        assert!(audit_with_cut(&scenario, junction, 0.0, 0).contains("no finding"));
        // A vehicle that was never slowed leaves 0.04 s of its window unused.
        let said = audit_with_cut(&scenario, junction, 0.1, 3);
        assert!(said.starts_with("run 0: window, "), "{said}");
    }
}
