//! The page's words after the verdict: on what road it was found, and who is driving.

use junctura_analysis::Summary;

use crate::describe_channel;
use crate::site::{Site, named_junctions};
use crate::sweep::SHARE_KEY;
use crate::terms::{Terms, minute_of_day};

pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The road, who is driving and the channel, at the point shown in detail.
pub(crate) fn setting(site: &Site, summary: &Summary, terms: &Terms) -> String {
    let model = &site.model;
    let road = match site.network() {
        Some(network) => format!(
            "A network of {} and {:.1} {} of one-way links.",
            counted(named_junctions(network).len() as u64, "junction"),
            network.links.iter().map(|link| link.length).sum::<f64>() / terms.long_unit().1,
            terms.long_unit().0
        ),
        None => {
            let lanes = model.layout.lanes().len() as u64;
            let streets = terms.streets.of_junction(model, 0).map(|it| format!(" of {it}"));
            format!(
                "One intersection{}, with {}.",
                streets.unwrap_or_default(),
                counted(lanes, "inbound lane")
            )
        }
    };
    let reserved = match &model.network {
        Some(it) => it.links.iter().flat_map(|link| &link.lanes).filter(|it| it.automated).count(),
        None => model.layout.lanes().iter().filter(|lane| lane.automated).count(),
    };
    let reserved = match reserved {
        0 => None,
        1 => Some("Automated vehicles have one lane to themselves.".to_owned()),
        count => Some(format!("Automated vehicles have {count} lanes to themselves.")),
    };
    let channel =
        model.channel.as_ref().map(|it| format!("Over the radio, {}.", describe_channel(it)));
    let sentences = [
        Some(road),
        period(site, terms),
        reserved,
        Some(drivers(site)),
        swept_shares(summary),
        channel,
    ];
    sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// The time of day that the traffic is of.
fn period(site: &Site, terms: &Terms) -> Option<String> {
    const MINUTE: f64 = 60.0;
    const DAY: f64 = 86_400.0;
    let [first, last] = site.arrivals?.map(|time| terms.clock.map(|clock| clock + time));
    let (first, last) = (MINUTE * (first? / MINUTE).floor(), MINUTE * (last? / MINUTE).ceil());
    let days = ((last - first) / DAY).round();
    let later =
        if last - first > DAY { format!(", about {days} days later") } else { String::new() };
    Some(format!(
        "Traffic arrives from {} to {}{later}.",
        minute_of_day(first),
        minute_of_day(last)
    ))
}

fn drivers(site: &Site) -> String {
    let names = |automated: bool| {
        let classes = site.model.classes.iter().filter(|class| class.automated == automated);
        classes.map(|class| &class.name[..]).collect::<Vec<_>>().join(", ")
    };
    let (automated, human) = (names(true), names(false));
    match site.automated_share.map(|share| 100.0 * share) {
        _ if human.is_empty() => "All vehicles are automated.".into(),
        _ if automated.is_empty() => "All drivers are human.".into(),
        Some(percent) if automated == human => {
            format!(
                "Of the vehicles that came, {percent:.0}% were automated, and the rest had human drivers."
            )
        }
        Some(percent) => {
            format!("Automated ({percent:.0}% of vehicles): {automated}. Human drivers: {human}.")
        }
        None => format!("Automated: {automated}. Human drivers: {human}."),
    }
}

fn swept_shares(summary: &Summary) -> Option<String> {
    let manifest = &summary.manifest;
    let key = manifest.keys.iter().position(|key| key == SHARE_KEY)?;
    let percents = manifest.points.iter().filter_map(|point| Some(100.0 * point[key].as_f64()?));
    let (least, most) = (percents.clone().reduce(f64::min)?, percents.reduce(f64::max)?);
    (least < most).then(|| format!("The sweep goes from {least:.0}% to {most:.0}% automated."))
}
