//! Imports small files of each format, and checks what the resulting scenario really simulates.

mod cases;
mod cityflow;
mod controls;
mod counts;
mod drivers;
mod fuzz;
mod layouts;
mod limits;
mod names;
mod networks;
mod people;
mod plans;
mod routing;
mod sumo;
mod support;
mod utdf;
mod workbooks;
