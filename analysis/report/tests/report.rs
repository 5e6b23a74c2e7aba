//! What a report shows and refuses. `tests/browser` drives the page itself.

use junctura_analysis::{Manifest, Resimulator, Store};
use junctura_engine::{Arrival, Branch, Model, Simulation, Sink, Stop};
use junctura_report::{Options, Report, report};
use junctura_signal::{Clearance, FixedTime, Phases};
use serde_json::{Value, json};
use tempfile::TempDir;

/// Two signals, each meeting a vehicle every `headway` seconds for `duration`.
struct Traffic {
    headway: f64,
    duration: f64,
    can_resimulate: bool,
}

const LIGHT: Traffic = Traffic { headway: 4.0, duration: 40.0, can_resimulate: true };

impl Traffic {
    fn simulation(&self, run: u64) -> Simulation {
        let count = (self.duration / self.headway) as u64;
        let arrival =
            |nth: u64| Arrival::new(nth, nth as f64 * self.headway, Branch::ALL[nth as usize % 4]);
        let (model, green) = (Model::paper(), [8.0, 15.0][run as usize % 2]);
        let signal =
            FixedTime::new(Phases::for_layout(&model.layout), Clearance::default(), &[green])
                .unwrap();
        let arrivals = (0..count).map(arrival).collect::<Vec<_>>().into_iter();
        Simulation::new(model, Box::new(signal), Box::new(arrivals), Stop::default()).unwrap()
    }

    /// Stores the first `runs` of a sweep over `points`, whose values change nothing.
    fn store(&self, points: Vec<Vec<Value>>, runs: u64) -> (TempDir, Store) {
        let (dir, mut manifest, model) =
            (tempfile::tempdir().unwrap(), Manifest::default(), Model::paper());
        manifest.policies = vec!["short".into(), "../long".into()];
        manifest.keys =
            ["demand.rate", "mode"][..points[0].len()].iter().map(|&key| key.into()).collect();
        manifest.points = points;
        let store = Store::create(dir.path(), &manifest, &[], Default::default()).unwrap();
        let mut writer = store.writer();
        for run in 0..runs.min(manifest.total_runs()) {
            let mut sink = writer.begin(run, &model);
            let outcome = self.simulation(run).run(&mut sink);
            sink.finish(&outcome).unwrap();
        }
        writer.close().unwrap();
        (dir, store)
    }

    fn report(&self, points: Vec<Vec<Value>>, options: &Options) -> Report {
        report(&self.store(points, u64::MAX).1, options, self).unwrap()
    }
}

impl Resimulator for Traffic {
    fn model(&self, _: u64) -> Result<Model, String> {
        Ok(Model::paper())
    }

    fn simulate(&self, run: u64, _: Option<f64>, sink: &mut dyn Sink) -> Result<(), String> {
        if !self.can_resimulate {
            return Err("no such policy".into());
        }
        self.simulation(run).run(sink);
        Ok(())
    }
}

fn options(set: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    set(&mut options);
    options
}

#[test]
fn a_large_grid_is_sampled_and_says_so() {
    let points =
        (1..=300).flat_map(|rate| ["a", "b"].map(|mode| vec![json!(rate), json!(mode)])).collect();
    let Report { html, charts, .. } = LIGHT.report(points, &Options::default());
    for words in [
        "Sampled: 200 of 300 values",
        "Sampled: 25 × 2 of 300 × 2 points",
        "Sampled: 400 of 1200 rows",
    ] {
        assert!(html.contains(words), "{words}");
    }
    assert!(html.contains("At demand.rate = 150, mode = a"));
    let chart = |name: &str| &charts.iter().find(|(own, _)| own == name).unwrap().1;
    assert!(chart("delay-by-1-demand-rate.svg").contains(">demand.rate (veh/h)<"));
    assert!(chart("cost-ratio-2----long.svg").contains("../long ÷ short"));
    assert!(charts.iter().all(|(name, svg)| !name.contains('/') && !svg.contains("NaN")));
}

#[test]
fn a_window_with_too_much_traffic_is_cut_short_and_says_so() {
    let heavy = Traffic { headway: 0.5, duration: 3000.0, ..LIGHT };
    let report =
        heavy.report(vec![vec![]], &options(|o| (o.from, o.to) = (Some(0.0), Some(3000.0))));
    assert!(report.html.len() < 10_000_000);
    assert!(report.warnings[0].contains("cut short") && report.html.contains(&report.warnings[0]));
}

#[test]
fn runs_that_cannot_be_simulated_again_cost_only_the_replay() {
    let report =
        Traffic { can_resimulate: false, ..LIGHT }.report(vec![vec![]], &Options::default());
    assert_eq!(report.warnings.len(), 2);
    assert!(report.html.contains("id=\"comparison\"") && !report.html.contains("id=\"replay\""));
}

#[test]
fn runs_without_a_vehicle_still_give_sound_charts() {
    let report = Traffic { duration: 0.0, ..LIGHT }
        .report(vec![vec![json!(0)], vec![json!(1)]], &Options::default());
    assert!(!report.charts.is_empty());
    assert!(report.charts.iter().all(|(_, svg)| !svg.contains("NaN") && !svg.contains("inf")));
}

#[test]
fn what_the_results_lack_is_refused_by_name() {
    let points = || vec![vec![json!(1)], vec![json!(2)]];
    let (_dir, store) = LIGHT.store(points(), 2);
    assert!(
        report(&store, &Options::default(), &LIGHT).unwrap().html.contains("Missing: 2 of 4 runs")
    );
    for (options, words) in [
        (options(|o| o.run = Some(3)), "it has not finished"),
        (options(|o| o.run = Some(4)), "runs are 0 to 3"),
        (options(|o| o.point = Some(1)), "no finished run with that point"),
        (options(|o| o.replication = Some(1)), "replications are 0 to 0"),
        (options(|o| o.policies = vec!["other".into()]), "no policy is named \"other\""),
        (options(|o| o.from = Some(1e6)), "starts after the run ends"),
        (options(|o| (o.from, o.to) = (Some(9.0), Some(3.0))), "end after it starts"),
    ] {
        let error = report(&store, &options, &LIGHT).unwrap_err();
        assert!(error.to_string().contains(words) && !error.is_system(), "{error}");
    }
    let (_dir, empty) = LIGHT.store(points(), 0);
    assert!(
        report(&empty, &Options::default(), &LIGHT)
            .unwrap_err()
            .to_string()
            .ends_with("has no finished run")
    );
}
