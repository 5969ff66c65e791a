//! Statamic's conditions: `"field:condition" = value`. Text is compared without regard to case.

use super::cast::Cast;
use super::predicate::{Case, Check, Comparison, Predicate};
use super::{Compiler, Property};
use crate::formats::SettingError;
use crate::model::case;
use crate::model::{Value, value};

#[derive(Clone, Copy)]
enum Kind {
    Is,
    In,
    Compare(Comparison),
    Contains,
    /// What to put before and after the text to make a pattern of it.
    Edge(&'static str, &'static str),
    Matches,
    Date(Comparison),
    /// The rest take true, or false for the opposite.
    Exists,
    Numeric,
    Shape(&'static str),
}

/// The names of each condition, and those of its opposite.
const CONDITIONS: [(&[&str], &[&str], Kind); 19] = [
    (&["is", "equals"], &["not", "isnt", "aint"], Kind::Is),
    (
        &["exists", "isset"],
        &["doesnt_exist", "is_empty", "null", "is_blank", "not_set", "isnt_set"],
        Kind::Exists,
    ),
    (&["contains"], &["doesnt_contain"], Kind::Contains),
    (&["in", "overlaps"], &["not_in", "doesnt_overlap"], Kind::In),
    (
        &["starts_with", "begins_with"],
        &["doesnt_start_with", "doesnt_begin_with"],
        Kind::Edge("^", ""),
    ),
    (&["ends_with"], &["doesnt_end_with"], Kind::Edge("", "$")),
    (&["gt", "greater_than"], &[], Kind::Compare(Comparison::Greater)),
    (&["gte", "greater_than_or_equal_to"], &[], Kind::Compare(Comparison::AtLeast)),
    (&["lt", "less_than"], &[], Kind::Compare(Comparison::Less)),
    (&["lte", "less_than_or_equal_to"], &[], Kind::Compare(Comparison::AtMost)),
    (&["matches", "match", "regex"], &["doesnt_match"], Kind::Matches),
    (&["is_alpha"], &[], Kind::Shape(r"^[\pL\pM]+$")),
    (&["is_alpha_numeric"], &[], Kind::Shape(r"^[\pL\pM\pN]+$")),
    (&["is_numeric"], &[], Kind::Numeric),
    (&["is_url"], &[], Kind::Shape(r"^https?://[^\s/]\S*$")),
    (&["is_email"], &[], Kind::Shape(r"^[^\s@]+@[^\s@]+\.[^\s@]+$")),
    (
        &["is_embeddable"],
        &[],
        Kind::Shape(
            r"^(https?://)?([\w-]+\.)*(youtube\.com|youtube-nocookie\.com|youtu\.be|vimeo\.com)/\S*$",
        ),
    ),
    (&["is_after", "is_future"], &[], Kind::Date(Comparison::Greater)),
    (&["is_before", "is_past"], &[], Kind::Date(Comparison::Less)),
];

impl Compiler<'_> {
    pub(super) fn condition(&mut self, key: &str, setting: &Value) -> Result<(), SettingError> {
        let (field, name) = key.rsplit_once(':').unwrap_or((key, "is"));
        let found = CONDITIONS
            .iter()
            .find(|(names, opposites, _)| names.contains(&name) || opposites.contains(&name));
        let known =
            CONDITIONS.iter().flat_map(|(names, opposites, _)| names.iter().chain(*opposites));
        let (names, _, kind) =
            found.ok_or_else(|| SettingError::unknown("condition", name, known))?;
        let (property, value) = (self.property(&field.replace(':', ".")), self.expand(setting)?);
        let predicate = self.condition_predicate(*kind, property, &value)?;
        self.require(predicate.wanted(names.contains(&name)))
    }

    fn condition_predicate(
        &self,
        kind: Kind,
        property: Property,
        value: &Value,
    ) -> Result<Predicate, SettingError> {
        let text = || match value {
            Value::Null => Ok("".into()),
            _ => value::text(value)
                .ok_or_else(|| SettingError::new(format!("expected text, not {value}"))),
        };
        let test = |check: Check| Predicate::Test(property.clone(), Cast::Lower, check);
        let flagged = |check: Check| {
            let flag = value::flag(value)
                .ok_or_else(|| SettingError::new(format!("expected true or false, not {value}")))?;
            Ok(test(check).wanted(flag))
        };
        match kind {
            Kind::Is if value.is_array() => self.one_of(property, Cast::Lower, value::items(value)),
            Kind::Is => self.one_of(property, Cast::Lower, &[as_in_a_tag(value)]),
            Kind::In => match value.as_str() {
                Some(piped) => self.one_of(
                    property,
                    Cast::Lower,
                    &piped.split('|').map(|item| item.trim().into()).collect::<Vec<_>>(),
                ),
                None => self.one_of(property, Cast::Lower, value::items(value)),
            },
            // A field that is missing is neither more nor less than anything.
            Kind::Compare(comparison) => Ok(Predicate::All(vec![
                test(Check::IsSet),
                self.compare(property, Cast::Lower, comparison, value)?,
            ])),
            Kind::Contains => Ok(test(Check::Contains(case::lower(&text()?)))),
            Kind::Edge(before, after) => Ok(test(Check::pattern(
                &format!("{before}{}{after}", regex::escape(&text()?)),
                Case::Ignored,
            )?)),
            Kind::Matches => {
                Ok(test(Check::pattern(&without_delimiters(&text()?), Case::Ignored)?))
            }
            Kind::Date(comparison) => match as_in_a_tag(value) {
                Value::Bool(flag) => {
                    Ok(self.compare_date(property, comparison, &"now".into())?.wanted(flag))
                }
                date => self.compare_date(property, comparison, &date),
            },
            Kind::Exists => flagged(Check::IsFilled),
            Kind::Numeric => flagged(Check::IsNumeric),
            Kind::Shape(pattern) => flagged(Check::pattern(pattern, Case::Ignored)?),
        }
    }
}

/// A tag's parameters are text, in which these two words are booleans.
fn as_in_a_tag(value: &Value) -> Value {
    value
        .as_str()
        .and_then(|text| text.parse::<bool>().ok())
        .map_or_else(|| value.clone(), Value::Bool)
}

/// PHP writes a pattern as `/pattern/flags`.
fn without_delimiters(pattern: &str) -> String {
    let delimited =
        ['/', '#', '~'].iter().find_map(|&mark| pattern.strip_prefix(mark)?.rsplit_once(mark));
    match delimited.filter(|(_, flags)| flags.chars().all(|flag| "imsxu".contains(flag))) {
        Some((inner, "")) => inner.to_owned(),
        Some((inner, flags)) => format!("(?{flags}){inner}"),
        None => pattern.to_owned(),
    }
}
