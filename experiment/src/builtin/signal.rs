//! The options of the three signals.

use junctura_engine::{MovementSet, OptionError};
use junctura_scenarios::{Metres, OneOrMany, Rate, Seconds, movements_named};
use junctura_signal::{Actuated, Clearance, FixedTime, MaxPressure, Phases, Webster};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Context, Registry};

/// Declares a signal's options: its own, with their defaults, and those that all signals share.
/// Flattening a shared struct instead would cost errors their key.
macro_rules! signal_options {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty = $default:expr,)* }) => {
        $(#[$doc])*
        #[derive(Deserialize, Serialize, JsonSchema)]
        #[serde(default)]
        struct $name {
            $($(#[$field_doc])* $field: $type,)*
            /// The movements of each phase, as in [["north", "south"], ["east-left"]]; by default, from the layout.
            phases: Option<Vec<OneOrMany<String>>>,
            /// A timed yellow. By default it lasts until those that could not stop have exited, as in the paper.
            yellow: Option<Seconds>,
            /// The least all-red. It is extended until those that could not stop have exited.
            all_red: Seconds,
        }

        impl Default for $name {
            fn default() -> Self {
                $name { $($field: $default,)* phases: None, yellow: None, all_red: Seconds(0.0) }
            }
        }

        impl $name {
            fn lights(&self, context: &Context<'_>) -> Result<(Phases, Clearance), OptionError> {
                Ok((phases(self.phases.as_deref(), context)?, Clearance::new(self.yellow.map(|time| time.0), self.all_red.0)?))
            }
        }
    };
}

signal_options! {
    /// A fixed-time signal; with its defaults, the paper's round robin.
    SignalOptions {
        /// One green for all phases, or a list with one each; 10 s by default.
        green: Option<OneOrMany<Seconds>> = None,
        /// "fixed" uses `green`; "webster" times the greens from the demand.
        timing: Timing = Timing::Fixed,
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
    }
}

signal_options! {
    /// A signal that gives green to the phase with the most vehicles to serve.
    MaxPressureOptions {
        /// The green between decisions.
        interval: Seconds = Seconds(5.0),
        /// How far from the line vehicles are counted.
        range: Metres = Metres(100.0),
    }
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Timing {
    Fixed,
    Webster,
}

fn phases(
    named: Option<&[OneOrMany<String>]>,
    context: &Context<'_>,
) -> Result<Phases, OptionError> {
    let layout = &context.model.layout;
    let Some(named) = named else { return Ok(Phases::for_layout(layout)) };
    let set = |names: &OneOrMany<String>| {
        names
            .as_slice()
            .iter()
            .try_fold(MovementSet::EMPTY, |set, name| Ok(set.union(movements_named(layout, name)?)))
    };
    Phases::new(
        layout,
        named
            .iter()
            .map(set)
            .collect::<Result<_, String>>()
            .map_err(|cause| OptionError::new("phases", cause))?,
    )
}

fn seconds(times: &OneOrMany<Seconds>) -> Vec<f64> {
    times.as_slice().iter().map(|time| time.0).collect()
}

fn fixed_time(options: SignalOptions, context: &Context<'_>) -> Result<FixedTime, OptionError> {
    const PAPER_GREEN: f64 = 10.0;
    let (phases, clearance) = options.lights(context)?;
    let greens = match (&options.timing, &options.green, &context.traffic.flows) {
        (Timing::Fixed, green, _) => green.as_ref().map_or(vec![PAPER_GREEN], seconds),
        (Timing::Webster, Some(_), _) => {
            return Err(OptionError::new(
                "green",
                "Webster's timing sets the greens; leave this out",
            ));
        }
        (Timing::Webster, None, None) => {
            return Err(OptionError::new(
                "timing",
                "Webster's timing needs flows, which the paper's generator does not have",
            ));
        }
        (Timing::Webster, None, Some(flows)) => {
            let mut webster = Webster::default();
            webster.saturation_flow = options.saturation_flow.map(|rate| rate.0 / 3600.0);
            webster.lost_time = options.lost_time.map(|time| time.0);
            (webster.min_green, webster.max_cycle) = (options.min_green.0, options.max_cycle.0);
            webster.greens(context.model, &phases, clearance, flows, &context.traffic.shares)?
        }
    };
    FixedTime::new(phases, clearance, &greens)
}

pub(super) fn register(registry: Registry) -> Registry {
    registry
        .with_policy("signal", fixed_time)
        .with_policy("actuated", |options: ActuatedOptions, context| {
            let (phases, clearance) = options.lights(context)?;
            Actuated::new(
                context.model,
                phases,
                clearance,
                &seconds(&options.min_green),
                &seconds(&options.max_green),
                options.gap.0,
            )
        })
        .with_policy("max-pressure", |options: MaxPressureOptions, context| {
            let (phases, clearance) = options.lights(context)?;
            MaxPressure::new(phases, clearance, options.interval.0, options.range.0)
        })
}
