//! Reading a run of records into terms. Indexing spends most of its time here, word by word.

use foldhash::HashMap;
use pagefind_stem::Stemmer;

use super::headings::{self, Fit};
use super::term::{HEADING, MAX_IMPACT, NAME, Posting, Term};
use crate::model::case::fold;
use crate::search::corpus::{Corpus, RecordNumber};
use crate::search::language;
use crate::search::names::{self, NameFinder};
use crate::search::numbers;
use crate::search::record::{Record, Role};
use crate::search::words::{self, Side};

/// How slowly repeats of a word stop counting.
const K1: f32 = 2.0;
/// How much a long field is held against a word.
const B: f32 = 0.75;
const COMMENT_WEIGHT: f32 = 0.5;
/// What a part of a word in camel case counts, against a word of its own.
const CAMEL_WEIGHT: f32 = 0.5;
/// What the `C` of `C++` counts, which is another thing altogether.
const SIGNED_WEIGHT: f32 = 0.25;
/// What a word of a page's title counts in each of the page's sections.
const PAGE_TITLE_WEIGHT: f32 = 1.0;
/// Longer words are hashes and encoded data.
const MAX_WORD_BYTES: usize = 128;

/// What every task must know about all records.
pub(super) struct Survey<'a> {
    pub corpus: &'a Corpus,
    /// The average bytes of each searched field.
    pub averages: Vec<f32>,
    /// The searched fields that hold a record's title, the most particular first.
    pub title_fields: Vec<&'a str>,
}

/// That a word occurs so often, and stands for a term.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Usage {
    pub word: String,
    pub key: String,
    pub count: u32,
}

/// The work of one thread.
#[derive(Default)]
pub(super) struct Task {
    vocabularies: Vec<Vocabulary>,
    terms: Terms,
}

impl Task {
    /// Reads a record. Their numbers must ascend.
    pub(super) fn add(&mut self, survey: &Survey<'_>, number: RecordNumber, record: &Record) {
        let vocabulary = vocabulary_for(&mut self.vocabularies, survey, &record.language);
        let role_weight = if record.role == Role::Comment { COMMENT_WEIGHT } else { 1.0 };
        let terms = &mut self.terms;

        terms.field_start = 0;
        for (field, average) in survey.corpus.fields.iter().zip(&survey.averages) {
            let text = record.text(&field.name);
            let length_factor = length_factor(text.len() as f32 / average);
            let weight = field.weight as f32 * role_weight / length_factor;
            vocabulary.read(&text, weight, terms);
        }
        terms.add_heading(survey, record);

        let own_terms = terms.in_record.len();
        if record.role == Role::Section && !survey.title_fields.is_empty() {
            vocabulary.read(&record.text("page_title"), PAGE_TITLE_WEIGHT, terms);
        }
        terms.end_record(number, own_terms);
    }

    pub(super) fn finish(self) -> (Vec<Term>, Vec<Usage>) {
        let mut usages = Vec::new();
        for vocabulary in &self.vocabularies {
            vocabulary.list_usages(&self.terms, &mut usages);
        }

        let mut terms = Vec::with_capacity(self.terms.list.len());
        for Gathered { term, .. } in self.terms.list {
            if term.key.starts_with([NAME, HEADING]) {
                let count = term.postings().count() as u32;
                usages.push(Usage { word: term.key.clone(), key: term.key.clone(), count });
            }
            terms.push(term);
        }
        (terms, usages)
    }
}

/// A term's place in [`Terms`].
#[derive(Clone, Copy)]
struct TermIndex(u32);

#[derive(Default)]
struct Terms {
    list: Vec<Gathered>,
    by_key: HashMap<String, TermIndex>,
    /// Those of the record being read, in the order in which they first occur.
    in_record: Vec<TermIndex>,
    /// The position at which the field being read starts.
    field_start: u32,
    /// Room to spell a key in.
    key: String,
}

/// A term, and how it occurs in the record being read.
#[derive(Default)]
struct Gathered {
    term: Term,
    /// Its weighted count, which is 0 until it occurs.
    frequency: f32,
    /// Its last position, and the step to that, which is not yet written.
    position: u32,
    step: u32,
}

impl Terms {
    fn index_of(&mut self, key: &str) -> TermIndex {
        if let Some(&known) = self.by_key.get(key) {
            return known;
        }
        let index = TermIndex(self.list.len() as u32);
        self.list.push(Gathered { term: Term::new(key.to_owned()), ..Gathered::default() });
        self.by_key.insert(key.to_owned(), index);
        index
    }

    fn key_of(&self, index: TermIndex) -> String {
        self.list[index.0 as usize].term.key.clone()
    }

    #[inline]
    fn count(&mut self, index: TermIndex, position: u32, weight: f32) {
        let gathered = &mut self.list[index.0 as usize];
        if gathered.frequency == 0.0 {
            self.in_record.push(index);
            gathered.position = 0;
        } else {
            numbers::push(&mut gathered.term.positions, gathered.step * 2 + 1);
        }
        gathered.frequency += weight.max(f32::MIN_POSITIVE);
        gathered.step = (self.field_start + position).saturating_sub(gathered.position);
        gathered.position += gathered.step;
    }

    /// Counts a name or a heading. Nobody asks where those stand.
    fn count_marked(&mut self, mark: char, text: &str, weight: f32) {
        let mut key = std::mem::take(&mut self.key);
        key.clear();
        key.push(mark);
        key.push_str(text);
        key.make_ascii_lowercase();
        let index = self.index_of(&key);
        self.key = key;
        self.count(index, 0, weight);
    }

    fn add_heading(&mut self, survey: &Survey<'_>, record: &Record) {
        let Some(field) = survey.title_fields.iter().find(|field| record.get(field).is_some())
        else {
            return;
        };
        let stop_words = &survey.corpus.settings.stop_words;
        for (key, fit) in headings::keys_of(&record.text(field), stop_words) {
            self.count_marked(HEADING, &key, heading_frequency(record.role, fit));
        }
    }

    /// Posts the record's terms, of which all but the first `own_terms` are its page's title's.
    fn end_record(&mut self, record: RecordNumber, own_terms: usize) {
        for (at, index) in self.in_record.drain(..).enumerate() {
            let Gathered { term, frequency, step, .. } = &mut self.list[index.0 as usize];
            let impact = (*frequency / (*frequency + K1) * MAX_IMPACT as f32 + 0.5) as u32;
            term.push(Posting { record, impact: impact.max(1), is_borrowed: at >= own_terms });
            numbers::push(&mut term.positions, *step * 2);
            *frequency = 0.0;
        }
    }
}

/// Says how much less a word counts in a field that has `ratio` times the average length.
///
/// A long section is mostly a list of many things, and no less about each for that. So beyond the
/// average it is held against a word more gently than plain BM25 does.
fn length_factor(ratio: f32) -> f32 {
    let ratio = if ratio > 1.0 { ratio.sqrt() } else { ratio };
    1.0 - B + B * ratio
}

/// Says how many occurrences it is worth that a query is a heading. A page's own title comes first.
fn heading_frequency(role: Role, fit: Fit) -> f32 {
    match (role, fit) {
        (Role::Whole, Fit::Whole) => 60.0,
        (Role::Whole, Fit::Name) => 20.0,
        (_, Fit::Whole) => 6.0,
        (_, Fit::Name) => 5.0,
        (Role::Whole, Fit::Part) => 3.0,
        (_, Fit::Part) => 2.0,
    }
}

/// The words of one language that a task has met, by their spelling in the text.
struct Vocabulary {
    language: String,
    stemmer: Option<Stemmer>,
    /// Most words fit two numbers, which are looked up without following a pointer.
    short: HashMap<[u64; 2], Spelling>,
    long: HashMap<Box<str>, Spelling>,
    /// The terms of the parts of words in camel case, one word's after another's.
    camel_parts: Vec<TermIndex>,
}

#[derive(Clone, Copy)]
struct Spelling {
    term: TermIndex,
    count: u32,
    /// Where its parts start in `camel_parts`, and how many it has.
    first_part: u32,
    parts: u32,
}

fn vocabulary_for<'a>(
    known: &'a mut Vec<Vocabulary>,
    survey: &Survey<'_>,
    language: &str,
) -> &'a mut Vocabulary {
    let at = known.iter().position(|known| known.language == language).unwrap_or(known.len());
    if at == known.len() {
        let use_stemming = survey.corpus.settings.use_stemming;
        known.push(Vocabulary {
            language: language.to_owned(),
            stemmer: if use_stemming { language::stemmer(language) } else { None },
            short: HashMap::default(),
            long: HashMap::default(),
            camel_parts: Vec::new(),
        });
    }
    &mut known[at]
}

/// Gives the numbers that a word of up to sixteen bytes fits.
#[inline]
fn packed(word: &str) -> Option<[u64; 2]> {
    let number = |bytes: &[u8]| bytes.iter().fold(0, |key, &byte| key << 8 | u64::from(byte));
    match word.as_bytes().split_first_chunk() {
        None => Some([0, number(word.as_bytes())]),
        Some((start, rest)) if rest.len() <= 8 => Some([u64::from_be_bytes(*start), number(rest)]),
        Some(_) => None,
    }
}

fn unpacked(key: [u64; 2]) -> String {
    let mut bytes = key.map(u64::to_be_bytes).concat();
    bytes.retain(|&byte| byte != 0);
    String::from_utf8_lossy(&bytes).into_owned()
}

impl Vocabulary {
    /// Counts the words and names of one field, each with `weight`.
    fn read(&mut self, text: &str, weight: f32, terms: &mut Terms) {
        let mut finder = NameFinder::default();
        let length = words::split(text, Side::Document, |span, position| {
            let mut weight = weight;
            if let Some(name) = finder.name_at(text, &span)
                && name.len() <= MAX_WORD_BYTES
            {
                for name in names::with_steps(name) {
                    terms.count_marked(NAME, name, weight);
                }
                if name.ends_with(['+', '#']) {
                    weight *= SIGNED_WEIGHT;
                }
            }
            if span.len() > MAX_WORD_BYTES {
                return;
            }

            let spelling = self.count(&text[span], terms);
            terms.count(spelling.term, position, weight);
            for &part in self.parts_of(&spelling) {
                terms.count(part, position, weight * CAMEL_WEIGHT);
            }
        });
        // A gap keeps a phrase from running from one field into the next.
        terms.field_start += length + 1;
    }

    #[inline]
    fn count(&mut self, word: &str, terms: &mut Terms) -> Spelling {
        let known = match packed(word) {
            Some(key) => self.short.get_mut(&key),
            None => self.long.get_mut(word),
        };
        let Some(known) = known else { return self.learn(word, terms) };
        known.count += 1;
        *known
    }

    #[cold]
    fn learn(&mut self, word: &str, terms: &mut Terms) -> Spelling {
        let stemmer = self.stemmer.as_ref();
        let parts = names::camel_parts(word);
        let spelling = Spelling {
            term: terms.index_of(&language::stem(word, stemmer)),
            count: 1,
            first_part: self.camel_parts.len() as u32,
            parts: parts.len() as u32,
        };
        for part in parts {
            self.camel_parts.push(terms.index_of(&language::stem(part, stemmer)));
        }

        match packed(word) {
            Some(key) => self.short.insert(key, spelling),
            None => self.long.insert(word.into(), spelling),
        };
        spelling
    }

    #[inline]
    fn parts_of(&self, spelling: &Spelling) -> &[TermIndex] {
        &self.camel_parts[spelling.first_part as usize..][..spelling.parts as usize]
    }

    fn list_usages(&self, terms: &Terms, usages: &mut Vec<Usage>) {
        let short = self.short.iter().map(|(key, spelling)| (unpacked(*key), spelling));
        let long = self.long.iter().map(|(word, spelling)| (word.to_string(), spelling));
        for (word, spelling) in short.chain(long) {
            let count = spelling.count;
            usages.push(Usage { word: fold(&word), key: terms.key_of(spelling.term), count });
            for (part, &term) in names::camel_parts(&word).iter().zip(self.parts_of(spelling)) {
                usages.push(Usage { word: fold(part), key: terms.key_of(term), count });
            }
        }
    }
}
