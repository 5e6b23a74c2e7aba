//! Clusterers that follow a simple rule.

use crate::Clusterer;

/// Starts a bubble at every gap wider than a threshold; at the widest ones if the cap is too low.
#[derive(Clone, Copy, Debug)]
pub struct GapThreshold {
    gap: f64,
}

impl GapThreshold {
    /// `gap` is in metres, from front bumper to front bumper.
    pub fn new(gap: f64) -> Self {
        GapThreshold { gap }
    }
}

impl Clusterer for GapThreshold {
    fn split(&mut self, positions: &[f64], cap: usize, starts: &mut Vec<usize>) {
        let gap_before = |index: usize| positions[index - 1] - positions[index];
        let mut wide: Vec<usize> =
            (1..positions.len()).filter(|&index| gap_before(index) > self.gap).collect();
        wide.sort_by(|&a, &b| gap_before(b).total_cmp(&gap_before(a)));
        wide.truncate(cap.saturating_sub(1));
        wide.sort_unstable();
        starts.extend(wide);
    }

    fn fork(&self) -> Option<Box<dyn Clusterer>> {
        Some(Box::new(*self))
    }
}

/// Bubbles of a fixed size, counted from the front. A size of 1 makes every vehicle a bubble.
#[derive(Clone, Copy, Debug)]
pub struct FixedSize {
    size: usize,
}

impl FixedSize {
    /// A `size` of 0 counts as 1.
    pub fn new(size: usize) -> Self {
        FixedSize { size: size.max(1) }
    }
}

impl Clusterer for FixedSize {
    fn split(&mut self, positions: &[f64], cap: usize, starts: &mut Vec<usize>) {
        starts.extend((0..positions.len()).step_by(self.size).take(cap).skip(1));
    }

    fn bubbles_needed(&self, vehicles: usize) -> usize {
        vehicles.div_ceil(self.size)
    }

    fn fork(&self) -> Option<Box<dyn Clusterer>> {
        Some(Box::new(*self))
    }
}
