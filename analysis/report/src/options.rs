//! What a report is asked to show.

use junctura_analysis::Units;

/// What a report shows. Start from [`Options::default`] and set the fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The run to show in detail, beside the other policies' runs on the same arrivals. It stands
    /// for a point and a replication. By default, the first with a violation, or one mid-sweep.
    pub run: Option<u64>,
    /// The sweep point to show in detail, from 0.
    pub point: Option<usize>,
    /// The replication to show in detail, from 0.
    pub replication: Option<u64>,
    /// The names of the policies to draw; by default, the first eight.
    pub policies: Vec<String>,
    /// The name of the policy to compare with; by default, the scenario's.
    pub baseline: Option<String>,
    /// When the replay and the time-space diagrams start, in seconds.
    pub from: Option<f64>,
    /// When they end.
    pub to: Option<f64>,
    /// The units of lengths and speeds.
    pub units: Units,
    /// In a network, links, junctions or streets that the time-space diagrams' route passes, in
    /// order. By default, it is the busiest long route.
    pub route: Vec<String>,
    /// Whether to draw the signals' timing diagrams, and the bands along the route.
    pub timings: bool,
    /// What the page says first, in place of the comparison's verdict.
    pub headline: Option<String>,
}
