//! The paper's scheduler.

use super::problem::END;
use super::{FuelModel, Problem, SAME, Scheduler, even_queues};

/// Depth-first branch-and-bound over the orders of passage. Exact, and exponential in the bubbles.
#[derive(Debug, Default)]
pub struct BranchAndBound {
    heads: Vec<usize>,
    /// A row of release times for each depth.
    releases: Vec<f64>,
    path: Vec<Placed>,
    best_cost: f64,
}

#[derive(Clone, Copy, Debug)]
struct Placed {
    bubble: usize,
    time: f64,
    cost: f64,
}

impl BranchAndBound {
    fn search(
        &mut self,
        problem: &Problem,
        fuel: &dyn FuelModel,
        cost: f64,
        best: &mut Vec<usize>,
    ) {
        let (depth, width) = (self.path.len(), problem.width());
        if depth == problem.requests().len() {
            self.best_cost = cost;
            best.clear();
            return best.extend(self.path.iter().map(|placed| placed.bubble));
        }
        // Trying bubbles in the order given finds the last tick's schedule first: a good incumbent.
        let mut from = 0;
        while let Some((queue, bubble)) = self.next_head(from) {
            from = bubble + 1;
            let (parent, row) =
                self.releases[depth * width..(depth + 2) * width].split_at_mut(width);
            row.iter_mut().zip(parent).for_each(|(release, before)| *release = *before);
            let time = problem.place(queue, bubble, row);
            let placed = Placed { bubble, time, cost: problem.cost(bubble, time, fuel) };
            if self.is_dominated(problem, fuel, queue, placed) {
                continue;
            }
            self.heads[queue] = problem.behind[bubble];
            let (row, cost) =
                (&self.releases[(depth + 1) * width..(depth + 2) * width], cost + placed.cost);
            if self.best_cost == f64::INFINITY
                || cost + problem.bound(&self.heads, row, fuel) < self.best_cost - SAME
            {
                self.path.push(placed);
                self.search(problem, fuel, cost, best);
                self.path.pop();
            }
            self.heads[queue] = bubble;
        }
    }

    /// The first bubble at the head of a queue, from index `from` on.
    fn next_head(&self, from: usize) -> Option<(usize, usize)> {
        self.heads
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, head)| head >= from && head != END)
            .min_by_key(|&(_, head)| head)
    }

    /// Whether swapping `placed` with the bubble before it gives a prefix that is at least as good
    /// and that the search also visits.
    fn is_dominated(
        &self,
        problem: &Problem,
        fuel: &dyn FuelModel,
        queue: usize,
        placed: Placed,
    ) -> bool {
        let Some(previous) = self.path.last() else { return false };
        if !problem.conflict(previous.bubble, placed.bubble) {
            // Either order gives the same times.
            return (placed.time, placed.bubble) < (previous.time, previous.bubble);
        }
        let (first, second) =
            (&problem.requests()[previous.bubble], &problem.requests()[placed.bubble]);
        if problem.width() > 1 || first.lane == second.lane {
            return false;
        }
        let start =
            second.earliest.max(self.releases[self.path.len() - 1 + problem.queues[queue].gate]);
        let then = first.earliest.max(start + second.occupancy);
        then + first.occupancy <= placed.time + second.occupancy + SAME
            && problem.cost(placed.bubble, start, fuel) + problem.cost(previous.bubble, then, fuel)
                < previous.cost + placed.cost - SAME
    }
}

impl Scheduler for BranchAndBound {
    fn order(&mut self, problem: &Problem, fuel: &dyn FuelModel, order: &mut Vec<usize>) {
        self.heads.clear();
        self.heads.extend(problem.queues.iter().map(|queue| queue.first));
        self.releases.clear();
        self.releases.resize((problem.requests().len() + 1) * problem.width(), f64::NEG_INFINITY);
        self.best_cost = f64::INFINITY;
        self.search(problem, fuel, 0.0, order);
    }

    fn check(&self, lanes: usize, bubbles: usize) -> Result<(), String> {
        let log_factorial = |n: usize| (1..=n).map(|factor| (factor as f64).log10()).sum::<f64>();
        let digits =
            log_factorial(bubbles) - even_queues(lanes, bubbles).map(log_factorial).sum::<f64>();
        if digits <= 6.0 {
            return Ok(());
        }
        Err(format!(
            "{bubbles} bubbles on {lanes} lanes have about 10^{digits:.0} orders, too many for \
             branch-and-bound; use fewer, or the `dynamic-program` scheduler"
        ))
    }

    fn fork(&self) -> Option<Box<dyn Scheduler>> {
        Some(Box::new(BranchAndBound::default()))
    }
}
