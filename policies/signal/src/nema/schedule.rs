//! Where each phase's split falls in a coordinated cycle.

use junctura_engine::OptionError;

use super::rings::Rings;
use super::{Coordination, NemaPhase, NemaSettings, Reference};
use crate::timing::{check_starts, in_plan};
use crate::{CYCLES, OFFSETS, ROUNDING};

/// Times of a phase are from the start of the rings.
#[derive(Clone, Debug)]
pub(super) struct Schedule {
    pub from: f64,
    pub cycle: f64,
    /// A time at which the rings start.
    pub origin: f64,
    pub starts: Vec<f64>,
    /// When each phase's green must end.
    pub force_offs: Vec<f64>,
}

pub(super) fn schedules(
    settings: &NemaSettings,
    rings: &Rings,
) -> Result<Vec<Schedule>, OptionError> {
    if !settings.plans.is_empty() {
        check_starts(settings.plans.iter().map(|plan| plan.from))?;
    }
    let schedule = |(index, plan)| {
        check_splits(&settings.phases, plan, index)?;
        Schedule::new(settings, rings, plan).map_err(in_plan(index))
    };
    settings.plans.iter().enumerate().map(schedule).collect()
}

fn check_splits(
    phases: &[NemaPhase],
    plan: &Coordination,
    index: usize,
) -> Result<(), OptionError> {
    let key = |phase: usize| match index.checked_sub(1) {
        Some(later) => format!("plan.{later}.splits"),
        None => format!("phase.{phase}.split"),
    };
    if plan.splits.len() != phases.len() {
        let cause = format!("there are {} phases but {} splits", phases.len(), plan.splits.len());
        return Err(OptionError::new(&key(0), cause));
    }
    for (place, (phase, &split)) in phases.iter().zip(&plan.splits).enumerate() {
        let least = phase.min_green + phase.clearance();
        if !(least - ROUNDING..).contains(&split) {
            let cause = format!(
                "phase {} needs {least} s for its least green, yellow and all-red, not {split} s",
                phase.number
            );
            return Err(OptionError::new(&key(place), cause));
        }
    }
    Ok(())
}

impl Schedule {
    fn new(
        settings: &NemaSettings,
        rings: &Rings,
        plan: &Coordination,
    ) -> Result<Self, OptionError> {
        OptionError::check_range("cycle", plan.cycle, CYCLES)?;
        OptionError::check_range("offset", plan.offset, OFFSETS)?;
        let (mut starts, mut ends) = (vec![0.0; plan.splits.len()], vec![0.0; plan.splits.len()]);
        let mut barrier = 0.0;
        for group in &rings.groups {
            for ring in group {
                let mut time = barrier;
                for &phase in ring {
                    starts[phase] = time;
                    time += plan.splits[phase];
                    ends[phase] = time;
                }
            }
            barrier = group.iter().flatten().map(|&phase| ends[phase]).fold(barrier, f64::max);
            group.iter().filter_map(|ring| ring.last()).for_each(|&last| ends[last] = barrier);
        }
        if (barrier - plan.cycle).abs() > ROUNDING {
            let cause = format!("the splits add up to {barrier:.3} s, not {} s", plan.cycle);
            return Err(OptionError::new("cycle", cause));
        }
        let force_offs: Vec<f64> =
            ends.iter().zip(&settings.phases).map(|(end, phase)| end - phase.clearance()).collect();

        let coordinated =
            |times: &[f64]| Vec::from_iter(rings.coordinated.iter().map(|&p| times[p]));
        let first = |times: &[f64]| coordinated(times).into_iter().fold(f64::INFINITY, f64::min);
        let reference = match settings.reference {
            Reference::FirstGreen => first(&starts),
            Reference::LastGreen => coordinated(&starts).into_iter().fold(0.0, f64::max),
            Reference::Yellow => first(&force_offs),
            Reference::End => first(&ends),
            Reference::Cycle => 0.0,
        };
        let origin = (plan.offset - reference).rem_euclid(plan.cycle);
        Ok(Schedule { from: plan.from, cycle: plan.cycle, origin, starts, force_offs })
    }

    pub fn describe(&self, phases: &[NemaPhase]) -> String {
        let clock = |time: f64| (self.origin + time).rem_euclid(self.cycle);
        let green = |(index, phase): (usize, &NemaPhase)| {
            let (start, end) = (clock(self.starts[index]), clock(self.force_offs[index]));
            format!("{} from {start:.1} to {end:.1} s", phase.number)
        };
        let greens = Vec::from_iter(phases.iter().enumerate().map(green)).join(", ");
        let from = if self.from > 0.0 { format!(", from {} s", self.from) } else { String::new() };
        format!("cycle {:.1} s{from}; full greens: {greens}", self.cycle)
    }
}
