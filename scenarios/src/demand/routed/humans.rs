//! Whether humans can drive their routes without a reserved lane.
//!
//! Routes take no account of who drives, since they are the same at every automated share.

use std::collections::BTreeSet;

use super::Journeys;
use super::journey::{Journey, Start};
use crate::demand::stream::Open;
use crate::error::Fault;
use crate::fleet::Fleet;
use crate::intersection::reserved::{Ranks, open_lanes, starting_lanes, within_reach};
use crate::network::Road;

impl Journeys {
    /// If routes are to be `assigned`, a trip that names only its ends may take any.
    pub fn check_humans(&self, open: &Open, fleet: &Fleet, assigned: bool) -> Result<(), Fault> {
        let (road, mut wanderers) = (&*self.road, Vec::new());
        let mut searched = BTreeSet::new();
        for (journey, class, time, count) in self.travellers(open, fleet, f64::INFINITY) {
            if count == 0.0 || !fleet.has_humans(class) {
                continue;
            }
            let driver = Driver { road, class: road.graph.alike(class) };
            match journey.usual_route(driver.class) {
                Ok(route) if assigned && matches!(journey, Journey::Between(_)) => {
                    driver.wander(route.links[0], |_| true, &mut searched)?;
                }
                Ok(route) => driver.follow(route.links[0], road.graph.steps_of(route))?,
                Err(start) => wanderers.push((start, driver.class, time, count)),
            }
        }
        let mut volumes = vec![0.0; road.graph.steps.len()];
        self.turning.add_volumes(&road.graph, &wanderers, &mut volumes)?;
        wanderers.iter().try_for_each(|&(Start { link, .. }, class, ..)| {
            Driver { road, class }.wander(link, |step| volumes[step] > 0.0, &mut searched)
        })
    }
}

/// A human of a listed class.
struct Driver<'a> {
    road: &'a Road,
    class: usize,
}

impl Driver<'_> {
    fn follow(&self, first: usize, mut steps: impl Iterator<Item = usize>) -> Result<(), Fault> {
        steps.try_fold(self.start(first)?, |lanes, step| self.cross(step, lanes)).map(drop)
    }

    /// Tries every way on by the steps that `is_taken`, unless it has been `searched`.
    fn wander(
        &self,
        first: usize,
        is_taken: impl Fn(usize) -> bool,
        searched: &mut BTreeSet<(usize, usize, Ranks)>,
    ) -> Result<(), Fault> {
        let (graph, mut pending) = (&self.road.graph, vec![(first, self.start(first)?)]);
        while let Some((link, lanes)) = pending.pop() {
            if !searched.insert((self.class, link, lanes)) {
                continue;
            }
            let steps = graph.steps_from(link).filter(|&it| graph.steps[it].admits(self.class));
            for step in steps.filter(|&step| is_taken(step)) {
                pending.push((graph.steps[step].to, self.cross(step, lanes)?));
            }
        }
        Ok(())
    }

    fn start(&self, link: usize) -> Result<Ranks, Fault> {
        let link = &self.road.network.links[link];
        let cause = || {
            format!("human drivers set off on link `{}`, whose lanes are all reserved", link.name)
        };
        let lanes = Some(starting_lanes(link, self.class)).filter(|&lanes| lanes != 0);
        lanes.ok_or_else(|| Fault::new("demand", cause()))
    }

    /// The lanes of the next link that a step can lead into, from these lanes of its own.
    fn cross(&self, step: usize, lanes: Ranks) -> Result<Ranks, Fault> {
        let (Road { network, graph, .. }, step) = (self.road, &self.road.graph.steps[step]);
        let (junction, open) =
            (&network.junctions[step.junction], |link| open_lanes(link, self.class));
        let reach = within_reach(lanes, open(&network.links[step.from]));
        let movements = step.movements.iter().map(|index| &junction.layout.movements()[index]);
        let exits =
            movements.filter(|it| reach >> junction.inbound[it.lane].rank & 1 == 1).map(|it| {
                it.exit.map_or(Ranks::MAX, |exit| 1 << exit.rank & open(&network.links[exit.link]))
            });
        let cause = || {
            format!(
                "human drivers go `{}` from link `{}` to `{}`, and would have to use or cross a \
                 lane that is reserved for automated vehicles",
                step.turn.name(),
                graph.name(step.from),
                graph.name(step.to)
            )
        };
        let exits = Some(exits.fold(0, |all, one| all | one)).filter(|&exits| exits != 0);
        exits.ok_or_else(|| Fault::new("demand", cause()))
    }
}
