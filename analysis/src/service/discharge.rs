//! How fast a standing queue leaves on green, measured by simulating one alone.

use std::collections::{BTreeMap, HashMap};

use junctura_engine::{
    Arrival, Branch, Layout, Model, SegmentRecord, Temperament, Turn, VehicleClass,
};

use super::trial::{self, GREEN, lane_alone};

/// The vehicles in each trial's queue.
const QUEUE: usize = 80;
const TRIALS: usize = 4;

/// A vehicle's class, and its movement.
pub(super) type Kind = (usize, usize);

/// For each trial and each place in its queue, how long a green must be for that vehicle to cross.
pub(super) struct Discharge(Vec<Vec<f64>>);

/// Each trial that has been made, by its lane and queue in words. Many lanes are alike.
#[derive(Default)]
pub(super) struct Discharges {
    known: HashMap<String, Option<Discharge>>,
    /// By class, some of the drivers of a class whose drivers differ.
    drivers: Vec<Vec<Temperament>>,
}

impl Discharges {
    /// Takes the drivers of later trials from these.
    pub fn use_drivers(&mut self, mut drivers: Vec<Vec<Temperament>>) {
        drivers.iter_mut().for_each(|class| class.truncate(QUEUE * TRIALS));
        if drivers != self.drivers {
            (self.drivers, self.known) = (drivers, HashMap::new());
        }
    }

    /// `sample` is the traffic of one lane of `layout`, which crossed `by_rule` or by directives.
    /// `None` if it is empty, or a trial fails.
    pub fn of(
        &mut self,
        model: &Model,
        layout: &Layout,
        sample: &[Kind],
        by_rule: bool,
    ) -> Option<&Discharge> {
        let alone = lane_alone(model, layout, layout.movements()[sample.first()?.1].lane, QUEUE)?;
        let turning = |&(class, movement): &Kind| (class, layout.movements()[movement].turn);
        let own: Vec<(usize, Turn)> = sample.iter().map(turning).collect();
        // A network has too many lanes to try each one's own order.
        let queue = if model.network.is_some() { evenly_mixed(&own) } else { own };
        let known = self.known.entry(format!("{alone:?} {queue:?} {by_rule}"));
        known.or_insert_with(|| Discharge::measure(&alone, &queue, &self.drivers, by_rule)).as_ref()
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
    fn measure(
        alone: &Model,
        sample: &[(usize, Turn)],
        drivers: &[Vec<Temperament>],
        by_rule: bool,
    ) -> Option<Self> {
        let is_uniform = sample.iter().all(|kind| *kind == sample[0] && drivers[kind.0].is_empty());
        let trial = |trial: usize| {
            let arrival = |place: usize| {
                // Each trial starts elsewhere in the sample, so that other kinds lead.
                let nth = trial * (QUEUE + 1) + place;
                let mut arrival = Arrival::new(place as u64, 0.0, Branch::North);
                (arrival.class, arrival.turn) = sample[nth % sample.len()];
                let own = &drivers[arrival.class];
                arrival.temperament = own.get(nth % own.len().max(1)).copied().unwrap_or_default();
                arrival
            };
            let queue: Vec<Arrival> = (0..QUEUE).map(arrival).collect();
            let mut greens = vec![f64::INFINITY; QUEUE];
            for segment in trial::run(alone, queue.clone(), by_rule)?.segments {
                let place = segment.vehicle as usize;
                let class = &alone.classes[queue[place].class];
                let time = committing_time(&segment, stopping(alone, class, by_rule));
                greens[place] = greens[place].min(time - GREEN);
            }
            greens.iter().all(|green| green.is_finite()).then_some(greens)
        };
        (0..if is_uniform { 1 } else { TRIALS }).map(trial).collect::<Option<_>>().map(Discharge)
    }

    /// How many vehicles a green of this length lets go, with those too near to stop at its end.
    pub fn vehicles(&self, green: f64) -> f64 {
        let served = |greens: &Vec<f64>| {
            let gone = greens.iter().take_while(|&&needed| needed <= green).count();
            let (last, middle) = (QUEUE - 1, QUEUE / 2);
            let headway = (greens[last] - greens[middle]) / (last - middle) as f64;
            gone as f64 + if gone == QUEUE { (green - greens[last]) / headway } else { 0.0 }
        };
        self.0.iter().map(served).sum::<f64>() / self.0.len() as f64
    }
}

/// The braking with which a vehicle would stop for a yellow, and how far short of the line. Under a
/// rule it stops only if it can do so as usual, and under directives if it can at all.
fn stopping(model: &Model, class: &VehicleClass, by_rule: bool) -> (f64, f64) {
    if !by_rule {
        return (class.braking, 0.0);
    }
    let usual = class.braking / model.coupling_ratio;
    let braking = class.habits.map_or(usual, |habits| habits.braking.min(usual));
    (braking, (model.coupling_ratio - 1.0) * class.length)
}

/// The first time on green and in a segment at which its vehicle would no longer stop; infinity if
/// there is none.
fn committing_time(segment: &SegmentRecord, (braking, short): (f64, f64)) -> f64 {
    /// A vehicle that stands where it stops is this near, in m, to being past stopping.
    const ROUNDING: f64 = 1e-3;
    let SegmentRecord { start_time, end_time, position, speed, acceleration, .. } = *segment;
    let room = -short - position - speed * speed / (2.0 * braking);
    // Its stopping point moves on this many times as far as it does.
    let gearing = 1.0 + acceleration / braking;
    let distance = room / gearing;
    let time = if room <= ROUNDING {
        start_time.max(GREEN)
    } else {
        start_time
            + 2.0 * distance / (speed + (speed * speed + 2.0 * acceleration * distance).sqrt())
    };
    let is_within = (GREEN..=end_time).contains(&time) && (room <= ROUNDING || gearing > 0.0);
    if is_within { time } else { f64::INFINITY }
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
