//! Taking in a new comment.

use super::{Happened, LockedStore, guard};
use crate::config::Comments;
use crate::diagnostic::{Diagnostic, Result};
use crate::hooks::Event;
use crate::markup::{MAX_NESTING, SafeHtml};
use crate::model::{Comment, CommentRange, Format, Threads, value};

const MAX_NAME: usize = 200;
const MAX_FIELD: usize = 2000;

/// Refuses a field's text that is missing, too long or malformed.
pub(super) fn check_text(field: &str, text: &str, settings: &Comments) -> Result<()> {
    let most = match field {
        "content" => settings.max_length,
        "name" | "email" => MAX_NAME,
        _ => MAX_FIELD,
    };
    let length = text.chars().count();
    let fault = match field {
        _ if length > most => format!("is {length} characters long; the limit is {most}"),
        "content" | "name" if text.trim().is_empty() => "is empty".to_owned(),
        "content" if SafeHtml::new(text, Format::Markdown).was_too_deep => {
            format!("nests more than {MAX_NESTING} levels deep, or leaves too many tags open")
        }
        "email" if !text.trim().contains('@') || text.trim().contains(char::is_whitespace) => {
            "is not an address".to_owned()
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::new(format!("the comment's {field} {fault}")))
}

impl LockedStore<'_> {
    /// Checks, guards and stores a comment. Without an id or a date it gets them here.
    pub(crate) fn add(&mut self, comment: Comment) -> Result<Comment> {
        let added = self.admit(comment);
        match &added {
            Ok(comment) => {
                self.happened.extend(comment.parent.is_some().then(|| {
                    Happened::To(comment.clone().into(), |reply| Event::AttachReply(reply))
                }));
                self.happened.push(Happened::To(comment.clone().into(), |comment| {
                    Event::AttachSuccess(comment)
                }));
            }
            Err(fault) => self.happened.push(Happened::Refusal(fault.message().to_owned())),
        }
        added
    }

    /// A form names the parent by its anchor, since two threads of one page may share an id.
    pub(crate) fn add_from_form(&mut self, mut comment: Comment) -> Result<Comment> {
        let threads = &self.site.threads;
        let mut neighbours = threads
            .find(&comment.thread)
            .map_or_else(CommentRange::default, |at| threads.comments_of(at));
        if let Some(entry) = neighbours
            .find(|&entry| comment.parent.as_deref() == Some(&threads.entry(entry).anchor()))
        {
            let parent = threads.comment(entry);
            (comment.thread, comment.parent) = (parent.thread.clone(), Some(parent.id.clone()));
        }
        self.add(comment)
    }

    fn admit(&self, mut comment: Comment) -> Result<Comment> {
        let (site, settings) = (self.site, &self.site.config.comments);
        comment.properties.retain(|(_, value)| !value::is_blank(value));
        let optional =
            [("email", &comment.email), ("url", &comment.url), ("parent", &comment.parent)];
        let given =
            optional.into_iter().filter_map(|(field, text)| Some((field, text.as_deref()?)));
        let required = [
            ("content", comment.content.as_str()),
            ("name", comment.name.as_deref().unwrap_or_default()),
            ("thread", &comment.thread),
        ];
        let custom = comment
            .properties
            .iter()
            .filter_map(|(key, value)| Some((key.as_str(), value.as_str()?)));
        required
            .into_iter()
            .chain(given)
            .chain(custom)
            .try_for_each(|(field, text)| check_text(field, text, settings))?;
        self.attach(&mut comment)?;
        if comment.id.is_empty() {
            comment.id = new_id(&site.threads, site.clock.now);
        }
        comment.date = comment.date.or(Some(site.clock.now));
        comment.published = !settings.moderate;

        site.hooks.fire(Event::Creating(&mut comment))?;
        if comment.content.trim().is_empty() {
            return Err(Diagnostic::new("the comment's content is empty after `comment.creating`"));
        }
        let neighbours = self.attach(&mut comment)?;
        if comment.id.is_empty()
            || neighbours.clone().any(|entry| site.threads.comment(entry).id == comment.id)
        {
            return Err(Diagnostic::new(format!(
                "the id `{}` is empty, or taken in this thread",
                comment.id
            )));
        }
        guard::judge(site, &mut comment, neighbours)?;
        if !settings.keep_private {
            comment.drop_private();
        }
        comment.origin.file = Some(settings.folder.name(&self.store.add(&comment, true)?).into());
        Ok(comment)
    }

    /// Checks the thread and the parent, and returns the comments that are there already.
    fn attach(&self, comment: &mut Comment) -> Result<CommentRange> {
        let threads = &self.site.threads;
        let (name, discussion) = (&comment.thread, threads.find(&comment.thread));
        // A site that another generator builds has no pages here to check against.
        if discussion.is_none() && !threads.pages.is_empty() || name.trim().is_empty() {
            let hint = threads.pages.candidates(name, &threads.pages.fit(name));
            return Err(
                Diagnostic::new(format!("the thread `{name}` fits no one page")).with_hint(hint)
            );
        }
        if let Some(page) =
            discussion.and_then(|at| threads.page_at(at)).filter(|page| page.is_closed())
        {
            return Err(
                Diagnostic::new(format!("comments are closed on {}", page.url)).in_file(&page.file)
            );
        }
        let neighbours =
            discussion.map_or_else(CommentRange::default, |at| threads.comments_of(at));
        if let Some(id) = &comment.parent {
            let namesakes = neighbours
                .clone()
                .map(|entry| threads.comment(entry))
                .filter(|other| other.id == *id);
            let parent = namesakes.min_by_key(|other| other.thread != comment.thread);
            let parent = parent.ok_or_else(|| {
                Diagnostic::new(format!(
                    "the parent `{id}` is not in the thread `{}`",
                    comment.thread
                ))
            })?;
            // A page may have several threads, and ids are unique only within one.
            if threads.pages.fit(&parent.thread) == threads.pages.fit(&comment.thread) {
                comment.thread.clone_from(&parent.thread);
            }
        }
        Ok(neighbours)
    }
}

/// The time in milliseconds, so that ids sort as comments came, and two branches of a repository choose different ones.
fn new_id(threads: &Threads, now: i64) -> String {
    let system = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
    let start = now.max(0) * 1000
        + if system.as_secs() as i64 == now { i64::from(system.subsec_millis()) } else { 0 };
    let taken =
        threads.all_comments().filter_map(|entry| threads.comment(entry).id.parse::<i64>().ok());
    let taken: foldhash::HashSet<i64> = taken.filter(|&id| id >= start).collect();
    (start..).find(|id| !taken.contains(id)).unwrap_or(start).to_string()
}
