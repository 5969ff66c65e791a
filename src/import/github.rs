//! GitHub's JSON: issue comments (utterances), discussions (giscus) and webhook payloads.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::input::Input;
use super::intake::Intake;
use crate::diagnostic::{Diagnostic, Result};
use crate::formats::json_fault;
use crate::model::{Comment, THREAD_ALIASES, Value, value};

/// The properties that hold a comment's number at GitHub, its id in GraphQL, and the login of an event's author.
const GITHUB_ID: &str = "github_id";
pub(crate) const GITHUB_NODE_ID: &str = "github_node_id";
pub(crate) const GITHUB_LOGIN: &str = "github_login";

/// The keys by which events, imports and the list of deleted comments know a comment from GitHub.
pub(crate) fn github_keys(comment: &Comment) -> impl Iterator<Item = String> {
    let from_event = comment.property(GITHUB_LOGIN).map(|_| comment.id.clone());
    let stored = [GITHUB_ID, GITHUB_NODE_ID]
        .into_iter()
        .filter_map(|key| value::filled(comment.property(key)?));
    from_event.into_iter().chain(stored).map(|id| github_key(&id))
}

pub(crate) fn github_key(id: &str) -> String {
    format!("github-{id}")
}

pub(super) fn looks_like(head: &str) -> bool {
    let is_an_export = head.contains("\"revision_count\"");
    !is_an_export
        && [
            "\"issue_url\"",
            "\"author_association\"",
            "\"discussions\"",
            "\"discussion\"",
            "\"authorAssociation\"",
        ]
        .iter()
        .any(|key| head.contains(key))
}

/// The page's address, with which utterances and giscus end the first post.
pub(crate) fn page_link_in(body: &str) -> Option<&str> {
    body.split(|c: char| c.is_whitespace() || "()[]<>".contains(c))
        .rfind(|word| word.starts_with("http://") || word.starts_with("https://"))
}

#[derive(Default)]
struct Found {
    /// By their API address.
    issues: HashMap<String, Value>,
    /// Each comment with its issue or discussion where the file says which, and its parent.
    comments: Vec<(Value, Option<Value>, Value)>,
}

impl Found {
    /// `gh api --paginate` prints its pages back to back.
    fn read(&mut self, path: &Path, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        let text = Input::new(path).text(warnings)?;
        let fault = |error: serde_json::Error| {
            let fault = json_fault(&text, &error).in_file(path.display().to_string());
            if error.is_eof() {
                fault.reworded(|_| "the export is cut off here".to_owned())
            } else {
                fault
            }
        };
        serde_json::Deserializer::from_str(&text)
            .into_iter()
            .try_for_each(|page| page.map(|page| self.search(&page)).map_err(fault))
    }

    /// The parser bounds the depth of this recursion.
    fn search(&mut self, value: &Value) {
        let topic = |topic: &Value| {
            Some(
                value::map(["title", "body", "pull_request"].map(|key| (key, topic[key].clone())))
                    .into(),
            )
        };
        let nodes = |list: &Value| {
            list.get("nodes")
                .or(list.get("edges"))
                .unwrap_or(list)
                .as_array()
                .cloned()
                .unwrap_or_default()
        };
        let node = |mut item: Value| item.get_mut("node").map(Value::take).unwrap_or(item);
        match value {
            Value::Array(items) => items.iter().for_each(|item| self.search(item)),
            Value::Object(table)
                if table.contains_key("action") && value["comment"].is_object() =>
            {
                let mut comment = value["comment"].clone();
                comment["deletedAt"] = (value["action"] == "deleted").then_some(true).into();
                self.comments.push((
                    comment,
                    table.get("issue").or(table.get("discussion")).and_then(topic),
                    value["comment"]["parent_id"].clone(),
                ));
            }
            Value::Object(table) if table.contains_key("issue_url") => {
                self.comments.push((value.clone(), None, Value::Null))
            }
            Value::Object(table) if table.contains_key("title") => {
                self.issues.extend(value::filled(&value["url"]).zip(topic(value)));
                for comment in nodes(&value["comments"]).into_iter().map(node) {
                    let replies = nodes(&comment["replies"])
                        .into_iter()
                        .map(|reply| (node(reply), topic(value), comment["id"].clone()));
                    self.comments.extend(
                        [(comment.clone(), topic(value), Value::Null)].into_iter().chain(replies),
                    );
                }
            }
            Value::Object(table) => table.values().for_each(|inner| self.search(inner)),
            _ => {}
        }
    }
}

fn json_files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<_> = entries
        .filter(|file| file.extension().is_some_and(|extension| extension == "json"))
        .collect();
    files.retain(|file| Input::new(file).head().is_ok_and(|head| looks_like(&head)));
    files.sort();
    files
}

pub(super) fn read(path: &Path, intake: &mut Intake<'_>) -> Result<()> {
    let mut found = Found::default();
    let files = if path.is_dir() { json_files(path) } else { vec![path.to_owned()] };
    let result = files.iter().try_for_each(|file| found.read(file, &mut intake.report.warnings));
    // Issue comments do not say what their issue is called; the list of issues beside them does.
    if !path.is_dir() && found.comments.iter().any(|(_, topic, _)| topic.is_none()) {
        let mut beside = Found::default();
        let folder =
            path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(".".as_ref());
        json_files(folder).iter().for_each(|file| drop(beside.read(file, &mut Vec::new())));
        found.issues.extend(beside.issues);
    }
    // A later event for a comment is an edit or a deletion, and takes its place.
    let mut comments = indexmap::IndexMap::new();
    let mut has_untitled = false;
    for (comment, topic, parent) in &found.comments {
        let topic = topic.as_ref().or_else(|| found.issues.get(comment["issue_url"].as_str()?));
        let on_pull_request =
            comment["html_url"].as_str().is_some_and(|link| link.contains("/pull/"));
        if !on_pull_request && topic.is_none_or(|topic| topic["pull_request"].is_null()) {
            has_untitled |= topic.is_none();
            let id = value::filled(&comment["id"]).ok_or(comments.len());
            comments.insert(id, convert(comment, topic.unwrap_or(&Value::Null), parent, intake));
        }
    }
    intake.report.warnings.extend(has_untitled.then(|| {
        Diagnostic::warning("some comments belong to issues whose titles are not known, so they fit no page").with_hint(
            "save `gh api 'repos/OWNER/REPO/issues?state=all' --paginate` as issues.json beside the comments before \
             you import them, or move them later with --mapping",
        )
    }));
    intake.take(comments.into_values().collect()).and(result)
}

fn convert(post: &Value, topic: &Value, parent: &Value, intake: &mut Intake<'_>) -> Comment {
    let first = |paths: &[&str]| {
        paths
            .iter()
            .filter_map(|path| value::descend(post, path))
            .find(|found| !found.is_null())
            .cloned()
            .unwrap_or_default()
    };
    let votes = |sign: &str| post["reactions"][sign].as_i64().unwrap_or(0);
    let login = first(&["user.login", "author.login"]);
    let mut comment = intake.comment(
        None,
        [
            ("id", post["id"].clone()),
            ("thread", topic.get("title").unwrap_or(&post["issue_url"]).clone()),
            ("parent", parent.clone()),
            ("date", first(&["created_at", "createdAt"])),
            ("content", first(&["body", "body_html", "bodyHTML"])),
            ("format", if post["body"].is_null() { "html" } else { "markdown" }.into()),
            ("name", login.clone()),
            ("user", login),
            ("url", first(&["user.html_url", "author.url"])),
            ("published", (post["isMinimized"] != true).into()),
            ("spam", false.into()),
            ("deleted", (!post["deletedAt"].is_null()).into()),
            (
                "karma",
                post["upvoteCount"]
                    .as_i64()
                    .unwrap_or(votes("+1").saturating_sub(votes("-1")))
                    .into(),
            ),
        ],
    );
    let custom = [
        (GITHUB_ID, value::filled(&first(&["databaseId", "id"])).into()),
        (GITHUB_NODE_ID, first(&["node_id", "id"]).as_str().into()),
        (
            THREAD_ALIASES,
            topic["body"].as_str().and_then(page_link_in).map(|link| vec![link]).into(),
        ),
        ("author_association", first(&["author_association", "authorAssociation"])),
        ("avatar_url", first(&["user.avatar_url", "author.avatarUrl"])),
        ("html_url", first(&["html_url", "url"])),
        ("updated_at", first(&["updated_at", "lastEditedAt"])),
    ];
    custom
        .into_iter()
        .filter(|(_, value)| !value.is_null())
        .for_each(|(key, value)| comment.set_property(key, value));
    comment
}
