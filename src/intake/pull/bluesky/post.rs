//! A reply from the view of a post.

use crate::config::BlueskyPost;
use crate::intake::follow::fingerprint;
use crate::intake::pull::http::encode;
use crate::intake::pull::replies::{Reply, Shown, behind_warning, link};
use crate::intake::pull::{Service, instant, list, text};
use crate::markup::html::escape;
use crate::model::{Value, value};
use crate::sorting::SharedSort;

/// The labels of a post or its author that keep it from readers who are not signed in.
const HIDING_LABELS: [&str; 4] = ["!no-unauthenticated", "!hide", "!takedown", "!suspend"];
/// The labels that put a post behind a warning.
const WARNING_LABELS: [&str; 5] = ["!warn", "porn", "sexual", "nudity", "graphic-media"];

/// Reads a post, unless the node that it comes from is blocked, gone or of an unknown kind.
pub(super) fn read(view: &Value, parent_uri: &str, now: i64) -> Option<Reply> {
    let uri = text(&view["uri"]);
    let post = BlueskyPost::parse(uri)?;

    let mut labels = labels_in_force(&view["labels"], now);
    labels.extend(labels_in_force(&view["author"]["labels"], now));
    let is_hidden = labels.iter().any(|label| HIDING_LABELS.contains(label));

    Some(Reply {
        id: uri.to_owned(),
        parent_id: parent_uri.to_owned(),
        key: Service::Bluesky.key(uri),
        shown: if is_hidden { None } else { Some(shown(view, &post, &labels)) },
    })
}

/// Lists the addresses that a post links to, in its text or as a card.
pub(super) fn links(view: &Value) -> Vec<&str> {
    let facets = list(&view["record"]["facets"]).iter();
    let features = facets.flat_map(|facet| list(&facet["features"]));
    let cards = [&view["embed"]["external"], &view["embed"]["media"]["external"]];
    features.chain(cards).filter_map(|linking| linking["uri"].as_str()).collect()
}

/// Lists the labels that have neither run out nor been withdrawn by whoever gave them.
fn labels_in_force(labels: &Value, now: i64) -> Vec<&str> {
    let labels = list(labels);
    let is_withdrawn = |label: &Value| {
        labels.iter().any(|other| {
            let is_same = other["val"] == label["val"] && other["src"] == label["src"];
            is_same && other["neg"] == true && instant(&other["cts"]) >= instant(&label["cts"])
        })
    };
    let is_in_force = |label: &&Value| {
        !is_withdrawn(label) && instant(&label["exp"]).is_none_or(|expiry| expiry > now)
    };
    labels.iter().filter(is_in_force).map(|label| text(&label["val"])).collect()
}

fn shown(view: &Value, post: &BlueskyPost, labels: &[&str]) -> Shown {
    let author = &view["author"];
    let record = &view["record"];
    let web_address = post.web_address();

    let mut html = String::new();
    if !text(&record["text"]).trim().is_empty() {
        html = format!("<p>{}</p>", rich_text(text(&record["text"]), list(&record["facets"])));
    }
    for (address, label) in embedded(&view["embed"], &web_address) {
        if !html.contains(&format!("href=\"{}\"", escape(&address))) {
            let label = if label.trim().is_empty() { &address } else { label };
            html += &format!("<p>{}</p>", link(&address, label));
        }
    }
    if html.is_empty() {
        html = link(&web_address, &web_address);
    }
    if let Some(label) = labels.iter().find(|label| WARNING_LABELS.contains(label)) {
        html = behind_warning(&format!("⚠ {}", label.trim_start_matches('!')), &html);
    }

    // The author's program can claim any date, but none later than the server saw the post.
    let dates = [instant(&record["createdAt"]), instant(&view["indexedAt"])];
    let name = value::filled(&author["displayName"]);
    Shown {
        comment_id: format!("bluesky-{}", fingerprint(&[&post.uri()])),
        date: dates.into_iter().flatten().min(),
        name: name.unwrap_or_else(|| format!("@{}", text(&author["handle"]))),
        profile: BlueskyPost::profile_of(&post.author),
        html,
        web_address,
    }
}

/// Makes HTML of a post's plain text and its facets, whose offsets count bytes. The author's
/// program writes those, so one that overlaps another or cuts a character is passed over.
fn rich_text(plain: &str, facets: &[Value]) -> String {
    let offset = |facet: &Value, end: &str| usize::try_from(facet["index"][end].as_u64()?).ok();
    let mut facets: Vec<&Value> = facets.iter().collect();
    facets.order_by_key(|facet| offset(facet, "byteStart"));

    let mut html = String::new();
    let mut done = 0;
    for facet in facets {
        let Some(start) = offset(facet, "byteStart") else { continue };
        let Some(end) = offset(facet, "byteEnd") else { continue };
        let end = end.min(plain.len());
        if start < done || start >= end {
            continue;
        }
        let Some(label) = plain.get(start..end) else { continue };
        let Some(link) =
            list(&facet["features"]).iter().find_map(|feature| facet_link(feature, label))
        else {
            continue;
        };

        html += &escape(&plain[done..start]);
        html += &link;
        done = end;
    }
    html += &escape(&plain[done..]);
    html.trim().replace('\n', "<br>")
}

/// Makes the link of a facet. Mentions and tags get the class that they have on Mastodon.
fn facet_link(feature: &Value, label: &str) -> Option<String> {
    let address = match text(&feature["$type"]).strip_prefix("app.bsky.richtext.facet#")? {
        "link" => return Some(link(feature["uri"].as_str()?, label)),
        "mention" => BlueskyPost::profile_of(feature["did"].as_str()?),
        "tag" => format!("https://bsky.app/hashtag/{}", encode(feature["tag"].as_str()?)),
        _ => return None,
    };
    Some(format!("<a href=\"{}\" class=\"mention\">{}</a>", escape(&address), escape(label)))
}

/// Lists the address and the description of each thing that a post embeds. Of a quoted post it
/// gives only the address, since its author may not want it shown.
fn embedded<'a>(embed: &'a Value, post_address: &str) -> Vec<(String, &'a str)> {
    let picture =
        |picture: &'a Value| (text(&picture["fullsize"]).to_owned(), text(&picture["alt"]));
    match text(&embed["$type"]).trim_start_matches("app.bsky.embed.") {
        "images#view" => list(&embed["images"]).iter().map(picture).collect(),
        "gallery#view" => list(&embed["items"]).iter().map(picture).collect(),
        "video#view" => vec![(post_address.to_owned(), text(&embed["alt"]))],
        "external#view" => {
            let card = &embed["external"];
            vec![(text(&card["uri"]).to_owned(), text(&card["title"]))]
        }
        "record#view" => quoted(embed),
        "recordWithMedia#view" => {
            [embedded(&embed["media"], post_address), quoted(&embed["record"])].concat()
        }
        _ => Vec::new(),
    }
}

fn quoted(embed: &Value) -> Vec<(String, &str)> {
    let post = BlueskyPost::parse(text(&embed["record"]["uri"]));
    post.iter().map(|post| (post.web_address(), "")).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    fn link(start: usize, end: usize) -> Value {
        let feature =
            json!({ "$type": "app.bsky.richtext.facet#link", "uri": "https://a.example/\"" });
        json!({ "index": { "byteStart": start, "byteEnd": end }, "features": [feature] })
    }

    #[test]
    fn facets_count_bytes_and_a_wrong_one_loses_no_word() {
        let plain = "é 🍞 see example.com/rye";
        let linked = "é 🍞 see <a href=\"https://a.example/&quot;\">example.com/rye</a>";
        let cases = [
            (vec![link(12, 27)], linked),
            (vec![link(12, 99)], linked),
            (vec![link(20, 27), link(12, 27)], linked),
            (vec![link(1, 5)], plain),
            (vec![link(27, 12)], plain),
            (vec![link(90, 99)], plain),
        ];
        for (facets, expected) in cases {
            assert_eq!(super::rich_text(plain, &facets), expected);
        }
        assert_eq!(super::rich_text("<b>*a*\nb", &[]), "&lt;b&gt;*a*<br>b");
    }

    #[test]
    fn a_label_ends_when_it_runs_out_or_is_withdrawn() {
        let given = "2025-01-01T00:00:00Z";
        let labels = json!([
            { "src": "a", "val": "kept", "cts": given },
            { "src": "b", "val": "kept", "cts": given, "neg": true },
            { "src": "a", "val": "expired", "cts": given, "exp": "2025-01-02T00:00:00Z" },
            { "src": "a", "val": "withdrawn", "cts": given },
            { "src": "a", "val": "withdrawn", "cts": "2025-01-03T00:00:00Z", "neg": true },
        ]);
        assert_eq!(super::labels_in_force(&labels, 1_800_000_000), ["kept"]);
    }
}
