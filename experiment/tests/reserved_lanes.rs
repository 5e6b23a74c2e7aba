//! Lanes that are reserved for automated vehicles.

mod common;
mod second_audit;

use std::collections::BTreeSet;

use common::{assert_near, refusal, run};
use junctura_engine::Network;
use junctura_experiment::Registry;
use junctura_scenarios::Scenario;

const MIDDLE: &str = "['L', { turns = 'T', automated = true }, 'TR']";
const ALL_TURNS: &str = "{ left = 1, through = 4, right = 1 }";

fn site(lanes: &str, turns: &str, rest: &str) -> String {
    let branches =
        ["north", "east", "south", "west"].map(|it| format!("branch.{it}.lanes = {lanes}\n"));
    format!(
        "{}{rest}\nvehicle.preset = 'human'\n\
         demand = {{ duration = 400, automated = 0.4, turns = {turns} }}\n",
        branches.concat()
    )
}

/// All leave, both audits pass, and only automated vehicles are ever in the reserved lanes.
fn assert_kept_apart(scenario: &str) {
    let (policy, registry) = ("kind = 'actuated'", Registry::builtin());
    let (model, records) =
        (Scenario::parse(scenario, &[]).unwrap().point(0).unwrap().model, run(scenario, policy));
    assert!(records.vehicles.iter().all(|vehicle| vehicle.exit_time.is_some()));
    let network = model.network.clone().unwrap_or_else(|| Network::single(&model.layout));
    let stays = records.stays.iter();
    let stays =
        stays.filter(|it| it.rank.is_some_and(|rank| network.links[it.link].lanes[rank].automated));
    let at_line = records
        .vehicles
        .iter()
        .filter(|it| model.network.is_none() && model.layout.lanes()[it.lane].automated);
    let users: BTreeSet<u64> =
        stays.map(|it| it.vehicle).chain(at_line.map(|it| it.vehicle)).collect();
    assert!(users.len() > 3, "{scenario}");
    assert!(users.iter().all(|&vehicle| records.vehicles[vehicle as usize].automated));
    assert_eq!(second_audit::findings(&registry, &format!("{scenario}\n[[policy]]\n{policy}")), []);
}

#[test]
fn humans_keep_out_at_one_intersection() {
    assert_kept_apart(&site(MIDDLE, ALL_TURNS, ""));
    let beside_a_bay = "[{ turns = 'L', bay = 40 }, 'T', { turns = 'T', automated = true }]";
    assert_kept_apart(&site(beside_a_bay, "{ left = 1, through = 4 }", ""));
}

#[test]
fn humans_keep_out_in_a_grid() {
    let grid = "network = { rows = 2, columns = 2 }";
    assert_kept_apart(&site(MIDDLE, "{ through = 4, right = 1 }", grid));
    assert_kept_apart(&site("[{ turns = 'L', automated = true }, 'LT', 'TR']", ALL_TURNS, grid));
}

#[test]
fn humans_keep_out_on_a_network_file_and_need_a_lane_on_their_route() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let with_lanes = |lanes: &str| {
        let network = format!(
            "junction = [{{ name = 'a', at = [0, 0] }}, {{ name = 'b', at = [300, 0] }}, \
             {{ name = 'c', at = [600, 0], control = 'signal' }}, {{ name = 'd', at = [900, 0] }}]\n\
             link = [{{ from = 'a', to = 'b', lanes = 2 }}, \
             {{ from = 'b', to = 'c', lanes = {lanes} }}, {{ from = 'c', to = 'd', lanes = 2 }}]"
        );
        std::fs::write(&file, network).unwrap();
        format!(
            "vehicle.preset = 'human'\nnetwork = {{ kind = 'file', path = '{}' }}\n[demand]\n\
             kind = 'flows'\nautomated = 0.5\n\
             flow = [{{ from = 'a-b', to = 'c-d', rate = 1500, end = 300 }}]",
            file.path().display()
        )
    };
    assert_kept_apart(&with_lanes("[{ automated = true }, {}]"));
    let closed = with_lanes("[{ automated = true }]");
    assert!(refusal(&closed, &[]).contains("from link `a-b` to `b-c`"));
    assert!(Scenario::parse(&closed, &["demand.automated=1"]).is_ok());
}

#[test]
fn a_turn_that_humans_have_no_lane_for_is_refused() {
    let only_left = "[{ turns = 'L', automated = true }, 'TR']";
    let beyond = "[{ turns = 'L', bay = 40 }, { turns = 'T', automated = true }, 'TR']";
    for lanes in [only_left, beyond] {
        let error = refusal(&site(lanes, ALL_TURNS, ""), &[]);
        assert!(error.contains("`branch.north.lanes`: human drivers go `left`"), "{error}");
        assert!(Scenario::parse(&site(lanes, ALL_TURNS, ""), &["demand.automated=1"]).is_ok());
    }
    let across = refusal(&site(MIDDLE, ALL_TURNS, "network.columns = 2"), &[]);
    assert!(across.contains("use or cross a lane that is reserved"), "{across}");
    let paper = "demand={kind='paper',duration=9,automated=0.5}";
    assert!(refusal(&site(MIDDLE, ALL_TURNS, ""), &[paper]).contains("the paper's generator"));
}

#[test]
fn a_plan_counts_on_no_more_traffic_in_a_reserved_lane_than_may_use_it() {
    let scenario = site(MIDDLE, "{ through = 1 }", "");
    let point = Scenario::parse(&scenario, &["demand.automated=0.1"]).unwrap().point(0).unwrap();
    let flows = point.traffic.flows.unwrap();
    // The north branch's left, reserved through, through and right.
    for (flow, expected) in flows.iter().zip([0.0, 30.0, 270.0, 0.0]) {
        assert_near(3600.0 * flow, expected, 1e-6);
    }
}
