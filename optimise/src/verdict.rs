//! Whether the winner of a search is better, on arrivals that the search never saw.

use std::fmt;

use junctura_analysis::Estimate;

use crate::journal::Score;

/// The present plan against the winner, on the same arrivals.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// The mean of the aim under the present plan.
    pub before: f64,
    /// The same under the winner.
    pub after: f64,
    /// The paired difference, with its 95% interval unless nothing is random.
    pub gain: Estimate,
    /// What disqualifies the present plan, and the winner.
    faults: [Option<String>; 2],
    replications: usize,
    aim: String,
    unit: &'static str,
}

impl Verdict {
    /// There is at least one replication.
    pub(crate) fn new(
        before: &[Score],
        after: &[Score],
        aim: String,
        unit: &'static str,
    ) -> Option<Self> {
        let mean =
            |scores: &[Score]| scores.iter().map(|it| it.value).sum::<f64>() / scores.len() as f64;
        let gains: Vec<f64> = before.iter().zip(after).map(|(a, b)| a.value - b.value).collect();
        let faults = [before, after].map(|scores| scores.iter().find_map(|it| it.fault.clone()));
        let (gain, replications) = (Estimate::of(&gains)?, gains.len());
        Some(Verdict {
            before: mean(before),
            after: mean(after),
            gain,
            faults,
            replications,
            aim,
            unit,
        })
    }

    /// Whether the winner is to replace the present plan.
    pub fn is_better(&self) -> bool {
        match &self.faults {
            [_, Some(_)] => false,
            [Some(_), None] => true,
            [None, None] => self.gain.mean > self.gain.margin.unwrap_or(0.0),
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const KEPT: &str = "No gain was confirmed, so the old settings are kept";
        let Verdict { before, after, gain, aim, .. } = self;
        // Enough for three figures, whatever the aim's scale.
        let decimals =
            (2.0 - before.abs().max(after.abs()).max(1e-6).log10().floor()).max(1.0) as usize;
        let unit = format!(" {}", self.unit).trim_end().to_owned();
        let margin = gain.margin.map_or(String::new(), |margin| format!(" ± {margin:.decimals$}"));
        let change = format!(
            "from {before:.decimals$} to {after:.decimals$}{unit}, a gain of {:.decimals$}{margin}",
            gain.mean
        );
        match &self.faults {
            [Some(old), Some(new)] => {
                return write!(
                    f,
                    "{KEPT}. They are disqualified too: the old {old}, and the best found {new}."
                );
            }
            [None, Some(new)] => return write!(f, "{KEPT}: the best found {new}."),
            [Some(old), None] => write!(
                f,
                "The old plan {old}. The new one does not, and its {aim} is {after:.decimals$}{unit}"
            )?,
            _ if self.is_better() => {
                write!(f, "The {aim} falls by {:.0}%, {change}", 100.0 * gain.mean / before)?
            }
            _ => write!(f, "{KEPT}. The best found takes the {aim} {change}")?,
        }
        match gain.margin {
            Some(_) => write!(f, " (95%, over {} replications that the search never saw).", self.replications),
            None if gain.mean == 0.0 => f.write_str("."),
            None => f.write_str(
                ". Nothing in the scenario is random, so that is on the very arrivals that were searched, \
                 and has no interval; importing with --noise gives one.",
            ),
        }
    }
}
