//! The engineer's table: in full for one intersection, and a junction at a time for a network.

use std::collections::HashMap;

use junctura_analysis::{ServiceRow, ServiceTable, TextTable};
use junctura_engine::Branch;
use serde_json::{Value, json};

use crate::html::{folded, remark, table};
use crate::selection::Selection;
use crate::site::{Loss, Site, rows_of};
use crate::terms::Terms;

/// Bytes of the page given to junctions' movements and branches. The most delayed come first.
const DETAIL_BYTES: usize = 2_500_000;
/// For each policy: how many heads of queues are listed, and how many junctions that each holds up.
const RANKED_HEADS: usize = 5;
const NAMED_VICTIMS: usize = 4;
/// A junction that causes less delay than this at others, in vehicle-hours, is not listed.
const LEAST_CAUSED: f64 = 0.05;
/// With more policies than this, only the first's table is open.
const MOST_OPEN: usize = 3;
const TIMING_HINT: &str = "Timings are as programmed, and an actuated phase has its longest green. NBL \
                           is the left turn of northbound traffic, which comes from the south.";
const JUNCTION_PICKER: &str = include_str!("../assets/junction.html");

pub(crate) struct Service<'a> {
    pub terms: &'a Terms<'a>,
    pub selection: &'a Selection,
    pub site: &'a Site,
}

/// A policy's rows of a table, by the name of their junction.
fn by_junction(table: &ServiceTable, policy: usize) -> HashMap<&str, &[ServiceRow]> {
    let groups = rows_of(table, policy).chunk_by(|a, b| a.junction == b.junction);
    groups.map(|rows| (rows[0].junction.as_deref().unwrap_or_default(), rows)).collect()
}

impl Service<'_> {
    pub fn html(&self) -> String {
        if self.site.by_movement.rows.is_empty() {
            return String::new();
        }
        let tables = match self.site.network() {
            Some(_) => self.ranking() + &self.queue_heads() + JUNCTION_PICKER,
            None => self.intersection(),
        };
        // The summary's notes are at the top of the page.
        let said = self.site.by_movement.summary.notes();
        let notes = self.site.by_movement.notes().into_iter().filter(|note| !said.contains(note));
        let meaning = "Control delay includes regaining speed beyond the line. LOS is the Highway \
                       Capacity Manual's level of service, and v/c is volume to capacity. Queues \
                       are of a row's worst lane. Served is what got through while the demand \
                       lasted.";
        let notes = std::iter::once(meaning.to_owned()).chain(notes);
        tables + &notes.map(|note| remark("hint", &note)).collect::<String>()
    }

    fn intersection(&self) -> String {
        let Site { by_movement, by_branch, by_junction, .. } = self.site;
        let policies = &self.selection.policies;
        let one = |(nth, &policy): (usize, &usize)| {
            let of = |whole: &ServiceTable| whole.table(rows_of(whole, policy), self.terms.units);
            let (movements, mut branches) = (of(by_movement), of(by_branch));
            branches.rows.extend(of(by_junction).rows);
            let is_open = nth == 0 || policies.len() <= MOST_OPEN;
            let content = table(&movements) + &table(&branches);
            (!movements.rows.is_empty()).then(|| folded(&movements.caption, is_open, &content))
        };
        policies.iter().enumerate().filter_map(one).collect()
    }

    /// A lone intersection's timings. A network's go with each junction's table.
    pub fn timings(&self) -> String {
        let under = |(&policy, tables): (&usize, &Vec<(usize, TextTable)>)| {
            let (_, own) = tables.first().filter(|_| self.site.network().is_none())?;
            let caption = format!("{}: {}", self.terms.policy(policy), own.caption);
            Some(folded(&caption, true, &table(own)))
        };
        let all = self.selection.policies.iter().zip(&self.site.timings);
        let html: String = all.filter_map(under).collect();
        if html.is_empty() { html } else { html + &remark("hint", TIMING_HINT) }
    }

    fn was_run(&self, policy: usize) -> bool {
        self.selection.replications(self.terms.manifest, policy).next().is_some()
    }

    /// A junction's name, with its streets if they have names.
    fn place(&self, name: &str) -> String {
        let loss = self.site.losses.iter().find(|loss| loss.name == name);
        let streets =
            loss.and_then(|it| self.terms.streets.of_junction(&self.site.model, it.index));
        streets.map_or(name.to_owned(), |streets| format!("{streets} ({name})"))
    }

    /// What a queue from another junction does to a branch, if it is much.
    fn spillback(&self, row: &ServiceRow) -> Option<String> {
        let (branch, delay) = (row.branch?.name(), row.spillback_delay?);
        let head = self.place(row.queue_head.as_ref()?);
        Some(format!(
            "From the {branch}, {delay:.1} s a vehicle is lost to a queue that begins at {head}."
        ))
    }

    fn ranking(&self) -> String {
        let policies = &self.selection.policies;
        let totals: Vec<_> =
            policies.iter().map(|&policy| by_junction(&self.site.by_junction, policy)).collect();
        let line = |Loss { name, hours, .. }: &Loss| {
            let figure = |total: &HashMap<&str, &[ServiceRow]>| {
                let row = &total.get(&name[..])?[0];
                Some(format!("{:.1} {}", row.graded_delay()?.mean.max(0.0), row.level_of_service?))
            };
            let cell = |(total, &policy)| match self.was_run(policy) {
                true => figure(total).unwrap_or_else(|| "-".into()),
                false => "not run".into(),
            };
            let cells = totals.iter().zip(policies).map(cell);
            [self.place(name), format!("{hours:.2}")].into_iter().chain(cells).collect()
        };
        let is_control = self.site.by_junction.rows.iter().any(|row| row.control_delay.is_some());
        let unit = if is_control { "control delay (s), LOS" } else { "delay (s), LOS" };
        let heading = |&policy: &usize| (self.terms.policy(policy).to_owned(), unit);
        let columns = [("junction".into(), ""), ("time lost".into(), "veh-h an hour")];
        let columns = columns.into_iter().chain(policies.iter().map(heading)).collect();
        let mut ranking = TextTable::new(String::new(), columns, 1);
        ranking.rows = self.site.worst().iter().map(line).collect();
        let meaning = "Time lost is a junction's demand times its delay, and the mean over the \
                       policies that were run. The numbers on the maps are places in this order.";
        let content = format!("<div id=\"ranking\">{}</div>", table(&ranking));
        folded("The junctions where most time is lost", true, &(content + &remark("hint", meaning)))
    }

    /// The junctions whose queues cost most at others, under each policy that has any.
    fn queue_heads(&self) -> String {
        let columns = [
            ("policy", ""),
            ("junction", ""),
            ("holds up", ""),
            ("its own LOS", ""),
            ("delay caused upstream", "veh-h"),
        ];
        let columns = columns.map(|(name, unit)| (name.to_owned(), unit)).into();
        let mut heads = TextTable::new(String::new(), columns, 3);
        heads.rows =
            self.selection.policies.iter().flat_map(|&it| self.queue_heads_under(it)).collect();
        if heads.rows.is_empty() {
            return String::new();
        }
        let meaning = "These junctions' queues reach back into others, which may grade worse through \
                       no fault of their own. Mend these first.";
        folded("Where queues begin", true, &(table(&heads) + &remark("hint", meaning)))
    }

    fn queue_heads_under(&self, policy: usize) -> Vec<Vec<String>> {
        let mut victims: HashMap<&str, Vec<&str>> = HashMap::new();
        for row in rows_of(&self.site.by_branch, policy) {
            if let Some((head, own)) = row.queue_head.as_deref().zip(row.junction.as_deref()) {
                victims.entry(head).or_default().push(own);
            }
        }
        let caused = |row: &ServiceRow| row.delay_caused.unwrap_or_default();
        let mut rows: Vec<&ServiceRow> = rows_of(&self.site.by_junction, policy).iter().collect();
        rows.sort_by(|a, b| caused(b).total_cmp(&caused(a)));
        let line = |row: &ServiceRow| {
            let mut held =
                victims.remove(row.junction.as_deref()?).filter(|_| caused(row) >= LEAST_CAUSED)?;
            held.dedup();
            let more =
                held.len().checked_sub(NAMED_VICTIMS + 1).map(|it| format!(" and {} more", it + 1));
            held.truncate(NAMED_VICTIMS);
            Some(vec![
                self.terms.policy(policy).to_owned(),
                self.place(row.junction.as_ref()?),
                Vec::from_iter(held.iter().map(|it| self.place(it))).join(", ")
                    + &more.unwrap_or_default(),
                row.level_of_service.map_or("-".into(), String::from),
                format!("{:.1}", caused(row)),
            ])
        };
        rows.into_iter().filter_map(line).take(RANKED_HEADS).collect()
    }

    /// A network's tables, as `assets/junctions.js` describes them.
    pub fn data(&self) -> Option<Value> {
        self.site.network()?;
        let Site { by_movement, by_branch, by_junction: whole, .. } = self.site;
        let policies = &self.selection.policies;
        let split = |&policy: &usize| {
            [by_movement, by_branch, whole].map(|table| (table, by_junction(table, policy)))
        };
        let (cases, mut bytes) = (policies.iter().map(split).collect::<Vec<_>>(), 0);
        let mut junctions = Vec::new();
        for Loss { index, name, .. } in &self.site.losses {
            let name = name.as_str();
            let is_whole = bytes < DETAIL_BYTES;
            let mut tables = Vec::new();
            for (case, timings) in cases.iter().zip(&self.site.timings) {
                let parts = if is_whole { &case[..] } else { &case[2..] };
                let lines = parts.iter().flat_map(|(table, rows)| {
                    self.lines(table, rows.get(name).copied().unwrap_or_default())
                });
                let text = lines.collect::<Vec<_>>().join(";");
                bytes += text.len();
                let is_signal = case[2].1.get(name).is_some_and(|rows| rows[0].signalised);
                let spillbacks = case[1].1.get(name).copied().unwrap_or_default().iter();
                let remarks: Vec<String> = spillbacks.filter_map(|it| self.spillback(it)).collect();
                let timing = timings.iter().find(|(own, _)| own == index && is_whole);
                let timing =
                    timing.map(|(_, it)| json!([it.caption, it.columns, it.labels, it.rows]));
                bytes += timing.as_ref().map_or(0, |it| it.to_string().len());
                tables.push(json!([is_signal, text, remarks.join(" "), timing]));
            }
            let street = |branch: Branch| {
                let street = self.terms.streets.of_branch(&self.site.model, *index, branch)?;
                Some((branch.name().to_owned(), Value::from(street)))
            };
            let streets: serde_json::Map<_, _> =
                Branch::ALL.into_iter().filter_map(street).collect();
            junctions.push(
                json!({ "index": index, "whole": is_whole, "streets": streets, "tables": tables }),
            );
        }
        let form = whole.table(&[], self.terms.units);
        let caption = |&policy: &usize| match rows_of(whole, policy) {
            [] => self.terms.policy(policy).to_owned(),
            rows => whole.table(&rows[..1], self.terms.units).caption,
        };
        Some(json!({
            "columns": form.columns[form.labels..],
            "captions": policies.iter().map(caption).collect::<Vec<_>>(),
            "wereRun": policies.iter().map(|&policy| self.was_run(policy)).collect::<Vec<_>>(),
            "timingHint": TIMING_HINT,
            "junctions": junctions,
        }))
    }

    /// Each row's name and figures, parted by commas. None of it is a user's text.
    fn lines(&self, table: &ServiceTable, rows: &[ServiceRow]) -> Vec<String> {
        let text = table.table(rows, self.terms.units);
        let line = |(row, cells): (&ServiceRow, &Vec<String>)| {
            let branch = row.branch.map_or("all", |branch| branch.name());
            let name = row.movement().unwrap_or_else(|| branch.into());
            format!("{name},{}", cells[text.labels..].join(","))
        };
        rows.iter().zip(&text.rows).map(line).collect()
    }
}
