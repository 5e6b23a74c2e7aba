//! People on foot.

use super::{Amount, HOUR, LONGEST_RUN};
use crate::limits::{RATE, TRIPS};
use crate::notes::Notes;

/// Those who come to one crosswalk. One person is a stream of one that takes no time.
#[derive(Clone, Debug)]
pub(crate) struct Walkers {
    /// In a network.
    pub junction: Option<String>,
    pub crosswalk: String,
    pub begin: f64,
    pub end: f64,
    pub amount: Amount,
}

#[derive(Debug, Default)]
pub(crate) struct People {
    pub streams: Vec<Walkers>,
    /// Their mean speed, if the source has one, m/s.
    pub speed: Option<f64>,
}

impl Walkers {
    /// So many at random times within the first hour.
    pub fn in_an_hour(junction: Option<&str>, crosswalk: &str, count: f64) -> Self {
        let (junction, crosswalk) = (junction.map(str::to_owned), crosswalk.to_owned());
        let amount = Amount::Counted(count.round() as u64);
        Walkers { junction, crosswalk, begin: 0.0, end: HOUR, amount }
    }

    /// Their number, or its expectation.
    pub fn count(&self) -> f64 {
        self.amount.vehicles(self.end - self.begin)
    }
}

impl People {
    pub fn count(&self) -> f64 {
        self.streams.iter().map(Walkers::count).fold(0.0, |sum, count| sum + count)
    }

    /// Moves time 0 to `origin`, and checks that a scenario can hold them.
    pub fn fit(&mut self, origin: f64, notes: &mut Notes) -> Result<(), String> {
        let all = self.count();
        let is_flood = |own: &Walkers| matches!(own.amount, Amount::Rate(rate) if rate > RATE);
        if all > TRIPS as f64 || self.streams.iter().any(is_flood) {
            return Err(format!(
                "people make {all:.1e} crossings; the limits are {TRIPS}, and {RATE} an hour"
            ));
        }
        let is_timely = |own: &Walkers| own.begin >= origin && own.end <= origin + LONGEST_RUN;
        self.streams.retain(|stream| is_timely(stream) && stream.count() > 0.0);
        notes
            .skip("People who come long before or after the vehicles", (all - self.count()) as u64);
        for stream in &mut self.streams {
            (stream.begin, stream.end) = (stream.begin - origin, stream.end - origin);
        }
        Ok(())
    }
}
