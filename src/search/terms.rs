//! Whether one text matches a query, by the rules of the BM25 index but without one.

use super::bm25::{Part, Sign, parse};
use super::settings::{QueryMode, function_words};
use super::words::{self, Side};

#[derive(Clone, Debug)]
pub(crate) struct Terms {
    pub query: String,
    language: String,
    /// The parts, with the stem of each word.
    parts: Vec<(Part, Vec<String>)>,
}

impl Terms {
    pub(crate) fn new(query: &str, language: &str) -> Self {
        let stemmer = words::stemmer(language);
        let with_stems = |mut part: Part| {
            let stems =
                part.words.iter().map(|(word, _)| words::stem(word, stemmer.as_ref())).collect();
            part.words.iter_mut().for_each(|(word, _)| *word = words::fold(word));
            (part, stems)
        };
        let parts = parse(query, QueryMode::Boolean, 1, &function_words(language), words::lower);
        Self {
            query: query.to_owned(),
            language: language.to_owned(),
            parts: parts.into_iter().map(with_stems).collect(),
        }
    }

    pub(crate) fn matches(&self, text: &str) -> bool {
        let stemmer = words::stemmer(&self.language);
        let mut found = Vec::new();
        words::split(text, Side::Document, |span, position| {
            found.push((
                position,
                words::fold(&text[span.clone()]),
                words::stem(&text[span], stemmer.as_ref()),
            ));
        });
        let occurs = |(part, stems): &(Part, Vec<String>)| {
            let is_at = |index: usize, position: u32| {
                let typed = &part.words[index].0;
                let here = found[found.partition_point(|(at, ..)| *at < position)..]
                    .iter()
                    .take_while(|(at, ..)| *at == position);
                here.into_iter().any(|(_, word, stem)| {
                    word == typed
                        || *stem == stems[index]
                        || part.is_open && typed.chars().count() > 1 && word.starts_with(typed)
                })
            };
            let first = part.words[0].1;
            found.iter().any(|(start, ..)| {
                part.words
                    .iter()
                    .enumerate()
                    .all(|(index, (_, at))| is_at(index, start + at - first))
            })
        };
        let signed = |sign: Sign| self.parts.iter().filter(move |(part, _)| part.sign == sign);
        let has_a_word =
            signed(Sign::Required).next().is_some() || signed(Sign::Optional).any(occurs);
        has_a_word && signed(Sign::Required).all(occurs) && !signed(Sign::Excluded).any(occurs)
    }
}
