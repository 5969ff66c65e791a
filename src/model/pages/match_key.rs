//! Evening out the spellings of one address.

use crate::model::url;

/// Endings of scripts that serve many pages, so that the query says which.
const SCRIPTS: [&str; 6] = ["php", "asp", "aspx", "cgi", "cfm", "jsp"];
/// Keys of a query that track a visitor, or give another view of one page.
const NOISE: &str = "fbclid gclid _ga mc_cid mc_eid ref source from PHPSESSID lang m amp \
    replytocom cpage showComment";

/// A name without its host, fragment, `index.html`, percent-encoding, case and punctuation.
pub(crate) fn match_key(name: &str) -> String {
    let (path, suffix) = url::split_suffix(url::without_host(name.trim()));
    let path = url::decode(path).to_lowercase();
    let (stem, extension) = url::split_extension(&path);
    let is_script = matches!(&*path, "" | "/") || SCRIPTS.contains(&extension);

    let (folder, last) = url::split_name(stem);
    let path = match extension {
        "html" | "htm" | "php" | "md" if last == "index" => folder,
        // giscus drops the extension.
        "" if last == "index" && !folder.is_empty() => folder,
        "html" | "htm" | "md" | "markdown" => stem,
        _ => &path,
    };
    let key = url::slug(&[path, &page_in_suffix(suffix, is_script)].join(" "));
    if key.is_empty() { path.trim_matches('/').to_owned() } else { key }
}

/// The part of a query that names a page: WordPress's plain link, or what a script is asked for.
fn page_in_suffix(suffix: &str, is_script: bool) -> String {
    let (query, fragment) = suffix.split_once('#').unwrap_or((suffix, ""));
    let mut parts = Vec::new();
    for pair in query.split(['?', '&']) {
        let key = pair.split('=').next().unwrap_or_default();
        if matches!(key, "p" | "page_id" | "attachment_id") {
            return pair.to_owned();
        }
        let is_noise =
            key.starts_with("utm_") || NOISE.split_whitespace().any(|noise| noise == key);
        if is_script && !is_noise {
            parts.push(pair);
        }
    }
    if is_script && fragment.starts_with(['!', '/']) {
        parts.push(fragment);
    }
    parts.sort_unstable();
    parts.join(" ")
}

/// The key of a post that is known by its month and slug.
pub(super) fn dated_key(year: u32, month: u32, slug: &str) -> String {
    format!("{year}/{month} {}", match_key(slug))
}

/// The key of a link that ends in a date and a slug, as Jekyll's, Blogger's and WordPress's do.
pub(super) fn dated_key_of_link(link: &str) -> Option<String> {
    let path = url::split_suffix(url::without_host(link)).0.trim_end_matches("index.html");
    let mut names = path.split('/').filter(|name| !name.is_empty()).rev();
    let slug = names.next()?;
    let numbers: Vec<u32> = names.map_while(|name| name.parse().ok()).collect();
    match numbers[..] {
        [1..=31, month @ 1..=12, year @ 1900..=9999] | [month @ 1..=12, year @ 1900..=9999] => {
            Some(dated_key(year, month, slug))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_address_have_one_key() {
        let cases = [
            ("http://old.example/Blog/caf%c3%a9/index.html#top", "blog-café"),
            ("life/cooking/index", "life-cooking"),
            ("/a.html?utm_source=feed", "a"),
            ("/view.php?m=1&id=4", "view-php-id-4"),
            ("/blog/?p=12&x=1", "blog-p-12"),
            ("index", "index"),
        ];
        for (name, expected) in cases {
            assert_eq!(match_key(name), expected, "{name}");
        }
    }

    #[test]
    fn a_dated_link_needs_year_and_month() {
        for link in ["/2012/03/04/jam", "https://old.example/food/2012/03/jam.html"] {
            assert_eq!(dated_key_of_link(link), Some(dated_key(2012, 3, "jam")));
        }
        assert_eq!(dated_key_of_link("/2012/jam/"), None);
    }
}
