//! What a channel that is not perfect means for one `[[policy]]` table.

use junctura_engine::{Channel, Policy, Radio};

use super::Misfit;

#[derive(Default)]
pub(super) struct Notes {
    pub assumption: Option<String>,
    pub warning: Option<String>,
}

pub(super) fn notes(
    channel: &Channel,
    name: &str,
    policies: &[Box<dyn Policy>],
) -> Result<Notes, Misfit> {
    let is_relayed = policies.iter().any(|policy| policy.radio() == Radio::Relayed);
    if is_relayed && channel.loss == 1.0 {
        let cause = "no message would ever arrive, and no vehicle crosses without one";
        return Err(Misfit::new("/channel.loss", cause));
    }
    let assumption = is_relayed.then(|| {
        format!(
            "`{name}` runs through a relay, which passes its word on by radio; where vehicles are \
             is sensed at the roadside, and not sent by radio"
        )
    });
    let is_deaf =
        policies.iter().any(|policy| policy.needs_zones() && policy.radio() == Radio::Unused);
    let warning = is_deaf.then(|| {
        format!(
            "`{name}` does not use the radio, so [channel] has NO effect on it; see \
             docs/model/mixed.md"
        )
    });
    Ok(Notes { assumption, warning })
}
