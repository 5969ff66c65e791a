//! One comment as templates see it.

use std::borrow::Cow;

use tera::{Map, Value};
use xxhash_rust::xxh3::xxh3_64;

use super::form::network_link;
use super::values::{Extended, entries_of, from_json, lasting, list, view};
use super::variables::Variables;
use crate::blocks::{Node, NodeIndex, Responses};
use crate::hooks::initials;
use crate::markup::safe_author_url;
use crate::model::{Comment, CommentIndex, Field, date};
use crate::plan::link_to_anchor;

const AVATAR_TONES: u64 = 8;

view! {
    /// The list of its replies follows these, and then its custom properties.
    struct CommentView<'a> {
        id: &'a str,
        anchor: Cow<'a, str>,
        is_placeholder: bool,
        content: Value,
        author: Extended<AuthorView<'a>>,
        date: Option<String>,
        permalink: Option<String>,
        page: Cow<'a, Value>,
        /// Its parent, where it does not stand under that.
        in_reply_to: Option<ParentView<'a>>,
        /// Its original, if it is a reply on a social network.
        network_link: Option<Value>,
        first: bool,
        last: bool,
        index: usize,
        zero_index: usize,
        depth: usize,
        has_replies: bool,
        is_reply: bool,
        content_raw: &'a str,
        thread: Option<&'a str>,
        parent: Option<&'a str>,
        format: Option<&'a str>,
        name: Option<&'a str>,
        email: Option<&'a str>,
        email_hash: Option<&'a str>,
        url: Option<String>,
        user: Option<&'a str>,
        ip: Option<&'a str>,
        published: Option<bool>,
        spam: Option<bool>,
        deleted: Option<bool>,
        r#type: Option<&'a str>,
        karma: Option<i64>,
        revision_count: Option<i64>,
        status: Option<&'a str>,
    }
}

view! {
    /// The other keys of a known user follow these.
    #[derive(Default)]
    struct AuthorView<'a> {
        name: Option<&'a str>,
        url: Option<String>,
        initials: Option<String>,
        /// Which colour its avatar has.
        tone: Option<u64>,
        email: Option<&'a str>,
        id: Option<&'a str>,
    }
}

view! {
    struct ParentView<'a> {
        id: &'a str,
        name: Option<&'a str>,
        permalink: Option<String>,
    }
}

view! {
    /// The page that a comment belongs to.
    struct OwnPageView<'a> {
        title: &'a str,
        url: String,
        id: &'a str,
        collection: Option<&'a str>,
    }
}

view! {
    /// An item's place in its list.
    #[derive(Clone, Copy)]
    struct Position {
        first: bool,
        last: bool,
        index: usize,
        zero_index: usize,
    }
}

impl Position {
    fn new(zero_index: usize, length: usize) -> Self {
        let index = zero_index + 1;
        Self { first: index == 1, last: index == length, index, zero_index }
    }
}

impl Variables {
    fn own_page(&self, comment: CommentIndex) -> Value {
        let Some(page) = self.plan.page_of(comment) else { return Value::none() };
        Value::from(OwnPageView {
            title: &page.title,
            url: self.link(&page.url),
            id: &page.id,
            collection: page.collection.as_deref(),
        })
    }

    /// Describes a comment's author, whose `url` is already checked.
    fn author<'a>(&self, comment: &'a Comment, url: Option<String>) -> Extended<AuthorView<'a>> {
        let name = comment.name.as_deref().unwrap_or_default();
        let mut author = Extended::new(AuthorView {
            name: comment.name.as_deref(),
            url,
            initials: Some(initials(comment)),
            tone: Some(xxh3_64(name.as_bytes()) % AVATAR_TONES),
            email: comment.email.as_deref(),
            id: comment.user.as_deref(),
        });
        let user =
            comment.user.as_ref().and_then(|id| self.plan.site.users()?.get(id)?.as_object());
        author.offer(user.into_iter().flatten());
        author
    }
}

/// Makes the values of one block's comments.
pub(super) struct Items<'a> {
    variables: &'a Variables,
    responses: &'a Responses,
    /// The name of the list of comments, at every depth.
    pub list_key: &'static str,
    home: Option<Home>,
    no_replies: Value,
}

/// What the comments of a page's own block all have in common.
struct Home {
    /// The link to the file that shows them.
    link: String,
    page: Value,
}

impl<'a> Items<'a> {
    /// `home` is the link to the file that shows the comments, if they are its page's own.
    pub(super) fn new(
        variables: &'a Variables,
        responses: &'a Responses,
        home: Option<String>,
    ) -> Self {
        let first = responses.items.first().map(|&node| responses.tree.node(node).comment);
        Self {
            variables,
            responses,
            list_key: lasting(&responses.block.list_name),
            home: home.zip(first).map(|(link, one)| Home { link, page: variables.own_page(one) }),
            no_replies: Vec::<Value>::new().into(),
        }
    }

    /// Makes the tables of a list of `nodes`, which are the replies of `parent` if there is one.
    ///
    /// This recurses no deeper than `max_depth`.
    pub(super) fn tables(
        &self,
        nodes: &[NodeIndex],
        parent: Option<CommentIndex>,
    ) -> impl Iterator<Item = Value> {
        nodes.iter().enumerate().map(move |(at, &node)| {
            self.table(self.responses.tree.node(node), Position::new(at, nodes.len()), parent)
        })
    }

    /// Makes a list of items, each nested under the block's `scope`.
    pub(super) fn list(&self, tables: impl IntoIterator<Item = Value>) -> Value {
        list(tables.into_iter().map(|table| match &self.responses.block.scope {
            Some(scope) => Map::from_iter([(scope.clone().into(), table)]).into(),
            None => table,
        }))
    }

    /// Makes a list of its own from a part of another, and so counts its items anew.
    pub(super) fn sublist(&self, tables: &[Value]) -> Value {
        self.list(tables.iter().enumerate().map(|(at, table)| {
            let mut table = entries_of(table.clone());
            table.extend(entries_of(Position::new(at, tables.len())));
            table.into()
        }))
    }

    fn table(&self, node: &Node, position: Position, listed_under: Option<CommentIndex>) -> Value {
        let mut table = Extended::new(self.view(node, position, listed_under));
        let replies = if node.replies.is_empty() {
            self.no_replies.clone()
        } else {
            self.list(self.tables(&node.replies, Some(node.comment)))
        };
        table.insert(self.list_key, replies);
        if !node.is_placeholder() {
            self.add_properties(&mut table, node.comment);
        }
        table.into()
    }

    fn view(
        &self,
        node: &Node,
        position: Position,
        listed_under: Option<CommentIndex>,
    ) -> CommentView<'_> {
        let variables = self.variables;
        let entry = variables.threads().entry(node.comment);
        let anchor = variables.plan.anchor(node.comment);
        // Of a hidden comment nothing may be read but its id.
        let shown = if node.is_placeholder() { None } else { Some(&*entry.comment) };
        let url = shown.and_then(|comment| safe_author_url(comment.url.as_deref()?));

        CommentView {
            id: &entry.comment.id,
            is_placeholder: shown.is_none(),
            content: match shown {
                Some(_) => variables.comment_html(node.comment),
                None => Value::safe_string(""),
            },
            author: match shown {
                Some(comment) => variables.author(comment, url.clone()),
                None => Extended::new(AuthorView::default()),
            },
            date: shown.and_then(|comment| comment.date).map(date::iso),
            permalink: shown.and_then(|_| self.permalink(node.comment, &anchor)),
            anchor,
            page: match &self.home {
                Some(home) => Cow::Borrowed(&home.page),
                None => Cow::Owned(variables.own_page(node.comment)),
            },
            in_reply_to: shown.and_then(|_| self.parent_apart(entry.parent?, listed_under)),
            network_link: shown.and_then(network_link),
            first: position.first,
            last: position.last,
            index: position.index,
            zero_index: position.zero_index,
            depth: node.depth,
            has_replies: !node.replies.is_empty()
                || (self.responses.block.is_flat && entry.has_visible_replies),
            is_reply: shown.map_or(listed_under.is_some(), |comment| comment.parent.is_some()),
            content_raw: shown.map_or("", |comment| &comment.content),
            thread: shown.map(|comment| comment.thread.as_str()),
            parent: shown.and_then(|comment| comment.parent.as_deref()),
            format: shown.map(|comment| comment.format.name()),
            name: shown.and_then(|comment| comment.name.as_deref()),
            email: shown.and_then(|comment| comment.email.as_deref()),
            email_hash: shown.and_then(|comment| comment.email_hash.as_deref()),
            url,
            user: shown.and_then(|comment| comment.user.as_deref()),
            ip: shown.and_then(|comment| comment.ip.as_deref()),
            published: shown.map(|comment| comment.published),
            spam: shown.and_then(|comment| comment.spam),
            deleted: shown.map(|comment| comment.deleted),
            r#type: shown.map(Comment::type_name),
            karma: shown.map(|comment| comment.karma),
            revision_count: shown.map(|comment| comment.revision_count),
            status: shown.and_then(|comment| comment.status.as_deref()),
        }
    }

    fn permalink(&self, comment: CommentIndex, anchor: &str) -> Option<String> {
        match &self.home {
            Some(home) => Some(link_to_anchor(&home.link, anchor)),
            None => self.variables.plan.permalink(comment),
        }
    }

    /// Describes a reply's parent, unless the reply stands under it.
    fn parent_apart(
        &self,
        parent: CommentIndex,
        listed_under: Option<CommentIndex>,
    ) -> Option<ParentView<'a>> {
        if listed_under == Some(parent) {
            return None;
        }
        let plan = &self.variables.plan;
        let comment = plan.threads().comment(parent);
        let is_seen = comment.is_visible() || self.responses.tree.has_match(parent);
        Some(ParentView {
            id: &comment.id,
            name: if is_seen { comment.name.as_deref() } else { None },
            permalink: plan.permalink(parent),
        })
    }

    /// Adds a comment's custom properties. A stranger's key cannot replace what postil worked out.
    fn add_properties(&self, table: &mut Extended<CommentView<'_>>, index: CommentIndex) {
        let threads = self.variables.threads();
        let properties = &threads.comment(index).properties;
        table.offer(properties.iter().map(|(name, value)| (name, value)));
        if !threads.is_submission(index) {
            return;
        }

        let mut fields = Map::new();
        for (name, value) in properties {
            fields.insert(name.clone().into(), from_json(value));
            if self.gives_way_to_form(name, value) {
                table.insert(lasting(name), from_json(value));
            }
        }
        table.insert("fields", fields);
    }

    /// Whether a form's field replaces the variable of that name, which means nothing to a form.
    fn gives_way_to_form(&self, name: &str, value: &crate::model::Value) -> bool {
        if name == self.responses.block.list_name {
            return !value.is_array();
        }
        match Field::named(name) {
            Some(Field::Id | Field::Date | Field::Content) => false,
            Some(_) => true,
            None => name == "page",
        }
    }
}
