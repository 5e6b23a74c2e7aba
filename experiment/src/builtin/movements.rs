//! The options that name movements, which several policies share.

use junctura_engine::{Layout, MovementSet, OptionError};
use junctura_priority::{Manoeuvre, Terms};
use junctura_scenarios::{Metres, OneOrMany, Seconds, is_absent_turn, movements_named};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// One name of movements, or a list.
pub(super) type Names = OneOrMany<String>;

/// The movements meant by `names`, which are the value of `option`.
pub(super) fn named<'a>(
    layout: &Layout,
    option: &str,
    names: impl Into<Option<&'a Names>>,
) -> Result<MovementSet, OptionError> {
    let names = names.into().map_or(&[][..], Names::as_slice);
    names.iter().try_fold(MovementSet::EMPTY, |set, name| {
        let found =
            movements_named(layout, name).map_err(|cause| OptionError::new(option, cause))?;
        Ok(set.union(found))
    })
}

/// The movements that are `permitted`. A turn that nobody makes is left out of a layout, and leave
/// to make it changes nothing, so one plan serves any demand.
pub(super) fn permitted(
    layout: &Layout,
    names: Option<&Names>,
) -> Result<MovementSet, OptionError> {
    let names = names.map_or(&[][..], Names::as_slice).iter();
    let present = names.filter(|name| !is_absent_turn(layout, name)).cloned().collect();
    named(layout, "permitted", &Names::Many(present))
}

/// How some movements give way.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct MovementOptions {
    /// The movements that this is for.
    name: Names,
    /// Those that go first, in place of the usual ranks.
    yields_to: Option<Names>,
    /// The least gap that it takes.
    critical_gap: Option<Seconds>,
    /// The least time between two of its vehicles in one gap.
    follow_up: Option<Seconds>,
    /// How near the line a driver must be to see whether to go.
    sight: Option<Metres>,
    /// Whether it has a stop sign. Not for signals.
    stop: Option<bool>,
    /// Whether it may pull past the line to wait.
    waits_inside: Option<bool>,
}

/// The terms of each movement; a later entry wins.
pub(super) fn terms(
    layout: &Layout,
    entries: Option<&[MovementOptions]>,
) -> Result<Vec<Terms>, OptionError> {
    let mut all = vec![Terms::default(); layout.movements().len()];
    for (index, entry) in entries.unwrap_or_default().iter().enumerate() {
        let key = |name: &str| format!("movement.{index}.{name}");
        let foes = entry.yields_to.as_ref().map(|names| named(layout, &key("yields_to"), names));
        let foes = foes.transpose()?;
        for movement in named(layout, &key("name"), &entry.name)?.iter() {
            let terms = &mut all[movement];
            terms.yields_to = foes.or(terms.yields_to);
            terms.critical_gap = entry.critical_gap.map(|gap| gap.0).or(terms.critical_gap);
            terms.follow_up = entry.follow_up.map(|time| time.0).or(terms.follow_up);
            terms.sight = entry.sight.map(|distance| distance.0).or(terms.sight);
            terms.stops_first = entry.stop.or(terms.stops_first);
            terms.waits_inside = entry.waits_inside.or(terms.waits_inside);
            terms.check().map_err(|error| OptionError::new(&key(&error.option), error.cause))?;
        }
    }
    Ok(all)
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(untagged, expecting = "expected true, false, or a list of movements")]
pub(super) enum TurnOnRed {
    Kerbside(bool),
    Named(Names),
}

/// The movements that may go on red. `true` leaves out those that are `closed`.
pub(super) fn turns_on_red(
    layout: &Layout,
    option: Option<&TurnOnRed>,
    closed: MovementSet,
) -> Result<MovementSet, OptionError> {
    match option {
        None | Some(TurnOnRed::Kerbside(false)) => Ok(MovementSet::EMPTY),
        Some(TurnOnRed::Kerbside(true)) => {
            Ok(Manoeuvre::Kerbside.movements(layout).without(closed))
        }
        Some(TurnOnRed::Named(names)) => named(layout, "turn_on_red", names),
    }
}
