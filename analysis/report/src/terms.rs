//! The reader's terms: their units, their clock and their names for places.

use junctura_analysis::{Manifest, Streets, Units};
use junctura_engine::Model;

const DAY: f64 = 86_400.0;
const FEET_IN_MILE: f64 = 5280.0;

pub(crate) struct Terms<'a> {
    pub manifest: &'a Manifest,
    pub units: Units,
    /// The time of day at time 0, in seconds since midnight.
    pub clock: Option<f64>,
    pub streets: Streets,
}

/// Seconds since midnight, as in `07:17:24`.
pub(crate) fn time_of_day(seconds: f64) -> String {
    let seconds = seconds.rem_euclid(DAY) as u64;
    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// The same without its seconds.
pub(crate) fn minute_of_day(seconds: f64) -> String {
    time_of_day(seconds)[..5].to_owned()
}

impl Terms<'_> {
    pub fn policy(&self, policy: usize) -> &str {
        &self.manifest.policies[policy]
    }

    /// A time in a run: on the clock, if there is one.
    pub fn moment(&self, time: f64) -> String {
        self.clock.map_or(format!("{time:.0} s"), |clock| time_of_day(clock + time))
    }

    pub fn span(&self, start: f64, end: f64) -> String {
        format!("{} to {}", self.moment(start).trim_end_matches(" s"), self.moment(end))
    }

    /// The unit of long distances, and how many metres it is.
    pub fn long_unit(&self) -> (&'static str, f64) {
        match self.units {
            Units::Us => ("mi", FEET_IN_MILE * self.units.length().1),
            _ => ("km", 1000.0),
        }
    }

    pub fn length(&self, metres: f64) -> String {
        let (unit, size) = self.units.length();
        format!("{:.0} {unit}", metres / size)
    }

    /// A round length of at most `most` metres, for a scale bar: its metres, and its words.
    pub fn round_length(&self, most: f64) -> (f64, String) {
        let is_long = most >= self.long_unit().1;
        let (unit, size) = if is_long { self.long_unit() } else { self.units.length() };
        let power = 10f64.powf((most / size).log10().floor());
        let count = [5.0, 2.0].map(|it| it * power).into_iter().find(|it| it * size <= most);
        let count = count.unwrap_or(power);
        (count * size, format!("{count} {unit}"))
    }

    /// One of a network's junctions by its streets, or else by its name.
    pub fn junction(&self, model: &Model, index: usize) -> String {
        let name = || Some(model.network.as_ref()?.shown_junctions().nth(index)?.name.clone());
        let streets = model.shown_network().and_then(|_| self.streets.of_junction(model, index));
        streets.or_else(name).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_and_lengths_are_in_the_readers_terms() {
        let manifest = Manifest::default();
        let terms =
            |units, clock| Terms { manifest: &manifest, units, clock, streets: <_>::default() };
        let (plain, us) = (terms(Units::Si, None), terms(Units::Us, Some(86_000.0)));
        assert_eq!(
            [plain.span(0.0, 450.0), us.span(0.0, 450.0)],
            ["0 to 450 s", "23:53:20 to 00:00:50"]
        );
        assert_eq!(plain.round_length(2400.0), (2000.0, "2 km".into()));
        assert_eq!([us.round_length(1000.0).1, us.round_length(2400.0).1], ["2000 ft", "1 mi"]);
    }
}
