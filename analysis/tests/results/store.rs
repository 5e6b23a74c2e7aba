//! Writing, sharing, resuming and refusing a folder.

use std::fs;

use junctura_analysis::{Store, StoreError, Table};
use polars::prelude::{DataFrame, DataType, ParquetReader, SerReader};
use serde_json::json;
use tempfile::tempdir;

use crate::bench::{Bench, batch_files};

fn straight_through(bench: &Bench) -> Vec<String> {
    let dir = tempdir().unwrap();
    bench.complete(dir.path());
    bench.rows(dir.path())
}

fn frame(path: &std::path::Path) -> DataFrame {
    ParquetReader::new(fs::File::open(path).unwrap()).finish().unwrap()
}

#[test]
fn polars_reads_back_the_records_with_their_nulls() {
    let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
    bench.stop.time = Some(100.0);
    bench.write_batch(&bench.try_create(dir.path()).unwrap(), [3]);
    let (vehicles, records) =
        (frame(&batch_files(dir.path(), Table::Vehicles)[0]), bench.records(3).vehicles);
    assert!(records.iter().any(|record| record.exit_time.is_none()));
    let column = |name| vehicles.column(name).unwrap();
    assert!(
        column("exit_time").f64().unwrap().iter().eq(records.iter().map(|record| record.exit_time))
    );
    assert!(
        column("branch")
            .i64()
            .unwrap()
            .iter()
            .eq(records.iter().map(|record| Some(record.branch.number().into())))
    );
    assert!(column("turn").str().unwrap().iter().all(|turn| turn == Some("through")));
    assert_eq!(column("group").null_count(), records.len());
    assert_eq!(frame(&dir.path().join("bubbles/schema.parquet")).shape(), (0, 8));
    assert!(!dir.path().join("segments").exists());
}

#[test]
fn swept_keys_have_one_type_in_every_file() {
    let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
    bench.manifest.keys = ["int", "float", "flag", "text"].map(String::from).to_vec();
    let points = [
        [json!(-1), json!(1), json!(true), json!(10)],
        [json!(2), json!(0.5), json!(false), json!("20 s")],
    ];
    bench.manifest.points = points.map(Vec::from).to_vec();
    let store = bench.try_create(dir.path()).unwrap();
    [0, 6].into_iter().for_each(|run| bench.write_batch(&store, [run]));
    for file in batch_files(dir.path(), Table::Runs) {
        let runs = frame(&file);
        let types =
            ["int", "float", "flag", "text"].map(|key| runs.column(key).unwrap().dtype().clone());
        assert_eq!(
            types,
            [DataType::Int64, DataType::Float64, DataType::Boolean, DataType::String]
        );
    }
    assert!(bench.csv(&store, Table::Runs, Some(0)).contains("0,short,0,0,-1,1.0,true,10,"));
}

#[test]
fn concurrent_and_overlapping_shards_give_each_row_once() {
    let (bench, dir) = (Bench::new(), tempdir().unwrap());
    std::thread::scope(|scope| {
        for runs in [vec![0, 2, 4], vec![1, 3, 5], vec![0, 3], vec![5, 4, 3, 2, 1, 0]] {
            scope.spawn(|| bench.write_batch(&bench.try_create(dir.path()).unwrap(), runs));
        }
    });
    assert_eq!(bench.rows(dir.path()), straight_through(&bench));
    let stored: usize =
        batch_files(dir.path(), Table::Vehicles).iter().map(|file| frame(file).height()).sum();
    assert_eq!(stored, (0..6).map(|run| bench.records(run).vehicles.len()).sum::<usize>());
}

#[test]
fn an_abandoned_run_leaves_no_row_and_spares_the_finished_ones() {
    let (bench, dir) = (Bench::new(), tempdir().unwrap());
    let (store, records) = (bench.try_create(dir.path()).unwrap(), bench.records(0).vehicles);
    let mut writer = store.writer();
    bench.write(&mut writer, 0);
    {
        let mut sink = writer.begin(1, &bench.model);
        records
            .iter()
            .cycle()
            .take(100_000)
            .for_each(|record| junctura_engine::Sink::vehicle(&mut sink, record));
    }
    writer.close().unwrap();
    assert_eq!(store.finished(), [0]);
    assert_eq!(frame(&batch_files(dir.path(), Table::Vehicles)[0]).height(), records.len());
    bench.complete(dir.path());
    assert_eq!(bench.rows(dir.path()), straight_through(&bench));
}

#[test]
fn a_long_run_spans_several_files() {
    let (bench, dir) = (Bench::new(), tempdir().unwrap());
    let (store, records) = (bench.try_create(dir.path()).unwrap(), bench.records(0).vehicles);
    let mut writer = store.writer();
    let mut sink = writer.begin(0, &bench.model);
    records
        .iter()
        .cycle()
        .take(600_000)
        .for_each(|record| junctura_engine::Sink::vehicle(&mut sink, record));
    sink.finish(&Default::default()).unwrap();
    writer.close().unwrap();
    let mut expected = records.iter().cycle().map(|record| [record.cost]);
    let mut rows = 0;
    let check = |cost| {
        assert_eq!(Some(cost), expected.next());
        rows += 1;
    };
    Store::open(dir.path()).unwrap().numbers(Table::Vehicles, 0, ["cost"], check).unwrap();
    assert_eq!((rows, batch_files(dir.path(), Table::Vehicles).len()), (600_000, 2));
}

#[test]
fn a_batch_without_its_runs_file_is_ignored_and_then_replaced() {
    let (bench, dir) = (Bench::new(), tempdir().unwrap());
    let live = bench.try_create(dir.path()).unwrap();
    bench.write_batch(&bench.try_create(dir.path()).unwrap(), [1, 2]);
    fs::remove_file(&batch_files(dir.path(), Table::Runs)[0]).unwrap();
    assert_eq!(
        bench.csv(&Store::open(dir.path()).unwrap(), Table::Vehicles, None).lines().count(),
        1
    );
    bench.write_batch(&live, 0..6);
    assert!(
        !batch_files(dir.path(), Table::Vehicles)
            .iter()
            .any(|file| file.ends_with("run-000000001-0000.parquet"))
    );
    assert_eq!(bench.rows(dir.path()), straight_through(&bench));
}

#[test]
fn resuming_clears_a_dead_process_files_but_not_a_live_ones() {
    let (bench, dir) = (Bench::new(), tempdir().unwrap());
    let live = bench.try_create(dir.path()).unwrap();
    let dead = dir.path().join(".junctura/staging-dead");
    fs::create_dir(&dead).unwrap();
    fs::write(dead.join("0.tmp"), "half").unwrap();
    bench.try_create(dir.path()).unwrap();
    assert!(!dead.exists());
    bench.write_batch(&live, [0]);
    assert_eq!(Store::open(dir.path()).unwrap().finished(), [0]);
}

#[test]
fn a_failed_commit_is_a_system_error_and_harms_nothing_finished() {
    let (bench, dir) = (Bench::new(), tempdir().unwrap());
    let store = bench.try_create(dir.path()).unwrap();
    bench.write_batch(&store, [0]);
    let (vehicles, aside) = (dir.path().join("vehicles"), dir.path().join("aside"));
    fs::rename(&vehicles, &aside).unwrap();
    let mut writer = store.writer();
    let mut sink = writer.begin(1, &bench.model);
    let outcome = bench.simulation(1, bench.stop).run(&mut sink);
    assert!(sink.finish(&outcome).and_then(|()| writer.close()).unwrap_err().is_system());
    fs::rename(&aside, &vehicles).unwrap();
    assert_eq!(Store::open(dir.path()).unwrap().finished(), [0]);
    assert_eq!(batch_files(dir.path(), Table::Phases).len(), 1);
}

#[test]
fn other_results_are_replaced_only_on_request_and_only_when_idle() {
    let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
    let first = bench.complete(dir.path());
    let own =
        ["notes.txt", "runs/mine.parquet", "scenario/mine.toml"].map(|name| dir.path().join(name));
    own.iter().for_each(|path| fs::write(path, "mine").unwrap());
    bench.manifest.fingerprint = "another".into();
    assert!(matches!(bench.try_create(dir.path()), Err(StoreError::OtherResults { .. })));
    bench.options.overwrite = true;
    assert!(matches!(bench.try_create(dir.path()), Err(StoreError::Busy(_))));
    drop(first);
    assert!(bench.try_create(dir.path()).unwrap().finished().is_empty());
    assert!(batch_files(dir.path(), Table::Vehicles).is_empty());
    assert!(own.iter().all(|path| fs::read(path).unwrap() == b"mine"));
}

#[test]
fn unrelated_files_are_never_touched() {
    let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
    let own = dir.path().join("scenario/scenario.toml");
    fs::create_dir(own.parent().unwrap()).unwrap();
    fs::write(&own, "mine").unwrap();
    assert!(matches!(bench.try_create(dir.path()), Err(StoreError::Unrelated { .. })));
    assert_eq!(dir.path().read_dir().unwrap().count(), 1);
    bench.options.overwrite = true;
    assert!(matches!(bench.try_create(dir.path()), Err(StoreError::InTheWay(_))));
    bench.complete(own.parent().unwrap());
    assert_eq!(fs::read(&own).unwrap(), b"mine");
}

#[test]
fn a_folder_has_trajectories_for_all_runs_or_none() {
    let (mut bench, without, with) = (Bench::new(), tempdir().unwrap(), tempdir().unwrap());
    bench.complete(without.path());
    bench.options.trajectories = true;
    assert!(
        bench
            .try_create(without.path())
            .is_err_and(|error| error.to_string().contains("without trajectories"))
    );
    bench.write_batch(&bench.try_create(with.path()).unwrap(), [0]);
    bench.options.trajectories = false;
    assert!(bench.complete(with.path()).has_trajectories());
    assert_eq!(bench.rows(with.path()), bench.rows(without.path()));
}
