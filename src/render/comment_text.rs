//! A comment's text as HTML, with links that work where it is shown.

use std::sync::Mutex;

use tera::Value;

use super::variables::Variables;
use crate::diagnostic::Diagnostic;
use crate::locked;
use crate::markup::{SafeHtml, Surroundings};
use crate::model::CommentIndex;

impl Variables {
    /// Makes a comment's HTML for any page of the site.
    ///
    /// Where both a page and an index need it, the first keeps it for the other.
    pub(super) fn comment_html(&self, index: CommentIndex) -> Value {
        let make = || Value::safe_string(self.safe_html_under("", index).as_str());
        if !self.config().search.reads_texts() {
            return make();
        }

        let discussion = index.discussion();
        let kept = self.comment_texts[discussion.position()].get_or_init(|| {
            self.threads().comments_of(discussion).map(|_| Mutex::default()).collect()
        });
        let mut kept = locked(&kept[index.position()]);
        kept.take().unwrap_or_else(|| kept.insert(make()).clone())
    }

    /// Makes a comment's HTML for a feed, which is read far from the site.
    pub(super) fn safe_html_in_feed(&self, index: CommentIndex) -> SafeHtml {
        self.safe_html_under(&self.config().base.origin, index)
    }

    fn safe_html_under(&self, origin: &str, index: CommentIndex) -> SafeHtml {
        let comment = self.threads().comment(index);
        let surroundings = Surroundings {
            origin,
            base_path: &self.config().base.path,
            page_url: self.threads().page_of(index).map_or("/", |page| &page.url),
            shows_images: self.config().comments.shows_images,
        };

        let html = SafeHtml::within(&comment.content, comment.format, &surroundings);
        if html.was_too_deep {
            let cause = SafeHtml::past_limits();
            let message = format!("comment `{}` {cause}; it is shown as plain text", comment.id);
            self.warn(Diagnostic::warning(message).in_file(comment.file()));
        }
        html
    }
}
