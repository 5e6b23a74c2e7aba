//! The engineer's table as text, for people and for programs.

use serde_json::{Value, json};

use super::rows::{Grouping, ServiceRow, ServiceTable, Units};
use crate::summary::{csv_text, json_text, markdown_page, or_dash, terminal_page};
use crate::{Format, TextTable, version};

impl Units {
    /// The unit of length, and how many metres it is.
    fn length(self) -> (&'static str, f64) {
        match self {
            Units::Si => ("m", 1.0),
            Units::Us => ("ft", 0.3048),
        }
    }
}

impl ServiceRow {
    /// As in `north-left`, if it is a movement.
    pub fn movement(&self) -> Option<String> {
        Some(format!("{}-{}", self.branch?.name(), self.turn?.name()))
    }
}

impl ServiceTable {
    /// The table as text that ends in a newline. CSV leaves out [`ServiceTable::notes`].
    pub fn render(&self, format: Format, units: Units) -> String {
        let title = self.summary.manifest.title.as_deref();
        let values = self.rows.iter().map(|row| self.values(row, units));
        match format {
            Format::Table => terminal_page(title, &self.tables(units), &self.notes()),
            Format::Markdown => markdown_page(title, &self.tables(units), &self.notes()),
            Format::Csv => csv_text(self.names(units), values),
            Format::Json => {
                let head = [("title", json!(title)), ("notes", json!(self.notes()))];
                json_text(&head, &self.names(units), values)
            }
        }
    }

    /// What a reader must know before trusting the figures: the summary's notes, and its own.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = self.summary.notes();
        notes.retain(|note| !note.starts_with("No differences"));
        if self.rows.iter().any(|row| row.volume_to_capacity.is_none()) {
            notes.push(
                "No volume to capacity where the runs do not show a capacity: the lane seldom had \
                 a queue, or a manager serves it and it was not saturated. More replications, or a \
                 higher `demand.scale`, may show it."
                    .into(),
            );
        }
        let manifest = &self.summary.manifest;
        let has_capacity = |row: &ServiceRow| row.signalised && row.volume_to_capacity.is_some();
        if !manifest.is_of_this_model() && self.rows.iter().any(has_capacity) {
            notes.push(format!(
                "Another model: these runs were stored by model {}, but the capacity of a protected \
                 green comes from a queue that model {} simulates. It, volume to capacity and an F \
                 for being over capacity may differ from what their own release gave.",
                manifest.model_version,
                version::MODEL
            ));
        }
        let is_unfinished = self.summary.rows.iter().any(|row| row.exited < row.arrived);
        if manifest.network && is_unfinished {
            notes.push(
                "A vehicle counts only at the junctions that it had crossed when the run ended, so \
                 volumes and queues are too low where many were left."
                    .into(),
            );
        }
        notes
    }

    /// A table for each policy at each sweep point.
    pub fn tables(&self, units: Units) -> Vec<TextTable> {
        let cases = self.rows.chunk_by(|a, b| (a.point, a.policy) == (b.point, b.policy));
        cases.map(|rows| self.table(rows, units)).collect()
    }

    /// One table of some rows of one policy and sweep point, such as those of one junction.
    pub fn table(&self, rows: &[ServiceRow], units: Units) -> TextTable {
        let (unit, metres) = units.length();
        let figures = [
            ("control", ""),
            ("volume", "veh/h"),
            (if self.has_control_delay() { "control delay" } else { "delay" }, "s"),
            ("LOS", ""),
            ("v/c", ""),
            ("mean queue", "veh"),
            ("95% queue", "veh"),
            ("95% queue", unit),
            ("stops", "a veh"),
        ];
        let cells = |row: &ServiceRow| {
            let labels = self.labels().into_iter().map(|label| label_of(row, label));
            let figures = [
                if row.signalised { "signal" } else { "no signal" }.into(),
                format!("{:.0}", row.volume),
                or_dash(row.graded_delay().map(|delay| match delay.margin {
                    Some(margin) => format!("{:.1} ± {margin:.1}", delay.mean.max(0.0)),
                    None => format!("{:.1}", delay.mean.max(0.0)),
                })),
                or_dash(row.level_of_service.map(String::from)),
                or_dash(row.volume_to_capacity.map(|ratio| format!("{ratio:.2}"))),
                format!("{:.1}", row.queue_mean),
                format!("{:.0}", row.queue_p95),
                format!("{:.0}", row.queue_p95_length / metres),
                or_dash(row.stops.map(|stops| format!("{stops:.2}"))),
            ];
            labels.map(|label| label.unwrap_or_else(|| "all".into())).chain(figures).collect()
        };
        let columns = self.labels().into_iter().map(|label| (label, "")).chain(figures);
        TextTable {
            caption: rows.first().map(|row| self.caption(row)).unwrap_or_default(),
            columns: columns.map(|(name, unit)| (name.to_owned(), unit)).collect(),
            labels: self.labels().len() + 1,
            rows: rows.iter().map(cells).collect(),
        }
    }

    /// The summaries of older formats stay as they were.
    fn has_control_delay(&self) -> bool {
        self.format >= version::CONTROL_DELAY_FORMAT
    }

    fn caption(&self, row: &ServiceRow) -> String {
        let manifest = &self.summary.manifest;
        let mut caption = manifest.policies[row.policy].clone();
        let mut cases = self.summary.rows.iter();
        if cases
            .any(|it| (it.point, it.policy) == (row.point, row.policy) && it.overloaded_runs > 0)
        {
            caption += " *";
        }
        if !manifest.keys.is_empty() {
            caption += &format!(" at {}", manifest.describe_point(row.point));
        }
        caption + if manifest.replications > 1 { ", with 95% intervals" } else { "" }
    }

    /// The columns that say which row it is.
    fn labels(&self) -> Vec<&'static str> {
        let junction = self.summary.manifest.network.then_some("junction");
        match self.grouping {
            Grouping::Movement => junction.into_iter().chain(["movement"]).collect(),
            Grouping::Branch => junction.into_iter().chain(["branch"]).collect(),
            Grouping::Junction => vec!["junction"],
        }
    }

    fn names(&self, units: Units) -> Vec<String> {
        let length = format!("queue_p95_{}", units.length().0);
        let figures = [
            "signalised",
            "volume",
            "mean_delay",
            "mean_delay_ci95",
            "los",
            "capacity",
            "volume_to_capacity",
            "queue_mean",
            "queue_p95",
            &length,
            "stops",
        ];
        let added = ["control_delay", "control_delay_ci95"].into_iter();
        let figures = figures.into_iter().chain(added.filter(|_| self.has_control_delay()));
        let keys = self.summary.manifest.keys.iter().map(String::as_str).chain(["policy"]);
        keys.chain(self.labels()).chain(figures).map(String::from).collect()
    }

    fn values(&self, row: &ServiceRow, units: Units) -> Vec<Value> {
        let manifest = &self.summary.manifest;
        let mut values = manifest.points[row.point].clone();
        values.push(manifest.policies[row.policy].as_str().into());
        values.extend(self.labels().into_iter().map(|label| label_of(row, label).into()));
        values.extend([
            row.signalised.into(),
            row.volume.into(),
            row.delay.map(|delay| delay.mean).into(),
            row.delay.and_then(|delay| delay.margin).into(),
            row.level_of_service.map(String::from).into(),
            row.capacity.into(),
            row.volume_to_capacity.into(),
            row.queue_mean.into(),
            row.queue_p95.into(),
            (row.queue_p95_length / units.length().1).into(),
            row.stops.into(),
        ]);
        if self.has_control_delay() {
            values.push(row.control_delay.map(|delay| delay.mean).into());
            values.push(row.control_delay.and_then(|delay| delay.margin).into());
        }
        values
    }
}

fn label_of(row: &ServiceRow, label: &str) -> Option<String> {
    match label {
        "junction" => row.junction.clone(),
        "branch" => row.branch.map(|branch| branch.name().into()),
        _ => row.movement(),
    }
}
