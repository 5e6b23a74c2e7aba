//! The list of violations, each with a link to its moment in the replay.

use junctura_analysis::{StoredViolation, markup_text};

use crate::html::element;
use crate::incident::Incident;
use crate::lock::link_in;
use crate::scene::Scenes;
use crate::site::Site;
use crate::terms::Terms;

pub(crate) const MOST_LISTED: usize = 25;
/// In s: how long before a gridlock its link opens the replay, and before any other its hint does.
const BEFORE_LOCK: f64 = 40.0;
const BEFORE_VIOLATION: f64 = 10.0;

impl Incident {
    fn words(&self, terms: &Terms, site: Option<&Site>) -> String {
        let StoredViolation { run, time, .. } = self.violation;
        let policy = terms.manifest.key(run).map_or("", |key| terms.policy(key.policy));
        let Some(lock) = &self.lock else {
            let clock = terms.clock.map(|_| format!("{}, ", terms.moment(time)));
            return format!("{}{policy}, {}", clock.unwrap_or_default(), self.violation);
        };
        let street = |part: &str| {
            let (site, name) = (site?, link_in(part)?);
            let link = site.network()?.links.iter().position(|link| link.name == name)?;
            terms.streets.of_link(&site.model, link)
        };
        let named = |part: &str| match street(part) {
            Some(street) => format!("{street} ({part})"),
            None => part.to_owned(),
        };
        format!(
            "{policy}, run {run}: gridlock from {}, which ended the run at {}. Each of these waits \
             on the next: {}",
            terms.moment(lock.time),
            terms.moment(time),
            lock.parts().map(named).collect::<Vec<_>>().join(", ").replace('`', "")
        )
    }

    fn item(&self, terms: &Terms, site: Option<&Site>, scenes: &Scenes) -> String {
        let (run, words) = (self.violation.run, markup_text(&self.words(terms, site)));
        if scenes.departing.contains(&run) {
            let hint = element("span", "hint", "Only the release that stored it can replay it.");
            return format!("<li>{words} {}</li>\n", hint.trim_end());
        }
        let lead = if self.lock.is_some() { BEFORE_LOCK } else { 0.0 };
        let Some(scene) = scenes.showing(self) else {
            let from = (self.time() - lead.max(BEFORE_VIOLATION)).max(0.0);
            return format!(
                "<li>{words} <span class=\"hint\">Replay it with \
                 <code>--run {run} --from {from:.0}</code>.</span></li>\n"
            );
        };
        let vehicles: Vec<String> = self.vehicles().iter().map(u64::to_string).collect();
        let moment = format!(
            r#"data-scene="{scene}" data-run="{run}" data-time="{}" data-vehicles="{}""#,
            self.time() - lead,
            vehicles.join(" ")
        );
        format!("<li><a href=\"#replay\" {moment}>{words}</a></li>\n")
    }
}

/// `all` is how many there are, listed or not.
pub(crate) fn list(
    incidents: &[Incident],
    all: u64,
    terms: &Terms,
    site: Option<&Site>,
    scenes: &Scenes,
) -> String {
    if incidents.is_empty() {
        return String::new();
    }
    let listed = incidents.len() as u64;
    let more =
        (listed < all).then(|| element("p", "hint", &format!("The first {listed} of {all}.")));
    let items: String = incidents.iter().map(|it| it.item(terms, site, scenes)).collect();
    format!("{}<ol>\n{items}</ol>\n", more.unwrap_or_default())
}
