//! CityFlow's road network, flow and configuration files.

mod map;
mod schema;

use std::collections::HashMap;
use std::path::PathBuf;

use junctura_input::{InputError, excerpt};
use serde::de::DeserializeOwned;

use super::source::{Source, add_source};
use super::spelling::meant;
use crate::graph::{
    DepartLane, Departure, Edge, Graph, Junction, Link, Metric, Numbering, Routing, Schedule,
    Traffic, VehicleType,
};
use crate::intersection::{Control, Site};
use crate::network::{Map, distance};
use crate::notes::Notes;
use crate::traffic::{Body, CARS, SpeedLimits};
use crate::{ImportError, ImportOptions, limits};
use schema::{FlowEntry, LaneLink, Outline, RoadLink, Roadnet, VehicleEntry, line};

/// Far beyond any real time, in s, and small enough that sums of times are finite.
const LATEST: f64 = 1e12;
/// How long a flow with no end is taken to last, s.
const ENDLESS: f64 = 3600.0;
/// CityFlow's default `headwayTime`, s.
const USUAL_HEADWAY: f64 = 1.0;

const USUAL_LIMITS: &str = "Vehicles keep to their usual acceleration and braking.";

pub(crate) fn read(mut sources: Vec<Source>, node: Option<&str>) -> Result<Site, ImportError> {
    let (source, flow_files) = find_files(&mut sources, false)?;
    let roadnet: Roadnet = parse(source)?;
    let graph = roadnet.graph().map_err(|cause| InputError::new(&source.path, cause))?;
    let junction = Junction::choose(&graph, &source.name(), node)?;
    let mut site = Site::new(format!("{} in {}", junction.id, source.name()), "CityFlow");
    junction.lay_out(&mut site);
    site.control = roadnet.control(&junction);
    traffic(&flow_files, &graph, &mut site.notes)?.deliver(&graph, &junction, &mut site)?;
    site.notes.approximate("Vehicles arrive at the limit unless given a speed.");
    Ok(site)
}

pub(crate) fn read_map(
    mut sources: Vec<Source>,
    options: &ImportOptions,
) -> Result<Map, ImportError> {
    let (source, flow_files) = find_files(&mut sources, options.trips.is_some())?;
    let roadnet: Roadnet = parse(source)?;
    let fault = |cause| InputError::new(&source.path, cause);
    let graph = roadnet.graph().map_err(fault)?;
    let mut map = Map::new(&source.name(), "CityFlow", options);
    map::draw(&roadnet, &graph, &mut map).map_err(fault)?;
    map.check_roads()?;
    map.find_meetings();
    traffic(&flow_files, &graph, &mut map.notes)?.put_on(&graph, &mut map)?;
    Ok(map)
}

/// The road network, and the flow files.
fn find_files(
    sources: &mut Vec<Source>,
    may_lack_flows: bool,
) -> Result<(&Source, Vec<&Source>), ImportError> {
    for path in sources.iter().map(configured_files).collect::<Result<Vec<_>, _>>()?.concat() {
        add_source(sources, &path)?;
    }
    let (flow_files, objects): (Vec<_>, Vec<_>) =
        sources.iter().partition(|source| is_list(source));
    let mut roadnets = Vec::new();
    for source in objects {
        roadnets.extend(parse::<Outline>(source)?.roads.map(|_| source));
    }
    let (&[source], false) = (&roadnets[..], flow_files.is_empty() && !may_lack_flows) else {
        return Err(ImportError::Files(format!(
            "CityFlow needs one road network and at least one flow file, and these files have {} \
             and {}",
            roadnets.len(),
            flow_files.len()
        )));
    };
    Ok((source, flow_files))
}

fn traffic(files: &[&Source], graph: &Graph, notes: &mut Notes) -> Result<Traffic, InputError> {
    let (mut traffic, mut types) = (Traffic::default(), HashMap::new());
    for source in files {
        for (number, entry) in (1..).zip(parse::<Vec<FlowEntry>>(source)?) {
            if entry.end().is_none() {
                notes.approximate("Flows with no end last one hour.");
            }
            let departure = entry.departure(graph, &mut traffic, &mut types);
            traffic.departures.push(departure.map_err(|cause| {
                InputError::new(&source.path, format!("flow {number}: {cause}"))
            })?);
        }
    }
    traffic.numbering = Numbering::Always;
    notes.approximate(USUAL_LIMITS);
    notes.ignore("Vehicles' widths.");
    Ok(traffic)
}

fn is_list(source: &Source) -> bool {
    source.text.trim_start().starts_with('[')
}

fn parse<T: DeserializeOwned>(source: &Source) -> Result<T, InputError> {
    if source.text.bytes().filter(|&byte| byte == b',').count() > limits::VALUES {
        let cause = format!("the file has more than the limit of {} values", limits::VALUES);
        return Err(InputError::new(&source.path, cause));
    }
    serde_json::from_str(&source.text).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
        let cause: String = cause.chars().take(200).collect();
        let fault = if error.is_data() { "not what CityFlow expects" } else { "not valid JSON" };
        InputError::new(&source.path, format!("{fault}: {cause}"))
            .at_line(error.line())
            .in_column(error.column())
    })
}

/// The files that `source` names, if it is a configuration.
fn configured_files(source: &Source) -> Result<Vec<PathBuf>, InputError> {
    if is_list(source) {
        return Ok(Vec::new());
    }
    let Outline { roads, dir, roadnet_file, flow_file } = parse(source)?;
    if roads.is_none() && roadnet_file.is_none() {
        let cause =
            "this is not a CityFlow file; expected `roads`, `roadnetFile` or a list of flows";
        return Err(InputError::new(&source.path, cause));
    }
    // CityFlow takes `dir` from the folder that it runs in, which is often above the configuration.
    let locate = |file: PathBuf| {
        let from_above = source.folder().ancestors().map(|folder| folder.join(&dir).join(&file));
        let found = from_above.chain([source.folder().join(&file)]).find(|path| path.exists());
        found.unwrap_or_else(|| source.folder().join(&dir).join(&file))
    };
    Ok(roadnet_file.into_iter().chain(flow_file).map(locate).collect())
}

impl Roadnet {
    fn graph(&self) -> Result<Graph, String> {
        let mut graph = Graph::default();
        graph.metric = Metric::Length;
        let inner_nodes = || self.intersections.iter().filter(|node| !node.is_boundary);
        let widths: HashMap<&str, f64> =
            inner_nodes().map(|node| (&*node.id, node.width)).collect();
        for road in &self.roads {
            let shape = line(&road.points);
            let length: f64 = shape.windows(2).map(|ends| distance(ends[0], ends[1])).sum();
            let speed_limit = road.lanes.iter().map(|lane| lane.max_speed).fold(0.0, f64::max);
            if shape.len() < 2 || !length.is_finite() || speed_limit <= 0.0 {
                return Err(format!(
                    "road {} needs two points and a lane with a positive maxSpeed",
                    excerpt(&road.id)
                ));
            }
            let (id, from, to) =
                (road.id.clone(), road.start_intersection.clone(), road.end_intersection.clone());
            let overlap = [&from, &to].iter().filter_map(|id| widths.get(id.as_str())).sum();
            let (lanes, mut limits) = (vec![CARS; road.lanes.len()], SpeedLimits::default());
            road.lanes.iter().for_each(|lane| limits.add(CARS, lane.max_speed));
            if !graph.add(Edge {
                id,
                name: None,
                from,
                to,
                length,
                overlap,
                speed_limit,
                limits,
                shape,
                lanes,
                links: Vec::new(),
            }) {
                return Err(format!("there are two roads {}", excerpt(&road.id)));
            }
        }
        for node in inner_nodes() {
            for (place, link) in node.road_links.iter().enumerate() {
                link.add_to(&mut graph, (&node.id, place)).map_err(|cause| {
                    format!("intersection {}, road link {place}: {cause}", excerpt(&node.id))
                })?;
            }
        }
        Ok(graph)
    }

    fn control(&self, junction: &Junction<'_>) -> Control {
        let heads = junction.links().filter_map(|(movement, link)| {
            link.signal.as_ref().map(|&(_, place)| (movement.number(), place))
        });
        let mut inner_nodes = self.intersections.iter().filter(|node| !node.is_boundary);
        let node = inner_nodes.find(|node| node.id == junction.id);
        let plan = node.and_then(|node| node.plan(&Vec::from_iter(heads)));
        plan.map_or(Control::Unknown, Control::Signal)
    }
}

fn find_road(graph: &Graph, id: &str) -> Result<usize, String> {
    graph.find(id).ok_or_else(|| format!("the network has no road {}", excerpt(id)))
}

impl RoadLink {
    fn add_to(&self, graph: &mut Graph, (signal, place): (&str, usize)) -> Result<(), String> {
        let (from, to) = (find_road(graph, &self.start_road)?, find_road(graph, &self.end_road)?);
        let turn = self.turn();
        let edge = &mut graph.edges[from];
        for &LaneLink { start_lane_index: lane, .. } in &self.lane_links {
            if lane >= edge.lanes.len() {
                return Err(format!("road {} has no lane {lane}", excerpt(&edge.id)));
            }
            edge.links.push(Link {
                lane,
                to,
                access: CARS,
                time: 0.0,
                penalty: 0.0,
                turn,
                signal: Some((signal.to_owned(), place)),
                precedence: None,
            });
        }
        Ok(())
    }
}

impl FlowEntry {
    fn end(&self) -> Option<f64> {
        self.end_time.filter(|&end| end != -1.0)
    }

    /// The times may be left out, so a misspelt one would pass for its default.
    fn check_spelling(&self) -> Result<(), String> {
        for key in self.others.keys() {
            if let Some(name) = meant(key, &["startTime", "endTime"]) {
                return Err(format!("unknown key {}; did you mean `{name}`?", excerpt(key)));
            }
        }
        Ok(())
    }

    /// `types` holds the place of each distinct vehicle seen so far.
    fn departure(
        &self,
        graph: &Graph,
        traffic: &mut Traffic,
        types: &mut HashMap<[u64; 6], usize>,
    ) -> Result<Departure, String> {
        self.check_spelling()?;
        let VehicleEntry {
            length, max_speed, usual_pos_acc, usual_neg_acc, min_gap, speed, ..
        } = self.vehicle;
        if [length, max_speed, usual_pos_acc, usual_neg_acc].iter().any(|&value| value <= 0.0) {
            return Err("length, maxSpeed, usualPosAcc and usualNegAcc must be positive".to_owned());
        }
        let headway_time = self.vehicle.headway_time.unwrap_or(USUAL_HEADWAY);
        let body = Body {
            length,
            top_speed: max_speed,
            acceleration: usual_pos_acc,
            braking: usual_neg_acc,
            min_gap,
            // CityFlow's headway includes the gap at rest, and ours is on top of it.
            headway: Some((headway_time - min_gap / max_speed).max(0.0)),
            noise: None,
        };
        let key = [length, max_speed, usual_pos_acc, usual_neg_acc, min_gap, headway_time];
        let number = types.len() + 1;
        let types = *types.entry(key.map(f64::to_bits)).or_insert_with(|| {
            traffic.add_type(VehicleType { name: format!("type_{number}"), body, access: CARS })
        });
        if self.route.is_empty() {
            return Err("the route is empty".to_owned());
        }
        let stops = self
            .route
            .iter()
            .map(|road| Ok(vec![find_road(graph, road)?]))
            .collect::<Result<_, String>>()?;
        Ok(Departure {
            id: format!("flow_{}", traffic.departures.len()),
            starts_at_rest: true,
            routing: Routing::WithGaps,
            lane: DepartLane::Best,
            position: Some(0.0),
            end_position: None,
            line: None,
            calls: Vec::new(),
            schedule: self.schedule()?,
            routes: traffic.route(stops),
            types,
            speed: speed.map(|speed| speed.max(0.0)),
        })
    }

    fn schedule(&self) -> Result<Schedule, String> {
        let count = match self.end().map(|end| end - self.start_time) {
            _ if self.start_time.abs().max(self.interval) > LATEST => {
                return Err(format!("startTime and interval may be at most {LATEST:e} s"));
            }
            Some(..0.0) => return Err("endTime is before startTime".to_owned()),
            Some(0.0) => return Ok(Schedule::every(0.0, self.start_time, 1)),
            _ if self.interval <= 0.0 => return Err("interval must be positive".to_owned()),
            // A vehicle sets off at `endTime` too.
            Some(duration) => (duration / self.interval + 1e-9).floor() + 1.0,
            None => (ENDLESS / self.interval).ceil(),
        };
        Ok(Schedule::every(self.interval, self.start_time, count as u64))
    }
}
