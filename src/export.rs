//! Writing all comments out again, as JSON or as a spreadsheet whose cells are never formulas.

use std::io::{self, Write};

use crate::formats::spreadsheet::needs_guard;
use crate::model::{Comment, Field, Map, Value, value};
use crate::readers::CSV_PROPERTIES;

/// Writes one array. `spell` makes the JSON of each comment, so that the whole is never in memory.
pub(crate) fn write_json(
    comments: &[&Comment],
    spell: impl Fn(&Map) -> String,
    out: &mut dyn Write,
) -> io::Result<()> {
    write!(out, "[")?;
    for (position, comment) in comments.iter().enumerate() {
        let separator = if position > 0 { "," } else { "" };
        write!(out, "{separator}\n  {}", spell(&comment.to_map()).replace('\n', "\n  "))?;
    }
    writeln!(out, "{}]", if comments.is_empty() { "" } else { "\n" })
}

/// Writes a column for each field, and one for the custom properties.
pub(crate) fn write_csv(comments: &[&Comment], out: &mut dyn Write) -> io::Result<()> {
    let mut writer =
        csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Always).from_writer(out);
    writer.write_record(Field::NAMES.iter().chain(&[CSV_PROPERTIES])).map_err(as_io)?;
    for comment in comments {
        let mut cells = Vec::new();
        for field in Field::ALL {
            cells.push(value::text(&comment.get(field)).unwrap_or_default().into_owned());
        }
        let custom: Map = comment.properties.iter().cloned().collect();
        cells.push(if custom.is_empty() { String::new() } else { Value::from(custom).to_string() });

        let guarded = cells
            .into_iter()
            .map(|cell| if needs_guard(&cell) { format!("'{cell}") } else { cell });
        writer.write_record(guarded).map_err(as_io)?;
    }
    writer.flush()
}

/// Keeps the kind of the error, by which a closed pipe is known.
fn as_io(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        _ => io::ErrorKind::Other.into(),
    }
}
