//! Changing comments in the text of their file, leaving all else in it as it is.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::read::{Layout, list_key, typing};
use crate::diagnostic::{Diagnostic, Result};
use crate::formats::{FrontMatter, Syntax, json_fault, write_yaml_entry};
use crate::model::{FieldNames, Map, Value, value};

/// A change to one comment of a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Edit {
    /// Its place in a file that holds many.
    pub item: Option<u32>,
    /// Fields and custom properties to set; null clears one.
    pub set: Map,
    pub remove: bool,
}

/// What to do to the keys of one table: set, or with `None` delete.
type Changes = Vec<(String, Option<Value>)>;

impl Edit {
    /// A field is set under the name that the file has for it, so that the site's old templates still read it.
    fn changes(&self, old: &Value, field_names: &FieldNames) -> Changes {
        let is_native = ["format", "thread", "id"].iter().all(|key| old.get(key).is_some());
        let means = |key: &str, field: &str| {
            key == field || !is_native && field_names.field_of(key) == Some(field)
        };
        let mut changes = Changes::new();
        for (field, new) in &self.set {
            let in_use = old
                .as_object()
                .into_iter()
                .flatten()
                .filter(|(key, old)| means(key, field) && !value::is_blank(old));
            let mut keys: Vec<&String> = in_use.map(|(key, _)| key).collect();
            // `replying_to` holds positions, so an id needs a key of its own.
            if keys.is_empty() || field == "parent" {
                keys = vec![field];
            }
            changes.extend(
                keys.into_iter()
                    .map(|key| (key.clone(), Some(new.clone()).filter(|new| !new.is_null()))),
            );
        }
        // A state can also be stored as a word, which must not outlive the change.
        let mut stated = crate::model::Comment::default();
        let words: Vec<_> =
            old.as_object().into_iter().flatten().filter(|(key, _)| means(key, "status")).collect();
        words
            .iter()
            .for_each(|(_, word)| stated.set_status(&value::filled(word).unwrap_or_default()));
        if !stated.is_visible()
            && ["published", "spam", "deleted"].iter().any(|flag| self.set.contains_key(*flag))
        {
            let flags = [
                ("published", !stated.published, false),
                ("spam", stated.spam == Some(true), true),
                ("deleted", stated.deleted, true),
            ];
            let implied = flags
                .into_iter()
                .filter(|(flag, is_stated, _)| *is_stated && !self.set.contains_key(*flag));
            changes.extend(implied.map(|(flag, _, value)| (flag.to_owned(), Some(value.into()))));
            changes.extend(words.into_iter().map(|(key, _)| (key.clone(), None)));
        }
        changes
    }
}

fn change_table(table: &mut Value, changes: &Changes) {
    let Some(table) = table.as_object_mut() else { return };
    for (key, new) in changes {
        match new {
            Some(new) => table.insert(key.clone(), new.clone()),
            None => table.shift_remove(key),
        };
    }
}

/// The file's new text, or `None` when no comment is left in it.
pub(super) fn apply(
    text: &str,
    layout: Layout,
    edits: &[Edit],
    field_names: &FieldNames,
) -> Result<Option<String>> {
    if edits.iter().any(|edit| edit.remove && edit.item.is_none()) {
        return Ok(None);
    }
    let is_crlf = text.split('\n').next().is_some_and(|line| line.ends_with('\r'));
    let text = if is_crlf { text.replace("\r\n", "\n") } else { text.to_owned() };
    let edited = match layout {
        Layout::Markdown => Some(markdown(&text, edits, field_names)?),
        Layout::JsonLines => json_lines(&text, edits, field_names)?,
        Layout::Data(syntax) => data(&text, syntax, edits, field_names)?,
    };
    Ok(edited
        .map(|text| if is_crlf { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text }))
}

fn markdown(text: &str, edits: &[Edit], field_names: &FieldNames) -> Result<String> {
    let FrontMatter { syntax, header, body_start } =
        FrontMatter::find(text)?.ok_or_else(|| Diagnostic::new("it has no front matter"))?;
    let mut edits = edits.to_vec();
    // Without a body the old text is in the header, and must not stay there.
    let take = |edit: &mut Edit| match text[body_start..].trim() {
        "" => edit.set.get_mut("content").map(Value::take),
        _ => edit.set.shift_remove("content"),
    };
    let body = edits.iter_mut().filter_map(take).last();
    let body = body.map_or_else(
        || text[body_start..].to_owned(),
        |content| format!("{}\n", content.as_str().unwrap_or_default()),
    );
    let new_header = data(&text[header.clone()], syntax, &edits, field_names)?.unwrap_or_default();
    Ok(format!(
        "{}{new_header}{}\n{body}",
        &text[..header.start],
        text[header.end..body_start].trim_end()
    ))
}

fn json_lines(text: &str, edits: &[Edit], field_names: &FieldNames) -> Result<Option<String>> {
    let mut lines: Vec<Option<String>> = text.lines().map(|line| Some(line.to_owned())).collect();
    for edit in edits {
        let Some(slot) = edit.item.and_then(|item| lines.get_mut(item as usize)) else { continue };
        let Some(line) = slot.take().filter(|_| !edit.remove) else { continue };
        let mut comment: Value =
            serde_json::from_str(&line).map_err(|error| json_fault(&line, &error))?;
        let changes = edit.changes(&comment, field_names);
        change_table(&mut comment, &changes);
        *slot = Some(with_numbers_as_in(&line, &comment.to_string()));
    }
    let text: String = lines.into_iter().flatten().map(|line| line + "\n").collect();
    Ok(Some(text).filter(|text| !text.trim().is_empty()))
}

fn data(
    text: &str,
    syntax: Syntax,
    edits: &[Edit],
    field_names: &FieldNames,
) -> Result<Option<String>> {
    let mut whole = Some(syntax.parse(text, typing())?)
        .filter(|whole| !whole.is_null())
        .unwrap_or_else(|| Map::new().into());
    let key = list_key(&whole);
    let list = key.map(|key| format!("/{key}")).unwrap_or_default();
    let mut planned = Vec::new();
    for edit in edits.iter().filter(|edit| !edit.remove) {
        let pointer = edit.item.map(|item| format!("{list}/{item}")).unwrap_or_default();
        let comment = whole
            .pointer_mut(&pointer)
            .ok_or_else(|| Diagnostic::new("the file changed while it was edited"))?;
        let changes = edit.changes(comment, field_names);
        change_table(comment, &changes);
        planned.push((edit.item.map(|item| item as usize), changes));
    }
    let mut removed: Vec<usize> = edits
        .iter()
        .filter(|edit| edit.remove)
        .filter_map(|edit| Some(edit.item? as usize))
        .collect();
    removed.sort_unstable();
    if let Some(items) = whole.pointer_mut(&list).and_then(Value::as_array_mut) {
        let mut positions = 0..;
        items.retain(|_| positions.next().is_some_and(|at| removed.binary_search(&at).is_err()));
        if items.is_empty() {
            return Ok(None);
        }
    }
    let edited = match syntax {
        Syntax::Json if text.trim().contains('\n') => {
            Some(with_numbers_as_in(text, &format!("{whole:#}\n")))
        }
        Syntax::Json => Some(with_numbers_as_in(text, &format!("{whole}\n"))),
        Syntax::Toml => toml_in_place(text, key, &planned, &removed),
        Syntax::Yaml => yaml_in_place(text, &planned, &removed),
    };
    // Editing in place works on lines, so its result is read back before it is trusted.
    let is_right = |text: &String| syntax.parse(text, typing()).is_ok_and(|read| read == whole);
    let anew = || (syntax == Syntax::Yaml).then(|| yaml_anew(&whole));
    edited
        .filter(is_right)
        .or_else(anew)
        .map(Some)
        .ok_or_else(|| Diagnostic::new("postil cannot edit this file; change it by hand"))
}

/// JSON that is written anew would have `1.1` for `1.10`, and lose the last digits of a very long number.
fn with_numbers_as_in(old: &str, new: &str) -> String {
    static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#""(?:[^"\\]|\\.)*"|(-?[0-9][-+.eE0-9]*)"#).expect("the pattern is a constant")
    });
    let mut field_names: foldhash::HashMap<String, Option<&str>> = foldhash::HashMap::default();
    for spelt in TOKEN.captures_iter(old).filter_map(|token| Some(token.get(1)?.as_str())) {
        let anew = spelt
            .parse::<serde_json::Number>()
            .map(|number| number.to_string())
            .unwrap_or_default();
        // Of two field_names of one value, nothing says which belongs where.
        field_names.entry(anew).or_insert(Some(spelt)).take_if(|known| *known != spelt);
    }
    let restore = |token: &Captures| {
        field_names.get(&token[0]).copied().flatten().unwrap_or(&token[0]).to_owned()
    };
    TOKEN.replace_all(new, restore).into_owned()
}

fn toml_in_place(
    text: &str,
    list: Option<&str>,
    planned: &[(Option<usize>, Changes)],
    removed: &[usize],
) -> Option<String> {
    use toml_edit::{DocumentMut, Item};
    let mut document: DocumentMut = text.parse().ok()?;
    for (item, changes) in planned {
        let table = match item {
            Some(item) => document.get_mut(list?)?.get_mut(item)?.as_table_like_mut()?,
            None => document.as_table_mut(),
        };
        for (key, new) in changes {
            match new {
                Some(Value::String(text)) => table.insert(key, toml_edit::value(text)),
                Some(other) => table.insert(key, Item::Value(other.to_string().parse().ok()?)),
                None => table.remove(key),
            };
        }
    }
    for &item in removed.iter().rev() {
        match document.get_mut(list?)? {
            Item::ArrayOfTables(tables) => drop(tables.remove(item)),
            inline => drop(inline.as_array_mut()?.remove(item)),
        }
    }
    Some(document.to_string())
}

/// Cuts lines into runs, each beginning at a line that `starts` one. The first run holds what precedes them.
fn runs(text: &str, starts: impl Fn(&str) -> bool) -> Vec<String> {
    let mut runs = vec![String::new()];
    for line in text.lines() {
        runs.extend(starts(line).then(String::new));
        runs.last_mut().into_iter().for_each(|run| run.extend([line, "\n"]));
    }
    runs
}

fn yaml_in_place(
    text: &str,
    planned: &[(Option<usize>, Changes)],
    removed: &[usize],
) -> Option<String> {
    if removed.is_empty() && planned.iter().all(|(item, _)| item.is_none()) {
        return Some(
            planned
                .iter()
                .fold(text.to_owned(), |text, (_, changes)| yaml_table(&text, "", changes)),
        );
    }
    let first = text.lines().find(|line| line.trim_start().starts_with("- "))?;
    let dash = &first[..first.find("- ")? + 2];
    let indent = " ".repeat(dash.len());
    let mut items = runs(text, |line| line.starts_with(dash));
    for (item, changes) in planned {
        let item = items.get_mut((*item)? + 1)?;
        *item = yaml_table(&item.replacen(dash, &indent, 1), &indent, changes)
            .replacen(&indent, dash, 1);
    }
    Some(
        items
            .into_iter()
            .enumerate()
            .filter(|(at, _)| *at == 0 || removed.binary_search(&(at - 1)).is_err())
            .map(|(_, item)| item)
            .collect(),
    )
}

fn yaml_table(text: &str, indent: &str, changes: &Changes) -> String {
    let starts_entry = |line: &str| {
        line.strip_prefix(indent)
            .is_some_and(|rest| rest.starts_with(|c: char| !c.is_whitespace() && c != '-'))
    };
    let mut entries = runs(text, starts_entry);
    for (key, new) in changes {
        let mut line = String::new();
        if let Some(new) = new {
            line.push_str(indent);
            write_yaml_entry(&mut line, key, new);
        }
        let has_key = |entry: &&mut String| {
            entry.split(':').next().is_some_and(|own| own.trim().trim_matches(['"', '\'']) == key)
        };
        match entries.iter_mut().skip(1).find(has_key) {
            Some(entry) => *entry = line,
            None => entries.push(line),
        }
    }
    entries.concat()
}

fn yaml_anew(whole: &Value) -> String {
    let table = |table: &Value| {
        let mut text = String::new();
        table
            .as_object()
            .into_iter()
            .flatten()
            .for_each(|(key, value)| write_yaml_entry(&mut text, key, value));
        text
    };
    match whole {
        Value::Array(items) => items
            .iter()
            .map(|item| format!("- {}\n", table(item).trim_end().replace('\n', "\n  ")))
            .collect(),
        _ => table(whole),
    }
}
