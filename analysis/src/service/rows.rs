//! What the engineer's table holds.

use junctura_engine::{Branch, Turn};

use crate::{Estimate, Summary};

/// What a row of a [`ServiceTable`] covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grouping {
    /// One turn from one branch, in all its lanes.
    Movement,
    /// One branch of a junction.
    Branch,
    /// A whole junction.
    Junction,
}

/// The units in which lengths are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Units {
    /// Metres.
    #[default]
    Si,
    /// Feet.
    Us,
}

/// One movement, branch or junction, under one policy at one sweep point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ServiceRow {
    /// An index into [`Manifest::points`](crate::Manifest::points).
    pub point: usize,
    /// An index into [`Manifest::policies`](crate::Manifest::policies).
    pub policy: usize,
    /// The junction's name, in a network or a grid of one.
    pub junction: Option<String>,
    /// The street of its branch, or those that meet at its junction, if they have names.
    pub street: Option<String>,
    /// Its branch, unless it is a whole junction.
    pub branch: Option<Branch>,
    /// Its turn, if it is a movement.
    pub turn: Option<Turn>,
    /// Whether the junction showed lights.
    pub signalised: bool,
    /// In a table by period, when the trips that it covers began, s.
    pub period: Option<[f64; 2]>,
    /// The demand, in vehicles an hour.
    pub volume: f64,
    /// The vehicles an hour that got through while that demand lasted.
    pub served: f64,
    /// In a network, the part of the mean delay that queues from other junctions caused, s.
    pub spillback_delay: Option<f64>,
    /// The junction that caused most of that, if it is over a tenth of the delay.
    pub queue_head: Option<String>,
    /// For a junction of a network, the delay that its queues caused at others, in vehicle-hours a run.
    pub delay_caused: Option<f64>,
    /// The mean delay, s.
    pub delay: Option<Estimate>,
    /// The mean control delay, s; `None` in formats 1 and 2.
    pub control_delay: Option<Estimate>,
    /// `A` to `F`, by the Highway Capacity Manual's thresholds for [`ServiceRow::graded_delay`].
    pub level_of_service: Option<char>,
    /// For a movement, that of its lanes in vehicles an hour, other turns that share them included.
    pub capacity: Option<f64>,
    /// Of a movement's lanes; for a branch or junction, the highest of its movements'.
    pub volume_to_capacity: Option<f64>,
    /// The mean queue of its worst lane, in vehicles.
    pub queue_mean: f64,
    /// The 95th-percentile queue of its worst lane, in vehicles.
    pub queue_p95: f64,
    /// The length of that queue at rest, m.
    pub queue_p95_length: f64,
    /// Stops a vehicle; `None` in format 1.
    pub stops: Option<f64>,
}

impl ServiceRow {
    /// For a format that does not record it.
    pub(super) fn without_spillback(self) -> Self {
        ServiceRow { spillback_delay: None, delay_caused: None, ..self }
    }

    /// The control delay, or the plain delay in a format that has none.
    pub fn graded_delay(&self) -> Option<Estimate> {
        self.control_delay.or(self.delay)
    }
}

/// The figures that a traffic engineer reports.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ServiceTable {
    /// The comparison of the same folder's policies, whose notes apply here too.
    pub summary: Summary,
    /// What a row covers.
    pub grouping: Grouping,
    /// Those that had traffic, by point, policy, junction, branch, turn and period.
    pub rows: Vec<ServiceRow>,
    /// That of the folder.
    pub(super) format: u64,
    /// Whether any row has a street.
    pub(super) has_streets: bool,
}

/// The Highway Capacity Manual's level of service for a mean delay in seconds.
pub(super) fn level_of_service(delay: f64, signalised: bool) -> char {
    const AT_SIGNALS: [f64; 5] = [10.0, 20.0, 35.0, 55.0, 80.0];
    const ELSEWHERE: [f64; 5] = [10.0, 15.0, 25.0, 35.0, 50.0];
    let limits = if signalised { AT_SIGNALS } else { ELSEWHERE };
    ('A'..'F').zip(limits).find(|&(_, limit)| delay <= limit).map_or('F', |(level, _)| level)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_threshold_belongs_to_the_better_level() {
        let levels = |delays: [f64; 6], signalised| -> String {
            delays.into_iter().map(|delay| level_of_service(delay, signalised)).collect()
        };
        assert_eq!(levels([10.0, 20.0, 35.0, 55.0, 80.0, 80.1], true), "ABCDEF");
        assert_eq!(levels([0.0, 10.1, 20.1, 35.1, 55.1, 80.1], true), "ABCDEF");
        assert_eq!(levels([10.0, 15.0, 25.0, 35.0, 50.0, 50.1], false), "ABCDEF");
        assert_eq!(levels([0.0, 10.1, 15.1, 25.1, 35.1, 50.1], false), "ABCDEF");
    }
}
