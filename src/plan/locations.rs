//! Where each comment is shown, and so the link to it.

use std::borrow::Cow;

use foldhash::HashSet;

use super::{Plan, View};
use crate::blocks::{Responses, Source};
use crate::model::{CommentIndex, DiscussionIndex, Threads, url};

/// For each comment, the place that links to it lead to.
pub(super) struct Locations {
    places: Vec<Option<Location>>,
}

/// A numbered file of a comment's page.
#[derive(Clone, Copy)]
struct Location {
    /// The position of the instance that is turned, if any is.
    instance: Option<usize>,
    page_number: usize,
}

impl Locations {
    pub(super) fn find(threads: &Threads, views: &[View]) -> Self {
        let mut locations = Self { places: vec![None; threads.entries.len()] };
        for view in views {
            for responses in view.results() {
                if responses.block.shows_comments() && view.owns(&responses.block.source) {
                    locations.add(view, responses);
                }
            }
        }

        for stray in named_strays(threads, views) {
            for comment in threads.comments_of(stray) {
                if threads.comment(comment).is_visible() {
                    locations.places[comment.position()] =
                        Some(Location { instance: None, page_number: 1 });
                }
            }
        }
        locations
    }

    /// Notes the comments of a block, unless an earlier block shows them too.
    fn add(&mut self, view: &View, responses: &Responses) {
        let instance = view.instance_of(responses);
        for page_number in 1..=responses.total_pages() {
            for comment in responses.comments(responses.on_page(page_number)) {
                self.places[comment.position()].get_or_insert(Location { instance, page_number });
            }
        }
    }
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
        self.locations.places[comment.position()]
    }

    /// Whether a comment's own page shows it.
    pub(crate) fn is_shown(&self, comment: CommentIndex) -> bool {
        self.location(comment).is_some()
    }

    /// Whether anybody may see a comment, and its own page does show it.
    pub(crate) fn is_public(&self, comment: CommentIndex) -> bool {
        self.is_shown(comment) && self.threads().comment(comment).is_visible()
    }

    /// What follows `comment-` in the id of a comment's element.
    pub(crate) fn anchor(&self, comment: CommentIndex) -> Cow<'_, str> {
        self.threads().entry(comment).anchor()
    }

    /// The link to a comment on the numbered page that shows it.
    pub(crate) fn permalink(&self, comment: CommentIndex) -> Option<String> {
        let threads = self.threads();
        let page = threads.page_index(threads.entry(comment).discussion)?;
        let address = match (self.view_of(page), self.location(comment)) {
            (Some(view), Some(place)) => view.url_of_page(place.instance, place.page_number),
            _ => threads.pages[page].url.clone(),
        };
        Some(link_to_anchor(&self.config().base.link(&address), &self.anchor(comment)))
    }
}

/// The link to a comment's element in the file at `link`.
pub(crate) fn link_to_anchor(link: &str, anchor: &str) -> String {
    [link, "#comment-", &url::encode(anchor)].concat()
}
