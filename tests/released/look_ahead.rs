//! A study of a network in mixed traffic: its records, forks, an environment and stored results.

use std::error::Error;

use junctura::analysis::{Measure, Store, Table};
use junctura::engine::{CrossingRecord, Directive, Records, Sink};
use junctura::steering::{Environment, Settings};
use junctura::{Batch, Experiment, Progress, Registry, Run, Scenario};

const GRID: &str = "
network = { kind = 'grid', rows = 2, columns = 2, spacing = 400 }
vehicle.preset = 'human'
channel = { delay = '100 ms', loss = 0.01 }
policy = [{ kind = 'actuated' }, { kind = 'hybrid' }]

[demand]
rate = 200
duration = 200
automated = 0.5
turns = { left = 1, through = 8, right = 1 }
";

/// The delay at each junction.
struct Delays(Vec<f64>);

impl Sink for Delays {
    fn crossing(&mut self, record: &CrossingRecord) {
        self.0[record.junction] += record.delay;
    }
}

#[test]
fn a_sink_sees_each_junction_of_each_trip() -> Result<(), Box<dyn Error>> {
    let registry = Registry::builtin();
    let experiment = Experiment::new(Scenario::parse(GRID, &[])?, &registry);
    let model = experiment.scenario().point(0)?.model;
    let network = model.network.as_ref().ok_or("a grid is a network")?;
    assert!(network.junctions.iter().any(|junction| junction.name == "B2"));
    for run in experiment.runs() {
        let mut delays = Delays(vec![0.0; model.junctions()]);
        let outcome = experiment.simulation(run)?.run(&mut delays);
        assert_eq!((outcome.exited, outcome.violations), (outcome.arrived, 0));
        assert!(outcome.crossings > outcome.exited && delays.0.iter().all(|&delay| delay > 0.0));

        let (_, records) = experiment.run(run)?;
        assert!(records.vehicles.iter().any(|it| it.automated));
        assert!(records.vehicles.iter().any(|it| !it.automated));
        assert!(records.stays.iter().all(|stay| stay.link < network.links.len()));
    }
    Ok(())
}

#[test]
fn a_fork_takes_decisions_and_leaves_its_original_alone() -> Result<(), Box<dyn Error>> {
    let registry = Registry::builtin();
    let experiment = Experiment::new(Scenario::parse(GRID, &[])?, &registry);
    let mut simulation = experiment.simulation(Run::default())?;
    simulation.run_until(100.0, &mut ());

    let mut slowed = simulation.fork().ok_or("this policy can be forked")?;
    for junction in 0..4 {
        slowed.decide(junction, &mut (), |_policy, view, decisions| {
            view.vehicles().for_each(|it| decisions.direct(it.handle, Directive::Cruise(1.0)));
        });
    }
    slowed.run_until(130.0, &mut ());
    simulation.run_until(130.0, &mut ());
    assert!(slowed.exited() < simulation.exited());
    assert_eq!(simulation.view_at(3).now(), 130.0);
    assert_eq!(simulation.run(&mut ()), experiment.run(Run::default())?.0);
    Ok(())
}

#[test]
fn an_episode_is_steered_and_replayed() -> Result<(), Box<dyn Error>> {
    let environment = Environment::new(Scenario::parse(GRID, &[])?, &Settings::default())?;
    let (mut episode, mut steps) = (environment.episode(1), 0);
    while episode.step(&[steps / 4 % 2; 4]).is_ok() {
        steps += 1;
    }
    let mut records = Records::default();
    environment.replay(&episode, &mut records);
    assert!(steps >= 39 && !records.crossings.is_empty() && records.violations.is_empty());
    Ok(())
}

#[test]
fn results_are_stored_and_read() -> Result<(), Box<dyn Error>> {
    let (registry, dir) = (Registry::builtin(), tempfile::tempdir()?);
    let experiment = Experiment::new(Scenario::parse(GRID, &[])?, &registry);
    Batch::default().run(&experiment, dir.path(), &Progress::default(), |_| ())?;

    let store = Store::open(dir.path())?;
    let summary = store.summary(Some("actuated"))?;
    assert!(summary.has_both_kinds() && summary.rows[1].difference(Measure::HumanDelay).is_some());
    let mut crossings = 0;
    store.numbers(Table::Crossings, 0, ["delay"], |[_]| crossings += 1)?;
    assert_eq!(crossings, experiment.run(Run::default())?.0.crossings);

    let audit = junctura::cli::capture(["audit".into(), dir.path().into()], &registry);
    assert_eq!(audit.status, 0, "{}", audit.output);
    Ok(())
}
