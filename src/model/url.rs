//! URL paths, file paths with `/`, and slugs.

use std::borrow::Cow;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const NOT_IN_A_PATH: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'\'')
    .add(b'#')
    .add(b'%')
    .add(b'&')
    .add(b'<')
    .add(b'>')
    .add(b'?')
    .add(b'`')
    .add(b'\\')
    .add(b'{')
    .add(b'}')
    .add(b'|')
    .add(b'^')
    .add(b'[')
    .add(b']');

/// Where a site is served: `https://example.com` and `/blog`. Both may be empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct BaseUrl {
    pub origin: String,
    pub path: String,
}

impl std::str::FromStr for BaseUrl {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim().trim_end_matches('/');
        let path = without_host(text);
        let origin = &text[..text.len() - path.len()];
        let is_web = origin.starts_with("http://") || origin.starts_with("https://");
        let is_path = origin.is_empty() && (path.is_empty() || path.starts_with('/'));
        if !(is_web || is_path) || text.contains(['?', '#', '"', '\'', '<', '>']) {
            return Err(format!("`{text}` is not a URL such as https://example.com/blog/"));
        }
        Ok(Self { origin: origin.to_owned(), path: encode(&decode(path)).into_owned() })
    }
}

impl BaseUrl {
    /// The link to a path of the site.
    pub(crate) fn link(&self, path: &str) -> String {
        [self.path.as_str(), if path.starts_with('/') { "" } else { "/" }, &encode(path)].concat()
    }

    pub(crate) fn absolute(&self, path: &str) -> String {
        [self.origin.as_str(), &self.link(path)].concat()
    }

    /// Says whether a link names the site's host, whatever its scheme and with or without `www.`.
    pub(crate) fn is_host_of(&self, link: &str) -> bool {
        fn host(address: &str) -> &str {
            let origin = &address[..address.len() - without_host(address).len()];
            split_name(origin).1.trim_start_matches("www.")
        }
        !self.origin.is_empty() && host(link).eq_ignore_ascii_case(host(&self.origin))
    }

    /// The path of the site that a link leads to, if it lies under the sub-path.
    pub(crate) fn strip<'a>(&self, link: &'a str) -> Option<&'a str> {
        link.strip_prefix(&self.path).filter(|rest| rest.is_empty() || rest.starts_with('/'))
    }
}

pub(crate) fn encode(path: &str) -> Cow<'_, str> {
    utf8_percent_encode(path, NOT_IN_A_PATH).into()
}

pub(crate) fn decode(path: &str) -> Cow<'_, str> {
    percent_decode_str(path).decode_utf8().unwrap_or(Cow::Borrowed(path))
}

pub(crate) fn without_host(url: &str) -> &str {
    let after_scheme =
        url.split_once("://").filter(|(scheme, _)| scheme.bytes().all(|b| b.is_ascii_alphabetic()));
    match after_scheme.map(|(_, rest)| rest).or_else(|| url.strip_prefix("//")) {
        Some(rest) => &rest[rest.find(['/', '?', '#']).unwrap_or(rest.len())..],
        None => url,
    }
}

/// The path of a link, and its query and fragment.
pub(crate) fn split_suffix(link: &str) -> (&str, &str) {
    link.split_at(link.find(['?', '#']).unwrap_or(link.len()))
}

/// The folder and the last name of a path.
pub(crate) fn split_name(path: &str) -> (&str, &str) {
    let slash = path.bytes().rposition(|byte| byte == b'/');
    slash.map_or(("", path), |at| (&path[..at], &path[at + 1..]))
}

/// A path without its extension, and the extension.
pub(crate) fn split_extension(path: &str) -> (&str, &str) {
    match path.bytes().rposition(|byte| matches!(byte, b'.' | b'/')) {
        Some(at) if path[at..].starts_with('.') => (&path[..at], &path[at + 1..]),
        _ => (path, ""),
    }
}

/// Whether a path is `start` or lies in that folder. Every path lies in the empty one.
pub(crate) fn is_below(path: &str, start: &str) -> bool {
    start.is_empty()
        || path.strip_prefix(start).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// Whether a link depends on the folder of the page that holds it.
pub(crate) fn is_relative(link: &str) -> bool {
    let has_scheme = link.split(['/', '?', '#']).next().is_some_and(|start| start.contains(':'));
    !(link.is_empty() || link.starts_with(['/', '#', '?']) || has_scheme)
}

/// Follows a relative path from a folder. The result starts with `/` and never climbs above it.
pub(crate) fn join(folder: &str, relative: &str) -> String {
    let mut names = Vec::new();
    for name in folder.split('/').chain(relative.split('/')) {
        match name {
            "" | "." => {}
            ".." => drop(names.pop()),
            name => names.push(name),
        }
    }
    let is_folder = matches!(split_name(relative).1, "" | "." | "..") && !names.is_empty();
    format!("/{}{}", names.join("/"), if is_folder { "/" } else { "" })
}

/// Whether a path stays inside the folder that it is joined to, on every system.
pub(crate) fn is_contained(path: &str) -> bool {
    let is_plain = |name: &str| !matches!(name, "" | "." | "..") && name.len() <= 255;
    !path.contains(|c: char| c == '\\' || c.is_control() || (cfg!(windows) && c == ':'))
        && path.split('/').all(is_plain)
}

/// A page's URL as written, in its one normal form: `/a/b/` or `/a/b.html`.
pub(crate) fn normalise(url: &str) -> Option<String> {
    let decoded = decode(without_host(url));
    let mut names: Vec<&str> = decoded.split('/').filter(|name| !name.is_empty()).collect();
    let had_index = names.pop_if(|name| *name == "index.html").is_some();
    let path = names.join("/");
    if path.is_empty() {
        return Some("/".to_owned());
    }
    let is_file = !had_index
        && !decoded.ends_with('/')
        && matches!(split_extension(&path).1, "html" | "htm" | "xml");
    is_contained(&path).then(|| format!("/{path}{}", if is_file { "" } else { "/" }))
}

/// The output file that answers a URL.
pub(crate) fn file_of(url: &str) -> String {
    [url.trim_start_matches('/'), if url.ends_with('/') { "index.html" } else { "" }].concat()
}

/// Lower-case words joined by single dashes.
pub(crate) fn slug(text: &str) -> String {
    let lower = if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfc().collect::<String>().to_lowercase()
    };
    let words =
        lower.split(|c: char| !c.is_alphanumeric() && (c.is_ascii() || !is_combining_mark(c)));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-")
}
