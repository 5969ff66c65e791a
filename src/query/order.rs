//! Sorting comments.

use std::cmp::Ordering;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::cast::Cast;
use super::datum::Datum;
use super::{Compiler, Item, Property, Subject};
use crate::formats::SettingError;
use crate::model::{CommentIndex, Threads, case, compare_ids, value};

/// What comments are sorted by. Ties go by id.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Order {
    pub(super) keys: Vec<(Key, Direction)>,
    pub(super) ties: Direction,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Date,
    Id,
    /// With [`Cast::Loose`], numbers come before text, and text ignores case and accents.
    Property(Property, Cast),
    /// The order of these ids.
    Listed(Vec<String>),
    Random {
        seed: u64,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Direction {
    Ascending,
    Descending,
}

/// A key's value for one comment.
#[derive(PartialEq, PartialOrd)]
enum Rank<'a> {
    Missing,
    /// Finite, so that the order is total.
    Number(f64),
    Text(String),
    Date(i64),
    Id(Id<'a>),
}

/// An id, which sorts as a number if it is one.
#[derive(PartialEq)]
struct Id<'a>(&'a str);

impl PartialOrd for Id<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(compare_ids(self.0, other.0))
    }
}

impl Default for Order {
    fn default() -> Self {
        Self { keys: vec![(Key::Date, Direction::Ascending)], ties: Direction::Ascending }
    }
}

impl Compiler<'_> {
    /// Reads `karma:desc|date`.
    pub(crate) fn order(&mut self, text: &str, seed: u64) -> Result<Order, SettingError> {
        let mut keys = Vec::new();
        for part in text.split('|').map(str::trim).filter(|part| !part.is_empty()) {
            let (name, direction) = part.rsplit_once(':').unwrap_or((part, "asc"));
            let name = self.word(name)?;
            let direction = self.word(direction)?;
            let key = match name.as_str() {
                // The variable is one of a page that does not have it.
                "" => continue,
                "date" => Key::Date,
                "id" => Key::Id,
                "random" => Key::Random { seed },
                _ => Key::Property(self.property(&name), Cast::Loose),
            };
            keys.push((
                key,
                Direction::parse(if direction.is_empty() { "asc" } else { &direction })?,
            ));
        }
        Ok(Order { keys, ties: Direction::Ascending })
    }

    /// A word as it is written, or the text of the variable that it names.
    fn word(&mut self, word: &str) -> Result<String, SettingError> {
        Ok(value::filled(&self.expand(&word.trim().into())?).unwrap_or_default())
    }
}

impl Direction {
    pub(super) fn parse(text: &str) -> Result<Self, SettingError> {
        match text.trim().to_ascii_lowercase().as_str() {
            "asc" => Ok(Self::Ascending),
            "desc" => Ok(Self::Descending),
            _ => Err(SettingError::unknown("direction", text, ["asc", "desc"])),
        }
    }

    fn apply(self, ordering: Ordering) -> Ordering {
        match self {
            Self::Ascending => ordering,
            Self::Descending => ordering.reverse(),
        }
    }
}

impl Key {
    fn rank<'a>(&self, threads: &'a Threads, index: CommentIndex) -> Rank<'a> {
        let comment = threads.comment(index);
        match self {
            Self::Date => comment.date.map_or(Rank::Missing, Rank::Date),
            Self::Id => Rank::Id(Id(&comment.id)),
            Self::Listed(ids) => {
                let place = ids.iter().position(|id| *id == comment.id).unwrap_or(ids.len());
                Rank::Number(place as f64)
            }
            Self::Random { seed } => {
                Rank::Number(xxh3_64_with_seed(comment.address().as_bytes(), *seed) as f64)
            }
            Self::Property(property, cast) => rank_of(Item { threads, index }.get(property), cast),
        }
    }
}

fn rank_of(datum: Datum<'_>, cast: &Cast) -> Rank<'static> {
    match (cast.apply(datum), cast) {
        (None | Some(Datum::Null), _) => Rank::Missing,
        (Some(datum), Cast::Folded | Cast::Binary) => Rank::Text(datum.text().into_owned()),
        (Some(datum), _) => match datum.float() {
            Some(number) => Rank::Number(number),
            None => Rank::Text(case::fold(&datum.text())),
        },
    }
}

impl Order {
    pub(crate) fn is_random(&self) -> bool {
        self.keys.iter().any(|(key, _)| matches!(key, Key::Random { .. }))
    }

    pub(crate) fn reads_properties(&self) -> bool {
        self.keys.iter().any(|(key, _)| matches!(key, Key::Property(..)))
    }

    /// Returns the positions of `comments`, in this order.
    pub(crate) fn arrange(&self, threads: &Threads, comments: &[CommentIndex]) -> Vec<usize> {
        let Some(&(Key::Date, direction)) = self.keys.first() else {
            return self.arrange_by_all_keys(threads, comments);
        };

        // Dates alone sort many times faster, and few comments share one.
        let dates = comments.iter().map(|&comment| threads.comment(comment).date);
        let mut by_date: Vec<(Option<i64>, usize)> = dates.zip(0..).collect();
        by_date.sort_by(|(a, _), (b, _)| direction.apply(a.cmp(b)));

        let mut positions = Vec::with_capacity(comments.len());
        for run in by_date.chunk_by(|(a, _), (b, _)| a == b) {
            if let [(_, alone)] = run {
                positions.push(*alone);
                continue;
            }
            let tied: Vec<CommentIndex> = run.iter().map(|&(_, at)| comments[at]).collect();
            let order = self.arrange_by_all_keys(threads, &tied);
            positions.extend(order.into_iter().map(|at| run[at].1));
        }
        positions
    }

    fn arrange_by_all_keys(&self, threads: &Threads, comments: &[CommentIndex]) -> Vec<usize> {
        // A row for each comment, with a column for each key.
        let width = self.keys.len();
        let mut ranks = Vec::with_capacity(comments.len() * width);
        for &comment in comments {
            ranks.extend(self.keys.iter().map(|(key, _)| key.rank(threads, comment)));
        }

        let mut positions: Vec<usize> = (0..comments.len()).collect();
        positions.sort_by(|&a, &b| {
            self.compare(&ranks[a * width..], &ranks[b * width..]).then_with(|| {
                let [left, right] = [a, b].map(|at| &threads.comment(comments[at]).id);
                self.ties.apply(compare_ids(left, right))
            })
        });
        positions
    }

    fn compare(&self, left: &[Rank<'_>], right: &[Rank<'_>]) -> Ordering {
        for (column, (_, direction)) in self.keys.iter().enumerate() {
            let ordering = left[column].partial_cmp(&right[column]).unwrap_or(Ordering::Equal);
            if ordering.is_ne() {
                return direction.apply(ordering);
            }
        }
        Ordering::Equal
    }
}
