//! From the names that a reader gives to a route.

use junctura_analysis::{StoreError, Streets};
use junctura_engine::{Model, Network};

use crate::route::{Route, entering};

/// `None` if no route is named.
pub(crate) fn named_route(
    model: &Model,
    streets: &Streets,
    names: &[String],
) -> Result<Option<Route>, StoreError> {
    let network = match (&model.network, names) {
        (_, []) => return Ok(None),
        (Some(network), _) => network,
        (None, _) => {
            let cause = "a route needs a network, and these results are of one intersection";
            return Err(StoreError::Request(cause.into()));
        }
    };
    let finder = Finder { model, network, streets };
    if let [name] = names
        && finder.by_own_name(name).is_none()
        && let Some(route) = Route::within(network, &finder.street(name))
    {
        return Ok(Some(route));
    }
    let stages = names.iter().map(|name| Ok((name.as_str(), finder.links(name)?)));
    Route::through(network, &stages.collect::<Result<Vec<_>, StoreError>>()?).map(Some)
}

struct Finder<'a> {
    model: &'a Model,
    network: &'a Network,
    streets: &'a Streets,
}

impl Finder<'_> {
    /// Those of which a route must take one to pass the place of this name.
    fn links(&self, name: &str) -> Result<Vec<usize>, StoreError> {
        let by_streets =
            || [self.street(name), self.corner(name)].into_iter().find(|it| !it.is_empty());
        self.by_own_name(name).or_else(by_streets).ok_or_else(|| {
            StoreError::Request(format!("no link, junction or street is named {name:?}"))
        })
    }

    fn by_own_name(&self, name: &str) -> Option<Vec<usize>> {
        let link = self.network.links.iter().position(|link| link.name == name);
        let junction = || self.network.shown_junctions().find(|junction| junction.name == name);
        link.map(|link| vec![link]).or_else(|| junction().map(entering))
    }

    fn is_on(&self, link: usize, street: &str) -> bool {
        let own = self.streets.of_link(self.model, link);
        own.is_some_and(|own| own.trim().to_lowercase() == street.trim().to_lowercase())
    }

    fn street(&self, name: &str) -> Vec<usize> {
        (0..self.network.links.len()).filter(|&link| self.is_on(link, name)).collect()
    }

    /// The links into the junctions where streets meet, as in `Mill Avenue & 5th Street`.
    fn corner(&self, name: &str) -> Vec<usize> {
        let has_all = |links: &Vec<usize>| {
            name.split('&').all(|street| links.iter().any(|&link| self.is_on(link, street)))
        };
        self.network.shown_junctions().map(entering).filter(has_all).flatten().collect()
    }
}
