//! How fast a standing queue leaves on green, measured by simulating one alone.

use std::collections::{BTreeMap, HashMap};

use junctura_engine::{
    Arrival, Branch, Decisions, Directive, Event, Lane, Layout, Model, Movement, Policy, Records,
    Simulation, Stop, Timer, Turn, View, Zones,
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

/// Each trial that has been made, by its lane and queue in words. Many lanes are alike.
#[derive(Default)]
pub(super) struct Discharges(HashMap<String, Option<Discharge>>);

impl Discharges {
    /// `sample` is the traffic of one lane of `layout`. `None` if it is empty, or a trial fails.
    pub fn of(&mut self, model: &Model, layout: &Layout, sample: &[Kind]) -> Option<&Discharge> {
        let alone = lane_alone(model, layout, layout.movements()[sample.first()?.1].lane)?;
        let turning = |&(class, movement): &Kind| (class, layout.movements()[movement].turn);
        let own: Vec<(usize, Turn)> = sample.iter().map(turning).collect();
        // A network has too many lanes to try each one's own order.
        let (queue, trials) = match model.network {
            Some(_) => (evenly_mixed(&own), 1),
            None => (own, TRIALS),
        };
        let known = self.0.entry(format!("{alone:?} {queue:?} {trials}"));
        known.or_insert_with(|| Discharge::measure(&alone, &queue, trials)).as_ref()
    }
}

/// One queue with the shares of `sample`, in which each kind is evenly spread.
fn evenly_mixed(sample: &[(usize, Turn)]) -> Vec<(usize, Turn)> {
    let mut counts: BTreeMap<(usize, Turn), usize> = BTreeMap::new();
    sample.iter().for_each(|&kind| *counts.entry(kind).or_default() += 1);
    let (mut places, mut counted) = (Vec::new(), 0);
    for (kind, count) in counts {
        counted += count;
        let share = (QUEUE * counted + sample.len() / 2) / sample.len() - places.len();
        places.extend((0..share).map(|nth| ((nth as f64 + 0.5) / share as f64, kind)));
    }
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    places.into_iter().map(|(_, kind)| kind).collect()
}

impl Discharge {
    fn measure(alone: &Model, sample: &[(usize, Turn)], trials: usize) -> Option<Self> {
        let (mut times, mut past_stopping) = (vec![0.0; QUEUE], vec![0.0; QUEUE]);
        let mut kinds = sample.iter().cycle();
        for _ in 0..trials {
            let arrival = |(number, &(class, turn)): (u64, &(usize, Turn))| {
                let mut arrival = Arrival::new(number, 0.0, Branch::North);
                (arrival.class, arrival.turn) = (class, turn);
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
                let braking = alone.classes[record.class].braking;
                times[place] += (record.approach_time? - GREEN) / trials as f64;
                past_stopping[place] += record.approach_speed? / (2.0 * braking) / trials as f64;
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
    let lanes = vec![Lane::new(Branch::North, 0, zones, own.speed_limit)];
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mixed_queue_keeps_the_shares_and_spreads_them() {
        let (car, truck) = ((0, Turn::Through), (1, Turn::Left));
        let queue = evenly_mixed(&[truck, truck, car, car, car, car, car, car]);
        assert_eq!(queue.len(), QUEUE);
        assert!(queue.chunks(4).all(|four| four.iter().filter(|&&it| it == truck).count() == 1));
    }
}
