//! When the vehicles of a `<flow>` set off.

use junctura_input::InputError;

use super::xml::{Element, non_negative, seconds};
use crate::graph::Schedule;
use crate::notes::Notes;
use crate::traffic::Amount;

const DAY: f64 = 86_400.0;

/// The begin and end of flows that have none of their own.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Window {
    pub begin: f64,
    pub end: Option<f64>,
}

impl Window {
    /// This window, with whatever `element` says instead.
    pub fn within(self, element: &Element<'_>) -> Result<Window, InputError> {
        let begin = if matches!(element.get("begin"), Some("begin" | "now")) {
            None
        } else {
            element.time("begin")?
        };
        Ok(Window { begin: begin.unwrap_or(self.begin), end: element.time("end")?.or(self.end) })
    }
}

#[derive(Clone, Copy)]
enum Pace {
    /// Seconds between vehicles.
    Every(f64),
    /// Vehicles a second, on average.
    Random(f64),
}

pub(super) fn flow_schedule(
    flow: &Element<'_>,
    window: Window,
    notes: &mut Notes,
) -> Result<Schedule, InputError> {
    let Window { begin, end } = window.within(flow)?;
    let (pace, number) = (pace(flow, notes)?, flow.whole("number")?.map(|number| number as u64));
    if let Some((pace, number)) = pace.zip(number) {
        if flow.get("end").is_some() {
            return Err(flow.error("a flow with a rate may have `end` or `number`, but not both"));
        }
        return Ok(match pace {
            Pace::Every(period) => Schedule::every(period, begin, number),
            Pace::Random(rate) => {
                notes.approximate(
                    "A random flow with a `number` is spread over the time that it \
                                   takes on average.",
                );
                let duration = if rate > 0.0 {
                    number as f64 / rate
                } else {
                    return Err(flow.error("its rate is 0"));
                };
                Schedule { begin, end: begin + duration, amount: Amount::Counted(number) }
            }
        });
    }
    let end = end.unwrap_or_else(|| {
        notes.approximate("Flows with no end last 24 hours, as in SUMO.");
        begin + DAY
    });
    if end < begin {
        return Err(flow.error("it ends before it begins"));
    }
    match (pace, number) {
        (Some(Pace::Every(period)), _) => {
            Ok(Schedule::every(period, begin, ((end - begin) / period - 1e-9).ceil() as u64))
        }
        (Some(Pace::Random(rate)), _) => {
            Ok(Schedule { begin, end, amount: Amount::Rate(rate * 3600.0) })
        }
        (None, Some(number)) => Ok(Schedule { begin, end, amount: Amount::Even(number) }),
        (None, None) => {
            Err(flow.error("it needs one of `vehsPerHour`, `period`, `probability` and `number`"))
        }
    }
}

fn pace(flow: &Element<'_>, notes: &mut Notes) -> Result<Option<Pace>, InputError> {
    let hourly =
        |rate: f64| if rate > 0.0 { Pace::Every(3600.0 / rate) } else { Pace::Random(0.0) };
    let period = |text: &str| match text.strip_prefix("exp(") {
        Some(rest) => non_negative(rest.strip_suffix(')')?).map(Pace::Random),
        None => seconds(text).filter(|&period| period > 0.0).map(Pace::Every),
    };
    let probability = flow.parsed("probability", "a number from 0 to 1", |text| {
        non_negative(text).filter(|&p| p <= 1.0)
    })?;
    if probability.is_some_and(|chance| chance < 1.0) {
        notes.approximate(
            "A flow with a `probability` each second becomes a Poisson stream of the \
                           same mean rate.",
        );
    }
    let paces = [
        flow.non_negative("vehsPerHour")?.map(hourly),
        flow.non_negative("perHour")?.or(flow.non_negative("personsPerHour")?).map(hourly),
        flow.parsed("period", "a positive time, or a rate per second such as exp(0.1)", period)?,
        probability
            .map(|chance| if chance < 1.0 { Pace::Random(chance) } else { Pace::Every(1.0) }),
    ];
    let mut given = paces.into_iter().flatten();
    match (given.next(), given.next()) {
        (_, Some(_)) => {
            Err(flow.error("it may have only one of `vehsPerHour`, `period` and `probability`"))
        }
        (pace, None) => Ok(pace),
    }
}
