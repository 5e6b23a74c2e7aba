//! Every relative link must lead to a file, and to a heading of it if it names one.

use std::path::Path;

use crate::page::{self, Page};

fn targets(page: &Page) -> impl Iterator<Item = &str> {
    let after_labels = page.prose.split("](").skip(1);
    after_labels.filter_map(|rest| Some(rest.split_once(')')?.0)).filter(|it| !it.contains("://"))
}

/// The anchors that GitHub gives a page's headings.
fn anchors(page: &Page) -> Vec<String> {
    let is_kept = |it: &char| it.is_alphabetic() || it.is_ascii_digit() || "-_ ".contains(*it);
    let headings = page.prose.lines().filter(|line| line.starts_with('#'));
    headings
        .map(|line| line.trim_start_matches('#').trim().to_lowercase())
        .map(|heading| heading.chars().filter(is_kept).collect::<String>().replace(' ', "-"))
        .collect()
}

fn leads_somewhere(from: &Page, target: &str) -> bool {
    let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
    let path = if file.is_empty() { from.path.clone() } else { from.path.with_file_name(file) };
    page::root().join(&path).exists()
        && (anchor.is_empty() || anchors(&Page::read(&path)).iter().any(|it| it == anchor))
}

#[test]
fn every_link_leads_somewhere() {
    let mut broken = Vec::new();
    for page in page::all() {
        let dead = targets(&page).filter(|target| !leads_somewhere(&page, target));
        broken.extend(dead.map(|target| format!("{}: {target}", page.path.display())));
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_index_lists_every_page() {
    let index = Page::read(Path::new("docs/README.md"));
    for page in page::all().iter().filter(|page| !page.path.ends_with("README.md")) {
        let is_listed = targets(&index).any(|target| Path::new("docs").join(target) == page.path);
        assert!(is_listed, "docs/README.md lacks {}", page.path.display());
    }
}

#[test]
fn a_missing_file_or_heading_is_noticed() {
    let links = "[a](glossary.md#the-road), [b](glossary.md#the-rod), [c](glosary.md)";
    let page = Page::parse("docs/page.md", links);
    let verdicts: Vec<bool> = targets(&page).map(|target| leads_somewhere(&page, target)).collect();
    assert_eq!(verdicts, [true, false, false]);
}
