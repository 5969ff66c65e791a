//! Reading a run of records into terms. Indexing spends most of its time here, word by word.

use std::ops::Range;

use super::headings;
use super::tally::{Occurrence, Tally, Whose};
use super::term::{HEADING, NAME, Term};
use super::vocabulary::{Spelling, Usage, Vocabulary};
use super::weights::{
    CAMEL_WEIGHT, COMMENT_WEIGHT, PAGE_TITLE_WEIGHT, SIGNED_WEIGHT, heading_frequency,
    length_factor,
};
use crate::search::corpus::{Corpus, RecordNumber};
use crate::search::names::{self, NameFinder};
use crate::search::record::{Record, Role};
use crate::search::words::{self, Side};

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

/// The work of one thread.
#[derive(Default)]
pub(super) struct Task {
    vocabularies: Vec<Vocabulary>,
    tally: Tally,
    scratch: Scratch,
}

/// Lists that each field fills anew.
#[derive(Default)]
struct Scratch {
    /// The bytes and the position of each word.
    words: Vec<(Range<usize>, u32)>,
    spellings: Vec<Option<Spelling>>,
    key: String,
}

impl Task {
    /// Reads a record. Their numbers must ascend.
    pub(super) fn add(&mut self, survey: &Survey<'_>, number: RecordNumber, record: &Record) {
        let mut reading = Reading {
            vocabulary: vocabulary_for(&mut self.vocabularies, survey, &record.language),
            tally: &mut self.tally,
            scratch: &mut self.scratch,
            field_start: Occurrence { record: number, ..Occurrence::default() },
        };

        let role_weight = if record.role == Role::Comment { COMMENT_WEIGHT } else { 1.0 };
        for (field, average) in survey.corpus.fields.iter().zip(&survey.averages) {
            let text = record.text(&field.name);
            let length_factor = length_factor(text.len() as f32 / average);
            reading.add_field(&text, field.weight as f32 * role_weight / length_factor);
        }
        reading.add_heading(survey, record);

        if record.role == Role::Section && !survey.title_fields.is_empty() {
            reading.field_start.whose = Whose::PageTitle;
            reading.add_field(&record.text("page_title"), PAGE_TITLE_WEIGHT);
        }
        self.tally.end_record();
    }

    pub(super) fn finish(self) -> (Vec<Term>, Vec<Usage>) {
        let mut usages = Vec::new();
        for vocabulary in &self.vocabularies {
            vocabulary.list_usages(&self.tally, &mut usages);
        }

        let terms = self.tally.finish();
        for term in terms.iter().filter(|term| term.key.starts_with([NAME, HEADING])) {
            let count = term.postings().count() as u32;
            usages.push(Usage { word: term.key.clone(), key: term.key.clone(), count });
        }
        (terms, usages)
    }
}

fn vocabulary_for<'a>(
    known: &'a mut Vec<Vocabulary>,
    survey: &Survey<'_>,
    language: &str,
) -> &'a mut Vocabulary {
    let at = known.iter().position(|known| known.language == language).unwrap_or(known.len());
    if at == known.len() {
        known.push(Vocabulary::new(language, survey.corpus.settings.use_stemming));
    }
    &mut known[at]
}

/// One record that is being read.
struct Reading<'a> {
    vocabulary: &'a mut Vocabulary,
    tally: &'a mut Tally,
    scratch: &'a mut Scratch,
    /// Where the next field starts.
    field_start: Occurrence,
}

impl Reading<'_> {
    /// Counts the words and names of one field, each with `weight`.
    fn add_field(&mut self, text: &str, weight: f32) {
        let length = self.look_up_words(text);
        let Scratch { words, spellings, key } = self.scratch;
        let start = self.field_start;

        let mut finder = NameFinder::default();
        for ((span, position), spelling) in words.iter().zip(spellings) {
            let mut here = Occurrence { position: start.position + position, weight, ..start };
            if let Some(name) = finder.name_at(text, span)
                && name.len() <= MAX_WORD_BYTES
            {
                for name in names::with_steps(name) {
                    let term = self.tally.index_of(marked(NAME, name, key));
                    self.tally.add(term, Occurrence { weight, ..start });
                }
                if name.ends_with(['+', '#']) {
                    here.weight *= SIGNED_WEIGHT;
                }
            }

            let Some(spelling) = spelling else { continue };
            self.tally.add(spelling.term, here);
            for &part in self.vocabulary.parts_of(spelling) {
                self.tally.add(part, Occurrence { weight: here.weight * CAMEL_WEIGHT, ..here });
            }
        }
        // A gap keeps a phrase from running from one field into the next.
        self.field_start.position += length + 1;
    }

    /// Lists a text's words and their spellings in the scratch. Returns the count of positions.
    ///
    /// In a loop of their own, many lookups can wait for memory at once.
    fn look_up_words(&mut self, text: &str) -> u32 {
        let Scratch { words, spellings, .. } = self.scratch;
        words.clear();
        let length = words::split(text, Side::Document, |span, at| words.push((span, at)));

        spellings.clear();
        for (span, _) in words {
            let is_word = span.end - span.start <= MAX_WORD_BYTES;
            spellings.push(is_word.then(|| self.vocabulary.count(text, span.clone(), self.tally)));
        }
        length
    }

    fn add_heading(&mut self, survey: &Survey<'_>, record: &Record) {
        let Some(field) = survey.title_fields.iter().find(|field| record.get(field).is_some())
        else {
            return;
        };
        let stop_words = &survey.corpus.settings.stop_words;
        for (key, fit) in headings::keys_of(&record.text(field), stop_words) {
            let term = self.tally.index_of(marked(HEADING, &key, &mut self.scratch.key));
            let weight = heading_frequency(record.role, fit);
            self.tally.add(term, Occurrence { weight, ..self.field_start });
        }
    }
}

/// Writes the key of a name or a heading into `key`, and gives that.
fn marked<'a>(mark: char, text: &str, key: &'a mut String) -> &'a str {
    key.clear();
    key.push(mark);
    key.push_str(text);
    key.make_ascii_lowercase();
    key
}
