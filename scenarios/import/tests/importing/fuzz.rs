//! Damaged files are refused or give a valid scenario, and never a panic. `JUNCTURA_FUZZ` sets the
//! rounds.

#[path = "../../../input/tests/mutation/mod.rs"]
mod mutation;

use std::io::Read;

use flate2::{Compression, read::GzEncoder};

use junctura_import::ImportOptions;

use crate::networks::{CITY_FLOWS, CITY_ROADS, MIXED_TRAFFIC};
use crate::plans::{DAY_OF_COUNTS, SWITCHES, peak_hour};
use crate::support::{
    ARRIVALS, CORRIDOR, FLOWS, LONG, NET, ROADNET, ROUTES, UTDF, WHOLE_NET, WIDE, assert_has,
    at_node, load, try_with, whole_network, with_humans,
};
use crate::{layouts, workbooks};

const ROUNDS: u64 = 200;

fn check(files: &[Vec<u8>], node: Option<&str>) {
    check_with(files, &at_node(node));
}

fn check_with(files: &[Vec<u8>], options: &ImportOptions) {
    match try_with(files, options) {
        Ok(import) => {
            drop(load(&import).unwrap_or_else(|error| panic!("{error}\n{}", import.scenario)))
        }
        Err(error) => assert!(!error.is_system() && error.to_string().len() < 2000, "{error}"),
    }
}

fn fuzz(files: &[&str], node: Option<&str>) {
    mutation::fuzz(files, ROUNDS, |damaged| check(damaged, node));
}

#[test]
fn layouts_of_counts() {
    for table in layouts::PLAIN.into_iter().chain(layouts::BY_CLASS) {
        mutation::fuzz(&[table], ROUNDS / 5, |damaged| check(damaged, None));
    }
    fuzz(&["site,time,NBLT,NBTR,EBT,EBR\nA,7:00,1,2,3,4\nB,7:00,5,6,7,8\n"], Some("A"));
}

#[test]
fn workbooks() {
    let sheets = [layouts::PLAIN[0], layouts::PLAIN[13]].map(workbooks::sheet);
    mutation::fuzz(&sheets, ROUNDS, |damaged| {
        check(&[workbooks::pack(&[("Cars", &damaged[0]), ("Trucks", &damaged[1])])], None);
    });
    let whole = include_bytes!("cases/counts-workbook/counts.xlsx");
    mutation::fuzz(&[whole], ROUNDS, |damaged| check(damaged, None));
}

/// An archive's checksums would stop damage from reaching what reads its parts.
#[test]
fn parts_of_workbooks() {
    let xlsx = &include_bytes!("cases/counts-workbook/counts.xlsx")[..];
    for book in [xlsx, workbooks::ODS, workbooks::XLSB] {
        let (names, parts) = workbooks::parts(book);
        let check = |parts: &[Vec<u8>]| check(&[workbooks::archive(&names, parts)], None);
        mutation::fuzz(&parts, ROUNDS, check);
        mutation::fuzz_binary(&parts, ROUNDS, check);
    }
}

#[test]
fn old_workbooks() {
    mutation::fuzz_binary(&[workbooks::XLS], ROUNDS, |damaged| check(damaged, None));
}

#[test]
fn networks_with_inner_lanes_plans_and_configurations() {
    let net = include_str!("cases/sumo-time-inside-junctions/site.net.xml");
    let routes = include_str!("cases/sumo-time-inside-junctions/site.rou.xml");
    let peak = include_str!("cases/sumo-last-program-wins/peak.add.xml");
    let settings = "<configuration>\n<begin value='1'/>\n<end value='900'/>\n<scale value='2'/>\n\
                    </configuration>";
    for files in [&[net, routes, settings][..], &[WHOLE_NET, MIXED_TRAFFIC, peak]] {
        try_with(files, &whole_network()).unwrap();
        mutation::fuzz(files, ROUNDS, |damaged| check_with(damaged, &whole_network()));
    }
    let mut options = whole_network();
    options.peak_hour = true;
    mutation::fuzz(&[CORRIDOR], ROUNDS, |damaged| check_with(damaged, &options));
}

#[test]
fn gzip() {
    let mut packed = Vec::new();
    GzEncoder::new(WIDE.as_bytes(), Compression::fast()).read_to_end(&mut packed).unwrap();
    mutation::fuzz(&[packed], ROUNDS, |damaged| check(damaged, None));
}

#[test]
fn sumo_with_lanes_inside_junctions() {
    let net = include_str!("cases/sumo-time-inside-junctions/site.net.xml");
    fuzz(&[net, include_str!("cases/sumo-time-inside-junctions/site.rou.xml")], None);
}

#[test]
fn sumo() {
    fuzz(&[NET, ROUTES], None);
}

#[test]
fn cityflow() {
    fuzz(&[ROADNET, FLOWS], None);
}

#[test]
fn utdf() {
    fuzz(&[UTDF], Some("1"));
    fuzz(&[UTDF], Some("2"));
}

#[test]
fn tables() {
    for table in
        [WIDE, LONG, ARRIVALS, "NORTH,EAST\nL,T,Total,T,R\n0700,1,0,1,2,0\n0715,0,3,3,0,4\n"]
    {
        fuzz(&[table], None);
    }
}

#[test]
fn networks() {
    for files in [&[WHOLE_NET, MIXED_TRAFFIC][..], &[CITY_ROADS, CITY_FLOWS], &[CORRIDOR]] {
        mutation::fuzz(files, ROUNDS, |damaged| check_with(damaged, &whole_network()));
    }
}

#[test]
fn plans_with_human_drivers() {
    let cases = [
        (&[NET, ROUTES, SWITCHES][..], with_humans(None)),
        (&[CORRIDOR], with_humans(Some("1"))),
        (&[CORRIDOR], with_humans(Some("3"))),
        (&[DAY_OF_COUNTS], peak_hour(None)),
    ];
    for (files, options) in cases {
        mutation::fuzz(files, ROUNDS, |damaged| check_with(damaged, &options));
    }
}

#[test]
fn damage_that_once_gave_an_invalid_scenario_is_refused() {
    let refusal = |files: &[&str], options| try_with(files, &options).unwrap_err().to_string();
    let unlisted = WHOLE_NET.replace("south_in_0 west_in_0", "west_in_0");
    assert_has(&refusal(&[&unlisted, MIXED_TRAFFIC], whole_network()), &["south_in_0", "incLanes"]);
    let far_off = SWITCHES.replace("time='200'", "time='1e19'");
    assert_has(&refusal(&[NET, ROUTES, &far_off], with_humans(None)), &["two years"]);
    let astray = CITY_ROADS.replacen(
        r#"[{"x": 0, "y": 0}, {"x": 0, "y": -250}]"#,
        r#"[{"x": 1e5, "y": 0}, {"x": 0, "y": -250}]"#,
        1,
    );
    assert_has(&refusal(&[&astray, CITY_FLOWS], whole_network()), &["over 1 km long"]);
    let endless = FLOWS.replace(r#""startTime": 0,"#, r#""startTime": 1e308,"#);
    assert_has(&refusal(&[ROADNET, &endless], at_node(None)), &["at most 1e12 s"]);
}
