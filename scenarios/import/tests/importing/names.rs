//! SUMO's elements, attributes and options: each is applied, or named in the report.

use crate::support::{
    WHOLE_NET, WHOLE_ROUTES, assert_has, assert_refused_with, at_node, imported_with, try_with,
    whole_network,
};

const TABLE: &str = include_str!("../../src/formats/sumo/vocabulary.toml");
/// With the network, these have each element that has attributes to name.
const DEMAND: &str = "<routes><vType id='t'/><route id='r' edges='north_in south_out'/>
    <taz id='z'><tazSource id='north_in'/></taz>
    <vehicle id='v' type='t' route='r' depart='0'/></routes>";

fn report(texts: &[&str]) -> String {
    imported_with(texts, &whole_network()).report
}

fn words<'a>(entry: &'a toml::Value, key: &str) -> impl Iterator<Item = &'a str> {
    entry.get(key).and_then(toml::Value::as_str).unwrap_or("").split_whitespace()
}

#[test]
fn all_that_the_table_leaves_out_is_in_the_report() {
    let table: toml::Value = toml::from_str(TABLE).unwrap();
    let elements = String::from_iter(words(&table, "named").map(|name| format!("<{name}/>")));
    let mut texts =
        [WHOLE_NET.to_owned(), DEMAND.to_owned(), format!("<additional>{elements}</additional>")];
    let mut names = Vec::from_iter(words(&table, "named").map(|name| ("Elements named", name)));
    for (element, entry) in table["element"].as_table().unwrap() {
        for name in words(entry, "named").filter_map(|word| word.split('=').next()) {
            let tag = format!("<{element} ");
            let text = texts.iter_mut().find(|text| text.contains(&tag)).unwrap();
            *text = text.replacen(&tag, &format!("{tag}{name}='7' "), 1);
            names.push((element, name));
        }
    }
    assert!(names.len() > 200);
    for options in [whole_network(), at_node(None)] {
        let report = try_with(&texts, &options).unwrap().report;
        for (owner, name) in &names {
            let starts = [format!("- These attributes of `{owner}`"), format!("- {owner}")];
            let line = report.lines().find(|line| starts.iter().any(|it| line.starts_with(it)));
            assert_has(line.unwrap_or(&report), &[&format!("\"{name}\"")]);
        }
    }
}

#[test]
fn what_makes_no_difference_is_not_named() {
    let usual = DEMAND
        .replace("<vType ", "<vType carFollowModel='Krauss' jmTimegapMinor='1.00' color='red' ")
        .replace("<vehicle ", "<vehicle reroute='0' arrivalLane='current' departPos='9' ");
    assert_eq!(report(&[WHOLE_NET, &usual]), report(&[WHOLE_NET, DEMAND]));
    assert!(!report(&[WHOLE_NET, DEMAND]).contains("These"));
    // One intersection has no use for a place to start from.
    let alone = imported_with(&[WHOLE_NET, &usual], &at_node(None)).report;
    assert_has(&alone, &["These attributes of `vehicle`: \"departPos\"."]);
}

#[test]
fn what_is_inside_an_element_is_named_too() {
    let net = WHOLE_NET.replace("<tlLogic", "<edge id=':C_c0' function='crossing'/><tlLogic");
    let demand = DEMAND
        .replace("id='t'/>", "id='t'><carFollowing-IDM delta='3'/></vType>")
        .replace("south_out'/>", "south_out'><stop lane='south_out_0'/></route>")
        .replace("depart='0'/>", "depart='0'><param key='has.rerouting.device'/><wing/></vehicle>");
    let parts = [
        "Pedestrian crossings that no motor traffic passes: 1.",
        "Elements named \"carFollowing-IDM\".",
        "These attributes of `carFollowing-IDM`: \"delta\".",
        "These params of `vehicle`: \"has.rerouting.device\".",
        "Unknown elements named \"wing\".",
    ];
    assert_has(&report(&[&net, &demand]), &parts);
}

#[test]
fn a_slip_in_a_network_is_refused() {
    let net = WHOLE_NET.replace("id=\"south_in_0\"", "id=\"south_in_0\" alow=\"bus\"");
    assert_refused_with(&[&net, DEMAND], &whole_network(), "did you mean `allow`?");
}

#[test]
fn a_configurations_sections_may_have_any_name_and_depth() {
    let with = |options: &str| {
        let configuration = format!("<configuration>{options}</configuration>");
        imported_with(&[WHOLE_NET, WHOLE_ROUTES, &configuration], &whole_network())
    };
    let plain = with("<scale value='2'/>");
    assert_ne!(plain, with(""));
    for options in [
        "<net-file><scale value='2'/></net-file>",
        "<end><route-file><scale v='2'/></route-file><begin/></end>",
        "<processing><scale> 2 </scale></processing>",
    ] {
        assert_eq!(with(options), plain, "{options}");
    }
    let report = with("<time><step-length value='0.5'/></time>").report;
    assert_has(&report, &["These options of the configuration: \"step-length\"."]);
    for (option, cause) in [
        ("<scale vaule='2'/>", "scale: `value` is missing"),
        ("<ignore-route-errors value='maybe'/>", "expected true or false"),
    ] {
        let configuration = format!("<configuration>{option}</configuration>");
        assert_refused_with(&[WHOLE_NET, WHOLE_ROUTES, &configuration], &whole_network(), cause);
    }
}
