//! Netlify Forms. Its interface has no "since", so every submission is listed, and none is deleted.

use std::sync::Arc;

use foldhash::HashSet;

use super::http::{Client, encode};
use super::{Report, Run, instant, list, required_token, text};
use crate::config::{Comments, Form, NetlifySource};
use crate::diagnostic::{Diagnostic, Result};
use crate::hooks::Hooks;
use crate::intake::{LockedStore, Sender, Submission, comment_from_form, guard};
use crate::model::keys::IMPORT_KEY;
use crate::model::{Comment, IdSource, System, Value, value};
use crate::sorting::SharedSort;
use crate::store::{ImportKey, Known};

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
    submissions.order_by_key(|submission| {
        (instant(&submission["created_at"]), submission["number"].as_u64())
    });
    // Pages shift when a submission arrives, so one may be listed twice.
    let mut ids = HashSet::default();
    submissions.retain(|submission| ids.insert(submission["id"].to_string()));

    let mut known = None;
    run.take_each(&submissions, |submission, store, report| {
        take(submission, known.get_or_insert_with(|| store.known_to_imports()), store, report)
    })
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

fn take(
    submission: &Value,
    known: &mut Known,
    store: &mut LockedStore<'_>,
    report: &mut Report,
) -> Result<()> {
    let Some(id) = value::filled(&submission["id"]) else {
        report.refused += 1;
        report.warn(Diagnostic::new("a submission has no id, and is left out"));
        return Ok(());
    };
    let mut comment = read(submission, &id, store);
    let row = Arc::new(as_csv_row(&comment));
    if known.claim(std::slice::from_ref(&row)).iter().any(Option::is_some) {
        report.known += 1;
        return Ok(());
    }

    comment.set_property(IMPORT_KEY, ImportKey::of(&row).to_string());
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

/// Gives a submission as the form's CSV has it, which is without its id. Known by the key of that
/// row, it arrives once and stays deleted, whether it is pulled or imported.
fn as_csv_row(comment: &Comment) -> Comment {
    let mut row = comment.clone();
    row.origin.system = System::Csv;
    row.origin.id_source = IdSource::Position;
    row.origin.written_date = comment.date;
    row
}

/// Holds and guards an imported comment if it is a row of the site's own form, which nobody has
/// moderated yet. Netlify adds the sender's IP and browser to each, and no id.
pub(crate) fn screen_row(comment: &mut Comment, settings: &Comments, hooks: &Hooks) -> Result<()> {
    let is_of_the_form = matches!(settings.form, Some(Form::Netlify(_)))
        && comment.origin.system == System::Csv
        && (comment.ip.is_some() || comment.property("user_agent").is_some())
        && comment.origin.id_source == IdSource::Position;
    if is_of_the_form {
        comment.published &= !settings.moderate;
        guard::record(guard::objection(comment, &[], &settings.guard, hooks)?, comment);
    }
    Ok(())
}
