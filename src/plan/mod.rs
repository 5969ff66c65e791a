//! What a site will show.
//!
//! [`Plan::new`] takes these steps:
//!
//! 1. Make a [`View`] of each built page, and add the home page and other `lists`.
//! 2. Evaluate the `blocks` of each view, and count its numbered files.
//! 3. Note where each comment ends up (`permalinks`).
//!
//! The plan then says where `links` lead.

mod blocks;
mod links;
mod lists;
mod permalinks;
mod view;

use std::sync::Arc;

use blocks::Blocks;
pub(crate) use lists::{MENU_PAGES, tag_url};
pub(crate) use permalinks::link_to_anchor;
use permalinks::{Guests, Locations};
use rayon::prelude::*;
pub(crate) use view::{ANCHORS_FILE, Kind, Listing, View, ViewIndex};

use crate::blocks::Evaluator;
use crate::config::Config;
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{DiscussionIndex, PageIndex, Threads};
use crate::site::Site;

pub(crate) struct Plan {
    pub site: Site,
    pub origin: PageOrigin,
    pub evaluator: Evaluator,
    /// The site's own pages in their order, then those that postil adds.
    pub views: Vec<View>,
    /// The built pages that are no folder's own, newest first.
    pub latest: Vec<PageIndex>,
    view_of_page: Vec<Option<ViewIndex>>,
    locations: Locations,
}

/// Who makes the pages.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PageOrigin {
    Postil,
    /// Another generator: postil adds no pages, and a page has only the blocks that it asks for.
    OtherGenerator,
}

impl Plan {
    /// The results that cannot have changed are shared with an `earlier` plan of the same settings.
    pub(crate) fn new(
        site: Site,
        origin: PageOrigin,
        earlier: Option<&Self>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let mut views = Vec::with_capacity(site.threads.pages.len() * 5 / 4);
        let mut view_of_page = vec![None; site.threads.pages.len()];
        for (index, page) in site.built_pages() {
            let view = View::add(&mut views, Arc::clone(page), Some(index));
            view_of_page[index.position()] = Some(view);
        }
        let latest = lists::latest(&site);
        if origin == PageOrigin::Postil {
            lists::add(&site, &latest, &mut views);
        }

        let public = views.iter().flat_map(View::own).copied().collect();
        let evaluator = Evaluator::new(public, site.config.comments.max_depth, site.config.zone);
        let blocks = Blocks::compile(&site, &evaluator, origin, earlier, warnings)?;
        let filled: Vec<_> = views.par_iter_mut().map(|view| blocks.fill(view)).collect();
        for more in filled {
            warnings.extend(more?);
        }
        warnings.extend(blocks.unread_threads(&views));

        let named = permalinks::named_strays(&site.threads, &views);
        warnings.extend(site.threads.stray_warnings(|stray| named.contains(&stray)));

        let locations = Locations::new(site.threads.pages.len());
        let mut plan = Self { site, origin, evaluator, views, latest, view_of_page, locations };
        plan.locations.guests = Guests::find(&plan);
        Ok(plan)
    }

    pub(crate) fn config(&self) -> &Config {
        &self.site.config
    }

    pub(crate) fn threads(&self) -> &Threads {
        &self.site.threads
    }

    pub(crate) fn view(&self, index: ViewIndex) -> &View {
        &self.views[index.position()]
    }

    /// The view of a page, unless it is a draft that is not built.
    pub(crate) fn view_of(&self, page: PageIndex) -> Option<&View> {
        Some(self.view(self.view_of_page[page.position()]?))
    }

    /// How many comments the public may see in a discussion.
    pub(crate) fn comment_count(&self, discussion: DiscussionIndex) -> usize {
        let threads = self.threads();
        if let Some(page) = threads.page_at(discussion)
            && !(page.shows_comments && self.site.is_built(page))
        {
            return 0;
        }
        threads.comments_of(discussion).filter(|&index| threads.comment(index).is_visible()).count()
    }
}
