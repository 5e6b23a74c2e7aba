//! The scheduling problem at one tick, with Algorithms 2 and 3 stated in times rather than speeds.

use super::FuelModel;

/// What the scheduler knows of a bubble. Times, but for `arrival_time`, count from the tick.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// Its lane, below 128.
    pub lane: usize,
    /// How many vehicles it has.
    pub size: usize,
    /// From its lead vehicle to the line.
    pub distance: f64,
    /// The soonest it may approach, given its vehicles and the bubbles already fixed.
    pub earliest: f64,
    /// How long it books the intersection for.
    pub occupancy: f64,
    /// Its lane's top speed.
    pub top_speed: f64,
    /// When its lead vehicle arrived.
    pub arrival_time: f64,
    /// How many people it carries besides one a vehicle, if their time is to count.
    pub passengers: f64,
}

impl Request {
    /// A request at the paper's top speed, that arrived at time 0.
    pub fn new(lane: usize, size: usize, distance: f64, earliest: f64, occupancy: f64) -> Self {
        Request {
            lane,
            size,
            distance,
            earliest,
            occupancy,
            top_speed: 60.0 / 3.6,
            arrival_time: 0.0,
            passengers: 0.0,
        }
    }
}

/// One lane's bubbles, as a chain through [`Problem::behind`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Queue {
    pub first: usize,
    pub length: usize,
    lane: usize,
    last: usize,
    /// The index of its lane's conflicts in `Problem::gates`.
    pub gate: usize,
}

/// Stands for no bubble.
pub(super) const END: usize = usize::MAX;

/// Room for [`Problem::times`] to work in.
#[derive(Default)]
pub(crate) struct Timetable {
    slots: Vec<(usize, f64)>,
    heads: Vec<usize>,
    releases: Vec<f64>,
}

/// Bubbles to be ordered. Those of one lane are listed front to back.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    time_weight: f64,
    requests: Vec<Request>,
    /// For each bubble, the next in its lane, and its queue.
    pub(super) behind: Vec<usize>,
    queue_of: Vec<usize>,
    pub(super) queues: Vec<Queue>,
    /// The distinct sets of conflicting lanes. Lanes with the same set are released at the same
    /// time, so the state of a partial schedule is one time for each: just one in the paper's case.
    gates: Vec<u128>,
}

impl Problem {
    /// A problem in which lanes `a` and `b` cannot cross together if `conflict(a, b)`.
    ///
    /// # Panics
    /// If a lane is 128 or more.
    pub fn new(
        time_weight: f64,
        requests: impl IntoIterator<Item = Request>,
        conflict: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let requests: Vec<Request> = requests.into_iter().collect();
        assert!(requests.iter().all(|request| request.lane < 128), "lanes are numbered below 128");
        let conflicts = |lane: usize| {
            let rivals = requests
                .iter()
                .filter(|other| conflict(lane, other.lane) || conflict(other.lane, lane));
            rivals.fold(1 << lane, |lanes, other| lanes | 1 << other.lane)
        };
        let mut problem = Problem::default();
        problem.reset(time_weight, requests.iter().copied(), conflicts);
        problem
    }

    pub(crate) fn reset(
        &mut self,
        time_weight: f64,
        requests: impl Iterator<Item = Request>,
        conflicts: impl Fn(usize) -> u128,
    ) {
        self.time_weight = time_weight;
        self.requests.clear();
        self.behind.clear();
        self.queue_of.clear();
        self.queues.clear();
        self.gates.clear();
        for (index, request) in requests.enumerate() {
            let lane = request.lane;
            let known = self.queues.iter().position(|queue| queue.lane == lane);
            self.queue_of.push(known.unwrap_or(self.queues.len()));
            if let Some(queue) = known {
                self.behind[std::mem::replace(&mut self.queues[queue].last, index)] = index;
                self.queues[queue].length += 1;
            } else {
                let rivals = conflicts(lane);
                let gate =
                    self.gates.iter().position(|&gate| gate == rivals).unwrap_or_else(|| {
                        self.gates.push(rivals);
                        self.gates.len() - 1
                    });
                self.queues.push(Queue { first: index, length: 1, lane, last: index, gate });
            }
            self.behind.push(END);
            self.requests.push(request);
        }
    }

    /// The bubbles.
    pub fn requests(&self) -> &[Request] {
        &self.requests
    }

    /// Whether two bubbles cannot be in the intersection together.
    pub fn conflict(&self, a: usize, b: usize) -> bool {
        self.gates[self.queues[self.queue_of[a]].gate] >> self.requests[b].lane & 1 == 1
    }

    /// The paper's `φ`: the cost of a bubble that approaches `time` after the tick.
    #[inline]
    pub fn cost(&self, bubble: usize, time: f64, fuel: &(impl FuelModel + ?Sized)) -> f64 {
        let request = &self.requests[bubble];
        let (size, waiting) = (f64::from(request.size as u32), self.time_weight * time);
        size * (waiting + fuel.fuel(request.distance / time, request))
            + request.passengers * waiting
    }

    /// The cost of an order, read as [`Scheduler::order`](super::Scheduler::order) describes.
    pub fn total_cost(&self, order: &[usize], fuel: &dyn FuelModel) -> f64 {
        let mut timetable = Timetable::default();
        self.times(order, &mut timetable)
            .iter()
            .map(|&(bubble, time)| self.cost(bubble, time, fuel))
            .sum()
    }

    /// Algorithm 2: each bubble, in order, with the earliest time that those before it allow.
    pub(crate) fn times<'a>(
        &self,
        order: &[usize],
        timetable: &'a mut Timetable,
    ) -> &'a [(usize, f64)] {
        let Timetable { slots, heads, releases } = timetable;
        slots.clear();
        heads.clear();
        heads.extend(self.queues.iter().map(|queue| queue.first));
        releases.clear();
        releases.resize(self.width(), f64::NEG_INFINITY);
        for &queue in
            order.iter().filter_map(|&named| self.queue_of.get(named)).chain(&self.queue_of)
        {
            let bubble = heads[queue];
            if bubble != END {
                heads[queue] = self.behind[bubble];
                slots.push((bubble, self.place(queue, bubble, releases)));
            } else if slots.len() == self.requests.len() {
                break;
            }
        }
        slots
    }

    /// The time at which every bubble is ready, if it is the same for all.
    pub(super) fn common_start(&self) -> Option<f64> {
        let start = self.requests.first()?.earliest;
        self.requests.iter().all(|request| request.earliest == start).then_some(start)
    }

    /// How many release times describe a partial schedule.
    pub(super) fn width(&self) -> usize {
        self.gates.len()
    }

    /// Adds the next bubble of `queue` to a partial schedule, and returns its time.
    #[inline]
    pub(super) fn place(&self, queue: usize, bubble: usize, releases: &mut [f64]) -> f64 {
        let request = &self.requests[bubble];
        let time = request.earliest.max(releases[self.queues[queue].gate]);
        for (release, gate) in releases.iter_mut().zip(&self.gates) {
            if gate >> request.lane & 1 == 1 {
                *release = release.max(time + request.occupancy);
            }
        }
        time
    }

    /// Algorithm 3: a lower bound on the cost of the bubbles from `heads` on, found by letting each
    /// lane go as if the others had nothing left.
    #[inline]
    pub(super) fn bound(&self, heads: &[usize], releases: &[f64], fuel: &dyn FuelModel) -> f64 {
        let mut total = 0.0;
        for (queue, &head) in self.queues.iter().zip(heads) {
            let (mut bubble, mut free) = (head, releases[queue.gate]);
            while bubble != END {
                let time = free.max(self.requests[bubble].earliest);
                total += self.cost(bubble, time, fuel);
                (free, bubble) = (time + self.requests[bubble].occupancy, self.behind[bubble]);
            }
        }
        total
    }
}
