//! Everything about a run that is fixed before it starts, apart from demand and policy.

pub(crate) mod arrival;
pub(crate) mod channel;
pub(crate) mod crosswalk;
pub(crate) mod error;
mod geometry;
pub(crate) mod ground;
pub(crate) mod habits;
pub(crate) mod layout;
pub(crate) mod meeting;
pub(crate) mod network;
pub(crate) mod promise;
pub(crate) mod rule;
pub(crate) mod stop;
pub(crate) mod transit;

use serde::{Deserialize, Serialize};

use crate::{Channel, Habits, Layout, Limits, Network, OptionError, SetupError};

/// Which of the fuel model's vehicles a class is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Build {
    /// A petrol car.
    #[default]
    Car,
    /// A diesel truck or bus.
    Truck,
}

/// A kind of vehicle. Units are SI.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VehicleClass {
    /// The name used in scenarios and results.
    pub name: String,
    /// Bumper to bumper.
    pub length: f64,
    /// The vehicle's own limit; the road's applies as well.
    pub top_speed: f64,
    /// The greatest acceleration.
    pub acceleration: f64,
    /// The greatest deceleration, as a positive number.
    pub braking: f64,
    /// The space kept to the leader's rear even at rest.
    pub min_gap: f64,
    /// The time allowed for in the safe distance before braking starts. A driver with
    /// [`Habits`] asks for that distance only when it changes lanes or merges.
    pub reaction_time: f64,
    /// Whether it can keep an appointment or follow a plan.
    pub automated: bool,
    /// Which of the fuel model's vehicles it is.
    #[serde(default)]
    pub build: Build,
    /// Whether its drivers differ, each by a [`Temperament`](crate::Temperament).
    #[serde(default)]
    pub varies: bool,
    /// How its humans drive, if they follow Newell's law. Without these it follows the paper's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub habits: Option<Habits>,
    /// How many people it carries, its driver included.
    #[serde(default = "one_person", skip_serializing_if = "is_one_person")]
    pub occupancy: f64,
}

fn one_person() -> f64 {
    1.0
}

fn is_one_person(occupancy: &f64) -> bool {
    *occupancy == one_person()
}

impl VehicleClass {
    /// The paper's car, which is limited in speed only by the road.
    pub fn paper() -> Self {
        VehicleClass {
            name: "car".into(),
            length: 4.0,
            top_speed: 70.0,
            acceleration: 3.0,
            braking: 4.0,
            min_gap: 0.0,
            reaction_time: 0.0,
            automated: true,
            build: Build::Car,
            varies: false,
            habits: None,
            occupancy: one_person(),
        }
    }

    fn is_valid(&self) -> bool {
        [self.length, self.top_speed, self.acceleration, self.braking, self.occupancy]
            .iter()
            .all(|x| x.is_finite() && *x > 0.0)
            && [self.min_gap, self.reaction_time].iter().all(|x| x.is_finite() && *x >= 0.0)
            && self.habits.is_none_or(|habits| habits.is_valid() && !self.automated)
    }
}

/// How closely safe following tracks the paper's law. Safety does not depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Accuracy {
    /// Exit times within 0.05 s and fuel within 0.75 m/s of the law.
    #[default]
    Standard,
    /// Exit times within 0.01 s and fuel within 0.15 m/s of the law.
    Fine,
    /// Human drivers take longer steps, and mean delay is within 1% of [`Accuracy::Fine`]'s.
    /// Automated vehicles, which may have times to keep, are as at [`Accuracy::Standard`].
    Fast,
}

/// The road, the vehicles and the constants of the model.
///
/// ```
/// let mut model = junctura_engine::Model::paper();
/// model.classes[0].top_speed = 10.0;
/// assert_eq!(model.limits(0, 0).crossing_speed, 10.0);
/// model.coupling_ratio = 0.5;
/// assert!(model.validate().is_err());
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Model {
    /// The intersection; in a network, the first, or the outline of a lone roundabout.
    pub layout: Layout,
    /// The whole road, if it is more than one intersection. A policy's model has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub network: Option<Network>,
    /// The kinds of vehicle. A class is known everywhere by its index here.
    pub classes: Vec<VehicleClass>,
    /// The safety ratio at or below which a vehicle couples to its leader (the paper's `σ0`).
    pub coupling_ratio: f64,
    /// The cost of a second of travel, in m/s of fuel (the paper's `W_T`).
    pub time_weight: f64,
    /// How closely following tracks the paper's law.
    pub accuracy: Accuracy,
    /// The radio between automated vehicles and managers; by default it is perfect.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub channel: Option<Channel>,
    /// In a policy's model: whether its junction is on a street, where vehicles may come from
    /// nearby and find the way out full. See [`Policy::is_street_ready`](crate::Policy::is_street_ready).
    #[serde(skip)]
    pub on_street: bool,
}

impl Model {
    /// The paper's Table I.
    pub fn paper() -> Self {
        Model {
            layout: Layout::paper(),
            network: None,
            classes: vec![VehicleClass::paper()],
            coupling_ratio: 1.2,
            time_weight: 1.0,
            accuracy: Accuracy::Standard,
            channel: None,
            on_street: false,
        }
    }

    /// How many junctions there are, each with a policy of its own.
    pub fn junctions(&self) -> usize {
        self.network.as_ref().map_or(1, |network| network.junctions.len())
    }

    /// Whether results show the road as one junction: an intersection, or a network that is only a
    /// roundabout with no name. Then `layout` is that junction's.
    #[inline]
    pub fn is_one_junction(&self) -> bool {
        self.network.as_ref().is_none_or(|network| network.lone_roundabout().is_some())
    }

    /// The network whose junctions results name, unless they show the road as one junction.
    #[inline]
    pub fn shown_network(&self) -> Option<&Network> {
        self.network.as_ref().filter(|_| !self.is_one_junction())
    }

    /// The layout of a junction. After the network's own come its roundabouts, each as one.
    ///
    /// # Panics
    /// If the network has no such junction.
    pub fn layout_at(&self, junction: usize) -> &Layout {
        let Some(network) = &self.network else { return &self.layout };
        match junction.checked_sub(network.junctions.len()) {
            Some(ring) => &network.roundabouts[ring].outline.layout,
            None => &network.junctions[junction].layout,
        }
    }

    /// Whether any junction has a crosswalk.
    pub fn has_crosswalks(&self) -> bool {
        (0..self.junctions()).any(|junction| !self.layout_at(junction).crosswalks().is_empty())
    }

    /// The model that one junction's policy sees.
    ///
    /// # Panics
    /// If the network has no such junction.
    pub fn at_junction(&self, junction: usize) -> Model {
        let layout = self.layout_at(junction);
        let (classes, channel) = (self.classes.clone(), self.channel.clone());
        Model { layout: layout.clone(), network: None, classes, channel, ..*self }
    }

    /// What a vehicle of `class` may do on its way to `movement`.
    #[inline]
    pub fn limits(&self, class: usize, movement: usize) -> Limits {
        let (class, movement) = (&self.classes[class], &self.layout.movements()[movement]);
        Limits {
            top_speed: class.top_speed.min(self.layout.lanes()[movement.lane].speed_limit),
            crossing_speed: class.top_speed.min(movement.speed_limit),
            acceleration: class.acceleration,
            braking: class.braking,
        }
    }

    /// The acceleration and the braking that a class uses when nothing presses it.
    #[inline]
    pub(crate) fn usual_rates(&self, class: &VehicleClass) -> (f64, f64) {
        let Some(habits) = &class.habits else { return (class.acceleration, class.braking) };
        (
            habits.acceleration.min(class.acceleration),
            habits.braking.min(class.braking / self.coupling_ratio),
        )
    }

    /// The tightest limits of any class on any movement from `lane`.
    pub fn lane_limits(&self, lane: usize) -> Limits {
        let unlimited = f64::INFINITY;
        let none = Limits {
            top_speed: unlimited,
            crossing_speed: unlimited,
            acceleration: unlimited,
            braking: unlimited,
        };
        let pairs = self
            .layout
            .movements_from(lane)
            .iter()
            .flat_map(|m| (0..self.classes.len()).map(move |c| (c, m)));
        pairs.map(|(class, movement)| self.limits(class, movement)).fold(none, |all, one| Limits {
            braking: all.braking.min(one.braking),
            ..all.capped_by(one)
        })
    }

    /// For policies that give vehicles times or plans to keep.
    ///
    /// # Errors
    /// If a class is driven by people, or its drivers differ.
    pub fn require_automated(&self) -> Result<(), OptionError> {
        let Some(class) = self.classes.iter().find(|class| !class.automated || class.varies) else {
            return Ok(());
        };
        let drivers = if class.automated { "drivers who differ" } else { "human drivers" };
        let cause = format!(
            "this policy needs automated vehicles, but class `{}` has {drivers}; use a signal, \
             signs or `hybrid`",
            class.name
        );
        Err(OptionError::new("", cause))
    }

    /// Checks that the parts fit together, as they may not after editing or deserialising.
    ///
    /// # Errors
    /// Names the first part that does not.
    pub fn validate(&self) -> Result<(), SetupError> {
        self.layout.validate()?;
        match &self.network {
            Some(network) => network.validate()?,
            None => Network::single(&self.layout).validate()?,
        }
        self.channel.iter().try_for_each(Channel::validate)?;
        SetupError::unless(!self.classes.is_empty(), "a model needs a vehicle class")?;
        SetupError::unless(
            self.classes.iter().all(VehicleClass::is_valid),
            "a vehicle class has a size or limit out of range",
        )?;
        SetupError::unless(
            self.coupling_ratio.is_finite() && self.coupling_ratio > 1.0,
            "the coupling ratio must exceed 1",
        )?;
        SetupError::unless(
            self.time_weight.is_finite() && self.time_weight >= 0.0,
            "the time weight must not be negative",
        )
    }
}
