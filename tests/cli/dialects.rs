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

/// The pages `/post/` and `/song/`, and three comments on the first.
fn two_pages(settings: &str) -> Site {
    let site = Site::post(
        settings,
        json!([
            { "id": 1, "date": "2024-01-01", "content": "One", "karma": 5, "email_hash": "0".repeat(32) },
            { "id": 2, "date": "2024-02-01", "content": "Two", "parent": 1, "mood": "Calm" },
            { "id": 3, "date": "2024-03-01", "content": "Three", "mood": "calm" },
        ]),
    );
    site.write("content/song.md", "---\nsize: 2\n---\nText.");
    site.write("comments/song.json", r#"[{ "id": 1, "content": "Sung" }]"#);
    site
}

/// What `postil query` says about a block on `/post/`.
fn remarks(site: &Site, block: &serde_json::Value) -> String {
    site.ok(["query", "--thread", "post", "--block", &block.to_string()]).stderr
}

#[test]
fn a_filter_that_can_never_match_says_so() {
    let site = two_pages("");
    let futile = [
        (json!({ "filter": "where(spam, =, true)" }), "include_spam"),
        (json!({ "published:is": false }), "include_unapproved"),
        (json!({ "filter": "where(is_deleted, ==, true)" }), "with_trashed"),
        (json!({ "filter": "is:between(2024-03-01, 2024-01-01)" }), "earlier bound"),
        (json!({ "karma:gt": 4, "karma:lt": 5 }), "whole number"),
        (json!({ "filter": "where(id, ==, 1)" }), "looks like a number"),
        (json!({ "type:is": "review", "query": { "type": "pings" } }), "one text"),
        (json!({ "email:ends_with": "example.com" }), "only hashes"),
        (json!({ "filter": "thread:in(song)" }), "does not read"),
        (json!({ "query": { "post_id": "song" } }), "does not read"),
        (json!({ "thread:is": "song" }), "does not read"),
        (json!({ "thread": "song", "filter": "thread:in(post)" }), "does not read"),
    ];
    for (block, cause) in futile {
        assert_holds(&remarks(&site, &block), &["can never match", cause]);
    }

    let possible = [
        json!({ "filter": "where(spam, =, true)|is:spam(*)" }),
        json!({ "filter": "is:between(2024-01-01, 2024-01-01)" }),
        json!({ "karma:gt": 400, "karma:lt": 402 }),
        json!({ "type:is": "Review", "type:not": "pingback" }),
        json!({ "filter": "where(id, =, 7)|thread:in(song, post)" }),
        json!({ "thread": "*", "filter": "thread:in(song)" }),
    ];
    for block in possible {
        let said = remarks(&site, &block);
        assert!(!said.contains("warning"), "{block}: {said}");
    }
}

#[test]
fn a_block_that_asks_for_another_pages_thread_is_warned_of_once() {
    let site = two_pages("[responses.related]\nfilter = 'thread:in(song)'");
    let said = site.fails("check");
    assert_holds(&said, &["postil.toml:2", "(for content/post.md)", "the site has 1 warning"]);

    site.write("postil.toml", "");
    site.write("templates/page.html", "{% set song = responses(filter='thread:in(song)') %}");
    assert_holds(&site.fails("check"), &["does not read", "responses()"]);
}

#[test]
fn a_key_that_does_nothing_says_so() {
    let site = two_pages("");
    site.write("forms/a/1.yaml", "name: Example");
    let cases = [
        (json!({ "form": "a", "thread": "song" }), "`thread` does nothing"),
        (json!({ "form": "a", "in": "b" }), "`in` does nothing"),
        (json!({ "seed": 3 }), "`seed` does nothing"),
        (json!({ "pageby": "p" }), "`pageby` does nothing"),
        (json!({ "paginate": 2, "pageby": "p", "page_name": "q" }), "`page_name` does nothing"),
        (json!({ "group_by": "mood", "query": { "count": true } }), "`group_by` does nothing"),
        (json!({ "query": { "paged": 2 } }), "`paged` does nothing"),
        (json!({ "limit": 1, "query": { "number": 2 } }), "overrules `number`"),
        (json!({ "sort": "id", "query": { "order": "ASC" } }), "overrules `orderby`"),
        (json!({ "query": { "post_id": "snog" } }), "no page or thread is called `snog`"),
        (json!({ "page.sizes:is": 2 }), "did you mean `size`?"),
    ];
    for (block, cause) in cases {
        assert_holds(&remarks(&site, &block), &[cause]);
    }

    site.write("content/post.md", "---\nresponses: { more: { pages: [song] } }\n---\n");
    assert_holds(&site.fails("check"), &["`pages` does nothing here", "content/post.md:2"]);
}

#[test]
fn no_variable_of_a_result_or_comment_can_be_the_name_of_its_list() {
    let site = two_pages("");
    let result = site.query(json!({ "group_by_date": "Y" }));
    let tables = [&result, &result["comments"][1], &result["date_groups"][0]];
    let names = tables.iter().flat_map(|table| table.as_object().unwrap().keys());
    for name in names.filter(|name| !["comments", "mood"].contains(&name.as_str())) {
        let block = json!({ "as": name, "group_by_date": "Y" }).to_string();
        if ["thread", "page"].contains(&name.as_str()) {
            assert_holds(&site.ok(["query", "--block", &block]).stderr, &["takes the place of"]);
        } else {
            assert_holds(&site.fails(["query", "--block", &block]), &["no other variable has"]);
        }
    }
}

#[test]
fn a_scope_arranges_the_result_as_its_query_says() {
    let site = two_pages(
        "[scopes.latest]\nquery = { number = 2 }\n[scopes.plain]\nquery = { type = 'comment' }",
    );
    let shape =
        |scope| tree(&site.query(json!({ "thread": "post", "query_scope": scope }))["comments"]);
    assert_eq!(shape("latest"), "3 2");
    assert_eq!(shape("plain"), "1(2) 3");
}

#[test]
fn a_variable_stands_wherever_a_value_does() {
    let site = two_pages(
        "[variables]\ntwo = 2\nyes = true\nby = 'date'\nall = '*'\nkey = 'mood'\nthree = 3\n\
         rule = 'where(karma, >, 1)'\n[scopes.few]\nquery = { number = '$two' }",
    );
    site.write("hooks/a.rhai", r#"variable("limits", || #{ low: 1 });"#);
    let cases = [
        (json!({ "limit": "$two" }), "1 2"),
        (json!({ "offset": "$limits.low" }), "2 3"),
        (json!({ "paginate": "$two" }), "1 2"),
        (json!({ "sort": "$by:desc" }), "3 2 1"),
        (json!({ "filter": "$rule" }), "1"),
        (json!({ "filter": "thread:in($all)" }), "1 2 3"),
        (json!({ "id:in": "$two|$three" }), "2 3"),
        (json!({ "query_scope": "few" }), "3 2"),
        (json!({ "query": { "number": "$two", "orderby": "$by" } }), "3 2"),
        (json!({ "query": { "meta_key": "$key" } }), "3 2"),
        (json!({ "query": { "date_query": { "month": "$two" } } }), "2"),
        (json!({ "query": { "date_query": { "after": { "month": "$two" } } } }), "3"),
    ];
    for (mut block, ids) in cases {
        block["thread"] = "post".into();
        assert_eq!(site.selects(block.clone()), ids, "{block}");
    }
}

#[test]
fn a_page_gives_a_block_its_page_size() {
    let block = "thread = 'post'\nflat = true\npages = ['song']\npaginate = true";
    let site = two_pages(&format!("[responses.all]\n{block}\nlimit = '$page.size'"));
    site.ok("build --strict");
    assert_eq!(texts(&site.page("/song/page/2/"), "#responses-all .postil-text"), ["Three"]);
}

#[test]
fn blocks_that_differ_only_in_case_do_not_share_a_result() {
    let block = |name, kind| {
        format!(
            "[responses.{name}]\nthread = '*'\nquery.meta_query = \
             {{ key = 'mood', value = '^C', compare = 'REGEXP', type = '{kind}' }}\n"
        )
    };
    let site = two_pages(&(block("exact", "BINARY") + &block("loose", "CHAR")));
    let counts = "{{ responses.exact.total_results }} {{ responses.loose.total_results }}";
    site.write("templates/page.html", counts);
    site.ok("build --strict");
    assert_eq!(site.read("public/post/index.html"), "1 2");
}

#[test]
fn every_link_to_a_comment_leads_to_that_comment() {
    let site = two_pages(
        "[responses.comments]\n'id:not' = 3\nflat = true\npaginate = 1\n\
         [responses.all]\npages = ['song']\nthread = ['post', 'lost']\nflat = true",
    );
    site.write("comments/lost.json", r#"[{ "id": 1, "content": "Found" }]"#);
    site.ok("build --strict");

    let song = site.page("/song/");
    let comments = select(&song, "#responses-all li");
    assert_eq!(comments.len(), 4);
    for comment in comments {
        let comment = scraper::Html::parse_fragment(&comment.html());
        let link = attributes(&comment, "header > a", "href").remove(0);
        let (address, id) = link.split_once('#').unwrap();
        let target = texts(&site.page(address), &format!("[id='{id}'] .postil-text"));
        assert_eq!(target, texts(&comment, ".postil-text"), "{link}");
    }
}

#[test]
fn scripts_see_what_postil_works_out_and_store_none_of_it() {
    let site = two_pages("");
    let script = r#"
        filter("replies", |all| all.filter(|c| c.is_reply && c.depth == 1));
        filter("answered", |all| all.filter(|c| c.has_replies && c.page.id == "post"));
        on("comment.creating", |c| { c.signed = c.author.initials; c });
        on("comment.attach.success", |c| print(`${c.page.url} ${c.depth} ${c.is_reply}`));
    "#;
    site.write("hooks/a.rhai", script);
    assert_eq!(site.selects(json!({ "filter": "replies" })), "2");
    assert_eq!(site.selects(json!({ "filter": "answered" })), "1");

    let added =
        site.ok("comment add --thread post --parent 2 --name 'Ex Ample' --content Hi --json");
    assert_holds(&added.stderr, &["/post/ 2 true"]);
    let stored: serde_json::Value = serde_json::from_str(&added.stdout).unwrap();
    assert_fields(
        &stored,
        json!({ "signed": "EA", "author": null, "is_reply": null, "page": null }),
    );
}

#[test]
fn an_indexs_filter_takes_variables_but_no_order() {
    let settings =
        "variables.slug = 'song'\n[search.indexes.default]\nsearchables = ['collection:*']";
    let site = two_pages(&format!("{settings}\nfilter.query.post_name = '$slug'"));
    assert_holds(&site.ok("index").stderr, &["has 1 record"]);
    site.write("postil.toml", format!("{settings}\nfilter.query.number = 1"));
    assert_holds(&site.fails("index"), &["cannot order or cut"]);
}
