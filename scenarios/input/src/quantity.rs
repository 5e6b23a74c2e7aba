//! Numbers with units, and clock times.

use crate::names::excerpt;
use crate::number::{Mark, Reading, plain, read_number, split_unit};

/// What a quantity measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    /// In metres.
    Length,
    /// In seconds.
    Time,
    /// In m/s.
    Speed,
    /// In m/s².
    Acceleration,
    /// In vehicles an hour.
    Rate,
}

impl Dimension {
    fn noun(self) -> &'static str {
        ["a length", "a time", "a speed", "an acceleration", "a rate"][self as usize]
    }

    fn expectation(self) -> String {
        format!("expected {} in {}", self.noun(), self.usual_units())
    }

    fn usual_units(self) -> &'static str {
        [
            "m, km, ft or mi",
            "s, min, h or d, or a clock time such as 07:30",
            "m/s, km/h, mph or ft/s",
            "m/s^2 or ft/s^2",
            "veh/h, veh/min or veh/s",
        ][self as usize]
    }
}

/// Why a piece of text is not the quantity that was asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum QuantityError {
    #[error("{} is not a finite number; {}", excerpt(.text), .expected.expectation())]
    NotANumber { text: String, expected: Dimension },
    #[error("unknown unit {}; {}", excerpt(.unit), .expected.expectation())]
    UnknownUnit { unit: String, expected: Dimension },
    #[error("{} measures {}; {}", excerpt(.unit), .found.noun(), .expected.expectation())]
    WrongUnit { unit: String, found: Dimension, expected: Dimension },
    #[error("{} is not a clock time; write it as 07:30, 7:30:15 or 7:30 AM", excerpt(.text))]
    BadClock { text: String },
    #[error(
        "{} is ambiguous, as its separator may mark decimals or thousands; leave out a thousands \
         separator, or add a 0 after decimals",
        excerpt(.text)
    )]
    Ambiguous { text: String },
}

/// A unit's size, kept as a ratio so that `60 km/h` is exactly `60.0 / 3.6`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unit {
    times: f64,
    over: f64,
}

const UNITS: [(Dimension, f64, f64, &[&str]); 21] = [
    (Dimension::Length, 1.0, 1.0, &["m", "meter", "meters", "metre", "metres"]),
    (Dimension::Length, 1000.0, 1.0, &["km"]),
    (Dimension::Length, 1.0, 100.0, &["cm"]),
    (Dimension::Length, 0.3048, 1.0, &["ft", "foot", "feet"]),
    (Dimension::Length, 0.9144, 1.0, &["yd", "yard", "yards"]),
    (Dimension::Length, 1609.344, 1.0, &["mi", "mile", "miles"]),
    (Dimension::Time, 1.0, 1.0, &["s", "sec", "secs", "second", "seconds"]),
    (Dimension::Time, 1.0, 1000.0, &["ms"]),
    (Dimension::Time, 60.0, 1.0, &["min", "mins", "minute", "minutes"]),
    (Dimension::Time, 3600.0, 1.0, &["h", "hr", "hrs", "hour", "hours"]),
    (Dimension::Time, 86_400.0, 1.0, &["d", "day", "days"]),
    (Dimension::Speed, 1.0, 1.0, &["m/s", "mps", "m/sec"]),
    (Dimension::Speed, 1.0, 3.6, &["km/h", "kmh", "kph", "km/hr", "kmph"]),
    (Dimension::Speed, 0.44704, 1.0, &["mph", "mi/h"]),
    (Dimension::Speed, 0.3048, 1.0, &["ft/s", "fps"]),
    (Dimension::Acceleration, 1.0, 1.0, &["m/s^2", "m/s²", "m/s2", "m/s/s"]),
    (Dimension::Acceleration, 0.3048, 1.0, &["ft/s^2", "ft/s²", "ft/s2", "ft/s/s"]),
    (
        Dimension::Rate,
        1.0,
        1.0,
        &["veh/h", "veh/hr", "veh/hour", "vehicles/h", "vehicles/hour", "vph", "/h"],
    ),
    (Dimension::Rate, 60.0, 1.0, &["veh/min", "vehicles/min", "/min"]),
    (Dimension::Rate, 3600.0, 1.0, &["veh/s", "vehicles/s", "/s"]),
    (Dimension::Rate, 1.0, 24.0, &["veh/d", "veh/day", "vehicles/day", "vpd", "/d"]),
];

impl Unit {
    pub(crate) const BASE: Unit = Unit { times: 1.0, over: 1.0 };

    pub(crate) fn named(name: &str, expected: Dimension) -> Result<Unit, QuantityError> {
        let spelling =
            name.to_ascii_lowercase().replace(" per ", "/").replace('_', "/").replace(' ', "");
        if expected == Dimension::Time
            && ["hh:mm", "hh:mm:ss", "h:mm", "h:mm:ss"].contains(&spelling.as_str())
        {
            return Ok(Unit::BASE);
        }
        match UNITS.iter().find(|(.., spellings)| spellings.contains(&spelling.as_str())) {
            Some(&(found, times, over, _)) if found == expected => Ok(Unit { times, over }),
            Some(&(found, ..)) => {
                Err(QuantityError::WrongUnit { unit: name.to_owned(), found, expected })
            }
            None => Err(QuantityError::UnknownUnit { unit: name.to_owned(), expected }),
        }
    }
}

/// Reads a quantity such as `60 km/h`, `1.5h` or, for a time, `7:30 AM`.
///
/// The result, like a bare number, is in SI units, except that a rate is in veh/h. A clock time is
/// in seconds since midnight.
///
/// # Errors
/// If the text is not a finite number, or its unit is unknown or measures something else.
pub fn parse_quantity(text: &str, dimension: Dimension) -> Result<f64, QuantityError> {
    measure(text, dimension, Unit::BASE, |mark| (mark == Mark::Point).then_some(true))
}

/// Reads a quantity whose bare numbers are in `unit`. For a number such as `1,250`, `is_decimal`
/// says whether its mark starts a fraction, if that is known.
pub(crate) fn measure(
    text: &str,
    expected: Dimension,
    unit: Unit,
    is_decimal: impl Fn(Mark) -> Option<bool>,
) -> Result<f64, QuantityError> {
    let cleaned = plain(text.trim());
    let (number, suffix) = split_unit(&cleaned);
    if expected == Dimension::Time && (suffix.starts_with(':') || half_of_day(suffix).is_some()) {
        return clock(&cleaned).ok_or_else(|| QuantityError::BadClock { text: text.to_owned() });
    }
    let not_a_number = || QuantityError::NotANumber { text: text.to_owned(), expected };
    let value = settle(read_number(number).ok_or_else(not_a_number)?, text, is_decimal)?;
    let unit = if suffix.is_empty() { unit } else { Unit::named(suffix, expected)? };
    Some(value * unit.times / unit.over).filter(|value| value.is_finite()).ok_or_else(not_a_number)
}

pub(crate) fn settle(
    reading: Reading,
    text: &str,
    is_decimal: impl Fn(Mark) -> Option<bool>,
) -> Result<f64, QuantityError> {
    match reading {
        Reading::Certain(value, _) => Ok(value),
        Reading::Ambiguous { mark, as_fraction, as_thousands } => is_decimal(mark)
            .map(|decimal| if decimal { as_fraction } else { as_thousands })
            .ok_or_else(|| QuantityError::Ambiguous { text: text.to_owned() }),
    }
}

/// The hour at which `AM` or `PM` begins.
fn half_of_day(suffix: &str) -> Option<u32> {
    [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)]
        .into_iter()
        .find_map(|(name, hour)| suffix.eq_ignore_ascii_case(name).then_some(hour))
}

fn clock(text: &str) -> Option<f64> {
    let (digits, suffix) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let whole = |part: &str| part.parse::<u32>().ok().filter(|_| !part.starts_with('+'));
    let mut parts = digits.trim_end().splitn(3, ':');
    let mut hours = whole(parts.next()?)?;
    let minutes =
        parts.next().map_or(Some(0), |part| whole(part).filter(|&m| m < 60 && part.len() == 2))?;
    let seconds: f64 =
        parts.next().map_or(Some(0.0), |part| part.replace(',', ".").parse().ok())?;
    if !suffix.is_empty() {
        hours = half_of_day(suffix).filter(|_| hours <= 12)? + hours % 12;
    }
    (0.0..60.0)
        .contains(&seconds)
        .then(|| f64::from(hours) * 3600.0 + f64::from(minutes) * 60.0 + seconds)
}

/// Whether a time is written like `07:30` or `7 pm`, and not like `450` or `20 min`.
pub fn is_clock_time(text: &str) -> bool {
    let letters: String = text.chars().filter(char::is_ascii_alphabetic).collect();
    text.contains(':') || ["am", "pm"].contains(&letters.to_lowercase().as_str())
}
