//! A comment as scripts and commands see it: its fields, and what postil works out for templates.

use serde_json::json;

use crate::model::{Comment, CommentIndex, Map, Threads, value};

/// A comment's fields and custom properties, with what follows from them.
pub(super) fn table_of(comment: &Comment) -> Map {
    let mut table = comment.to_map();
    table.extend(derived(comment));
    table
}

/// The variables of a template that follow from a comment's own fields.
pub(super) fn derived(comment: &Comment) -> Map {
    let author = json!({
        "name": comment.name,
        "email": comment.email,
        "url": comment.url,
        "id": comment.user,
        "initials": initials(comment),
    });
    value::map([
        ("author", author),
        ("content_raw", comment.content.as_str().into()),
        ("is_reply", comment.parent.is_some().into()),
        ("is_placeholder", false.into()),
    ])
}

/// The first letters of the first and last words of the author's name.
pub(crate) fn initials(comment: &Comment) -> String {
    let words = comment.name.as_deref().unwrap_or_default().split_whitespace();
    let mut letters = words.filter_map(|word| word.chars().find(|c| c.is_alphanumeric()));
    let Some(first) = letters.next() else { return "?".to_owned() };
    [first].into_iter().chain(letters.next_back()).flat_map(char::to_uppercase).collect()
}

/// Copies a comment, and adds its place in its thread as properties.
pub(crate) fn placed(threads: &Threads, index: CommentIndex) -> Comment {
    let mut comment = threads.comment(index).clone();
    set_place(&mut comment, threads, Some(index), threads.entry(index).depth);
    comment
}

/// Adds those properties to a comment that was just stored or changed, and may be new to `threads`.
pub(crate) fn place(comment: &mut Comment, threads: &Threads) {
    let find = |id: &str| {
        let mut neighbours = threads.comments_of(threads.find(&comment.thread)?);
        neighbours.find(|&index| {
            let other = threads.comment(index);
            other.id == id && other.thread == comment.thread
        })
    };
    let own = find(&comment.id);
    let parent = comment.parent.as_deref().and_then(find);
    let depth = match (own, parent) {
        (Some(own), _) => threads.entry(own).depth,
        (None, Some(parent)) => threads.entry(parent).depth + 1,
        (None, None) => 0,
    };
    set_place(comment, threads, own, depth);
}

fn set_place(comment: &mut Comment, threads: &Threads, index: Option<CommentIndex>, depth: u32) {
    let entry = index.map(|index| threads.entry(index));
    let discussion = index.map(CommentIndex::discussion).or_else(|| threads.find(&comment.thread));
    let page = discussion.and_then(|discussion| threads.page_at(discussion)).map(|page| {
        json!({
            "title": page.title,
            "url": page.url,
            "id": page.id,
            "collection": page.collection,
        })
    });
    let anchor = entry.map_or_else(|| comment.id.clone(), |entry| entry.anchor().into_owned());

    comment.set_property("is_reply", comment.parent.is_some());
    comment.set_property("has_replies", entry.is_some_and(|entry| entry.has_visible_replies));
    comment.set_property("depth", depth);
    comment.set_property("anchor", anchor);
    // A form may have a field of this name.
    if page.is_some() || comment.property("page").is_none() {
        comment.set_property("page", page);
    }
}

#[cfg(test)]
#[test]
fn initials_are_those_of_the_first_and_last_words() {
    let cases = [("Example B. Reader", "ER"), ("élan", "É"), ("(ann) *bo*", "AB"), ("* !", "?")];
    for (name, expected) in cases {
        let comment = Comment { name: Some(name.to_owned()), ..Comment::default() };
        assert_eq!(initials(&comment), expected);
    }
}
