//! The kind and the options that a policy comes to at each junction.

use toml::Table;

use super::{Builder, Misfit, green_wave};
use crate::Context;
use crate::builtin::FixedTiming;

/// What runs at one junction.
#[derive(Clone)]
#[non_exhaustive]
pub struct Chosen {
    /// Its place in the network, or 0.
    pub junction: usize,
    /// As it is registered.
    pub kind: String,
    /// With those that it takes over from the policy's table.
    pub options: Table,
    /// What the options come to, if the kind is `signal`.
    pub fixed: Option<FixedTiming>,
}

impl Builder<'_> {
    pub fn chosen(&self) -> Result<Vec<Chosen>, Misfit> {
        let sites = self.point.sites();
        let is_given = |&it: &usize| self.point.model.network.is_none() || self.is_given(it);
        let given: Vec<usize> = (0..sites.len().max(1)).filter(is_given).collect();
        let waved = green_wave::coordinate(self, &given)?;
        let at = |junction: usize| {
            let choice = waved.get(&junction).unwrap_or(self.choices.at(junction));
            let kind = self.registry.policies.spelling(&choice.kind).unwrap_or(&choice.kind);
            let context = Context {
                model: &self.point.model.at_junction(junction),
                traffic: sites.get(junction).map_or(&self.point.traffic, |site| &site.traffic),
                seed: self.seed,
                registry: self.registry,
                idle_options: &self.idle_options,
            };
            let fixed = (kind == "signal").then(|| FixedTiming::of(&choice.options, &context));
            let (kind, options) = (kind.to_owned(), choice.options.clone());
            Chosen { junction, kind, options, fixed: fixed.and_then(Result::ok) }
        };
        Ok(given.into_iter().map(at).collect())
    }
}
