//! Spreadsheets: Netlify's, postil's own, a dump of a table, or one that is kept by hand.

use std::cmp::Reverse;

use csv::StringRecord;

use super::autop::paragraphs;
use super::cells::{is_total, key_of, meant_by};
use crate::diagnostic::{Diagnostic, Result, listed};
use crate::formats::spreadsheet::{has_stray_quote, is_cut_off, line_of, needs_guard, rows};
use crate::model::date::{self, DayOrder};
use crate::model::{
    Comment, Entries, Field, FieldNames, Format, IdSource, Map, System, ThreadSource,
    page_key_rank, url, value,
};
use crate::readers::files::{File, tidy};
use crate::readers::harvest::Harvest;
use crate::readers::settle::{day_order_of, is_date, page_in_keys};
use crate::readers::{Input, Purpose, Shape};

/// The last column of postil's export: the custom properties as JSON, which keeps their types.
pub(crate) const CSV_PROPERTIES: &str = "properties";
/// How many rows of titles and notes may stand above the header.
const MAX_PREAMBLE: usize = 30;

struct Sheet {
    delimiter: u8,
    keys: Vec<String>,
    body: Vec<StringRecord>,
    /// Whether postil wrote it.
    is_export: bool,
}

pub(super) fn read(file: File<'_>, input: Input<'_>, harvest: &mut Harvest<'_, '_>) -> Result<()> {
    harvest.found.shape = Shape::Export(System::Csv);
    let text =
        input.watched("Importing", harvest.reader.progress).text(&mut harvest.found.warnings)?;
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    let mut names = harvest.reader.names.clone();
    let mut sheet =
        Sheet::find(text, &names).ok_or_else(|| Diagnostic::new("the file has no rows"))?;

    let cut = sheet.body.pop_if(|last| is_cut_off(text, last, sheet.keys.len(), sheet.delimiter));
    sheet.drop_totals(&names, harvest);
    names.day_order = sheet.day_order(&names, harvest.reader.purpose)?;

    sheet.add_rows(file, text, &names, harvest);

    match cut {
        Some(row) => {
            let fault =
                Diagnostic::new("the export is cut off in this row, or a quote is never closed");
            Err(fault.on_line(line_of(&row)))
        }
        None => Ok(()),
    }
}

impl Sheet {
    /// Takes the delimiter and the header that name the most known columns.
    fn find(text: &str, names: &FieldNames) -> Option<Self> {
        let mut headers = Vec::new();
        for delimiter in *b",;\t|" {
            for (position, row) in rows(text, delimiter).take(MAX_PREAMBLE).enumerate() {
                let keys: Vec<String> = row.iter().map(key_of).collect();
                let known = keys
                    .iter()
                    .filter(|key| names.field_of(key).is_some() || page_key_rank(key).is_some());
                // A comment may be on a page called `post`, or say only "Comment", but no header
                // holds a date.
                let is_unlikely = keys.len() < 2 || row.iter().any(|cell| is_date(&cell.into()));
                headers.push(((is_unlikely, Reverse(known.count()), position), delimiter, keys));
            }
        }
        let ((.., position), delimiter, keys) =
            headers.into_iter().min_by_key(|(unlikeness, ..)| *unlikeness)?;

        let repeats_header = |row: &StringRecord| row.iter().map(key_of).eq(keys.iter().cloned());
        let body =
            rows(text, delimiter).skip(position + 1).filter(|row| !repeats_header(row)).collect();
        let own_keys = [CSV_PROPERTIES, Field::RevisionCount.name(), Field::EmailHash.name()];
        let is_export = own_keys.iter().all(|own| keys.iter().any(|key| key == own));
        Some(Self { delimiter, keys, body, is_export })
    }

    fn has(&self, key: &str) -> bool {
        self.keys.iter().any(|own| own == key)
    }

    fn column(&self, field: Field, names: &FieldNames) -> Option<usize> {
        self.keys.iter().position(|key| names.field_of(key) == Some(field))
    }

    /// Removes rows of totals from the end.
    fn drop_totals(&mut self, names: &FieldNames, harvest: &mut Harvest<'_, '_>) {
        let id_column = self.column(Field::Id, names);
        while let [others @ .., last] = &self.body[..]
            && !self.is_export
            && is_total(last, others, id_column)
        {
            let line = line_of(last);
            let file = &harvest.file;
            harvest
                .note(format!("line {line} of {file} is taken for a row of totals, and left out"));
            self.body.pop();
        }
    }

    /// How the dates are to be read. One such as 25/03/2024 tells; without, a doubtful one is a
    /// fault.
    fn day_order(&self, names: &FieldNames, purpose: Purpose) -> Result<DayOrder> {
        let Some(column) = self.column(Field::Date, names) else { return Ok(names.day_order) };
        let dates = self.body.iter().filter_map(|row| Some((row, row.get(column)?)));
        let order = match names.day_order {
            DayOrder::Unknown => day_order_of(dates.clone().map(|(_, text)| text)),
            given => given,
        };

        let reads = |text: &str, order| date::parse_stored(text, &names.zone, order).is_ok();
        for (row, text) in dates {
            if !reads(text, order) && reads(text, DayOrder::DayFirst) {
                return Err(ambiguous_date(text, purpose).on_line(line_of(row)));
            }
        }
        Ok(order)
    }

    fn add_rows(
        &self,
        file: File<'_>,
        text: &str,
        names: &FieldNames,
        harvest: &mut Harvest<'_, '_>,
    ) {
        let ticks = self.ticked_column(names);
        self.note_custom_columns(harvest);
        for (number, row) in (1..).zip(&self.body) {
            let at_row = |cause: String| Diagnostic::new(cause).on_line(line_of(row));
            if row.iter().skip(self.keys.len()).any(|cell| !cell.trim().is_empty()) {
                harvest.leave_out(at_row(format!(
                    "the row has {} cells, and the header {}",
                    row.len(),
                    self.keys.len()
                )));
                continue;
            }
            if has_stray_quote(text, row, self.delimiter) {
                harvest.warn(at_row(
                    "a quote in this row is not closed, so its cell holds the rows below"
                        .to_owned(),
                ));
            }

            let mut faults = Vec::new();
            let mut comment = harvest.by_names(names, self.entries(row, names), &mut faults);
            harvest.warn_of_values(&comment, Some(line_of(row)), faults);
            let has_words = !comment.content.trim().is_empty()
                || comment.name.is_some()
                || !comment.id.is_empty();
            if !has_words && self.column(Field::Content, names).is_some() {
                harvest.leave_out(at_row("the row has neither a name nor a text".to_owned()));
                continue;
            }
            if let Some(column) =
                ticks.filter(|&at| row.get(at).is_none_or(|cell| cell.trim().is_empty()))
            {
                comment.published = false;
                harvest.note(format!(
                    "rows with nothing under `{}` wait for approval",
                    self.keys[column]
                ));
            }
            if !self.is_export {
                self.complete(&mut comment, number, file, names);
            }
            harvest.push(comment);
        }
    }

    /// The column in which a moderator ticks the rows that are approved, so that an empty cell is
    /// not.
    fn ticked_column(&self, names: &FieldNames) -> Option<usize> {
        let column = self
            .column(Field::Published, names)
            .filter(|&at| !crate::model::is_negated(&self.keys[at]))?;
        let is_ticked = |row: &StringRecord| {
            row.get(column).and_then(|cell| value::flag(&cell.into())) == Some(true)
        };
        (!self.is_export && self.body.iter().any(is_ticked)).then_some(column)
    }

    /// Gives a row what the sheet as a whole implies.
    fn complete(&self, comment: &mut Comment, number: u32, file: File<'_>, names: &FieldNames) {
        for field in self.keys.iter().filter_map(|key| names.field_of(key)) {
            if field != Field::Format {
                comment.origin.keyed.insert(field);
            }
        }
        comment.origin.item = Some(number - 1);
        comment.spam.get_or_insert(false);
        if comment.id.is_empty() {
            comment.id = format!("row-{number}");
            comment.origin.id_source = IdSource::Position;
        }
        if comment.thread.is_empty() {
            comment.thread = page_in_keys(comment).unwrap_or_else(|| {
                comment.origin.thread_source = ThreadSource::List;
                url::split_extension(file.path).0.to_owned()
            });
        }

        // The theme's own form promises Markdown. Any other holds what was typed.
        let has_markup = self.has("format") || self.has("thread") || names.format.is_some();
        if self.has("comment_content") && !has_markup {
            comment.content = paragraphs(&comment.content);
            comment.format = Format::Html;
            comment.origin.keyed.insert(Field::Format);
        }
        tidy(comment, names);
        if !has_markup && comment.format == Format::Markdown {
            comment.format = Format::Text;
            comment.origin.keyed.insert(Field::Format);
        }
    }

    /// Says which columns have no known name, since one of them may hold a name, a date or a state.
    fn note_custom_columns(&self, harvest: &mut Harvest<'_, '_>) {
        let names = harvest.reader.names;
        let is_custom = |key: &&String| {
            !key.is_empty() && names.field_of(key).is_none() && page_key_rank(key).is_none()
        };
        let custom: Vec<&String> = self.keys.iter().filter(is_custom).collect();
        if custom.is_empty() || self.is_export {
            return;
        }

        let custom = listed(custom);
        let mut note =
            format!("unless said otherwise here, these columns become custom properties: {custom}");
        let mut missing = Vec::new();
        for field in [Field::Name, Field::Date, Field::Parent, Field::Status] {
            if self.column(field, names).is_none() {
                missing.push(field.name());
            }
        }
        if let Some(first) = missing.first() {
            let remedy = harvest.reader.remedy(first, "COLUMN");
            note += &format!("; if one is the {}, say so, as in {remedy}", missing.join(" or "));
        }
        harvest.note(note);
    }

    fn entries(&self, row: &StringRecord, names: &FieldNames) -> Entries {
        let mut entries = Entries::new();
        for (key, cell) in
            self.keys.iter().zip(row).filter(|(key, cell)| !key.is_empty() && !cell.is_empty())
        {
            if self.is_export {
                let cell = cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell);
                match serde_json::from_str::<Map>(cell) {
                    Ok(custom) if key == CSV_PROPERTIES => entries.extend(custom),
                    _ => entries.push((key.clone(), cell.into())),
                }
            } else if let Some(text) = meant_by(cell, names.field_of(key)) {
                let is_repeated = entries.iter().any(|(known, _)| known == key);
                let key =
                    if is_repeated { format!("{key}_{}", entries.len() + 1) } else { key.clone() };
                entries.push((key, text.into()));
            }
        }
        entries
    }
}

fn ambiguous_date(text: &str, purpose: Purpose) -> Diagnostic {
    let setting = match purpose {
        Purpose::Import => "--date-order day-first or month-first",
        Purpose::Site => "[comments] date_order = \"day-first\" or \"month-first\"",
    };
    let message = format!("the date `{}` is ambiguous: {}", text.trim(), date::doubt_about(text));
    let hint = format!("say which with {setting}, or write the dates as YYYY-MM-DD");
    Diagnostic::new(message).with_hint(hint)
}
