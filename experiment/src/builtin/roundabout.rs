//! The options of a roundabout in place of a scenario's one intersection.

use std::any::Any;

use junctura_engine::{Decisions, Event, OptionError, Policy, View};
use junctura_scenarios::{Metres, RingDesign};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Context;

/// A roundabout in place of the intersection. Entries give way to the ring.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(default)]
pub(super) struct RoundaboutOptions {
    /// Across the ring, between give-way lines; by default 40 m, or 55 m with two lanes.
    diameter: Option<Metres>,
    /// The lanes of the ring, and of each entry: 1 or 2.
    lanes: usize,
}

impl Default for RoundaboutOptions {
    fn default() -> Self {
        RoundaboutOptions { diameter: None, lanes: 1 }
    }
}

/// A roundabout changes the road and decides nothing, so this never runs. Whoever builds a run's
/// policies finds it, and lays the ring out.
pub(crate) struct Roundabout(pub RingDesign);

impl Roundabout {
    pub const KIND: &str = "roundabout";
}

impl RoundaboutOptions {
    pub fn build(self, context: &Context<'_>) -> Result<Roundabout, OptionError> {
        if context.model.layout.movements().iter().any(|movement| movement.exit.is_some()) {
            let cause =
                "in a network, give the junction `control = \"roundabout\"` in the network file";
            return Err(OptionError::new("kind", cause));
        }
        if context.traffic.flows.is_none() {
            let cause = "the paper's generator places vehicles in the intersection's own lanes; use \
                         another kind of demand";
            return Err(OptionError::new("/demand.kind", cause));
        }
        RingDesign::new(self.diameter.map(|it| it.0), self.lanes).map(Roundabout)
    }
}

impl Policy for Roundabout {
    fn on_event(&mut self, _: Event<'_>, _: &View<'_>, _: &mut Decisions) {}

    fn as_any(&mut self) -> Option<&mut dyn Any> {
        Some(self)
    }
}
