//! Classes of vehicle.

use std::collections::HashMap;

use crate::notes::Notes;

/// More would not make a readable scenario.
const MOST_CLASSES: usize = 12;
/// A scenario's, unless it gives another.
pub(crate) const COUPLING_RATIO: f64 = 1.2;

/// A vehicle's size and limits, in SI units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Body {
    pub length: f64,
    pub top_speed: f64,
    pub acceleration: f64,
    pub braking: f64,
    pub min_gap: f64,
    /// The time that its driver keeps to the vehicle ahead, if the source has a driver model.
    pub headway: Option<f64>,
    /// `None` if the source's model has none.
    pub noise: Option<Noise>,
}

/// How SUMO's drivers of one type vary.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Noise {
    /// How much they dawdle, from 0 to 1.
    pub sigma: f64,
    /// The mean of their factors on speed limits, if that is given, and the standard deviation.
    pub speed_factor: Option<f64>,
    pub speed_deviation: f64,
}

impl Body {
    /// What a scenario has unless it says otherwise.
    pub const DEFAULT: Body = Body {
        length: 4.0,
        top_speed: 70.0,
        acceleration: 3.0,
        braking: 4.0,
        min_gap: 0.0,
        headway: None,
        noise: None,
    };
    /// For sources that say a vehicle is heavy, and no more.
    pub const HEAVY: Body = Body { length: 12.0, acceleration: 1.3, braking: 3.0, ..Body::DEFAULT };

    /// Each value with its key in a scenario.
    pub fn values(&self) -> [(&'static str, f64); 5] {
        [
            ("length", self.length),
            ("top_speed", self.top_speed),
            ("acceleration", self.acceleration),
            ("braking", self.braking),
            ("min_gap", self.min_gap),
        ]
    }

    /// The mean share of a limit that its drivers keep to.
    pub fn speed_factor(&self) -> f64 {
        self.noise.and_then(|noise| noise.speed_factor).unwrap_or(1.0)
    }

    /// The body whose driver, keeping [`COUPLING_RATIO`] in hand, stands and brakes as the source's
    /// does. `docs/model/validation.md` gives the rule.
    pub fn matched(self) -> Body {
        Body {
            braking: self.braking * COUPLING_RATIO,
            min_gap: ((self.length + self.min_gap) / COUPLING_RATIO - self.length).max(0.0),
            ..self
        }
    }

    fn plausible(self) -> Body {
        let factor = |noise: Noise| noise.speed_factor.map(|factor| factor.clamp(0.2, 2.0));
        Body {
            length: self.length.clamp(1.0, 30.0),
            top_speed: self.top_speed.clamp(2.0, 70.0),
            acceleration: self.acceleration.clamp(0.5, 10.0),
            braking: self.braking.clamp(1.0, 10.0),
            min_gap: self.min_gap.clamp(0.0, 10.0),
            headway: self.headway.map(|time| time.clamp(0.0, 5.0)),
            noise: self.noise.map(|noise| Noise { speed_factor: factor(noise), ..noise }),
        }
    }

    fn difference(&self, other: &Body) -> f64 {
        let values = |body: &Body| {
            body.values().map(|(_, value)| value).into_iter().chain([body.speed_factor()])
        };
        values(self).zip(values(other)).map(|(a, b)| (a - b).abs() / (a + b + 1.0)).sum()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Class {
    pub name: String,
    pub body: Body,
    /// Its weight in the mix that vehicles of no stated class are drawn from.
    pub share: f64,
}

/// The classes of a site. Demand knows them by their place.
#[derive(Debug, Default)]
pub(crate) struct Fleet {
    pub classes: Vec<Class>,
    /// Whether its drivers are to differ.
    pub is_noisy: bool,
    places: HashMap<String, usize>,
}

impl Fleet {
    /// The place of the class with this name, which is added if it is new.
    pub fn class(&mut self, name: &str, body: Body) -> usize {
        self.places.get(name).copied().unwrap_or_else(|| {
            self.places.insert(name.to_owned(), self.classes.len());
            self.classes.push(Class { name: name.to_owned(), body, share: 0.0 });
            self.classes.len() - 1
        })
    }

    /// As [`Fleet::class`], for a class of which only the name is known.
    pub fn guess(&mut self, name: &str, notes: &mut Notes) -> usize {
        notes.approximate(
            "Classes named like trucks or buses are 12 m long and slow; the others \
                           are default cars.",
        );
        let name = name.to_lowercase();
        self.class(&name, if is_heavy(&name) { Body::HEAVY } else { Body::DEFAULT })
    }

    /// How much the middle one of its classes dawdles; 0 if none has noise.
    pub fn median_sigma(&self) -> f64 {
        let noises = self.classes.iter().filter_map(|class| class.body.noise);
        let mut sigmas = Vec::from_iter(noises.map(|noise| noise.sigma));
        sigmas.sort_by(f64::total_cmp);
        sigmas.get(sigmas.len() / 2).copied().unwrap_or(0.0)
    }

    /// The least value that any class has.
    pub fn weakest(&self, value: fn(&Body) -> f64) -> f64 {
        self.classes
            .iter()
            .map(|class| value(&class.body))
            .reduce(f64::min)
            .unwrap_or(value(&Body::DEFAULT))
    }

    /// Keeps the commonest classes, with plausible values and safe names, given how many vehicles
    /// each has. Returns the new place of each old class.
    pub fn fit(&mut self, vehicles: &[f64], notes: &mut Notes) -> Vec<usize> {
        let old = std::mem::take(&mut self.classes);
        self.places.clear();
        let weight = |class: usize| vehicles[class] + old[class].share;
        let mut used: Vec<usize> = (0..old.len()).filter(|&class| weight(class) > 0.0).collect();
        used.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
        if used.len() > MOST_CLASSES {
            notes.approximate(format!(
                "{} vehicle types are merged into the {MOST_CLASSES} commonest.",
                used.len()
            ));
            // A rare bus is worth more than one more speed factor for the commonest car.
            let mut commonest = HashMap::new();
            let is_new = |&class: &usize| {
                let (body, factor) = (&old[class].body, old[class].body.speed_factor());
                *commonest.entry(body.values().map(|it| it.1.to_bits())).or_insert(factor) == factor
            };
            let (firsts, others): (Vec<_>, Vec<_>) = used.into_iter().partition(is_new);
            used = [firsts, others].concat();
        }
        let mut places = vec![0; old.len()];
        for class in used {
            let Class { name, body, .. } = &old[class];
            let mut name = self.unused_name(name);
            if body.plausible() != (Body { top_speed: body.top_speed.min(70.0), ..*body }) {
                notes.approximate(format!(
                    "The size or limits of the class {name} are brought into a plausible range."
                ));
            }
            let distance = |place: &usize| self.classes[*place].body.difference(body);
            let nearest =
                (0..self.classes.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            if let Some(nearest) = nearest.filter(|_| self.classes.len() == MOST_CLASSES) {
                name.clone_from(&self.classes[nearest].name);
            }
            places[class] = self.class(&name, body.plausible());
            self.classes[places[class]].share += weight(class);
        }
        places
    }

    /// A name that is one step of a dotted path, needs no escapes, and is not a formula in a
    /// spreadsheet.
    fn unused_name(&self, name: &str) -> String {
        let mut stem: String =
            name.chars().take(40).map(|c| if c.is_alphanumeric() { c } else { '_' }).collect();
        if !stem.starts_with(char::is_alphabetic) {
            stem = format!("type_{}", stem.trim_matches('_')).trim_end_matches('_').to_owned();
        }
        let is_taken =
            |name: &String| self.classes.iter().any(|class| class.name.eq_ignore_ascii_case(name));
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        std::iter::once(stem.clone())
            .chain(numbered)
            .find(|name| !is_taken(name))
            .unwrap_or_default()
    }
}

/// Whether a class is named like a truck or a bus.
pub(crate) fn is_heavy(name: &str) -> bool {
    let parts = "truck bus heav hgv ogv psv lorr coach artic semi camion lkw";
    let name = name.to_lowercase();
    name == "hv" || parts.split(' ').any(|part| name.contains(part))
}
