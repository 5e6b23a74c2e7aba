//! The policy of a junction that has only signs, or the rule of the road.

use junctura_engine::{Decisions, Event, Policy, Rule, View};

/// Opens each movement for good, under its rule.
#[derive(Clone)]
pub(super) struct RightOfWay(pub Vec<Rule>);

impl Policy for RightOfWay {
    fn on_event(&mut self, event: Event<'_>, _: &View<'_>, decisions: &mut Decisions) {
        if let Event::Start = event {
            self.0.iter().enumerate().for_each(|(movement, &rule)| decisions.open(movement, rule));
        }
    }

    fn needs_zones(&self) -> bool {
        false
    }

    fn serves_pedestrians(&self) -> bool {
        true
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Policy + Send>> {
        Some(self)
    }
}
