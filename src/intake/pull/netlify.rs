//! Netlify Forms. Its interface has no "since", so every submission is listed, and none is deleted.

use super::http::{Client, encode};
use super::{Report, Run, Service, instant, list, required_token, text};
use crate::config::NetlifySource;
use crate::diagnostic::{Diagnostic, Result};
use crate::intake::locked_store::keys_of;
use crate::intake::{LockedStore, Sender, Submission, comment_from_form};
use crate::model::keys::IMPORT_KEY;
use crate::model::{Comment, Value, value};

/// The length of the receipt that the form's script makes up.
const RECEIPT_DIGITS: usize = 20;

pub(super) fn pull(settings: &NetlifySource, run: &mut Run<'_>) -> Result<()> {
    let token = required_token("NETLIFY_AUTH_TOKEN")?;
    let hint =
        "NETLIFY_AUTH_TOKEN must be a personal access token; resetting a password ends those";
    let client = Client::new(&settings.api, Some(token), hint);

    run.progress.begin("Asking Netlify", 0);
    let form = find_form(&client, settings)?;
    let mut submissions =
        client.get_all(&format!("/forms/{}/submissions?per_page=100", encode(&form)))?;

    // Netlify promises no order, and a parent must come before its replies.
    submissions.sort_by_key(|submission| {
        (instant(&submission["created_at"]), submission["number"].as_u64())
    });
    run.take_each(&submissions, take)
}

/// Finds the id of the site's form.
fn find_form(client: &Client, settings: &NetlifySource) -> Result<String> {
    let mut answer = client.ask(&format!("/sites/{}/forms", encode(&settings.site)))?;
    // Netlify takes an id or a domain in that place, and a site's name is the start of its domain.
    if answer.status == 404 && !settings.site.contains('.') {
        answer = client.ask(&format!("/sites/{}.netlify.app/forms", encode(&settings.site)))?;
    }

    let forms = client.success(answer)?;
    let form = list(&forms).iter().find(|form| form["name"] == *settings.form);
    form.and_then(|form| value::filled(&form["id"])).ok_or_else(|| {
        Diagnostic::new(format!(
            "the site `{}` has no form named `{}`",
            settings.site, settings.form
        ))
        .with_hint("switch form detection on at Netlify, and deploy the site again")
    })
}

fn take(submission: &Value, store: &mut LockedStore<'_>, report: &mut Report) -> Result<()> {
    let Some(id) = value::filled(&submission["id"]) else {
        report.refused += 1;
        report.warn(Diagnostic::new("a submission has no id, and is left out"));
        return Ok(());
    };
    let key = Service::Netlify.key(&id);
    let mut comment = read(submission, &id, store);
    if is_known(&comment, &key, store) {
        report.known += 1;
        return Ok(());
    }

    comment.set_property(IMPORT_KEY, key);
    store.resolve_anchor(&mut comment);
    let outcome = store.submit(Submission::new(comment), Sender::Reader)?;
    report.count(&outcome, &format!("submission {id}"));
    Ok(())
}

/// Makes a comment of a submission's `data`. Its other fields are only Netlify's guesses.
fn read(submission: &Value, id: &str, store: &LockedStore<'_>) -> Comment {
    let data = &submission["data"];
    let rules = &store.site.config.comments.guard;
    let mut comment = comment_from_form(rules, |name| value::text(&data[name]).map(String::from));
    if comment.thread.is_empty() {
        text(&data["referrer"]).clone_into(&mut comment.thread);
    }
    comment.ip = value::filled(&data["ip"]);
    comment.date = instant(&submission["created_at"]);

    // Netlify tells a browser no id. So the script sends one, and knows its comment by that later.
    let receipt = text(&data["receipt"]);
    let is_receipt =
        receipt.len() == RECEIPT_DIGITS && receipt.chars().all(|c| c.is_ascii_hexdigit());
    let is_free = || store.neighbours(&comment.thread).iter().all(|other| other.id != receipt);
    comment.id = if is_receipt && is_free() { receipt } else { id }.to_owned();
    comment
}

/// Says whether the site has or had a submission, from an earlier pull or from the form's CSV.
fn is_known(comment: &Comment, key: &str, store: &LockedStore<'_>) -> bool {
    if !store.holders_of(key).is_empty() || store.was_removed(key) {
        return true;
    }
    store.neighbours(&comment.thread).iter().any(|other| {
        // Pages shift when a submission arrives, so one may be listed twice.
        let keys = keys_of(other);
        if keys.iter().any(|other| other.starts_with(Service::Netlify.name())) {
            return keys.iter().any(|other| other == key);
        }
        other.date == comment.date
            && other.content.split_whitespace().eq(comment.content.split_whitespace())
    })
}
