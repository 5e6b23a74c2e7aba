//! `speedFactor`: the share of a limit that a driver keeps to.

use super::xml::non_negative;

pub(super) const EXPECTED: &str = "a positive number, or a distribution such as normc(1,0.1,0.2,2)";

/// The factors of single vehicles are rounded to one part in this, so that they make few classes.
const STEPS: f64 = 20.0;
/// Next to nothing of a normal curve lies more deviations than this from its middle.
const REACH: f64 = 6.0;
const SLICES: u32 = 1000;

pub(super) fn rounded(factor: f64) -> f64 {
    (factor * STEPS).round().max(1.0) / STEPS
}

/// The mean, and the deviation if it is a distribution.
pub(super) fn parse(text: &str) -> Option<(f64, Option<f64>)> {
    let (mean, deviation) = match text.trim().strip_suffix(')').and_then(|it| it.split_once('(')) {
        Some(("norm" | "normc", values)) => {
            let number = |text: &str| text.trim().parse().ok().filter(|it: &f64| it.is_finite());
            let values: Vec<f64> = values.split(',').map(number).collect::<Option<_>>()?;
            let (&middle, &deviation) = (values.first()?, values.get(1).filter(|it| **it >= 0.0)?);
            let least = values.get(2).copied().unwrap_or(f64::NEG_INFINITY);
            let most = values.get(3).copied().unwrap_or(f64::INFINITY);
            (mean_between(middle, deviation, [least, most])?, Some(deviation))
        }
        _ => (non_negative(text)?, None),
    };
    (mean > 0.0).then_some((mean, deviation))
}

/// The mean of a normal curve that is cut off at both ends, to the thousandth.
fn mean_between(middle: f64, deviation: f64, [least, most]: [f64; 2]) -> Option<f64> {
    let (from, to) = (least.max(middle - REACH * deviation), most.min(middle + REACH * deviation));
    if from >= to {
        return (least <= most).then(|| middle.clamp(least, most));
    }
    let (mut weights, mut sum) = (0.0, 0.0);
    for slice in 0..SLICES {
        let value = from + (to - from) * (f64::from(slice) + 0.5) / f64::from(SLICES);
        let weight = (-0.5 * ((value - middle) / deviation).powi(2)).exp();
        (weights, sum) = (weights + weight, sum + weight * value);
    }
    Some((1000.0 * sum / weights).round() / 1000.0).filter(|mean| mean.is_finite())
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn a_cut_off_moves_the_mean() {
        assert_eq!(parse("0.7"), Some((0.7, None)));
        assert_eq!(parse("normc(1,0.1,0.2,2)"), Some((1.0, Some(0.1))));
        // Half a normal curve has its mean √(2/π) deviations from the middle.
        assert_eq!(parse("normc(1, 0.1, 0.2, 1)"), Some((0.92, Some(0.1))));
        assert_eq!(parse("normc(1.2,0,0.2,1.1)"), Some((1.1, Some(0.0))));
        assert_eq!(["0", "normc(1,0.1,2,0.2)", "norm(1)", "fast"].map(parse), [None; 4]);
    }
}
