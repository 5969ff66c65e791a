//! Another generator's HTML as a site's pages, and the same HTML with its slots filled.

mod survey;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;
use survey::{Slot, Survey, Want};

use crate::config::Config;
use crate::diagnostic::{Diagnostic, Result, counted, suggest};
use crate::files::{Folder, Listing};
use crate::markup::{html, rewrite_links};
use crate::model::{Map, Page, PageIndex, PageMatch, Pages, Value, url};
use crate::plan::{ANCHORS_FILE, View};
use crate::render::{Asset, Renderer};
use crate::site::Sources;

/// Ends each numbered file, so that a later run does not take it for one of the generator's pages.
const MARK: &[u8] = b"<!--postil:numbered-->";

pub(crate) struct Documents {
    folder: Folder,
    /// The generator's files, without what postil wrote earlier.
    files: BTreeSet<String>,
    /// For each page.
    documents: Vec<Document>,
    page_files: BTreeSet<String>,
    /// The numbered files of an earlier run, which say so themselves even where the manifest is lost.
    pub numbered: Vec<String>,
}

struct Document {
    file: String,
    /// Empty for a page without slots, which is never changed.
    bytes: Vec<u8>,
    /// Each with the name of its block on this page.
    slots: Vec<(Slot, String)>,
}

fn is_html(file: &str) -> bool {
    matches!(url::split_extension(file).1, "html" | "htm")
}

/// The manifest may be that of a build or a copy, and then also lists files that the generator writes too.
fn is_added_by_injection(file: &str) -> bool {
    let in_an_index =
        file.starts_with("search/") && file.matches('/').count() > 1 && file.ends_with(".json");
    in_an_index
        || file == "search/search.js"
        || file.starts_with("postil/")
        || url::split_name(file).1 == ANCHORS_FILE
}

fn address_of(file: &str) -> String {
    let (folder, name) = url::split_name(file);
    if name == "index.html" { url::join(folder, "") } else { format!("/{file}") }
}

impl Documents {
    /// Reads the folder and makes its pages those of `sources`. `earlier` is what postil wrote there before.
    pub(crate) fn read(
        path: &Path,
        earlier: impl FnOnce(&Folder) -> Result<BTreeSet<String>>,
        sources: &mut Sources,
    ) -> Result<Self> {
        let (folder, mut warnings) =
            (Folder::root(path)?.named(&path.display().to_string()), Vec::new());
        let earlier = earlier(&folder)?;
        let mut files = folder.list("", Listing::Everything, &mut warnings);
        let look = |file: &String| {
            let bytes = folder.read(file)?;
            Ok((!bytes.ends_with(MARK)).then(|| (file.clone(), Survey::of(bytes))))
        };
        let found: Vec<Result<_>> =
            files.par_iter().filter(|file| is_html(file)).map(look).collect();
        let surveys: Vec<(String, Survey)> =
            found.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
        let is_numbered = |file: &mut String| {
            is_html(file) && surveys.binary_search_by(|(known, _)| known.cmp(file)).is_err()
        };
        let numbered = files.extract_if(.., is_numbered).collect();
        files.retain(|file| {
            is_html(file) || !(earlier.contains(file) && is_added_by_injection(file))
        });

        let (redirects, surveys): (Vec<_>, Vec<_>) =
            surveys.into_iter().partition(|(_, survey)| survey.redirect.is_some());
        if surveys.is_empty() {
            return Err(Diagnostic::new(format!("{} holds no HTML pages", path.display()))
                .with_hint("run your generator first"));
        }
        let site = Whole {
            config: &sources.config,
            folder: &folder,
            aliases: aliases(&sources.config, redirects),
            owners: owners(&sources.config, &surveys),
            marks_bodies: surveys.iter().any(|(_, survey)| survey.has_marked_body),
        };
        let (pages, documents): (Vec<_>, Vec<Document>) = surveys
            .into_iter()
            .map(|(file, survey)| site.page(file, survey))
            .collect::<Result<_>>()?;
        let page_files = documents.iter().map(|document| document.file.clone()).collect();
        sources.set_pages(pages, warnings);
        Ok(Self { folder, files: files.into_iter().collect(), documents, page_files, numbered })
    }

    pub(crate) fn has(&self, file: &str) -> bool {
        self.files.contains(file)
    }

    pub(crate) fn has_slots(&self, page: PageIndex) -> bool {
        !self.documents[page.position()].slots.is_empty()
    }

    /// The files that are not pages.
    pub(crate) fn others(&self) -> impl Iterator<Item = (String, Asset)> {
        self.files
            .difference(&self.page_files)
            .map(|file| (file.clone(), Asset::File(self.folder.clone(), file.clone())))
    }

    /// One numbered file of a page: only what lies inside its slots differs from the generator's.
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
        let (plan, mut context) = (renderer.plan(), renderer.page_context(view, numbers));
        let is_unicode = str::from_utf8(&document.bytes).is_ok();
        let mut edits = Vec::new();
        let mut seen = Vec::new();
        for (slot, name) in &document.slots {
            let content = match &slot.want {
                Want::Count => {
                    let discussion = slot
                        .thread
                        .as_ref()
                        .map_or(view.index.map(PageIndex::discussion), |thread| {
                            plan.site.threads.find(thread)
                        });
                    let count = discussion.map_or(0, |discussion| plan.comment_count(discussion));
                    let named = |noun: &String| match noun.split_once('|') {
                        Some((one, several)) => {
                            format!("{count} {}", if count == 1 { one } else { several })
                        }
                        None => counted(count, noun),
                    };
                    html::escape(&slot.noun.as_ref().map_or(count.to_string(), named)).into_bytes()
                }
                want => {
                    let is_search = matches!(want, Want::Search);
                    context.insert("slot", &serde_json::json!({ "name": name, "is_search": is_search, "is_first": !seen.contains(&is_search) }));
                    seen.push(is_search);
                    renderer.render("inject.html", &context, Some(view))?
                }
            };
            edits
                .push((slot.inside.clone(), if is_unicode { content } else { as_ascii(&content) }));
        }
        let filled = html::splice(&document.bytes, edits);
        let address = view.instances.url(&view.page.url, numbers);
        let climb = "../".repeat(address.matches('/').count() - view.page.url.matches('/').count());
        if climb.is_empty() {
            return Ok(filled.into());
        }
        let moved =
            rewrite_links(&filled, |link| url::is_relative(link).then(|| [&climb, link].concat()));
        Ok([&moved, MARK].concat().into())
    }
}

/// Character references read the same in every encoding.
fn as_ascii(html: &[u8]) -> Vec<u8> {
    let spell = |c: char| if c.is_ascii() { c.to_string() } else { format!("&#{};", u32::from(c)) };
    String::from_utf8_lossy(html).chars().map(spell).collect::<String>().into_bytes()
}

/// For each address, those that redirect to it.
fn aliases(config: &Config, redirects: Vec<(String, Survey)>) -> HashMap<String, Vec<String>> {
    let mut aliases: HashMap<String, Vec<String>> = HashMap::default();
    for (file, survey) in redirects {
        let target = survey.redirect.as_deref().map(url::without_host).unwrap_or_default();
        if let Some(target) = url::normalise(config.base.strip(target).unwrap_or(target)) {
            aliases.entry(target).or_default().push(address_of(&file));
        }
    }
    aliases
}

/// For each `data-thread` that some page shows first, the file whose own it is. Lists show the threads of their posts
/// too, so the page that the name means comes first, and then the one with the fewest slots.
fn owners(config: &Config, surveys: &[(String, Survey)]) -> HashMap<String, String> {
    let mut owners: HashMap<String, &(String, Survey)> = HashMap::default();
    for claimant in surveys {
        let Some(thread) = claimant.1.first_block().and_then(|slot| slot.thread.clone()) else {
            continue;
        };
        let rank = |(file, survey): &(String, Survey)| {
            (survey.slots.len(), Reverse(file.matches('/').count()))
        };
        let owner = owners.entry(thread).or_insert(claimant);
        *owner = std::cmp::min_by_key(*owner, claimant, |claimant| rank(claimant));
    }
    if !owners.is_empty() {
        let pages = Pages::new(
            surveys.iter().map(|(file, _)| Arc::new(bare_page(file))).collect(),
            config.base.clone(),
        );
        for (thread, owner) in &mut owners {
            let PageMatch::Page(meant) = pages.fit(thread) else { continue };
            let shows_it = |slot: &Slot| slot.thread.as_ref().is_none_or(|own| own == thread);
            if surveys[meant.position()].1.first_block().is_some_and(shows_it) {
                *owner = &surveys[meant.position()];
            }
        }
    }
    owners.into_iter().map(|(thread, (file, _))| (thread, file.clone())).collect()
}

/// What its file's name says about a page.
fn bare_page(file: &str) -> Page {
    let address = address_of(file);
    let id = if address.ends_with('/') {
        address.trim_matches('/')
    } else {
        url::split_extension(file).0
    };
    Page {
        id: if id.is_empty() { "index" } else { id }.to_owned(),
        slug: url::split_name(id).1.to_owned(),
        is_index: address.ends_with('/'),
        path: file.to_owned(),
        url: address.clone(),
        ..Page::default()
    }
}

/// What one page needs to know about all of them.
struct Whole<'a> {
    config: &'a Config,
    folder: &'a Folder,
    aliases: HashMap<String, Vec<String>>,
    owners: HashMap<String, String>,
    /// Some page has `data-postil-body`, so those without are not indexed.
    marks_bodies: bool,
}

impl Whole<'_> {
    fn page(&self, file: String, survey: Survey) -> Result<(Arc<Page>, Document)> {
        let bare = bare_page(&file);
        let (address, id) = (&bare.url, &bare.id);
        let thread = survey
            .first_block()
            .and_then(|slot| slot.thread.clone())
            .filter(|thread| self.owners[thread] == file);
        let mut blocks = Map::new();
        let mut slots = Vec::new();
        for slot in survey.slots {
            slots.push(self.name_block(slot, thread.as_ref(), &mut blocks).map_err(
                |(fault, slot)| {
                    fault
                        .at(&String::from_utf8_lossy(&survey.bytes), slot.tag)
                        .in_file(self.folder.name(&file))
                },
            )?);
        }
        let is_indexed =
            survey.may_be_indexed && (survey.has_marked_body || !self.marks_bodies) && id != "404";
        let mut front_matter =
            crate::model::value::map([("responses", blocks.into()), ("search", is_indexed.into())]);
        front_matter.extend(survey.language.map(|tag| ("lang".to_owned(), tag.into())));
        let site = self
            .config
            .sites
            .iter()
            .filter(|(_, site)| address.starts_with(&site.url))
            .max_by_key(|(_, site)| site.url.len());
        let page = Page {
            title: survey.title.unwrap_or_else(|| address.clone()),
            aliases: self.aliases.get(address).cloned().unwrap_or_default(),
            collection: id[site.map_or(0, |(_, site)| site.url.len() - 1).min(id.len())..]
                .split_once('/')
                .map(|(first, _)| first.to_owned()),
            site: site.map(|(name, _)| name.clone()),
            thread,
            shows_comments: true,
            front_matter,
            file: self.folder.name(&file),
            source: survey.body,
            ..bare
        };
        Ok((Arc::new(page), Document { file, bytes: survey.bytes, slots }))
    }

    /// Adds the block that a slot asks for to those of its page.
    fn name_block(
        &self,
        mut slot: Slot,
        own_thread: Option<&String>,
        blocks: &mut Map,
    ) -> Result<(Slot, String), (Diagnostic, Slot)> {
        if !slot.is_closed {
            return Err((
                Diagnostic::new("this element is never closed, so postil cannot fill it"),
                slot,
            ));
        }
        let Want::Block(name) = slot.want.clone() else { return Ok((slot, String::new())) };
        let Some(known) = self.config.blocks.get(&name) else {
            slot.want = match name.as_str() {
                "count" => Want::Count,
                "search" => Want::Search,
                _ => {
                    return Err((
                        Diagnostic::new(format!("unknown block `{name}`"))
                            .with_hint(suggest(&name, self.config.blocks.keys())),
                        slot,
                    ));
                }
            };
            return Ok((slot, String::new()));
        };
        let (name, keys) = match slot.thread.as_ref().filter(|thread| Some(*thread) != own_thread) {
            Some(thread) => {
                let keys = known
                    .keys
                    .clone()
                    .into_iter()
                    .chain([("thread".to_owned(), thread.as_str().into())])
                    .collect();
                (
                    if blocks.contains_key(&name) {
                        format!("{name}-{}", blocks.len() + 1)
                    } else {
                        name
                    },
                    keys,
                )
            }
            None => (name, Map::new()),
        };
        blocks.insert(name.clone(), Value::Object(keys));
        Ok((slot, name))
    }
}
