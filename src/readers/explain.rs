//! How each source was read, and how its threads found their pages, in words.

use std::collections::{BTreeMap, BTreeSet};

use super::{Collection, Gathered, KeyUse, Shape};
use crate::diagnostic::{counted, listed};
use crate::model::{Evidence, PageMatch, Pages, Placement};

/// Describes the files of a place, their shapes, and what became of each key.
pub(super) fn explain_sources(collection: &Collection, gathered: &Gathered) -> Vec<String> {
    let mut shapes: BTreeMap<Shape, usize> = BTreeMap::new();
    let mut keys: BTreeMap<KeyUse, BTreeSet<&str>> = BTreeMap::new();
    let mut count = gathered.comments.len();
    for found in collection.files.values() {
        *shapes.entry(found.shape).or_default() += 1;
        count += found.handed_over;
        for (key, usage) in &found.keys {
            if gathered.guesses.iter().all(|guess| guess.key != *key) {
                keys.entry(*usage).or_default().insert(key);
            }
        }
    }

    let files = counted(collection.files.len(), "file");
    let mut lines =
        vec![format!("{}: {} in {files}", collection.place.name(), counted(count, "comment"))];
    for (shape, files) in shapes {
        lines.push(format!("  {}: {}", counted(files, "file"), description(shape)));
    }
    for (usage, keys) in keys {
        let keys = keys.into_iter().collect::<Vec<_>>().join(", ");
        lines.push(match usage {
            KeyUse::Field(field) => format!("  {} <- {keys}", field.name()),
            KeyUse::Custom => format!("  custom properties: {keys}"),
            KeyUse::LeftOut => format!("  left out: {keys}"),
        });
    }
    for guess in &gathered.guesses {
        lines.push(format!("  {} <- {}, since {}", guess.field.name(), guess.key, guess.reason));
    }
    lines
}

fn description(shape: Shape) -> String {
    let text = match shape {
        Shape::FrontMatter => "one comment, as front matter and text",
        Shape::KeyLines => "one comment, as `key: value` lines and text",
        Shape::Sidecar => "one comment's keys, with its text in the file beside it",
        Shape::PartOfAnother => "the text of such a comment",
        Shape::OneRecord => "one comment, as keys and values",
        Shape::List => "a list of comments",
        Shape::WrappedList => "a list of comments under a key",
        Shape::KeyedByPage => "a list of comments for each page",
        Shape::InPost => "a post with a list of comments in its front matter",
        Shape::Unreadable => "unreadable",
        Shape::Export(system) => return format!("read as {}", system.name()),
        Shape::NoComments(reason) => return format!("no comments ({})", reason.description()),
    };
    text.to_owned()
}

/// Notes the threads that found their page by weak evidence, which is a guess.
pub(crate) fn notes_on_threads<'a>(
    threads: impl Iterator<Item = (&'a str, &'a Placement)>,
) -> Vec<String> {
    let mut by_evidence: BTreeMap<Evidence, Vec<String>> = BTreeMap::new();
    for (name, placement) in threads {
        if let (PageMatch::Page(_), Some(evidence)) = (&placement.fit, placement.evidence)
            && evidence > Evidence::Slug
        {
            by_evidence.entry(evidence).or_default().push(format!("`{name}`"));
        }
    }
    let note = |(evidence, names): (Evidence, Vec<String>)| {
        let threads = counted(names.len(), "thread");
        format!(
            "{threads} placed by nothing but {} (--explain shows where): {}",
            evidence.description(),
            listed(names)
        )
    };
    by_evidence.into_iter().map(note).collect()
}

/// Says of each thread which page it found, and by what. Each is given by its name, its size and
/// its placement.
pub(crate) fn explain_threads<'a>(
    pages: &Pages,
    threads: impl Iterator<Item = (&'a str, usize, &'a Placement)>,
) -> Vec<String> {
    let mut by_evidence: BTreeMap<Evidence, Vec<String>> = BTreeMap::new();
    let mut strays = Vec::new();
    for (name, size, placement) in threads {
        let thread = format!("  {name} ({})", counted(size, "comment"));
        match (&placement.fit, placement.evidence) {
            (PageMatch::Page(page), Some(evidence)) => {
                by_evidence
                    .entry(evidence)
                    .or_default()
                    .push(format!("{thread} -> {}", pages[*page].url));
            }
            _ => strays.push(thread),
        }
    }

    let mut lines = Vec::new();
    for (evidence, threads) in by_evidence {
        lines.push(format!(
            "{} placed by {}:",
            counted(threads.len(), "thread"),
            evidence.description()
        ));
        lines.extend(threads);
    }
    if !strays.is_empty() {
        lines.push(format!("{} on no page:", counted(strays.len(), "thread")));
        lines.extend(strays);
    }
    lines
}
