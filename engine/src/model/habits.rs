//! What can be measured of human drivers, and the lag that follows from it.

use serde::{Deserialize, Serialize};

use crate::math::Pick;
use crate::{Model, Side, Turn};

/// No driver follows with a shorter or a longer lag, s.
const LAGS: [f64; 2] = [0.25, 30.0];

/// The Highway Capacity Manual's saturation flows of protected turns, over that of a through lane.
const ACROSS_TRAFFIC: f64 = 0.95;
const ALONG_THE_KERB: f64 = 0.85;
const TURNING_BACK: f64 = 0.8;

/// How the humans of a class drive, if they follow Newell's law and not the paper's. Units are SI.
///
/// Such a driver goes as fast as it may, but no further than its leader's trajectory a lag later and
/// a jam spacing back. The jam spacing is the coupling ratio times the standstill distance.
///
/// ```
/// use junctura_engine::{Habits, Model};
///
/// let mut model = Model::paper();
/// (model.classes[0].automated, model.classes[0].habits) = (false, Some(Habits::default()));
/// assert!((model.saturation_headway(0, 0).unwrap() - 3600.0 / 1900.0).abs() < 1e-9);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Habits {
    /// The time between cars that leave a queue straight on. Without it, the lag is the coupling
    /// ratio times the class's reaction time.
    pub saturation_headway: Option<f64>,
    /// How many cars' headways one vehicle takes.
    pub car_equivalent: f64,
    /// How much longer than at their saturation headways the first few take to leave on green.
    pub start_up_lost_time: f64,
    /// The acceleration that it uses unless it hurries into a gap.
    pub acceleration: f64,
    /// The braking that it uses unless it needs more. It is held to the class's greatest over the
    /// coupling ratio.
    pub braking: f64,
    /// The speed at which it counts a stop sign as obeyed; 0 for a full stop.
    pub rolling_speed: f64,
    /// Whether it goes as soon as its turn comes at an all-way stop. Real drivers take longer the
    /// more branches have traffic.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_prompt: bool,
}

impl Default for Habits {
    /// Those of the `human` preset.
    fn default() -> Self {
        Habits {
            saturation_headway: Some(3600.0 / 1900.0),
            car_equivalent: 1.0,
            start_up_lost_time: 2.0,
            acceleration: 2.0,
            braking: 3.4,
            rolling_speed: 2.5,
            is_prompt: false,
        }
    }
}

impl Habits {
    pub(super) fn is_valid(&self) -> bool {
        let headway = self.saturation_headway.unwrap_or(1.0);
        let positive = [headway, self.car_equivalent, self.acceleration, self.braking];
        positive.iter().all(|it| it.is_finite() && *it > 0.0)
            && self.start_up_lost_time.is_finite()
            && (0.0..f64::INFINITY).contains(&self.rolling_speed)
    }
}

/// How closely a class follows on its way over one line.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Spacings {
    pub lag: f64,
    /// What that makes the time between two of the class at the line.
    pub headway: f64,
}

impl Model {
    /// The time between vehicles of `class` that leave a queue by `movement`, if they have
    /// [`Habits`]. It is longer than was asked where the movement is too slow for that.
    pub fn saturation_headway(&self, class: usize, movement: usize) -> Option<f64> {
        let speed_limit = self.layout.movements()[movement].speed_limit;
        self.classes[class]
            .habits
            .map(|_| self.spacings(class, Some(movement), speed_limit).headway)
    }

    /// With no `movement`, those of a through lane.
    pub(crate) fn spacings(
        &self,
        class: usize,
        movement: Option<usize>,
        speed_limit: f64,
    ) -> Spacings {
        let class = &self.classes[class];
        let Some(habits) = &class.habits else { return Spacings::default() };
        let movement = movement.map(|index| &self.layout.movements()[index]);
        let share = movement.map_or(1.0, |it| flow_share(it.turn, self.layout.footprint().side));
        let usual = habits.saturation_headway.map(|headway| headway / share);
        let jam_spacing = self.coupling_ratio * (class.length + class.min_gap);
        let passing = jam_spacing / class.top_speed.lesser(speed_limit);
        let lag = match movement.and_then(|it| it.saturation_headway).or(usual) {
            Some(headway) => habits.car_equivalent * headway - passing,
            None => self.coupling_ratio * class.reaction_time,
        };
        let lag = lag.clamp(LAGS[0], LAGS[1]);
        Spacings { lag, headway: lag + passing }
    }
}

fn flow_share(turn: Turn, side: Side) -> f64 {
    match (turn, side) {
        (Turn::Through, _) => 1.0,
        (Turn::UTurn, _) => TURNING_BACK,
        (Turn::Left, Side::Right) | (Turn::Right, Side::Left) => ACROSS_TRAFFIC,
        _ => ALONG_THE_KERB,
    }
}
