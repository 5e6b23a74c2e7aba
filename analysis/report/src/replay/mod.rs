//! The data that the page's scripts draw from, as `assets/motion.js` describes it.

mod compact;
mod road;

use std::collections::HashMap;

use junctura_analysis::{Lights, Track, Units, Walk};
use junctura_engine::{Model, Network};
use serde_json::{Value, json};

use crate::chart::palette::{DELAYS, GROUPS, MODES};
use crate::scene::{Scene, Scenes, Take};
use crate::selection::{Selection, describe};
use crate::site::{Loading, Site};
use crate::terms::Terms;
use crate::way::{lane_spells, visits_in_view};
use compact::{Distinct, round, round_coarsely};

/// The site's road is the first.
pub(crate) fn data(
    terms: &Terms,
    selection: &Selection,
    site: Option<&Site>,
    scenes: &Scenes,
) -> Value {
    let mut roads = Distinct::default();
    let mut delays = serde_json::Map::new();
    if let Some(site) = site {
        roads.place(road::road(terms, &site.model));
        let named = |it: &Loading| (terms.policy(it.policy).to_owned(), link_delays(it));
        delays.extend(site.loadings.iter().map(named));
    }
    let scene = |one: &Scene| scene(terms, one, &mut roads);
    let scenes: Value = scenes.all().map(scene).collect();
    json!({
        "roads": roads.values,
        "scenes": scenes,
        "opening": selection.opening.iter().map(|&it| terms.policy(it)).collect::<Value>(),
        "clock": terms.clock,
        "isImperial": terms.units == Units::Us,
        "linkDelays": delays,
        "modeColours": MODES,
        "groupColours": GROUPS,
        "delayColours": DELAYS,
    })
}

fn link_delays(loading: &Loading) -> Value {
    let delays = loading.links.iter().map(|link| link.mean_delay());
    delays.map(|delay| delay.map(|delay| (10.0 * delay).round() / 10.0)).collect()
}

fn scene(terms: &Terms, scene: &Scene, roads: &mut Distinct) -> Value {
    let (manifest, road) = (terms.manifest, roads.place(road::road(terms, &scene.model)));
    let on_its_road = |one: &Take| {
        let mut data = take(terms, scene, one);
        data["road"] =
            one.own_model.as_ref().map_or(road, |own| roads.place(road::road(terms, own))).into();
        data
    };
    let key = scene.takes.first().and_then(|take| manifest.key(take.run));
    json!({
        "label": key.map(|key| describe(manifest, key.point, key.replication)),
        "start": scene.start,
        "end": scene.end,
        "road": road,
        "area": scene.area.as_ref().map(|it| json!({ "places": it.places, "radius": it.radius })),
        "takes": scene.takes.iter().map(on_its_road).collect::<Value>(),
    })
}

fn take(terms: &Terms, scene: &Scene, take: &Take) -> Value {
    let mut aspects = Distinct::default();
    let mut change = |Lights { time, green, yellow, .. }: &Lights| {
        json!([round(*time), aspects.place(json!({ "green": green, "yellow": yellow }))])
    };
    let lights: Vec<Value> =
        take.lights.iter().map(|changes| changes.iter().map(&mut change).collect()).collect();
    let groups = take.groups.iter().map(|(number, group)| {
        let window = group.window.map(|window| window.map(round));
        (number.to_string(), json!({ "since": group.since.map(round), "window": window }))
    });
    let network = scene.model_of(take).network.as_ref();
    let mut tracks: Vec<Value> = match network {
        Some(network) => take.tracks.iter().map(|it| track_in_network(network, it)).collect(),
        None => {
            let single = Network::single(&scene.model.layout);
            take.tracks.iter().map(|it| track_at_intersection(&single, it)).collect()
        }
    };
    add_red_crossings(take, &mut tracks);
    let lock = take.lock.as_ref().zip(network);
    json!({
        "policy": terms.policy(take.policy),
        "lock": lock.map(|(lock, network)| json!({ "time": lock.time, "links": lock.links(network) })),
        "run": take.run,
        "endTime": take.end_time,
        "lights": lights,
        "aspects": aspects.values,
        "signs": take.signs.iter().map(|it| json!([it.stop, it.give_way])).collect::<Value>(),
        "groups": groups.collect::<serde_json::Map<_, _>>(),
        "tracks": tracks,
        "people": people(scene.model_of(take), &take.walks),
    })
}

/// A crosswalk is given by its place among those of all the junctions.
fn people(model: &Model, walks: &[Walk]) -> Value {
    let counts =
        (0..model.junctions()).map(|junction| model.layout_at(junction).crosswalks().len());
    let firsts: Vec<usize> =
        counts.scan(0, |sum, count| Some(std::mem::replace(sum, *sum + count))).collect();
    let person = |walk: &Walk| {
        let [start, end] = [0, 1].map(|nth| walk.walking.map(|times| round_coarsely(times[nth])));
        let crosswalk = firsts[walk.junction] + walk.crosswalk;
        json!([
            walk.person,
            crosswalk,
            walk.is_reversed,
            round_coarsely(walk.arrival_time),
            start,
            end
        ])
    };
    walks.iter().map(person).collect()
}

fn add_red_crossings(take: &Take, tracks: &mut [Value]) {
    let mut by_vehicle: HashMap<u64, Vec<Value>> = HashMap::new();
    for it in &take.on_red {
        let crossing = json!([round_coarsely(it.line), round_coarsely(it.across), it.reason as u8]);
        by_vehicle.entry(it.vehicle).or_default().push(crossing);
    }
    for (track, data) in take.tracks.iter().zip(tracks) {
        if let Some(crossings) = by_vehicle.remove(&track.vehicle) {
            data["onRed"] = crossings.into();
        }
    }
}

fn track_at_intersection(single: &Network, track: &Track) -> Value {
    let mut data = motion(track, round);
    let spells = lane_spells(single, track).into_iter();
    data["lanes"] = spells.map(|(lane, time)| json!([round(time.start), lane])).collect();
    data["movement"] = track.movement.into();
    data["group"] = track.group.into();
    data
}

fn track_in_network(network: &Network, track: &Track) -> Value {
    let mut data = motion(track, round_coarsely);
    let visits = visits_in_view(network, track).into_iter().map(|visit| {
        let link = &network.links[visit.link];
        let lanes = (visit.stays.iter())
            .map(|stay| json!([round_coarsely(stay.start_time), stay.drawn_rank(link)]));
        json!([visit.link, round_coarsely(visit.line), visit.movement, lanes.collect::<Value>()])
    });
    data["visits"] = visits.collect();
    data
}

fn motion(track: &Track, round: fn(f64) -> f64) -> Value {
    let segments = track.segments.iter().map(|s| {
        let mode = MODES.iter().position(|&(name, _)| name == s.mode).unwrap_or(0);
        json!([round(s.start_time), round(s.position), round(s.speed), round(s.acceleration), mode])
    });
    let mut data = json!({
        "vehicle": track.vehicle,
        "class": track.class,
        "until": track.segments.last().map(|last| round(last.end_time)),
        "exit": track.exit_time.map(round),
        "delay": track.delay.map(round),
        "cost": track.cost.map(round),
        "segments": segments.collect::<Value>(),
    });
    for (key, words) in [("name", &track.name), ("line", &track.line)] {
        if let Some(words) = words {
            data[key] = words.as_str().into();
        }
    }
    data
}
