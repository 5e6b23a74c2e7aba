//! Tracks, and the exports made from them.

use junctura_analysis::{Store, StoreError, Track};
use tempfile::tempdir;

use crate::bench::Bench;

fn attribute(element: &str, name: &str) -> f64 {
    element
        .split(&format!(" {name}=\""))
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap()
        .parse()
        .unwrap()
}

fn tracks(bench: &Bench, store: &Store) -> Result<Vec<Track>, StoreError> {
    let mut tracks = Vec::new();
    store.tracks(2, 50.0..=70.0, bench, |track| tracks.push(track)).map(|()| tracks)
}

#[test]
fn stored_and_resimulated_tracks_agree() {
    let (mut bench, without, with) = (Bench::new(), tempdir().unwrap(), tempdir().unwrap());
    bench.rates = [1500.0; 4];
    let again = tracks(&bench, &bench.complete(without.path())).unwrap();
    bench.options.trajectories = true;
    let stored = tracks(&bench, &bench.complete(with.path())).unwrap();
    let records = bench.records(2).vehicles;
    let present =
        records.iter().filter(|v| v.entry_time <= Some(70.0) && v.exit_time >= Some(50.0));
    assert!(stored.iter().map(|track| track.vehicle).eq(present.map(|record| record.vehicle)));
    let starts = |track: &Track| {
        (
            track.vehicle,
            track.segments.iter().map(|s| (s.start_time, s.position)).collect::<Vec<_>>(),
        )
    };
    assert!(stored.iter().map(starts).eq(again.iter().map(starts)));
}

#[test]
fn a_resimulation_that_comes_out_otherwise_is_refused() {
    let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
    let store = bench.complete(dir.path());
    bench.rates[0] = 500.0;
    assert!(matches!(tracks(&bench, &store), Err(StoreError::Resimulation { run: 2, .. })));
}

#[test]
fn tripinfo_has_each_exit_with_its_delay_and_wait() {
    let (mut bench, dir, mut xml) = (Bench::new(), tempdir().unwrap(), Vec::new());
    (bench.stop.time, bench.model.classes[0].name) = (Some(100.0), "<\"van\u{1}>".into());
    bench.complete(dir.path()).export_tripinfo(1, &bench, &mut xml).unwrap();
    let (xml, records) = (String::from_utf8(xml).unwrap(), bench.records(1).vehicles);
    let trips: Vec<&str> = xml.lines().filter(|line| line.contains("<tripinfo ")).collect();
    assert_eq!(trips.len(), records.iter().filter(|record| record.exit_time.is_some()).count());
    for (trip, record) in trips.iter().zip(&records) {
        assert!(
            (attribute(trip, "timeLoss") + attribute(trip, "departDelay") - record.delay.unwrap())
                .abs()
                < 2e-3
        );
        assert!(attribute(trip, "waitingTime") <= attribute(trip, "timeLoss"));
        assert_eq!(attribute(trip, "routeLength"), 226.0);
        assert!(trip.contains("vType=\"&lt;&quot;van\u{fffd}&gt;\""));
    }
    assert!(trips.iter().any(
        |trip| attribute(trip, "waitingTime") > 10.0 && attribute(trip, "waitingCount") == 1.0
    ));
}

#[test]
fn fcd_has_every_vehicle_on_the_road_at_every_step() {
    let (mut bench, dir, mut xml) = (Bench::new(), tempdir().unwrap(), Vec::new());
    bench.duration = 600.0;
    let store = bench.complete(dir.path());
    store.export_fcd(1, 10.0..=f64::INFINITY, 2.5, &bench, &mut xml).unwrap();
    let (xml, records) = (String::from_utf8(xml).unwrap(), bench.records(1));
    let steps: Vec<&str> = xml.split("<timestep").skip(1).collect();
    assert_eq!(steps.len(), ((store.end_time(1).unwrap() - 10.0) / 2.5) as usize + 1);
    for step in steps {
        let time = attribute(step, "time");
        let present = records
            .vehicles
            .iter()
            .filter(|v| v.entry_time <= Some(time) && v.exit_time >= Some(time));
        assert_eq!(step.matches("<vehicle ").count(), present.count(), "at {time}");
        for vehicle in step.lines().filter(|line| line.contains("lane=\"north_0\"")) {
            assert_eq!((attribute(vehicle, "x"), attribute(vehicle, "angle")), (-1.5, 180.0));
            assert!((attribute(vehicle, "y") + attribute(vehicle, "pos") - 216.0).abs() < 2e-3);
        }
    }
    assert!(store.export_fcd(1, 0.0..=10.0, 0.0, &bench, Vec::new()).is_err());
    assert!(store.export_fcd(6, 0.0..=10.0, 1.0, &bench, Vec::new()).is_err());
}

#[test]
fn fcd_ends_on_its_last_time_however_the_steps_round() {
    let (bench, dir) = (Bench::new(), tempdir().unwrap());
    let store = bench.complete(dir.path());
    for tenths in 1..=40 {
        let (last, mut xml) = (f64::from(tenths) / 10.0, Vec::new());
        store.export_fcd(0, 0.0..=last, 0.1, &bench, &mut xml).unwrap();
        let xml = String::from_utf8(xml).unwrap();
        assert_eq!(attribute(xml.rsplit("<timestep").next().unwrap(), "time"), last);
    }
}
