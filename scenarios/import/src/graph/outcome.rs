//! What becomes of a trip, as far as one junction is concerned.

use super::routing::Driver;
use super::{Graph, Junction};
use crate::intersection::Movement;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Outcome {
    /// It first crosses by `movement`, reaching the entry edge `lead` seconds after it sets off.
    Crosses {
        movement: Movement,
        lead: f64,
        again: bool,
    },
    Elsewhere,
    Impossible,
}

impl Outcome {
    pub fn of(
        route: Option<&[usize]>,
        driver: Driver,
        graph: &Graph,
        junction: &Junction<'_>,
    ) -> Outcome {
        let Some(route) = route else { return Outcome::Impossible };
        let steps = route.windows(2).enumerate();
        let mut crossings =
            steps.filter_map(|(place, step)| Some((place, junction.movement(step[0], step[1])?)));
        let Some((entry, movement)) = crossings.next() else { return Outcome::Elsewhere };
        let time_of = |step: &[usize]| {
            let edge = &graph.edges[step[0]];
            let links = driver.links(edge).filter(|link| link.to == step[1]);
            driver.time_on(edge) + links.map(|link| link.time).reduce(f64::min).unwrap_or(0.0)
        };
        let lead = route[..=entry].windows(2).map(time_of).fold(0.0, |sum, time| sum + time);
        let again = crossings.next().is_some();
        Outcome::Crosses { movement, lead: (lead * 10.0).round() / 10.0, again }
    }
}
