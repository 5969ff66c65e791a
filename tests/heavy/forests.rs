//! The forests of `tests/cli`, with many more seeds and at the size of a real site.

use crate::forest::{Forest, SHAPES};

#[test]
fn many_small_forests_come_out_on_the_same_pages() {
    for shape in SHAPES {
        for seed in 3..15 {
            Forest::new(seed, shape, 12 * seed as usize, 1 + (seed * seed % 41) as usize).check();
        }
    }
}

#[test]
fn three_thousand_comments_on_two_hundred_pages_come_out_in_every_shape() {
    for (seed, shape) in (100..).zip(SHAPES) {
        Forest::new(seed, shape, 3000, 200).check();
    }
}
