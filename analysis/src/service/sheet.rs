//! Every junction's figures for one period, under one policy at one sweep point.

use std::ops::Range;

use junctura_engine::Model;

use super::discharge::Discharges;
use super::rows::{Grouping, ServiceRow};
use super::tally::Tally;
use super::traffic::Traffic;
use crate::{Lights, Streets};

const HOUR: f64 = 3600.0;

pub(super) struct Sheet<'a> {
    model: &'a Model,
    /// `None` is all the demand.
    period: Option<Range<f64>>,
    /// Each junction's, with its name.
    tallies: Vec<(Option<String>, Tally<'a>)>,
}

impl<'a> Sheet<'a> {
    /// One for each period, if there are any. `lone_name` is that of a grid's only junction.
    pub fn all(
        model: &'a Model,
        periods: Option<Vec<Range<f64>>>,
        lone_name: Option<String>,
    ) -> Vec<Self> {
        let tallies = || match model.shown_network() {
            Some(network) => network
                .shown_junctions()
                .map(|it| (Some(it.name.clone()), Tally::new(&it.layout)))
                .collect(),
            None => vec![(lone_name.clone(), Tally::new(&model.layout))],
        };
        let periods = periods.map_or(vec![None], |all| all.into_iter().map(Some).collect());
        periods.into_iter().map(|period| Sheet { model, period, tallies: tallies() }).collect()
    }

    /// `lights` are by junction. A roundabout has none.
    pub fn add_run(&mut self, traffic: &mut Traffic, lights: &[Vec<Lights>]) {
        if let Some(period) = &self.period {
            traffic.narrow_to(period.clone());
        }
        for (index, (_, tally)) in self.tallies.iter_mut().enumerate() {
            tally.add_run(traffic, index, lights.get(index).map_or(&[], Vec::as_slice));
        }
    }

    /// The rows, each with the index of its junction.
    fn rows(&self, grouping: Grouping, discharges: &mut Discharges) -> Vec<(usize, ServiceRow)> {
        let mut caused = vec![0.0; self.tallies.len()];
        for (head, delay) in self.tallies.iter().flat_map(|(_, tally)| tally.spillbacks()) {
            caused[head] += delay / HOUR;
        }
        let has_upstream = grouping == Grouping::Junction && !self.model.is_one_junction();
        let mut rows = Vec::new();
        for (index, (name, tally)) in self.tallies.iter().enumerate() {
            let place = |row| ServiceRow {
                junction: name.clone(),
                period: self.period.as_ref().map(|period| [period.start, period.end]),
                delay_caused: has_upstream.then_some(caused[index]),
                ..row
            };
            rows.extend(
                tally
                    .rows(grouping, self.model, discharges)
                    .into_iter()
                    .map(|row| (index, place(row))),
            );
        }
        rows
    }
}

/// The rows of all the sheets, with the periods of each junction, branch or movement together.
pub(super) fn rows(
    sheets: &[Sheet<'_>],
    grouping: Grouping,
    (model, streets): (&Model, &Streets),
    discharges: &mut Discharges,
) -> Vec<ServiceRow> {
    let mut rows: Vec<_> =
        sheets.iter().flat_map(|sheet| sheet.rows(grouping, discharges)).collect();
    rows.sort_by_key(|(junction, row)| (*junction, row.branch, row.turn));
    let with_street = |(junction, row): (usize, ServiceRow)| {
        let street = match row.branch {
            Some(branch) => streets.of_branch(model, junction, branch).map(str::to_owned),
            None => streets.of_junction(model, junction),
        };
        ServiceRow { street, ..row }
    };
    rows.into_iter().map(with_street).collect()
}
