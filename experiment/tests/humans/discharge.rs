//! Queues at a signal, against the Highway Capacity Manual and Webster.

use std::collections::BTreeMap;

use crate::common::{mean, mean_of, run, run_all};

const GREEN: f64 = 60.0;
const CYCLE: f64 = 160.0;
/// The Manual takes the flow to be saturated after this many vehicles.
const STARTERS: usize = 4;

/// An endless queue from the north.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    /// km/h.
    pub limit: u32,
    pub turn: &'a str,
    pub in_network: bool,
    pub cycles: u32,
    pub keys: &'a str,
}

/// For each place in the queue, the mean time from the start of green to the stop line.
pub struct Discharge(Vec<f64>);

impl Site<'_> {
    pub const USUAL: Site<'static> =
        Site { limit: 60, turn: "through", in_network: false, cycles: 12, keys: "" };

    pub fn discharge(self) -> Discharge {
        let Site { limit, turn, cycles, keys, .. } = self;
        let network =
            if self.in_network { "network = { rows = 2, columns = 1, spacing = 900 }" } else { "" };
        let end = f64::from(cycles) * CYCLE;
        let scenario = format!(
            "vehicle.preset = 'human'\n{keys}\n{network}\nstop.time = {end}\n\
             intersection = {{ conflicts = 'geometry', speed_limit = '{limit} km/h', staging_zone = 400 }}\n\
             demand = {{ rate = [3000, 0, 0, 0], turns = {{ {turn} = 1 }} }}"
        );
        let signal = format!(
            "kind = 'signal'\nphases = [['north'], ['east'], ['west'], ['south']]\n\
             green = [{GREEN}, 30, 30, 20]\nyellow = 4\nall_red = 1"
        );
        let records = run(&scenario, &signal);
        let first_crossings = records.crossings.iter().filter(|crossing| crossing.junction == 0);
        let times: Vec<f64> = if self.in_network {
            first_crossings.map(|crossing| crossing.approach_time).collect()
        } else {
            records.vehicles.iter().filter_map(|vehicle| vehicle.approach_time).collect()
        };
        Discharge::of(times)
    }
}

impl Discharge {
    fn of(mut times: Vec<f64>) -> Self {
        times.sort_by(f64::total_cmp);
        let mut greens = BTreeMap::<u32, Vec<f64>>::new();
        for time in times.into_iter().filter(|&time| time > 2.0 * CYCLE) {
            greens.entry((time / CYCLE) as u32).or_default().push(time % CYCLE);
        }
        let places = greens.values().map(Vec::len).min().unwrap();
        Discharge((0..places).map(|place| mean(greens.values().map(|it| it[place]))).collect())
    }

    pub fn headway(&self) -> f64 {
        (self.0[self.0.len() - 1] - self.0[STARTERS - 1]) / (self.0.len() - STARTERS) as f64
    }

    fn flow(&self) -> f64 {
        3600.0 / self.headway()
    }

    fn lost_time(&self) -> f64 {
        self.0[STARTERS - 1] - STARTERS as f64 * self.headway()
    }
}

#[track_caller]
fn assert_within(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "{found} is not within {share} of {expected}");
}

#[test]
fn saturation_flow_is_what_was_asked_at_any_limit_alone_and_in_a_network() {
    let asked = [
        ("", 1900.0),
        ("vehicle.saturation_flow = 1500", 1500.0),
        ("vehicle.saturation_flow = 2100", 2100.0),
    ];
    for (keys, flow) in asked {
        for limit in [40, 50, 60, 70, 80] {
            let [alone, linked] = [false, true]
                .map(|in_network| Site { limit, keys, in_network, ..Site::USUAL }.discharge());
            let lost = alone.lost_time();
            println!(
                "| {flow} | {limit} | {:.0} | {:.0} | {lost:.2} |",
                alone.flow(),
                linked.flow()
            );
            assert_within(alone.flow(), flow, 0.01);
            assert_within(linked.flow(), alone.flow(), 0.01);
            assert!((1.5..=3.0).contains(&lost), "{lost} s lost at {limit} km/h");
        }
    }
}

#[test]
fn headways_fall_along_the_queue_and_then_stay_level() {
    let discharge = Site::USUAL.discharge();
    let headways: Vec<f64> = discharge.0.windows(2).map(|pair| pair[1] - pair[0]).collect();
    println!("{:.2}, then {:.2?}", discharge.0[0], &headways[..8]);
    assert!(headways.windows(2).all(|pair| pair[1] <= pair[0] + 0.01), "{headways:?}");
    assert!(headways[0] > 1.2 * discharge.headway());
    headways[STARTERS + 1..].iter().for_each(|&it| assert_within(it, 3600.0 / 1900.0, 0.01));
}

#[test]
fn lost_time_is_what_was_asked() {
    for asked in [1.5, 2.0, 3.0, 4.0] {
        let keys = format!("vehicle.start_up_lost_time = {asked}");
        let times = Site { keys: &keys, ..Site::USUAL }.discharge().0;
        let lost = times[times.len() - 1] - times.len() as f64 * 3600.0 / 1900.0;
        assert!((lost - asked).abs() < 0.05, "{lost} for {asked}");
    }
}

#[test]
fn protected_turns_carry_the_manuals_flows() {
    for (turn, flow) in [("left", 1805.0), ("right", 1615.0)] {
        for limit in [40, 60, 80] {
            let found = Site { turn, limit, ..Site::USUAL }.discharge().flow();
            println!("{turn} at {limit} km/h: {found:.0}");
            assert_within(found, flow, 0.01);
        }
    }
}

#[test]
fn a_lane_or_a_turn_has_its_own_flow() {
    let lane = "branch.north.lanes = [{ turns = 'LTR', saturation_flow = 1700 }]";
    let both = format!("{lane}\nbranch.north.left.saturation_flow = 1400");
    for (keys, turn, flow) in
        [(lane, "left", 1700.0), (&both, "left", 1400.0), (&both, "through", 1700.0)]
    {
        assert_within(Site { keys, turn, ..Site::USUAL }.discharge().flow(), flow, 0.01);
    }
}

#[test]
fn a_reaction_time_sets_the_lag_if_no_flow_is_given() {
    let found = Site { keys: "vehicle.reaction_time = 1.5", ..Site::USUAL }.discharge().headway();
    assert_within(found, 1.2 * (1.5 + 6.5 / (60.0 / 3.6)), 0.01);
}

#[test]
fn a_truck_counts_about_two_cars() {
    for percent in [10, 30, 100] {
        let keys = format!(
            "class.car.share = {}\n\
             class.truck = {{ share = {percent}, length = 12, acceleration = 1.3, braking = 3 }}",
            100 - percent
        );
        let headway = Site { keys: &keys, cycles: 150, ..Site::USUAL }.discharge().headway();
        let cars = 1.0 + (headway * 1900.0 / 3600.0 - 1.0) * 100.0 / f64::from(percent);
        println!("{percent}% trucks: each counts {cars:.2}");
        assert_within(cars, 2.0, 0.15);
    }
}

#[test]
fn fixed_time_delay_is_within_4_percent_of_websters() {
    const SITE: &str = "vehicle.preset = 'human'\nintersection.conflicts = 'geometry'";
    const SIGNAL: &str = "kind = 'signal'\ngreen = 30\nyellow = 3\nall_red = 2";
    let (cycle, saturation_flow) = (70.0, 1900.0 / 3600.0);
    let overload = format!("{SITE}\nstop.time = {}\ndemand.rate = [3000, 0, 0, 0]", 22.0 * cycle);
    let times = run(&overload, SIGNAL).vehicles.into_iter().filter_map(|it| it.approach_time);
    let per_green = times.filter(|&time| time > 2.0 * cycle).count() as f64 / 20.0;
    let green_ratio = per_green / saturation_flow / cycle;
    for degree in [0.4, 0.5, 0.6, 0.7, 0.8] {
        let flow = degree * per_green / cycle;
        let webster = cycle * (1.0 - green_ratio).powi(2) / (2.0 * (1.0 - green_ratio * degree))
            + degree * degree / (2.0 * flow * (1.0 - degree))
            - 0.65 * (cycle / (flow * flow)).cbrt() * f64::powf(degree, 2.0 + 5.0 * green_ratio);
        let rate = flow * 3600.0;
        let runs = run_all(&format!(
            "{SITE}\nreplications = 10\ndemand.rate = {rate}\n[[policy]]\n{SIGNAL}"
        ));
        let delay = mean(runs.iter().map(|(_, records)| mean_of(records, |it| it.control_delay)));
        let percent = 100.0 * (delay / webster - 1.0);
        println!("| {degree} | {rate:.0} | {webster:.1} | {delay:.1} | {percent:+.1}% |");
        assert_within(delay, webster, 0.04);
    }
}
