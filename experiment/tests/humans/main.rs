//! Human drivers against the field's figures. With `--nocapture` these print the tables in
//! `docs/model/validation.md`.

#[path = "../common/mod.rs"]
mod common;
mod control_delay;
mod discharge;
mod following;
mod keys;
mod safe_distance;
mod stop_signs;
