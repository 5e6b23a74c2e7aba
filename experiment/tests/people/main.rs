//! People on foot, and in buses.

mod buses;
#[path = "../common/mod.rs"]
mod common;
mod managers;
mod manual;
#[path = "../second_audit/mod.rs"]
mod second_audit;
mod signals;

use junctura_engine::Records;

/// Two streets of one lane each way, on which traffic goes through or turns right.
const CROSSROADS: &str = "intersection = { conflicts = 'geometry', speed_limit = '50 km/h' }
    branch = { north.lanes = ['TR'], east.lanes = ['TR'], south.lanes = ['TR'], west.lanes = ['TR'] }\n";
const TWO_PHASES: &str = "phases = [['north', 'south'], ['east', 'west']]\nyellow = 3\nall_red = 1";

/// The crossroads for half an hour, with people on every leg.
fn busy(drivers: &str, vehicles: u32, people: u32) -> String {
    format!(
        "{CROSSROADS}vehicle.preset = '{drivers}'
        demand = {{ rate = {vehicles}, duration = 1800, turns = {{ through = 4, right = 1 }}, \
         pedestrians = [{{ rate = {people} }}] }}\n"
    )
}

/// How long each person waited. All must have crossed.
fn waits(records: &Records) -> Vec<f64> {
    assert!(!records.pedestrians.is_empty());
    assert!(records.pedestrians.iter().all(|record| record.end_time.is_some()));
    records.pedestrians.iter().map(|record| record.delay).collect()
}

fn longest(values: Vec<f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}
