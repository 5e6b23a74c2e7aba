//! The engineer's table as text, for people and for programs.

use serde_json::{Value, json};

use super::rows::{Grouping, ServiceRow, ServiceTable, Units};
use crate::summary::{csv_text, json_text, markdown_page, or_dash, terminal_page};
use crate::{Format, TextTable, version};

impl Units {
    /// The unit of length, and how many metres it is.
    pub fn length(self) -> (&'static str, f64) {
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

/// A column for programs: its name, and what a row has in it.
type Column = (&'static str, fn(&ServiceRow) -> Value);

/// A column's name, its unit, and what a row has in it.
type Figure = (&'static str, &'static str, Box<dyn Fn(&ServiceRow) -> String>);

fn figure(
    name: &'static str,
    unit: &'static str,
    cell: impl Fn(&ServiceRow) -> String + 'static,
) -> Figure {
    (name, unit, Box::new(cell))
}

impl ServiceTable {
    /// The table as text that ends in a newline. CSV leaves out [`ServiceTable::notes`].
    pub fn render(&self, format: Format, units: Units) -> String {
        let title = self.summary.manifest.title.as_deref();
        let values = self.rows.iter().map(|row| self.values(row, units));
        match format {
            Format::Table => terminal_page([title, None], &self.tables(units), &self.notes()),
            Format::Markdown => markdown_page([title, None], &self.tables(units), &self.notes()),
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
        if self.rows.iter().any(|row| row.queue_head.is_some()) {
            notes.push("Spillback is the part of a delay that a queue from further on caused. The queue's \
                 head is the junction to mend.".into());
        }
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
        cases.map(|rows| self.table_of(rows, units, self.has_spillback())).collect()
    }

    /// One table of some rows of one policy and sweep point, such as those of one junction. It leaves
    /// out the columns on spillback, which name other junctions.
    pub fn table(&self, rows: &[ServiceRow], units: Units) -> TextTable {
        self.table_of(rows, units, false)
    }

    fn table_of(&self, rows: &[ServiceRow], units: Units, has_spillback: bool) -> TextTable {
        let street = figure("street", "", |row| or_dash(row.street.clone()));
        let mut figures = Vec::from_iter(self.has_streets().then_some(street));
        figures.extend(self.figures(units));
        figures.extend(self.spillback_figures().into_iter().filter(|_| has_spillback));
        let cells = |row: &ServiceRow| {
            let labels = self
                .labels()
                .into_iter()
                .map(|label| label_of(row, label).unwrap_or_else(|| "all".into()));
            labels.chain(figures.iter().map(|(.., cell)| cell(row))).collect()
        };
        let labels = self.labels().into_iter().map(|label| (label, ""));
        let columns = labels.chain(figures.iter().map(|&(name, unit, _)| (name, unit)));
        TextTable {
            caption: rows.first().map(|row| self.caption(row)).unwrap_or_default(),
            columns: columns.map(|(name, unit)| (name.to_owned(), unit)).collect(),
            labels: self.labels().len() + usize::from(self.has_streets()) + 1,
            rows: rows.iter().map(cells).collect(),
        }
    }

    fn figures(&self, units: Units) -> Vec<Figure> {
        let (unit, metres) = units.length();
        let delay = |row: &ServiceRow| {
            or_dash(row.graded_delay().map(|delay| match delay.margin {
                Some(margin) => format!("{:.1} ± {margin:.1}", delay.mean.max(0.0)),
                None => format!("{:.1}", delay.mean.max(0.0)),
            }))
        };
        let is_new = self.is_third_format();
        let mut figures = vec![
            figure("control", "", |row| if row.signalised { "signal" } else { "no signal" }.into()),
            figure(if is_new { "demand" } else { "volume" }, "veh/h", |row| {
                format!("{:.0}", row.volume)
            }),
        ];
        figures
            .extend(is_new.then(|| figure("served", "veh/h", |row| format!("{:.0}", row.served))));
        figures.extend([
            figure(if is_new { "control delay" } else { "delay" }, "s", delay),
            figure("LOS", "", |row| or_dash(row.level_of_service.map(String::from))),
            figure("v/c", "", |row| {
                or_dash(row.volume_to_capacity.map(|ratio| format!("{ratio:.2}")))
            }),
            figure("mean queue", "veh", |row| format!("{:.1}", row.queue_mean)),
            figure("95% queue", "veh", |row| format!("{:.0}", row.queue_p95)),
            figure("95% queue", unit, move |row| format!("{:.0}", row.queue_p95_length / metres)),
            figure("stops", "a veh", |row| or_dash(row.stops.map(|stops| format!("{stops:.2}")))),
        ]);
        figures
    }

    fn spillback_figures(&self) -> Vec<Figure> {
        let tenths = |value: Option<f64>| or_dash(value.map(|it| format!("{:.1}", it.max(0.0))));
        let mut figures = vec![
            figure("spillback", "s", move |row| tenths(row.spillback_delay)),
            figure("queue head", "", |row| or_dash(row.queue_head.clone())),
        ];
        let caused = figure("caused upstream", "veh-h", move |row| tenths(row.delay_caused));
        figures.extend((self.grouping == Grouping::Junction).then_some(caused));
        figures
    }

    /// The summaries of older formats stay as they were.
    fn is_third_format(&self) -> bool {
        self.format >= version::THIRD_FORMAT
    }

    fn has_spillback(&self) -> bool {
        self.is_third_format() && self.summary.manifest.network
    }

    fn has_streets(&self) -> bool {
        self.is_third_format() && self.has_streets
    }

    fn has_periods(&self) -> bool {
        self.rows.first().is_some_and(|row| row.period.is_some())
    }

    /// The columns that were added after the first, each with its value. They come last.
    fn later_columns(&self) -> Vec<Column> {
        let mut columns: Vec<Column> = Vec::new();
        if self.is_third_format() {
            columns.push(("control_delay", |row| row.control_delay.map(|it| it.mean).into()));
            columns.push(("control_delay_ci95", |row| {
                row.control_delay.and_then(|it| it.margin).into()
            }));
        }
        if self.is_third_format() || self.has_periods() {
            columns.push(("served", |row| row.served.into()));
        }
        if self.has_spillback() {
            columns.push(("spillback_delay", |row| row.spillback_delay.into()));
            columns.push(("queue_head", |row| row.queue_head.clone().into()));
        }
        if self.has_spillback() && self.grouping == Grouping::Junction {
            columns.push(("delay_caused", |row| row.delay_caused.into()));
        }
        if self.has_periods() {
            columns.push(("period_start", |row| row.period.map(|[start, _]| start).into()));
            columns.push(("period_end", |row| row.period.map(|[_, end]| end).into()));
        }
        if self.has_streets() {
            columns.push(("street", |row| row.street.clone().into()));
        }
        columns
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
        caption + if self.summary.has_intervals() { ", with 95% intervals" } else { "" }
    }

    /// The columns that say which row it is.
    fn labels(&self) -> Vec<&'static str> {
        let junction = self.summary.manifest.network.then_some("junction");
        let place = match self.grouping {
            Grouping::Movement => [junction, Some("movement")],
            Grouping::Branch => [junction, Some("branch")],
            Grouping::Junction => [Some("junction"), None],
        };
        place.into_iter().flatten().chain(self.has_periods().then_some("period")).collect()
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
        let figures =
            figures.into_iter().chain(self.later_columns().into_iter().map(|(name, _)| name));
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
        values.extend(self.later_columns().into_iter().map(|(_, value)| value(row)));
        values
    }
}

fn label_of(row: &ServiceRow, label: &str) -> Option<String> {
    match label {
        "junction" => row.junction.clone(),
        "branch" => row.branch.map(|branch| branch.name().into()),
        "period" => row.period.map(|period| period.map(elapsed).join("-")),
        _ => row.movement(),
    }
}

/// A time since the start of the run, as in `1:15` or `0:02:30`.
fn elapsed(time: f64) -> String {
    let seconds = time.round() as u64;
    let text = format!("{}:{:02}", seconds / 3600, seconds / 60 % 60);
    if seconds.is_multiple_of(60) { text } else { format!("{text}:{:02}", seconds % 60) }
}
