//! CSV as spreadsheets save it, and cells that they never run as formulas.

use csv::{ReaderBuilder, StringRecord};

/// The rows of a text that are not empty. They may differ in length.
pub(crate) fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    let mut builder = ReaderBuilder::new();
    let reader =
        builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    reader.into_records().flatten().filter(|row| row.iter().any(|cell| !cell.trim().is_empty()))
}

/// The line on which a row starts, from 1.
pub(crate) fn line_of(row: &StringRecord) -> usize {
    row.position().map_or(0, |position| position.line() as usize)
}

/// Whether a cell needs a `'` before it, with which a spreadsheet shows it as text.
pub(crate) fn needs_guard(cell: &str) -> bool {
    cell.starts_with(['\'', '\t', '\r', '\n'])
        || cell.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

/// Whether a cell of several lines has a quote that neither ends it nor is doubled: the one that
/// opens a later row's cell.
pub(crate) fn has_stray_quote(text: &str, row: &StringRecord, delimiter: u8) -> bool {
    let breaks: usize = row.iter().map(|cell| cell.matches('\n').count()).sum();
    if breaks == 0 {
        return false;
    }
    let spelling: String =
        from_row(text, row).trim_start().split_inclusive('\n').take(breaks + 1).collect();
    let mut after_closing =
        spelling.split('"').skip(2).step_by(2).filter_map(|rest| rest.bytes().next());
    after_closing.any(|next| ![delimiter, b'\r', b'\n', b' '].contains(&next))
}

/// Whether the last row ends inside quotes, or short of cells and of its line break.
pub(crate) fn is_cut_off(text: &str, last: &StringRecord, columns: usize, delimiter: u8) -> bool {
    let swallows_more = rows(&format!("{}\nend", from_row(text, last)), delimiter).count() == 1;
    swallows_more || (last.len() < columns && !text.ends_with(['\n', '\r']))
}

/// The text from the start of a row on.
fn from_row<'t>(text: &'t str, row: &StringRecord) -> &'t str {
    text.get(row.position().map_or(0, |position| position.byte() as usize)..).unwrap_or_default()
}
