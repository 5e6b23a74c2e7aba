//! Litres of fuel, by Bowyer, Akçelik and Biggs's instantaneous model, in closed form.
//!
//! With tractive force `R = b1 + b2·v² + M·a`, the rate is `α` while `R ≤ 0`, and otherwise
//! `α + β1·R·v`, plus `β2·M·a²·v` while accelerating. `docs/model/model.md` gives the sources.

use crate::Build;
use crate::math::Pick;

pub(crate) struct Consumption {
    /// `α`, mL/s.
    idling: f64,
    /// `β1`, mL/kJ.
    per_work: f64,
    /// `β2`, mL/(kJ·m/s²).
    per_hard_work: f64,
    /// `b1`, kN.
    rolling: f64,
    /// `b2`, kN/(m/s)².
    drag: f64,
    /// `M`, t.
    mass: f64,
    /// kg of CO₂ from a litre.
    pub carbon: f64,
}

const CAR: Consumption = Consumption {
    idling: 0.444,
    per_work: 0.09,
    per_hard_work: 0.045,
    rolling: 0.333,
    drag: 0.00108,
    mass: 1.2,
    carbon: 2.35,
};

const TRUCK: Consumption = Consumption {
    idling: 0.556,
    per_work: 0.08,
    per_hard_work: 0.02,
    rolling: 1.08,
    drag: 0.0036,
    mass: 11.0,
    carbon: 2.69,
};

impl Consumption {
    pub fn of(build: Build) -> &'static Consumption {
        match build {
            Build::Car => &CAR,
            Build::Truck => &TRUCK,
        }
    }

    /// The millilitres burnt in `span` seconds of constant acceleration from `speed`.
    pub fn millilitres(&self, speed: f64, acceleration: f64, span: f64) -> f64 {
        let force_at_rest = self.rolling + self.mass * acceleration;
        let end_speed = speed + acceleration * span;
        let (first, mut last) = (speed * speed, end_speed * end_speed);
        let mut distance = 0.5 * (speed + end_speed) * span;
        if force_at_rest + self.drag * last < 0.0 {
            // Below this speed the brakes do the slowing, and the engine idles.
            last = (-force_at_rest / self.drag).lesser(first);
            distance = (last - first) / (2.0 * acceleration);
        }
        let work = (force_at_rest + 0.5 * self.drag * (first + last)) * distance;
        let gain = acceleration.greater(0.0);
        self.idling * span
            + self.per_work * work
            + self.per_hard_work * self.mass * gain * gain * distance
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn rate(model: &Consumption, speed: f64, acceleration: f64) -> f64 {
        let force = model.rolling + model.drag * speed * speed + model.mass * acceleration;
        let hard = model.per_hard_work * model.mass * acceleration.max(0.0).powi(2);
        model.idling + if force > 0.0 { (model.per_work * force + hard) * speed } else { 0.0 }
    }

    #[test]
    fn the_closed_form_is_the_integral_of_the_rate() {
        const STEPS: u32 = 2000;
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for model in [&CAR, &TRUCK].repeat(200) {
            let (speed, end): (f64, f64) =
                (rng.random_range(0.0..30.0), rng.random_range(0.0..30.0));
            let span = rng.random_range(2.0..60.0);
            let (acceleration, step) = ((end - speed) / span, span / f64::from(STEPS));
            let speeds = (0..STEPS).map(|at| speed + acceleration * step * (f64::from(at) + 0.5));
            let summed: f64 = speeds.map(|speed| rate(model, speed, acceleration) * step).sum();
            let exact = model.millilitres(speed, acceleration, span);
            assert!((exact / summed - 1.0).abs() < 1e-5, "{exact} against {summed}");
        }
    }

    #[test]
    fn a_car_at_60_km_h_burns_about_eight_litres_in_100_km() {
        // 0.444 mL/s for 6,000 s, and 0.633 kN over 100 km at 0.09 mL/kJ.
        assert!((CAR.millilitres(60.0 / 3.6, 0.0, 6000.0) - 8361.0).abs() < 1e-6);
    }
}
