//! The results folder, its summary and its exports, on records from real runs.

mod bench;
mod damage;
mod export;
mod store;
mod summary;
