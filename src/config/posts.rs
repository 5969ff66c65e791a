//! How a page names its post on Mastodon or Bluesky.

use super::ServiceUrl;
use crate::model::{Page, url};

/// The property in which a stored reply keeps the address of the post that it answers.
pub(crate) const SOURCE_POST: &str = "source_post";
/// The property that names the network which a stored reply came from.
pub(crate) const SOURCE: &str = "source";
/// The property that holds the address of a comment's original.
pub(crate) const SOURCE_URL: &str = "source_url";

/// A social network whose replies can be comments.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Network {
    Mastodon,
    Bluesky,
}

/// A post on a server that has Mastodon's interface.
#[derive(Clone)]
pub(crate) struct MastodonPost {
    pub server: ServiceUrl,
    /// Text that has a meaning on that server only.
    pub id: String,
    pub web_address: String,
}

/// A post on Bluesky.
#[derive(Clone, PartialEq)]
pub(crate) struct BlueskyPost {
    /// A handle or a DID.
    pub author: String,
    key: String,
}

impl Network {
    pub(crate) const ALL: [Self; 2] = [Self::Mastodon, Self::Bluesky];

    /// Its key in front matter.
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Mastodon => "mastodon",
            Self::Bluesky => "bluesky",
        }
    }

    /// Says whether a page wants no replies from here, by setting the key to `false`.
    pub(crate) fn is_off_on(self, page: &Page) -> bool {
        page.front_matter.get(self.key()).is_some_and(|named| *named == false)
    }

    /// Gives the web page of the post that `text` names, if it names one on this network.
    pub(crate) fn web_address(self, text: &str) -> Option<String> {
        match self {
            Self::Mastodon => Some(MastodonPost::parse(text)?.web_address),
            Self::Bluesky => Some(BlueskyPost::parse(text)?.web_address()),
        }
    }
}

impl MastodonPost {
    /// Parses a post's web address, which ends in its id.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let address = ServiceUrl::parse(url::split_suffix(text).0)?;
        let web_address = address.to_string();
        let (server, path) = address.split_path();

        let (folder, id) = url::split_name(&path);
        if folder.is_empty() || folder.starts_with("/profile/") || !Self::is_id(id) {
            return None;
        }
        Some(Self { server, id: id.to_owned(), web_address })
    }

    /// Says whether a text could be a post's id, and so can stand in a path.
    pub(crate) fn is_id(text: &str) -> bool {
        !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_')
    }
}

/// One post has several web addresses.
impl PartialEq for MastodonPost {
    fn eq(&self, other: &Self) -> bool {
        self.server == other.server && self.id == other.id
    }
}

impl BlueskyPost {
    /// Parses a post's web address or its `at://` address.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = url::split_suffix(text.trim()).0.trim_end_matches('/');
        let (author, key) = match text.strip_prefix("at://") {
            Some(path) => path.split_once("/app.bsky.feed.post/")?,
            None => url::without_host(text).strip_prefix("/profile/")?.split_once("/post/")?,
        };

        let is_name = |name: &str| {
            !name.is_empty()
                && name.chars().all(|c| c.is_ascii_alphanumeric() || ".-_:~%".contains(c))
        };
        if !is_name(author) || !is_name(key) {
            return None;
        }
        Some(Self { author: author.to_owned(), key: key.to_owned() })
    }

    /// Its `at://` address.
    pub(crate) fn uri(&self) -> String {
        format!("at://{}/app.bsky.feed.post/{}", self.author, self.key)
    }

    pub(crate) fn web_address(&self) -> String {
        format!("{}/post/{}", Self::profile_of(&self.author), self.key)
    }

    /// The web page of an account.
    pub(crate) fn profile_of(author: &str) -> String {
        format!("https://bsky.app/profile/{author}")
    }
}

#[cfg(test)]
mod tests {
    use super::Network::{Bluesky, Mastodon};

    #[test]
    fn a_post_is_known_by_each_of_its_addresses_and_a_profile_is_none() {
        let toot = Some("https://social.example/@a/123");
        let skeet = Some("https://bsky.app/profile/did:plc:a/post/3k");
        let cases = [
            (Mastodon, "https://social.example/@a/123", toot),
            (Mastodon, " https://social.example/@a/123/?x=1", toot),
            (Mastodon, "https://social.example/@a", None),
            (Mastodon, "http://social.example/@a/123", None),
            (Mastodon, "javascript:alert(1)//a/123", None),
            (Mastodon, "https://bsky.app/profile/did:plc:a/post/3k", None),
            (Mastodon, "123", None),
            (Bluesky, "https://bsky.app/profile/did:plc:a/post/3k/", skeet),
            (Bluesky, "at://did:plc:a/app.bsky.feed.post/3k", skeet),
            (Bluesky, "https://bsky.app/profile/a.example", None),
            (Bluesky, "at://did:plc:a/app.bsky.feed.like/3k", None),
        ];
        for (network, text, expected) in cases {
            assert_eq!(network.web_address(text).as_deref(), expected, "{text}");
        }
    }
}
