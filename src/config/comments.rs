//! `[comments]`: where comments lie, and how new ones are taken in.

use super::{Form, GuardRules, form, guard};
use crate::files::Folder;
use crate::formats::{SettingError, Table};
use crate::model::date::{DayOrder, Zone};
use crate::model::{Comment, FieldNames, value};

pub(crate) struct Comments {
    pub folder: Folder,
    pub max_depth: usize,
    pub field_names: FieldNames,
    pub keep_private: bool,
    pub moderate: bool,
    /// A comment's images are shown, and not only linked to.
    pub shows_images: bool,
    /// Of a new comment, in characters.
    pub max_length: usize,
    pub guard: GuardRules,
    pub form: Option<Form>,
    pub(super) max_page_combinations: Option<usize>,
}

impl Comments {
    pub(super) fn read(
        table: &mut Table<'_>,
        root: &Folder,
        zone: Zone,
    ) -> Result<Self, SettingError> {
        let orders = [("day-first", DayOrder::DayFirst), ("month-first", DayOrder::MonthFirst)];
        let mut field_names = FieldNames {
            own: Vec::new(),
            zone,
            day_order: table.choice("date_order", &orders)?.unwrap_or_default(),
        };
        table.named("fields", |field, names| {
            match value::texts(names).iter().all(|name| field_names.add(field, name)) {
                true => Ok(()),
                false => Err(SettingError::unknown("field", field, Comment::FIELDS)),
            }
        })?;
        Ok(Self {
            folder: super::folder(
                table,
                "dir",
                root,
                &["comments", "_data/comments", "data/comments"],
            )?,
            max_depth: table.count_in("max_depth", 0, 100)?.unwrap_or(10),
            field_names,
            keep_private: table.flag("keep_private")?.unwrap_or(false),
            moderate: table.flag("moderate")?.unwrap_or(false),
            shows_images: table.flag("images")?.unwrap_or(false),
            max_length: table.count_in("max_length", 1, 250_000)?.unwrap_or(20_000),
            guard: table.table("guard", guard::read)?,
            form: table.table("form", form::read)?,
            max_page_combinations: table.count_in("max_page_combinations", 1, 100_000)?,
        })
    }
}
