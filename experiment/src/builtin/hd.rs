//! The options of `hd` and of its parts.

use junctura_clustering::{FixedSize, GapThreshold, KMeans, Lloyd};
use junctura_engine::{OptionError, Policy};
use junctura_hd::{
    Bound, BranchAndBound, Config, DynamicProgram, FirstCome, Freeze, Hd, LinearFuel,
};
use junctura_scenarios::{Metres, Seconds, Speed};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use crate::registry::Builders;
use crate::{Context, Registry};

/// Tallapragada and Cortés's hierarchical-distributed coordination.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(default)]
struct HdOptions {
    /// "paper", or "best", which turns on `bound = "tight"`, `adaptive` and `hand_over`.
    #[serde(skip_serializing_if = "Option::is_none")]
    preset: Option<Preset>,
    /// "paper" books a lane's worst case; "tight" books for the vehicles that are in a bubble.
    #[serde(skip_serializing_if = "Option::is_none")]
    bound: Option<BoundOption>,
    /// Whether bubbles, their order and the period are fitted to what is arriving.
    #[serde(skip_serializing_if = "Option::is_none")]
    adaptive: Option<bool>,
    /// Whether a junction tells the next what it has scheduled.
    #[serde(skip_serializing_if = "Option::is_none")]
    hand_over: Option<bool>,
    /// The length to which the positions that the manager learns are rounded; 0 is exact.
    #[serde(skip_serializing_if = "Option::is_none")]
    privacy: Option<Metres>,
    /// ν^nom, the least speed at the line; by default 48 km/h, or four fifths of a lower limit.
    /// Under the tight bound, by default the most that the exit zone allows.
    nominal_speed: Option<Speed>,
    /// T_cs, the time between ticks.
    period: Seconds,
    /// The cap on new bubbles in a lane at one tick; by default 2, or what the clusterer needs.
    max_new_bubbles: Option<usize>,
    /// The cap on bubbles scheduled together.
    max_bubbles: usize,
    /// "published" is Algorithm 1 as printed; "prefix" also fixes the bubbles due before one that
    /// enters the exit zone.
    freeze: FreezeOption,
    /// Whether every tick clusters afresh all vehicles whose times may still change.
    recluster: bool,
    /// A clusterer's name, or a table of its `kind` and options.
    clusterer: Part,
    /// A scheduler, given in the same way.
    scheduler: Part,
    /// A fuel model, given in the same way.
    fuel: Part,
    /// Whether a vehicle's time counts once for each person of its class's `occupancy`; true by default.
    weigh_occupancy: Option<bool>,
    /// The longest run of bookings before people at a crosswalk have their next window; 60 s by
    /// default.
    max_pedestrian_wait: Option<Seconds>,
}

impl Default for HdOptions {
    fn default() -> Self {
        let paper = Config::default();
        HdOptions {
            preset: None,
            bound: None,
            adaptive: None,
            hand_over: None,
            privacy: None,
            nominal_speed: None,
            period: Seconds(paper.period),
            max_new_bubbles: None,
            max_bubbles: paper.max_bubbles,
            freeze: FreezeOption::Published,
            recluster: paper.recluster,
            clusterer: Part("k-means".into()),
            scheduler: Part("dynamic-program".into()),
            fuel: Part("linear".into()),
            weigh_occupancy: None,
            max_pedestrian_wait: None,
        }
    }
}

impl HdOptions {
    /// The preset's settings, with the choices that it makes overridden. Turning one off also
    /// turns off those of the preset that need it.
    fn choices(&self) -> Config {
        let mut config = match self.preset {
            Some(Preset::Best) => Config::best(),
            Some(Preset::Paper) | None => Config::default(),
        };
        config.bound = match self.bound {
            Some(BoundOption::Paper) => Bound::Paper,
            Some(BoundOption::Tight) => Bound::Tight,
            None => config.bound,
        };
        config.adaptive = self.adaptive.unwrap_or(config.adaptive && config.bound == Bound::Tight);
        config.privacy = self.privacy.map_or(0.0, |length| length.0);
        let can_hand_over = config.adaptive && config.privacy == 0.0;
        config.hand_over = self.hand_over.unwrap_or(config.hand_over && can_hand_over);
        config
    }

    /// An adaptive manager forms and orders bubbles itself, so it would ignore these.
    fn refuse_parts(&self) -> Result<(), OptionError> {
        let usual = HdOptions::default();
        let changes = [
            ("clusterer", self.clusterer.0 != usual.clusterer.0),
            ("scheduler", self.scheduler.0 != usual.scheduler.0),
            ("fuel", self.fuel.0 != usual.fuel.0),
            ("max_bubbles", self.max_bubbles != usual.max_bubbles),
            ("max_new_bubbles", self.max_new_bubbles.is_some()),
        ];
        match changes.into_iter().find(|&(_, is_changed)| is_changed) {
            Some((option, _)) => Err(OptionError::new(option, "this needs adaptive = false")),
            None => Ok(()),
        }
    }
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Preset {
    Paper,
    Best,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum BoundOption {
    Paper,
    Tight,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum FreezeOption {
    Published,
    Prefix,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(extend("type" = ["string", "object"]))]
struct Part(#[schemars(with = "serde_json::Value")] Value);

impl Part {
    fn build<T: ?Sized>(
        self,
        option: &str,
        kinds: &Builders<T>,
        context: &Context<'_>,
    ) -> Result<Box<T>, OptionError> {
        let (name, options) = match self.0 {
            Value::Table(mut options) => (options.remove("kind"), options),
            name => (Some(name), Table::new()),
        };
        let Some(Value::String(name)) = name else {
            return Err(OptionError::new(option, "expected a name, or a table with a `kind`"));
        };
        kinds.build(&name, &options, context).map_err(|error| {
            let is_whole = error.option.is_empty() || error.option == "kind";
            OptionError::new(
                &if is_whole { option.to_owned() } else { format!("{option}.{}", error.option) },
                error.cause,
            )
        })
    }
}

fn build(options: HdOptions, context: &Context<'_>) -> Result<Hd, OptionError> {
    let mut config = options.choices();
    if config.adaptive {
        options.refuse_parts()?;
    }
    let is_alone = context.model.layout.movements().iter().all(|it| it.exit.is_none());
    let given = [("hand_over", options.hand_over == Some(true) && is_alone)];
    context.idle_options.add(&given, "there is no next junction");
    config.weighs_occupancy = options.weigh_occupancy.unwrap_or(config.weighs_occupancy);
    config.max_pedestrian_wait =
        options.max_pedestrian_wait.map_or(config.max_pedestrian_wait, |time| time.0);
    config.nominal_speed = options.nominal_speed.map(|speed| speed.0);
    (config.period, config.recluster) = (options.period.0, options.recluster);
    (config.max_new_bubbles, config.max_bubbles) = (options.max_new_bubbles, options.max_bubbles);
    config.freeze = match options.freeze {
        FreezeOption::Published => Freeze::Published,
        FreezeOption::Prefix => Freeze::Prefix,
    };
    config.clusterer =
        options.clusterer.build("clusterer", &context.registry.clusterers, context)?;
    config.scheduler =
        options.scheduler.build("scheduler", &context.registry.schedulers, context)?;
    config.fuel = options.fuel.build("fuel", &context.registry.fuel_models, context)?;
    let policy = Hd::new(context.model, config)?;
    if !policy.is_street_ready() {
        refuse_late_arrivals(options.period.0, context)?;
    }
    Ok(policy)
}

/// The theorem needs every vehicle to be scheduled before it reaches the exit zone.
fn refuse_late_arrivals(period: f64, context: &Context<'_>) -> Result<(), OptionError> {
    let unscheduled_for = if context.traffic.period == Some(period) { 0.0 } else { period };
    for (lane, nearest) in
        context.model.layout.lanes().iter().zip(&context.traffic.nearest_arrivals)
    {
        let latest = -lane.zones.exit - lane.speed_limit * unscheduled_for;
        if *nearest > latest {
            let cause = format!(
                "a vehicle arrives on the {} branch at {nearest:.1} m, and could reach the exit \
                 zone before its first schedule; with a period of {period} s it must arrive by \
                 {latest:.1} m",
                lane.branch.name()
            );
            return Err(OptionError::new("period", cause));
        }
    }
    Ok(())
}

/// Declares the options of a part that has none, so that it still has a description.
macro_rules! no_options {
    ($($name:ident: $description:literal,)*) => {$(
        #[derive(Deserialize, Serialize, JsonSchema)]
        #[schemars(description = $description)]
        struct $name {}
    )*};
}

no_options! {
    KMeansOptions: "The exact least sum of squares.",
    LloydOptions: "Lloyd's iteration, which finds a local minimum.",
    SingleOptions: "One vehicle a bubble.",
    BranchAndBoundOptions: "The paper's exact search; up to 12 bubbles on four lanes.",
    DynamicProgramOptions: "The same optimum by dynamic programming; up to 80 bubbles on four \
                            lanes.",
    FirstComeOptions: "Bubbles cross in the order their lead vehicles arrived.",
    LinearOptions: "The top speed less the mean speed.",
}

/// Starts a bubble at every wide gap, or at the widest ones if the cap is too low.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(default)]
struct GapOptions {
    /// From front bumper to front bumper.
    gap: Metres,
}

impl Default for GapOptions {
    fn default() -> Self {
        GapOptions { gap: Metres(25.0) }
    }
}

/// Bubbles of a fixed size, counted from the front.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(default)]
struct FixedSizeOptions {
    /// Vehicles in a bubble.
    size: usize,
}

impl Default for FixedSizeOptions {
    fn default() -> Self {
        FixedSizeOptions { size: 3 }
    }
}

pub(super) fn register(registry: Registry) -> Registry {
    registry
        .with_policy("hd", build)
        .with_clusterer("k-means", |KMeansOptions {}, _| Ok(KMeans::default()))
        .with_clusterer("lloyd", |LloydOptions {}, _| Ok(Lloyd))
        .with_clusterer("gap", |GapOptions { gap }, _| {
            OptionError::check_range("gap", gap.0, 0.0..=1e4).map(GapThreshold::new)
        })
        .with_clusterer("fixed-size", |FixedSizeOptions { size }, _| {
            OptionError::check_range("size", size as f64, 1.0..=1e4).map(|_| FixedSize::new(size))
        })
        .with_clusterer("single", |SingleOptions {}, _| Ok(FixedSize::new(1)))
        .with_scheduler("branch-and-bound", |BranchAndBoundOptions {}, _| {
            Ok(BranchAndBound::default())
        })
        .with_scheduler("dynamic-program", |DynamicProgramOptions {}, _| {
            Ok(DynamicProgram::default())
        })
        .with_scheduler("first-come", |FirstComeOptions {}, _| Ok(FirstCome))
        .with_fuel_model("linear", |LinearOptions {}, _| Ok(LinearFuel))
}
