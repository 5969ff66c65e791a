//! Page numbers: which numbered files a page has, their URLs, and which of them a pager shows.

use std::ops::Range;

use crate::model::url;

/// The `pageby` names of one page, each with its count of pages: `page` first, the others by name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Instances {
    pub list: Vec<(String, usize)>,
    /// There are too many combinations, so only each instance's own pages are written.
    pub is_capped: bool,
}

impl Instances {
    /// Blocks that share a name turn their pages together.
    pub(crate) fn new<'a>(
        wanted: impl Iterator<Item = (&'a str, usize)>,
        max_combinations: usize,
    ) -> Self {
        let mut wanted: Vec<_> = wanted.filter(|(_, pages)| *pages > 1).collect();
        wanted.sort_unstable_by_key(|&(name, pages)| {
            (name != "page", name, std::cmp::Reverse(pages))
        });
        wanted.dedup_by_key(|(name, _)| *name);
        let combinations =
            wanted.iter().fold(1_usize, |product, (_, pages)| product.saturating_mul(*pages));
        let list: Vec<_> =
            wanted.into_iter().map(|(name, pages)| (name.to_owned(), pages)).collect();
        Self { is_capped: list.len() > 1 && combinations > max_combinations, list }
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.list.iter().position(|(known, _)| known == name)
    }

    pub(crate) fn first(&self) -> Vec<usize> {
        vec![1; self.list.len()]
    }

    /// The page numbers of each file.
    pub(crate) fn combinations(&self) -> Vec<Vec<usize>> {
        let mut all = vec![self.first()];
        for (instance, (_, pages)) in self.list.iter().enumerate() {
            for base in 0..if self.is_capped { 1 } else { all.len() } {
                let base = all[base].clone();
                all.extend((2..=*pages).map(|number| self.turned(&base, instance, number)));
            }
        }
        all
    }

    /// The file that shows another page of one instance, and the others as they are where there is such a file.
    pub(crate) fn turned(&self, numbers: &[usize], instance: usize, number: usize) -> Vec<usize> {
        let mut turned = if self.is_capped { self.first() } else { numbers.to_vec() };
        turned[instance] = number;
        turned
    }

    /// The folder that holds a page's numbered files.
    pub(crate) fn folder(page_url: &str) -> String {
        if page_url.ends_with('/') {
            page_url.to_owned()
        } else {
            format!("{}/", url::split_extension(page_url).0)
        }
    }

    pub(crate) fn url(&self, page_url: &str, numbers: &[usize]) -> String {
        let turned = self.list.iter().zip(numbers).filter(|(_, number)| **number > 1);
        match turned
            .map(|((name, _), number)| format!("{name}/{number}/"))
            .collect::<String>()
            .as_str()
        {
            "" => page_url.to_owned(),
            below => Self::folder(page_url) + below,
        }
    }
}

/// The page numbers of a pager's three segments: first, slider and last.
pub(crate) fn segments(total: usize, current: usize, each_side: usize) -> [Range<usize>; 3] {
    let (none, window, end) = (0..0, each_side + 4, total + 1);
    match () {
        () if total <= 1 => [none.clone(), none.clone(), none],
        () if total < 2 * window => [1..end, none.clone(), none],
        () if current <= window => [1..window + each_side + 1, none, total - 1..end],
        () if current > total - window => [1..3, none, end - window - each_side..end],
        () => [1..3, current - each_side..current + each_side + 1, total - 1..end],
    }
}

#[cfg(test)]
#[test]
fn segments_are_those_of_statamic() {
    for case in crate::vectors::cases(include_str!("../../tests/vectors/pagination.json"), "") {
        let [total, current, each_side] = ["total_pages", "current_page", "on_each_side"]
            .map(|key| case[key].as_u64().unwrap() as usize);
        let found =
            segments(total, current, each_side).map(|run| run.collect::<serde_json::Value>());
        assert_eq!(found, ["first", "slider", "last"].map(|key| case[key].clone()), "{case}");
    }
}
