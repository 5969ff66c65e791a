//! Loading everything into an immutable [`Site`].
//!
//! [`Sources`] is the entry point. It reads the settings, and then as much as a command needs of
//! the `content`, the `data`, the `forms` and the comments. From those it makes a site.

mod content;
mod data;
mod forms;
mod generator;
mod shown;
mod sources;

use std::sync::Arc;

pub(crate) use content::{is_page_file, source_pages};
pub(crate) use generator::{Generator, GeneratorKind, SETTINGS_ENDINGS};
pub(crate) use sources::{RunOptions, Sources};

use crate::config::Config;
use crate::hooks::Hooks;
use crate::model::date::Clock;
use crate::model::{Comment, Map, Page, PageIndex, Threads};
use crate::query::Context;

pub(crate) struct Site {
    pub config: Arc<Config>,
    pub hooks: Arc<Hooks>,
    pub threads: Threads,
    pub account: Account,
    /// The files of `data/`, by name.
    pub data: Arc<Map>,
    /// The files below the content folder that are not pages, sorted.
    pub attachments: Arc<Vec<String>>,
    pub clock: Clock,
    pub with_drafts: bool,
}

/// What became of all that lay where comments lie, apart from the site's comments.
#[derive(Default)]
pub(crate) struct Account {
    /// How many comments were left out, counting a file that cannot be parsed as one.
    pub unreadable: usize,
    pub too_long: usize,
    /// What was guessed or passed over.
    pub notes: Vec<String>,
    /// How each place was read and each thread placed, if that was asked for.
    pub explanation: Vec<String>,
}

impl Site {
    pub(crate) fn is_built(&self, page: &Page) -> bool {
        !page.is_unbuilt && (!page.is_draft || self.with_drafts)
    }

    /// The pages that are built, each with its index.
    pub(crate) fn built_pages(&self) -> impl Iterator<Item = (PageIndex, &Arc<Page>)> {
        self.threads.pages.indexed().filter(|(_, page)| self.is_built(page))
    }

    /// The known users, by id.
    pub(crate) fn users(&self) -> Option<&Map> {
        self.data.get("users")?.as_object()
    }

    /// Gives a known user's comment what it is shown with.
    pub(crate) fn fill_in_known_user(&self, comment: &mut Comment) {
        if let Some(user) = shown::user_of(comment, self.data.get("users")) {
            shown::fill_in_user(comment, user);
        }
    }

    pub(crate) fn query_context<'a>(&'a self, page: Option<&'a Page>) -> Context<'a> {
        let Self { config, hooks, threads, clock, .. } = self;
        Context {
            threads,
            definitions: &config.definitions,
            hooks,
            clock: *clock,
            language: &config.language,
            page,
        }
    }
}
