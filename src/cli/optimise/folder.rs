//! The folder that a search writes.

use std::io::Write;
use std::path::{Path, PathBuf};

use junctura_analysis::{Store, Units};
use junctura_import::export::{Retimed, SOURCE_PLANS, export};
use junctura_optimise::{Finding, Journal, OPTIMISED, Request, signals};

use super::Arguments;
use crate::cli::failure::Failure;
use crate::cli::files::{write_text, write_whole};
use crate::cli::output::warn;
use crate::cli::report::Signposted;
use crate::cli::workbook;
use crate::stored::{StoredRuns, fingerprint, scenario_files};
use crate::{Batch, Experiment, Progress, Registry, Scenario};

const JOURNAL: &str = "search.journal";
const SCENARIO: &str = "scenario.toml";
const RESULTS: &str = "results";
const REPORT: &str = "report.html";
const WORKBOOK: &str = "timings.xlsx";
/// Those that an earlier search may have left, and this one might not write again.
const EXPORTS: [&str; 3] = ["plans.add.xml", "UTDF.csv", SOURCE_PLANS];
/// A list of warnings is cut short at this many.
const MOST_WARNINGS: usize = 10;

pub(super) struct Folder<'a> {
    arguments: &'a Arguments,
    registry: &'a Registry,
}

fn failed(path: &Path) -> impl Fn(std::io::Error) -> Failure {
    move |error| Failure::System(format!("cannot use {}: {error}", path.display()))
}

fn copy(from: &Path, to: &Path) -> Result<(), Failure> {
    let bytes = std::fs::read(from).map_err(failed(from))?;
    write_whole(to, |file| file.write_all(&bytes).map_err(failed(to)))
}

impl<'a> Folder<'a> {
    pub fn new(arguments: &'a Arguments, registry: &'a Registry) -> Self {
        Folder { arguments, registry }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.arguments.out.join(name)
    }

    /// Makes sure that nothing of the user's would be lost, and opens the journal.
    pub fn open(&self, experiment: &Experiment<'_>) -> Result<Journal, Failure> {
        let Arguments { scenario, out, overwrite, .. } = self.arguments;
        let inputs = experiment.resolve()?.files.into_iter().map(|(_, path)| path);
        let whole = out.canonicalize().ok();
        let is_inside = |path: &PathBuf| {
            let path = path.canonicalize().unwrap_or_default();
            whole.as_ref().is_some_and(|out| {
                path.parent() == Some(out) || path.starts_with(out.join("inputs"))
            })
        };
        if let Some(input) = inputs.chain([scenario.scenario.clone()]).find(is_inside) {
            let (input, out) = (input.display(), out.display());
            return Err(Failure::Input(format!("{input} is in {out}; choose another --out")));
        }
        let journal = self.path(JOURNAL);
        let names = [SCENARIO, "inputs", RESULTS, REPORT, WORKBOOK].into_iter().chain(EXPORTS);
        let taken = names.map(|name| self.path(name)).find(|path| path.exists());
        if let Some(path) = taken.filter(|_| !overwrite && !self.has_journal()) {
            let path = path.display();
            return Err(Failure::Input(format!(
                "{path} already exists; pass --overwrite to replace it"
            )));
        }
        std::fs::create_dir_all(out).map_err(failed(out))?;
        let fingerprint = self.fingerprint(experiment)?;
        if *overwrite {
            for path in EXPORTS.into_iter().chain([JOURNAL, SCENARIO]).map(|name| self.path(name)) {
                path.exists()
                    .then(|| std::fs::remove_file(&path))
                    .transpose()
                    .map_err(failed(&path))?;
            }
        }
        Ok(Journal::open(&journal, &fingerprint)?)
    }

    /// A folder with a journal is a search's own, and the journal says which.
    fn has_journal(&self) -> bool {
        self.path(JOURNAL).exists()
    }

    /// Of all that the search's course depends on.
    fn fingerprint(&self, experiment: &Experiment<'_>) -> Result<String, Failure> {
        let (mut files, Arguments { tune, observed, .. }) =
            (scenario_files(experiment)?, self.arguments);
        if let Some(path) = observed {
            files.push((String::new(), std::fs::read(path).map_err(failed(path))?));
        }
        let request =
            Request { scenario: PathBuf::new(), observed: None, ..self.arguments.request() };
        let settings = format!("{} {request:?} {tune:?}", env!("CARGO_PKG_VERSION"));
        files.push((String::new(), settings.into_bytes()));
        Ok(fingerprint(0, &files))
    }

    /// Writes the scenario and all that comes of it, and gives their paths.
    pub fn fill(&self, finding: &Finding) -> Result<Vec<PathBuf>, Failure> {
        let (output, scenario) = (&finding.output, self.path(SCENARIO));
        if std::fs::read(&scenario).is_ok_and(|old| old != output.scenario.as_bytes()) {
            let path = scenario.display();
            return Err(Failure::Input(format!(
                "{path} has been edited; pass --overwrite to replace it"
            )));
        }
        output.files.iter().try_for_each(|(name, from)| copy(from, &self.path(name)))?;
        write_text(&scenario, &output.scenario)?;
        let mut names = vec![output.old_name.clone()];
        names.extend(output.has_new_policy.then(|| OPTIMISED.to_owned()));
        let overrides = Vec::from_iter(output.without_others.iter().map(String::as_str));
        let experiment = Experiment::new(Scenario::load(&scenario, &overrides)?, self.registry);
        let experiment = experiment.only(&names).map_err(Failure::Input)?;
        let mut written = vec![scenario];
        written.extend(self.export(&experiment, finding)?);
        let batch = Batch {
            jobs: self.arguments.jobs,
            overwrite: self.arguments.overwrite,
            ..Batch::default()
        };
        batch.run(&experiment, &self.path(RESULTS), &Progress::default(), |_| ())?;
        let store = Store::open(&self.path(RESULTS))?;
        self.report(&store, names, finding)?;
        workbook::write(
            &self.path(WORKBOOK),
            &store,
            &StoredRuns::new(&store, self.registry)?,
            Units::Si,
        )?;
        written.extend([REPORT, WORKBOOK, RESULTS].map(|name| self.path(name)));
        Ok(written)
    }

    fn report(
        &self,
        store: &Store,
        policies: Vec<String>,
        finding: &Finding,
    ) -> Result<(), Failure> {
        let mut options = junctura_report::Options::default();
        (options.baseline, options.policies) = (policies.first().cloned(), policies);
        (options.timings, options.headline) = (true, Some(finding.verdict.to_string()));
        let report =
            junctura_report::report(store, &options, &Signposted::new(store, self.registry)?)?;
        write_text(&self.path(REPORT), &report.html)
    }

    /// The new timings in the form of the program that the scenario was imported from, if it was.
    fn export(
        &self,
        experiment: &Experiment<'_>,
        finding: &Finding,
    ) -> Result<Option<PathBuf>, Failure> {
        let source = self.arguments.scenario.scenario.with_file_name(SOURCE_PLANS);
        if !source.exists() {
            return Ok(None);
        }
        copy(&source, &self.path(SOURCE_PLANS))?;
        let point = experiment.scenario().point(0)?;
        let all = signals(experiment, &point, point.policies.len() - 1)?;
        let changed = all
            .iter()
            .flat_map(|it| &it.junctions)
            .filter(|it| finding.junctions.contains(&it.junction));
        let retimed: Vec<Retimed> = changed
            .map(|it| {
                let junction = point.sites().get(it.junction).map(|site| site.name.as_str());
                Retimed { junction, kind: &it.kind, options: &it.options }
            })
            .collect();
        let export =
            export(&source, &retimed).map_err(|error| Failure::Input(error.to_string()))?;
        export.warnings.iter().take(MOST_WARNINGS).for_each(|warning| warn(warning));
        if export.warnings.len() > MOST_WARNINGS {
            warn(&format!("and {} more like those", export.warnings.len() - MOST_WARNINGS));
        }
        let path = self.path(export.name);
        export.text.map(|text| write_text(&path, &text).map(|()| path)).transpose()
    }
}
