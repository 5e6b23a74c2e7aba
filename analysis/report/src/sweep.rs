//! The sweep as a grid, so that charts can cut through it along one or two keys.

use std::collections::{HashMap, HashSet};

use junctura_analysis::{Manifest, value_text};
use serde_json::Value;

pub(crate) const SHARE_KEY: &str = "demand.automated";

/// One axis of the sweep and its distinct values, which ascend if they are numbers.
pub(crate) struct Dimension {
    /// The key that it is drawn against, or all its keys if none tells its values apart.
    pub key: String,
    pub labels: Vec<String>,
    pub numbers: Option<Vec<f64>>,
    /// The unit that the numbers are written with, if any.
    unit: Option<String>,
    /// The keys that move with it, each with its label at each place.
    pub followers: Vec<(String, Vec<String>)>,
}

impl Dimension {
    /// Of some keys that move together, by their indices. Also gives each point's place along it.
    fn new(manifest: &Manifest, keys: &[usize]) -> (Self, Vec<usize>) {
        let texts = |point: usize| keys.iter().map(|&key| text(manifest, point, key)).collect();
        let settings: Vec<Vec<String>> = (0..manifest.points.len()).map(texts).collect();
        // The first point that has each setting.
        let mut seen = HashSet::new();
        let mut points: Vec<usize> = (0..settings.len()).collect();
        points.retain(|&point| seen.insert(&settings[point]));

        let lead = leading_key(manifest, keys, &points);
        let quantities = lead.and_then(|key| quantities(manifest, key, &points));
        let (mut numbers, unit) = quantities.unzip();
        if let Some(numbers) = &mut numbers {
            let mut pairs: Vec<(f64, usize)> = numbers.iter().copied().zip(points).collect();
            pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
            (*numbers, points) = pairs.into_iter().unzip();
        }
        let named = |key: usize| {
            let labels = points.iter().map(|&point| text(manifest, point, key));
            (manifest.keys[key].clone(), labels.collect::<Vec<_>>())
        };
        let (key, labels) = lead.map(named).unwrap_or_else(|| {
            let names: Vec<&str> = keys.iter().map(|&key| manifest.keys[key].as_str()).collect();
            (names.join(", "), points.iter().map(|&point| settings[point].join(", ")).collect())
        });
        let followers = keys.iter().copied().filter(|&key| lead.is_some_and(|lead| lead != key));
        let followers = followers.map(named).collect();
        let place_of: HashMap<_, _> = points.iter().map(|&it| &settings[it]).zip(0..).collect();
        let places = settings.iter().map(|setting| place_of[setting]).collect();
        (Dimension { key, labels, numbers, unit: unit.flatten(), followers }, places)
    }

    /// A sentence on each key that moves with it.
    pub fn followers_note(&self) -> String {
        let sentence = |(key, labels): &(String, Vec<String>)| {
            let (first, last) = (&labels[0], &labels[labels.len() - 1]);
            format!(" With {}, {key} goes from {first} to {last}.", self.key)
        };
        self.followers.iter().map(sentence).collect()
    }

    /// The key, with its unit where the values or the name imply one.
    pub fn title(&self) -> String {
        let unit = match self.key.rsplit(['.', '_']).next().unwrap_or_default() {
            _ if self.numbers.is_none() || self.unit.is_some() => self.unit.as_deref(),
            "automated" => Some("share"),
            "delay" | "jitter" | "repeat" => Some("s"),
            "rate" => Some("veh/h"),
            "time" | "duration" | "period" | "warmup" | "green" | "yellow" | "red" | "wait" => {
                Some("s")
            }
            "speed" | "limit" => Some("m/s"),
            "length" | "zone" | "size" | "width" if !self.key.starts_with("policy.") => Some("m"),
            "acceleration" | "braking" => Some("m/s²"),
            _ => None,
        };
        unit.map_or(self.key.clone(), |unit| format!("{} ({unit})", self.key))
    }

    /// The places of at most `limit` values, evenly spread, with the first and last among them.
    pub fn sample(&self, limit: usize) -> Vec<usize> {
        let (count, taken) = (self.labels.len(), self.labels.len().min(limit));
        (0..taken).map(|nth| nth * (count - 1) / (taken - 1).max(1)).collect()
    }
}

fn text(manifest: &Manifest, point: usize, key: usize) -> String {
    value_text(&manifest.points[point][key])
}

/// A key that has another value at each of `points`: the automated share, or else the first.
fn leading_key(manifest: &Manifest, keys: &[usize], points: &[usize]) -> Option<usize> {
    let tells_apart = |&key: &usize| {
        let labels: HashSet<_> = points.iter().map(|&point| text(manifest, point, key)).collect();
        labels.len() == points.len()
    };
    keys.iter().copied().filter(tells_apart).min_by_key(|&key| manifest.keys[key] != SHARE_KEY)
}

/// A key's values at `points` as numbers, if all are bare or all have one unit, which is also given.
fn quantities(
    manifest: &Manifest,
    key: usize,
    points: &[usize],
) -> Option<(Vec<f64>, Option<String>)> {
    let split = |&point: &usize| match &manifest.points[point][key] {
        Value::String(text) => {
            let (number, unit) = text.split_once(' ')?;
            Some((number.parse().ok().filter(|it: &f64| it.is_finite())?, Some(unit)))
        }
        value => Some((value.as_f64()?, None)),
    };
    let (numbers, units): (Vec<f64>, Vec<_>) = points.iter().map(split).collect::<Option<_>>()?;
    units.iter().all(|unit| *unit == units[0]).then(|| (numbers, units[0].map(str::to_owned)))
}

pub(crate) struct Sweep {
    pub dimensions: Vec<Dimension>,
    /// Each point's place along each dimension.
    places: Vec<Vec<usize>>,
    points: HashMap<Vec<usize>, usize>,
}

impl Sweep {
    pub fn new(manifest: &Manifest) -> Self {
        let group =
            |key: usize| manifest.together.iter().position(|it| it.contains(&manifest.keys[key]));
        let keys: Vec<usize> = (0..manifest.keys.len()).collect();
        let mut places = vec![Vec::new(); manifest.points.len()];
        let mut dimensions = Vec::new();
        for keys in keys.chunk_by(|&a, &b| group(a).is_some() && group(a) == group(b)) {
            let (dimension, own) = Dimension::new(manifest, keys);
            places.iter_mut().zip(own).for_each(|(all, place)| all.push(place));
            dimensions.push(dimension);
        }
        let points = places.iter().cloned().zip(0..).collect();
        Sweep { dimensions, places, points }
    }

    /// The dimensions that have more than one value.
    pub fn varying(&self) -> Vec<usize> {
        (0..self.dimensions.len())
            .filter(|&index| self.dimensions[index].labels.len() > 1)
            .collect()
    }

    pub fn distance_from_middle(&self, point: usize) -> usize {
        let places = self.places[point].iter().zip(&self.dimensions);
        places.map(|(place, dimension)| place.abs_diff((dimension.labels.len() - 1) / 2)).sum()
    }

    /// The point reached from `point` by going to a place along each of some dimensions.
    pub fn moved(&self, point: usize, moves: &[(usize, usize)]) -> Option<usize> {
        let mut places = self.places[point].clone();
        moves.iter().for_each(|&(dimension, place)| places[dimension] = place);
        self.points.get(&places).copied()
    }

    /// A sentence on the keys that a cut through `point` along `free` holds fixed; empty if none.
    pub fn held(&self, point: usize, free: &[usize]) -> String {
        let fixed =
            self.varying().into_iter().filter(|index| !free.contains(index)).flat_map(|index| {
                let Dimension { key, labels, followers, .. } = &self.dimensions[index];
                let all =
                    std::iter::once((key, labels)).chain(followers.iter().map(|it| (&it.0, &it.1)));
                all.map(move |(key, labels)| {
                    format!("{key} = {}", labels[self.places[point][index]])
                })
            });
        let fixed: Vec<String> = fixed.collect();
        if fixed.is_empty() { String::new() } else { format!(" At {}.", fixed.join(", ")) }
    }
}
