//! Fixed timings of a list of phases, and the stages that they come to.

use junctura_engine::{Model, OptionError};

use crate::{CYCLES, GREENS, Phasing, ROUNDING, Sequencer, Stage, Timetable};

/// The green, s, of a phase when neither it nor the cycle is given.
pub(crate) const USUAL_GREEN: f64 = 10.0;

/// A fixed timing of a [`Sequencer`]'s phases. Times are in seconds.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// When it takes over; 0 for the first.
    pub from: f64,
    /// One green for all phases, or one each. By default they share the cycle, or have 10 s.
    pub greens: Option<Vec<f64>>,
    /// The cycle, which must agree with the greens if both are given.
    pub cycle: Option<f64>,
    /// A time at which the first phase turns green.
    pub offset: f64,
}

impl Timing {
    /// Each phase's green.
    ///
    /// # Errors
    /// If a value is out of range, or the cycle disagrees with the greens.
    pub fn greens(&self, lights: &Sequencer) -> Result<Vec<f64>, OptionError> {
        let count = lights.phases().sets().len();
        let clearances: f64 = (0..count).map(|phase| lights.clearance(phase)).sum();
        let spread = |greens: &[f64]| lights.phases().spread("green", greens);
        let Some(cycle) = self.cycle else {
            return spread(self.greens.as_deref().unwrap_or(&[USUAL_GREEN]));
        };
        OptionError::check_range("cycle", cycle, CYCLES)?;
        let refuse = |cause: String| Err(OptionError::new("cycle", cause));
        let Some(greens) = &self.greens else {
            let green = (cycle - clearances) / count as f64;
            if !GREENS.contains(&green) {
                return refuse(format!(
                    "after {clearances} s of yellow and all-red, each green would be {green:.1} s"
                ));
            }
            return spread(&[green]);
        };
        let greens = spread(greens)?;
        let total = greens.iter().sum::<f64>() + clearances;
        if (total - cycle).abs() > ROUNDING {
            return refuse(format!(
                "the greens, yellows and all-reds add up to {total:.3} s, not {cycle} s; change \
                 them, or leave out `cycle` or `green`"
            ));
        }
        Ok(greens)
    }

    /// The stages of one cycle.
    pub(crate) fn timetable(&self, lights: &Sequencer, greens: &[f64]) -> Timetable {
        let mut stages = Vec::new();
        for (phase, &green) in greens.iter().enumerate() {
            let next = (phase + 1) % greens.len();
            let parts = [
                (lights.green(phase), green, lights.walks[phase]),
                (lights.yellow(phase, next), lights.yellows[phase], 0),
                (lights.all_red(phase, next), lights.all_reds[phase], 0),
            ];
            // Lights that wait may hold a stage that has no time of its own.
            let parts =
                parts.into_iter().take(if lights.needs_clearing(phase, next) { 3 } else { 1 });
            for (aspects, duration, walk) in
                parts.filter(|&(_, time, _)| time > 0.0 || lights.heads.waits())
            {
                stages.push(Stage { phase: Some(phase), walk, ..Stage::new(aspects, duration) });
            }
        }
        Timetable::new(self.from, self.offset, stages)
    }
}

impl Timetable {
    /// The usual phases for the layout, with 10 s of green and 3 s of yellow each.
    ///
    /// # Errors
    /// As for [`Sequencer::new`].
    pub fn usual(model: &Model, from: f64, offset: f64) -> Result<Self, OptionError> {
        let lights = Sequencer::new(&model.layout, &Phasing::default())?;
        let timing = Timing { from, offset, ..Timing::default() };
        Ok(timing.timetable(&lights, &timing.greens(&lights)?))
    }
}

/// Checks when plans begin: the first at 0, and the rest in order.
pub(crate) fn check_starts(starts: impl IntoIterator<Item = f64>) -> Result<(), OptionError> {
    let starts: Vec<f64> = starts.into_iter().collect();
    if starts.first() != Some(&0.0) {
        return Err(OptionError::new("plan", "there must be a plan from the start of the run"));
    }
    match starts.windows(2).position(|pair| !pair[1].is_finite() || pair[1] <= pair[0]) {
        Some(index) => Err(OptionError::new(
            &format!("plan.{index}.from"),
            format!("it must be after {} s, when the plan before it begins", starts[index]),
        )),
        None => Ok(()),
    }
}

/// Points an error at the plan that it is in. The first plan's options are the policy's own.
pub(crate) fn in_plan(index: usize) -> impl Fn(OptionError) -> OptionError {
    move |error| match index.checked_sub(1) {
        Some(later) => OptionError::new(&format!("plan.{later}.{}", error.option), error.cause),
        None => error,
    }
}

/// The first time from `earliest` on that is a whole number of cycles from `origin`.
pub(crate) fn next_in_step(origin: f64, cycle: f64, earliest: f64) -> f64 {
    origin + ((earliest - origin - ROUNDING) / cycle).ceil() * cycle
}
