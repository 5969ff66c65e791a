//! The content folder: its pages, and the files that lie beside them.
//!
//! [`Content::read`] is the entry point. It takes these steps:
//!
//! 1. List the folder, without the comments and other parts of the site that may lie in it.
//! 2. Read each page: its `header`, what its path implies (`page`), and its `address`.
//! 3. Gather what postil cannot render as another generator would (`foreign`) into one warning.

mod address;
mod foreign;
mod header;
mod page;

use std::collections::BTreeSet;
use std::sync::Arc;

use foreign::Foreign;
use indexmap::IndexMap;
use rayon::prelude::*;

use crate::config::Config;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::{Folder, Listing};
use crate::model::{Page, url};
use crate::readers::{is_beside_post, is_comment_among_pages};

/// Endings of pages in a markup that postil does not render, and of copies of pages.
const OTHER_MARKUP: &str =
    "html htm mdx rmd qmd mkd textile adoc asciidoc org rst txt njk liquid bak orig";
/// Where generators keep their pages, for a site that has no content folder.
const SOURCE_FOLDERS: [&str; 11] = [
    "_posts",
    "_pages",
    "source/_posts",
    "src/content",
    "docs",
    "src",
    "posts",
    "pages",
    "blog",
    "stories",
    "site/content",
];

/// The content folder as it was last read.
#[derive(Default)]
pub(super) struct Content {
    /// The files that may be pages, by their paths.
    files: IndexMap<String, PageFile, foldhash::fast::RandomState>,
    /// The files that are no pages, sorted.
    pub attachments: Vec<String>,
    listing_warnings: Vec<Diagnostic>,
}

/// What reading one file gave.
#[derive(Clone)]
struct PageFile {
    /// `None` for a file in another markup that has no header, or one that cannot be read.
    page: Result<Option<Arc<Page>>>,
    foreign: Option<Foreign>,
    warnings: Vec<Diagnostic>,
}

/// Whether a file is Markdown.
pub(crate) fn is_page_file(file: &str) -> bool {
    let extension = url::split_extension(file).1;
    extension.eq_ignore_ascii_case("md") || extension.eq_ignore_ascii_case("markdown")
}

fn may_be_page(file: &str) -> bool {
    let extension = url::split_extension(file).1;
    is_page_file(file) || OTHER_MARKUP.split(' ').any(|known| known.eq_ignore_ascii_case(extension))
}

impl Content {
    /// Lists a folder, and reads the pages that are new or that `has_changed`.
    pub(super) fn read(
        &self,
        config: &Config,
        folder: &Folder,
        has_changed: impl Fn(&str) -> bool + Sync,
    ) -> Self {
        let mut listing_warnings = Vec::new();
        let listed = list(config, folder, &mut listing_warnings);
        let (paths, mut attachments): (Vec<String>, Vec<String>) =
            listed.into_iter().partition(|file| may_be_page(file));
        let sidecars = take_sidecars(&mut attachments, &paths);

        let read = paths.into_par_iter().map(|path| {
            let sidecar = header::sidecar_of(&path, &sidecars);
            let file = match self.files.get(&path) {
                Some(known) if !has_changed(&path) && sidecar.is_none() => known.clone(),
                _ => PageFile::read(config, folder, &path, sidecar),
            };
            (path, file)
        });
        let read: Vec<_> = read.collect();

        let mut files = IndexMap::default();
        files.reserve(read.len());
        for (path, file) in read {
            if matches!(file.page, Ok(None)) && file.foreign.is_none() {
                attachments.push(path);
            } else {
                files.insert(path, file);
            }
        }
        attachments.sort_unstable();
        Self { files, attachments, listing_warnings }
    }

    /// Reads Markdown pages again without listing the folder, which takes far longer.
    ///
    /// It does nothing and returns false unless all `paths` are known pages that are still there.
    pub(super) fn read_edited(&mut self, config: &Config, paths: &BTreeSet<String>) -> bool {
        let folder = &config.content;
        let is_edited_page = |path: &String| {
            let sidecar = format!("{}.meta", url::split_extension(path).0);
            is_page_file(path)
                && self.files.contains_key(path)
                && folder.path.join(path).symlink_metadata().is_ok_and(|found| found.is_file())
                && !folder.path.join(sidecar).exists()
        };
        if !paths.iter().all(is_edited_page) {
            return false;
        }
        for path in paths {
            self.files.insert(path.clone(), PageFile::read(config, folder, path, None));
        }
        true
    }

    /// The pages that could be read.
    pub(super) fn pages(&self) -> Vec<Arc<Page>> {
        self.files.values().filter_map(|file| file.page.clone().ok().flatten()).collect()
    }

    /// Why the others could not.
    pub(super) fn faults(&self) -> Vec<Diagnostic> {
        self.files.values().filter_map(|file| file.page.as_ref().err().cloned()).collect()
    }

    pub(super) fn warnings(&self, with_drafts: bool) -> Vec<Diagnostic> {
        let mut warnings = self.listing_warnings.clone();
        let mut foreign = Vec::new();
        for file in self.files.values() {
            warnings.extend_from_slice(&file.warnings);
            let is_draft = matches!(&file.page, Ok(Some(page)) if page.is_draft);
            if with_drafts || !is_draft {
                foreign.extend(&file.foreign);
            }
        }
        warnings.extend(foreign::warning(&foreign));
        warnings
    }
}

/// Reads another generator's pages for their names alone. One that cannot be read is its affair.
pub(crate) fn source_pages(config: &Config) -> Vec<Arc<Page>> {
    let mut folders = vec![config.content.clone()];
    if !config.content.path.is_dir() {
        for folder in SOURCE_FOLDERS.map(|name| config.root.join(name)) {
            let is_above_another = folders
                .iter()
                .any(|known| known.path.starts_with(&folder.path) && known.path.is_dir());
            if !is_above_another {
                folders.push(folder);
            }
        }
    }
    let present = folders.iter().filter(|folder| folder.path.is_dir());
    present.flat_map(|folder| Content::default().read(config, folder, |_| true).pages()).collect()
}

/// Lists a folder without the other parts of the site, which lie in it with `content_dir = "."`.
fn list(config: &Config, folder: &Folder, warnings: &mut Vec<Diagnostic>) -> Vec<String> {
    let mut files = folder.list("", Listing::NotIgnored, warnings);
    let leftovers =
        ["public", "node_modules", crate::config::FILE].map(|name| config.root.join(name));
    let comments = &config.comments;
    let others = config
        .fixed_folders()
        .chain(leftovers)
        .chain([config.forms.clone(), comments.folder.clone()]);
    for other in others.filter_map(|other| folder.relative(&other.path)) {
        if !other.is_empty() {
            files.retain(|file| !url::is_below(file, &other));
        }
    }

    // A folder that is only called `comments` may hold pages too.
    for place in comments.other_places.iter().chain(&comments.unread_places) {
        if let Some(start) = folder.relative(&place.path()).filter(|start| !start.is_empty()) {
            files.retain(|file| {
                !url::is_below(file, &start)
                    || !is_comment_among_pages(folder, file, &comments.field_names)
            });
        }
    }
    files.retain(|file| {
        !is_beside_post(file) || !is_comment_among_pages(folder, file, &comments.field_names)
    });
    files
}

/// Takes Nikola's `.meta` files, which hold the header of the page beside them, out of `files`.
fn take_sidecars(files: &mut Vec<String>, pages: &[String]) -> Vec<String> {
    let is_sidecar = |file: &mut String| {
        let Some(stem) = file.strip_suffix(".meta") else { return false };
        let later = &pages[pages.partition_point(|page| page.as_str() < stem)..];
        later
            .iter()
            .take_while(|page| page.starts_with(stem))
            .any(|page| url::split_extension(page).0 == stem)
    };
    files.extract_if(.., is_sidecar).collect()
}

impl PageFile {
    fn read(config: &Config, folder: &Folder, path: &str, sidecar: Option<&str>) -> Self {
        let mut warnings = Vec::new();
        let mut read_page = || {
            let text = folder.read_text(path, &mut warnings)?;
            let sidecar =
                sidecar.map(|sidecar| folder.read_text(sidecar, &mut warnings)).transpose()?;
            page::read(config, folder.name(path), path, text, sidecar.as_deref())
        };
        let outcome = read_page();

        if is_page_file(path) {
            let foreign = outcome
                .as_ref()
                .ok()
                .and_then(|(page, style)| Foreign::in_markdown(page, *style, config));
            return Self { page: outcome.map(|(page, _)| Some(Arc::new(page))), foreign, warnings };
        }

        // Copying such a page could publish a draft. It stays known, so that its threads have a
        // page.
        let mut file = Self { page: Ok(None), foreign: None, warnings: Vec::new() };
        let is_plain_text = url::split_extension(path).1 == "txt";
        match outcome {
            Ok((_, header::Style::None)) => return file,
            Ok((_, header::Style::Fenced | header::Style::Lines)) | Err(_) if is_plain_text => {
                return file;
            }
            Ok((page, _)) => file.page = Ok(Some(Arc::new(Page { is_unbuilt: true, ..page }))),
            Err(_) => {}
        }
        file.foreign = Some(Foreign::markup(folder.name(path)));
        // An editor's copy of a page would take that page's names.
        if matches!(url::split_extension(path).1, "bak" | "orig") {
            file.page = Ok(None);
        }
        file
    }
}
