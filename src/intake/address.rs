//! Finding the comment that a moderator means.

use crate::diagnostic::{Diagnostic, Result, suggest};
use crate::model::{CommentIndex, Threads};

/// How many of the comments that an ambiguous address may mean are named.
const MAX_NAMED: usize = 10;

/// What an address may be, in the order in which it is tried.
#[derive(Clone, Copy)]
enum Reading {
    ThreadAndId,
    Id,
    /// Another name of the page than the comment's own thread, and the id.
    PageAndId,
    File,
}

/// Finds the comment that `ID`, `THREAD/ID` or a file's name means.
pub(crate) fn find(threads: &Threads, address: &str) -> Result<CommentIndex> {
    for reading in [Reading::ThreadAndId, Reading::Id, Reading::PageAndId, Reading::File] {
        match matches(threads, address, reading).as_slice() {
            [] => {}
            [one] => return Ok(*one),
            several => return Err(ambiguous(threads, address, several)),
        }
    }
    Err(unknown(threads, address))
}

fn matches(threads: &Threads, address: &str, reading: Reading) -> Vec<CommentIndex> {
    let (page, id) = address.rsplit_once('/').unwrap_or_default();
    let discussion = if page.is_empty() { None } else { threads.find(page) };

    let is_meant = |&index: &CommentIndex| {
        let comment = threads.comment(index);
        match reading {
            Reading::ThreadAndId => address.ends_with(&comment.id) && comment.address() == address,
            Reading::Id => comment.id == address,
            Reading::PageAndId => comment.id == id && Some(index.discussion()) == discussion,
            Reading::File => comment.file() == address,
        }
    };
    threads.all_comments().filter(is_meant).collect()
}

fn ambiguous(threads: &Threads, address: &str, candidates: &[CommentIndex]) -> Diagnostic {
    let mut names = Vec::new();
    for &index in candidates.iter().take(MAX_NAMED) {
        let comment = threads.comment(index);
        names.push(format!("{} ({})", comment.address(), comment.file()));
    }
    Diagnostic::new(format!("the id `{address}` is ambiguous"))
        .with_hint(format!("write THREAD/ID, or the file: {}", names.join(", ")))
}

fn unknown(threads: &Threads, address: &str) -> Diagnostic {
    let id = address.rsplit_once('/').map_or(address, |(_, id)| id);
    let ids = threads.all_comments().map(|index| &threads.comment(index).id);

    let mut hint = suggest(id, ids);
    // A list of all ids would help nobody.
    if !hint.starts_with("did you mean") {
        hint = "see `postil comment list`".to_owned();
    }
    Diagnostic::new(format!("no comment has the id `{address}`")).with_hint(hint)
}
