//! One junction's figures, gathered over the runs of one policy at one sweep point.

use std::collections::BTreeMap;

use junctura_engine::{Branch, Layout, Model, MovementSet, Turn};

use super::capacity::{Cycle, Evidence, gave_way};
use super::discharge::Discharges;
use super::queue::Queues;
use super::rows::{Grouping, ServiceRow, level_of_service};
use super::traffic::{Passage, Traffic};
use crate::roads::shown_junction;
use crate::{Estimate, Lights};

pub(super) struct Tally<'a> {
    layout: &'a Layout,
    signalised: bool,
    /// For each run, each movement's sums.
    runs: Vec<Vec<Sums>>,
    lanes: Vec<Lane>,
    /// For each movement, the delay in all runs that each other junction's queue caused.
    spillbacks: Vec<BTreeMap<usize, f64>>,
}

/// Over measured vehicles.
#[derive(Clone, Copy, Default)]
struct Sums {
    volume: f64,
    /// Of any that left within the period, measured or not.
    served: f64,
    spillback: f64,
    exited: f64,
    delay: f64,
    /// NaN in a format that does not have it.
    control_delay: f64,
    /// Those whose stops are recorded.
    counted: f64,
    stops: f64,
}

#[derive(Clone, Default)]
struct Lane {
    queues: Queues,
    evidence: Evidence,
    /// How many vehicles it had of each class.
    classes: Vec<f64>,
}

impl Lane {
    /// The mean room that its vehicles take in a queue, m.
    fn spacing(&self, model: &Model) -> f64 {
        let classes = self.classes.iter().zip(&model.classes);
        let room: f64 = classes.map(|(count, class)| count * (class.length + class.min_gap)).sum();
        model.coupling_ratio * room / self.classes.iter().sum::<f64>().max(1.0)
    }
}

impl<'a> Tally<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let lanes = vec![Lane::default(); layout.lanes().len()];
        let spillbacks = vec![BTreeMap::new(); layout.movements().len()];
        Tally { layout, signalised: false, runs: Vec::new(), lanes, spillbacks }
    }

    pub fn add_run(&mut self, traffic: &Traffic, junction: usize, lights: &[Lights]) {
        let hours = (traffic.period.end - traffic.period.start) / 3600.0;
        let mut sums = vec![Sums::default(); self.layout.movements().len()];
        let mut by_lane = vec![Vec::new(); self.lanes.len()];
        for passage in &traffic.junctions[junction] {
            by_lane[self.layout.movements()[passage.movement].lane].push(*passage);
            let sums = &mut sums[passage.movement];
            sums.volume += f64::from(passage.is_measured) / hours;
            sums.served +=
                f64::from(passage.served_at().is_some_and(|it| traffic.period.contains(&it)))
                    / hours;
            if let Some((head, delay)) = passage.spillback.filter(|_| passage.is_measured) {
                sums.spillback += delay;
                *self.spillbacks[passage.movement].entry(head).or_default() += delay;
            }
            if let Some(delay) = passage.measured_delay() {
                (sums.exited, sums.delay) = (sums.exited + 1.0, sums.delay + delay);
                sums.control_delay += passage.control_delay.unwrap_or(f64::NAN);
                sums.counted += f64::from(passage.stops.is_some());
                sums.stops += passage.stops.unwrap_or(0) as f64;
            }
        }
        for (lane, mut passages) in by_lane.into_iter().enumerate() {
            let left = |passage: &Passage| passage.crossed.map_or(f64::INFINITY, |(_, exit)| exit);
            passages.sort_by(|a, b| left(a).total_cmp(&left(b)));
            let movements = self.layout.movements_from(lane).iter();
            if let Some(main) = movements.max_by(|&a, &b| sums[a].volume.total_cmp(&sums[b].volume))
            {
                self.add_lane(main, &passages, traffic, lights);
            }
        }
        self.signalised |= !lights.is_empty();
        self.runs.push(sums);
    }

    /// Adds the passages of the lane whose busiest movement is `main`.
    fn add_lane(
        &mut self,
        main: usize,
        passages: &[Passage],
        traffic: &Traffic,
        lights: &[Lights],
    ) {
        let (layout, Traffic { period, end_time, .. }) = (self.layout, traffic);
        // The period reaches this lane later by the time that it takes to drive here.
        let lag = passages.iter().map(|passage| passage.due - passage.arrival).sum::<f64>()
            / passages.len().max(1) as f64;
        let window = (period.start + lag).min(*end_time)..(period.end + lag).min(*end_time);
        let cycles = Cycle::all(lights, main, *end_time);
        let green_ends: Vec<f64> = cycles.iter().map(|cycle| cycle.green_end).collect();
        let differs = |other: &usize| {
            lights.iter().any(|it| it.green.contains(*other) != it.green.contains(main))
        };
        let index = layout.movements()[main].lane;
        let out_of_step: MovementSet =
            layout.movements_from(index).iter().filter(differs).collect();

        let lane = &mut self.lanes[index];
        lane.queues.add_run(passages, &window, &green_ends);
        lane.evidence.add_run(passages, &window, &cycles, |passage| {
            out_of_step.contains(passage.movement) || gave_way(passage, layout, lights)
        });
        for passage in passages {
            lane.classes.resize(lane.classes.len().max(passage.class + 1), 0.0);
            lane.classes[passage.class] += 1.0;
        }
    }

    /// Each junction whose queue held up traffic here, with the delay that it caused in a run, s.
    pub fn spillbacks(&self) -> impl Iterator<Item = (usize, f64)> {
        self.spillbacks
            .iter()
            .flatten()
            .map(|(&head, delay)| (head, delay / self.runs.len() as f64))
    }

    /// The junction that caused most of the delay of these movements, unless it is only a little.
    fn queue_head(&self, movements: MovementSet) -> Option<usize> {
        /// Less than this share of the delay is no queue's doing.
        const NOTICEABLE: f64 = 0.1;
        let mut caused = BTreeMap::<usize, f64>::new();
        for (&head, delay) in movements.iter().flat_map(|it| &self.spillbacks[it]) {
            *caused.entry(head).or_default() += delay;
        }
        let is_noticeable =
            caused.values().sum::<f64>() > NOTICEABLE * self.total(movements, |it| it.delay);
        caused
            .into_iter()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|_| is_noticeable)
            .map(|(head, _)| head)
    }

    /// The rows that had traffic. The caller says whose they are.
    pub fn rows(
        &self,
        grouping: Grouping,
        model: &Model,
        discharges: &mut Discharges,
    ) -> Vec<ServiceRow> {
        let capacities: Vec<Option<f64>> = self
            .lanes
            .iter()
            .map(|lane| lane.evidence.capacity(model, self.layout, discharges))
            .collect();
        let turns = |branch| Turn::ALL.map(|turn| (Some(branch), Some(turn)));
        let keys: Vec<(Option<Branch>, Option<Turn>)> = match grouping {
            Grouping::Movement => Branch::ALL.into_iter().flat_map(turns).collect(),
            Grouping::Branch => Branch::ALL.map(|branch| (Some(branch), None)).to_vec(),
            Grouping::Junction => vec![(None, None)],
        };
        let rows =
            keys.into_iter().map(|(branch, turn)| self.row(branch, turn, &capacities, model));
        rows.filter(|row| row.volume > 0.0 || row.served > 0.0).collect()
    }

    fn row(
        &self,
        branch: Option<Branch>,
        turn: Option<Turn>,
        capacities: &[Option<f64>],
        model: &Model,
    ) -> ServiceRow {
        let movements = self.movements(branch, turn);
        let ratios = self.runs.iter().map(|run| {
            let sum = |of: fn(&Sums) -> f64| movements.iter().map(|it| of(&run[it])).sum::<f64>();
            let exited = sum(|it| it.exited);
            let stops = sum(|it| it.stops) / sum(|it| it.counted);
            [sum(|it| it.delay) / exited, sum(|it| it.control_delay) / exited, stops]
        });
        let [delay, control_delay, stops] = [0, 1, 2].map(|which| {
            let values = ratios.clone().map(|all| all[which]).filter(|value| value.is_finite());
            Estimate::of(&values.collect::<Vec<_>>())
        });
        let loads = movements.iter().filter_map(|movement| self.load(movement, capacities));
        // The highest ratio among a few of the vehicles says little of the rest.
        let known = movements.iter().filter(|&movement| self.load(movement, capacities).is_some());
        let is_telling = 2.0 * self.volume(known.collect()) >= self.volume(movements);
        let load = loads.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| is_telling);
        // The Manual gives F to a movement over capacity, and judges the rest by delay alone.
        let is_over = turn.is_some() && load.is_some_and(|(ratio, _)| ratio > 1.0);
        let level =
            control_delay.or(delay).map(|delay| level_of_service(delay.mean, self.signalised));
        let worst = |of: &dyn Fn(&Lane) -> f64| {
            self.lanes_of(movements).map(|lane| of(&self.lanes[lane])).fold(0.0, f64::max)
        };
        ServiceRow {
            point: 0,
            policy: 0,
            junction: None,
            street: None,
            branch,
            turn,
            signalised: self.signalised,
            period: None,
            volume: self.volume(movements),
            served: self.total(movements, |it| it.served) / self.runs.len() as f64,
            spillback_delay: model.shown_network().map(|_| {
                self.total(movements, |it| it.spillback)
                    / self.total(movements, |it| it.exited).max(1.0)
            }),
            queue_head: self
                .queue_head(movements)
                .zip(model.network.as_ref())
                .map(|(head, network)| shown_junction(network, head).name.clone()),
            delay_caused: None,
            delay,
            control_delay,
            level_of_service: if is_over { Some('F') } else { level },
            capacity: turn.and(load).map(|(_, capacity)| capacity),
            volume_to_capacity: load.map(|(ratio, _)| ratio),
            queue_mean: worst(&|lane| lane.queues.mean()),
            queue_p95: worst(&|lane| lane.queues.p95()),
            queue_p95_length: worst(&|lane| lane.queues.p95() * lane.spacing(model)),
            stops: stops.map(|stops| stops.mean),
        }
    }

    /// The movements of a branch and turn, or of any, that had traffic.
    fn movements(&self, branch: Option<Branch>, turn: Option<Turn>) -> MovementSet {
        let fits = |&index: &usize| {
            branch.is_none_or(|branch| branch == self.layout.branch_of(index))
                && turn.is_none_or(|turn| turn == self.layout.movements()[index].turn)
                && self.runs.iter().any(|run| run[index].volume > 0.0 || run[index].served > 0.0)
        };
        (0..self.layout.movements().len()).filter(fits).collect()
    }

    fn lanes_of(&self, movements: MovementSet) -> impl Iterator<Item = usize> {
        let is_used = move |&lane: &usize| {
            movements.iter().any(|it| self.layout.movements()[it].lane == lane)
        };
        (0..self.lanes.len()).filter(is_used)
    }

    fn volume(&self, movements: MovementSet) -> f64 {
        self.total(movements, |it| it.volume) / self.runs.len() as f64
    }

    /// Over all runs.
    fn total(&self, movements: MovementSet, of: fn(&Sums) -> f64) -> f64 {
        self.runs.iter().flat_map(|run| movements.iter().map(|it| of(&run[it]))).sum()
    }

    /// The volume to capacity, and the capacity, of the lanes that make a movement's turn.
    fn load(&self, movement: usize, capacities: &[Option<f64>]) -> Option<(f64, f64)> {
        let turn = self.layout.movements()[movement].turn;
        let twins = self.movements(Some(self.layout.branch_of(movement)), Some(turn));
        let capacity = self.lanes_of(twins).map(|lane| capacities[lane]).sum::<Option<f64>>()?;
        let volumes =
            self.lanes_of(twins).map(|lane| self.volume(self.layout.movements_from(lane)));
        Some((volumes.sum::<f64>() / capacity, capacity))
    }
}
