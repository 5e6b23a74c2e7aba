//! How many vehicles open demand brings, and for how long.

use junctura_engine::Stop;

use super::stream::Open;
use crate::error::Fault;
use crate::limits;

pub(super) fn expected(open: &Open, horizon: f64) -> f64 {
    open.scale * volumes(open, horizon).as_flattened().iter().sum::<f64>()
}

/// The vehicles expected by `horizon`, for each branch and turn, before any scale.
pub(super) fn volumes(open: &Open, horizon: f64) -> [[f64; 4]; 4] {
    let mut volumes = [[0.0; 4]; 4];
    for (stream, period) in open
        .streams
        .iter()
        .flat_map(|stream| stream.periods.iter().map(move |period| (stream, period)))
    {
        let expected = period.expected(horizon);
        volumes[stream.branch.index()]
            .iter_mut()
            .zip(period.turns)
            .for_each(|(volume, share)| *volume += share * expected);
    }
    for listed in open.listed.iter().take_while(|listed| listed.arrival.time <= horizon) {
        volumes[listed.arrival.branch.index()][listed.arrival.turn.index()] += 1.0;
    }
    volumes
}

/// About how long demand lasts, if the run can end and is not too large.
pub(super) fn horizon(open: &Open, stop: &Stop, until_count: bool) -> Result<f64, Fault> {
    let total = |horizon: f64| expected(open, horizon);
    let mut horizon = open.end();
    if let Some(count) = stop.vehicles.filter(|_| until_count) {
        if total(horizon) < count as f64 {
            let cause = format!(
                "the run could never end: the demand does not bring {count} vehicles within {} s",
                limits::TIME
            );
            return Err(Fault::new("stop.vehicles", cause));
        }
        horizon = (horizon * count as f64 / total(horizon)).max(1.0);
    }
    horizon = stop.time.map_or(horizon, |time| horizon.min(time.max(1.0)));
    if total(horizon) > limits::VEHICLES {
        let cause = format!(
            "a run would have about {:.1e} vehicles; the limit is {:.0e}",
            total(horizon),
            limits::VEHICLES
        );
        return Err(Fault::new("demand.duration", cause));
    }
    Ok(horizon)
}
