//! People come to crosswalks, set off when they may, and reach the other side.

use super::Simulation;
use crate::math::{Pick, tolerance};
use crate::rules::crosswalks::InTheWay;
use crate::world::Walker;
use crate::{Event, Pedestrian, PedestrianRecord, Sink, Timer, ViolationKind};

/// The timer of the next person to come, at the junction after the last. Each crosswalk has the
/// timer of its own number at a junction after that.
pub(super) const NEXT_PERSON: Timer = Timer::Other(1);

impl Simulation {
    pub(super) fn queue_pedestrian(&mut self) {
        let next = self.demand.next_pedestrian().filter(|it| it.time <= tolerance::MAX_TIME);
        if std::mem::replace(&mut self.road.next_pedestrian, next).or(next).is_some() {
            let time = next.map_or(f64::INFINITY, |it| it.time.greater(self.road.now));
            self.queue.set_timer(self.policies.len(), NEXT_PERSON, time);
        }
    }

    pub(super) fn spawn_pedestrian(&mut self, sink: &mut dyn Sink) {
        let Some(pedestrian) = self.road.next_pedestrian else { return };
        self.queue_pedestrian();
        let Pedestrian { junction, crosswalk, speed, .. } = pedestrian;
        let is_there =
            self.road.junctions.get(junction).is_some_and(|it| crosswalk < it.crosswalks.len());
        if !(is_there && speed.is_finite() && speed > 0.0) {
            let detail = format!("person {} has no crosswalk, or no speed", pedestrian.person);
            self.report_fault(ViolationKind::Accounting, None, detail);
            return self.find_horizon();
        }
        self.note_newcomer();
        self.road.people += 1;
        let (now, state) =
            (self.road.now, &mut self.road.junctions[junction].crosswalks[crosswalk]);
        state.waiting.push(Pedestrian { time: now, ..pedestrian });
        let length = self.road.map.layout(junction).crosswalks()[crosswalk].length;
        let may_go = now + length / speed <= state.across_by;
        self.review_crosswalk(junction, crosswalk, sink);
        if !may_go {
            self.tell_policy(junction, Event::Button(crosswalk), sink);
        }
        self.find_horizon();
    }

    /// Does all that is due at a crosswalk, and sets when to look again.
    #[inline(never)]
    pub(super) fn review_crosswalk(&mut self, junction: usize, index: usize, sink: &mut dyn Sink) {
        self.end_walks(junction, index, sink);
        let in_the_way = self.begin_walks(junction, index);
        let road = &mut self.road;
        let state = &mut road.junctions[junction].crosswalks[index];
        let crosswalk = &road.map.layout(junction).crosswalks()[index];
        let ends = state.walking.iter().map(|walker| walker.end(crosswalk));
        let due = ends.fold(in_the_way.map_or(f64::INFINITY, |it| it.until), f64::min);
        self.queue.set_timer(self.policies.len() + 1 + junction, Timer::Other(index as u16), due);
        // A vehicle that stands in their way may be waiting for those whom they would hold up.
        let is_claimed = in_the_way.is_some_and(|it| !it.stands);
        if std::mem::replace(&mut state.is_claimed, is_claimed) && !is_claimed {
            road.map.junctions[junction].lanes.clone().for_each(|lane| road.wake_lane(lane));
        }
    }

    fn end_walks(&mut self, junction: usize, index: usize, sink: &mut dyn Sink) {
        let (before, road) = (self.road.people, &mut self.road);
        let crosswalk = &road.map.layout(junction).crosswalks()[index];
        let walking = &mut road.junctions[junction].crosswalks[index].walking;
        for walker in walking.extract_if(.., |walker| walker.end(crosswalk) <= road.now) {
            sink.pedestrian(&record(walker, Some(walker.end(crosswalk))));
            road.people -= 1;
        }
        if road.people < before {
            self.note_progress(true);
        }
    }

    /// Has all set off who may and can. Says what holds back any who may and cannot.
    fn begin_walks(&mut self, junction: usize, index: usize) -> Option<InTheWay> {
        let (road, mut held) = (&mut self.road, None::<InTheWay>);
        let state = &mut road.junctions[junction].crosswalks[index];
        if state.across_by < road.now {
            return None;
        }
        let (across_by, mut waiting) = (state.across_by, std::mem::take(&mut state.waiting));
        waiting.retain(|&pedestrian| {
            let walker = Walker { pedestrian, start: road.now };
            if walker.end(&road.map.layout(junction).crosswalks()[index]) > across_by {
                return true;
            }
            let Some(in_the_way) = road.vehicles_in_the_way(&walker) else {
                self.audit.walk(pedestrian, road.now, &road.map);
                road.junctions[junction].crosswalks[index].walking.push(walker);
                return false;
            };
            held = held.filter(|earlier| earlier.until < in_the_way.until).or(Some(in_the_way));
            true
        });
        road.junctions[junction].crosswalks[index].waiting = waiting;
        held
    }

    /// Emits the people who are not across.
    pub(super) fn emit_people(&self, sink: &mut dyn Sink) {
        for state in self.road.junctions.iter().flat_map(|junction| &junction.crosswalks) {
            state.walking.iter().for_each(|&walker| sink.pedestrian(&record(walker, None)));
            for &pedestrian in &state.waiting {
                let (start_time, end_time, delay) = (None, None, self.road.now - pedestrian.time);
                sink.pedestrian(&PedestrianRecord { pedestrian, start_time, end_time, delay });
            }
        }
    }
}

fn record(Walker { pedestrian, start }: Walker, end_time: Option<f64>) -> PedestrianRecord {
    PedestrianRecord {
        pedestrian,
        start_time: Some(start),
        end_time,
        delay: start - pedestrian.time,
    }
}
