//! What a site will show: each page's blocks evaluated, its numbered files, and where each comment ends up.

mod blocks;
mod links;
mod lists;

use std::sync::Arc;

use blocks::Blocks;
pub(crate) use lists::{Listing, MENU_PAGES, tag_url};
use rayon::prelude::*;

use crate::blocks::{Evaluator, Instances, Responses, Source};
use crate::config::Config;
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{CommentIndex, DiscussionIndex, Page, PageIndex, Threads, url};
use crate::query::Answer;
use crate::site::Site;

/// The file, beside a page's numbered ones, that says on which of them each comment lies.
pub(crate) const ANCHORS_FILE: &str = "comments.json";

/// A view's place among those of a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ViewIndex(usize);

pub(crate) struct Plan {
    pub site: Site,
    pub origin: PageOrigin,
    pub evaluator: Evaluator,
    /// The site's own pages in their order, then those that postil adds.
    pub views: Vec<View>,
    /// The built pages that are no folder's own, newest first.
    pub latest: Vec<PageIndex>,
    view_of_page: Vec<Option<usize>>,
    /// For each entry, the instance and the page number at which its own page shows it.
    homes: Vec<Option<(u32, u32)>>,
}

/// A page with everything that it shows.
pub(crate) struct View {
    pub page: Arc<Page>,
    /// Its index among the site's pages, and so its discussion; `None` if postil adds it.
    pub index: Option<PageIndex>,
    /// The discussion that it shows as its own.
    own: Option<DiscussionIndex>,
    pub kind: Kind,
    pub blocks: Vec<(Arc<str>, Arc<Responses>)>,
    pub listing: Option<Listing>,
    pub instances: Instances,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Page,
    Home,
    List,
    Tags,
    Search,
    NotFound,
}

/// Who makes the pages.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PageOrigin {
    Postil,
    /// Another generator: postil adds no pages, and a page has only the blocks that it asks for.
    OtherGenerator,
}

impl View {
    fn new(page: Arc<Page>, index: Option<PageIndex>, kind: Kind) -> Self {
        let own = index.filter(|_| page.shows_comments).map(PageIndex::discussion);
        Self {
            page,
            index,
            own,
            kind,
            blocks: Vec::new(),
            listing: None,
            instances: Instances::default(),
        }
    }

    /// The discussion that it shows as its own, if any.
    pub(crate) fn own(&self) -> &[DiscussionIndex] {
        self.own.as_slice()
    }

    /// Whether a block reads this page's comments and no others.
    pub(crate) fn owns(&self, source: &Source) -> bool {
        matches!(source, Source::Own)
            || matches!(source, Source::Listed(listed) if listed == self.own() && !listed.is_empty())
    }

    /// The position of a block's instance, unless it has one page only.
    pub(crate) fn instance_of(&self, responses: &Responses) -> Option<usize> {
        self.instances.position(&responses.block.paging.as_ref()?.instance)
    }

    /// The path of its [`ANCHORS_FILE`], if its own comments lie on several numbered files.
    pub(crate) fn anchors_file(&self) -> Option<String> {
        let is_needed = self.blocks.iter().any(|(_, responses)| {
            self.owns(&responses.block.source)
                && self.instance_of(responses).is_some()
                && !responses.items.is_empty()
        });
        is_needed.then(|| [&Instances::folder(&self.page.url)[1..], ANCHORS_FILE].concat())
    }

    fn count_pages(&mut self, max_combinations: usize) {
        let of_blocks = self
            .blocks
            .iter()
            .filter(|(_, found)| found.block.answer == Answer::Comments)
            .filter_map(|(_, found)| Some((found.block.paging.as_ref()?, found.total_pages())));
        let of_list =
            self.listing.iter().map(|list| (&list.paging, list.paging.pages_for(list.pages.len())));
        let wanted =
            of_blocks.chain(of_list).map(|(paging, pages)| (paging.instance.as_str(), pages));
        self.instances =
            Instances::new(wanted.filter(|_| self.kind != Kind::NotFound), max_combinations);
    }

    /// Each of its own comments with its instance and page number. An earlier block wins, so it comes later.
    fn homes(&self) -> impl Iterator<Item = (CommentIndex, (u32, u32))> {
        let shows_own = |found: &Responses| {
            self.owns(&found.block.source) && found.block.answer == Answer::Comments
        };
        self.blocks.iter().rev().filter(move |(_, found)| shows_own(found)).flat_map(
            |(_, found)| {
                let instance = self.instance_of(found).unwrap_or(0) as u32;
                (1..=found.total_pages()).flat_map(move |number| {
                    found
                        .entries(found.on_page(number))
                        .map(move |entry| (entry, (instance, number as u32)))
                })
            },
        )
    }
}

/// The discussions that are no page's own, but that a block shows by name.
fn pageless_discussions(site: &Site, views: &[View]) -> foldhash::HashSet<DiscussionIndex> {
    let sources = views.iter().flat_map(|view| &view.blocks).map(|(_, found)| &found.block.source);
    let listed = sources
        .filter_map(|source| if let Source::Listed(listed) = source { Some(listed) } else { None });
    listed.flatten().copied().filter(|&at| site.threads.page_at(at).is_none()).collect()
}

impl Plan {
    pub(crate) fn new(
        site: Site,
        origin: PageOrigin,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let public = site
            .built_pages()
            .filter(|(_, page)| page.shows_comments)
            .map(|(index, _)| index.discussion())
            .collect();
        let evaluator = Evaluator::new(public, site.config.comments.max_depth, site.config.zone);
        let mut views: Vec<View> = site
            .built_pages()
            .map(|(index, page)| View::new(Arc::clone(page), Some(index), Kind::Page))
            .collect();
        let mut view_of_page = vec![None; site.threads.pages.len()];
        site.built_pages()
            .enumerate()
            .for_each(|(view, (page, _))| view_of_page[page.position()] = Some(view));
        let latest = lists::latest(&site);
        if origin == PageOrigin::Postil {
            lists::add(&site, &latest, &mut views);
        }

        let blocks = Blocks::compile(&site, &evaluator, origin, warnings)?;
        let fill = |view: &mut View| {
            let mut warnings = Vec::new();
            view.blocks = blocks.of(view, &mut warnings)?;
            view.count_pages(site.config.max_page_combinations);
            Ok((warnings, view.homes().collect::<Vec<_>>()))
        };
        let mut homes = vec![None; site.threads.entries.len()];
        for filled in views.par_iter_mut().map(fill).collect::<Vec<Result<_>>>() {
            let (more, found) = filled?;
            warnings.extend(more);
            found.into_iter().for_each(|(entry, home)| homes[entry.position()] = Some(home));
        }
        let named = pageless_discussions(&site, &views);
        let entries = named.iter().flat_map(|&at| site.threads.comments_of(at));
        entries
            .filter(|&entry| site.threads.comment(entry).is_visible())
            .for_each(|entry| homes[entry.position()] = Some((0, 1)));
        warnings.extend(site.threads.stray_warnings(|at| named.contains(&at)));
        Ok(Self { site, origin, evaluator, views, latest, view_of_page, homes })
    }

    pub(crate) fn config(&self) -> &Config {
        &self.site.config
    }

    pub(crate) fn threads(&self) -> &Threads {
        &self.site.threads
    }

    pub(crate) fn view(&self, index: ViewIndex) -> &View {
        &self.views[index.0]
    }

    pub(crate) fn indexed_views(&self) -> impl Iterator<Item = (ViewIndex, &View)> {
        self.views.iter().enumerate().map(|(position, view)| (ViewIndex(position), view))
    }

    pub(crate) fn view_of(&self, page: PageIndex) -> Option<&View> {
        self.views.get((*self.view_of_page.get(page.position())?)?)
    }

    /// Whether anybody may see a comment, and its own page does show it.
    pub(crate) fn is_public(&self, entry: CommentIndex) -> bool {
        self.homes[entry.position()].is_some() && self.site.threads.comment(entry).is_visible()
    }

    pub(crate) fn is_shown(&self, entry: CommentIndex) -> bool {
        self.homes[entry.position()].is_some()
    }

    /// The link to a comment on the numbered page that shows it.
    pub(crate) fn permalink(&self, entry: CommentIndex) -> Option<String> {
        let threads = &self.site.threads;
        let (page, view) = (
            threads.page_of(entry)?,
            self.view_of(threads.page_index(threads.entry(entry).discussion)?),
        );
        let mut link = match (view, self.homes[entry.position()]) {
            (Some(view), Some((instance, number @ 2..))) => {
                let numbers = view.instances.turned(
                    &view.instances.first(),
                    instance as usize,
                    number as usize,
                );
                self.site.config.base.link(&view.instances.url(&page.url, &numbers))
            }
            _ => self.site.config.base.link(&page.url),
        };
        link.extend(["#comment-", &url::encode(&threads.entry(entry).anchor())]);
        Some(link)
    }

    /// How many comments the public may see in a discussion.
    pub(crate) fn comment_count(&self, discussion: DiscussionIndex) -> usize {
        let threads = &self.site.threads;
        let is_shown = threads
            .page_at(discussion)
            .is_none_or(|page| page.shows_comments && self.site.is_built(page));
        threads
            .comments_of(discussion)
            .filter(|&entry| is_shown && threads.comment(entry).is_visible())
            .count()
    }
}
