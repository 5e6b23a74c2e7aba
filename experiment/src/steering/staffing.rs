//! From a scenario's signal policy to the options of steered signals with the same greens.

use junctura_engine::{Layout, Model, OptionError};
use junctura_scenarios::{Control, Point, PolicyEntry, Site, find_name};
use toml::{Table, Value};

use super::signal::link_up;
use super::{Settings, Signal};
use crate::agent::Steered;
use crate::builtin::greens::{PHASE_STAGES, SIGNAL_KINDS, greens_of};
use crate::builtin::steered::steered;

const JUNCTION: &str = "junction";
/// A yellow and all-red of more than this, in s, is not only for clearing the junction.
const LONG_CLEARANCE: f64 = 20.0;

pub(super) fn signal_kind(kind: &str) -> Option<&'static str> {
    find_name(kind, SIGNAL_KINDS).map(|place| SIGNAL_KINDS[place])
}

/// The signals of a point, and the options of the policy that steers them.
#[derive(Default)]
pub(super) struct Staffing {
    pub signals: Vec<Signal>,
    pub options: Table,
    pub warnings: Vec<String>,
}

impl Staffing {
    /// `source` is known to be valid as a policy of its own kind.
    pub fn new(
        point: &Point,
        source: &PolicyEntry,
        settings: &Settings,
    ) -> Result<Self, OptionError> {
        let (mut staffing, model) = (Staffing::default(), &point.model);
        let Some(network) = &model.network else {
            let table = point.sites().first().and_then(|site| own_table(source, &site.name));
            let greens =
                greens_at(source, table, None, &model.layout).transpose()?.unwrap_or_default();
            staffing.options = staffing.add(0, "signal", model, greens, settings)?;
            return Ok(staffing);
        };
        let mut sites = Vec::from_iter(point.sites().iter().enumerate());
        let listed = |name: &str| settings.observed.iter().position(|(it, _)| it == name);
        sites.sort_by_cached_key(|(_, site)| listed(&site.name).unwrap_or(usize::MAX));
        let mut tables = Table::new();
        for (index, site) in sites {
            let options =
                staffing.add_site(index, site, model, source, settings).map_err(|it| {
                    OptionError::new(&it.option, format!("at junction {}, {}", site.name, it.cause))
                })?;
            tables.extend(options.map(|options| (site.name.clone(), options.into())));
        }
        staffing.options.insert(JUNCTION.into(), tables.into());
        link_up(&mut staffing.signals, network);
        Ok(staffing)
    }

    /// The junction's own table, if it needs one.
    fn add_site(
        &mut self,
        index: usize,
        site: &Site,
        model: &Model,
        source: &PolicyEntry,
        settings: &Settings,
    ) -> Result<Option<Table>, OptionError> {
        let (table, layout) = (own_table(source, &site.name), model.layout_at(index));
        if table.is_none() && site.control != Control::Signal {
            return Ok(None);
        }
        let stages = listed_for(&site.name, &settings.stages);
        let Some(greens) = greens_at(source, table, stages, layout) else {
            return Ok(Some(table.cloned().unwrap_or_default()));
        };
        // Where the source does not fit it falls back, to the layout's own phases.
        let fits = |it: &Table| table.is_some() || steered(layout, it.clone()).is_ok();
        let greens = if table.is_some() { Some(greens?) } else { greens.ok() };
        let greens = greens.filter(fits).unwrap_or_default();
        self.add(index, &site.name, model, greens, settings).map(Some)
    }

    fn add(
        &mut self,
        junction: usize,
        name: &str,
        model: &Model,
        mut options: Table,
        settings: &Settings,
    ) -> Result<Table, OptionError> {
        options.insert("signal".into(), (self.signals.len() as i64).into());
        let numbers = [
            ("interval", Some(settings.interval)),
            ("min_green", settings.min_green),
            ("yellow", settings.yellow),
            ("all_red", settings.all_red),
            ("max_red", settings.max_red),
            ("reach", settings.reach),
        ];
        options.extend(numbers.into_iter().filter_map(|(key, it)| Some((key.into(), it?.into()))));
        options.extend(listed_for(name, &settings.observed).map(|it| ("observed".into(), it)));
        let signal = steered(model.layout_at(junction), options.clone())?;
        self.warnings.extend(long_clearance(name, &signal).filter(|_| settings.all_red.is_none()));
        self.signals.push(Signal::new(junction, name, model, &signal));
        Ok(options)
    }
}

/// A plan's time for trams, people or another junction becomes a cost of changing phase.
fn long_clearance(name: &str, signal: &Steered) -> Option<String> {
    let phases = signal.lights.phases().sets().len();
    let mut times = (0..phases).map(|phase| (phase, signal.lights.clearance(phase)));
    let (phase, time) = times.find(|&(_, time)| phases > 1 && time > LONG_CLEARANCE)?;
    Some(format!(
        "at junction {name}, leaving phase {phase} takes {time:.0} s with no new green, as in the \
         plan; `all_red` sets another time"
    ))
}

fn listed_for(junction: &str, lists: &[(String, Vec<usize>)]) -> Option<Value> {
    let (_, numbers) = lists.iter().find(|(name, _)| name == junction)?;
    Some(Vec::from_iter(numbers.iter().map(|&number| number as i64)).into())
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
    stages: Option<Value>,
    layout: &Layout,
) -> Option<Result<Table, OptionError>> {
    let own_kind = table.and_then(|table| table.get("kind")).and_then(Value::as_str);
    let kind = signal_kind(own_kind.unwrap_or(&source.kind))?;
    let inherits = signal_kind(&source.kind) == Some(kind);
    let inherited = source.options.iter().filter(|(key, _)| inherits && *key != JUNCTION);
    let options = inherited.chain(table.into_iter().flatten());
    let mut options: Table = options.map(|(key, value)| (key.clone(), value.clone())).collect();
    options.extend(stages.map(|stages| (PHASE_STAGES.into(), stages)));
    Some(greens_of(kind, &options, layout))
}
