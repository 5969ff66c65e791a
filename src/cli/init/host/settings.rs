//! The `postil.toml` of a site that another generator builds.

use super::{Host, Posting, for_shell};

const PLACEMENT: &str = r#"
[inject]
# "auto" goes by each page's structure. A CSS selector, such as "article", names the place.
comments_after = "auto"
search_in = "auto"
# pages = ["posts/**"]     # only these take comments
"#;

const POSTING: &str = r#"
# [comments.form]          # one of these lets readers post
# inbox = "https://…"      # anyone, with no account; see `postil init --inbox`
# github = "owner/repo"    # as GitHub issues; see `postil init --github`
"#;

pub(super) fn text(host: &Host, posting: Posting) -> String {
    let Host { facts, places, .. } = host;
    let mut text = format!(
        "# {} builds this site. Then `postil inject {}` adds comments and search.\n",
        host.generator.name,
        for_shell(&facts.output).replace('\n', " ")
    );
    add_key(&mut text, "title", facts.title.as_deref());
    add_key(&mut text, "base_url", facts.base_url.value());
    add_key(&mut text, "language", facts.language.value());
    add_key(&mut text, "timezone", facts.timezone.as_deref());
    add_key(&mut text, "content_dir", places.content_dir.as_deref());
    add_key(&mut text, "own_dir", places.own_dir);

    text.push_str(PLACEMENT);
    add_widgets(&mut text, &host.widgets.selectors());

    text.push_str("\n[comments]\n");
    if places.names_comments {
        add_key(&mut text, "dir", Some(&places.new_comments));
    }
    text.push_str("# moderate = true          # hold new comments for approval\n");
    match &host.checkout {
        Some(checkout) if posting == Posting::ToIssues => {
            text.push_str("\n[comments.form]\n");
            add_key(&mut text, "github", Some(&checkout.repository));
        }
        _ => text.push_str(POSTING),
    }

    for language in &facts.translations {
        text.push_str(&format!("\n[sites.{language}]\n"));
        add_key(&mut text, "url", Some(&format!("/{}/", language.to_lowercase())));
    }
    text
}

fn add_key(text: &mut String, key: &str, value: Option<&str>) {
    if let Some(value) = value {
        text.push_str(&format!("{key} = {}\n", toml::Value::from(value)));
    }
}

fn add_widgets(text: &mut String, selectors: &[&str]) {
    if selectors.is_empty() {
        return;
    }
    text.push_str("# Where a page has one of these old widgets, the comments take its place.\n");
    text.push_str("comments_replace = [\n");
    for selector in selectors {
        text.push_str(&format!("  \"{selector}\",\n"));
    }
    text.push_str("]\n");
}
