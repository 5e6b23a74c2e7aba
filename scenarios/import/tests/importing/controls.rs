//! Roundabouts, zippers, NEMA programs, shared controllers, and volumes over capacity.

use junctura_import::Import;

use crate::support::{
    CORRIDOR, WHOLE_NET, WHOLE_ROUTES, assert_has, assert_refused_with, greens, imported_with,
    run_all, whole_network, with_humans,
};

fn roads(import: &Import) -> &str {
    &import.files.iter().find(|(name, _)| name == "network.toml").unwrap().1
}

/// The net, with a NEMA program of a phase for each approach, and these further `params`.
fn with_nema(offset: f64, params: &[(&str, &str)]) -> String {
    let phases = [(2, 9, 25), (6, 3, 25), (4, 0, 15), (8, 6, 15)].map(|(name, first, most)| {
        let state = format!("{}GGg{}", "r".repeat(first), "r".repeat(9 - first));
        format!(
            "<phase duration='99' name='{name}' state='{state}' minDur='5' maxDur='{most}' vehext='2' yellow='3' red='2'/>"
        )
    });
    let usual = [
        ("ring1", "0,2,0,4"),
        ("ring2", "0,6,0,8"),
        ("barrierPhases", "4,8"),
        ("barrier2Phases", "2,6"),
    ];
    let params = params
        .iter()
        .chain(&usual)
        .map(|(key, value)| format!("<param key='{key}' value='{value}'/>"));
    let logic = format!(
        "<tlLogic id='C' type='NEMA' programID='n' offset='{offset}'>{}{}</tlLogic>",
        phases.concat(),
        String::from_iter(params)
    );
    WHOLE_NET.replace("</tlLogic>", &format!("</tlLogic>{logic}"))
}

#[test]
fn a_nema_program_becomes_a_ring_and_barrier_controller() {
    let net = with_nema(0.0, &[("minRecall", "2,6")]);
    let import = imported_with(&[&net, WHOLE_ROUTES], &whole_network());
    assert_has(
        &import.scenario,
        &[
            "kind = \"nema\"",
            "rings = [[[2], [4]], [[6], [8]]]",
            "max_green = 25, passage = 2, detector = 20",
        ],
    );
    assert_eq!(import.scenario.matches("recall = \"min\"").count(), 2);
    assert!(!import.scenario.contains("cycle ="));
    run_all(&import);
}

#[test]
fn a_coordinated_nema_program_keeps_its_offset_as_its_type_of_controller_does() {
    // A TS2 counts to the start of the coordinated green, and a Type 170 to its end, 25 s later.
    for (controller, start) in [("TS2", 10.0), ("Type170", 35.0)] {
        let params = [
            ("coordinate-mode", "true"),
            ("total-cycle-length", "50"),
            ("maxRecall", "2,4,6,8"),
            ("controllerType", controller),
        ];
        let import = imported_with(&[&with_nema(10.0, &params), WHOLE_ROUTES], &with_humans(None));
        let starts = greens(&import, "west-through");
        assert!(
            starts.len() > 2 && starts[1..].iter().all(|time| (time % 50.0 - start).abs() < 1e-6),
            "{controller}: {starts:?}"
        );
    }
}

#[test]
fn a_nema_program_that_makes_no_sense_is_refused_or_said_to_run_free() {
    let net = with_nema(0.0, &[("ring1", "1,2,0,4")]);
    assert_refused_with(&[&net, WHOLE_ROUTES], &whole_network(), "no phase has that name");
    let net = with_nema(0.0, &[("coordinate-mode", "true"), ("total-cycle-length", "90")]);
    assert_has(&imported_with(&[&net, WHOLE_ROUTES], &whole_network()).report, &["runs free"]);
}

#[test]
fn keep_clear_is_kept() {
    let net = WHOLE_NET.replace("linkIndex=\"4\"", "linkIndex=\"4\" keepClear=\"0\"");
    let import = imported_with(&[&net, WHOLE_ROUTES], &whole_network());
    assert_eq!(roads(&import).matches("keep_clear = false").count(), 1);
}

const ZIPPER: &str = include_str!("fixtures/zipper.net.xml");

#[test]
fn a_zipper_has_no_minor_road() {
    let routes = "<routes><trip id='v' depart='0' from='bm' to='mz'/></routes>";
    let import = imported_with(&[ZIPPER, routes], &whole_network());
    assert!(roads(&import).contains("control = \"zipper\""));
    assert!(!roads(&import).contains("critical_gap"));
}

#[test]
fn a_vehicle_starts_in_its_lane_of_departure() {
    let lane = ZIPPER.lines().find(|line| line.contains("<lane id=\"mz_0\"")).unwrap();
    let second = lane.replace("mz_0", "mz_1").replace("index=\"0\"", "index=\"1\"");
    let net = ZIPPER.replace(lane, &format!("{lane}{second}"));
    let departing_in = |lane: &str| {
        format!("<routes><trip id='v' depart='0' departLane='{lane}' from='mz' to='mz'/></routes>")
    };
    for (lane, rank) in [("0", 1), ("first", 1), ("1", 0)] {
        let import = imported_with(&[&net, &departing_in(lane)], &whole_network());
        assert_eq!(run_all(&import)[0].stays[0].rank, Some(rank), "{lane}");
    }
    assert_refused_with(&[&net, &departing_in("2")], &whole_network(), "departLane 2");
    assert_refused_with(&[&net, &departing_in("fast")], &whole_network(), "departLane");
}

#[test]
fn a_utdf_roundabout_has_a_ring_alone_and_in_its_network() {
    let file = CORRIDOR
        .replace("INTID,TYPE,X,Y,Z", "INTID,TYPE,X,Y,Z,Outside Radius")
        .replace("3,3,600,0,0", "3,4,600,0,0,16");
    let whole = imported_with(&[&file], &whole_network());
    assert_has(roads(&whole), &["control = \"roundabout\"\ndiameter = 32\nlanes = 1"]);
    let alone = imported_with(&[&file], &with_humans(Some("3")));
    assert_has(&alone.scenario, &["kind = \"roundabout\"\ndiameter = 32\nlanes = 1"]);
    for import in [whole, alone] {
        assert!(run_all(&import)[0].vehicles.iter().all(|it| it.exit_time.is_some()));
    }
}

#[test]
fn nodes_that_share_a_controller_name_it() {
    let import = imported_with(&[CORRIDOR], &whole_network());
    assert_eq!(roads(&import).matches("controller = \"1\"").count(), 2);
}

#[test]
fn volumes_over_capacity_get_a_warning_and_others_none() {
    // The west has 21 s of green in 60 s, so its lane carries about 665 veh/h.
    for (rate, is_over) in [(600, false), (750, true)] {
        let routes = format!(
            "<routes><flow id='f' end='3600' vehsPerHour='{rate}' from='west_in' to='east_out'/></routes>"
        );
        for options in [whole_network(), with_humans(None)] {
            let report = imported_with(&[WHOLE_NET, &routes], &options).report;
            let warning = "veh/h, and can carry at most about 665";
            assert_eq!(
                (report.contains("Over capacity"), report.contains(warning)),
                (is_over, is_over),
                "{report}"
            );
        }
    }
}
