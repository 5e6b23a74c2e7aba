//! Units, clock times and names.

use junctura_engine::{Branch, Turn};
use junctura_input::Dimension::{Acceleration, Length, Rate, Speed, Time};
use junctura_input::{nearest, parse_branch, parse_quantity, parse_turn};

#[test]
fn units_convert_exactly() {
    for (text, dimension, value) in [
        ("60 km/h", Speed, 60.0 / 3.6),
        ("60km/h", Speed, 60.0 / 3.6),
        ("60KM/H", Speed, 60.0 / 3.6),
        ("60\u{a0}KM/H", Speed, 60.0 / 3.6),
        ("45 mph", Speed, 45.0 * 0.44704),
        ("2 min", Time, 120.0),
        ("1.5h", Time, 5400.0),
        ("1,5 h", Time, 5400.0),
        ("1 d", Time, 86_400.0),
        ("1e3", Time, 1000.0),
        ("700 ft", Length, 700.0 * 0.3048),
        ("\u{2212}1.250 km", Length, -1250.0),
        ("3 m/s^2", Acceleration, 3.0),
        ("3 m/s²", Acceleration, 3.0),
        ("300", Rate, 300.0),
        ("1 200 veh/h", Rate, 1200.0),
        ("5 veh/min", Rate, 300.0),
        ("07:00", Time, 25_200.0),
        ("7:00:05.5", Time, 25_205.5),
        ("5:00 AM", Time, 18_000.0),
        ("12:15 am", Time, 900.0),
        ("12:15PM", Time, 44_100.0),
        ("5 p.m.", Time, 61_200.0),
    ] {
        assert_eq!(parse_quantity(text, dimension), Ok(value), "{text}");
    }
}

#[test]
fn a_wrong_quantity_says_what_was_expected() {
    for (text, dimension, message) in [
        ("60 km", Speed, "measures a length; expected a speed in m/s, km/h"),
        ("3 furlongs", Length, "unknown unit \"furlongs\""),
        ("NaN", Time, "not a finite number"),
        ("-inf", Time, "not a finite number"),
        ("1e308 d", Time, "not a finite number"),
        ("", Rate, "not a finite number"),
        ("1 2", Time, "not a finite number"),
        ("7:60", Time, "not a clock time"),
        ("13:00 PM", Time, "not a clock time"),
        ("1,200 veh/h", Rate, "ambiguous"),
    ] {
        let error = parse_quantity(text, dimension).unwrap_err().to_string();
        assert!(error.contains(message), "{text}: {error}");
    }
}

#[test]
fn a_direction_of_travel_enters_from_the_other_side() {
    for text in ["3", "3.0", "s", " South ", "NB", "North-bound"] {
        assert_eq!(parse_branch(text), Some(Branch::South), "{text}");
    }
    for text in ["0", "5", "1.5", "-1", "NE", ""] {
        assert_eq!(parse_branch(text), None, "{text}");
    }
}

#[test]
fn turns_have_long_and_short_names() {
    let turns = ["U-Turn", "l", "Thru", "RIGHT", "back"].map(parse_turn);
    assert_eq!(
        turns,
        [Some(Turn::UTurn), Some(Turn::Left), Some(Turn::Through), Some(Turn::Right), None]
    );
}

#[test]
fn only_a_close_name_is_suggested() {
    assert_eq!(nearest("Singal", ["hd", "signal"]), Some("signal"));
    assert_eq!(nearest("roundabout", ["hd", "signal"]), None);
}
