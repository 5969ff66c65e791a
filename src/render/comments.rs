//! A block's result as templates, and `postil query --json`, see it.

use std::sync::{Arc, LazyLock};

use tera::value::Key;
use tera::{Map, Value};
use xxhash_rust::xxh3::xxh3_64;

use super::Scene;
use super::values::{Shape, from_json, list, object, table, wrap};
use crate::diagnostic::Diagnostic;
use crate::markup::{MAX_NESTING, SafeHtml, safe_author_url};
use crate::model::{Comment, date, url};
use crate::plan::View;
use crate::query::Answer;
use crate::responses::{Instances, Node, Responses};

const AVATAR_TONES: u64 = 8;
/// Those that a placeholder has come first.
const KEYS: [&str; 33] = [
    "first",
    "last",
    "index",
    "zero_index",
    "id",
    "anchor",
    "is_placeholder",
    "depth",
    "has_replies",
    "is_reply",
    "content",
    "content_raw",
    "author",
    "thread",
    "parent",
    "date",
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
    "permalink",
    "page",
    "in_reply_to",
];

static COMMENT: LazyLock<Shape> = LazyLock::new(|| shape("comments"));
static AUTHOR: LazyLock<Shape> = LazyLock::new(|| Shape::of(&["name", "email", "url", "id", "initials", "tone"]));

fn shape(list_name: &str) -> Shape {
    Shape::new(KEYS.into_iter().map(Key::Str).chain([Key::from(list_name.to_owned())]))
}

/// The numbered file that shows a block.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub url: &'a str,
    pub instances: &'a Instances,
    pub numbers: &'a [usize],
    /// Whether the block's comments are this page's own, so that they link to where this block has them.
    pub is_home: bool,
}

impl<'a> Place<'a> {
    pub(super) fn on(view: &'a View, numbers: &'a [usize], is_home: bool) -> Self {
        Self { url: &view.page.url, instances: &view.instances, numbers, is_home }
    }

    pub(super) fn number_of(&self, instance: &str) -> usize {
        self.instances.position(instance).map_or(1, |at| self.numbers[at])
    }
}

struct Writer<'a> {
    scene: &'a Scene,
    responses: &'a Responses,
    shape: &'a Shape,
    list_key: Key<'static>,
    /// The link to the file that shows these comments, and their page, when all have the same.
    home: Option<(String, Value)>,
    no_replies: Value,
}

impl Scene {
    /// Without a `place` it has the items of all pages. `is_reused` says that other files show the same page of this block.
    pub(crate) fn result(&self, responses: &Arc<Responses>, place: Option<Place<'_>>, is_reused: bool) -> Map {
        let paging = responses.block.paging.as_ref().zip(place);
        let number = paging.map(|(paging, place)| place.number_of(&paging.instance));
        let home = place.filter(|place| place.is_home).map(|place| {
            let own = paging.and_then(|(paging, _)| place.instances.position(&paging.instance));
            let numbers = own.map_or_else(
                || place.instances.first(),
                |at| place.instances.turned(&place.instances.first(), at, number.unwrap_or(1)),
            );
            self.plan.site.config.base.link(&place.instances.url(place.url, &numbers))
        });
        let mut result = match is_reused {
            true => {
                let key = format!("result {:p} {number:?} {home:?}", Arc::as_ptr(responses));
                self.once(key, || wrap(self.page_of_result(responses, number, home))).into_map().unwrap_or_default()
            }
            false => self.page_of_result(responses, number, home),
        };
        if responses.block.answer == Answer::Comments {
            result.insert(
                "paginate".into(),
                paging.map(|(paging, place)| self.pager(paging, responses.items.len(), place)).into(),
            );
        }
        result
    }

    fn page_of_result(&self, responses: &Responses, number: Option<usize>, home: Option<String>) -> Map {
        let (block, threads) = (&responses.block, &self.plan.site.threads);
        let run = number.map_or(0..responses.items.len(), |number| responses.on_page(number));
        match block.answer {
            Answer::Count => return table([("count", responses.total_results.into())]),
            Answer::Ids => {
                return table([(
                    "ids",
                    list(responses.entries(run).map(|entry| threads.comment(entry).id.as_str().into())),
                )]);
            }
            Answer::Comments => {}
        }
        let renamed = (block.list_name != "comments").then(|| shape(&block.list_name));
        let first = responses.items.first().map(|&node| responses.tree.node(node).entry);
        let writer = Writer {
            scene: self,
            responses,
            shape: renamed.as_ref().unwrap_or(&COMMENT),
            list_key: block.list_name.clone().into(),
            home: home.zip(first.map(|entry| self.page_of(entry))),
            no_replies: list([]),
        };
        let items: Vec<Map> =
            responses.items[run.clone()].iter().map(|&node| writer.item(responses.tree.node(node), None)).collect();
        let mut result = table([
            ("total_results", responses.total_results.into()),
            ("items_count", items.len().into()),
            ("has_results", (responses.total_results > 0).into()),
            ("no_results", (responses.total_results == 0).into()),
            ("title", block.title.as_deref().into()),
            ("as", block.list_name.as_str().into()),
            ("scope", block.scope.as_deref().into()),
        ]);
        if let Some(grouping) = &block.grouping {
            let start = responses.groups.partition_point(|(_, members)| members.end <= run.start);
            let here: Vec<_> =
                responses.groups[start..].iter().take_while(|(_, members)| members.start < run.end).collect();
            let (groups_key, name_key) =
                if grouping.is_by_date { ("date_groups", "date_group") } else { ("groups", "group") };
            let group = |(index, (name, members)): (usize, &&(String, std::ops::Range<usize>))| {
                let members = members.start.max(run.start) - run.start..members.end.min(run.end) - run.start;
                let mut group = table([
                    (name_key, name.as_str().into()),
                    ("count", (index + 1).into()),
                    ("index", index.into()),
                    ("first", (index == 0).into()),
                    ("last", (index + 1 == here.len()).into()),
                    ("total_count", responses.groups.len().into()),
                ]);
                group.insert(
                    if grouping.is_by_date { writer.list_key.clone() } else { "items".into() },
                    writer.numbered(items[members].to_vec()),
                );
                wrap(group)
            };
            result.extend(table([
                (groups_key, list(here.iter().enumerate().map(group))),
                ("total_count", responses.groups.len().into()),
            ]));
        }
        result.insert(writer.list_key.clone(), writer.numbered(items));
        result
    }

    /// The page that a comment belongs to.
    fn page_of(&self, entry: u32) -> Value {
        let threads = &self.plan.site.threads;
        let describe = |page: &crate::model::Page| {
            object([
                ("title", page.title.as_str().into()),
                ("url", self.link(&page.url)),
                ("id", page.id.as_str().into()),
                ("collection", page.collection.as_deref().into()),
            ])
        };
        threads.page_of(entry).map(describe).into()
    }

    pub(crate) fn safe_html(&self, comment: &Comment) -> SafeHtml {
        let html = SafeHtml::new(&comment.content, comment.format);
        if html.was_too_deep {
            let message = format!(
                "comment `{}` nests more than {MAX_NESTING} levels deep; it is shown as plain text",
                comment.id
            );
            self.warn(Diagnostic::warning(message).in_file(comment.file()));
        }
        html
    }

    fn author(&self, comment: &Comment, url: Value) -> Value {
        let name = comment.name.as_deref().unwrap_or_default();
        let mut words = name.split_whitespace().filter_map(|word| word.chars().find(|c| c.is_alphanumeric()));
        let initials: String = words.next().into_iter().chain(words.next_back()).flat_map(char::to_uppercase).collect();
        let mut author = AUTHOR.fill([
            comment.name.as_deref().into(),
            comment.email.as_deref().into(),
            url,
            comment.user.as_deref().into(),
            if initials.is_empty() { "?".into() } else { initials.into() },
            (xxh3_64(name.as_bytes()) % AVATAR_TONES).into(),
        ]);
        let user = comment.user.as_ref().and_then(|id| self.plan.site.users()?.get(id)?.as_object());
        for (key, value) in user.into_iter().flatten() {
            author.entry(key.clone().into()).or_insert_with(|| from_json(value));
        }
        wrap(author)
    }
}

impl Writer<'_> {
    /// Sets the loop variables of a list's items, and nests each under the block's `scope`.
    fn numbered(&self, items: Vec<Map>) -> Value {
        let count = items.len();
        list(items.into_iter().enumerate().map(|(at, mut item)| {
            let place: [Value; 4] = [(at == 0).into(), (at + 1 == count).into(), (at + 1).into(), at.into()];
            item.values_mut().zip(place).for_each(|(slot, value)| *slot = value);
            match &self.responses.block.scope {
                Some(scope) => wrap(Map::from_iter([(scope.clone().into(), wrap(item))])),
                None => wrap(item),
            }
        }))
    }

    /// This recurses no deeper than `max_depth`.
    fn item(&self, node: &Node, listed_under: Option<u32>) -> Map {
        let entry = self.scene.plan.site.threads.entry(node.entry);
        let mut item = match node.is_placeholder {
            true => {
                let (id, anchor) = (entry.comment.id.as_str().into(), entry.anchor().into());
                let [is_reply, nothing, author] =
                    [listed_under.is_some().into(), Value::safe_string(""), wrap(AUTHOR.fill([]))];
                let unset = Value::none;
                self.shape.fill([
                    unset(),
                    unset(),
                    unset(),
                    unset(),
                    id,
                    anchor,
                    true.into(),
                    node.depth.into(),
                    true.into(),
                    is_reply,
                    nothing.clone(),
                    nothing,
                    author,
                ])
            }
            false => self.comment(node, listed_under),
        };
        let replies = node.replies.iter().map(|&reply| self.item(self.responses.tree.node(reply), Some(node.entry)));
        let replies = if node.replies.is_empty() { self.no_replies.clone() } else { self.numbered(replies.collect()) };
        item.insert(self.list_key.clone(), replies);
        item
    }

    fn comment(&self, node: &Node, listed_under: Option<u32>) -> Map {
        let (scene, plan, block) = (self.scene, &self.scene.plan, &self.responses.block);
        let threads = &plan.site.threads;
        let (entry, comment) = (threads.entry(node.entry), threads.comment(node.entry));
        let (anchor, author_url) = (entry.anchor(), Value::from(comment.url.as_deref().and_then(safe_author_url)));
        let (permalink, page) = match &self.home {
            Some((link, page)) => (Some([link, "#comment-", &url::encode(&anchor)].concat()), page.clone()),
            None => (plan.permalink(node.entry), scene.page_of(node.entry)),
        };
        // Where a reply does not stand under its parent, it names it.
        let in_reply_to = entry.parent.filter(|&parent| Some(parent) != listed_under).map(|parent| {
            let other = threads.comment(parent);
            let name = other.name.as_deref().filter(|_| !block.query.lifted.hides(other));
            let link = plan.permalink(parent).filter(|_| plan.is_shown(parent));
            object([("id", other.id.as_str().into()), ("name", name.into()), ("permalink", link.into())])
        });
        let mut item = self.shape.fill([
            Value::none(),
            Value::none(),
            Value::none(),
            Value::none(),
            comment.id.as_str().into(),
            anchor.into(),
            false.into(),
            node.depth.into(),
            (!node.replies.is_empty() || block.is_flat && entry.has_visible_replies).into(),
            comment.parent.is_some().into(),
            Value::safe_string(scene.safe_html(comment).as_str()),
            comment.content.as_str().into(),
            scene.author(comment, author_url.clone()),
            comment.thread.as_str().into(),
            comment.parent.as_deref().into(),
            comment.date.map(date::iso).into(),
            comment.format.name().into(),
            comment.name.as_deref().into(),
            comment.email.as_deref().into(),
            comment.email_hash.as_deref().into(),
            author_url,
            comment.user.as_deref().into(),
            comment.ip.as_deref().into(),
            comment.published.into(),
            comment.spam.into(),
            comment.deleted.into(),
            comment.type_name().into(),
            comment.karma.into(),
            comment.revision_count.into(),
            comment.status.as_deref().into(),
            permalink.into(),
            page,
            in_reply_to.into(),
        ]);
        // A stranger's key cannot replace what postil worked out, but a form's fields may have the names of a comment's.
        let is_form_field =
            |key: &str| threads.is_submission(node.entry) && (Comment::FIELDS.contains(&key) || key == "page");
        for (key, value) in &comment.properties {
            if !KEYS.contains(&key.as_str()) || is_form_field(key) {
                item.insert(key.clone().into(), from_json(value));
            }
        }
        item
    }
}
