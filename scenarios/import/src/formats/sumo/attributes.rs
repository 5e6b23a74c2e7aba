//! Finds misspelt attributes and elements, which would otherwise leave a default in their place.

use junctura_input::{InputError, excerpt};

use super::xml::Element;
use crate::formats::spelling::meant;
use crate::notes::Notes;

/// The attributes of one kind of element, parted by spaces.
struct Vocabulary {
    read: &'static str,
    /// Those that SUMO knows and an import has no use for.
    unused: &'static str,
    /// Whether the two lists are all that SUMO knows.
    is_complete: bool,
}

const DEPARTURE: Vocabulary = Vocabulary {
    read: "id type route depart begin end period vehsPerHour perHour probability number from to \
           via fromTaz toTaz fromJunction toJunction viaJunctions departSpeed departEdge \
           arrivalEdge",
    unused: "color line reroute departLane departPos departPosLat arrival arrivalLane arrivalPos \
             arrivalPosLat arrivalSpeed routeLength personNumber containerNumber speedFactor \
             insertionChecks parkingBadges fromXY toXY viaXY fromLonLat toLonLat viaLonLat",
    is_complete: true,
};
const INTERVAL: Vocabulary = Vocabulary { read: "begin end", unused: "id", is_complete: true };
const ROUTE: Vocabulary = Vocabulary {
    read: "id refId edges probability repeat",
    unused: "color cost savings exitTimes cycleTime routeLength reason replacedOnEdge \
             replacedOnIndex replacedAtTime",
    is_complete: true,
};
const DISTRIBUTION: Vocabulary = Vocabulary {
    read: "id routes vTypes probabilities",
    unused: "last deterministic",
    is_complete: true,
};
/// Each driver model has attributes of its own, so only those that resemble ours are listed.
const TYPE: Vocabulary = Vocabulary {
    read: "id refId vClass length minGap maxSpeed desiredMaxSpeed accel decel probability scale \
           tau sigma speedFactor speedDev",
    unused: "ccAccel ccDecel minGapLat maxSpeedLat xi",
    is_complete: false,
};
const PHASE: Vocabulary = Vocabulary {
    read: "duration state minDur maxDur",
    unused: "name next earliestEnd latestEnd earlyTarget finalTarget yellow red vehext",
    is_complete: true,
};

/// The elements whose loss would change the traffic or the signal.
const ELEMENTS: [&str; 7] = ["vehicle", "trip", "flow", "interval", "vType", "route", "tlLogic"];

/// Checks an element and all that is inside it.
pub(super) fn check(element: &Element<'_>, notes: &mut Notes) -> Result<(), InputError> {
    let vocabulary = match element.name.as_str() {
        "vehicle" | "trip" | "flow" => &DEPARTURE,
        "interval" => &INTERVAL,
        "route" => &ROUTE,
        "routeDistribution" | "vTypeDistribution" => &DISTRIBUTION,
        "vType" => &TYPE,
        "phase" => &PHASE,
        "tlLogic" => return element.named("phase").try_for_each(|phase| check(phase, notes)),
        other => {
            let slip = |name| element.error(format!("unknown element; did you mean `{name}`?"));
            return meant(other, &ELEMENTS).map(slip).map_or(Ok(()), Err);
        }
    };
    for name in element.attribute_names().filter(|name| !vocabulary.has(name)) {
        let absent = vocabulary.read.split(' ').filter(|known| element.get(known).is_none());
        if let Some(known) = meant(name, &Vec::from_iter(absent)) {
            let cause = format!("unknown attribute {}; did you mean `{known}`?", excerpt(name));
            return Err(element.error(cause));
        }
        if vocabulary.is_complete {
            let (kind, name) = (&element.name, excerpt(name));
            notes.warn(format!("SUMO's `{kind}` has no attribute {name}, so it is not used."));
        }
    }
    element.children.iter().try_for_each(|child| check(child, notes))
}

impl Vocabulary {
    fn has(&self, name: &str) -> bool {
        self.read.split(' ').chain(self.unused.split(' ')).any(|known| known == name)
    }
}
