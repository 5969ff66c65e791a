//! Where the addresses in a comment lead, and where one ends that stands bare in a sentence.

use std::ops::Range;

use ammonia::Url;
use unicode_normalization::char::is_combining_mark;

use super::Surroundings;
use crate::model::url;

pub(super) const SCHEMES: [&str; 3] = ["http", "https", "mailto"];

/// A name with one of these endings is a file. Any other name with a dot is a host.
const FILE_ENDINGS: [&str; 21] = [
    "asp", "aspx", "css", "gif", "htm", "html", "jpeg", "jpg", "js", "json", "md", "mp3", "mp4",
    "pdf", "php", "png", "svg", "txt", "webp", "xml", "zip",
];

/// Makes a link's address safe to follow from any file that shows the comment, if it can be.
pub(super) fn resolve(written: &str, surroundings: &Surroundings<'_>) -> Option<String> {
    let written = written.trim();
    if written.is_empty() || written.contains(|c: char| c.is_control() || c == '\\') {
        return None;
    }
    if let Some(target) = behind_disqus(written) {
        return with_allowed_scheme(target);
    }

    let first_name = written.split(['/', '?', '#']).next().unwrap_or_default();
    if written.starts_with("//") {
        with_allowed_scheme(format!("https:{written}"))
    } else if is_host(first_name) {
        with_allowed_scheme(format!("http://{written}"))
    } else if first_name.contains(':') {
        with_allowed_scheme(written.to_owned())
    } else if first_name.split_once('@').is_some_and(|(_, host)| is_host(host)) {
        with_allowed_scheme(format!("mailto:{written}"))
    } else {
        on_this_site(written, surroundings)
    }
}

fn with_allowed_scheme(mut address: String) -> Option<String> {
    let (scheme, rest) = address.split_once(':')?;
    let scheme = SCHEMES.into_iter().find(|known| known.eq_ignore_ascii_case(scheme))?;
    if scheme != "mailto" && !rest.starts_with("//") {
        return None;
    }
    address[..scheme.len()].make_ascii_lowercase();
    // The sanitiser would drop an address that this parser refuses.
    Url::parse(&address).is_ok().then_some(address)
}

fn is_host(name: &str) -> bool {
    let name = without_port(name);
    let Some((first, ending)) = name.rsplit_once('.') else { return false };
    has_only_host_characters(name)
        && first.starts_with(char::is_alphanumeric)
        && ending.len() > 1
        && ending.chars().all(char::is_alphabetic)
        && !is_file(name)
}

fn without_port(host: &str) -> &str {
    match host.rsplit_once(':') {
        Some((name, port)) if port.parse::<u16>().is_ok() => name,
        _ => host,
    }
}

fn has_only_host_characters(name: &str) -> bool {
    name.chars().all(|c| c.is_alphanumeric() || matches!(c, '.' | '-' | '_'))
}

fn is_file(path: &str) -> bool {
    let (_, ending) = url::split_extension(path);
    FILE_ENDINGS.iter().any(|known| known.eq_ignore_ascii_case(ending))
}

fn on_this_site(written: &str, surroundings: &Surroundings<'_>) -> Option<String> {
    let Surroundings { origin, base_path, page_url, .. } = *surroundings;
    let (path, suffix) = url::split_suffix(written);
    let page = url::encode(page_url);

    let below_base = if path.is_empty() {
        page.into_owned()
    } else if path.starts_with('/') {
        // A reader who copied the path from the browser has the sub-path in it already.
        let stripped = path.strip_prefix(base_path);
        stripped.filter(|rest| rest.is_empty() || rest.starts_with('/')).unwrap_or(path).to_owned()
    } else if (path.contains('/') || is_file(path)) && !path.contains(' ') {
        url::join(url::split_name(&page).0, path)
    } else {
        // The `x` of `handlers[0](x)` is no address.
        return None;
    };
    Some([origin, base_path, &below_base, suffix].concat())
}

/// Reads the address that a link through Disqus's redirector stands for.
pub(super) fn behind_disqus(address: &str) -> Option<String> {
    let (_, after_scheme) = address.split_once("//")?;
    let query = ["disq.us/url?", "disq.us/?", "disqus.com/url?"]
        .into_iter()
        .find_map(|start| after_scheme.strip_prefix(start))?;
    let signed = url::decode(query.split('&').find_map(|pair| pair.strip_prefix("url="))?);

    let is_signature = |text: &str| {
        text.len() >= 20 && text.bytes().all(|b| b.is_ascii_alphanumeric() || b"-_".contains(&b))
    };
    let target = match signed.rsplit_once(':') {
        Some((target, signature)) if is_signature(signature) => target,
        _ => &signed,
    };
    with_allowed_scheme(target.replace(char::is_control, ""))
}

/// Whether a text has a `ww.`. Without one, none of its full stops is that of a bare address.
pub(super) fn has_www(text: &str) -> bool {
    let is_w = |byte: u8| byte.eq_ignore_ascii_case(&b'w');
    let triples = text.as_bytes().array_windows();
    triples.fold(false, |any, &[a, b, c]| any | (is_w(a) & is_w(b) & (c == b'.')))
}

/// Finds the bare address whose `://`, or the dot of whose `www.`, is at `at`.
pub(super) fn bare_address(text: &str, at: usize) -> Option<Range<usize>> {
    let (before, after) = text.split_at(at);
    let ends_with = |word: &str| {
        let start = before.len().checked_sub(word.len())?;
        before.get(start..)?.eq_ignore_ascii_case(word).then_some(start)
    };

    let (start, host_start) = if after.starts_with("://") {
        (ends_with("https").or_else(|| ends_with("http"))?, at + "://".len())
    } else if after.starts_with('.') {
        let start = ends_with("www")?;
        if text[..start].ends_with(|c: char| c.is_ascii_alphanumeric() || "./@-".contains(c)) {
            return None;
        }
        (start, at + ".".len())
    } else {
        return None;
    };

    let rest = &text[host_start..];
    if !rest.starts_with(|c: char| c.is_alphanumeric() || c == '[') {
        return None;
    }
    let length = rest[..address_length(rest)].trim_end_matches(ENDS_SENTENCE).len();
    (length > 0).then_some(start..host_start + length)
}

/// Signs that may stand inside an address, but at its end belong to the sentence.
const ENDS_SENTENCE: [char; 13] =
    ['.', ',', ':', ';', '!', '?', '\'', '*', '~', '(', '[', '\\', '–'];

fn address_length(text: &str) -> usize {
    let mut open_brackets = 0_usize;
    let mut previous = '/';
    for (at, c) in text.char_indices() {
        match c {
            '(' | '[' | '{' => open_brackets += 1,
            ')' | ']' | '}' if open_brackets == 0 => return at,
            ')' | ']' | '}' => open_brackets -= 1,
            '<' | '>' | '"' | '`' | '|' => return at,
            _ if c.is_ascii_graphic() => {}
            // These scripts have no spaces, so the sentence goes on right after the address.
            _ if is_unspaced(c) && previous.is_ascii() && !"/=_#-+(:".contains(previous) => {
                return at;
            }
            _ if c.is_alphanumeric() || is_combining_mark(c) || "–・\u{200c}".contains(c) => {}
            _ => return at,
        }
        previous = c;
    }
    text.len()
}

/// Tells whether a letter is Thai, Japanese, Chinese or Korean.
fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{e00}'..='\u{e7f}' | '\u{3040}'..='\u{9fff}' | '\u{ac00}'..='\u{d7af}')
}

/// Makes a link of an author's site that is safe to follow, if it is one.
pub(crate) fn safe_author_url(url: &str) -> Option<String> {
    let url = url.trim();
    let (scheme, rest) = url.split_once("://").unwrap_or(("http", url));
    let host = without_port(rest.split(['/', '?', '#']).next().unwrap_or_default());

    let is_web = scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https");
    let has_odd_characters =
        url.contains(|c: char| c.is_whitespace() || c.is_control() || "\"'<>\\`".contains(c));
    let is_sound =
        is_web && host.contains('.') && has_only_host_characters(host) && !has_odd_characters;
    is_sound.then(|| format!("{scheme}://{rest}"))
}
