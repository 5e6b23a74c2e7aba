//! `demand.automated`, absent classes, sudden stops and the `[channel]` table.

mod common;

use std::sync::{Arc, Mutex};

use common::{assert_near, refusal, run};
use junctura_engine::{Arrival, Demand, Records, Simulation, View};
use junctura_experiment::{Experiment, Registry, Run};
use junctura_scenarios::{Point, Scenario};

const SIGNAL: &str = "kind = 'signal'";
const MIX: &str = "vehicle = { preset = 'human', speed_spread = 0.1, reaction_spread = 0.2 }\n\
                   class = { car.share = 4, van = { share = 1, length = 6 } }\n";

fn point(scenario: &str) -> Point {
    Scenario::parse(scenario, &[]).unwrap().point(0).unwrap()
}

/// Keeps a copy of each arrival, with its route.
struct Noted(Box<dyn Demand>, Arc<Mutex<Vec<(Arrival, String)>>>);

impl Demand for Noted {
    fn next_time(&mut self) -> Option<f64> {
        self.0.next_time()
    }

    fn spawn(&mut self, view: &View<'_>) -> Option<Arrival> {
        let arrival = self.0.spawn(view)?;
        self.1.lock().unwrap().push((arrival, format!("{:?}", self.0.route())));
        Some(arrival)
    }

    fn route(&mut self) -> Option<Arc<junctura_engine::Route>> {
        self.0.route()
    }
}

/// The arrivals of a safe run under a signal.
fn arrivals(scenario: &str) -> (Point, Vec<(Arrival, String)>) {
    let (registry, text) = (Registry::builtin(), format!("{scenario}\n[[policy]]\n{SIGNAL}"));
    let experiment = Experiment::new(Scenario::parse(&text, &[]).unwrap(), &registry);
    let (point, noted) = (experiment.scenario().point(0).unwrap(), Arc::default());
    let policies = experiment.policies(&point, Run::default()).unwrap();
    let demand = Box::new(Noted(point.demand(0), Arc::clone(&noted)));
    let simulation = Simulation::with_policies(point.model_of(0), policies, demand, point.stop);
    assert_eq!(simulation.unwrap().run(&mut Records::default()).violations, 0);
    let noted = noted.lock().unwrap().clone();
    (point, noted)
}

#[test]
fn arrivals_are_the_same_at_every_share_and_the_automated_stay_so() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let rows: String = (0..300).map(|n| format!("{},{}\n", 4 * n, n % 4 + 1)).collect();
    std::fs::write(&file, format!("time,branch\n{rows}")).unwrap();
    let demands = [
        "[demand]\nduration = 900\nturns = { left = 1, through = 3 }".to_owned(),
        "network.columns = 2\n[demand]\nduration = 600\nturns = { left = 1, through = 3 }".into(),
        "[demand]\nkind = 'flows'\nflow = [{ branch = 'east', rate = 300, class = 'van' }]".into(),
        format!("[demand]\nkind = 'file'\nscale = 1.2\npath = '{}'", file.path().display()),
    ];
    for demand in demands {
        let (listed, humans) = arrivals(&format!("{MIX}{demand}"));
        let mut before = vec![false; humans.len()];
        for share in [0.0, 0.3, 0.8, 1.0] {
            let (point, mixed) = arrivals(&format!("{MIX}{demand}\nautomated = {share}"));
            assert_eq!(mixed.len(), humans.len());
            for (((mut own, route), human), was) in mixed.into_iter().zip(&humans).zip(&mut before)
            {
                let class = &point.model.classes[own.class];
                assert_eq!(class.name, listed.model.classes[human.0.class].name);
                assert!(class.automated || !*was, "{demand}: a vehicle lost its automation");
                if class.automated {
                    assert_eq!((own.temperament, class.reaction_time), (Default::default(), 0.0));
                    own.temperament = human.0.temperament;
                }
                (own.class, *was) = (human.0.class, class.automated);
                assert_eq!(&(own, route), human);
            }
            let count = before.len() as f64;
            let deviation = (share * (1.0 - share) / count).sqrt();
            assert_near(
                before.iter().filter(|&&it| it).count() as f64 / count,
                share,
                3.0 * deviation,
            );
        }
    }
}

#[test]
fn twins_split_each_share_at_every_junction() {
    let point = point(&format!("{MIX}network.rows = 2\ndemand.automated = 0.25"));
    let classes = point.model.classes.iter().map(|it| (it.name.as_str(), it.automated, it.varies));
    let expected =
        [("car", false, true), ("car", true, false), ("van", false, true), ("van", true, false)];
    assert!(classes.eq(expected));
    for site in point.sites() {
        assert_eq!(site.traffic.shares.len(), 4);
        let pairs = site.traffic.shares.iter().zip([0.6, 0.2, 0.15, 0.05]);
        pairs.for_each(|(&share, expected)| assert_near(share, expected, 1e-12));
    }
    assert_eq!(point.assumptions.iter().filter(|it| it.contains("human")).count(), 0);
}

#[test]
fn the_papers_generator_leaves_each_kind_its_own_room() {
    let scenario = "demand = { kind = 'paper', duration = 300, automated = 0.5 }";
    let vehicles = run(scenario, SIGNAL).vehicles;
    assert!(vehicles.iter().any(|it| it.automated) && vehicles.iter().any(|it| !it.automated));
    for vehicle in vehicles {
        assert_eq!(vehicle.entry_time, Some(vehicle.arrival_time));
        assert_eq!(vehicle.entry_speed, Some(vehicle.arrival_speed));
        assert_eq!(vehicle.reaction_time, if vehicle.automated { 0.0 } else { 1.1 });
    }
    assert!(point(scenario).assumptions[0].contains("a saturation flow of 1900"));
    assert!(point("demand.automated = 1").assumptions.is_empty());
}

#[test]
fn a_class_that_no_vehicle_can_be_of_changes_no_row() {
    let alone = "demand.duration = 300\nclass.car = {}";
    let human = "class.bus = { preset = 'human', length = 15, share = 0 }";
    let as_the_paper = "demand = { duration = 300, automated = 1 }\n\
                        vehicle = { automated = false, reaction_time = 1, speed_spread = 0.1 }";
    for kind in ["hd", "platoon", "fcfs", "actuated"] {
        let policy = format!("kind = '{kind}'");
        let expected = run(alone, &policy).vehicles;
        assert_eq!(run(&format!("{alone}\n{human}"), &policy).vehicles, expected);
        assert_eq!(run(as_the_paper, &policy).vehicles, expected);
    }
    let flow = "demand = { kind = 'flows', flow = [{ branch = 1, count = 1, class = 'bus' }] }";
    let named = format!("class.car = {{}}\n{human}\n{flow}");
    assert!(refusal(&named, &[]).contains("class `bus` has human drivers"));
}

#[test]
fn a_lane_for_a_class_is_open_to_both_its_twins() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let network = "junction = [{ name = 'a', at = [0, 0] }, { name = 'b', at = [300, 0] }, \
                   { name = 'c', at = [600, 0] }]\n\
                   link = [{ from = 'a', to = 'b', lanes = [{}, { allow = ['bus', 'van'] }] }, \
                   { from = 'b', to = 'c' }]";
    std::fs::write(&file, network).unwrap();
    let point = point(&format!(
        "class = {{ bus.share = 0, car = {{}}, van = {{}} }}\ndemand.automated = 0.5\n\
         network = {{ kind = 'file', path = '{}' }}",
        file.path().display()
    ));
    assert_eq!(point.model.network.unwrap().links[0].lanes[1].classes, Some(vec![2, 3]));
}

#[test]
fn sudden_stops_are_for_humans_and_change_no_other_draw() {
    let calm = format!("demand = {{ duration = 3600, rate = 150, automated = 0.5 }}\n{MIX}");
    let (point, jumpy) = arrivals(&calm.replace("preset", "sudden_stops = 0.4, preset"));
    let (mut humans, mut times) = (0.0, Vec::new());
    for ((mut own, _), (calm, _)) in jumpy.into_iter().zip(arrivals(&calm).1) {
        let (time, is_human) =
            (own.temperament.brakes_after.take(), !point.model.classes[own.class].automated);
        assert!(own == calm && (is_human || time.is_none()));
        humans += f64::from(is_human);
        times.extend(time);
    }
    assert_near(times.len() as f64 / humans, 0.4, 0.09);
    assert!(times.iter().all(|time| (0.0..4.0).contains(time)));
    assert_near(common::mean(times), 2.0, 0.35);
    assert_eq!(point.warnings, [""; 0]);
}

#[test]
fn keys_that_can_have_no_effect_get_a_warning() {
    let cases = [
        ("vehicle.sudden_stops = 0.1", "`sudden_stops` has no effect"),
        ("vehicle = { preset = 'human', sudden_stops = 1 }\ndemand.automated = 1", "no effect"),
        ("channel.outages = [{ begin = 0, duration = '55 min' }]", "`engine.stall_after`"),
        ("channel.outages = [{ begin = '07:00', duration = 60 }]", "after arrivals end"),
    ];
    for (scenario, expected) in cases {
        assert!(point(scenario).warnings.concat().contains(expected), "{scenario}");
    }
}

#[test]
fn the_channel_is_read_with_its_outages_in_order() {
    let channel = point(
        "[channel]\ndelay = '100 ms'\njitter = 0.02\nloss = 0.01\noutages = [\
         { begin = '10 min', end = 660 }, { begin = 5, duration = 0 }, { begin = 90, end = 100 }, \
         { begin = 650, duration = 30 }, { begin = 610, end = 620 }]",
    );
    let channel = channel.model.channel.unwrap();
    assert_eq!(
        [channel.delay, channel.jitter, channel.loss, channel.repeat],
        [0.1, 0.02, 0.01, 0.1]
    );
    assert_eq!(channel.outages, [[90.0, 100.0], [600.0, 680.0]]);
    assert_eq!(point("").model.channel, None);
}

#[test]
fn each_replication_has_its_own_channel_under_every_policy() {
    let registry = Registry::builtin();
    let scenario = Scenario::parse("replications = 2\nchannel.loss = 0.1", &[]).unwrap();
    let experiment = Experiment::new(scenario, &registry);
    let seed =
        |run| experiment.simulation(run).unwrap().view().model().channel.clone().unwrap().seed;
    let seeds: Vec<u64> = experiment.runs().map(seed).collect();
    assert!(seeds[0] == seeds[1] && seeds[2] == seeds[3] && seeds[0] != seeds[2]);
}

#[test]
fn wrong_values_are_refused_by_their_keys() {
    let cases = [
        ("demand.automated = 30", "`demand.automated`: 30 is out of range"),
        ("class.car.sudden_stops = -1", "`class.car.sudden_stops`: -1 is out of range"),
        ("channel.delay = 100", "write \"100 ms\""),
        ("channel.loss = nan", "`channel.loss`"),
        ("channel.loss = 0.9999999", "must be 1"),
        ("channel.repeat = 0", "`channel.repeat`"),
        ("channel.outages = [{ begin = 9, end = 8 }]", "`channel.outages.0.end`"),
        ("channel.outages = [{ begin = 9 }]", "either an `end` or a `duration`"),
    ];
    for (scenario, expected) in cases {
        let error = refusal(scenario, &[]);
        assert!(error.contains(expected), "{error}");
    }
}
