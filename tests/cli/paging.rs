//! Numbered page files and the links between them.

use std::collections::BTreeMap;

use scraper::Html;
use serde_json::{Value, json};

use crate::support::*;

const TWO_BLOCKS: &str = "[responses.comments]\n'type:not' = 'review'\npaginate = 2\n\
    [responses.reviews]\n'type:is' = 'review'\npaginate = 1\npageby = 'instance2'\n";

fn numbered(count: usize) -> Value {
    (1..=count)
        .map(|id| json!({ "id": id, "content": id, "type": if id % 3 == 0 { "review" } else { "comment" } }))
        .collect()
}

/// Follows every internal link, and every fragment, of a built site.
pub(crate) fn assert_links_lead_somewhere(site: &Site, folder: &str, base: &str) {
    let files = site.files(folder);
    let parse = |(name, bytes): (&String, &Vec<u8>)| {
        (name.clone(), Html::parse_document(&String::from_utf8_lossy(bytes)))
    };
    let pages: BTreeMap<_, _> =
        files.iter().filter(|(name, _)| name.ends_with(".html")).map(parse).collect();
    let mut followed = 0;
    for (name, page) in &pages {
        let links =
            ["href", "src", "action"].into_iter().flat_map(|key| attributes(page, "*", key));
        for link in links.filter(|link| !link.contains(':')) {
            let link = percent_encoding::percent_decode_str(&link).decode_utf8().unwrap();
            let (path, fragment) = link.split_once('#').unwrap_or((&link, ""));
            let below = || {
                path.strip_prefix(base)
                    .unwrap_or_else(|| panic!("{name} links outside {base}: {link}"))
            };
            let target = match path {
                "" => name.clone(),
                _ if path.ends_with('/') => format!("{}index.html", below()),
                _ => below().to_owned(),
            };
            assert!(files.contains_key(&target), "{name} links to {link}");
            assert!(
                fragment.is_empty()
                    || attributes(&pages[&target], "*", "id").contains(&fragment.into()),
                "{name}: {link}"
            );
            followed += 1;
        }
    }
    assert!(followed > 0);
}

#[test]
fn the_example_site_has_no_dead_link_at_the_root_or_under_a_sub_path() {
    let site = Site::copy_of(&in_checkout("site"));
    site.ok("build --strict");
    assert_links_lead_somewhere(&site, "public", "/");
    site.ok("build --strict --base-url https://x.example/blog/");
    assert_links_lead_somewhere(&site, "public", "/blog/");
    let found = site
        .files("public")
        .into_values()
        .any(|bytes| String::from_utf8_lossy(&bytes).contains("/blog/blog/"));
    assert!(!found);
}

#[test]
fn each_of_two_blocks_has_its_own_items_and_keeps_the_other_in_place() {
    let site = Site::post(TWO_BLOCKS, numbered(9));
    site.ok("build --strict");
    let page = site.page("/post/page/2/instance2/3/");
    assert_eq!(texts(&page, "#responses-comments .postil-text"), ["4", "5"]);
    assert_eq!(texts(&page, "#responses-reviews .postil-text"), ["9"]);
    assert_eq!(
        attributes(&page, "#responses-comments a[rel=next]", "href"),
        ["/post/page/3/instance2/3/"]
    );
    assert_eq!(
        attributes(&page, "#responses-comments a[rel=prev]", "href"),
        ["/post/instance2/3/"]
    );
    assert_eq!(
        attributes(&page, "#responses-reviews a[rel=prev]", "href"),
        ["/post/page/2/instance2/2/"]
    );
    assert_eq!(site.files("public/post").keys().filter(|name| name.ends_with(".html")).count(), 9);
}

#[test]
fn above_the_cap_only_each_instances_own_pages_are_written() {
    let site = Site::post(&format!("max_page_combinations = 8\n{TWO_BLOCKS}"), numbered(9));
    assert_holds(&site.ok("build --strict").stderr, &["/post/ has more than 8 combinations"]);
    assert_eq!(site.files("public/post").keys().filter(|name| name.ends_with(".html")).count(), 5);
    assert_links_lead_somewhere(&site, "public", "/");
}

#[test]
fn paginate_has_numbers_links_and_segments() {
    let site = Site::post(
        "base_url = 'https://x.example/blog/'\n[responses.comments]\npaginate = 1\non_each_side = 1",
        numbered(20),
    );
    let paginate = &site.json("query --json --thread post --page 10")["paginate"];
    assert_fields(
        paginate,
        json!({
            "current_page": 10, "total_pages": 20, "total_items": 20,
            "prev_page": "/blog/post/page/9/", "next_page": "/blog/post/page/11/",
        }),
    );
    assert_eq!(paginate["links"]["all"][0], json!({ "page": 1, "url": "/blog/post/" }));
    let segments =
        ["first", "slider", "last"].map(|name| each(&paginate["links"]["segments"][name], "page"));
    assert_eq!(segments, ["1 2", "9 10 11", "19 20"]);
    let links = Html::parse_fragment(paginate["auto_links"].as_str().unwrap());
    assert_eq!(texts(&links, "ul.pagination > li").join(" "), "« 1 2 ... 9 10 11 ... 19 20 »");
    assert_eq!(texts(&links, ".active"), ["10"]);
    site.ok("build");
    let head = attributes(
        &site.page("/post/page/2/"),
        "link[rel=canonical], link[rel=prev], link[rel=next]",
        "href",
    );
    assert_eq!(head, ["https://x.example/blog/post/page/2/", "/blog/post/", "/blog/post/page/3/"]);
}

#[test]
fn every_matching_comment_is_on_exactly_one_page_of_each_instance() {
    for seed in 0..25 {
        let mut random = fastrand::Rng::with_seed(seed);
        let comment = |id: usize| {
            json!({
                "id": id, "content": id, "karma": random.u8(..4), "spam": random.u8(..6) == 0,
                "date": format!("2020-0{}-1{}", random.u8(1..4), random.u8(..9)),
                "parent": (id > 1 && random.bool()).then(|| random.usize(1..id)),
            })
        };
        let comments: Vec<Value> = (1..=5 + 2 * seed as usize).map(comment).collect();
        let mut shape = || {
            let grouping =
                random.choice(["", "group_by_date = 'F'", "group_by = 'karma'"]).unwrap();
            let sort = random.choice(["date", "karma:desc", "random"]).unwrap();
            format!(
                "paginate = {}\nflat = {}\nsort = '{sort}'\n{grouping}",
                random.u8(2..9),
                random.bool()
            )
        };
        let settings = format!(
            "max_page_combinations = 12\nsearch.enabled = false\ncomments.max_depth = {}\n[responses.comments]\n{}\n\
             [responses.liked]\npageby = 'liked'\n'karma:gt' = 1\n{}",
            seed % 4,
            shape(),
            shape()
        );
        let site = Site::post(&settings, json!(comments));
        site.ok("build --strict");
        for (block, instance, least_karma) in [("comments", "page", 0), ("liked", "liked", 2)] {
            let later = (2..).map(|number| format!("/post/{instance}/{number}/"));
            let urls = ["/post/".to_owned()]
                .into_iter()
                .chain(later.take_while(|url| site.path(&format!("public{url}")).exists()));
            let shown = urls.flat_map(|url| {
                texts(&site.page(&url), &format!("#responses-{block} .postil-text"))
            });
            let mut shown: Vec<u64> = shown.map(|id| id.parse().unwrap()).collect();
            shown.sort_unstable();
            let matching = comments
                .iter()
                .filter(|c| c["spam"] == false && c["karma"].as_u64().unwrap() >= least_karma);
            assert_eq!(
                shown,
                matching.map(|c| c["id"].as_u64().unwrap()).collect::<Vec<_>>(),
                "seed {seed}, {block}"
            );
        }
        assert_links_lead_somewhere(&site, "public", "/");
    }
}

#[test]
fn a_block_that_shares_an_instance_is_hidden_past_its_last_page() {
    let site = Site::post("[responses.short]\npaginate = 2", numbered(3));
    site.ok("build --strict");
    assert!(select(&site.page("/post/"), "section[hidden]").is_empty());
    assert_eq!(
        attributes(&site.page("/post/page/2/"), "section[hidden]", "id"),
        ["responses-comments"]
    );
}

#[test]
fn a_pages_own_page_size_leaves_no_cap_and_ids_have_none() {
    let comments: Vec<_> = (1..=5).map(|id| json!({ "id": id, "content": "x" })).collect();
    let site = Site::post("[responses.comments]\npaginate = true\nlimit = 2", comments.into());
    site.write("content/post.md", "---\nresponses: { comments: { paginate: 3 } }\n---\n");
    assert_holds(&site.ok("build --strict").stderr, &["5 comments shown"]);
    let last = site.page("/post/page/2/");
    assert_eq!(attributes(&last, ".postil-thread li", "id"), ["comment-4", "comment-5"]);

    site.write("postil.toml", "responses.comments.query.fields = 'ids'");
    site.write("templates/page.html", "{{ responses.comments.ids | join(sep=' ') }}");
    site.ok("build --strict");
    assert_eq!(site.read("public/post/index.html"), "5 4 3 2 1");
}
