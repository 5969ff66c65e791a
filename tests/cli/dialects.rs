//! Seeded properties of the one engine behind the three dialects.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::*;

const COUNT: usize = 60;

fn site(random: &mut Rng) -> (Site, Vec<Value>) {
    let comment = |id: usize| {
        json!({
            "id": id, "thread": format!("t{}", random.u8(..3)), "date": 1_600_000_000 + 86_400 * id,
            "content": format!("word{} Word{}", random.u8(..5), random.u8(..5)), "rating": random.u8(..12),
            "user": random.bool().then(|| format!("u{}", random.u8(..3))),
        })
    };
    let comments: Vec<Value> = (1..=COUNT).map(comment).collect();
    (Site::with(&[("comments/all.json", &json!(comments).to_string())]), comments)
}

fn ids(site: &Site, mut block: Value) -> Vec<usize> {
    block["sort"] = "id".into();
    site.selects(block).split_whitespace().map(|id| id.parse().unwrap()).collect()
}

/// One question in each dialect, and as a plain test.
type Question = (String, Value, Value, Box<dyn Fn(&Value) -> bool>);

fn question(kind: usize, random: &mut Rng) -> Question {
    let (small, number, instant) =
        (random.u8(..3), random.u64(..12), 1_600_000_000 + 86_400 * random.u64(..60));
    let (user, thread, word) = (format!("u{small}"), format!("t{small}"), format!("word{small}"));
    match kind {
        0 => (
            format!("where(rating, >=, {number})"),
            json!({ "rating:gte": number }),
            json!({ "meta_query": [{ "key": "rating", "value": number, "compare": ">=", "type": "NUMERIC" }] }),
            Box::new(move |comment| comment["rating"].as_u64() >= Some(number)),
        ),
        1 => (
            format!("not:user:in({user})"),
            json!({ "user:not_in": user }),
            json!({ "author__not_in": [user] }),
            Box::new(move |comment| comment["user"] != user),
        ),
        2 => (
            format!("thread:in({thread})"),
            json!({ "thread:is": thread }),
            json!({ "post_id": thread }),
            Box::new(move |comment| comment["thread"] == thread),
        ),
        3 => (
            format!("like(content, %{word}%)"),
            json!({ "content:contains": word }),
            json!({ "search": word }),
            Box::new(move |comment| {
                comment["content"].as_str().unwrap().to_lowercase().contains(&word)
            }),
        ),
        _ => (
            format!("is:after({instant})"),
            json!({ "date:gte": instant }),
            json!({ "date_query": { "after": format!("@{instant}"), "inclusive": true } }),
            Box::new(move |comment| comment["date"].as_u64() >= Some(instant)),
        ),
    }
}

#[test]
fn one_question_in_each_dialect_selects_the_same_and_dialects_combine() {
    for seed in 0..30 {
        let random = &mut Rng::with_seed(seed);
        let (site, comments) = site(random);
        let questions = [0, 1, 2].map(|step| question((seed as usize + step) % 5, random));
        let passing = |questions: &[Question]| -> Vec<usize> {
            (1..=COUNT)
                .filter(|id| questions.iter().all(|(.., passes)| passes(&comments[id - 1])))
                .collect()
        };
        let (filter, condition, query, _) = &questions[0];
        for block in [json!({ "filter": filter }), condition.clone(), json!({ "query": query })] {
            assert_eq!(ids(&site, block.clone()), passing(&questions[..1]), "seed {seed}: {block}");
        }
        let mut all = questions[1].1.clone();
        (all["filter"], all["query"]) = (filter.as_str().into(), questions[2].2.clone());
        assert_eq!(ids(&site, all.clone()), passing(&questions), "seed {seed}: {all}");
    }
}

#[test]
fn a_not_filter_is_the_exact_complement() {
    for seed in 0..10 {
        let random = &mut Rng::with_seed(seed);
        let (site, _) = site(random);
        let property = random.choice(["user", "rating", "content", "name"]).unwrap();
        let [a, b] =
            [0; 2].map(|_| random.choice(["u1", "3", "null", "''", "true", "t0", "'07'"]).unwrap());
        let pattern = random.choice(["%1%", "_", "u_", "%"]).unwrap();
        for filter in [
            format!("where:in({property}, {a}, {b})"),
            format!("like({property}, {pattern})"),
            format!("user:in({a}, u2)"),
            format!("thread:in({b}, t1)"),
        ] {
            let mut both = [
                ids(&site, json!({ "filter": filter })),
                ids(&site, json!({ "filter": format!("not:{filter}") })),
            ]
            .concat();
            both.sort_unstable();
            assert_eq!(both, (1..=COUNT).collect::<Vec<_>>(), "seed {seed}: {filter}");
        }
    }
}
