//! Import keys of version 1, such as `wordpress:026bfdf28a6c3ec7`: one hash of a comment's parsed
//! values. They are no longer written, but sites have them in their files and in `.removed`, so
//! every byte that goes into a hash here is fixed.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::model::date::Zone;
use crate::model::{Comment, IdSource, System};

/// The zones of the world lie whole quarters of an hour apart.
const ZONE_STEP: usize = 900;

/// The system and the hash of such a key.
pub(super) fn parse(key: &str) -> Option<(System, u64)> {
    let (system, digits) = key.split_once(':')?;
    Some((System::named(system)?, u64::from_str_radix(digits, 16).ok()?))
}

/// The hashes that a comment may have been given, under the settings of today.
pub(super) fn candidates(comment: &Comment) -> Vec<u64> {
    if comment.origin.system == System::Meerkat {
        let path = comment.origin.rare.as_ref().and_then(|rare| rare.source_id.as_deref());
        return vec![xxh3_64(
            format!("{}/{}", comment.thread, path.unwrap_or_default()).as_bytes(),
        )];
    }
    // A date or a name may stand under a key that was not known or not mapped.
    let dates = [comment.date, comment.origin.written_date, None];
    dates.into_iter().flat_map(|date| with_date(comment, date)).collect()
}

/// The same for any other `timezone`, in which a date without a zone was another instant.
pub(super) fn candidates_in_other_zones(comment: &Comment) -> Vec<u64> {
    let may_lack_zone =
        comment.origin.system.has_free_keys() || comment.origin.system == System::Wordpress;
    if !may_lack_zone {
        return Vec::new();
    }
    let Some(written) = comment.origin.written_date else { return Vec::new() };
    let instants = (written - Zone::MAX_OFFSET..=written + Zone::MAX_OFFSET).step_by(ZONE_STEP);
    instants.flat_map(|instant| with_date(comment, Some(instant))).collect()
}

fn with_date(comment: &Comment, date: Option<i64>) -> Vec<u64> {
    let origin = &comment.origin;
    let date_text = date.map_or("None".to_owned(), |instant| format!("Some({instant})"));
    let text = if date.is_none() { comment.content.trim() } else { "" };
    let filed_under = origin.rare.as_ref().and_then(|rare| rare.filed_under.as_deref());
    let scope = if origin.system.has_global_ids() {
        origin.system.name()
    } else {
        filed_under.unwrap_or(&comment.thread)
    };

    let mut hashes = Vec::new();
    for name in [quoted(comment.name.as_deref()), quoted(None)] {
        let mut ids = vec![comment.id.clone()];
        if origin.system == System::Csv && origin.id_source == IdSource::Position {
            let words: Vec<&str> = comment.content.split_whitespace().collect();
            let hash = xxh3_64(
                format!("{}\0{date_text}\0{name}\0{}", comment.thread, words.join(" ")).as_bytes(),
            );
            // The second of two equal rows had a suffix.
            ids = vec![format!("c{:012x}", hash >> 16), format!("c{:012x}-2", hash >> 16)];
        }
        for id in ids {
            let identity = xxh3_64(format!("{scope}\0{id}\0{date_text}{text}").as_bytes());
            let wording =
                xxh3_64_with_seed(format!("{id}\0{name}\0{}", comment.content).as_bytes(), 0);
            // The second of two comments with one id and date had both.
            hashes.extend([identity ^ wording, identity]);
        }
    }
    hashes
}

fn quoted(name: Option<&str>) -> String {
    let Some(name) = name else { return "None".to_owned() };
    let pieces: Vec<String> = name
        .split('\'')
        .map(|piece| piece.chars().flat_map(char::escape_debug).collect())
        .collect();
    format!("Some(\"{}\")", pieces.join("'"))
}
