//! Page numbers: which numbered files a page has, their URLs, and which of them a pager shows.

use std::cmp::Reverse;
use std::fmt::Write;
use std::ops::Range;

use crate::model::url;
use crate::sorting::SharedSort;

/// The instance of a block that names none.
const USUAL_INSTANCE: &str = "page";

/// How a block or list is split into pages.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Paging {
    pub size: usize,
    /// The `pageby` name.
    pub instance: String,
    pub on_each_side: usize,
}

/// The `pageby` names of one page that have several pages: `page` first, the others by name.
///
/// A numbered file is known by its `numbers`, which hold a page number for each of them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Instances {
    pub list: Vec<Instance>,
    /// There are too many combinations, so only each instance's own pages are written.
    pub is_capped: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub name: String,
    pub pages: usize,
}

/// The page numbers that a pager shows, in three runs.
#[derive(Default)]
pub(crate) struct Segments {
    pub first: Range<usize>,
    pub slider: Range<usize>,
    pub last: Range<usize>,
}

impl Paging {
    pub(crate) fn of_size(size: usize) -> Self {
        Self { size, instance: USUAL_INSTANCE.to_owned(), on_each_side: 3 }
    }

    pub(crate) fn pages_for(&self, items: usize) -> usize {
        items.div_ceil(self.size).max(1)
    }

    /// Which of so many items are on a page, counted from 1.
    pub(crate) fn run(&self, number: usize, items: usize) -> Range<usize> {
        let start = number.saturating_sub(1).saturating_mul(self.size);
        let end = number.saturating_mul(self.size);
        start.min(items)..end.min(items)
    }
}

impl Instances {
    /// Takes each name with its count of pages. Blocks that share a name turn their pages together.
    pub(crate) fn new(mut wanted: Vec<(&str, usize)>, max_combinations: usize) -> Self {
        wanted.retain(|&(_, pages)| pages > 1);
        wanted.order_by_key(|&(name, pages)| (name != USUAL_INSTANCE, name, Reverse(pages)));
        wanted.dedup_by_key(|(name, _)| *name);

        let combinations = wanted.iter().map(|&(_, pages)| pages).fold(1, usize::saturating_mul);
        Self {
            is_capped: wanted.len() > 1 && combinations > max_combinations,
            list: wanted
                .into_iter()
                .map(|(name, pages)| Instance { name: name.to_owned(), pages })
                .collect(),
        }
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.list.iter().position(|instance| instance.name == name)
    }

    /// The numbers of the page's own file.
    pub(crate) fn first(&self) -> Vec<usize> {
        vec![1; self.list.len()]
    }

    /// The numbers of each file.
    pub(crate) fn combinations(&self) -> Vec<Vec<usize>> {
        let mut all = vec![self.first()];
        for (position, instance) in self.list.iter().enumerate() {
            let bases = if self.is_capped { 1 } else { all.len() };
            for base in 0..bases {
                for number in 2..=instance.pages {
                    all.push(self.turned(&all[base], position, number));
                }
            }
        }
        all
    }

    /// The file that shows another page of one instance.
    ///
    /// The others stay as they are, where there is such a file.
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

    /// The address of one of a page's numbered files.
    pub(crate) fn url(&self, page_url: &str, numbers: &[usize]) -> String {
        if numbers.iter().all(|&number| number <= 1) {
            return page_url.to_owned();
        }
        let mut address = Self::folder(page_url);
        for (instance, &number) in self.list.iter().zip(numbers) {
            if number > 1 {
                let _ = write!(address, "{}/{number}/", instance.name);
            }
        }
        address
    }
}

impl Segments {
    /// Chooses the numbers as Statamic does, for page `current` of `total`.
    pub(crate) fn new(total: usize, current: usize, each_side: usize) -> Self {
        let window = each_side + 4;
        let end = total + 1;
        let first_two = 1..3;
        let last_two = total.saturating_sub(1)..end;
        if total <= 1 {
            Self::default()
        } else if total < 2 * window {
            Self { first: 1..end, ..Self::default() }
        } else if current <= window {
            Self { first: 1..window + each_side + 1, last: last_two, ..Self::default() }
        } else if current > total - window {
            Self { first: first_two, last: end - window - each_side..end, ..Self::default() }
        } else {
            let slider = current - each_side..current + each_side + 1;
            Self { first: first_two, slider, last: last_two }
        }
    }
}

#[cfg(test)]
#[test]
fn segments_are_those_of_statamic() {
    for case in crate::vectors::cases(include_str!("../../tests/vectors/pagination.json"), "") {
        let [total, current, each_side] = ["total_pages", "current_page", "on_each_side"]
            .map(|key| case[key].as_u64().unwrap() as usize);
        let Segments { first, slider, last } = Segments::new(total, current, each_side);
        let found = [first, slider, last].map(|run| run.collect::<serde_json::Value>());
        assert_eq!(found, ["first", "slider", "last"].map(|key| case[key].clone()), "{case}");
    }
}
