//! What the sections are called, and the headings that each must have.

use junctura_input::excerpt;

use crate::intersection::compass::{Approach, movement_code};

/// The columns of `[Lanes]` that have figures, and are no movements.
const NOT_MOVEMENTS: [&str; 3] = ["ped", "hold", "total"];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Kind {
    #[default]
    Network,
    Nodes,
    Links,
    Lanes,
    Plans,
    Phases,
}

/// The phase that a heading such as `d2` stands for.
pub(super) fn phase_number(heading: &str) -> Option<u8> {
    heading.strip_prefix('d')?.parse().ok()
}

impl Kind {
    pub fn title(self) -> &'static str {
        match self {
            Kind::Network => "[Network]",
            Kind::Nodes => "[Nodes]",
            Kind::Links => "[Links]",
            Kind::Lanes => "[Lanes]",
            Kind::Plans => "[Timeplans]",
            Kind::Phases => "[Phases]",
        }
    }

    pub fn titled(cell: &str) -> Option<Kind> {
        let all = [Kind::Network, Kind::Nodes, Kind::Links, Kind::Lanes, Kind::Plans, Kind::Phases];
        all.into_iter().find(|kind| cell.eq_ignore_ascii_case(kind.title()))
    }

    /// That of a section with no title, as in older versions. `headings` are in lower case.
    pub fn with_headings(headings: &[String]) -> Option<Kind> {
        let has = |name: &str| headings.iter().any(|heading| heading == name);
        let has_column = |kind: &Kind| headings.iter().any(|heading| kind.reads(heading));
        if !has("recordname") {
            return has("x").then_some(Kind::Nodes);
        }
        let with_columns = [Kind::Lanes, Kind::Links, Kind::Phases].into_iter().find(has_column);
        match has("intid") {
            true => with_columns.or(has("data").then_some(Kind::Plans)),
            false => with_columns.or(Some(Kind::Network)),
        }
    }

    /// Whether this is the heading of one of its approaches, movements or phases.
    fn reads(self, heading: &str) -> bool {
        match self {
            Kind::Links => Approach::from_heading(heading).is_some(),
            Kind::Lanes => movement_code(heading).is_some(),
            Kind::Phases => phase_number(heading).is_some(),
            Kind::Network | Kind::Nodes | Kind::Plans => false,
        }
    }

    /// Names a heading that it needs, if `headings` lack one.
    pub fn check_headings(self, headings: &[String]) -> Result<(), String> {
        let needed: &[&str] = match self {
            Kind::Network => &["RECORDNAME", "DATA"],
            Kind::Nodes => &["INTID", "TYPE", "X", "Y"],
            Kind::Plans => &["RECORDNAME", "INTID", "DATA"],
            Kind::Links | Kind::Lanes | Kind::Phases => &["RECORDNAME", "INTID"],
        };
        let is_missing = |name: &&&str| !headings.iter().any(|it| it.eq_ignore_ascii_case(name));
        needed.iter().find(is_missing).map_or(Ok(()), |name| {
            let (title, found) = (self.title(), excerpt(&headings.join(",").to_uppercase()));
            Err(format!("{title} has no heading {name}; its headings are {found}"))
        })
    }

    /// Says why not, if a figure of this record would be lost under this heading.
    pub fn check_column(self, record: &str, heading: &str) -> Result<(), String> {
        let expected = match (self, record) {
            (Kind::Links, "upid") => "an approach such as NB",
            (Kind::Lanes, "lanes" | "volume") if !NOT_MOVEMENTS.contains(&heading) => {
                "a movement such as NBL"
            }
            (Kind::Phases, "start" | "end") => "a phase such as D2",
            _ => return Ok(()),
        };
        if self.reads(heading) || ["recordname", "intid"].contains(&heading) {
            return Ok(());
        }
        let (title, heading) = (self.title(), excerpt(&heading.to_uppercase()));
        Err(format!("{title} has figures under the unknown heading {heading}; expected {expected}"))
    }
}
