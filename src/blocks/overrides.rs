//! Laying the keys that a page gives a block over those that the site gives it.

use super::keys::SOURCE_KEYS;
use crate::model::{Map, Value, value};

/// Keys that say the same thing in different ways. A page's replaces any of the site's.
const RIVALS: [&[&str]; 3] =
    [&["group_by", "group_by_date"], &["pageby", "page_name"], &SOURCE_KEYS];

/// Each key with the WordPress arguments that say the same.
const ARGUMENTS: [(&str, &[&str]); 4] = [
    ("sort", &["orderby", "order"]),
    ("limit", &["number"]),
    ("offset", &["offset", "paged"]),
    ("flat", &["hierarchical"]),
];

/// Returns a block's keys on a page that has `own` ones.
///
/// The site's keys go where the page's replace them, or take away what gave them their meaning.
pub(crate) fn overridden(site: &Map, own: &Map) -> Map {
    let mut keys = site.clone();
    for rivals in RIVALS {
        if rivals.iter().any(|&key| own.contains_key(key)) {
            remove(&mut keys, rivals);
        }
    }
    for (key, arguments) in ARGUMENTS {
        if own.contains_key(key) {
            remove_arguments(&mut keys, arguments);
        }
    }
    if own.contains_key("sort") && !own.contains_key("seed") && !mentions_random(&own["sort"]) {
        remove(&mut keys, &["seed"]);
    }

    if let Some(paginate) = own.get("paginate") {
        // The site's limit was its page size, and must not become a cap.
        if site.get("paginate").is_some_and(takes_size_from_limit)
            && !takes_size_from_limit(paginate)
        {
            remove(&mut keys, &["limit"]);
            remove_arguments(&mut keys, &["number", "paged"]);
        }
        if value::flag(paginate) == Some(false) {
            remove(&mut keys, &["pageby", "page_name", "on_each_side"]);
        }
    }
    keys.extend(own.clone());
    keys
}

fn mentions_random(sort: &Value) -> bool {
    value::texts(sort).iter().any(|keys| keys.contains("random"))
}

fn takes_size_from_limit(paginate: &Value) -> bool {
    value::integer(paginate).is_none() && value::flag(paginate) == Some(true)
}

fn remove(keys: &mut Map, names: &[&str]) {
    keys.retain(|key, _| !names.contains(&key.as_str()));
}

fn remove_arguments(keys: &mut Map, names: &[&str]) {
    if let Some(Value::Object(arguments)) = keys.get_mut("query") {
        remove(arguments, names);
    }
}

#[cfg(test)]
#[test]
fn a_pages_keys_replace_those_that_say_the_same() {
    use serde_json::json;
    let by_limit = json!({"paginate": true, "limit": 2, "pageby": "p"});
    let cases = [
        (&by_limit, json!({"paginate": 3}), json!({"paginate": 3, "pageby": "p"})),
        (&by_limit, json!({"paginate": false}), json!({"paginate": false})),
        (&by_limit, json!({"limit": 5}), json!({"paginate": true, "limit": 5, "pageby": "p"})),
        (
            &json!({"paginate": true, "query": {"number": 2, "type": "review"}}),
            json!({"paginate": 3}),
            json!({"paginate": 3, "query": {"type": "review"}}),
        ),
        (
            &json!({"paginate": 2, "limit": 9}),
            json!({"paginate": 3}),
            json!({"paginate": 3, "limit": 9}),
        ),
        (&json!({"form": "a"}), json!({"in": "b"}), json!({"in": "b"})),
        (&json!({"form": "a"}), json!({"thread": "b"}), json!({"thread": "b"})),
        (&json!({"group_by": "a"}), json!({"group_by_date": "Y"}), json!({"group_by_date": "Y"})),
    ];
    for (site, own, expected) in cases {
        let found = overridden(site.as_object().unwrap(), own.as_object().unwrap());
        assert_eq!(Value::from(found), expected, "{site} under {own}");
    }
}
