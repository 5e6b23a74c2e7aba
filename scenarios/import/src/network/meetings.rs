//! Which paths meet, for sources that do not say. Traffic keeps right.

use super::{LaneId, Map, Point, distance};

/// The angle that a lane is taken to fill, seen from the middle of a junction, in degrees.
const LANE_ANGLE: f64 = 0.25;

impl Map {
    /// Lanes end at points on a circle, and paths are chords. Unlike drawn curves, opposite left
    /// turns then pass each other, as they do on the road.
    pub fn find_meetings(&mut self) {
        for node in 0..self.nodes.len() {
            let paths = &self.nodes[node].paths;
            let chords: Vec<[f64; 2]> =
                paths.iter().map(|own| [self.angle(own.from, 1), self.angle(own.to, 0)]).collect();
            let meet = |a: usize, b: usize| {
                let [from, to] = chords[a];
                let is_inside = |angle: f64| from.min(to) < angle && angle < from.max(to);
                paths[a].from != paths[b].from
                    && (paths[a].to == paths[b].to
                        || is_inside(chords[b][0]) != is_inside(chords[b][1]))
            };
            let all = || 0..paths.len();
            let meetings: Vec<_> = all().map(|a| all().filter(|&b| meet(a, b)).collect()).collect();
            for (path, meets) in self.nodes[node].paths.iter_mut().zip(meetings) {
                path.meets = meets;
            }
        }
    }

    /// Where a lane starts (0) or ends (1), in degrees clockwise about that node.
    pub(super) fn angle(&self, lane: LaneId, end: usize) -> f64 {
        let link = &self.links[lane.link];
        let mut line: Vec<Point> = match link.shape.is_empty() {
            true => link.ends.map(|node| self.nodes[node].at).to_vec(),
            false => link.shape.clone(),
        };
        if end == 1 {
            line.reverse();
        }
        let away = line.iter().find(|&&point| distance(line[0], point) > 1.0).unwrap_or(&line[1]);
        let bearing = (away[0] - line[0][0]).atan2(away[1] - line[0][1]).to_degrees();
        let aside = LANE_ANGLE * (lane.rank + 1) as f64;
        (bearing + if end == 1 { -aside } else { aside }).rem_euclid(360.0)
    }
}
