//! A queue that stands alone at a red light, and is given a green that never ends.

use std::sync::Arc;

use junctura_engine::{
    Arrival, Branch, Decisions, Demand, Directive, Event, Junction, Lane, LaneId, Layout, Link,
    LinkLane, Model, Movement, MovementSet, Network, Note, Policy, Records, Route, RouteEnd, Rule,
    Simulation, Stop, Timer, View, Zones,
};

/// When the light turns green, in s, by which time all stand.
pub(super) const GREEN: f64 = 3000.0;
/// The length, in m, of the road before the queue, and of each beyond the junction.
const OPEN_ROAD: f64 = 300.0;

/// One lane with its turns, long enough for `queue` vehicles. In a network, each turn leads on to a
/// road as it does there, since a leader who drives on can still hold its follower back.
pub(super) fn lane_alone(
    model: &Model,
    layout: &Layout,
    lane: usize,
    queue: usize,
) -> Option<Model> {
    let spacings = model.classes.iter().map(|class| class.length + class.min_gap);
    let room = queue as f64 * model.coupling_ratio * spacings.fold(0.0, f64::max);
    let zones = Zones { staging: room, mid: 0.5 * OPEN_ROAD, exit: 0.5 * OPEN_ROAD };
    let own = Lane::new(Branch::North, 0, zones, layout.lanes()[lane].speed_limit);
    let link = |length, limit| {
        Link::new(String::new(), length, limit, vec![LinkLane::new(String::new(), vec![])])
    };
    let (mut links, mut paths) =
        (vec![link(own.length(), own.speed_limit)], Vec::<Movement>::new());
    for mut path in
        layout.movements_from(lane).iter().map(|index| layout.movements()[index].clone())
    {
        if paths.iter().all(|known| known.turn != path.turn) {
            let beyond = path.exit.zip(model.network.as_ref());
            let beyond = beyond.map(|(exit, network)| network.links[exit.link].speed_limit);
            (path.lane, path.exit) = (0, beyond.map(|_| LaneId { link: links.len(), rank: 0 }));
            links.extend(beyond.map(|limit| link(room + OPEN_ROAD, limit)));
            paths.push(path);
        }
    }
    let mut alone = model.at_junction(0);
    alone.layout = Layout::new(vec![own], paths, layout.footprint().clone(), |_, _| false).ok()?;
    let inbound = vec![LaneId { link: 0, rank: 0 }];
    let junction = Junction::new(String::new(), alone.layout.clone(), inbound, [0.0; 2], vec![]);
    alone.network = (links.len() > 1).then(|| Network::new(links, vec![junction]));
    Some(alone)
}

/// `by_rule` says whether the green is a rule, or a directive to each vehicle.
pub(super) fn run(alone: &Model, queue: Vec<Arrival>, by_rule: bool) -> Option<Records> {
    let (mut records, mut stop) = (Records::default(), Stop::default());
    stop.stall_after = 2.0 * GREEN;
    let demand = Queue { arrivals: queue.into_iter(), layout: alone.layout.clone(), route: None };
    let green = Box::new(OneGreen { by_rule });
    Simulation::new(alone.clone(), green, Box::new(demand), stop).ok()?.run(&mut records);
    Some(records)
}

struct Queue {
    arrivals: std::vec::IntoIter<Arrival>,
    layout: Layout,
    route: Option<Arc<Route>>,
}

impl Demand for Queue {
    fn next_time(&mut self) -> Option<f64> {
        self.arrivals.next_time()
    }

    fn spawn(&mut self, _: &View<'_>) -> Option<Arrival> {
        let arrival = self.arrivals.next()?;
        let path = self.layout.movements().iter().find(|path| path.turn == arrival.turn)?;
        self.route = Some(Arc::new(match path.exit {
            Some(exit) => Route::new(vec![0, exit.link], RouteEnd::At(0.0)),
            None => Route::new(vec![0], RouteEnd::Out(arrival.turn)),
        }));
        Some(arrival)
    }

    fn route(&mut self) -> Option<Arc<Route>> {
        self.route.take()
    }
}

struct OneGreen {
    by_rule: bool,
}

impl Policy for OneGreen {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        let lights = |green| Note::Lights { phase: 0, green, yellow: MovementSet::EMPTY };
        match event {
            Event::Start => {
                decisions.note(lights(MovementSet::EMPTY));
                decisions.wake(Timer::Signal, GREEN);
            }
            Event::Timer(_) => {
                let all = view.layout().movements_from(0);
                match self.by_rule {
                    true => all.iter().for_each(|it| decisions.open(it, Rule::PROTECTED)),
                    false => view.lane(0).for_each(|it| decisions.direct(it.handle, Directive::Go)),
                }
                decisions.note(lights(all));
            }
            _ => {}
        }
    }

    fn needs_zones(&self) -> bool {
        false
    }
}
