//! Routes that are drawn a turn at a time.

use std::collections::BTreeMap;

use junctura_engine::{Route, Turn};

use super::journey::Start;
use crate::demand::poisson::Stage;
use crate::error::{Fault, within};
use crate::network::{Graph, Road, Step};
use crate::random::Random;
use crate::schema::{DemandSection, SplitSection};

const HEAVIEST: f64 = 1e9;
/// Traffic counts as gone once this share of it is left, and must be within this many junctions.
const NEGLIGIBLE: f64 = 1e-6;
const MOST_JUNCTIONS: usize = 20_000;

/// One link's own weights.
struct Split {
    /// Of its steps, in order.
    onward: Vec<f64>,
    end: f64,
    end_position: f64,
}

pub(super) struct Turning {
    stages: Vec<Stage>,
    /// Without weights, a network file's turns are equally likely.
    has_weights: bool,
    splits: BTreeMap<usize, Split>,
}

/// Where a vehicle that draws its turns is.
#[derive(Clone, Copy)]
struct Place {
    link: usize,
    /// If this is its first link.
    start: Option<Start>,
    class: usize,
    stage: usize,
}

impl Turning {
    pub fn new(road: &Road, section: &DemandSection, stages: Vec<Stage>) -> Result<Self, Fault> {
        let mut splits = BTreeMap::new();
        for (index, entry) in section.split.iter().flatten().enumerate() {
            let key = format!("demand.split.{index}");
            let (link, split) = read_split(&road.graph, entry, &key)?;
            if splits.insert(link, split).is_some() {
                return Err(Fault::new(key, format!("link `{}` has two splits", entry.link)));
            }
        }
        let steps_turn = section.steps.iter().flatten().any(|step| step.turns.is_some());
        let has_weights = road.is_grid || section.turns.is_some() || steps_turn;
        Ok(Turning { stages, has_weights, splits })
    }

    fn stage_at(&self, time: f64) -> usize {
        self.stages.partition_point(|stage| stage.begin <= time).saturating_sub(1)
    }

    /// Sets `chances` to those of the link's steps, and last that of ending on it.
    fn chances(&self, graph: &Graph, place: Place, chances: &mut Vec<f64>) {
        let steps = &graph.steps[graph.steps_from(place.link)];
        let turn = place.start.and_then(|start| start.turn);
        let is_open =
            |step: &Step| step.admits(place.class) && turn.is_none_or(|it| it == step.turn);
        let split = self.splits.get(&place.link);
        let by_turn = |step: &Step| {
            let twins = steps.iter().filter(|it| it.turn == step.turn && is_open(it)).count();
            let weight = self.stages[place.stage].turns[step.branch.index()][step.turn.index()];
            if self.has_weights { weight / twins as f64 } else { 0.0 }
        };
        // The first of these that leaves the vehicle a way on is used.
        let weighings: [&dyn Fn(usize) -> f64; 4] = [
            &|nth| split.map_or(0.0, |split| split.onward[nth]),
            &|nth| by_turn(&steps[nth]),
            &|nth| f64::from(steps[nth].turn != Turn::UTurn),
            // A road's end, where it only turns back, ends a trip.
            &|_| f64::from(turn.is_some()),
        ];
        let end = split.filter(|_| place.start.is_none()).map_or(0.0, |split| split.end);
        for weigh in weighings {
            chances.clear();
            let open = steps.iter().map(is_open).enumerate();
            chances.extend(open.map(|(nth, is_open)| if is_open { weigh(nth) } else { 0.0 }));
            chances.push(end);
            let total: f64 = chances.iter().sum();
            if total > 0.0 {
                return chances.iter_mut().for_each(|chance| *chance /= total);
            }
        }
        chances[steps.len()] = 1.0;
    }

    pub fn draw(
        &self,
        graph: &Graph,
        start: Start,
        class: usize,
        time: f64,
        draws: &mut Random,
    ) -> Route {
        let mut place =
            Place { link: start.link, start: Some(start), class, stage: self.stage_at(time) };
        let (mut nodes, mut chances) = (vec![start.link], Vec::new());
        loop {
            self.chances(graph, place, &mut chances);
            let Some(step) = graph.steps_from(place.link).nth(draws.pick(&chances)) else { break };
            place = Place { link: graph.steps[step].to, start: None, ..place };
            nodes.push(place.link);
        }
        let split = self.splits.get(&place.link).filter(|_| place.start.is_none());
        graph.route(nodes, split.map_or(0.0, |split| split.end_position))
    }

    /// Adds to each step the vehicles expected there, given each start, class, time and count.
    pub fn add_volumes(
        &self,
        graph: &Graph,
        vehicles: &[(Start, usize, f64, f64)],
        volumes: &mut [f64],
    ) -> Result<(), Fault> {
        let mut groups: BTreeMap<(usize, usize), Vec<f64>> = BTreeMap::new();
        let mut chances = Vec::new();
        for &(start, class, time, count) in vehicles {
            let stage = self.stage_at(time);
            let loads = groups.entry((class, stage)).or_insert_with(|| vec![0.0; graph.nodes()]);
            let place = Place { link: start.link, start: Some(start), class, stage };
            self.chances(graph, place, &mut chances);
            for (step, chance) in graph.steps_from(start.link).zip(&chances) {
                volumes[step] += count * chance;
                loads[graph.steps[step].to] += count * chance;
            }
        }
        groups.into_iter().try_for_each(|((class, stage), loads)| {
            let mut by_step = Vec::with_capacity(volumes.len());
            for link in 0..graph.nodes() {
                self.chances(graph, Place { link, start: None, class, stage }, &mut chances);
                by_step.extend(&chances[..chances.len() - 1]);
            }
            drain(graph, &by_step, loads, volumes)
        })
    }
}

/// Moves the vehicles on each link on by a junction, again and again, until they have gone.
fn drain(
    graph: &Graph,
    chances: &[f64],
    mut loads: Vec<f64>,
    volumes: &mut [f64],
) -> Result<(), Fault> {
    let gone = NEGLIGIBLE * loads.iter().sum::<f64>();
    for _ in 0..MOST_JUNCTIONS {
        if loads.iter().sum::<f64>() <= gone {
            return Ok(());
        }
        let mut next = vec![0.0; loads.len()];
        for ((step, chance), volume) in graph.steps.iter().zip(chances).zip(&mut *volumes) {
            *volume += loads[step.from] * chance;
            next[step.to] += loads[step.from] * chance;
        }
        loads = next;
    }
    let fullest = (0..loads.len()).max_by(|&a, &b| loads[a].total_cmp(&loads[b])).unwrap_or(0);
    let cause = format!(
        "vehicles that draw their turns would circle for ever through link `{}`; give them a way \
         out with `demand.turns` or a [[demand.split]]",
        graph.name(fullest)
    );
    Err(Fault::new("demand", cause))
}

fn read_split(graph: &Graph, entry: &SplitSection, key: &str) -> Result<(usize, Split), Fault> {
    let fault = |name: &'static str| move |cause| Fault::new(format!("{key}.{name}"), cause);
    let link = graph.find(&entry.link).map_err(fault("link"))?;
    let steps = graph.steps_from(link);
    let mut onward = vec![0.0; steps.len()];
    for (name, &weight) in &entry.to {
        let step = graph.step_between(link, graph.find(name).map_err(fault("to"))?);
        let broken = || fault("to")(format!("`{}` does not lead to `{name}`", entry.link));
        onward[step.ok_or_else(broken)? - steps.start] =
            within(&format!("{key}.to.{name}"), weight, 0.0, HEAVIEST, "")?;
    }
    let end = within(&format!("{key}.end"), entry.end.unwrap_or(0.0), 0.0, HEAVIEST, "")?;
    if end + onward.iter().sum::<f64>() == 0.0 {
        return Err(Fault::new(key, "give a weight to a next link in `to`, or to `end`"));
    }
    let end_position = entry.end_position.map_or(Ok(0.0), |it| graph.position_on(link, it.0));
    Ok((link, Split { onward, end, end_position: end_position.map_err(fault("end_position"))? }))
}
