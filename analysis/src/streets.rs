//! The names of streets, which the scenario has and the model does not.

use junctura_engine::{Branch, Model};

use crate::roads::shown_junction;

/// A road's street names. By default there is none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Streets(Vec<Option<String>>);

impl Streets {
    /// `names` are by link in a network, and by branch at a lone junction.
    pub fn new(names: Vec<Option<String>>) -> Self {
        Streets(names)
    }

    fn at(&self, index: usize) -> Option<&str> {
        self.0.get(index)?.as_deref().filter(|name| !name.is_empty())
    }

    /// The street that a link of the model's network is part of.
    pub fn of_link(&self, model: &Model, link: usize) -> Option<&str> {
        model.shown_network().and(self.at(link))
    }

    /// The street that comes in by `branch` to one of the junctions that results show.
    pub fn of_branch(&self, model: &Model, junction: usize, branch: Branch) -> Option<&str> {
        let Some(network) = model.shown_network() else { return self.at(branch.index()) };
        let junction = shown_junction(network, junction);
        let lanes = junction.layout.lanes().iter().zip(&junction.inbound);
        lanes.filter(|(lane, _)| lane.branch == branch).find_map(|(_, id)| self.at(id.link))
    }

    /// The streets that meet at such a junction, as in `Mill Avenue & 5th Street`.
    pub fn of_junction(&self, model: &Model, junction: usize) -> Option<String> {
        let mut names: Vec<&str> = Vec::new();
        for name in Branch::ALL.into_iter().filter_map(|it| self.of_branch(model, junction, it)) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        (!names.is_empty()).then(|| names.join(" & "))
    }
}
