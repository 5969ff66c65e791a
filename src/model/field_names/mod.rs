//! Keys and values to a comment, under every name that sites have given its fields.
//!
//! [`FieldNames::read`] is the entry point. It lifts nested keys to the top, chooses one key for
//! each field by its name (`known`), sets the fields (`values`), and keeps all other keys as
//! custom properties.

mod known;
mod values;

use known::Meaning;
pub(crate) use known::{is_referrer_key, is_text_key, page_key_rank, plain_key};
pub(crate) use values::is_negated;

use super::date::{self, DayOrder, Zone};
use super::value::{self, Value};
use super::{Comment, Field, FieldSet, Format};
use crate::diagnostic::Diagnostic;

/// Keys with their values, in the order of their file.
pub(crate) type Entries = Vec<(String, Value)>;

/// How a site spells its comments.
#[derive(Clone, Debug, Default)]
pub(crate) struct FieldNames {
    own: Vec<OwnKey>,
    pub zone: Zone,
    pub day_order: DayOrder,
    /// The format of a text that names none. Without it, HTML is told by its look.
    pub format: Option<Format>,
    /// The custom statuses that hold no comment back.
    pub statuses: Vec<String>,
    /// Whether a key that gave a field never stays a custom property too.
    pub drops_used_keys: bool,
}

/// A key whose meaning the site has named.
#[derive(Clone, Debug)]
struct OwnKey {
    /// With dots between the keys of nested tables.
    path: String,
    plain: String,
    role: Role,
}

/// What a site can say that a key is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Field(Field),
    /// How deep a reply stands, in a list that has each reply after its parent.
    Depth,
    /// A custom property, whatever its name or its values look like.
    Custom,
}

impl Role {
    fn named(name: &str) -> Option<Self> {
        match name {
            "depth" => Some(Self::Depth),
            "custom" => Some(Self::Custom),
            _ => Field::named(name).map(Self::Field),
        }
    }

    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        Field::NAMES.into_iter().chain(["depth", "custom"])
    }
}

/// A value that cannot be read. The comment is kept, and hidden if the value is about its state.
#[derive(Debug)]
pub(crate) struct FieldFault {
    pub key: String,
    pub message: String,
    pub hint: Option<String>,
}

impl FieldFault {
    pub(crate) fn into_warning(self) -> Diagnostic {
        let warning = Diagnostic::warning(self.message);
        match self.hint {
            Some(hint) => warning.with_hint(hint),
            None => warning,
        }
    }
}

/// The entry that gives a field its value.
#[derive(Clone, Copy)]
struct Choice {
    position: usize,
    meaning: Meaning,
}

/// What the keys of one comment mean.
#[derive(Default)]
struct Choices {
    /// In the order of [`Field::ALL`].
    best: [Option<Choice>; Field::ALL.len()],
    keyed: FieldSet,
    /// The positions of blank entries, which are nothing at all.
    blanks: Vec<usize>,
}

/// Whether postil wrote these keys, which it knows by three that it always writes.
pub(crate) fn is_native(has_key: impl Fn(&str) -> bool) -> bool {
    [Field::Format, Field::Thread, Field::Id].iter().all(|field| has_key(field.name()))
}

impl FieldNames {
    /// Adds a site's own key for a role. The two may come in either order; false if neither is one.
    pub(crate) fn add(&mut self, left: &str, right: &str) -> bool {
        let (path, role) = match (Role::named(left), Role::named(right)) {
            (Some(role), _) => (right, role),
            (None, Some(role)) => (left, role),
            (None, None) => return false,
        };
        self.own.push(OwnKey { path: path.to_owned(), plain: plain_key(path), role });
        true
    }

    /// The role that the site has given a key.
    pub(crate) fn own_role(&self, key: &str) -> Option<Role> {
        if self.own.is_empty() {
            return None;
        }
        let plain = plain_key(key);
        self.own.iter().rfind(|own| own.plain == plain).map(|own| own.role)
    }

    /// The keys that the site has named for a field, nested ones with dots.
    pub(crate) fn own_keys(&self, field: Field) -> impl Iterator<Item = &str> {
        self.own
            .iter()
            .filter(move |own| own.role == Role::Field(field))
            .map(|own| own.path.as_str())
    }

    /// The field that a key means.
    pub(crate) fn field_of(&self, key: &str) -> Option<Field> {
        self.meaning(key).map(|meaning| meaning.field)
    }

    fn meaning(&self, key: &str) -> Option<Meaning> {
        match self.own_role(key) {
            Some(Role::Field(field)) => Some(Meaning { field, rank: 0, is_kept: false }),
            Some(Role::Depth | Role::Custom) => None,
            None => known::meaning_of(key),
        }
    }

    /// Makes a comment. Of the keys for one field the best that is not blank counts, and the others
    /// stay as custom properties.
    pub(crate) fn read(&self, mut entries: Entries, faults: &mut Vec<FieldFault>) -> Comment {
        let mut comment = Comment::default();
        comment.origin.is_native = is_native(|name| entries.iter().any(|(key, _)| key == name));
        if !comment.origin.is_native {
            self.lift_nested(&mut entries);
        }
        let Choices { best, keyed, blanks: mut spent } =
            self.choose(&entries, comment.origin.is_native);
        comment.origin.keyed = keyed;

        for Choice { position, meaning } in best.into_iter().flatten() {
            let (key, value) = &mut entries[position];
            let is_kept = meaning.is_kept && self.may_keep_key_of(meaning.field);
            match self.set(&mut comment, meaning.field, key, value) {
                Ok(()) if is_kept => {}
                Ok(()) => spent.push(position),
                Err(fault) => faults.push(fault),
            }
        }
        if let Some(status) = best[Field::Status as usize]
            && !comment.origin.is_native
            && best[Field::Published as usize].is_none()
        {
            faults
                .extend(self.hold_unknown_status(&mut comment, &entries[status.position].0).err());
        }

        for (position, (key, value)) in entries.into_iter().enumerate() {
            if !spent.contains(&position) {
                comment.add_property(key, value);
            }
        }
        comment
    }

    /// Whether a key of an unusual name stays a custom property once it has given this field.
    pub(crate) fn may_keep_key_of(&self, field: Field) -> bool {
        !self.drops_used_keys && field != Field::Content && !field.is_private()
    }

    /// Each key with the field that [`Self::read`] would take from it.
    pub(crate) fn explain(&self, mut entries: Entries) -> Vec<(String, Option<Field>)> {
        let is_native = is_native(|name| entries.iter().any(|(key, _)| key == name));
        if !is_native {
            self.lift_nested(&mut entries);
        }
        let choices = self.choose(&entries, is_native);
        let mut uses = Vec::new();
        for (position, (key, _)) in entries.into_iter().enumerate() {
            let chosen = choices.best.iter().flatten().find(|choice| choice.position == position);
            if !choices.blanks.contains(&position) {
                uses.push((key, chosen.map(|choice| choice.meaning.field)));
            }
        }
        uses
    }

    /// Whether a key holds a table about the author, whose keys then count as `author_KEY`.
    pub(crate) fn is_author_table(&self, key: &str, value: &Value) -> bool {
        value.is_object() && matches!(self.field_of(key), Some(Field::Name | Field::User))
    }

    /// Makes entries of the nested keys that the site has named, and of an author's table.
    fn lift_nested(&self, entries: &mut Entries) {
        for own in self.own.iter().filter(|own| own.path.contains('.')) {
            if let Some(nested) = take_nested(entries, &own.path) {
                entries.push((own.path.clone(), nested));
            }
        }
        let author = entries.iter().position(|(key, value)| self.is_author_table(key, value));
        if let Some((_, Value::Object(table))) = author.map(|position| entries.remove(position)) {
            entries.extend(table.into_iter().map(|(key, value)| (format!("author_{key}"), value)));
        }
    }

    fn choose(&self, entries: &Entries, is_native: bool) -> Choices {
        let mut choices =
            Choices { blanks: Vec::with_capacity(entries.len()), ..Choices::default() };
        let mut usually_keyed = FieldSet::default();
        for (position, (key, value)) in entries.iter().enumerate() {
            let meaning = if is_native {
                Field::named(key).map(|field| Meaning { field, rank: 0, is_kept: false })
            } else {
                self.meaning(key).and_then(|meaning| self.in_view_of_value(meaning, key, value))
            };
            let Some(meaning) = meaning else { continue };
            choices.keyed.insert(meaning.field);
            if meaning.rank < known::RARE {
                usually_keyed.insert(meaning.field);
            }

            let best = &mut choices.best[meaning.field as usize];
            if is_unset(key, value) {
                choices.blanks.push(position);
            } else if best.is_none_or(|best| meaning.rank < best.meaning.rank) {
                *best = Some(Choice { position, meaning });
            }
        }

        // Beside an empty `author_url`, a `link` is the comment's own.
        if usually_keyed.contains(Field::Url) {
            choices.best[Field::Url as usize].take_if(|best| best.meaning.rank >= known::RARE);
        }
        choices
    }

    /// Corrects what a name says where its value says otherwise.
    fn in_view_of_value(&self, meaning: Meaning, key: &str, value: &Value) -> Option<Meaning> {
        let text = value.as_str().unwrap_or_default();
        match meaning.field {
            // The owner's answer, and not the id of a parent.
            Field::Parent
                if key == "reply" && !text.trim().bytes().all(|byte| byte.is_ascii_graphic()) =>
            {
                None
            }
            // The comment's own link, and not its author's site.
            Field::Url if text.contains("#comment") => None,
            Field::Parent if value.is_array() => Some(meaning),
            Field::Published
                if text.len() > 7
                    && date::parse_stored(text, &self.zone, self.day_order).is_ok() =>
            {
                Some(Meaning { field: Field::Date, rank: known::RARE, is_kept: false })
            }
            _ if meaning.rank >= known::RARE && (value.is_array() || value.is_object()) => None,
            _ => Some(meaning),
        }
    }
}

/// Whether a value is blank, or WordPress's date for "never".
fn is_unset(key: &str, value: &Value) -> bool {
    let is_never =
        key.ends_with("_gmt") && value.as_str().is_some_and(|text| text.starts_with("0000"));
    value::is_blank(value) || is_never
}

/// Takes the value at a dotted path out of the table that holds it.
fn take_nested(entries: &mut Entries, path: &str) -> Option<Value> {
    let (outer, rest) = path.split_once('.')?;
    let position = entries.iter().position(|(key, _)| key == outer)?;
    let (between, last) = rest.rsplit_once('.').unwrap_or(("", rest));
    let pointer =
        if between.is_empty() { String::new() } else { format!("/{}", between.replace('.', "/")) };
    let taken = match entries[position].1.pointer_mut(&pointer)? {
        Value::Object(table) => table.shift_remove(last)?,
        Value::Array(items) => items.get(last.parse::<usize>().ok()?)?.clone(),
        _ => return None,
    };
    if entries[position].1.as_object().is_some_and(|table| table.is_empty()) {
        entries.remove(position);
    }
    Some(taken)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn read(names: &FieldNames, keys: Value) -> (Value, Vec<FieldFault>) {
        let Value::Object(table) = keys else { unreachable!() };
        let mut faults = Vec::new();
        (names.read(table.into_iter().collect(), &mut faults).to_map().into(), faults)
    }

    #[test]
    fn values_in_tables_are_found() {
        let cases = [
            (
                json!({ "content": { "text": "a", "html": "<p>a</p>" } }),
                "content",
                json!("<p>a</p>"),
            ),
            (json!({ "content": { "rendered": "<p>a</p>" } }), "format", json!("html")),
            (json!({ "user": { "login": "example" } }), "name", json!("example")),
            (
                json!({ "date": { "$date": { "$numberLong": "1577959200000" } } }),
                "date",
                json!("2020-01-02T10:00:00Z"),
            ),
            (json!({ "published": "2020-01-02T10:00:00Z" }), "date", json!("2020-01-02T10:00:00Z")),
            (json!({ "parent": { "id": 4 } }), "parent", json!("4")),
            (json!({ "parents": [3, 4] }), "parent", json!("4")),
            (json!({ "reply": "谢谢" }), "parent", Value::Null),
            (json!({ "comment": ["a", "", "b"] }), "content", json!("a\n\nb")),
            (json!({ "date": "17/12-2019 - 22:20" }), "date", json!("2019-12-17T22:20:00Z")),
            (json!({ "thread": { "id": 4, "link": "/a/" } }), "thread", json!("/a/")),
            (json!({ "url": "https://example.com/a/#comment-4" }), "url", Value::Null),
            (json!({ "date": "2004-09-10 -0800" }), "date", json!("2004-09-10T08:00:00Z")),
            (json!({ "isPending": true }), "published", json!(false)),
            (json!({ "deletedAt": "2020-01-02" }), "deleted", json!(true)),
            (json!({ "author_url": "", "link": "/a/#4" }), "url", Value::Null),
            (json!({ "nick": "A" }), "nick", json!("A")),
        ];
        for (keys, field, expected) in cases {
            let (comment, faults) = read(&FieldNames::default(), keys.clone());
            assert_eq!((&comment[field], faults.len()), (&expected, 0), "{keys}");
        }
    }

    #[test]
    fn a_site_can_name_a_nested_key_or_keep_one_custom() {
        let mut names = FieldNames::default();
        assert!(names.add("name", "meta.who.nick") && names.add("custom", "reply"));
        let (comment, _) =
            read(&names, json!({ "meta": { "who": { "nick": "A" } }, "reply": "4" }));
        assert_eq!([&comment["name"], &comment["parent"]], [&json!("A"), &Value::Null]);
    }

    #[test]
    fn an_unknown_state_is_held_unless_something_else_settles_it() {
        let allowing = FieldNames { statuses: vec!["featured".into()], ..FieldNames::default() };
        let cases = [
            (json!({ "status": "in_review" }), false, 1),
            (json!({ "status": "waiting" }), false, 0),
            (json!({ "status": "Featured" }), true, 0),
            (json!({ "status": "in_review", "approved": true }), true, 0),
        ];
        for (keys, is_published, fault_count) in cases {
            let (comment, faults) = read(&allowing, keys.clone());
            assert_eq!(
                (&comment["published"], faults.len()),
                (&json!(is_published), fault_count),
                "{keys}"
            );
        }
    }
}
