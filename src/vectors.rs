//! The files of `tests/vectors`, for unit tests.

use crate::model::Value;

/// The cases under a JSON pointer. There must be some, or a test would pass on nothing.
pub(crate) fn cases(json: &str, pointer: &str) -> Vec<Value> {
    let all: Value = serde_json::from_str(json).unwrap();
    let cases = all.pointer(pointer).unwrap().as_array().unwrap().clone();
    assert!(!cases.is_empty());
    cases
}
