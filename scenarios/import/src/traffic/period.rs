//! When traffic may begin, and how long it may last.

/// Two years, in s.
pub(crate) const LONGEST_RUN: f64 = 2.0 * 366.0 * 86_400.0;

/// The time in the source that becomes time 0, given when its traffic starts.
pub(crate) fn origin_for(first: f64) -> f64 {
    if (0.0..900.0).contains(&first) { 0.0 } else { first - first.rem_euclid(300.0) }
}
