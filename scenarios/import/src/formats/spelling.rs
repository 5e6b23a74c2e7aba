//! Tells a slip of the pen from a name that is merely unknown.

use junctura_input::nearest;

/// A shorter start of a name says too little about which was meant.
const SHORTEST_START: usize = 3;

/// The one of `names` that `unknown` misspells or cuts short.
pub(crate) fn meant<'a>(unknown: &str, names: &[&'a str]) -> Option<&'a str> {
    let start = unknown.to_lowercase();
    let is_cut_short =
        |name: &&str| start.len() >= SHORTEST_START && name.to_lowercase().starts_with(&start);
    nearest(unknown, names.iter().copied()).or_else(|| names.iter().copied().find(is_cut_short))
}
