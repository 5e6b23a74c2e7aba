//! Managers over a channel that delays, loses and falls silent.

mod common;

use std::collections::VecDeque;

use common::{mean_of, refusal, run, run_all};
use junctura_engine::{
    Arrival, Branch, Decisions, Directive, Event, Handle, Policy, Radio, Records, Simulation, Stop,
    Timer, View,
};
use junctura_experiment::{Experiment, Registry, Run};
use junctura_scenarios::Scenario;

const MANAGERS: [&str; 6] = [
    "kind = 'platoon'",
    "kind = 'fcfs'",
    "kind = 'hd'",
    "kind = 'hd'\nfreeze = 'prefix'",
    "kind = 'hd'\npreset = 'best'",
    "kind = 'hybrid'",
];
const PAPER: &str = "demand = { rate = 400, duration = 600 }";
const TURNING: &str = "intersection.conflicts = 'geometry'\n\
    branch = { north.lanes = ['L', 'T', 'R'], east.lanes = ['L', 'T', 'R'], \
    south.lanes = ['L', 'T', 'R'], west.lanes = ['L', 'T', 'R'] }\n\
    demand = { rate = 450, duration = 600, turns = { left = 15, through = 70, right = 15 } }";
const GRID: &str = "network = { rows = 2, columns = 2, spacing = 500 }\n\
    demand = { rate = 250, duration = 300 }";
const OUTAGE: &str = "outages = [{ begin = 200, end = 260 }]";

fn cost(records: &Records) -> f64 {
    mean_of(records, |vehicle| vehicle.cost)
}

#[test]
fn a_perfect_channel_changes_nothing() {
    for policy in MANAGERS {
        let perfect = format!("{PAPER}\nchannel = {{ delay = 0, loss = 0 }}");
        assert!(run(&perfect, policy) == run(PAPER, policy), "{policy}");
    }
}

#[test]
fn signals_do_not_use_the_radio() {
    let bad = format!("{PAPER}\nchannel = {{ delay = 1, loss = 0.5 }}");
    assert!(run(&bad, "kind = 'actuated'") == run(PAPER, "kind = 'actuated'"));
}

#[test]
fn every_vehicle_gets_through_safely_on_the_worst_channels() {
    let worst = "delay = 1, jitter = 0.2, loss = 0.5";
    for road in [PAPER, TURNING, GRID] {
        for channel in [worst, OUTAGE, &format!("{worst}, {OUTAGE}")] {
            for policy in MANAGERS {
                let records = run(&format!("{road}\nchannel = {{ {channel} }}"), policy);
                assert!(records.vehicles.iter().all(|it| it.exit_time.is_some()), "{policy}");
            }
        }
    }
}

#[test]
fn a_usual_channel_costs_platoons_under_a_tenth() {
    for road in [PAPER, TURNING, "demand = { rate = 1500, duration = 600 }"] {
        let usual = format!("{road}\nchannel = {{ delay = '100 ms', loss = 0.01 }}");
        let ratio = cost(&run(&usual, "kind = 'platoon'")) / cost(&run(road, "kind = 'platoon'"));
        assert!(ratio > 1.0 && ratio < 1.1, "{ratio} on {road}");
    }
}

#[test]
fn nobody_who_comes_in_an_outage_crosses_until_it_ends_and_then_the_queues_clear() {
    for policy in ["kind = 'platoon'", "kind = 'fcfs'", "kind = 'hd'\npreset = 'best'"] {
        let records = run(&format!("{PAPER}\nchannel = {{ {OUTAGE} }}"), policy);
        let between = |from, to| {
            records.vehicles.iter().filter(move |it| (from..to).contains(&it.arrival_time))
        };
        assert!(between(200.0, 260.0).all(|vehicle| vehicle.approach_time > Some(260.0)));
        assert!(between(200.0, 230.0).all(|vehicle| vehicle.stops > Some(0)));
        assert!(between(200.0, 230.0).count() > 5);
        assert!(between(400.0, 600.0).all(|vehicle| vehicle.stops == Some(0)), "{policy}");
    }
}

#[test]
fn losses_are_seeded_and_a_fork_has_the_same() {
    let text = "demand = { kind = 'flows', flow = [{ branch = 1, count = 20, end = 60, spacing = 'even' }, \
        { branch = 2, count = 20, end = 60, spacing = 'even' }] }\nreplications = 2\n\
        channel = { delay = 0.5, loss = 0.6 }\n[[policy]]\nkind = 'fcfs'";
    let runs = run_all(text);
    assert!(runs == run_all(text) && runs[0].1.segments != runs[1].1.segments);

    let registry = Registry::builtin();
    let experiment = Experiment::new(Scenario::parse(text, &[]).unwrap(), &registry);
    let mut simulation = experiment.simulation(Run::default()).unwrap();
    assert!(simulation.run_until(30.0, &mut ()));
    assert_eq!(simulation.fork().unwrap().run(&mut ()), runs[0].0);
}

#[test]
fn a_channel_that_delivers_nothing_is_refused_where_there_are_no_lights() {
    let cause = refusal("channel.loss = 1\n[[policy]]\nkind = 'platoon'", &[]);
    assert!(cause.contains("channel.loss") && cause.contains("no message"), "{cause}");
}

/// Lets one vehicle go each time that its timer fires, which is every five seconds.
struct Metered(Timer, VecDeque<Handle>);

impl Policy for Metered {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        match event {
            Event::Entered(vehicle) => self.1.push_back(vehicle.handle),
            Event::Start | Event::Timer(_) => {
                assert_eq!(view.now() % 5.0, 0.0, "it was woken by a timer that is not its own");
                self.1.pop_front().inspect(|&vehicle| decisions.direct(vehicle, Directive::Go));
                decisions.wake(self.0, view.now() + 5.0);
            }
            _ => {}
        }
    }

    fn radio(&self) -> Radio {
        Radio::Relayed
    }
}

#[test]
fn a_policy_given_straight_to_the_engine_is_relayed_whatever_timer_it_uses() {
    let run_with = |timer| {
        let scenario = "channel = { delay = '300 ms', loss = 0.3 }";
        let model = Scenario::parse(scenario, &[]).unwrap().point(0).unwrap().model_of(0);
        let arrival = |id: u64| Arrival::new(id, 1.5 * id as f64, Branch::ALL[id as usize % 4]);
        let demand = Box::new((0..40).map(arrival).collect::<Vec<_>>().into_iter());
        let policy = Box::new(Metered(timer, VecDeque::new()));
        let mut records = Records::default();
        let outcome =
            Simulation::new(model, policy, demand, Stop::default()).unwrap().run(&mut records);
        assert_eq!((outcome.exited, outcome.violations), (40, 0));
        assert!(records.vehicles.iter().all(|vehicle| vehicle.group.is_some()), "each was booked");
        records.vehicles
    };
    assert_eq!(run_with(Timer::Other(u16::MAX)), run_with(Timer::Other(0)));
}
