//! The paper's signal, integrated naively with a small fixed step, as an independent check on the
//! dense traffic of its generator, where safety ratios start anywhere above 1.

mod common;

use junctura_engine::{Note, Records, VehicleRecord};

const STEP: f64 = 2e-4;
const TOP_SPEED: f64 = 60.0 / 3.6;

#[derive(Clone, Copy)]
struct Car {
    id: usize,
    position: f64,
    speed: f64,
    acceleration: f64,
    goes: bool,
}

/// The paper's switching rule and `g_us`, as a cap on the acceleration.
fn cap(car: &Car, position: f64, speed: f64, acceleration: f64) -> f64 {
    let ratio =
        (position - car.position) / (4.0 + (car.speed.powi(2) - speed.powi(2)).max(0.0) / 8.0);
    if car.speed < speed || ratio > 1.2 {
        f64::INFINITY
    } else if car.speed == 0.0 {
        acceleration
    } else {
        speed / car.speed * acceleration - (1.0 - speed / car.speed) * 4.0 / ratio
    }
}

/// Replays one lane's arrivals under the recorded lights, and returns the exit times.
fn integrate(records: &Records, lane: usize, end: f64) -> Vec<(usize, f64)> {
    let mut arrivals = records.vehicles.iter().filter(|vehicle| vehicle.lane == lane).peekable();
    let mut lights = records.notes.iter().peekable();
    let (mut cars, mut exits, mut is_green) = (Vec::<Car>::new(), Vec::new(), false);
    for time in (0..).map(|step| f64::from(step) * STEP).take_while(|&time| time < end) {
        while let Some(VehicleRecord { vehicle, arrival_position, arrival_speed, .. }) =
            arrivals.next_if(|next| next.arrival_time <= time + 1e-9)
        {
            cars.push(Car {
                id: *vehicle as usize,
                position: *arrival_position,
                speed: *arrival_speed,
                acceleration: 0.0,
                goes: is_green,
            });
        }
        while let Some((_, Note::Lights { green, .. })) =
            lights.next_if(|(at, _)| *at <= time + 1e-9)
        {
            if green.contains(lane) != is_green {
                is_green = !is_green;
                cars.iter_mut()
                    .for_each(|car| car.goes = is_green || -car.position < car.speed.powi(2) / 8.0);
            }
        }
        for index in 0..cars.len() {
            let car = cars[index];
            let behind_leader = index.checked_sub(1).map(|ahead| {
                cap(&car, cars[ahead].position, cars[ahead].speed, cars[ahead].acceleration)
            });
            let at_line = if car.goes { f64::INFINITY } else { cap(&car, 4.0, 0.0, 0.0) };
            let wanted = behind_leader.unwrap_or(f64::INFINITY).min(at_line).clamp(-4.0, 3.0);
            cars[index].acceleration =
                wanted.clamp(-car.speed / STEP, (TOP_SPEED - car.speed) / STEP);
        }
        for car in &mut cars {
            car.position += STEP * (car.speed + 0.5 * STEP * car.acceleration);
            car.speed = (car.speed + STEP * car.acceleration).max(0.0);
        }
        exits.extend(
            cars.extract_if(.., |car| car.position >= 16.0).map(|car| (car.id, time + STEP)),
        );
    }
    exits
}

#[test]
fn dense_traffic_exits_when_the_papers_law_says() {
    // The tolerances, in seconds, are those that `docs/model/validation.md` states.
    for (accuracy, tolerance) in [("standard", 0.015), ("fine", 0.0015)] {
        let mut errors = Vec::new();
        for (seed, mu) in [(1, 0.1), (2, 0.5), (3, 2.0)] {
            let scenario = format!(
                "seed = {seed}\nstop.time = 45\nengine.accuracy = '{accuracy}'\n\
                 demand = {{ kind = 'paper', mu = {mu} }}"
            );
            let records = common::run(&scenario, "kind = 'signal'");
            for (id, time) in (0..4).flat_map(|lane| integrate(&records, lane, 44.0)) {
                errors.push(records.vehicles[id].exit_time.unwrap() - time);
            }
        }
        let worst = errors.iter().fold(0.0, |worst, error| error.abs().max(worst));
        println!("{accuracy}: at worst {worst:.4} s over {} vehicles", errors.len());
        assert!(
            errors.len() > 40 && worst < tolerance,
            "{accuracy}: {worst} s over {} vehicles",
            errors.len()
        );
    }
}
