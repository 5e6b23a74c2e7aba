use junctura_engine::{Model, VehicleClass};
use junctura_import::{Drivers, ImportOptions};

use crate::support::{
    NET, UTDF, WHOLE_NET, WHOLE_ROUTES, assert_has, assert_refused_with, imported_with, load,
    run_all, whole_network, with_humans,
};

fn noisy(mut options: ImportOptions) -> ImportOptions {
    options.noise = true;
    options
}

/// The model of one stream of SUMO's cars with these attributes.
fn model(attributes: &str, options: &ImportOptions) -> Model {
    let routes = format!(
        "<routes><vType id='t' {attributes}/>\
         <flow id='f' type='t' from='Nin' to='Sout' end='60' number='5'/></routes>"
    );
    load(&imported_with(&[NET, &routes], options)).unwrap().model
}

fn class(attributes: &str, options: &ImportOptions) -> VehicleClass {
    model(attributes, options).classes.remove(0)
}

#[test]
fn a_sumo_driver_keeps_its_headway_rates_and_start() {
    let model = model("tau='1.5' accel='2' decel='4'", &with_humans(None));
    let (habits, through) = (model.classes[0].habits.unwrap(), &model.layout.movements()[0]);
    let headway = model.saturation_headway(0, 0).unwrap();
    assert!((headway - (1.5 + 7.5 / through.speed_limit)).abs() < 1e-3, "{headway}");
    assert!((habits.acceleration - 2.0).abs() + (habits.braking - 4.0).abs() < 1e-6);
    assert_eq!((habits.start_up_lost_time, habits.rolling_speed), (-0.6, 0.0));
}

#[test]
fn sigma_slows_a_driver_only_with_noise() {
    let (quiet, noisy) = (with_humans(None), noisy(with_humans(None)));
    assert_eq!(class("sigma='0.9'", &quiet), class("sigma='0' speedDev='0'", &noisy));
    let [steady, dawdling] = ["sigma='0'", "sigma='0.5'"].map(|it| class(it, &noisy));
    assert!(dawdling.reaction_time > 1.2 * steady.reaction_time);
    assert!((dawdling.habits.unwrap().acceleration - 0.75 * 2.6).abs() < 1e-6);
}

#[test]
fn noise_makes_drivers_differ_and_lengthens_gaps() {
    let [quiet, varied] = [whole_network(), noisy(whole_network())].map(|options| {
        let routes = WHOLE_ROUTES.replace("sigma=\"0\"", "").replace("speedDev=\"0\"", "");
        imported_with(&[WHOLE_NET, &routes], &options)
    });
    assert_has(&quiet.report, &["--noise reads it"]);
    assert_has(&quiet.scenario, &["follow_up = 2,"]);
    assert_has(&varied.scenario, &["follow_up = 2.5,", "speed_spread = 0.1"]);
    for (import, differ) in [(quiet, false), (varied, true)] {
        let vehicles = run_all(&import).remove(0).vehicles;
        assert_eq!(vehicles.iter().any(|it| it.speed_factor != vehicles[0].speed_factor), differ);
    }
}

#[test]
fn a_source_with_no_noise_gets_the_usual_spreads_and_automated_vehicles_none() {
    let import = imported_with(&[UTDF], &noisy(with_humans(Some("1"))));
    assert_has(&import.scenario, &["speed_spread = 0.1\nreaction_spread = 0.2\ngap_spread = 0.1"]);
    let mut options = noisy(with_humans(Some("1")));
    options.drivers = Some(Drivers::Automated);
    assert_refused_with(&[UTDF], &options, "--noise is for human drivers");
}

#[test]
fn utdf_saturation_flows_are_shared_among_lanes_and_counted_in_cars() {
    let text =
        UTDF.replace("HeavyVehicles,1,", "SatFlow,1,1500,3200,,,,,,,,,,,,,,,,,\nHeavyVehicles,1,");
    let import = imported_with(&[&text], &with_humans(Some("1")));
    let model = load(&import).unwrap().model;
    let flow = |name: &str| {
        let movement = junctura_scenarios::movements_named(&model.layout, name).unwrap();
        let own = model.layout.movements()[movement.iter().next().unwrap()].saturation_headway;
        own.map(|headway| (3600.0 / headway).round())
    };
    let flows = ["south-left", "south-through", "north-through"].map(flow);
    assert_eq!(flows, [Some(1650.0), Some(1760.0), None]);
}
