//! Shares vehicles out among alternatives, with no random draw.

/// Alternatives, each with its weight.
pub(crate) type Mix<T> = Vec<(T, f64)>;

pub(super) const DEALT_OUT: &str =
    "Distributions of routes and types are dealt out in proportion, not at random.";

/// Takes alternatives in turn, so that at any moment each has had as near its share as can be.
#[derive(Default)]
pub(super) struct Dealer {
    credits: Vec<f64>,
}

impl Dealer {
    pub fn next<T: Copy>(&mut self, mix: &Mix<T>) -> T {
        self.credits.resize(mix.len(), 0.0);
        self.credits.iter_mut().zip(mix).for_each(|(credit, (_, weight))| *credit += weight);
        let due = (0..mix.len())
            .rev()
            .max_by(|&a, &b| self.credits[a].total_cmp(&self.credits[b]))
            .unwrap_or(0);
        self.credits[due] -= total_weight(mix);
        mix[due].0
    }
}

pub(super) fn total_weight<T>(mix: &Mix<T>) -> f64 {
    mix.iter().map(|(_, weight)| weight).sum()
}
