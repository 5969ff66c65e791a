//! `[pull]`: the sources that `postil pull` asks. Even an empty table switches its source on.

use super::form::{NETLIFY_FORM, repository, service_url};
use super::{Form, Network, ServiceUrl};
use crate::formats::{SettingError, Table};
use crate::model::Value;

const NETLIFY_API: &str = "https://api.netlify.com/api/v1";
const BLUESKY_API: &str = "https://public.api.bsky.app";
const GITHUB_API: &str = "https://api.github.com";

/// The settings of each source that is on.
pub(crate) struct Pull {
    pub inbox: Option<InboxSource>,
    pub netlify: Option<NetlifySource>,
    pub github: Option<GitHubSource>,
    pub mastodon: Option<MastodonSource>,
    pub bluesky: Option<BlueskySource>,
}

pub(crate) struct InboxSource {
    pub address: ServiceUrl,
    /// The known user who writes the replies on the moderation page.
    pub user: Option<String>,
}

pub(crate) struct NetlifySource {
    pub api: ServiceUrl,
    /// The site's id, name or domain.
    pub site: String,
    /// The form's name.
    pub form: String,
}

pub(crate) struct GitHubSource {
    pub api: ServiceUrl,
    /// `owner/name`.
    pub repository: String,
}

pub(crate) struct MastodonSource {
    pub account: Option<MastodonAccount>,
    pub takes_unlisted: bool,
}

pub(crate) struct MastodonAccount {
    pub server: ServiceUrl,
    pub name: String,
}

pub(crate) struct BlueskySource {
    pub api: ServiceUrl,
    /// A handle or a DID.
    pub account: Option<String>,
}

impl Pull {
    /// Reads the table. The site's form gives what it knows already.
    pub(super) fn read(table: &mut Table<'_>, form: Option<&Form>) -> Result<Self, SettingError> {
        Ok(Self {
            inbox: table.table("inbox", |table| inbox(table, form))?,
            netlify: source(table, "netlify", |table| netlify(table, form))?,
            github: source(table, "github", |table| github(table, form))?,
            mastodon: source(table, "mastodon", mastodon)?,
            bluesky: source(table, "bluesky", bluesky)?,
        })
    }

    /// Says whether an account on a network is searched for the posts about pages.
    pub(crate) fn finds_posts_on(&self, network: Network) -> bool {
        match network {
            Network::Mastodon => self.mastodon.as_ref().is_some_and(|own| own.account.is_some()),
            Network::Bluesky => self.bluesky.as_ref().is_some_and(|own| own.account.is_some()),
        }
    }
}

/// Reads a source's table, if there is one.
fn source<T>(
    table: &mut Table<'_>,
    key: &'static str,
    read: impl FnOnce(&mut Table<'_>) -> Result<T, SettingError>,
) -> Result<Option<T>, SettingError> {
    if table.get(key).is_none() {
        return Ok(None);
    }
    table.table(key, read).map(Some)
}

/// Reads `api`, which replaces a service's usual address.
fn api(table: &mut Table<'_>, usual: &str) -> Result<ServiceUrl, SettingError> {
    let address = service_url(table, "api")?.or_else(|| ServiceUrl::parse(usual));
    address.ok_or_else(|| SettingError::new("`api` is missing"))
}

fn inbox(table: &mut Table<'_>, form: Option<&Form>) -> Result<Option<InboxSource>, SettingError> {
    let user = table.text("user")?;
    match form {
        Some(Form::Inbox(address)) => Ok(Some(InboxSource { address: address.clone(), user })),
        _ if user.is_some() => Err(SettingError::new("the site has no inbox")
            .with_hint("give its address as `inbox` in [comments.form]")),
        _ => Ok(None),
    }
}

fn netlify(table: &mut Table<'_>, form: Option<&Form>) -> Result<NetlifySource, SettingError> {
    let Some(site) = table.text("site")? else {
        return Err(SettingError::new("`site` is missing")
            .with_hint("give the project's id at Netlify, or its name"));
    };
    let form = match form {
        Some(Form::Netlify(name)) => name.clone(),
        _ => NETLIFY_FORM.to_owned(),
    };
    Ok(NetlifySource {
        api: api(table, NETLIFY_API)?,
        site,
        form: table.text("form")?.unwrap_or(form),
    })
}

fn github(table: &mut Table<'_>, form: Option<&Form>) -> Result<GitHubSource, SettingError> {
    let repository = match (repository(table, "repository")?, form) {
        (Some(own), _) => own,
        (None, Some(Form::GitHub(of_the_form))) => of_the_form.clone(),
        (None, _) => {
            return Err(
                SettingError::new("`repository` is missing").with_hint("write \"owner/name\"")
            );
        }
    };
    Ok(GitHubSource { api: api(table, GITHUB_API)?, repository })
}

fn mastodon(table: &mut Table<'_>) -> Result<MastodonSource, SettingError> {
    let expected = "\"@name@social.example\" or \"https://social.example/@name\"";
    Ok(MastodonSource {
        account: table.read("account", expected, mastodon_account)?,
        takes_unlisted: table.flag("unlisted")?.unwrap_or(false),
    })
}

fn mastodon_account(value: &Value) -> Option<MastodonAccount> {
    let text = value.as_str()?.trim();
    if let Some(profile) = ServiceUrl::parse(text) {
        let (server, path) = profile.split_path();
        return Some(MastodonAccount { server, name: path.strip_prefix("/@")?.to_owned() });
    }
    let (name, host) = text.trim_start_matches('@').split_once('@')?;
    Some(MastodonAccount { server: ServiceUrl::of_host(host)?, name: name.to_owned() })
}

fn bluesky(table: &mut Table<'_>) -> Result<BlueskySource, SettingError> {
    let account = table.text("account")?;
    Ok(BlueskySource {
        api: api(table, BLUESKY_API)?,
        account: account.map(|handle| handle.trim_start_matches('@').to_owned()),
    })
}
