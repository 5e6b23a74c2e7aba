//! Clock times on the command line follow the scenario's `demand.start`.

mod common;

use common::Desk;

fn desk_starting_at(start: &str) -> Desk {
    let desk = Desk::with_scenario(&format!(
        "[demand]\nkind = 'flows'\nstart = '{start}'\n\
         flow = [{{ branch = 'north', rate = 60, spacing = 'even' }}]\n\
         [[policy]]\nkind = 'signal'"
    ));
    desk.ok("run s.toml --out r");
    desk
}

/// Checks the replay's window, and returns the warnings.
#[track_caller]
fn assert_replays(desk: &Desk, flags: &str, window: &str) -> String {
    let warnings = desk.expect(0, &format!("report r {flags}")).err;
    assert!(desk.read("r/report.html").contains(&format!(">{window}, as")), "{flags}");
    warnings
}

#[test]
fn the_report_reads_clock_times_on_the_scenarios_clock() {
    let desk = desk_starting_at("07:00");
    assert_eq!(assert_replays(&desk, "--from 07:00", "07:00:00 to 07:02:30"), "");
    assert_replays(&desk, "--from 07:10 --to 07:12", "07:10:00 to 07:12:00");
    assert_replays(&desk, "--from 10min --to 720", "07:10:00 to 07:12:00");
    let warnings = assert_replays(&desk, "--from 00:10", "07:10:00 to 07:12:30");
    assert!(warnings.contains("00:10 is before the scenario's `clock`"), "{warnings}");
    assert!(desk.expect(2, "report r --from 09:00").err.contains("after the run ends"));
}

#[test]
fn a_clock_time_is_refused_if_the_start_is_swept() {
    let desk = desk_starting_at("07:00");
    desk.write("s.toml", desk.read("s.toml") + "\n[sweep]\n'demand.start' = ['07:00', '08:00']");
    desk.ok("run s.toml --out swept");
    assert!(desk.expect(2, "report swept --from 07:10").err.contains("the sweep may move"));
}

#[test]
fn the_clock_runs_through_midnight() {
    assert_replays(&desk_starting_at("23:30"), "--from 23:59 --to 00:01", "23:59:00 to 00:01:00");
}
