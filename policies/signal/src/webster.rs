//! Webster's timing for a fixed-time plan.

use junctura_engine::{Model, OptionError, Rule};

use crate::{CYCLES, Clearance, Phases, Sequencer};

/// Sets the cycle to `(1.5·L + 5) / (1 − Y)` and shares its green by flow ratio, where `L` is the
/// lost time of all phases and `Y` the sum of their highest ratios of flow to saturation flow.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Webster {
    /// Vehicles a second that a lane discharges; by default, estimated from the classes.
    pub saturation_flow: Option<f64>,
    /// The time lost to each phase; by default its yellow and all-red, or the time to start
    /// and clear.
    pub lost_time: Option<f64>,
    /// The shortest green.
    pub min_green: f64,
    /// The longest cycle, which is also used when demand exceeds capacity.
    pub max_cycle: f64,
}

impl Default for Webster {
    fn default() -> Self {
        Webster { saturation_flow: None, lost_time: None, min_green: 5.0, max_cycle: 120.0 }
    }
}

impl Webster {
    /// Each phase's green, given each movement's flow in vehicles a second and each class's share.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn greens(
        &self,
        model: &Model,
        phases: &Phases,
        clearance: Clearance,
        flows: &[f64],
        shares: &[f64],
    ) -> Result<Vec<f64>, OptionError> {
        self.check()?;
        let shortest =
            (self.min_green + clearance.duration().unwrap_or(0.0)) * phases.sets().len() as f64;
        if self.max_cycle < shortest {
            return Err(OptionError::new(
                "max_cycle",
                format!("the phases need {shortest} s at their `min_green`"),
            ));
        }

        let layout = &model.layout;
        let load = |movement: usize| {
            let headway = self.headway(model, movement, shares);
            let phase_count = phases.sets().iter().filter(|set| set.contains(movement)).count();
            flows.get(movement).map_or(0.0, |flow| flow * headway / phase_count as f64)
        };
        let ratios = phases.sets().iter().map(|&set| {
            let lanes = 0..layout.lanes().len();
            lanes
                .map(|lane| layout.movements_from(lane).intersection(set).iter().map(load).sum())
                .fold(0.0, f64::max)
        });
        let ratios: Vec<f64> = ratios.collect();
        let total: f64 = ratios.iter().sum();

        let weakest = model.lane_limits(0).acceleration;
        let start_and_clear = (2.0 * layout.footprint().size / weakest).sqrt();
        let lost = self.lost_time.or(clearance.duration()).unwrap_or(start_and_clear);
        let all_lost = lost * ratios.len() as f64;
        let cycle = self.cycle(all_lost, total);
        let shown_less_effective = clearance.duration().map_or(0.0, |duration| lost - duration);
        let green = |ratio: &f64| {
            if total > 0.0 {
                (cycle - all_lost) * ratio / total + shown_less_effective
            } else {
                0.0
            }
        };
        Ok(ratios
            .iter()
            .map(|ratio| green(ratio).clamp(self.min_green, *crate::GREENS.end()))
            .collect())
    }

    /// The same for lights that keep to the clock. Given a `cycle`, the greens fill it exactly.
    ///
    /// A phase with no vehicle green gets the shortest green, all of it lost. A movement that gives
    /// way discharges no faster than Harders' formula allows.
    ///
    /// # Errors
    /// If a setting is out of range, or the shortest greens do not fit in the cycle.
    pub fn timed_greens(
        &self,
        model: &Model,
        lights: &Sequencer,
        cycle: Option<f64>,
        flows: &[f64],
        shares: &[f64],
    ) -> Result<Vec<f64>, OptionError> {
        self.check()?;
        cycle.map(|cycle| OptionError::check_range("cycle", cycle, CYCLES)).transpose()?;
        let sets = lights.phases().sets();
        let phases = || 0..sets.len();
        let clearances: f64 = phases().map(|phase| lights.clearance(phase)).sum();
        let shortest = clearances + self.min_green * sets.len() as f64;
        if cycle.unwrap_or(self.max_cycle) < shortest {
            let option = if cycle.is_some() { "cycle" } else { "max_cycle" };
            let cause = format!("the phases need {shortest} s at their `min_green`");
            return Err(OptionError::new(option, cause));
        }

        let ratios: Vec<f64> =
            phases().map(|phase| self.flow_ratio(model, lights, phase, flows, shares)).collect();
        let lost = |phase: usize| match self.lost_time {
            _ if sets[phase].is_empty() => self.min_green + lights.clearance(phase),
            Some(lost) => lost,
            None => lights.clearance(phase),
        };
        let (all_lost, total) = (phases().map(lost).sum::<f64>(), ratios.iter().sum::<f64>());
        let effective = cycle.unwrap_or_else(|| self.cycle(all_lost, total)) - all_lost;
        let green = |phase: usize| {
            let share = if total > 0.0 { ratios[phase] / total } else { 0.0 };
            (effective * share + lost(phase) - lights.clearance(phase))
                .clamp(self.min_green, *crate::GREENS.end())
        };
        let greens = phases().map(green).collect();
        Ok(match cycle {
            Some(cycle) => self.fitted(greens, cycle - shortest),
            None => greens,
        })
    }

    /// Scales what the greens have above the minimum, so that it comes to `spare`.
    fn fitted(&self, greens: Vec<f64>, spare: f64) -> Vec<f64> {
        let above: f64 = greens.iter().map(|green| green - self.min_green).sum();
        let even = (greens.len() as f64).recip();
        let share = |green: f64| if above > 0.0 { (green - self.min_green) / above } else { even };
        greens.into_iter().map(|green| self.min_green + spare * share(green)).collect()
    }

    /// The highest ratio of flow to saturation flow among the lanes of `phase`.
    fn flow_ratio(
        &self,
        model: &Model,
        lights: &Sequencer,
        phase: usize,
        flows: &[f64],
        shares: &[f64],
    ) -> f64 {
        let sets = lights.phases().sets();
        let flow = |movement: usize| flows.get(movement).copied().unwrap_or(0.0);
        let headway = |movement: usize, phase: usize| {
            let rule = lights.rule(movement, phase).unwrap_or(Rule::PROTECTED);
            let between_gaps = harders_headway(&rule, rule.foes.iter().map(flow).sum());
            self.headway(model, movement, shares).max(between_gaps)
        };
        // A movement with several phases needs the same share of the cycle in each.
        let load = |movement: usize| {
            let own_phases = (0..sets.len()).filter(|&phase| sets[phase].contains(movement));
            flow(movement) / own_phases.map(|phase| headway(movement, phase).recip()).sum::<f64>()
        };
        let lanes = (0..model.layout.lanes().len()).map(|lane| model.layout.movements_from(lane));
        lanes.map(|lane| lane.intersection(sets[phase]).iter().map(load).sum()).fold(0.0, f64::max)
    }

    fn cycle(&self, lost: f64, ratio: f64) -> f64 {
        if ratio < 1.0 {
            ((1.5 * lost + 5.0) / (1.0 - ratio)).min(self.max_cycle)
        } else {
            self.max_cycle
        }
    }

    fn headway(&self, model: &Model, movement: usize, shares: &[f64]) -> f64 {
        self.saturation_flow.map_or_else(|| discharge_headway(model, movement, shares), f64::recip)
    }

    fn check(&self) -> Result<(), OptionError> {
        OptionError::check_range("min_green", self.min_green, crate::GREENS)?;
        OptionError::check_range("max_cycle", self.max_cycle, 10.0..=600.0)?;
        self.lost_time
            .map(|time| OptionError::check_range("lost_time", time, 0.0..=60.0))
            .transpose()?;
        self.saturation_flow
            .map(|flow| OptionError::check_range("saturation_flow", flow * 3600.0, 100.0..=1e5))
            .transpose()?;
        Ok(())
    }
}

/// The mean time between vehicles that take gaps in a random `flow`, by Harders' formula.
fn harders_headway(rule: &Rule, flow: f64) -> f64 {
    /// Beyond this, in s, the movement is as good as shut.
    const LONGEST: f64 = 3600.0;
    if flow <= 0.0 {
        return rule.follow_up;
    }
    let headway = -libm::expm1(-flow * rule.follow_up) * libm::exp(flow * rule.critical_gap) / flow;
    headway.min(LONGEST)
}

/// The mean time between vehicles of a discharging queue. Those that keep the safe distance pass
/// the line at about three quarters of the lane's limit.
fn discharge_headway(model: &Model, movement: usize, shares: &[f64]) -> f64 {
    let classes = || model.classes.iter().enumerate().zip(shares);
    let headways = classes().flat_map(|((_, leader), leader_share)| {
        classes().map(move |((index, class), share)| {
            let limits = model.limits(index, movement);
            let speed = limits.crossing_speed.min(0.75 * limits.top_speed);
            let at_safe_distance =
                model.coupling_ratio * class.safe_distance(speed, leader, speed) / speed;
            leader_share
                * share
                * model.saturation_headway(index, movement).unwrap_or(at_safe_distance)
        })
    });
    headways.sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cycle_and_splits_follow_the_formula() {
        let model = Model::paper();
        let (phases, clearance) =
            (Phases::for_layout(&model.layout), Clearance::new(Some(3.0), 1.0).unwrap());
        let webster = Webster { saturation_flow: Some(0.5), ..Webster::default() };
        // Y = 0.2 + 0.1 + 0.1 + 0.1 and L = 16 s, so the cycle is 29 / 0.5 = 58 s, with 42 s
        // of green.
        let greens =
            webster.greens(&model, &phases, clearance, &[0.1, 0.05, 0.05, 0.05], &[1.0]).unwrap();
        assert!(
            greens
                .iter()
                .zip([16.8, 8.4, 8.4, 8.4])
                .all(|(green, expected)| (green - expected).abs() < 1e-9),
            "{greens:?}"
        );
        let overloaded = webster.greens(&model, &phases, clearance, &[0.5; 4], &[1.0]).unwrap();
        assert_eq!(overloaded, [26.0; 4]);
    }
}
