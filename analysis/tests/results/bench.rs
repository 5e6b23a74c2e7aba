//! A small experiment: two fixed-time signals on the paper's intersection.

use std::path::{Path, PathBuf};

use junctura_analysis::{Manifest, Options, Resimulator, Store, Table, Writer};
use junctura_engine::{Arrival, Branch, Model, Records, Simulation, Sink, Stop};
use junctura_signal::{Clearance, FixedTime, Phases};

pub struct Bench {
    pub manifest: Manifest,
    pub model: Model,
    /// Veh/h on each branch.
    pub rates: [f64; 4],
    pub duration: f64,
    pub stop: Stop,
    pub options: Options,
}

impl Bench {
    /// Six runs of two minutes.
    pub fn new() -> Self {
        let mut manifest = Manifest::default();
        manifest.policies = vec!["short".into(), "long".into()];
        manifest.replications = 3;
        let (stop, options) = (Stop::default(), Options::default());
        Bench { manifest, model: Model::paper(), rates: [400.0; 4], duration: 120.0, stop, options }
    }

    pub fn simulation(&self, run: u64, stop: Stop) -> Simulation {
        let key = self.manifest.key(run).unwrap();
        let mut state = key.replication + 1;
        let mut uniform = || {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            ((state >> 11) + 1) as f64 / (1u64 << 53) as f64
        };
        let mut arrivals = Vec::new();
        for (branch, rate) in Branch::ALL.into_iter().zip(self.rates) {
            let mut time = 0.0;
            loop {
                time -= uniform().ln() * 3600.0 / rate;
                if time > self.duration {
                    break;
                }
                arrivals.push(Arrival::new(arrivals.len() as u64, time, branch));
            }
        }
        arrivals.sort_by(|a, b| a.time.total_cmp(&b.time));
        let green = [10.0, 20.0][key.policy];
        let signal =
            FixedTime::new(Phases::for_layout(&self.model.layout), Clearance::default(), &[green])
                .unwrap();
        Simulation::new(self.model.clone(), Box::new(signal), Box::new(arrivals.into_iter()), stop)
            .unwrap()
    }

    pub fn records(&self, run: u64) -> Records {
        let mut records = Records::default();
        self.simulation(run, self.stop).run(&mut records);
        records
    }

    pub fn try_create(&self, dir: &Path) -> Result<Store, junctura_analysis::StoreError> {
        let files = [("scenario.toml", "seed = 1"), ("inputs/vehicles.csv", "time,branch")];
        Store::create(
            dir,
            &self.manifest,
            &files.map(|(name, text)| (name.into(), text.into())),
            self.options,
        )
    }

    pub fn write(&self, writer: &mut Writer, run: u64) {
        let mut sink = writer.begin(run, &self.model);
        let outcome = self.simulation(run, self.stop).run(&mut sink);
        sink.finish(&outcome).unwrap();
    }

    pub fn write_batch(&self, store: &Store, runs: impl IntoIterator<Item = u64>) {
        let mut writer = store.writer();
        runs.into_iter().for_each(|run| self.write(&mut writer, run));
        writer.close().unwrap();
    }

    /// Does whatever runs the folder lacks.
    pub fn complete(&self, dir: &Path) -> Store {
        let store = self.try_create(dir).unwrap();
        let finished = store.finished();
        self.write_batch(
            &store,
            (0..self.manifest.total_runs()).filter(|run| !finished.contains(run)),
        );
        store
    }

    pub fn csv(&self, store: &Store, table: Table, run: Option<u64>) -> String {
        let mut bytes = Vec::new();
        store.export_csv(table, run, self, &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    /// Every row of every table, sorted.
    pub fn rows(&self, dir: &Path) -> Vec<String> {
        let store = Store::open(dir).unwrap();
        let text: String = Table::ALL.iter().map(|&table| self.csv(&store, table, None)).collect();
        let mut rows: Vec<String> = text.lines().map(String::from).collect();
        rows.sort();
        rows
    }
}

impl Resimulator for Bench {
    fn model(&self, _: u64) -> Result<Model, String> {
        Ok(self.model.clone())
    }

    fn simulate(&self, run: u64, until: Option<f64>, sink: &mut dyn Sink) -> Result<(), String> {
        let mut simulation = self.simulation(run, self.stop);
        while simulation.step(sink).is_some_and(|step| until.is_none_or(|until| step.time <= until))
        {
        }
        simulation.finish(sink);
        Ok(())
    }
}

/// The files of a table that hold rows, in order.
pub fn batch_files(dir: &Path, table: Table) -> Vec<PathBuf> {
    let files = dir.join(table.name()).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = files.filter(|path| !path.ends_with("schema.parquet")).collect();
    files.sort();
    files
}

pub fn run_column(store: &Store, run: u64, column: &str) -> Option<f64> {
    let mut found = None;
    store.numbers(Table::Runs, run, [column], |[value]| found = value).unwrap();
    found
}
