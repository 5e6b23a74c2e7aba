//! What a run emits. Units are SI, and times count from the start of the run.

use std::fmt;

use crate::{Branch, Layout, MovementSet, Pedestrian, Turn};

/// A vehicle's number within its run, from 0.
pub type VehicleId = u64;

/// One arrival, emitted when it exits or when the run ends. What has not happened is `None`.
///
/// In a network, its times and sums cover the whole trip. Its branch, turn, lane, movement and
/// approach are those of its first junction, and mean nothing if it has none. At a lone roundabout
/// they are those of its outline.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct VehicleRecord {
    /// Its number.
    pub vehicle: VehicleId,
    /// The branch it came by.
    pub branch: Branch,
    /// Its turn.
    pub turn: Turn,
    /// Its lane, as an index into [`Layout::lanes`](crate::Layout::lanes).
    pub lane: usize,
    /// Its movement, as an index into [`Layout::movements`](crate::Layout::movements).
    pub movement: usize,
    /// Its class, as an index into [`Model::classes`](crate::Model::classes).
    pub class: usize,
    /// The bubble or platoon its policy put it in.
    pub group: Option<u64>,
    /// When it came to the branch.
    pub arrival_time: f64,
    /// Where it came to the branch.
    pub arrival_position: f64,
    /// How fast it came.
    pub arrival_speed: f64,
    /// When there was room for it to enter.
    pub entry_time: Option<f64>,
    /// How fast it entered.
    pub entry_speed: Option<f64>,
    /// When its front crossed the stop line.
    pub approach_time: Option<f64>,
    /// How fast it crossed the stop line.
    pub approach_speed: Option<f64>,
    /// When its rear left the intersection.
    pub exit_time: Option<f64>,
    /// How fast it left.
    pub exit_speed: Option<f64>,
    /// Time from arrival to exit, less that of the fastest lone trip and its `dwell`.
    pub delay: Option<f64>,
    /// The same, with what regaining speed beyond the exit would add, and any slowing for a turn
    /// at a stop sign.
    pub control_delay: Option<f64>,
    /// If it had not exited: the time from its arrival to the run's end, less the least in which it
    /// could have come as far.
    pub delay_so_far: Option<f64>,
    /// The integral of |acceleration| from entry to exit, plus the speed lost to enter.
    pub fuel: Option<f64>,
    /// Time weight × (exit time − arrival time) + fuel.
    pub cost: Option<f64>,
    /// How often its speed fell to 0.1 m/s, on the road.
    pub stops: Option<u32>,
    /// How long it spent at or below 0.1 m/s, on the road, apart from its `dwell`.
    pub waiting_time: Option<f64>,
    /// When it first stopped.
    pub halt_time: Option<f64>,
    /// The fuel that it burnt from entry to exit, in litres.
    pub litres: Option<f64>,
    /// The CO₂ from that fuel, in kg.
    pub co2: Option<f64>,
    /// How far it drove from entry to exit.
    pub distance: Option<f64>,
    /// Whether it crossed under a [`Rule`](crate::Rule), and so is held to conflict zones.
    pub by_rule: bool,
    /// Its driver's factor on the road's speed limits.
    pub speed_factor: f64,
    /// Its driver's reaction time.
    pub reaction_time: f64,
    /// Its driver's factor on critical gaps.
    pub gap_factor: f64,
    /// Whether it is automated.
    pub automated: bool,
    /// Its bus line, as an index into [`Network::lines`](crate::Network::lines).
    pub line: Option<usize>,
    /// How long it stood at bus stops.
    pub dwell: f64,
}

/// One person at one crosswalk, emitted once they are across or when the run ends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PedestrianRecord {
    /// Who came, where and when.
    pub pedestrian: Pedestrian,
    /// When they stepped off the kerb.
    pub start_time: Option<f64>,
    /// When they reached the other.
    pub end_time: Option<f64>,
    /// How long they waited, up to the run's end if they never set off.
    pub delay: f64,
}

/// One vehicle's call at a bus stop, emitted with the vehicle's own record.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StopRecord {
    /// Whose it is.
    pub vehicle: VehicleId,
    /// An index into [`Network::links`](crate::Network::links).
    pub link: usize,
    /// An index into that link's [`stops`](crate::Link::stops).
    pub stop: usize,
    /// When it came to rest there.
    pub arrival_time: f64,
    /// When it was ready to leave, or the run ended.
    pub departure_time: f64,
    /// When its timetable has it leave.
    pub scheduled_time: Option<f64>,
}

/// One vehicle's passage of one junction in a network, emitted with the vehicle's own record.
///
/// Its delay, stops and waiting count from the exit of the junction before, or from the arrival.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CrossingRecord {
    /// Whose it is.
    pub vehicle: VehicleId,
    /// An index into [`Network::junctions`](crate::Network::junctions).
    pub junction: usize,
    /// An index into that junction's [`Layout::movements`].
    pub movement: usize,
    /// The bubble or platoon that the junction's policy put it in.
    pub group: Option<u64>,
    /// When its front crossed the stop line.
    pub approach_time: f64,
    /// How fast it crossed the stop line.
    pub approach_speed: f64,
    /// When its rear left the junction, or its trip ended if that was sooner.
    pub exit_time: f64,
    /// The time taken, less what the fastest lone trip takes over the same stretch.
    pub delay: f64,
    /// The same, with what regaining speed beyond this junction adds, and without what regaining it
    /// beyond the one before did. At a stop sign, slowing for a turn counts too.
    pub control_delay: f64,
    /// How often its speed fell to 0.1 m/s.
    pub stops: u32,
    /// How long it spent at or below 0.1 m/s.
    pub waiting_time: f64,
    /// When it first stopped.
    pub halt_time: Option<f64>,
    /// Whether it crossed under a [`Rule`](crate::Rule), and so is held to conflict zones.
    pub by_rule: bool,
    /// The junction further on whose queue held up its lane, if one did.
    pub queue_head: Option<usize>,
    /// The share of its delay that is put down to that queue.
    pub spillback_share: f64,
}

/// A vehicle's time in one lane, emitted when it ends, for vehicles that may change lanes.
///
/// It begins when the vehicle takes its place in the lane's order: on entry, on a lane change, or
/// on deciding to cross the junction before. It ends on a lane change, when the vehicle's rear
/// leaves the lane's own junction, or with the trip or the run. It also ends, before
/// the vehicle has reached the lane, if a policy tells it to stop after all.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StayRecord {
    /// Whose it is.
    pub vehicle: VehicleId,
    /// An index into the links of the model's network, or of
    /// [`Network::single`](crate::Network::single).
    pub link: usize,
    /// The lane's rank. `None` is the verge, where a trip that ends in a manager's zones finishes
    /// out of everyone's way, and where a bus stands in a bay.
    pub rank: Option<usize>,
    /// The position of the link's end in this vehicle's segments.
    pub line: f64,
    /// When it began.
    pub start_time: f64,
    /// When it ended.
    pub end_time: f64,
    /// The movement that it crossed the line on, if it did, in the layout of the link's junction.
    pub movement: Option<usize>,
    /// Whether it crossed under a [`Rule`](crate::Rule).
    pub by_rule: bool,
    /// Whether the link ends at a policy that needs its zones, so that its bays are full length.
    pub managed: bool,
}

/// What decided a segment's acceleration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// The vehicle's own aim, with no regard to others: the paper's uncoupled controller.
    Free,
    /// Safe following of the vehicle ahead.
    Following,
    /// Safe following of the virtual vehicle at the stop line.
    Stopping,
    /// A plan that the policy supplied.
    Planned,
}

impl Mode {
    /// The name used in results.
    pub fn name(self) -> &'static str {
        match self {
            Mode::Free => "free",
            Mode::Following => "following",
            Mode::Stopping => "stopping",
            Mode::Planned => "planned",
        }
    }
}

/// A stretch of constant acceleration, emitted when it ends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SegmentRecord {
    /// Whose it is.
    pub vehicle: VehicleId,
    /// When it starts.
    pub start_time: f64,
    /// When it ends.
    pub end_time: f64,
    /// The front bumper's position at the start, past the end of the trip's first link.
    pub position: f64,
    /// The speed at the start.
    pub speed: f64,
    /// The acceleration throughout.
    pub acceleration: f64,
    /// What decided it.
    pub mode: Mode,
}

/// The rule that a [`Violation`] broke.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ViolationKind {
    /// A follower's safety ratio fell below 1.
    SafetyRatio,
    /// A speed was negative or above a limit.
    Speed,
    /// An acceleration was beyond the vehicle's limits.
    Acceleration,
    /// A trajectory jumped in time, position or speed.
    Discontinuity,
    /// Vehicles on conflicting movements were in the intersection together, or a vehicle was on the
    /// stretch of a crosswalk where someone was.
    Conflict,
    /// A vehicle broke the [`Promise`](crate::Promise) its policy made for it.
    Promise,
    /// An arrival was lost or counted twice.
    Accounting,
    /// The policy gave a command that cannot be carried out.
    Command,
    /// The run stopped making progress and was ended.
    Stall,
}

impl ViolationKind {
    /// The name used in results.
    pub fn name(self) -> &'static str {
        match self {
            ViolationKind::SafetyRatio => "safety-ratio",
            ViolationKind::Speed => "speed",
            ViolationKind::Acceleration => "acceleration",
            ViolationKind::Discontinuity => "discontinuity",
            ViolationKind::Conflict => "conflict",
            ViolationKind::Promise => "promise",
            ViolationKind::Accounting => "accounting",
            ViolationKind::Command => "command",
            ViolationKind::Stall => "stall",
        }
    }
}

/// A finding of the audit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// When it happened.
    pub time: f64,
    /// The rule broken.
    pub kind: ViolationKind,
    /// The vehicle at fault, if there is one.
    pub vehicle: Option<VehicleId>,
    /// The other vehicle involved, if there is one.
    pub other: Option<VehicleId>,
    /// What was measured, in words.
    pub detail: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {:.3} s", self.kind.name(), self.time)?;
        match (self.vehicle, self.other) {
            (Some(one), Some(other)) => write!(f, ", vehicles {one} and {other}")?,
            (Some(one), None) => write!(f, ", vehicle {one}")?,
            _ => {}
        }
        write!(f, ": {}", self.detail)
    }
}

/// Something a policy wants kept with the results. The engine stamps it with the time.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Note {
    /// A bubble was formed.
    Bubble {
        /// Its number within the run.
        bubble: u64,
        /// Its lane.
        lane: usize,
        /// Its first vehicle.
        lead: VehicleId,
        /// How many vehicles it has.
        size: usize,
    },
    /// A bubble or platoon was given a window in the intersection, replacing any it had.
    Schedule {
        /// Its number within the run.
        bubble: u64,
        /// Its lane.
        lane: usize,
        /// When its first vehicle is due at the stop line.
        window_start: f64,
        /// When its last vehicle will have left.
        window_end: f64,
    },
    /// The lights changed, and stay so until the next such note. Other movements are red.
    Lights {
        /// The phase that is green or has just ended, from 0.
        phase: usize,
        /// The movements with green.
        green: MovementSet,
        /// The movements with yellow.
        yellow: MovementSet,
    },
}

impl Note {
    /// Whether the layout has every lane and movement named.
    #[inline]
    pub(crate) fn fits(&self, layout: &Layout) -> bool {
        match *self {
            Note::Bubble { lane, .. } | Note::Schedule { lane, .. } => lane < layout.lanes().len(),
            Note::Lights { green, yellow, .. } => {
                green.union(yellow).iter().all(|m| m < layout.movements().len())
            }
        }
    }
}

/// The totals of a finished run.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Vehicles that arrived.
    pub arrived: u64,
    /// Vehicles that exited.
    pub exited: u64,
    /// When the run ended.
    pub end_time: f64,
    /// The lowest safety ratio of any follower; `None` if no vehicle ever had a leader.
    pub min_safety_ratio: Option<f64>,
    /// How many violations the audit found.
    pub violations: u64,
    /// How many events were handled, each vehicle's mode switches counted singly.
    pub events: u64,
    /// How often a vehicle crossed a stop line.
    pub crossings: u64,
    /// How many vehicles crossed the line against a red light, because they could not stop for it.
    pub red_crossings: u64,
    /// If it ended in gridlock, when the ring of vehicles last moved.
    pub gridlock_time: Option<f64>,
}

/// Takes a run's records as they are made. Every method does nothing unless overridden.
#[allow(unused_variables)]
pub trait Sink {
    /// Takes a vehicle's record.
    fn vehicle(&mut self, record: &VehicleRecord) {}
    /// Takes a finished segment.
    fn segment(&mut self, record: &SegmentRecord) {}
    /// Takes a finding of the audit.
    fn violation(&mut self, violation: &Violation) {}
    /// Takes a policy's note, made at `time`.
    fn note(&mut self, time: f64, note: &Note) {}
    /// Takes the note of one junction's policy. By default, as if it were the only junction.
    fn note_at(&mut self, junction: usize, time: f64, note: &Note) {
        self.note(time, note);
    }
    /// Takes the record of one junction of a trip.
    fn crossing(&mut self, record: &CrossingRecord) {}
    /// Takes a finished stay in a lane.
    fn stay(&mut self, record: &StayRecord) {}

    /// Takes the record of a person at a crosswalk.
    fn pedestrian(&mut self, record: &PedestrianRecord) {}

    /// Takes the record of a call at a bus stop.
    fn bus_stop(&mut self, record: &StopRecord) {}
}

/// Discards every record.
impl Sink for () {}

/// Keeps every record in memory.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Records {
    /// Vehicles in the order they exited, then the unfinished ones.
    pub vehicles: Vec<VehicleRecord>,
    /// Segments in the order they ended.
    pub segments: Vec<SegmentRecord>,
    /// Violations in the order they were found.
    pub violations: Vec<Violation>,
    /// Notes with their times.
    pub notes: Vec<(f64, Note)>,
    /// The junction of each note.
    pub note_junctions: Vec<usize>,
    /// Crossings, trip by trip in the order of `vehicles`.
    pub crossings: Vec<CrossingRecord>,
    /// Stays in the order they ended.
    pub stays: Vec<StayRecord>,
    /// People in the order they were across, then those who were not.
    pub pedestrians: Vec<PedestrianRecord>,
    /// Calls at bus stops, trip by trip in the order of `vehicles`.
    pub bus_stops: Vec<StopRecord>,
}

impl Sink for Records {
    fn vehicle(&mut self, record: &VehicleRecord) {
        self.vehicles.push(record.clone());
    }

    fn segment(&mut self, record: &SegmentRecord) {
        self.segments.push(*record);
    }

    fn violation(&mut self, violation: &Violation) {
        self.violations.push(violation.clone());
    }

    fn note(&mut self, time: f64, note: &Note) {
        self.note_at(0, time, note);
    }

    fn note_at(&mut self, junction: usize, time: f64, note: &Note) {
        self.notes.push((time, *note));
        self.note_junctions.push(junction);
    }

    fn crossing(&mut self, record: &CrossingRecord) {
        self.crossings.push(*record);
    }

    fn stay(&mut self, record: &StayRecord) {
        self.stays.push(*record);
    }

    fn pedestrian(&mut self, record: &PedestrianRecord) {
        self.pedestrians.push(*record);
    }

    fn bus_stop(&mut self, record: &StopRecord) {
        self.bus_stops.push(*record);
    }
}
