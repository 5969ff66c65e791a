//! The words that readers see, in each language.
//!
//! [`Languages`] is the entry point. It finds the language that a page's `tag` stands for, and
//! gives its [`Strings`]: one of the built-in `tables`, with the `replacements` of the settings
//! over it. Each string is a `phrase`, which may have `plurals`. A table is parsed when a page
//! first needs it.

mod phrase;
mod plurals;
mod replacements;
mod strings;
mod tables;
mod tag;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

pub(crate) use phrase::{Piece, pieces};
pub(crate) use replacements::Replacements;
pub(crate) use strings::Strings;
pub(crate) use tag::direction;

/// The languages that the settings name, and then the other built-in ones.
pub(crate) struct Languages {
    entries: Vec<Entry>,
    /// `[strings]`.
    for_all: Replacements,
}

/// A language's place among the [`Languages`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct LanguageIndex(usize);

struct Entry {
    tag: String,
    /// What its regional tags have in common.
    family: String,
    /// `[sites.NAME.strings]`.
    own: Replacements,
    strings: OnceLock<Strings>,
}

impl Languages {
    /// `sites` has the tag and the replacements of each entry of `[sites]`.
    pub(crate) fn new<'a>(
        site_language: &str,
        sites: impl IntoIterator<Item = (&'a str, &'a Replacements)>,
        for_all: Replacements,
    ) -> Self {
        let mut entries: Vec<Entry> =
            sites.into_iter().map(|(tag, own)| Entry::new(tag, own.clone())).collect();
        for tag in [site_language].into_iter().chain(tables::names()) {
            let entry = Entry::new(tag, Replacements::default());
            if !entries.iter().any(|known| known.family == entry.family) {
                entries.push(entry);
            }
        }
        Self { entries, for_all }
    }

    /// Finds the language of that very tag, or else one of its family, or else English.
    pub(crate) fn find(&self, tag: &str) -> LanguageIndex {
        let exact = self.entries.iter().position(|entry| entry.tag.eq_ignore_ascii_case(tag));
        let of_family = |family: &str| self.entries.iter().position(|entry| entry.family == family);
        let found =
            exact.or_else(|| of_family(&tag::family(tag))).or_else(|| of_family(tables::ENGLISH));
        LanguageIndex(found.unwrap_or_default())
    }

    pub(crate) fn strings(&self, index: LanguageIndex) -> &Strings {
        let entry = &self.entries[index.0];
        entry.strings.get_or_init(|| Strings::new(&entry.tag, [&self.for_all, &entry.own]))
    }

    /// The strings for a page with this tag.
    pub(crate) fn of(&self, tag: &str) -> &Strings {
        self.strings(self.find(tag))
    }

    /// The strings of every language, which parses all tables.
    pub(crate) fn all(&self) -> impl Iterator<Item = &Strings> {
        (0..self.entries.len()).map(|position| self.strings(LanguageIndex(position)))
    }

    /// Says so if pages with this tag show English for want of a table.
    pub(crate) fn note_on(&self, tag: &str) -> Option<String> {
        let family = tag::family(tag);
        if tables::text_of(&family).is_some() {
            return None;
        }
        let entry = &self.entries[self.find(tag).0];
        let is_replaced = |key: &&str| self.for_all.has(key) || entry.own.has(key);
        let left = tables::english().keys().map(String::as_str).filter(|key| !is_replaced(key));
        match left.count() {
            0 => None,
            left => Some(format!(
                "postil has no words for the language `{tag}`, so {left} of its pages' strings \
                 are English; `[strings]` or `[sites.NAME.strings]` can replace them"
            )),
        }
    }
}

impl Entry {
    fn new(tag: &str, own: Replacements) -> Self {
        Self { tag: tag.to_owned(), family: tag::family(tag), own, strings: OnceLock::new() }
    }
}
