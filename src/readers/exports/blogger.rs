//! Blogger's Atom feed, in which posts and comments are sibling entries: the older backup, and
//! Takeout's `feed.atom`.

use foldhash::HashMap;

use super::rows::describe_page;
use super::xml::{Element, Xml};
use crate::diagnostic::Result;
use crate::model::keys::THREAD_ALIASES;
use crate::model::{Comment, Field, Format, Value};
use crate::readers::Input;
use crate::readers::harvest::{Cell, Harvest};

/// What a post's entry says of its page.
#[derive(Default)]
struct Post {
    address: String,
    title: Value,
    is_binned: bool,
}

pub(super) fn read(input: Input<'_>, harvest: &mut Harvest<'_, '_>) -> Result<()> {
    let input = input.watched("Importing", harvest.reader.progress);
    let mut xml = Xml::open(input, "feed", &mut harvest.found.warnings)?;
    let mut posts: HashMap<String, Post> = HashMap::default();
    let mut comments = Vec::new();

    // A comment may come before its post, so all is read first, as far as the file goes.
    let outcome = loop {
        match xml.next_named("entry") {
            Ok(Some(entry)) if is_comment(&entry) => comments.push(entry),
            Ok(Some(entry)) => {
                posts.insert(entry.text_of("id").to_owned(), post(&entry));
            }
            end => break end,
        }
    };
    for entry in &comments {
        let comment = convert(entry, &posts, harvest);
        harvest.push(comment);
    }
    outcome.map(drop)
}

/// The feed of a blog's comments has no categories, but there too only a comment answers something.
fn is_comment(entry: &Element) -> bool {
    entry.text_of("type") == "COMMENT"
        || entry
            .all("category")
            .any(|category| category.attribute("term").ends_with("kind#comment"))
        || entry.child("in-reply-to").is_some()
}

fn link<'e>(entry: &'e Element, relation: &str) -> &'e str {
    entry
        .all("link")
        .find(|link| link.attribute("rel") == relation)
        .map_or("", |link| link.attribute("href"))
}

fn post(entry: &Element) -> Post {
    let address = first_filled([entry.text_of("filename"), link(entry, "alternate")]);
    Post {
        address: address.to_owned(),
        title: entry.text_of("title").into(),
        is_binned: !entry.text_of("trashed").is_empty(),
    }
}

fn first_filled<const N: usize>(texts: [&str; N]) -> &str {
    texts.into_iter().find(|text| !text.is_empty()).unwrap_or_default()
}

/// The number that ends `tag:blogger.com,1999:blog-1.post-2` or `…/comments/default/2`.
fn number(id: &str) -> &str {
    id.rsplit(['-', '/']).next().unwrap_or(id)
}

fn convert(
    entry: &Element,
    posts: &HashMap<String, Post>,
    harvest: &mut Harvest<'_, '_>,
) -> Comment {
    let answered = |name: &str| entry.child("in-reply-to").map_or("", |post| post.attribute(name));
    let post_id = first_filled([entry.text_of("parent"), answered("ref")]);
    let unknown = Post::default();
    let post = posts.get(post_id).unwrap_or(&unknown);
    let parent = first_filled([entry.text_of("inReplyTo"), link(entry, "related")]);
    let cells = [
        Cell(Field::Id, "id", number(entry.text_of("id")).into()),
        Cell(
            Field::Thread,
            "its post",
            first_filled([answered("href"), &post.address, post_id]).into(),
        ),
        Cell(Field::Parent, "inReplyTo or related", number(parent).into()),
        entry.cell(
            Field::Date,
            if entry.child("published").is_some() { "published" } else { "created" },
        ),
        entry.cell(Field::Content, "content"),
        entry.cell(Field::Name, "author/name"),
        entry.cell(Field::Url, "author/uri"),
    ];
    let mut comment = harvest.by_cells(Some(entry.line), cells);
    comment.format = Format::Html;

    match entry.text_of("status") {
        "" | "LIVE" => {}
        "SPAM_COMMENT" => comment.spam = Some(true),
        other => {
            comment.published = false;
            comment.status = Some(other.to_lowercase());
        }
    }
    let is_removed = entry
        .all("extendedProperty")
        .any(|property| property.attribute("name") == "blogger.contentRemoved");
    comment.deleted = is_removed || post.is_binned || !entry.text_of("trashed").is_empty();

    // Jekyll's importer keeps a post's id as its `blogger_id`.
    comment.set_property(THREAD_ALIASES, [post_id, number(post_id)]);
    describe_page(&mut comment, &Value::Null, &post.title);
    comment
}
