//! Every built-in policy passes the public suite.

use junctura_experiment::{Registry, conformance};

#[test]
fn every_built_in_policy_conforms() {
    let registry = Registry::builtin();
    let kinds =
        registry.describe().remove(0).1.into_iter().map(|kind| format!("kind = '{}'", kind.name));
    let variants = [
        "kind = 'hd'\nfreeze = 'prefix'",
        "kind = 'hd'\nrecluster = true\nscheduler = 'branch-and-bound'\nclusterer = 'lloyd'",
        "kind = 'hd'\nscheduler = 'first-come'\nclusterer = 'single'",
        "kind = 'signal'\ntiming = 'webster'\nyellow = 3\nall_red = 1",
    ];
    for policy in kinds.chain(variants.map(str::to_owned)) {
        let passed =
            conformance::check(&registry, &policy).unwrap_or_else(|failure| panic!("{failure}"));
        assert!(passed >= 24, "{policy} accepted only {passed} scenarios");
    }
}
