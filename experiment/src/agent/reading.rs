//! What an agent is told. The observation and the rewards are defined as in sumo-rl.

use junctura_engine::Occupancy;

use super::Surroundings;

/// The gap, m, that sumo-rl allows each vehicle when it works out what a lane holds.
const GAP: f64 = 2.5;
/// sumo-rl gives waiting time in this many seconds.
const WAITING_UNIT: f64 = 100.0;

/// One signal and its lanes, at one instant.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The simulated time.
    pub time: f64,
    /// The phase that is green, or that the lights are changing to.
    pub phase: usize,
    /// How many phases there are.
    pub phases: usize,
    /// How long that phase has been green.
    pub green_time: f64,
    /// Whether it has had its minimum green.
    pub may_change: bool,
    /// The inbound lanes.
    pub lanes: Vec<Occupancy>,
    /// How many vehicles are in the lanes that the junction leads into.
    pub vehicles_beyond: usize,
    /// The phase that it will take next whatever it is asked, and why; `None` if the choice is free.
    pub forced: Option<(usize, Override)>,
    /// The rest of what can be seen, where that has been asked for.
    pub surroundings: Option<Surroundings>,
}

/// Why a signal does not do as it is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Override {
    /// The lights are changing: a yellow, an all-red, or the end of a walk.
    Clearance,
    /// The phase has yet to have its minimum green.
    MinGreen,
    /// Someone has waited for `max_red`, and is served next.
    MaxRed,
}

impl Override {
    /// The name used in an environment's `info`.
    pub fn name(self) -> &'static str {
        match self {
            Override::Clearance => "clearance",
            Override::MinGreen => "min_green",
            Override::MaxRed => "max_red",
        }
    }
}

impl Reading {
    /// The phase as one-hot, whether it may change, each lane's density, and then each lane's
    /// queue. All are from 0 to 1: the last two are shares of what the lane could hold.
    pub fn observation(&self) -> impl Iterator<Item = f32> {
        let share = |count: usize, lane: &Occupancy| {
            if count == 0 {
                return 0.0;
            }
            let spacing = GAP + lane.vehicle_length / lane.vehicles as f64;
            (count as f64 * spacing / lane.length).min(1.0) as f32
        };
        let flags = (0..self.phases).map(|phase| phase == self.phase).chain([self.may_change]);
        let densities = self.lanes.iter().map(move |lane| share(lane.vehicles, lane));
        let queues = self.lanes.iter().map(move |lane| share(lane.standing, lane));
        flags.map(f32::from).chain(densities).chain(queues)
    }

    pub(crate) fn waiting_time(&self) -> f64 {
        self.total(|lane| lane.waiting_time)
    }

    fn total(&self, of: impl Fn(&Occupancy) -> f64) -> f64 {
        self.lanes.iter().map(of).sum()
    }
}

/// What a signal is rewarded for at each step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reward {
    /// The fall in the waiting time of the vehicles in its lanes, in hundreds of seconds.
    #[default]
    DiffWaitingTime,
    /// The vehicles in the lanes beyond it, less those in its own.
    Pressure,
    /// Minus the vehicles that stand in its lanes.
    Queue,
    /// The mean of their speeds, each as a share of its limit; 1 if there are none.
    AverageSpeed,
}

impl Reward {
    pub(crate) fn of(self, reading: &Reading, waiting_time_before: f64) -> f64 {
        let vehicles = || reading.total(|lane| lane.vehicles as f64);
        match self {
            Reward::DiffWaitingTime => {
                (waiting_time_before - reading.waiting_time()) / WAITING_UNIT
            }
            Reward::Pressure => reading.vehicles_beyond as f64 - vehicles(),
            Reward::Queue => 0.0 - reading.total(|lane| lane.standing as f64),
            Reward::AverageSpeed if vehicles() == 0.0 => 1.0,
            Reward::AverageSpeed => reading.total(|lane| lane.relative_speed) / vehicles(),
        }
    }
}
