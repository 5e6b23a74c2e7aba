//! Networks from a seed: grids, and network files with what makes real ones hard.

use std::fmt::Write;

use rand::RngExt;

use super::random::{Draw, classes};

const SIDES: [(&str, [f64; 2]); 4] =
    [("north", [0.0, 1.0]), ("east", [1.0, 0.0]), ("south", [0.0, -1.0]), ("west", [-1.0, 0.0])];
/// Between the places where junctions are drawn, in m. Links have lengths of their own.
const PITCH: f64 = 200.0;
const RING_RADIUS: f64 = 18.0;

/// A valid scenario of about `vehicles` trips on a network, without policies, and the text of the
/// network file that it expects at `path`. A grid reads no file, and its text is empty.
///
/// Files have very short links, lane drops, zippers, bays, stubs of turn lanes, limits by class,
/// roundabouts, every kind of control, and trips that start and end along links.
/// Which network a seed gives may change between releases.
pub fn random_network(seed: u64, vehicles: u64, path: &str) -> (String, String) {
    let mut draw = Draw::new(seed);
    let mut lines = vec![format!("seed = {}", seed >> 1), "engine.stall_after = '1 d'".into()];
    lines.extend(seed.is_multiple_of(2).then(|| "engine.accuracy = 'fast'".into()));
    match draw.0.random_range(0..4) {
        0 => drop(classes(&mut draw, &mut Draw::new(!seed), &mut lines)),
        1 => lines.push("vehicle.preset = 'paper'".into()),
        2 => lines.push("vehicle.preset = 'human'".into()),
        _ => lines
            .push("vehicle = { preset = 'human', speed_spread = 0.1, gap_spread = 0.2 }".into()),
    }
    let rate = [60.0, 150.0, 300.0, 600.0][draw.0.random_range(0..4)];
    if draw.chance(0.35) {
        grid(&mut draw, vehicles as f64, rate, &mut lines);
        return (lines.join("\n"), String::new());
    }
    let town = Town::new(&mut draw, Draw::new(seed.rotate_left(32) ^ 1));
    lines.push(format!("network = {{ kind = 'file', path = {} }}", toml::Value::from(path)));
    town.demand(&mut draw, vehicles as f64, rate, &mut lines);
    let side = if town.keeps_left { "left" } else { "right" };
    let Town { junctions, links, .. } = town;
    (
        lines.join("\n"),
        format!("traffic = '{side}'\njunction = [\n{junctions}]\nlink = [\n{links}]\n"),
    )
}

fn grid(draw: &mut Draw, vehicles: f64, rate: f64, lines: &mut Vec<String>) {
    let (rows, columns) = (draw.0.random_range(1..=3), draw.0.random_range(2..=3));
    let spacing = draw.usually(400.0, 40.0, 800.0);
    lines.push(format!("network = {{ rows = {rows}, columns = {columns}, spacing = {spacing} }}"));
    lines.push("intersection.conflicts = 'geometry'".into());
    lines.push(format!("intersection.traffic = '{}'", draw.one_of(&["right", "right", "left"])));
    for (side, _) in SIDES {
        let bay = draw.edgy(8.0, 80.0);
        let with_bay = format!("{{ turns = 'L', bay = {bay} }}, 'TR'");
        let lanes = draw.one_of(&["'LTR'", "'LT', 'TR'", "'L', 'T', 'TR'", &with_bay]);
        lines.push(format!("branch.{side}.lanes = [{lanes}]"));
    }
    let duration = 3600.0 * vehicles / (rate * f64::from(2 * (rows + columns)));
    lines.push(format!(
        "demand = {{ rate = {rate}, duration = {duration}, turns = {{ left = {}, through = 1, \
         right = {} }} }}",
        draw.edgy(0.0, 1.0),
        draw.edgy(0.0, 1.0)
    ));
}

/// A link's name and length.
type Stretch = (String, f64);

/// A lattice of two-way roads, as the lines of a network file.
#[derive(Default)]
struct Town {
    keeps_left: bool,
    junctions: String,
    links: String,
    /// The junctions at which every turn can be made.
    crossroads: Vec<String>,
    /// For each edge of the network, the link that comes from it and the one that leads to it.
    edges: Vec<[Stretch; 2]>,
    /// Pairs of links, of which the first leads only to the second.
    joints: Vec<[Stretch; 2]>,
    /// Draws the limits by class, in a town that has them.
    restrictions: Option<Draw>,
}

/// A junction's name and place.
type Node = (String, [f64; 2]);

impl Town {
    fn new(draw: &mut Draw, mut rare: Draw) -> Self {
        let restrictions = rare.chance(0.2).then_some(rare);
        let mut town = Town { keeps_left: draw.chance(0.2), restrictions, ..Town::default() };
        let (rows, columns) = (draw.0.random_range(1..=2), draw.0.random_range(1..=3));
        let place = |index: usize| [(index % columns) as f64, -((index / columns) as f64)];
        let gates: Vec<[Node; 4]> = (0..rows * columns)
            .map(|index| town.centre(draw, &format!("j{index}"), place(index).map(|it| PITCH * it)))
            .collect();
        let closed_sides: Vec<Option<usize>> =
            gates.iter().map(|_| draw.chance(0.3).then(|| draw.0.random_range(0..4))).collect();
        for (own, closed) in gates.iter().zip(&closed_sides) {
            town.crossroads
                .extend((closed.is_none() && own[0].0 == own[1].0).then(|| own[0].0.clone()));
        }
        for (index, own) in gates.iter().enumerate() {
            let (row, column) = (index / columns, index % columns);
            let is_outer = [row == 0, column + 1 == columns, row + 1 == rows, column == 0];
            for (side, (name, [east, north])) in SIDES.into_iter().enumerate() {
                let (gate, [x, y]) = (&own[side], own[side].1);
                if is_outer[side] && closed_sides[index] != Some(side) {
                    let at = [x + 0.5 * PITCH * east, y + 0.5 * PITCH * north];
                    let edge = town.junction(format!("j{index}{name}"), at, "");
                    let ways = [town.road(draw, &edge, gate), town.road(draw, gate, &edge)];
                    let [[inbound, _], [_, outbound]] = ways;
                    town.edges.push([inbound, outbound]);
                } else if !is_outer[side] && matches!(name, "east" | "south") {
                    let next =
                        &gates[index + if name == "east" { 1 } else { columns }][(side + 2) % 4];
                    town.road(draw, gate, next);
                    town.road(draw, next, gate);
                }
            }
        }
        town
    }

    fn junction(&mut self, name: String, at: [f64; 2], keys: &str) -> Node {
        let _ = writeln!(self.junctions, "  {{ name = '{name}', at = {at:?}{keys} }},");
        (name, at)
    }

    /// Adds a junction or a roundabout, and returns where a road from each side joins it.
    fn centre(&mut self, draw: &mut Draw, name: &str, [x, y]: [f64; 2]) -> [Node; 4] {
        if draw.chance(0.8) {
            let control = draw.one_of(&[
                ", control = 'signal'",
                ", control = 'signal'",
                ", control = 'signal'",
                ", control = 'all-way-stop'",
                ", control = 'right-before-left'",
                ", minor = 'stop'",
                ", minor = 'yield'",
                ", control = 'roundabout', lanes = 1",
                ", control = 'roundabout', diameter = 20, lanes = 1",
                ", control = 'roundabout'",
            ]);
            let node = self.junction(name.into(), [x, y], control);
            return SIDES.map(|_| node.clone());
        }
        let ring = SIDES.map(|(side, [east, north])| {
            let at = [x + RING_RADIUS * east, y + RING_RADIUS * north];
            self.junction(format!("{name}ring{side}"), at, ", size = 8")
        });
        for (side, (from, _)) in ring.iter().enumerate() {
            let to = &ring[(side + if self.keeps_left { 1 } else { 3 }) % 4].0;
            let keys = "roundabout = true, speed_limit = 8";
            let _ = writeln!(self.links, "  {{ from = '{from}', to = '{to}', {keys} }},");
        }
        ring
    }

    /// Adds one way of a road, in one to three links, and returns its first and last.
    fn road(&mut self, draw: &mut Draw, from: &Node, to: &Node) -> [Stretch; 2] {
        let pieces = if draw.chance(0.5) { 1 } else { draw.0.random_range(2..=3) };
        let (mut start, mut stretches) = (from.0.clone(), Vec::new());
        for piece in 1..=pieces {
            let share = f64::from(piece) / f64::from(pieces);
            let at = [0, 1].map(|axis| from.1[axis] + share * (to.1[axis] - from.1[axis]));
            let end = match piece == pieces {
                true => to.0.clone(),
                false => {
                    let keys = draw.one_of(&["", "", ", control = 'zipper'"]);
                    self.junction(format!("{}_{}_{piece}", from.0, to.0), at, keys).0
                }
            };
            let is_tiny = pieces > 1 && draw.chance(0.3);
            let is_stub = piece > 1 && self.crossroads.contains(&end) && draw.chance(0.5);
            let length = match (is_tiny, is_stub) {
                (true, _) => draw.edgy(0.2, 5.0),
                (_, true) => draw.edgy(3.0, 25.0),
                _ => draw.edgy(25.0, 400.0),
            };
            let mut lanes = vec!["{}".to_owned(); draw.0.random_range(1..=3)];
            if is_stub {
                // The road fans out into a lane for each turn, just before the junction.
                let turns = if self.keeps_left { ["R", "T", "L"] } else { ["L", "T", "R"] };
                lanes = turns.map(|turn| format!("'{turn}'")).into();
            } else if piece == pieces && !is_tiny && draw.chance(0.3) {
                lanes.insert(0, format!("{{ bay = {} }}", draw.edgy(0.3, 0.9) * length));
            }
            let (lanes, limit) = (lanes.join(", "), draw.usually(50.0 / 3.6, 4.0, 25.0));
            let by_class = self.class_limits(limit);
            let _ = writeln!(
                self.links,
                "  {{ from = '{start}', to = '{end}', length = {length}, speed_limit = {limit}, \
                 lanes = [{lanes}]{by_class} }},"
            );
            stretches.push((format!("{start}-{end}"), length));
            start = end;
        }
        self.joints.extend(stretches.windows(2).map(|pair| [pair[0].clone(), pair[1].clone()]));
        [stretches[0].clone(), stretches[stretches.len() - 1].clone()]
    }

    /// The key that gives a class a limit below `limit`, after a comma, or nothing.
    fn class_limits(&mut self, limit: f64) -> String {
        let Some(draw) = &mut self.restrictions else { return String::new() };
        let (class, own) = (draw.one_of(&["car", "c0", "c1"]), draw.edgy(0.3, 0.99) * limit);
        format!(", class_limits = {{ {class} = {own} }}")
    }

    fn demand(&self, draw: &mut Draw, vehicles: f64, rate: f64, lines: &mut Vec<String>) {
        let (mut ways, mut splits) = (Vec::new(), Vec::new());
        for (index, [(first, _), _]) in self.edges.iter().enumerate() {
            let other = (index + draw.0.random_range(1..self.edges.len())) % self.edges.len();
            let (last, length) = &self.edges[other][1];
            let end = draw.usually(1.0, 0.0, 1.0) * length;
            ways.push(match draw.chance(0.5) {
                true => format!("from = '{first}', to = '{last}', end_position = {end}"),
                false => format!("from = '{first}'"),
            });
        }
        for [(link, length), (next, _)] in &self.joints {
            let place = draw.edgy(0.0, 1.0) * length;
            if draw.chance(0.15) {
                ways.push(format!("from = '{link}', position = {place}"));
            } else if draw.chance(0.2) {
                let weights = format!("to = {{ {next} = 3 }}, end = 1");
                splits.push(format!("  {{ link = '{link}', {weights}, end_position = {place} }},"));
            }
        }
        let end = 3600.0 * vehicles / (rate * ways.len() as f64);
        lines.push("demand.kind = 'flows'\ndemand.flow = [".into());
        lines.extend(ways.iter().map(|way| format!("  {{ {way}, rate = {rate}, end = {end} }},")));
        lines.push(format!("]\ndemand.split = [\n{}\n]", splits.join("\n")));
    }
}
