//! What a page's markup says about a heading or a defined term: its place, and how far it reaches.
//!
//! Generators mark these in many ways, so the rules go by structure where they can.

use crate::markup::html;
use crate::markup::text::is_permalink;
use crate::markup::tree::Node;

/// The words by which a class marks a box beside the text.
const BOX_CLASSES: [&str; 9] =
    ["admonition", "alert", "callout", "caution", "hint", "important", "note", "tip", "warning"];

pub(super) struct Heading<'a> {
    /// The fragment that leads to it.
    pub anchor: Option<&'a str>,
    /// The element at whose end its section ends, if that is before the next heading.
    pub scope: Option<Node<'a>>,
}

impl<'a> Heading<'a> {
    /// Reads a heading, unless it is empty or only the title of a box inside some section.
    pub(super) fn of(heading: Node<'a>) -> Option<Self> {
        if !heading.has_text() {
            return None;
        }
        // The elements that begin with the heading, of which `holder` is the first to hold more.
        let opened =
            || heading.ancestors().take_while(move |around| is_opened_by(*around, heading));
        let holder = opened().find(|around| !heading.ends(*around));

        let anchor = own_anchor(heading)
            .or_else(|| opened().find_map(|around| around.filled("id")))
            .or_else(|| anchor_beside(heading));
        let Some(holder) = holder else { return Some(Self { anchor, scope: None }) };

        let is_unplaced_inset = anchor.is_none() && is_inset(holder, heading);
        if heading.name() != "h1" && (is_box(holder) || is_unplaced_inset) {
            return None;
        }
        let is_section = matches!(holder.name(), "section" | "article")
            || (anchor.is_some() && holder.filled("id") == anchor);
        Some(Self { anchor, scope: is_section.then_some(holder) })
    }
}

/// A table's row that defines a term: it begins with code, and can be linked to.
pub(super) struct Row<'a> {
    /// The innermost block that it begins with.
    pub term: Node<'a>,
    pub anchor: &'a str,
}

impl<'a> Row<'a> {
    pub(super) fn of(row: Node<'a>) -> Option<Self> {
        let leading = || row.descendants().take_while(move |inner| inner.starts(row));
        let code = leading().find(|inner| inner.name() == "code" && inner.has_text())?;
        let term = code.ancestors().find(|around| !html::is_inline(around.name()))?;
        let anchor = row.filled("id").or_else(|| {
            leading().find_map(|inner| inner.filled("id").or_else(|| mark_of(inner)))
        })?;
        // A listing with numbered lines is a table too.
        (!matches!(term.name(), "pre" | "tr")).then_some(Self { term, anchor })
    }
}

fn is_opened_by(element: Node<'_>, heading: Node<'_>) -> bool {
    heading.starts(element) && !matches!(element.name(), "body" | "html" | "main")
}

/// Gives the id of a heading or term, or that of a mark or a link to itself inside it.
pub(super) fn own_anchor(element: Node<'_>) -> Option<&str> {
    element
        .filled("id")
        .or_else(|| element.descendants().find_map(mark_of))
        .or_else(|| element.descendants().find_map(|link| link_to_itself(link, element)))
}

/// Gives the fragment that leads to an element.
fn mark_of(element: Node<'_>) -> Option<&str> {
    match element.name() {
        "a" => element.filled("id").or(element.filled("name")),
        "span" => element.filled("id"),
        _ => None,
    }
}

/// Gives the fragment of a link that is a sign, or the whole of a heading. A term that is a link
/// is a line of a table of contents.
fn link_to_itself<'a>(link: Node<'a>, around: Node<'a>) -> Option<&'a str> {
    let fragment = link.attribute("href")?.strip_prefix('#').filter(|name| !name.is_empty())?;
    (around.name() != "dt" || is_permalink(link)).then_some(fragment)
}

/// Gives the anchor of an empty mark just before a heading, or of a permalink just after it.
fn anchor_beside(heading: Node<'_>) -> Option<&str> {
    let mut before = heading.preceding().take_while(|node| {
        node.text().map_or(node.heading_level().is_none(), |text| text.trim().is_empty())
    });
    before.find_map(mark_of).or_else(|| {
        let next =
            heading.later_siblings().find(|node| node.has_text() || node.text().is_none())?;
        if is_permalink(next) { link_to_itself(next, heading) } else { None }
    })
}

fn is_box(element: Node<'_>) -> bool {
    match element.name() {
        "blockquote" | "figure" => true,
        "div" => {
            let mut words = element.classes().flat_map(|class| class.split(['-', '_']));
            element.attribute("role") == Some("note")
                || words.any(|word| BOX_CLASSES.contains(&word))
        }
        _ => false,
    }
}

/// Says whether an element has a block of text under its heading, and interrupts running text.
fn is_inset(element: Node<'_>, heading: Node<'_>) -> bool {
    let is_first = element.parent().is_some_and(|parent| element.starts(parent));
    let has_body = element
        .children()
        .any(|child| child.has_text() && !child.starts(heading) && !html::is_inline(child.name()));
    let next = element.later_siblings().find(|sibling| sibling.has_text());
    !is_first && has_body && next.is_some_and(|next| !starts_with_heading(next))
}

fn starts_with_heading(node: Node<'_>) -> bool {
    let mut leading = node.descendants().take_while(|inner| inner.starts(node));
    node.heading_level().is_some() || leading.any(|inner| inner.heading_level().is_some())
}
