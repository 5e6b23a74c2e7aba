//! The options of the three signals that run a list of phases.

use junctura_engine::{Model, MovementSet, OptionError, Policy};
use junctura_scenarios::{Metres, OneOrMany, Rate, Seconds};
use junctura_signal::{
    Actuated, Clearance, FixedTime, Hybrid, MaxPressure, Phases, Program, Recall, Sequencer,
    Timing, Webster,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use toml::Table;

use super::movements::{MovementOptions, Names, TurnOnRed};
use super::people::PriorityOptions;
use super::phasing::{ClearanceOption, Lights, Shared, seconds, signal_options};
use crate::kind::read_options;
use crate::{Context, Registry};

signal_options! {
    /// A fixed-time signal; with its defaults, the paper's round robin.
    SignalOptions {
        /// One green for all phases, or a list with one each; 10 s by default.
        green: Option<OneOrMany<Seconds>> = None,
        /// It must agree with `green`. Without that, the phases share it.
        cycle: Option<Seconds> = None,
        /// A time at which the first phase turns green.
        /// In a network, "green-wave" works it out for each signal.
        offset: Option<Seconds> = None,
        /// Later timings: [{ from = "1 h", green = [40, 20], offset = 5 }].
        plan: Option<Vec<PlanOptions>> = None,
        /// "fixed" uses `green`; "webster" times the greens from the demand.
        timing: Method = Method::Fixed,
        /// For Webster's timing: veh/h a lane; by default, estimated from the vehicles.
        saturation_flow: Option<Rate> = None,
        /// For Webster's timing: the time lost to each phase; by default its yellow and all-red.
        lost_time: Option<Seconds> = None,
        /// For Webster's timing: the shortest green.
        min_green: Seconds = Seconds(Webster::default().min_green),
        /// For Webster's timing: the longest cycle.
        max_cycle: Seconds = Seconds(Webster::default().max_cycle),
    }
}

signal_options! {
    /// A signal that holds a green while vehicles keep coming, and skips empty phases.
    ActuatedOptions {
        /// For all phases, or a list with one each.
        min_green: OneOrMany<Seconds> = OneOrMany::One(Seconds(5.0)),
        /// Counted from another phase's call; for all phases, or a list with one each.
        max_green: OneOrMany<Seconds> = OneOrMany::One(Seconds(30.0)),
        /// Green gaps out when no vehicle is within this time of the line, at the speed limit.
        gap: Seconds = Seconds(3.0),
        /// "min" calls a phase always, and "max" also holds it to its maximum; for all phases, or
        /// a list with one each. "none" by default.
        recall: Option<OneOrMany<RecallOption>> = None,
        /// Priority for buses: { classes = ["bus"], extension = 15, early_green = true }.
        priority: Option<PriorityOptions> = None,
    }
}

/// An actuated signal at which automated vehicles also book crossings, on red too.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(transparent)]
struct HybridOptions(ActuatedOptions);

signal_options! {
    /// A signal that gives green to the phase with the most vehicles to serve.
    MaxPressureOptions {
        /// The green between decisions.
        interval: Seconds = Seconds(5.0),
        /// How far from the line vehicles are counted.
        range: Metres = Metres(100.0),
        /// The longest red for a lane with a queue; by default there is no limit.
        max_red: Option<Seconds> = None,
    }
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Method {
    Fixed,
    Webster,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum RecallOption {
    None,
    Min,
    Max,
}

/// A later timing.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct PlanOptions {
    /// When it takes over: a time into the run, or a time of day.
    from: Seconds,
    /// One green for all phases, or a list with one each.
    green: Option<OneOrMany<Seconds>>,
    /// It must agree with `green`. Without that, the phases share it.
    cycle: Option<Seconds>,
    /// A time at which the first phase turns green.
    offset: Option<Seconds>,
}

impl PlanOptions {
    fn timing(&self) -> Timing {
        let mut timing = Timing::default();
        (timing.from, timing.offset) = (self.from.0, self.offset.unwrap_or_default().0);
        timing.greens = self.green.as_ref().map(seconds);
        timing.cycle = self.cycle.map(|time| time.0);
        timing
    }
}

impl SignalOptions {
    /// Webster's settings and the flows to time for, if that timing is asked for.
    fn webster<'a>(
        &self,
        context: &Context<'a>,
    ) -> Result<Option<(Webster, &'a [f64])>, OptionError> {
        if matches!(self.timing, Method::Fixed) {
            let usual = Webster::default();
            let given = [
                ("saturation_flow", self.saturation_flow.is_some()),
                ("lost_time", self.lost_time.is_some()),
                ("min_green", self.min_green.0 != usual.min_green),
                ("max_cycle", self.max_cycle.0 != usual.max_cycle),
            ];
            context.idle_options.add(&given, "it is for `timing = \"webster\"`");
            return Ok(None);
        }
        if self.green.is_some() {
            let cause = "Webster's timing sets the greens; leave this out";
            return Err(OptionError::new("green", cause));
        }
        let Some(flows) = &context.traffic.flows else {
            let cause = "Webster's timing needs flows, which the paper's generator does not have";
            return Err(OptionError::new("timing", cause));
        };
        let mut webster = Webster::default();
        webster.saturation_flow = self.saturation_flow.map(|rate| rate.0 / 3600.0);
        webster.lost_time = self.lost_time.map(|time| time.0);
        (webster.min_green, webster.max_cycle) = (self.min_green.0, self.max_cycle.0);
        Ok(Some((webster, flows)))
    }

    fn timings(
        &self,
        lights: &Sequencer,
        context: &Context<'_>,
    ) -> Result<Vec<Timing>, OptionError> {
        let (green, cycle, offset) = (self.green.clone(), self.cycle, self.offset);
        let first = PlanOptions { from: Seconds(0.0), green, cycle, offset };
        let plans = std::iter::once(&first).chain(self.plan.iter().flatten());
        let mut timings: Vec<Timing> = plans.map(PlanOptions::timing).collect();
        if let Some((webster, flows)) = self.webster(context)? {
            let (model, shares) = (context.model, &context.traffic.shares);
            for timing in timings.iter_mut().filter(|timing| timing.greens.is_none()) {
                let greens = webster.timed_greens(model, lights, timing.cycle, flows, shares)?;
                timing.greens = Some(greens);
            }
        }
        Ok(timings)
    }

    fn lights(&self, context: &Context<'_>) -> Result<Lights, OptionError> {
        let own = [
            ("`cycle`", self.cycle.is_some()),
            ("`offset`", self.offset.is_some()),
            ("`plan`", self.plan.is_some()),
        ];
        self.shared().lights(&context.model.layout, &own)
    }

    fn waiting_greens(
        &self,
        phases: &Phases,
        clearance: Clearance,
        context: &Context<'_>,
    ) -> Result<Vec<f64>, OptionError> {
        const PAPER_GREEN: f64 = 10.0;
        match self.webster(context)? {
            Some((webster, flows)) => {
                webster.greens(context.model, phases, clearance, flows, &context.traffic.shares)
            }
            None => Ok(self.green.as_ref().map_or(vec![PAPER_GREEN], seconds)),
        }
    }

    fn build(self, context: &Context<'_>) -> Result<Box<dyn Policy>, OptionError> {
        match self.lights(context)? {
            Lights::Timed(lights) => {
                let timings = self.timings(&lights, context)?;
                Ok(Box::new(Program::fixed_time(*lights, &timings)?))
            }
            Lights::Waiting(phases, clearance) => {
                let greens = self.waiting_greens(&phases, clearance, context)?;
                Ok(Box::new(FixedTime::new(phases, clearance, &greens)?))
            }
        }
    }
}

/// What the options of a `signal` come to, until any later plan.
#[derive(Clone)]
#[non_exhaustive]
pub struct FixedTiming {
    /// The movements of each phase.
    pub phases: Vec<MovementSet>,
    /// Each one's green, s.
    pub greens: Vec<f64>,
    /// Each one's yellow and all-red together, if the signal keeps to the clock.
    pub clearances: Option<Vec<f64>>,
}

impl FixedTiming {
    pub(crate) fn of(options: &Table, context: &Context<'_>) -> Result<Self, OptionError> {
        let options: SignalOptions = read_options(options)?;
        let (phases, greens, clearances) = match options.lights(context)? {
            Lights::Waiting(phases, clearance) => {
                let greens = options.waiting_greens(&phases, clearance, context)?;
                (phases, greens, None)
            }
            Lights::Timed(lights) => {
                let greens = options.timings(&lights, context)?[0].greens(&lights)?;
                let clearances = (0..greens.len()).map(|phase| lights.clearance(phase)).collect();
                (lights.phases().clone(), greens, Some(clearances))
            }
        };
        let greens = greens.into_iter().cycle().take(phases.sets().len()).collect();
        Ok(FixedTiming { phases: phases.sets().to_vec(), greens, clearances })
    }
}

impl ActuatedOptions {
    fn recalls(&self) -> Vec<Recall> {
        let given = self.recall.as_ref().map_or(&[RecallOption::None][..], OneOrMany::as_slice);
        let recall = |option: &RecallOption| match option {
            RecallOption::None => Recall::None,
            RecallOption::Min => Recall::Min,
            RecallOption::Max => Recall::Max,
        };
        given.iter().map(recall).collect()
    }

    fn hybrid(self, context: &Context<'_>) -> Result<Hybrid, OptionError> {
        let (model, shared) = (context.model, self.shared());
        let own = [("`recall`", self.recall.is_some())];
        let (lights, waits) = match shared.lights(&model.layout, &own)? {
            Lights::Timed(lights) => (*lights, false),
            Lights::Waiting(..) => (shared.sequencer(&model.layout, Some(0.0))?, true),
        };
        let (least, most) = (seconds(&self.min_green), seconds(&self.max_green));
        let signal = Actuated::timed(model, lights, &least, &most, self.gap.0, &self.recalls())?;
        Hybrid::new(self.prioritised(signal, model)?, waits)
    }

    fn prioritised(&self, signal: Actuated, model: &Model) -> Result<Actuated, OptionError> {
        match &self.priority {
            Some(priority) => signal.with_priority(priority.build(model)?),
            None => Ok(signal),
        }
    }

    fn build(self, context: &Context<'_>) -> Result<Actuated, OptionError> {
        let (model, gap) = (context.model, self.gap.0);
        let (least, most) = (seconds(&self.min_green), seconds(&self.max_green));
        let signal =
            match self.shared().lights(&model.layout, &[("`recall`", self.recall.is_some())])? {
                Lights::Waiting(phases, clearance) => {
                    Actuated::new(model, phases, clearance, &least, &most, gap)
                }
                Lights::Timed(lights) => {
                    Actuated::timed(model, *lights, &least, &most, gap, &self.recalls())
                }
            };
        self.prioritised(signal?, model)
    }
}

impl MaxPressureOptions {
    fn build(self, context: &Context<'_>) -> Result<MaxPressure, OptionError> {
        let (interval, range) = (self.interval.0, self.range.0);
        let max_red = self.max_red.map(|time| time.0);
        match self.shared().lights(&context.model.layout, &[("`max_red`", max_red.is_some())])? {
            Lights::Waiting(phases, clearance) => {
                MaxPressure::new(phases, clearance, interval, range)
            }
            Lights::Timed(lights) => MaxPressure::timed(*lights, interval, range, max_red),
        }
    }
}

pub(super) fn register(mut registry: Registry) -> Registry {
    // Its options choose between two types of policy, so it comes boxed.
    registry.policies.add("signal", SignalOptions::build);
    registry
        .with_policy("actuated", ActuatedOptions::build)
        .with_policy("hybrid", |HybridOptions(options), context| options.hybrid(context))
        .with_policy("max-pressure", MaxPressureOptions::build)
}
