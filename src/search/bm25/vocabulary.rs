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
    /// Most words fit two numbers, which are looked up without following a pointer.
    short: HashMap<[u64; 2], Spelling>,
    long: HashMap<Box<str>, Spelling>,
    /// The terms of the parts of words in camel case, one word's after another's.
    camel_parts: Vec<TermIndex>,
}

/// A word as a text spells it.
#[derive(Clone, Copy)]
pub(super) struct Spelling {
    pub term: TermIndex,
    count: u32,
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
            long: HashMap::default(),
            camel_parts: Vec::new(),
        }
    }

    /// Counts the word at `span` of a text, and gives its spelling.
    #[inline]
    pub(super) fn count(&mut self, text: &str, span: Range<usize>, tally: &mut Tally) -> Spelling {
        let key = packed(&text.as_bytes()[span.start..], span.len());
        let known = match key {
            Some(key) => self.short.get_mut(&key),
            None => self.long.get_mut(&text[span.clone()]),
        };
        let Some(known) = known else { return self.learn(&text[span], key, tally) };
        known.count += 1;
        *known
    }

    #[cold]
    fn learn(&mut self, word: &str, key: Option<[u64; 2]>, tally: &mut Tally) -> Spelling {
        let stemmer = self.stemmer.as_ref();
        let parts = names::camel_parts(word);
        let spelling = Spelling {
            term: tally.index_of(&language::stem(word, stemmer)),
            count: 1,
            first_part: self.camel_parts.len() as u32,
            parts: parts.len() as u32,
        };
        for part in parts {
            self.camel_parts.push(tally.index_of(&language::stem(part, stemmer)));
        }

        match key {
            Some(key) => self.short.insert(key, spelling),
            None => self.long.insert(word.into(), spelling),
        };
        spelling
    }

    /// The terms of a word's parts, if it is in camel case.
    #[inline]
    pub(super) fn parts_of(&self, spelling: &Spelling) -> &[TermIndex] {
        &self.camel_parts[spelling.first_part as usize..][..spelling.parts as usize]
    }

    pub(super) fn list_usages(&self, tally: &Tally, usages: &mut Vec<Usage>) {
        let short = self.short.iter().map(|(key, spelling)| (unpacked(*key), spelling));
        let long = self.long.iter().map(|(word, spelling)| (SmolStr::new(word), spelling));
        usages.reserve(self.short.len() + self.long.len());
        for (word, spelling) in short.chain(long) {
            let usage = |word: &str, term| Usage {
                word: fold(word).into(),
                key: tally.key_of(term),
                count: spelling.count,
            };
            usages.push(usage(&word, spelling.term));
            for (part, &term) in names::camel_parts(&word).iter().zip(self.parts_of(spelling)) {
                usages.push(usage(part, term));
            }
        }
    }
}

/// Gives the numbers that the first `length` of some bytes fit, if those are at most sixteen.
///
/// It takes sixteen and masks the surplus, which needs no branch on the length.
#[inline]
fn packed(bytes: &[u8], length: usize) -> Option<[u64; 2]> {
    if length > 16 {
        return None;
    }
    let sixteen = bytes.first_chunk().copied().unwrap_or_else(|| {
        let mut padded = [0; 16];
        padded[..bytes.len()].copy_from_slice(bytes);
        padded
    });
    let number = u128::from_le_bytes(sixteen) & u128::MAX.unbounded_shr(128 - 8 * length as u32);
    Some([number as u64, (number >> 64) as u64])
}

fn unpacked(key: [u64; 2]) -> SmolStr {
    let bytes = key.map(u64::to_le_bytes);
    str::from_utf8(bytes.as_flattened()).unwrap_or_default().trim_end_matches('\0').into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packed_word_holds_nothing_of_what_follows_it() {
        for word in ["a", "Noël", "eightbit", "ninebytes", "sixteenbyteslong"] {
            for after in ["", " b", " and many more bytes"] {
                let text = [word, after].concat();
                assert_eq!(packed(text.as_bytes(), word.len()).map(unpacked), Some(word.into()));
            }
        }
        assert_eq!(packed(b"seventeenbytelong", 17), None);
    }
}
