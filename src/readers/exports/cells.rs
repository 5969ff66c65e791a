//! What a spreadsheet's headings, cells and last rows mean.

use csv::StringRecord;

use crate::model::{Field, date, value};
use crate::readers::settle::is_date;

/// Spreadsheets count days from the end of 1899, and this is the start of 1970.
const EPOCH_IN_DAYS: f64 = 25_569.0;
/// How the label of a row of totals begins.
const TOTAL_LABELS: [&str; 9] =
    ["total", "sum", "gesamt", "subtotal", "grand_total", "count", "итого", "合计", "合計"];

/// The key that a column's heading stands for.
pub(super) fn key_of(heading: &str) -> String {
    let words = heading.split(|c: char| c.is_whitespace() || c == '\u{feff}');
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_").to_lowercase()
}

/// What a cell meant before a database or a spreadsheet saved it. `None` for nothing.
pub(super) fn meant_by(cell: &str, field: Option<Field>) -> Option<String> {
    let text = match field {
        // Somebody may be called that.
        Some(Field::Name | Field::Content) => cell,
        _ if matches!(cell, "NULL" | "\\N") => return None,
        // A column of ids with gaps in it is saved as decimals by some programs.
        Some(Field::Id | Field::Parent) => {
            cell.strip_suffix(".0").filter(|whole| whole.parse::<u64>().is_ok()).unwrap_or(cell)
        }
        Some(Field::Date) => match cell.trim().replace(',', ".").parse::<f64>() {
            Ok(days @ 10_000.0..100_000.0) => {
                let instant = ((days - EPOCH_IN_DAYS) * 86_400.0).round() as i64;
                return Some(date::iso(instant).replace('Z', ""));
            }
            _ => cell,
        },
        _ => cell,
    };
    Some(text.to_owned())
}

/// Whether a row is one of totals: a label or nothing, and else only numbers or formulas, where the
/// `others` above it have a date or words.
pub(super) fn is_total(
    row: &StringRecord,
    others: &[StringRecord],
    id_column: Option<usize>,
) -> bool {
    let is_empty = row.iter().all(|cell| cell.trim().is_empty());
    if others.is_empty() || is_empty || count_of_words(row) > 1 {
        return false;
    }
    if row.iter().any(is_total_label) {
        return true;
    }

    let id = id_column.and_then(|at| row.get(at));
    let has_id = id.is_some_and(|cell| value::integer(&cell.into()).is_some());
    !has_id && others.iter().all(|other| count_of_words(other) > 2)
}

fn is_total_label(cell: &str) -> bool {
    let cell = key_of(cell);
    TOTAL_LABELS.iter().any(|label| cell.starts_with(label) && cell.len() < label.len() + 4)
}

/// Counts the cells that hold neither a number nor a formula.
fn count_of_words(row: &StringRecord) -> usize {
    row.iter().filter(|cell| !is_figure(cell.trim())).count()
}

fn is_figure(cell: &str) -> bool {
    let is_number = cell.chars().all(|c| c.is_ascii_digit() || " .,%-".contains(c));
    cell.starts_with('=') || (is_number && !is_date(&cell.into()))
}
