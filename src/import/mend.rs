//! Mending a comment that an earlier import stored, without undoing what its moderator did.

use super::ids::Ids;
use crate::config::Comments;
use crate::model::keys::IMPORT_KEY;
use crate::model::{Comment, Field, FieldNames, Map, State, Value};

/// The fields that the earlier import kept as custom properties, since their keys were not known.
/// The properties go, so this happens once.
pub(super) fn missing_fields(
    stored: &Comment,
    read: &Comment,
    names: &FieldNames,
    settings: &Comments,
) -> Map {
    let mut fields = Map::new();
    if !stored.origin.is_native || read.origin.is_native {
        return fields;
    }

    for (key, _) in stored.properties.iter().filter(|(key, _)| read.property(key).is_none()) {
        let guessed = read.origin.guess_for(key);
        if let Some(field) = guessed.or_else(|| names.field_of(key.trim_start_matches("meta_")))
            && let Some(mended) = fields_to_mend(field, stored, read, settings)
        {
            fields.extend(mended.iter().map(|&field| (field.name().to_owned(), read.get(field))));
            fields.insert(key.clone(), Value::Null);
        }
    }
    fields
}

/// The fields to take from `read` for a property that means `field`. `None` if it is to stay.
fn fields_to_mend(
    field: Field,
    stored: &Comment,
    read: &Comment,
    settings: &Comments,
) -> Option<Vec<Field>> {
    Some(match field {
        Field::Name | Field::Date | Field::Url if stored.get(field).is_null() => vec![field],
        Field::Content if stored.content.is_empty() => vec![Field::Content, Field::Format],
        Field::Email if stored.email_hash.is_none() && settings.keep_private => {
            vec![Field::Email, Field::EmailHash]
        }
        Field::Email if stored.email_hash.is_none() => vec![Field::EmailHash],
        Field::Status | Field::Published | Field::Spam | Field::Deleted => {
            flag_that_hides(read).to_vec()
        }
        Field::Parent => Vec::new(),
        _ => return None,
    })
}

/// A state is mended only towards hidden, so that no verdict here is undone.
fn flag_that_hides(read: &Comment) -> &'static [Field] {
    match read.state() {
        State::Published => &[],
        State::Pending => &[Field::Published],
        State::Spam => &[Field::Spam],
        State::Deleted => &[Field::Deleted],
    }
}

/// Adds the right parent where the stored one cannot be trusted: it names no comment of the page,
/// or was written under a key of version 1, whose imports could point a reply at another comment.
pub(super) fn add_parent(stored: &Comment, read: &Comment, on_page: &Ids, fields: &mut Map) {
    let key = stored.property(IMPORT_KEY).and_then(Value::as_str).unwrap_or_default();
    let has_parent = stored.parent.as_ref().is_some_and(|parent| on_page.is_taken(parent));
    let is_doubtful = !key.contains('/') || !has_parent;
    let is_imported = stored.origin.is_native && !read.origin.is_native;
    if is_imported && is_doubtful && stored.parent != read.parent {
        fields.insert(Field::Parent.name().to_owned(), read.get(Field::Parent));
    }
}
