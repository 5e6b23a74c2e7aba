//! Per-run statistics, and the summary over runs.

use junctura_analysis::{Format, Measure};
use junctura_engine::Branch;
use tempfile::tempdir;

use crate::bench::{Bench, run_column};

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn deviation(values: &[f64]) -> f64 {
    (values.iter().map(|value| (value - mean(values)).powi(2)).sum::<f64>()
        / (values.len() - 1) as f64)
        .sqrt()
}

#[track_caller]
fn assert_close(found: Option<f64>, expected: f64) {
    assert!(
        found.is_some_and(|found| (found - expected).abs() < 1e-6),
        "{found:?} is not {expected}"
    );
}

#[test]
fn run_statistics_leave_out_the_warm_up_and_the_unfinished() {
    let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
    (bench.manifest.warmup, bench.stop.time) = (20.0, Some(110.0));
    let (store, all) = (bench.complete(dir.path()), bench.records(0).vehicles);
    let measured: Vec<_> =
        all.iter().filter(|v| v.arrival_time >= 20.0 && v.exit_time.is_some()).collect();
    let costs: Vec<f64> = measured.iter().filter_map(|v| v.cost).collect();
    let east: Vec<f64> =
        measured.iter().filter(|v| v.branch == Branch::East).filter_map(|v| v.delay).collect();
    let exits = all.iter().filter(|v| v.exit_time >= Some(20.0)).count();
    let column = |name| run_column(&store, 0, name);
    assert_close(column("arrived"), all.len() as f64);
    assert_close(column("unfinished"), all.iter().filter(|v| v.exit_time.is_none()).count() as f64);
    assert_close(column("measured"), costs.len() as f64);
    assert_close(column("mean_cost"), mean(&costs));
    assert_close(column("sd_cost"), deviation(&costs));
    assert_close(column("mean_delay_east"), mean(&east));
    assert_close(column("throughput"), exits as f64 / 1.5);
}

#[test]
fn a_swept_warm_up_applies_point_by_point() {
    let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
    (bench.manifest.warmup, bench.manifest.keys) = (60.0, vec!["warmup".into()]);
    bench.manifest.points = vec![vec![0.into()], vec![60.into()]];
    let (store, all) = (bench.complete(dir.path()), bench.records(0).vehicles);
    assert_close(run_column(&store, 0, "measured"), all.len() as f64);
    assert_close(
        run_column(&store, 6, "measured"),
        all.iter().filter(|v| v.arrival_time >= 60.0).count() as f64,
    );
}

#[test]
fn the_worst_wait_counts_vehicles_still_waiting() {
    let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
    // The west first gets green at 60 s.
    (bench.rates, bench.stop.time) = ([1e-9, 1e-9, 1e-9, 2000.0], Some(55.0));
    let store = bench.complete(dir.path());
    assert_eq!(run_column(&store, 1, "max_delay"), None);
    let summary = store.summary(None).unwrap();
    assert!(summary.rows[1].runs > 0 && summary.rows[1].measured_runs == 0);
    assert!(summary.notes().iter().any(|note| note.starts_with("Unmeasured")));
    assert_close(
        run_column(&store, 1, "worst_wait"),
        55.0 - bench.records(1).vehicles[0].arrival_time - 210.0 * 3.6 / 60.0,
    );
    assert!(store.summary(None).unwrap().render(Format::Table).contains("Unfinished: "));
}

#[test]
fn only_a_queue_that_grows_to_the_end_is_growing() {
    let flagged = |rates, duration, stop_time| {
        let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
        (bench.rates, bench.duration, bench.stop.time) = (rates, duration, stop_time);
        bench
            .complete(dir.path())
            .summary(None)
            .unwrap()
            .rows
            .iter()
            .map(|row| row.growing_runs)
            .sum::<u64>()
    };
    assert_eq!(flagged([4000.0; 4], 900.0, None), 6);
    assert_eq!(flagged([4000.0; 4], 900.0, Some(900.0)), 6);
    assert_eq!(flagged([4000.0, 100.0, 100.0, 100.0], 900.0, None), 6);
    assert_eq!(flagged([1700.0; 4], 1800.0, None), 0);
    assert_eq!(flagged([1700.0; 4], 300.0, Some(300.0)), 0);
    assert_eq!(flagged([4000.0; 4], 60.0, None), 0);
}

#[test]
fn intervals_are_students_and_differences_are_paired() {
    const T_WITH_TWO_DEGREES: f64 = 4.302_652_729_7;
    let (bench, dir) = (Bench::new(), tempdir().unwrap());
    let store = bench.complete(dir.path());
    let delay = |run| run_column(&store, run, "mean_delay").unwrap();
    let (short, gaps) = ([0, 2, 4].map(delay), [0, 2, 4].map(|run| delay(run) - delay(run + 1)));
    let summary = store.summary(Some("long")).unwrap();
    let row = &summary.rows[0];
    for (estimate, values) in
        [(row.mean(Measure::MeanDelay), short), (row.difference(Measure::MeanDelay), gaps)]
    {
        assert_close(estimate.map(|e| e.mean), mean(&values));
        assert_close(
            estimate.unwrap().margin,
            T_WITH_TWO_DEGREES * deviation(&values) / 3f64.sqrt(),
        );
    }
    assert_eq!(summary.rows[1].difference(Measure::MeanDelay), None);
    assert!(summary.notes().is_empty());
    assert!(summary.render(Format::Table).lines().all(|line| line.chars().count() <= 120));
    assert!(store.summary(Some("absent")).is_err());
}

#[test]
fn throughput_is_also_taken_until_the_first_run_of_a_replication_ends() {
    let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
    (bench.manifest.warmup, bench.manifest.replications) = (30.0, 1);
    let store = bench.complete(dir.path());
    let ends = [0, 1].map(|run| store.end_time(run).unwrap());
    assert_ne!(ends[0], ends[1]);
    let end = ends[0].min(ends[1]);
    let [short, long] = [0, 1].map(|run| {
        let exits = bench.records(run).vehicles.into_iter().filter_map(|v| v.exit_time);
        exits.filter(|exit| (30.0..=end).contains(exit)).count() as f64 * 60.0 / (end - 30.0)
    });
    let summary = store.summary(None).unwrap();
    let common = Measure::CommonThroughput;
    assert_close(summary.rows[0].mean(common).map(|e| e.mean), short);
    assert_close(summary.rows[1].mean(common).map(|e| e.mean), long);
    assert_close(summary.rows[1].difference(common).map(|e| e.mean), long - short);
    assert_eq!(summary.tables(&summary.rows)[1].rows[0][1], format!("{:+.2}", long - short));
}

#[test]
fn missing_runs_and_unshared_arrivals_are_stated() {
    let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
    bench.manifest.shared_arrivals = false;
    let store = bench.try_create(dir.path()).unwrap();
    assert!(store.summary(None).unwrap().render(Format::Table).contains("Missing: 6 of 6 runs"));
    bench.write_batch(&store, [0, 3]);
    let summary = store.summary(None).unwrap();
    assert_eq!(summary.rows[1].mean(Measure::MeanCost).unwrap().margin, None);
    assert_eq!(summary.rows[1].difference(Measure::MeanCost), None);
    for format in [Format::Table, Format::Markdown, Format::Json] {
        let text = summary.render(format);
        assert!(text.contains("Missing: 4 of 6 runs") && text.contains("Not paired"), "{text}");
    }
}

#[test]
fn names_stay_text_in_every_format() {
    const NAME: &str = "=1+1,\"<b>|\u{1b}[2J";
    let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
    bench.manifest.policies[0] = NAME.into();
    let summary = bench.complete(dir.path()).summary(None).unwrap();
    assert!(!summary.render(Format::Table).contains('\u{1b}'));
    assert!(summary.render(Format::Markdown).contains(r#"| =1+1,"\<b\>\|\\u{1b}\[2J |"#));
    assert!(summary.render(Format::Csv).contains("\n\"'=1+1,\"\"<b>"));
    let json: serde_json::Value = serde_json::from_str(&summary.render(Format::Json)).unwrap();
    assert_eq!(json["rows"][0]["policy"], NAME);
}

#[test]
fn violations_are_listed_by_run() {
    let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
    bench.stop.stall_after = 5.0;
    let store = bench.try_create(dir.path()).unwrap();
    bench.write_batch(&store, [4, 1, 2]);
    let listed = store.violations(None, 2).unwrap();
    assert_eq!(listed.iter().map(|violation| violation.run).collect::<Vec<_>>(), [1, 2]);
    assert_eq!(listed[0].to_string(), format!("run 1: {}", bench.records(1).violations[0]));
    let summary = store.summary(None).unwrap();
    assert_eq!(summary.violations(), 3);
    assert!(summary.rows.iter().all(|row| row.rank.is_none() && row.mark().is_some()));
}
