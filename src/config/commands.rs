//! `[hooks]`: the commands that events run.

use std::time::Duration;

use crate::files::Folder;
use crate::formats::{SettingError, Table};
use crate::hooks::Command;
use crate::model::{Value, value};

/// Reads each command with its event.
pub(super) fn read(
    table: &mut Table<'_>,
    root: &Folder,
) -> Result<Vec<(String, Command)>, SettingError> {
    let seconds = table.count_in("timeout", 1, 3600)?.unwrap_or(10);
    let mut pending: Vec<(String, &Value)> =
        table.named("commands", |_, value| Ok(value))?.into_iter().collect();

    let mut commands = Vec::new();
    while let Some((event, value)) = pending.pop() {
        // An event's name without quotes is a dotted key.
        if let Value::Object(inner) = value {
            pending.extend(inner.iter().map(|(key, value)| (format!("{event}.{key}"), value)));
            continue;
        }
        let words = words_of(value).unwrap_or_default();
        let Some((program, arguments)) = words.split_first() else {
            return Err(SettingError::new(
                "a command must be a list of the program and its arguments",
            )
            .with_hint("no shell is used: write [\"./notify.sh\", \"--new\"]")
            .under(&event)
            .under("commands"));
        };
        let command = Command {
            program: program.clone(),
            arguments: arguments.to_vec(),
            folder: root.path.clone(),
            time_limit: Duration::from_secs(seconds as u64),
        };
        commands.push((event, command));
    }
    Ok(commands)
}

fn words_of(value: &Value) -> Option<Vec<String>> {
    value.as_array()?.iter().map(|word| value::text(word).map(String::from)).collect()
}
