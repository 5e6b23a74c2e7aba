//! Python objects as HD's clusterers and schedulers.

use junctura::hd::{self, Clusterer, FuelModel, Scheduler};
use pyo3::prelude::*;
use scoped_tls_hkt::scoped_thread_local;

use crate::errors::{expired, index};
use crate::parts::Part;
use crate::view::next_call;

#[derive(Clone, Copy)]
struct Loan<'a> {
    call: u64,
    problem: &'a hd::Problem,
    fuel: &'a dyn FuelModel,
}

scoped_thread_local!(static LOAN: for<'a> Loan<'a>);

/// What a scheduler knows of a bubble. Times, but for `arrival_time`, count from the tick.
#[pyclass(frozen, get_all, module = "junctura")]
pub struct Request {
    /// Its lane.
    lane: usize,
    /// How many vehicles it has.
    size: usize,
    /// From its lead vehicle to the line.
    distance: f64,
    /// The soonest it may approach.
    earliest: f64,
    /// How long it books the intersection for.
    occupancy: f64,
    /// Its lane's top speed.
    top_speed: f64,
    /// When its lead vehicle arrived.
    arrival_time: f64,
}

/// Bubbles to be ordered. It raises `RuntimeError` once its call has returned.
#[pyclass(frozen, module = "junctura")]
pub struct Problem {
    call: u64,
}

impl Problem {
    fn with<T>(&self, bubbles: &[usize], read: impl FnOnce(Loan<'_>) -> T) -> PyResult<T> {
        let current = |loan: Loan<'_>| {
            (loan.call == self.call).then(|| check(loan.problem, bubbles).map(|()| read(loan)))
        };
        let answer = if LOAN.is_set() { LOAN.with(current) } else { None };
        answer.unwrap_or_else(|| Err(expired("a problem")))
    }
}

fn check(problem: &hd::Problem, bubbles: &[usize]) -> PyResult<()> {
    bubbles.iter().try_for_each(|&it| index("bubble", it, problem.requests().len()).map(drop))
}

#[pymethods]
impl Problem {
    /// The bubbles. Those of one lane are listed front to back.
    #[getter]
    fn requests(&self) -> PyResult<Vec<Request>> {
        let request = |it: &hd::Request| {
            let hd::Request {
                lane,
                size,
                distance,
                earliest,
                occupancy,
                top_speed,
                arrival_time,
                ..
            } = *it;
            Request { lane, size, distance, earliest, occupancy, top_speed, arrival_time }
        };
        self.with(&[], |loan| loan.problem.requests().iter().map(request).collect())
    }

    /// Whether two bubbles cannot be in the intersection together.
    fn conflict(&self, a: usize, b: usize) -> PyResult<bool> {
        self.with(&[a, b], |loan| loan.problem.conflict(a, b))
    }

    /// The cost of a bubble that approaches `time` after the tick.
    fn cost(&self, bubble: usize, time: f64) -> PyResult<f64> {
        self.with(&[bubble], |loan| loan.problem.cost(bubble, time, loan.fuel))
    }

    /// The cost of an order.
    fn total_cost(&self, order: Vec<usize>) -> PyResult<f64> {
        self.with(&order, |loan| loan.problem.total_cost(&order, loan.fuel))
    }
}

fn indices(answer: &Bound<'_, PyAny>) -> PyResult<Vec<usize>> {
    answer.try_iter()?.map(|item| item?.extract()).collect()
}

impl Clusterer for Part {
    fn split(&mut self, positions: &[f64], cap: usize, starts: &mut Vec<usize>) {
        let answer = self.fault.guard(|py| {
            indices(&self.object.bind(py).call_method1("split", (positions.to_vec(), cap))?)
        });
        starts.extend(answer.unwrap_or_default());
    }

    fn fork(&self) -> Option<Box<dyn Clusterer>> {
        Some(Box::new(self.deep_copy()?))
    }
}

impl Scheduler for Part {
    fn order(&mut self, problem: &hd::Problem, fuel: &dyn FuelModel, order: &mut Vec<usize>) {
        let call = next_call();
        let ask = |py: Python<'_>| {
            let answer =
                indices(&self.object.bind(py).call_method1("order", (Problem { call },))?)?;
            check(problem, &answer).map(|()| answer)
        };
        let answer = LOAN.set(Loan { call, problem, fuel }, || self.fault.guard(ask));
        order.extend(answer.unwrap_or_default());
    }

    fn fork(&self) -> Option<Box<dyn Scheduler>> {
        Some(Box::new(self.deep_copy()?))
    }
}
