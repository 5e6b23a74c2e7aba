//! The summary for people: tables for a terminal or a Markdown page.

use super::breakdown::{Breakdown, level_of_service};
use super::text_table::{TextTable, markdown_page, or_dash, terminal_page};
use super::{Estimate, Measure, Summary, SummaryRow};
use crate::value_text;

/// A terminal is shown whole sweep points up to about this many rows.
const TERMINAL_ROWS: usize = 120;
/// With more rows than this, a table of crosswalks or of lines is left to [`Summary::render_by`].
const MOST_PARTS: usize = 40;

type Figure<'a> = (&'a str, &'static str, &'a dyn Fn(&SummaryRow) -> String);

fn plain(value: Option<f64>) -> String {
    or_dash(value.map(|mean| Estimate { mean, margin: None }.to_string()))
}

impl Summary {
    /// The tables of performance, differences from the baseline, delay by driver if both kinds
    /// drive, people if there are any, and fairness and safety, for some of the summary's rows.
    pub fn tables(&self, rows: &[SummaryRow]) -> Vec<TextTable> {
        let mean = |measure| {
            move |row: &SummaryRow| or_dash(row.mean(measure).map(|estimate| estimate.to_string()))
        };
        let bare = |measure| {
            move |row: &SummaryRow| plain(row.mean(measure).map(|estimate| estimate.mean))
        };
        let change = |measure| {
            move |row: &SummaryRow| or_dash(row.difference(measure).map(|by| format!("{by:+}")))
        };
        let unfinished = |row: &SummaryRow| {
            format!("{:.1}", row.mean(Measure::Unfinished).map_or(0.0, |e| e.mean))
        };
        let intervals = if self.has_intervals() { ", with 95% intervals" } else { "" };
        let performance: [Figure<'_>; 8] = [
            ("runs", "", &|row| row.runs.to_string()),
            ("throughput", "veh/min", &mean(Measure::Throughput)),
            ("delay", "s", &mean(Measure::MeanDelay)),
            ("fuel", "m/s", &mean(Measure::MeanFuel)),
            ("cost", "", &mean(Measure::MeanCost)),
            ("exited", "in all", &|row| row.exited.to_string()),
            ("unfinished", "a run", &unfinished),
            ("end time", "s", &bare(Measure::EndTime)),
        ];
        let differences: [Figure<'_>; 4] = [
            ("common throughput", "veh/min", &change(Measure::CommonThroughput)),
            ("delay", "s", &change(Measure::MeanDelay)),
            ("fuel", "m/s", &change(Measure::MeanFuel)),
            ("cost", "", &change(Measure::MeanCost)),
        ];
        let by_driver: [Figure<'_>; 4] = [
            ("human", "delay, s", &mean(Measure::HumanDelay)),
            ("automated", "delay, s", &mean(Measure::AutomatedDelay)),
            ("human", "difference, s", &change(Measure::HumanDelay)),
            ("automated", "difference, s", &change(Measure::AutomatedDelay)),
        ];
        let fairness: [Figure<'_>; 9] = [
            ("north", "delay, s", &bare(Measure::NorthDelay)),
            ("east", "delay, s", &bare(Measure::EastDelay)),
            ("south", "delay, s", &bare(Measure::SouthDelay)),
            ("west", "delay, s", &bare(Measure::WestDelay)),
            ("p95", "delay, s", &bare(Measure::P95Delay)),
            ("worst", "wait, s", &|row| plain(row.worst_wait)),
            ("sd of", "cost", &bare(Measure::SdCost)),
            ("lowest", "safety ratio", &|row| {
                or_dash(row.min_safety_ratio.map(|ratio| format!("{ratio:.3}")))
            }),
            ("violations", "", &|row| row.violations.to_string()),
        ];
        let paired =
            if self.manifest.shared_arrivals { "Paired differences" } else { "Differences" };
        let baseline = &self.manifest.policies[self.baseline];
        let safety = if self.leaves_pairs_unaudited() {
            "Fairness, and safety only as far as it is audited: see what the notes say is assumed"
        } else {
            "Fairness and safety"
        };
        let has_baseline = self.rows.iter().any(|row| row.policy == self.baseline);
        let others = rows.iter().filter(|row| has_baseline && row.policy != self.baseline);
        let travel_time = |row: &SummaryRow| or_dash(row.travel_time.map(|time| time.to_string()));
        let (mut performance, mut fairness) = (performance.to_vec(), &fairness[..]);
        let (mut differences, of_all) = (differences.to_vec(), Measure::MeanDelayAll);
        let (delay_of_all, change_of_all) = (mean(of_all), change(of_all));
        if self.compared_delay() == of_all {
            performance.insert(3, ("delay of all", "s", &delay_of_all));
            differences.insert(2, ("delay of all", "s", &change_of_all));
        }
        if self.manifest.network {
            performance.insert(2, ("travel time", "s", &travel_time));
            fairness = &fairness[Measure::BRANCH_DELAYS.len()..];
        }
        let (by_driver, compared) = match others.clone().next() {
            Some(_) => (&by_driver[..], format!(", and {} from {baseline}", paired.to_lowercase())),
            None => (&by_driver[..Measure::BY_DRIVER.len()], String::new()),
        };
        let mixed = if self.has_both_kinds() { rows } else { &[] };
        let tables = [
            self.table(format!("Means{intervals}"), &performance, rows.iter()),
            self.table(format!("{paired} from {baseline}{intervals}"), &differences, others),
            self.table(format!("Delay by driver{compared}{intervals}"), by_driver, mixed.iter()),
        ];
        let last = self.table(safety.into(), fairness, rows.iter());
        let tables = tables.into_iter().chain(self.people_tables(rows)).chain([last]);
        tables.filter(|table| !table.rows.is_empty()).collect()
    }

    /// Delay by the person, and then by crosswalk and by bus line if there are few enough of each.
    fn people_tables(&self, rows: &[SummaryRow]) -> Vec<TextTable> {
        if !self.manifest.people {
            return Vec::new();
        }
        let mean =
            |measure| move |row: &SummaryRow| or_dash(row.mean(measure).map(|it| it.to_string()));
        let change = |row: &SummaryRow| {
            or_dash(row.difference(Measure::PersonDelay).map(|by| format!("{by:+}")))
        };
        let level = |row: &SummaryRow| {
            or_dash(
                row.mean(Measure::PedestrianDelay).map(|it| level_of_service(it.mean).to_string()),
            )
        };
        let figures: [Figure<'_>; 5] = [
            ("a vehicle", "delay, s", &mean(Measure::MeanDelayAll)),
            ("a person", "delay, s", &mean(Measure::PersonDelay)),
            ("a person", "difference, s", &change),
            ("on foot", "delay, s", &mean(Measure::PedestrianDelay)),
            ("on foot", "LOS", &level),
        ];
        let figures = &figures[..if self.crosswalks.is_empty() { 3 } else { 5 }];
        let caption = format!(
            "Delay by the person, and differences from {}",
            self.manifest.policies[self.baseline]
        );
        let mut tables = vec![self.table(caption, figures, rows.iter())];
        for breakdown in [Breakdown::Crosswalk, Breakdown::Line] {
            let shown = self
                .parts(breakdown)
                .iter()
                .filter(|it| rows.iter().any(|row| row.point == it.point));
            let is_short = shown.clone().count() <= MOST_PARTS;
            tables.extend(is_short.then(|| self.parts_table(breakdown, shown)));
        }
        tables
    }

    fn table<'a>(
        &self,
        caption: String,
        figures: &[Figure<'_>],
        rows: impl Iterator<Item = &'a SummaryRow>,
    ) -> TextTable {
        let manifest = &self.manifest;
        let labels = manifest
            .keys
            .iter()
            .map(String::as_str)
            .chain(["policy"])
            .map(|name| (name.to_owned(), ""));
        let cells = |row: &SummaryRow| {
            let overload = if row.overloaded_runs > 0 { " *" } else { "" };
            let mark = row.mark().map_or(String::new(), |words| format!(" ({words})"));
            let policy = format!("{}{overload}{mark}", manifest.policies[row.policy]);
            let point = manifest.points[row.point].iter().map(value_text);
            point.chain([policy]).chain(figures.iter().map(|(_, _, figure)| figure(row))).collect()
        };
        TextTable {
            caption,
            columns: labels
                .chain(figures.iter().map(|&(name, unit, _)| (name.to_owned(), unit)))
                .collect(),
            labels: manifest.keys.len() + 1,
            rows: rows.map(cells).collect(),
        }
    }
}

pub(super) fn terminal(summary: &Summary) -> String {
    let cut = summary.rows.get(TERMINAL_ROWS).map(|row| row.point.max(summary.rows[0].point + 1));
    let shown =
        &summary.rows[..summary.rows.partition_point(|row| cut.is_none_or(|cut| row.point < cut))];
    let mut notes = summary.notes();
    if shown.len() < summary.rows.len() {
        let (shown, all) = (shown.len(), summary.rows.len());
        notes.push(format!(
            "Only {shown} of {all} rows are shown. The summary as CSV, JSON or Markdown has them \
             all."
        ));
    }
    let (title, verdict) = (summary.manifest.title.as_deref(), summary.overall_verdict());
    terminal_page([title, verdict.as_deref()], &summary.tables(shown), &notes)
}

pub(super) fn markdown(summary: &Summary) -> String {
    let (title, verdict) = (summary.manifest.title.as_deref(), summary.overall_verdict());
    markdown_page([title, verdict.as_deref()], &summary.tables(&summary.rows), &summary.notes())
}
