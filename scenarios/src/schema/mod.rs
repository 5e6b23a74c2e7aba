//! The scenario file as it is written. The comments here are the JSON Schema's descriptions.

pub(crate) mod names;
pub(crate) mod people;
pub(crate) mod quantity;

use std::collections::BTreeMap;

use junctura_engine::{Accuracy, Branch, Build, Channel, Side, Turn};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Acceleration, Metres, OneOrMany, Rate, Seconds, Speed};
use names::Named;
use people::{BusStopSection, CallSection, PedestrianSection};
use quantity::TextOr;

/// A junctura scenario. Every key has a default.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
#[schemars(title = "junctura scenario")]
pub(crate) struct File {
    /// Shown in summaries and reports.
    pub title: Option<String>,
    /// How the scenario was made, such as what an import approximated; shown in reports.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// Seeds every random draw.
    pub seed: u64,
    /// Runs of each policy at each sweep point.
    pub replications: u64,
    /// Vehicles that arrive before this time are left out of the statistics.
    pub warmup: Seconds,
    /// The name of the policy that the others are compared with; by default the first.
    pub baseline: Option<String>,
    /// The time of day at time 0, such as "07:00"; by default `demand.start`.
    pub clock: Option<Seconds>,
    /// When a run ends; by default, once demand has ended and the road is empty.
    pub stop: StopSection,
    /// The constants of the model.
    pub model: ModelSection,
    /// How the engine runs.
    pub engine: EngineSection,
    /// Many junctions, instead of one.
    pub network: Option<NetworkSection>,
    /// The road.
    pub intersection: Intersection,
    /// What sets one branch apart from the rest.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schemars(with = "BTreeMap<String, BranchSection>")]
    pub branch: BTreeMap<Named<Branch>, BranchSection>,
    /// In a network: where buses stop.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub bus_stop: Vec<BusStopSection>,
    /// The only class of vehicle, or the values that every class starts from.
    pub vehicle: VehicleSection,
    /// Classes of vehicle, by name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub class: BTreeMap<String, VehicleSection>,
    /// The traffic.
    pub demand: DemandSection,
    /// The radio between automated vehicles and managers; by default it is perfect.
    pub channel: Option<ChannelSection>,
    /// The policies to compare.
    #[schemars(with = "Vec<BTreeMap<String, serde_json::Value>>")]
    pub policy: Vec<toml::Table>,
    /// Lists of values, or ranges such as { from = 0, to = 1, step = 0.1 }, by dotted key; the
    /// scenario runs at every combination. The keys of a [[sweep.together]] table move as one.
    #[serde(skip_serializing_if = "toml::Table::is_empty")]
    #[schemars(with = "BTreeMap<String, serde_json::Value>")]
    pub sweep: toml::Table,
}

impl Default for File {
    fn default() -> Self {
        File {
            title: None,
            notes: Vec::new(),
            seed: 1,
            replications: 1,
            warmup: Seconds(0.0),
            baseline: None,
            clock: None,
            network: None,
            stop: StopSection::default(),
            model: ModelSection::default(),
            engine: EngineSection::default(),
            intersection: Intersection::default(),
            branch: BTreeMap::new(),
            bus_stop: Vec::new(),
            vehicle: VehicleSection::default(),
            class: BTreeMap::new(),
            demand: DemandSection::default(),
            channel: None,
            policy: Vec::new(),
            sweep: toml::Table::new(),
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(crate) struct StopSection {
    /// End the run at this time.
    pub time: Option<Seconds>,
    /// End the run when this many vehicles have exited.
    pub vehicles: Option<u64>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(crate) struct ModelSection {
    /// W_T, the cost of a second.
    pub time_weight: f64,
    /// σ0, the safety ratio that followers keep.
    pub coupling_ratio: f64,
}

impl Default for ModelSection {
    fn default() -> Self {
        ModelSection { time_weight: 1.0, coupling_ratio: 1.2 }
    }
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(crate) struct EngineSection {
    /// How closely following tracks the paper's law. Safety does not depend on it.
    #[schemars(with = "String", extend("enum" = ["standard", "fine", "fast"]))]
    pub accuracy: Accuracy,
    /// End the run with a diagnosis if vehicles are present and none exits for this long.
    pub stall_after: Seconds,
}

impl Default for EngineSection {
    fn default() -> Self {
        EngineSection { accuracy: Accuracy::Standard, stall_after: Seconds(3600.0) }
    }
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(crate) struct ChannelSection {
    /// The least time that a message takes, such as "100 ms".
    pub delay: Seconds,
    /// It takes up to this much longer, uniformly.
    pub jitter: Seconds,
    /// The chance, from 0 to 1, that each copy of a message is lost.
    pub loss: f64,
    /// The time between copies of a message that has not been acknowledged.
    pub repeat: Seconds,
    /// Times in which every copy is lost, such as [{ begin = 600, end = 660 }].
    pub outages: Vec<OutageSection>,
}

impl Default for ChannelSection {
    fn default() -> Self {
        let Channel { delay, jitter, loss, repeat, .. } = Channel::default();
        let [delay, jitter, repeat] = [delay, jitter, repeat].map(Seconds);
        ChannelSection { delay, jitter, loss, repeat, outages: Vec::new() }
    }
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table, such as { begin = 600, end = 660 }")]
pub(crate) struct OutageSection {
    /// A time into the run, or a time of day.
    pub begin: Seconds,
    /// Give this or a duration.
    pub end: Option<Seconds>,
    /// How long it lasts.
    pub duration: Option<Seconds>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(crate) struct NetworkSection {
    pub kind: NetworkKind,
    /// grid: 1 by default, which makes a corridor.
    pub rows: Option<usize>,
    /// grid: 1 by default.
    pub columns: Option<usize>,
    /// grid: between the middles of neighbours; 400 m by default.
    pub spacing: Option<Metres>,
    /// file: the network file, relative to the scenario.
    pub path: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum NetworkKind {
    /// Rows and columns of the scenario's intersection.
    #[default]
    Grid,
    /// Any shape, from a network file.
    File,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(crate) struct Intersection {
    /// Δ, the distance across; by default 12 m, or what the lanes need.
    pub size: Option<Metres>,
    /// L_s, the first zone of a branch.
    pub staging_zone: Metres,
    /// L_m, the second.
    pub mid_zone: Metres,
    /// L_e, the zone that ends at the stop line.
    pub exit_zone: Metres,
    /// v^M.
    pub speed_limit: Speed,
    /// Three or four branch names.
    pub legs: Vec<Named<Branch>>,
    /// The side of the road that traffic keeps to.
    #[schemars(with = "String", extend("enum" = ["right", "left"]))]
    pub traffic: Side,
    /// Sets the radius of turns.
    pub lane_width: Metres,
    /// Which movements may not cross together.
    pub conflicts: Conflicts,
    /// Pairs of movements that may cross together, whatever the rule says.
    pub allow: Vec<[String; 2]>,
    /// Pairs of movements that may not.
    pub forbid: Vec<[String; 2]>,
}

impl Default for Intersection {
    fn default() -> Self {
        Intersection {
            size: None,
            staging_zone: Metres(70.0),
            mid_zone: Metres(70.0),
            exit_zone: Metres(70.0),
            speed_limit: Speed(60.0 / 3.6),
            legs: Branch::ALL.map(Named).to_vec(),
            traffic: Side::Right,
            lane_width: Metres(3.0),
            conflicts: Conflicts::OneBranch,
            allow: Vec::new(),
            forbid: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Conflicts {
    /// One branch at a time, as in the paper.
    OneBranch,
    /// Movements conflict if their paths cross or merge into one exit.
    Geometry,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(crate) struct BranchSection {
    /// The name of its street, for the workbook.
    pub street: Option<String>,
    /// The turns (U, L, T, R) of each lane, from the driver's left to right. A turn bay or a
    /// reserved lane is a table: { turns = "L", bay = 40 }, or { turns = "T", automated = true }.
    pub lanes: Option<Vec<TextOr<LaneSection>>>,
    /// From the start of the branch to the stop line. The zones are scaled to fit.
    pub length: Option<Metres>,
    /// By default, the intersection's.
    pub speed_limit: Option<Speed>,
    pub left: Option<PathSection>,
    pub through: Option<PathSection>,
    pub right: Option<PathSection>,
    #[serde(rename = "u-turn")]
    pub u_turn: Option<PathSection>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct LaneSection {
    /// Its turns, as in "TR".
    pub turns: String,
    /// It opens this far before the stop line.
    pub bay: Option<Metres>,
    /// Whether it is reserved for automated vehicles.
    pub automated: Option<bool>,
    /// veh/h of cars with human drivers that leave a queue in it, whatever their turn.
    pub saturation_flow: Option<Rate>,
}

/// One turn's path across the intersection; by default, from the geometry.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(crate) struct PathSection {
    pub length: Option<Metres>,
    pub speed_limit: Option<Speed>,
    /// veh/h of cars with human drivers that leave a queue by it, in each lane.
    pub saturation_flow: Option<Rate>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(crate) struct VehicleSection {
    /// The values that the other keys start from.
    pub preset: Option<Preset>,
    /// L.
    pub length: Option<Metres>,
    /// The road's limit applies as well.
    pub top_speed: Option<Speed>,
    /// u_M.
    pub acceleration: Option<Acceleration>,
    /// -u_m, as a positive number.
    pub braking: Option<Acceleration>,
    /// The space kept to the leader even at rest.
    pub min_gap: Option<Metres>,
    /// Front to front in a standing queue of this class. Give this or `min_gap`.
    pub jam_spacing: Option<Metres>,
    /// The time allowed for in the safe distance before braking starts. A human who is given no
    /// `saturation_flow` follows `model.coupling_ratio` times this behind.
    pub reaction_time: Option<Seconds>,
    /// The law that its humans follow; "newell" in the `human` preset.
    pub following: Option<Following>,
    /// Humans: veh/h that leave a queue in a through lane; 1,900 by default, and half for trucks.
    pub saturation_flow: Option<Rate>,
    /// Humans: the time that the first few in a queue lose on green; 2 s by default.
    pub start_up_lost_time: Option<Seconds>,
    /// Humans: their acceleration unless they are taking a gap.
    pub comfortable_acceleration: Option<Acceleration>,
    /// Humans: their braking unless they need more.
    pub comfortable_braking: Option<Acceleration>,
    /// Humans: how fast they roll through a stop sign if the way is clear; 0 for a full stop.
    pub rolling_speed: Option<Speed>,
    /// Humans: whether they take longer over an all-way stop when others are there; true by default.
    pub courtesy: Option<bool>,
    /// Whether it can keep an appointment or follow a plan.
    pub automated: Option<bool>,
    /// Which of the fuel model's vehicles it is; by default a truck from 7.5 m long.
    #[schemars(with = "Option<String>", extend("enum" = ["car", "truck"]))]
    pub build: Option<Build>,
    /// The mean of drivers' desired speeds, as a share of the limit; 1 by default.
    pub speed_factor: Option<f64>,
    /// How much drivers' desired speeds differ: a standard deviation as a share of the mean.
    pub speed_spread: Option<f64>,
    /// The same for their reaction times, lags and start-up lost times.
    pub reaction_spread: Option<f64>,
    /// The same for their critical gaps.
    pub gap_spread: Option<f64>,
    /// The share, from 0 to 1, of its human drivers who brake to a stop without cause.
    pub sudden_stops: Option<f64>,
    /// How many people it carries, its driver included; 1 by default.
    pub occupancy: Option<f64>,
    /// A class's weight in the mix.
    pub share: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Preset {
    /// The paper's automated car.
    Paper,
    /// A car with a human driver.
    Human,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Following {
    /// The leader's trajectory, a lag later and a jam spacing back.
    #[default]
    Newell,
    /// The paper's law, with a reaction time.
    SafeDistance,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(crate) struct DemandSection {
    pub kind: DemandKind,
    /// poisson: veh/h on each branch, or a list of four; 300 by default.
    pub rate: Option<OneOrMany<Rate>>,
    /// poisson, paper: when arrivals end.
    pub duration: Option<Seconds>,
    /// poisson, and flows in a network: weights of the turns, or a list of four tables of them.
    pub turns: Option<OneOrMany<TurnWeights>>,
    /// poisson: the arrival speed; by default the limit.
    pub speed: Option<Speed>,
    /// poisson: changes of rate or turns over time.
    pub steps: Option<Vec<StepSection>>,
    /// file, counts, flows: a CSV file, relative to the scenario.
    pub path: Option<String>,
    /// file, counts, flows: taken off every time in that file.
    pub start: Option<Seconds>,
    /// flows: the streams of vehicles.
    pub flow: Option<Vec<FlowSection>>,
    /// paper: the mean of a new vehicle's safety ratio, less 1; 1 by default.
    pub mu: Option<f64>,
    /// paper: the time between spawns; 3.77 s by default.
    pub period: Option<Seconds>,
    /// Multiplies the traffic; 1 by default.
    pub scale: Option<f64>,
    /// The share, from 0 to 1, of each class that is automated; the rest has human drivers. By
    /// default each class is as it is listed.
    pub automated: Option<f64>,
    /// In a network: the weights of the next links, on particular links.
    pub split: Option<Vec<SplitSection>>,
    /// In a network: route trips that name only their ends by iterating runs of the baseline.
    pub assign: Option<bool>,
    /// The most runs that this may take; 20 by default.
    pub assign_rounds: Option<usize>,
    /// People on foot, at crosswalks.
    pub pedestrians: Option<Vec<PedestrianSection>>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct SplitSection {
    /// The link that vehicles are on.
    pub link: String,
    /// The weight of each next link.
    #[serde(default)]
    pub to: BTreeMap<String, f64>,
    /// The weight of ending on this link.
    pub end: Option<f64>,
    /// Where they end: from the link's start, or back from its end if negative.
    pub end_position: Option<Metres>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum DemandKind {
    /// Random arrivals at a rate.
    #[default]
    Poisson,
    /// A CSV with a row for each vehicle.
    File,
    /// A CSV with a count for each interval and movement.
    Counts,
    /// A list of streams.
    Flows,
    /// The paper's generator.
    Paper,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(
    default,
    deny_unknown_fields,
    expecting = "a table of weights, such as { left = 1, through = 9 }"
)]
pub(crate) struct TurnWeights {
    pub left: f64,
    pub through: f64,
    pub right: f64,
    #[serde(rename = "u-turn")]
    pub u_turn: f64,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct StepSection {
    /// When the change happens.
    pub time: Seconds,
    pub rate: Option<OneOrMany<Rate>>,
    pub turns: Option<OneOrMany<TurnWeights>>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct FlowSection {
    /// Where it enters; in a grid, on every link from that side.
    pub branch: Option<Named<Branch>>,
    /// In a network: its links, in order.
    pub route: Option<Vec<String>>,
    /// In a network: its first link.
    pub from: Option<String>,
    /// Its last link; without one, it draws a turn at each junction.
    pub to: Option<String>,
    /// Links to pass on the way.
    pub via: Option<Vec<String>>,
    /// Where it starts: from its first link's start, or back from that link's end if negative.
    pub position: Option<Metres>,
    /// The lane that it starts in, from 0 beside the centre line; by default the best.
    pub lane: Option<usize>,
    /// Where it ends on its last link, counted as `position` is.
    pub end_position: Option<Metres>,
    /// Through by default.
    pub turn: Option<Named<Turn>>,
    /// By default, drawn from the mix.
    pub class: Option<String>,
    /// 0 by default.
    pub begin: Option<Seconds>,
    /// 1 h by default.
    pub end: Option<Seconds>,
    /// veh/h. Give this or a count.
    pub rate: Option<Rate>,
    /// An exact number of vehicles.
    pub count: Option<u64>,
    #[serde(default)]
    pub spacing: Spacing,
    /// In a network: the bus line that it is, for the results.
    pub line: Option<String>,
    /// The bus stops that it calls at, in order: names, or { name = "a", dwell = 30, departure = 120 }.
    pub stops: Option<Vec<TextOr<CallSection>>>,
    /// How long it stands at each; 20 s by default.
    pub dwell: Option<Seconds>,
    /// The arrival speed; by default the limit.
    pub speed: Option<Speed>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Spacing {
    #[default]
    Random,
    Even,
}

/// The JSON Schema of a scenario file, in which a policy is any table.
pub fn json_schema() -> serde_json::Value {
    schemars::generate::SchemaSettings::draft07()
        .with(|settings| settings.inline_subschemas = true)
        .into_generator()
        .into_root_schema_for::<File>()
        .to_value()
}
