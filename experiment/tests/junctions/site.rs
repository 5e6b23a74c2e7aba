//! Sites to test on, and the lights that a run showed there.

use junctura_engine::{Layout, MovementSet, Note, Records};
use junctura_experiment::{Experiment, Registry};
use junctura_scenarios::{Scenario, movements_named};

/// A crossroads with a lane for the left turn on every branch.
pub const BAYS: &str = "branch = { north.lanes = ['L', 'TR'], east.lanes = ['L', 'TR'], \
                        south.lanes = ['L', 'TR'], west.lanes = ['L', 'TR'] }";
pub const LEFTS: &str = "['north-left', 'east-left', 'south-left', 'west-left']";
pub const TWO_PHASES: &str = "phases = [['north', 'south'], ['east', 'west']]";

/// `BAYS` with this traffic on every branch, until `duration`.
pub fn busy(rate: u32, duration: u32) -> String {
    let turns = "{ left = 1, through = 4, right = 1 }";
    format!("{BAYS}\nstop.time = {duration}\ndemand = {{ rate = {rate}, turns = {turns} }}")
}

/// `BAYS` with streams, each the inside of a `demand.flow` table.
pub fn streams(flows: &[&str]) -> String {
    format!("{BAYS}\ndemand = {{ kind = 'flows', flow = [{{ {} }}] }}", flows.join(" }, { "))
}

/// A stream whose one vehicle keeps a run going until its `stop.time`.
pub const LATECOMER: &str = "branch = 'west', begin = 3000, count = 1";

pub fn layout(site: &str) -> Layout {
    Scenario::parse(site, &[]).unwrap().point(0).unwrap().model.layout.clone()
}

/// What `junctura check` says of a policy.
pub fn constants(site: &str, policy: &str) -> String {
    let scenario = Scenario::parse(&format!("{site}\n[[policy]]\n{policy}"), &[]).unwrap();
    let (point, registry) = (scenario.point(0).unwrap(), Registry::builtin());
    let experiment = Experiment::new(scenario, &registry);
    let policy = experiment.policy(&point, experiment.runs().next().unwrap());
    policy.unwrap_or_else(|error| panic!("{error}")).constants().join("\n")
}

/// The lights of a run.
pub struct Lights {
    layout: Layout,
    /// The time of each change, with the green and the yellow movements.
    pub changes: Vec<(f64, MovementSet, MovementSet)>,
}

impl Lights {
    pub fn of(site: &str, records: &Records) -> Self {
        let change = |&(time, note): &(f64, Note)| match note {
            Note::Lights { green, yellow, .. } => Some(((time * 1e6).round() / 1e6, green, yellow)),
            _ => None,
        };
        Lights { layout: layout(site), changes: records.notes.iter().filter_map(change).collect() }
    }

    pub fn shown(site: &str, policy: &str) -> Self {
        Lights::of(site, &crate::common::run(site, policy))
    }

    pub fn movement(&self, name: &str) -> usize {
        movements_named(&self.layout, name).unwrap().iter().next().unwrap()
    }

    fn spells(&self, is_lit: impl Fn(MovementSet, MovementSet) -> bool) -> Vec<(f64, f64)> {
        let (mut spells, mut start) = (Vec::new(), None);
        for &(time, green, yellow) in &self.changes {
            match (start, is_lit(green, yellow)) {
                (None, true) => start = Some(time),
                (Some(since), false) => {
                    spells.push((since, time));
                    start = None;
                }
                _ => {}
            }
        }
        spells
    }

    /// The start and end of each green that ended.
    pub fn greens(&self, name: &str) -> Vec<(f64, f64)> {
        let movement = self.movement(name);
        self.spells(|green, _| green.contains(movement))
    }

    pub fn yellows(&self, name: &str) -> Vec<(f64, f64)> {
        let movement = self.movement(name);
        self.spells(|_, yellow| yellow.contains(movement))
    }

    pub fn is_green(&self, name: &str, time: f64) -> bool {
        let latest = self.changes.iter().rfind(|change| change.0 <= time);
        latest.is_some_and(|change| change.1.contains(self.movement(name)))
    }
}
