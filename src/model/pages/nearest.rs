//! The pages that a name which fits none may have meant.

use std::cmp::Reverse;

use super::{PageMatch, Pages, match_key};
use crate::diagnostic::shortened;
use crate::model::Page;
use crate::sorting::SharedSort;

/// So many pages are picked by a quick measure, and then compared with care.
const SHORTLIST: usize = 8;

impl Pages {
    /// Says which pages come into question for a name that fits none, or several.
    pub(crate) fn candidates(&self, name: &str, fit: &PageMatch) -> String {
        match fit {
            PageMatch::Several(pages) => {
                format!("it fits {}", described(pages.iter().take(5).map(|&index| &*self[index])))
            }
            _ if self.is_empty() => "the site has no pages".to_owned(),
            _ => format!("nearest pages: {}", described(self.nearest(name).into_iter())),
        }
    }

    /// Up to three pages whose address is most like `name`.
    pub(crate) fn nearest(&self, name: &str) -> Vec<&Page> {
        let name = shortened(&match_key(name), 200);
        let mut wanted = [false; 64 * 64];
        for pair in pairs(&name) {
            wanted[pair] = true;
        }
        let likeness = |text: &str| {
            1000 * pairs(text).filter(|&pair| wanted[pair]).count() / (text.len() + name.len() + 1)
        };

        let mut ranked = Vec::with_capacity(self.len());
        for (index, page) in self.indexed() {
            ranked.push((Reverse(likeness(&page.slug).max(likeness(&page.url))), index));
        }
        if ranked.len() > SHORTLIST {
            ranked.select_nth_unstable(SHORTLIST);
            ranked.truncate(SHORTLIST);
        }

        // Shared pairs of letters are quick to count, but miss a slip in a short name.
        for (Reverse(likeness), index) in &mut ranked {
            let by_slips = strsim::normalized_damerau_levenshtein(&name, &self[*index].slug);
            *likeness += (200.0 * by_slips) as usize;
        }
        ranked.order_by(Ord::cmp);
        ranked.into_iter().take(3).map(|(_, index)| &*self[index]).collect()
    }
}

/// A number below 4,096 for each pair of neighbouring bytes.
fn pairs(text: &str) -> impl Iterator<Item = usize> {
    text.as_bytes()
        .windows(2)
        .map(|pair| usize::from(pair[0] & 63) * 64 + usize::from(pair[1] & 63))
}

fn described<'a>(pages: impl Iterator<Item = &'a Page>) -> String {
    pages.map(|page| format!("{} ({})", page.url, page.file)).collect::<Vec<_>>().join(", ")
}
