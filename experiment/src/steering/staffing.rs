//! From a scenario's signal policy to the options of steered signals with the same greens.

use junctura_engine::{Layout, OptionError};
use junctura_scenarios::{Control, Point, PolicyEntry, find_name};
use toml::{Table, Value};

use super::Settings;
use crate::agent::Steered;
use crate::builtin::greens::{SIGNAL_KINDS, greens_of};
use crate::builtin::steered::steered;

const JUNCTION: &str = "junction";

pub(super) fn signal_kind(kind: &str) -> Option<&'static str> {
    find_name(kind, SIGNAL_KINDS).map(|place| SIGNAL_KINDS[place])
}

/// A signal that an agent steers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signal {
    /// Its junction's index.
    pub junction: usize,
    /// Its junction's name.
    pub name: String,
    /// The names of the movements of each phase.
    pub phases: Vec<Vec<String>>,
    /// The branch and rank of each inbound lane, as in `north:0`.
    pub lanes: Vec<String>,
}

/// The signals of a point, and the options of the policy that steers them.
#[derive(Default)]
pub(super) struct Staffing {
    pub signals: Vec<Signal>,
    pub options: Table,
}

impl Staffing {
    /// `source` is known to be valid, so any error is in `settings`.
    pub fn new(
        point: &Point,
        source: &PolicyEntry,
        settings: &Settings,
    ) -> Result<Self, OptionError> {
        let mut staffing = Staffing::default();
        let Some(network) = &point.model.network else {
            let (layout, table) = (&point.model.layout, point.sites().first());
            let table = table.and_then(|site| own_table(source, &site.name));
            let greens = greens_at(source, table, layout).transpose()?.unwrap_or_default();
            staffing.options = staffing.add(0, "signal", layout, greens, settings)?;
            return Ok(staffing);
        };
        let mut tables = Table::new();
        for (index, (site, junction)) in point.sites().iter().zip(&network.junctions).enumerate() {
            let (table, layout) = (own_table(source, &site.name), &junction.layout);
            if table.is_none() && site.control != Control::Signal {
                continue;
            }
            let options = match greens_at(source, table, layout) {
                None => table.cloned().unwrap_or_default(),
                Some(greens) => {
                    // Where the source does not fit it falls back, to the layout's own phases.
                    let fits = |it: &Table| table.is_some() || steered(layout, it.clone()).is_ok();
                    let greens = if table.is_some() { Some(greens?) } else { greens.ok() };
                    let greens = greens.filter(fits).unwrap_or_default();
                    staffing.add(index, &site.name, layout, greens, settings)?
                }
            };
            tables.insert(site.name.clone(), options.into());
        }
        staffing.options.insert(JUNCTION.into(), tables.into());
        Ok(staffing)
    }

    fn add(
        &mut self,
        junction: usize,
        name: &str,
        layout: &Layout,
        mut options: Table,
        settings: &Settings,
    ) -> Result<Table, OptionError> {
        options.insert("signal".into(), (self.signals.len() as i64).into());
        let times = [
            ("interval", Some(settings.interval)),
            ("min_green", settings.min_green),
            ("yellow", settings.yellow),
            ("max_red", settings.max_red),
        ];
        options
            .extend(times.into_iter().filter_map(|(key, time)| Some((key.into(), time?.into()))));
        let signal = steered(layout, options.clone())?;
        self.signals.push(describe(junction, name, layout, &signal));
        Ok(options)
    }
}

fn own_table<'a>(source: &'a PolicyEntry, junction: &str) -> Option<&'a Table> {
    let tables = source.options.get(JUNCTION)?.as_table()?;
    let loosely = || tables.iter().find(|(name, _)| find_name(name, [junction]).is_some());
    tables.get(junction).or_else(|| Some(loosely()?.1))?.as_table()
}

/// `None` if the junction's own table gives it something other than a signal.
fn greens_at(
    source: &PolicyEntry,
    table: Option<&Table>,
    layout: &Layout,
) -> Option<Result<Table, OptionError>> {
    let own_kind = table.and_then(|table| table.get("kind")).and_then(Value::as_str);
    let kind = signal_kind(own_kind.unwrap_or(&source.kind))?;
    let inherits = signal_kind(&source.kind) == Some(kind);
    let inherited = source.options.iter().filter(|(key, _)| inherits && *key != JUNCTION);
    let options = inherited.chain(table.into_iter().flatten());
    let options: Table = options.map(|(key, value)| (key.clone(), value.clone())).collect();
    Some(greens_of(kind, &options, layout))
}

fn describe(junction: usize, name: &str, layout: &Layout, signal: &Steered) -> Signal {
    let phases = signal.lights.phases().sets().iter().map(|set| {
        let mut names: Vec<String> = set.iter().map(|it| layout.movement_name(it)).collect();
        names.sort();
        names.dedup();
        names
    });
    let lanes = layout.lanes().iter().map(|lane| format!("{}:{}", lane.branch.name(), lane.rank));
    Signal { junction, name: name.into(), phases: phases.collect(), lanes: lanes.collect() }
}
