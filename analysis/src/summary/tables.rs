//! The summary for people: tables for a terminal or a Markdown page.

use super::{Estimate, Measure, Summary, SummaryRow};
use crate::text::{markdown_text, printable};
use crate::value_text;

/// A terminal is shown whole sweep points up to about this many rows.
const TERMINAL_ROWS: usize = 120;

/// A table of the summary, as text that has not been escaped.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextTable {
    /// What it shows.
    pub caption: String,
    /// Each column's name and unit.
    pub columns: Vec<(String, &'static str)>,
    /// How many of the first columns name the row, and are not figures.
    pub labels: usize,
    /// The cells.
    pub rows: Vec<Vec<String>>,
}

type Figure<'a> = (&'a str, &'static str, &'a dyn Fn(&SummaryRow) -> String);

pub(crate) fn or_dash(text: Option<String>) -> String {
    text.unwrap_or_else(|| "-".into())
}

fn plain(value: Option<f64>) -> String {
    or_dash(value.map(|mean| Estimate { mean, margin: None }.to_string()))
}

impl Summary {
    /// The tables of performance, differences from the baseline, delay by driver if both kinds
    /// drive, and fairness and safety, for some of the summary's rows.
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
            self.table(safety.into(), fairness, rows.iter()),
        ];
        tables.into_iter().filter(|table| !table.rows.is_empty()).collect()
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

/// A page's title and its verdict, if it has them.
pub(crate) type Head<'a> = [Option<&'a str>; 2];

pub(crate) fn terminal_page(head: Head<'_>, tables: &[TextTable], notes: &[String]) -> String {
    let title = head.into_iter().flatten().map(|title| printable(title) + "\n");
    let notes = (!notes.is_empty()).then(|| notes.join("\n") + "\n");
    title.chain(tables.iter().map(aligned)).chain(notes).collect::<Vec<_>>().join("\n")
}

fn aligned(table: &TextTable) -> String {
    let mut lines: Vec<Vec<String>> = vec![
        table.columns.iter().map(|(name, _)| printable(name)).collect(),
        table.columns.iter().map(|(_, unit)| (*unit).into()).collect(),
    ];
    lines.extend(table.rows.iter().map(|row| row.iter().map(|cell| printable(cell)).collect()));
    for column in table.labels..table.columns.len() {
        // Padding the margins to one width lines up the means.
        let margin = |cell: &str| cell.split_once('±').map_or(0, |(_, margin)| margin.len());
        let widest = lines.iter().map(|line| margin(&line[column])).max().unwrap_or(0);
        for cell in lines.iter_mut().map(|line| &mut line[column]) {
            *cell = cell.replace('±', &format!("±{}", " ".repeat(widest - margin(cell))));
        }
    }
    let width =
        |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..table.columns.len()).map(width).collect();
    lines.insert(2, widths.iter().map(|&width| "-".repeat(width)).collect());
    let mut text = printable(&table.caption) + "\n";
    for line in lines {
        let pad = |(column, (cell, width)): (usize, (&String, &usize))| {
            let room = " ".repeat(width - cell.chars().count());
            if column < table.labels { format!("{cell}{room}") } else { room + cell }
        };
        text +=
            line.iter().zip(&widths).enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end();
        text += "\n";
    }
    text
}

pub(super) fn markdown(summary: &Summary) -> String {
    let (title, verdict) = (summary.manifest.title.as_deref(), summary.overall_verdict());
    markdown_page([title, verdict.as_deref()], &summary.tables(&summary.rows), &summary.notes())
}

pub(crate) fn markdown_page(
    [title, verdict]: Head<'_>,
    tables: &[TextTable],
    notes: &[String],
) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let mut blocks: Vec<String> =
        title.iter().map(|title| format!("# {}\n", markdown_text(title))).collect();
    blocks.extend(verdict.map(|words| markdown_text(words) + "\n"));
    for table in tables {
        let heading =
            |(name, unit): &(String, &str)| markdown_text(format!("{name} {unit}").trim_end());
        let alignment = |column| if column < table.labels { "---" } else { "---:" }.to_owned();
        let mut text = format!("## {}\n\n", markdown_text(&table.caption));
        text += &line(table.columns.iter().map(heading).collect());
        text += &line((0..table.columns.len()).map(alignment).collect());
        text.extend(
            table.rows.iter().map(|row| line(row.iter().map(|cell| markdown_text(cell)).collect())),
        );
        blocks.push(text);
    }
    blocks.extend(notes.iter().map(|note| markdown_text(note) + "\n"));
    blocks.join("\n")
}
