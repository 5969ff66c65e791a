//! Catching up on GitHub's events: every issue and remark of the repository is taken as if its
//! latest event had just come.

use foldhash::{HashMap, HashSet};

use super::http::Client;
use super::{Report, Run, text, token};
use crate::config::{GitHubSource, SOURCE_URL};
use crate::diagnostic::Result;
use crate::intake::github::{Action, take_issue, take_remark};
use crate::intake::{Conversations, LockedStore, find};
use crate::model::{Value, url};
use crate::site::Site;

/// Something to bring the site into line with.
enum News<'a> {
    Issue(&'a Value),
    Remark {
        issue: &'a Value,
        remark: &'a Value,
    },
    /// The address of a stored comment that was deleted on GitHub.
    Deleted(String),
}

pub(super) fn pull(settings: &GitHubSource, run: &mut Run<'_>) -> Result<()> {
    let hint = "set GITHUB_TOKEN to a token that may read the repository's issues";
    let client = Client::new(&settings.api, token("GITHUB_TOKEN"), hint);
    let path = format!("/repos/{}/issues", settings.repository);

    run.progress.begin("Asking GitHub", 0);
    let issues = client.get_all(&format!("{path}?state=all&direction=asc&per_page=100"))?;
    let remarks = client.get_all(&format!("{path}/comments?per_page=100"))?;

    // The workflow closes a refused issue as not planned, and has told its author why.
    let wanted = issues.iter().filter(|issue| issue["state_reason"] != "not_planned");
    let by_address: HashMap<&str, &Value> =
        wanted.clone().map(|issue| (text(&issue["url"]), issue)).collect();
    let mut news: Vec<News<'_>> = wanted.map(News::Issue).collect();
    for remark in &remarks {
        if let Some(&issue) = by_address.get(text(&remark["issue_url"])) {
            news.push(News::Remark { issue, remark });
        }
    }

    let listed = issues.iter().chain(&remarks).map(|post| text(&post["html_url"])).collect();
    news.extend(deletions(&run.site()?, settings, &listed, &client)?);
    run.take_each(&news, take)
}

/// Asks after each stored comment that was not listed. Only GitHub's own word deletes it.
fn deletions<'a>(
    site: &Site,
    settings: &GitHubSource,
    listed: &HashSet<&str>,
    client: &Client,
) -> Result<Vec<News<'a>>> {
    let mut deletions = Vec::new();
    for index in site.threads.all_comments() {
        let comment = site.threads.comment(index);
        let address = comment.property(SOURCE_URL).map(text).unwrap_or_default();
        if comment.deleted || listed.contains(address) {
            continue;
        }
        let Some(path) = api_path(address, &settings.repository) else { continue };

        let answer = client.ask(&path)?;
        match answer.status {
            404 | 410 if answer.json["message"].is_string() => {
                deletions.push(News::Deleted(comment.address()));
            }
            // The issue was moved to another repository.
            301 => {}
            _ => drop(client.success(answer)?),
        }
    }
    Ok(deletions)
}

/// Gives the path at which to ask for an issue or a remark, if it is one of this repository.
fn api_path(web_address: &str, repository: &str) -> Option<String> {
    let issue = url::without_host(web_address).strip_prefix(&format!("/{repository}/issues/"))?;
    Some(match issue.split_once("#issuecomment-") {
        Some((_, id)) => format!("/repos/{repository}/issues/comments/{}", id.parse::<u64>().ok()?),
        None => format!("/repos/{repository}/issues/{}", issue.parse::<u64>().ok()?),
    })
}

fn take(news: &News<'_>, store: &mut LockedStore<'_>, report: &mut Report) -> Result<()> {
    let (outcome, origin) = match news {
        News::Issue(issue) => (take_issue(store, issue, Action::Listed)?, text(&issue["html_url"])),
        News::Remark { issue, remark } => {
            let outcome =
                take_remark(store, issue, remark, Action::Listed, Conversations::OfPages)?;
            (outcome, text(&remark["html_url"]))
        }
        News::Deleted(address) => {
            let target = find(&store.site.threads, address)?;
            (Some(store.follow_deletion(target)?), address.as_str())
        }
    };
    if let Some(outcome) = outcome {
        report.count(&outcome, origin);
    }
    Ok(())
}
