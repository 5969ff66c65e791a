//! Replies on Mastodon: find the posts, ask for each one's context, and ask after every stored
//! reply that it lacks. `status` makes a reply of what the server says.

mod status;

use foldhash::HashMap;

use super::http::{Answer, Client, encode};
use super::replies::{self, Conversation, POSTS_SEARCHED, PagePost, Reply};
use super::{Report, Run, Service, list, text, token};
use crate::config::{MastodonAccount, MastodonPost, MastodonSource, Network, ServiceUrl};
use crate::diagnostic::{Diagnostic, Result};
use crate::model::Value;
use crate::site::Site;

const TOKEN: &str = "MASTODON_TOKEN";
const STATUSES_PER_PAGE: usize = 40;

/// From how many replies on an answer may be cut. A server stops at 60 without a token and at 4,096
/// with one, and only then takes out what the caller may not read.
const SUSPECT_WITHOUT_TOKEN: usize = 40;
const SUSPECT_WITH_TOKEN: usize = 4000;
/// The depth at which a server stops without a token.
const MAX_DEPTH_WITHOUT_TOKEN: usize = 20;

/// A client for each server, of which one at most has the token.
struct Servers {
    home: Option<ServiceUrl>,
    clients: HashMap<String, Client>,
}

pub(super) fn pull(settings: &MastodonSource, run: &mut Run<'_>) -> Result<()> {
    let site = run.site()?;
    let mut posts =
        replies::named_posts(&site, Network::Mastodon, MastodonPost::parse, &mut run.report);
    let mut servers = Servers::new(settings, &posts, &mut run.report);

    if let Some(account) = &settings.account {
        run.progress.begin("Looking for posts on Mastodon", 0);
        posts.extend(linking_posts(&site, account, servers.client(&account.server))?);
        posts.extend(replies::answered_posts(&site, Network::Mastodon, MastodonPost::parse));
    }
    let posts = replies::distinct(posts);

    run.progress.begin("Asking Mastodon", posts.len() as u64);
    let mut conversations = Vec::new();
    for post in &posts {
        let client = servers.client(&post.post.server);
        conversations.extend(fetch(&site, settings, post, client, &mut run.report)?);
        run.progress.advance(1);
    }
    run.take_each(&conversations, Conversation::take)
}

impl Servers {
    /// The token is for the account's server, or without an account for the one that has all posts.
    fn new(
        settings: &MastodonSource,
        posts: &[PagePost<MastodonPost>],
        report: &mut Report,
    ) -> Self {
        let first = posts.first().map(|named| &named.post.server);
        let home = match &settings.account {
            Some(account) => Some(&account.server),
            None if posts.iter().all(|named| Some(&named.post.server) == first) => first,
            None => None,
        };

        if home.is_none() && !posts.is_empty() && token(TOKEN).is_some() {
            report.warn(
                Diagnostic::new(format!(
                    "{TOKEN} is not used, since the posts are on several servers"
                ))
                .with_hint("say whose it is with `account` in [pull.mastodon]"),
            );
        }
        Self { home: home.cloned(), clients: HashMap::default() }
    }

    fn client(&mut self, server: &ServiceUrl) -> &Client {
        let token = if self.home.as_ref() == Some(server) { token(TOKEN) } else { None };
        let hint = "this server wants a token: set MASTODON_TOKEN to one that has `read:statuses`";
        self.clients.entry(server.to_string()).or_insert_with(|| Client::new(server, token, hint))
    }
}

/// Finds the account's newest posts that link to a page of the site.
fn linking_posts(
    site: &Site,
    account: &MastodonAccount,
    client: &Client,
) -> Result<Vec<PagePost<MastodonPost>>> {
    replies::check_base_url(site)?;
    let found = client.get(&format!("/api/v1/accounts/lookup?acct={}", encode(&account.name)))?;
    let query = format!("exclude_replies=true&exclude_reblogs=true&limit={STATUSES_PER_PAGE}");
    let path = format!("/api/v1/accounts/{}/statuses?{query}", encode(text(&found["id"])));

    let mut posts = Vec::new();
    let mut older = String::new();
    for _ in 0..POSTS_SEARCHED / STATUSES_PER_PAGE {
        let statuses = client.get(&format!("{path}{older}"))?;
        for status in list(&statuses) {
            posts.extend(pages_linked_by(status, site, account));
        }

        let Some(last) = list(&statuses).last() else { break };
        let next = format!("&max_id={}", encode(text(&last["id"])));
        if next == older {
            break;
        }
        older = next;
    }
    Ok(posts)
}

/// Pairs a status with each page that it links to. With a token, private ones are listed too.
fn pages_linked_by(
    status: &Value,
    site: &Site,
    account: &MastodonAccount,
) -> Vec<PagePost<MastodonPost>> {
    let address = format!("{}/@{}/{}", account.server, account.name, text(&status["id"]));
    let Some(post) = MastodonPost::parse(&address) else { return Vec::new() };
    if !matches!(text(&status["visibility"]), "public" | "unlisted") {
        return Vec::new();
    }

    let links = status::links(status);
    let pages = links.iter().filter_map(|link| replies::linked_page(site, Network::Mastodon, link));
    pages.map(|page| PagePost { page, post: post.clone() }).collect()
}

/// Asks for the replies to a post. `None` means that the post is gone.
fn fetch(
    site: &Site,
    settings: &MastodonSource,
    PagePost { page, post }: &PagePost<MastodonPost>,
    client: &Client,
    report: &mut Report,
) -> Result<Option<Conversation>> {
    let answer = client.ask(&format!("/api/v1/statuses/{}/context", post.id))?;
    if is_gone(&answer) {
        report.warn(replies::post_is_gone(site, *page, &post.web_address));
        return Ok(None);
    }
    let context = client.success(answer)?;
    let Some(statuses) = context["descendants"].as_array() else {
        return Err(Diagnostic::new(format!(
            "the answer for {} lists no replies",
            post.web_address
        )));
    };

    let mut conversation = Conversation {
        service: Service::Mastodon,
        page: *page,
        post: post.web_address.clone(),
        replies: statuses.iter().filter_map(|status| status::read(status, settings)).collect(),
    };
    if let Some(warning) = doubt_about(statuses, &conversation) {
        report.warn(warning.in_file(&site.threads.pages[*page].file));
    }

    let is_this_post = |address: &str| MastodonPost::parse(address).as_ref() == Some(post);
    for missing in conversation.missing(site, is_this_post) {
        conversation.replies.extend(ask_after(missing, settings, client)?);
    }
    Ok(Some(conversation))
}

/// Asks for a reply by its id, since it may only have been cut from the answer.
fn ask_after(missing: Reply, settings: &MastodonSource, client: &Client) -> Result<Option<Reply>> {
    if !MastodonPost::is_id(&missing.id) {
        return Ok(None);
    }
    let answer = client.ask(&format!("/api/v1/statuses/{}", missing.id))?;
    if is_gone(&answer) {
        return Ok(Some(missing));
    }
    Ok(status::read(&client.success(answer)?, settings))
}

/// Says whether Mastodon itself, and not something in front of it, knows no such status.
fn is_gone(answer: &Answer) -> bool {
    matches!(answer.status, 404 | 410) && answer.json["error"].is_string()
}

/// Says why an answer may be cut. Nothing in it tells.
fn doubt_about(statuses: &[Value], conversation: &Conversation) -> Option<Diagnostic> {
    // A server treats a token that it does not know as none. Only a user is told of favourites.
    let took_token = statuses.iter().any(|status| status.get("favourited").is_some());
    let count = statuses.len();
    let warning = Diagnostic::new(format!(
        "the answer for {} has {count} replies, and may be cut",
        conversation.post
    ));

    if took_token {
        let hint = "a server gives at most 4,096; the replies that were stored before stay";
        return if count >= SUSPECT_WITH_TOKEN { Some(warning.with_hint(hint)) } else { None };
    }
    if count < SUSPECT_WITHOUT_TOKEN && conversation.depth() < MAX_DEPTH_WITHOUT_TOKEN {
        return None;
    }
    Some(warning.with_hint(format!(
        "a server gives at most 60, to a depth of 20, unless you set {TOKEN} to a token it knows"
    )))
}
