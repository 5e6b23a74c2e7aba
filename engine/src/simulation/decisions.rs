//! Telling the policy of events, and applying what it decides.

use super::Simulation;
use crate::pick::Pick;
use crate::policy::Decision;
use crate::{Event, MovementSet, Note, Sink, VehicleId, View, ViolationKind};

impl Simulation {
    #[inline]
    pub(super) fn tell_policy(&mut self, event: Event<'_>, sink: &mut dyn Sink) {
        self.policy.on_event(event, &View { road: &self.road, now: self.now }, &mut self.decisions);
        if !self.decisions.list.is_empty() {
            let mut list = std::mem::take(&mut self.decisions.list);
            list.drain(..).for_each(|decision| self.apply(decision, sink));
            self.decisions.list = list;
        }
    }

    fn apply(&mut self, decision: Decision, sink: &mut dyn Sink) {
        match decision {
            Decision::Direct(handle, directive) => {
                let Some((lane, index)) = self.road.locate(handle) else { return };
                let car = &mut self.road.lanes[lane].cars[index];
                let vehicle = car.trip.vehicle;
                match car.obey(directive, self.now) {
                    Ok(()) => self.rouse(lane, index),
                    Err(cause) => self.refuse(Some(vehicle), cause),
                }
            }
            Decision::Promise(_, promise) if !promise.is_valid() => {
                self.refuse(None, "a promise is not a number")
            }
            Decision::Promise(handle, promise) => {
                if let Some((lane, index)) = self.road.locate(handle) {
                    self.audit.promise(lane, index, promise);
                }
            }
            Decision::Group(handle, group) => {
                if let Some((lane, index)) = self.road.locate(handle) {
                    self.road.lanes[lane].cars[index].group = Some(group);
                }
            }
            Decision::Wake(_, time) if time.is_nan() => {
                self.refuse(None, "a timer's time is not a number")
            }
            Decision::Wake(timer, time) => {
                self.spent_timer.take_if(|spent| *spent == timer);
                self.queue.set_timer(timer, time.greater(self.now));
            }
            Decision::DetectAt(lane, position)
                if lane < self.road.lanes.len() && position < 0.0 =>
            {
                self.road.lanes[lane].detector = Some(position);
                self.touched |= 1 << lane;
            }
            Decision::DetectAt(..) => {
                self.refuse(None, "a detector is not on a lane, before the line")
            }
            Decision::Note(note) if note.fits(&self.road.model.layout) => {
                if let Note::Lights { green, yellow, .. } = note {
                    let all: MovementSet = (0..self.road.model.layout.movements().len()).collect();
                    self.red = all.without(green.union(yellow));
                }
                sink.note(self.now, &note)
            }
            Decision::Note(_) => {
                self.refuse(None, "a note names a lane or movement that the layout does not have")
            }
        }
    }

    #[cold]
    fn refuse(&mut self, vehicle: Option<VehicleId>, cause: &str) {
        self.audit.findings.add(ViolationKind::Command, self.now, vehicle, None, cause.into());
    }
}
