//! Open demand: independent streams of arrivals, and a list of single ones, merged in time order.

use std::cmp::Reverse;
use std::collections::binary_heap::PeekMut;
use std::collections::{BTreeMap, BinaryHeap};
use std::sync::Arc;

use junctura_engine::{Arrival, Branch, Demand, Turn, View};
use ordered_float::OrderedFloat;

use crate::random::{Purpose, Random, Seed};

/// A stretch of a stream in which nothing changes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Period {
    pub begin: f64,
    pub end: f64,
    pub pattern: Pattern,
    /// The share of each turn.
    pub turns: [f64; 4],
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Pattern {
    /// A Poisson process, in vehicles a second.
    Poisson(f64),
    /// Exactly this many, at independent uniform times.
    Scattered(u64),
    /// This many, this far apart, from the beginning.
    Even(u64, f64),
}

impl Period {
    /// The vehicles expected before `horizon`.
    pub fn expected(&self, horizon: f64) -> f64 {
        let span = (self.end.min(horizon) - self.begin).max(0.0);
        match self.pattern {
            Pattern::Poisson(rate) => rate * span,
            Pattern::Scattered(count) | Pattern::Even(count, _) => {
                count as f64 * span / (self.end - self.begin)
            }
        }
    }
}

/// Where in a network some vehicles go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Itinerary {
    /// Their first link.
    pub link: usize,
    /// An index into the network's journeys.
    pub journey: usize,
}

/// What tells sources' random streams apart: a branch's index, or in a network a link's.
fn origin(branch: Branch, itinerary: Option<Itinerary>) -> u64 {
    itinerary.map_or(branch.index(), |it| it.link) as u64
}

/// Arrivals on one branch or link.
#[derive(Clone, Debug)]
pub(crate) struct Stream {
    pub branch: Branch,
    pub itinerary: Option<Itinerary>,
    pub position: Option<f64>,
    /// The lane that they start in, on a link.
    pub rank: Option<usize>,
    /// In time order.
    pub periods: Vec<Period>,
    pub class: Option<usize>,
    pub speed: Option<f64>,
}

/// A vehicle from a file. Without a class of its own it draws one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Listed {
    pub arrival: Arrival,
    pub has_class: bool,
    pub itinerary: Option<Itinerary>,
}

/// Everything that open demand is made from; the same for every replication.
#[derive(Debug)]
pub(crate) struct Open {
    pub streams: Vec<Stream>,
    /// In time order.
    pub listed: Vec<Listed>,
    /// How many vehicle numbers the list has taken.
    pub numbered: u64,
    pub shares: Vec<f64>,
    /// A factor on all of it, which [`Open::scaled`] applies.
    pub scale: f64,
}

impl Open {
    pub fn new(streams: Vec<Stream>, mut listed: Vec<Listed>, shares: &[f64], scale: f64) -> Self {
        // Of vehicles that arrive together, the one further along the road is in front.
        let place = |listed: &Listed| listed.arrival.position.unwrap_or(f64::NEG_INFINITY);
        listed.sort_by(|a, b| {
            a.arrival.time.total_cmp(&b.arrival.time).then(place(b).total_cmp(&place(a)))
        });
        Open { streams, numbered: listed.len() as u64, listed, shares: shares.to_vec(), scale }
    }

    /// The time before which nothing arrives, if anything does.
    pub fn begin(&self) -> Option<f64> {
        let begins =
            self.streams.iter().flat_map(|stream| &stream.periods).map(|period| period.begin);
        begins.chain(self.listed.first().map(|first| first.arrival.time)).reduce(f64::min)
    }

    /// A time, of at least a second, by which arrivals have ended.
    pub fn end(&self) -> f64 {
        let ends = self.streams.iter().flat_map(|stream| &stream.periods).map(|period| period.end);
        ends.chain(self.listed.last().map(|last| last.arrival.time.next_up())).fold(1.0, f64::max)
    }
}

#[derive(Clone)]
struct Cursor {
    period: usize,
    /// How many the period has made.
    made: u64,
    time: f64,
    times: Random,
    turns: Random,
    classes: Random,
}

impl Cursor {
    /// Moves to the stream's next arrival, and returns its time.
    fn advance(&mut self, stream: &Stream) -> Option<f64> {
        loop {
            let period = stream.periods.get(self.period)?;
            let from = self.time.max(period.begin);
            let next = match period.pattern {
                Pattern::Poisson(rate) => {
                    Some(from + self.times.exponential() / rate).filter(|&time| time < period.end)
                }
                // The earliest of the uniform times that remain.
                Pattern::Scattered(count) => (self.made < count).then(|| {
                    let fraction =
                        -libm::expm1(-self.times.exponential() / (count - self.made) as f64);
                    (from + (period.end - from) * fraction).min(period.end.next_down())
                }),
                Pattern::Even(count, headway) => {
                    (self.made < count).then_some(period.begin + self.made as f64 * headway)
                }
            };
            if let Some(time) = next {
                (self.time, self.made) = (time, self.made + 1);
                return next;
            }
            (self.period, self.made) = (self.period + 1, 0);
        }
    }
}

/// One replication of open demand.
#[derive(Clone)]
pub(crate) struct Merged {
    open: Arc<Open>,
    cursors: Vec<Cursor>,
    /// Each live stream's next time.
    pending: BinaryHeap<Reverse<(OrderedFloat<f64>, usize)>>,
    next_listed: usize,
    /// By origin.
    listed_classes: BTreeMap<u64, Random>,
    next_vehicle: u64,
    seed: Seed,
    /// The itinerary of the last arrival, and its stream if it had one.
    last: (Option<Itinerary>, Option<usize>),
}

impl Merged {
    pub fn new(open: Arc<Open>, seed: Seed) -> Self {
        let open = if open.scale == 1.0 { open } else { Arc::new(open.scaled(seed)) };
        let mut counts = BTreeMap::new();
        let cursor = |stream: &Stream| {
            let origin = origin(stream.branch, stream.itinerary);
            let count = counts.entry(origin).or_insert(0);
            *count += 1;
            let seed = seed.child(origin).child(*count);
            let (times, turns, classes) = (
                seed.stream(Purpose::Times),
                seed.stream(Purpose::Turns),
                seed.stream(Purpose::Classes),
            );
            Cursor { period: 0, made: 0, time: 0.0, times, turns, classes }
        };
        let mut cursors: Vec<Cursor> = open.streams.iter().map(cursor).collect();
        let firsts = cursors.iter_mut().zip(&open.streams).enumerate();
        Merged {
            pending: firsts
                .filter_map(|(index, (cursor, stream))| {
                    Some(Reverse((OrderedFloat(cursor.advance(stream)?), index)))
                })
                .collect(),
            cursors,
            next_listed: 0,
            listed_classes: BTreeMap::new(),
            next_vehicle: open.numbered,
            seed,
            last: (None, None),
            open,
        }
    }

    /// The journey of the last arrival, and if it came from a stream, that stream's draws of turns.
    pub fn last_journey(&mut self) -> Option<(usize, Option<&mut Random>)> {
        let (itinerary, stream) = self.last;
        Some((itinerary?.journey, stream.map(|stream| &mut self.cursors[stream].turns)))
    }
}

impl Demand for Merged {
    fn next_time(&mut self) -> Option<f64> {
        let streamed = self.pending.peek().map(|next| next.0.0.0);
        match self.open.listed.get(self.next_listed) {
            Some(listed) => {
                Some(streamed.map_or(listed.arrival.time, |time| time.min(listed.arrival.time)))
            }
            None => streamed,
        }
    }

    fn spawn(&mut self, view: &View<'_>) -> Option<Arrival> {
        let shares = &self.open.shares;
        if let Some(&Listed { mut arrival, has_class, itinerary }) =
            self.open.listed.get(self.next_listed).filter(|next| next.arrival.time <= view.now())
        {
            self.next_listed += 1;
            self.last = (itinerary, None);
            if !has_class {
                let origin = origin(arrival.branch, itinerary);
                let start = || self.seed.child(origin).child(0).stream(Purpose::Classes);
                arrival.class =
                    self.listed_classes.entry(origin).or_insert_with(start).pick(shares);
            }
            return Some(arrival);
        }
        let mut next = self.pending.peek_mut()?;
        let (stream, cursor) = (&self.open.streams[next.0.1], &mut self.cursors[next.0.1]);
        let mut arrival = Arrival::new(self.next_vehicle, cursor.time, stream.branch);
        arrival.turn = Turn::ALL[cursor.turns.pick(&stream.periods[cursor.period].turns)];
        arrival.class = stream.class.unwrap_or_else(|| cursor.classes.pick(shares));
        (arrival.position, arrival.speed) = (stream.position, stream.speed);
        arrival.rank = stream.rank;
        self.last = (stream.itinerary, Some(next.0.1));
        self.next_vehicle += 1;
        match cursor.advance(stream) {
            Some(time) => next.0.0 = OrderedFloat(time),
            None => drop(PeekMut::pop(next)),
        }
        Some(arrival)
    }

    fn fork(&self) -> Option<Box<dyn Demand>> {
        Some(Box::new(self.clone()))
    }

    fn end_time(&self) -> Option<f64> {
        Some(self.open.end())
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Demand + Send>> {
        Some(self)
    }
}
