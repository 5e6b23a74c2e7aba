//! What the captions in a table say of the block of rows below them.

use junctura_input::Row;

use super::{Entry, classes, headings, sites};

#[derive(Default)]
pub(super) struct Captions {
    class: Option<String>,
    /// The captions that name the site, in the order of their lines.
    site: Vec<String>,
    /// Whether figures have come since the last of those.
    is_site_used: bool,
    /// From a caption such as `Pedestrians crossing`, which lasts only until the next.
    pub is_not_motor_traffic: bool,
}

/// The text of a row with only one cell.
pub(super) fn caption(row: &Row) -> Option<&str> {
    let mut filled = row.cells().filter(|cell| !cell.is_empty());
    filled.next().filter(|_| filled.next().is_none())
}

impl Captions {
    /// Takes in a row that may be a caption, and says whether it names a site or a class.
    pub fn read(&mut self, row: &Row, is_below_data: bool) -> bool {
        if let Some(site) = sites::in_caption(row) {
            if std::mem::take(&mut self.is_site_used) {
                self.site.clear();
            }
            self.site.push(site.to_owned());
            return true;
        }
        let is_labelled = row.width() == 2 && headings::is_named(row.cell(0), headings::CLASS);
        let Some(text) = caption(row).or(is_labelled.then(|| row.cell(1))) else { return false };
        // A lone `Total` may be a row whose sums are missing.
        let is_plain_total = row.says_total(0) && self.class.is_none();
        let class = if is_labelled { Some(text) } else { classes::named(text) };
        if class.is_some() && !is_plain_total {
            (self.class, self.is_not_motor_traffic) = (class.map(str::to_owned), false);
            return true;
        }
        if is_below_data {
            // `Cars and bicycles` heads no block of bicycles alone.
            let mut parts = text.split([',', '&', '/']).flat_map(|part| part.split(" and "));
            self.is_not_motor_traffic = parts.all(classes::is_not_motor_traffic);
            self.class.take_if(|class| classes::is_not_motor_traffic(class));
        }
        false
    }

    /// Gives an entry the site and the class of its block, unless it has its own.
    pub fn apply(&mut self, entry: &mut Entry) {
        self.is_site_used = true;
        entry.class = entry.class.take().or(self.class.clone());
        if entry.site.is_empty() && !self.site.is_empty() {
            entry.site.clone_from(&self.site);
            entry.is_site_a_caption = true;
        }
    }
}
