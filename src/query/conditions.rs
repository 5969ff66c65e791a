//! Statamic's conditions: `"field:condition" = value`. Text is compared without regard to case.

use super::cast::Cast;
use super::predicate::{Case, Check, Comparison, Predicate};
use super::{Compiler, Property};
use crate::formats::SettingError;
use crate::model::{Value, case, value};

#[derive(Clone, Copy)]
enum Condition {
    Is,
    In,
    Compare(Comparison),
    Contains,
    StartsWith,
    EndsWith,
    Matches,
    Date(Comparison),
    /// The rest take true, or false for the opposite.
    Exists,
    Numeric,
    Shape(&'static str),
}

const URL: &str = r"^https?://[^\s/]\S*$";
const EMAIL: &str = r"^[^\s@]+@[^\s@]+\.[^\s@]+$";
/// The whole address of something on a video site.
const VIDEO: &str =
    r"^https?://([\w-]+\.)*(youtube\.com|youtube-nocookie\.com|youtu\.be|vimeo\.com)/\S+$";

/// The names of each condition, and those of its opposite.
const CONDITIONS: [(&[&str], &[&str], Condition); 19] = [
    (&["is", "equals"], &["not", "isnt", "aint"], Condition::Is),
    (
        &["exists", "isset"],
        &["doesnt_exist", "is_empty", "null", "is_blank", "not_set", "isnt_set"],
        Condition::Exists,
    ),
    (&["contains"], &["doesnt_contain"], Condition::Contains),
    (&["in", "overlaps"], &["not_in", "doesnt_overlap"], Condition::In),
    (
        &["starts_with", "begins_with"],
        &["doesnt_start_with", "doesnt_begin_with"],
        Condition::StartsWith,
    ),
    (&["ends_with"], &["doesnt_end_with"], Condition::EndsWith),
    (&["gt", "greater_than"], &[], Condition::Compare(Comparison::Greater)),
    (&["gte", "greater_than_or_equal_to"], &[], Condition::Compare(Comparison::AtLeast)),
    (&["lt", "less_than"], &[], Condition::Compare(Comparison::Less)),
    (&["lte", "less_than_or_equal_to"], &[], Condition::Compare(Comparison::AtMost)),
    (&["matches", "match", "regex"], &["doesnt_match"], Condition::Matches),
    (&["is_alpha"], &[], Condition::Shape(r"^[\pL\pM]+$")),
    (&["is_alpha_numeric"], &[], Condition::Shape(r"^[\pL\pM\pN]+$")),
    (&["is_numeric"], &[], Condition::Numeric),
    (&["is_url"], &[], Condition::Shape(URL)),
    (&["is_email"], &[], Condition::Shape(EMAIL)),
    (&["is_embeddable"], &[], Condition::Shape(VIDEO)),
    (&["is_after", "is_future"], &[], Condition::Date(Comparison::Greater)),
    (&["is_before", "is_past"], &[], Condition::Date(Comparison::Less)),
];

impl Condition {
    /// The condition of that name, and whether the name asks for it and not for its opposite.
    fn named(name: &str) -> Result<(Self, bool), SettingError> {
        for (names, opposites, condition) in CONDITIONS {
            if names.contains(&name) || opposites.contains(&name) {
                return Ok((condition, names.contains(&name)));
            }
        }
        let known = CONDITIONS.iter().flat_map(|(names, opposites, _)| [*names, *opposites]);
        Err(SettingError::unknown("condition", name, known.flatten()))
    }
}

impl Compiler<'_> {
    /// Adds the step for `"field:condition" = setting`.
    pub(super) fn condition(&mut self, key: &str, setting: &Value) -> Result<(), SettingError> {
        let (field, name) = key.rsplit_once(':').unwrap_or((key, "is"));
        let (condition, is_wanted) = Condition::named(name)?;
        let property = self.property(&field.replace(':', "."));
        let value = self.expand(setting)?;
        // A variable that is left empty means "any".
        if value == "" {
            return Ok(());
        }

        let predicate = match condition {
            Condition::Is if value.is_null() => self.equal_to_any(property, &[Value::Null])?,
            Condition::Is => self.equal_to_any(property, value::items(&value))?,
            Condition::In => {
                let items = self.piped(&value)?;
                self.equal_to_any(property, &items)?
            }
            // A field that is missing is neither more nor less than anything.
            Condition::Compare(comparison) => Predicate::All(vec![
                test(&property, Check::IsSet),
                self.compare(property, Cast::Lower, comparison, &value)?,
            ]),
            Condition::Contains => test(&property, Check::Contains(case::lower(&text(&value)?))),
            Condition::StartsWith => matching(&property, &format!("^{}", literally(&value)?))?,
            Condition::EndsWith => matching(&property, &format!("{}$", literally(&value)?))?,
            Condition::Matches => matching(&property, &without_delimiters(&text(&value)?)?)?,
            Condition::Date(comparison) => match as_in_a_tag(&value) {
                Value::Bool(flag) => {
                    self.compare_date(property, comparison, &"now".into())?.wanted(flag)
                }
                date => self.compare_date(property, comparison, &date)?,
            },
            Condition::Exists => test(&property, Check::IsFilled).wanted(flag(&value)?),
            Condition::Numeric => test(&property, Check::IsNumeric).wanted(flag(&value)?),
            Condition::Shape(pattern) => matching(&property, pattern)?.wanted(flag(&value)?),
        };
        self.require(predicate.wanted(is_wanted))
    }

    /// Tests for equality as text, which is how Statamic compares.
    fn equal_to_any(
        &self,
        property: Property,
        values: &[Value],
    ) -> Result<Predicate, SettingError> {
        let mut spellings = Vec::new();
        for value in values {
            match as_in_a_tag(value) {
                Value::Bool(true) => spellings.extend(["true", "1"].map(Value::from)),
                // A box that was not ticked sends nothing.
                Value::Bool(false) => spellings.extend(["false", "0", ""].map(Value::from)),
                other => spellings.push(other),
            }
        }
        self.one_of(property, Cast::Text, &spellings)
    }

    /// The items of a list, or of text such as `a|b|$name`.
    fn piped(&mut self, value: &Value) -> Result<Vec<Value>, SettingError> {
        let Some(text) = value.as_str() else { return Ok(value::items(value).to_vec()) };
        let items: Value = text.split('|').map(str::trim).filter(|item| !item.is_empty()).collect();
        Ok(value::items(&self.expand(&items)?).to_vec())
    }
}

fn test(property: &Property, check: Check) -> Predicate {
    Predicate::Test(property.clone(), Cast::Lower, check)
}

fn matching(property: &Property, pattern: &str) -> Result<Predicate, SettingError> {
    Ok(test(property, Check::pattern(pattern, Case::Ignored)?))
}

fn text(value: &Value) -> Result<String, SettingError> {
    match value::text(value) {
        Some(text) => Ok(text.into_owned()),
        None if value.is_null() => Ok(String::new()),
        None => Err(SettingError::new(format!("expected text, not {value}"))),
    }
}

/// The pattern that matches a value's text and nothing else.
fn literally(value: &Value) -> Result<String, SettingError> {
    Ok(regex::escape(&text(value)?))
}

fn flag(value: &Value) -> Result<bool, SettingError> {
    value::flag(value)
        .ok_or_else(|| SettingError::new(format!("expected true or false, not {value}")))
}

/// Reads `true` and `false` as booleans, as Statamic does with a tag's parameters.
fn as_in_a_tag(value: &Value) -> Value {
    match value.as_str() {
        Some("true") => true.into(),
        Some("false") => false.into(),
        _ => value.clone(),
    }
}

/// Turns PHP's `/pattern/flags` into a pattern with its flags inside.
fn without_delimiters(pattern: &str) -> Result<String, SettingError> {
    const FLAGS: &str = "imsxuU";
    let delimited =
        ['/', '#', '~'].iter().find_map(|&mark| pattern.strip_prefix(mark)?.rsplit_once(mark));
    let Some((inner, flags)) = delimited else { return Ok(pattern.to_owned()) };
    if flags.is_empty() {
        return Ok(inner.to_owned());
    }
    if flags.chars().all(|flag| FLAGS.contains(flag)) {
        return Ok(format!("(?{flags}){inner}"));
    }
    // Anything but a few letters is the rest of a path, as in `/blog/2024`.
    if flags.len() > 3 || !flags.chars().all(|flag| flag.is_ascii_alphabetic()) {
        return Ok(pattern.to_owned());
    }
    Err(SettingError::new(format!("unknown flags `{flags}` after the pattern")).with_hint(format!(
        "the flags are {FLAGS}; to match a path, start the pattern with a backslash"
    )))
}
