//! The measures that charts draw, and their intervals.

use junctura_analysis::{Estimate, Measure, Summary};

/// A measure as a chart names it.
pub(super) struct Quantity {
    pub measure: Measure,
    pub name: &'static str,
    pub title: String,
    unit: &'static str,
}

impl Quantity {
    pub fn axis(&self) -> String {
        format!("{} ({})", self.title, self.unit)
    }

    /// The measures that are drawn on one scale with it, so that their charts can be compared.
    pub fn kin(&self) -> &[Measure] {
        const DELAYS: &[Measure] =
            &[Measure::MeanDelay, Measure::HumanDelay, Measure::AutomatedDelay];
        if DELAYS.contains(&self.measure) { DELAYS } else { std::slice::from_ref(&self.measure) }
    }

    /// A sentence for a caption, if the title leaves something unsaid.
    pub fn note(&self) -> &'static str {
        match self.measure {
            Measure::CommonThroughput => " Counted until the first policy's run ended.",
            Measure::MeanDelayAll => " An unfinished vehicle counts up to the run's end.",
            Measure::MeanFuel => " Not litres: the sum of a vehicle's changes of speed, so in m/s.",
            Measure::MeanCost => {
                " Weighted trip time, plus the sum of changes of speed, so in m/s."
            }
            Measure::PersonDelay => " Over everyone in a vehicle or on foot.",
            _ => "",
        }
    }
}

pub(super) fn quantities(summary: &Summary) -> Vec<Quantity> {
    let quantity =
        |measure, name, title: &str, unit| Quantity { measure, name, title: title.into(), unit };
    // Runs that all end at the same count of exits, with others still to come, were stopped by it.
    let count = summary.rows.first().map_or(0, |row| row.exited / row.runs);
    let stopped_by_count = count > 0
        && summary.rows.iter().all(|row| row.exited == count.saturating_mul(row.runs))
        && summary.rows.iter().any(|row| row.arrived > row.exited);
    let mut all = vec![
        match summary.compared_delay() {
            Measure::MeanDelay => quantity(Measure::MeanDelay, "delay", "Mean delay", "s"),
            of_all => quantity(of_all, "delay", "Mean delay of all arrivals", "s"),
        },
        quantity(Measure::MeanCost, "cost", "Cost per vehicle", "m/s"),
        quantity(Measure::CommonThroughput, "throughput", "Common throughput", "veh/min"),
        match stopped_by_count {
            true => quantity(Measure::EndTime, "time", &format!("Time for {count} vehicles"), "s"),
            false => quantity(Measure::MeanFuel, "fuel", "Fuel per vehicle", "m/s"),
        },
    ];
    if summary.has_both_kinds() {
        let by_driver = [
            quantity(Measure::HumanDelay, "delay-human", "Mean delay of human drivers", "s"),
            quantity(
                Measure::AutomatedDelay,
                "delay-automated",
                "Mean delay of automated vehicles",
                "s",
            ),
        ];
        // Side by side, in the row under the first.
        all.splice(2..2, by_driver);
    }
    let has = |measure| summary.rows.iter().any(|row| row.mean(measure).is_some());
    let of_people = [
        quantity(Measure::PersonDelay, "delay-person", "Mean delay of a person", "s"),
        quantity(Measure::PedestrianDelay, "delay-on-foot", "Mean delay on foot", "s"),
    ];
    all.extend(of_people.into_iter().filter(|it| has(it.measure)));
    all
}

pub(super) fn bounds(estimate: Estimate) -> (f64, f64) {
    let margin = estimate.margin.unwrap_or(0.0);
    (estimate.mean - margin, estimate.mean + margin)
}

/// The mean and half its interval, as a chart's numbers have them.
pub(super) fn columns(estimate: Estimate) -> [f64; 2] {
    [estimate.mean, estimate.margin.unwrap_or(f64::NAN)]
}

pub(super) const MARGIN_COLUMN: &str = "half the 95% interval";

pub(super) fn intervals_note(summary: &Summary, marks: &str) -> String {
    match summary.manifest.replications {
        1 => "One replication.".into(),
        _ if !summary.has_intervals() => "No intervals, since no replications differ.".into(),
        count => format!("Means of {count} replications; {marks} are 95% intervals."),
    }
}
