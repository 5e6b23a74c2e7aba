//! The scenario of a whole network, and its report.

use super::policies::{Options, table};
use super::report::{duration_remark, notes_key, with_notes};
use super::{
    classes, document, heading, inline_table, long_list, network, network_demand, one_line,
    origin_remark, quoted,
};
use crate::network::{Control, Map, Node};
use crate::plan::{Phasing, Plan};
use crate::{Drivers, Import, ImportError, limits};

const NETWORK_FILE: &str = "network.toml";

pub(crate) fn of_map(mut map: Map, drivers: Drivers) -> Result<Import, ImportError> {
    super::drivers::note_drivers(&map.fleet, drivers, &mut map.notes);
    if drivers == Drivers::Automated {
        let lanes = map.links.iter_mut().flat_map(|link| &mut link.lanes);
        lanes.for_each(|lane| lane.saturation_flow = None);
    }
    let origin = map.demand.origin;
    let clock = map.clock.or((origin != 0.0).then_some(origin));
    let mut lanes = map.links.iter().flat_map(|link| &link.lanes);
    let names_classes = lanes.any(|lane| lane.access.is_some_and(|own| map.bars_some(own)));

    let mut sections =
        vec![[heading(&map.title, map.format, clock), notes_key(&map.notes)].concat()];
    let path = format!("path = \"{NETWORK_FILE}\"");
    sections.push(vec!["[network]".to_owned(), "kind = \"file\"".to_owned(), path]);
    sections.extend(classes::tables(&map.fleet, drivers, names_classes));
    sections.extend(map.stops.iter().map(|stop| network_demand::bus_stop(&map, stop)));
    sections.push(network_demand::table(&map));
    sections.extend(policies(&map));
    if drivers == Drivers::Automated {
        let best = [table("hd", "hd-best"), vec!["preset = \"best\"".to_owned()]].concat();
        sections.extend([best, table("platoon", "platoon")]);
    }

    let (scenario, network) = (document(&sections), network::file(&map));
    map.within(
        "MiB of signal plans and flows",
        mebibytes(&scenario),
        limits::SCENARIO_BYTES >> 20,
    )?;
    map.within("MiB of roads", mebibytes(&network), limits::NETWORK_BYTES >> 20)?;
    let mut files = vec![(NETWORK_FILE.to_owned(), network)];
    if !map.demand.trips.is_empty() {
        files.push((network_demand::TRIPS_FILE.to_owned(), network_demand::trips(&map)));
    }
    files.extend(super::people_file(&map.demand.people));
    files.extend(super::source::of_map(&map));
    Ok(Import { scenario, files, report: report(&map, drivers) })
}

fn mebibytes(text: &str) -> usize {
    text.len().div_ceil(1 << 20)
}

fn policies(map: &Map) -> Vec<Vec<String>> {
    let planned = || map.nodes.iter().filter_map(|node| Some((node, node.plan()?)));
    let kind = planned().next().map_or("priority", |(_, plan)| plan.kind());
    let mut own = vec![table(kind, "signal")];
    let [mut actuated, mut pressure] =
        ["actuated", "max-pressure"].map(|own| vec![table(own, own)]);
    for policy in [&mut actuated, &mut pressure] {
        policy[0].push("clearance = \"timed\"".to_owned());
    }
    let options = Options(&|movement| format!("#{movement}"));
    for (node, plan) in planned() {
        let phasing = phasing(node, plan);
        let head = vec![format!("[policy.junction.{}]", quoted(&node.name))];
        let terms = terms(node, &phasing, &options);
        let section = |lines| [head.clone(), lines, terms.clone()].concat();
        let own_kind = (plan.kind() != kind).then(|| format!("kind = \"{}\"", plan.kind()));
        own.push(section(own_kind.into_iter().chain(options.plan(plan)).collect()));
        actuated.push(section(options.actuated(&phasing)));
        pressure.push(section(options.phasing(&phasing)));
    }
    [own, actuated, pressure].concat()
}

fn phasing(node: &Node, plan: &Plan) -> Phasing {
    let paths = &node.paths;
    let names = |a: usize, b: usize| paths[a].meets.contains(&b) || paths[a].yields.contains(&b);
    let rank = |own: usize, other: usize| {
        let turns = paths[own].turn != Some(junctura_engine::Turn::Through);
        (paths[own].yields.contains(&other), turns, own)
    };
    plan.phasing(&node.movements(), |a, b| {
        let meet = paths[a].to == paths[b].to || names(a, b) || names(b, a);
        paths[a].from != paths[b].from && meet && rank(a, b) > rank(b, a)
    })
}

/// How the movements that give way at a signal do so, where the source says.
fn terms(node: &Node, phasing: &Phasing, options: &Options<'_>) -> Vec<String> {
    let giving_way = &phasing.permitted | &phasing.turn_on_red;
    let term = |&place: &usize| {
        let path = &node.paths[place];
        let mut keys = vec![format!("name = {}", quoted(options.0(place)))];
        // Two that each yield to the other go in the order they come.
        let mut foes = path.yields.clone();
        foes.retain(|&other| !node.paths[other].yields.contains(&place));
        keys.push(format!("yields_to = {}", options.names(&foes)));
        keys.extend(network::manner(path));
        keys.extend((!path.manner?.waits_inside).then(|| "waits_inside = false".to_owned()));
        Some(inline_table(&keys))
    };
    let terms: Vec<String> = giving_way.iter().filter_map(term).collect();
    if terms.is_empty() { terms } else { long_list("movement", terms) }
}

fn report(map: &Map, drivers: Drivers) -> String {
    let junctions = || map.nodes.iter().filter(|node| !node.paths.is_empty());
    let signals = junctions().filter(|node| matches!(node.control, Control::Signal(_))).count();
    let length: f64 = map.links.iter().map(|link| link.length).sum();
    let mut lines = Vec::from_iter(classes::caution(drivers));
    lines.extend([
        format!("{}, read from {}\n", one_line(&map.title), map.format),
        format!("junctions  {}, of which {signals} have signals", junctions().count()),
        format!("links      {}, {:.1} km in all", map.links.len(), length / 1000.0),
        format!("trips      {:.0}\n", map.demand.vehicles()),
        duration_remark(map.demand.period().1),
    ]);
    lines.extend(origin_remark(map.demand.origin));
    lines.extend(super::people::remark(&map.demand.people));
    lines.extend(
        (!map.stops.is_empty()).then(|| format!("Vehicles call at {} stops.", map.stops.len())),
    );
    if map.demand.has_open_trips() {
        lines.push(
            "Some trips name only their ends. Run with --set demand.assign=true for routes that \
             allow for the traffic."
                .to_owned(),
        );
    }
    with_notes(lines, &map.notes)
}
