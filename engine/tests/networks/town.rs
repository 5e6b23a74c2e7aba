//! Random towns: grids whose links differ in length, lanes and limit, with random trips.

use std::sync::Arc;

use junctura_engine::{
    Arrival, Branch, Demand, Footprint, Junction, Lane, LaneId, Layout, Link, LinkLane,
    MeetingKind, Model, Movement, Network, Route, RouteEnd, Side, Turn, VehicleClass, View, Zones,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub type Random = Xoshiro256PlusPlus;

pub fn random(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

pub fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len())]
}

/// Each junction has a link from each side, and link `4·junction + side` is that one.
pub struct Town {
    pub side: usize,
    pub links: Vec<Link>,
}

impl Town {
    /// `link` gives each link's length, limit and lanes.
    pub fn new(side: usize, mut link: impl FnMut(usize) -> (f64, f64, Vec<Option<f64>>)) -> Town {
        let links = (0..4 * side * side).map(|index| {
            let (length, limit, bays) = link(index);
            let lane = |bay| {
                let mut lane = LinkLane::new(String::new(), Vec::new());
                lane.bay = bay;
                lane
            };
            Link::new(format!("l{index}"), length, limit, bays.into_iter().map(lane).collect())
        });
        Town { side, links: links.collect() }
    }

    /// The link that a turn from `link` leads into, unless it leaves town.
    pub fn after(&self, link: usize, turn: Turn) -> Option<usize> {
        let (row, column) = (link / 4 / self.side, link / 4 % self.side);
        let exit = Branch::ALL[link % 4].exit_for(turn).index();
        let row = row.checked_add_signed([-1, 0, 1, 0][exit]).filter(|&it| it < self.side)?;
        let column = column.checked_add_signed([0, 1, 0, -1][exit]).filter(|&it| it < self.side)?;
        Some(4 * (row * self.side + column) + (exit + 2) % 4)
    }

    pub fn model(&self, classes: Vec<VehicleClass>) -> Model {
        let junctions: Vec<_> = (0..self.side * self.side).map(|at| self.junction(at)).collect();
        let mut model = Model::paper();
        (model.layout, model.classes) = (junctions[0].layout.clone(), classes);
        model.network = Some(Network::new(self.links.clone(), junctions));
        model
    }

    /// The innermost lane turns left, and alone if it is a bay; the outermost turns right.
    fn junction(&self, at: usize) -> Junction {
        let (mut lanes, mut inbound, mut movements) = (Vec::new(), Vec::new(), Vec::new());
        for link in 4 * at..4 * at + 4 {
            let Link { length, speed_limit, lanes: own, .. } = &self.links[link];
            let third = (length / 2.0).min(210.0) / 3.0;
            for (rank, lane) in own.iter().enumerate() {
                let turns = [
                    (Turn::Left, rank == 0),
                    (Turn::Through, lane.bay.is_none()),
                    (Turn::Right, rank + 1 == own.len()),
                ];
                let turns = turns.into_iter().filter(|turn| turn.1);
                movements
                    .extend(turns.map(|(turn, _)| self.movement(link, rank, turn, lanes.len())));
                let zones = Zones { staging: third, mid: third, exit: third };
                lanes.push(Lane::new(Branch::ALL[link % 4], rank, zones, *speed_limit));
                inbound.push(LaneId { link, rank });
            }
        }
        let footprint = Footprint::new(24.0, 3.0, Side::Right);
        let apart = |a: usize, b: usize| {
            lanes[movements[a].lane].branch != lanes[movements[b].lane].branch
                || (movements[a].exit.is_some() && movements[a].exit == movements[b].exit)
        };
        let layout = Layout::new(lanes.clone(), movements.clone(), footprint, apart).unwrap();
        let paths = layout.paths();
        let meet = |a: usize, b: usize| {
            let near =
                |p: &[f64; 2]| paths[b].iter().any(|q| (p[0] - q[0]).hypot(p[1] - q[1]) < 1.5);
            if movements[a].exit.is_some() && movements[a].exit == movements[b].exit {
                return Some(MeetingKind::Merge);
            }
            (apart(a, b) && paths[a].iter().any(near)).then_some(MeetingKind::Crossing)
        };
        let layout = layout.with_meetings(&paths, meet);
        Junction::new(format!("j{at}"), layout, inbound, [0.0; 2], paths.clone())
    }

    fn movement(&self, link: usize, rank: usize, turn: Turn, lane: usize) -> Movement {
        let (length, limit) = [(9.0, 4.0), (22.0, 8.0), (24.0, 99.0), (9.0, 5.0)][turn.index()];
        let mut movement =
            Movement::new(lane, turn, length, self.links[link].speed_limit.min(limit));
        if let Some(link) = self.after(link, turn) {
            let lanes = &self.links[link].lanes;
            let innermost = usize::from(lanes[0].bay.is_some());
            let rank = if turn == Turn::Right { lanes.len() } else { rank };
            movement.exit = Some(LaneId { link, rank: rank.clamp(innermost, lanes.len() - 1) });
            movement.speed_limit = movement.speed_limit.min(self.links[link].speed_limit);
        }
        movement
    }

    /// A walk from a random link that leaves town, or ends on the way.
    pub fn random_route(&self, random: &mut Random) -> Route {
        let mut links = vec![random.random_range(0..self.links.len())];
        loop {
            let link = links[links.len() - 1];
            if random.random_bool(0.1) {
                let end = -self.links[link].length * pick(random, &[0.0, 0.0, 0.3]);
                return Route::new(links, RouteEnd::At(end));
            }
            let turn = pick(random, &[Turn::Left, Turn::Through, Turn::Through, Turn::Right]);
            match self.after(link, turn) {
                Some(next) => links.push(next),
                None => return Route::new(links, RouteEnd::Out(turn)),
            }
        }
    }
}

/// Arrivals in time order, with their routes.
pub struct Trips {
    rest: std::vec::IntoIter<(Arrival, Route)>,
    last: Option<Arc<Route>>,
}

impl Trips {
    pub fn new(trips: Vec<(Arrival, Route)>) -> Box<Self> {
        Box::new(Trips { rest: trips.into_iter(), last: None })
    }
}

impl Demand for Trips {
    fn next_time(&mut self) -> Option<f64> {
        self.rest.as_slice().first().map(|(arrival, _)| arrival.time)
    }

    fn spawn(&mut self, _: &View<'_>) -> Option<Arrival> {
        let (arrival, route) = self.rest.next()?;
        self.last = Some(route.into());
        Some(arrival)
    }

    fn route(&mut self) -> Option<Arc<Route>> {
        self.last.take()
    }
}
