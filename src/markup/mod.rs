//! Markdown and HTML to safe HTML, and HTML to text.
//!
//! [`SafeHtml`] is what a stranger's comment becomes, and [`page_html`] what an author's page
//! becomes. [`plain_text`] and [`split_sections`] go the other way, for search. All of them read
//! and escape HTML with [`html`], and a [`Tree`] says which of its elements holds which.

mod comment;
mod highlight;
pub(crate) mod html;
mod links;
mod marked;
mod page;
mod sections;
mod select;
mod summary;
mod text;
mod tree;
mod unclosed;

#[cfg(any(test, fuzzing))]
pub(crate) use comment::assert_sanitiser_agrees;
pub(crate) use comment::{SafeHtml, Surroundings, comment_words, safe_author_url};
pub(crate) use links::rewrite_links;
pub(crate) use marked::marked_html;
pub(crate) use page::page_html;
pub(crate) use sections::{Rules, Section, Splitting, split_sections};
pub(crate) use select::{Selectable, Selector};
pub(crate) use summary::{summary, without_markdown};
pub(crate) use text::{is_unseen, plain_text, seen_text};
pub(crate) use tree::{Node, Tree};
