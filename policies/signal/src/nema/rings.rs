//! The order of phases, and which may run together.

use junctura_engine::OptionError;

use super::{NemaPhase, NemaSettings};

const STANDARD: [[[u32; 2]; 2]; 2] = [[[1, 2], [3, 4]], [[5, 6], [7, 8]]];
const USUALLY_COORDINATED: [u32; 2] = [2, 6];

/// A group is the phases between two barriers. Phases are indices into the settings' list.
#[derive(Clone, Debug)]
pub(super) struct Rings {
    /// For each group, the phases of each ring in order.
    pub groups: Vec<Vec<Vec<usize>>>,
    /// For each phase, its group and ring.
    places: Vec<(usize, usize)>,
    /// Empty if the controller runs free.
    pub coordinated: Vec<usize>,
}

impl Rings {
    pub fn new(settings: &NemaSettings) -> Result<Self, OptionError> {
        let phases = &settings.phases;
        if phases.is_empty() {
            return Err(OptionError::new("phase", "there must be at least one phase"));
        }
        let numbers = settings.rings.clone().unwrap_or_else(|| standard(phases));
        let barriers = numbers.first().map_or(0, Vec::len);
        if numbers.iter().any(|ring| ring.len() != barriers) {
            let cause = "each ring needs as many lists as the others; use [] where it has no phase";
            return Err(OptionError::new("rings", cause));
        }
        let mut groups = vec![vec![Vec::new(); numbers.len()]; barriers];
        let mut places = vec![None; phases.len()];
        for (ring, lists) in numbers.iter().enumerate() {
            for (group, list) in lists.iter().enumerate() {
                for &number in list {
                    let phase = find(phases, "rings", number)?;
                    if places[phase].replace((group, ring)).is_some() {
                        return Err(OptionError::new("rings", format!("{number} is there twice")));
                    }
                    groups[group][ring].push(phase);
                }
            }
        }
        let placed = |(index, place): (usize, Option<(usize, usize)>)| {
            let cause = format!("phase {} is in no ring, or is given twice", phases[index].number);
            place.ok_or_else(|| OptionError::new(&format!("phase.{index}.number"), cause))
        };
        let places = places.into_iter().enumerate().map(placed).collect::<Result<_, _>>()?;
        let mut rings = Rings { groups, places, coordinated: Vec::new() };
        if !settings.plans.is_empty() {
            rings.coordinated = rings.checked_coordinated(settings)?;
        }
        Ok(rings)
    }

    fn checked_coordinated(&self, settings: &NemaSettings) -> Result<Vec<usize>, OptionError> {
        let found = |&number: &u32| find(&settings.phases, "coordinated", number);
        let phases: Vec<usize> = match &settings.coordinated {
            Some(numbers) => numbers.iter().map(found).collect::<Result<_, _>>()?,
            None => USUALLY_COORDINATED.iter().flat_map(found).collect(),
        };
        let goes_with_the_rest = |(index, &phase): (usize, &usize)| {
            phases[..index].iter().all(|&earlier| self.beside(phase).any(|other| other == earlier))
        };
        if phases.is_empty() || !phases.iter().enumerate().all(goes_with_the_rest) {
            let cause = "name one phase, or several of different rings between the same barriers";
            return Err(OptionError::new("coordinated", cause));
        }
        Ok(phases)
    }

    /// The phases that may be green together with `phase`.
    pub fn beside(&self, phase: usize) -> impl Iterator<Item = usize> {
        let (group, ring) = self.places[phase];
        self.groups[group].iter().flatten().copied().filter(move |&p| self.places[p].1 != ring)
    }

    pub fn describe(&self, phases: &[NemaPhase]) -> Vec<String> {
        let line = |ring: usize| {
            let part = |group: &Vec<Vec<usize>>| {
                let numbers = group[ring].iter().map(|&phase| phases[phase].number.to_string());
                if group[ring].is_empty() { "-".into() } else { Vec::from_iter(numbers).join(" ") }
            };
            format!(
                "ring {}: {}",
                ring + 1,
                Vec::from_iter(self.groups.iter().map(part)).join(" | ")
            )
        };
        (0..self.groups[0].len()).map(line).collect()
    }
}

fn standard(phases: &[NemaPhase]) -> Vec<Vec<Vec<u32>>> {
    let is_given = |number: &u32| phases.iter().any(|phase| phase.number == *number);
    let given = |list: &[u32; 2]| list.iter().copied().filter(is_given).collect();
    STANDARD.iter().map(|ring| ring.iter().map(given).collect()).collect()
}

fn find(phases: &[NemaPhase], option: &str, number: u32) -> Result<usize, OptionError> {
    let index = phases.iter().position(|phase| phase.number == number);
    index.ok_or_else(|| OptionError::new(option, format!("there is no phase {number}")))
}
