//! The keys that name a moment of a run, and may do so by the time of day.

use junctura_input::{Dimension, is_clock_time, parse_quantity};
use toml::{Table, Value};

const DAY: f64 = 86_400.0;
/// A network may repeat one slip at every junction.
const MOST_NAMED: usize = 3;

/// One such key, as it is written.
pub(crate) struct Moment {
    path: Vec<String>,
    /// In s from the start of the run.
    pub time: f64,
    reading: Reading,
    /// Whether something begins then, which needs traffic that is still to come.
    is_beginning: bool,
}

#[derive(PartialEq)]
enum Reading {
    Elapsed,
    OnTheClock,
    /// It is written as a time of day, but one before the run began.
    BeforeTheClock,
}

/// Every moment in a scenario's table.
pub(crate) fn moments(table: &Table) -> Vec<Moment> {
    let start = table.get("demand").and_then(|demand| demand.get("start"));
    let clock = table.get("clock").or(start).and_then(seconds).unwrap_or(0.0);
    let mut search = Search { clock, has_start: start.is_some(), path: Vec::new(), found: vec![] };
    search.table(table);
    search.found
}

fn seconds(value: &Value) -> Option<f64> {
    match value {
        Value::String(text) => parse_quantity(text, Dimension::Time).ok(),
        Value::Datetime(time) => parse_quantity(&time.to_string(), Dimension::Time).ok(),
        number => number.as_float().or(number.as_integer().map(|whole| whole as f64)),
    }
}

enum Part<'a> {
    Key(&'a str),
    Index(usize),
}

struct Search<'a> {
    clock: f64,
    /// Whether `demand.start` is taken off the times of flows.
    has_start: bool,
    path: Vec<Part<'a>>,
    found: Vec<Moment>,
}

impl<'a> Search<'a> {
    fn table(&mut self, table: &'a Table) {
        table.iter().for_each(|(key, value)| self.visit(Part::Key(key), value));
    }

    fn visit(&mut self, part: Part<'a>, value: &'a Value) {
        self.path.push(part);
        match value {
            Value::Table(table) => self.table(table),
            Value::Array(list) => {
                list.iter().enumerate().for_each(|(index, it)| self.visit(Part::Index(index), it));
            }
            _ => self.found.extend(self.moment(value)),
        }
        self.path.pop();
    }

    fn moment(&self, value: &Value) -> Option<Moment> {
        use Part::{Index, Key};
        let is_beginning = match self.path[..] {
            [Key("policy"), .., Key("plan"), Index(_), Key("from")]
            | [Key("demand"), Key("steps"), Index(_), Key("time")] => true,
            [Key("demand"), Key("flow" | "pedestrians"), Index(_), Key("begin" | "end")]
                if !self.has_start =>
            {
                false
            }
            [Key("channel"), Key("outages"), Index(_), Key("begin" | "end")]
            | [Key("stop"), Key("time")]
            | [Key("warmup")] => false,
            _ => return None,
        };
        let (time, start) = (seconds(value)?, self.clock.rem_euclid(DAY));
        let is_of_day = value.is_datetime() || value.as_str().is_some_and(is_clock_time);
        let (time, reading) = match is_of_day && start > 0.0 {
            true if time >= start => (time - start, Reading::OnTheClock),
            true => (time, Reading::BeforeTheClock),
            false => (time, Reading::Elapsed),
        };
        let name = |part: &Part<'_>| match part {
            Key(key) => (*key).to_owned(),
            Index(index) => index.to_string(),
        };
        Some(Moment { path: self.path.iter().map(name).collect(), time, reading, is_beginning })
    }
}

impl Moment {
    pub fn is_on_the_clock(&self) -> bool {
        self.reading == Reading::OnTheClock
    }

    /// Writes it as the seconds from the start of the run.
    pub fn write_into(&self, table: &mut Table) -> Option<()> {
        let mut value = table.get_mut(&self.path[0])?;
        for part in &self.path[1..] {
            value = match value {
                Value::Array(list) => list.get_mut(part.parse::<usize>().ok()?)?,
                table => table.get_mut(part)?,
            };
        }
        *value = self.time.into();
        Some(())
    }

    fn warning(&self, last_arrival: f64) -> Option<String> {
        let (key, time) = (self.path.join("."), self.time);
        if self.is_beginning && time >= last_arrival && time > 0.0 {
            return Some(format!(
                "`{key}` is {time} s into the run, and arrivals end at {last_arrival:.0} s, so it \
                 has NO effect on them; a time of day counts from `clock`"
            ));
        }
        // A warm-up or a run's end is as often written as a length of time.
        (self.reading == Reading::BeforeTheClock && self.path.len() > 2).then(|| {
            format!(
                "`{key}` is before `clock`, so it is read as {time} s into the run; write a time \
                 on the next day as in \"25:00\""
            )
        })
    }
}

/// Of the first few that come too late to matter, or are not read as they may have been meant.
pub(crate) fn warnings(moments: &[Moment], last_arrival: f64) -> impl Iterator<Item = String> {
    moments.iter().filter_map(move |moment| moment.warning(last_arrival)).take(MOST_NAMED)
}
