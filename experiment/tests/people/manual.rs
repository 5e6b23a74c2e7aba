//! Against the Highway Capacity Manual.

use crate::common::{assert_near, mean, run};
use crate::{CROSSROADS, TWO_PHASES, waits};

const HOURS: f64 = 2.0;
/// Yellow and all-red, s.
const CLEARANCE: f64 = 4.0;

/// The right turns an hour from an endless queue, over a crosswalk with so many people an hour.
fn capacity(lanes: &str, greens: [f64; 2], people: f64) -> f64 {
    let road = CROSSROADS.replace("east.lanes = ['TR']", lanes);
    let end = HOURS * 3600.0;
    let site = format!(
        "{road}vehicle.preset = 'human'\nstop.time = {end}
        [demand]\nkind = 'flows'
        flow = [{{ branch = 'south', turn = 'right', rate = 1500, end = {end} }}]
        pedestrians = [{{ leg = 'east', rate = {people} }}]"
    );
    let records = run(&site, &format!("kind = 'signal'\n{TWO_PHASES}\ngreen = {greens:?}"));
    records.vehicles.iter().filter(|vehicle| vehicle.exit_time.is_some()).count() as f64 / HOURS
}

#[test]
fn people_take_the_manuals_share_of_a_right_turns_green() {
    let (short, long) = ("east.lanes = ['TR']", "east.lanes = ['T', 'TR']");
    let splits = [[26.0, 26.0], [41.0, 41.0], [50.0, 32.0], [30.0, 52.0]];
    for (lanes, greens) in [short, long].into_iter().flat_map(|it| splits.map(|own| (it, own))) {
        let cycle = greens[0] + greens[1] + 2.0 * CLEARANCE;
        let unhindered = capacity(lanes, greens, 0.0);
        for people in [100.0, 200.0, 400.0, 800.0] {
            let in_green = people * cycle / greens[0];
            let share =
                if in_green <= 1000.0 { in_green / 2000.0 } else { 0.4 + in_green / 10_000.0 };
            let taken = 1.0 - capacity(lanes, greens, people) / unhindered;
            println!("{lanes}, greens {greens:?}, {people} an hour: {taken:.3} against {share:.3}");
            assert_near(taken, share, 0.1);
        }
    }
}

#[test]
fn people_wait_at_a_fixed_signal_as_the_formula_says() {
    for (green, walk) in [(26.0, 7.0), (26.0, 20.0), (41.0, 10.0), (56.0, 45.0)] {
        let site = format!(
            "{CROSSROADS}vehicle.preset = 'human'
            demand = {{ rate = 200, duration = '3 h', pedestrians = [{{ rate = 600 }}] }}"
        );
        let timing = format!("green = {green}\ncrosswalk = [{{ walk = {walk} }}]");
        let records = run(&site, &format!("kind = 'signal'\n{TWO_PHASES}\n{timing}"));
        let cycle: f64 = 2.0 * (green + CLEARANCE);
        let formula = (cycle - walk).powi(2) / (2.0 * cycle);
        assert_near(mean(waits(&records)), formula, 0.05 * formula);
    }
}
