//! From one `[[policy]]` table to a policy for each junction.

mod choice;
mod green_wave;
mod radio;
mod right_of_way;

use choice::Choice;
pub(crate) use choice::{Choices, Misfit, with_defaults};
use junctura_engine::{Lane, Layout, Model, Policy, Rule, Zones};
use junctura_scenarios::{Control, LoneRoundabout, Point, PolicyEntry, Traffic, find_name};
use right_of_way::RightOfWay;

use crate::builtin::roundabout::Roundabout;
use crate::{Context, Registry};

/// No policy can be short of room in zones this long, in m.
const ROOMY: f64 = 2000.0;
/// An assumption names this many junctions, and counts the rest.
const MOST_NAMED: usize = 12;

/// One run's policies, with the road that they run on.
#[derive(Default)]
pub(crate) struct Staffed {
    pub policies: Vec<Box<dyn Policy>>,
    /// The intersection that a policy runs on, if not the scenario's.
    pub layout: Option<Layout>,
    /// The ring that takes its place.
    pub roundabout: Option<LoneRoundabout>,
    pub assumptions: Vec<String>,
    pub warnings: Vec<String>,
}

/// All that building one run's policies needs.
pub(crate) struct Builder<'a> {
    pub point: &'a Point,
    pub registry: &'a Registry,
    pub choices: Choices<'a>,
    pub seed: u64,
}

/// Why a policy does not run at a junction.
enum Refusal {
    /// It would, were the links longer.
    Cramped(String),
    Other(Misfit),
}

impl Builder<'_> {
    pub fn staff(&self) -> Result<Staffed, Misfit> {
        let mut staffed =
            if self.point.model.network.is_some() { self.network() } else { self.lone() }?;
        let channel = self.point.model.channel.as_ref().filter(|it| !it.is_perfect());
        let notes = channel.map(|it| radio::notes(it, self.choices.name, &staffed.policies));
        let radio::Notes { assumption, warning } = notes.transpose()?.unwrap_or_default();
        staffed.assumptions.extend(assumption);
        staffed.warnings.extend(warning);
        Ok(staffed)
    }

    fn build(
        &self,
        choice: &Choice,
        junction: usize,
        (model, traffic): (&Model, &Traffic),
    ) -> Result<Box<dyn Policy>, Misfit> {
        let seed = self.seed.wrapping_add(junction as u64);
        let context = Context { model, traffic, seed, registry: self.registry };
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
            assumptions: vec![assumption],
            ..Staffed::default()
        }))
    }

    fn lone(&self) -> Result<Staffed, Misfit> {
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
        Ok(Staffed { policies: vec![policy], layout, assumptions, ..Staffed::default() })
    }

    fn network(&self) -> Result<Staffed, Misfit> {
        let sites = self.point.sites();
        let (mut policies, mut refusals) = (Vec::<Box<dyn Policy>>::new(), Vec::new());
        for (junction, site) in sites.iter().enumerate() {
            let is_named = self.choices.names(junction);
            policies.push(match &site.control {
                Control::RightOfWay(rules) if !is_named => Box::new(RightOfWay(rules.clone())),
                Control::AllWayStop if !is_named => {
                    self.build_at(&Choice::of_kind("all-way-stop"), junction)?
                }
                _ => match self.attempt(self.choices.at(junction), junction) {
                    Ok(policy) => policy,
                    Err(Refusal::Other(misfit)) if is_named => return Err(misfit.at(&site.name)),
                    Err(refusal) => {
                        refusals.push((junction, refusal));
                        self.fall_back(junction)?
                    }
                },
            });
        }
        let is_signal = |&junction: &usize| sites[junction].control == Control::Signal;
        let signals = (0..sites.len()).filter(is_signal);
        self.refuse_if_wrong_everywhere(signals.filter(|&it| !self.choices.names(it)), &refusals)?;
        let fell_back = |junction: &usize| refusals.iter().any(|(at, _)| at == junction);
        let tried = (0..sites.len()).filter(|it| is_signal(it) || self.choices.names(*it));
        let running: Vec<usize> = tried.filter(|it| !fell_back(it)).collect();
        for (junction, choice) in green_wave::coordinate(self, &running)? {
            policies[junction] = self.build_at(&choice, junction)?;
        }
        let assumptions = Vec::from_iter(self.describe(running.len(), &refusals));
        let warnings = if running.is_empty() { assumptions.clone() } else { Vec::new() };
        Ok(Staffed { policies, assumptions, warnings, ..Staffed::default() })
    }

    fn attempt(&self, choice: &Choice, junction: usize) -> Result<Box<dyn Policy>, Refusal> {
        let misfit = match self.build_at(choice, junction) {
            Ok(policy) if policy.needs_zones() => {
                let room = self.point.model.room_for_zones(junction);
                return room.map(|()| policy).map_err(Refusal::Cramped);
            }
            Ok(policy) => return Ok(policy),
            Err(misfit) if self.is_roundabout(choice) => return Err(Refusal::Other(misfit)),
            Err(misfit) => misfit,
        };
        let mut model = self.point.model.at_junction(junction);
        let zones = Zones { staging: ROOMY, mid: ROOMY, exit: ROOMY };
        model.layout =
            with_lanes(&model.layout, |lane| lane.zones = zones).map_err(Refusal::Other)?;
        let mut traffic = self.point.sites()[junction].traffic.clone();
        traffic.nearest_arrivals.fill(-3.0 * ROOMY);
        Err(match self.build(choice, junction, (&model, &traffic)) {
            Ok(_) => Refusal::Cramped(misfit.cause),
            Err(misfit) => Refusal::Other(misfit),
        })
    }

    fn fall_back(&self, junction: usize) -> Result<Box<dyn Policy>, Misfit> {
        self.attempt(&self.choices.fallback, junction)
            .map_err(|refusal| match refusal {
                Refusal::Cramped(cause) => Misfit::new("fallback", cause),
                Refusal::Other(misfit) => misfit,
            })
            .map_err(|misfit| misfit.at(&self.point.sites()[junction].name))
    }

    /// Options that suit no junction, however roomy, are wrong.
    fn refuse_if_wrong_everywhere(
        &self,
        mut junctions: impl Iterator<Item = usize>,
        refusals: &[(usize, Refusal)],
    ) -> Result<(), Misfit> {
        let misfit_at = |junction: usize| match refusals.iter().find(|(at, _)| *at == junction) {
            Some((_, Refusal::Other(misfit))) => Some(misfit),
            _ => None,
        };
        let Some(first) = junctions.next() else { return Ok(()) };
        match misfit_at(first) {
            Some(misfit) if junctions.all(|junction| misfit_at(junction).is_some()) => {
                Err(misfit.clone().at(&self.point.sites()[first].name))
            }
            _ => Ok(()),
        }
    }

    fn describe(&self, running: usize, refusals: &[(usize, Refusal)]) -> Option<String> {
        let (name, fallback) = (self.choices.name, &self.choices.fallback.kind);
        let site = |junction: usize| self.point.sites()[junction].name.as_str();
        let Some((first, refusal)) = refusals.first() else {
            let idle = format!("`{name}` runs at NO junction, because none has a signal");
            return (running == 0).then_some(idle);
        };
        let why = match refusal {
            Refusal::Cramped(cause) | Refusal::Other(Misfit { cause, .. }) => cause,
        };
        let (count, first) = (refusals.len(), site(*first));
        if running == 0 {
            return Some(format!(
                "`{name}` runs at NO junction, so its results are those of `{fallback}`; at \
                 {first}, {why}"
            ));
        }
        let names: Vec<&str> = refusals.iter().take(MOST_NAMED).map(|it| site(it.0)).collect();
        let rest = count - names.len();
        let rest = if rest > 0 { format!(" and {rest} more") } else { String::new() };
        Some(format!(
            "`{name}` falls back to `{fallback}` at {count} of {} junctions ({}{rest}); at \
             {first}, {why}",
            count + running,
            names.join(", ")
        ))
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
        .map_err(|error| Misfit::new("", error.to_string()))
}
