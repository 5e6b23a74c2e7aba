//! A model's roads, whether it has one intersection or many.

use std::borrow::Cow;
use std::collections::HashMap;

use junctura_engine::{Junction, Model, Network};

/// The network that the model's stays refer to.
pub(crate) fn network_of(model: &Model) -> Cow<'_, Network> {
    model.network.as_ref().map_or_else(|| Cow::Owned(Network::single(&model.layout)), Cow::Borrowed)
}

/// One of [`Network::shown_junctions`], by its place among them.
#[inline]
pub(crate) fn shown_junction(network: &Network, index: usize) -> &Junction {
    let outline = || &network.roundabouts[index - network.junctions.len()].outline;
    network.junctions.get(index).unwrap_or_else(outline)
}

/// Finds junctions by their stored names. That of a single intersection is empty.
pub(crate) struct JunctionNames<'a>(HashMap<&'a str, usize>);

impl<'a> JunctionNames<'a> {
    pub fn new(model: &'a Model) -> Self {
        JunctionNames(match &model.network {
            Some(network) => network.shown_junctions().map(|it| &it.name[..]).zip(0..).collect(),
            None => HashMap::from([("", 0)]),
        })
    }

    /// Its place among the [`Network::shown_junctions`].
    pub fn find(&self, name: &str) -> Option<usize> {
        self.0.get(name).copied()
    }
}
