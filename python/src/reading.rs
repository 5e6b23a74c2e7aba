//! What an agent is told.

use junctura::engine::{Approaching, Occupancy};
use junctura::steering::{self, Surroundings};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{Array, array, floats, integers};

/// One signal and its lanes at one instant, for observations and rewards of your own.
///
/// Each list has a value for each inbound lane, over the vehicles between its start and its line.
/// The rest are NumPy arrays, in the orders that the environment's `Signal` gives.
#[pyclass(frozen, module = "junctura")]
pub struct Reading(pub steering::Reading);

impl Reading {
    fn each<T>(&self, of: impl Fn(&Occupancy) -> T) -> Vec<T> {
        self.0.lanes.iter().map(of).collect()
    }

    fn around(&self) -> PyResult<&Surroundings> {
        let blind = || PyValueError::new_err("this signal has no `reach`, so sees only its lanes");
        self.0.surroundings.as_ref().ok_or_else(blind)
    }

    fn outbound<'py>(&self, py: Python<'py>, count: fn(&Occupancy) -> usize) -> Array<'py> {
        integers(py, self.around()?.outbound.iter().map(|lane| count(lane) as i64))
    }

    fn pressure_of<'py>(&self, py: Python<'py>, count: fn(&Occupancy) -> usize) -> Array<'py> {
        let around = self.around()?;
        let pressures = around.movements.iter().map(|&(lane, exit)| {
            let beyond = exit.map_or(0, |exit| count(&around.outbound[exit]));
            count(&self.0.lanes[lane]) as i64 - beyond as i64
        });
        integers(py, pressures)
    }
}

/// In the order of `junctura._sight.TRAFFIC`.
fn row_of(vehicle: &Approaching) -> impl Iterator<Item = u8> {
    let seen = &vehicle.sighting;
    let counts = [seen.vehicle as i64, vehicle.lane as i64, seen.class as i64];
    let measures = [vehicle.distance, seen.speed, seen.acceleration, seen.waiting_time];
    let counts = counts.into_iter().flat_map(i64::to_ne_bytes);
    counts.chain(measures.into_iter().flat_map(f64::to_ne_bytes))
}

#[pymethods]
impl Reading {
    /// The simulated time.
    #[getter]
    fn time(&self) -> f64 {
        self.0.time
    }

    /// The phase that is green, or that the lights are changing to.
    #[getter]
    fn phase(&self) -> usize {
        self.0.phase
    }

    /// How many phases there are.
    #[getter]
    fn phases(&self) -> usize {
        self.0.phases
    }

    /// How long that phase has been green.
    #[getter]
    fn green_time(&self) -> f64 {
        self.0.green_time
    }

    /// Whether it has had its minimum green.
    #[getter]
    fn may_change(&self) -> bool {
        self.0.may_change
    }

    /// How many vehicles are in the lanes that the junction leads into.
    #[getter]
    fn vehicles_beyond(&self) -> usize {
        self.0.vehicles_beyond
    }

    /// The lanes' lengths.
    #[getter]
    fn lengths(&self) -> Vec<f64> {
        self.each(|lane| lane.length)
    }

    /// How many vehicles there are.
    #[getter]
    fn vehicles(&self) -> Vec<usize> {
        self.each(|lane| lane.vehicles)
    }

    /// How many are at or below 0.1 m/s.
    #[getter]
    fn standing(&self) -> Vec<usize> {
        self.each(|lane| lane.standing)
    }

    /// The sum of their times at or below that speed, since the junction before.
    #[getter]
    fn waiting_time(&self) -> Vec<f64> {
        self.each(|lane| lane.waiting_time)
    }

    /// The sum of their speeds, each as a share of its limit.
    #[getter]
    fn relative_speed(&self) -> Vec<f64> {
        self.each(|lane| lane.relative_speed)
    }

    /// How many more are waiting outside for room.
    #[getter]
    fn outside(&self) -> Vec<usize> {
        self.each(|lane| lane.outside)
    }

    /// For each phase, 1 if the signal would take it if asked now.
    #[getter]
    fn action_mask<'py>(&self, py: Python<'py>) -> Array<'py> {
        let is_open = |phase| self.0.forced.is_none_or(|(forced, _)| forced == phase);
        array(py, &Vec::from_iter((0..self.0.phases).map(is_open).map(u8::from)), "i1")
    }

    /// How many vehicles each outbound lane has.
    #[getter]
    fn outbound_vehicles<'py>(&self, py: Python<'py>) -> Array<'py> {
        self.outbound(py, |lane| lane.vehicles)
    }

    /// How many of those are at or below 0.1 m/s.
    #[getter]
    fn outbound_standing<'py>(&self, py: Python<'py>) -> Array<'py> {
        self.outbound(py, |lane| lane.standing)
    }

    /// The outbound lanes' lengths.
    #[getter]
    fn outbound_lengths<'py>(&self, py: Python<'py>) -> Array<'py> {
        floats(py, self.around()?.outbound.iter().map(|lane| lane.length))
    }

    /// For each movement, the vehicles in its inbound lane less those in its outbound one.
    #[getter]
    fn pressure<'py>(&self, py: Python<'py>) -> Array<'py> {
        self.pressure_of(py, |lane| lane.vehicles)
    }

    /// The same, of those at or below 0.1 m/s.
    #[getter]
    fn queue_pressure<'py>(&self, py: Python<'py>) -> Array<'py> {
        self.pressure_of(py, |lane| lane.standing)
    }

    /// How far before the line `traffic` and `within` see.
    #[getter]
    fn reach(&self) -> PyResult<f64> {
        Ok(self.around()?.reach)
    }

    /// A record for each vehicle within reach, lane by lane and nearest first: `vehicle`, `lane`,
    /// `vehicle_class`, `distance`, `speed`, `acceleration` and `waiting_time`.
    #[getter]
    fn traffic<'py>(&self, py: Python<'py>) -> Array<'py> {
        let rows = Vec::from_iter(self.around()?.approaching.iter().flat_map(row_of));
        array(py, &rows, py.import("junctura._sight")?.getattr("TRAFFIC")?)
    }

    /// Each lane's totals over the vehicles this near its line; by default all within reach.
    #[pyo3(signature = (distance=None))]
    fn within<'py>(this: &Bound<'py, Self>, distance: Option<f64>) -> Array<'py> {
        this.py().import("junctura._sight")?.call_method1("within", (this, distance))
    }

    /// How many people are waiting at each crosswalk.
    #[getter]
    fn people_waiting<'py>(&self, py: Python<'py>) -> Array<'py> {
        integers(py, self.around()?.people.iter().map(|people| people.waiting as i64))
    }

    /// How long the first of them has waited; 0 if there is nobody.
    #[getter]
    fn people_waiting_time<'py>(&self, py: Python<'py>) -> Array<'py> {
        let since = self.around()?.people.iter().map(|people| people.waiting_since);
        floats(py, since.map(|since| since.map_or(0.0, |since| self.0.time - since)))
    }

    /// How many people are on each crosswalk.
    #[getter]
    fn people_walking<'py>(&self, py: Python<'py>) -> Array<'py> {
        integers(py, self.around()?.people.iter().map(|people| people.walking as i64))
    }

    /// The default observation.
    fn observation(&self) -> Vec<f32> {
        self.0.observation().collect()
    }
}
