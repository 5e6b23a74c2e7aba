//! From the `[network]` table to junctions, links and the ways between them.

mod bus_stops;
pub(crate) mod crosswalk;
mod file;
mod graph;
mod grid;
mod roundabout;
mod search;
mod shape;
mod zones;

use std::sync::Arc;

pub(crate) use graph::{Graph, Step};
use junctura_engine::{Branch, Layout, Network, Rule};
pub use roundabout::{LoneRoundabout, RingDesign};
pub(crate) use search::Search;

use crate::cache::Last;
use crate::error::Fault;
use crate::fleet::Fleet;
use crate::intersection::layout::TurnTable;
use crate::intersection::traffic::Traffic;
use crate::limits;
use crate::reading::Folder;
use crate::schema::{File, NetworkKind, NetworkSection};

/// What controls a junction unless a policy names it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Control {
    /// The policy that is being run.
    Signal,
    /// Signs, or the rule of the road: these terms for each movement.
    RightOfWay(Vec<Rule>),
    /// A stop sign on every approach.
    AllWayStop,
}

/// One junction of a network, as whoever chooses its policy needs it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// The name used in scenarios and results.
    pub name: String,
    /// What controls it.
    pub control: Control,
    /// The demand there in outline, on the routes that are fastest when the road is empty.
    pub traffic: Traffic,
    /// Whether it is on real streets, from a network file, and not in a grid.
    pub on_street: bool,
}

/// A network, ready for demand.
pub(crate) struct Road {
    pub network: Network,
    pub graph: Graph,
    /// By junction.
    pub controls: Vec<Control>,
    /// The links that enter from outside, each with the side of its junction.
    pub entries: Vec<(usize, Branch)>,
    /// The street that each of a file's links is part of.
    pub streets: Arc<[Option<String>]>,
    pub is_grid: bool,
    pub assumptions: Vec<String>,
    pub warnings: Vec<String>,
}

/// The scenario's network. A grid of one junction is the plain intersection, and so is none.
/// `demanded` gives the turns that a grid must serve.
pub(crate) fn resolve(
    file: &File,
    fleet: &Fleet,
    folder: &Folder,
    last: &Last<Road>,
    demanded: impl FnOnce() -> Result<TurnTable, Fault>,
) -> Result<Option<Arc<Road>>, Fault> {
    let no_network = || match file.bus_stop.is_empty() {
        true => Ok(None),
        false => {
            Err(Fault::new("bus_stop", "a stop is on a link, so it needs a [network] with links"))
        }
    };
    let Some(section) = &file.network else { return no_network() };
    refuse_unused_keys(section)?;
    let names: Vec<&str> = fleet.classes.iter().map(|class| class.name.as_str()).collect();
    let key = format!("{:?}", (section, &file.intersection, &file.branch, &file.bus_stop, &names));
    let with_stops = |road: Road| road.with_stops(&file.bus_stop);
    let road = match section.kind {
        NetworkKind::File => {
            last.get(key, || with_stops(file::read(file, section, &names, folder)?))?
        }
        NetworkKind::Grid => {
            let grid = grid::Grid::new(section)?;
            if grid.is_one_junction() {
                return no_network();
            }
            let demanded = demanded()?;
            last.get(format!("{key}{demanded:?}"), || with_stops(grid.build(file, &demanded)?))?
        }
    };
    Ok(Some(road))
}

/// The only junction of a grid of one, which policies may name as they would in a larger grid.
pub(crate) fn lone_site(traffic: &Traffic) -> Site {
    Site {
        name: grid::junction_name(0, 0),
        control: Control::Signal,
        traffic: traffic.clone(),
        on_street: false,
    }
}

/// How many pairs of movements meet.
fn meetings_in(layout: &Layout) -> usize {
    (0..layout.movements().len()).map(|it| layout.meetings(it).len()).sum::<usize>() / 2
}

fn check_meetings(key: &str, pairs: usize) -> Result<(), Fault> {
    if pairs > limits::MEETINGS {
        let cause = format!(
            "the junctions have more than the limit of {} pairs of paths that meet",
            limits::MEETINGS
        );
        return Err(Fault::new(key, cause));
    }
    Ok(())
}

fn refuse_unused_keys(section: &NetworkSection) -> Result<(), Fault> {
    let keys = [
        ("rows", section.rows.is_some(), NetworkKind::Grid),
        ("columns", section.columns.is_some(), NetworkKind::Grid),
        ("spacing", section.spacing.is_some(), NetworkKind::Grid),
        ("path", section.path.is_some(), NetworkKind::File),
    ];
    let unused = keys.iter().find(|(_, is_given, kind)| *is_given && *kind != section.kind);
    unused.map_or(Ok(()), |(key, _, kind)| {
        let kind = format!("{kind:?}").to_lowercase();
        Err(Fault::new(format!("network.{key}"), format!("this key needs `kind = \"{kind}\"`")))
    })
}
