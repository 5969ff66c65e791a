//! Fetching what is new at the sources that the settings name.
//!
//! [`pull`] is the entry point. For each source:
//!
//! 1. its module asks the service for everything, through `http`, and writes nothing meanwhile;
//! 2. under the store's lock, it hands what is new or changed to `submit`.
//!
//! No file remembers how far a pull came. Each comment carries a key, so whatever a killed run
//! wrote is simply known the next time.

mod bluesky;
mod github;
mod http;
mod inbox;
mod mastodon;
mod netlify;
mod replies;
mod report;

pub(crate) use inbox::confirm;
pub(crate) use netlify::screen_row as screen_netlify_row;
pub(crate) use report::Report;

use super::follow::fingerprint;
use super::{Access, LockedStore, with_locked_store};
use crate::config::Pull;
use crate::diagnostic::{Diagnostic, Result};
use crate::model::Value;
use crate::model::date::{self, DayOrder, Zone};
use crate::progress::Progress;
use crate::site::{Site, Sources};

/// A place where readers write.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Service {
    /// The Worker that `postil init --inbox` writes
    Inbox,
    /// Netlify Forms
    Netlify,
    /// The issues of a repository, for events that were missed
    Github,
    /// Replies to a page's post on Mastodon
    Mastodon,
    /// Replies to a page's post on Bluesky
    Bluesky,
}

impl Service {
    pub(crate) const ALL: [Self; 5] =
        [Self::Inbox, Self::Netlify, Self::Github, Self::Mastodon, Self::Bluesky];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Inbox => "inbox",
            Self::Netlify => "netlify",
            Self::Github => "github",
            Self::Mastodon => "mastodon",
            Self::Bluesky => "bluesky",
        }
    }

    /// Says whether the settings switch it on.
    pub(crate) fn is_on(self, settings: &Pull) -> bool {
        match self {
            Self::Inbox => settings.inbox.is_some(),
            Self::Netlify => settings.netlify.is_some(),
            Self::Github => settings.github.is_some(),
            Self::Mastodon => settings.mastodon.is_some(),
            Self::Bluesky => settings.bluesky.is_some(),
        }
    }

    /// Makes the key by which a comment is known again, of what identifies it at this service.
    fn key(self, identity: &str) -> String {
        format!("{}:{}", self.name(), fingerprint(&[identity]))
    }

    /// The error for asking it while it is off.
    fn is_off(self) -> Diagnostic {
        let hint = match self {
            Self::Inbox => "give its address as `inbox` in [comments.form]".to_owned(),
            _ => format!("add a table [pull.{}] to postil.toml", self.name()),
        };
        Diagnostic::new("the settings do not name this source").with_hint(hint)
    }
}

/// One source being pulled.
struct Run<'a> {
    sources: &'a mut Sources,
    access: Access,
    progress: &'a dyn Progress,
    report: Report,
}

/// Pulls one source. If it fails, the report says why, and counts what was done before.
pub(crate) fn pull(
    service: Service,
    sources: &mut Sources,
    access: Access,
    progress: &dyn Progress,
) -> Report {
    let settings = std::sync::Arc::clone(&sources.config);
    let settings = &settings.pull;
    let mut run = Run { sources, access, progress, report: Report::new(service) };

    let result = match service {
        Service::Inbox => settings.inbox.as_ref().map(|own| inbox::pull(own, &mut run)),
        Service::Netlify => settings.netlify.as_ref().map(|own| netlify::pull(own, &mut run)),
        Service::Github => settings.github.as_ref().map(|own| github::pull(own, &mut run)),
        Service::Mastodon => settings.mastodon.as_ref().map(|own| mastodon::pull(own, &mut run)),
        Service::Bluesky => settings.bluesky.as_ref().map(|own| bluesky::pull(own, &mut run)),
    };
    if let Err(fault) = result.unwrap_or_else(|| Err(service.is_off())) {
        run.report.fail(fault);
    }
    run.report
}

impl Run<'_> {
    /// Reads the site without locking it, for deciding what to ask.
    fn site(&mut self) -> Result<Site> {
        self.sources.read_comments("");
        self.sources.stored(&mut Vec::new())
    }

    /// Takes in what was fetched, item by item, under the store's lock.
    fn take_each<T>(
        &mut self,
        items: &[T],
        mut take: impl FnMut(&T, &mut LockedStore<'_>, &mut Report) -> Result<()>,
    ) -> Result<()> {
        if items.is_empty() {
            return Ok(());
        }
        self.progress.begin("Taking comments in", items.len() as u64);

        let mut warnings = Vec::new();
        let result = with_locked_store(self.sources, self.access, &mut warnings, |store| {
            for item in items {
                take(item, store, &mut self.report)?;
                self.progress.advance(1);
            }
            Ok(())
        });
        self.report.warnings.extend(warnings);
        result
    }
}

/// Reads a token from the environment.
fn token(variable: &str) -> Option<String> {
    let token = std::env::var(variable).ok()?.trim().to_owned();
    if token.is_empty() { None } else { Some(token) }
}

/// Reads a token without which a source cannot be asked.
fn required_token(variable: &str) -> Result<String> {
    token(variable).ok_or_else(|| {
        Diagnostic::new(format!("{variable} is not set")).with_hint(
            "put the token into the environment; on GitHub, as a secret of the repository",
        )
    })
}

/// Reads a date as services write them.
fn instant(date: &Value) -> Option<i64> {
    date::parse_stored(date.as_str()?, &Zone::default(), DayOrder::Unknown).ok()
}

/// Gives a text of an answer, or an empty one.
fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// Gives a list of an answer, or an empty one.
fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

#[cfg(test)]
mod tests {
    use super::Service;

    /// Sites have these in their files, and would take every comment in again if they changed.
    #[test]
    fn keys_stay_as_they_are_stored() {
        let cases = [
            (Service::Inbox, "1750000000000", "inbox:3b8bdfa141124768"),
            (Service::Mastodon, "https://social.example/statuses/1", "mastodon:83ad5271c898beaf"),
            (Service::Bluesky, "at://did:plc:a/app.bsky.feed.post/b", "bluesky:d9c6b2979e05d120"),
        ];
        for (service, identity, key) in cases {
            assert_eq!(service.key(identity), key);
        }
    }
}
