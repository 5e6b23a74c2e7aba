//! Which policies are drawn, and which runs are shown in detail.

use junctura_analysis::{Manifest, RunKey, Store, StoreError, StoredViolation, Summary};

use crate::Options;
use crate::sweep::Sweep;

/// There are this many colours that can be told apart.
pub(crate) const MOST_POLICIES: usize = 8;

pub(crate) struct Selection {
    /// The policies that are drawn.
    pub policies: Vec<usize>,
    pub point: usize,
    pub replication: u64,
    /// Their finished runs at that point and replication, as policy and run.
    pub runs: Vec<(usize, u64)>,
    /// The policies in the order that the replay would like to open on them.
    pub opening: Vec<usize>,
    pub sweep: Sweep,
    pub finished: Vec<u64>,
}

impl Selection {
    pub fn new(
        store: &Store,
        summary: &Summary,
        options: &Options,
        first_violation: Option<&StoredViolation>,
    ) -> Result<Self, StoreError> {
        let (manifest, finished) = (&summary.manifest, store.finished());
        check(manifest, options)?;
        let asked = options.run.map(|run| store.end_time(run).map(|_| run)).transpose()?;
        let unsafe_run = first_violation.map(|violation| violation.run);
        let free =
            options.point.is_none() && options.replication.is_none() && options.policies.is_empty();
        let lead = asked.or(unsafe_run.filter(|_| free)).and_then(|run| manifest.key(run));

        let mut policies = options
            .policies
            .iter()
            .map(|name| manifest.policy(name))
            .collect::<Result<Vec<_>, _>>()?;
        if policies.is_empty() {
            policies.extend(0..manifest.policies.len().min(MOST_POLICIES));
        }
        let mut order: Vec<usize> = Vec::new();
        for policy in lead.map(|key| key.policy).into_iter().chain(policies) {
            if !order.contains(&policy) && order.len() < MOST_POLICIES {
                order.push(policy);
            }
        }

        let sweep = Sweep::new(manifest);
        let fits = |key: &RunKey| {
            order.contains(&key.policy)
                && options.point.is_none_or(|point| point == key.point)
                && options.replication.is_none_or(|replication| replication == key.replication)
        };
        let keys: Vec<RunKey> =
            finished.iter().filter_map(|&run| manifest.key(run)).filter(fits).collect();
        // The most policies to compare, then the nearest to the middle of the sweep.
        let fullest = keys
            .chunk_by(|a, b| (a.point, a.replication) == (b.point, b.replication))
            .min_by_key(|group| {
                (std::cmp::Reverse(group.len()), sweep.distance_from_middle(group[0].point))
            });
        let RunKey { point, replication, .. } =
            lead.or(fullest.map(|group| group[0])).ok_or_else(|| {
                let which = if free { "" } else { " with that point, replication and policy" };
                StoreError::Request(format!("{} has no finished run{which}", store.dir().display()))
            })?;

        let wanted = match &options.policies[..] {
            [] => of_the_finding(summary, point),
            _ => order.first().into_iter().chain(order.last()).copied().collect(),
        };
        let opening: Vec<usize> = lead.map(|key| key.policy).into_iter().chain(wanted).collect();
        for &policy in &opening {
            let spare = order.iter().rposition(|drawn| !opening.contains(drawn));
            if let Some(spare) = spare.filter(|_| !order.contains(&policy)) {
                order[spare] = policy;
            }
        }

        let runs = order
            .iter()
            .map(|&policy| (policy, manifest.run(RunKey { point, replication, policy })));
        let runs = runs.filter(|(_, run)| finished.binary_search(run).is_ok()).collect();
        order.sort_unstable();
        Ok(Selection { policies: order, point, replication, runs, opening, sweep, finished })
    }

    /// A policy's finished runs at the point shown.
    pub fn replications(&self, manifest: &Manifest, policy: usize) -> impl Iterator<Item = u64> {
        let is_own = move |key: RunKey| (key.point, key.policy) == (self.point, policy);
        self.finished.iter().copied().filter(move |&run| manifest.key(run).is_some_and(is_own))
    }

    /// A drawn policy's place in the palette, which is the same in every chart.
    pub fn style(&self, policy: usize) -> usize {
        self.policies.iter().position(|&drawn| drawn == policy).unwrap_or(0)
    }
}

/// The two policies that the verdict compares: the baseline, and the best of the others. One that
/// failed, which the verdict names first, comes before them, and is then set against the best.
fn of_the_finding(summary: &Summary, point: usize) -> Vec<usize> {
    let rows = || summary.rows.iter().filter(move |row| row.point == point);
    let best_but = |left_out: usize| {
        let ranked = rows().filter(|row| row.rank.is_some() && row.policy != left_out);
        ranked.min_by_key(|row| row.rank).map(|row| row.policy)
    };
    let failed = rows().find(|row| row.rank.is_none() && row.mark().is_some());
    let first = failed.map_or(summary.baseline, |row| row.policy);
    std::iter::once(first).chain(best_but(first)).collect()
}

fn check(manifest: &Manifest, options: &Options) -> Result<(), StoreError> {
    let is_time = |time: Option<f64>| time.is_none_or(|time| time.is_finite() && time >= 0.0);
    let fault = if options.run.is_some()
        && (options.point.is_some() || options.replication.is_some())
    {
        "a run already has its point and replication; give one or the other".into()
    } else if options.point.is_some_and(|point| point >= manifest.points.len()) {
        format!("the sweep points are 0 to {}", manifest.points.len() - 1)
    } else if options.replication.is_some_and(|replication| replication >= manifest.replications) {
        format!("the replications are 0 to {}", manifest.replications - 1)
    } else if options.policies.len() > MOST_POLICIES {
        format!("a report draws at most {MOST_POLICIES} policies")
    } else if !is_time(options.from)
        || !is_time(options.to)
        || options.to.is_some_and(|to| to <= options.from.unwrap_or(0.0))
    {
        "the time window must start at 0 or later, and end after it starts".into()
    } else {
        return Ok(());
    };
    Err(StoreError::Request(fault))
}

/// A point and replication in words.
pub(crate) fn describe(manifest: &Manifest, point: usize, replication: u64) -> String {
    let replication = (manifest.replications > 1).then(|| format!("replication {replication}"));
    let point = (!manifest.keys.is_empty()).then(|| manifest.describe_point(point));
    point.into_iter().chain(replication).collect::<Vec<_>>().join(", ")
}
