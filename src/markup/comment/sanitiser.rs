//! The allow-list for HTML in comments, which a browser's parser enforces.

use std::borrow::Cow;
use std::sync::LazyLock;

use ammonia::{Builder, UrlRelative};

use super::Surroundings;
use super::address::SCHEMES;
use super::code::is_language_name;
use super::elements::KEPT;
use crate::markup::highlight::CLASS_NAMES;

pub(super) const LINK_REL: &str = "nofollow ugc";

static WITHOUT_IMAGES: LazyLock<Builder<'static>> = LazyLock::new(allow_list);

static WITH_IMAGES: LazyLock<Builder<'static>> = LazyLock::new(|| {
    let mut list = allow_list();
    list.add_tags(["img"]);
    list.add_tag_attributes("img", ["src", "alt", "title", "loading", "referrerpolicy"]);
    list
});

pub(super) fn clean(html: &str, surroundings: &Surroundings<'_>) -> String {
    let list = if surroundings.shows_images { &WITH_IMAGES } else { &WITHOUT_IMAGES };
    list.clean(html).to_string()
}

fn allow_list() -> Builder<'static> {
    let attributes = [
        ("a", ["href", "title"].into()),
        ("abbr", ["title"].into()),
        ("acronym", ["title"].into()),
        ("blockquote", ["cite", "title"].into()),
        ("code", ["class"].into()),
        ("li", ["value"].into()),
        ("ol", ["start"].into()),
        ("pre", ["dir"].into()),
        ("q", ["cite", "title"].into()),
        ("span", ["class", "tabindex"].into()),
        ("td", ["align"].into()),
        ("th", ["align"].into()),
    ];
    let mut list = Builder::empty();
    list.tags(KEPT.into())
        .add_tags(["span"])
        .tag_attributes(attributes.into())
        .generic_attributes([].into())
        .attribute_filter(only_own_classes)
        .url_schemes(SCHEMES.into())
        .url_relative(UrlRelative::PassThrough)
        .link_rel(Some(LINK_REL));
    list
}

/// Keeps a comment from borrowing the look of anything else on the page.
fn only_own_classes<'a>(_element: &str, attribute: &str, value: &'a str) -> Option<Cow<'a, str>> {
    let is_allowed = attribute != "class"
        || matches!(value, "spoiler" | "math math-inline" | "math math-display")
        || CLASS_NAMES.contains(&value)
        || value.strip_prefix("language-").is_some_and(is_language_name);
    is_allowed.then_some(value.into())
}
