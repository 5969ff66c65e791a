//! One comment as templates see it.

use std::sync::LazyLock;

use tera::value::Key;
use tera::{Map, Value};
use xxhash_rust::xxh3::xxh3_64;

use super::Variables;
use super::values::{Shape, from_json, list, object, overwrite, wrap};
use crate::blocks::{Node, Responses};
use crate::diagnostic::Diagnostic;
use crate::markup::{MAX_NESTING, SafeHtml, safe_author_url};
use crate::model::{Comment, CommentIndex, CommentRange, Page, date, url};

const AVATAR_TONES: u64 = 8;

/// What the built-in templates read. Making the other keys is a fifth of a build, so that waits for a reader.
const SHOWN: [&str; 9] = [
    "id",
    "anchor",
    "is_placeholder",
    "content",
    "author",
    "date",
    "permalink",
    "page",
    "in_reply_to",
];
const LOOP: [&str; 4] = ["first", "last", "index", "zero_index"];
const PLACE: [&str; 4] = ["depth", "has_replies", "is_reply", "content_raw"];
const STORED: [&str; 16] = [
    "thread",
    "parent",
    "format",
    "name",
    "email",
    "email_hash",
    "url",
    "user",
    "ip",
    "published",
    "spam",
    "deleted",
    "type",
    "karma",
    "revision_count",
    "status",
];

static AUTHOR: LazyLock<Shape> =
    LazyLock::new(|| Shape::of(&["name", "url", "initials", "tone", "email", "id"]));

/// How much of a comment is needed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    /// Only the built-in templates will read it.
    Shown,
    Whole,
}

fn keys(detail: Detail) -> impl Iterator<Item = &'static str> {
    SHOWN
        .into_iter()
        .chain(LOOP.into_iter().chain(PLACE).chain(STORED).filter(move |_| detail == Detail::Whole))
}

/// Makes the values of one block's comments.
pub(super) struct Writer<'a> {
    variables: &'a Variables,
    responses: &'a Responses,
    shape: Shape,
    pub list_key: Key<'static>,
    /// The link to the file that shows these comments, and their page, when all have the same.
    home: Option<(String, Value)>,
    no_replies: Value,
}

impl Variables {
    pub(crate) fn safe_html(&self, comment: &Comment) -> SafeHtml {
        let html = SafeHtml::new(&comment.content, comment.format);
        if html.was_too_deep {
            let message = format!(
                "comment `{}` nests more than {MAX_NESTING} levels deep, or leaves too many tags open; it is shown as plain text",
                comment.id
            );
            self.warn(Diagnostic::warning(message).in_file(comment.file()));
        }
        html
    }

    /// The page that a comment belongs to.
    fn page_of(&self, entry: CommentIndex) -> Value {
        let describe = |page: &Page| {
            object([
                ("title", page.title.as_str().into()),
                ("url", self.link(&page.url)),
                ("id", page.id.as_str().into()),
                ("collection", page.collection.as_deref().into()),
            ])
        };
        self.plan.site.threads.page_of(entry).map(describe).into()
    }

    fn author(&self, comment: &Comment) -> Value {
        let name = comment.name.as_deref().unwrap_or_default();
        let mut words =
            name.split_whitespace().filter_map(|word| word.chars().find(|c| c.is_alphanumeric()));
        let initials: String = words
            .next()
            .into_iter()
            .chain(words.next_back())
            .flat_map(char::to_uppercase)
            .collect();
        let mut author = AUTHOR.fill([
            comment.name.as_deref().into(),
            comment.url.as_deref().and_then(safe_author_url).into(),
            if initials.is_empty() { "?".into() } else { initials.into() },
            (xxh3_64(name.as_bytes()) % AVATAR_TONES).into(),
            comment.email.as_deref().filter(|_| self.detail == Detail::Whole).into(),
            comment.user.as_deref().into(),
        ]);
        let user =
            comment.user.as_ref().and_then(|id| self.plan.site.users()?.get(id)?.as_object());
        for (key, value) in user.into_iter().flatten() {
            author.entry(key.clone().into()).or_insert_with(|| from_json(value));
        }
        wrap(author)
    }
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        variables: &'a Variables,
        responses: &'a Responses,
        home: Option<String>,
    ) -> Self {
        let list_key = Key::from(responses.block.list_name.clone());
        let first = responses.items.first().map(|&node| responses.tree.node(node).entry);
        Self {
            variables,
            responses,
            shape: Shape::new(keys(variables.detail).map(Key::Str).chain([list_key.clone()])),
            list_key,
            home: home.zip(first.map(|entry| variables.page_of(entry))),
            no_replies: list([]),
        }
    }

    /// Sets the loop variables of a list's items, and nests each under the block's `scope`.
    pub(super) fn numbered(&self, items: Vec<Map>) -> Value {
        let count = items.len();
        list(items.into_iter().enumerate().map(|(at, mut item)| {
            if self.variables.detail == Detail::Whole {
                overwrite(
                    &mut item,
                    SHOWN.len(),
                    [(at == 0).into(), (at + 1 == count).into(), (at + 1).into(), at.into()],
                );
            }
            match &self.responses.block.scope {
                Some(scope) => wrap(Map::from_iter([(scope.clone().into(), wrap(item))])),
                None => wrap(item),
            }
        }))
    }

    /// This recurses no deeper than `max_depth`.
    pub(super) fn item(&self, node: &Node, listed_under: Option<CommentIndex>) -> Map {
        let mut item = if node.is_placeholder {
            self.placeholder(node)
        } else {
            self.shown(node, listed_under)
        };
        let replies = node
            .replies
            .iter()
            .map(|&reply| self.item(self.responses.tree.node(reply), Some(node.entry)));
        let replies = if node.replies.is_empty() {
            self.no_replies.clone()
        } else {
            self.numbered(replies.collect())
        };
        item.insert(self.list_key.clone(), replies);
        if self.variables.detail == Detail::Whole {
            self.complete(&mut item, node, listed_under);
        }
        item
    }

    fn placeholder(&self, node: &Node) -> Map {
        let entry = self.variables.plan.site.threads.entry(node.entry);
        self.shape.fill([
            entry.comment.id.as_str().into(),
            entry.anchor().into(),
            true.into(),
            Value::safe_string(""),
            wrap(AUTHOR.fill([])),
            Value::none(),
            Value::none(),
            self.variables.page_of(node.entry),
        ])
    }

    fn shown(&self, node: &Node, listed_under: Option<CommentIndex>) -> Map {
        let (variables, plan) = (self.variables, &self.variables.plan);
        let entry = plan.site.threads.entry(node.entry);
        let (comment, anchor) = (&*entry.comment, entry.anchor());
        let (permalink, page) = match &self.home {
            Some((link, page)) => {
                (Some([link, "#comment-", &url::encode(&anchor)].concat()), page.clone())
            }
            None => (plan.permalink(node.entry), variables.page_of(node.entry)),
        };
        // Where a reply does not stand under its parent, it names it.
        let in_reply_to =
            entry.parent.filter(|&parent| Some(parent) != listed_under).map(|parent| {
                let other = plan.site.threads.comment(parent);
                let is_seen = other.is_visible()
                    || self.responses.tree.matches_in(&CommentRange::only(parent)) > 0;
                let name = other.name.as_deref().filter(|_| is_seen);
                let link = plan.permalink(parent).filter(|_| plan.is_shown(parent));
                object([
                    ("id", other.id.as_str().into()),
                    ("name", name.into()),
                    ("permalink", link.into()),
                ])
            });
        self.shape.fill([
            comment.id.as_str().into(),
            anchor.into(),
            false.into(),
            Value::safe_string(variables.safe_html(comment).as_str()),
            variables.author(comment),
            comment.date.map(date::iso).into(),
            permalink.into(),
            page,
            in_reply_to.into(),
        ])
    }

    fn complete(&self, item: &mut Map, node: &Node, listed_under: Option<CommentIndex>) {
        let threads = &self.variables.plan.site.threads;
        let (entry, comment) = (threads.entry(node.entry), threads.comment(node.entry));
        let has_replies =
            !node.replies.is_empty() || self.responses.block.is_flat && entry.has_visible_replies;
        let (is_reply, raw) = if node.is_placeholder {
            (listed_under.is_some(), "")
        } else {
            (comment.parent.is_some(), &*comment.content)
        };
        overwrite(
            item,
            SHOWN.len() + LOOP.len(),
            [node.depth.into(), has_replies.into(), is_reply.into(), raw.into()],
        );
        if node.is_placeholder {
            return;
        }
        let stored = [
            comment.thread.as_str().into(),
            comment.parent.as_deref().into(),
            comment.format.name().into(),
            comment.name.as_deref().into(),
            comment.email.as_deref().into(),
            comment.email_hash.as_deref().into(),
            comment.url.as_deref().and_then(safe_author_url).into(),
            comment.user.as_deref().into(),
            comment.ip.as_deref().into(),
            comment.published.into(),
            comment.spam.into(),
            comment.deleted.into(),
            comment.type_name().into(),
            comment.karma.into(),
            comment.revision_count.into(),
            comment.status.as_deref().into(),
        ];
        overwrite(item, SHOWN.len() + LOOP.len() + PLACE.len(), stored);
        // A stranger's key cannot replace what postil worked out, but a form's fields may have a comment's names.
        let is_submission = threads.is_submission(node.entry);
        let may_set = |(key, value): &&(String, crate::model::Value)| match key.as_str() {
            key if key == self.responses.block.list_name => is_submission && !value.is_array(),
            key if STORED.contains(&key) || key == "page" => is_submission,
            key => keys(Detail::Whole).all(|own| own != key),
        };
        let entry = |(key, value): &(String, crate::model::Value)| {
            (Key::from(key.clone()), from_json(value))
        };
        item.extend(comment.properties.iter().filter(may_set).map(entry));
        if is_submission {
            item.insert("fields".into(), wrap(comment.properties.iter().map(entry).collect()));
        }
    }
}
