//! The vehicles that the junctions before have handed over, and the answers to them.

use junctura_engine::{Decisions, Expected};

use super::pace::TOP_GEAR;
use super::site::{PaceId, Site};

/// A vehicle is warned of the rivals that it would meet if its time moved by up to this, in s.
const RANGE: f64 = 6.0;

#[derive(Clone, Copy, Debug)]
struct Coming {
    word: Expected,
    pace: PaceId,
    /// When it would reach the line with nothing in its way.
    due: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Expectations {
    coming: Vec<Coming>,
}

impl Expectations {
    /// Notes a vehicle, and tells its junction when it would meet each of the others.
    pub fn answer(&mut self, word: &Expected, now: f64, site: &Site, decisions: &mut Decisions) {
        self.coming.retain(|other| other.due > now && !word.replaces(&other.word));
        let (pace, lane) =
            (site.pace_id(word.movement, word.class, TOP_GEAR), site.lane_of(word.movement));
        let limits = site.pace(pace).limits;
        let length = site.model.layout.lanes()[lane].length();
        let to_line = limits.fastest_approach(length, limits.top_speed);
        let due = word.time + to_line;

        // Those behind it in its own lane already wait for it at the junction before.
        let is_rival = |other: &&Coming| {
            site.tied_to(word.movement).contains(other.word.movement)
                && (site.lane_of(other.word.movement) != lane || other.due < due)
        };
        for rival in self.coming.iter().filter(is_rival) {
            let from = rival.due - site.spacing(pace, rival.pace).headway;
            let until = rival.due + site.spacing(rival.pace, pace).headway;
            if from < due + RANGE && due - RANGE < until {
                decisions.warn(word, from - to_line, until - to_line);
            }
        }
        self.coming.push(Coming { word: *word, pace, due });
    }
}
