//! The replay's data, as `assets/motion.js` describes it.

use junctura_analysis::{Geometry, Manifest, Track};
use junctura_engine::{Branch, Model, Side};
use serde_json::{Value, json};

use crate::chart::palette::{GROUPS, MODES};
use crate::scene::{Scene, Scenes, Take};
use crate::selection::describe;

/// JSON that is safe inside a script element.
pub(crate) fn data(manifest: &Manifest, scenes: &Scenes) -> String {
    let scenes: Vec<Value> = scenes.all().map(|one| scene(manifest, one)).collect();
    json!({ "scenes": scenes, "modeColours": MODES, "groupColours": GROUPS })
        .to_string()
        .replace('<', "\\u003c")
}

/// A micrometre or a microsecond is plenty, and halves the size.
fn round(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

fn scene(manifest: &Manifest, scene: &Scene) -> Value {
    let key = scene.takes.first().and_then(|take| manifest.key(take.run));
    json!({
        "label": key.map(|key| describe(manifest, key.point, key.replication)),
        "start": scene.start,
        "end": scene.end,
        "road": road(&scene.model),
        "takes": scene.takes.iter().map(|one| take(manifest, one)).collect::<Vec<_>>(),
    })
}

fn road(model: &Model) -> Value {
    let (layout, geometry) = (&model.layout, Geometry::new(&model.layout));
    let lanes = layout.lanes().iter().map(|lane| {
        let zones = [lane.zones.exit, lane.zones.exit + lane.zones.mid];
        json!({
            "branch": lane.branch.index(),
            "rank": lane.rank,
            "length": lane.length(),
            "zones": zones,
            "limit": lane.speed_limit,
        })
    });
    let movements = layout.movements().iter().enumerate().map(|(index, movement)| {
        let path: Vec<_> = geometry.path(index).iter().map(|point| point.map(round)).collect();
        json!({
            "lane": movement.lane,
            "turn": movement.turn.index(),
            "name": layout.movement_name(index),
            "length": movement.length,
            "path": path,
        })
    });
    let classes =
        model.classes.iter().map(|class| json!({ "name": class.name, "length": class.length }));
    json!({
        "size": layout.footprint().size,
        "laneWidth": layout.footprint().lane_width,
        "keepsRight": layout.footprint().side == Side::Right,
        "exitLanes": Branch::ALL.map(|branch| geometry.exit_lanes(branch)),
        "lanes": lanes.collect::<Vec<_>>(),
        "movements": movements.collect::<Vec<_>>(),
        "classes": classes.collect::<Vec<_>>(),
    })
}

fn take(manifest: &Manifest, take: &Take) -> Value {
    let lights = take.lights.iter().map(|lights| {
        json!({ "time": round(lights.time), "green": lights.green, "yellow": lights.yellow })
    });
    let groups = take.groups.iter().map(|(number, group)| {
        let window = group.window.map(|window| window.map(round));
        (number.to_string(), json!({ "since": group.since.map(round), "window": window }))
    });
    json!({
        "policy": manifest.policies[take.policy],
        "run": take.run,
        "endTime": take.end_time,
        "lights": lights.collect::<Vec<_>>(),
        "groups": groups.collect::<serde_json::Map<_, _>>(),
        "tracks": take.tracks.iter().map(track).collect::<Vec<_>>(),
    })
}

fn track(track: &Track) -> Value {
    let segments = track.segments.iter().map(|s| {
        let mode = MODES.iter().position(|&(name, _)| name == s.mode).unwrap_or(0);
        json!([round(s.start_time), round(s.position), round(s.speed), round(s.acceleration), mode])
    });
    json!({
        "vehicle": track.vehicle,
        "movement": track.movement,
        "class": track.class,
        "group": track.group,
        "until": track.segments.last().map(|last| round(last.end_time)),
        "exit": track.exit_time.map(round),
        "delay": track.delay.map(round),
        "cost": track.cost.map(round),
        "segments": segments.collect::<Vec<_>>(),
    })
}
