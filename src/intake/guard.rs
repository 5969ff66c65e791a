//! The built-in spam detectors, which register through `guard.starting` as a site's own do.

use std::sync::Arc;

use crate::config::GuardRules;
use crate::diagnostic::{Result, counted};
use crate::hooks::{Event, Guard, Hooks};
use crate::model::case;
use crate::model::{Comment, CommentRange, hash_email, value};
use crate::site::Site;

/// The property that says why a comment is spam.
pub(super) const REASON: &str = "spam_reason";

type Detector = fn(&Known, &Comment) -> Option<String>;

const DETECTORS: [(&str, Detector); 5] = [
    ("honeypot", honeypot),
    ("blocked", blocked),
    ("words", listed_word),
    ("links", too_many_links),
    ("duplicate", duplicate),
];

struct Known {
    rules: GuardRules,
    /// The other comments of the page.
    neighbours: Vec<Arc<Comment>>,
}

/// Stores the verdict in the comment.
pub(super) fn judge(site: &Site, comment: &mut Comment, neighbours: CommentRange) -> Result<()> {
    let neighbours =
        neighbours.map(|entry| Arc::clone(&site.threads.entry(entry).comment)).collect();
    let known = Arc::new(Known { rules: site.config.comments.guard.clone(), neighbours });
    let mut built_in = Hooks::default();
    built_in.on("guard.starting", move |event: &mut Event<'_>| {
        if let Event::GuardStarting(guard) = event {
            for (name, detect) in DETECTORS {
                let known = Arc::clone(&known);
                guard.register_detector(name, move |comment: &Comment| Ok(detect(&known, comment)));
            }
        }
        Ok(())
    })?;
    let mut guard = Guard::default();
    site.hooks.after(built_in).fire(Event::GuardStarting(&mut guard))?;
    let objection = guard.objection(comment)?;
    comment.spam = Some(objection.is_some() || comment.spam == Some(true));
    objection.into_iter().for_each(|reason| comment.set_property(REASON, reason));
    Ok(())
}

fn honeypot(known: &Known, comment: &Comment) -> Option<String> {
    let is_filled =
        |field: &&String| comment.property(field).is_some_and(|value| !value::is_blank(value));
    known.rules.honeypots.iter().find(is_filled).map(|field| format!("`{field}` is filled in"))
}

/// The reason is stored, so it does not repeat the address.
fn blocked(known: &Known, comment: &Comment) -> Option<String> {
    let email = comment.email.as_deref().unwrap_or_default().to_lowercase();
    let blocks_email = |rule: &String| match rule.trim_start_matches('*') {
        domain if domain.starts_with('@') => email.ends_with(&domain.to_lowercase()),
        _ => [hash_email(rule), rule.to_lowercase()]
            .into_iter()
            .any(|hash| comment.email_hash == Some(hash)),
    };
    let blocks_ip = |rule: &String| {
        comment.ip.as_deref().is_some_and(|ip| is_in_network(ip, rule).unwrap_or(ip == rule))
    };
    let by_email =
        known.rules.blocked_emails.iter().any(blocks_email).then_some("the email is blocked");
    by_email
        .or(known.rules.blocked_ips.iter().any(blocks_ip).then_some("the IP is blocked"))
        .map(String::from)
}

/// `network` is an address, with or without `/bits`.
fn is_in_network(ip: &str, network: &str) -> Option<bool> {
    let bits_of = |text: &str| match text.trim().parse::<std::net::IpAddr>().ok()?.to_canonical() {
        std::net::IpAddr::V4(address) => Some((u128::from(address.to_bits()), 32)),
        std::net::IpAddr::V6(address) => Some((address.to_bits(), 128_u32)),
    };
    let (start, length) = network.split_once('/').unwrap_or((network, "128"));
    let ((ip, width), (start, start_width)) = (bits_of(ip)?, bits_of(start)?);
    Some(
        width == start_width
            && (ip ^ start).checked_shr(width.saturating_sub(length.parse().ok()?)).unwrap_or(0)
                == 0,
    )
}

/// Whole words only: "cialis" is no reason to refuse a specialist.
fn listed_word(known: &Known, comment: &Comment) -> Option<String> {
    let texts = [Some(&comment.content), comment.name.as_ref(), comment.url.as_ref()];
    let text = case::fold(&texts.into_iter().flatten().cloned().collect::<Vec<_>>().join(" | "));
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let occurs = |word: &&String| {
        let is_edge = |next: Option<char>| !next.is_some_and(|c| c.is_ascii_alphanumeric());
        text.match_indices(&case::fold(word)).any(|(at, found)| {
            is_edge(text[..at].chars().next_back())
                && is_edge(text[at + found.len()..].chars().next())
        })
    };
    known
        .rules
        .words
        .iter()
        .filter(|word| !word.is_empty())
        .find(occurs)
        .map(|word| format!("it holds `{word}`"))
}

fn too_many_links(known: &Known, comment: &Comment) -> Option<String> {
    let (text, most) = (comment.content.to_lowercase(), known.rules.max_links);
    let links = text.matches("http://").count() + text.matches("https://").count();
    // A link that shows its own address is one link.
    let labels = text.split("](http").filter_map(|before| Some(before.rsplit_once('[')?.1));
    let links = links
        - labels
            .filter(|label| label.contains("://") && text.contains(&format!("[{label}]({label})")))
            .count()
            .min(links / 2);
    (links > most).then(|| format!("it has {}, and the limit is {most}", counted(links, "link")))
}

fn duplicate(known: &Known, comment: &Comment) -> Option<String> {
    let is_same = |other: &&Arc<Comment>| {
        other.id != comment.id
            && !other.deleted
            && other.name == comment.name
            && other.parent == comment.parent
            && other.content.trim() == comment.content.trim()
    };
    known
        .neighbours
        .iter()
        .filter(|_| known.rules.refuses_duplicates)
        .find(is_same)
        .map(|other| format!("it repeats comment {}", other.id))
}
