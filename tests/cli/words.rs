//! A reader's words reach every file that shows them, and no page's markup hides them.

use serde_json::json;

use crate::support::*;

#[test]
fn links_to_the_site_work_from_numbered_pages_and_feeds() {
    let settings = "base_url = 'https://example.com/blog/'\nresponses.comments.paginate = 1";
    let content = "[a](/about/) [b](../other/) [c](#comment-1)";
    let comments = json!([
        { "id": 1, "date": "2020-01-01", "content": "First." },
        { "id": 2, "date": "2020-01-02", "content": content },
    ]);
    let site = Site::post(settings, comments);
    site.ok("build --strict");

    let links = ["/blog/about/", "/blog/other/", "/blog/post/#comment-1"];
    assert_eq!(attributes(&site.page("/post/page/2/"), ".postil-text a", "href"), links);
    let feed = site.read("public/comments.xml");
    for link in links {
        assert_holds(&feed, &[&format!("href=&quot;https://example.com{link}&quot;")]);
    }
}

#[test]
fn images_are_shown_only_if_the_owner_says_so() {
    let address = "https://example.org/a.png";
    for (settings, selector, attribute) in
        [("", "a", "href"), ("comments.images = true", "img", "src")]
    {
        let site = Site::post(settings, json!([{ "content": format!("![A graph]({address})") }]));
        site.ok("build --strict");

        let page = site.page("/post/");
        assert_eq!(select(&page, ".postil-text p *").len(), 1);
        assert_eq!(attributes(&page, &format!(".postil-text {selector}"), attribute), [address]);
    }
}

#[test]
fn a_page_that_would_swallow_its_comments_is_mended_and_named() {
    for markup in ["<style>", "<script>", "<textarea>", "<!--", "<details>", "<div hidden>"] {
        let site = Site::post("", json!([{ "content": "Visible." }]));
        site.write("content/post.md", format!("Before.\n\n{markup}\n\nAfter.\n"));
        assert_holds(&site.ok("build").stderr, &["content/post.md", "is never closed"]);

        let page = site.page("/post/");
        assert_eq!(texts(&page, "main > .postil .postil-text"), ["Visible."], "{markup}");
        assert_holds(&texts(&page, "article.prose")[0], &["Before.", "After."]);
    }
}

#[test]
fn a_written_excerpt_is_plain_text() {
    let page = "---\nexcerpt: On **bold** [links](/a/)\n---\nText.";
    let site = Site::with(&[("content/post.md", page)]);
    site.ok("build --strict");
    let description = attributes(&site.page("/post/"), "meta[name=description]", "content");
    assert_eq!(description, ["On bold links"]);
}
