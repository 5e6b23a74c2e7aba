//! Who drives: from the classes that a scenario lists to those of its model.
//!
//! Demand draws a listed class, and only then is the vehicle given a driver. So no arrival depends
//! on how many are automated.

use junctura_engine::{Layout, Network, VehicleClass, VehicleId};

use super::{Fleet, Spread};
use crate::intersection::reserved;
use crate::intersection::traffic::Traffic;
use crate::random::{Family, Purpose, Seed};

/// The model's classes: each listed class that some vehicle can be of, once for each kind of driver.
#[derive(Debug, Default)]
pub(crate) struct Roster {
    pub classes: Vec<VehicleClass>,
    pub shares: Vec<f64>,
    pub spreads: Vec<Spread>,
    /// By listed class.
    twins: Vec<Twins>,
    /// `demand.automated`, for a class that has both twins.
    automated_share: f64,
}

/// Indices into the model's classes.
#[derive(Clone, Copy, Debug, Default)]
struct Twins {
    human: Option<usize>,
    automated: Option<usize>,
}

impl Roster {
    /// `is_named` says which listed classes are kept even with no share.
    pub fn new(fleet: &Fleet, is_named: &[bool]) -> Self {
        let automated_share = fleet.automated.unwrap_or_default();
        let mut roster = Roster { automated_share, ..Roster::default() };
        for (index, class) in fleet.classes.iter().enumerate() {
            let (share, spread) = (fleet.shares[index], fleet.spreads[index]);
            let mut twins = Twins::default();
            match fleet.automated {
                _ if share == 0.0 && !is_named[index] => {}
                None if class.automated => {
                    let spread = Spread { sudden_stops: 0.0, ..spread };
                    twins.automated = Some(roster.add(class.clone(), share, spread));
                }
                None => twins.human = Some(roster.add(class.clone(), share, spread)),
                Some(part) => {
                    twins.human = (part < 1.0).then(|| {
                        roster.add(fleet.with_humans[index].clone(), share * (1.0 - part), spread)
                    });
                    twins.automated = (part > 0.0).then(|| {
                        roster.add(automated_twin(class), share * part, Spread::default())
                    });
                }
            }
            roster.twins.push(twins);
        }
        roster
    }

    fn add(&mut self, class: VehicleClass, share: f64, spread: Spread) -> usize {
        self.classes.push(class);
        self.shares.push(share);
        self.spreads.push(spread);
        self.classes.len() - 1
    }

    /// Whether each listed class is the model's class of the same index.
    pub fn is_as_listed(&self) -> bool {
        (0..self.twins.len()).all(|listed| self.twins_of(listed).eq([listed]))
    }

    fn twins_of(&self, listed: usize) -> impl Iterator<Item = usize> + use<> {
        let Twins { human, automated } = self.twins[listed];
        human.into_iter().chain(automated)
    }

    /// The model's class of a vehicle of a listed class. Its one draw is the same at every share.
    #[inline]
    pub fn class_of(&self, listed: usize, vehicle: VehicleId, seed: Seed) -> usize {
        match self.twins[listed] {
            Twins { human: Some(human), automated: Some(automated) } => {
                let mut draws =
                    seed.family(Family::Automation).child(vehicle).stream(Purpose::Classes);
                if draws.uniform() < self.automated_share { automated } else { human }
            }
            Twins { human, automated } => {
                human.or(automated).expect("demand has no vehicle of an absent class")
            }
        }
    }

    /// The network with its lanes and limits for the model's classes, in place of the listed ones.
    pub fn fitted(&self, network: &Network) -> Network {
        let mut network = network.clone();
        let lanes = network.links.iter_mut().flat_map(|link| &mut link.lanes);
        for classes in lanes.filter_map(|lane| lane.classes.as_mut()) {
            *classes = classes.iter().flat_map(|&listed| self.twins_of(listed)).collect();
        }
        for link in &mut network.links {
            let twins = |&(listed, limit): &_| self.twins_of(listed).map(move |it| (it, limit));
            link.class_limits = link.class_limits.iter().flat_map(twins).collect();
        }
        network
    }

    /// Gives an outline of demand the model's shares, and reserved lanes no more than may use them.
    pub fn share_out(&self, traffic: &mut Traffic, layout: &Layout) {
        traffic.shares.clone_from(&self.shares);
        let classes = self.classes.iter().zip(&self.shares);
        let automated = classes.filter(|(class, _)| class.automated).map(|(_, share)| share);
        if let Some(flows) = &mut traffic.flows {
            reserved::limit_flows(layout, flows, automated.sum());
        }
    }

    /// Says so if `sudden_stops` is given, and no human driver has it.
    pub fn idle_sudden_stops(&self, fleet: &Fleet) -> Option<String> {
        let any = |spreads: &[Spread]| spreads.iter().any(|spread| spread.sudden_stops > 0.0);
        (any(&fleet.spreads) && !any(&self.spreads)).then(|| {
            "`sudden_stops` has no effect, because no vehicle that has it has a human driver".into()
        })
    }

    /// A sentence for each class that is listed as automated, and is given human drivers.
    pub fn assumptions(&self, fleet: &Fleet) -> Vec<String> {
        let sentence = |(listed, twins): (&VehicleClass, &Twins)| {
            let human = &self.classes[twins.human.filter(|_| listed.automated)?];
            let drivers = match human.habits.and_then(|habits| habits.saturation_headway) {
                Some(headway) => format!("a saturation flow of {:.0} cars/h", 3600.0 / headway),
                None => format!("a reaction time of {} s", human.reaction_time),
            };
            Some(format!(
                "class `{}` is automated as it is listed, so the part that `demand.automated` \
                 leaves has human drivers with {drivers}, and is otherwise the same; \
                 `preset = \"human\"` gives a human's gap and acceleration too",
                human.name
            ))
        };
        fleet.classes.iter().zip(&self.twins).filter_map(sentence).collect()
    }
}

fn automated_twin(listed: &VehicleClass) -> VehicleClass {
    let mut class = listed.clone();
    (class.automated, class.reaction_time, class.varies) = (true, 0.0, false);
    // Its passengers like no more acceleration than a driver does.
    class.acceleration = class.habits.take().map_or(class.acceleration, |it| it.acceleration);
    class
}
