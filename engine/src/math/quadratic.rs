//! Quadratics in time. With constant accelerations, every gap and margin is one.

use std::ops::{Add, Mul, Sub};

use crate::math::Pick;

/// `value + slope·t + curve·t²`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quadratic {
    pub value: f64,
    pub slope: f64,
    pub curve: f64,
}

impl Quadratic {
    pub fn new(value: f64, slope: f64, curve: f64) -> Self {
        Quadratic { value, slope, curve }
    }

    /// `(value + slope·t)²`.
    pub fn square(value: f64, slope: f64) -> Self {
        Quadratic::new(value * value, 2.0 * value * slope, slope * slope)
    }

    pub fn at(self, t: f64) -> f64 {
        self.value + t * (self.slope + t * self.curve)
    }

    /// The same curve, with time counted from `t`.
    pub fn starting_at(self, t: f64) -> Self {
        Quadratic::new(self.at(t), self.slope + 2.0 * self.curve * t, self.curve)
    }

    /// When a curve that starts at or above zero first falls through it; infinity if never.
    pub fn first_fall(self) -> f64 {
        if self.slope >= 0.0 && self.curve >= 0.0 {
            return f64::INFINITY;
        }
        let value = self.value.greater(0.0);
        let discriminant = self.slope * self.slope - 4.0 * self.curve * value;
        if discriminant < 0.0 {
            f64::INFINITY
        } else if self.slope < 0.0 {
            // Each form avoids subtracting nearly equal numbers.
            2.0 * value / (discriminant.sqrt() - self.slope)
        } else {
            -(self.slope + discriminant.sqrt()) / (2.0 * self.curve)
        }
    }

    /// When a curve that starts at or below zero first rises through it; infinity if never.
    pub fn first_rise(self) -> f64 {
        (self * -1.0).first_fall()
    }

    /// Whether it is zero or more throughout `[0, span]`. The answer is nearly always yes, but the
    /// way there varies, so this has no branches to mispredict.
    pub fn stays_positive(self, span: f64) -> bool {
        let turns_inside = (self.slope < 0.0) & (-self.slope < 2.0 * self.curve * span);
        let has_roots = self.slope * self.slope > 4.0 * self.curve * self.value;
        (self.value >= 0.0) & (self.at(span) >= 0.0) & !(turns_inside & has_roots)
    }

    /// Both roots, in no order. One that does not exist is not finite.
    pub fn roots(self) -> [f64; 2] {
        let root = (self.slope * self.slope - 4.0 * self.curve * self.value).sqrt();
        let half_sum = -0.5 * (self.slope + root.copysign(self.slope));
        [half_sum / self.curve, self.value / half_sum]
    }
}

impl Add for Quadratic {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Quadratic::new(self.value + other.value, self.slope + other.slope, self.curve + other.curve)
    }
}

impl Sub for Quadratic {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Quadratic::new(self.value - other.value, self.slope - other.slope, self.curve - other.curve)
    }
}

impl Add<f64> for Quadratic {
    type Output = Self;

    fn add(self, constant: f64) -> Self {
        Quadratic { value: self.value + constant, ..self }
    }
}

impl Sub<f64> for Quadratic {
    type Output = Self;

    fn sub(self, constant: f64) -> Self {
        self + -constant
    }
}

impl Mul<f64> for Quadratic {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Quadratic::new(self.value * factor, self.slope * factor, self.curve * factor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn first_fall_takes_the_downward_crossing() {
        assert_eq!(Quadratic::new(6.0, -5.0, 1.0).first_fall(), 2.0);
        assert_eq!(Quadratic::new(0.0, 4.0, -1.0).first_fall(), 4.0);
        assert_eq!(Quadratic::new(6.0, -2.0, 0.0).first_fall(), 3.0);
        assert_eq!(Quadratic::new(-1e-15, -1.0, 0.0).first_fall(), 0.0);
        assert_eq!(Quadratic::new(2.0, -2.0, 1.0).first_fall(), f64::INFINITY);
    }

    #[test]
    fn a_dip_counts_only_when_it_is_inside_the_span() {
        let dips = Quadratic::new(6.0, -5.0, 1.0);
        assert!(dips.stays_positive(2.0) && !dips.stays_positive(2.5) && !dips.stays_positive(9.0));
        assert!((dips + 0.25).stays_positive(9.0) && !(dips - 7.0).stays_positive(0.0));
    }
}
