//! `junctura check`.

use junctura_engine::{Layout, VehicleClass};

use super::{Failure, ScenarioArguments, print, warner};
use crate::{Registry, Run};

pub(super) fn check(arguments: &ScenarioArguments, registry: &Registry) -> Result<(), Failure> {
    let experiment = arguments.load(registry)?;
    let (mut vehicles, mut warn) = (Some(0.0), warner());
    experiment.check(|point| {
        warn(point);
        vehicles = vehicles.zip(point.expected_vehicles()).map(|(sum, more)| sum + more);
    })?;
    let scenario = experiment.scenario();
    let (policies, points, replications) =
        (scenario.policies().len(), scenario.points(), scenario.replications());
    let size = vehicles.map_or(String::new(), |count| {
        format!(", about {:.0} vehicles in all", count * (policies as u64 * replications) as f64)
    });
    let mut lines = vec![
        format!("{} is valid.", arguments.scenario.display()),
        format!(
            "Runs: {} (policies {policies} × sweep points {points} × replications {replications}){size}",
            scenario.runs()
        ),
    ];
    if points > 1 {
        let values: Vec<String> =
            scenario.swept_values(0).map(|(key, value)| format!("{key} = {value}")).collect();
        lines.push(format!("What follows is at the first sweep point: {}", values.join(", ")));
    }

    let point = scenario.point(0)?;
    lines.push("\nMovements".into());
    lines.extend(
        (0..point.model.layout.movements().len())
            .map(|movement| describe_movement(&point.model.layout, movement)),
    );
    lines.push("\nVehicles".into());
    lines.extend(
        point
            .model
            .classes
            .iter()
            .zip(&point.traffic.shares)
            .map(|(class, &share)| describe_class(class, share)),
    );
    for (policy, entry) in point.policies.iter().enumerate() {
        lines.push(format!("\nPolicy {} ({})", entry.name, entry.kind));
        lines.extend(
            experiment
                .policy(&point, Run { policy, ..Run::default() })?
                .constants()
                .iter()
                .map(|line| format!("  {line}")),
        );
    }
    print(&(lines.join("\n") + "\n"))
}

fn describe_movement(layout: &Layout, index: usize) -> String {
    let movement = &layout.movements()[index];
    let lane = &layout.lanes()[movement.lane];
    let rivals: std::collections::BTreeSet<String> =
        layout.conflicts(index).iter().map(|rival| layout.movement_name(rival)).collect();
    format!(
        "  {}: lane {}, {:.0} m at {:.2} m/s, then {:.1} m across at {:.2} m/s\n    conflicts with {}",
        layout.movement_name(index),
        movement.lane,
        lane.length(),
        lane.speed_limit,
        movement.length,
        movement.speed_limit,
        if rivals.is_empty() { "nothing".into() } else { Vec::from_iter(rivals).join(", ") },
    )
}

fn describe_class(class: &VehicleClass, share: f64) -> String {
    format!(
        "  {} ({:.0}%, {}): {} m long, accelerates at {} and brakes at {} m/s², minimum gap {} m, reaction time {} s",
        class.name,
        100.0 * share,
        if class.automated { "automated" } else { "human" },
        class.length,
        class.acceleration,
        class.braking,
        class.min_gap,
        class.reaction_time,
    )
}
