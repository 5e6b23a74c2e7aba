//! The tables of crosswalks and of bus lines, in each of the summary's formats.

use serde_json::{Value, json};

use super::breakdown::{Breakdown, Part, level_of_service};
use super::data::{csv_text, json_text};
use super::text_table::{TextTable, markdown_page, or_dash, terminal_page};
use super::{Format, Summary};
use crate::value_text;

impl Summary {
    /// The figures of each crosswalk or of each bus line, as text that ends in a newline. `None` if
    /// the results have none.
    pub fn render_by(&self, breakdown: Breakdown, format: Format) -> Option<String> {
        let parts = Some(self.parts(breakdown)).filter(|parts| !parts.is_empty())?;
        let (head, names) = ([self.manifest.title.as_deref(), None], self.part_names(breakdown));
        let tables = || [self.parts_table(breakdown, parts.iter())];
        let values = parts.iter().map(|part| self.part_values(breakdown, part));
        Some(match format {
            Format::Table => terminal_page(head, &tables(), &self.notes()),
            Format::Markdown => markdown_page(head, &tables(), &self.notes()),
            Format::Csv => csv_text(names, values),
            Format::Json => json_text(
                &[("title", json!(head[0])), ("notes", json!(self.notes()))],
                &names,
                values,
            ),
        })
    }

    /// The same at one sweep point, as a table. It has no rows if the results have none.
    pub fn table_by(&self, breakdown: Breakdown, point: usize) -> TextTable {
        self.parts_table(breakdown, self.parts(breakdown).iter().filter(|it| it.point == point))
    }

    fn part_names(&self, breakdown: Breakdown) -> Vec<String> {
        let labels = ["policy"].iter().chain(breakdown.labels()).map(|&name| name.to_owned());
        let figures =
            breakdown.headings().iter().flat_map(|it| [it.0.to_owned(), format!("{}_ci95", it.0)]);
        let level = (breakdown == Breakdown::Crosswalk).then(|| "los".to_owned());
        self.manifest.keys.iter().cloned().chain(labels).chain(figures).chain(level).collect()
    }

    fn part_values(&self, breakdown: Breakdown, part: &Part) -> Vec<Value> {
        let labels = [&self.manifest.policies[part.policy]].into_iter().chain(&part.labels);
        let figures =
            part.figures.iter().flat_map(|it| [it.map(|it| it.mean), it.and_then(|it| it.margin)]);
        let point = self.manifest.points[part.point].iter().cloned();
        let named = point.chain(labels.map(|label| label.as_str().into()));
        named
            .chain(figures.map(Value::from))
            .chain(level(breakdown, part).map(Value::from))
            .collect()
    }

    pub(super) fn parts(&self, breakdown: Breakdown) -> &[Part] {
        if breakdown == Breakdown::Crosswalk { &self.crosswalks } else { &self.lines }
    }

    pub(super) fn parts_table<'a>(
        &self,
        breakdown: Breakdown,
        parts: impl Iterator<Item = &'a Part>,
    ) -> TextTable {
        // A lone intersection has no name.
        let skipped = usize::from(breakdown == Breakdown::Crosswalk && !self.manifest.network);
        let names = self.manifest.keys.iter().map(String::as_str);
        let names = names.chain(breakdown.labels()[skipped..].iter().copied()).chain(["policy"]);
        let mut columns: Vec<_> = names.map(|name| (name.to_owned(), "")).collect();
        let labels = columns.len();
        columns.extend(breakdown.headings().iter().map(|it| (it.1.to_owned(), it.2)));
        columns.extend((breakdown == Breakdown::Crosswalk).then(|| ("LOS".to_owned(), "")));
        let cells = |part: &Part| {
            let point = self.manifest.points[part.point].iter().map(value_text);
            let own = part.labels[skipped..].iter().chain([&self.manifest.policies[part.policy]]);
            let figures = part.figures.iter().map(|it| it.map(|estimate| estimate.to_string()));
            point
                .chain(own.cloned())
                .chain(figures.chain(level(breakdown, part)).map(or_dash))
                .collect()
        };
        let caption = if breakdown == Breakdown::Crosswalk { "Crosswalks" } else { "Bus lines" };
        let intervals = if self.has_intervals() { ", with 95% intervals" } else { "" };
        TextTable {
            caption: format!("{caption}{intervals}"),
            columns,
            labels,
            rows: parts.map(cells).collect(),
        }
    }
}

/// A cell for a crosswalk, which is empty if nobody came, and none for a line.
fn level(breakdown: Breakdown, part: &Part) -> Option<Option<String>> {
    let graded = part.figures[1].map(|delay| level_of_service(delay.mean).to_string());
    (breakdown == Breakdown::Crosswalk).then_some(graded)
}
