//! The address of an outside service.

use std::fmt;
use std::net::IpAddr;

use ureq::http::Uri;

/// An address to which a token may be sent: `https`, or plain `http` on this machine.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ServiceUrl {
    /// The scheme, host and port, in lower case.
    origin: String,
    /// Empty, or with a slash at its start and none at its end.
    path: String,
    is_loopback: bool,
}

impl ServiceUrl {
    /// What a message says that such an address must be.
    pub(crate) const EXPECTED: &str = "an https address (plain http is for this machine only)";

    /// Parses an address. One with a user, a query or a fragment is none.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let uri: Uri = text.parse().ok()?;
        let authority = uri.authority()?.as_str().to_ascii_lowercase();
        if text.contains(['?', '#']) || authority.contains('@') {
            return None;
        }

        let host = uri.host()?.trim_matches(['[', ']']);
        let is_loopback =
            host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
        let scheme = match uri.scheme_str()? {
            "https" => "https",
            "http" if is_loopback => "http",
            _ => return None,
        };
        Some(Self {
            origin: format!("{scheme}://{authority}"),
            path: uri.path().trim_end_matches('/').to_owned(),
            is_loopback,
        })
    }

    /// Gives the address of a host that is named without a scheme.
    pub(crate) fn of_host(host: &str) -> Option<Self> {
        Self::parse(&format!("http://{host}")).or_else(|| Self::parse(&format!("https://{host}")))
    }

    /// Splits the address into that of its server, and its path.
    pub(crate) fn split_path(mut self) -> (Self, String) {
        let path = std::mem::take(&mut self.path);
        (self, path)
    }

    pub(crate) fn is_loopback(&self) -> bool {
        self.is_loopback
    }

    /// Says whether another address lies on the same server.
    pub(crate) fn is_host_of(&self, address: &str) -> bool {
        address.strip_prefix(&self.origin).is_some_and(|rest| rest.starts_with('/'))
    }
}

impl fmt::Display for ServiceUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.origin, self.path)
    }
}

#[cfg(test)]
mod tests {
    use super::ServiceUrl;

    #[test]
    fn plain_http_is_for_loopback_only() {
        let cases = [
            ("https://Comments.example.com/", Some("https://comments.example.com")),
            ("https://example.com/api/v1/", Some("https://example.com/api/v1")),
            ("http://127.0.0.1:8787", Some("http://127.0.0.1:8787")),
            ("http://[::1]:8787", Some("http://[::1]:8787")),
            ("http://localhost", Some("http://localhost")),
            ("http://example.com", None),
            ("http://127.0.0.1.example.com", None),
            ("https://name@example.com", None),
            ("https://example.com/?token=x", None),
            ("example.com", None),
        ];
        for (text, expected) in cases {
            let found = ServiceUrl::parse(text).map(|url| url.to_string());
            assert_eq!(found.as_deref(), expected, "{text}");
        }
    }

    #[test]
    fn a_host_is_not_that_of_a_longer_name() {
        let service = ServiceUrl::parse("https://example.com/api").unwrap();
        assert!(service.is_host_of("https://example.com/other?page=2"));
        assert!(!service.is_host_of("https://example.com.example.org/api"));
        assert!(!service.is_host_of("https://example.com@example.org/api"));
    }
}
