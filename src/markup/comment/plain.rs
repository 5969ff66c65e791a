//! Markdown that is nothing but paragraphs of words, as most comments are. It needs no parser.

use super::address::has_www;

/// Writes the HTML of a text in which no character means anything to Markdown or to postil.
pub(super) fn html_of(markdown: &str) -> Option<String> {
    // Without an early exit, the compiler tests many bytes at once.
    let is_plain = markdown.bytes().fold(true, |all, byte| all & is_plain_byte(byte));
    if !is_plain || has_www(markdown) {
        return None;
    }

    let mut html = String::with_capacity(markdown.len() + 32);
    let mut is_in_paragraph = false;
    for line in markdown.trim_end_matches('\n').split('\n') {
        if line.is_empty() && is_in_paragraph {
            html.push_str("</p>\n");
            is_in_paragraph = false;
            continue;
        }
        // A digit or a dash may start a list, and spaces may be code or a line break.
        if !line.starts_with(char::is_alphabetic) || line.ends_with(' ') {
            return None;
        }
        html.extend([if is_in_paragraph { "<br>\n" } else { "<p>" }, line]);
        is_in_paragraph = true;
    }
    html.push_str("</p>\n");
    Some(html)
}

fn is_plain_byte(byte: u8) -> bool {
    // A no-break space starts with 0xc2, and is written as an entity.
    let is_beyond_ascii = (byte >= 0x80) & (byte != 0xc2);
    let is_sign = b" \n.,;!?'\"()%/-".iter().fold(false, |any, &sign| any | (sign == byte));
    byte.is_ascii_alphanumeric() | is_beyond_ascii | is_sign
}
