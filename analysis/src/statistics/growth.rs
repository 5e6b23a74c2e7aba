//! Tells a queue that keeps growing from one that only fluctuates.
//!
//! A vehicle is queued from when it would have left, had it been alone, until it does leave. Only
//! the time in which vehicles arrive is judged, so draining afterwards hides nothing.

use junctura_engine::Branch;

const BINS: usize = 512;
/// Over less time than this, in seconds, a queue is still forming however ample the capacity.
const SHORTEST_SPAN: f64 = 240.0;

pub(super) struct QueueHistory {
    /// Each bin's net change in each branch's queue. Bins widen as the run lengthens.
    changes: Vec<[i64; 4]>,
    bins_per_second: f64,
    arrivals: [u64; 4],
    first_arrival: f64,
    last_arrival: f64,
}

impl Default for QueueHistory {
    fn default() -> Self {
        QueueHistory {
            changes: vec![[0; 4]; BINS],
            bins_per_second: 1.0,
            arrivals: [0; 4],
            first_arrival: f64::INFINITY,
            last_arrival: 0.0,
        }
    }
}

impl QueueHistory {
    #[inline]
    pub fn add(&mut self, branch: Branch, arrival: f64, joins: f64, leaves: Option<f64>) {
        self.arrivals[branch.index()] += 1;
        self.first_arrival = self.first_arrival.min(arrival);
        self.last_arrival = self.last_arrival.max(arrival);
        self.change(branch, joins, 1);
        if let Some(time) = leaves {
            self.change(branch, time, -1);
        }
    }

    #[inline]
    fn change(&mut self, branch: Branch, time: f64, by: i64) {
        while time * self.bins_per_second >= BINS as f64 {
            self.widen();
        }
        self.changes[(time * self.bins_per_second) as usize][branch.index()] += by;
    }

    #[cold]
    fn widen(&mut self) {
        let merged = self
            .changes
            .chunks(2)
            .map(|pair| std::array::from_fn(|branch| pair[0][branch] + pair[1][branch]));
        self.changes = merged.chain(std::iter::repeat([0; 4])).take(BINS).collect();
        self.bins_per_second /= 2.0;
    }

    /// Whether the whole queue, or any one branch's, was still growing when arrivals ended.
    pub fn keeps_growing(&self) -> bool {
        self.last_arrival - self.first_arrival >= SHORTEST_SPAN
            && [0..4, 0..1, 1..2, 2..3, 3..4].into_iter().any(|branches| self.grows(branches))
    }

    fn grows(&self, branches: std::ops::Range<usize>) -> bool {
        let bin = |time: f64| ((time * self.bins_per_second) as usize).min(BINS);
        let lengths = self.changes[..bin(self.last_arrival)].iter().scan(0, |length, changes| {
            *length += changes[branches.clone()].iter().sum::<i64>();
            Some(*length as f64)
        });
        let lengths: Vec<f64> = lengths.skip(bin(self.first_arrival)).collect();
        if lengths.len() < 4 {
            // The bins are this wide only if draining took many times longer than arriving.
            return true;
        }
        let [first, second, third, last] = std::array::from_fn(|quarter| {
            let part = &lengths[quarter * lengths.len() / 4..(quarter + 1) * lengths.len() / 4];
            part.iter().sum::<f64>() / part.len() as f64
        });
        // Even at exactly its capacity, a queue wanders by about the square root of its arrivals.
        let chance = 5.0 + 1.5 * (self.arrivals[branches].iter().sum::<u64>() as f64).sqrt();
        let early = first.max(second);
        last > third && last > 1.5 * early && last - early > chance
    }
}
