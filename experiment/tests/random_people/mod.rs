//! People on foot, bus stops and bus lines, added at random to a whole scenario.

use junctura_engine::Network;
use junctura_scenarios::Scenario;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use toml::{Table, Value};

const LONGEST_ROUTE: usize = 8;

struct Draws(Xoshiro256PlusPlus);

impl Draws {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.0).unwrap()
    }
}

fn inline(keys: &str) -> Value {
    format!("it = {{ {keys} }}").parse::<Table>().unwrap().remove("it").unwrap()
}

/// The same scenario with crosswalks, and in a network with buses. One that is refused stays so.
pub fn added(seed: u64, scenario: &str) -> String {
    let Ok(point) = Scenario::parse(scenario, &[]).and_then(|it| it.point(0)) else {
        return scenario.to_owned();
    };
    let mut draws = Draws(Xoshiro256PlusPlus::seed_from_u64(seed.rotate_left(17)));
    let mut file: Table = scenario.parse().unwrap();
    let demand = file["demand"].as_table_mut().unwrap();
    let [begin, end] = period(demand);
    let junctions: Vec<String> = match &point.model.network {
        Some(network) => {
            let names = network.shown_junctions().map(|it| format!("junction = '{}', ", it.name));
            names.filter(|_| draws.0.random_bool(0.5)).collect()
        }
        None => vec![String::new()],
    };
    let people = junctions.iter().map(|junction| {
        let (rate, speed) = (draws.pick(&[20, 100, 400]), draws.pick(&[1.34, 1.34, 0.6, 3.0]));
        inline(&format!("{junction}rate = {rate}, speed = {speed}, begin = {begin}, end = {end}"))
    });
    demand.insert("pedestrians".into(), Value::Array(people.collect()));
    if let Some(network) = &point.model.network {
        add_buses(&mut draws, network, end, &mut file);
    }
    let class = &point.model.classes[0].name;
    add_options(&mut draws, class, begin > 0.0, file["policy"][0].as_table_mut().unwrap());
    file.to_string()
}

/// When its vehicles arrive, or the first half hour of that.
fn period(demand: &Table) -> [f64; 2] {
    let number = |it: &Value| it.as_float().or(it.as_integer().map(|it| it as f64)).unwrap();
    let flow = demand.get("flow").map(|flows| &flows[0]);
    let begin = flow.and_then(|flow| flow.get("begin")).map_or(0.0, number);
    let end = flow.map_or_else(|| number(&demand["duration"]), |flow| number(&flow["end"]));
    [begin, end.min(begin + 1800.0)]
}

fn add_buses(draws: &mut Draws, network: &Network, end: f64, file: &mut Table) {
    let (mut stops, mut flows) = (Vec::new(), Vec::new());
    for line in 0..3 {
        let (route, mut calls) = (route(draws, network), Vec::new());
        for link in route.iter().map(|&link| &network.links[link]) {
            if draws.0.random_bool(0.5) {
                continue;
            }
            let (name, share) =
                (format!("s{}", stops.len()), draws.pick(&[0.05, 0.3, 0.6, 0.95, 1.0]));
            stops.push(inline(&format!(
                "name = '{name}', link = '{}', position = {}, length = {}, bay = {}",
                link.name,
                share * link.length,
                draws.pick(&[0, 0, 30]),
                draws.0.random_bool(0.3)
            )));
            let (dwell, departure) = (draws.pick(&[0, 5, 40]), draws.pick(&[0, 0, 200]));
            calls.push(format!("{{ name = '{name}', dwell = {dwell}, departure = {departure} }}"));
        }
        let route = Vec::from_iter(route.iter().map(|&link| &network.links[link].name));
        let (count, calls) = (draws.pick(&[1, 4, 10]), calls.join(", "));
        flows.extend((!route.is_empty()).then(|| {
            inline(&format!("line = '{line}', route = {route:?}, stops = [{calls}], count = {count}, end = {end}"))
        }));
    }
    file.insert("bus_stop".into(), stops.into());
    let demand = file["demand"].as_table_mut().unwrap();
    if let Some(rate) = demand.remove("rate") {
        let flow = |side| inline(&format!("branch = '{side}', rate = {rate}, end = {end}"));
        demand.remove("duration");
        demand.insert("kind".into(), "flows".into());
        demand
            .insert("flow".into(), Vec::from(["north", "east", "south", "west"].map(flow)).into());
    }
    demand["flow"].as_array_mut().unwrap().extend(flows);
}

/// Links that follow each other, short of any roundabout.
fn route(draws: &mut Draws, network: &Network) -> Vec<usize> {
    let after = |link: usize| -> Vec<usize> {
        let junctions = network.junctions.iter();
        let movements =
            junctions.flat_map(|it| it.layout.movements().iter().map(move |own| (it, own)));
        let own = movements.filter(|(junction, own)| junction.inbound[own.lane].link == link);
        own.filter_map(|(_, own)| Some(own.exit?.link)).collect()
    };
    let (mut route, mut choices) = (Vec::new(), Vec::from_iter(0..network.links.len()));
    while route.len() < LONGEST_ROUTE {
        choices.retain(|&link| !network.links[link].is_ring && !route.contains(&link));
        let Some(&link) = choices.choose(&mut draws.0) else { break };
        route.push(link);
        choices = after(link);
    }
    route
}

fn add_options(draws: &mut Draws, class: &str, starts_late: bool, policy: &mut Table) {
    let kind = policy["kind"].as_str().unwrap().to_owned();
    let is_timed = policy.get("clearance").is_some_and(|it| it.as_str() == Some("timed"));
    if kind == "nema" || kind == "hybrid" || (is_timed && kind != "signal") {
        let timing = draws.pick(&[
            "",
            "lead = 0.2",
            "recall = true",
            "walk = 1, clearance = 0",
            "phases = []",
        ]);
        // A year of walks on an empty road would take most of the test's time.
        let timing = if starts_late && timing.starts_with("recall") { "" } else { timing };
        policy.insert("crosswalk".into(), vec![inline(timing)].into());
    }
    if ["actuated", "nema", "hybrid"].contains(&kind.as_str()) && draws.0.random_bool(0.5) {
        policy.insert("priority".into(), inline(&format!("classes = ['{class}']")));
    }
    if ["hd", "platoon", "fcfs"].contains(&kind.as_str()) {
        policy.insert("max_pedestrian_wait".into(), draws.pick(&[20, 60]).into());
    }
}
