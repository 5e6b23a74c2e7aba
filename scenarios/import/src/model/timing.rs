//! A source's signal plan, and whether it can run without turns that yield.

use std::collections::BTreeSet;

use junctura_engine::Side;

use super::{Movement, Site};

const MOST_STAGES: usize = 16;

/// One green of a cycle, and the clearance after it. Times are in seconds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stage {
    pub protected: BTreeSet<Movement>,
    /// Movements that may go if they give way.
    pub yielding: BTreeSet<Movement>,
    pub green: f64,
    /// Its shortest and longest green, if it is actuated.
    pub range: Option<(f64, f64)>,
    pub yellow: f64,
    pub all_red: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Timing {
    pub stages: Vec<Stage>,
    /// The gap in traffic that ends an actuated green.
    pub gap: Option<f64>,
}

impl Timing {
    /// The mean of a time over the stages. Policies take one yellow and one all-red for all, and
    /// the mean keeps the length of the cycle.
    pub fn mean(&self, time: impl Fn(&Stage) -> f64) -> f64 {
        self.stages.iter().map(time).sum::<f64>() / self.stages.len() as f64
    }

    /// The plan with only protected movements, or the reason why it has no such form.
    pub(super) fn protected_only(mut self, site: &Site) -> Result<Timing, String> {
        let lanes = site
            .legs()
            .flat_map(|(branch, road)| road.lanes.iter().map(move |lane| (branch, lane)));
        let lanes: Vec<BTreeSet<Movement>> = lanes
            .map(|(branch, lane)| lane.iter().map(|&turn| Movement { branch, turn }).collect())
            .collect();
        let all: BTreeSet<Movement> = lanes.iter().flatten().copied().collect();
        if self.stages.len() > MOST_STAGES {
            return Err(format!("it has more than {MOST_STAGES} phases"));
        }
        for stage in &mut self.stages {
            stage.protect(&all, &lanes, site.side)?;
        }
        self.stages.retain(|stage| !stage.protected.is_empty());
        if let Some(unserved) =
            all.iter().find(|m| self.stages.iter().all(|stage| !stage.protected.contains(m)))
        {
            return Err(format!(
                "the lane for {unserved} never has a green of its own, and turns that yield are \
                 not modelled"
            ));
        }
        let is_usual = |stage: &Stage| {
            (1.0..=600.0).contains(&stage.green)
                && [stage.yellow, stage.all_red].iter().all(|t| (0.0..=60.0).contains(t))
        };
        if !self.stages.iter().all(is_usual) {
            return Err("a green, yellow or all-red time is out of range".to_owned());
        }
        for stage in &mut self.stages {
            stage.range =
                stage.range.filter(|&(least, most)| 1.0 <= least && least <= most && most <= 600.0);
        }
        self.gap = self.gap.filter(|gap| (0.1..=60.0).contains(gap));
        Ok(self)
    }
}

impl Stage {
    pub fn range_or_fixed(&self) -> (f64, f64) {
        self.range.unwrap_or((self.green, self.green))
    }

    /// Protects the yielding movements that have nobody to yield to, and stops the others.
    fn protect(
        &mut self,
        all: &BTreeSet<Movement>,
        lanes: &[BTreeSet<Movement>],
        side: Side,
    ) -> Result<(), String> {
        let green = &mut self.protected;
        green.retain(|movement| all.contains(movement));
        for &movement in green.iter() {
            if let Some(other) = green.iter().find(|&&other| conflict(movement, other, side)) {
                return Err(format!(
                    "{movement} and {other} have green together, and turns that yield are not \
                     modelled"
                ));
            }
        }
        for &movement in self.yielding.intersection(all) {
            if green.iter().all(|&other| !conflict(movement, other, side)) {
                green.insert(movement);
            }
        }
        // A lane with green for only some of its turns is blocked by the first vehicle making
        // another.
        while let Some(lane) =
            lanes.iter().find(|lane| !lane.is_subset(green) && !lane.is_disjoint(green))
        {
            green.retain(|movement| !lane.contains(movement));
        }
        Ok(())
    }
}

/// Whether two movements merge or cross. Entries and exits are points on a circle, and paths are
/// chords.
fn conflict(first: Movement, second: Movement, side: Side) -> bool {
    let flip = usize::from(side == Side::Left);
    let chord = |movement: Movement| {
        (2 * movement.branch.index() + flip, 2 * movement.exit().index() + 1 - flip)
    };
    let ((from, to), (other_from, other_to)) = (chord(first), chord(second));
    let is_inside = |point: usize| from.min(to) < point && point < from.max(to);
    from != other_from && (to == other_to || is_inside(other_from) != is_inside(other_to))
}
