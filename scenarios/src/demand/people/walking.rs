//! One replication's people, in the order they come.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use junctura_engine::{Arrival, Demand, Pedestrian, Route, View};

use super::places::Place;
use crate::random::{Purpose, Random, Seed};

/// Each person's speed is within this share of the mean, and most likely near it.
pub(super) const SPEED_RANGE: f64 = 0.3;

/// The people of one table at one crosswalk.
pub(super) struct Stream {
    pub table: usize,
    pub place: Place,
    pub speed: f64,
    pub comers: Comers,
}

#[derive(Clone)]
pub(super) enum Comers {
    /// So many a second, or so many in all, at random between two times.
    AtRate(f64, [f64; 2]),
    Counted(u64, [f64; 2]),
    /// Each with a time, in order, and perhaps a speed.
    Listed(Arc<[(f64, Option<f64>)]>),
}

impl Stream {
    /// About how many come by `horizon`.
    pub fn expected(&self, horizon: f64) -> f64 {
        match &self.comers {
            Comers::AtRate(rate, [begin, end]) => rate * (end.min(horizon) - begin).max(0.0),
            Comers::Counted(count, _) => *count as f64,
            Comers::Listed(people) => people.len() as f64,
        }
    }
}

/// How far a stream has come.
#[derive(Clone)]
struct Cursor {
    draws: Random,
    /// How many have been given a time, and the last of those times.
    count: u64,
    time: f64,
}

impl Cursor {
    /// Moves on to the next person, and gives their time.
    fn advance(&mut self, comers: &Comers) -> Option<f64> {
        self.time = match *comers {
            Comers::AtRate(rate, [begin, end]) => {
                Some(self.time.max(begin) + self.draws.exponential() / rate)
                    .filter(|&it| it < end)?
            }
            Comers::Counted(count, [begin, end]) => {
                // The earliest of those who are left, each of whom is uniform on the time that is.
                let (left, from) =
                    (count.checked_sub(self.count).filter(|&it| it > 0)?, self.time.max(begin));
                from - (end - from) * libm::expm1(-self.draws.exponential() / left as f64)
            }
            Comers::Listed(ref people) => people.get(self.count as usize)?.0,
        };
        self.count += 1;
        Some(self.time)
    }
}

#[derive(Clone)]
struct Crowd {
    streams: Arc<[Stream]>,
    cursors: Vec<Cursor>,
    /// The bits of each stream's next time, which order as the times do, with its place.
    due: BinaryHeap<Reverse<(u64, usize)>>,
    people: u64,
}

/// Some vehicles' demand, with people beside it.
pub(super) struct Walking<D: ?Sized> {
    vehicles: Box<D>,
    crowd: Crowd,
}

impl<D: ?Sized> Walking<D> {
    pub fn new(vehicles: Box<D>, streams: Arc<[Stream]>, seed: Seed) -> Self {
        let cursor = |&Stream { table, place: (junction, crosswalk), .. }: &Stream| {
            let own =
                [table, junction, crosswalk].iter().fold(seed, |seed, &it| seed.child(it as u64));
            Cursor { draws: own.stream(Purpose::Times), count: 0, time: 0.0 }
        };
        let cursors = streams.iter().map(cursor).collect();
        let mut crowd = Crowd { streams, cursors, due: BinaryHeap::new(), people: 0 };
        (0..crowd.streams.len()).for_each(|index| crowd.queue(index));
        Walking { vehicles, crowd }
    }
}

impl Crowd {
    fn queue(&mut self, index: usize) {
        let time = self.cursors[index].advance(&self.streams[index].comers);
        self.due.extend(time.map(|time| Reverse((time.to_bits(), index))));
    }

    fn next(&mut self) -> Option<Pedestrian> {
        let Reverse((_, index)) = self.due.pop()?;
        let (stream, Cursor { draws, count, time }) =
            (&self.streams[index], &mut self.cursors[index]);
        let drawn = stream.speed * (1.0 + SPEED_RANGE * (draws.uniform() - draws.uniform()));
        let speed = match &stream.comers {
            Comers::Listed(people) => people[*count as usize - 1].1.unwrap_or(drawn),
            _ => drawn,
        };
        let mut person = Pedestrian::new(self.people, *time, stream.place.1, speed);
        (person.junction, person.is_reversed) = (stream.place.0, draws.uniform() < 0.5);
        self.people += 1;
        self.queue(index);
        Some(person)
    }
}

impl<D: Demand + ?Sized> Demand for Walking<D> {
    fn next_time(&mut self) -> Option<f64> {
        self.vehicles.next_time()
    }

    fn spawn(&mut self, view: &View<'_>) -> Option<Arrival> {
        self.vehicles.spawn(view)
    }

    fn route(&mut self) -> Option<Arc<Route>> {
        self.vehicles.route()
    }

    fn next_pedestrian(&mut self) -> Option<Pedestrian> {
        self.crowd.next()
    }

    fn fork(&self) -> Option<Box<dyn Demand>> {
        Some(Box::new(Walking { vehicles: self.vehicles.fork()?, crowd: self.crowd.clone() }))
    }

    fn end_time(&self) -> Option<f64> {
        self.vehicles.end_time()
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Demand + Send>> {
        Some(Box::new(Walking { vehicles: self.vehicles.into_send()?, crowd: self.crowd }))
    }
}
