//! Whatever the shape, the keys, the ids and the order of the files, the same forest comes out.

use crate::forest::{Forest, SHAPES};

#[test]
fn a_small_forest_in_any_shape_comes_out_on_the_same_pages() {
    for shape in SHAPES {
        for seed in 0..3 {
            Forest::new(seed, shape, 30, 1 + 3 * seed as usize).check();
        }
    }
}
