//! A road's shape, as `assets/motion.js` describes it.

use junctura_analysis::{Geometry, Ground};
use junctura_engine::{
    Branch, BusStop, Junction, Layout, Link, Model, Network, Point, Roundabout, Side, Turn,
};
use serde_json::{Value, json};

use super::compact::{Distinct, round};
use crate::route::link_ends;
use crate::shape::{distance, simplified};
use crate::terms::Terms;

/// How far a network's shapes may be from the true ones, m.
const TOLERANCE: f64 = 0.05;

pub(super) fn road(terms: &Terms, model: &Model) -> Value {
    let mut road = match model.network {
        Some(_) => network(terms, model, Ground::new(model).network()),
        None => intersection(&model.layout),
    };
    if model.network.is_none() {
        road["streets"] = json!(Branch::ALL.map(|it| terms.streets.of_branch(model, 0, it)));
    }
    road["crosswalks"] = crosswalks(model);
    let class = |it: &junctura_engine::VehicleClass| json!({ "name": it.name, "length": it.length, "automated": it.automated });
    road["classes"] = model.classes.iter().map(class).collect();
    road["laneWidth"] = model.layout.footprint().lane_width.into();
    road["keepsRight"] = (model.layout.footprint().side == Side::Right).into();
    road
}

/// Those of all the junctions, in order.
fn crosswalks(model: &Model) -> Value {
    let at = |junction: usize| {
        let crosswalks = model.layout_at(junction).crosswalks().iter();
        crosswalks.map(|it| json!({ "name": it.name, "ends": it.ends.map(|end| end.map(round)), "width": it.width }))
    };
    (0..model.junctions()).flat_map(at).collect()
}

fn bus_stops(network: &Network) -> Value {
    let on = |(link, own): (usize, &Link)| {
        let stop = |BusStop { name, rank, position, length, is_bay, .. }: &BusStop| json!({ "name": name, "link": link, "rank": rank, "position": position, "length": length, "isBay": is_bay });
        own.stops.iter().map(stop).collect::<Vec<_>>()
    };
    network.links.iter().enumerate().flat_map(on).collect()
}

fn intersection(layout: &Layout) -> Value {
    let geometry = Geometry::new(layout);
    let lanes = layout.lanes().iter().map(|lane| {
        json!({
            "branch": lane.branch.index(),
            "rank": lane.rank,
            "length": lane.length(),
            "zones": [lane.zones.exit, lane.zones.exit + lane.zones.mid],
            "limit": lane.speed_limit,
            "bay": lane.bay,
            "reserved": lane.automated,
        })
    });
    let with_path = |index: usize| {
        movement(layout, index, geometry.path(index).iter().map(|it| it.map(round)).collect())
    };
    json!({
        "size": layout.footprint().size,
        "exitLanes": Branch::ALL.map(|branch| geometry.exit_lanes(branch)),
        "lanes": lanes.collect::<Value>(),
        "movements": (0..layout.movements().len()).map(with_path).collect::<Value>(),
    })
}

fn movement(layout: &Layout, index: usize, path: Vec<Point>) -> Value {
    let rank = |index: usize| match (layout.movements()[index].turn, layout.footprint().side) {
        (Turn::Through, _) => 0,
        (Turn::Right, Side::Right) | (Turn::Left, Side::Left) => 1,
        (Turn::UTurn, _) => 3,
        _ => 2,
    };
    let met = layout.meetings(index).iter().map(|meeting| meeting.other);
    let own = &layout.movements()[index];
    json!({
        "lane": own.lane,
        "turn": own.turn.index(),
        "name": layout.movement_name(index),
        "length": round(own.length),
        "path": path,
        "opposed": met.filter(|&other| rank(other) < rank(index)).collect::<Value>(),
        "leaves": own.exit.is_none(),
    })
}

/// A shape from `origin`, to the centimetre.
fn shape(points: &[Point], [east, north]: Point) -> Vec<Point> {
    // Adding zero turns −0 into 0, so that equal shapes are written alike.
    let to_centimetre = |metres: f64| (100.0 * metres).round() / 100.0 + 0.0;
    let moved: Vec<Point> =
        points.iter().map(|[x, y]| [x - east, y - north].map(|it| round(it) + 0.0)).collect();
    simplified(&moved, TOLERANCE).into_iter().map(|point| point.map(to_centimetre)).collect()
}

fn network(terms: &Terms, model: &Model, network: &Network) -> Value {
    let streets_at =
        |index: usize| model.shown_network().and_then(|_| terms.streets.of_junction(model, index));
    let mut starts = vec![None; network.links.len()];
    for (index, junction) in network.junctions.iter().enumerate() {
        let exits = junction.layout.movements().iter().filter_map(|it| it.exit);
        exits.for_each(|exit| starts[exit.link] = Some(index));
    }
    let link = |(index, (link, end)): (usize, (&Link, Option<usize>))| {
        let lanes =
            link.lanes.iter().map(|lane| match (shape(&lane.shape, [0.0; 2]), lane.automated) {
                (shape, true) => json!([shape, lane.bay, true]),
                (shape, false) => json!([shape, lane.bay]),
            });
        let street = terms.streets.of_link(model, index);
        let limit = (100.0 * link.speed_limit).round() / 100.0;
        json!([
            link.name,
            round(link.length),
            limit,
            end,
            lanes.collect::<Value>(),
            street,
            starts[index]
        ])
    };
    // A grid repeats a few forms of junction many times.
    let mut forms = Distinct::default();
    let junction = |(index, junction): (usize, &Junction)| {
        let Junction { name, layout, position, paths, .. } = junction;
        let movements = (paths.iter().enumerate())
            .map(|(index, path)| movement(layout, index, shape(path, *position)));
        let inbound: Vec<_> = junction.inbound.iter().map(|lane| [lane.link, lane.rank]).collect();
        json!([
            name,
            position.map(round),
            forms.place(movements.collect()),
            inbound,
            streets_at(index)
        ])
    };
    let junctions: Value = network.junctions.iter().enumerate().map(junction).collect();
    let roundabout = |(ring, index): (&Roundabout, usize)| {
        let Junction { name, position, .. } = &ring.outline;
        let reaches =
            ring.junctions.iter().map(|&it| distance(network.junctions[it].position, *position));
        json!([name, position.map(round), round(reaches.fold(0.0, f64::max)), streets_at(index)])
    };
    json!({
        "roundabouts": network.roundabouts.iter().zip(network.junctions.len()..).map(roundabout).collect::<Value>(),
        "links": network.links.iter().zip(link_ends(network)).enumerate().map(link).collect::<Value>(),
        "junctions": junctions,
        "stops": bus_stops(network),
        "forms": forms.values,
    })
}
