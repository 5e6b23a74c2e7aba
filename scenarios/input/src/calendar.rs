//! Dates, which matter only for how many days apart they are.

use std::collections::HashMap;

use chrono::{Datelike, NaiveDate};

use crate::names::excerpt;

const HOUR: f64 = 3600.0;
pub(crate) const DAY: f64 = 24.0 * HOUR;
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// Splits a cell such as `2024-03-05 07:30` into its date, if it has one, and the rest.
pub fn split_date(text: &str) -> (Option<&str>, &str) {
    let iso_time = text.find('T').filter(|&at| at == 10);
    let plain_end = iso_time.or_else(|| text.find(' ')).unwrap_or(text.len());
    // `5 Mar 2024` ends at its third space.
    let has_month_name = text.split(' ').nth(1).is_some_and(|word| month_named(word).is_some());
    let spaced_end = || text.match_indices(' ').nth(2).map_or(text.len(), |(at, _)| at);
    let (date, time) = text.split_at(if has_month_name { spaced_end() } else { plain_end });
    // A day that its month lacks still has the form of a date, and is refused as one later.
    let has_form = |&order: &Order| {
        year_month_day(date, order)
            .is_some_and(|(_, month, day)| (1..=12).contains(&month) && (1..=31).contains(&day))
    };
    if date.len() >= 6 && ORDERS.iter().any(has_form) {
        (Some(date), time.trim_start_matches(['T', ' ']).trim_end_matches('Z'))
    } else {
        (None, text)
    }
}

/// As [`split_date`], and also takes the zone off a time that has a date, as seconds ahead of UTC.
pub fn split_moment(text: &str) -> (Option<&str>, &str, f64) {
    let (date, time) = split_date(text);
    let (time, zone) = if date.is_some() { split_zone(time) } else { (time, 0.0) };
    (date, time, zone)
}

/// Splits a time such as `07:30:00+01:00` into the clock and its zone.
fn split_zone(time: &str) -> (&str, f64) {
    let split = || {
        let (clock, zone) = time.split_at(time.rfind(['+', '-'])?);
        let digits = zone[1..].replace(':', "");
        let number = digits.parse::<u16>().ok().filter(|_| [2, 4].contains(&digits.len()))?;
        let minutes =
            if digits.len() == 2 { number * 60 } else { number / 100 * 60 + number % 100 };
        // Without its seconds, `07:00-08:00` is a range.
        let is_west = zone.starts_with('-');
        (!is_west || clock.matches(':').count() == 2)
            .then(|| (clock.trim_end(), f64::from(minutes) * if is_west { -60.0 } else { 60.0 }))
    };
    split().unwrap_or((time, 0.0))
}

/// Moves the morning's times to the next day, if clock times with no date start in the evening, run
/// through midnight and leave half the day empty. Says whether it did.
pub fn carry_past_midnight<'t>(times: impl Iterator<Item = &'t mut f64>) -> bool {
    let mut times: Vec<&mut f64> = times.collect();
    let mut sorted: Vec<f64> = times.iter().map(|time| **time).collect();
    sorted.sort_by(f64::total_cmp);
    let Some(gap) = sorted.windows(2).find(|pair| pair[1] - pair[0] >= DAY / 2.0) else {
        return false;
    };
    let runs_through = sorted[0] < HOUR && (DAY - HOUR..=DAY).contains(&sorted[sorted.len() - 1]);
    let is_overnight = runs_through && *times[0] >= gap[1];
    times
        .iter_mut()
        .filter(|time| is_overnight && ***time <= gap[0])
        .for_each(|time| **time += DAY);
    is_overnight
}

/// The dates of one file. Whether `03/04/2024` is in March or April can only be told from all of
/// them.
#[derive(Debug, Default)]
pub struct Calendar {
    places: HashMap<String, usize>,
}

#[derive(Clone, Copy)]
enum Order {
    DayFirst,
    MonthFirst,
}

const ORDERS: [Order; 2] = [Order::DayFirst, Order::MonthFirst];

impl Calendar {
    /// Notes a date, and returns its place in the list that [`Calendar::offsets`] gives.
    pub fn note(&mut self, date: &str) -> usize {
        let next = self.places.len();
        self.places
            .get(date)
            .copied()
            .unwrap_or_else(|| *self.places.entry(date.to_owned()).or_insert(next))
    }

    /// For each date noted, the seconds from the start of the earliest date to its own start.
    ///
    /// # Errors
    /// With the cause, if a date does not exist, or the dates can be read in no way or in two.
    pub fn offsets(&self) -> Result<Vec<f64>, String> {
        let mut dates: Vec<&str> = self.places.keys().map(String::as_str).collect();
        dates.sort_by_key(|date| self.places[*date]);
        if let Some(date) = dates.iter().find(|date| is_impossible(date)) {
            return Err(format!("there is no such date as {}", excerpt(date)));
        }
        if dates.len() <= 1 {
            return Ok(vec![0.0; dates.len()]);
        }
        let read = |order| {
            let days: Vec<i64> =
                dates.iter().map(|date| day_number(date, order)).collect::<Option<_>>()?;
            let first = *days.iter().min()?;
            Some(days.iter().map(|day| day - first).collect::<Vec<_>>())
        };
        let within_a_week = |days: &[i64]| days.iter().all(|&day| day < 7);
        let days = match (read(Order::DayFirst), read(Order::MonthFirst)) {
            (Some(days), None) | (None, Some(days)) => days,
            (Some(days), Some(other)) if days == other => days,
            (Some(days), _) | (_, Some(days)) if within_a_week(&days) => days,
            (day_first, _) => {
                let fault = if day_first.is_some() {
                    "may put the day or the month first"
                } else {
                    "cannot be read"
                };
                return Err(format!(
                    "dates such as {} {fault}; write them as 2024-03-31",
                    excerpt(dates[1])
                ));
            }
        };
        Ok(days.into_iter().map(|day| day as f64 * DAY).collect())
    }
}

/// Whether text has the form of a date, and is in no calendar.
fn is_impossible(text: &str) -> bool {
    let date = split_date(text).0.unwrap_or(text);
    ORDERS.iter().any(|&order| year_month_day(date, order).is_some())
        && ORDERS.iter().all(|&order| day_number(date, order).is_none())
}

/// Days since a fixed date.
fn day_number(date: &str, order: Order) -> Option<i64> {
    let (year, month, day) = year_month_day(date, order)?;
    Some(NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())?.num_days_from_ce().into())
}

fn month_named(name: &str) -> Option<u16> {
    MONTHS.iter().zip(1..).find_map(|(own, month)| name.eq_ignore_ascii_case(own).then_some(month))
}

/// `order` decides only between forms that do not start with the year.
fn year_month_day(date: &str, order: Order) -> Option<(u16, u16, u16)> {
    let mut parts = date.split(['-', '/', '.', ' ']);
    let (first, second, third) = (parts.next()?, parts.next()?, parts.next()?);
    let named_month = month_named(second);
    let (year, month, day) = match order {
        _ if first.len() == 4 => (first, second, third),
        Order::MonthFirst if named_month.is_none() => (third, first, second),
        _ => (third, second, first),
    };
    if parts.next().is_some() || ![2, 4].contains(&year.len()) {
        return None;
    }
    let number = |text: &str| text.parse::<u16>().ok();
    let year = number(year)? + if year.len() == 2 { 2000 } else { 0 };
    Some((year, named_month.or_else(|| number(month))?, number(day)?))
}
