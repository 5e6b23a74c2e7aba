//! The tables of keys are written by hand, since they say more than the schema can. This notices a
//! key or an option that the manual never names.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::common::Desk;
use crate::page;

fn keys_of(schema: &Value) -> BTreeSet<&str> {
    match schema {
        Value::Array(items) => items.iter().flat_map(keys_of).collect(),
        Value::Object(fields) => {
            let properties = fields.get("properties").and_then(Value::as_object);
            let own = properties.into_iter().flat_map(|it| it.keys().map(String::as_str));
            own.chain(fields.values().flat_map(keys_of)).collect()
        }
        _ => BTreeSet::new(),
    }
}

/// The words that stand between backticks.
fn quoted_words(prose: &str) -> impl Iterator<Item = &str> {
    let quoted = prose.lines().flat_map(|line| line.split('`').skip(1).step_by(2));
    quoted.flat_map(|code| code.split(|it: char| !it.is_alphanumeric() && !"_-".contains(it)))
}

#[test]
fn every_key_of_the_schema_is_named() {
    let schema: Value = serde_json::from_str(&Desk::with_scenario("").ok("schema")).unwrap();
    let keys = keys_of(&schema);
    assert!(keys.contains("seed") && keys.contains("max_green"), "{keys:?}");

    let pages = page::all();
    let named: BTreeSet<&str> = pages.iter().flat_map(|page| quoted_words(&page.prose)).collect();
    let missing: Vec<_> = keys.difference(&named).collect();
    assert!(missing.is_empty(), "the manual never names {missing:?}");
}
