//! The shipped policies' options. They are registered just as an outside crate's are.

pub(crate) mod greens;
mod hd;
mod movements;
mod nema;
mod people;
mod phasing;
mod priority;
mod program;
pub(crate) mod roundabout;
mod signal;
pub(crate) mod steered;

use junctura_platoon::Platoon;
use junctura_reservation::{AllWayStop, Fcfs, WalkWindows};
use junctura_scenarios::Seconds;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
pub use signal::FixedTiming;

use crate::Registry;

/// Serves lanes exhaustively in closed-up platoons, booking exactly the time each is inside.
#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
struct PlatoonOptions {
    /// The longest that a lane's first vehicle waits for its turn; by default 60 s, or what the
    /// layout needs.
    max_wait: Option<Seconds>,
    /// The longest run of bookings before people at a crosswalk have their next window; 60 s by
    /// default.
    max_pedestrian_wait: Option<Seconds>,
}

/// Books each vehicle, as it enters, after all earlier conflicting ones.
#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
struct FcfsOptions {
    /// The longest run of bookings before people at a crosswalk have their next window; 60 s by
    /// default.
    max_pedestrian_wait: Option<Seconds>,
}

fn pedestrian_wait(given: Option<Seconds>) -> f64 {
    given.map_or(WalkWindows::USUAL_WAIT, |time| time.0)
}

/// Every vehicle stops at the line, and they go in the order they stopped.
#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
struct AllWayStopOptions {
    /// The least time spent standing at the line.
    pause: Seconds,
}

impl Registry {
    /// Everything that junctura ships.
    pub fn builtin() -> Self {
        signal::register(hd::register(Registry::empty()))
            .with_policy("program", program::ProgramOptions::build)
            .with_policy("nema", nema::NemaOptions::build)
            .with_policy("priority", priority::PriorityOptions::build)
            .with_policy(roundabout::Roundabout::KIND, roundabout::RoundaboutOptions::build)
            .with_policy("platoon", |options: PlatoonOptions, context| {
                Platoon::new(context.model, options.max_wait.map(|time| time.0))?
                    .with_pedestrian_wait(
                        context.model,
                        pedestrian_wait(options.max_pedestrian_wait),
                    )
            })
            .with_policy("fcfs", |options: FcfsOptions, context| {
                Fcfs::new(context.model)?.with_pedestrian_wait(
                    context.model,
                    pedestrian_wait(options.max_pedestrian_wait),
                )
            })
            .with_policy("all-way-stop", |options: AllWayStopOptions, context| {
                AllWayStop::new(context.model, options.pause.0)
            })
    }
}
