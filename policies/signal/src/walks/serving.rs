//! Which crosswalks walk with which vehicle greens.

use junctura_engine::{CrosswalkZone, Layout, MovementSet};
use junctura_priority::Manoeuvre;

use super::WalkTiming;
use crate::Aspects;

/// A set of a layout's crosswalks, a bit each.
pub(crate) type Crosswalks = u64;

pub(crate) fn members(set: Crosswalks) -> impl Iterator<Item = usize> {
    (0..Crosswalks::BITS as usize).filter(move |index| set >> index & 1 == 1)
}

/// For each of a signal's greens, the crosswalks that walk in it. `None` stands for a time in
/// which no walk begins, such as a yellow.
///
/// If the signal has a green for no vehicles, people walk only in that. Otherwise they walk where
/// all that passes over them turns and expects to give way; failing that, where it at least turns.
pub(crate) fn walking_with(
    layout: &Layout,
    greens: &[Option<Aspects>],
    timings: &[WalkTiming],
) -> Vec<Crosswalks> {
    let mut walks = vec![0; greens.len()];
    let all = || greens.iter().enumerate().filter_map(|(place, it)| Some((place, (*it)?)));
    // A turn along the kerb that is never stopped is a slip lane, and gives way to everyone.
    let with_vehicles = all().map(|(_, it)| it.green()).filter(|green| !green.is_empty());
    let slips =
        with_vehicles.fold(Manoeuvre::Kerbside.movements(layout), MovementSet::intersection);
    for (index, crosswalk) in layout.crosswalks().iter().enumerate() {
        let hindrance = |aspects: Aspects| {
            let zones = crosswalk.zones.iter().filter(|zone| !slips.contains(zone.movement));
            zones
                .map(|zone| Hindrance::of(zone, &aspects, layout))
                .max()
                .unwrap_or(Hindrance::Turns)
        };
        let rank = |aspects: Aspects| match aspects.green().is_empty() {
            true => Hindrance::NoVehicles,
            false => hindrance(aspects),
        };
        let best = all().map(|(_, it)| rank(it)).min().filter(|&it| it < Hindrance::Traffic);
        let usual = || all().filter(|&(_, it)| Some(rank(it)) == best).map(|it| it.0).collect();
        let given = timings.get(index).and_then(|timing| timing.phases.clone());
        given.unwrap_or_else(usual).iter().for_each(|&place| walks[place] |= 1 << index);
    }
    walks
}

/// What people on a crosswalk would meet, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Hindrance {
    NoVehicles,
    /// At most, turns whose drivers expect to give way.
    Turns,
    /// A turn across traffic on its own arrow.
    Arrow,
    Traffic,
}

impl Hindrance {
    fn of(zone: &CrosswalkZone, aspects: &Aspects, layout: &Layout) -> Self {
        match Manoeuvre::of(layout, zone.movement) {
            _ if !aspects.green().contains(zone.movement) => Hindrance::Turns,
            _ if !zone.is_exit => Hindrance::Traffic,
            Manoeuvre::Through => Hindrance::Traffic,
            Manoeuvre::Kerbside => Hindrance::Turns,
            _ if aspects.permitted.contains(zone.movement) => Hindrance::Turns,
            _ => Hindrance::Arrow,
        }
    }
}
