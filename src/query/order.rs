//! Sorting comments.

use std::cmp::Ordering;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::datum::{Cast, Datum};
use super::{Compiler, Item, Property, Subject};
use crate::formats::SettingError;
use crate::model::case;
use crate::model::{CommentIndex, Threads, compare_ids};

#[derive(Clone, Debug)]
pub(crate) struct Order {
    /// Each with whether it descends.
    pub(super) keys: Vec<(Key, bool)>,
    pub(super) ties_descend: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Key {
    Date,
    Id,
    /// With [`Cast::Loose`], numbers come before text, and text ignores case and accents.
    Property(Property, Cast),
    /// The order of these ids.
    Listed(Vec<String>),
    Random(u64),
}

/// A key's value for one comment.
#[derive(PartialEq, PartialOrd)]
enum Rank {
    Missing,
    /// Finite, so that the order is total.
    Number(f64),
    Text(String),
}

impl Default for Order {
    fn default() -> Self {
        Self { keys: vec![(Key::Date, false)], ties_descend: false }
    }
}

impl Compiler<'_> {
    /// Reads `karma:desc|date`.
    pub(crate) fn order(&mut self, text: &str, seed: u64) -> Result<Order, SettingError> {
        let key = |part: &str| {
            let (name, direction) = part.trim().rsplit_once(':').unwrap_or((part.trim(), "asc"));
            let key = match name {
                "date" => Key::Date,
                "id" => Key::Id,
                "random" => Key::Random(seed),
                _ => Key::Property(self.property(name), Cast::Loose),
            };
            Ok((key, descends(direction)?))
        };
        Ok(Order {
            keys: text
                .split('|')
                .filter(|part| !part.trim().is_empty())
                .map(key)
                .collect::<Result<_, SettingError>>()?,
            ties_descend: false,
        })
    }
}

pub(super) fn descends(direction: &str) -> Result<bool, SettingError> {
    match direction.trim().to_ascii_lowercase().as_str() {
        "asc" => Ok(false),
        "desc" => Ok(true),
        _ => Err(SettingError::unknown("direction", direction, ["asc", "desc"])),
    }
}

impl Key {
    /// `None` for keys that are compared straight from the comments.
    fn rank(&self, item: Item<'_>) -> Option<Rank> {
        let comment = item.threads.comment(item.index);
        Some(match self {
            Self::Date | Self::Id => return None,
            Self::Listed(ids) => {
                Rank::Number(ids.iter().position(|id| *id == comment.id).unwrap_or(ids.len()) as f64)
            }
            Self::Random(seed) => {
                Rank::Number(xxh3_64_with_seed(comment.address().as_bytes(), *seed) as f64)
            }
            Self::Property(property, cast) => match (cast.apply(item.get(property)), cast) {
                (None | Some(Datum::Null), _) => Rank::Missing,
                (Some(text), Cast::Folded | Cast::Binary) => Rank::Text(text.text().into_owned()),
                (Some(datum), _) => datum
                    .float()
                    .map_or_else(|| Rank::Text(case::fold(&datum.text())), Rank::Number),
            },
        })
    }
}

impl Order {
    pub(crate) fn reads_properties(&self) -> bool {
        self.keys.iter().any(|(key, _)| matches!(key, Key::Property(..)))
    }

    /// The positions of `indexes`, in this order.
    pub(crate) fn arrange(&self, threads: &Threads, indexes: &[CommentIndex]) -> Vec<u32> {
        let ranks_of = |(key, _): &(Key, bool)| {
            indexes.iter().map_while(|&index| key.rank(Item { threads, index })).collect()
        };
        let ranks: Vec<Vec<Rank>> = self.keys.iter().map(ranks_of).collect();
        let dates: Vec<Option<i64>> =
            indexes.iter().map(|&index| threads.comment(index).date).collect();
        let directed = |ordering: Ordering, descends: bool| {
            if descends { ordering.reverse() } else { ordering }
        };
        let mut positions: Vec<u32> = (0..indexes.len() as u32).collect();
        positions.sort_by(|&a, &b| {
            let (a, b) = (a as usize, b as usize);
            let by_id =
                || compare_ids(&threads.comment(indexes[a]).id, &threads.comment(indexes[b]).id);
            let by_key = |((key, descends), ranks): (&(Key, bool), &Vec<Rank>)| {
                let ordering = match key {
                    Key::Date => dates[a].cmp(&dates[b]),
                    Key::Id => by_id(),
                    _ => ranks[a].partial_cmp(&ranks[b]).unwrap_or(Ordering::Equal),
                };
                Some(directed(ordering, *descends)).filter(|ordering| ordering.is_ne())
            };
            self.keys
                .iter()
                .zip(&ranks)
                .find_map(by_key)
                .unwrap_or_else(|| directed(by_id(), self.ties_descend))
        });
        positions
    }
}
