//! A network's `[demand]` table, and its file of trips.

use super::table::{Column, cell, csv};
use super::{
    hundredths, inline_table, list, long_list, metres_a_second, origin_remark, quoted, quoted_list,
    tidy,
};
use crate::network::{Call, Journey, Map, Split, Stop, Stream, Trip, Way};
use crate::traffic::Amount;

pub(super) const TRIPS_FILE: &str = "trips.csv";

pub(super) fn table(map: &Map) -> Vec<String> {
    let demand = &map.demand;
    let mut lines = Vec::from_iter(origin_remark(demand.origin).map(|own| format!("# {own}")));
    let kind = if demand.streams.is_empty() { "file" } else { "flows" };
    lines.extend(["[demand]".to_owned(), format!("kind = \"{kind}\"")]);
    lines.extend((!demand.trips.is_empty()).then(|| format!("path = \"{TRIPS_FILE}\"")));
    if demand.has_open_trips() {
        lines.push("# assign = true  # for routes that allow for the traffic".to_owned());
    }
    if !demand.streams.is_empty() {
        lines.extend(long_list("flow", demand.streams.iter().map(|own| flow(map, own))));
    }
    if !demand.splits.is_empty() {
        lines.extend(long_list("split", demand.splits.iter().map(|own| split(map, own))));
    }
    lines.extend(super::people::key(&demand.people));
    lines
}

fn class<'a>(map: &'a Map, journey: &Journey) -> Option<&'a str> {
    let classes = &map.fleet.classes;
    journey.class.filter(|_| classes.len() > 1).map(|class| classes[class].name.as_str())
}

fn flow(map: &Map, stream: &Stream) -> String {
    let names = |links: &[usize]| quoted_list(links.iter().map(|&link| &map.links[link].name));
    let name = |link: usize| quoted(&map.links[link].name);
    let journey = &stream.journey;
    let mut keys = match &journey.way {
        Way::Route(links) => vec![format!("route = {}", names(links))],
        Way::From(link) => vec![format!("from = {}", name(*link))],
        Way::Ends(links, _) => {
            let (last, via) = (links[links.len() - 1], &links[1..links.len() - 1]);
            let mut keys = vec![format!("from = {}, to = {}", name(links[0]), name(last))];
            keys.extend((!via.is_empty()).then(|| format!("via = {}", names(via))));
            keys
        }
    };
    keys.extend(class(map, journey).map(|class| format!("class = {}", quoted(class))));
    if (tidy(stream.begin), tidy(stream.end)) != (0.0, 3600.0) {
        keys.push(format!("begin = {}, end = {}", tidy(stream.begin), tidy(stream.end)));
    }
    keys.push(match stream.amount {
        Amount::Even(count) | Amount::Counted(count) => format!("count = {count}"),
        Amount::Rate(rate) => format!("rate = {}", tidy(rate)),
    });
    let measures = [
        ("lane", journey.lane.map(|rank| rank as f64)),
        ("position", journey.position),
        ("end_position", journey.end_position),
    ];
    let measure = |(key, value): (&str, Option<f64>)| Some(format!("{key} = {}", tidy(value?)));
    keys.extend(measures.into_iter().filter_map(measure));
    keys.extend(journey.line.as_ref().map(|line| format!("line = {}", quoted(line))));
    if !journey.calls.is_empty() {
        keys.push(format!("stops = {}", list(journey.calls.iter().map(|own| call(map, own)))));
    }
    keys.extend(journey.speed.map(|speed| format!("speed = {}", metres_a_second(speed))));
    inline_table(&keys)
}

fn call(map: &Map, call: &Call) -> String {
    let name = quoted(&map.stops[call.stop].name);
    let mut keys = vec![format!("name = {name}, dwell = {}", tidy(call.dwell))];
    keys.extend(call.departure.map(|time| format!("departure = {}", tidy(time))));
    inline_table(&keys)
}

/// A trip's calls, as one cell of the file.
fn calls(map: &Map, calls: &[Call]) -> Option<String> {
    let call = |call: &Call| {
        let departure = call.departure.map_or(String::new(), |time| format!("|{}", tidy(time)));
        format!("{}|{}{departure}", map.stops[call.stop].name, tidy(call.dwell))
    };
    (!calls.is_empty()).then(|| cell(&Vec::from_iter(calls.iter().map(call)).join(" ")))
}

pub(super) fn bus_stop(map: &Map, stop: &Stop) -> Vec<String> {
    let mut lines = vec!["[[bus_stop]]".to_owned(), format!("name = {}", quoted(&stop.name))];
    lines.push(format!("link = {}", quoted(&map.links[stop.lane.link].name)));
    lines.push(format!("lane = {}", stop.lane.rank));
    lines.push(format!("position = {}", tidy(stop.position)));
    lines.push(format!("length = {}", hundredths(stop.length)));
    lines.extend(stop.is_bay.then(|| "bay = true".to_owned()));
    lines
}

fn split(map: &Map, split: &Split) -> String {
    let name = |link: usize| quoted(&map.links[link].name);
    let mut keys = vec![format!("link = {}", name(split.link))];
    let weight = |&(link, weight): &(usize, f64)| format!("{} = {}", name(link), tidy(weight));
    let weights: Vec<String> = split.to.iter().map(weight).collect();
    keys.extend((!weights.is_empty()).then(|| format!("to = {}", inline_table(&weights))));
    if let Some((weight, position)) = split.end {
        keys.push(format!("end = {}, end_position = {}", tidy(weight), hundredths(position)));
    }
    inline_table(&keys)
}

pub(super) fn trips(map: &Map) -> String {
    let names = |links: &[usize]| {
        let names: Vec<&str> = links.iter().map(|&link| map.links[link].name.as_str()).collect();
        (!names.is_empty()).then(|| cell(&names.join(" ")))
    };
    let of_ends = |trip: &Trip, part: fn(&[usize]) -> &[usize]| match &trip.journey.way {
        Way::Ends(links, _) => names(part(links)),
        _ => None,
    };
    let number = |value: f64| tidy(value).to_string();
    let columns: [Column<'_, Trip>; 13] = [
        ("time", &|trip| Some(number(trip.time))),
        ("id", &|trip| Some(cell(&trip.id))),
        ("class", &|trip| class(map, &trip.journey).map(cell)),
        ("lane", &|trip| trip.journey.lane.map(|rank| rank.to_string())),
        ("position", &|trip| trip.journey.position.filter(|&own| own > 0.0).map(number)),
        ("speed", &|trip| trip.journey.speed.map(number)),
        ("end_position", &|trip| trip.journey.end_position.map(number)),
        ("line", &|trip| trip.journey.line.as_deref().map(cell)),
        ("stops", &|trip| calls(map, &trip.journey.calls)),
        ("from", &|trip| of_ends(trip, |links| &links[..1])),
        ("via", &|trip| of_ends(trip, |links| &links[1..links.len() - 1])),
        ("to", &|trip| of_ends(trip, |links| &links[links.len() - 1..])),
        ("route", &|trip| {
            if let Way::Route(links) = &trip.journey.way { names(links) } else { None }
        }),
    ];
    csv(&map.demand.trips, &columns)
}
