//! The queries that a title or heading is: itself, and the shorter things that people call it.
//!
//! Somebody who types `git commit` means "git-commit(1) Manual Page", `with statement` means
//! "8.5. The with statement", and `join` may well mean "os.path.join(path, *paths)".

use crate::model::case::fold;
use crate::search::names::{camel_parts, has_sign};
use crate::search::words::{self, Side};

/// Nobody types more as a name.
const MAX_KEY_BYTES: usize = 100;
const MAX_KEYS: usize = 32;
/// What parts a name from its explanation, or from another name.
const SEPARATORS: [&str; 6] = [" — ", " – ", " - ", " | ", ": ", ", "];
/// What opens a name's arguments, type or value.
const OPENERS: [char; 5] = ['(', '[', '<', '=', '（'];

/// How nearly a query is a heading.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Fit {
    /// It is the end of a path, or a name among other words.
    Part,
    /// It is the heading without its number, article, arguments or explanation.
    Name,
    Whole,
}

/// Gives a query or a heading as the two are compared: its folded words, with the signs that
/// make `--all`, `__init__` and `C++` other words than `all`, `init` and `C`.
pub(super) fn key_of(text: &str) -> String {
    let mut key = String::with_capacity(text.len());
    words::split(text, Side::Query, |span, _| {
        if !key.is_empty() {
            key.push(' ');
        }
        let before = text[..span.start].trim_end_matches(['-', '_']);
        if !before.ends_with(words::is_word_character) {
            key.push_str(&text[before.len()..span.start]);
        }
        key.push_str(&fold(&text[span.clone()]));
        key.extend(["++", "#"].into_iter().find(|sign| text[span.end..].starts_with(sign)));
    });
    key
}

/// Gives the keys under which a heading is found, each once and with its best fit.
pub(super) fn keys_of(heading: &str, stop_words: &[String]) -> Vec<(String, Fit)> {
    let mut keys = Keys::default();
    keys.add(heading, Fit::Whole);
    let unnumbered = without_number(heading);
    if unnumbered != heading {
        keys.add(unnumbered, Fit::Whole);
    }
    // Terms that share a definition stand side by side.
    for term in unnumbered.split(" · ") {
        let head = term.split(OPENERS).next().unwrap_or_default();
        keys.add_pieces(head, stop_words);

        // In a signature the name comes after the type: `static int make(void)`.
        let is_called = term[head.len()..].starts_with('(') && !head.ends_with(' ');
        if is_called && let Some(name) = head.split_whitespace().last() {
            keys.add(name, Fit::Name);
            // A manual page is called by its command: `git-commit(1)`.
            keys.add(name.split_once('-').map_or("", |(_, command)| command), Fit::Part);
        }
        keys.add_code(head);
    }
    keys.0
}

#[derive(Default)]
struct Keys(Vec<(String, Fit)>);

impl Keys {
    fn add(&mut self, text: &str, fit: Fit) {
        let key = key_of(text);
        if key.is_empty() || key.len() > MAX_KEY_BYTES || self.0.len() == MAX_KEYS {
            return;
        }
        match self.0.iter_mut().find(|(known, _)| *known == key) {
            Some((_, known)) if *known < fit => *known = fit,
            Some(_) => {}
            None => self.0.push((key, fit)),
        }
    }

    /// Adds what stands between separators, with and without a leading stop word.
    fn add_pieces(&mut self, head: &str, stop_words: &[String]) {
        let mut pieces = vec![head];
        for separator in SEPARATORS {
            if head.contains(separator) {
                pieces = pieces.into_iter().flat_map(|piece| piece.split(separator)).collect();
            }
        }
        for (at, piece) in pieces.into_iter().enumerate() {
            let fit = if at == 0 || piece.starts_with('-') { Fit::Name } else { Fit::Part };
            self.add(piece, fit);
            if let Some((first, rest)) = piece.split_once(' ')
                && stop_words.iter().any(|word| word.eq_ignore_ascii_case(first))
            {
                self.add(rest, fit);
            }
        }
    }

    /// Adds each word that is code, and each end of it that is a path too.
    fn add_code(&mut self, head: &str) {
        for token in head.split_whitespace().filter(|token| looks_like_code(token)) {
            self.add(token, Fit::Part);
            for (dot, _) in token.match_indices(['.', ':']) {
                self.add(&token[dot..], Fit::Part);
            }
        }
    }
}

/// Takes off the `8.5.`, `F.18.`, `3` or `Chapter 20.` that starts a heading.
fn without_number(heading: &str) -> &str {
    let Some((first, rest)) = heading.split_once(' ') else { return heading };
    if is_number(first) {
        return rest;
    }
    match rest.split_once(' ') {
        Some((second, rest)) if second.ends_with(['.', ':']) && is_number(second) => rest,
        _ => heading,
    }
}

fn is_number(token: &str) -> bool {
    let digits = match token.as_bytes() {
        [b'A'..=b'Z', b'.', digits @ ..] => digits,
        digits => digits,
    };
    digits.iter().all(|byte| byte.is_ascii_digit() || b".:".contains(byte))
}

fn looks_like_code(token: &str) -> bool {
    // A hyphen inside a word is prose, and so is a full stop after one.
    let bare = token.trim_end_matches(['.', ':', ',']);
    bare.starts_with('-') || bare.split('-').any(has_sign) || !camel_parts(bare).is_empty()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heading_is_known_by_what_people_call_it() {
        let cases = [
            ("Cleaning", "cleaning", Some(Fit::Whole)),
            ("Chapter 20. Server Setup", "server setup", Some(Fit::Whole)),
            ("F.18. hstore", "hstore", Some(Fit::Whole)),
            ("8.5. The with statement", "with statement", Some(Fit::Name)),
            ("git-commit(1) Manual Page", "git commit", Some(Fit::Name)),
            ("git-cherry-pick(1)", "cherry pick", Some(Fit::Part)),
            ("json — JSON encoder and decoder", "json", Some(Fit::Name)),
            ("static int make(void)", "make", Some(Fit::Name)),
            ("-q, --quiet", "--quiet", Some(Fit::Name)),
            ("os.path.join(path, *paths)", "os path join", Some(Fit::Name)),
            ("os.path.join(path, *paths)", "join", Some(Fit::Part)),
            ("send(a) · post(a, b)", "post", Some(Fit::Name)),
            ("C++", "c", None),
            ("exception KeyError", "keyerror", Some(Fit::Part)),
            ("os.path.join(path, *paths)", "paths", None),
            ("Cleaning a well-used kettle", "well used", None),
        ];
        for (heading, query, fit) in cases {
            let keys = keys_of(heading, &["the".to_owned()]);
            let found = keys.iter().find(|(key, _)| key == query).map(|(_, fit)| *fit);
            assert_eq!(found, fit, "`{query}` for `{heading}`");
        }
    }
}
