//! Where a network's junctions work together: zippers, blocked boxes and shared controllers.

mod common;

use common::{flows, mean_of, network, run};
use junctura_engine::{Note, Records};

#[test]
fn a_zipper_shares_its_delay_where_a_minor_road_would_bear_it_all() {
    let delays = |control: &str| {
        let (_folder, road) = network(
            &format!(
                "{{ name = 'p', at = [-300, 0] }}, {{ name = 'q', at = [-300, -60] }},
                 {{ name = 'm', at = [0, 0], {control} }}, {{ name = 'e', at = [300, 0] }}"
            ),
            "{ from = 'p', to = 'm' }, { from = 'q', to = 'm' }, { from = 'm', to = 'e' }",
        );
        let demand = flows(
            "{ route = ['p-m', 'm-e'], rate = 600, class = 'main' },
             { route = ['q-m', 'm-e'], rate = 600, class = 'side' }",
        );
        let classes = "vehicle.preset = 'human'\nclass = { main = {}, side = {} }";
        let records = run(&format!("{road}{demand}{classes}"), "kind = 'signal'");
        [0, 1].map(|class| mean_of(&records, |it| it.delay.filter(|_| it.class == class)))
    };
    let ([main, side], [_, as_minor]) = (delays("control = 'zipper'"), delays("major = ['p-m']"));
    assert!(main < 15.0 && side < 15.0 && (main - side).abs() < 3.0, "{main} and {side}");
    assert!(as_minor > 3.0 * side, "{as_minor}");
}

#[test]
fn drivers_block_the_box_only_where_keep_clear_is_off() {
    let side_street_delay = |keys: &str| {
        let (_folder, road) = network(
            &format!(
                "{{ name = 'w', at = [-300, 0] }}, {{ name = 'e', at = [400, 0] }},
                 {{ name = 'a', at = [0, 0], major = ['w-a'], connections = [
                     {{ from = 'w-a', to = 'a-b'{keys} }}, {{ from = 'n-a', to = 'a-s' }}] }},
                 {{ name = 'b', at = [60, 0], control = 'signal' }},
                 {{ name = 'n', at = [0, 200] }}, {{ name = 's', at = [0, -200] }}"
            ),
            "{ from = 'w', to = 'a' }, { from = 'a', to = 'b' }, { from = 'b', to = 'e' },
             { from = 'n', to = 'a' }, { from = 'a', to = 's' }",
        );
        let demand = flows(
            "{ route = ['w-a', 'a-b', 'b-e'], count = 30, end = 60, spacing = 'even' },
             { route = ['n-a', 'a-s'], count = 1, begin = 80, end = 81 }",
        );
        let long_red = "kind = 'signal'\nphases = [[], 'west']\ngreen = [120, 200]";
        run(&format!("{road}{demand}"), long_red).vehicles[30].delay.unwrap()
    };
    assert!(side_street_delay("") < 1e-6);
    assert!(side_street_delay(", keep_clear = false") > 20.0);
}

#[test]
fn a_trip_starts_in_the_lane_that_it_names() {
    let (_folder, road) = network(
        "{ name = 'w', at = [-300, 0] }, { name = 'a', at = [0, 0] }, { name = 'e', at = [300, 0] }",
        "{ from = 'w', to = 'a', lanes = 3 }, { from = 'a', to = 'e', lanes = 3 }",
    );
    for lane in 0..3 {
        let demand = flows(&format!("{{ route = ['w-a', 'a-e'], count = 1, lane = {lane} }}"));
        assert_eq!(run(&format!("{road}{demand}"), "kind = 'signal'").stays[0].rank, Some(lane));
    }
}

/// Two signals on one road, each with a side street, and the times of each one's changes of phase.
fn changes_of_two_signals(keys: &str, policy: &str) -> [Vec<(f64, usize)>; 2] {
    let (_folder, road) = network(
        &format!(
            "{{ name = 'a', at = [0, 0], control = 'signal'{keys} }},
             {{ name = 'b', at = [80, 0], control = 'signal'{keys} }},
             {{ name = 'w', at = [-300, 0] }}, {{ name = 'e', at = [400, 0] }},
             {{ name = 'n', at = [0, 200] }}, {{ name = 'm', at = [80, 200] }}"
        ),
        "{ from = 'w', to = 'a' }, { from = 'a', to = 'b' }, { from = 'b', to = 'e' },
         { from = 'n', to = 'a' }, { from = 'm', to = 'b' }",
    );
    let demand = flows(
        "{ route = ['w-a', 'a-b', 'b-e'], rate = 500 }, { route = ['n-a', 'a-b', 'b-e'], rate = 60 },
         { route = ['m-b', 'b-e'], rate = 300 }",
    );
    let records: Records = run(&format!("vehicle.preset = 'human'\n{road}{demand}"), policy);
    assert!(records.vehicles.iter().all(|it| it.exit_time.is_some()));
    let change = |&(time, note): &(f64, Note)| match note {
        Note::Lights { phase, .. } => Some((time, phase)),
        _ => None,
    };
    [0, 1].map(|junction| {
        let notes = records.notes.iter().zip(&records.note_junctions);
        notes.filter(|(_, at)| **at == junction).filter_map(|(note, _)| change(note)).collect()
    })
}

#[test]
fn junctions_of_one_controller_change_together_on_each_others_calls() {
    let program = "kind = 'program'\nstage = [
        { duration = 20, min_duration = 5, max_duration = 40, green = ['west'] }, { duration = 3, yellow = ['west'] },
        { duration = 20, min_duration = 5, max_duration = 40, green = ['north'] }, { duration = 3, yellow = ['north'] }]";
    let nema = "kind = 'nema'\nrings = [[[2], [4]]]\n\
        phase = [{ number = 2, movements = ['west'] }, { number = 4, movements = ['north'] }]";
    for policy in [program, nema] {
        let [one, other] = changes_of_two_signals(", controller = 'both'", policy);
        assert_eq!(one, other, "{policy}");
        let mut lengths: Vec<i64> = one.windows(2).map(|it| (it[1].0 - it[0].0) as i64).collect();
        lengths.sort_unstable();
        lengths.dedup();
        assert!(lengths.len() > 10, "the greens do not follow the traffic: {lengths:?}");

        let [one, other] = changes_of_two_signals("", policy);
        assert_ne!(one, other, "{policy}");
    }
}
