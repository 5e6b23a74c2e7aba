//! The summary for programs: CSV and JSON, with the same fields.

use junctura_engine::Branch;
use serde::ser::{Serialize, Serializer};
use serde_json::{Value, json};

use super::{Estimate, Measure, Summary, SummaryRow};
use crate::statistics::PLACE_SEPARATOR;
use crate::text::spreadsheet_text;
use crate::value_text;

const TOTALS: [&str; 9] = [
    "runs",
    "measured_runs",
    "arrived",
    "exited",
    "max_delay",
    "worst_wait",
    "min_safety_ratio",
    "violations",
    "growing_runs",
];

/// The fields that follow those of the stored measures.
const LAST: [&str; 10] = [
    "common_throughput",
    "common_throughput_ci95",
    "common_throughput_diff",
    "common_throughput_diff_ci95",
    "overloaded_runs",
    "starved",
    "red_crossings",
    "assumptions",
    "mean_trip_time",
    "mean_trip_time_ci95",
];

/// The fields that follow those of the measures that later formats added.
const STANDING: [&str; 6] = [
    "mean_travel_time",
    "mean_travel_time_ci95",
    "rank",
    "faults",
    "managed_junctions",
    "fallback_junctions",
];

fn stored_and_compared() -> impl Iterator<Item = Measure> {
    Measure::STORED.into_iter().filter(|measure| Measure::COMPARED.contains(measure))
}

fn names(summary: &Summary) -> Vec<String> {
    let means = Measure::STORED.into_iter().map(|measure| measure.column().to_owned());
    let differences = stored_and_compared().map(|measure| format!("{}_diff", measure.column()));
    let with_margin = |name: String| [name.clone(), name + "_ci95"];
    let estimates = means.chain(differences).flat_map(with_margin);
    let added = Measure::ADDED.map(|it| [it.column().into(), format!("{}_diff", it.column())]);
    let keys = summary.manifest.keys.iter().cloned();
    keys.chain(["policy"].into_iter().chain(TOTALS).map(String::from))
        .chain(estimates)
        .chain(LAST.map(String::from))
        .chain(added.into_iter().flatten().flat_map(with_margin))
        .chain(STANDING.map(String::from))
        .collect()
}

fn values(summary: &Summary, row: &SummaryRow) -> Vec<Value> {
    let totals: [Value; TOTALS.len()] = [
        row.runs.into(),
        row.measured_runs.into(),
        row.arrived.into(),
        row.exited.into(),
        row.max_delay.into(),
        row.worst_wait.into(),
        row.min_safety_ratio.into(),
        row.violations.into(),
        row.growing_runs.into(),
    ];
    let means = Measure::STORED.map(|measure| row.mean(measure));
    let estimates =
        means.into_iter().chain(stored_and_compared().map(|measure| row.difference(measure)));
    let added = Measure::ADDED.map(|measure| [row.mean(measure), row.difference(measure)]);
    let [travel_time, travel_time_margin] = mean_and_margin(row.travel_time);
    let standing: [Value; STANDING.len()] = [
        travel_time,
        travel_time_margin,
        row.rank.into(),
        joined(row.faults.iter().map(|fault| fault.name()), ", "),
        row.managed_junctions.into(),
        row.fallback_junctions.into(),
    ];
    let (point, policy) =
        (&summary.manifest.points[row.point], summary.manifest.policies[row.policy].as_str());
    point
        .iter()
        .cloned()
        .chain([policy.into()])
        .chain(totals)
        .chain(estimates.flat_map(mean_and_margin))
        .chain(last_values(summary, row))
        .chain(added.into_iter().flatten().flat_map(mean_and_margin))
        .chain(standing)
        .collect()
}

fn mean_and_margin(estimate: Option<Estimate>) -> [Value; 2] {
    [estimate.map(|e| e.mean).into(), estimate.and_then(|e| e.margin).into()]
}

fn last_values(summary: &Summary, row: &SummaryRow) -> [Value; LAST.len()] {
    let [throughput, margin] = mean_and_margin(row.mean(Measure::CommonThroughput));
    let [change, change_margin] = mean_and_margin(row.difference(Measure::CommonThroughput));
    let starved = Branch::ALL
        .into_iter()
        .filter(|branch| row.starved_runs.is_some_and(|runs| runs[branch.index()] > 0))
        .map(Branch::name);
    let places = row.starved_places.iter().map(String::as_str);
    let [trip_time, trip_time_margin] = mean_and_margin(row.trip_time);
    let assumptions = (summary.manifest.assumptions.iter())
        .filter(|(_, points)| points.binary_search(&row.point).is_ok())
        .map(|(sentence, _)| sentence.as_str());
    [
        throughput,
        margin,
        change,
        change_margin,
        row.overloaded_runs.into(),
        if summary.manifest.network {
            joined(places, PLACE_SEPARATOR)
        } else {
            joined(starved, " ")
        },
        row.red_crossings.into(),
        joined(assumptions, "; "),
        trip_time,
        trip_time_margin,
    ]
}

/// Null if there are no parts.
fn joined<'a>(parts: impl Iterator<Item = &'a str>, separator: &str) -> Value {
    Some(parts.collect::<Vec<_>>().join(separator)).filter(|text| !text.is_empty()).into()
}

pub(super) fn csv(summary: &Summary) -> String {
    csv_text(names(summary), summary.rows.iter().map(|row| values(summary, row)))
}

pub(crate) fn csv_text(names: Vec<String>, rows: impl Iterator<Item = Vec<Value>>) -> String {
    let field = |value: Value| match value {
        Value::Null => String::new(),
        Value::Number(number) => number.to_string(),
        text => spreadsheet_text(&value_text(&text)).into_owned(),
    };
    let header = names.into_iter().map(Value::from).collect();
    let mut writer = csv::Writer::from_writer(Vec::new());
    for record in std::iter::once(header).chain(rows) {
        writer
            .write_record(record.into_iter().map(field))
            .expect("records of one length can be written to memory");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// A JSON object whose fields keep their order.
struct Object<'a>(&'a [String], Vec<Value>);

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().zip(&self.1))
    }
}

pub(super) fn json(summary: &Summary) -> String {
    let manifest = &summary.manifest;
    let head = [
        ("title", json!(manifest.title)),
        ("baseline", json!(manifest.policies[summary.baseline])),
        ("paired", json!(manifest.shared_arrivals)),
        ("total_runs", json!(manifest.total_runs())),
        ("missing_runs", json!(summary.missing_runs())),
        ("verdict", json!(summary.overall_verdict())),
        ("notes", json!(summary.notes())),
    ];
    json_text(&head, &names(summary), summary.rows.iter().map(|row| values(summary, row)))
}

/// Written a row to a line, which suits both large sweeps and people.
pub(crate) fn json_text(
    head: &[(&str, Value)],
    names: &[String],
    rows: impl Iterator<Item = Vec<Value>>,
) -> String {
    let head: String =
        head.iter().map(|(name, value)| format!("  \"{name}\": {value},\n")).collect();
    let line =
        |row| format!("\n    {}", serde_json::to_string(&Object(names, row)).unwrap_or_default());
    let rows: Vec<String> = rows.map(line).collect();
    format!("{{\n{head}  \"rows\": [{}\n  ]\n}}\n", rows.join(","))
}
