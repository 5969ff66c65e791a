//! Tables from a name to the pages that have it.

use foldhash::HashMap;

use super::match_key;
use super::match_key::dated_key;
use crate::model::comment::md5_hex;
use crate::model::date::{Unit, Zone};
use crate::model::{Page, PageIndex, Value, url, value, words_of};

/// What a name is to a page. Where pages share a name, it means those for which it ranks first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Thread,
    Id,
    Url,
    Alias,
    Stem,
    Slug,
    /// What a comment system makes of its address or its file's name.
    Derived,
    /// The value of a front-matter key that is named like an id.
    OtherId,
    /// A number, or the like, under any other front-matter key.
    OtherKey,
    Title,
}

/// The pages that have one name.
#[derive(Debug)]
pub(super) struct Named {
    pub rank: Rank,
    first: PageIndex,
    /// Further pages, with their ranks, none of which is better.
    others: Vec<(Rank, PageIndex)>,
}

impl Named {
    /// The pages for which the name ranks first.
    pub(super) fn best(&self) -> Vec<PageIndex> {
        let equals = self.others.iter().filter(|(rank, _)| *rank == self.rank);
        let mut best: Vec<_> = equals.map(|(_, page)| *page).chain([self.first]).collect();
        best.sort_unstable();
        best.dedup();
        best
    }

    pub(super) fn includes(&self, page: PageIndex) -> bool {
        self.first == page || self.others.iter().any(|(_, other)| *other == page)
    }
}

#[derive(Debug, Default)]
pub(super) struct Names(HashMap<String, Named>);

/// Front-matter keys whose values order pages or point at others, and so are no page's own id.
const NO_IDS: &str = "weight order position date updated lastmod year parent author layout next \
    prev previous related series version paginate priority rating";

impl Names {
    /// Each page under its `thread`, id, URL, aliases, file stem and slug.
    pub(super) fn as_written<'a>(pages: impl Iterator<Item = (PageIndex, &'a Page)>) -> Self {
        let mut names = Self::default();
        names.0.reserve(pages.size_hint().0 * 3);
        for (index, page) in pages {
            for (rank, name) in own_names(page) {
                names.add(name, rank, index);
            }
        }
        names
    }

    /// The same by their [`match_key`], and under what comment systems derive from them.
    pub(super) fn evened<'a>(pages: impl Iterator<Item = (PageIndex, &'a Page)>) -> Self {
        let mut names = Self::default();
        for (index, page) in pages {
            for (rank, name) in own_names(page) {
                names.add(&match_key(name), rank, index);
            }
            for name in derived_names(page) {
                names.add(&name, Rank::Derived, index);
            }
        }
        names
    }

    /// Each page under the ids in its front matter, such as those of the system that it came from.
    pub(super) fn in_front_matter<'a>(pages: impl Iterator<Item = (PageIndex, &'a Page)>) -> Self {
        let mut names = Self::default();
        let mut ranks = RanksOfKeys::default();
        for (index, page) in pages {
            for (rank, id) in ids_in_front_matter(page, &mut ranks) {
                names.add(&id, rank, index);
            }
        }
        names
    }

    /// Each page under the slug of its title.
    pub(super) fn by_title<'a>(pages: impl Iterator<Item = (PageIndex, &'a Page)>) -> Self {
        let mut names = Self::default();
        for (index, page) in pages {
            names.add(&url::slug(&page.title), Rank::Title, index);
        }
        names.0.remove("");
        names
    }

    pub(super) fn get(&self, name: &str) -> Option<&Named> {
        self.0.get(name)
    }

    fn add(&mut self, name: &str, rank: Rank, page: PageIndex) {
        let Some(named) = self.0.get_mut(name) else {
            self.0.insert(name.to_owned(), Named { rank, first: page, others: Vec::new() });
            return;
        };
        if rank < named.rank {
            if named.first != page {
                named.others.push((named.rank, named.first));
            }
            named.rank = rank;
            named.first = page;
        } else if named.first != page {
            named.others.push((rank, page));
        }
    }
}

/// Whether two pages have the same names, apart from their titles.
pub(super) fn are_alike(a: &Page, b: &Page) -> bool {
    let ids = |page| ids_in_front_matter(page, &mut RanksOfKeys::default());
    let has_id = |page: &Page| page.front_matter.contains_key("id");
    own_names(a).eq(own_names(b))
        && (&a.path, &a.file, a.date) == (&b.path, &b.file, b.date)
        && (has_id(a), ids(a)) == (has_id(b), ids(b))
}

/// What is known so far of [`rank_of_key`], since most pages have the same keys.
type RanksOfKeys<'a> = HashMap<&'a str, Option<Rank>>;

fn ids_in_front_matter<'a>(page: &'a Page, ranks: &mut RanksOfKeys<'a>) -> Vec<(Rank, String)> {
    let mut ids = Vec::new();
    // Zola and Hugo keep a site's own keys in a table.
    let tables = page.front_matter.values().filter_map(Value::as_object);
    for (key, held) in page.front_matter.iter().chain(tables.flatten()) {
        let Some(rank) = *ranks.entry(key).or_insert_with(|| rank_of_key(key)) else { continue };
        for id in value::items(held).iter().filter_map(value::text) {
            if looks_like_id(&id, rank) {
                ids.push((rank, id.trim().to_owned()));
            }
        }
    }
    ids
}

fn own_names(page: &Page) -> impl Iterator<Item = (Rank, &str)> {
    let thread = page.thread.as_deref().map(|thread| (Rank::Thread, thread));
    let aliases = page.aliases.iter().map(|alias| (Rank::Alias, alias.as_str()));
    let always = [
        (Rank::Id, page.id.as_str()),
        (Rank::Url, &page.url),
        (Rank::Stem, page.stem()),
        (Rank::Slug, &page.slug),
    ];
    thread.into_iter().chain(always).chain(aliases)
}

fn derived_names(page: &Page) -> Vec<String> {
    // Staticman set-ups name a folder after the URL without its slashes, or the hash of the path.
    let mut names =
        vec![match_key(&page.url.replace('/', "")), md5_hex(&page.path), match_key(&page.file)];
    if page.url == "/" {
        names.push("index".to_owned());
    }
    // A zone may put a post from around midnight into the month before or after.
    for instant in
        page.date.iter().flat_map(|date| [date - Zone::MAX_OFFSET, date + Zone::MAX_OFFSET])
    {
        let part = |unit| u32::try_from(Zone::default().unit(instant, unit)).unwrap_or_default();
        names.push(dated_key(part(Unit::Year), part(Unit::Month), &page.slug));
    }
    names
}

fn rank_of_key(key: &str) -> Option<Rank> {
    let words = words_of(key);
    let is_excluded = |word: &String| NO_IDS.split_whitespace().any(|excluded| excluded == word);
    if Page::FIELDS.contains(&key) || key == "aliases" || words.iter().any(is_excluded) {
        return None;
    }
    let names_id = |word: &String| {
        matches!(word.as_str(), "id" | "uid" | "uuid" | "guid" | "nid" | "postid" | "identifier")
    };
    Some(if words.iter().any(names_id) { Rank::OtherId } else { Rank::OtherKey })
}

/// Under a key that does not say that it holds an id, only a word with a digit in it may be one.
fn looks_like_id(text: &str, rank: Rank) -> bool {
    match rank {
        Rank::OtherId => !text.trim().is_empty(),
        _ => {
            text.len() < 300
                && text.contains(|c: char| c.is_ascii_digit() || c == '/')
                && !text.contains(' ')
        }
    }
}
