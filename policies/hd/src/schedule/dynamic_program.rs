//! An exact scheduler that is polynomial in the bubbles for a given number of lanes.

use super::problem::END;
use super::{FuelModel, Problem, Scheduler, even_queues};

/// Dynamic programming over the lane queues. It finds the same optimum as branch-and-bound.
///
/// A state is how many bubbles of each lane have crossed. It keeps every way of getting there that
/// no other beats in both cost and release times, since cost only rises with time.
#[derive(Debug, Default)]
pub struct DynamicProgram {
    /// For each state, the first of its chain of labels.
    states: Vec<usize>,
    labels: Vec<Label>,
    /// A row for each label.
    releases: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
struct Label {
    cost: f64,
    /// The bubble placed last, and the label it extended.
    bubble: usize,
    parent: usize,
    /// The next label of the same state.
    next: usize,
}

impl DynamicProgram {
    /// Adds a label unless one of the state's beats it, and unchains those that it beats.
    fn offer(&mut self, state: usize, label: Label, row: &[f64]) {
        let (mut previous, mut current) = (END, self.states[state]);
        while current != END {
            let (rival, theirs) = (self.labels[current], &self.releases[current * row.len()..][..row.len()]);
            if rival.cost <= label.cost && theirs.iter().zip(row).all(|(a, b)| a <= b) {
                return;
            }
            if label.cost <= rival.cost && row.iter().zip(theirs).all(|(a, b)| a <= b) {
                *(if previous == END { &mut self.states[state] } else { &mut self.labels[previous].next }) = rival.next;
            } else {
                previous = current;
            }
            current = rival.next;
        }
        let next = std::mem::replace(&mut self.states[state], self.labels.len());
        self.labels.push(Label { next, ..label });
        self.releases.extend_from_slice(row);
    }

    fn chain(&self, state: usize) -> impl Iterator<Item = usize> {
        let live = |label: usize| (label != END).then_some(label);
        std::iter::successors(live(self.states[state]), move |&label| live(self.labels[label].next))
    }
}

impl Scheduler for DynamicProgram {
    fn order(&mut self, problem: &Problem, fuel: &dyn FuelModel, order: &mut Vec<usize>) {
        // A state's index is its counts in mixed radix, so its successors all come after it.
        let (mut strides, mut count) = (Vec::new(), 1);
        for queue in &problem.queues {
            strides.push(count);
            count *= std::iter::successors(Some(queue.first), |&bubble| problem.behind.get(bubble).copied()).count();
        }
        let mut heads: Vec<usize> = problem.queues.iter().map(|queue| queue.first).collect();
        let mut row = vec![f64::NEG_INFINITY; problem.width()];
        (self.states.clear(), self.labels.clear(), self.releases.clear());
        self.states.resize(count, END);
        self.offer(0, Label { cost: 0.0, bubble: END, parent: END, next: END }, &row);

        for state in 0..count {
            let mut parent = self.states[state];
            while parent != END {
                for (queue, &bubble) in heads.iter().enumerate().filter(|&(_, &head)| head != END) {
                    row.copy_from_slice(&self.releases[parent * problem.width()..][..problem.width()]);
                    let cost =
                        self.labels[parent].cost + problem.cost(bubble, problem.place(queue, bubble, &mut row), fuel);
                    self.offer(state + strides[queue], Label { cost, bubble, parent, next: END }, &row);
                }
                parent = self.labels[parent].next;
            }
            for (head, queue) in heads.iter_mut().zip(&problem.queues) {
                let carries = *head == END;
                *head = if carries { queue.first } else { problem.behind[*head] };
                if !carries {
                    break;
                }
            }
        }
        let cheapest = self.chain(count - 1).min_by(|&a, &b| self.labels[a].cost.total_cmp(&self.labels[b].cost));
        let path =
            std::iter::successors(cheapest, |&label| Some(self.labels[label].parent).filter(|&parent| parent != END));
        order.extend(path.map(|label| self.labels[label].bubble).filter(|&bubble| bubble != END));
        order.reverse();
    }

    fn check(&self, lanes: usize, bubbles: usize) -> Result<(), String> {
        let states: f64 = even_queues(lanes, bubbles).map(|length| (length + 1) as f64).product();
        if states <= 2e5 {
            return Ok(());
        }
        Err(format!(
            "{bubbles} bubbles on {lanes} lanes have {states:.1e} states, too many for the dynamic program; \
             use fewer, or the `first-come` scheduler"
        ))
    }
}
