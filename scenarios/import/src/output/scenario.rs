//! The scenario file.

use junctura_engine::{Side, Turn};

use super::policies::{Options, table};
use super::{
    classes, document, heading, hundredths, list, metres_a_second, one_line, origin_remark, quoted,
    quoted_list, ring_design, speed, tidy,
};
use crate::Drivers;
use crate::intersection::{Control, Flow, Movement, Road, Site, lanes};
use crate::traffic::Amount;

/// `demand_file` is the name of the table that goes with it, if there is one.
pub(crate) fn scenario(site: &Site, demand_file: Option<&str>) -> String {
    let origin = site.demand.origin;
    let clock = site.clock.or((origin != 0.0).then_some(origin));
    let heading = [heading(&site.title, site.format, clock), super::report::notes_key(&site.notes)];
    let mut sections = vec![heading.concat(), intersection(site)];
    sections.extend(branches(site));
    sections.extend(classes::tables(&site.fleet, site.drivers, false));
    sections.push(demand(site, demand_file));
    sections.extend(policies(site));
    document(&sections)
}

fn intersection(site: &Site) -> Vec<String> {
    let mut lines = vec![
        "[intersection]".to_owned(),
        "conflicts = \"geometry\"  # movements go together unless their paths cross or merge"
            .to_owned(),
    ];
    if site.legs().count() < 4 {
        lines.push(format!("legs = {}", quoted_list(site.legs().map(|(branch, _)| branch.name()))));
    }
    if site.side == Side::Left {
        lines.push("traffic = \"left\"".to_owned());
    }
    lines
}

fn branches(site: &Site) -> impl Iterator<Item = Vec<String>> {
    site.legs().map(|(branch, road)| {
        let name = if road.name.is_empty() {
            String::new()
        } else {
            format!("  # {}", one_line(&road.name))
        };
        let mut lines = vec![format!("[branch.{}]{name}", branch.name())];
        lines.extend(road.street.as_ref().map(|street| format!("street = {}", quoted(street))));
        lines.push(format!("lanes = {}", lane_list(road, site)));
        if !road.lanes.is_empty() {
            lines.extend(
                road.length
                    .map(|length| format!("length = {}", (tidy(length * 10.0)).ceil() / 10.0)),
            );
            lines.extend(road.speed_limit.map(|limit| format!("speed_limit = {}", speed(limit))));
        }
        lines
    })
}

fn lane_list(road: &Road, site: &Site) -> String {
    list(road.lanes.iter().zip(road.bay_lengths()).map(|(lane, bay)| {
        let turns = quoted(lanes::letters(lane, site.side));
        // A shared lane belongs to the through group, if it has a part in that.
        let mut owners = lane.get(&Turn::Through).into_iter().chain(lane);
        let flow =
            owners.find_map(|turn| road.flows.get(turn)).filter(|_| site.drivers == Drivers::Human);
        let bay = bay.map(|bay| format!(", bay = {}", hundredths(bay)));
        let keys: String =
            bay.into_iter().chain(flow.map(|it| format!(", saturation_flow = {it}"))).collect();
        if keys.is_empty() { turns } else { format!("{{ turns = {turns}{keys} }}") }
    }))
}

fn demand(site: &Site, file: Option<&str>) -> Vec<String> {
    let demand = &site.demand;
    let mut lines: Vec<String> =
        origin_remark(demand.origin).map(|remark| format!("# {remark}")).into_iter().collect();
    let kind = match (demand.is_table, demand.flows.is_empty()) {
        (true, _) => "\"counts\"  # each row gets exactly its vehicles, at random times",
        (false, true) => "\"file\"",
        (false, false) => "\"flows\"",
    };
    lines.extend(["[demand]".to_owned(), format!("kind = {kind}")]);
    lines.extend(file.map(|file| format!("path = \"{file}\"")));
    lines.extend(demand.peak_hour_factor.map(|factor| {
        format!("scale = {:.4}  # 1 over the peak-hour factor, {factor:.3}", factor.recip())
    }));
    if !demand.is_table && !demand.flows.is_empty() {
        lines.push(
            "flow = [  # from 0 to 1 h and at random times, unless a flow says otherwise"
                .to_owned(),
        );
        lines.extend(
            demand.flows.iter().map(|one| format!("  {{ {} }},", flow(site, one).join(", "))),
        );
        lines.push("]".to_owned());
    }
    lines.extend(super::people::key(&demand.people));
    lines
}

fn flow(site: &Site, flow: &Flow) -> Vec<String> {
    let mut keys = vec![
        format!("branch = \"{}\"", flow.movement.branch.name()),
        format!("turn = \"{}\"", flow.movement.turn.name()),
    ];
    keys.extend(flow.class.map(|class| format!("class = \"{}\"", site.fleet.classes[class].name)));
    if (tidy(flow.begin), tidy(flow.end)) != (0.0, 3600.0) {
        keys.push(format!("begin = {}, end = {}", tidy(flow.begin), tidy(flow.end)));
    }
    keys.push(match flow.amount {
        Amount::Even(count) => format!("count = {count}, spacing = \"even\""),
        Amount::Counted(count) => format!("count = {count}"),
        Amount::Rate(rate) => format!("rate = {}", tidy(rate)),
    });
    keys.extend(flow.speed.map(|speed| format!("speed = {}", metres_a_second(speed))));
    keys
}

/// The source's own control comes first, so that it is the baseline.
fn policies(site: &Site) -> Vec<Vec<String>> {
    let options = Options(&|number| Movement::numbered(number).to_string());
    let policy = |kind: &str, lines: Vec<String>| [table(kind, kind), lines].concat();
    let phasing = site.phasing.as_ref();
    let phases = phasing.map(|own| options.phasing(own)).unwrap_or_default();
    let mut policies = Vec::from_iter(signs(site));
    policies.push(match &site.control {
        Control::Signal(plan) => [table(plan.kind(), "signal"), options.plan(plan)].concat(),
        _ => {
            let timing = phasing.map(|_| "timing = \"webster\"".to_owned());
            policy("signal", timing.into_iter().chain(phases.clone()).collect())
        }
    });
    policies.push(policy("actuated", phasing.map(|own| options.actuated(own)).unwrap_or_default()));
    match site.drivers {
        Drivers::Human => policies.push(policy("max-pressure", phases)),
        Drivers::Automated => {
            policies.push([table("hd", "hd-best"), vec!["preset = \"best\"".to_owned()]].concat());
            policies.push(policy("platoon", Vec::new()));
        }
    }
    policies
}

/// The policy of a junction with no signal.
fn signs(site: &Site) -> Option<Vec<String>> {
    let mut lines = table("priority", "priority");
    match &site.control {
        Control::Unknown | Control::Signal(_) => return None,
        Control::AllWayStop => return Some(table("all-way-stop", "all-way-stop")),
        Control::Roundabout(design) => {
            return Some([table("roundabout", "roundabout"), ring_design(*design).into()].concat());
        }
        Control::RightBeforeLeft => {
            let first =
                if site.side == Side::Right { "right-before-left" } else { "left-before-right" };
            lines.push(format!("right_of_way = \"{first}\""));
        }
        Control::Priority { major, stops } => {
            let names = quoted_list(major.iter().map(|branch| branch.name()));
            lines.extend((!major.is_empty()).then(|| format!("major = {names}")));
            lines.push(format!("minor = \"{}\"", if *stops { "stop" } else { "yield" }));
        }
    }
    Some(lines)
}
