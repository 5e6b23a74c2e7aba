//! The bookings that may be in force, zone by zone.

use std::collections::BTreeMap;

use junctura_engine::{Handle, Layout, Meeting, MovementSet, Offer, Vehicle, View, Windows};

/// A vehicle is left to the lights once it has had this many bookings, or has missed this many.
const MOST_BOOKINGS: u32 = 12;
const MOST_MISSES: u32 = 2;

#[derive(Clone)]
pub(super) struct Booking {
    pub handle: Handle,
    movement: usize,
    pub decision: f64,
    pub approach: f64,
    exit: f64,
    /// For each of its movement's zones.
    windows: Vec<[f64; 2]>,
    /// Whether it has been asked to give the booking up.
    pub is_withdrawn: bool,
    /// Whether it committed while it had green, and so may have gone by the lights after all.
    pub had_green: bool,
}

impl Booking {
    pub fn of(vehicle: &Vehicle, offer: &Offer, layout: &Layout) -> Self {
        let zones = layout.meetings(vehicle.movement);
        Booking {
            handle: vehicle.handle,
            movement: vehicle.movement,
            decision: offer.decision_time(),
            approach: offer.approach_time(),
            exit: offer.window()[1],
            windows: zones.iter().map(|zone| offer.window_in(zone)).collect(),
            is_withdrawn: false,
            had_green: false,
        }
    }

    pub fn zones<'a>(
        &'a self,
        layout: &'a Layout,
    ) -> impl Iterator<Item = (&'a Meeting, [f64; 2])> {
        layout.meetings(self.movement).iter().zip(self.windows.iter().copied())
    }

    pub fn is_committed(&self, view: &View<'_>) -> bool {
        view.vehicle(self.handle).is_some_and(|vehicle| vehicle.is_committed)
    }
}

/// How a vehicle's bookings have gone.
#[derive(Clone, Default)]
struct History {
    last_booked: f64,
    bookings: u32,
    misses: u32,
}

/// A booking stays until its vehicle is released or has exited, whatever has been sent since.
#[derive(Clone, Default)]
pub(super) struct Ledger {
    pub bookings: Vec<Booking>,
    windows: Windows<Handle>,
    histories: BTreeMap<Handle, History>,
}

impl Ledger {
    fn of(&self, vehicle: Handle) -> Option<&Booking> {
        self.bookings.iter().find(|booking| booking.handle == vehicle)
    }

    /// When a vehicle is due at the line, if it can be counted on to go by its booking.
    #[inline]
    pub fn approach_of(&self, vehicle: &Vehicle) -> Option<f64> {
        let booking = vehicle.automated.then(|| self.of(vehicle.handle))??;
        (!booking.is_withdrawn && vehicle.time <= booking.exit).then_some(booking.approach)
    }

    /// Whether it has no booking, and has not had too many.
    pub fn is_worth_booking(&self, vehicle: Handle) -> bool {
        let is_hopeless = |it: &History| it.bookings >= MOST_BOOKINGS || it.misses >= MOST_MISSES;
        self.of(vehicle).is_none() && !self.histories.get(&vehicle).is_some_and(is_hopeless)
    }

    /// Whether any booking lasts past `time`.
    pub fn is_taken_after(&self, time: f64) -> bool {
        self.bookings.iter().any(|booking| booking.exit > time)
    }

    pub fn has_just_booked(&self, vehicle: &Vehicle) -> bool {
        self.histories.get(&vehicle.handle).is_some_and(|it| it.last_booked == vehicle.time)
    }

    pub fn add(&mut self, booking: Booking, view: &View<'_>) {
        for (zone, times) in booking.zones(view.layout()) {
            self.windows.reserve(booking.handle, booking.movement, only(zone.other), times);
        }
        let now = view.now();
        let history = self.histories.entry(booking.handle).or_default();
        (history.last_booked, history.bookings) = (now, history.bookings + 1);
        self.bookings.push(booking);
    }

    /// A vehicle has missed its booking if that was not withdrawn, and nobody ahead was to blame.
    pub fn release(&mut self, vehicle: &Vehicle, view: &View<'_>) {
        let first = view.lane(vehicle.lane).find(|other| !other.is_committed);
        let has_missed = self.of(vehicle.handle).is_some_and(|booking| !booking.is_withdrawn)
            && first.is_some_and(|first| first.handle == vehicle.handle);
        self.histories.entry(vehicle.handle).or_default().misses += u32::from(has_missed);
        self.cancel(vehicle.handle);
    }

    pub fn forget(&mut self, vehicle: Handle) {
        self.cancel(vehicle);
        self.histories.remove(&vehicle);
    }

    fn cancel(&mut self, vehicle: Handle) {
        self.bookings.retain(|booking| booking.handle != vehicle);
        self.windows.release(|&holder, _| holder == vehicle);
    }

    pub fn note_green(&mut self, green: MovementSet, view: &View<'_>) {
        for booking in self.bookings.iter_mut().filter(|it| green.contains(it.movement)) {
            booking.had_green = booking.had_green || booking.is_committed(view);
        }
    }

    /// Whether a vehicle of `movements` that committed on green has yet to exit.
    pub fn is_crossing(&self, movements: MovementSet) -> bool {
        self.bookings.iter().any(|it| it.had_green && movements.contains(it.movement))
    }

    /// How much later `wanted` would have to be to come after each booking that it overlaps.
    pub fn overlap(&self, wanted: &Booking, layout: &Layout) -> f64 {
        let shift = |(zone, times): (&Meeting, [f64; 2])| {
            Some(self.windows.end_of_clashes(wanted.movement, only(zone.other), times)? - times[0])
        };
        let later = self.bookings.iter().filter(|other| other.exit > wanted.decision);
        let booked: MovementSet = later.map(|other| other.movement).collect();
        wanted
            .zones(layout)
            .filter(|(zone, _)| booked.contains(zone.other))
            .filter_map(shift)
            .fold(0.0, f64::max)
    }
}

fn only(movement: usize) -> MovementSet {
    [movement].into_iter().collect()
}
