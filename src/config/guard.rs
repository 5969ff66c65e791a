//! `[comments.guard]`: what makes a new comment spam.

use std::net::IpAddr;

use ipnet::IpNet;

use crate::formats::{SettingError, Table};

/// The settings of the built-in spam detectors.
#[derive(Clone)]
pub(crate) struct GuardRules {
    /// The form's hidden fields, which only a program fills in.
    pub honeypots: Vec<String>,
    pub words: Vec<String>,
    pub max_links: usize,
    pub blocked_networks: Vec<IpNet>,
    /// Addresses, their hashes, or domains that start with `@`.
    pub blocked_emails: Vec<String>,
    pub refuses_duplicates: bool,
}

/// Reads the table.
pub(super) fn read(table: &mut Table<'_>) -> Result<GuardRules, SettingError> {
    Ok(GuardRules {
        honeypots: table.texts("honeypot")?.unwrap_or_else(|| vec!["honeypot".to_owned()]),
        words: table.texts("words")?.unwrap_or_default(),
        max_links: table.count("max_links")?.unwrap_or(5),
        blocked_networks: networks(table, "blocked_ips")?,
        blocked_emails: table.texts("blocked_emails")?.unwrap_or_default(),
        refuses_duplicates: table.flag("duplicates")?.unwrap_or(true),
    })
}

/// Reads a list of networks. A mistyped one is an error, since it would block nobody.
fn networks(table: &mut Table<'_>, key: &'static str) -> Result<Vec<IpNet>, SettingError> {
    let mut networks = Vec::new();
    for text in table.texts(key)?.unwrap_or_default() {
        let Some(network) = network(text.trim()) else {
            return Err(SettingError::new(format!("`{text}` is no IP address or network"))
                .with_hint("write 192.0.2.7, 192.0.2.0/24 or 2001:db8::/32")
                .pointing(&text, 0..text.len())
                .under(key));
        };
        networks.push(network);
    }
    Ok(networks)
}

/// Parses a network, or one address as the network that holds only it.
fn network(text: &str) -> Option<IpNet> {
    match text.parse::<IpAddr>() {
        Ok(address) => Some(address.to_canonical().into()),
        Err(_) => text.parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_network_is_an_address_with_or_without_a_length() {
        let cases = [
            ("192.0.2.7", Some("192.0.2.7/32")),
            ("::ffff:192.0.2.7", Some("192.0.2.7/32")),
            ("192.0.2.0/24", Some("192.0.2.0/24")),
            ("2001:db8::/32", Some("2001:db8::/32")),
            ("192.0.2.*", None),
            ("192.0.2.0/33", None),
            ("192.0.2", None),
        ];
        for (text, expected) in cases {
            let found = super::network(text).map(|network| network.to_string());
            assert_eq!(found.as_deref(), expected, "{text}");
        }
    }
}
