//! Markdown and HTML to safe HTML, and HTML to text.
//!
//! [`SafeHtml`] is what a stranger's comment becomes, and [`page_html`] what an author's page
//! becomes. [`plain_text`] and [`split_sections`] go the other way, for search. All of them read
//! and escape HTML with [`html`].

mod comment;
mod highlight;
pub(crate) mod html;
mod links;
mod page;
mod sections;
mod summary;
mod unclosed;

#[cfg(any(test, fuzzing))]
pub(crate) use comment::assert_sanitiser_agrees;
pub(crate) use comment::{MAX_NESTING, SafeHtml, Surroundings, safe_author_url};
pub(crate) use links::rewrite_links;
pub(crate) use page::page_html;
pub(crate) use sections::{Section, Splitting, plain_text, split_sections};
pub(crate) use summary::{summary, without_markdown};
