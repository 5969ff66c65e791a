//! A few plain words on a page, for lists, feeds and `<meta name="description">`.

use pulldown_cmark::{BrokenLink, Event, LinkType, Parser, Tag, TagEnd};

use super::page::OPTIONS;
use super::plain_text;

const MAX_CHARACTERS: usize = 180;

/// Gives the text of a page's first paragraph, cut short if it is long.
pub(crate) fn summary(markdown: &str) -> String {
    // Most pages start with a paragraph, and then the rest need not be parsed.
    let first_block = markdown.trim_start_matches('\n').split("\n\n").next().unwrap_or_default();
    // A footnote's mark is known only by its footnote.
    let first_block = if first_block.contains("[^") { markdown } else { first_block };
    let text = first_paragraph(first_block, markdown)
        .or_else(|| first_paragraph(markdown, markdown))
        .unwrap_or_default();

    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..text[..end].rfind(' ').unwrap_or(end)]),
        None => text,
    }
}

/// Gives the text of a summary that its author wrote, perhaps with Markdown or HTML in it.
pub(crate) fn without_markdown(written: &str) -> String {
    let mut text = String::new();
    for event in Parser::new_ext(written, OPTIONS) {
        match event {
            // A number that starts a sentence looks like a list.
            Event::Start(Tag::List(Some(number))) => text.push_str(&format!("{number}. ")),
            Event::Html(markup) | Event::InlineHtml(markup) if is_element(&markup, written) => {
                text.push_str(&plain_text(&markup));
            }
            Event::Text(more) | Event::Code(more) | Event::Html(more) | Event::InlineHtml(more) => {
                text.push_str(&more);
            }
            Event::SoftBreak | Event::HardBreak => text.push(' '),
            Event::End(TagEnd::Paragraph | TagEnd::Heading(_) | TagEnd::Item) => text.push(' '),
            _ => {}
        }
    }
    text.trim().to_owned()
}

/// Tells markup from the `<T>` of `Vec<T>` and from a tag that is only spoken of.
fn is_element(markup: &str, whole: &str) -> bool {
    let name = markup.trim_start_matches(['<', '/']).split(|c: char| !c.is_alphanumeric()).next();
    name.is_some_and(|name| matches!(name, "br" | "img") || whole.contains(&format!("</{name}>")))
}

/// Finds the first paragraph of prose in `part`, whose links may be defined anywhere in `whole`.
fn first_paragraph(part: &str, whole: &str) -> Option<String> {
    let define = |link: BrokenLink<'_>| {
        let is_link = link.link_type != LinkType::Shortcut
            || whole.contains(&format!("[{}]:", link.reference));
        is_link.then(|| ("".into(), "".into()))
    };
    let mut events = Parser::new_with_broken_link_callback(part, OPTIONS, Some(define));

    let mut depth = 0;
    while let Some(event) = events.next() {
        match event {
            Event::Start(Tag::Paragraph) if depth == 0 => {
                let text = paragraph_text(&mut events);
                // Braces start the tags of another generator's templates.
                if text.contains(char::is_alphanumeric) && !text.starts_with(['{', '|', ':']) {
                    return Some(text);
                }
            }
            Event::Start(_) => depth += 1,
            Event::End(_) => depth -= 1,
            _ => {}
        }
    }
    None
}

fn paragraph_text<'a>(events: impl Iterator<Item = Event<'a>>) -> String {
    let mut text = String::new();
    let mut open_images = 0;
    for event in events {
        match event {
            Event::End(TagEnd::Paragraph) => break,
            Event::Start(Tag::Image { .. }) => open_images += 1,
            Event::End(TagEnd::Image) => open_images -= 1,
            Event::Text(more) | Event::Code(more) if open_images == 0 => text.push_str(&more),
            Event::SoftBreak | Event::HardBreak => text.push(' '),
            _ => {}
        }
    }
    text.trim().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_summary_is_the_text_of_the_first_paragraph() {
        let long_link = format!("See [this](https://example.org/{}) too.", "a".repeat(400));
        for (markdown, expected) in [
            ("# Title\r\n\r\n*One*\r\n`two`.\r\n\r\nThree.", "One two."),
            ("[![Badge](a.svg)](b)\n\n```\na\n\nb\n```\n\n{% toc %}\n\nText.", "Text."),
            ("[One][1], [two] and [3].\n\n[1]: a\n[two]: b", "One, two and [3]."),
            ("A note[^1].\n\n[^1]: Below.", "A note."),
            (&long_link, "See this too."),
            (&"word ".repeat(50), &("word ".repeat(35) + "word…")),
        ] {
            assert_eq!(summary(markdown), expected);
        }
    }

    #[test]
    fn a_written_summary_loses_only_its_markup() {
        for (written, expected) in [
            ("On **bold** [links](/a) and `code`", "On bold links and code"),
            ("<p>One <em>two</em> &amp; three</p>", "One two & three"),
            ("Vec<T>, the <dialog> element and 2 * 3", "Vec<T>, the <dialog> element and 2 * 3"),
            ("2019. A year", "2019. A year"),
        ] {
            assert_eq!(without_markdown(written), expected);
        }
    }
}
