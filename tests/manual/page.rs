//! The manual's pages, parted into prose and fenced blocks.

use std::path::{Path, PathBuf};

const FENCE: &str = "```";

pub struct Page {
    /// From the root of the repository.
    pub path: PathBuf,
    /// Everything outside the fences.
    pub prose: String,
    pub blocks: Vec<Block>,
}

pub struct Block {
    pub line: usize,
    pub language: String,
    pub text: String,
}

impl Page {
    pub fn parse(path: impl Into<PathBuf>, text: &str) -> Page {
        let mut page = Page { path: path.into(), prose: String::new(), blocks: Vec::new() };
        let mut open: Option<Block> = None;
        for (line, content) in (1..).zip(text.lines()) {
            match (content.trim_start().strip_prefix(FENCE), &mut open) {
                (Some(_), Some(_)) => page.blocks.extend(open.take()),
                (Some(language), None) => {
                    open = Some(Block { line, language: language.to_owned(), text: String::new() });
                }
                (None, Some(block)) => block.text.extend([content, "\n"]),
                (None, None) => page.prose.extend([content, "\n"]),
            }
        }
        assert!(open.is_none(), "{} has a block that is never closed", page.path.display());
        page
    }

    pub fn read(path: &Path) -> Page {
        Page::parse(path, &std::fs::read_to_string(root().join(path)).unwrap())
    }
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The README, and every page under `docs/`.
pub fn all() -> Vec<Page> {
    let mut paths = files_under(Path::new("docs"));
    paths.retain(|path| path.extension().is_some_and(|it| it == "md"));
    paths.push("README.md".into());
    paths.iter().map(|path| Page::read(path)).collect()
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(root().join(folder)).unwrap().map(Result::unwrap) {
        let path = folder.join(entry.file_name());
        if entry.path().is_dir() {
            files.extend(files_under(&path));
        } else {
            files.push(path);
        }
    }
    files.sort();
    files
}
