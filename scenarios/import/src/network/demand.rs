//! The traffic on a network.

use crate::traffic::{Amount, People};

/// Places in the map's links.
#[derive(Clone, Debug)]
pub(crate) enum Way {
    /// Every link in order.
    Route(Vec<usize>),
    /// The first link, any to pass, and the last; and then the route that is fastest on empty roads.
    Ends(Vec<usize>, Vec<usize>),
    /// The first link. From there it follows the splits.
    From(usize),
}

/// All of a trip but its time.
#[derive(Clone, Debug)]
pub(crate) struct Journey {
    pub way: Way,
    /// A place in the fleet; `None` draws from the mix.
    pub class: Option<usize>,
    /// The rank of the lane that it starts in; by default the best for its route.
    pub lane: Option<usize>,
    pub position: Option<f64>,
    pub speed: Option<f64>,
    pub end_position: Option<f64>,
    pub line: Option<String>,
    pub calls: Vec<Call>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Call {
    /// A place in a list of stops.
    pub stop: usize,
    pub dwell: f64,
    /// The soonest that it leaves, from the start of its trip, s.
    pub departure: Option<f64>,
}

impl Journey {
    /// From end to end of its way, by a vehicle of the mix.
    pub fn new(way: Way) -> Self {
        let (class, lane, position, speed, end_position, line, calls) = Default::default();
        Journey { way, class, lane, position, speed, end_position, line, calls }
    }
}

#[derive(Debug)]
pub(crate) struct Trip {
    pub id: String,
    pub time: f64,
    pub journey: Journey,
}

/// Trips at random times.
#[derive(Debug)]
pub(crate) struct Stream {
    pub begin: f64,
    pub end: f64,
    pub amount: Amount,
    pub journey: Journey,
}

/// Where the traffic on a link goes next, by weight.
#[derive(Debug)]
pub(crate) struct Split {
    pub link: usize,
    pub to: Vec<(usize, f64)>,
    /// The weight of ending on this link, and where.
    pub end: Option<(f64, f64)>,
}

#[derive(Debug, Default)]
pub(crate) struct Demand {
    pub trips: Vec<Trip>,
    pub streams: Vec<Stream>,
    pub splits: Vec<Split>,
    pub people: People,
    /// The time in the source that is time 0 here.
    pub origin: f64,
}

impl Stream {
    pub fn vehicles(&self) -> f64 {
        self.amount.vehicles(self.end - self.begin)
    }
}

impl Demand {
    /// Their number, or its expectation.
    pub fn vehicles(&self) -> f64 {
        self.streams.iter().map(Stream::vehicles).fold(self.trips.len() as f64, |sum, n| sum + n)
    }

    /// Whether any trips name only their ends.
    pub fn has_open_trips(&self) -> bool {
        let streams = self.streams.iter().map(|stream| &stream.journey);
        let mut journeys = self.trips.iter().map(|trip| &trip.journey).chain(streams);
        journeys.any(|journey| matches!(journey.way, Way::Ends(..)))
    }

    /// The first and last moments of traffic.
    pub fn period(&self) -> (f64, f64) {
        let streams = self.streams.iter().flat_map(|stream| [stream.begin, stream.end]);
        let times = self.trips.iter().map(|trip| trip.time).chain(streams);
        times.fold((f64::INFINITY, f64::NEG_INFINITY), |(first, last), time| {
            (first.min(time), last.max(time))
        })
    }

    pub(super) fn start_at(&mut self, origin: f64) {
        self.origin = origin;
        self.trips.iter_mut().for_each(|trip| trip.time -= origin);
        for stream in &mut self.streams {
            (stream.begin, stream.end) = (stream.begin - origin, stream.end - origin);
        }
    }

    /// Each journey, with the number of vehicles that make it.
    pub(super) fn journeys(&mut self) -> impl Iterator<Item = (f64, &mut Journey)> {
        let streams = self.streams.iter_mut().map(|own| (own.vehicles(), &mut own.journey));
        self.trips.iter_mut().map(|trip| (1.0, &mut trip.journey)).chain(streams)
    }
}

impl Way {
    /// Its first link, and its last if that is known.
    pub fn ends(&self) -> (usize, Option<usize>) {
        match self {
            Way::Route(links) | Way::Ends(links, _) => (links[0], links.last().copied()),
            Way::From(link) => (*link, None),
        }
    }
}
