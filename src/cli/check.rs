//! `junctura check`.

use std::collections::BTreeSet;

use junctura_engine::{Crosswalk, Habits, Model, Network, VehicleClass};
use junctura_scenarios::{Control, Point, Site};

use super::failure::Failure;
use super::output::{print, warner};
use super::scenario::ScenarioArguments;
use crate::{Experiment, Registry, Run};

/// A network's policies are described at this many junctions, and a sweep by this many assumptions.
const MOST_JUNCTIONS: usize = 6;
const MOST_ASSUMPTIONS: usize = 30;

pub(super) fn check(arguments: &ScenarioArguments, registry: &Registry) -> Result<(), Failure> {
    let experiment = arguments.load(registry)?;
    let (mut vehicles, mut warn) = (Some(0.0), warner());
    let mut assumptions: Vec<String> = Vec::new();
    experiment.check(|point| {
        warn(point);
        for sentence in &point.assumptions {
            if assumptions.len() <= MOST_ASSUMPTIONS && !assumptions.contains(sentence) {
                assumptions.push(sentence.clone());
            }
        }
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
            "Runs: {} (policies {policies} × sweep points {points} × replications \
             {replications}){size}",
            scenario.runs()
        ),
    ];
    if points > 1 {
        let values: Vec<String> =
            scenario.swept_values(0).map(|(key, value)| format!("{key} = {value}")).collect();
        lines.push(format!("What follows is at the first sweep point: {}", values.join(", ")));
    }

    let point = scenario.point(0)?;
    let layout = &point.model.layout;
    if let Some(network) = &point.model.network {
        lines.push("\nNetwork".into());
        lines.extend(describe_network(network, point.sites()));
    } else {
        lines.push("\nMovements".into());
        let movements = 0..layout.movements().len();
        lines.extend(movements.map(|index| describe_movement(&point.model, index)));
    }
    lines.extend(describe_crosswalks(&point.model));
    lines.extend(point.model.network.as_ref().and_then(describe_buses));
    lines.push("\nVehicles".into());
    lines.extend(
        point
            .model
            .classes
            .iter()
            .zip(&point.traffic.shares)
            .map(|(class, &share)| describe_class(class, share)),
    );
    lines.extend(describe_automation(&point));
    if let Some(channel) = &point.model.channel {
        lines.push(format!("\nChannel\n  {}", junctura_report::describe_channel(channel)));
    }
    for (policy, entry) in point.policies.iter().enumerate() {
        lines.push(format!("\nPolicy {} ({})", entry.name, entry.kind));
        lines.extend(describe_policy(&experiment, &point, policy)?);
    }
    if assumptions.len() > MOST_ASSUMPTIONS {
        assumptions[MOST_ASSUMPTIONS] = "and more, at later sweep points".into();
    }
    lines.extend((!assumptions.is_empty()).then(|| "\nAssumptions".into()));
    lines.extend(assumptions.iter().map(|sentence| format!("  {sentence}")));
    print(&(lines.join("\n") + "\n"))
}

fn describe_network(network: &Network, sites: &[Site]) -> [String; 2] {
    let count = |control: Control| sites.iter().filter(|site| site.control == control).count();
    let (signals, stops) = (count(Control::Signal), count(Control::AllWayStop));
    let lengths = network.links.iter().map(|link| link.length);
    let lanes = network.links.iter().flat_map(|link| &link.lanes);
    let reserved = match lanes.clone().filter(|lane| lane.automated).count() {
        0 => String::new(),
        count => format!(", reserved for automated vehicles {count}"),
    };
    let by_class = match network.links.iter().filter(|it| !it.class_limits.is_empty()).count() {
        0 => String::new(),
        count => format!("; with limits by class: {count}"),
    };
    let rings = match network.roundabouts.len() {
        0 => String::new(),
        count => format!("; roundabouts among those: {count}"),
    };
    [
        format!(
            "  junctions: {} (signals {signals}, all-way stops {stops}, right of way {}){rings}",
            sites.len(),
            sites.len() - signals - stops
        ),
        format!(
            "  links: {}, from {:.1} to {:.0} m long, {:.1} km in all (lanes {}, turn bays {}{reserved}){by_class}",
            network.links.len(),
            lengths.clone().fold(f64::INFINITY, f64::min),
            lengths.clone().fold(0.0, f64::max),
            lengths.sum::<f64>() / 1000.0,
            lanes.clone().count(),
            lanes.filter(|lane| lane.bay.is_some()).count(),
        ),
    ]
}

/// Each crosswalk of a lone junction, or how many a network has.
fn describe_crosswalks(model: &Model) -> Option<String> {
    let lines: Vec<String> = match &model.network {
        _ if !model.has_crosswalks() => return None,
        Some(network) => {
            let counts = network.junctions.iter().map(|it| it.layout.crosswalks().len());
            let junctions = counts.clone().filter(|&count| count > 0).count();
            vec![format!("{} at {junctions} junctions", counts.sum::<usize>())]
        }
        None => {
            let layout = &model.layout;
            let describe = |(index, crosswalk): (usize, &Crosswalk)| {
                let over = layout.movements_over(index);
                let over: BTreeSet<_> = over.iter().map(|it| layout.movement_name(it)).collect();
                let over = Vec::from_iter(over).join(", ");
                format!("{}: {:.1} m long, crossed by {over}", crosswalk.name, crosswalk.length)
            };
            layout.crosswalks().iter().enumerate().map(describe).collect()
        }
    };
    Some(format!("\nCrosswalks\n  {}", lines.join("\n  ")))
}

fn describe_buses(network: &Network) -> Option<String> {
    let stops = network.links.iter().flat_map(|link| &link.stops);
    let (all, bays) = (stops.clone().count(), stops.filter(|stop| stop.is_bay).count());
    let lines = network.lines.len();
    (all + lines > 0).then(|| format!("\nBuses\n  lines: {lines}; stops: {all} (in bays {bays})"))
}

/// What a policy derives; in a network, at the first few junctions where that differs.
fn describe_policy(
    experiment: &Experiment<'_>,
    point: &Point,
    policy: usize,
) -> Result<Vec<String>, Failure> {
    let policies = experiment.policies(point, Run { policy, ..Run::default() })?;
    if point.model.network.is_none() {
        return Ok(policies[0].constants().iter().map(|line| format!("  {line}")).collect());
    }
    let mut alike: Vec<(Vec<String>, &str, usize)> = Vec::new();
    for (constants, site) in policies.iter().map(|it| it.constants()).zip(point.sites()) {
        match alike.iter_mut().find(|(known, ..)| *known == constants) {
            Some((.., others)) => *others += 1,
            None if constants.is_empty() => {}
            None => alike.push((constants, &site.name, 0)),
        }
    }
    let mut lines = Vec::new();
    for (constants, first, others) in alike.iter().take(MOST_JUNCTIONS) {
        let others = if *others > 0 { format!(" and {others} more") } else { String::new() };
        lines.push(format!("  at {first}{others}"));
        lines.extend(constants.iter().map(|line| format!("    {line}")));
    }
    let rest: usize = alike.iter().skip(MOST_JUNCTIONS).map(|(.., others)| 1 + others).sum();
    lines.extend((rest > 0).then(|| format!("  and otherwise at {rest} more")));
    Ok(lines)
}

fn describe_movement(model: &Model, index: usize) -> String {
    let layout = &model.layout;
    let mut classes = model.classes.iter().enumerate();
    let flow = classes.find_map(|(class, it)| {
        let flow = 3600.0 * it.habits?.car_equivalent / model.saturation_headway(class, index)?;
        Some(format!("; saturation flow {flow:.0} cars/h"))
    });
    let movement = &layout.movements()[index];
    let lane = &layout.lanes()[movement.lane];
    let rivals: BTreeSet<String> =
        layout.conflicts(index).iter().map(|rival| layout.movement_name(rival)).collect();
    let bay = lane.bay.map_or(String::new(), |bay| format!(" (a bay of {bay:.0} m)"));
    let reserved = if lane.automated { " (automated vehicles only)" } else { "" };
    format!(
        "  {}: lane {}{bay}{reserved}, {:.0} m at {:.2} m/s, then {:.1} m across at {:.2} m/s{}\n    \
         conflicts with {}",
        layout.movement_name(index),
        movement.lane,
        lane.length(),
        lane.speed_limit,
        movement.length,
        movement.speed_limit,
        flow.unwrap_or_default(),
        if rivals.is_empty() { "nothing".into() } else { Vec::from_iter(rivals).join(", ") },
    )
}

/// The share of the mix that is automated, if both kinds drive.
fn describe_automation(point: &Point) -> Option<String> {
    let classes = || point.model.classes.iter().zip(&point.traffic.shares);
    let share: f64 = classes().filter(|(class, _)| class.automated).map(|(_, share)| share).sum();
    let has = |automated| classes().any(|(class, _)| class.automated == automated);
    (has(true) && has(false)).then(|| format!("  {}% of the mix is automated", percent(share)))
}

/// To a tenth, so that a small share is not shown as none.
fn percent(share: f64) -> f64 {
    (1000.0 * share).round() / 10.0
}

fn describe_class(class: &VehicleClass, share: f64) -> String {
    format!(
        "  {} ({}%, {}): {} m long, accelerates at {} and brakes at {} m/s², minimum gap {} m, \
         reaction time {} s{}{}{}",
        class.name,
        percent(share),
        if class.automated { "automated" } else { "human" },
        class.length,
        class.acceleration,
        class.braking,
        class.min_gap,
        class.reaction_time,
        if class.occupancy == 1.0 {
            String::new()
        } else {
            format!("; carries {}", class.occupancy)
        },
        if class.varies { "; its drivers differ" } else { "" },
        class.habits.map_or(String::new(), describe_habits),
    )
}

fn describe_habits(habits: Habits) -> String {
    let flow = match habits.saturation_headway {
        Some(headway) => {
            format!("a saturation flow of {:.0} veh/h", 3600.0 / (headway * habits.car_equivalent))
        }
        None => "a lag from its reaction time".into(),
    };
    format!(
        "\n    follows Newell's law, with {flow} and a start-up lost time of {} s; in comfort it \
         accelerates at {:.2} and brakes at {:.2} m/s²; at a stop sign it slows to {} m/s",
        habits.start_up_lost_time, habits.acceleration, habits.braking, habits.rolling_speed
    )
}
