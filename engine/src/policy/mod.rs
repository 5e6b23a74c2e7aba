//! The interface between the engine and a control policy.

pub(crate) mod demand;
pub(crate) mod handover;
pub(crate) mod relay;
pub(crate) mod sighting;
pub(crate) mod vehicle;
pub(crate) mod view;
pub(crate) mod windows;

use std::any::Any;

use crate::{
    Calls, Clash, Directive, Expected, Handle, Layout, Note, Offer, Promise, Radio, Rule, Vehicle,
    View,
};

/// Decides who may use the intersection, and when.
///
/// A policy is told of each [`Event`], reads the road through a [`View`], and answers with
/// [`Decisions`]. A vehicle that has been told nothing stops at the line. To keep runs
/// reproducible, a policy must depend on nothing else: no clock, thread or hash order.
///
/// ```
/// use junctura_engine::{Decisions, Directive, Event, Policy, View};
///
/// /// Lets one vehicle cross at a time.
/// struct OneByOne {
///     is_busy: bool,
/// }
///
/// impl Policy for OneByOne {
///     fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
///         self.is_busy &= !matches!(event, Event::Exited(_));
///         let nearest = view.vehicles().max_by(|a, b| a.position.total_cmp(&b.position));
///         if let (false, Some(vehicle)) = (self.is_busy, nearest) {
///             decisions.direct(vehicle.handle, Directive::Go);
///             self.is_busy = true;
///         }
///     }
/// }
/// ```
pub trait Policy {
    /// Reacts to one event.
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions);

    /// What the policy has derived from its options and the model, a line each, for people to read.
    fn constants(&self) -> Vec<String> {
        Vec::new()
    }

    /// Whether it needs its zones to itself, as a policy that gives appointments or plans does.
    ///
    /// In a network, such a policy is shown a vehicle only from where its zones begin, once that
    /// vehicle is in its lane for good and has room kept for it beyond the junction. All is then
    /// as at a lone intersection. Where the links are too short for that, it runs as
    /// [on a street](Policy::is_street_ready). Any other policy sees whole links, and must expect
    /// [`Event::Withdrawn`], and vehicles that enter in the middle of a lane or before its start.
    fn needs_zones(&self) -> bool {
        true
    }

    /// Whether a policy that needs its zones is written for an open street, and so is to run as on
    /// one even where there is room for them.
    ///
    /// On a street, a time or a plan is a *turn*. A vehicle aims for it, but crosses only once the
    /// rivals due before it are sure to be out of its conflict zones, and there is room beyond. A
    /// promise is audited if the vehicle can be sure of keeping it when it decides to cross. A
    /// policy that is ready must expect vehicles to enter ahead of others, [`Event::Withdrawn`]
    /// and [`Event::Released`].
    fn is_street_ready(&self) -> bool {
        false
    }

    /// Whether it allows for the layout's [crosswalks](crate::Layout::crosswalks).
    ///
    /// If not, people have right of way on them, and a policy that needs its zones runs
    /// [as on a street](Policy::is_street_ready), so that every vehicle can stop for them. One that
    /// does allow for them, and gives times in zones of its own, must keep those clear of people.
    fn serves_pedestrians(&self) -> bool {
        false
    }

    /// How it reaches automated vehicles, and so whether the model's channel affects it.
    fn radio(&self) -> Radio {
        Radio::Unused
    }

    /// A copy that shares no state with it, for [`Simulation::fork`](crate::Simulation::fork).
    /// By default there is none; a policy that is `Clone` returns `Some(Box::new(self.clone()))`.
    fn fork(&self) -> Option<Box<dyn Policy>> {
        None
    }

    /// `Some(self)` lets the owner of a run reach the policy by its own type, in
    /// [`Simulation::decide`](crate::Simulation::decide).
    fn as_any(&mut self) -> Option<&mut dyn Any> {
        None
    }

    /// `Some(self)` lets a run move to another thread, by
    /// [`Simulation::park`](crate::Simulation::park).
    fn into_send(self: Box<Self>) -> Option<Box<dyn Policy + Send>> {
        None
    }
}

/// Something that has just happened.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The run begins, at time 0, before any vehicle.
    Start,
    /// A vehicle entered its lane.
    Entered(&'a Vehicle),
    /// A vehicle passed its lane's [detector](Decisions::detect_at), or entered beyond it.
    Detected(&'a Vehicle),
    /// A vehicle came to rest at the point it was told to stop at, rather than behind its leader.
    /// At a [stop sign](Decisions::post_stop_signs), a human may only have slowed to a roll.
    Halted(&'a Vehicle),
    /// A vehicle's front crossed the stop line.
    Approached(&'a Vehicle),
    /// A vehicle's rear left the intersection. It is no longer in the view.
    Exited(&'a Vehicle),
    /// A timer set with [`Decisions::wake`] is due.
    Timer(Timer),
    /// A vehicle left its lane before the line, for another or at the end of its trip. A policy
    /// that [needs its zones](Policy::needs_zones) never hears of this, unless it is
    /// [ready for streets](Policy::is_street_ready).
    Withdrawn(&'a Vehicle),
    /// The junction before has [handed a vehicle over](Decisions::hand_over).
    Expected(&'a Expected),
    /// The next junction has answered a hand-over.
    Clash(&'a Clash),
    /// An automated vehicle's request has come by radio, so that it can be booked.
    Heard(&'a Vehicle),
    /// A vehicle will not go on any booking that it has been sent: it has said so, its time has
    /// passed, or one ahead of it has been released. On a street: it cannot keep its turn, because
    /// one ahead is late or has come in. It goes when it can unless it is given another.
    Released(&'a Vehicle),
    /// Another junction of its controller has [shared its calls](Decisions::share_calls). These are
    /// the calls at all the others together.
    Calls(Calls),
    /// Someone has come to this [crosswalk](View::people), and the policy has not let them go.
    Button(usize),
}

/// A policy's timers. Each has at most one pending time. Within an instant they fire in the order
/// listed here, after exits and spawns and before approaches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Timer {
    /// For grouping vehicles.
    ClusterTick,
    /// For giving out times.
    Schedule,
    /// For changing lights.
    Signal,
    /// For anything else, lowest number first.
    Other(u16),
}

#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) enum Decision {
    Direct(Handle, Directive),
    Promise(Handle, Promise),
    Group(Handle, u64),
    HandOver(Handle, f64, f64),
    #[serde(skip)]
    Warn(usize, Clash),
    Wake(Timer, f64),
    DetectAt(usize, f64),
    PostStopSigns,
    ShareCalls(Calls),
    Note(Note),
    Rule(usize, Option<Rule>),
    Book(Box<Offer>),
    Withdraw(Handle),
    /// A crosswalk, and the time by which those who set off must be across.
    Walk(usize, f64),
    /// The policy is told of this timer as soon as the decisions before have been applied.
    Resume(Timer),
    /// One that makes no sense, and why.
    #[serde(skip)]
    Invalid(#[serde(skip)] &'static str),
}

impl Decision {
    /// Why it makes no sense at a junction with this layout, if it does not.
    #[inline(always)]
    pub fn fault(&self, layout: &Layout) -> Option<&'static str> {
        const HAND_OVER: &str = "a hand-over has a time or speed that is out of range";
        let (is_valid, cause) = match *self {
            Decision::Promise(_, promise) => (promise.is_valid(), "a promise is not a number"),
            Decision::HandOver(_, time, speed) => (time.is_finite() && speed >= 0.0, HAND_OVER),
            Decision::Warn(_, clash) => (clash.from <= clash.until, HAND_OVER),
            Decision::Wake(_, time) => (!time.is_nan(), "a timer's time is not a number"),
            Decision::DetectAt(lane, position) => (
                lane < layout.lanes().len() && position < 0.0,
                "a detector is not on a lane, before the line",
            ),
            Decision::Rule(movement, rule) => (
                movement < layout.movements().len() && rule.is_none_or(|rule| rule.is_valid()),
                "a rule is for no movement, or has a time that is out of range",
            ),
            Decision::Note(note) => {
                (note.fits(layout), "a note names a lane or movement that the layout does not have")
            }
            Decision::Walk(crosswalk, time) => (
                crosswalk < layout.crosswalks().len() && !time.is_nan(),
                "a walk is for no crosswalk, or has a time that is not a number",
            ),
            Decision::Invalid(cause) => (false, cause),
            _ => return None,
        };
        (!is_valid).then_some(cause)
    }
}

/// A policy's answer to one event. The engine applies it, in order, as soon as the policy returns.
///
/// Anything said of a vehicle that has exited is ignored. A value that makes no sense, such as NaN,
/// is not applied and is reported as a violation.
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub struct Decisions {
    pub(crate) list: Vec<Decision>,
}

impl Decisions {
    /// Replaces a vehicle's directive.
    #[inline]
    pub fn direct(&mut self, vehicle: Handle, directive: Directive) {
        self.list.push(Decision::Direct(vehicle, directive));
    }

    /// Lets a movement's vehicles that have no directive of their own cross under `rule`.
    #[inline]
    pub fn open(&mut self, movement: usize, rule: Rule) {
        self.list.push(Decision::Rule(movement, Some(rule)));
    }

    /// Has them stop at the line again, as they do at first. Those that have decided to cross go
    /// on.
    #[inline]
    pub fn close(&mut self, movement: usize) {
        self.list.push(Decision::Rule(movement, None));
    }

    /// Lets people set off over a crosswalk if they would be across by a time, which may be infinite.
    /// Vehicles that have yet to decide to cross give way to them. At first, all may set off.
    pub fn let_walk(&mut self, crosswalk: usize, across_by: f64) {
        self.list.push(Decision::Walk(crosswalk, across_by));
    }

    /// Has people wait at a crosswalk. Those who have set off go on.
    pub fn stop_walking(&mut self, crosswalk: usize) {
        self.let_walk(crosswalk, f64::NEG_INFINITY);
    }

    /// Sends a vehicle a booking, on which it may cross whatever its movement's rule. It may or may
    /// not arrive, so its windows are taken until they pass or the vehicle is
    /// [released](Event::Released). Only for a [`Radio::Direct`] policy.
    pub fn book(&mut self, offer: Offer) {
        self.list.push(Decision::Book(Box::new(offer)));
    }

    /// Asks a vehicle to give up its booking, which it does unless it has committed.
    pub fn withdraw(&mut self, vehicle: Handle) {
        self.list.push(Decision::Withdraw(vehicle));
    }

    /// Replaces the promise made for a vehicle.
    #[inline]
    pub fn promise(&mut self, vehicle: Handle, promise: Promise) {
        self.list.push(Decision::Promise(vehicle, promise));
    }

    /// Labels a vehicle, in the results, with its bubble or platoon.
    #[inline]
    pub fn group(&mut self, vehicle: Handle, group: u64) {
        self.list.push(Decision::Group(vehicle, group));
    }

    /// Tells the next junction on a vehicle's route, if there is one, when and how fast the vehicle
    /// will exit this one. It may be said again, until the vehicle has claimed its way across.
    pub fn hand_over(&mut self, vehicle: Handle, exit_time: f64, exit_speed: f64) {
        self.list.push(Decision::HandOver(vehicle, exit_time, exit_speed));
    }

    /// Answers a hand-over: the vehicle will meet a rival here if its [`Expected::time`] is between
    /// `from` and `until`.
    pub fn warn(&mut self, expected: &Expected, from: f64, until: f64) {
        let (junction, clash) = expected.clash(from, until);
        self.list.push(Decision::Warn(junction, clash));
    }

    /// Sets a timer, replacing its pending time. A past time means now; infinity cancels it.
    #[inline]
    pub fn wake(&mut self, timer: Timer, time: f64) {
        self.list.push(Decision::Wake(timer, time));
    }

    /// Puts the lane's one detector at a position before the line.
    pub fn detect_at(&mut self, lane: usize, position: f64) {
        self.list.push(Decision::DetectAt(lane, position));
    }

    /// Says that every lane has a stop sign, which bears on control delay. A human who rolls through
    /// such signs is then reported as [`Event::Halted`] once it has slowed to its rolling speed for
    /// the line, and again if it comes to rest.
    pub fn post_stop_signs(&mut self) {
        self.list.push(Decision::PostStopSigns);
    }

    /// Replaces this junction's calls, and tells the others of its
    /// [controller](crate::Junction::controller) at once.
    pub fn share_calls(&mut self, calls: Calls) {
        self.list.push(Decision::ShareCalls(calls));
    }

    /// Reports that a part of the policy gave an answer which makes no sense. It is a violation, as
    /// such a decision is.
    pub fn report_fault(&mut self, cause: &'static str) {
        self.list.push(Decision::Invalid(cause));
    }

    /// Adds a note to the results. Lights tell standing humans that a green has begun.
    #[inline]
    pub fn note(&mut self, note: Note) {
        self.list.push(Decision::Note(note));
    }
}
