//! The scenario that a search leaves.

use std::path::PathBuf;

use junctura_scenarios::{Scenario, ScenarioError};
use toml::{Table, Value};

use crate::request::Request;
use crate::space::{Candidate, policy_key};

/// The name of the policy that a search adds.
pub const OPTIMISED: &str = "optimised";
/// A list that is longer than this has a line for each item.
const LINE: usize = 100;

/// A scenario that stands alone, with its files.
#[non_exhaustive]
pub struct Output {
    /// As TOML.
    pub scenario: String,
    /// Each file that it names, with the path to copy it from.
    pub files: Vec<(String, PathBuf)>,
    /// The name that the searched policy has in it.
    pub old_name: String,
    /// Whether it has a new policy. Keys outside the policy change the scenario itself.
    pub has_new_policy: bool,
    /// Overrides that leave out the other policies, unless these two depend on them.
    pub without_others: Vec<String>,
}

/// The scenario with a candidate's changes: to a copy of the policy, or to the rest.
pub(crate) fn output(
    request: &Request,
    (policy, name): (usize, &str),
    candidate: &Candidate,
    (has_new_policy, replications): (bool, u64),
) -> Result<Output, ScenarioError> {
    let settings = if let Candidate::Settings(settings) = candidate { &settings[..] } else { &[] };
    let outside = settings.iter().filter(|setting| !setting.starts_with(&policy_key(name)));
    let outside: Vec<String> =
        outside.cloned().chain([format!("replications={replications}")]).collect();
    let (mut table, files) = resolved(&request.load(&outside)?)?;
    let mut policies = take_policies(&mut table);
    if has_new_policy {
        let mut new = take_policies(&mut resolved(&request.load(settings)?)?.0).swap_remove(policy);
        if let Candidate::Options(options) = candidate {
            new.retain(|key, _| ["kind", "name"].contains(&key));
            new.extend(options.clone());
        }
        new.insert("name".into(), OPTIMISED.into());
        make_way(&mut table, &mut policies);
        policies.push(new);
    }
    let old_name = policies[policy].get("name").and_then(Value::as_str).unwrap_or(name).to_owned();
    let scenario = policies.iter().fold(table.to_string(), |text, it| text + &policy_text(it));
    let mut compared = vec![policies[policy].clone()];
    compared.extend(policies.pop().filter(|_| has_new_policy));
    let assigns_routes =
        table.get("demand").is_some_and(|it| it.get("assign") == Some(&true.into()));
    let without_others = match assigns_routes || compared[0].contains_key("fallback") {
        true => Vec::new(),
        false => vec![
            format!("policy={}", Value::from(compared)),
            format!("baseline={}", Value::from(&*old_name)),
        ],
    };
    Ok(Output { scenario, files, old_name, has_new_policy, without_others })
}

fn resolved(scenario: &Scenario) -> Result<(Table, Vec<(String, PathBuf)>), ScenarioError> {
    let resolved = scenario.resolve(|_| None)?;
    let table =
        resolved.text.parse().map_err(|error| scenario.error(0, "", "", &format!("{error}")))?;
    Ok((table, resolved.files))
}

fn take_policies(table: &mut Table) -> Vec<Table> {
    table.remove("policy").and_then(|list| list.try_into().ok()).unwrap_or_default()
}

/// Renames the result of an earlier search, wherever it is named.
fn make_way(scenario: &mut Table, policies: &mut [Table]) {
    let is_named =
        |table: &Table, key: &str, name: &str| table.get(key).and_then(Value::as_str) == Some(name);
    let mut names = (1..).map(|nth| format!("{OPTIMISED}-{nth}"));
    let free = names
        .find(|name| !policies.iter().any(|it| is_named(it, "name", name)))
        .unwrap_or_default();
    for table in policies.iter_mut().chain([scenario]) {
        for key in ["name", "fallback", "baseline"] {
            if is_named(table, key, OPTIMISED) {
                table.insert(key.into(), free.as_str().into());
            }
        }
    }
}

/// A policy as an import writes one: a table for each junction, and a line for each stage or phase.
fn policy_text(policy: &Table) -> String {
    let mut own = policy.clone();
    let junctions = own.get("junction").and_then(Value::as_table).cloned();
    let junctions = junctions.filter(|all| all.values().all(Value::is_table));
    own.retain(|key, _| key != "junction" || junctions.is_none());
    let mut text = format!("\n[[policy]]\n{}", keys_text(&own));
    for (name, table) in junctions.iter().flatten() {
        let mut table = table.as_table().cloned().unwrap_or_default();
        table.retain(|key, value| key != "kind" || Some(&*value) != own.get("kind"));
        text += &format!("\n[policy.junction.{}]\n{}", key_text(name), keys_text(&table));
    }
    text
}

fn key_text(key: &str) -> String {
    let line = Table::from_iter([(key.to_owned(), Value::from(0))]).to_string();
    line.trim_end().trim_end_matches('0').trim_end_matches(" = ").to_owned()
}

fn keys_text(table: &Table) -> String {
    let line = |(key, value): (&String, &Value)| match value.as_array() {
        Some(items) if value.to_string().len() > LINE => {
            let items: String = items.iter().map(|item| format!("  {item},\n")).collect();
            format!("{} = [\n{items}]\n", key_text(key))
        }
        _ => format!("{} = {value}\n", key_text(key)),
    };
    table.iter().map(line).collect()
}
