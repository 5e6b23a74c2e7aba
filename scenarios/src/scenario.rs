//! A whole scenario: its policies, sweep and replications.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use crate::error::{Fault, within};
use crate::point::{self, Inputs, Reading};
use crate::random::Seed;
use crate::reading::document::Document;
use crate::reading::keys::{self, is_within};
use crate::reading::moments::{self, Moment};
use crate::reading::slips;
use crate::reading::sweep::{Sweep, Swept};
use crate::schema::{File, Following};
use crate::{Point, PolicyEntry, ScenarioError, find_name, limits, unknown_name};

/// A scenario that has been read, and checked at its first point.
pub struct Scenario {
    document: Document,
    /// The document's table without its sweep.
    base: Table,
    sweep: Sweep,
    inputs: Inputs,
    title: Option<String>,
    seed: u64,
    replications: u64,
    policies: Vec<String>,
    baseline: usize,
    clock: Option<f64>,
    notes: Vec<String>,
    following: Following,
}

/// A scenario that stands alone: overrides applied, defaults written out and its files named anew.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Resolved {
    /// The scenario as TOML.
    pub text: String,
    /// Each file that it names, with the path to copy it from.
    pub files: Vec<(String, PathBuf)>,
}

impl Scenario {
    /// Reads a file and applies `KEY=VALUE` overrides.
    ///
    /// # Errors
    /// If it cannot be read or is not valid.
    pub fn load(path: &Path, overrides: &[&str]) -> Result<Self, ScenarioError> {
        let text = junctura_input::read_text_within(path, limits::BYTES as u64)?;
        let document = Document::parse(path.display().to_string(), text)?;
        Self::new(document, path.parent().unwrap_or(Path::new("")), overrides)
    }

    /// The same from text. Its paths are relative to the working directory.
    ///
    /// # Errors
    /// If it is not valid.
    pub fn parse(text: &str, overrides: &[&str]) -> Result<Self, ScenarioError> {
        Self::new(Document::parse("scenario".into(), text.into())?, Path::new(""), overrides)
    }

    fn new(
        mut document: Document,
        folder: &Path,
        overrides: &[&str],
    ) -> Result<Self, ScenarioError> {
        overrides.iter().try_for_each(|assignment| document.set(assignment))?;
        let mut base = std::mem::take(&mut document.table);
        let sweep = base.remove("sweep");
        let mut scenario = Scenario {
            document,
            base,
            sweep: Sweep::default(),
            inputs: Inputs::new(folder),
            title: None,
            seed: 0,
            replications: 0,
            policies: Vec::new(),
            baseline: 0,
            clock: None,
            notes: Vec::new(),
            following: Following::default(),
        };
        scenario.read_first_point(sweep.as_ref()).map_err(|fault| scenario.place(0, fault))?;
        Ok(scenario)
    }

    fn read_first_point(&mut self, sweep: Option<&Value>) -> Result<(), Fault> {
        self.sweep = Sweep::new(sweep)?;
        for (key, swept) in self.sweep.check_overlap(&self.base)?.iter().zip(&self.sweep.keys) {
            self.document.refuse_override_within(key, &swept.key).map_err(Fault::Elsewhere)?;
        }
        let file = self.file_at(0)?;
        (self.title, self.seed, self.replications) =
            (file.title.clone(), file.seed, file.replications);
        within("replications", self.replications as f64, 1.0, limits::RUNS as f64, "")?;
        if let Some(clock) = file.clock {
            within("clock", clock.0, 0.0, limits::TIME, "s")?;
        }
        self.clock = file.clock.or(file.demand.start).map(|time| time.0);
        self.notes.clone_from(&file.notes);
        let baseline = file.baseline.clone();
        self.policies = Point::new(file, &self.inputs, Reading::default())?
            .policies
            .into_iter()
            .map(|policy| policy.name)
            .collect();
        if let Some(name) = baseline {
            let unknown = || {
                Fault::new(
                    "baseline",
                    unknown_name("policy", &name, self.policies.iter().map(String::as_str)),
                )
            };
            self.baseline =
                find_name(&name, self.policies.iter().map(String::as_str)).ok_or_else(unknown)?;
        }
        if self.runs() > limits::RUNS {
            return Err(Fault::new(
                "replications",
                format!("that makes {} runs; the limit is {}", self.runs(), limits::RUNS),
            ));
        }
        Ok(())
    }

    /// The table at a point, with its times of day as times into the run, and all its moments.
    fn table_at(&self, point: u64) -> Result<(Cow<'_, Table>, Vec<Moment>), Fault> {
        let mut table = Cow::Borrowed(&self.base);
        if !self.sweep.keys.is_empty() {
            self.sweep.apply(point, table.to_mut())?;
        }
        let moments = moments::moments(&table);
        for moment in moments.iter().filter(|moment| moment.is_on_the_clock()) {
            moment.write_into(table.to_mut());
        }
        Ok((table, moments))
    }

    fn file_at(&self, point: u64) -> Result<File, Fault> {
        read_file(&self.table_at(point)?.0)
    }

    fn point_at(&self, index: u64, keeps_every_class: bool) -> Result<Point, Fault> {
        let (table, moments) = self.table_at(index)?;
        let slips = slips::bare_speeds::<Value>(&table);
        let sweeps_automation = self.sweep.values(0).any(|(key, _)| key == "demand.automated");
        let reading = Reading { keeps_every_class, sweeps_automation, following: self.following };
        let mut point = Point::new(read_file(&table)?, &self.inputs, reading)?;
        point.warnings.extend(slips);
        point.warnings.extend(moments::warnings(&moments, point.last_arrival()));
        Ok(point)
    }

    /// Spells each policy's kind as `known` does, so that `"Signal"` is `signal` in the results.
    pub fn spell_kinds(&mut self, known: &[&str]) {
        let tables = self.base.get_mut("policy").and_then(Value::as_array_mut);
        for (table, name) in tables.into_iter().flatten().zip(&mut self.policies) {
            let is_named = table.get("name").is_some();
            let Some(Value::String(kind)) = table.get_mut("kind") else { continue };
            let Some(place) = find_name(kind, known.iter().copied()) else { continue };
            if !is_named && name == kind {
                known[place].clone_into(name);
            }
            known[place].clone_into(kind);
        }
    }

    /// Has humans whose class names no law follow the paper's, as they did in the first model.
    pub fn keep_first_drivers(&mut self) {
        self.following = Following::SafeDistance;
    }

    /// The scenario at a point of its sweep, counted from 0.
    ///
    /// # Errors
    /// If that point's values are not valid.
    pub fn point(&self, point: u64) -> Result<Point, ScenarioError> {
        self.checked_point(point, false)
    }

    /// The same with the classes that no vehicle can be of, as results in format 1 were made.
    /// Policies allow for every class of the model, so those runs need them to come out the same.
    ///
    /// # Errors
    /// If that point's values are not valid.
    pub fn point_with_every_class(&self, point: u64) -> Result<Point, ScenarioError> {
        self.checked_point(point, true)
    }

    fn checked_point(&self, point: u64, keeps_every_class: bool) -> Result<Point, ScenarioError> {
        let resolved =
            self.point_at(point, keeps_every_class).map_err(|fault| self.place(point, fault))?;
        if !resolved.policies.iter().map(|policy| &policy.name).eq(&self.policies) {
            return Err(self.document.error(
                "sweep",
                "a sweep may not change a policy's name; give a swept `kind` a fixed `name`",
            ));
        }
        Ok(resolved)
    }

    /// An error in a dotted key, at the line, sweep entry or override that gave it its value.
    /// Without one, it is placed at `fallback`.
    pub fn error(&self, point: u64, key: &str, fallback: &str, cause: &str) -> ScenarioError {
        let swept = self.sweep.apply(point, &mut self.base.clone()).unwrap_or_default();
        let values: Vec<String> =
            self.sweep.values(point).map(|(key, value)| format!("{key} = {value}")).collect();
        let context = if point == 0 {
            String::new()
        } else {
            format!(" (at the sweep point {})", values.join(", "))
        };
        let cause = misplaced(key, cause).unwrap_or_else(|| cause.to_owned());
        let cause = format!("`{}`: {cause}{context}", self.readable(key));
        match swept.iter().position(|swept| {
            is_within(key, swept) || (is_within(swept, key) && !self.document.gives_or_sets(key))
        }) {
            Some(axis) => self.document.error_from(&self.sweep.keys[axis].place(), cause),
            None => self
                .document
                .error_from(if self.document.gives_or_sets(key) { key } else { fallback }, cause),
        }
    }

    /// `policy.0.green` as `policy.signal.green`.
    fn readable(&self, key: &str) -> String {
        let mut parts: Vec<&str> = key.split('.').collect();
        if let ["policy", index, ..] = parts.as_mut_slice() {
            *index = index
                .parse()
                .ok()
                .and_then(|index: usize| self.policies.get(index))
                .map_or(index, String::as_str);
        }
        parts.join(".")
    }

    fn place(&self, point: u64, fault: Fault) -> ScenarioError {
        match fault {
            Fault::Key { key, cause } if key.is_empty() || is_within(&key, "sweep") => {
                self.document.error(&key, &cause)
            }
            Fault::Key { key, cause } => self.error(point, &key, &key, &cause),
            Fault::Elsewhere(error) => error,
        }
    }

    /// Writes the scenario out so that it stands alone. `with_defaults` does the same for a
    /// policy's options.
    ///
    /// # Errors
    /// If a value cannot be written as TOML.
    pub fn resolve(
        &self,
        with_defaults: impl Fn(&PolicyEntry) -> Option<Table>,
    ) -> Result<Resolved, ScenarioError> {
        let mut file = self.file_at(0).map_err(|fault| self.place(0, fault))?;
        let kind_is_swept =
            self.sweep.values(0).any(|(key, _)| key == "demand" || key.ends_with("kind"));
        if !kind_is_swept {
            file.demand.fill_defaults();
            let policies = point::policies(std::mem::take(&mut file.policy));
            for policy in policies.map_err(|fault| self.place(0, fault))? {
                let options = with_defaults(&policy).unwrap_or(policy.options);
                let names =
                    [("kind".into(), policy.kind.into()), ("name".into(), policy.name.into())];
                file.policy.push(names.into_iter().chain(options).collect());
            }
        }
        let mut sweep = self.sweep.clone();
        let files = self.rename_files(&mut file, &mut sweep);
        let (table, rest) = sweep
            .as_table()
            .map_or_else(|| (Table::new(), sweep.as_text()), |it| (it, String::new()));
        file.sweep = table;
        let text =
            toml::to_string(&file).map_err(|error| self.document.error("", &error.to_string()))?;
        Ok(Resolved { text: text + &rest, files })
    }

    /// Gives each file that the scenario names a name under `inputs`, and says where it is now.
    fn rename_files(&self, file: &mut File, sweep: &mut Sweep) -> Vec<(String, PathBuf)> {
        let mut files: Vec<(String, PathBuf)> = Vec::new();
        let mut rename = |name: &mut String, extension: &str| {
            let path = self.inputs.folder.locate(name);
            let index = files.iter().position(|(_, known)| *known == path).unwrap_or(files.len());
            *name = format!("inputs/{}.{extension}", index + 1);
            files.extend((index == files.len()).then(|| (name.clone(), path)));
        };
        let people = file.demand.pedestrians.iter_mut().flatten();
        people.filter_map(|table| table.path.as_mut()).for_each(|name| rename(name, "csv"));
        let network = file.network.as_mut().and_then(|network| network.path.as_mut());
        for (table, extension, own) in
            [("demand", "csv", file.demand.path.as_mut()), ("network", "toml", network)]
        {
            own.into_iter().for_each(|name| rename(name, extension));
            for Swept { key, values, .. } in &mut sweep.keys {
                for value in values {
                    let path = match keys::split(key).as_slice() {
                        [first, .., last] if first == table && last == "path" => Some(value),
                        [whole] if whole == table => value.get_mut("path"),
                        _ => None,
                    };
                    if let Some(Value::String(name)) = path {
                        rename(name, extension);
                    }
                }
            }
        }
        files
    }

    /// The time of day at time 0, in seconds since midnight, at the first point: `clock`, or else
    /// `demand.start`.
    pub fn clock_start(&self) -> f64 {
        self.clock.unwrap_or_default()
    }

    /// Whether it gives the time of day at all.
    pub fn has_clock(&self) -> bool {
        self.clock.is_some()
    }

    /// What it says of how it was made.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The title, if it has one.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// The seed, at the first point.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The replication whose draws are those of the first replication under another `seed`. So
    /// one [`Point`] serves every seed, and its files are not read again.
    pub fn replication_like(&self, seed: u64) -> u64 {
        Seed::replication_like(self.seed, seed)
    }

    /// Runs of each policy at each point.
    pub fn replications(&self) -> u64 {
        self.replications
    }

    /// The policies' names.
    pub fn policies(&self) -> &[String] {
        &self.policies
    }

    /// The index of the policy that the others are compared with.
    pub fn baseline(&self) -> usize {
        self.baseline
    }

    /// How many combinations the sweep has; 1 without a sweep.
    pub fn points(&self) -> u64 {
        self.sweep.points
    }

    /// Each swept key with its value at a point. The last key varies fastest.
    pub fn swept_values(&self, point: u64) -> impl Iterator<Item = (&str, &Value)> {
        self.sweep.values(point)
    }

    /// Each set of swept keys that move together, as one axis of the sweep.
    pub fn keys_together(&self) -> Vec<Vec<String>> {
        let axes = self.sweep.axes().filter(|axis| axis.len() > 1);
        axes.map(|axis| axis.iter().map(|swept| swept.key.clone()).collect()).collect()
    }

    /// Numbers the points as results with these swept keys do. The scenario that is stored in
    /// format 1 has its lists of tables last, wherever they were.
    pub fn order_sweep_as(&mut self, keys: &[String]) {
        if self.keys_together().is_empty() {
            self.sweep.keys.sort_by_key(|swept| keys.iter().position(|key| *key == swept.key));
        }
    }

    /// Policies × points × replications.
    pub fn runs(&self) -> u64 {
        self.points() * self.replications * self.policies.len() as u64
    }
}

fn read_file(table: &Table) -> Result<File, Fault> {
    keys::read_table_ref(table).map_err(|(key, cause)| Fault::new(key, cause))
}

/// TOML puts a key in the table above it, which catches out those who add a top-level one last.
fn misplaced(key: &str, cause: &str) -> Option<String> {
    let (_, name) = key.rsplit_once('.')?;
    let is_top_level =
        ["title", "seed", "replications", "warmup", "baseline", "clock"].contains(&name);
    (is_top_level && cause.starts_with("unknown"))
        .then(|| format!("`{name}` belongs at the top of the file, above the first [table]"))
}
