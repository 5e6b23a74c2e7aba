//! Imports small files of each format, and checks what the resulting scenario really simulates.

mod cityflow;
mod counts;
mod fuzz;
mod sumo;
mod support;
mod utdf;
