//! A lone intersection is the network of one junction.

use junctura_engine::{
    Arrival, Branch, Footprint, Lane, Layout, Model, Movement, Network, Records, Route, RouteEnd,
    Side, Simulation, Stop, Turn, Zones,
};
use rand::RngExt;

use crate::policies::{self, LaneByLane, Ruled};
use crate::town::{pick, random};

/// Each branch has a lane for left turns, which may be a bay, and one to go straight on.
fn layout(bay: Option<f64>) -> Layout {
    let zones = Zones { staging: 70.0, mid: 70.0, exit: 70.0 };
    let (mut lanes, mut movements) = (Vec::new(), Vec::new());
    for branch in Branch::ALL {
        for (rank, (turn, speed_limit)) in
            [(Turn::Left, 7.0), (Turn::Through, 15.0)].into_iter().enumerate()
        {
            movements.push(Movement::new(lanes.len(), turn, 18.0, speed_limit));
            let mut lane = Lane::new(branch, rank, zones, 15.0);
            lane.bay = bay.filter(|_| turn == Turn::Left);
            lanes.push(lane);
        }
    }
    let axis = |movement: usize| movement / 2 % 2;
    let footprint = Footprint::new(18.0, 3.0, Side::Right);
    Layout::new(lanes, movements, footprint, |a, b| axis(a) != axis(b) || a % 2 != b % 2).unwrap()
}

#[test]
fn its_trips_are_the_same_with_routes_or_with_turns_and_with_or_without_bays() {
    for seed in 0..24 {
        let (random, mut model) = (&mut random(seed), Model::paper());
        model.layout = layout(pick(random, &[None, Some(40.0)]));
        model.classes[0].reaction_time = pick(random, &[0.0, 1.2]);
        let network = Network::single(&model.layout);
        let mut time = 0.0;
        let trip = |vehicle| {
            time += 8.0 * random.random::<f64>();
            let (branch, is_left) = (random.random_range(0..4), random.random_bool(0.3));
            let mut arrival = Arrival::new(vehicle, time, Branch::ALL[branch]);
            arrival.turn = if is_left { Turn::Left } else { Turn::Through };
            let link = network.junctions[0].inbound[2 * branch + usize::from(!is_left)].link;
            (arrival, Route::new(vec![link], RouteEnd::Out(arrival.turn)))
        };
        let trips: Vec<_> = (0..100).map(trip).collect();
        let policy = || -> Box<dyn junctura_engine::Policy> {
            match seed % 2 {
                0 => Box::new(Ruled { rule: policies::signal, green: Some(15.0), axis: 0 }),
                _ => Box::new(LaneByLane::default()),
            }
        };

        let arrivals: Vec<_> = trips.iter().map(|(arrival, _)| *arrival).collect();
        let demand = Box::new(arrivals.into_iter());
        let mut alone = Records::default();
        Simulation::new(model.clone(), policy(), demand, Stop::default()).unwrap().run(&mut alone);
        model.network = Some(network);
        let (outcome, in_network) = crate::run(model, vec![policy()], trips);

        assert_eq!((outcome.exited, outcome.violations), (100, 0), "seed {seed}");
        assert_eq!(alone.vehicles, in_network.vehicles, "seed {seed}");
        assert_eq!(alone.segments, in_network.segments, "seed {seed}");
        assert_eq!(in_network.crossings.len(), 100);
        for (crossing, trip) in in_network.crossings.iter().zip(&alone.vehicles) {
            assert!((crossing.delay - trip.delay.unwrap()).abs() < 1e-9, "seed {seed}");
        }
    }
}
