//! What a reader must know before trusting the summary's figures.

use std::collections::BTreeSet;

use junctura_engine::Branch;

use super::ranking::GRIDLOCK;
use super::{Measure, Summary, SummaryRow};
use crate::statistics::STARVING_HOLD;
use crate::text::{counted, printable};

impl Summary {
    /// What a reader must know before trusting the figures, a sentence or two each.
    pub fn notes(&self) -> Vec<String> {
        let gravest = [self.missing(), self.stalled(), self.unsafe_runs()].into_iter().flatten();
        let others = [
            self.growing(),
            self.overloaded(),
            self.starved(),
            self.starved_in_network(),
            self.crossed_on_red(),
            self.unmeasured(),
            self.unfinished(),
            self.repeated(),
            self.alike_policies(),
            self.alike_points(),
            self.unpaired(),
            self.warm_up(),
            self.unrecorded(),
            self.without_baseline(),
        ];
        gravest.chain(self.assumptions()).chain(others.into_iter().flatten()).collect()
    }

    /// Those of the notes that say what the runs assume.
    pub fn assumptions(&self) -> Vec<String> {
        let manifest = &self.manifest;
        let note = |(sentence, points): (&String, &Vec<usize>)| {
            let place = match points[..] {
                [only] if manifest.points.len() > 1 => {
                    format!(" at {}", manifest.describe_point(only))
                }
                [first, ref others @ ..] if points.len() < manifest.points.len() => {
                    let others = counted(others.len() as u64, "other point");
                    format!(" at {} and {others}", manifest.describe_point(first))
                }
                _ => String::new(),
            };
            printable(&format!("Assumed{place}: {}.", sentence.trim_end_matches('.')))
        };
        manifest.assumptions.iter().map(note).collect()
    }

    /// Whether an assumption limits what the audits check.
    pub fn leaves_pairs_unaudited(&self) -> bool {
        // Assumptions are stored as sentences, and those that do say so in these words.
        const WORDS: [&str; 2] = ["not audited", "unaudited"];
        let mut sentences = self.manifest.assumptions.keys();
        sentences.any(|sentence| WORDS.iter().any(|words| sentence.contains(words)))
    }

    fn missing(&self) -> Option<String> {
        let (missing, total) = (self.missing_runs(), self.manifest.total_runs());
        (missing > 0).then(|| {
            format!(
                "Missing: {missing} of {total} runs. Run the whole scenario, with no `--policy` or \
                 `--shard`, into the same folder to finish."
            )
        })
    }

    fn unsafe_runs(&self) -> Option<String> {
        let violations = self.any("violation", |row| row.violations)?;
        Some(format!("Unsafe: the audit found {violations}."))
    }

    fn stalled(&self) -> Option<String> {
        let locked: Vec<_> = self.stalls.iter().filter(|it| it.detail.contains(GRIDLOCK)).collect();
        let (kind, count, first) = match locked.first() {
            Some(&first) => ("Gridlock", locked.len(), first),
            None => ("Stalled", self.stalls.len(), self.stalls.first()?),
        };
        // The rest of the detail describes each lane, and is listed with the violations.
        let cause = first.detail.rsplit(GRIDLOCK).next()?.split("; ").next()?;
        let policy = &self.manifest.policies[self.manifest.key(first.run)?.policy];
        Some(printable(&format!(
            "{kind}: {} could not finish. In run {}, under {policy}, at {:.0} s: {cause}.",
            counted(count as u64, "run"),
            first.run,
            first.time,
        )))
    }

    fn without_baseline(&self) -> Option<String> {
        let is_absent = self.rows.iter().all(|row| row.policy != self.baseline);
        (is_absent && !self.rows.is_empty()).then(|| {
            let name = printable(&self.manifest.policies[self.baseline]);
            format!("No differences: the baseline, {name}, has no finished run.")
        })
    }

    fn starved_in_network(&self) -> Option<String> {
        const LISTED: usize = 5;
        let cases = self.manifest.policies.iter().enumerate().filter_map(|(policy, name)| {
            let own = self.rows.iter().filter(|row| row.policy == policy);
            let places: BTreeSet<&String> = own.flat_map(|row| &row.starved_places).collect();
            let mut listed: Vec<String> =
                places.iter().take(LISTED).map(|&it| it.clone()).collect();
            listed
                .extend((places.len() > LISTED).then(|| format!("{} more", places.len() - LISTED)));
            (!listed.is_empty()).then(|| printable(&format!("{} under {name}", listed.join(", "))))
        });
        starved_note(cases.collect())
    }

    fn growing(&self) -> Option<String> {
        let runs = self.any("run", |row| row.growing_runs)?;
        Some(format!(
            "Overloaded (*): the queue kept growing in {runs}, so delay and cost depend on run \
             length."
        ))
    }

    fn overloaded(&self) -> Option<String> {
        let runs = self.any("run", |row| row.overloaded_runs.saturating_sub(row.growing_runs))?;
        Some(format!(
            "Overloaded (*) for a time: demand outran capacity in {runs}, so delay and cost \
             depend on how long that lasted."
        ))
    }

    fn starved(&self) -> Option<String> {
        let cases = Branch::ALL.into_iter().filter_map(|branch| {
            let runs = |row: &SummaryRow| row.starved_runs.map_or(0, |runs| runs[branch.index()]);
            Some(format!("{} in {}", branch.name(), self.by_policy("run", runs)?))
        });
        starved_note(cases.collect())
    }

    fn crossed_on_red(&self) -> Option<String> {
        let vehicles = self.by_policy("vehicle", |row| row.red_crossings.unwrap_or(0))?;
        Some(format!("Crossed on red: {vehicles}. The yellow was too short to stop or cross in."))
    }

    fn unmeasured(&self) -> Option<String> {
        let runs = self.any("run", |row| row.runs - row.measured_runs)?;
        Some(format!(
            "Unmeasured: no vehicle counted in {runs}, which delay, fuel and cost therefore leave \
             out."
        ))
    }

    fn unfinished(&self) -> Option<String> {
        let vehicles = self.any("vehicle", |row| row.arrived.saturating_sub(row.exited))?;
        let counts = match self.compared_delay() {
            Measure::MeanDelayAll => "the delay of all and the worst wait",
            _ => "the worst wait",
        };
        Some(format!(
            "Unfinished: {vehicles} in all. They count in {counts}, but not in delay, fuel or cost."
        ))
    }

    fn repeated(&self) -> Option<String> {
        let repeats = |&(policy, _): &(usize, &String)| {
            self.rows.iter().any(|row| row.policy == policy && row.is_repeated)
        };
        let names = self.manifest.policies.iter().enumerate().filter(repeats);
        let names = names.map(|(_, name)| printable(name)).reduce(|all, it| all + ", " + &it)?;
        Some(format!(
            "No interval: the replications are identical under {names}, because nothing in them is \
             random. For an interval, let drivers differ (import with `--noise`, or set \
             `vehicle.speed_spread`), or use random arrivals."
        ))
    }

    fn alike_policies(&self) -> Option<String> {
        let running = || self.rows.iter().filter(|row| row.managed_junctions != Some(0));
        let of = |policy: usize| running().filter(move |row| row.policy == policy);
        let names = &self.manifest.policies;
        let mut pairs = (0..names.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let (a, b) = pairs.find(|&(a, b)| are_alike(of(a), of(b)))?;
        Some(printable(&format!(
            "No effect: {} and {} gave identical results, so whatever sets them apart did nothing.",
            names[a], names[b]
        )))
    }

    fn alike_points(&self) -> Option<String> {
        let points: Vec<_> = self.rows.chunk_by(|a, b| a.point == b.point).collect();
        let (first, rest) = points.split_first().filter(|(_, rest)| !rest.is_empty())?;
        rest.iter().all(|other| are_alike(first.iter(), other.iter())).then(|| {
            let keys = printable(&self.manifest.keys.join(", "));
            format!("No effect: every point of the sweep over {keys} gave identical results.")
        })
    }

    fn unpaired(&self) -> Option<String> {
        (!self.manifest.shared_arrivals && self.manifest.policies.len() > 1).then(|| {
            "Not paired: the paper's generator gives each policy different arrivals.".into()
        })
    }

    fn warm_up(&self) -> Option<String> {
        let warmup = self.manifest.warmup;
        (warmup > 0.0 && self.manifest.swept_warmup().is_none()).then(|| {
            format!("Warm-up: vehicles that arrived in the first {warmup} s are left out.")
        })
    }

    fn unrecorded(&self) -> Option<String> {
        self.rows.iter().any(|row| row.red_crossings.is_none()).then(|| {
            "Not recorded: results in format 1 do not show a passing overload, a starved branch, \
             crossings on red, stops or litres."
                .into()
        })
    }

    /// The total in words, as in `3 runs`; `None` if it is 0.
    fn any(&self, noun: &str, count: impl Fn(&SummaryRow) -> u64) -> Option<String> {
        Some(self.total(count)).filter(|&total| total > 0).map(|total| counted(total, noun))
    }

    /// The same for each policy that has any, as in `3 runs under signal, 1 run under hd`.
    fn by_policy(&self, noun: &str, count: impl Fn(&SummaryRow) -> u64) -> Option<String> {
        let parts = self.manifest.policies.iter().enumerate().filter_map(|(policy, name)| {
            let own = self.any(noun, |row| if row.policy == policy { count(row) } else { 0 })?;
            Some(format!("{own} under {}", printable(name)))
        });
        Some(parts.collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty())
    }
}

/// Whether two lists of rows have the same figures. Those with no delay would whatever was set.
fn are_alike<'a>(
    one: impl Iterator<Item = &'a SummaryRow> + Clone,
    other: impl Iterator<Item = &'a SummaryRow>,
) -> bool {
    let has_delay = |row: &SummaryRow| row.mean(Measure::MeanDelay).is_some_and(|it| it.mean > 0.0);
    one.clone().map(|row| &row.means).eq(other.map(|row| &row.means)) && one.clone().any(has_delay)
}

fn starved_note(cases: Vec<String>) -> Option<String> {
    (!cases.is_empty()).then(|| {
        format!(
            "Starved: {}. A lane there waited {STARVING_HOLD} s or more with no exit, while others \
             were served.",
            cases.join("; ")
        )
    })
}
