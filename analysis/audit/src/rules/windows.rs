//! A bubble's vehicles are in the junction only within the window that it was last given.
//!
//! It goes by the stored times, which other rules hold to the segments.

use std::collections::BTreeMap;

use crate::finding::Findings;
use crate::numbers::Numbers;
use crate::{Rule, Run, slack};

#[derive(Default)]
pub struct Windows {
    /// By junction and number.
    open: BTreeMap<(usize, u64), Group>,
    junctions: BTreeMap<usize, Bubbles>,
}

/// Other groups may have windows too, but only a bubble's is a promise.
#[derive(Default)]
struct Group {
    window: Option<[f64; 2]>,
    /// Each vehicle, with its time in the junction.
    members: Vec<(u64, [f64; 2])>,
    /// The latest time that it has to do with.
    last: f64,
}

/// The numbers of a junction's bubbles.
#[derive(Default)]
struct Bubbles {
    formed: Numbers,
    /// Those whose window has ended, and whose vehicles have left the road.
    expired: Numbers,
    /// Those whose vehicles have left the road with no window.
    unscheduled: Numbers,
}

impl Windows {
    pub fn form(&mut self, junction: usize, bubble: u64) {
        self.junctions.entry(junction).or_default().formed.insert(bubble);
    }

    pub fn give(
        &mut self,
        junction: usize,
        bubble: u64,
        time: f64,
        window: [f64; 2],
        out: &mut Findings,
    ) {
        let is_over = |it: &Bubbles| it.expired.contains(bubble) || it.unscheduled.contains(bubble);
        if self.junctions.get(&junction).is_some_and(is_over) {
            let detail =
                format!("at {time:.4} s bubble {bubble} is given a window after its vehicles left");
            out.of_run(Rule::Window, detail);
        }
        let group = self.open.entry((junction, bubble)).or_default();
        (group.window, group.last) = (Some(window), group.last.max(time).max(window[1]));
    }

    pub fn add(&mut self, part: &Run, is_single: bool, out: &mut Findings) {
        for (&(junction, bubble), &window) in &part.windows {
            self.form(junction, bubble);
            self.give(junction, bubble, window[0], window, out);
        }
        let mut hold = |vehicle: u64, junction: usize, group: Option<u64>, times: [f64; 2]| {
            let Some(number) = group else { return };
            let group = self.open.entry((junction, number)).or_default();
            group.members.push((vehicle, times));
            group.last = group.last.max(times[1]);
        };
        for row in part.vehicles.iter().filter(|_| is_single) {
            if let Some(approach) = row.approach_time {
                hold(row.vehicle, 0, row.group, [approach, row.exit_time.unwrap_or(part.end_time)]);
            }
        }
        for (&vehicle, crossings) in part.crossings.iter().filter(|_| !is_single) {
            for row in crossings {
                hold(vehicle, row.junction, row.group, [row.approach_time, row.exit_time]);
            }
        }
    }

    /// Checks and forgets the groups that are over by `horizon`, or all if there is none.
    pub fn close(&mut self, horizon: Option<f64>, out: &mut Findings) {
        self.open.retain(|&(junction, bubble), group| {
            if horizon.is_some_and(|horizon| group.last >= horizon) {
                return true;
            }
            if let Some(bubbles) = self.junctions.get_mut(&junction)
                && bubbles.formed.contains(bubble)
            {
                bubbles.close(bubble, group, out);
            }
            false
        });
    }
}

impl Bubbles {
    fn close(&mut self, bubble: u64, group: &Group, out: &mut Findings) {
        for &(vehicle, [from, until]) in &group.members {
            let has = match group.window {
                Some([start, end])
                    if start - slack::WINDOW <= from && until <= end + slack::WINDOW =>
                {
                    continue;
                }
                Some([start, end]) => format!("only {start:.4} s to {end:.4} s"),
                None if self.expired.contains(bubble) => "a window that had ended".into(),
                None => continue,
            };
            let detail = format!(
                "it is inside from {from:.4} s to {until:.4} s, but bubble {bubble} has {has}"
            );
            out.of_vehicle(Rule::Window, vehicle, detail);
        }
        let closed = if group.window.is_some() { &mut self.expired } else { &mut self.unscheduled };
        closed.insert(bubble);
    }
}
