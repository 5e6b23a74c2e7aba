//! Damaged input gets an error or a sane value, and never a panic. `JUNCTURA_FUZZ` sets the rounds.

mod mutation;

use std::path::Path;

use junctura_input::Dimension::{Acceleration, Length, Rate, Speed, Time};
use junctura_input::{ArrivalRow, CountRow, Sheet, decode, parse_quantity};
use mutation::fuzz;

fn sheet(bytes: &[u8]) -> Option<Sheet> {
    Some(Sheet::new(Path::new("in.csv"), decode(bytes).ok()?))
}

#[test]
fn quantities_are_finite_or_refused() {
    for text in ["1 234,5 km/h", "7:05:30.5 PM", "-1.5e3 m/s²", "300 veh/h", "2 min"] {
        fuzz(&[text], 2000, |files| {
            for dimension in [Length, Time, Speed, Acceleration, Rate] {
                match parse_quantity(&String::from_utf8_lossy(&files[0]), dimension) {
                    Ok(value) => assert!(value.is_finite()),
                    Err(error) => assert!(!error.to_string().contains('\n')),
                }
            }
        });
    }
}

#[test]
fn arrivals_are_finite_or_refused() {
    for text in [
        "Title\n,time (s),branch,speed_kmh,turn,note\n0,1.5,N,50,L,\"a,b\"\n1,\"1,200\",3,,thru,\n\
         Total,2\n",
        "sep=;\ndate;time;branch;position\n;s;;ft\n1/2/2024;7:00;NB;-1.000,5\n\
         2/2/2024;8:00 AM;2;-300\n",
    ] {
        fuzz(&[text], 2000, |files| {
            match sheet(&files[0]).map(|sheet| ArrivalRow::all_in(&sheet)) {
                Some(Ok(rows)) => {
                    let mut values = rows
                        .iter()
                        .flat_map(|row| [Some(row.time), row.speed, row.position])
                        .flatten();
                    assert!(
                        values.all(f64::is_finite) && rows.is_sorted_by(|a, b| a.line < b.line)
                    );
                }
                Some(Err(error)) => assert!(error.to_string().starts_with("in.csv")),
                None => {}
            }
        });
    }
}

#[test]
fn counted_intervals_run_forwards_or_are_refused() {
    let text =
        "start\tend\tbranch\tturn\tcount\n23:45\t00:00\tEB\tL\t12\n0\t900\t1\tright\t1 200\n";
    fuzz(&[text], 2000, |files| match sheet(&files[0]).map(|sheet| CountRow::all_in(&sheet)) {
        Some(Ok(rows)) => {
            assert!(rows.iter().all(|row| row.start < row.end && row.end.is_finite()))
        }
        Some(Err(error)) => assert!(error.to_string().starts_with("in.csv")),
        None => {}
    });
}
