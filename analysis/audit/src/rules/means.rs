//! What is stored of a run follows from its vehicles.

use crate::finding::Findings;
use crate::model::BRANCHES;
use crate::{Rule, Run, Vehicle, slack};

/// Of more vehicles than this, the stored percentile comes from a histogram.
const EXACT_PERCENTILE_UP_TO: usize = 100_000;
/// The histogram's error: this share of the value, or this many seconds.
const HISTOGRAM_ERROR: (f64, f64) = (5e-4, 1e-3);
/// The rounding of a long sum, as a share of it.
const SUM_ERROR: f64 = 1e-9;

pub fn check(run: &Run, out: &mut Findings) {
    let is_measured = |row: &&Vehicle| row.exit_time.is_some() && row.arrival_time >= run.warmup;
    let measured: Vec<&Vehicle> = run.vehicles.iter().filter(is_measured).collect();
    let values = |value: &dyn Fn(&Vehicle) -> Option<f64>| -> Vec<f64> {
        measured.iter().filter_map(|row| value(row)).collect()
    };
    let (mut delays, costs) = (values(&|row| row.delay), values(&|row| row.cost));
    delays.sort_by(f64::total_cmp);

    let mut compare = |column: &str, expected: Option<f64>, error: f64| {
        let slack = slack::FIGURE + error + SUM_ERROR * expected.unwrap_or(0.0).abs();
        if let Some(detail) = run.difference(column, expected, slack) {
            out.of_run(Rule::Means, detail);
        }
    };
    compare("measured", Some(measured.len() as f64), 0.0);
    compare("throughput", throughput(run), 0.0);
    compare("mean_delay", mean(&delays), 0.0);
    compare("max_delay", delays.last().copied(), 0.0);
    compare("mean_fuel", mean(&values(&|row| row.fuel)), 0.0);
    compare("mean_cost", mean(&costs), 0.0);
    compare("mean_trip_time", mean(&values(&|row| Some(row.exit_time? - row.entry_time?))), 0.0);
    compare("sd_cost", standard_deviation(&costs), 0.0);
    for (number, name) in (1..).zip(BRANCHES) {
        let own = values(&|row| row.delay.filter(|_| row.branch == number));
        compare(&format!("mean_delay_{name}"), mean(&own), 0.0);
    }
    if run.vehicles.iter().all(|row| row.automated.is_some()) {
        for (automated, column) in [(false, "mean_delay_human"), (true, "mean_delay_automated")] {
            let own = values(&|row| row.delay.filter(|_| row.automated == Some(automated)));
            compare(column, mean(&own), 0.0);
        }
    }
    let p95 = quantile(&delays, 0.95);
    let (share, least) = HISTOGRAM_ERROR;
    let estimated = p95.filter(|_| delays.len() > EXACT_PERCENTILE_UP_TO);
    compare("p95_delay", p95, estimated.map_or(0.0, |p95| (share * p95).max(least)));
}

/// Exits a minute, after the warm-up.
fn throughput(run: &Run) -> Option<f64> {
    let exits = run.vehicles.iter().filter(|row| row.exit_time >= Some(run.warmup)).count();
    (run.end_time > run.warmup).then(|| 60.0 * exits as f64 / (run.end_time - run.warmup))
}

fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

fn standard_deviation(values: &[f64]) -> Option<f64> {
    let mean = mean(values).filter(|_| values.len() > 1)?;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    Some((squares / (values.len() - 1) as f64).sqrt())
}

fn quantile(sorted: &[f64], share: f64) -> Option<f64> {
    let rank = share * sorted.len().checked_sub(1)? as f64;
    let (below, above) = (sorted[rank.floor() as usize], sorted[rank.ceil() as usize]);
    Some(below + rank.fract() * (above - below))
}
