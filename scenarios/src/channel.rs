//! From the `[channel]` table to the engine's radio.

use junctura_engine::{Channel, Stop};

use crate::error::{Fault, within};
use crate::limits;
use crate::schema::{ChannelSection, OutageSection};

/// An outage of this share of `engine.stall_after` may, with the restart, pass for a stall.
const NEARLY_A_STALL: f64 = 0.9;

pub(crate) fn resolve(section: &ChannelSection) -> Result<Channel, Fault> {
    let latency = |key, time| within(key, time, 0.0, limits::LATENCY, LATENCY_UNIT);
    let mut channel = Channel::default();
    channel.delay = latency("channel.delay", section.delay.0)?;
    channel.jitter = latency("channel.jitter", section.jitter.0)?;
    channel.loss = within("channel.loss", section.loss, 0.0, 1.0, "")?;
    if channel.loss > limits::LOSS && channel.loss < 1.0 {
        let cause = format!("a loss above {} must be 1, which lets nothing through", limits::LOSS);
        return Err(Fault::new("channel.loss", cause));
    }
    channel.repeat = within("channel.repeat", section.repeat.0, 0.01, 10.0, LATENCY_UNIT)?;
    if section.outages.len() > limits::OUTAGES {
        let cause = format!("there may be at most {} outages", limits::OUTAGES);
        return Err(Fault::new("channel.outages", cause));
    }
    let outages = section.outages.iter().enumerate().map(|(index, it)| outage(index, it));
    channel.outages = merged(outages.collect::<Result<_, _>>()?);
    Ok(channel)
}

const LATENCY_UNIT: &str = "s; for milliseconds, write \"100 ms\"";

fn outage(index: usize, section: &OutageSection) -> Result<[f64; 2], Fault> {
    let table = format!("channel.outages.{index}");
    let time =
        |key: &str, time, least| within(&format!("{table}.{key}"), time, least, limits::TIME, "s");
    let begin = time("begin", section.begin.0, 0.0)?;
    match (section.end, section.duration) {
        (Some(end), None) => Ok([begin, time("end", end.0, begin)?]),
        (None, Some(duration)) => Ok([begin, begin + time("duration", duration.0, 0.0)?]),
        _ => Err(Fault::new(table, "give either an `end` or a `duration`")),
    }
}

/// In order and apart. One of no length, where a sweep of durations starts, is none.
fn merged(mut outages: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    outages.retain(|[begin, end]| begin < end);
    outages.sort_by(|a, b| a[0].total_cmp(&b[0]));
    outages.dedup_by(|[begin, end], [_, earlier_end]| {
        let overlaps = begin <= earlier_end;
        if overlaps {
            *earlier_end = end.max(*earlier_end);
        }
        overlaps
    });
    outages
}

/// What the channel allows, but its author probably did not mean. Arrivals end at `last_arrival`.
pub(crate) fn warnings(channel: &Channel, stop: &Stop, last_arrival: f64) -> Vec<String> {
    let outages = || channel.outages.iter();
    let long = outages().find(|[begin, end]| end - begin >= NEARLY_A_STALL * stop.stall_after);
    let long = long.map(|[begin, end]| {
        format!(
            "the outage from {begin} s lasts {} s, so a manager that waits it out may be taken to \
             have stalled; raise `engine.stall_after` from {} s",
            end - begin,
            stop.stall_after
        )
    });
    let last_arrival = stop.time.map_or(last_arrival, |time| time.min(last_arrival));
    let late = outages().find(|[begin, _]| *begin >= last_arrival).map(|[begin, _]| {
        format!(
            "the outage from {begin} s begins after arrivals end, at {last_arrival:.0} s; its \
             times count from the start of the run, or from `clock`"
        )
    });
    long.into_iter().chain(late).collect()
}
