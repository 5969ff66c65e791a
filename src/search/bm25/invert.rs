//! Records to a dictionary of words and, for each stem, the records and positions that hold it.

use foldhash::{HashMap, HashSet};
use pagefind_stem::Stemmer;
use rayon::prelude::*;
use serde_json::json;

use crate::diagnostic::Result;
use crate::model::Value;
use crate::search::Record;
use crate::search::files::{self, Emit, Postings, RADIX, push_number};
use crate::search::index::Index;
use crate::search::words::{self, Side};

/// How slowly repeats of a word stop counting, and how much a long field is held against it.
const K1: f32 = 2.0;
const B: f32 = 0.75;
const MINOR_WEIGHT: f32 = 0.5;
/// Longer words are hashes and encoded data.
const MAX_WORD_BYTES: usize = 128;
/// A stem in some ten thousand records says little about any of them, and is most of what a visitor downloads.
const LONG_POSTINGS_BYTES: usize = 24_000;

pub(crate) struct Inverted {
    pub(super) count: usize,
    /// Sorted. Stems are listed too, with a commonness of 0.
    pub(super) words: Vec<Word>,
    /// Sorted by stem.
    terms: Vec<Term>,
    pub(super) has_english: bool,
    pub(super) has_other_stemmer: bool,
}

pub(super) struct Word {
    pub text: String,
    /// The logarithm of its count, which seldom changes.
    pub commonness: u32,
    pub stems: Vec<String>,
}

#[derive(Default)]
pub(super) struct Term {
    stem: String,
    /// With each record its impact: BM25's weight for the stem in it, rounded to one digit.
    pub postings: Postings,
    /// For each posting the steps between its positions, doubled, plus one where another follows.
    pub positions: Vec<u8>,
}

/// A term as one task gathers it.
#[derive(Default)]
struct Gathered {
    term: Term,
    /// The weighted count in the record being read; 0 until it occurs there.
    frequency: f32,
    /// The last position in that record, and the step to it, which is not yet written.
    position: u32,
    step: u32,
}

/// The words of one language in the records of one task, by their spelling in the text.
struct Vocabulary {
    language: String,
    stemmer: Option<Stemmer>,
    spellings: Spellings,
}

/// For each spelling the index of its term, and its count. Most words fit a number, which is looked up without
/// following a pointer or calling `memcmp`.
#[derive(Default)]
struct Spellings {
    short: HashMap<u64, (u32, u32)>,
    long: HashMap<Box<str>, (u32, u32)>,
}

impl Spellings {
    fn count(&mut self, spelling: &str, new_term: impl FnOnce() -> u32) -> u32 {
        let (term, count) = match spelling.len() <= 8 {
            true => self
                .short
                .entry(spelling.bytes().fold(0, |key, byte| key << 8 | u64::from(byte)))
                .or_insert_with(|| (new_term(), 0)),
            false => match self.long.get_mut(spelling) {
                Some(known) => known,
                None => self.long.entry(spelling.into()).or_insert((new_term(), 0)),
            },
        };
        *count += 1;
        *term
    }

    fn into_all(self) -> impl Iterator<Item = (Box<str>, (u32, u32))> {
        let unpacked =
            |key: u64| String::from_utf8_lossy(&key.to_be_bytes()).trim_start_matches('\0').into();
        self.short.into_iter().map(move |(key, found)| (unpacked(key), found)).chain(self.long)
    }
}

#[derive(Default)]
struct Task {
    vocabularies: Vec<Vocabulary>,
    stems: HashMap<String, u32>,
    terms: Vec<Gathered>,
    in_record: Vec<u32>,
}

impl Task {
    fn add(&mut self, index: &Index, averages: &[f32], number: u32, record: &Record) {
        let known = self.vocabularies.iter().position(|known| *known.language == *record.language);
        let at = known.unwrap_or_else(|| {
            let stemmer = words::stemmer(&record.language).filter(|_| index.settings.use_stemming);
            self.vocabularies.push(Vocabulary {
                language: record.language.to_string(),
                stemmer,
                spellings: Spellings::default(),
            });
            self.vocabularies.len() - 1
        });
        let Self { vocabularies, stems, terms, in_record } = self;
        let Vocabulary { stemmer, spellings, .. } = &mut vocabularies[at];
        let mut field_start = 0;
        for ((field, weight), average) in index.fields.iter().zip(averages) {
            let text = record.text(field);
            let weight = *weight as f32 * if record.is_minor { MINOR_WEIGHT } else { 1.0 };
            let share =
                (weight / (1.0 - B + B * text.len() as f32 / average)).max(f32::MIN_POSITIVE);
            let length = words::split(&text, Side::Document, |span, position| {
                let spelling = &text[span];
                if spelling.len() > MAX_WORD_BYTES {
                    return;
                }
                let id = spellings.count(spelling, || {
                    *stems.entry(words::stem(spelling, stemmer.as_ref())).or_insert_with_key(
                        |stem| {
                            terms.push(Gathered {
                                term: Term { stem: stem.clone(), ..Term::default() },
                                ..Gathered::default()
                            });
                            terms.len() as u32 - 1
                        },
                    )
                });
                let gathered = &mut terms[id as usize];
                if gathered.frequency == 0.0 {
                    in_record.push(id);
                    gathered.position = 0;
                } else {
                    push_number(&mut gathered.term.positions, gathered.step * 2 + 1);
                }
                gathered.frequency += share;
                gathered.step = (field_start + position).saturating_sub(gathered.position);
                gathered.position += gathered.step;
            });
            // A gap keeps a phrase from running from one field into the next.
            field_start += length + 1;
        }
        for id in in_record.drain(..) {
            let Gathered { term, frequency, step, .. } = &mut terms[id as usize];
            let impact = (*frequency / (*frequency + K1) * (RADIX - 1) as f32 + 0.5) as u32;
            term.postings.push(number, &[impact.max(1)]);
            push_number(&mut term.positions, *step * 2);
            *frequency = 0.0;
        }
    }

    /// Its terms, and its words: folded spelling, stem and count.
    fn finish(self) -> (Vec<Term>, Vec<(String, String, u32)>) {
        let spellings =
            self.vocabularies.into_iter().flat_map(|vocabulary| vocabulary.spellings.into_all());
        let word = |(spelling, (id, count)): (Box<str>, (u32, u32))| {
            (words::fold(&spelling), self.terms[id as usize].term.stem.clone(), count)
        };
        let words = spellings.map(word).collect();
        (self.terms.into_iter().map(|gathered| gathered.term).collect(), words)
    }
}

/// A field's average size in bytes, rounded so coarsely that a new comment leaves all impacts as they are.
fn average_size(records: &[Record], field: &str) -> f32 {
    let sizes = records.par_iter().map(|record| record.text(field).len()).filter(|&size| size > 0);
    let (count, total) =
        sizes.map(|size| (1, size)).reduce(|| (0, 0), |a, b| (a.0 + b.0, a.1 + b.1));
    let mut steps = std::iter::successors(Some(1_usize), |step| Some(step + step / 4 + 1));
    steps.find(|step| step * count >= total).unwrap_or(1) as f32
}

/// The same records with a quarter as many distinct impacts, which compress better.
fn coarse(postings: &Postings) -> Postings {
    let mut coarse = Postings::default();
    impacts(postings)
        .for_each(|(record, impact)| coarse.push(record, &[((impact + 2) / 4 * 4).max(1)]));
    coarse
}

/// Each record's number and impact.
pub(super) fn impacts(postings: &Postings) -> impl Iterator<Item = (u32, u32)> {
    let (mut all, mut record) = (files::numbers(&postings.text), 0);
    std::iter::from_fn(move || {
        record += all.next()?;
        Some((record, all.next()?))
    })
}

fn merge_terms(mut pieces: Vec<Term>) -> Vec<Term> {
    // The sort is stable, so the pieces of a term stay in the order of their records.
    pieces.par_sort_by(|a, b| a.stem.cmp(&b.stem));
    let join = |pieces: &mut [Term]| {
        let mut term = std::mem::take(&mut pieces[0]);
        for later in pieces[1..].iter_mut().map(std::mem::take) {
            term.postings.append(&later.postings);
            term.positions.extend(later.positions);
        }
        if term.postings.text.len() > LONG_POSTINGS_BYTES {
            term.postings = coarse(&term.postings);
        }
        term
    };
    pieces.par_chunk_by_mut(|a, b| a.stem == b.stem).map(join).collect()
}

fn dictionary(mut found: Vec<(String, String, u32)>, terms: &[Term]) -> Vec<Word> {
    found.extend(terms.iter().map(|term| (term.stem.clone(), term.stem.clone(), 0)));
    found.par_sort_unstable();
    let word = |uses: &[(String, String, u32)]| {
        let count: u32 = uses.iter().map(|(.., count)| count).sum();
        let mut stems: Vec<String> = uses
            .iter()
            .filter(|(.., own)| *own > 0 || count == 0)
            .map(|(_, stem, _)| stem.clone())
            .collect();
        stems.dedup();
        Word {
            text: uses[0].0.clone(),
            commonness: count.checked_ilog2().map_or(0, |log| log + 1),
            stems,
        }
    };
    found.par_chunk_by(|a, b| a.0 == b.0).map(word).collect()
}

impl Inverted {
    pub(in crate::search) fn new(index: &Index) -> Self {
        let averages: Vec<f32> =
            index.fields.iter().map(|(field, _)| average_size(&index.records, field)).collect();
        let slots = index.slots();
        // Each task meets most words anew, so there are no more tasks than threads.
        let size = slots.len().div_ceil(rayon::current_num_threads()).max(1024);
        let gather = |(at, slots): (usize, &[Option<&Record>])| {
            let mut task = Task::default();
            for (number, record) in ((at * size) as u32..)
                .zip(slots)
                .filter_map(|(number, slot)| Some((number, (*slot)?)))
            {
                task.add(index, &averages, number, record);
            }
            task.finish()
        };
        let (terms, words): (Vec<_>, Vec<_>) =
            slots.par_chunks(size).enumerate().map(gather).unzip();
        let terms = merge_terms(terms.into_iter().flatten().collect());
        let languages: HashSet<&str> =
            index.records.iter().map(|record| &*record.language).collect();
        Self {
            count: index.records.len(),
            words: dictionary(words.into_iter().flatten().collect(), &terms),
            terms,
            has_english: languages.iter().any(|language| language.starts_with("en")),
            has_other_stemmer: languages
                .iter()
                .any(|name| !name.starts_with("en") && words::stemmer(name).is_some()),
        }
    }

    pub(super) fn term(&self, stem: &str) -> Option<&Term> {
        self.terms
            .binary_search_by(|term| term.stem.as_str().cmp(stem))
            .ok()
            .map(|at| &self.terms[at])
    }

    /// Writes the three tables, and returns what `index.json` says about them.
    pub(in crate::search) fn write(&self, emit: Emit<'_>) -> Result<Value> {
        let write_terms = |folder: &str, encoded: fn(&Term) -> &[u8], bytes: usize| {
            let entries = self.terms.iter().map(|term| {
                (term.stem.as_str(), files::as_text(encoded(term)), encoded(term).len())
            });
            files::write_table(emit, folder, &entries.collect::<Vec<_>>(), bytes)
        };
        // Most words are their own stem, which then goes unsaid.
        let stems = |word: &Word| {
            if word.stems == [word.text.as_str()] { Vec::new() } else { word.stems.clone() }
        };
        let words: Vec<_> = self
            .words
            .iter()
            .map(|word| (word.text.as_str(), (word.commonness, stems(word)), 8))
            .collect();
        Ok(json!({
            "word_count": self.words.len(),
            "has_english": self.has_english,
            "has_other_stemmer": self.has_other_stemmer,
            "tables": {
                "words": files::write_table(emit, "words", &words, 8000)?,
                "terms": write_terms("terms", |term| &term.postings.text, 10_000)?,
                "positions": write_terms("positions", |term| &term.positions, 20_000)?,
            },
        }))
    }
}
