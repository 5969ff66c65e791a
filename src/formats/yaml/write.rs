//! Writing YAML that every reader takes for the same value.

use crate::model::Value;

/// What some readers take for a flag or for nothing, in any case.
const RESERVED: [&str; 9] = ["true", "false", "null", "yes", "no", "on", "off", "y", "n"];

/// Appends `key: value` as one line.
pub(crate) fn write_yaml_entry(out: &mut String, key: &str, value: &Value) {
    out.extend([&spelt(&key.into()), ": ", &spelt(value), "\n"]);
}

/// Spells a value on one line.
pub(crate) fn spelt(value: &Value) -> String {
    if let Some(word) = value.as_str().filter(|text| is_plain_word(text)) {
        return word.to_owned();
    }
    // JSON is YAML, once what YAML forbids or takes for a line break is escaped too.
    let mut spelling = String::new();
    for c in value.to_string().chars() {
        match c {
            '\u{7f}'..='\u{9f}'
            | '\u{2028}'
            | '\u{2029}'
            | '\u{feff}'
            | '\u{fffe}'
            | '\u{ffff}' => {
                spelling.push_str(&format!("\\u{:04x}", u32::from(c)));
            }
            _ => spelling.push(c),
        }
    }
    spelling
}

fn is_plain_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'/'))
        && !RESERVED.iter().any(|word| word.eq_ignore_ascii_case(text))
}
