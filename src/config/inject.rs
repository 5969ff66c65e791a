//! `[inject]`: where comments and search go in another generator's pages. Each key is a flag too.

use std::str::FromStr;

use globset::{Glob, GlobMatcher};

use crate::formats::{SettingError, Table, Within};
use crate::markup::Selector;

#[derive(Clone, Default, clap::Args)]
#[group(id = "placement")]
pub(crate) struct Inject {
    /// Pages that take comments, by path or URL [default: all that match a selector]
    #[arg(long, value_name = "GLOB")]
    pub pages: Vec<PagePattern>,
    /// Put comments after the first element that matches, or "auto"
    #[arg(long, value_name = "SELECTOR")]
    pub comments_after: Option<Selector>,
    /// Put comments in place of an old widget
    #[arg(long, value_name = "SELECTOR")]
    pub comments_replace: Option<Selector>,
    /// Put a search box at the end of the first element that matches, or "auto"
    #[arg(long, value_name = "SELECTOR")]
    pub search_in: Option<Selector>,
    /// Index only what matches [default: main]
    #[arg(long, value_name = "SELECTOR")]
    pub body: Option<Selector>,
    /// Leave what matches out of the index
    #[arg(long, value_name = "SELECTOR")]
    pub ignore: Option<Selector>,
}

/// The selector that leaves the place to postil. No element has this name.
const AUTO: &str = "auto";

/// A glob for a page's file or URL, below the site's root.
#[derive(Clone)]
pub(crate) struct PagePattern(GlobMatcher);

impl FromStr for PagePattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let glob = Glob::new(text.trim_start_matches('/')).map_err(|error| error.to_string())?;
        Ok(Self(glob.compile_matcher()))
    }
}

impl Inject {
    pub(super) fn read(table: &mut Table<'_>) -> Result<Self, SettingError> {
        let mut pages = Vec::new();
        for text in table.texts("pages")?.unwrap_or_default() {
            pages.push(text.parse().map_err(SettingError::new).within("pages")?);
        }
        Ok(Self {
            pages,
            comments_after: selector(table, "comments_after")?,
            comments_replace: selector(table, "comments_replace")?,
            search_in: selector(table, "search_in")?,
            body: selector(table, "body")?,
            ignore: selector(table, "ignore")?,
        })
    }

    /// Lays flags over the `settings`, key by key.
    pub(crate) fn over(self, settings: Self) -> Self {
        Self {
            pages: if self.pages.is_empty() { settings.pages } else { self.pages },
            comments_after: self.comments_after.or(settings.comments_after),
            comments_replace: self.comments_replace.or(settings.comments_replace),
            search_in: self.search_in.or(settings.search_in),
            body: self.body.or(settings.body),
            ignore: self.ignore.or(settings.ignore),
        }
    }

    pub(crate) fn is_auto(selector: &Selector) -> bool {
        selector.text == AUTO
    }

    /// Says whether postil is to find the place for comments by a page's structure.
    pub(crate) fn finds_place_for_comments(&self) -> bool {
        self.comments_after.as_ref().is_some_and(Self::is_auto)
    }

    /// Says the same of the search box.
    pub(crate) fn finds_place_for_search(&self) -> bool {
        self.search_in.as_ref().is_some_and(Self::is_auto)
    }

    /// Says whether `pages` lets the page in a built file take comments.
    pub(crate) fn takes_comments(&self, file: &str) -> bool {
        let folder = file.strip_suffix("index.html").unwrap_or(file);
        let names = [file, folder, folder.trim_end_matches('/'), file.trim_end_matches(".html")];
        self.pages.is_empty()
            || self.pages.iter().any(|pattern| names.iter().any(|name| pattern.0.is_match(name)))
    }
}

/// Reads a selector, or a list of them as one.
fn selector(table: &mut Table<'_>, key: &'static str) -> Result<Option<Selector>, SettingError> {
    let text = table.texts(key)?.unwrap_or_default().join(", ");
    if text.trim().is_empty() {
        return Ok(None);
    }
    let hint = "write it as in a style sheet, such as \"article\", \".post\" or \"#comments\"";
    match text.parse() {
        Ok(selector) => Ok(Some(selector)),
        Err(cause) => Err(SettingError::new(cause).with_hint(hint).under(key)),
    }
}
