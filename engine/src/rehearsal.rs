//! Runs one vehicle's controller ahead of the clock, against the plans of those in front.

use crate::car::Car;
use crate::control::Leader;
use crate::kinematics::Motion;
use crate::pick::Pick;
use crate::road::Road;
use crate::{Directive, Plan, tolerance};

pub(crate) fn rehearse(
    road: &Road,
    lane: usize,
    index: usize,
    directive: &Directive,
    now: f64,
) -> Option<Plan> {
    let cars = &road.lanes[lane].cars;
    let car = &cars[index];
    let mut driver = car.driver;
    driver.obey(directive, &car.motion.at(now), car.has_approached()).ok()?;
    if car.planned.is_some() {
        driver.change_leader();
    }
    let mut course =
        Course { motions: Vec::with_capacity(8), current: car.motion.at(now), time: now };
    let mut crossed = car.has_approached();
    // The leader is the nearest car ahead that has not exited; `None` stands for the open road.
    for ahead in cars[..index].iter().rev().map(Some).chain([None]) {
        let mut lead = match ahead {
            Some(ahead) => Some(Lead::of(ahead)?),
            None => None,
        };
        let leader_exit = lead.as_ref().map_or(tolerance::MAX_TIME, |lead| lead.exit_time);
        while course.time < leader_exit {
            let state = course.current.at(course.time);
            let mut next = leader_exit;
            let leader = lead.as_mut().map(|Lead { car: ahead, plan, cursor, .. }| {
                let (motion, until) = plan.motion_at(state.time, cursor);
                next = next.lesser(until);
                Leader {
                    motion: motion.at(state.time),
                    spacing: road.spacings.between(&ahead.trip, &car.trip),
                }
            });
            let choice = driver.choose(state, leader, &road.tuning);
            if course.motions.is_empty() || !choice.continues(&state) {
                course.start(choice.motion);
            }
            next = next.lesser(choice.until);
            let passing =
                course.current.time_passing(if crossed { car.exit_position } else { 0.0 });
            if passing <= next {
                if crossed {
                    return Some(Plan { motions: course.motions });
                }
                crossed = true;
                driver.cross();
            }
            course.time = next.lesser(passing).greater(course.time);
        }
        driver.change_leader();
    }
    (!course.motions.is_empty()).then_some(Plan { motions: course.motions })
}

struct Lead<'a> {
    car: &'a Car,
    plan: &'a Plan,
    cursor: usize,
    exit_time: f64,
}

impl<'a> Lead<'a> {
    fn of(car: &'a Car) -> Option<Self> {
        let planned = car.planned.as_ref()?;
        let exit_time = planned.exit_time.lesser(tolerance::MAX_TIME);
        Some(Lead { car, plan: &planned.plan, cursor: planned.cursor, exit_time })
    }
}

/// The trajectory so far.
struct Course {
    motions: Vec<Motion>,
    current: Motion,
    time: f64,
}

impl Course {
    fn start(&mut self, motion: Motion) {
        self.motions.pop_if(|last| last.time == motion.time);
        self.motions.push(motion);
        self.current = motion;
    }
}
