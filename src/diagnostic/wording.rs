//! Pieces of messages: counts, lists, quotations, and guesses at what was meant.

use std::borrow::Cow;

/// Makes a text one line that cannot steer a terminal or start a workflow command in a CI log.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(steers) && !text.contains("##[") {
        return Cow::Borrowed(text);
    }
    let mut tame = String::with_capacity(text.len());
    for c in text.chars() {
        if !steers(c) {
            tame.push(c);
        } else if c.is_whitespace() {
            tame.push(' ');
        } else {
            tame.push('\u{fffd}');
        }
    }
    Cow::Owned(tame.replace("##[", "## ["))
}

/// Whether a character moves the cursor, breaks the line or turns the direction of writing.
fn steers(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The start of a text that may be long, for quoting in a message.
pub(crate) fn shortened(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", text[..end].trim_end()),
        None => text.to_owned(),
    }
}

/// A count with its noun: "1 page", "2 pages".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few of some names, and how many more there are.
pub(crate) fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    const SHOWN: usize = 8;
    let names: Vec<S> = names.into_iter().collect();
    let first: Vec<&str> = names.iter().take(SHOWN).map(AsRef::as_ref).collect();
    match names.len() - first.len() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

/// The known name that is one slip from `name`, unless `name` is known itself.
pub(crate) fn slip_for<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    if name.len() <= 3 || known.contains(&name) {
        return None;
    }
    known.iter().copied().find(|other| strsim::osa_distance(name, other) == 1)
}

/// A hint that names the nearest of the `known` names, or lists them when none is near.
pub(crate) fn suggest<S: AsRef<str>>(unknown: &str, known: impl IntoIterator<Item = S>) -> String {
    let known: Vec<S> = known.into_iter().collect();
    let names: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    match nearest(unknown, &names) {
        Some(name) => format!("did you mean `{name}`?"),
        None if names.is_empty() => "none is defined".to_owned(),
        None => format!("known: {}", shortened(&names.join(", "), 400)),
    }
}

/// The known name that `unknown` is likeliest a slip for, if any is near. Of equals the first.
fn nearest<'a>(unknown: &str, known: &[&'a str]) -> Option<&'a str> {
    const NEAR: f64 = 1.15;
    let unknown = shortened(unknown, 60).to_lowercase();
    let mut best: Option<(f64, &str)> = None;
    for name in known {
        let lower = name.to_lowercase();
        let likeness = strsim::normalized_damerau_levenshtein(&unknown, &lower)
            + strsim::jaro_winkler(&unknown, &lower);
        if likeness >= NEAR && best.is_none_or(|(most, _)| likeness > most) {
            best = Some((likeness, name));
        }
    }
    best.map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hint_names_the_nearest_or_all() {
        let known = ["paginate", "pageby", "sort"];
        let cases = [
            ("paginte", "did you mean `paginate`?"),
            ("SORT", "did you mean `sort`?"),
            ("colour", "known: paginate, pageby, sort"),
        ];
        for (unknown, expected) in cases {
            assert_eq!(suggest(unknown, known), expected);
        }
    }

    #[test]
    fn printable_text_steers_nothing() {
        let cases = [("a\nb", "a b"), ("\u{1b}[2J", "\u{fffd}[2J"), ("##[error]", "## [error]")];
        for (text, expected) in cases {
            assert_eq!(printable(text), expected);
        }
    }
}
