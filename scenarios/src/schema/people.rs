//! The tables for people on foot and for buses. The comments are the JSON Schema's descriptions.

use junctura_engine::Branch;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::names::Named;
use crate::{Metres, Rate, Seconds, Speed};

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(crate) struct PedestrianSection {
    /// In a network: the junction. In a grid, by default every one.
    pub junction: Option<String>,
    /// The leg that they cross, which is given a crosswalk; by default every leg.
    pub leg: Option<Named<Branch>>,
    /// In place of a leg: a crosswalk that the network file lists.
    pub crosswalk: Option<String>,
    /// People an hour at each crosswalk, both ways together, who come at random.
    pub rate: Option<Rate>,
    /// In place of a rate: an exact number of people, at random times.
    pub count: Option<u64>,
    /// In place of all those: a CSV file with a row for each person and crosswalk.
    pub path: Option<String>,
    /// 0 by default.
    pub begin: Option<Seconds>,
    /// By default, when vehicles stop arriving.
    pub end: Option<Seconds>,
    /// Their mean speed, 1.34 m/s by default. Each walks within 30% of it.
    pub speed: Option<Speed>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct BusStopSection {
    /// The name by which flows and trips call at it.
    pub name: String,
    /// The link that it is on.
    pub link: String,
    /// Where a bus's front stands: from the link's start, or back from its end if negative.
    pub position: Metres,
    /// Its lane, from 0 beside the centre line; by default the one at the kerb.
    pub lane: Option<usize>,
    /// How far back it runs; by default it serves one bus at a time.
    pub length: Option<Metres>,
    /// Whether buses stand in a bay, out of the lane.
    #[serde(default)]
    pub bay: bool,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct CallSection {
    /// The stop.
    pub name: String,
    /// By default, the flow's.
    pub dwell: Option<Seconds>,
    /// The timetable: a bus leaves no sooner than this long after its trip began.
    pub departure: Option<Seconds>,
}
