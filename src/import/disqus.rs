//! Disqus's XML export.

use std::path::Path;

use foldhash::HashMap;

use super::input::Input;
use super::intake::{BATCH, Intake};
use super::xml::{Element, Xml};
use crate::diagnostic::Result;
use crate::model::{Comment, THREAD_ALIASES, value};

struct Thread {
    /// The link, or else the identifier, and then the other names.
    names: Vec<String>,
    is_deleted: bool,
}

/// Calls `take` with each child of the root that has this name.
fn each(
    input: Input<'_>,
    name: &str,
    warnings: &mut Vec<crate::diagnostic::Diagnostic>,
    mut take: impl FnMut(Element) -> Result<()>,
) -> Result<()> {
    let mut xml = Xml::open(input, "disqus", warnings)?;
    while let Some(child) = xml.next_in_root()? {
        if child.name == name { take(xml.complete(child)?)? } else { xml.skip()? }
    }
    Ok(())
}

fn is_set(element: &Element, name: &str) -> bool {
    value::flag(&element.text_of(name).into()) == Some(true)
}

pub(super) fn read(path: &Path, intake: &mut Intake<'_>) -> Result<()> {
    // A thread may come after its posts, so the file is read twice. The second time reports any break in it.
    let mut threads = HashMap::default();
    let _ = each(
        Input::new(path).watched("Reading threads", intake.progress),
        "thread",
        &mut intake.report.warnings,
        |thread| {
            let identifier = thread.text_of("id");
            // WordPress's plug-in makes identifiers such as `12 http://site/?p=12`.
            let names = [
                thread.text_of("link"),
                identifier,
                identifier.split_once(" http").map_or("", |(id, _)| &identifier[id.len() + 1..]),
            ];
            let names =
                names.into_iter().filter(|name| !name.is_empty()).map(String::from).collect();
            threads.insert(
                thread.id.clone(),
                Thread { names, is_deleted: is_set(&thread, "isDeleted") },
            );
            Ok(())
        },
    );
    let mut batch = Vec::new();
    let result = each(
        Input::new(path).watched("Importing", intake.progress),
        "post",
        &mut Vec::new(),
        |post| {
            batch.push(convert(&post, &threads, intake));
            if batch.len() == BATCH { intake.take(std::mem::take(&mut batch)) } else { Ok(()) }
        },
    );
    intake.take(batch).and(result)
}

fn convert(post: &Element, threads: &HashMap<String, Thread>, intake: &mut Intake<'_>) -> Comment {
    let id_of = |name: &str| post.child(name).map_or("", |child| &child.id);
    let author = |name: &str| post.child("author").map_or("", |author| author.text_of(name));
    let thread = threads.get(id_of("thread"));
    let names = thread.map_or(&[][..], |thread| &thread.names);
    let mut comment = intake.comment(
        Some(post.line),
        [
            ("id", post.id.as_str().into()),
            (
                "thread",
                names
                    .first()
                    .cloned()
                    .unwrap_or_else(|| format!("disqus-thread-{}", id_of("thread")))
                    .into(),
            ),
            ("parent", id_of("parent").into()),
            ("date", post.text_of("createdAt").into()),
            ("content", post.text_of("message").into()),
            ("format", "html".into()),
            ("name", author("name").into()),
            ("email", author("email").into()),
            ("user", author("username").into()),
            ("ip", post.text_of("ipAddress").into()),
            ("published", (post.text_of("isApproved") != "false").into()),
            ("spam", is_set(post, "isSpam").into()),
            (
                "deleted",
                (is_set(post, "isDeleted") || thread.is_some_and(|thread| thread.is_deleted))
                    .into(),
            ),
        ],
    );
    if let [_, aliases @ ..] = names
        && !aliases.is_empty()
    {
        comment.set_property(THREAD_ALIASES, aliases.to_vec());
    }
    comment
}
