//! One point of a sweep, checked and ready to run.

use std::path::Path;
use std::sync::Arc;

use junctura_engine::{Branch, Demand, Model, Sink, Stop};
use toml::{Table, Value};

use crate::cache::Last;
use crate::demand::{self, Arrivals, People, Request, Source, Tables, with_drivers};
use crate::error::{Fault, within};
use crate::fleet::{Roster, classes, habits};
use crate::intersection::traffic::Traffic;
use crate::intersection::{layout, reserved};
use crate::network::{self, Road};
use crate::random::{Family, Seed};
use crate::reading::{Folder, keys};
use crate::schema::{DemandKind, File, Following, NetworkKind};
use crate::{Assignment, Site, channel, limits};

/// A `[[policy]]` table. Its options are for the policy itself to read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PolicyEntry {
    /// Its name in the results.
    pub name: String,
    /// The name it is registered under.
    pub kind: String,
    /// Its other keys.
    pub options: Table,
}

/// A scenario at one combination of its swept values.
#[non_exhaustive]
pub struct Point {
    /// The road, the vehicles and the constants.
    pub model: Model,
    /// When a run ends.
    pub stop: Stop,
    /// Vehicles that arrive before this time are left out of the statistics.
    pub warmup: f64,
    /// The demand in outline; in a network, at its first junction.
    pub traffic: Traffic,
    /// The policies, in the order listed.
    pub policies: Vec<PolicyEntry>,
    /// What the scenario allows, but its author probably did not mean.
    pub warnings: Vec<String>,
    /// What a reader of the results must know to trust them, such as a pair that is not audited.
    pub assumptions: Vec<String>,
    seed: u64,
    source: Source,
    people: People,
    roster: Arc<Roster>,
    sites: Arc<[Site]>,
    /// By link, or at a lone junction by branch.
    streets: Arc<[Option<String>]>,
    /// The most runs that an assignment of routes may take, if there is to be one.
    assignment_runs: Option<usize>,
}

/// What the points of a scenario share, so that it is read or built only once.
pub(crate) struct Inputs {
    pub folder: Folder,
    tables: Tables,
    road: Last<Road>,
    network_demand: Last<Arrivals>,
}

impl Inputs {
    pub fn new(folder: &Path) -> Self {
        let folder = Folder(folder.to_owned());
        let tables = Tables::new(folder.clone());
        Inputs { folder, tables, road: Last::default(), network_demand: Last::default() }
    }
}

/// What a point takes from the scenario as a whole.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reading {
    /// Whether a class that no vehicle can be of is in the model all the same.
    pub keeps_every_class: bool,
    /// Whether other points have other shares of automated vehicles.
    pub sweeps_automation: bool,
    /// The law of humans whose class names none.
    pub following: Following,
}

impl Point {
    pub(crate) fn new(file: File, inputs: &Inputs, reading: Reading) -> Result<Self, Fault> {
        let stop = stop_rule(&file)?;
        let mut model = constants(&file)?;
        let fleet = classes::resolve(&file, reading.following, model.coupling_ratio)?;
        let demanded = || demand::turns_in_grid(&file);
        let road = network::resolve(&file, &fleet, &inputs.folder, &inputs.road, demanded)?;
        let possible = match &road {
            Some(road) if !road.is_grid => [[true; 4]; 4],
            _ => layout::possible_turns(&file)?,
        };
        let request = Request {
            section: &file.demand,
            stop: &stop,
            possible: &possible,
            fleet: &fleet,
            tables: &inputs.tables,
        };
        let source = Source::new(&request, road.as_ref(), &inputs.network_demand)?;

        let roster = Roster::new(
            &fleet,
            &match reading.keeps_every_class {
                true => vec![true; fleet.classes.len()],
                false => source.named_classes(fleet.classes.len()),
            },
        );

        model.classes.clone_from(&roster.classes);
        let mut warnings = classes::warnings(&file, &fleet);
        let (traffic, sites) = if let Some(road) = &road {
            model.network = Some(roster.fitted(&road.network));
            warnings.extend(road.warnings.iter().cloned());
            let mut sites = source.sites();
            if !roster.is_as_listed() || reserved::has_reserved_lane(&model) {
                let pairs = Arc::make_mut(&mut sites).iter_mut().zip(&road.network.junctions);
                pairs.for_each(|(site, it)| roster.share_out(&mut site.traffic, &it.layout));
            }
            (sites[0].traffic.clone(), sites)
        } else {
            model.layout = layout::resolve(&file, &source.demanded())?;
            let mut traffic = source.traffic(&model, &roster).map_err(|it| rekeyed(&file, it))?;
            roster.share_out(&mut traffic, &model.layout);
            let sites = file.network.iter().map(|_| network::lone_site(&traffic)).collect();
            (traffic, sites)
        };
        if reserved::has_reserved_lane(&model) {
            source.check_humans(&model, &fleet, file.demand.assign == Some(true))?;
        }

        let is_grid = file.network.as_ref().is_some_and(|it| it.kind == NetworkKind::Grid);
        let people = People::new(&request, &mut model, is_grid, source.end())?;
        warnings.extend(people.warnings.iter().cloned());
        if let Some(network) = &mut model.network {
            network.lines = source.lines().to_vec();
            model.layout = network.junctions[0].layout.clone();
        }
        let warmup = warmup(&file, &source, &stop)?;
        warnings.extend(source.warnings(warmup));
        if !reading.sweeps_automation {
            warnings.extend(roster.idle_sudden_stops(&fleet));
            warnings.extend(reserved::idle_lanes(&model));
            warnings.extend(habits::idle_keys(&file, &model));
        }
        warnings.extend(habits::flow_out_of_reach(&model));
        let radio = model.channel.iter();
        warnings.extend(radio.flat_map(|it| channel::warnings(it, &stop, source.end())));
        let mut assignment_runs = file.demand.assignment_runs()?;
        if assignment_runs.take_if(|_| !source.has_choice_of_route()).is_some() {
            warnings.push("`demand.assign` has no effect: no trip names only its ends".into());
        }
        let mut assumptions = match &road {
            Some(road) => road.assumptions.clone(),
            None => layout::unaudited_pairs(&model.layout),
        };
        assumptions.extend(roster.assumptions(&fleet));
        let of_branch = |branch| file.branch.iter().find(|it| it.0.0 == branch)?.1.street.clone();
        let streets =
            road.map_or_else(|| Branch::ALL.map(of_branch).into(), |it| it.streets.clone());
        Ok(Point {
            streets,
            assumptions,
            model,
            stop,
            warmup,
            traffic,
            policies: policies(file.policy)?,
            warnings,
            seed: file.seed,
            source,
            people,
            roster: Arc::new(roster),
            sites,
            assignment_runs,
        })
    }

    /// A time by which arrivals have ended.
    pub(crate) fn last_arrival(&self) -> f64 {
        self.source.end().min(self.stop.time.unwrap_or(f64::INFINITY))
    }

    /// The network's junctions, in the order of the model's; none without a `[network]`.
    pub fn sites(&self) -> &[Site] {
        &self.sites
    }

    /// The names of the streets: by link, or at a lone junction by branch.
    pub fn streets(&self) -> &[Option<String>] {
        &self.streets
    }

    /// The name of the street that comes into a junction by a branch, if it has one.
    pub fn street(&self, junction: usize, branch: Branch) -> Option<&str> {
        let Some(network) = &self.model.network else {
            return self.streets[branch.index()].as_deref();
        };
        let junction = network.junctions.get(junction)?;
        let lanes = junction.layout.lanes().iter().zip(&junction.inbound);
        let mut own = lanes.filter(|(lane, _)| lane.branch == branch);
        own.find_map(|(_, id)| self.streets.get(id.link)?.as_deref())
    }

    /// The ids that a file of trips gives its vehicles, by their numbers. Any others have none.
    pub fn trip_names(&self) -> &[String] {
        self.source.trip_names()
    }

    /// The arrivals of one replication, from 0. Trips that name only their ends take the routes
    /// that are fastest on an empty road.
    pub fn demand(&self, replication: u64) -> Box<dyn Demand> {
        self.demand_on(None, replication)
    }

    /// The same, on the routes of this point's assignment if there is one.
    pub fn demand_on(&self, routes: Option<&Assignment>, replication: u64) -> Box<dyn Demand> {
        let seed = Seed::new(self.seed, replication);
        self.peopled(self.source.start(&self.model, &self.roster, seed, routes), seed)
    }

    /// Gives arrivals their drivers, and adds the people on foot.
    fn peopled(&self, arrivals: Box<dyn Demand>, seed: Seed) -> Box<dyn Demand> {
        self.people.beside(with_drivers(arrivals, &self.roster, seed), seed)
    }

    /// Whether the scenario asks for its routes to be assigned.
    pub fn assigns_routes(&self) -> bool {
        self.assignment_runs.is_some()
    }

    /// Assigns routes, if the scenario asks for that. `run` simulates the baseline with a demand,
    /// which is the first replication's on ever better routes.
    ///
    /// # Errors
    /// The first that `run` gives.
    pub fn assign<E>(
        &self,
        mut run: impl FnMut(Box<dyn Demand>, &mut dyn Sink) -> Result<(), E>,
    ) -> Result<Option<Assignment>, E> {
        let Some(most_runs) = self.assignment_runs else { return Ok(None) };
        let seed = Seed::new(self.seed, 0);
        self.source.assign(seed, most_runs, |demand, sink| run(self.peopled(demand, seed), sink))
    }

    /// The model of one replication: its channel has a seed of its own, the same under any policy.
    pub fn model_of(&self, replication: u64) -> Model {
        let mut model = self.model.clone();
        if let Some(channel) = &mut model.channel {
            channel.seed = Seed::new(self.seed, replication).family(Family::Channel).0;
        }
        model
    }

    /// A seed for a policy that needs random draws, independent of the demand's.
    pub fn policy_seed(&self, replication: u64) -> u64 {
        Seed::new(self.seed, replication).family(Family::Policy).0
    }

    /// About how many vehicles a run has. `None` for the paper's generator, under which it depends
    /// on the policy, as the arrivals themselves do.
    pub fn expected_vehicles(&self) -> Option<f64> {
        self.source.expected_vehicles()
    }
}

/// The model without its road and vehicles.
fn constants(file: &File) -> Result<Model, Fault> {
    let mut model = Model::paper();
    model.coupling_ratio =
        within("model.coupling_ratio", file.model.coupling_ratio, 1.001, 5.0, "")?;
    model.time_weight = within("model.time_weight", file.model.time_weight, 0.0, 1e6, "")?;
    model.accuracy = file.engine.accuracy;
    model.channel = file.channel.as_ref().map(channel::resolve).transpose()?;
    Ok(model)
}

/// Poisson demand has one speed for all its streams.
fn rekeyed(file: &File, fault: Fault) -> Fault {
    match fault {
        Fault::Key { key, cause }
            if file.demand.kind == DemandKind::Poisson && key.starts_with("demand.") =>
        {
            Fault::new("demand.speed", cause)
        }
        fault => fault,
    }
}

fn warmup(file: &File, source: &Source, stop: &Stop) -> Result<f64, Fault> {
    let warmup = within("warmup", file.warmup.0, 0.0, limits::TIME, "s")?;
    let end = source.end().min(stop.time.unwrap_or(f64::INFINITY));
    if warmup > 0.0 && warmup >= end && source.expected_vehicles() != Some(0.0) {
        let cause = format!("no vehicle would count, because arrivals end at {end} s");
        return Err(Fault::new("warmup", cause));
    }
    Ok(warmup)
}

fn stop_rule(file: &File) -> Result<Stop, Fault> {
    let mut stop = Stop::default();
    stop.time = file
        .stop
        .time
        .map(|time| within("stop.time", time.0, 0.001, limits::TIME, "s"))
        .transpose()?;
    file.stop
        .vehicles
        .map(|count| within("stop.vehicles", count as f64, 1.0, limits::VEHICLES, ""))
        .transpose()?;
    stop.vehicles = file.stop.vehicles;
    stop.stall_after =
        within("engine.stall_after", file.engine.stall_after.0, 1.0, limits::TIME, "s")?;
    Ok(stop)
}

pub(crate) fn policies(tables: Vec<Table>) -> Result<Vec<PolicyEntry>, Fault> {
    if !(1..=limits::POLICIES).contains(&tables.len()) {
        return Err(Fault::new("policy", format!("list from 1 to {} policies", limits::POLICIES)));
    }
    let mut entries: Vec<PolicyEntry> = Vec::new();
    for (index, mut options) in tables.into_iter().enumerate() {
        let mut text = |key: &str| match options.remove(key) {
            None => Ok(None),
            Some(Value::String(text)) if !text.trim().is_empty() && text.len() <= 200 => {
                Ok(Some(text))
            }
            Some(_) => Err(Fault::new(
                format!("policy.{index}.{key}"),
                "expected a name in quotes, of 1 to 200 characters",
            )),
        };
        let kind = text("kind")?.unwrap_or_else(|| keys::DEFAULT_POLICY.into());
        let name = text("name")?.unwrap_or_else(|| kind.clone());
        if entries.iter().any(|entry| entry.name == name) {
            return Err(Fault::new(
                format!("policy.{index}.name"),
                format!("two policies are called `{name}`; give each its own `name`"),
            ));
        }
        entries.push(PolicyEntry { name, kind, options });
    }
    Ok(entries)
}
