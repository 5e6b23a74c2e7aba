//! Dates, which matter only for how many days apart they are.

use std::collections::HashMap;

use crate::names::excerpt;

const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// Splits a cell such as `2024-03-05 07:30` into its date, if it has one, and the rest.
pub fn split_date(text: &str) -> (Option<&str>, &str) {
    let iso_time = text.find('T').filter(|&at| at == 10);
    let (date, time) = text.split_at(iso_time.or_else(|| text.find(' ')).unwrap_or(text.len()));
    if date.len() >= 6 && [Order::DayFirst, Order::MonthFirst].iter().any(|&order| day_number(date, order).is_some()) {
        (Some(date), time.trim_start_matches(['T', ' ']).trim_end_matches('Z'))
    } else {
        (None, text)
    }
}

/// The dates of one file. Whether `03/04/2024` is in March or April can only be told from all of them.
#[derive(Debug, Default)]
pub struct Calendar {
    places: HashMap<String, usize>,
}

#[derive(Clone, Copy)]
enum Order {
    DayFirst,
    MonthFirst,
}

impl Calendar {
    /// Notes a date, and returns its place in the list that [`Calendar::offsets`] gives.
    pub fn note(&mut self, date: &str) -> usize {
        let next = self.places.len();
        self.places.get(date).copied().unwrap_or_else(|| *self.places.entry(date.to_owned()).or_insert(next))
    }

    /// For each date noted, the seconds from the start of the earliest date to its own start.
    ///
    /// # Errors
    /// With the cause, if the dates cannot be read, or can be read in two ways.
    pub fn offsets(&self) -> Result<Vec<f64>, String> {
        let mut dates: Vec<&str> = self.places.keys().map(String::as_str).collect();
        dates.sort_by_key(|date| self.places[*date]);
        if dates.len() <= 1 {
            return Ok(vec![0.0; dates.len()]);
        }
        let read = |order| {
            let days: Vec<i64> = dates.iter().map(|date| day_number(date, order)).collect::<Option<_>>()?;
            let first = *days.iter().min()?;
            Some(days.iter().map(|day| day - first).collect::<Vec<_>>())
        };
        let within_a_week = |days: &[i64]| days.iter().all(|&day| day < 7);
        let days = match (read(Order::DayFirst), read(Order::MonthFirst)) {
            (Some(days), None) | (None, Some(days)) => days,
            (Some(days), Some(other)) if days == other => days,
            (Some(days), _) | (_, Some(days)) if within_a_week(&days) => days,
            (day_first, _) => {
                let fault = if day_first.is_some() { "may put the day or the month first" } else { "cannot be read" };
                return Err(format!("dates such as {} {fault}; write them as 2024-03-31", excerpt(dates[1])));
            }
        };
        Ok(days.into_iter().map(|day| day as f64 * 86_400.0).collect())
    }
}

/// Days since a fixed date. `order` decides only between forms that do not start with the year.
fn day_number(date: &str, order: Order) -> Option<i64> {
    let mut parts = date.split(['-', '/', '.', ' ']);
    let (first, second, third) = (parts.next()?, parts.next()?, parts.next()?);
    let named_month =
        MONTHS.iter().zip(1..).find_map(|(name, month)| second.eq_ignore_ascii_case(name).then_some(month));
    let (year, month, day) = match order {
        _ if first.len() == 4 => (first, second, third),
        Order::MonthFirst if named_month.is_none() => (third, first, second),
        _ => (third, second, first),
    };
    if parts.next().is_some() || ![2, 4].contains(&year.len()) {
        return None;
    }
    let number = |text: &str| text.parse::<u16>().ok().map(i64::from);
    let year = number(year)? + if year.len() == 2 { 2000 } else { 0 };
    let (month, day) = (named_month.or_else(|| number(month))?, number(day)?);
    // Counting years from March puts the leap day last.
    let (years, months) = if month <= 2 { (year - 1, month + 9) } else { (year, month - 3) };
    ((1..=12).contains(&month) && (1..=31).contains(&day))
        .then(|| years * 365 + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 + day)
}
