//! The words of one language that a task has met, so that each spelling is stemmed only once.

use std::ops::Range;

use foldhash::HashMap;
use pagefind_stem::Stemmer;
use smol_str::SmolStr;

use super::tally::{Tally, TermIndex};
use crate::model::case::fold;
use crate::search::{language, names};

/// That a word occurs so often, and stands for a term.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Usage {
    pub word: SmolStr,
    pub key: SmolStr,
    pub count: u32,
}

pub(super) struct Vocabulary {
    pub language: String,
    stemmer: Option<Stemmer>,
    /// Most words fit a number. Their table is small, and is read without following a pointer.
    short: HashMap<u64, Short>,
    /// Longer words, and those in camel case.
    others: HashMap<SmolStr, Other>,
    /// The terms of the parts of words in camel case, one word's after another's.
    camel_parts: Vec<TermIndex>,
}

struct Short {
    term: TermIndex,
    count: u32,
}

struct Other {
    spelling: Spelling,
    count: u32,
}

/// What a word stands for, as a text spells it.
#[derive(Clone, Copy)]
pub(super) struct Spelling {
    pub term: TermIndex,
    /// Where its parts start in `camel_parts`, and how many it has.
    first_part: u32,
    parts: u32,
}

impl Vocabulary {
    pub(super) fn new(language: &str, use_stemming: bool) -> Self {
        Self {
            language: language.to_owned(),
            stemmer: if use_stemming { language::stemmer(language) } else { None },
            short: HashMap::default(),
            others: HashMap::default(),
            camel_parts: Vec::new(),
        }
    }

    /// Counts the word at `span` of a text, and says what it stands for.
    #[inline]
    pub(super) fn count(&mut self, text: &str, span: Range<usize>, tally: &mut Tally) -> Spelling {
        let key = packed(&text.as_bytes()[span.start..], span.len());
        if let Some(known) = key.and_then(|key| self.short.get_mut(&key)) {
            known.count += 1;
            return Spelling { term: known.term, first_part: 0, parts: 0 };
        }

        let word = &text[span];
        let Some(known) = self.others.get_mut(word) else { return self.learn(word, key, tally) };
        known.count += 1;
        known.spelling
    }

    #[cold]
    fn learn(&mut self, word: &str, key: Option<u64>, tally: &mut Tally) -> Spelling {
        let stemmer = self.stemmer.as_ref();
        let parts = names::camel_parts(word);
        let term = tally.index_of(&language::stem(word, stemmer));
        let first_part = self.camel_parts.len() as u32;
        for part in &parts {
            self.camel_parts.push(tally.index_of(&language::stem(part, stemmer)));
        }

        let spelling = Spelling { term, first_part, parts: parts.len() as u32 };
        if let Some(key) = key
            && parts.is_empty()
        {
            self.short.insert(key, Short { term, count: 1 });
        } else {
            self.others.insert(word.into(), Other { spelling, count: 1 });
        }
        spelling
    }

    /// The terms of a word's parts, if it is in camel case.
    #[inline]
    pub(super) fn parts_of(&self, spelling: &Spelling) -> &[TermIndex] {
        &self.camel_parts[spelling.first_part as usize..][..spelling.parts as usize]
    }

    pub(super) fn list_usages(&self, tally: &Tally, usages: &mut Vec<Usage>) {
        usages.reserve(self.short.len() + self.others.len());
        let mut add = |word: &str, term, count| {
            usages.push(Usage { word: fold(word).into(), key: tally.key_of(term), count });
        };
        for (key, short) in &self.short {
            add(&unpacked(*key), short.term, short.count);
        }
        for (word, Other { spelling, count }) in &self.others {
            add(word, spelling.term, *count);
            for (part, &term) in names::camel_parts(word).iter().zip(self.parts_of(spelling)) {
                add(part, term, *count);
            }
        }
    }
}

/// Gives the number that the first `length` of some bytes fit, if those are at most eight.
///
/// It takes eight and masks the surplus, which needs no branch on the length.
#[inline]
fn packed(bytes: &[u8], length: usize) -> Option<u64> {
    if length > 8 {
        return None;
    }
    let eight = bytes.first_chunk().copied().unwrap_or_else(|| {
        let mut padded = [0; 8];
        padded[..bytes.len()].copy_from_slice(bytes);
        padded
    });
    Some(u64::from_le_bytes(eight) & u64::MAX.unbounded_shr(64 - 8 * length as u32))
}

fn unpacked(key: u64) -> SmolStr {
    str::from_utf8(&key.to_le_bytes()).unwrap_or_default().trim_end_matches('\0').into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packed_word_holds_nothing_of_what_follows_it() {
        for word in ["a", "Noël", "eightbit"] {
            for after in ["", " b", " and many more bytes"] {
                let text = [word, after].concat();
                assert_eq!(packed(text.as_bytes(), word.len()).map(unpacked), Some(word.into()));
            }
        }
        assert_eq!(packed(b"ninebytes", 9), None);
    }
}
