//! From the time cells of a count table to the start and end of each row's interval.

use std::collections::BTreeMap;

use junctura_input::{Calendar, Dimension, InputError, Sheet, excerpt, parse_quantity};
use junctura_input::{carry_past_midnight, split_date, split_moment};

use super::headings::words;
use crate::notes::Notes;

const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;

/// A row's time, as written.
#[derive(Clone)]
pub(super) struct Stamp {
    /// Its place among the file's sheets.
    pub sheet: usize,
    pub line: usize,
    pub date: Option<String>,
    start: String,
    end: Option<String>,
    /// The seconds by which its clock is ahead of UTC.
    zone: f64,
}

pub(super) struct TimeColumn {
    pub heading: String,
    /// Whether a row's only time is the end of its interval.
    pub marks_ends: bool,
}

impl Stamp {
    /// `time` may hold a date as well, and a range such as `7:00-7:15`.
    pub fn new(line: usize, date: Option<&str>, time: &str, end: Option<&str>) -> Self {
        let (own_date, time, zone) = split_moment(time);
        let end = end.map(|end| split_moment(end).1);
        let range = ["-", "\u{2013}", " to "].into_iter().find_map(|dash| time.split_once(dash));
        let range = range.filter(|(start, _)| !start.is_empty() && !start.ends_with(['e', 'E']));
        let (start, end) = range.map_or((time, end), |(start, end)| (start, Some(end)));
        let date = own_date.or(date.map(|date| split_date(date).0.unwrap_or(date)));
        // A date alone is that day's midnight.
        let clock = |time: &str| if time.is_empty() { "0:00" } else { time.trim() }.to_owned();
        Stamp {
            sheet: 0,
            line,
            date: date.map(str::to_owned),
            start: clock(start),
            end: end.map(clock),
            zone,
        }
    }
}

/// What a time with no colon and no unit means.
#[derive(Clone, Copy, PartialEq)]
enum Bare {
    Seconds(f64),
    /// `715` and `0715` are 07:15.
    Clock,
    Unknown,
}

/// `starts_anew` marks the rows at which the table goes back to count something else.
pub(super) fn resolve(
    stamps: &[&Stamp],
    starts_anew: &[bool],
    column: &TimeColumn,
    sheets: &[Sheet],
    notes: &mut Notes,
) -> Result<Vec<(f64, f64)>, InputError> {
    let first_sheet = &sheets[stamps.first().map_or(0, |stamp| stamp.sheet)];
    let bare = bare_meaning(stamps, &column.heading, first_sheet);
    let mut times = Vec::with_capacity(stamps.len());
    for stamp in stamps {
        let sheet = &sheets[stamp.sheet];
        times.push(
            read_times(stamp, bare, sheet)
                .map_err(|cause| sheet.error(cause).at_line(stamp.line))?,
        );
    }
    let mut starts: Vec<f64> = times.iter().map(|&(start, _)| start).collect();
    if stamps.iter().any(|stamp| stamp.date.is_some()) {
        add_dates(stamps, &mut starts).map_err(|cause| first_sheet.error(cause))?;
    } else if carry_past_midnight(starts.iter_mut()) || unwind_clock(&mut starts, starts_anew) {
        notes.approximate(
            "Where the clock starts again, the rows carry on into the afternoon or the next day.",
        );
    }

    let mut distinct = starts.clone();
    distinct.sort_by(f64::total_cmp);
    distinct.dedup();
    let usual = commonest_step(&distinct);
    let step = usual.unwrap_or(HOUR);
    if times.iter().any(|(_, length)| length.is_none()) {
        let (minutes, edge) = (step / 60.0, if column.marks_ends { "end" } else { "start" });
        let reason = if usual.is_some() {
            "the commonest step between rows"
        } else {
            "as the rows show no step"
        };
        notes.approximate(format!(
            "Each time is the {edge} of an interval of {minutes} min, {reason}."
        ));
    }
    let interval = |(&time, &(_, length)): (&f64, &(f64, Option<f64>))| match length {
        Some(length) => (time, time + length),
        None if column.marks_ends => (time - step, time),
        None => {
            let next = distinct.get(distinct.partition_point(|&other| other <= time));
            (time, next.map_or(time + step, |next| next.min(time + step)))
        }
    };
    Ok(starts.iter().zip(&times).map(interval).collect())
}

fn bare_meaning(stamps: &[&Stamp], heading: &str, sheet: &Sheet) -> Bare {
    let texts = || stamps.iter().flat_map(|stamp| stamp.end.iter().chain([&stamp.start]));
    let numbers: Vec<f64> = texts().filter_map(|text| sheet.number(text).ok()).collect();
    let unit = words(heading)
        .last()
        .and_then(|unit| parse_quantity(&format!("1 {unit}"), Dimension::Time).ok());
    let fit_a_clock = numbers
        .iter()
        .all(|&n| n.fract() == 0.0 && (0.0..=2400.0).contains(&n) && n % 100.0 < 60.0);
    let is_padded =
        texts().any(|text| text.len() == 4 && text.starts_with('0') && !text.contains(['.', ',']));
    let is_dated = stamps.iter().any(|stamp| stamp.date.is_some());
    let are_whole_minutes = numbers.iter().all(|number| number % 60.0 == 0.0);
    let has_hours = numbers.iter().any(|&number| number >= 100.0);
    match unit {
        _ if fit_a_clock && is_padded => Bare::Clock,
        Some(unit) => Bare::Seconds(unit),
        None if fit_a_clock && has_hours && (is_dated || !are_whole_minutes) => Bare::Clock,
        None if are_whole_minutes || stamps.iter().all(|stamp| stamp.end.is_some()) => {
            Bare::Seconds(1.0)
        }
        None => Bare::Unknown,
    }
}

/// The start of a row's interval, and its length if the row gives an end.
fn read_times(stamp: &Stamp, bare: Bare, sheet: &Sheet) -> Result<(f64, Option<f64>), String> {
    let read = |text: &str| {
        let time = match (sheet.number(text), bare) {
            (Ok(number), Bare::Seconds(unit)) => number * unit,
            (Ok(number), Bare::Clock) => (number / 100.0).floor() * HOUR + number % 100.0 * 60.0,
            (Ok(_), Bare::Unknown) => {
                return Err(format!(
                    "the time {} is ambiguous; write clock times such as 07:15, or a unit in the \
                     heading, as in `time (min)`",
                    excerpt(text)
                ));
            }
            (Err(_), _) => parse_quantity(text, Dimension::Time).map_err(|_| {
                format!("{} is not a time; expected one such as 07:15 or 7:15 AM", excerpt(text))
            })?,
        };
        if time.abs() < 1e11 {
            Ok(time)
        } else {
            Err(format!("the time {} is out of range", excerpt(text)))
        }
    };
    let mut start = read(&stamp.start)?;
    let Some(end_text) = &stamp.end else { return Ok((start, None)) };
    let end = read(end_text)?;
    let is_clock = bare == Bare::Clock || end_text.contains(':');
    // In `4:00-4:15 PM` the start takes its half of the day from the end.
    let says_half = |text: &str| text.to_lowercase().contains('m');
    if is_clock && says_half(end_text) && !says_half(&stamp.start) {
        start = end - (end - start).rem_euclid(DAY / 2.0);
    }
    let wraps = [DAY / 2.0, DAY].into_iter().filter(|wrap| is_clock && end + wrap - start <= HOUR);
    let length = std::iter::once(0.0)
        .chain(wraps)
        .map(|wrap| end + wrap - start)
        .find(|&length| length >= 1.0);
    Ok((start, Some(length.ok_or("the interval must end after it starts")?)))
}

fn add_dates(stamps: &[&Stamp], starts: &mut [f64]) -> Result<(), String> {
    let (mut calendar, mut place) = (Calendar::default(), 0);
    // A date that is written once stands for the rows below it.
    let mut note = |stamp: &&Stamp| {
        place = stamp.date.as_ref().map_or(place, |date| calendar.note(date));
        place
    };
    let places: Vec<usize> = stamps.iter().map(&mut note).collect();
    let offsets = calendar.offsets()?;
    for ((start, place), stamp) in starts.iter_mut().zip(places).zip(stamps) {
        *start += offsets[place] - (stamp.zone - stamps[0].zone);
    }
    Ok(())
}

/// Carries times on past midnight, or past 12:59 on a clock with no AM or PM, if that puts them in
/// order.
fn unwind_clock(starts: &mut [f64], starts_anew: &[bool]) -> bool {
    let (mut unwound, mut carried) = (starts.to_vec(), 0.0);
    for (place, pair) in starts.windows(2).enumerate() {
        let follows = |wrap: f64| (1.0..=HOUR).contains(&(pair[1] + wrap - pair[0]));
        match (pair[1] < pair[0], (pair[0] / HOUR).floor()) {
            (false, _) => {}
            (true, _) if starts_anew[place + 1] => return false,
            (true, 23.0) if follows(DAY) => carried += DAY,
            (true, 12.0) if follows(DAY / 2.0) => carried += DAY / 2.0,
            (true, _) => return false,
        }
        unwound[place + 1] += carried;
    }
    starts.copy_from_slice(&unwound);
    carried > 0.0
}

/// The commonest step between sorted times, the shortest of equals. A long one that never recurs is
/// only the gap between two peaks.
fn commonest_step(times: &[f64]) -> Option<f64> {
    let mut steps: BTreeMap<u64, usize> = BTreeMap::new();
    for pair in times.windows(2) {
        *steps.entry(((pair[1] - pair[0]).round() as u64).max(1)).or_default() += 1;
    }
    let (step, count) = steps.into_iter().rev().max_by_key(|&(_, count)| count)?;
    Some(step as f64).filter(|&step| count > 1 || step <= HOUR)
}
