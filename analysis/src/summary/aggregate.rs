//! Groups the runs table by sweep point and policy, with polars.

use std::collections::HashMap;

use polars::prelude::{Column, DataFrame, Float64Chunked, IntoColumn, PolarsResult};

use super::estimate::critical_value;
use super::{Estimate, Measure, SummaryRow, window};
use crate::error::{Result, StoreError};
use crate::{RunKey, Store, Table};

const SUMMED: [&str; 4] = ["arrived", "exited", "violations", "queue_growing"];
const GREATEST: [&str; 2] = ["max_delay", "worst_wait"];
const LEAST: [&str; 1] = ["min_safety_ratio"];

type Values = Vec<Option<f64>>;

pub(super) fn rows(store: &Store, baseline: usize) -> Result<Vec<SummaryRow>> {
    let names: Vec<&str> = [
        &Measure::STORED.map(Measure::column)[..],
        &SUMMED,
        &GREATEST,
        &LEAST,
        &Measure::ADDED.map(Measure::column),
    ]
    .concat();
    let (keys, mut averaged) = read(store, &names)?;
    if keys.is_empty() {
        return Ok(Vec::new());
    }
    let added = averaged.split_off(names.len() - Measure::ADDED.len());
    let others = averaged.split_off(Measure::STORED.len());
    let [throughputs, end_times] =
        [Measure::Throughput, Measure::EndTime].map(|measure| &averaged[measure as usize]);
    averaged.push(window::common_throughput(store, &keys, end_times, throughputs)?);
    averaged.extend(added);
    fill_delay_of_all(&mut averaged);
    let partners: Vec<_> = keys
        .iter()
        .map(|&key| {
            keys.binary_search_by_key(&order(RunKey { policy: baseline, ..key }), |&key| order(key))
                .ok()
        })
        .collect();
    for measure in Measure::COMPARED {
        let values = &averaged[measure as usize];
        let difference = |row: usize| {
            Some(values[row]? - values[partners[row].filter(|&partner| partner != row)?]?)
        };
        averaged.push((0..keys.len()).map(difference).collect());
    }
    group(&keys, &averaged, &others)
        .map_err(|error| StoreError::Request(format!("cannot summarise the runs: {error}")))
}

/// Where a format lacks it, it is the mean delay of a run that left none unfinished.
fn fill_delay_of_all(averaged: &mut [Values]) {
    for run in 0..averaged[0].len() {
        let of = |measure: Measure| averaged[measure as usize][run];
        let whole = of(Measure::MeanDelay).filter(|_| of(Measure::Unfinished) == Some(0.0));
        averaged[Measure::MeanDelayAll as usize][run] = of(Measure::MeanDelayAll).or(whole);
    }
}

fn order(key: RunKey) -> (usize, usize, u64) {
    (key.point, key.policy, key.replication)
}

/// The named columns as floats, sorted, so that sums do not depend on how runs fell into files.
/// Those that the format lacks must come last, and are null.
fn read(store: &Store, names: &[&str]) -> Result<(Vec<RunKey>, Vec<Values>)> {
    let mut scan = store.scan(Table::Runs, &[&["run"], names].concat(), None)?;
    let (mut keys, mut columns) = (Vec::new(), vec![Values::new(); names.len()]);
    while let Some(([run, cells @ ..], row)) = scan.next()? {
        let Some(key) = run.count(row).and_then(|run| store.manifest().key(run)) else {
            return Err(scan.damaged("its run numbers are wrong"));
        };
        keys.push((key, keys.len()));
        for (values, column) in columns.iter_mut().zip(cells) {
            values.push(column.number(row));
        }
    }
    keys.sort_unstable_by_key(|&(key, _)| order(key));
    let columns = columns
        .into_iter()
        .map(|values| keys.iter().map(|&(_, row)| values.get(row).copied().flatten()).collect())
        .collect();
    Ok((keys.into_iter().map(|(key, _)| key).collect(), columns))
}

#[expect(
    deprecated,
    reason = "the replacement is polars' lazy engine, which takes many minutes to build"
)]
fn group(keys: &[RunKey], averaged: &[Values], others: &[Values]) -> PolarsResult<Vec<SummaryRow>> {
    let groups: Vec<&[RunKey]> =
        keys.chunk_by(|a, b| (a.point, a.policy) == (b.point, b.policy)).collect();
    let numbers =
        groups.iter().zip(0..).flat_map(|(group, number)| std::iter::repeat_n(number, group.len()));
    let names: Vec<String> =
        (0..averaged.len() + others.len()).map(|column| column.to_string()).collect();
    let mut columns = vec![Column::new("group".into(), numbers.collect::<Vec<u32>>())];
    columns.extend(
        names.iter().zip(averaged.iter().chain(others)).map(|(name, values)| column(name, values)),
    );
    let frame = DataFrame::new(keys.len(), columns)?;

    let by_group = frame.group_by_stable(["group"])?;
    let select = |names: &[String]| by_group.clone().select(names.iter().map(String::as_str));
    let (averaged_names, rest) = names.split_at(averaged.len());
    let (summed, rest) = rest.split_at(SUMMED.len());
    let (greatest, least) = rest.split_at(GREATEST.len());
    let means = values(&select(averaged_names).mean()?)?;
    let deviations = values(&select(averaged_names).std(1)?)?;
    let sums = values(&select(summed).sum()?)?;
    let (maxima, minima) = (values(&select(greatest).max()?)?, values(&select(least).min()?)?);

    let (mut critical_values, mut start) = (HashMap::new(), 0);
    let rows = groups.iter().enumerate().map(|(index, group)| {
        let members = start..start + group.len();
        start = members.end;
        let count = |column: usize| averaged[column][members.clone()].iter().flatten().count();
        let is_constant = |column: usize| {
            averaged[column][members.clone()].windows(2).all(|pair| pair[0] == pair[1])
        };
        let mut own = Measure::STORED.iter().map(|&measure| measure as usize);
        let is_repeated = count(Measure::MeanDelay as usize) > 1 && own.all(is_constant);
        let estimate = |column: usize| {
            let count = count(column);
            let critical = *critical_values.entry(count).or_insert_with(|| critical_value(count));
            let margin = critical
                .filter(|_| !(is_repeated && is_constant(column)))
                .zip(deviations[column][index])
                .map(|(t, sd)| t * sd / (count as f64).sqrt());
            Some(Estimate { mean: means[column][index]?, margin })
        };
        let [arrived, exited, violations, growing_runs] =
            std::array::from_fn(|sum| sums[sum][index].unwrap_or(0.0) as u64);
        let mut means: Vec<_> = (0..averaged.len()).map(estimate).collect();
        let differences = means.split_off(averaged.len() - Measure::COMPARED.len());
        SummaryRow {
            point: group[0].point,
            policy: group[0].policy,
            runs: group.len() as u64,
            measured_runs: count(Measure::MeanDelay as usize) as u64,
            arrived,
            exited,
            max_delay: maxima[0][index],
            worst_wait: maxima[1][index],
            min_safety_ratio: minima[0][index],
            violations,
            growing_runs,
            overloaded_runs: growing_runs,
            starved_runs: None,
            red_crossings: None,
            starved_places: Default::default(),
            trip_time: None,
            travel_time: None,
            managed_junctions: None,
            fallback_junctions: None,
            rank: None,
            is_repeated,
            faults: Vec::new(),
            means,
            differences,
        }
    });
    Ok(rows.collect())
}

fn column(name: &str, values: &Values) -> Column {
    Float64Chunked::with_chunk(name.into(), polars_arrow::array::Float64Array::from(values))
        .into_column()
}

/// The columns of an aggregate, without its key.
fn values(frame: &DataFrame) -> PolarsResult<Vec<Values>> {
    let values = |column: &Column| match column {
        // To spread a null over a column, polars first fills 8 MiB with zeros.
        Column::Scalar(same) => Ok(vec![same.scalar().value().extract(); same.len()]),
        _ => Ok(column.f64()?.iter().collect()),
    };
    frame.columns()[1..].iter().map(values).collect()
}
