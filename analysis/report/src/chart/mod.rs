//! The charts. Each is a whole SVG document, styled by attributes so that any program can open it.

mod comparison;
mod detail;
mod heat_map;
mod labels;
mod map;
mod numbers;
pub(crate) mod palette;
mod plot;
mod quantity;
mod route;
mod scale;
mod time_space;
mod timings;
mod volumes;

use junctura_analysis::{Summary, SummaryRow};

pub(crate) use comparison::comparison;
pub(crate) use detail::detail;
pub(crate) use map::maps;
pub(crate) use route::{RouteDiagrams, route_diagrams};
pub(crate) use time_space::{Diagram, lane_name, time_space};
pub(crate) use timings::timings;
pub(crate) use volumes::volumes;

/// A chart with the words that go under it, which are not escaped.
pub(crate) struct Figure {
    /// Safe as a file name.
    pub name: String,
    pub title: String,
    pub caption: String,
    pub svg: String,
}

/// A user's name as part of a file name. The number keeps apart names that differ only in what
/// is dropped.
fn slug(number: usize, name: &str) -> String {
    let safe = name
        .chars()
        .take(40)
        .map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '-' });
    format!("{}-{}", number + 1, safe.collect::<String>())
}

fn row(summary: &Summary, point: usize, policy: usize) -> Option<&SummaryRow> {
    let found = summary.rows.binary_search_by_key(&(point, policy), |row| (row.point, row.policy));
    found.ok().map(|index| &summary.rows[index])
}
