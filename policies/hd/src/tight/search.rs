//! The adaptive manager's search. It sees reports alone.

use super::forecast::Outlook;
use super::site::Site;
use super::timetable::{Frontier, Report};

/// A move must save more than this, so that rounding never changes an order.
const SAVING: f64 = 1e-6;
/// The share of the delay left to later arrivals that counts. Most will be fitted in sooner.
const FORESIGHT: f64 = 0.1;
/// Bubbles never part again, so on a free road joining two must save this much, in s...
const JOINING: f64 = 3.0;
/// ...and less as the mean wait grows, down to nothing at this wait, in s.
const QUEUEING: f64 = 6.0;

/// On a street a bubble is soon across, so two are joined unless that loses more than this, in s.
const STREET_JOINING: f64 = 0.05;

/// Prices orders of bubbles at one tick.
pub(super) struct Search<'a> {
    pub site: &'a Site,
    pub frozen: &'a Frontier,
    pub outlook: Outlook,
    pub now: f64,
    /// How long the listed vehicles had still to wait at the last tick, on average.
    pub mean_wait: f64,
}

impl Search<'_> {
    /// The time until each vehicle exits, and the delay left to later arrivals and junctions.
    fn cost<'r>(&self, order: impl Iterator<Item = &'r Report>) -> f64 {
        self.finish(&mut self.frozen.clone(), order, f64::INFINITY)
    }

    /// The best place in `order` for the bubble at `from`, the others staying as they are.
    pub fn best_place(&self, order: &[&Report], from: usize) -> usize {
        let (moved, others) = (order[from], [&order[..from], &order[from + 1..]].concat());
        let shares_lane = |other: &&Report| other.request.lane == moved.request.lane;
        let first = others[..from].iter().rposition(shares_lane).map_or(0, |ahead| ahead + 1);
        let last = others[from..].iter().position(shares_lane).map_or(others.len(), |it| from + it);
        let ties = self.site.ties_of(moved.movements);
        // Passing a bubble that it is not tied to changes no time.
        let is_tied = |other: &Report| !ties.intersection(other.movements).is_empty();
        if !others[first..last].iter().any(|other| is_tied(other)) {
            return from;
        }

        let (mut best, mut least) = (from, self.cost(order.iter().copied()) - SAVING);
        let (mut before, mut after, mut spent) = (self.frozen.clone(), self.frozen.clone(), 0.0);
        for place in 0..=last {
            if place == first || (place > first && is_tied(others[place - 1])) {
                after.copy_from(&before);
                let rest = std::iter::once(moved).chain(others[place..].iter().copied());
                let cost = spent + self.finish(&mut after, rest, least - spent);
                if cost < least {
                    (best, least) = (place, cost - SAVING);
                }
            }
            spent += others.get(place).map_or(0.0, |next| self.book(&mut before, next));
        }
        best
    }

    /// Whether `joined` should take the place of the bubbles at `ahead` and `behind`, and if so
    /// which of the two places.
    pub fn place_for_joined(
        &self,
        order: &[&Report],
        [ahead, behind]: [usize; 2],
        joined: &Report,
    ) -> Option<usize> {
        let cost_at = |kept: usize, dropped: usize| {
            let others = order.iter().enumerate().filter(|&(place, _)| place != dropped);
            self.cost(others.map(|(place, &report)| if place == kept { joined } else { report }))
        };
        let (early, late) = (cost_at(ahead, behind), cost_at(behind, ahead));
        let needed = match self.site.model.on_street {
            true => -STREET_JOINING,
            false => (JOINING * (1.0 - self.mean_wait / QUEUEING)).max(-SAVING),
        };
        let is_better = early.min(late) + needed < self.cost(order.iter().copied());
        is_better.then_some(if early <= late { ahead } else { behind })
    }

    /// The cost of the rest of an order; infinity once it is sure to pass `limit`.
    fn finish<'r>(
        &self,
        frontier: &mut Frontier,
        rest: impl Iterator<Item = &'r Report>,
        limit: f64,
    ) -> f64 {
        let cost: f64 = rest.map(|report| self.book(frontier, report)).sum();
        if cost >= limit {
            return f64::INFINITY;
        }
        cost + FORESIGHT * self.outlook.delay(frontier, self.site)
    }

    #[inline]
    fn book(&self, frontier: &mut Frontier, report: &Report) -> f64 {
        let slot = frontier.slot_for(report, self.site);
        frontier.book(report, slot);
        let offer = &report.offers[slot.gear];
        // Of two that meet, the one that would lose less gives way.
        let lost = |&[from, until]: &[f64; 2]| (slot.time - from).min(until - slot.time).max(0.0);
        let further_on: f64 = offer.clashes.iter().map(lost).sum();
        let people = report.request.size as f64 + report.request.passengers;
        people * (slot.time - self.now + offer.mean_exit) + further_on
    }
}
