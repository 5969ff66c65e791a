//! The `paginate` variable.

use std::fmt::Write;
use std::ops::Range;

use tera::Value;

use super::values::{list, view};
use super::variables::{Shared, Variables};
use crate::blocks::{Instances, Paging, Segments};
use crate::markup::html::escape;
use crate::model::Page;
use crate::plan::View;

/// The numbered file that shows a block or a list.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    /// The address of the page's own file.
    pub url: &'a str,
    /// The page, whose language the pager speaks.
    pub page: Option<&'a Page>,
    pub instances: &'a Instances,
    pub numbers: &'a [usize],
    /// Whether the block's comments are this page's own, and so link to where the block has them.
    pub is_home: bool,
}

impl<'a> Place<'a> {
    pub(super) fn on(view: &'a View, numbers: &'a [usize]) -> Self {
        Self {
            url: &view.page.url,
            page: Some(&view.page),
            instances: &view.instances,
            numbers,
            is_home: false,
        }
    }

    pub(super) fn number_of(self, instance: &str) -> usize {
        self.instances.position(instance).map_or(1, |position| self.numbers[position])
    }

    /// The address of the file that shows another page of one instance.
    fn turned(self, instance: &str, number: usize) -> String {
        match self.instances.position(instance) {
            Some(position) => {
                self.instances.url(self.url, &self.instances.turned(self.numbers, position, number))
            }
            None => self.instances.url(self.url, self.numbers),
        }
    }
}

view! {
    struct PagerView<'a> {
        current_page: usize,
        total_pages: usize,
        total_items: usize,
        next_page: Option<String>,
        prev_page: Option<String>,
        pageby: &'a str,
        auto_links: Value,
        links: LinksView,
    }
}

view! {
    struct LinksView {
        all: Value,
        segments: SegmentsView,
    }
}

view! {
    struct SegmentsView {
        first: Value,
        slider: Value,
        last: Value,
    }
}

view! {
    struct PageLink {
        page: usize,
        url: String,
    }
}

impl Variables {
    pub(super) fn pager(&self, paging: &Paging, total_items: usize, place: Place<'_>) -> Value {
        let total = paging.pages_for(total_items);
        let current = place.number_of(&paging.instance);
        let segments = Segments::new(total, current, paging.on_each_side);
        let pager = Pager { variables: self, instance: &paging.instance, place, total, current };

        Value::from(PagerView {
            current_page: current,
            total_pages: total,
            total_items,
            next_page: pager.next(),
            prev_page: pager.previous(),
            pageby: &paging.instance,
            auto_links: Value::safe_string(&pager.html(&segments)),
            links: LinksView {
                all: pager.all_links(),
                segments: SegmentsView {
                    first: pager.links(segments.first),
                    slider: pager.links(segments.slider),
                    last: pager.links(segments.last),
                },
            },
        })
    }
}

/// The pages of one instance, seen from one file.
struct Pager<'a> {
    variables: &'a Variables,
    instance: &'a str,
    place: Place<'a>,
    total: usize,
    /// It lies past the end where a longer block has the same instance.
    current: usize,
}

impl Pager<'_> {
    fn link(&self, number: usize) -> String {
        self.variables.link(&self.place.turned(self.instance, number))
    }

    fn previous(&self) -> Option<String> {
        (self.current > 1).then(|| self.link(self.total.min(self.current - 1)))
    }

    fn next(&self) -> Option<String> {
        (self.current < self.total).then(|| self.link(self.current + 1))
    }

    fn links(&self, numbers: Range<usize>) -> Value {
        list(numbers.map(|page| PageLink { page, url: self.link(page) }))
    }

    /// Links to every page. They are made once, or a long thread would cost its length squared.
    fn all_links(&self) -> Value {
        let total = self.total;
        if total == 1 {
            return self.links(1..2);
        }
        let instance = self.instance.to_owned();
        let key = Shared::PageLinks { instance, total, first: self.link(1) };
        self.variables.once(key, || self.links(1..total + 1))
    }

    /// The `auto_links`: arrows around the numbers of the `segments`, with dots between those.
    fn html(&self, segments: &Segments) -> String {
        if self.total == 1 && self.current == 1 {
            return String::new();
        }
        let config = self.variables.config();
        let tag = self.place.page.map_or(config.language.as_str(), |page| config.language_of(page));
        let strings = config.languages.of(tag);

        let mut html = String::from("<ul class=\"pagination\">");
        html += &arrow(self.previous(), "prev", strings.text("previous_page"), "&laquo;");
        for run in [&segments.first, &segments.slider, &segments.last] {
            if !run.is_empty() && run.start > 1 {
                html += &disabled("...");
            }
            for number in run.clone() {
                self.write_number(&mut html, number);
            }
        }
        html += &arrow(self.next(), "next", strings.text("next_page"), "&raquo;");
        html + "</ul>"
    }

    fn write_number(&self, html: &mut String, number: usize) {
        let _ = if number == self.current {
            write!(html, "<li class=\"active\" aria-current=\"page\"><span>{number}</span></li>")
        } else {
            write!(html, "<li><a href=\"{}\">{number}</a></li>", escape(&self.link(number)))
        };
    }
}

fn arrow(link: Option<String>, rel: &str, label: &str, sign: &str) -> String {
    let Some(link) = link else { return disabled(sign) };
    let link = escape(&link);
    let label = escape(label);
    format!("<li><a href=\"{link}\" rel=\"{rel}\" aria-label=\"{label}\">{sign}</a></li>")
}

fn disabled(text: &str) -> String {
    format!("<li class=\"disabled\" aria-hidden=\"true\"><span>{text}</span></li>")
}
