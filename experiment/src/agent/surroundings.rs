//! What an agent may know beyond its own lanes' totals.

use junctura_engine::{Approaching, Layout, Occupancy, OptionError, People, View};

/// The lanes that a signal leads into, each vehicle that is coming to it, and its people.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Surroundings {
    /// How far before the line vehicles are seen, m.
    pub reach: f64,
    /// The outbound lanes.
    pub outbound: Vec<Occupancy>,
    /// Each movement's place among the reading's lanes, and among the outbound ones.
    pub movements: Vec<(usize, Option<usize>)>,
    /// The vehicles within reach, lane by lane and nearest first. Lanes are the reading's.
    pub approaching: Vec<Approaching>,
    /// The people at each crosswalk.
    pub people: Vec<People>,
}

/// Which of a layout's lanes and movements an agent is told of, and in what order.
#[derive(Debug)]
pub(crate) struct Detectors {
    pub lanes: Vec<usize>,
    pub movements: Vec<usize>,
    /// For each outbound lane, a movement that leads into it.
    pub outbound: Vec<usize>,
    /// As [`Surroundings::movements`].
    pub ends: Vec<(usize, Option<usize>)>,
}

impl Detectors {
    /// By default all, in the layout's order. Otherwise, lanes come as their movements do.
    pub fn new(layout: &Layout, observed: Option<&[usize]>) -> Result<Self, OptionError> {
        let all = layout.movements();
        let (movements, mut lanes) = match observed {
            Some(movements) => (movements.to_vec(), Vec::new()),
            None => (Vec::from_iter(0..all.len()), Vec::from_iter(0..layout.lanes().len())),
        };
        let (mut outbound, mut ends) = (Vec::<usize>::new(), Vec::new());
        for &index in &movements {
            let unknown = || OptionError::new("observed", format!("there is no movement #{index}"));
            let movement = all.get(index).ok_or_else(unknown)?;
            let lane = place_of(&mut lanes, movement.lane, |lane| lane == movement.lane);
            let exit = movement
                .exit
                .map(|_| place_of(&mut outbound, index, |other| all[other].exit == movement.exit));
            ends.push((lane, exit));
        }
        Ok(Detectors { lanes, movements, outbound, ends })
    }

    pub fn survey(&self, view: &View<'_>, reach: f64) -> Surroundings {
        let mut approaching = view.approaching(reach);
        approaching.retain_mut(|vehicle| {
            let place = self.lanes.iter().position(|&lane| lane == vehicle.lane);
            place.map(|place| vehicle.lane = place).is_some()
        });
        approaching.sort_by_key(|vehicle| vehicle.lane);
        let outbound = self.outbound.iter().map(|&movement| view.occupancy_beyond(movement));
        Surroundings {
            reach,
            outbound: outbound.map(Option::unwrap_or_default).collect(),
            movements: self.ends.clone(),
            approaching,
            people: (0..view.layout().crosswalks().len()).map(|it| view.people(it)).collect(),
        }
    }
}

/// Adds `item` unless the list has its like.
fn place_of(list: &mut Vec<usize>, item: usize, is_like: impl Fn(usize) -> bool) -> usize {
    list.iter().position(|&other| is_like(other)).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}
