//! A policy for each junction of a network: the one chosen where it fits, and a fallback elsewhere.

use junctura_engine::{Junction, Policy, Radio, Zones};
use junctura_scenarios::Control;

use super::choice::{Choice, Choices, Fallback, Misfit, OFFSET};
use super::right_of_way::RightOfWay;
use super::{Builder, Reach, Staffed, green_wave, with_lanes};
use crate::registry::IdleOptions;

/// No policy can be short of room in zones this long, in m.
const ROOMY: f64 = 2000.0;
/// An assumption names this many junctions, and counts the rest.
const MOST_NAMED: usize = 12;
/// The kinds that do what a junction's own signs do.
const ALL_WAY_STOP: &str = "all-way-stop";
const PRIORITY: &str = "priority";

/// Why a policy does not run at a junction.
enum Refusal {
    /// It would, were the links longer.
    Cramped(String),
    Other(Misfit),
}

impl Builder<'_> {
    pub(super) fn network(&self) -> Result<Staffed, Misfit> {
        let sites = self.point.sites();
        let (mut policies, mut running, mut refusals) = (Vec::new(), Vec::new(), Vec::new());
        for (junction, site) in sites.iter().enumerate() {
            let is_named = self.choices.names(junction);
            let attempt = || self.attempt(self.choices.at(junction), junction);
            policies.push(match self.is_given(junction).then(attempt) {
                Some(Ok(policy)) => {
                    running.push(junction);
                    Some(policy)
                }
                Some(Err(Refusal::Other(misfit))) if is_named => return Err(misfit.at(&site.name)),
                Some(Err(refusal)) => {
                    refusals.push((junction, refusal));
                    None
                }
                None => Some(self.signs_at(junction)?),
            });
        }
        let is_signal = |&junction: &usize| sites[junction].control == Control::Signal;
        let signals = (0..sites.len()).filter(is_signal);
        self.refuse_if_wrong_everywhere(signals.filter(|&it| !self.choices.names(it)), &refusals)?;
        for (junction, choice) in green_wave::coordinate(self, &running)? {
            policies[junction] = Some(self.build_at(&choice, junction)?);
        }
        let reach = Reach {
            managed: self.managed(&running, refusals.is_empty()),
            fallbacks: refusals.len(),
        };
        let running_count = running.len().max(reach.managed);
        let mut assumptions = Vec::from_iter(self.describe(running_count, &refusals));
        let warnings =
            if running.is_empty() { assumptions.clone() } else { self.overridden(&running) };
        assumptions.extend(self.describe_streets(&policies));
        let policies = self.fall_back(policies)?;
        Ok(Staffed { policies, reach, assumptions, warnings, ..Staffed::default() })
    }

    /// Whether a junction of a network is the policy's to run, and not left to its signs.
    pub(super) fn is_given(&self, junction: usize) -> bool {
        self.choices.names(junction)
            || self.point.sites()[junction].control == Control::Signal
            || self.takes_over(junction)
    }

    /// Whether the policy is asked to run a junction that has no signal. One where no paths meet
    /// needs nothing, and a roundabout is left to work as one.
    fn takes_over(&self, junction: usize) -> bool {
        let network = self.point.model.network.as_ref().filter(|_| self.choices.manages_all);
        network.is_some_and(|network| {
            let Junction { layout, inbound, .. } = &network.junctions[junction];
            (0..layout.movements().len()).any(|movement| !layout.meetings(movement).is_empty())
                && !inbound.iter().any(|lane| network.links[lane.link].is_ring)
        })
    }

    /// What a junction's own signs do.
    fn signs_at(&self, junction: usize) -> Result<Box<dyn Policy>, Misfit> {
        match &self.point.sites()[junction].control {
            Control::RightOfWay(rules) => Ok(Box::new(RightOfWay(rules.clone()))),
            _ => self.build_at(&Choice::of_kind(ALL_WAY_STOP), junction),
        }
    }

    /// How many junctions run the policy's own kind. Where there is no signal to take over, that may
    /// be what the signs already do.
    fn managed(&self, running: &[usize], is_whole: bool) -> usize {
        let (own, sites) = (&self.choices.own, self.point.sites());
        let spelling = |choice: &Choice| self.registry.policies.spelling(&choice.kind);
        let is_own = |&&junction: &&usize| spelling(self.choices.at(junction)) == spelling(own);
        if sites.iter().any(|site| site.control == Control::Signal) || !running.is_empty() {
            // A policy may be no more than the kinds that it gives its junctions.
            let is_all_named = running.iter().all(|&junction| self.choices.names(junction));
            let count = running.iter().filter(is_own).count();
            return if count == 0 && is_all_named && is_whole { running.len() } else { count };
        }
        let kind_of = |control: &Control| match control {
            Control::AllWayStop => ALL_WAY_STOP,
            _ => PRIORITY,
        };
        let is_plain = own.options.is_empty();
        sites.iter().filter(|it| is_plain && spelling(own) == Some(kind_of(&it.control))).count()
    }

    /// Warnings of the policy's options that the junctions' own tables leave with no effect.
    fn overridden(&self, running: &[usize]) -> Vec<String> {
        let (name, is_wave) = (self.choices.name, self.choices.own.is_in_wave);
        let keys = self.choices.overridden(running).filter(|key| !(is_wave && *key == OFFSET));
        let mut warnings: Vec<String> = keys
            .map(|key| {
                format!("`{key}` has NO effect on `{name}`: every junction's table sets its own")
            })
            .collect();
        let pinned = running.iter().filter(|&&it| !self.choices.at(it).is_in_wave).count();
        if is_wave && (pinned > 0 || running.len() == 1) {
            warnings.push(format!(
                "the green wave of `{name}` has NO effect at {} of {} signals: it needs two or more \
                 that have no `offset` of their own, so remove that from their [policy.junction] tables",
                if running.len() - pinned > 1 { pinned } else { running.len() },
                running.len()
            ));
        }
        warnings
    }

    fn attempt(&self, choice: &Choice, junction: usize) -> Result<Box<dyn Policy>, Refusal> {
        let site = &self.point.sites()[junction];
        let room = || self.point.model.room_for_zones(junction);
        let usual = (!site.on_street).then(|| self.build_at(choice, junction).ok()).flatten();
        if let Some(policy) = usual.filter(|it| !it.needs_zones() || room().is_ok()) {
            return Ok(policy);
        }
        let mut model = self.point.model.at_junction(junction);
        model.on_street = true;
        let misfit = match self.build(choice, junction, (&model, &site.traffic)) {
            Ok(policy) if policy.needs_zones() && policy.radio() == Radio::Direct => {
                return room().map(|()| policy).map_err(Refusal::Cramped);
            }
            Ok(policy) => return Ok(policy),
            Err(misfit) if self.is_roundabout(choice) => return Err(Refusal::Other(misfit)),
            Err(misfit) => misfit,
        };
        let zones = Zones { staging: ROOMY, mid: ROOMY, exit: ROOMY };
        model.layout =
            with_lanes(&model.layout, |lane| lane.zones = zones).map_err(Refusal::Other)?;
        let mut traffic = site.traffic.clone();
        traffic.nearest_arrivals.fill(-3.0 * ROOMY);
        Err(match self.build(choice, junction, (&model, &traffic)) {
            Ok(_) => Refusal::Cramped(misfit.cause),
            Err(misfit) => Refusal::Other(misfit),
        })
    }

    /// Fills the junctions that have no policy.
    fn fall_back(
        &self,
        policies: Vec<Option<Box<dyn Policy>>>,
    ) -> Result<Vec<Box<dyn Policy>>, Misfit> {
        match &self.choices.fallback {
            Fallback::Policy(place) if policies.iter().any(Option::is_none) => {
                let pairs = policies.into_iter().zip(self.policies_of(*place)?);
                Ok(pairs.map(|(own, other)| own.unwrap_or(other)).collect())
            }
            Fallback::Policy(_) => Ok(policies.into_iter().flatten().collect()),
            Fallback::Kind(choice) => {
                let fill =
                    |(at, own): (usize, Option<_>)| own.map_or_else(|| self.resort(choice, at), Ok);
                policies.into_iter().enumerate().map(fill).collect()
            }
        }
    }

    /// What another of the scenario's policies runs at each junction. That one cannot fall back on
    /// a third, so that no two wait for each other.
    fn policies_of(&self, place: usize) -> Result<Vec<Box<dyn Policy>>, Misfit> {
        let (point, idle_options) = (self.point, IdleOptions::default());
        let staffed = Choices::new(self.registry, &point.policies[place], &[], point.sites())
            .and_then(|choices| Builder { choices, idle_options, ..*self }.network());
        staffed.map(|staffed| staffed.policies).map_err(|misfit| {
            match misfit.key.starts_with('/') {
                true => misfit,
                false => Misfit::new(format!("/policy.{place}.{}", misfit.key), misfit.cause),
            }
        })
    }

    fn resort(&self, choice: &Choice, junction: usize) -> Result<Box<dyn Policy>, Misfit> {
        self.attempt(choice, junction)
            .map_err(|refusal| match refusal {
                Refusal::Cramped(cause) => Misfit::new("fallback", cause),
                Refusal::Other(misfit) => misfit,
            })
            .map_err(|misfit| misfit.at(&self.point.sites()[junction].name))
    }

    /// Options that suit no junction, however roomy, are wrong.
    fn refuse_if_wrong_everywhere(
        &self,
        mut junctions: impl Iterator<Item = usize>,
        refusals: &[(usize, Refusal)],
    ) -> Result<(), Misfit> {
        let misfit_at = |junction: usize| match refusals.iter().find(|(at, _)| *at == junction) {
            Some((_, Refusal::Other(misfit))) => Some(misfit),
            _ => None,
        };
        let Some(first) = junctions.next() else { return Ok(()) };
        match misfit_at(first) {
            Some(misfit) if junctions.all(|junction| misfit_at(junction).is_some()) => {
                Err(misfit.clone().at(&self.point.sites()[first].name))
            }
            _ => Ok(()),
        }
    }

    fn describe_streets(&self, policies: &[Option<Box<dyn Policy>>]) -> Option<String> {
        let is_on_street = |(junction, policy): &(usize, &dyn Policy)| {
            let is_cramped = || self.point.model.room_for_zones(*junction).is_err();
            policy.needs_zones() && (policy.is_street_ready() || is_cramped())
        };
        let own = policies.iter().enumerate().filter_map(|(at, it)| Some((at, it.as_deref()?)));
        let count = own.filter(is_on_street).count();
        (count > 0).then(|| {
            format!(
                "at {count} junction(s) `{}` runs as on a street: its times are turns, and vehicles \
                 are kept apart by conflict zones, and not by the table",
                self.choices.name
            )
        })
    }

    fn describe(&self, running: usize, refusals: &[(usize, Refusal)]) -> Option<String> {
        let name = self.choices.name;
        let fallback = match &self.choices.fallback {
            Fallback::Policy(place) => format!("`{}`", self.point.policies[*place].name),
            Fallback::Kind(choice) if self.choices.has_own_fallback => format!("`{}`", choice.kind),
            Fallback::Kind(choice) => format!("`{}` with default phases", choice.kind),
        };
        let site = |junction: usize| self.point.sites()[junction].name.as_str();
        let Some((first, refusal)) = refusals.first() else {
            let idle = format!("`{name}` runs at NO junction, because none has a signal");
            return (running == 0).then_some(idle);
        };
        let why = match refusal {
            Refusal::Cramped(cause) | Refusal::Other(Misfit { cause, .. }) => cause,
        };
        let (count, first) = (refusals.len(), site(*first));
        if running == 0 {
            return Some(format!(
                "`{name}` runs at NO junction, so its results are those of {fallback}; at \
                 {first}, {why}"
            ));
        }
        let names: Vec<&str> = refusals.iter().take(MOST_NAMED).map(|it| site(it.0)).collect();
        let rest = count - names.len();
        let rest = if rest > 0 { format!(" and {rest} more") } else { String::new() };
        Some(format!(
            "`{name}` falls back to {fallback} at {count} of {} junctions ({}{rest}); at \
             {first}, {why}",
            count + running,
            names.join(", ")
        ))
    }
}
