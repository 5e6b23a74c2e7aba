//! A roundabout in place of a scenario's one intersection, for the same arrivals.

use std::sync::Arc;

use junctura_engine::{
    Arrival, Branch, Demand, Footprint, Lane, Layout, Link, LinkLane, Model, Network, Pedestrian,
    Point, Route, RouteEnd, Rule, Side, View,
};

use super::{Entry, Exit, Passages, Ring, RingDesign};
use crate::intersection::geometry::far_and_near;
use crate::network::{crosswalk, shape};

/// By branch and turn.
type Routes = [[Option<Arc<Route>>; 4]; 4];

/// The road of a run whose policy is a roundabout.
pub struct LoneRoundabout {
    /// The scenario's model, with the ring as its network.
    pub model: Model,
    /// Those of each junction of the ring.
    pub rules: Vec<Vec<Rule>>,
    routes: Routes,
    /// For each of the intersection's crosswalks, its junction on the ring and its place there.
    crosswalks: Vec<(usize, usize)>,
}

impl LoneRoundabout {
    /// Each branch keeps its length and its limit, and has as many lanes as the ring.
    ///
    /// # Errors
    /// If the lanes are too wide for the ring.
    pub fn new(plain: &Model, design: RingDesign) -> Result<Self, String> {
        let mut footprint = plain.layout.footprint().clone();
        footprint.size = design.diameter;
        let (arms, mut network) =
            (Arms { layout: &plain.layout, footprint: &footprint, design }, Network::default());
        let entries =
            Branch::ALL.into_iter().filter_map(|it| arms.entry(it, &mut network.links)).collect();
        let exits = Branch::ALL.into_iter().filter_map(|it| arms.exit(it)).collect();
        let ring =
            Ring { name: String::new(), middle: [0.0; 2], design, entries, exits, footprint };
        let rules = ring.add_to(&mut network)?;
        let move_out = |crosswalk: &junctura_engine::Crosswalk| {
            let (name, whole) = (&crosswalk.name, network.junctions.len());
            let leg = Branch::ALL.into_iter().find(|leg| leg.name() == name);
            let place = leg.and_then(|leg| crosswalk::over_side(&mut network, whole, leg));
            place.ok_or_else(|| {
                format!("people cross a ring where a leg enters it, and `{name}` does not")
            })
        };
        let crosswalks =
            plain.layout.crosswalks().iter().map(move_out).collect::<Result<_, _>>()?;
        let (mut model, routes) = (plain.clone(), routes(&network));
        model.layout = network.roundabouts[0].outline.layout.clone();
        model.network = Some(network);
        Ok(LoneRoundabout { model, rules, routes, crosswalks })
    }

    /// Gives each arrival the route of its branch and turn.
    pub fn routed(&self, arrivals: Box<dyn Demand>) -> Box<dyn Demand> {
        let (routes, crosswalks) = (self.routes.clone(), self.crosswalks.clone());
        Box::new(Turning { arrivals, routes, crosswalks, route: None })
    }
}

/// The roads of the plain intersection, moved out to the ring.
struct Arms<'a> {
    layout: &'a Layout,
    footprint: &'a Footprint,
    design: RingDesign,
}

impl Arms<'_> {
    /// A point `out` from the ring, in the middle of an inbound lane. A negative rank is outbound.
    fn point(&self, branch: Branch, rank: f64, out: f64) -> Point {
        let [east, north] = shape::outward(branch);
        let kerb_side = if self.footprint.side == Side::Right { 1.0 } else { -1.0 };
        let across = kerb_side * (rank + 0.5) * self.footprint.lane_width;
        let along = 0.5 * self.design.diameter + out;
        [along * east - across * north, along * north + across * east]
    }

    fn entry(&self, branch: Branch, links: &mut Vec<Link>) -> Option<Entry> {
        let plain = self.layout.lanes().iter().find(|lane| lane.branch == branch)?;
        let (ranks, length) = (0..self.design.lanes, plain.length());
        let line =
            |rank: usize| [length, 0.0].map(|out| self.point(branch, rank as f64, out)).to_vec();
        let drawn = |rank: usize| LinkLane::new(format!("{}_{rank}", branch.name()), line(rank));
        links.push(Link::new(
            branch.name().into(),
            length,
            plain.speed_limit,
            ranks.clone().map(drawn).collect(),
        ));
        let lane =
            |rank: usize| (Lane::new(branch, rank, plain.zones, plain.speed_limit), line(rank)[1]);
        Some(Entry {
            link: links.len() - 1,
            lanes: ranks.map(lane).collect(),
            heading: shape::outward(branch).map(|it| -it),
        })
    }

    fn exit(&self, branch: Branch) -> Option<Exit> {
        let is_leg = self.layout.exit_lanes(branch) > 0
            || self.layout.lanes().iter().any(|lane| lane.branch == branch);
        let lanes =
            (0..self.design.lanes).map(|rank| (None, self.point(branch, -1.0 - rank as f64, 0.0)));
        is_leg.then(|| Exit {
            lanes: lanes.collect(),
            heading: shape::outward(branch),
            speed_limit: f64::INFINITY,
        })
    }
}

fn routes(network: &Network) -> Routes {
    let (passages, outline) = (Passages::new(network), &network.roundabouts[0].outline);
    let (mut routes, layout) = (Routes::default(), &outline.layout);
    let end = RouteEnd::Out(far_and_near(layout.footprint().side)[1]);
    for (lane, id) in outline.inbound.iter().enumerate() {
        for (movement, passage) in layout.movements_from(lane).iter().zip(passages.from(id.link)) {
            let (links, turn) =
                ([vec![id.link], passage.via].concat(), layout.movements()[movement].turn);
            routes[layout.branch_of(movement).index()][turn.index()] =
                Some(Arc::new(Route::new(links, end)));
        }
    }
    routes
}

struct Turning {
    arrivals: Box<dyn Demand>,
    routes: Routes,
    crosswalks: Vec<(usize, usize)>,
    /// That of the last arrival.
    route: Option<Arc<Route>>,
}

impl Demand for Turning {
    fn next_time(&mut self) -> Option<f64> {
        self.arrivals.next_time()
    }

    fn spawn(&mut self, view: &View<'_>) -> Option<Arrival> {
        let arrival = self.arrivals.spawn(view)?;
        self.route.clone_from(&self.routes[arrival.branch.index()][arrival.turn.index()]);
        Some(arrival)
    }

    fn route(&mut self) -> Option<Arc<Route>> {
        self.route.clone()
    }

    fn next_pedestrian(&mut self) -> Option<Pedestrian> {
        let mut person = self.arrivals.next_pedestrian()?;
        (person.junction, person.crosswalk) = self.crosswalks[person.crosswalk];
        Some(person)
    }

    fn fork(&self) -> Option<Box<dyn Demand>> {
        Some(Box::new(Turning {
            arrivals: self.arrivals.fork()?,
            routes: self.routes.clone(),
            crosswalks: self.crosswalks.clone(),
            route: None,
        }))
    }

    fn end_time(&self) -> Option<f64> {
        self.arrivals.end_time()
    }
}
