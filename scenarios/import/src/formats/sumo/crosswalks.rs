//! Puts a network's crossings, their lights and their people on a map or at a site.

use std::collections::HashMap;

use junctura_engine::Branch;

use super::footways::Zebra;
use super::persons::{Arrivals, people};
use crate::graph::{Graph, Junction};
use crate::intersection::{Control, Site};
use crate::network::{self, Crosswalk, Map};
use crate::notes::Notes;
use crate::plan::Plan;

/// A scenario's demand may add one over each leg.
const MOST_CROSSWALKS: usize = junctura_engine::Crosswalk::MOST - Branch::ALL.len();

pub(super) fn put_on_map(zebras: &[Zebra], arrivals: Arrivals, map: &mut Map) {
    let places = |names: &mut dyn Iterator<Item = &String>| -> HashMap<String, usize> {
        names.cloned().zip(0..).collect()
    };
    let nodes = places(&mut map.nodes.iter().map(|node| &node.name));
    let links = places(&mut map.links.iter().map(|link| &link.name));
    let mut add = |zebra: &Zebra| {
        let node = &mut map.nodes[*nodes.get(&zebra.junction)?];
        let crossed = zebra.edges.iter().filter_map(|edge| links.get(edge).copied());
        let links: Vec<usize> = crossed.filter(|&link| node.uses(link)).collect();
        let is_new = node.crosswalks.iter().all(|own| own.name != zebra.name);
        if links.is_empty()
            || !is_new
            || zebra.name.is_empty()
            || node.crosswalks.len() == MOST_CROSSWALKS
        {
            return None;
        }
        let Zebra { ref name, length, width, .. } = *zebra;
        node.crosswalks.push(Crosswalk { name: name.clone(), links, length, width });
        if let network::Control::Signal(Some(plan)) = &mut node.control {
            light(zebra, name, plan);
        }
        Some(())
    };
    let is_kept: Vec<bool> = zebras.iter().map(|zebra| add(zebra).is_some()).collect();
    let lost = is_kept.iter().filter(|&&is_kept| !is_kept).count();
    map.notes.skip("Pedestrian crossings that no motor traffic passes", lost as u64);
    note_priority(arrivals.iter().map(|&(zebra, _)| &zebras[zebra]), &mut map.notes);
    map.demand.people = people(arrivals, |place| {
        let Zebra { junction, name, .. } = &zebras[place];
        is_kept[place].then_some((Some(junction.as_str()), name.as_str()))
    });
}

/// A leg has one crosswalk, which its first crossing stands for.
pub(super) fn put_at_site(
    zebras: &[Zebra],
    arrivals: Arrivals,
    (graph, junction): (&Graph, &Junction<'_>),
    site: &mut Site,
) {
    let mut legs: Vec<Option<Branch>> = Vec::new();
    for zebra in zebras {
        let edges = zebra.edges.iter().filter(|_| zebra.junction == junction.id);
        let leg = edges.filter_map(|id| junction.leg_of(graph.find(id)?)).next();
        legs.push(leg.filter(|&leg| !legs.contains(&Some(leg))));
    }
    let used = arrivals.iter().filter_map(|&(place, _)| Some((place, legs[place]?)));
    let used: std::collections::BTreeMap<usize, Branch> = used.collect();
    if let Control::Signal(plan) = &mut site.control {
        used.iter().for_each(|(&place, leg)| light(&zebras[place], leg.name(), plan));
    }
    note_priority(used.keys().map(|&place| &zebras[place]), &mut site.notes);
    site.demand.people = people(arrivals, |place| Some((None, legs[place]?.name())));
}

/// Has a crosswalk walk in the stages that show its crossing green.
fn light(zebra: &Zebra, name: &str, plan: &mut Plan) {
    let (Some((signal, place)), Plan::Program(program)) = (&zebra.signal, plan) else { return };
    let is_own = program.id.as_ref() == Some(signal);
    for stage in program.timetables.iter_mut().flat_map(|timetable| &mut timetable.stages) {
        if is_own && matches!(stage.state.as_bytes().get(*place), Some(b'G' | b'g')) {
            stage.walk.insert(name.to_owned());
        }
    }
}

fn note_priority<'z>(mut used: impl Iterator<Item = &'z Zebra>, notes: &mut Notes) {
    if used.any(|zebra| zebra.gives_way) {
        notes.approximate(
            "People have right of way at every crossing with no signal. At some, SUMO's wait for a \
             gap in the traffic.",
        );
    }
}
