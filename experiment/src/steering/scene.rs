//! An episode on the ground, for drawing.

use junctura_engine::{LaneId, Model, Network, Point, Sighting};

use super::Episode;

/// Lights are drawn on this much of each path, m.
const LIGHT_LENGTH: f64 = 4.0;

/// A straight piece, from one point to another.
pub type Stroke = [Point; 2];

/// The roads of a model, with a shape for each lane and path.
pub struct Scenery(Network);

/// What moves.
#[derive(Default)]
pub struct Scene {
    /// Each vehicle from front to rear, with its speed.
    pub vehicles: Vec<(Stroke, f64)>,
    /// The start of each signalled path that has red, yellow and green.
    pub lights: [Vec<Stroke>; 3],
}

impl Scenery {
    /// A lone intersection is given straight lanes.
    pub fn new(model: &Model) -> Self {
        if let Some(network) = &model.network {
            return Scenery(network.clone());
        }
        let (mut network, layout) = (Network::single(&model.layout), &model.layout);
        let paths = layout.paths();
        for (movement, path) in layout.movements().iter().zip(&paths) {
            let (lane, [x, y]) = (&layout.lanes()[movement.lane], path[0]);
            let [east, north] =
                [[0.0, 1.0], [1.0, 0.0], [0.0, -1.0], [-1.0, 0.0]][lane.branch.index()];
            let LaneId { link, rank } = network.junctions[0].inbound[movement.lane];
            let start = [x + east * lane.length(), y + north * lane.length()];
            network.links[link].lanes[rank].shape = vec![start, [x, y]];
        }
        network.junctions[0].paths = paths;
        Scenery(network)
    }

    /// The middle of every lane and path.
    pub fn roads(&self) -> Vec<Stroke> {
        let lanes = self.0.links.iter().flat_map(|link| &link.lanes).map(|lane| &lane.shape);
        let paths = self.0.junctions.iter().flat_map(|junction| &junction.paths);
        lanes.chain(paths).flat_map(|line| line.array_windows().copied()).collect()
    }

    /// The middle of every crosswalk.
    pub fn crosswalks(&self) -> Vec<Stroke> {
        let all = self.0.junctions.iter().flat_map(|junction| junction.layout.crosswalks());
        all.map(|crosswalk| crosswalk.ends).collect()
    }

    /// A junction's middle.
    pub fn position(&self, junction: usize) -> Point {
        self.0.junctions[junction].position
    }

    /// An episode of the same model, now.
    pub fn scene(&self, episode: &Episode) -> Scene {
        let (run, mut scene) = (episode.copy_of_run(), Scene::default());
        for seen in run.view().whole_network() {
            let length = run.view().model().classes[seen.class].length;
            scene.vehicles.extend(self.body(&seen, length).map(|body| (body, seen.speed)));
        }
        for (index, junction) in self.0.junctions.iter().enumerate() {
            let Some((green, yellow)) = run.view_at(index).lights() else { continue };
            for (it, (movement, path)) in
                junction.layout.movements().iter().zip(&junction.paths).enumerate()
            {
                let colour = if green.contains(it) { 2 } else { usize::from(yellow.contains(it)) };
                let shares = [0.0, (LIGHT_LENGTH / movement.length).min(1.0)];
                scene.lights[colour].extend(stroke(path, shares));
            }
        }
        scene
    }

    fn body(&self, seen: &Sighting, length: f64) -> Option<Stroke> {
        let ends = [seen.position, seen.position - length];
        let Some(movement) = seen.movement else {
            let link = &self.0.links[seen.lane.link];
            return stroke(
                &link.lanes[seen.lane.rank].shape,
                ends.map(|it| 1.0 + it / link.length),
            );
        };
        let junction = self.0.junctions.iter().find(|it| it.inbound.contains(&seen.lane))?;
        let across = junction.layout.movements()[movement].length;
        stroke(junction.paths.get(movement)?, ends.map(|it| it / across))
    }
}

fn stroke(line: &[Point], [from, to]: [f64; 2]) -> Option<Stroke> {
    Some([along(line, from)?, along(line, to)?])
}

/// The point at a share of a line's length. The line runs straight on beyond its ends.
fn along(line: &[Point], share: f64) -> Option<Point> {
    let pieces = line.array_windows().map(|&[a, b]| (a, b, (b[0] - a[0]).hypot(b[1] - a[1])));
    let mut left = share * pieces.clone().map(|(.., length)| length).sum::<f64>();
    let mut point = *line.first()?;
    for (a, b, length) in pieces.filter(|&(.., length)| length > 0.0) {
        point = [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * left / length);
        if left <= length {
            break;
        }
        left -= length;
    }
    Some(point)
}
