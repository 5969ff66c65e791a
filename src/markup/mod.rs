//! Markdown and HTML to safe HTML, and HTML to text.

mod comment;
mod highlight;
pub(crate) mod html;
mod links;
mod page;
mod sanitise;
mod sections;

pub(crate) use comment::{MAX_NESTING, SafeHtml, safe_author_url};
pub(crate) use links::rewrite_links;
pub(crate) use page::{page_html, summary};
pub(crate) use sections::{Section, Splitting, plain_text, split_sections};
