//! The lesser or greater of two numbers, in one instruction.
//!
//! `f64::min` and `f64::max` take several, to look for NaN on both sides, and the controllers call
//! them dozens of times an event. These give `other` if either is NaN.

pub(crate) trait Pick {
    fn lesser(self, other: Self) -> Self;
    fn greater(self, other: Self) -> Self;
}

impl Pick for f64 {
    #[inline(always)]
    fn lesser(self, other: f64) -> f64 {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn greater(self, other: f64) -> f64 {
        if self > other { self } else { other }
    }
}
