//! A page with everything that it shows.

use std::sync::Arc;

use crate::blocks::{Instances, Paging, Responses, Source};
use crate::model::{DiscussionIndex, Page, PageIndex};

/// The file, beside a page's numbered ones, that says on which of them each comment lies.
pub(crate) const ANCHORS_FILE: &str = "comments.json";

/// A view's place among those of a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ViewIndex(usize);

impl ViewIndex {
    pub(super) fn position(self) -> usize {
        self.0
    }
}

pub(crate) struct View {
    pub id: ViewIndex,
    pub page: Arc<Page>,
    /// Its index among the site's pages; `None` if postil adds it.
    pub index: Option<PageIndex>,
    own: Option<DiscussionIndex>,
    pub kind: Kind,
    /// Each block's name and result.
    pub blocks: Vec<(Arc<str>, Arc<Responses>)>,
    pub listing: Option<Listing>,
    pub instances: Instances,
}

/// A page's role, which decides its template.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Page,
    Home,
    List,
    Tags,
    Search,
    NotFound,
}

/// The pages that a page lists.
pub(crate) struct Listing {
    pub pages: Vec<PageIndex>,
    pub paging: Paging,
}

impl View {
    /// Adds the view of a page, which shows nothing yet, to `views`.
    pub(super) fn add(
        views: &mut Vec<Self>,
        page: Arc<Page>,
        index: Option<PageIndex>,
    ) -> ViewIndex {
        let id = ViewIndex(views.len());
        let own = if page.shows_comments { index.map(PageIndex::discussion) } else { None };
        views.push(Self {
            id,
            page,
            index,
            own,
            kind: Kind::Page,
            blocks: Vec::new(),
            listing: None,
            instances: Instances::default(),
        });
        id
    }

    /// The discussion that it shows as its own, if any.
    pub(crate) fn own(&self) -> &[DiscussionIndex] {
        self.own.as_slice()
    }

    /// Whether a block reads this page's comments and no others.
    pub(crate) fn owns(&self, source: &Source) -> bool {
        match source {
            Source::Own => true,
            Source::All => false,
            Source::Listed(listed) => self.own.is_some() && listed == self.own(),
        }
    }

    /// The results of its blocks.
    pub(crate) fn results(&self) -> impl Iterator<Item = &Arc<Responses>> {
        self.blocks.iter().map(|(_, responses)| responses)
    }

    /// The position of a block's instance, unless that has one page only.
    pub(crate) fn instance_of(&self, responses: &Responses) -> Option<usize> {
        self.instances.position(&responses.block.paging.as_ref()?.instance)
    }

    /// The address of the file on which a block's instance is at `number`, and the others at 1.
    pub(crate) fn url_of_page(&self, instance: Option<usize>, number: usize) -> String {
        let mut numbers = self.instances.first();
        if let Some(position) = instance {
            numbers[position] = number;
        }
        self.instances.url(&self.page.url, &numbers)
    }

    /// The path of its [`ANCHORS_FILE`], if its own comments lie on several numbered files.
    pub(crate) fn anchors_file(&self) -> Option<String> {
        let is_needed = self.results().any(|responses| {
            self.owns(&responses.block.source)
                && self.instance_of(responses).is_some()
                && !responses.items.is_empty()
        });
        is_needed.then(|| [&Instances::folder(&self.page.url)[1..], ANCHORS_FILE].concat())
    }

    /// Works out its instances, once its blocks are evaluated. The 404 page is a single file.
    pub(super) fn count_pages(&mut self, max_combinations: usize) {
        if self.kind == Kind::NotFound {
            return;
        }
        let mut wanted = Vec::new();
        for responses in self.results().filter(|responses| responses.block.shows_comments()) {
            if let Some(paging) = &responses.block.paging {
                wanted.push((paging.instance.as_str(), responses.total_pages()));
            }
        }
        if let Some(Listing { pages, paging }) = &self.listing {
            wanted.push((paging.instance.as_str(), paging.pages_for(pages.len())));
        }
        self.instances = Instances::new(wanted, max_combinations);
    }
}
