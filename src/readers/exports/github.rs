//! GitHub's JSON: issue comments (utterances), discussions (giscus) and webhook payloads.

use std::sync::Arc;

use foldhash::HashMap;

use super::json_documents;
use super::rows::Columns;
use crate::diagnostic::{Diagnostic, counted, listed};
use crate::model::keys::{GITHUB_ID, GITHUB_NODE_ID, THREAD_ALIASES, page_link_in};
use crate::model::{Comment, Field, Format, System, Value, url, value};
use crate::readers::files::File;
use crate::readers::harvest::Harvest;
use crate::readers::{Input, Trust};

const COLUMNS: Columns = Columns {
    fields: &[
        (Field::Id, &["id"]),
        (Field::Parent, &["parent_id", "replyTo.id"]),
        (Field::Date, &["created_at", "createdAt"]),
        (Field::Content, &["body", "body_html", "bodyHTML"]),
        (Field::Name, &["user.login", "author.login"]),
        (Field::Url, &["user.html_url", "author.url"]),
        (Field::User, &["user.login", "author.login"]),
        (Field::Deleted, &["deletedAt"]),
        (Field::Karma, &["upvoteCount"]),
    ],
    kept: &[],
    worked_out: &[
        ("issue_url", Field::Thread),
        ("isMinimized", Field::Published),
        ("reactions", Field::Karma),
        ("replies", Field::Parent),
    ],
};

/// Each custom property, and where REST and GraphQL have it.
const PROPERTIES: [(&str, [&str; 2]); 4] = [
    ("author_association", ["author_association", "authorAssociation"]),
    ("avatar_url", ["user.avatar_url", "author.avatarUrl"]),
    ("html_url", ["html_url", "url"]),
    ("updated_at", ["updated_at", "lastEditedAt"]),
];

/// A comment as a file has it.
struct Post<'v> {
    row: &'v Value,
    /// Its issue or discussion, where the file says which.
    topic: Option<&'v Value>,
    /// The id of the comment that it lies inside.
    parent: Option<String>,
    is_deleted: bool,
}

impl<'v> Post<'v> {
    fn new(row: &'v Value, topic: Option<&'v Value>) -> Self {
        Self { row, topic, parent: None, is_deleted: false }
    }
}

#[derive(Default)]
struct Found<'v> {
    /// By their API address.
    issues: HashMap<&'v str, &'v Value>,
    posts: Vec<Post<'v>>,
    /// The titles of the topics that have more comments or replies than the file holds.
    cut_topics: Vec<String>,
    /// Whether the last list of discussions says that another page follows.
    has_more_topics: bool,
}

impl<'v> Found<'v> {
    /// The parser bounds the depth of this recursion.
    fn search(&mut self, held: &'v Value) {
        match held {
            Value::Array(items) => {
                for item in items {
                    self.search(item);
                }
            }
            Value::Object(event) if event.contains_key("action") && held["comment"].is_object() => {
                let topic = event.get("issue").or(event.get("discussion"));
                self.posts.push(Post {
                    is_deleted: held["action"] == "deleted",
                    ..Post::new(&held["comment"], topic)
                });
            }
            Value::Object(table) if table.contains_key("title") => self.add_topic(held),
            Value::Object(table)
                if table.contains_key("issue_url") || table.contains_key("body") =>
            {
                self.posts.push(Post::new(held, None));
            }
            Value::Object(table) => {
                if let Some(flag) = held["pageInfo"]["hasNextPage"].as_bool() {
                    self.has_more_topics = flag;
                }
                for inner in table.values() {
                    self.search(inner);
                }
            }
            _ => {}
        }
    }

    fn add_topic(&mut self, topic: &'v Value) {
        if let Some(address) = topic["url"].as_str() {
            self.issues.insert(address, topic);
        }

        let mut is_whole = !is_cut(&topic["comments"]);
        for comment in nodes(&topic["comments"]) {
            self.posts.push(Post::new(comment, Some(topic)));
            is_whole &= !is_cut(&comment["replies"]);
            for reply in nodes(&comment["replies"]) {
                let parent = value::filled(&comment["id"]);
                self.posts.push(Post { parent, ..Post::new(reply, Some(topic)) });
            }
        }

        // Of one discussion that is fetched page by page, only the last page tells.
        let title = value::filled(&topic["title"]).unwrap_or_default();
        if topic["comments"]["pageInfo"]["hasNextPage"] == false
            && self.cut_topics.last() == Some(&title)
        {
            self.cut_topics.pop();
        } else if !is_whole && self.cut_topics.last() != Some(&title) {
            self.cut_topics.push(title);
        }
    }
}

/// The items of a GraphQL connection, or of a plain list.
fn nodes(list: &Value) -> impl Iterator<Item = &Value> {
    let items = list.get("nodes").or(list.get("edges")).unwrap_or(list);
    items.as_array().into_iter().flatten().map(|item| item.get("node").unwrap_or(item))
}

/// Whether a connection says that it has more items than it holds.
fn is_cut(list: &Value) -> bool {
    let has_more =
        list["totalCount"].as_u64().is_some_and(|total| total > nodes(list).count() as u64);
    has_more || list["pageInfo"]["hasNextPage"] == true
}

pub(super) fn read(file: File<'_>, documents: &[Value], harvest: &mut Harvest<'_, '_>) {
    let mut found = Found::default();
    for document in documents {
        found.search(document);
    }
    warn_if_partial(&found, harvest);

    // Issue comments do not say what their issue is called. A list of issues beside them does.
    let is_untitled = |post: &Post<'_>| {
        post.topic.is_none()
            && !found.issues.contains_key(post.row["issue_url"].as_str().unwrap_or_default())
    };
    let neighbours =
        if found.posts.iter().any(is_untitled) { documents_beside(file) } else { Vec::new() };
    let mut beside = Found::default();
    for document in &neighbours {
        beside.search(document);
    }

    let mut untitled = 0;
    let mut on_pull_requests = 0;
    for post in &found.posts {
        let address = post.row["issue_url"].as_str().unwrap_or_default();
        let topic = post
            .topic
            .or_else(|| found.issues.get(address).or(beside.issues.get(address)).copied());
        let links_to_one =
            post.row["html_url"].as_str().is_some_and(|link| link.contains("/pull/"));
        if links_to_one || topic.is_some_and(|topic| !topic["pull_request"].is_null()) {
            on_pull_requests += 1;
            continue;
        }
        let mut comment = convert(post, topic.unwrap_or(&Value::Null), harvest);
        if topic.is_none() && (comment.thread.is_empty() || file.place.trust == Trust::Own) {
            comment.thread = url::split_extension(file.path).0.to_owned();
        } else if topic.is_none() {
            untitled += 1;
        }
        harvest.push(comment);
    }

    if on_pull_requests > 0 {
        harvest.note(format!(
            "left out, since pull requests are no pages: {}",
            counted(on_pull_requests, "comment")
        ));
    }
    if untitled > 0 {
        let message =
            "some comments belong to issues whose titles are not known, so they fit no page";
        let hint = "save `gh api 'repos/OWNER/REPO/issues?state=all' --paginate` as \
            issues.json beside the comments before you import them, or move them later \
            with --mapping";
        harvest.warn(Diagnostic::warning(message).with_hint(hint));
    }
}

fn warn_if_partial(found: &Found<'_>, harvest: &mut Harvest<'_, '_>) {
    let hint =
        "fetch the rest with the query in the manual (Migration, giscus), and import that too";
    if found.has_more_topics {
        harvest.warn(
            Diagnostic::warning("this export says that more discussions follow").with_hint(hint),
        );
    }
    if !found.cut_topics.is_empty() {
        let message = format!(
            "this export says that comments or replies are missing from {}",
            listed(&found.cut_topics)
        );
        harvest.warn(Diagnostic::warning(message).with_hint(hint));
    }
}

/// The JSON of the files in a file's folder that list issues.
fn documents_beside(file: File<'_>) -> Vec<Value> {
    let folder = file.place.folder.path.join(url::split_name(file.path).0);
    let mut documents = Vec::new();
    for path in folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()) {
        let input = Input::new(&path, "");
        let lists_issues =
            || input.head().is_ok_and(|head| memchr::memmem::find(&head, b"\"title\"").is_some());
        if path.extension().is_some_and(|extension| extension == "json") && lists_issues() {
            documents.extend(json_documents(&input.text(&mut Vec::new()).unwrap_or_default()).0);
        }
    }
    documents
}

fn convert(post: &Post<'_>, topic: &Value, harvest: &mut Harvest<'_, '_>) -> Comment {
    let row = post.row;
    let first = |paths: [&str; 2]| {
        let mut found = paths.into_iter().filter_map(|path| value::descend(row, path));
        found.find(|held| !held.is_null()).cloned().unwrap_or_default()
    };
    let votes = |sign: &str| row["reactions"][sign].as_i64().unwrap_or(0);

    let mut comment = COLUMNS.read(row, harvest);
    comment.thread =
        value::filled(&topic["title"]).or(value::filled(&row["issue_url"])).unwrap_or_default();
    comment.parent = post.parent.clone().or(comment.parent);
    comment.format = if row["body"].is_null() { Format::Html } else { Format::Markdown };
    comment.published = row["isMinimized"] != true;
    comment.deleted |= post.is_deleted;
    if row["upvoteCount"].is_null() {
        comment.karma = votes("+1").saturating_sub(votes("-1"));
    }

    harvest.keep(&mut comment, GITHUB_ID, value::filled(&first(["databaseId", "id"])).into());
    harvest.keep(&mut comment, GITHUB_NODE_ID, first(["node_id", "id"]).as_str().into());
    if let Some(link) = topic["body"].as_str().and_then(page_link_in) {
        comment.set_property(THREAD_ALIASES, [link]);
    }
    for (key, paths) in PROPERTIES {
        harvest.keep(&mut comment, key, first(paths));
    }
    comment
}

/// Keeps the last of GitHub's comments with one id, since a later event edits or deletes it.
pub(in crate::readers) fn keep_latest_events(comments: &mut Vec<Arc<Comment>>) {
    let is_event =
        |comment: &Comment| comment.origin.system == System::Github && !comment.id.is_empty();
    let mut latest: HashMap<String, Arc<Comment>> = HashMap::default();
    for comment in comments.iter().filter(|comment| is_event(comment)) {
        // Files come in the order of their names, in which "deleted" precedes "edited".
        if !latest.get(&comment.id).is_some_and(|earlier| earlier.deleted) {
            latest.insert(comment.id.clone(), Arc::clone(comment));
        }
    }
    if !latest.is_empty() {
        comments.retain(|comment| {
            !is_event(comment)
                || latest.get(&comment.id).is_some_and(|last| Arc::ptr_eq(last, comment))
        });
    }
}
