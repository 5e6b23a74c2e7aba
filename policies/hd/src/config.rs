//! HD's settings, and the preconditions of its guarantee.

use junctura_clustering::{Clusterer, KMeans};
use junctura_engine::{Branch, Decisions, Model, OptionError};
use junctura_reservation::WalkWindows;

use crate::{DynamicProgram, FuelModel, LaneBounds, LinearFuel, Scheduler};

/// Which bubbles keep their times when one enters the exit zone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Freeze {
    /// That bubble alone, as in Algorithm 1. Bubbles that were due before it lose their slots.
    #[default]
    Published,
    /// That bubble and all that are scheduled before it.
    Prefix,
}

/// How a bubble's window is worked out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bound {
    /// The paper's, for the worst vehicles and movements that a lane can have.
    #[default]
    Paper,
    /// From the vehicles and movements that are in the bubble. It always freezes a prefix.
    Tight,
}

/// HD's settings. The default is the paper's, with its optimum found by the quicker scheduler.
#[non_exhaustive]
pub struct Config {
    /// `ν^nom`; by default 48 km/h, or four fifths of a lane's limit if that is less.
    pub nominal_speed: Option<f64>,
    /// `T_cs`, the time between ticks.
    pub period: f64,
    /// The cap on new bubbles in a lane at one tick; by default 2, or what the clusterer needs.
    pub max_new_bubbles: Option<usize>,
    /// The cap on bubbles scheduled together.
    pub max_bubbles: usize,
    /// Which bubbles keep their times.
    pub freeze: Freeze,
    /// Whether every tick clusters afresh all vehicles whose times may still change.
    pub recluster: bool,
    /// Groups vehicles into bubbles.
    pub clusterer: Box<dyn Clusterer>,
    /// Orders the bubbles.
    pub scheduler: Box<dyn Scheduler>,
    /// Prices a bubble's mean speed.
    pub fuel: Box<dyn FuelModel>,
    /// How windows are worked out. The settings below need [`Bound::Tight`].
    pub bound: Bound,
    /// Whether the manager fits the bubbles, their order and the period to what is arriving. That
    /// takes the place of the clusterer, the scheduler, the fuel model and the caps.
    pub adaptive: bool,
    /// Whether it tells the next junctions what it has scheduled. Their answers guide its order.
    pub hand_over: bool,
    /// The length, in m, to which the positions that the manager learns are rounded; 0 is exact.
    pub privacy: f64,
    /// Whether a vehicle's time counts once for each person that it carries.
    pub weighs_occupancy: bool,
    /// The longest run of bookings before people at a crosswalk have their next window, s.
    pub max_pedestrian_wait: f64,
}

impl Default for Config {
    fn default() -> Self {
        Config {
            nominal_speed: None,
            period: 3.77,
            max_new_bubbles: None,
            max_bubbles: 8,
            freeze: Freeze::Published,
            recluster: false,
            clusterer: Box::new(KMeans::default()),
            scheduler: Box::new(DynamicProgram::default()),
            fuel: Box::new(LinearFuel),
            bound: Bound::Paper,
            adaptive: false,
            hand_over: false,
            privacy: 0.0,
            weighs_occupancy: true,
            max_pedestrian_wait: WalkWindows::USUAL_WAIT,
        }
    }
}

impl Config {
    /// The settings with which HD does best: the tight bound, adaptive, with the hand-over.
    pub fn best() -> Self {
        Config { bound: Bound::Tight, adaptive: true, hand_over: true, ..Config::default() }
    }

    /// Whether it fits itself to the room that a street gives, and so has no preconditions there.
    pub(crate) fn takes_to_street(&self, model: &Model) -> bool {
        model.on_street && self.adaptive && self.privacy == 0.0
    }

    /// For each class, how many people count in its cost besides one; empty if none do in any.
    pub(crate) fn passengers(&self, model: &Model) -> Vec<f64> {
        let counts = self.weighs_occupancy && model.classes.iter().any(|it| it.occupancy != 1.0);
        model.classes.iter().filter(|_| counts).map(|class| class.occupancy - 1.0).collect()
    }

    /// A copy, if each part has one.
    pub(crate) fn fork(&self) -> Option<Self> {
        let (clusterer, scheduler) = (self.clusterer.fork()?, self.scheduler.fork()?);
        Some(Config { clusterer, scheduler, fuel: self.fuel.fork()?, ..*self })
    }

    /// Has the clusterer split a lane, and leaves in `starts` only those that can be used.
    pub(crate) fn split(
        &mut self,
        positions: &[f64],
        cap: usize,
        starts: &mut Vec<usize>,
        decisions: &mut Decisions,
    ) {
        starts.clear();
        if positions.len() < 2 {
            return;
        }
        let cap = cap.min(positions.len());
        self.clusterer.split(positions, cap, starts);
        let mut last = 0;
        starts.retain(|&start| {
            if start < last || start > positions.len() {
                decisions.report_fault("the clusterer's starts are out of order or out of range");
            }
            // A start at either end of the lane, or twice at one place, begins no bubble.
            let is_new = last < start && start < positions.len();
            last = if is_new { start } else { last };
            is_new
        });
        if starts.len() >= cap {
            decisions.report_fault("the clusterer made more bubbles than its cap allows");
            starts.truncate(cap - 1);
        }
    }

    /// Refuses a setting that would have no effect with the others.
    pub(crate) fn check_choices(&self) -> Result<(), OptionError> {
        OptionError::check_range("privacy", self.privacy, 0.0..=1000.0)?;
        let is_tight = self.bound == Bound::Tight;
        let needs_tight = "this needs bound = \"tight\"";
        let clashes = [
            ("adaptive", self.adaptive && !is_tight, needs_tight),
            ("hand_over", self.hand_over && !is_tight, needs_tight),
            ("privacy", self.privacy > 0.0 && !is_tight, needs_tight),
            ("hand_over", self.hand_over && !self.adaptive, "this needs adaptive = true"),
            ("hand_over", self.hand_over && self.privacy > 0.0, "this needs privacy = 0"),
            ("recluster", self.recluster && is_tight, "this needs bound = \"paper\""),
        ];
        match clashes.into_iter().find(|&(_, clashes, _)| clashes) {
            Some((option, _, cause)) => Err(OptionError::new(option, cause)),
            None => Ok(()),
        }
    }

    /// Each lane's bounds, if the guarantee holds on every lane.
    pub(crate) fn bounds(&self, model: &Model) -> Result<Vec<LaneBounds>, OptionError> {
        model.require_automated()?;
        OptionError::check_range("period", self.period, 0.05..=600.0)?;
        let lanes = model.layout.lanes();
        if let Some(speed) = self.nominal_speed {
            let limit = lanes.iter().map(|lane| lane.speed_limit).fold(0.0, f64::max);
            if speed > limit {
                let cause = format!(
                    "the nominal speed, {speed:.2} m/s, is above the speed limit of {limit:.2} m/s"
                );
                return Err(OptionError::new("nominal_speed", cause));
            }
            OptionError::check_range("nominal_speed", speed, 0.5..=limit)?;
        }
        if self.takes_to_street(model) {
            return Ok(Vec::new());
        }
        let check = |index: usize| {
            let (lane, branch) = (&lanes[index], lanes[index].branch.name());
            let nominal_speed =
                self.nominal_speed.unwrap_or((48.0_f64 / 3.6).min(0.8 * lane.speed_limit));
            let bounds = LaneBounds::new(model, index, nominal_speed);
            if lane.zones.exit < bounds.exit_zone_needed {
                let cause = format!(
                    "the {branch} branch's exit zone is too short: it is {:.2} m, and stopping \
                     from the speed limit and then regaining the nominal speed takes {:.2} m",
                    lane.zones.exit, bounds.exit_zone_needed
                );
                return Err(OptionError::new("/intersection.exit_zone", cause));
            }
            let longest = lane.zones.staging / lane.speed_limit;
            if self.period >= longest {
                let cause = format!(
                    "the period T_cs, {} s, is too long: it must be under the {longest:.2} s in \
                     which a vehicle can cross the {branch} branch's staging zone",
                    self.period
                );
                return Err(OptionError::new("period", cause));
            }
            Ok(bounds)
        };
        let mut bounds = (0..lanes.len()).map(check).collect::<Result<Vec<_>, _>>()?;
        LaneBounds::allow_for_merges(&mut bounds, model);
        Ok(bounds)
    }

    /// The cap on new bubbles in a lane, if the caps, the clusterer and the scheduler agree.
    pub(crate) fn new_bubble_cap(&self, model: &Model) -> Result<usize, OptionError> {
        let lanes = model.layout.lanes();
        OptionError::check_range("max_bubbles", self.max_bubbles as f64, 1.0..=1000.0)?;
        self.scheduler
            .check(lanes.len(), self.max_bubbles)
            .map_err(|cause| OptionError::new("max_bubbles", cause))?;

        let shortest = model.classes.iter().map(|class| class.length).fold(f64::INFINITY, f64::min);
        let open_zones = lanes
            .iter()
            .map(|lane| lane.zones.staging + if self.recluster { lane.zones.mid } else { 0.0 });
        let vehicles = (open_zones.fold(0.0, f64::max) / shortest) as usize + 1;
        let needed = self.clusterer.bubbles_needed(vehicles);
        let cap = match self.max_new_bubbles {
            // The clusterer's rule comes first, and the surplus is scheduled in rounds.
            None if needed > 2 => return Ok(usize::MAX),
            cap => cap.unwrap_or(2),
        };
        OptionError::check_range("max_new_bubbles", cap as f64, 1.0..=1000.0)?;
        if cap < needed {
            let cause = format!(
                "the clusterer cannot keep to a cap of {cap}: a lane can hold {vehicles} new \
                 vehicles, which it would make into {needed} bubbles; raise max_new_bubbles or \
                 leave it out"
            );
            return Err(OptionError::new("max_new_bubbles", cause));
        }
        let branches = Branch::ALL
            .iter()
            .filter(|&&branch| lanes.iter().any(|lane| lane.branch == branch))
            .count();
        if self.max_bubbles < branches * cap {
            let cause = format!(
                "the caps contradict each other: {branches} branches may each make {cap} new \
                 bubbles (max_new_bubbles), but only {} may be scheduled (max_bubbles)",
                self.max_bubbles
            );
            return Err(OptionError::new(
                if self.max_new_bubbles.is_some() { "max_new_bubbles" } else { "max_bubbles" },
                cause,
            ));
        }
        Ok(cap)
    }
}
