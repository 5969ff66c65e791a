//! `[comments.guard]`: what makes a new comment spam.

use crate::formats::{SettingError, Table};

#[derive(Clone)]
pub(crate) struct GuardRules {
    pub honeypots: Vec<String>,
    pub words: Vec<String>,
    pub max_links: usize,
    pub blocked_ips: Vec<String>,
    pub blocked_emails: Vec<String>,
    pub refuses_duplicates: bool,
}

pub(super) fn read(table: &mut Table<'_>) -> Result<GuardRules, SettingError> {
    Ok(GuardRules {
        honeypots: table.texts("honeypot")?.unwrap_or_else(|| vec!["honeypot".to_owned()]),
        words: table.texts("words")?.unwrap_or_default(),
        max_links: table.count("max_links")?.unwrap_or(5),
        blocked_ips: table.texts("blocked_ips")?.unwrap_or_default(),
        blocked_emails: table.texts("blocked_emails")?.unwrap_or_default(),
        refuses_duplicates: table.flag("duplicates")?.unwrap_or(true),
    })
}
