//! Recognising postil's own files in a folder whose manifest was lost, as it is when a site is
//! copied without its dot files.
//!
//! What was hidden since must leave that folder, and what is the owner's must stay. So a file only
//! counts as postil's where its place or its content says so.

use std::collections::BTreeSet;

use foldhash::HashSet;
use memchr::memmem;

use super::{Build, manifest};
use crate::blocks::Instances;
use crate::diagnostic::{Diagnostic, counted, listed};
use crate::files::{Folder, Listing};
use crate::model::{Map, Page, Value, url};
use crate::plan::ANCHORS_FILE;

/// Every `build` and `inject` writes this file.
const SIGN_OF_A_SITE: &str = "postil/comments.css";
/// What the built-in theme puts around a page's blocks.
const SIGN_OF_THE_THEME: &str = "<div class=\"postil\" id=\"responses\"";
const SIGN_OF_A_COMMENT: &str = "id=\"comment-";

/// Whether postil has built a site into this folder.
pub(super) fn holds_a_site(folder: &Folder) -> bool {
    folder.path.join(SIGN_OF_A_SITE).is_file()
}

/// Lists a folder, without what lies in other sites or exports below it.
fn own_level(folder: &Folder) -> Vec<String> {
    let mut files = folder.list("", Listing::Everything, &mut Vec::new());
    let others: Vec<String> = files
        .iter()
        .filter_map(|file| file.strip_suffix(SIGN_OF_A_SITE).or(file.strip_suffix(manifest::FILE)))
        .filter(|inner| inner.ends_with('/'))
        .map(String::from)
        .collect();
    files.retain(|file| {
        manifest::may_list(file) && !others.iter().any(|inner| file.starts_with(inner))
    });
    files
}

fn holds_text(folder: &Folder, file: &str, text: &str) -> bool {
    folder.read(file).is_ok_and(|bytes| memmem::find(&bytes, text.as_bytes()).is_some())
}

fn json_table(folder: &Folder, file: &str) -> Option<Map> {
    serde_json::from_slice(&folder.read(file).ok()?).ok()
}

/// Finds the search indexes, their script, and the lists of anchors, whoever made the pages.
pub(super) fn data_files(folder: &Folder) -> BTreeSet<String> {
    if !holds_a_site(folder) && !folder.path.join("search").is_dir() {
        return BTreeSet::new();
    }
    let files = own_level(folder);
    let indexes: Vec<&str> = files
        .iter()
        .filter(|file| file.starts_with("search/") && is_index_manifest(folder, file))
        .filter_map(|file| file.strip_suffix("index.json"))
        .collect();

    let is_own = |file: &&String| match url::split_name(file) {
        ("search", "search.js") => !indexes.is_empty() && holds_text(folder, file, "search_score"),
        (_, ANCHORS_FILE) => json_table(folder, file).is_some_and(|table| is_anchors(&table)),
        _ => file.ends_with(".json") && indexes.iter().any(|index| file.starts_with(index)),
    };
    files.iter().filter(is_own).cloned().collect()
}

fn is_index_manifest(folder: &Folder, file: &str) -> bool {
    file.ends_with("/index.json")
        && json_table(folder, file).is_some_and(|table| {
            let driver = table.get("driver").and_then(Value::as_str);
            table.contains_key("version") && matches!(driver, Some("local" | "algolia"))
        })
}

fn is_anchors(table: &Map) -> bool {
    !table.is_empty()
        && table.values().all(|link| link.as_str().is_some_and(|link| link.contains("#comment-")))
}

/// Finds the files of `export --blocks`.
pub(super) fn exported_blocks(folder: &Folder) -> BTreeSet<String> {
    let is_result = |value: &Value| {
        ["total_results", "items_count", "no_results"].iter().all(|key| value.get(key).is_some())
    };
    let is_exported = |file: &String| {
        file.ends_with(".json")
            && json_table(folder, file).is_some_and(|blocks| blocks.values().any(is_result))
    };
    own_level(folder).into_iter().filter(is_exported).collect()
}

impl Build {
    /// Finds the files of an earlier build of this site, and warns of others that hold comments.
    pub(super) fn earlier_files(
        &self,
        folder: &Folder,
        warnings: &mut Vec<Diagnostic>,
    ) -> Vec<String> {
        let pages = PagePaths::of(self);
        let (own, mut others): (Vec<String>, Vec<String>) =
            own_level(folder).into_iter().partition(|file| {
                self.has(file)
                    || pages.holds(file)
                    || (is_html(file) && holds_text(folder, file, SIGN_OF_THE_THEME))
            });

        others.retain(|file| is_html(file) && holds_text(folder, file, SIGN_OF_A_COMMENT));
        if !others.is_empty() {
            let message = format!(
                "the manifest of {} is lost, and comments that may be hidden by now stay in {}: {}",
                folder.path.display(),
                counted(others.len(), "file"),
                listed(&others)
            );
            let hint = "postil cannot tell whether it wrote these; remove those that are not yours";
            warnings.push(Diagnostic::warning(message).with_hint(hint));
        }
        own
    }
}

fn is_html(file: &str) -> bool {
    matches!(url::split_extension(file).1, "html" | "htm")
}

/// The paths of a draft's page, and of the `attachments` in its own folder.
fn files_of_draft(page: &Page, attachments: &[String]) -> Vec<String> {
    let mut files = vec![url::file_of(&page.url)];
    let folder = format!("{}/", url::split_name(&page.path).0);
    if page.is_index {
        let own = attachments.iter().filter_map(|file| file.strip_prefix(&folder));
        files
            .extend(own.map(|file| url::join(&Instances::folder(&page.url), file)[1..].to_owned()));
    }
    files
}

/// The paths at which the pages of a site, drafts too, could have had files.
struct PagePaths<'a> {
    drafts: HashSet<String>,
    /// The folders of numbered files, with a `/` at both ends.
    folders: HashSet<String>,
    instances: HashSet<&'a str>,
}

impl<'a> PagePaths<'a> {
    fn of(build: &'a Build) -> Self {
        let views = &build.plan().views;
        let drafts = build.site().threads.pages.iter().filter(|page| page.is_draft);
        let pages = drafts.clone().chain(views.iter().map(|view| &view.page));
        let pagings = views
            .iter()
            .flat_map(|view| view.results())
            .filter_map(|responses| responses.block.paging.as_ref());
        Self {
            drafts: drafts
                .flat_map(|page| files_of_draft(page, &build.site().attachments))
                .collect(),
            folders: pages.map(|page| Instances::folder(&page.url)).collect(),
            instances: pagings.map(|paging| paging.instance.as_str()).chain(["page"]).collect(),
        }
    }

    fn holds(&self, file: &str) -> bool {
        self.drafts.contains(file) || self.is_numbered(file)
    }

    /// Whether a file lies at `PAGE/INSTANCE/NUMBER/index.html`, with one instance or more.
    fn is_numbered(&self, file: &str) -> bool {
        let address = format!("/{file}");
        let Some(mut rest) = address.strip_suffix("/index.html") else { return false };
        loop {
            let (above, number) = url::split_name(rest);
            let (page, instance) = url::split_name(above);
            if !self.instances.contains(instance) || !number.parse().is_ok_and(|n: u32| n > 1) {
                return false;
            }
            if self.folders.contains(&format!("{page}/")) {
                return true;
            }
            rest = page;
        }
    }
}
