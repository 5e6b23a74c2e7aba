//! An exact scheduler that is polynomial in the bubbles for a given number of lanes.

use std::any::Any;
use std::hint::select_unpredictable;

use super::problem::END;
use super::{FuelModel, LinearFuel, Problem, SAME, Scheduler, even_queues};

/// Dynamic programming over the lane queues. It finds the same optimum as branch-and-bound.
///
/// A state is how many bubbles of each lane have crossed. It keeps every way of getting there that
/// no other beats in both cost and release times, since cost only rises with time.
#[derive(Debug, Default)]
pub struct DynamicProgram {
    digits: Vec<Digit>,
    /// Where each state's labels end; they start where those of the state before end.
    ends: Vec<usize>,
    labels: Vec<Label>,
    /// A row for each label.
    releases: Vec<f64>,
}

/// One queue's part in a state. A state's index is its counts in mixed radix, so that all the
/// states that lead to it come before it.
#[derive(Clone, Copy, Debug)]
struct Digit {
    stride: usize,
    /// The last of the queue's bubbles to have crossed.
    crossed: usize,
}

/// One way of reaching a state.
#[derive(Clone, Copy, Debug)]
struct Label {
    cost: f64,
    /// The bubble placed last, and the label that it extended.
    bubble: usize,
    parent: usize,
}

/// Moves the digits on to the next state, and returns the one that went up.
#[inline]
fn count_up(digits: &mut [Digit], problem: &Problem) -> Digit {
    for (digit, queue) in digits.iter_mut().zip(&problem.queues) {
        digit.crossed =
            if digit.crossed == END { queue.first } else { problem.behind[digit.crossed] };
        if digit.crossed != END {
            return *digit;
        }
    }
    unreachable!("there is no state after the last")
}

impl DynamicProgram {
    /// Labels every state. `row` has room for one label's release times.
    #[inline(always)]
    fn fill(&mut self, problem: &Problem, fuel: &dyn FuelModel, states: usize, row: &mut [f64]) {
        let width = row.len();
        self.releases.resize(width, f64::NEG_INFINITY);
        self.ends.extend([0, 1]);
        for state in 1..states {
            count_up(&mut self.digits, problem);
            let first = self.labels.len();
            for queue in 0..self.digits.len() {
                let Digit { stride, crossed: bubble } = self.digits[queue];
                if bubble == END {
                    continue;
                }
                for parent in self.ends[state - stride]..self.ends[state - stride + 1] {
                    row.copy_from_slice(&self.releases[parent * width..][..width]);
                    let cost = self.labels[parent].cost
                        + problem.cost(bubble, problem.place(queue, bubble, row), fuel);
                    self.offer(first, Label { cost, bubble, parent }, row);
                }
            }
            self.ends.push(self.labels.len());
        }
    }

    /// The same when all bubbles conflict and all are ready by `start`, as under any backlog. Every
    /// way of reaching a state then ends at the same time, so each state has one label.
    fn fill_without_idling(
        &mut self,
        problem: &Problem,
        fuel: &(impl FuelModel + ?Sized),
        states: usize,
        start: f64,
    ) {
        self.labels.resize(states, self.labels[0]);
        self.releases.resize(states, start);
        let (labels, releases, digits) =
            (&mut self.labels[..states], &mut self.releases[..states], &mut self.digits[..]);
        for state in 1..states {
            let raised = count_up(digits, problem);
            releases[state] =
                releases[state - raised.stride] + problem.requests()[raised.crossed].occupancy;
            let (mut least, mut best) = (f64::INFINITY, &raised);
            for digit in digits.iter().filter(|digit| digit.crossed != END) {
                let parent = state - digit.stride;
                let cost =
                    labels[parent].cost + problem.cost(digit.crossed, releases[parent], fuel);
                best = select_unpredictable(cost < least - SAME, digit, best);
                least = if cost < least { cost } else { least };
            }
            labels[state] =
                Label { cost: least, bubble: best.crossed, parent: state - best.stride };
        }
    }

    /// Adds a label to those from `first` on, unless one of them beats it, and drops those it
    /// beats.
    #[inline(always)]
    fn offer(&mut self, first: usize, label: Label, row: &[f64]) {
        let width = row.len();
        let no_later =
            |one: &[f64], other: &[f64]| one.iter().zip(other).all(|(a, b)| *a <= b + SAME);
        let mut rival = first;
        while rival < self.labels.len() {
            let (cost, theirs) =
                (self.labels[rival].cost, &self.releases[rival * width..][..width]);
            if cost <= label.cost + SAME && no_later(theirs, row) {
                return;
            }
            if label.cost <= cost + SAME && no_later(row, theirs) {
                self.labels.swap_remove(rival);
                let last = self.labels.len() * width;
                self.releases.copy_within(last..last + width, rival * width);
                self.releases.truncate(last);
            } else {
                rival += 1;
            }
        }
        self.labels.push(label);
        self.releases.extend_from_slice(row);
    }
}

impl Scheduler for DynamicProgram {
    fn order(&mut self, problem: &Problem, fuel: &dyn FuelModel, order: &mut Vec<usize>) {
        self.digits.clear();
        self.ends.clear();
        self.labels.clear();
        self.releases.clear();
        self.labels.push(Label { cost: 0.0, bubble: END, parent: END });
        let mut states = 1;
        for queue in &problem.queues {
            self.digits.push(Digit { stride: states, crossed: END });
            states *= queue.length + 1;
        }
        // The paper's case gets copies of the loop that know more.
        match (problem.width(), problem.common_start()) {
            (1, Some(start)) if (fuel as &dyn Any).is::<LinearFuel>() => {
                self.fill_without_idling(problem, &LinearFuel, states, start)
            }
            (1, Some(start)) => self.fill_without_idling(problem, fuel, states, start),
            (1, None) => self.fill(problem, fuel, states, &mut [0.0]),
            (width, _) => self.fill(problem, fuel, states, &mut vec![0.0; width]),
        }
        let complete =
            self.ends.get(states - 1).map_or(states - 1, |&first| first)..self.labels.len();
        let mut label = complete
            .min_by(|&a, &b| self.labels[a].cost.total_cmp(&self.labels[b].cost))
            .unwrap_or(0);
        while label != 0 {
            order.push(self.labels[label].bubble);
            label = self.labels[label].parent;
        }
        order.reverse();
    }

    fn check(&self, lanes: usize, bubbles: usize) -> Result<(), String> {
        let states: f64 = even_queues(lanes, bubbles).map(|length| (length + 1) as f64).product();
        if states <= 2e5 {
            return Ok(());
        }
        Err(format!(
            "{bubbles} bubbles on {lanes} lanes have {states:.1e} states, too many for the \
             dynamic program; use fewer, or the `first-come` scheduler"
        ))
    }

    fn fork(&self) -> Option<Box<dyn Scheduler>> {
        Some(Box::new(DynamicProgram::default()))
    }
}
