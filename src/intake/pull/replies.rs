//! What Mastodon and Bluesky have in common: which pages have a post, and keeping a page's comments
//! in line with the replies to it.

use foldhash::HashMap;

use super::{Report, Service, text};
use crate::config::{Network, SOURCE, SOURCE_POST, SOURCE_URL};
use crate::diagnostic::{Diagnostic, Result};
use crate::intake::follow::{SOURCE_VERSION, fingerprint};
use crate::intake::{Changes, LockedStore, Outcome, Sender, Submission};
use crate::markup::html::escape;
use crate::model::keys::IMPORT_KEY;
use crate::model::{Comment, CommentIndex, Format, PageIndex, PageMatch, Value, url, value};
use crate::site::Site;

/// The property that holds what the network calls a reply, for asking after it.
const SOURCE_ID: &str = "source_id";
/// The property that marks a comment as deleted by a pull, and not by a moderator.
const WITHDRAWN: &str = "withdrawn";

/// How many of an account's newest posts are searched for links to the site.
pub(super) const POSTS_SEARCHED: usize = 1000;

/// A post about a page.
#[derive(PartialEq)]
pub(super) struct PagePost<Post> {
    pub page: PageIndex,
    pub post: Post,
}

/// The replies to one post.
pub(super) struct Conversation {
    pub service: Service,
    pub page: PageIndex,
    /// The post's web address.
    pub post: String,
    pub replies: Vec<Reply>,
}

/// What the network says of a reply.
pub(super) struct Reply {
    /// What the network calls it.
    pub id: String,
    pub parent_id: String,
    /// The same whichever server is asked.
    pub key: String,
    /// `None` if it is gone, or not for the public.
    pub shown: Option<Shown>,
}

/// What the public sees of a reply.
pub(super) struct Shown {
    /// The id that it gets as a comment.
    pub comment_id: String,
    pub date: Option<i64>,
    pub name: String,
    pub profile: String,
    pub html: String,
    pub web_address: String,
}

/// Lists the posts that pages name in their front matter.
pub(super) fn named_posts<Post>(
    site: &Site,
    network: Network,
    parse: impl Fn(&str) -> Option<Post>,
    report: &mut Report,
) -> Vec<PagePost<Post>> {
    let key = network.key();
    let mut posts = Vec::new();
    for (index, page) in site.built_pages() {
        let Some(named) = page.front_matter.get(key) else { continue };
        if value::is_blank(named) || network.is_off_on(page) {
            continue;
        }
        match parse(text(named)) {
            Some(post) => posts.push(PagePost { page: index, post }),
            None => report.warn(
                Diagnostic::new(format!("`{key}` is not the address of a post: {named}"))
                    .in_file(&page.file)
                    .with_hint("open the post in a browser, and copy its address"),
            ),
        }
    }
    posts
}

/// Lists the posts that stored replies answer, which a search of an account may no longer reach.
pub(super) fn answered_posts<Post: PartialEq>(
    site: &Site,
    network: Network,
    parse: impl Fn(&str) -> Option<Post>,
) -> Vec<PagePost<Post>> {
    let mut posts = Vec::new();
    for (page, _) in site.built_pages().filter(|(_, page)| !network.is_off_on(page)) {
        for index in site.threads.comments_of(page.discussion()) {
            let address = site.threads.comment(index).property(SOURCE_POST);
            if let Some(post) = address.map(text).and_then(&parse) {
                posts.push(PagePost { page, post });
            }
        }
    }
    distinct(posts)
}

/// Drops the posts that are listed twice for one page.
pub(super) fn distinct<Post: PartialEq>(posts: Vec<PagePost<Post>>) -> Vec<PagePost<Post>> {
    let mut distinct = Vec::new();
    for post in posts {
        if !distinct.contains(&post) {
            distinct.push(post);
        }
    }
    distinct
}

/// Makes sure that links to the site can be told from others.
pub(super) fn check_base_url(site: &Site) -> Result<()> {
    if site.config.base.origin.is_empty() {
        return Err(Diagnostic::new(
            "`account` finds posts by their links, so it needs `base_url`",
        )
        .with_hint("set `base_url` in postil.toml to the site's whole address"));
    }
    Ok(())
}

/// Finds the page that a link in a post leads to. The home page and a page that turned this
/// network off with `false` are none.
pub(super) fn linked_page(site: &Site, network: Network, link: &str) -> Option<PageIndex> {
    let base = &site.config.base;
    if !base.is_host_of(link) {
        return None;
    }
    let path = url::normalise(base.strip(url::split_suffix(url::without_host(link)).0)?)?;
    let PageMatch::Page(index) = site.threads.pages.fit(&path) else { return None };

    let page = &site.threads.pages[index];
    if path == "/" || network.is_off_on(page) || !site.is_built(page) { None } else { Some(index) }
}

/// The warning for a post that its server does not show.
pub(super) fn post_is_gone(site: &Site, page: PageIndex, address: &str) -> Diagnostic {
    Diagnostic::new(format!("{address} is deleted or not public; its stored replies stay"))
        .in_file(&site.threads.pages[page].file)
        .with_hint("mend the address in the page's front matter, or set it to false")
}

/// Makes a link of HTML.
pub(super) fn link(address: &str, label: &str) -> String {
    format!("<a href=\"{}\">{}</a>", escape(address), escape(label))
}

/// Puts HTML behind a warning, which the reader opens.
pub(super) fn behind_warning(warning: &str, html: &str) -> String {
    format!("<details><summary>{}</summary>{html}</details>", escape(warning))
}

impl Conversation {
    /// Lists the stored replies that the answer lacks, each as if it were gone. `is_this_post`
    /// looks at the address of the post that one answers.
    pub(super) fn missing(&self, site: &Site, is_this_post: impl Fn(&str) -> bool) -> Vec<Reply> {
        let mut missing = Vec::new();
        for index in site.threads.comments_of(self.page.discussion()) {
            let comment = site.threads.comment(index);
            let property = |name: &str| comment.property(name).map(text).unwrap_or_default();
            if comment.content.is_empty() || !is_this_post(property(SOURCE_POST)) {
                continue;
            }
            let key = property(IMPORT_KEY);
            if self.replies.iter().all(|reply| reply.key != key) {
                let id = property(SOURCE_ID).to_owned();
                missing.push(Reply {
                    id,
                    parent_id: String::new(),
                    key: key.to_owned(),
                    shown: None,
                });
            }
        }
        missing
    }

    /// Gives the level of the deepest reply, from 1.
    pub(super) fn depth(&self) -> usize {
        let by_id = self.by_id();
        self.replies.iter().map(|reply| ancestors(reply, &by_id).count() + 1).max().unwrap_or(0)
    }

    fn by_id(&self) -> HashMap<&str, &Reply> {
        self.replies.iter().map(|reply| (&*reply.id, reply)).collect()
    }

    /// Adds, edits and withdraws the page's comments as the replies say.
    pub(super) fn take(&self, store: &mut LockedStore<'_>, report: &mut Report) -> Result<()> {
        let by_id = self.by_id();
        let mut parents_first: Vec<&Reply> = self.replies.iter().collect();
        parents_first.sort_by_cached_key(|reply| ancestors(reply, &by_id).count());

        // What each reply is called as a comment, by its key.
        let mut comment_ids: HashMap<String, String> = HashMap::default();
        for comment in store.neighbours(store.site.threads.pages[self.page].thread_name()) {
            if let Some(key) = comment.property(IMPORT_KEY).and_then(value::filled) {
                comment_ids.insert(key, comment.id.clone());
            }
        }

        for reply in parents_first {
            let outcome = match self.stored(reply, store) {
                Some(stored) => self.follow(reply, stored, store)?,
                None if comment_ids.contains_key(&reply.key) || store.was_removed(&reply.key) => {
                    report.known += 1;
                    continue;
                }
                None => {
                    // A reply to one that is not stored goes to the nearest that is.
                    let parent =
                        ancestors(reply, &by_id).find_map(|above| comment_ids.get(&above.key));
                    self.add(reply, parent.cloned(), store)?
                }
            };

            let Some(outcome) = outcome else {
                report.left_out += 1;
                continue;
            };
            report.count(&outcome, reply.shown.as_ref().map_or("", |shown| &shown.web_address));
            if let Outcome::Added(comment) = outcome {
                comment_ids.insert(reply.key.clone(), comment.id);
            }
        }
        Ok(())
    }

    /// Finds the comment that a reply is on this page, or in a thread that has lost its page.
    fn stored(&self, reply: &Reply, store: &LockedStore<'_>) -> Option<CommentIndex> {
        let threads = &store.site.threads;
        store.holders_of(&reply.key).iter().copied().find(|&index| {
            index.discussion() == self.page.discussion() || threads.page_of(index).is_none()
        })
    }

    fn add(
        &self,
        reply: &Reply,
        parent: Option<String>,
        store: &mut LockedStore<'_>,
    ) -> Result<Option<Outcome>> {
        let page = &store.site.threads.pages[self.page];
        let Some(shown) = &reply.shown else { return Ok(None) };
        if page.is_closed() {
            return Ok(None);
        }

        let mut comment = shown.to_comment();
        comment.thread = page.thread_name().to_owned();
        comment.parent = parent;
        comment.set_property(SOURCE, self.service.name());
        comment.set_property(SOURCE_ID, reply.id.as_str());
        comment.set_property(SOURCE_POST, self.post.as_str());
        comment.set_property(IMPORT_KEY, reply.key.as_str());
        store.submit(Submission::new(comment), Sender::Reader).map(Some)
    }

    /// Follows an edit, a deletion, or the return of a reply that was hidden for a time.
    fn follow(
        &self,
        reply: &Reply,
        target: CommentIndex,
        store: &mut LockedStore<'_>,
    ) -> Result<Option<Outcome>> {
        let stored = store.site.threads.comment(target);
        let Some(shown) = &reply.shown else { return withdraw(target, store) };
        if store.site.threads.pages[self.page].is_closed() {
            return Ok(Some(Outcome::Unchanged(stored.clone())));
        }

        let arrived = shown.to_comment();
        if stored.deleted && stored.property(WITHDRAWN).is_some_and(|mark| *mark == true) {
            return bring_back(target, arrived, store).map(Some);
        }
        store.follow_edit(target, &arrived, Changes::default()).map(Some)
    }
}

impl Shown {
    fn to_comment(&self) -> Comment {
        let mut comment = Comment {
            id: self.comment_id.clone(),
            date: self.date,
            name: Some(self.name.clone()),
            url: Some(self.profile.clone()),
            content: self.html.clone(),
            format: Format::Html,
            ..Comment::default()
        };
        comment.set_property(SOURCE_URL, self.web_address.as_str());
        comment.set_property(SOURCE_VERSION, fingerprint(&[&self.html]));
        comment
    }
}

/// Lists the replies above one, nearest first. A cycle in the answer does not make it endless.
fn ancestors<'a>(
    reply: &Reply,
    by_id: &HashMap<&str, &'a Reply>,
) -> impl Iterator<Item = &'a Reply> {
    let parent = by_id.get(&*reply.parent_id).copied();
    std::iter::successors(parent, |reply| by_id.get(&*reply.parent_id).copied()).take(by_id.len())
}

/// Takes the words and the author out of a comment, and leaves its place for the replies to it.
fn withdraw(target: CommentIndex, store: &mut LockedStore<'_>) -> Result<Option<Outcome>> {
    let stored = store.site.threads.comment(target);
    if stored.deleted && stored.content.is_empty() {
        return Ok(None);
    }

    let mut fields = value::map([("content", "".into()), ("deleted", true.into())]);
    for field in ["name", "url", SOURCE_URL, SOURCE_VERSION] {
        fields.insert(field.to_owned(), Value::Null);
    }
    if !stored.deleted {
        fields.insert(WITHDRAWN.to_owned(), true.into());
    }
    store.set(target, fields).map(|comment| Some(Outcome::Changed(comment)))
}

/// Undoes [`withdraw`]. The words pass the door again, and a moderator's verdicts stay.
fn bring_back(
    target: CommentIndex,
    arrived: Comment,
    store: &mut LockedStore<'_>,
) -> Result<Outcome> {
    let changes = Changes {
        content: Some(arrived.content),
        format: arrived.format,
        name: arrived.name,
        url: arrived.url,
        properties: arrived.properties.into_iter().collect(),
        ..Changes::default()
    };
    let mut comment = match store.submit(Submission::edit(target, changes), Sender::Reader)? {
        Outcome::Changed(comment) | Outcome::Unchanged(comment) => comment,
        refusal => return Ok(refusal),
    };

    store.set(target, value::map([("deleted", false.into()), (WITHDRAWN, Value::Null)]))?;
    comment.deleted = false;
    Ok(Outcome::Changed(comment))
}
