//! A small policy for each way of directing vehicles.

use junctura_engine::{
    Appointment, Decisions, Directive, Event, Handle, Layout, MovementSet, Policy, Promise, Rule,
    Timer, Turn, View,
};

/// Rules that never change, or that change with the axis that has green.
pub struct Ruled {
    /// The rule of a movement, given the axis with green.
    pub rule: fn(&Layout, usize, usize) -> Option<Rule>,
    pub green: Option<f64>,
    pub axis: usize,
}

fn rivals(layout: &Layout, movement: usize, keep: impl Fn(usize) -> bool) -> MovementSet {
    layout.meetings(movement).iter().map(|meeting| meeting.other).filter(|&it| keep(it)).collect()
}

/// Everyone gives way to everyone, which would lock at once if rings were not broken.
pub fn courteous(layout: &Layout, movement: usize, _: usize) -> Option<Rule> {
    Some(Rule::give_way(rivals(layout, movement, |_| true), 3.0, 0.0))
}

/// One axis stops for the other, and left turns wait inside.
pub fn two_way_stop(layout: &Layout, movement: usize, axis: usize) -> Option<Rule> {
    let is_major = |movement: usize| layout.branch_of(movement).index() % 2 == axis;
    let stop = Rule::give_way(rivals(layout, movement, is_major), 6.5, 3.5).after_stopping();
    signal(layout, movement, axis).or(Some(stop))
}

pub fn signal(layout: &Layout, movement: usize, axis: usize) -> Option<Rule> {
    let is_green = |movement: usize| layout.branch_of(movement).index() % 2 == axis;
    is_green(movement).then(|| match layout.movements()[movement].turn {
        Turn::Left => Rule::give_way(rivals(layout, movement, is_green), 4.5, 2.5).waiting_inside(),
        _ => Rule::PROTECTED,
    })
}

impl Policy for Ruled {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        if !matches!(event, Event::Start | Event::Timer(_)) {
            return;
        }
        self.axis = 1 - self.axis;
        for movement in 0..view.layout().movements().len() {
            match (self.rule)(view.layout(), movement, self.axis) {
                Some(rule) => decisions.open(movement, rule),
                None => decisions.close(movement),
            }
        }
        decisions.wake(Timer::Signal, view.now() + self.green.unwrap_or(f64::INFINITY));
    }

    fn needs_zones(&self) -> bool {
        false
    }
}

/// Lets one lane go at a time by directives, and takes them back from those that can still stop.
#[derive(Default)]
pub struct LaneByLane {
    pub needs_zones: bool,
    pub lane: usize,
    pub is_green: bool,
    pub runners: Vec<Handle>,
}

impl Policy for LaneByLane {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        match event {
            Event::Entered(it) if self.is_green && it.lane == self.lane => {
                decisions.direct(it.handle, Directive::Go);
            }
            Event::Exited(it) | Event::Withdrawn(it) => self.runners.retain(|&h| h != it.handle),
            Event::Timer(_) => {
                for vehicle in view.lane(self.lane) {
                    if vehicle.can_stop() {
                        decisions.direct(vehicle.handle, Directive::StopAt(0.0));
                    } else {
                        self.runners.push(vehicle.handle);
                    }
                }
                self.is_green = false;
            }
            _ => {}
        }
        if !self.is_green && self.runners.is_empty() {
            (self.lane, self.is_green) = ((self.lane + 1) % view.layout().lanes().len(), true);
            view.lane(self.lane).for_each(|it| decisions.direct(it.handle, Directive::Go));
            decisions.wake(Timer::Signal, view.now() + 7.0);
        }
    }

    fn needs_zones(&self) -> bool {
        self.needs_zones
    }
}

/// Plans each vehicle as it enters, after all earlier conflicting ones.
pub struct Planner {
    pub free_from: Vec<f64>,
}

impl Policy for Planner {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        let Event::Entered(vehicle) = event else { return };
        let appointment = Appointment::new(self.free_from[vehicle.movement], f64::MAX);
        let plan = view.rehearse(vehicle.handle, &Directive::Arrive(appointment)).unwrap();
        let [start, end] = [0.0, vehicle.exit_position].map(|at| plan.time_at(at).unwrap());
        for rival in view.layout().conflicts(vehicle.movement).iter() {
            self.free_from[rival] = self.free_from[rival].max(end + 1e-3);
        }
        decisions.promise(vehicle.handle, Promise::window(start, end).on_time());
        decisions.direct(vehicle.handle, Directive::Follow(plan));
    }
}
