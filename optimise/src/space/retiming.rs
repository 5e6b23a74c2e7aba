//! The timings of all of a policy's signals, and where to start looking for better ones.

use junctura_engine::Model;
use junctura_experiment::Experiment;
use junctura_experiment::signals::{Chosen, chosen};
use junctura_scenarios::{Point, find_name, unknown_name};
use toml::{Table, Value};

use super::genome::{Cycles, Genome, cycle_gene};
use super::{Candidate, Gene, Space, splits};
use crate::error::{Result, refuse};
use crate::request::Request;
use crate::timing::{self, Mode, Phase, Signal, Timing};

/// The longest cycle that is tried, s, unless the user or the present plan has a longer one.
const LONGEST_CYCLE: f64 = 180.0;
/// Webster's splits and a green wave are tried at this many cycles.
const CYCLES_TRIED: [f64; 8] = [0.3, 0.55, 0.1, 0.8, 0.2, 0.42, 0.68, 0.02];
/// The longest greens of an actuated signal are first tried at these multiples.
const GREENS_TRIED: [f64; 3] = [0.6, 1.5, 0.35];
/// In vehicles a second. It only shapes the starts.
const SATURATION_FLOW: f64 = 0.5;

pub(crate) struct Retiming {
    model: Model,
    /// The name of each junction, in a network.
    names: Vec<String>,
    signals: Vec<Signal>,
    /// For each signal that is retimed, its place among them all.
    genomes: Vec<(usize, Genome)>,
    /// The range of the common cycle, if there is one. It is the first gene.
    common: Option<Cycles>,
    genes: Vec<Gene>,
    starts: Vec<Vec<f64>>,
    pub notes: Vec<String>,
}

impl Retiming {
    pub fn new(
        experiment: &Experiment<'_>,
        point: &mut Point,
        policy: usize,
        request: &Request,
    ) -> Result<Self> {
        let mut own = Retiming {
            model: point.model.clone(),
            names: point.sites().iter().map(|site| site.name.clone()).collect(),
            signals: timing::signals(experiment, point, policy)?,
            genomes: Vec::new(),
            common: None,
            genes: Vec::new(),
            starts: Vec::new(),
            notes: Vec::new(),
        };
        own.choose_signals(request)?;
        own.coordinate(request)?;
        let present: Vec<Timing> = own.genomes.iter().map(|it| it.1.present.clone()).collect();
        own.genes = own.encode(&present).into_iter().map(|(gene, _)| gene).collect();
        own.starts.push(own.values(&present));
        for timings in own.by_formula(point) {
            let values = own.with_green_wave(&timings, experiment, point, policy);
            own.starts.extend((!own.starts.contains(&values)).then_some(values));
        }
        Ok(own)
    }

    fn choose_signals(&mut self, request: &Request) -> Result<()> {
        let names = self.names.iter().map(String::as_str);
        let mut fixed = Vec::new();
        for name in &request.fixed {
            let unknown =
                || refuse(format!("--fix: {}", unknown_name("junction", name, names.clone())));
            fixed.push(find_name(name, names.clone()).map_or_else(unknown, Ok)?);
        }
        for (place, Signal { junctions, timing }) in self.signals.iter().enumerate() {
            match timing {
                _ if junctions.iter().any(|it| fixed.contains(&it.junction)) => {}
                Ok(timing) => {
                    let genome = self.genome(timing.clone(), junctions, request)?;
                    self.genomes.push((place, genome));
                }
                Err(cause) => {
                    self.notes.push(format!("{} is left as it is: {cause}", self.title(junctions)))
                }
            }
        }
        if self.genomes.is_empty() {
            let cause = self.notes.first().map_or("no signal is free to change", String::as_str);
            return refuse(format!(
                "there is nothing to retime, since {cause}; --tune names keys to change"
            ));
        }
        Ok(())
    }

    fn title(&self, junctions: &[Chosen]) -> String {
        self.names
            .get(junctions[0].junction)
            .map_or("the junction".into(), |it| format!("junction {it}"))
    }

    fn genome(&self, mut present: Timing, at: &[Chosen], request: &Request) -> Result<Genome> {
        for phase in &mut present.phases {
            phase.least = phase.least.max(request.min_green.unwrap_or(0.0));
            phase.green = phase.green.max(phase.least);
        }
        let least = splits::least_cycle(&present);
        let [low, high] = request.cycle.unwrap_or([least, LONGEST_CYCLE.max(present.cycle())]);
        let cycles = [low.max(least).ceil(), high.floor()];
        if cycles[0] > cycles[1] && !matches!(present.mode, Mode::Actuated(_)) {
            let place = self.title(at);
            return refuse(format!(
                "--cycle: {place} needs a whole number of seconds, from {least}"
            ));
        }
        let has_offset = self.model.network.is_some();
        Ok(Genome {
            present,
            signal: self.genomes.len(),
            cycles,
            is_coordinated: false,
            has_offset,
        })
    }

    /// Puts the signals that keep to the clock on one cycle, if there are several.
    fn coordinate(&mut self, request: &Request) -> Result<()> {
        let count = |is_wanted: fn(&Mode) -> bool| {
            self.genomes.iter().filter(|(_, it)| is_wanted(&it.present.mode)).count()
        };
        let (waiting, clocked) =
            (count(|it| *it == Mode::Waiting), count(|it| matches!(it, Mode::Clock(_))));
        if waiting + clocked == 0 && request.cycle.is_some() {
            return refuse(
                "--cycle would have no effect: every signal is actuated, and keeps no cycle",
            );
        }
        if waiting > 0 && (self.model.network.is_some() || request.cycle.is_some()) {
            self.notes.push(format!(
                "{waiting} signal(s) wait for the junction to clear, so they get no offset, and their \
                 cycles are longer than their splits; `clearance = \"timed\"` keeps them to the clock"
            ));
        }
        for (_, genome) in self.genomes.iter_mut().filter(|_| clocked > 1) {
            genome.is_coordinated = matches!(genome.present.mode, Mode::Clock(_));
            if genome.is_coordinated {
                let [low, high] = self.common.unwrap_or_default();
                self.common = Some([low.max(genome.cycles[0]), high.max(genome.cycles[1])]);
            }
        }
        Ok(())
    }

    /// Webster's splits at several cycles; for actuated signals, other longest greens.
    fn by_formula(&self, point: &Point) -> Vec<Vec<Timing>> {
        let at_share = |(nth, share): (Option<usize>, f64)| {
            let cycle_of = |it: &(usize, Genome)| webster_cycle(&self.loaded(it, point));
            let coordinated = self.genomes.iter().filter(|it| it.1.is_coordinated);
            let longest = coordinated.map(cycle_of).fold(0.0, f64::max);
            let timing = |own: &(usize, Genome)| {
                let Genome { present, cycles, is_coordinated, .. } = &own.1;
                let [low, high] = self.common.filter(|_| *is_coordinated).unwrap_or(*cycles);
                if let Mode::Actuated(_) = present.mode {
                    return stretched(present, GREENS_TRIED[nth.unwrap_or(0) % GREENS_TRIED.len()]);
                }
                let cycle = match nth {
                    Some(_) => low * libm::pow(high / low, share),
                    None if *is_coordinated => longest,
                    None => cycle_of(own),
                };
                webster_splits(self.loaded(own, point), cycle.clamp(low, high).round())
            };
            self.genomes.iter().map(timing).collect()
        };
        let tried = CYCLES_TRIED.into_iter().enumerate().map(|(nth, share)| (Some(nth), share));
        [(None, 0.0)].into_iter().chain(tried).map(at_share).collect()
    }

    /// A signal's timing with each green replaced by its phase's highest ratio of flow to saturation
    /// flow. A movement's flow is shared among the phases that serve it.
    fn loaded(&self, (place, genome): &(usize, Genome), point: &Point) -> Timing {
        let mut timing = genome.present.clone();
        timing.phases.iter_mut().for_each(|phase| phase.green = 0.0);
        for (head, Chosen { junction, .. }) in self.signals[*place].junctions.iter().enumerate() {
            let traffic = point.sites().get(*junction).map_or(&point.traffic, |site| &site.traffic);
            let (layout, all) = (self.model.layout_at(*junction), &genome.present.phases);
            for phase in &mut timing.phases {
                let mut lanes = vec![0.0; layout.lanes().len()];
                for movement in phase.movements[head].iter() {
                    let served =
                        all.iter().filter(|it| it.movements[head].contains(movement)).count();
                    let flow = traffic.flows.as_ref().map_or(0.1, |flows| flows[movement]);
                    lanes[layout.movements()[movement].lane] +=
                        flow / served as f64 / SATURATION_FLOW;
                }
                phase.green = lanes.into_iter().fold(phase.green, f64::max);
            }
        }
        timing
    }

    /// The values of some timings, with the offsets of a green wave where one can be worked out.
    fn with_green_wave(
        &self,
        timings: &[Timing],
        experiment: &Experiment<'_>,
        point: &mut Point,
        policy: usize,
    ) -> Vec<f64> {
        let mut timings = self.decode(&self.values(timings));
        let mut tables = self.tables(&timings);
        for (place, _) in self.genomes.iter().filter(|it| it.1.is_coordinated) {
            tables[*place]
                .iter_mut()
                .for_each(|it| _ = it.insert("offset".into(), "green-wave".into()));
        }
        let own = std::mem::replace(&mut point.policies[policy].options, self.options(tables));
        let waved = chosen(experiment, point, policy).unwrap_or_default();
        point.policies[policy].options = own;
        for ((place, _), timing) in
            self.genomes.iter().zip(&mut timings).filter(|it| it.0.1.is_coordinated)
        {
            let first =
                waved.iter().find(|it| it.junction == self.signals[*place].junctions[0].junction);
            let offset = first.and_then(|it| it.options.get("offset")?.as_float());
            timing.mode = Mode::Clock(offset.unwrap_or(0.0));
        }
        self.values(&timings)
    }

    fn encode(&self, timings: &[Timing]) -> Vec<(Gene, f64)> {
        let pairs = self.genomes.iter().map(|(_, genome)| genome).zip(timings);
        let cycles = pairs.clone().filter(|it| it.0.is_coordinated).map(|it| it.1.cycle());
        let common = cycles.fold(0.0, f64::max);
        let first = self.common.map(|range| (cycle_gene(range, None), libm::log(common)));
        first.into_iter().chain(pairs.flat_map(|(genome, it)| genome.encode(it, common))).collect()
    }

    fn values(&self, timings: &[Timing]) -> Vec<f64> {
        let genes = self.encode(timings).into_iter();
        genes.map(|(gene, value)| value.clamp(gene.low, gene.high)).collect()
    }

    fn decode(&self, values: &[f64]) -> Vec<Timing> {
        let mut values = values.iter().copied();
        // It is even if it can be, so that half of it is whole.
        let common = self.common.map_or(0.0, |[low, high]| {
            let wished = libm::exp(values.next().unwrap_or_default());
            (2.0 * (wished / 2.0).round()).clamp(low, high)
        });
        self.genomes.iter().map(|(_, genome)| genome.decode(&mut values, common)).collect()
    }

    /// The options of each junction of each signal.
    fn tables(&self, timings: &[Timing]) -> Vec<Vec<Table>> {
        let as_they_are = |it: &Signal| it.junctions.iter().map(|it| it.options.clone()).collect();
        let mut tables: Vec<Vec<Table>> = self.signals.iter().map(as_they_are).collect();
        for ((place, _), timing) in self.genomes.iter().zip(timings) {
            let write = |it: &Chosen| timing::write(it, self.model.layout_at(it.junction), timing);
            tables[*place] = self.signals[*place].junctions.iter().map(write).collect();
        }
        tables
    }

    /// The options of a policy that gives each junction its own table.
    fn options(&self, mut tables: Vec<Vec<Table>>) -> Table {
        if self.names.is_empty() {
            return tables.swap_remove(0).swap_remove(0);
        }
        let junctions = self.signals.iter().flat_map(|signal| &signal.junctions);
        let entry = |(junction, options): (&Chosen, Table)| {
            let kind = ("kind".to_owned(), Value::from(junction.kind.as_str()));
            let table: Table = [kind].into_iter().chain(options).collect();
            (self.names[junction.junction].clone(), Value::from(table))
        };
        let all: Table = junctions.zip(tables.into_iter().flatten()).map(entry).collect();
        [("junction".to_owned(), Value::from(all))].into_iter().collect()
    }

    /// For each junction, the number of its signal among those that are retimed.
    pub fn signal_at(&self) -> Vec<Option<usize>> {
        let mut signals = vec![None; self.names.len().max(1)];
        for (place, genome) in &self.genomes {
            for it in &self.signals[*place].junctions {
                signals[it.junction] = Some(genome.signal);
            }
        }
        signals
    }
}

fn stretched(timing: &Timing, factor: f64) -> Timing {
    let mut timing = timing.clone();
    timing
        .phases
        .iter_mut()
        .for_each(|phase| phase.green = (factor * phase.green).max(phase.least));
    timing
}

fn webster_cycle(loaded: &Timing) -> f64 {
    let (lost, ratio) = (loaded.longest_path(Phase::clearance), loaded.longest_path(|it| it.green));
    (1.5 * lost + 5.0) / (1.0 - ratio).max(0.05)
}

/// Shares the green of a cycle in proportion to the loads.
fn webster_splits(mut loaded: Timing, cycle: f64) -> Timing {
    let green = cycle - loaded.longest_path(Phase::clearance);
    let scale = green / loaded.longest_path(|phase| phase.green).max(1e-9);
    loaded = stretched(&loaded, scale);
    let (barriers, phases) = splits::weights(&loaded);
    splits::fill(&mut loaded, cycle, &barriers, &phases);
    loaded
}

impl Space for Retiming {
    fn genes(&self) -> &[Gene] {
        &self.genes
    }

    fn starts(&self) -> &[Vec<f64>] {
        &self.starts
    }

    fn candidate(&self, values: &[f64]) -> Candidate {
        Candidate::Options(self.options(self.tables(&self.decode(values))))
    }
}
