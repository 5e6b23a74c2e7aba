//! What the captions in a table say of the block of rows below them.

use junctura_input::{Row, excerpt};

use super::{Entry, classes, headings, sites};
use crate::notes::Notes;

#[derive(Default)]
pub(super) struct Captions {
    class: Option<String>,
    /// The captions that name the site, in the order of their lines.
    site: Vec<String>,
    /// Whether figures have come since the last of those.
    is_site_used: bool,
    /// From a caption such as `Pedestrians crossing`, which lasts only until the next.
    pub is_not_motor_traffic: bool,
    /// A caption between blocks that says nothing known, until figures follow it.
    unknown: Option<String>,
}

/// The text of a row with only one cell.
pub(super) fn caption(row: &Row) -> Option<&str> {
    let mut filled = row.cells().filter(|cell| !cell.is_empty());
    filled.next().filter(|_| filled.next().is_none())
}

impl Captions {
    /// Takes in a row that may be a caption, and says whether it names a site or a class.
    pub fn read(&mut self, row: &Row, is_below_data: bool) -> bool {
        let is_known = self.read_site(row) || self.read_class(row);
        if is_known {
            (self.unknown, self.is_not_motor_traffic) = (None, false);
        } else if let Some(text) = caption(row).filter(|_| is_below_data) {
            self.read_other(text);
        }
        is_known
    }

    /// Takes the class from the corner of a header such as `Trucks, NBL, NBT`.
    pub fn read_corner(&mut self, header: &Row) {
        if let Some(class) = classes::named(header.cell(0)).filter(|_| !header.says_total(0)) {
            self.class = Some(class.to_owned());
        }
    }

    fn read_site(&mut self, row: &Row) -> bool {
        let Some(site) = sites::in_caption(row) else { return false };
        if std::mem::take(&mut self.is_site_used) {
            self.site.clear();
        }
        self.site.push(site.to_owned());
        true
    }

    fn read_class(&mut self, row: &Row) -> bool {
        let is_labelled = row.width() == 2 && headings::is_named(row.cell(0), headings::CLASS);
        let after_label = |text| {
            let (label, class) = str::split_once(text, ':')?;
            headings::is_named(label, headings::CLASS).then_some(class.trim())
        };
        let class = match caption(row) {
            Some(text) => after_label(text).or(classes::named(text)),
            None => is_labelled.then(|| row.cell(1)),
        };
        // A lone `Total` may be a row whose sums are missing.
        let is_plain_total = row.says_total(0) && self.class.is_none();
        let Some(class) = class.filter(|_| !is_plain_total) else { return false };
        self.class = Some(class.to_owned());
        true
    }

    fn read_other(&mut self, text: &str) {
        // `Cars and bicycles` heads no block of bicycles alone.
        let mut parts = text.split([',', '&', '/']).flat_map(|part| part.split(" and "));
        self.is_not_motor_traffic = parts.all(classes::is_not_motor_traffic);
        let is_time = headings::names_period(text) || headings::is_moment(text);
        if !is_time && headings::direction(text).is_none() && !headings::is_total(text) {
            self.unknown = Some(text.to_owned());
            // It may head motor traffic, which must not be dropped with the block above.
            self.class.take_if(|class| classes::is_not_motor_traffic(class));
        }
    }

    /// Gives an entry the site and the class of its block, unless it has its own.
    pub fn apply(&mut self, entry: &mut Entry, notes: &mut Notes) {
        if let Some(caption) = self.unknown.take() {
            notes.warn(format!(
                "The rows below {} are taken as the same site and class as those above. If they \
                 are not, start the caption with `Site:` or `Class:`.",
                excerpt(&caption)
            ));
        }
        self.is_site_used = true;
        entry.class = entry.class.take().or(self.class.clone());
        if entry.site.is_empty() && !self.site.is_empty() {
            entry.site.clone_from(&self.site);
            entry.is_site_a_caption = true;
        }
    }
}
