//! Spreadsheets: reading any that has a column of comments, and writing one whose cells are never formulas.

use std::io::Write;
use std::path::Path;

use csv::{ReaderBuilder, StringRecord};

use super::autop;
use super::folders::PAGE_FIELDS;
use super::input::Input;
use super::intake::Intake;
use crate::diagnostic::{Diagnostic, Result, shortened};
use crate::model::date::{self, DayOrder};
use crate::model::{Comment, Entries, FieldNames, Format, Map, Value, value};

/// The last column of an export: the custom properties as JSON, which keeps their types.
const PROPERTIES: &str = "properties";
/// How many rows of titles and notes may stand above the header.
const MAX_PREAMBLE: usize = 30;

/// A spreadsheet shows a cell that starts with `'` as text.
fn needs_guard(cell: &str) -> bool {
    cell.starts_with(['\'', '\t', '\r', '\n'])
        || cell.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

pub(crate) fn write_csv<'a>(
    comments: impl Iterator<Item = &'a Comment>,
    out: impl Write,
) -> std::io::Result<()> {
    let mut writer =
        csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Always).from_writer(out);
    let as_io = |error: csv::Error| {
        if let csv::ErrorKind::Io(error) = error.into_kind() {
            error
        } else {
            std::io::ErrorKind::Other.into()
        }
    };
    writer.write_record(Comment::FIELDS.iter().chain(&[PROPERTIES])).map_err(as_io)?;
    for comment in comments {
        let (map, custom) = (comment.to_map(), comment.properties.iter().cloned().collect::<Map>());
        let fields = Comment::FIELDS
            .iter()
            .map(|field| map.get(*field).and_then(value::text).unwrap_or_default().into_owned());
        let cells = fields.chain([if custom.is_empty() {
            String::new()
        } else {
            Value::from(custom).to_string()
        }]);
        writer
            .write_record(
                cells.map(|cell| if needs_guard(&cell) { format!("'{cell}") } else { cell }),
            )
            .map_err(as_io)?;
    }
    writer.flush()
}

fn key_of(heading: &str) -> String {
    heading
        .split(|c: char| c.is_whitespace() || c == '\u{feff}')
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
        .to_lowercase()
}

pub(super) fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    let reader = ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes());
    reader.into_records().flatten().filter(|row| row.iter().any(|cell| !cell.trim().is_empty()))
}

/// The delimiter, the number of the header among the rows, and its keys: whatever names the most known columns.
fn find_header(text: &str, field_names: &FieldNames) -> (u8, usize, Vec<String>) {
    let candidates = b",;\t|".iter().flat_map(|&delimiter| {
        rows(text, delimiter)
            .take(MAX_PREAMBLE)
            .enumerate()
            .map(move |(at, row)| (delimiter, at, row.iter().map(key_of).collect::<Vec<_>>()))
    });
    let known = |keys: &[String]| {
        keys.iter()
            .filter(|key| {
                field_names.field_of(key).is_some() || PAGE_FIELDS.contains(&key.as_str())
            })
            .count()
    };
    // A comment may be on a page called `post`, or say only "Comment", but no header holds a date.
    let holds_date = |keys: &[String]| {
        keys.iter().any(|key| {
            key.len() > 4
                && date::parse_stored(&key.replace('_', " "), &field_names.zone, DayOrder::DayFirst)
                    .is_ok()
        })
    };
    let unlikeness =
        |keys: &[String]| (keys.len() < 2 || holds_date(keys), std::cmp::Reverse(known(keys)));
    candidates.min_by_key(|(_, at, keys)| (unlikeness(keys), *at)).unwrap_or_default()
}

pub(super) fn read(path: &Path, intake: &mut Intake<'_>) -> Result<()> {
    let input = Input::new(path).watched("Importing", intake.progress);
    let (text, file) = (input.text(&mut intake.report.warnings)?, input.name());
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    intake.field_names.own.iter_mut().for_each(|(key, _)| *key = key_of(key));
    let (delimiter, header_at, keys) = find_header(text, &intake.field_names);
    if keys.is_empty() {
        return Err(Diagnostic::new("the file has no rows").in_file(file));
    }
    let column = |field_names: &FieldNames, field: &str| {
        keys.iter().position(|key| field_names.field_of(key) == Some(field))
    };
    let has_page = column(&intake.field_names, "thread").is_some()
        || keys.iter().any(|key| PAGE_FIELDS.contains(&key.as_str()));
    if let Some((_, field)) =
        [(column(&intake.field_names, "content").is_some(), "content"), (has_page, "thread")]
            .iter()
            .find(|(has, _)| !has)
    {
        let hint = format!(
            "name it with --map {field}=COLUMN; the columns are {}",
            shortened(&keys.join(", "), 300)
        );
        return Err(Diagnostic::new(format!("no column holds the comments' {field}"))
            .in_file(file)
            .with_hint(hint));
    }
    let mut body: Vec<StringRecord> = rows(text, delimiter)
        .skip(header_at + 1)
        .filter(|row| !row.iter().map(key_of).eq(keys.iter().cloned()))
        .collect();
    let line_of =
        |row: &StringRecord| row.position().map_or(0, |position| position.line() as usize);
    let cut = body.pop_if(|last| is_cut_off(text, last, keys.len(), delimiter));
    if let Some(at) = column(&intake.field_names, "date") {
        settle_day_order(&body, at, &mut intake.field_names)
            .map_err(|(fault, row)| fault.in_file(&file).on_line(line_of(row)))?;
    }

    let is_export = [PROPERTIES, "revision_count", "email_hash"]
        .iter()
        .all(|own| keys.iter().any(|key| key == own));
    if !is_export {
        intake.report.notes.extend(note_on_columns(&keys, &intake.field_names));
    }
    // The theme's own form promises Markdown; any other holds what was typed.
    let has_markup = ["format", "thread"].iter().any(|key| keys.iter().any(|own| own == key));
    let is_wordpress_table = keys.iter().any(|key| key == "comment_content");
    // Where a moderator ticks the rows that are approved, an empty cell is not.
    let is_ticked = |at: &usize| {
        body.iter().any(|row| row.get(*at).and_then(|cell| value::flag(&cell.into())) == Some(true))
    };
    let ticks = column(&intake.field_names, "published").filter(|at| !is_export && is_ticked(at));
    let is_unticked = |row: &StringRecord| {
        ticks.is_some_and(|at| row.get(at).is_none_or(|cell| cell.trim().is_empty()))
    };
    if let Some(at) = ticks.filter(|_| body.iter().any(is_unticked)) {
        intake
            .report
            .notes
            .push(format!("rows with nothing under `{}` wait for approval", keys[at]));
    }
    let mut comments = Vec::new();
    for row in &body {
        let refuse = |cause: String| Diagnostic::new(cause).in_file(&file).on_line(line_of(row));
        if row.iter().skip(keys.len()).any(|cell| !cell.trim().is_empty()) {
            intake.unreadable(refuse(format!(
                "the row has {} cells, and the header {}",
                row.len(),
                keys.len()
            )));
            continue;
        }
        if has_stray_quote(text, row, delimiter) {
            let warning = refuse(
                "a quote in this row is not closed, so its cell holds the rows below".to_owned(),
            );
            intake.report.warnings.push(warning.into_warning());
        }
        let mut comment = intake.spelt(
            &file,
            Some(line_of(row)),
            entries(&keys, row, is_export, &intake.field_names),
        );
        if comment.thread.is_empty() {
            comment.thread = PAGE_FIELDS
                .iter()
                .find_map(|key| value::filled(comment.property(key)?))
                .unwrap_or_default();
        }
        if !is_export {
            comment.format = if has_markup { comment.format } else { Format::Text };
            comment.spam = comment.spam.or(Some(false));
            comment.published &= !is_unticked(row);
        }
        if is_wordpress_table && !has_markup {
            (comment.content, comment.format) = (autop::paragraphs(&comment.content), Format::Html);
        }
        match comment.content.trim().is_empty() && comment.name.is_none() && comment.id.is_empty() {
            true => intake.unreadable(refuse("the row has neither a name nor a text".to_owned())),
            false => comments.push(comment),
        }
    }
    intake.adds_keys = !is_export;
    intake.take(comments)?;
    cut.map_or(Ok(()), |row| {
        Err(Diagnostic::new("the export is cut off in this row, or a quote is never closed")
            .in_file(file)
            .on_line(line_of(&row)))
    })
}

/// Says which columns are no field, since one of them may hold a name, a date or a comment's state.
fn note_on_columns(keys: &[String], field_names: &FieldNames) -> Option<String> {
    let is_custom = |key: &&str| {
        !key.is_empty() && field_names.field_of(key).is_none() && !PAGE_FIELDS.contains(key)
    };
    let custom: Vec<&str> = keys.iter().map(String::as_str).filter(is_custom).collect();
    let is_missing = |field: &&str| keys.iter().all(|key| field_names.field_of(key) != Some(field));
    let missing: Vec<&str> =
        ["name", "date", "parent", "status"].into_iter().filter(is_missing).collect();
    (!custom.is_empty()).then(|| {
        let kept = format!(
            "these columns become custom properties: {}",
            shortened(&custom.join(", "), 300)
        );
        if missing.is_empty() {
            kept
        } else {
            format!("{kept}; if one is the {}, say so with --map", missing.join(" or "))
        }
    })
}

/// A cell of several lines has a quote that neither ends it nor is doubled: the one that opens a later row's cell.
fn has_stray_quote(text: &str, row: &StringRecord, delimiter: u8) -> bool {
    let raw = text
        .get(row.position().map_or(0, |position| position.byte() as usize)..)
        .unwrap_or_default();
    let lines = row.iter().map(|cell| cell.matches('\n').count()).sum::<usize>();
    let raw: String = raw
        .trim_start()
        .split_inclusive('\n')
        .take(if lines > 0 { lines + 1 } else { 0 })
        .collect();
    let mut after_closing =
        raw.split('"').skip(2).step_by(2).filter_map(|rest| rest.bytes().next());
    after_closing.any(|next| ![delimiter, b'\r', b'\n', b' '].contains(&next))
}

/// The last row ends inside quotes, or short of cells and of its line break.
fn is_cut_off(text: &str, last: &StringRecord, columns: usize, delimiter: u8) -> bool {
    let rest = text
        .get(last.position().map_or(0, |position| position.byte() as usize)..)
        .unwrap_or_default();
    let swallows_more = rows(&format!("{rest}\nend"), delimiter).count() == 1;
    swallows_more || last.len() < columns && !text.ends_with(['\n', '\r'])
}

/// One date such as 25/03/2024 says how to read them all; with none, a doubtful one stops the import.
fn settle_day_order<'a>(
    rows: &'a [StringRecord],
    column: usize,
    field_names: &mut FieldNames,
) -> Result<(), (Diagnostic, &'a StringRecord)> {
    let dates = || rows.iter().filter_map(|row| Some((row, row.get(column)?)));
    let mut shown = dates()
        .map(|(_, text)| DayOrder::shown_by(text))
        .filter(|order| *order != DayOrder::Unknown);
    if field_names.day_order == DayOrder::Unknown {
        field_names.day_order =
            shown.next().filter(|first| shown.all(|other| other == *first)).unwrap_or_default();
    }
    let read = |text: &str, order| date::parse_stored(text, &field_names.zone, order);
    match dates().find(|(_, text)| {
        read(text, field_names.day_order).is_err() && read(text, DayOrder::DayFirst).is_ok()
    }) {
        Some((row, text)) => {
            let fault = Diagnostic::new(format!(
                "the date `{}` is ambiguous: {}",
                text.trim(),
                date::doubt_about(text)
            ));
            Err((
                fault.with_hint(
                    "say which with --date-order day-first or month-first, or write the dates as YYYY-MM-DD",
                ),
                row,
            ))
        }
        None => Ok(()),
    }
}

fn entries(
    keys: &[String],
    row: &StringRecord,
    is_export: bool,
    field_names: &FieldNames,
) -> Entries {
    let mut entries = Entries::new();
    for (key, cell) in
        keys.iter().zip(row).filter(|(key, cell)| !key.is_empty() && !cell.is_empty())
    {
        let cell =
            cell.strip_prefix('\'').filter(|rest| is_export && needs_guard(rest)).unwrap_or(cell);
        // A database's word for nothing, which may all the same be somebody's name or text.
        if !is_export
            && matches!(cell, "NULL" | "\\N")
            && !matches!(field_names.field_of(key), Some("name" | "content"))
        {
            continue;
        }
        // A column of ids with gaps in it is saved as decimals by some programs.
        let is_id = |whole: &&str| {
            whole.parse::<u64>().is_ok()
                && matches!(field_names.field_of(key), Some("id" | "parent"))
        };
        let cell =
            cell.strip_suffix(".0").filter(|whole| !is_export && is_id(whole)).unwrap_or(cell);
        // A spreadsheet may save a date as its count of days since 1899.
        let days = cell
            .trim()
            .replace(',', ".")
            .parse::<f64>()
            .ok()
            .filter(|days| (10_000.0..100_000.0).contains(days));
        match (
            days.filter(|_| field_names.field_of(key) == Some("date")),
            serde_json::from_str::<Map>(cell),
        ) {
            (Some(days), _) => entries.push((
                key.clone(),
                date::iso(((days - 25_569.0) * 86_400.0).round() as i64).replace('Z', "").into(),
            )),
            (_, Ok(custom)) if is_export && key == PROPERTIES => entries.extend(custom),
            _ if entries.iter().any(|(known, _)| known == key) => {
                entries.push((format!("{key}_{}", entries.len() + 1), cell.into()))
            }
            _ => entries.push((key.clone(), cell.into())),
        }
    }
    entries
}
