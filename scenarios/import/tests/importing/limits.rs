//! How fast each vehicle goes, and where it has no cause to slow. Each trip's time is that of its
//! lengths at its limits.

use junctura_import::Import;

use crate::support::{
    NET, WHOLE_NET, assert_has, assert_refused_with, imported, imported_with, load, run_all,
    whole_network, with_humans, without_notes,
};

/// Two edges of 500 m at 24 m/s, on which trucks keep to 12 m/s.
const RURAL: &str = include_str!("fixtures/limit-for-a-class.net.xml");
/// 1000.4 m at 10 m/s, with a bus lane at 20 m/s beside the first 496 m.
const BUS_LANE: &str = include_str!("fixtures/limit-for-a-lane.net.xml");
/// 400 m at 22 m/s.
const LEVEL_CROSSING: &str = include_str!("fixtures/level-crossing.net.xml");

/// Vehicles that drive alone along `edges`, from the very start. Each is given as the attributes of
/// its type and its own.
fn lone_vehicles(edges: &str, vehicles: &[(&str, &str)]) -> String {
    let vehicle = |(number, (of_type, own)): (usize, &(&str, &str))| {
        format!(
            "<vType id='t{number}' {of_type}/>
             <vehicle id='{number}' type='t{number}' depart='{}' departPos='0' {own}>
             <route edges='{edges}'/></vehicle>",
            200 * number
        )
    };
    format!("<routes>{}</routes>", String::from_iter(vehicles.iter().enumerate().map(vehicle)))
}

#[track_caller]
fn assert_trips(texts: &[&str], expected: &[f64]) -> Import {
    let import = imported_with(texts, &whole_network());
    let vehicles = run_all(&import).remove(0).vehicles;
    assert_eq!(vehicles.len(), expected.len());
    for (vehicle, expected) in vehicles.iter().zip(expected) {
        let time = vehicle.exit_time.unwrap() - vehicle.arrival_time;
        assert!((time - expected).abs() < 0.01, "{time} s, not {expected} s");
        assert!(vehicle.delay.unwrap().abs() < 1e-6, "{vehicle:?}");
    }
    import
}

#[test]
fn a_class_has_the_limit_that_its_edges_type_gives_it() {
    let both = lone_vehicles("ab bc", &[("", ""), ("vClass='truck'", "")]);
    let import = assert_trips(&[RURAL, &both], &[1000.1 / 24.0, 1000.1 / 12.0]);
    assert_has(&import.files[0].1, &["class_limits = { \"t1\" = \"12 m/s\" }"]);

    let later = "<additional><type id='rural'><laneType index='0'>
        <restriction vClass='truck' speed='20'/></laneType></type></additional>";
    assert_trips(&[RURAL, &both, later], &[1000.1 / 24.0, 1000.1 / 20.0]);
    let misspelt = RURAL.replace("\"truck\"", "\"truk\"");
    assert_refused_with(&[&misspelt, &both], &whole_network(), "unknown vClass \"truk\"");
}

#[test]
fn trucks_alone_need_no_limit_by_class() {
    let truck = lone_vehicles("ab bc", &[("vClass='truck'", "")]);
    let import = assert_trips(&[RURAL, &truck], &[1000.1 / 12.0]);
    assert!(!import.files[0].1.contains("class_limits"));
}

#[test]
fn a_car_does_not_take_the_limit_of_a_bus_lane() {
    assert_trips(&[BUS_LANE, &lone_vehicles("ab bc", &[("", "")])], &[100.04]);
    // With right of way, the bus brakes at 4 m/s² for 2.5 s, over the last 37.5 m of its lane.
    let net = BUS_LANE.replace("state=\"m\"", "state=\"M\"");
    let both = lone_vehicles("ab bc", &[("", ""), ("vClass='bus'", "departLane='0'")]);
    let import = assert_trips(&[&net, &both], &[100.04, 458.5 / 20.0 + 2.5 + 50.44]);
    assert_has(&import.report, &["lanes that a class may use have different limits"]);
}

#[test]
fn a_branch_has_the_limit_of_its_cars() {
    let net = NET.replacen("allow=\"pedestrian\" speed=\"", "allow=\"bus\" speed=\"3", 1);
    let routes = lone_vehicles("Nin Sout", &[("", "")]);
    assert_ne!(net, NET);
    let import = imported(&[&net, &routes], None);
    assert_eq!(without_notes(&import), without_notes(&imported(&[NET, &routes], None)));
    assert_has(&import.report, &["take cars' highest limit"]);
}

#[test]
fn a_speed_factor_is_a_mean_with_no_need_of_noise() {
    let drivers = [
        ("", ""),
        ("speedFactor='0.7'", ""),
        ("speedFactor='normc(1.2,0.1,0.2,2)'", ""),
        ("speedFactor='0.7'", "speedFactor='0.5'"),
    ];
    let times = [1.0, 0.7, 1.2, 0.5].map(|factor| 1000.1 / (24.0 * factor));
    assert_trips(&[RURAL, &lone_vehicles("ab bc", &drivers)], &times);

    let slow = lone_vehicles("Nin Sout", &[("", "speedFactor='0.81'")]);
    let import = imported_with(&[NET, &slow], &with_humans(None));
    assert_has(&import.scenario, &["speed_factor = 0.8\n"]);
    assert_has(&import.report, &["rounded to a multiple of 0.05"]);
}

#[test]
fn many_speed_factors_do_not_crowd_out_a_rare_class() {
    let factors = Vec::from_iter((10..30).map(|it| format!("speedFactor='{}'", it as f64 / 20.0)));
    let mut drivers = Vec::from_iter(factors.iter().chain(&factors).map(|it| ("", it.as_str())));
    drivers.push(("vClass='bus'", ""));
    let import = imported_with(&[RURAL, &lone_vehicles("ab bc", &drivers)], &whole_network());
    let classes = load(&import).unwrap().model.classes;
    assert_eq!((classes.len(), classes.iter().filter(|it| it.length == 12.0).count()), (12, 1));
}

#[test]
fn nobody_slows_at_a_level_crossing() {
    let car = lone_vehicles("ab bc", &[("", "")]);
    let import = assert_trips(&[LEVEL_CROSSING, &car], &[400.0 / 22.0]);
    assert_has(&import.report, &["level crossings, which stay open"]);
}

#[test]
fn the_major_road_does_not_slow_at_a_signal_that_is_off() {
    let car = lone_vehicles("north_in south_out", &[("", "")]);
    for off in [
        "<additional><tlLogic id='C' programID='off'/></additional>",
        "<configuration><tls.all-off value='true'/></configuration>",
    ] {
        let import = assert_trips(&[WHOLE_NET, &car, off], &[600.0 / 13.89]);
        assert!(!import.files[0].1.contains("signal"));
    }
}

#[test]
fn a_whole_speed_is_not_taken_for_a_slip() {
    let routes = "<routes><vType id='t' maxSpeed='50'/><flow id='f' type='t' probability='0.1' \
                  end='60' departSpeed='22' from='ab' to='bc'/></routes>";
    let at_junction = routes.replace("'ab'", "'Nin'").replace("'bc'", "'Sout'");
    let imports = [
        imported_with(&[RURAL, routes], &whole_network()),
        imported(&[&NET.replace("12.5", "25"), &at_junction], None),
    ];
    for import in imports {
        assert_has(&import.scenario, &["top_speed = \"50 m/s\"", "speed = \"22 m/s\""]);
        assert_eq!(load(&import).unwrap().warnings, [""; 0]);
    }
}
