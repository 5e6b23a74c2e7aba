//! From `kind = "poisson"` to a stream for each branch.

use junctura_engine::{Branch, Turn};

use super::stream::{Pattern, Period, Stream};
use crate::error::{Fault, within};
use crate::intersection::layout::{TurnTable, no_lane, usual_turns};
use crate::schema::{DemandSection, TurnWeights};
use crate::{OneOrMany, Rate, limits};

pub(super) const DEFAULT_RATE: OneOrMany<Rate> = OneOrMany::One(Rate(300.0));

/// A stretch of time with the same rates and turns.
pub(crate) struct Stage {
    pub begin: f64,
    pub end: f64,
    /// veh/h, by branch.
    pub rates: [f64; 4],
    /// The share of each turn, by branch.
    pub turns: [[f64; 4]; 4],
}

impl Stage {
    /// A branch's arrivals in this stage, if it has any.
    pub fn period(&self, branch: Branch) -> Option<Period> {
        let (rate, turns) = (self.rates[branch.index()], self.turns[branch.index()]);
        let pattern = Pattern::Poisson(rate / 3600.0);
        (rate > 0.0).then_some(Period { begin: self.begin, end: self.end, pattern, turns })
    }
}

pub(crate) fn stages(
    section: &DemandSection,
    duration: f64,
    possible: &TurnTable,
) -> Result<Vec<Stage>, Fault> {
    let mut rates =
        rates_of("demand.rate", section.rate.as_ref().unwrap_or(&DEFAULT_RATE), possible)?;
    let mut turns = match &section.turns {
        Some(weights) => turns_of("demand.turns", weights, possible)?,
        None => possible.map(|possible| shares(usual_turns(possible).map(f64::from))),
    };
    let mut stages = vec![Stage { begin: 0.0, end: duration, rates, turns }];
    for (index, step) in section.steps.iter().flatten().enumerate() {
        let key = |name: &str| format!("demand.steps.{index}.{name}");
        let time = within(&key("time"), step.time.0, 0.0, limits::TIME, "s")?;
        if index > 0 && time <= stages[index].begin {
            return Err(Fault::new(key("time"), "each step must come later than the one before"));
        }
        if time >= duration {
            return Err(Fault::new(
                key("time"),
                format!("demand has ended by then, at {duration} s; set `demand.duration`"),
            ));
        }
        rates =
            step.rate.as_ref().map_or(Ok(rates), |rate| rates_of(&key("rate"), rate, possible))?;
        turns = step
            .turns
            .as_ref()
            .map_or(Ok(turns), |weights| turns_of(&key("turns"), weights, possible))?;
        stages[index].end = time;
        stages.push(Stage { begin: time, end: duration, rates, turns });
    }
    Ok(stages)
}

pub(super) fn stream(
    section: &DemandSection,
    stages: &[Stage],
    branch: Branch,
) -> Result<Stream, Fault> {
    let periods: Vec<Period> = stages.iter().filter_map(|stage| stage.period(branch)).collect();
    if periods.iter().any(|period| period.turns == [0.0; 4]) {
        let cause = format!(
            "the {} branch has traffic, but can make none of the turns with a weight",
            branch.name()
        );
        return Err(Fault::new("demand.turns", cause));
    }
    let speed = section.speed.map(|speed| speed.0);
    Ok(Stream { branch, itinerary: None, position: None, rank: None, periods, class: None, speed })
}

/// A value for each branch, and whether each was given its own.
fn per_branch<T: Copy>(key: &str, values: &OneOrMany<T>) -> Result<([T; 4], bool), Fault> {
    match values {
        OneOrMany::One(value) => Ok(([*value; 4], false)),
        OneOrMany::Many(values) => {
            <[T; 4]>::try_from(values.as_slice()).map(|values| (values, true)).map_err(|_| {
                Fault::new(
                    key,
                    format!(
                        "the list has {} values; give one value, or four: north, east, south, \
                         west",
                        values.len()
                    ),
                )
            })
        }
    }
}

fn rates_of(key: &str, given: &OneOrMany<Rate>, possible: &TurnTable) -> Result<[f64; 4], Fault> {
    let (given, is_list) = per_branch(key, given)?;
    let mut rates = [0.0; 4];
    for branch in Branch::ALL {
        let rate = within(key, given[branch.index()].0, 0.0, limits::RATE, "veh/h")?;
        if possible[branch.index()].contains(&true) {
            rates[branch.index()] = rate;
        } else if is_list && rate > 0.0 {
            return Err(Fault::new(
                key,
                format!("the {} branch has no inbound lane, so its rate must be 0", branch.name()),
            ));
        }
    }
    Ok(rates)
}

fn turns_of(
    key: &str,
    given: &OneOrMany<TurnWeights>,
    possible: &TurnTable,
) -> Result<[[f64; 4]; 4], Fault> {
    let (given, is_list) = per_branch(key, given)?;
    let mut table = [[0.0; 4]; 4];
    for branch in Branch::ALL {
        let TurnWeights { u_turn, left, through, right } = given[branch.index()];
        let mut weights = [u_turn, left, through, right];
        for turn in Turn::ALL {
            let weight =
                within(&format!("{key}.{}", turn.name()), weights[turn.index()], 0.0, 1e9, "")?;
            let is_possible = |branch: Branch| possible[branch.index()][turn.index()];
            if weight > 0.0 && !is_possible(branch) {
                if is_list || !Branch::ALL.into_iter().any(is_possible) {
                    return Err(Fault::new(key, no_lane(branch, turn)));
                }
                weights[turn.index()] = 0.0;
            }
        }
        table[branch.index()] = shares(weights);
    }
    Ok(table)
}

fn shares(weights: [f64; 4]) -> [f64; 4] {
    let total: f64 = weights.iter().sum();
    weights.map(|weight| if total > 0.0 { weight / total } else { 0.0 })
}
