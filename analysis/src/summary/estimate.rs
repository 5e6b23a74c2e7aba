//! Means with their intervals.

use std::fmt;

use statrs::distribution::{ContinuousCDF, StudentsT};

/// A mean over replications.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// Half the width of its Student-t 95% interval; `None` with one replication, or if they are
    /// all the same because nothing is random.
    pub margin: Option<f64>,
}

impl Estimate {
    /// Of one value from each replication; `None` if there is none.
    #[doc(hidden)]
    pub fn of(values: &[f64]) -> Option<Estimate> {
        let count = values.len() as f64;
        let mean = (count > 0.0).then(|| values.iter().sum::<f64>() / count)?;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let varies = values.iter().any(|&value| value != values[0]);
        let critical = critical_value(values.len()).filter(|_| varies);
        let margin = critical.map(|t| t * (squares / (count - 1.0) / count).sqrt());
        Some(Estimate { mean, margin })
    }
}

impl fmt::Display for Estimate {
    /// `mean ± margin`, to about four figures. The `+` flag shows the sign.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Estimate { mean, margin } = *self;
        let decimals = [100.0, 1000.0].iter().filter(|&&limit| mean.abs() < limit).count();
        if f.sign_plus() {
            write!(f, "{mean:+.decimals$}")
        } else {
            write!(f, "{mean:.decimals$}")
        }?;
        margin.map_or(Ok(()), |margin| write!(f, " ± {margin:.decimals$}"))
    }
}

/// Student's t for a two-sided 95% interval on the mean of `count` values.
pub(super) fn critical_value(count: usize) -> Option<f64> {
    Some(StudentsT::new(0.0, 1.0, count as f64 - 1.0).ok()?.inverse_cdf(0.975))
}
