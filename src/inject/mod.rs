//! Another generator's HTML as a site's pages, and the same HTML with its slots filled.
//!
//! [`Documents::read`] is the entry point. It takes these steps:
//!
//! 1. Look at each page alone (`survey`): its `encoding`, its `slots`, those that selectors add
//!    (`placement`) or that its `layout` suggests, and the `content` to index.
//! 2. Make the site's pages of them all, and decide whose own each thread is (`pages`). The
//!    generator's source pages help with that (`origins`), and to tell a post from a list
//!    (`purpose`).
//!
//! [`Documents::fill`] then gives a page with only its slots changed (`fill`).

mod content;
mod encoding;
mod fill;
mod layout;
mod leaks;
mod origins;
mod pages;
mod placement;
mod purpose;
mod slots;
mod survey;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::Path;

use fill::{Document, NUMBERED_MARK};
use rayon::prelude::*;
use survey::Survey;

use crate::config::Config;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::{Folder, Listing};
use crate::model::{PageIndex, url};
use crate::plan::{ANCHORS_FILE, View};
use crate::render::{Asset, Renderer};
use crate::site::Sources;

/// The folder that another generator built.
pub(crate) struct Documents {
    folder: Folder,
    /// The generator's files, without what postil wrote earlier.
    files: BTreeSet<String>,
    /// One for each page.
    documents: Vec<Document>,
    /// The numbered files of an earlier run, which say so themselves even if the manifest is lost.
    /// With them is any copy of the settings. Those that are not written again are removed.
    pub leftovers: Vec<String>,
}

impl Documents {
    /// Reads the folder, and makes its pages those of `sources`.
    ///
    /// `earlier` gives what postil wrote there before.
    pub(crate) fn read(
        path: &Path,
        earlier: impl FnOnce(&Folder) -> Result<BTreeSet<String>>,
        sources: &mut Sources,
    ) -> Result<Self> {
        let folder = Folder::root(path)?.named(&path.display().to_string());
        let earlier = earlier(&folder)?;
        let mut warnings = Vec::new();
        let listed = folder.list("", Listing::Everything, &mut warnings);
        let (html, mut files): (Vec<_>, Vec<_>) =
            listed.into_iter().partition(|file| is_html(file));
        files.retain(|file| !(earlier.contains(file) && is_added_by_injection(file)));

        let config = &*sources.config;
        let surveyed: Vec<_> = html.par_iter().map(|file| survey(&folder, file, config)).collect();
        let mut surveys = Vec::new();
        let is_copy = |file: &mut String| leaks::is_copy_of_settings(&folder, file, config);
        let mut leftovers: Vec<String> = files.extract_if(.., is_copy).collect();

        for (file, survey) in html.into_iter().zip(surveyed) {
            let Some(mut survey) = survey? else {
                leftovers.push(file);
                continue;
            };
            warnings.extend(survey.warning.take());
            surveys.push(survey);
            files.push(file);
        }
        let published = leaks::published_comments(&folder, &files, config);
        warnings.extend(leaks::warning(&folder, &published));
        for survey in &mut surveys {
            survey.head.refuses_indexing |= published.contains(&survey.file);
        }
        if surveys.iter().all(|survey| survey.head.redirect.is_some()) {
            return Err(Diagnostic::new(format!("{} holds no HTML pages", path.display()))
                .with_hint("run your generator first"));
        }

        let (pages, documents) = pages::of(surveys, config, &folder, &mut warnings)?;
        sources.set_pages(pages, warnings);
        Ok(Self { folder, files: files.into_iter().collect(), documents, leftovers })
    }

    pub(crate) fn has(&self, file: &str) -> bool {
        self.files.contains(file)
    }

    pub(crate) fn has_slots(&self, page: PageIndex) -> bool {
        !self.documents[page.position()].slots.is_empty()
    }

    /// Gives the files that are not pages.
    pub(crate) fn others(&self) -> impl Iterator<Item = (String, Asset)> {
        let pages: BTreeSet<&String> = self.documents.iter().map(|page| &page.file).collect();
        let others = self.files.iter().filter(move |file| !pages.contains(file));
        others.map(|file| (file.clone(), Asset::File(self.folder.clone(), file.clone())))
    }

    /// Marks a page that postil adds, so that a later run does not take it for the generator's.
    pub(crate) fn mark_as_added(mut html: Vec<u8>) -> Vec<u8> {
        html.extend_from_slice(NUMBERED_MARK);
        html
    }

    /// Gives one numbered file of a page.
    pub(crate) fn fill(
        &self,
        renderer: &Renderer,
        view: &View,
        numbers: &[usize],
    ) -> Result<Cow<'_, [u8]>> {
        let document = &self.documents[view.index.map_or(0, PageIndex::position)];
        if document.slots.is_empty() {
            return self.folder.read(&document.file).map(Cow::Owned);
        }
        document.fill(renderer, view, numbers).map(Cow::Owned)
    }
}

/// Looks at a page, unless it is a numbered file that postil wrote.
fn survey(folder: &Folder, file: &str, config: &Config) -> Result<Option<Survey>> {
    let html = encoding::Html::of(folder.read(file)?);
    if html.bytes.ends_with(NUMBERED_MARK) {
        return Ok(None);
    }
    let mut survey = Survey::of(file, html, config);
    survey.warning = survey.warning.map(|warning| warning.in_file(folder.name(file)));
    Ok(Some(survey))
}

fn is_html(file: &str) -> bool {
    matches!(url::split_extension(file).1, "html" | "htm")
}

/// Says whether `inject` writes such a file. The manifest alone cannot tell: it may be that of a
/// build or a copy, and then also lists files that the generator writes too.
fn is_added_by_injection(file: &str) -> bool {
    let is_in_an_index =
        file.starts_with("search/") && file.matches('/').count() > 1 && file.ends_with(".json");
    is_in_an_index
        || file == "search/search.js"
        || file.starts_with("postil/")
        || url::split_name(file).1 == ANCHORS_FILE
}
