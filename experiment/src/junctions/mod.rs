//! From one `[[policy]]` table to a policy for each junction.

mod choice;
mod chosen;
mod green_wave;
mod network;
mod radio;
mod right_of_way;

use choice::Choice;
pub(crate) use choice::{Choices, Misfit, with_defaults};
pub use chosen::Chosen;
use junctura_engine::{Lane, Layout, Model, Policy, Radio, Rule};
use junctura_scenarios::{LoneRoundabout, Point, PolicyEntry, Traffic, find_name};
use right_of_way::RightOfWay;

use crate::builtin::roundabout::Roundabout;
use crate::registry::IdleOptions;
use crate::{Context, Registry};

/// How much of a road a policy runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reach {
    /// The junctions that run the policy's own kind.
    pub managed: usize,
    /// Those where it does not fit, and its fallback runs.
    pub fallbacks: usize,
}

impl Reach {
    const LONE: Reach = Reach { managed: 1, fallbacks: 0 };
}

/// One run's policies, with the road that they run on.
#[derive(Default)]
pub(crate) struct Staffed {
    pub policies: Vec<Box<dyn Policy>>,
    /// The intersection that a policy runs on, if not the scenario's.
    pub layout: Option<Layout>,
    /// The ring that takes its place.
    pub roundabout: Option<LoneRoundabout>,
    pub reach: Reach,
    pub assumptions: Vec<String>,
    pub warnings: Vec<String>,
}

/// All that building one run's policies needs.
pub(crate) struct Builder<'a> {
    pub point: &'a Point,
    pub registry: &'a Registry,
    pub choices: Choices<'a>,
    pub seed: u64,
    pub idle_options: IdleOptions,
}

impl Builder<'_> {
    pub fn staff(&self) -> Result<Staffed, Misfit> {
        let mut staffed =
            if self.point.model.network.is_some() { self.network() } else { self.lone() }?;
        let channel = self.point.model.channel.as_ref().filter(|it| !it.is_perfect());
        let notes = channel.map(|it| radio::notes(it, self.choices.name, &staffed.policies));
        let radio::Notes { assumption, warning } = notes.transpose()?.unwrap_or_default();
        staffed.assumptions.extend(assumption);
        staffed.assumptions.extend(self.safe_default(&staffed));
        staffed.warnings.extend(warning);
        staffed.warnings.extend(self.idle_options.warnings(self.choices.name));
        Ok(staffed)
    }

    /// Says what is done for people where the policy does not know of them.
    fn safe_default(&self, staffed: &Staffed) -> Option<String> {
        let model = Some(&self.point.model).filter(|_| staffed.roundabout.is_none())?;
        let is_unaware = |&(junction, policy): &(usize, &dyn Policy)| {
            !(policy.serves_pedestrians() || model.layout_at(junction).crosswalks().is_empty())
        };
        let (_, policy) = staffed.policies.iter().map(|it| &**it).enumerate().find(is_unaware)?;
        let street = match policy.needs_zones() && policy.radio() != Radio::Direct {
            true => ", and it runs as on a street, where its times are only turns",
            false => "",
        };
        Some(format!(
            "`{}` does not know of pedestrians, so they have right of way at its crosswalks{street}",
            self.choices.name
        ))
    }

    fn build(
        &self,
        choice: &Choice,
        junction: usize,
        (model, traffic): (&Model, &Traffic),
    ) -> Result<Box<dyn Policy>, Misfit> {
        let seed = self.seed.wrapping_add(junction as u64);
        let (registry, idle_options) = (self.registry, &self.idle_options);
        let context = Context { model, traffic, seed, registry, idle_options };
        let policy = self.registry.policies.build(&choice.kind, &choice.options, &context);
        policy.map_err(|error| self.choices.blame(choice, error))
    }

    fn build_at(&self, choice: &Choice, junction: usize) -> Result<Box<dyn Policy>, Misfit> {
        let model = self.point.model.at_junction(junction);
        self.build(choice, junction, (&model, &self.point.sites()[junction].traffic))
    }

    fn is_roundabout(&self, choice: &Choice) -> bool {
        self.registry.policies.spelling(&choice.kind) == Some(Roundabout::KIND)
    }

    /// The ring that the policy puts in place of a lone intersection, if it does.
    pub fn roundabout(&self) -> Result<Option<Staffed>, Misfit> {
        let (point, choice) = (self.point, self.choices.at(0));
        if point.model.network.is_some() || !self.is_roundabout(choice) {
            return Ok(None);
        }
        let mut policy = self.build(choice, 0, (&point.model, &point.traffic))?;
        let Some(&mut Roundabout(design)) = policy.as_any().and_then(|it| it.downcast_mut()) else {
            return Ok(None);
        };
        let ring = LoneRoundabout::new(&point.model, design)
            .map_err(|cause| Misfit::new("diameter", cause))?;
        let at_junction =
            |rules: &Vec<Rule>| Box::new(RightOfWay(rules.clone())) as Box<dyn Policy>;
        let lanes = if design.lanes == 1 { "one lane" } else { "two lanes" };
        let assumption = format!(
            "`{}` is a ring {} m across, with {lanes} round it and at each entry, whatever \
             lanes the branches have; its delay is measured from a lone trip round the ring, so \
             slowing for the curves is not in it",
            self.choices.name, design.diameter
        );
        Ok(Some(Staffed {
            policies: ring.rules.iter().map(at_junction).collect(),
            roundabout: Some(ring),
            reach: Reach::LONE,
            assumptions: vec![assumption],
            ..Staffed::default()
        }))
    }

    fn lone(&self) -> Result<Staffed, Misfit> {
        let given = [
            ("fallback", self.choices.has_own_fallback),
            ("manage", self.choices.manages_all),
            ("offset = \"green-wave\"", self.choices.at(0).is_in_wave),
        ];
        self.idle_options.add(&given, "there is only one junction");
        if let Some(staffed) = self.roundabout()? {
            return Ok(staffed);
        }
        let (point, choice) = (self.point, self.choices.at(0));
        let mut policy = self.build(choice, 0, (&point.model, &point.traffic))?;
        let (mut layout, mut assumptions) = (None, Vec::new());
        if policy.needs_zones() && point.model.layout.lanes().iter().any(|it| it.bay.is_some()) {
            let mut model = point.model.clone();
            model.layout = with_lanes(&model.layout, |lane| lane.bay = None)?;
            policy = self.build(choice, 0, (&model, &point.traffic))?;
            layout = Some(model.layout);
            assumptions.push(format!(
                "`{}` needs vehicles to keep their lanes, so it runs as if every turn bay were as \
                 long as its branch",
                self.choices.name
            ));
        }
        let (policies, reach) = (vec![policy], Reach::LONE);
        Ok(Staffed { policies, layout, reach, assumptions, ..Staffed::default() })
    }
}

/// Whether a policy's table, or that of its only junction, has the kind of a roundabout.
pub(crate) fn names_roundabout(entry: &PolicyEntry) -> bool {
    let tables = entry.options.get("junction").and_then(|it| it.as_table()).into_iter().flatten();
    let mut kinds =
        tables.filter_map(|(_, table)| table.get("kind")?.as_str()).chain([entry.kind.as_str()]);
    kinds.any(|kind| find_name(kind, [Roundabout::KIND]).is_some())
}

/// The same layout standing alone, with each lane changed.
fn with_lanes(layout: &Layout, change: impl Fn(&mut Lane)) -> Result<Layout, Misfit> {
    let (mut lanes, mut movements) = (layout.lanes().to_vec(), layout.movements().to_vec());
    lanes.iter_mut().for_each(change);
    movements.iter_mut().for_each(|movement| movement.exit = None);
    let conflict = |a: usize, b: usize| layout.conflicts(a).contains(b);
    let meet = |a: usize, b: usize| {
        layout.meetings(a).iter().find(|meeting| meeting.other == b).map(|meeting| meeting.kind)
    };
    Layout::new(lanes, movements, layout.footprint().clone(), conflict)
        .map(|changed| changed.with_meetings(&layout.paths(), meet))
        .map(|changed| changed.with_crosswalks(layout.crosswalks().to_vec()))
        .map_err(|error| Misfit::new("", error.to_string()))
}
