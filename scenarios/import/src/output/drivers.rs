//! The keys that make human drivers like the source's, and what is said of that.
//!
//! `docs/model/validation.md` has the measurements behind each constant.

use super::tidy;
use crate::Drivers;
use crate::notes::Notes;
use crate::traffic::{Body, COUPLING_RATIO, Fleet};

/// The speed, m/s, at which SUMO's dawdling was measured.
const TOWN_SPEED: f64 = 13.9;
/// A queue of SUMO's drivers carries less by this share of their `sigma`.
const FLOW_LOST: f64 = 1.0 / 3.0;
/// The spread of lags, as a share of `sigma`.
const LAG_SPREAD: f64 = 0.2;
/// The widest that a scenario takes.
const WIDEST_SPREAD: f64 = 0.3;
/// How drivers differ if the source does not say.
const USUAL_SPREADS: [&str; 3] =
    ["speed_spread = 0.1", "reaction_spread = 0.2", "gap_spread = 0.1"];

/// Those of the `[vehicle]` table.
pub(super) fn common_keys(fleet: &Fleet) -> Vec<String> {
    let mut lines = vec!["preset = \"human\"".to_owned()];
    if has_model(fleet) {
        lines.push("rolling_speed = 0  # they stop fully at a stop sign".to_owned());
        lines.push("courtesy = false  # and go as soon as it is their turn".to_owned());
    }
    if fleet.is_noisy && !has_noise(fleet) {
        lines.extend(USUAL_SPREADS.map(String::from));
    }
    lines
}

/// Those of a class whose source has a model of its drivers.
pub(super) fn class_keys(body: &Body, is_noisy: bool) -> Vec<String> {
    let (Some(mut lag), noise) = (body.headway, body.noise.unwrap_or_default()) else {
        return Vec::new();
    };
    let (mut speed_factor, mut keys) = (body.speed_factor(), Vec::new());
    let lost_time = start_up_lost_time(body.acceleration, lag);
    if is_noisy && noise.sigma > 0.0 {
        // Each second, SUMO takes up to `sigma` times a second's acceleration off the speed.
        let dawdling = 0.5 * noise.sigma * body.acceleration;
        let (spacing, speed) =
            (body.length + body.min_gap, (TOWN_SPEED - dawdling).max(0.5 * TOWN_SPEED));
        lag = (lag + spacing / TOWN_SPEED) / (1.0 - FLOW_LOST * noise.sigma) - spacing / speed;
        speed_factor *= speed / TOWN_SPEED;
        keys.push(("comfortable_acceleration", body.acceleration - dawdling));
        keys.push(("reaction_spread", LAG_SPREAD * noise.sigma));
    }
    if is_noisy && noise.speed_deviation > 0.0 {
        let spread = noise.speed_deviation / body.speed_factor();
        keys.push(("speed_spread", spread.min(WIDEST_SPREAD)));
    }
    keys.extend((speed_factor != 1.0).then_some(("speed_factor", speed_factor.clamp(0.2, 2.0))));
    keys.insert(0, ("reaction_time", (lag / COUPLING_RATIO).clamp(0.0, 5.0)));
    let lines = keys.into_iter().map(|(key, value)| format!("{key} = {}", tidy(value)));
    let lost =
        format!("start_up_lost_time = {lost_time:.1}  # the source's; real drivers lose 2 s");
    lines.chain([lost]).collect()
}

/// That of a queue of SUMO's drivers, who all start to move as soon as the first does.
fn start_up_lost_time(acceleration: f64, tau: f64) -> f64 {
    (0.4 * TOWN_SPEED / acceleration - 2.0 * tau - 0.35).clamp(-3.0, 10.0)
}

fn has_model(fleet: &Fleet) -> bool {
    fleet.classes.iter().any(|class| class.body.headway.is_some())
}

fn has_noise(fleet: &Fleet) -> bool {
    fleet.classes.iter().any(|class| class.body.noise.is_some())
}

pub(crate) fn note_drivers(fleet: &Fleet, drivers: Drivers, notes: &mut Notes) {
    if drivers == Drivers::Automated {
        if has_model(fleet) {
            notes.ignore("The source's drivers' headways, speed factors and noise.");
        }
        return;
    }
    if has_model(fleet) {
        note_matching(fleet, notes);
    } else {
        notes.approximate("Drivers are the `human` preset.");
    }
    match (fleet.is_noisy, has_noise(fleet)) {
        (false, true) => notes.ignore("Drivers' noise (sigma, speedDev); --noise reads it."),
        (false, false) => notes.approximate("Drivers of a class are alike; --noise varies them."),
        (true, false) => {
            notes.approximate("The source has no noise, so drivers vary by usual amounts.")
        }
        (true, true) => notes.approximate(
            "Each driver's speed and lag are drawn once. The dawdling of `sigma` becomes its mean \
             effect at a 1 s step: less acceleration, speed and saturation flow, and in a network \
             longer gaps.",
        ),
    }
}

fn note_matching(fleet: &Fleet, notes: &mut Notes) {
    notes.approximate(format!(
        "Drivers keep the source's headway and spacing at rest. Those are {COUPLING_RATIO} times \
         their `reaction_time` and standstill distance, and their greatest braking is \
         {COUPLING_RATIO} times the source's."
    ));
    let mut bodies = fleet.classes.iter().map(|class| class.body).filter(|it| it.headway.is_some());
    if bodies.any(|body| body.length + body.min_gap < COUPLING_RATIO * body.length) {
        notes.approximate("Long vehicles leave a larger gap at rest than the source's.");
    }
}
