//! What is added up along a trajectory: halts, and litres of fuel.

use crate::Segment;
use crate::trip::Trip;

/// At or below this speed, in m/s, a vehicle stands.
const STANDING: f64 = 0.1;
/// A speed this near the threshold may be taken to be on either side of it.
const DOUBT: f64 = 1e-7;

/// A time for which a vehicle stood.
struct Halt {
    start: f64,
    end: f64,
    /// One that arrives at rest has not stopped.
    is_stop: bool,
}

/// A vehicle's halts, with the threshold a hair lower and a hair higher.
pub(crate) struct Halts([Vec<Halt>; 2]);

impl Halts {
    pub fn of(trip: &Trip<'_>) -> Self {
        Halts([STANDING - DOUBT, STANDING + DOUBT].map(|threshold| halts(trip, threshold)))
    }

    /// Says how the stored stops or waiting between two times are wrong, if they are.
    pub fn fault(&self, from: f64, until: f64, stored: [Option<f64>; 2]) -> Option<String> {
        let [low, high] = self.0.each_ref().map(|halts| {
            let stops = halts.iter().filter(|it| it.is_stop && (from..until).contains(&it.start));
            let waits = halts.iter().map(|it| (it.end.min(until) - it.start.max(from)).max(0.0));
            [stops.count() as f64, waits.sum()]
        });
        ["stops", "waiting_time"].iter().enumerate().find_map(|(index, name)| {
            let (middle, half) =
                ((low[index] + high[index]) / 2.0, (high[index] - low[index]) / 2.0);
            let slack = half.abs() + crate::slack::FIGURE;
            crate::finding::difference(name, stored[index], Some(middle), slack)
        })
    }
}

fn halts(trip: &Trip<'_>, threshold: f64) -> Vec<Halt> {
    let mut halts: Vec<Halt> = Vec::new();
    let mut was_standing = trip.row.arrival_speed <= threshold;
    for segment in trip.segments {
        let stands = [segment.speed, segment.end_speed()].map(|speed| speed <= threshold);
        let passes = segment.start_time + (threshold - segment.speed) / segment.acceleration;
        let start = if stands[0] { segment.start_time } else { passes };
        let end = if stands[1] { segment.end_time } else { passes };
        let goes_on = stands[0] && was_standing;
        match halts.last_mut() {
            Some(last) if goes_on => last.end = end,
            _ if stands.contains(&true) => halts.push(Halt { start, end, is_stop: !goes_on }),
            _ => {}
        }
        was_standing = stands[1];
    }
    halts
}

/// The constants of the fuel model of `docs/model/model.md`.
pub(crate) struct Engine {
    /// mL/s.
    idling: f64,
    /// mL/kJ.
    efficiency: f64,
    /// mL/(kJ·m/s²).
    harshness: f64,
    /// kN.
    rolling: f64,
    /// kN/(m/s)².
    drag: f64,
    tonnes: f64,
    /// kg of CO₂ a litre.
    pub carbon: f64,
}

impl Engine {
    pub fn of(build: Option<&str>) -> Self {
        let [idling, efficiency, harshness, rolling, drag, tonnes, carbon] = match build {
            Some("truck") => [0.556, 0.08, 0.02, 1.08, 0.0036, 11.0, 2.69],
            _ => [0.444, 0.09, 0.045, 0.333, 0.00108, 1.2, 2.35],
        };
        Engine { idling, efficiency, harshness, rolling, drag, tonnes, carbon }
    }

    /// While it pulls, the rate is a cubic in time, for which Simpson's rule is exact.
    pub fn litres(&self, segment: &Segment) -> f64 {
        let (start, acceleration) = (segment.start_time, segment.acceleration);
        let inertia = self.tonnes * acceleration;
        let rate = |elapsed: f64| {
            let speed = segment.speed + acceleration * elapsed;
            let force = self.rolling + self.drag * speed * speed + inertia;
            (self.efficiency * force + self.harshness * inertia * acceleration.max(0.0)) * speed
        };
        let mut pulling = segment.end_time - start;
        if self.rolling + inertia < 0.0 {
            let coasting_speed = (-(self.rolling + inertia) / self.drag).sqrt();
            pulling = pulling.min((coasting_speed - segment.speed) / acceleration).max(0.0);
        }
        let work = pulling * (rate(0.0) + 4.0 * rate(pulling / 2.0) + rate(pulling)) / 6.0;
        (self.idling * segment.duration() + work) / 1000.0
    }
}
