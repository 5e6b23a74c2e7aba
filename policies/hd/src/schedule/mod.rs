//! Choosing the order in which bubbles cross.

mod branch_and_bound;
mod dynamic_program;
mod problem;

pub use branch_and_bound::BranchAndBound;
pub use dynamic_program::DynamicProgram;
pub(crate) use problem::Timetable;
pub use problem::{Problem, Request};

/// Costs or times this close are equal, so that rounding neither decides a tie nor hides one.
const SAME: f64 = 1e-10;

/// Orders the bubbles. HD then gives each the earliest time that the order allows, so no order can
/// be unsafe.
pub trait Scheduler {
    /// Pushes onto `order` the indices of [`Problem::requests`], first to cross first.
    ///
    /// Bubbles cannot pass one another in a lane, so an index stands for the next bubble of its
    /// lane. Any that are left out go last.
    fn order(&mut self, problem: &Problem, fuel: &dyn FuelModel, order: &mut Vec<usize>);

    /// Refuses a size of problem that would take too long.
    ///
    /// # Errors
    /// With the reason, if `bubbles` bubbles over `lanes` lanes are too many.
    fn check(&self, _lanes: usize, _bubbles: usize) -> Result<(), String> {
        Ok(())
    }

    /// A copy, so that a run can be forked. By default there is none.
    fn fork(&self) -> Option<Box<dyn Scheduler>> {
        None
    }
}

/// The paper's `F`: the fuel charged to each vehicle of a bubble.
pub trait FuelModel: std::any::Any {
    /// The fuel at this mean speed to the line. It must not rise with the speed, or the exact
    /// schedulers are no longer exact.
    fn fuel(&self, mean_speed: f64, request: &Request) -> f64;

    /// A copy, so that a run can be forked. By default there is none.
    fn fork(&self) -> Option<Box<dyn FuelModel>> {
        None
    }
}

/// The speed given up: the top speed less the mean speed.
#[derive(Clone, Copy, Debug, Default)]
pub struct LinearFuel;

impl FuelModel for LinearFuel {
    #[inline]
    fn fuel(&self, mean_speed: f64, request: &Request) -> f64 {
        request.top_speed - mean_speed
    }

    fn fork(&self) -> Option<Box<dyn FuelModel>> {
        Some(Box::new(*self))
    }
}

/// Bubbles cross in the order their lead vehicles arrived.
#[derive(Clone, Copy, Debug, Default)]
pub struct FirstCome;

impl Scheduler for FirstCome {
    fn order(&mut self, problem: &Problem, _: &dyn FuelModel, order: &mut Vec<usize>) {
        let requests = problem.requests();
        order.extend(0..requests.len());
        order.sort_by(|&a, &b| requests[a].arrival_time.total_cmp(&requests[b].arrival_time));
    }

    fn fork(&self) -> Option<Box<dyn Scheduler>> {
        Some(Box::new(*self))
    }
}

/// The lengths of the queues when `bubbles` are spread evenly over `lanes`, which is the worst
/// case.
fn even_queues(lanes: usize, bubbles: usize) -> impl Iterator<Item = usize> {
    (0..lanes).map(move |lane| (bubbles + lane) / lanes)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn random_problem(rng: &mut Xoshiro256PlusPlus, bubbles: usize) -> Problem {
        let (lanes, exclusive, backlog) =
            (rng.random_range(1..=5), rng.random_bool(0.5), rng.random_range(0.0..30.0));
        let table: Vec<bool> = (0..25).map(|_| exclusive || rng.random_bool(0.6)).collect();
        let time_weight = rng.random_range(0.0..10.0);
        let requests = (0..bubbles).map(|_| {
            let (size, distance) = (rng.random_range(1..=5), rng.random_range(70.0..210.0));
            let earliest = f64::max(distance / rng.random_range(12.0..16.6), backlog);
            Request::new(
                rng.random_range(0..lanes),
                size,
                distance,
                earliest,
                size as f64 * rng.random_range(1.0..2.0),
            )
        });
        Problem::new(time_weight, requests, |a, b| table[a.min(b) * 5 + a.max(b)])
    }

    /// Tries every order that keeps each lane's own, timing it without any of the solvers' code.
    fn exhaustive(problem: &Problem, placed: &mut Vec<(usize, f64)>) -> f64 {
        let requests = problem.requests();
        let mut best = if placed.len() == requests.len() { 0.0 } else { f64::INFINITY };
        for (index, request) in requests.iter().enumerate() {
            let is_placed = |other: usize| placed.iter().any(|&(bubble, _)| bubble == other);
            if is_placed(index)
                || (0..index).any(|ahead| requests[ahead].lane == request.lane && !is_placed(ahead))
            {
                continue;
            }
            let blockers = placed.iter().filter(|&&(other, _)| problem.conflict(index, other));
            let time = blockers
                .map(|&(other, time)| time + requests[other].occupancy)
                .fold(request.earliest, f64::max);
            placed.push((index, time));
            best = best.min(problem.cost(index, time, &LinearFuel) + exhaustive(problem, placed));
            placed.pop();
        }
        best
    }

    fn cost_by(scheduler: &mut dyn Scheduler, problem: &Problem) -> f64 {
        let mut order = Vec::new();
        scheduler.order(problem, &LinearFuel, &mut order);
        assert_eq!(order.len(), problem.requests().len());
        problem.total_cost(&order, &LinearFuel)
    }

    #[test]
    fn both_exact_schedulers_match_exhaustive_enumeration() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(4);
        let (mut search, mut program) = (BranchAndBound::default(), DynamicProgram::default());
        for round in 0..800 {
            let problem = random_problem(&mut rng, 1 + round % 8);
            let best = exhaustive(&problem, &mut Vec::new());
            assert!((cost_by(&mut search, &problem) - best).abs() < 1e-6, "round {round}");
            assert!((cost_by(&mut program, &problem) - best).abs() < 1e-6, "round {round}");
            assert!(cost_by(&mut FirstCome, &problem) >= best - 1e-6, "round {round}");
        }
    }

    #[test]
    fn the_exact_schedulers_agree_on_larger_problems() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(5);
        for _ in 0..30 {
            let problem = random_problem(&mut rng, 12);
            let costs = (
                cost_by(&mut BranchAndBound::default(), &problem),
                cost_by(&mut DynamicProgram::default(), &problem),
            );
            assert!((costs.0 - costs.1).abs() < 1e-6, "{costs:?}");
        }
    }

    #[test]
    fn a_careless_order_still_gives_every_bubble_one_safe_time() {
        let requests = [(0, 5.0), (1, 5.0), (0, 6.0)]
            .map(|(lane, earliest)| Request::new(lane, 1, 100.0, earliest, 2.0));
        let problem = Problem::new(1.0, requests, |_, _| true);
        assert_eq!(
            problem.times(&[2, 9, 2, 2], &mut Timetable::default()),
            [(0, 5.0), (2, 7.0), (1, 9.0)]
        );
    }

    #[test]
    fn sizes_that_would_hang_are_refused() {
        assert!(
            BranchAndBound::default().check(4, 12).is_ok()
                && BranchAndBound::default().check(4, 24).is_err()
        );
        assert!(
            DynamicProgram::default().check(4, 24).is_ok()
                && DynamicProgram::default().check(4, 400).is_err()
        );
    }
}
