//! The `paginate` variable.

use std::fmt::Write;
use std::ops::Range;

use tera::Value;

use super::values::{list, object};
use super::{Place, Variables};
use crate::blocks::{Paging, segments};
use crate::markup::html::escape;

impl Variables {
    pub(super) fn pager(&self, paging: &Paging, total_items: usize, place: Place<'_>) -> Value {
        let (total, current) = (paging.pages_for(total_items), place.number_of(&paging.instance));
        let instance = place.instances.position(&paging.instance);
        let link_to = |number: usize| {
            let numbers = instance.map_or_else(
                || place.numbers.to_vec(),
                |at| place.instances.turned(place.numbers, at, number),
            );
            self.plan.site.config.base.link(&place.instances.url(place.url, &numbers))
        };
        let links =
            |numbers: Range<usize>| {
                list(numbers.map(|number| {
                    object([("page", number.into()), ("url", link_to(number).into())])
                }))
            };
        // Made once for all the pages of an instance, or a long thread would cost the square of its length.
        let all = if total > 1 {
            self.once(format!("links {} {total} {}", paging.instance, link_to(1)), || {
                links(1..total + 1)
            })
        } else {
            links(1..2)
        };
        let [previous, next] = [(current - 1).min(total), current + 1]
            .map(|number| (1..=total).contains(&number).then(|| link_to(number)));
        let runs = segments(total, current, paging.on_each_side);
        let auto_links = if total > 1 || current > 1 {
            auto_links(&runs, current, [&previous, &next], link_to)
        } else {
            String::new()
        };
        let [first, slider, last] = runs.map(links);
        object([
            ("current_page", current.into()),
            ("total_pages", total.into()),
            ("total_items", total_items.into()),
            ("next_page", next.into()),
            ("prev_page", previous.into()),
            ("pageby", paging.instance.as_str().into()),
            ("auto_links", Value::safe_string(&auto_links)),
            (
                "links",
                object([
                    ("all", all),
                    ("segments", object([("first", first), ("slider", slider), ("last", last)])),
                ]),
            ),
        ])
    }
}

fn auto_links(
    runs: &[Range<usize>],
    current: usize,
    [previous, next]: [&Option<String>; 2],
    link_to: impl Fn(usize) -> String,
) -> String {
    let disabled = |text: &str| {
        format!("<li class=\"disabled\" aria-hidden=\"true\"><span>{text}</span></li>")
    };
    let arrow = |link: &Option<String>, rel: &str, label: &str, sign: &str| match link {
        Some(link) => {
            format!(
                "<li><a href=\"{}\" rel=\"{rel}\" aria-label=\"{label} page\">{sign}</a></li>",
                escape(link)
            )
        }
        None => disabled(sign),
    };
    let mut html =
        format!("<ul class=\"pagination\">{}", arrow(previous, "prev", "Previous", "&laquo;"));
    for run in runs.iter().filter(|run| !run.is_empty()) {
        html.extend((run.start > 1).then(|| disabled("...")));
        for number in run.clone() {
            let _ = match number == current {
                true => write!(
                    html,
                    "<li class=\"active\" aria-current=\"page\"><span>{number}</span></li>"
                ),
                false => {
                    write!(html, "<li><a href=\"{}\">{number}</a></li>", escape(&link_to(number)))
                }
            };
        }
    }
    html + arrow(next, "next", "Next", "&raquo;").as_str() + "</ul>"
}
