//! The sweep as a grid, so that charts can cut through it along one or two keys.

use std::collections::HashMap;

use junctura_analysis::{Manifest, value_text};

/// One swept key and its distinct values, which ascend if they are numbers.
pub(crate) struct Dimension {
    pub key: String,
    pub labels: Vec<String>,
    pub numbers: Option<Vec<f64>>,
}

impl Dimension {
    /// The key, with its unit where the name implies one.
    pub fn title(&self) -> String {
        let unit = match self.key.rsplit(['.', '_']).next().unwrap_or_default() {
            _ if self.numbers.is_none() => None,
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

pub(crate) struct Sweep {
    pub dimensions: Vec<Dimension>,
    /// Each point's place along each dimension.
    places: Vec<Vec<usize>>,
    points: HashMap<Vec<usize>, usize>,
}

impl Sweep {
    pub fn new(manifest: &Manifest) -> Self {
        let mut places = vec![Vec::new(); manifest.points.len()];
        let mut dimension = |(index, key): (usize, &String)| {
            let mut values: Vec<_> = manifest
                .points
                .iter()
                .map(|point| (value_text(&point[index]), point[index].as_f64()))
                .collect();
            let texts: Vec<String> = values.iter().map(|(text, _)| text.clone()).collect();
            if values.iter().all(|(_, number)| number.is_some()) {
                values.sort_by(|a, b| a.1.unwrap_or_default().total_cmp(&b.1.unwrap_or_default()));
            }
            let mut place_of = HashMap::new();
            values.retain(|(text, _)| {
                let next = place_of.len();
                *place_of.entry(text.clone()).or_insert(next) == next
            });
            places.iter_mut().zip(&texts).for_each(|(place, text)| place.push(place_of[text]));
            let numbers = values.iter().map(|(_, number)| *number).collect();
            Dimension {
                key: key.clone(),
                labels: values.into_iter().map(|(text, _)| text).collect(),
                numbers,
            }
        };
        let dimensions = manifest.keys.iter().enumerate().map(&mut dimension).collect();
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
        let fixed = self.varying().into_iter().filter(|index| !free.contains(index)).map(|index| {
            let Dimension { key, labels, .. } = &self.dimensions[index];
            format!("{key} = {}", labels[self.places[point][index]])
        });
        let fixed: Vec<String> = fixed.collect();
        if fixed.is_empty() { String::new() } else { format!(" At {}.", fixed.join(", ")) }
    }
}
