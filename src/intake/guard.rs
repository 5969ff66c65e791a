//! The spam guard: the built-in detectors, and then those that a site registers.

use std::net::IpAddr;

use unicode_normalization::char::is_combining_mark;

use crate::config::GuardRules;
use crate::diagnostic::{Result, counted};
use crate::hooks::{Event, Guard, Hooks};
use crate::markup::SafeHtml;
use crate::markup::html::{self, Token};
use crate::model::case::fold;
use crate::model::{Comment, Format, hash_email, value};

/// The property that says why a comment is spam.
pub(crate) const SPAM_REASON: &str = "spam_reason";

/// Says why a comment is spam, in the words of the first detector that objects.
pub(super) fn objection(
    comment: &Comment,
    neighbours: &[&Comment],
    rules: &GuardRules,
    hooks: &Hooks,
) -> Result<Option<String>> {
    let mut sites_own = Guard::default();
    hooks.fire(Event::GuardStarting(&mut sites_own))?;

    let built_in = filled_honeypot(rules, comment)
        .or_else(|| blocked_sender(rules, comment))
        .or_else(|| listed_word(rules, comment))
        .or_else(|| too_many_links(rules, comment))
        .or_else(|| duplicate(rules, comment, neighbours));
    match built_in {
        Some(reason) => Ok(Some(reason)),
        None => sites_own.objection(comment),
    }
}

/// Writes the guard's verdict into a comment. What a script marked as spam stays so.
pub(super) fn record(objection: Option<String>, comment: &mut Comment) {
    comment.spam = Some(objection.is_some() || comment.spam == Some(true));
    if let Some(reason) = objection {
        comment.set_property(SPAM_REASON, reason);
    }
}

fn filled_honeypot(rules: &GuardRules, comment: &Comment) -> Option<String> {
    let filled = rules
        .honeypots
        .iter()
        .find(|field| comment.property(field).is_some_and(|value| !value::is_blank(value)))?;
    Some(format!("honeypot: `{filled}` is filled in"))
}

/// Looks for the email and the IP in the lists. The reason is stored, so it repeats neither.
fn blocked_sender(rules: &GuardRules, comment: &Comment) -> Option<String> {
    if rules.blocked_emails.iter().any(|rule| blocks_email(rule, comment)) {
        return Some("blocked: the email is blocked".to_owned());
    }

    let ip = comment.ip.as_deref()?.trim().parse::<IpAddr>().ok()?.to_canonical();
    if rules.blocked_networks.iter().any(|network| network.contains(&ip)) {
        return Some("blocked: the IP is blocked".to_owned());
    }
    None
}

/// Says whether a rule, which is an address, a hash or a domain, means the comment's email.
fn blocks_email(rule: &str, comment: &Comment) -> bool {
    let rule = rule.to_lowercase();
    let domain = rule.trim_start_matches('*');
    if domain.starts_with('@') {
        return comment.email.as_ref().is_some_and(|email| email.to_lowercase().ends_with(domain));
    }
    comment.email_hash.as_ref().is_some_and(|hash| *hash == rule || *hash == hash_email(&rule))
}

fn listed_word(rules: &GuardRules, comment: &Comment) -> Option<String> {
    if rules.words.is_empty() {
        return None;
    }
    let name = comment.name.as_deref().unwrap_or_default();
    let url = comment.url.as_deref().unwrap_or_default();
    let text = comparable(&format!("{} | {name} | {url}", comment.content));

    let word = rules.words.iter().find(|word| holds_whole(&text, &comparable(word)))?;
    Some(format!("words: it holds `{word}`"))
}

/// Evens out case, accents and spaces.
fn comparable(text: &str) -> String {
    fold(text).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Says whether `word` stands in `text` as a whole: "cialis" is no reason to refuse a specialist.
fn holds_whole(text: &str, word: &str) -> bool {
    if word.is_empty() {
        return false;
    }
    text.match_indices(word).any(|(start, _)| {
        let end = start + word.len();
        !is_inside_a_word(text, start) && !is_inside_a_word(text, end)
    })
}

fn is_inside_a_word(text: &str, position: usize) -> bool {
    let (before, after) = text.split_at(position);
    before.ends_with(is_in_a_spaced_word) && after.starts_with(is_in_a_spaced_word)
}

/// Says whether a character is part of a word in a script that marks where words end.
fn is_in_a_spaced_word(c: char) -> bool {
    let is_unspaced = matches!(c,
        '\u{e00}'..='\u{109f}' // Thai, Lao, Tibetan, Burmese
        | '\u{1780}'..='\u{17ff}' // Khmer
        | '\u{3000}'..='\u{312f}' // Kana, Bopomofo
        | '\u{3400}'..='\u{9fff}' | '\u{20000}'..='\u{323af}' // Han
    );
    !is_unspaced && (c.is_alphanumeric() || is_combining_mark(c))
}

fn too_many_links(rules: &GuardRules, comment: &Comment) -> Option<String> {
    let links = match comment.format {
        Format::Html => links_in_html(&comment.content),
        // An address without a scheme is a link too, and one that is no link still advertises.
        format => {
            let shown = SafeHtml::new(&comment.content, format);
            links_in_html(shown.as_str()).max(links_in_text(&comment.content))
        }
    };
    if links <= rules.max_links {
        return None;
    }
    Some(format!("links: it has {}, and the limit is {}", counted(links, "link"), rules.max_links))
}

/// Counts web addresses. A Markdown link that shows its own address is one link.
fn links_in_text(text: &str) -> usize {
    let text = text.to_lowercase();
    let addresses = text.matches("http://").count() + text.matches("https://").count();

    let mut repeated = 0;
    for (end_of_label, _) in text.match_indices("](http") {
        let label = text[..end_of_label].rsplit('[').next().unwrap_or_default();
        let target = &text[end_of_label + "](".len()..];
        let is_repeated = target.strip_prefix(label).is_some_and(|rest| rest.starts_with(')'));
        if is_repeated && label.contains("://") {
            repeated += 1;
        }
    }
    addresses.saturating_sub(repeated)
}

/// Counts links to the web, but not the mentions and hashtags of a social network.
fn links_in_html(content: &str) -> usize {
    let mut links = 0;
    html::scan(content.as_bytes(), |token, _| {
        if let Token::Open(tag) = token
            && let Some(link) = tag.attribute("href")
            && (link.starts_with("http") || link.starts_with("//"))
            && !tag.attribute("class").is_some_and(|class| class.contains("mention"))
        {
            links += 1;
        }
    });
    links
}

fn duplicate(rules: &GuardRules, comment: &Comment, neighbours: &[&Comment]) -> Option<String> {
    if !rules.refuses_duplicates {
        return None;
    }
    let original = neighbours.iter().find(|other| {
        !other.deleted
            && other.name == comment.name
            && other.parent == comment.parent
            && other.content.trim() == comment.content.trim()
    })?;
    Some(format!("duplicate: it repeats comment {}", original.id))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listed_word_matches_whole_words_where_a_script_marks_them() {
        let cases = [
            ("cialis", "Cheap CIALIS!", true),
            ("cialis", "A specialist", false),
            ("cialis", "买cialis吧", true),
            ("buy  now", "Buy \n now", true),
            ("ставки", "Лучшие СТАВКИ тут", true),
            ("ставки", "Какой срок доставки?", false),
            ("καζίνο", "Το ΚΑΖΙΝΟ μας", true),
            ("ζίνο", "Το καζίνο μας", false),
            ("رهان", "هذا برهان", false),
            ("رهان", "أفضل رهان هنا", true),
            ("जुआ", "जुआरी", false),
            ("कम", "कमी", false),
            ("도박", "도박사", false),
            ("赌场", "最好的赌场在这里", true),
            ("カジノ", "オンラインカジノです", true),
            ("คาสิโน", "เล่นคาสิโนออนไลน์", true),
            (" ", "a b", false),
        ];
        for (word, text, expected) in cases {
            let found = holds_whole(&comparable(text), &comparable(word));
            assert_eq!(found, expected, "{word} in {text}");
        }
    }

    #[test]
    fn links_are_counted_once_each() {
        let cases = [
            ("none", 0),
            ("http://a.example HTTPS://b.example", 2),
            ("[a](https://a.example)", 1),
            ("[https://a.example](https://a.example)", 1),
            ("[https://a.example](https://b.example)", 2),
        ];
        for (text, expected) in cases {
            assert_eq!(links_in_text(text), expected, "{text}");
        }
        let reply = r#"<a class="u-url mention" href="https://a.example">@a</a>
            <a href="https://b.example">https://b.example</a>"#;
        assert_eq!(links_in_html(reply), 1);
    }
}
