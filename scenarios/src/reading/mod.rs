//! TOML as text and as a tree, whatever its keys mean: overrides, sweeps and the place of an error.

pub(crate) mod document;
mod folder;
pub(crate) mod keys;
pub(crate) mod loose;
pub(crate) mod moments;
pub(crate) mod node;
mod size;
pub(crate) mod slips;
pub(crate) mod sweep;

pub(crate) use folder::Folder;
