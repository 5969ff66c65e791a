//! Which pages `"auto"` gives comments: posts and pages of a manual, but no lists.
//!
//! A wrong guess loses nothing, since any page that has comments shows them.

use foldhash::HashSet;

use super::origins::Origin;
use super::slots::Occasion;
use super::survey::Survey;
use crate::config::Config;
use crate::model::{Page, url};

/// The folders and files in which generators list posts.
const LIST_NAMES: [&str; 10] = [
    "archive",
    "archives",
    "author",
    "authors",
    "categories",
    "category",
    "series",
    "tag",
    "tags",
    "search",
];
/// A section's page with less text than this only introduces its list.
const INTRODUCTION_BYTES: usize = 400;

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// A post, or a page of a manual.
    Text,
    /// A page of a blog that is no post, such as "About".
    Aside,
    /// The home page or a folder's, with a text of its own.
    Overview,
    List,
}

/// Settles the slots that were placed by structure, and keeps lists out of the index.
pub(super) fn settle(
    pages: &mut [Page],
    surveys: &mut [Survey],
    origins: &[Option<Origin>],
    config: &Config,
) {
    let purposes = purposes(pages, surveys, origins, config);
    for ((page, survey), purpose) in pages.iter_mut().zip(surveys).zip(purposes) {
        let is_asked_for = page.flag("comments") == Some(true) && purpose != Purpose::List;
        let has_own_block =
            survey.first_block().is_some_and(|slot| slot.occasion == Occasion::Always);
        if purpose == Purpose::Text || is_asked_for || has_own_block {
            for slot in &mut survey.slots {
                slot.occasion = Occasion::Always;
            }
            continue;
        }

        // Or a stranger could make comments appear there.
        if matches!(purpose, Purpose::Overview | Purpose::List) {
            page.front_matter.insert("comments_closed".into(), true.into());
        }
        if purpose == Purpose::List && !survey.has_marked_body {
            page.front_matter.entry("search").or_insert(false.into());
        }
    }
}

fn purposes(
    pages: &[Page],
    surveys: &[Survey],
    origins: &[Option<Origin>],
    config: &Config,
) -> Vec<Purpose> {
    let parents: HashSet<&str> = pages.iter().flat_map(|page| folders_above(&page.id)).collect();
    let mut purposes = Vec::with_capacity(pages.len());
    let mut texts = 0;
    let mut posts = 0;
    for ((page, survey), origin) in pages.iter().zip(surveys).zip(origins) {
        let is_list = match origin {
            Some(origin) => is_written_list(page, survey, origin),
            None => is_made_list(page, survey),
        };
        let is_folder = origin.is_none() && parents.contains(page.id.as_str());
        if is_list {
            purposes.push(Purpose::List);
        } else if is_folder || is_home(page, survey, config) {
            purposes.push(Purpose::Overview);
        } else {
            purposes.push(Purpose::Text);
            texts += 1;
            posts += usize::from(is_dated(page, survey, origin.as_ref()));
        }
    }

    let is_blog = posts * 2 >= texts;
    if is_blog && config.inject.pages.is_empty() {
        for (at, page) in pages.iter().enumerate() {
            let is_post = is_dated(page, &surveys[at], origins[at].as_ref());
            if purposes[at] == Purpose::Text && page.collection.is_none() && !is_post {
                purposes[at] = Purpose::Aside;
            }
        }
    }
    purposes
}

fn folders_above(id: &str) -> impl Iterator<Item = &str> {
    id.match_indices('/').map(|(end, _)| &id[..end])
}

fn is_dated(page: &Page, survey: &Survey, origin: Option<&Origin>) -> bool {
    // Some themes print the time of the build on a page that has no date.
    if origin.is_some() { page.date.is_some() } else { survey.head.day.is_some() }
}

/// Says whether a page is the first of the site, or of one of its languages.
fn is_home(page: &Page, survey: &Survey, config: &Config) -> bool {
    let folder = page.url.trim_matches('/').to_lowercase();
    let language = survey.head.language.as_deref().unwrap_or_default().to_lowercase();
    folder.is_empty()
        || folder == language
        || language.split('-').next() == Some(&folder)
        || config.sites.values().any(|site| site.url == page.url)
}

/// Says whether a page that has a source only lists others.
fn is_written_list(page: &Page, survey: &Survey, origin: &Origin) -> bool {
    if origin.is_section {
        return origin.text_bytes < INTRODUCTION_BYTES;
    }
    if page.date.is_some() && !has_list_address(&survey.file) {
        return false;
    }
    let is_made = origin.text_bytes == 0 || origin.is_template;
    is_made && (survey.looks_like_list || has_list_address(&survey.file))
}

/// Says whether a page without a source looks like one that generators make to list others.
fn is_made_list(page: &Page, survey: &Survey) -> bool {
    let is_post = survey.head.is_article && survey.head.day.is_some() && !survey.looks_like_list;
    page.url == "/"
        || (has_list_address(&survey.file) && !is_post)
        || (survey.looks_like_list && !survey.head.is_article)
        || (survey.head.refuses_indexing && survey.head.day.is_none())
}

/// Says whether a file is named as a page of tags, an archive or a further page of a list is.
pub(super) fn has_list_address(file: &str) -> bool {
    let path = url::split_extension(file).0;
    let names: Vec<&str> = path.strip_suffix("/index").unwrap_or(path).split('/').collect();
    let is_number = |name: &str| !name.is_empty() && name.bytes().all(|b| b.is_ascii_digit());
    let is_numbered = match names[..] {
        [.., "page", number] => is_number(number),
        [.., last] => ["page", "index"].iter().any(|s| last.strip_prefix(s).is_some_and(is_number)),
        [] => false,
    };
    is_numbered || names.iter().rev().take(2).any(|name| LIST_NAMES.contains(name))
}
