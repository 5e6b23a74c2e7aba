//! How a vehicle of one class makes one movement in one gear, and what that is sure to give.

use junctura_engine::{Limits, Model, VehicleClass};

/// The speed caps that a bubble can be given, as shares of its lane's limit, slowest first. One
/// that has to wait anyway loses nothing by a cap, and its vehicles can then follow more closely.
pub(super) const GEARS: [f64; 4] = [0.35, 0.5, 0.72, 1.0];
/// On a street, a gear caps nothing. It is the share of its crossing speed that a bubble has the room
/// to be doing at the line. The lowest is a standing start, for which there is always room.
const STREET_GEARS: [f64; GEARS.len()] = [0.15, 0.5, 0.75, 1.0];
pub(super) const TOP_GEAR: usize = GEARS.len() - 1;

#[derive(Clone, Debug)]
pub(super) struct Pace {
    pub movement: usize,
    pub class: VehicleClass,
    /// What it keeps to before the line.
    pub limits: Limits,
    /// Its passage if it crosses the line at its nominal speed, and at its highest.
    pub slowest: Passage,
    pub fastest: Passage,
    /// The slowest, held to the top speed of the slowest class, which it may come up behind on the
    /// link beyond.
    pub held: Passage,
}

impl Pace {
    /// Its nominal speed is the highest that it can regain after a stop in the exit zone, up to
    /// `nominal_speed`.
    pub fn new(model: &Model, movement: usize, class: usize, gear: usize, nominal: f64) -> Self {
        let (own, path) = (model.limits(class, movement), &model.layout.movements()[movement]);
        let (lane, class) = (&model.layout.lanes()[path.lane], model.classes[class].clone());
        let mut limits = own;
        let nominal = if model.on_street {
            STREET_GEARS[gear] * nominal.min(own.crossing_speed)
        } else {
            limits.top_speed = own.top_speed.min(GEARS[gear] * lane.speed_limit);
            limits.crossing_speed = own.crossing_speed.min(limits.top_speed);
            let run_up = lane.zones.exit - own.stopping_distance(own.top_speed);
            nominal.min((2.0 * own.acceleration * run_up).sqrt())
        };

        // No movement is faster than the link that it leads into.
        let link = path.exit.map(|exit| exit.link);
        let alongside = model.layout.movements().iter();
        let alongside = alongside.filter(|other| other.exit.map(|exit| exit.link) == link);
        let onward = alongside.map(|other| other.speed_limit).fold(0.0, f64::max);
        let passage = |speed: f64, top_speed: f64| {
            let limit = own.crossing_speed.min(top_speed);
            let inside = Ramp { speed: speed.min(limit), limit, rate: own.acceleration };
            Passage::new(inside, path.length + class.length, onward.min(top_speed))
        };
        let nominal = nominal.min(limits.crossing_speed);
        let slowest_class =
            model.classes.iter().map(|it| it.top_speed).fold(f64::INFINITY, f64::min);
        Pace {
            slowest: passage(nominal, class.top_speed),
            fastest: passage(limits.crossing_speed, class.top_speed),
            held: passage(nominal, slowest_class),
            movement,
            class,
            limits,
        }
    }

    /// The least speed at the line.
    pub fn nominal_speed(&self) -> f64 {
        self.slowest.inside.speed
    }
}

/// Speeding up at a steady rate to a limit, from position 0 at time 0.
#[derive(Clone, Copy, Debug)]
struct Ramp {
    speed: f64,
    limit: f64,
    rate: f64,
}

impl Ramp {
    fn duration(&self) -> f64 {
        (self.limit - self.speed) / self.rate
    }

    fn at(&self, time: f64) -> (f64, f64) {
        let rising = time.min(self.duration());
        let speed = (self.speed + self.rate * rising).max(0.0);
        (0.5 * (self.speed + speed) * rising + speed * (time - rising), speed)
    }

    fn time_to(&self, position: f64) -> f64 {
        let speed = (self.speed.powi(2) + 2.0 * self.rate * position).sqrt().min(self.limit);
        let rising = (speed - self.speed) / self.rate;
        rising + (position - 0.5 * (self.speed + speed) * rising) / speed
    }
}

/// Driving flat out from the line, at time 0, through the junction and along the link beyond.
#[derive(Clone, Copy, Debug)]
pub(super) struct Passage {
    inside: Ramp,
    beyond: Ramp,
    exit_position: f64,
    pub exit_time: f64,
}

impl Passage {
    fn new(inside: Ramp, exit_position: f64, onward_limit: f64) -> Self {
        let exit_time = inside.time_to(exit_position);
        let beyond = Ramp { speed: inside.at(exit_time).1, limit: onward_limit, ..inside };
        Passage { inside, beyond, exit_position, exit_time }
    }

    /// Position and speed. Before time 0, it is speeding up to cross the line.
    pub fn at(&self, time: f64) -> (f64, f64) {
        if time <= self.exit_time {
            return self.inside.at(time);
        }
        let (further, speed) = self.beyond.at(time - self.exit_time);
        (self.exit_position + further, speed)
    }

    /// When it is at a position inside the junction.
    pub fn time_to(&self, position: f64) -> f64 {
        self.inside.time_to(position)
    }

    pub fn exit_speed(&self) -> f64 {
        self.beyond.speed
    }

    /// When it has reached its speed on the link beyond.
    pub fn settling_time(&self) -> f64 {
        self.exit_time + self.beyond.duration()
    }
}
