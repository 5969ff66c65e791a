//! Stable sorting of lists that are short or seldom sorted.
//!
//! The standard library compiles a whole sort for each call, which makes `cargo install` slow.
//! These lists share one.

use std::cmp::Ordering;

pub(crate) trait SharedSort<T> {
    /// Does what `sort_by` does.
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// Does what `sort_by_key` does.
    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }
}

impl<T> SharedSort<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let swaps = swaps(self.len(), &|a, b| compare(&self[a], &self[b]));
        for (place, source) in swaps.into_iter().enumerate() {
            self.swap(place, source);
        }
    }
}

/// Says for each place in turn where the item that belongs there lies by then.
fn swaps(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sorted: Vec<usize> = (0..length).collect();
    sorted.sort_by(|&a, &b| compare(a, b));

    let mut item_at: Vec<usize> = (0..length).collect();
    let mut place_of = item_at.clone();
    let mut sources = Vec::with_capacity(length);
    for (place, item) in sorted.into_iter().enumerate() {
        let source = place_of[item];
        let displaced = item_at[place];
        item_at[source] = displaced;
        place_of[displaced] = source;
        sources.push(source);
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_is_ordered_as_a_stable_sort_orders_it() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..100 {
            let mut list: Vec<_> = (0..length).map(|number| (random.u8(..9), number)).collect();
            let mut expected = list.clone();
            expected.sort_by_key(|&(key, _)| key);
            list.order_by_key(|&(key, _)| key);
            assert_eq!(list, expected);
        }
    }
}
