//! Which movements have green together.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use junctura_engine::{Branch, Layout, MovementSet, OptionError, Side, Turn};

/// A cycle of phases. No phase holds two movements that conflict, and every movement has a phase,
/// but for the exceptions that a [`Phasing`](crate::Phasing) makes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Phases {
    sets: Vec<MovementSet>,
    names: Vec<String>,
}

impl Phases {
    /// Checks a list of phases against the layout.
    ///
    /// # Errors
    /// If a phase is empty or holds a conflict, or a movement has no phase.
    pub fn new(layout: &Layout, phases: Vec<MovementSet>) -> Result<Self, OptionError> {
        let all: MovementSet = (0..layout.movements().len()).collect();
        let refuse = |cause: String| Err(OptionError::new("phases", cause));
        for (number, phase) in phases.iter().enumerate() {
            if phase.is_empty() || !phase.without(all).is_empty() {
                return refuse(format!(
                    "phase {number} is empty, or has a movement that the layout lacks"
                ));
            }
            let clash = phase
                .iter()
                .find_map(|a| Some((a, layout.conflicts(a).intersection(*phase).iter().next()?)));
            if let Some((a, b)) = clash {
                return refuse(format!(
                    "phase {number} gives green to {} and {}, which conflict; separate them, \
                     list the one that gives way in `permitted`, or change \
                     `intersection.conflicts` or `intersection.allow`",
                    layout.movement_name(a),
                    layout.movement_name(b)
                ));
            }
        }
        match phases.iter().fold(all, |rest, &phase| rest.without(phase)).iter().next() {
            Some(movement) => refuse(format!(
                "{} is in no phase, so it would never get green",
                layout.movement_name(movement)
            )),
            None => Ok(Phases::named(layout, phases)),
        }
    }

    /// The usual plan for a layout. Opposite branches run together if they can; with their turns
    /// across traffic first if those have lanes of their own; and otherwise one after the other.
    /// With the paper's layout this is its round robin.
    pub fn for_layout(layout: &Layout) -> Self {
        let is_clear =
            |set: &MovementSet| layout.conflicts_with_any(*set).intersection(*set).is_empty();
        Phases::keeping_apart(layout, &is_clear)
    }

    /// The usual plan, given which sets of movements may have green together.
    pub(crate) fn keeping_apart(layout: &Layout, is_clear: &dyn Fn(&MovementSet) -> bool) -> Self {
        let lanes = layout.lanes();
        let of_lanes = |keep: &dyn Fn(usize) -> bool| {
            (0..lanes.len())
                .filter(|&lane| keep(lane))
                .fold(MovementSet::EMPTY, |set, lane| set.union(layout.movements_from(lane)))
        };
        let kerb_turn =
            if layout.footprint().side == Side::Right { Turn::Right } else { Turn::Left };
        let turns_across = |lane| {
            layout
                .movements_from(lane)
                .iter()
                .all(|m| ![Turn::Through, kerb_turn].contains(&layout.movements()[m].turn))
        };

        let mut phases: Vec<MovementSet> = Vec::new();
        for branch in Branch::ALL {
            let pending = phases
                .iter()
                .fold(of_lanes(&|lane| lanes[lane].branch == branch), |rest, &done| {
                    rest.without(done)
                });
            let road = of_lanes(&|lane| lanes[lane].branch.index() % 2 == branch.index() % 2);
            let across = road.intersection(of_lanes(&turns_across));
            let lane_by_lane = (0..lanes.len())
                .map(|lane| layout.movements_from(lane).intersection(pending))
                .collect();
            let plans =
                [vec![road], vec![across, road.without(across)], vec![pending], lane_by_lane];
            if !pending.is_empty() {
                let plan = plans.into_iter().find(|plan| plan.iter().all(is_clear));
                phases.extend(plan.into_iter().flatten().filter(|phase| !phase.is_empty()));
            }
        }
        Phases::named(layout, phases)
    }

    /// The movements of each phase, in order.
    pub fn sets(&self) -> &[MovementSet] {
        &self.sets
    }

    /// A line for each phase, with its movements and what `timing` says of it.
    pub(crate) fn describe(&self, timing: impl Fn(usize) -> String) -> Vec<String> {
        self.names
            .iter()
            .enumerate()
            .map(|(phase, names)| format!("phase {phase}: {names}{}", timing(phase)))
            .collect()
    }

    pub(crate) fn named(layout: &Layout, sets: Vec<MovementSet>) -> Self {
        let names = |set: &MovementSet| {
            let names: BTreeSet<String> =
                set.iter().map(|movement| layout.movement_name(movement)).collect();
            if names.is_empty() { "no vehicles".into() } else { Vec::from_iter(names).join(", ") }
        };
        Phases { names: sets.iter().map(names).collect(), sets }
    }

    /// One green for each phase, from either one for all or one each.
    pub(crate) fn spread(&self, option: &str, greens: &[f64]) -> Result<Vec<f64>, OptionError> {
        self.spread_within(option, greens, &crate::GREENS)
    }

    /// Likewise, for any time within `range`.
    pub(crate) fn spread_within(
        &self,
        option: &str,
        times: &[f64],
        range: &RangeInclusive<f64>,
    ) -> Result<Vec<f64>, OptionError> {
        let times = self.one_each(option, times)?.into_iter();
        times.map(|time| OptionError::check_range(option, time, range.clone())).collect()
    }

    /// Likewise, for any value.
    pub(crate) fn one_each<T: Copy>(
        &self,
        option: &str,
        values: &[T],
    ) -> Result<Vec<T>, OptionError> {
        if values.len() != 1 && values.len() != self.sets.len() {
            let cause = format!(
                "there are {} phases but {} values; give one for all, or one each",
                self.sets.len(),
                values.len()
            );
            return Err(OptionError::new(option, cause));
        }
        Ok(values.iter().copied().cycle().take(self.sets.len()).collect())
    }
}
