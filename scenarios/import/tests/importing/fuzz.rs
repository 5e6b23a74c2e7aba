//! Damaged files are refused or give a valid scenario, and never a panic. `JUNCTURA_FUZZ` sets the rounds.

#[path = "../../../input/tests/mutation/mod.rs"]
mod mutation;

use crate::support::{ARRIVALS, FLOWS, LONG, NET, ROADNET, ROUTES, UTDF, WIDE, load, try_import};

fn fuzz(files: &[&str], node: Option<&str>) {
    mutation::fuzz(files, 200, |damaged| match try_import(damaged, node) {
        Ok(import) => {
            drop(load(&import).unwrap_or_else(|error| panic!("{error}\n{}", import.scenario)))
        }
        Err(error) => assert!(!error.is_system() && error.to_string().len() < 2000, "{error}"),
    });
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
