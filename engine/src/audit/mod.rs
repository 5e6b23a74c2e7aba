//! The safety audit. It sees only trajectory segments, checks each in closed form, shares no
//! decision code with the controllers, and never repairs anything.

mod separation;
mod track;

use separation::Separation;
use track::Track;

use crate::kinematics::Motion;
use crate::pick::Pick;
use crate::{Model, Promise, VehicleId, Violation, ViolationKind};

/// How far past a rule a trajectory may go before it counts: far above rounding on a clock that
/// has run for years, and far below anything physical.
mod slack {
    /// m.
    pub const POSITION: f64 = 1e-4;
    /// m/s.
    pub const SPEED: f64 = 1e-4;
    /// m/s².
    pub const ACCELERATION: f64 = 1e-8;
    /// s.
    pub const TIME: f64 = 1e-4;
    /// Of the safety ratio.
    pub const RATIO: f64 = 1e-6;
    /// The lowest ratio is reported to this precision, which spares recomputing it for each of a
    /// queue of followers that all hold the same one.
    pub const LOWEST_RATIO: f64 = 1e-9;
}

/// Violations found, and those not yet handed on.
#[derive(Default)]
pub(crate) struct Findings {
    pub fresh: Vec<Violation>,
    pub count: u64,
}

impl Findings {
    #[cold]
    pub fn add(
        &mut self,
        kind: ViolationKind,
        time: f64,
        vehicle: Option<VehicleId>,
        other: Option<VehicleId>,
        detail: String,
    ) {
        self.count += 1;
        self.fresh.push(Violation { time, kind, vehicle, other, detail });
    }
}

pub(crate) struct Audit {
    /// Front to back, as they entered.
    lanes: Vec<Vec<Track>>,
    separations: Vec<Separation>,
    classes: usize,
    lowest_ratio: f64,
    exits: u64,
    pub findings: Findings,
}

impl Audit {
    pub fn new(model: &Model) -> Self {
        let classes = &model.classes;
        let pairs = classes
            .iter()
            .flat_map(|leader| classes.iter().map(|class| Separation::between(leader, class)));
        Audit {
            lanes: model.layout.lanes().iter().map(|_| Vec::new()).collect(),
            separations: pairs.collect(),
            classes: classes.len(),
            lowest_ratio: f64::INFINITY,
            exits: 0,
            findings: Findings::default(),
        }
    }

    pub fn lowest_ratio(&self) -> Option<f64> {
        (self.lowest_ratio < f64::INFINITY).then_some(self.lowest_ratio)
    }

    /// A vehicle's trajectory begins.
    #[inline]
    pub fn enter(
        &mut self,
        vehicle: VehicleId,
        class: usize,
        movement: usize,
        motion: Motion,
        model: &Model,
    ) {
        self.lanes[model.layout.movements()[movement].lane]
            .push(Track::new(vehicle, class, movement, motion, model));
    }

    #[inline]
    pub fn promise(&mut self, lane: usize, index: usize, promise: Promise) {
        self.lanes[lane][index].promise = Some(promise);
    }

    /// The vehicle at `index` in the lane starts a new segment.
    #[inline]
    pub fn segment(&mut self, lane: usize, index: usize, motion: Motion) {
        let end = self.close(lane, index, motion.time);
        let track = &mut self.lanes[lane][index];
        track.check_joint(&end, motion.position, motion.speed, &mut self.findings);
        track.motion = motion;
    }

    /// A vehicle's trajectory ends, which must be at its exit.
    #[inline]
    pub fn exit(&mut self, lane: usize, index: usize, now: f64, model: &Model) {
        let end = self.close(lane, index, now);
        let mut track = self.lanes[lane].remove(index);
        let exit_position =
            model.layout.movements()[track.movement].length + model.classes[track.class].length;
        track.check_joint(&end, exit_position, end.speed, &mut self.findings);
        track.check_promise(now, &mut self.findings);
        self.check_conflicts(&mut track, now, model);
        self.exits += 1;
    }

    /// The run ends, with `waiting` of its `arrived` vehicles never having entered.
    pub fn finish(&mut self, now: f64, arrived: u64, waiting: u64, model: &Model) {
        let mut on_road = 0;
        for lane in 0..self.lanes.len() {
            while !self.lanes[lane].is_empty() {
                self.close(lane, 0, now);
                let mut track = self.lanes[lane].remove(0);
                track.check_promise(now, &mut self.findings);
                if track.line_time.is_some() {
                    self.check_conflicts(&mut track, now, model);
                }
                on_road += 1;
            }
        }
        if arrived != self.exits + on_road + waiting {
            let detail = format!(
                "{arrived} arrived, but {} exited, {on_road} are on the road and {waiting} wait",
                self.exits
            );
            self.findings.add(ViolationKind::Accounting, now, None, None, detail);
        }
    }

    /// Checks all that depends on a vehicle's current segment, up to `now`.
    #[inline]
    fn close(&mut self, lane: usize, index: usize, now: f64) -> Motion {
        let tracks = &mut self.lanes[lane][..];
        for behind in index.max(1)..tracks.len().min(index + 2) {
            // Each pair is checked over the time since either of them last changed.
            let [ahead, behind] = &mut tracks[behind - 1..=behind] else { continue };
            let from = std::mem::replace(&mut behind.checked_until, now);
            let separation = &self.separations[ahead.class * self.classes + behind.class];
            let (leader, follower) = (ahead.motion.at(from), behind.motion.at(from));
            let known = (self.lowest_ratio - slack::LOWEST_RATIO).greater(1.0 - slack::RATIO);
            if from == now || separation.surely_above(known, &leader, &follower, now - from) {
                continue;
            }
            let (ratio, time) = separation.least_ratio(&leader, &follower, now - from);
            self.lowest_ratio = self.lowest_ratio.min(ratio);
            if ratio < 1.0 - slack::RATIO {
                let detail = format!("the safety ratio fell to {ratio:.6}");
                behind.report(
                    ViolationKind::SafetyRatio,
                    time,
                    Some(ahead.vehicle),
                    detail,
                    &mut self.findings,
                );
            }
        }
        tracks[index].close(now, &mut self.findings)
    }

    /// If two vehicles overlap in the intersection, one is inside when the other leaves, so it is
    /// enough to look at each exit.
    #[inline]
    fn check_conflicts(&mut self, leaving: &mut Track, now: f64, model: &Model) {
        let conflicts = model.layout.conflicts(leaving.movement);
        for tracks in &self.lanes {
            for other in
                tracks.iter().take_while(|track| track.motion.at(now).position > slack::POSITION)
            {
                if conflicts.contains(other.movement) {
                    let entered =
                        other.line_time.unwrap_or_else(|| other.motion.time_passing(0.0).min(now));
                    let since = entered.max(leaving.line_time.unwrap_or(entered));
                    if now - since > slack::TIME {
                        let names = [leaving.movement, other.movement]
                            .map(|m| model.layout.movement_name(m));
                        let detail = format!(
                            "{} and {} shared the intersection for {:.4} s",
                            names[0],
                            names[1],
                            now - since
                        );
                        leaving.report(
                            ViolationKind::Conflict,
                            since,
                            Some(other.vehicle),
                            detail,
                            &mut self.findings,
                        );
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CRUISING: Motion = Motion { time: 0.0, position: -100.0, speed: 10.0, acceleration: 0.0 };

    /// The engine itself cannot be made to commit these faults, so the audit is fed them directly.
    fn kinds_found(fault: impl Fn(&mut Audit, &Model)) -> Vec<ViolationKind> {
        let model = Model::paper();
        let mut audit = Audit::new(&model);
        audit.enter(0, 0, 0, CRUISING, &model);
        fault(&mut audit, &model);
        audit.findings.fresh.iter().map(|violation| violation.kind).collect()
    }

    #[test]
    fn a_jump_or_an_early_exit_is_a_discontinuity() {
        let jump = Motion { position: -89.0, ..CRUISING.at(1.0) };
        assert_eq!(
            kinds_found(|audit, _| audit.segment(0, 0, jump)),
            [ViolationKind::Discontinuity]
        );
        assert_eq!(
            kinds_found(|audit, model| audit.exit(0, 0, 11.0, model)),
            [ViolationKind::Discontinuity]
        );
        assert_eq!(kinds_found(|audit, model| audit.exit(0, 0, 11.6, model)), []);
    }

    #[test]
    fn a_lost_arrival_is_found() {
        assert_eq!(
            kinds_found(|audit, model| audit.finish(1.0, 3, 1, model)),
            [ViolationKind::Accounting]
        );
        assert_eq!(kinds_found(|audit, model| audit.finish(1.0, 3, 2, model)), []);
    }
}
