//! Disqus's XML export.

use foldhash::HashMap;

use super::rows::{describe_page, is_set};
use super::xml::{Element, Xml};
use crate::diagnostic::Result;
use crate::model::keys::THREAD_ALIASES;
use crate::model::{Comment, Field, Format, Value};
use crate::readers::Input;
use crate::readers::harvest::{Cell, Harvest};

struct Thread {
    /// The link, or else the identifier, and then the other names.
    names: Vec<String>,
    title: Value,
    is_deleted: bool,
}

pub(super) fn read(input: Input<'_>, harvest: &mut Harvest<'_, '_>) -> Result<()> {
    // A thread may come after its posts, so the file is read twice. The second time reports a
    // break.
    let progress = harvest.reader.progress;
    let mut xml = Xml::open(
        input.watched("Reading threads", progress),
        "disqus",
        &mut harvest.found.warnings,
    )?;
    let mut threads = HashMap::default();
    while let Ok(Some(element)) = xml.next_named("thread") {
        threads.insert(element.attribute("id").to_owned(), thread(&element));
    }

    let mut xml = Xml::open(input.watched("Importing", progress), "disqus", &mut Vec::new())?;
    while let Some(post) = xml.next_named("post")? {
        let comment = convert(&post, &threads, harvest);
        harvest.push(comment);
        harvest.flush()?;
    }
    Ok(())
}

fn thread(element: &Element) -> Thread {
    // WordPress's plug-in makes identifiers such as `12 http://site/?p=12`, and keeps Disqus's own
    // number with the post.
    let identifier = element.text_of("id");
    let (post_id, plain_link) =
        identifier.split_once(' ').filter(|(_, link)| link.starts_with("http")).unwrap_or_default();
    let number =
        Some(element.attribute("id")).filter(|number| number.len() > 6).unwrap_or_default();
    let mut names: Vec<&str> = vec![element.text_of("link"), identifier, plain_link, post_id];
    names.retain(|name| !name.is_empty());
    if !names.is_empty() && !number.is_empty() {
        names.push(number);
    }
    Thread {
        names: names.into_iter().map(String::from).collect(),
        title: element.text_of("title").into(),
        is_deleted: is_set(&element.text_of("isDeleted").into()),
    }
}

fn convert(
    post: &Element,
    threads: &HashMap<String, Thread>,
    harvest: &mut Harvest<'_, '_>,
) -> Comment {
    let id_of = |name: &str| post.child(name).map_or("", |child| child.attribute("id"));
    let thread = threads.get(id_of("thread"));
    let names = thread.map_or(&[][..], |thread| &thread.names);
    let name =
        names.first().cloned().unwrap_or_else(|| format!("disqus-thread-{}", id_of("thread")));

    let cells = [
        Cell(Field::Id, "dsq:id", post.attribute("id").into()),
        Cell(Field::Thread, "thread", name.into()),
        Cell(Field::Parent, "parent", id_of("parent").into()),
        post.cell(Field::Date, "createdAt"),
        post.cell(Field::Content, "message"),
        post.cell(Field::Name, "author/name"),
        post.cell(Field::Email, "author/email"),
        post.cell(Field::User, "author/username"),
        post.cell(Field::Ip, "ipAddress"),
        post.cell(Field::Published, "isApproved"),
        post.cell(Field::Spam, "isSpam"),
        post.cell(Field::Deleted, "isDeleted"),
    ];

    let mut comment = harvest.by_cells(Some(post.line), cells);
    comment.format = Format::Html;
    if let Some(thread) = thread {
        comment.deleted |= thread.is_deleted;
        if names.len() > 1 {
            comment.set_property(THREAD_ALIASES, &names[1..]);
        }
        describe_page(&mut comment, &Value::Null, &thread.title);
    }
    comment
}
