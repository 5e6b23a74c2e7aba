//! Quantiles of delay: exact for ordinary runs, and from a fine histogram for very long ones.

/// Up to this many values are kept as they are.
const EXACT: usize = 100_000;
/// A bin is a float's exponent and first ten fraction bits, so all in it are within 0.05% of its
/// middle.
const SHIFT: u32 = 52 - 10;
/// Shorter delays, in seconds, share the first bin, which stands for zero.
const SMALLEST: f64 = 1.0 / 1024.0;
/// Reaches 2^30 s, which is 34 years.
const BINS: usize = 40 << 10;

#[derive(Default)]
pub(super) struct Quantiles {
    values: Vec<f64>,
    histogram: Vec<u64>,
}

impl Quantiles {
    #[inline]
    pub fn add(&mut self, value: f64) {
        if self.values.len() == EXACT {
            self.spill();
        }
        self.values.push(value);
    }

    fn spill(&mut self) {
        self.histogram.resize(BINS, 0);
        for value in self.values.drain(..) {
            let bin = (value.max(SMALLEST).to_bits() - SMALLEST.to_bits()) >> SHIFT;
            self.histogram[(bin as usize).min(BINS - 1)] += 1;
        }
    }

    /// Interpolates between neighbouring ranks, as numpy and R do by default.
    pub fn quantile(&mut self, share: f64) -> Option<f64> {
        if !self.histogram.is_empty() {
            return self.binned_quantile(share);
        }
        let rank = share * self.values.len().checked_sub(1)? as f64;
        let (_, &mut below, higher) =
            self.values.select_nth_unstable_by(rank as usize, f64::total_cmp);
        let above = higher.iter().copied().reduce(f64::min).unwrap_or(below);
        Some(below + (above - below) * rank.fract())
    }

    fn binned_quantile(&mut self, share: f64) -> Option<f64> {
        self.spill();
        let rank = (share * (self.histogram.iter().sum::<u64>() - 1) as f64).round() as u64;
        let mut seen = 0;
        let bin = self.histogram.iter().position(|count| {
            seen += count;
            seen > rank
        })? as u64;
        Some(if bin == 0 {
            0.0
        } else {
            f64::from_bits(SMALLEST.to_bits() + (bin << SHIFT) + (1 << (SHIFT - 1)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn p95(values: impl IntoIterator<Item = f64>) -> Option<f64> {
        let mut quantiles = Quantiles::default();
        values.into_iter().for_each(|value| quantiles.add(value));
        quantiles.quantile(0.95)
    }

    #[test]
    fn few_values_give_the_interpolated_quantile() {
        assert_eq!(p95([]), None);
        assert_eq!(p95([7.0]), Some(7.0));
        assert_eq!(p95([10.0, 0.0]), Some(9.5));
    }

    #[test]
    fn many_values_give_the_quantile_within_the_stated_error() {
        let found = p95((0..=1_000_000).map(|i| f64::from(i) * 1e-4)).unwrap();
        assert!((found / 95.0 - 1.0).abs() < 5e-4, "{found}");
        assert_eq!(p95(std::iter::repeat_n(0.0, 3 * EXACT)), Some(0.0));
    }
}
