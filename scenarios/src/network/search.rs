//! Dijkstra's search, over nodes that are numbered.
//!
//! `pathfinding` keeps its nodes in hash maps, which took most of the time of finding routes. Ties
//! fall as they do there.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// The cheapest ways out of one node. It is searched only as far as has been asked for.
pub(crate) struct Search {
    /// For each node, the one before it. The start has a place of its own after the others, so that
    /// a way can come back to it.
    parents: Vec<u32>,
    costs: Vec<u64>,
    is_final: Vec<bool>,
    pending: BinaryHeap<Pending>,
    start: usize,
}

/// The cheapest is the greatest.
#[derive(Eq)]
struct Pending {
    cost: u64,
    node: usize,
}

impl Ord for Pending {
    fn cmp(&self, other: &Self) -> Ordering {
        other.cost.cmp(&self.cost)
    }
}

impl PartialOrd for Pending {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Pending {
    fn eq(&self, other: &Self) -> bool {
        self.cost == other.cost
    }
}

impl Search {
    pub fn new(nodes: usize, start: usize) -> Self {
        Search {
            parents: vec![0; nodes + 1],
            costs: vec![u64::MAX; nodes + 1],
            is_final: vec![false; nodes + 1],
            pending: BinaryHeap::from([Pending { cost: 0, node: nodes }]),
            start,
        }
    }

    /// The nodes after the start, up to `to`. `onward` gives the nodes that one leads to, with the
    /// cost of each, and must be the same in every call.
    pub fn way_to<I: Iterator<Item = (usize, u64)>>(
        &mut self,
        to: usize,
        onward: impl Fn(usize) -> I,
    ) -> Option<Vec<usize>> {
        let origin = self.parents.len() - 1;
        while !self.is_final[to] {
            let Pending { cost, node } = self.pending.pop()?;
            if std::mem::replace(&mut self.is_final[node], true) {
                continue;
            }
            for (next, step) in onward(if node == origin { self.start } else { node }) {
                let cost = cost.saturating_add(step);
                if cost < self.costs[next] {
                    (self.parents[next], self.costs[next]) = (node as u32, cost);
                    self.pending.push(Pending { cost, node: next });
                }
            }
        }
        let before = |&node: &usize| Some(self.parents[node] as usize).filter(|&it| it != origin);
        let mut way: Vec<usize> = std::iter::successors(Some(to), before).collect();
        way.reverse();
        Some(way)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn ways_are_those_of_pathfinding_even_where_they_tie() {
        const NODES: usize = 30;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut found = [0; 2];
        for _ in 0..200 {
            let mut step = || (random.random_range(0..NODES), random.random_range(0..3));
            let steps: Vec<[(usize, u64); 3]> =
                (0..NODES).map(|_| [step(), step(), step()]).collect();
            let mut search = Search::new(NODES, 0);
            for to in 0..NODES {
                let onward = |&node: &usize| steps[node % NODES];
                let theirs = pathfinding::prelude::dijkstra(&NODES, onward, |&node| node == to);
                let ours = search.way_to(to, |node| steps[node].into_iter());
                assert_eq!(ours, theirs.map(|(way, _)| way[1..].to_vec()));
                found[usize::from(ours.is_some())] += 1;
            }
        }
        assert!(found.iter().all(|&count| count > 100), "{found:?}");
    }
}
