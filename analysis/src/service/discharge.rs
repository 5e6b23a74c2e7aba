//! How fast a standing queue leaves on green, measured by simulating one alone.

use junctura_engine::{
    Arrival, Decisions, Directive, Event, Lane, Layout, Model, Movement, Policy, Records,
    Simulation, Stop, Timer, View, Zones,
};

/// The vehicles in each trial's queue.
const QUEUE: usize = 80;
const TRIALS: usize = 4;
/// When the light turns green, in s, by which time all stand.
const GREEN: f64 = 3000.0;

/// A vehicle's class, and its movement.
pub(super) type Kind = (usize, usize);

/// The mean passage of the line by each place in the queue.
pub(super) struct Discharge {
    /// Since the start of green.
    times: Vec<f64>,
    /// For how long before it crosses a vehicle can no longer stop.
    past_stopping: Vec<f64>,
}

impl Discharge {
    /// `sample` is the traffic of one lane of `layout`. `None` if it is empty, or a trial fails.
    pub fn measure(model: &Model, layout: &Layout, sample: &[Kind]) -> Option<Self> {
        let alone = lane_alone(model, layout, layout.movements()[sample.first()?.1].lane)?;
        let (mut times, mut past_stopping) = (vec![0.0; QUEUE], vec![0.0; QUEUE]);
        let mut kinds = sample.iter().cycle();
        for _ in 0..TRIALS {
            let arrival = |(number, &(class, movement)): (u64, &Kind)| {
                let mut arrival = Arrival::new(number, 0.0, alone.layout.lanes()[0].branch);
                (arrival.class, arrival.turn) = (class, layout.movements()[movement].turn);
                arrival
            };
            let queue: Vec<Arrival> = (0..QUEUE as u64).zip(&mut kinds).map(arrival).collect();
            let (mut records, mut stop) = (Records::default(), Stop::default());
            stop.stall_after = 2.0 * GREEN;
            Simulation::new(alone.clone(), Box::new(OneGreen), Box::new(queue.into_iter()), stop)
                .ok()?
                .run(&mut records);
            for place in 0..QUEUE {
                let record = records.vehicles.iter().find(|it| it.vehicle == place as u64)?;
                let braking = model.classes[record.class].braking;
                times[place] += (record.approach_time? - GREEN) / TRIALS as f64;
                past_stopping[place] += record.approach_speed? / (2.0 * braking) / TRIALS as f64;
            }
        }
        Some(Discharge { times, past_stopping })
    }

    /// How many vehicles a green of this length lets go, with those too near to stop at its end.
    pub fn vehicles(&self, green: f64) -> f64 {
        let committed = |place: usize| self.times[place] - self.past_stopping[place];
        let gone = (0..QUEUE).take_while(|&place| committed(place) <= green).count();
        let (last, middle) = (QUEUE - 1, QUEUE / 2);
        let headway = (self.times[last] - self.times[middle]) / (last - middle) as f64;
        let beyond = if gone == QUEUE { (green - committed(last)) / headway } else { 0.0 };
        gone as f64 + beyond
    }
}

/// One lane with its turns, long enough for the whole queue, and leading nowhere.
fn lane_alone(model: &Model, layout: &Layout, lane: usize) -> Option<Model> {
    let spacings = model.classes.iter().map(|class| class.length + class.min_gap);
    let room = QUEUE as f64 * model.coupling_ratio * spacings.fold(0.0, f64::max);
    let (own, zones) = (&layout.lanes()[lane], Zones { staging: room, mid: 150.0, exit: 150.0 });
    let mut paths: Vec<Movement> = Vec::new();
    for path in layout.movements_from(lane).iter().map(|index| &layout.movements()[index]) {
        if paths.iter().all(|known| known.turn != path.turn) {
            paths.push(Movement::new(0, path.turn, path.length, path.speed_limit));
        }
    }
    let lanes = vec![Lane::new(own.branch, 0, zones, own.speed_limit)];
    let mut alone = model.at_junction(0);
    alone.layout = Layout::new(lanes, paths, layout.footprint().clone(), |_, _| false).ok()?;
    Some(alone)
}

struct OneGreen;

impl Policy for OneGreen {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        match event {
            Event::Start => decisions.wake(Timer::Signal, GREEN),
            Event::Timer(_) => {
                view.lane(0).for_each(|vehicle| decisions.direct(vehicle.handle, Directive::Go));
            }
            _ => {}
        }
    }
}
