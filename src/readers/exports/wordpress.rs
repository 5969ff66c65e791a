//! WordPress's export (WXR).

use indexmap::IndexMap;

use super::autop::paragraphs;
use super::rows::describe_page;
use super::xml::{Element, Xml};
use crate::diagnostic::Result;
use crate::markup::html::unescape;
use crate::model::keys::THREAD_ALIASES;
use crate::model::{Comment, Field, State, Value, url};
use crate::readers::Input;
use crate::readers::harvest::{BATCH, Cell, Harvest};

/// What editors and shops store as approved comments, and WordPress shows to no visitor.
const PRIVATE_TYPES: [&str; 5] =
    ["note", "order_note", "action_log", "webhook_delivery", "edd_payment_note"];
/// The parts of a post that name it, best first.
const POST_NAMES: [&str; 5] = ["link", "thread_identifier", "post_name", "guid", "post_id"];

pub(super) fn read(input: Input<'_>, harvest: &mut Harvest<'_, '_>) -> Result<()> {
    let input = input.watched("Importing", harvest.reader.progress);
    let mut xml = Xml::open(input, "rss", &mut harvest.found.warnings)?;
    while xml.next_in_root()?.is_some() {
        while let Some(child) = xml.next_child()? {
            if child.name != "item" {
                xml.skip()?;
                continue;
            }
            let mut item = Item::default();
            let outcome = item.read(&mut xml, harvest);
            // The comments before a break in the file are whole.
            item.hand_over(harvest)?;
            outcome?;
        }
    }
    Ok(())
}

/// A post, and those of its comments that are not handed over yet.
#[derive(Default)]
struct Item {
    post: Element,
    comments: Vec<Element>,
}

impl Item {
    fn read(&mut self, xml: &mut Xml<'_>, harvest: &mut Harvest<'_, '_>) -> Result<()> {
        while let Some(child) = xml.next_child()? {
            let name = child.name.as_str();
            if name == "comment" {
                let comment = xml.complete(child)?;
                if !comment.children.is_empty() {
                    self.comments.push(comment);
                }
            } else if POST_NAMES.contains(&name) || matches!(name, "title" | "post_password") {
                self.post.children.push(xml.complete(child)?);
            } else {
                xml.skip()?;
            }
            if self.comments.len() == BATCH {
                self.hand_over(harvest)?;
            }
        }
        Ok(())
    }

    fn hand_over(&mut self, harvest: &mut Harvest<'_, '_>) -> Result<()> {
        let names = POST_NAMES.map(|name| self.post.text_of(name));
        let mut names = names.into_iter().filter(|name| !name.is_empty());
        let thread = names.next().unwrap_or("unknown");
        let aliases: Vec<_> = names.filter(|name| *name != thread).map(url::decode).collect();
        let is_protected = !self.post.text_of("post_password").is_empty();

        for element in self.comments.drain(..) {
            let mut comment = convert(&element, thread, harvest);
            comment.set_property(THREAD_ALIASES, aliases.clone());
            describe_page(&mut comment, &Value::Null, &unescape(self.post.text_of("title")).into());
            if is_protected {
                comment.set_property("password_protected_post", true);
                harvest.note(format!(
                    "{thread} had a password; its comments show if its page here is published"
                ));
            }
            harvest.push(comment);
        }
        harvest.flush()
    }
}

fn convert(element: &Element, thread: &str, harvest: &mut Harvest<'_, '_>) -> Comment {
    let text = |name: &str| element.text_of(name);
    let has_utc =
        !text("comment_date_gmt").is_empty() && !text("comment_date_gmt").starts_with("0000");
    let site = text("comment_author_url").replace("&amp;", "&").replace("&#038;", "&");
    let is_approved = State::of_word(text("comment_approved")) == Some(State::Published);
    let cells = [
        element.cell(Field::Id, "comment_id"),
        Cell(Field::Thread, "link", thread.into()),
        element.cell(Field::Parent, "comment_parent"),
        element.cell(Field::Date, if has_utc { "comment_date_gmt" } else { "comment_date" }),
        Cell(Field::Content, "comment_content", paragraphs(text("comment_content")).into()),
        Cell(Field::Name, "comment_author", unescape(text("comment_author")).into()),
        element.cell(Field::Email, "comment_author_email"),
        Cell(Field::Url, "comment_author_url", site.into()),
        element.cell(Field::User, "comment_user_id"),
        element.cell(Field::Ip, "comment_author_IP"),
        Cell(Field::Published, "comment_approved", is_approved.into()),
        element.cell(Field::Type, "comment_type"),
        element.cell(Field::Karma, "comment_karma"),
        element.cell(Field::Status, "comment_approved"),
    ];
    let mut comment = harvest.by_cells(Some(element.line), cells);
    comment.format = crate::model::Format::Html;
    comment.parent.take_if(|parent| parent == "0");
    comment.url.take_if(|url| url.ends_with("://"));
    if comment.is_visible() && PRIVATE_TYPES.contains(&comment.type_name()) {
        comment.set_status("private");
    }

    let mut meta: IndexMap<&str, Vec<&str>> = IndexMap::new();
    for pair in element.all("commentmeta") {
        meta.entry(pair.text_of("meta_key")).or_default().push(pair.text_of("meta_value"));
    }
    for (key, values) in meta {
        let held = if let [one] = values[..] { one.into() } else { values.into() };
        harvest.keep(&mut comment, key, held);
    }
    comment
}
