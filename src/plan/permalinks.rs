//! Where each comment is shown, and so the link to it.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};

use super::{PageOrigin, Plan, View, ViewIndex};
use crate::blocks::{Responses, Source};
use crate::model::{CommentIndex, DiscussionIndex, Page, PageIndex, Threads, url};

/// For each comment, the place that links to it lead to.
///
/// That is in the first of its own page's blocks that shows it, or else in the first block of any
/// page.
pub(super) struct Locations {
    /// For each page, the place there of each of its own comments, once that is asked for.
    at_home: Vec<OnceLock<Vec<Option<Location>>>>,
    pub guests: Guests,
}

/// The comments that only other pages than their own show.
#[derive(Default)]
pub(super) struct Guests {
    places: HashMap<CommentIndex, Location>,
    /// The anchors of those that lie on a page where another comment has their usual one.
    other_anchors: HashMap<CommentIndex, String>,
}

/// A numbered file that shows a comment.
#[derive(Clone, Copy)]
struct Location {
    view: ViewIndex,
    /// The position of the instance that is turned, if any is.
    instance: Option<u32>,
    page_number: u32,
}

impl Locations {
    pub(super) fn new(pages: usize) -> Self {
        Self { at_home: vec![OnceLock::new(); pages], guests: Guests::default() }
    }
}

impl Guests {
    pub(super) fn find(plan: &Plan) -> Self {
        let mut all = Self::default();
        // A result that many pages share is looked at once.
        let mut seen = HashSet::default();
        for view in &plan.views {
            let mut guests = Vec::new();
            for responses in view.results().filter(|one| !view.owns(&one.block.source)) {
                if seen.insert(Arc::as_ptr(responses)) {
                    guests.extend(all.add(plan, view, responses));
                }
            }
            all.keep_anchors_apart(plan.threads(), view, &guests);
        }
        all
    }

    /// Gives a place in this block to its comments that have none yet, and returns those.
    fn add(&mut self, plan: &Plan, view: &View, responses: &Responses) -> Vec<CommentIndex> {
        let mut guests = Vec::new();
        for (comment, place) in shown_by(view, responses) {
            let has_place = plan.home(comment).is_some() || self.places.contains_key(&comment);
            if !has_place && !plan.threads().is_submission(comment) {
                self.places.insert(comment, place);
                guests.push(comment);
            }
        }
        guests
    }

    /// Gives another anchor to each of a view's `guests` whose usual one is taken there.
    fn keep_anchors_apart(&mut self, threads: &Threads, view: &View, guests: &[CommentIndex]) {
        if guests.is_empty() {
            return;
        }
        let is_guest: HashSet<CommentIndex> = guests.iter().copied().collect();
        let shown = view.results().flat_map(|one| one.comments(0..one.items.len()));
        let mut taken: HashSet<Cow<'_, str>> = shown
            .filter(|comment| !is_guest.contains(comment))
            .map(|comment| threads.entry(comment).anchor())
            .collect();

        for &guest in guests {
            let entry = threads.entry(guest);
            if taken.insert(entry.anchor()) {
                continue;
            }
            let mut anchor = format!("{}~{}", entry.anchor(), url::slug(&entry.comment.thread));
            while !taken.insert(anchor.clone().into()) {
                anchor.push('~');
            }
            self.other_anchors.insert(guest, anchor);
        }
    }
}

/// The place of each of a page's comments in the first of its own blocks that shows it.
fn places_at_home(plan: &Plan, page: PageIndex) -> Vec<Option<Location>> {
    let mut places = vec![None; plan.threads().comments_of(page.discussion()).len()];
    let Some(view) = plan.view_of(page) else { return places };
    for responses in view.results().filter(|one| view.owns(&one.block.source)) {
        for (comment, place) in shown_by(view, responses) {
            places[comment.position()].get_or_insert(place);
        }
    }
    places
}

/// The comments that a block shows on the files of a view, each with its file.
fn shown_by(view: &View, responses: &Responses) -> impl Iterator<Item = (CommentIndex, Location)> {
    let instance = view.instance_of(responses).map(|position| position as u32);
    let pages = match instance {
        _ if !responses.block.shows_comments() => 0,
        Some(_) => responses.total_pages(),
        None => 1,
    };
    (1..=pages).flat_map(move |number| {
        let place = Location { view: view.id, instance, page_number: number as u32 };
        responses.comments(responses.on_page(number)).map(move |comment| (comment, place))
    })
}

/// The discussions that are no page's own, but that a block shows by name.
pub(super) fn named_strays(threads: &Threads, views: &[View]) -> HashSet<DiscussionIndex> {
    let mut named = HashSet::default();
    for responses in views.iter().flat_map(View::results) {
        if let Source::Listed(listed) = &responses.block.source {
            named.extend(listed.iter().filter(|&&one| threads.page_at(one).is_none()));
        }
    }
    named
}

impl Plan {
    fn location(&self, comment: CommentIndex) -> Option<Location> {
        self.home(comment).or_else(|| self.locations.guests.places.get(&comment).copied())
    }

    /// A comment's place on its own page.
    fn home(&self, comment: CommentIndex) -> Option<Location> {
        let page = self.threads().page_index(comment.discussion())?;
        let places = &self.locations.at_home[page.position()];
        places.get_or_init(|| places_at_home(self, page))[comment.position()]
    }

    /// The page at which a comment is at home: its own if that shows it, or for a thread that has
    /// no page the one whose block does.
    pub(crate) fn showing_page(&self, comment: CommentIndex) -> Option<PageIndex> {
        let showing = self.view(self.location(comment)?.view).index;
        let threads = self.threads();
        match threads.page_index(comment.discussion()) {
            Some(own) if showing != Some(own) => None,
            _ => showing,
        }
    }

    /// The page that a comment belongs to, or for a thread that has none the one that shows it.
    pub(crate) fn page_of(&self, comment: CommentIndex) -> Option<&Page> {
        let own = self.threads().page_of(comment);
        own.or_else(|| Some(&self.view(self.location(comment)?.view).page))
    }

    /// Whether a comment's own page shows it, or any page if it has none.
    pub(crate) fn is_shown(&self, comment: CommentIndex) -> bool {
        let is_pageless = self.threads().page_of(comment).is_none();
        self.showing_page(comment).is_some() || (is_pageless && self.location(comment).is_some())
    }

    /// Whether anybody may see a comment, and its own page does show it.
    pub(crate) fn is_public(&self, comment: CommentIndex) -> bool {
        self.is_shown(comment) && self.threads().comment(comment).is_visible()
    }

    /// What follows `comment-` in the id of a comment's element.
    pub(crate) fn anchor(&self, comment: CommentIndex) -> Cow<'_, str> {
        match self.locations.guests.other_anchors.get(&comment) {
            Some(anchor) => anchor.into(),
            None => self.threads().entry(comment).anchor(),
        }
    }

    /// The link to a comment on a numbered page that shows it. `None` if no page does.
    pub(crate) fn permalink(&self, comment: CommentIndex) -> Option<String> {
        let Location { view, instance, page_number } =
            self.location(comment).or_else(|| self.location_in_template(comment))?;
        let instance = instance.map(|position| position as usize);
        let address = self.view(view).url_of_page(instance, page_number as usize);
        Some(link_to_anchor(&self.config().base.link(&address), &self.anchor(comment)))
    }

    /// A page that has no block for its comments is taken to call `responses(...)` for them.
    fn location_in_template(&self, comment: CommentIndex) -> Option<Location> {
        let threads = self.threads();
        let view = self.view_of(threads.page_index(comment.discussion())?)?;
        let has_block =
            view.results().any(|one| view.owns(&one.block.source) && one.block.shows_comments());
        if has_block || view.own().is_empty() || self.origin == PageOrigin::OtherGenerator {
            return None;
        }
        Some(Location { view: view.id, instance: None, page_number: 1 })
    }
}

/// The link to a comment's element in the file at `link`.
pub(crate) fn link_to_anchor(link: &str, anchor: &str) -> String {
    [link, "#comment-", &url::encode(anchor)].concat()
}
