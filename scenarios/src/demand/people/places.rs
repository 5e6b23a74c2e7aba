//! Finding the crosswalks that a table names, and laying out those that are not there yet.

use junctura_engine::{Branch, Layout, Model};
use rustc_hash::FxHashMap;

use crate::network::crosswalk;
use crate::{find_name, unknown_name};

/// A junction, and one of its crosswalks.
pub(super) type Place = (usize, usize);

pub(super) struct Places<'a> {
    model: &'a mut Model,
    is_grid: bool,
    /// The junctions that results name.
    names: Vec<String>,
    by_name: FxHashMap<String, usize>,
}

impl<'a> Places<'a> {
    pub fn new(model: &'a mut Model, is_grid: bool) -> Self {
        let shown = model.network.iter().flat_map(|network| network.shown_junctions());
        let names: Vec<String> = shown.map(|junction| junction.name.clone()).collect();
        Places { model, is_grid, by_name: names.iter().cloned().zip(0..).collect(), names }
    }

    /// The crosswalks of a name, or a leg's, at a junction. Either may be left out to mean all.
    pub fn find(
        &mut self,
        junction: Option<&str>,
        name: Option<&str>,
    ) -> Result<Vec<Place>, String> {
        let mut places = Vec::new();
        for junction in self.junctions(junction)? {
            places.extend(self.at(junction, name)?);
        }
        Ok(places)
    }

    pub fn allow_for(&mut self, (junction, index): Place, speed: f64) {
        crosswalk::allow_for(self.layout(junction), index, speed);
    }

    fn layout(&mut self, junction: usize) -> &mut Layout {
        match &mut self.model.network {
            Some(network) => &mut network.junctions[junction].layout,
            None => &mut self.model.layout,
        }
    }

    fn junctions(&self, name: Option<&str>) -> Result<Vec<usize>, String> {
        let known = || self.names.iter().map(String::as_str);
        match name {
            // A grid of one junction is the plain intersection, and names it as a larger one would.
            _ if self.names.is_empty()
                && (name.is_none() || (self.is_grid && name == Some("A1"))) =>
            {
                Ok(vec![0])
            }
            _ if self.names.is_empty() => Err("`junction` needs a [network] that has it".into()),
            None if self.is_grid => Ok((0..self.names.len()).collect()),
            None => Err("in a network, name the `junction`".into()),
            Some(name) => {
                let found = self.by_name.get(name).copied().or_else(|| find_name(name, known()));
                found.map(|it| vec![it]).ok_or_else(|| unknown_name("junction", name, known()))
            }
        }
    }

    fn at(&mut self, junction: usize, name: Option<&str>) -> Result<Vec<Place>, String> {
        let listed = self.model.layout_at(junction).crosswalks().iter().map(|it| it.name.as_str());
        let legs = Branch::ALL.map(Branch::name);
        let Some(name) = name else {
            // A junction whose file lists its crosswalks has no others.
            return Ok(match listed.clone().any(|name| !legs.contains(&name)) {
                true => (0..listed.count()).map(|index| (junction, index)).collect(),
                false => {
                    Branch::ALL.into_iter().filter_map(|leg| self.over(junction, leg)).collect()
                }
            });
        };
        if let Some(index) = listed.clone().position(|known| known == name) {
            return Ok(vec![(junction, index)]);
        }
        let unknown = || unknown_name("crosswalk", name, listed.chain(legs));
        let leg = junctura_input::parse_branch(name).ok_or_else(unknown)?;
        let place = self.over(junction, leg).ok_or_else(|| {
            let at = self.names.get(junction).map_or(String::new(), |name| format!(" of `{name}`"));
            format!("no traffic uses the {} leg{at}, so there is nothing to cross", leg.name())
        });
        Ok(vec![place?])
    }

    fn over(&mut self, junction: usize, leg: Branch) -> Option<Place> {
        match &mut self.model.network {
            Some(network) => crosswalk::over_side(network, junction, leg),
            None => Some((0, crosswalk::over_leg(&mut self.model.layout, leg)?)),
        }
    }
}
