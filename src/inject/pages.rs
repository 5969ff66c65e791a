//! The surveyed files as the pages of a site.

use std::cmp::Reverse;
use std::sync::Arc;

use foldhash::HashMap;
use indexmap::IndexMap;

use super::fill::{Document, NamedSlot};
use super::slots::{Slot, Want};
use super::survey::{Survey, is_error_page};
use super::{origins, placement, purpose};
use crate::config::Config;
use crate::diagnostic::{Diagnostic, Result, suggest};
use crate::files::Folder;
use crate::model::{BlockSlot, Page, PageMatch, Pages, url};

/// Makes a page and a document of each file that is no redirect. The drafts follow, with no
/// documents.
pub(super) fn of(
    surveys: Vec<Survey>,
    config: &Config,
    folder: &Folder,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Vec<Arc<Page>>, Vec<Document>)> {
    let (redirects, mut surveys): (Vec<_>, Vec<_>) =
        surveys.into_iter().partition(|survey| survey.head.redirect.is_some());
    let mut pages: Vec<Page> = surveys.iter().map(|survey| named_by_file(&survey.file)).collect();
    for (page, survey) in pages.iter_mut().zip(&surveys) {
        page.file = folder.name(&survey.file);
        page.title = survey.title.clone().unwrap_or_else(|| page.url.clone());
        place_in_site(page, config);
    }
    let (sources, drafts) = origins::read_sources(config);
    let unbuilt = origins::unbuilt(&drafts, &pages, &surveys);
    let origins = origins::lend_names(&mut pages, &surveys, &sources);
    if config.inject.finds_place_for_comments() {
        purpose::settle(&mut pages, &mut surveys, &origins, config);
    }
    for (page, survey) in pages.iter_mut().zip(&mut surveys) {
        // Its source's `comments = false` holds against the settings, but not against its own slot.
        if !page.shows_comments {
            survey.slots.retain(|slot| !slot.is_block() || slot.wrapper.is_none());
            page.shows_comments = survey.first_block().is_some();
        }
    }
    add_aliases(&mut pages, &redirects, config);
    give_threads(&mut pages, &surveys, config);

    let outcome = outcome_of(&surveys);
    placement::warn_of_misses(config, &outcome, warnings);
    let has_search = outcome.has_search;
    let mut documents = Vec::with_capacity(pages.len());
    for (page, survey) in pages.iter_mut().zip(surveys) {
        // Once one page marks its body, those that do not are left out of the index.
        let lacks_body = outcome.has_marked_body && !survey.has_marked_body;
        if survey.head.refuses_indexing || lacks_body || is_error_page(&survey.file) {
            page.front_matter.insert("search".into(), false.into());
        }
        add_own_words(page, &survey);
        check_slots(&survey, config).map_err(|fault| fault.in_file(&page.file))?;

        let Survey { file, html, slots, body, .. } = survey;
        page.source = body;
        documents.push(Document { file, html, slots: name_blocks(page, slots), has_search });
    }
    pages.extend(unbuilt);
    Ok((pages.into_iter().map(Arc::new).collect(), documents))
}

fn outcome_of(surveys: &[Survey]) -> placement::Outcome {
    let slots = || surveys.iter().flat_map(|survey| &survey.slots);
    placement::Outcome {
        has_comments: slots().any(Slot::is_block),
        has_search: slots().any(Slot::is_search),
        has_marked_body: surveys.iter().any(|survey| survey.has_marked_body),
    }
}

fn address_of(file: &str) -> String {
    match url::split_name(file) {
        (folder, "index.html") => url::join(folder, ""),
        _ => format!("/{file}"),
    }
}

/// Makes a page of what its file's name says.
fn named_by_file(file: &str) -> Page {
    let address = address_of(file);
    let is_index = address.ends_with('/');
    let id = if is_index { address.trim_matches('/') } else { url::split_extension(file).0 };
    Page {
        id: if id.is_empty() { "index" } else { id }.to_owned(),
        slug: url::split_name(id).1.to_owned(),
        is_index,
        path: file.to_owned(),
        url: address.clone(),
        shows_comments: true,
        ..Page::default()
    }
}

/// Gives a page the site that it lies under, and its first folder there as its collection.
fn place_in_site(page: &mut Page, config: &Config) {
    let holding = config.sites.iter().filter(|(_, site)| page.url.starts_with(&site.url));
    let site = holding.max_by_key(|(_, site)| site.url.len());
    page.site = site.map(|(name, _)| name.clone());

    let start = site.map_or(0, |(_, site)| site.url.len() - 1);
    let within = page.id.get(start..).unwrap_or_default();
    page.collection = within.split_once('/').map(|(first, _)| first.to_owned());
}

/// Makes each address that redirects to a page one of its aliases.
fn add_aliases(pages: &mut [Page], redirects: &[Survey], config: &Config) {
    let mut by_target: HashMap<String, Vec<String>> = HashMap::default();
    for survey in redirects {
        let target = url::without_host(survey.head.redirect.as_deref().unwrap_or_default());
        if let Some(target) = url::normalise(config.base.strip(target).unwrap_or(target)) {
            by_target.entry(target).or_default().push(address_of(&survey.file));
        }
    }
    for page in pages {
        page.aliases.extend(by_target.remove(&page.url).unwrap_or_default());
    }
}

/// Makes each `data-thread` that some page shows first the own thread of one page.
///
/// Lists show the threads of their posts too. So the page that the name means comes first, and
/// then the one with the fewest slots.
fn give_threads(pages: &mut [Page], surveys: &[Survey], config: &Config) {
    let mut claimants: HashMap<&String, Vec<usize>> = HashMap::default();
    for (at, survey) in surveys.iter().enumerate() {
        if let Some(Slot { thread: Some(thread), .. }) = survey.first_block() {
            claimants.entry(thread).or_default().push(at);
        }
    }
    if claimants.is_empty() {
        return;
    }

    let by_name = Pages::new(pages.iter().cloned().map(Arc::new).collect(), config.base.clone());
    for (thread, claimants) in claimants {
        let likeliest = claimants.iter().copied().min_by_key(|&at| {
            (surveys[at].slots.len(), Reverse(surveys[at].file.matches('/').count()))
        });
        let meant = match by_name.fit(thread) {
            PageMatch::Page(meant) => Some(meant.position()),
            _ => None,
        };
        let owner = match meant.map(|at| (at, surveys[at].first_block())) {
            Some((at, _)) if claimants.contains(&at) => Some(at),
            // It shows the thread without naming it, and the name leads there anyway.
            Some((_, Some(Slot { thread: None, .. }))) => None,
            _ => likeliest,
        };
        if let Some(owner) = owner {
            pages[owner].thread = Some(thread.clone());
        }
    }
}

/// Adds to a page's front matter what its markup says: its language, and its post elsewhere.
fn add_own_words(page: &mut Page, survey: &Survey) {
    if let Some(language) = &survey.head.language {
        page.front_matter.insert("lang".into(), language.as_str().into());
    }
    // A list repeats the slots of its posts, which say nothing about the list.
    let own =
        survey.slots.iter().filter(|slot| slot.thread.is_none() || slot.thread == page.thread);
    for (key, value) in own.flat_map(|slot| &slot.front_matter) {
        page.front_matter.insert((*key).into(), value.as_str().into());
    }
}

fn check_slots(survey: &Survey, config: &Config) -> Result<()> {
    for slot in &survey.slots {
        let fault = match &slot.want {
            _ if slot.inside.is_none() => {
                Diagnostic::new("this element is never closed, so postil cannot fill it")
            }
            Want::Block(name) if !config.blocks.contains_key(name) => {
                Diagnostic::new(format!("unknown block `{name}`"))
                    .with_hint(suggest(name, config.blocks.keys()))
            }
            _ => continue,
        };
        let before = survey.html.decode(&survey.html.bytes[..slot.tag.start]).len();
        let text = survey.html.decode(&survey.html.bytes);
        let start = text.floor_char_boundary(before);
        return Err(fault.at(&text, start..text.floor_char_boundary(start + slot.tag.len())));
    }
    Ok(())
}

/// Gives a page the blocks that its slots ask for, and each slot the name of its own.
fn name_blocks(page: &mut Page, slots: Vec<Slot>) -> Vec<NamedSlot> {
    let mut blocks: IndexMap<String, BlockSlot> = IndexMap::new();
    let mut named = Vec::with_capacity(slots.len());
    for slot in slots {
        let Want::Block(block) = slot.want.clone() else {
            named.push(NamedSlot { slot, name: String::new() });
            continue;
        };
        let thread = if slot.thread == page.thread { None } else { slot.thread.clone() };
        let mut name = block.clone();
        if blocks.get(&name).is_some_and(|known| known.thread != thread) {
            name = format!("{block}-{}", blocks.len() + 1);
        }
        blocks.insert(name.clone(), BlockSlot { block, name: name.clone(), thread });
        named.push(NamedSlot { slot, name });
    }
    page.slots = blocks.into_values().collect();
    named
}
