//! Whole runs on networks that are built by hand.

mod one_junction;
mod policies;
mod town;

use junctura_engine::{
    Arrival, Branch, Model, Outcome, Policy, Records, Route, Simulation, Stop, VehicleClass,
};
use policies::{LaneByLane, Planner, Ruled};
use rand::RngExt;
use town::{Random, Town, Trips, pick, random};

fn run(
    model: Model,
    policies: Vec<Box<dyn Policy>>,
    trips: Vec<(Arrival, Route)>,
) -> (Outcome, Records) {
    let simulation = Simulation::with_policies(model, policies, Trips::new(trips), Stop::default());
    let mut records = Records::default();
    (simulation.unwrap().run(&mut records), records)
}

fn random_class(random: &mut Random, is_human: bool) -> VehicleClass {
    let mut class = VehicleClass::paper();
    (class.length, class.min_gap) = (pick(random, &[4.0, 4.5, 12.0]), pick(random, &[0.0, 2.0]));
    (class.acceleration, class.braking) =
        (pick(random, &[1.2, 2.0, 3.0]), pick(random, &[3.0, 4.0, 4.5]));
    class.top_speed = pick(random, &[70.0, 70.0, 12.0]);
    class.reaction_time = if is_human { pick(random, &[0.8, 1.7]) } else { 0.0 };
    class
}

fn random_policy(
    random: &mut Random,
    model: &Model,
    junction: usize,
    plans: bool,
) -> Box<dyn Policy> {
    let ruled = |rule, green| Box::new(Ruled { rule, green, axis: junction % 2 });
    let is_roomy = model.network.iter().flat_map(|it| &it.links).all(|link| link.length > 20.0);
    match random.random_range(0..6) {
        _ if plans && random.random_bool(0.7) => Box::new(Planner { free_from: vec![0.0; 64] }),
        0 => ruled(policies::courteous, None),
        1 | 2 => ruled(policies::two_way_stop, None),
        // It waits for those inside, so it locks if they have to wait across a short link.
        3 if is_roomy => {
            Box::new(LaneByLane { needs_zones: random.random(), ..Default::default() })
        }
        _ => ruled(policies::signal, Some(pick(random, &[8.0, 30.0]))),
    }
}

fn random_run(seed: u64) -> (Outcome, Records) {
    let random = &mut random(seed);
    let lengths: &[f64] =
        pick(random, &[&[300.0, 420.0][..], &[0.2, 4.0, 12.0, 60.0, 300.0], &[40.0, 120.0]]);
    let town = Town::new(random.random_range(1..=3), |_| {
        let length = pick(random, lengths);
        let with_bay = [Some(0.4 * length), None];
        let lanes = pick(random, &[&[None][..], &[None, None], &with_bay, &[None; 3]]);
        (length, pick(random, &[8.0, 14.0, 16.0]), lanes.to_vec())
    });
    let (count, is_human) = (random.random_range(1..=3), random.random());
    let model = town.model((0..count).map(|_| random_class(random, is_human)).collect());
    let plans = !is_human && random.random();
    let policies =
        (0..model.junctions()).map(|at| random_policy(random, &model, at, plans)).collect();
    let (headway, mut time) = (pick(random, &[2.0, 5.0, 20.0]), 0.0);
    let trip = |vehicle| {
        time += headway * random.random::<f64>();
        let mut arrival = Arrival::new(vehicle, time, Branch::North);
        (arrival.class, arrival.speed) =
            (random.random_range(0..count), pick(random, &[None, Some(0.0)]));
        (arrival, town.random_route(random))
    };
    run(model, policies, (0..150).map(trip).collect())
}

/// `JUNCTURA_TOWNS=FIRST..LAST` chooses the seeds.
#[test]
fn random_towns_are_safe_and_drain_unless_they_lock() {
    let seeds = std::env::var("JUNCTURA_TOWNS").unwrap_or("0..300".into());
    let [first, last] = [0, 1].map(|part| seeds.split("..").nth(part).unwrap().parse().unwrap());
    let (mut failures, mut locked) = (0, 0);
    for seed in first..last {
        let (outcome, records) = random_run(seed);
        match records.violations.first() {
            None => assert_eq!((outcome.exited, records.vehicles.len()), (150, 150), "seed {seed}"),
            Some(found) if found.detail.contains("gridlock") => {
                locked += 1;
            }
            Some(found) => {
                println!("seed {seed}: {found}");
                failures += 1;
            }
        }
    }
    assert_eq!(failures, 0);
    assert!(locked * 10 < last - first, "{locked} locked");
}
