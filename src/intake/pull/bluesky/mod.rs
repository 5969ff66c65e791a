//! Replies on Bluesky: find the posts, walk each one's thread, and ask after every stored reply
//! that it lacks. `post` makes a reply of what the server says.

mod post;

use foldhash::{HashMap, HashSet};

use super::http::{Client, encode};
use super::replies::{self, Conversation, POSTS_SEARCHED, PagePost, Reply};
use super::{Report, Run, Service, list, text};
use crate::config::{BlueskyPost, BlueskySource, Network};
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{Value, value};
use crate::site::Site;

/// How many levels are asked for at once. Each is two levels of JSON, of which 128 can be read.
const DEPTH: usize = 40;
const POSTS_PER_PAGE: usize = 100;

/// The public interface, which takes no token.
struct Bluesky {
    client: Client,
    /// The DID of each handle that was asked for.
    accounts: HashMap<String, Option<String>>,
    now: i64,
}

pub(super) fn pull(settings: &BlueskySource, run: &mut Run<'_>) -> Result<()> {
    let site = run.site()?;
    let mut bluesky = Bluesky {
        client: Client::new(&settings.api, None, "`api` must be a server that needs no token"),
        accounts: HashMap::default(),
        now: site.clock.now,
    };

    run.progress.begin("Looking for posts on Bluesky", 0);
    let mut posts = Vec::new();
    for mut named in
        replies::named_posts(&site, Network::Bluesky, BlueskyPost::parse, &mut run.report)
    {
        match bluesky.did_of(&named.post.author)? {
            Some(did) => {
                named.post.author = did;
                posts.push(named);
            }
            None => {
                run.report.warn(replies::post_is_gone(
                    &site,
                    named.page,
                    &named.post.web_address(),
                ));
            }
        }
    }
    if let Some(account) = &settings.account {
        posts.extend(bluesky.linking_posts(&site, account)?);
        posts.extend(replies::answered_posts(&site, Network::Bluesky, BlueskyPost::parse));
    }
    let posts = replies::distinct(posts);

    run.progress.begin("Asking Bluesky", posts.len() as u64);
    let mut conversations = Vec::new();
    for post in &posts {
        conversations.extend(bluesky.fetch(&site, post, &mut run.report)?);
        run.progress.advance(1);
    }
    run.take_each(&conversations, Conversation::take)
}

impl Bluesky {
    /// Gives the name of an account that stays when its handle changes. `None` means that nobody
    /// has the handle.
    fn did_of(&mut self, account: &str) -> Result<Option<String>> {
        if account.starts_with("did:") {
            return Ok(Some(account.to_owned()));
        }
        if let Some(known) = self.accounts.get(account) {
            return Ok(known.clone());
        }

        let path = format!("/xrpc/com.atproto.identity.resolveHandle?handle={}", encode(account));
        let answer = self.client.ask(&path)?;
        let did = if answer.status == 400 && answer.json["error"].is_string() {
            None
        } else {
            value::filled(&self.client.success(answer)?["did"])
        };
        self.accounts.insert(account.to_owned(), did.clone());
        Ok(did)
    }

    /// Finds the account's newest posts that link to a page of the site.
    fn linking_posts(&mut self, site: &Site, account: &str) -> Result<Vec<PagePost<BlueskyPost>>> {
        replies::check_base_url(site)?;
        let Some(did) = self.did_of(account)? else {
            return Err(Diagnostic::new(format!("no account has the handle `{account}`"))
                .with_hint("mend `account` in [pull.bluesky]"));
        };
        let query = format!("filter=posts_no_replies&limit={POSTS_PER_PAGE}");
        let path = format!("/xrpc/app.bsky.feed.getAuthorFeed?actor={}&{query}", encode(&did));

        let mut posts = Vec::new();
        let mut older = String::new();
        for _ in 0..POSTS_SEARCHED / POSTS_PER_PAGE {
            let answer = self.client.get(&format!("{path}{older}"))?;
            // The feed has the account's reposts too.
            for item in
                list(&answer["feed"]).iter().filter(|item| item["post"]["author"]["did"] == did)
            {
                posts.extend(pages_linked_by(&item["post"], site));
            }

            let Some(cursor) = answer["cursor"].as_str() else { break };
            older = format!("&cursor={}", encode(cursor));
        }
        Ok(posts)
    }

    /// Asks for a post with its replies. `None` means that it is gone.
    fn thread(&self, uri: &str, depth: usize) -> Result<Option<Value>> {
        let query = format!("uri={}&depth={depth}&parentHeight=0", encode(uri));
        let answer = self.client.ask(&format!("/xrpc/app.bsky.feed.getPostThread?{query}"))?;
        if answer.status == 400 && answer.json["error"] == "NotFound" {
            return Ok(None);
        }

        let answer = self.client.success(answer)?;
        match text(&answer["thread"]["$type"]) {
            "app.bsky.feed.defs#notFoundPost" => Ok(None),
            _ if answer["thread"].is_object() => Ok(Some(answer)),
            _ => Err(Diagnostic::new(format!("the answer for {uri} holds no thread"))),
        }
    }

    /// Asks for the replies to a post. `None` means that the post is gone.
    fn fetch(
        &self,
        site: &Site,
        PagePost { page, post }: &PagePost<BlueskyPost>,
        report: &mut Report,
    ) -> Result<Option<Conversation>> {
        let Some(mut answer) = self.thread(&post.uri(), DEPTH)? else {
            report.warn(replies::post_is_gone(site, *page, &post.web_address()));
            return Ok(None);
        };
        // The server sends what the post's author hid, and leaves it to the caller to drop.
        let gate = answer.get("threadgate").unwrap_or(&answer["thread"]["post"]["threadgate"]);
        let hidden = value::texts(&gate["record"]["hiddenReplies"]);

        let mut conversation = Conversation {
            service: Service::Bluesky,
            page: *page,
            post: post.web_address(),
            replies: self.replies_below(answer["thread"].take(), report)?,
        };

        let is_this_post = |address: &str| BlueskyPost::parse(address).as_ref() == Some(post);
        for missing in conversation.missing(site, is_this_post) {
            conversation.replies.extend(self.ask_after(missing)?);
        }

        for reply in &mut conversation.replies {
            if hidden.contains(&reply.id) {
                reply.shown = None;
            }
        }
        Ok(Some(conversation))
    }

    /// Walks a thread, and asks again from each post at which the server stopped.
    fn replies_below(&self, top: Value, report: &mut Report) -> Result<Vec<Reply>> {
        let mut replies = Vec::new();
        let mut seen = HashSet::default();
        let mut pending = vec![top];
        while let Some(mut node) = pending.pop() {
            let uri = text(&node["post"]["uri"]).to_owned();
            if node["replies"].is_null()
                && node["post"].is_object()
                && node["post"]["replyCount"] != 0
            {
                let Some(mut deeper) = self.thread(&uri, DEPTH)? else { continue };
                node = deeper["thread"].take();
                if node["replies"].is_null() && node["post"]["replyCount"].as_u64() > Some(0) {
                    report.warn(Diagnostic::new(format!("the answer for {uri} may be cut")));
                }
            }

            let Some(Value::Array(children)) = node.get_mut("replies").map(Value::take) else {
                continue;
            };
            for child in children {
                if let Some(reply) = post::read(&child["post"], &uri, self.now)
                    && seen.insert(reply.key.clone())
                {
                    replies.push(reply);
                    pending.push(child);
                }
            }
        }
        Ok(replies)
    }

    /// Asks for a reply itself, since it also leaves the thread when one above it is deleted.
    fn ask_after(&self, missing: Reply) -> Result<Option<Reply>> {
        match self.thread(&missing.id, 0)? {
            None => Ok(Some(missing)),
            Some(answer) => Ok(post::read(&answer["thread"]["post"], "", self.now)),
        }
    }
}

/// Pairs a post with each page that it links to.
fn pages_linked_by(view: &Value, site: &Site) -> Vec<PagePost<BlueskyPost>> {
    let Some(post) = BlueskyPost::parse(text(&view["uri"])) else { return Vec::new() };
    let links = post::links(view).into_iter();
    let pages = links.filter_map(|link| replies::linked_page(site, Network::Bluesky, link));
    pages.map(|page| PagePost { page, post: post.clone() }).collect()
}
