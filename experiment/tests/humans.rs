//! Human drivers against the textbook. With `--nocapture` these print the tables in
//! `docs/validation.md`.

mod common;

use common::{mean, mean_of, run, run_all};

const GREEN: f64 = 30.0;
const CYCLE: f64 = 2.0 * (GREEN + 5.0);
const SITE: &str = "vehicle.preset = 'human'\nintersection.conflicts = 'geometry'";

fn signal(green: f64) -> String {
    format!("kind = 'signal'\ngreen = {green}\nyellow = 3\nall_red = 2")
}

/// Saturation flow in vehicles a second, from the fifth vehicle of each green on, and the
/// vehicles a green passes.
fn discharge() -> (f64, f64) {
    let records = run(
        &format!("{SITE}\nstop.time = {}\ndemand.rate = [3000, 0, 0, 0]", 22.0 * CYCLE),
        &signal(GREEN),
    );
    let approaches: Vec<f64> =
        records.vehicles.iter().filter_map(|vehicle| vehicle.approach_time).collect();
    let greens: Vec<&[f64]> = approaches.chunk_by(|a, b| b - a < 10.0).skip(2).take(18).collect();
    let headway = mean(
        greens.iter().map(|times| (times[times.len() - 1] - times[3]) / (times.len() - 4) as f64),
    );
    (1.0 / headway, mean(greens.iter().map(|times| times.len() as f64)))
}

#[test]
fn a_queue_discharges_at_a_real_signals_rate() {
    let (flow, per_green) = discharge();
    println!(
        "saturation flow {:.0} veh/h; {per_green:.1} vehicles a green; effective green {:.1} s",
        flow * 3600.0,
        per_green / flow
    );
    assert!((1700.0..=2000.0).contains(&(flow * 3600.0)), "{} veh/h", flow * 3600.0);
}

#[test]
fn fixed_time_delay_is_within_4_percent_of_websters() {
    let (saturation_flow, per_green) = discharge();
    let green_ratio = per_green / saturation_flow / CYCLE;
    for degree in [0.4, 0.5, 0.6, 0.7, 0.8] {
        let flow = degree * per_green / CYCLE;
        let webster = CYCLE * (1.0 - green_ratio).powi(2) / (2.0 * (1.0 - green_ratio * degree))
            + degree * degree / (2.0 * flow * (1.0 - degree))
            - 0.65 * (CYCLE / (flow * flow)).cbrt() * f64::powf(degree, 2.0 + 5.0 * green_ratio);
        let runs = run_all(&format!(
            "{SITE}\nreplications = 10\ndemand.rate = {}\n[[policy]]\n{}",
            flow * 3600.0,
            signal(GREEN)
        ));
        let delay = mean(runs.iter().map(|(_, records)| mean_of(records, |vehicle| vehicle.delay)));
        println!(
            "| {degree} | {:.0} | {webster:.1} | {delay:.1} | {:+.1}% |",
            flow * 3600.0,
            100.0 * (delay / webster - 1.0)
        );
        assert!((delay / webster - 1.0).abs() <= 0.04, "at {degree}: {delay} against {webster}");
    }
}

#[test]
fn fast_following_keeps_mean_delay_within_a_hundredth_of_fine() {
    let grid = "network = { rows = 2, columns = 2 }\ndemand = { rate = 250, duration = '2 h' }";
    let cases = [
        ("demand = { rate = 150, duration = '5 h' }", "kind = 'signal'"),
        ("demand = { rate = 300, duration = '5 h' }", "kind = 'signal'"),
        ("demand = { rate = 350, duration = '5 h' }", "kind = 'signal'\ngreen = 25"),
        ("demand = { rate = 150, duration = '5 h' }", "kind = 'all-way-stop'"),
        (grid, "kind = 'signal'\nyellow = 3"),
    ];
    for (road, policy) in cases {
        let [fine, standard, fast] = ["fine", "standard", "fast"].map(|accuracy| {
            let drivers = format!("vehicle.preset = 'human'\nengine.accuracy = '{accuracy}'");
            common::run(&format!("{drivers}\n{road}"), policy)
        });
        let ratio = common::mean_of(&fast, |it| it.delay) / common::mean_of(&fine, |it| it.delay);
        assert!((ratio - 1.0).abs() < 0.01, "{ratio} for {road} and {policy}");
        assert!(fast.segments.len() < standard.segments.len());
    }
}

#[test]
fn fast_following_leaves_automated_vehicles_as_they_are() {
    let run = |accuracy| common::run(&format!("engine.accuracy = '{accuracy}'"), "kind = 'hd'");
    assert!(run("fast") == run("standard"));
}
