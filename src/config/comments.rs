//! `[comments]`: where comments lie, and how new ones are taken in.

use super::{Form, GuardRules, form, guard};
use crate::files::Folder;
use crate::formats::{SettingError, Table};
use crate::model::date::{DayOrder, Zone};
use crate::model::{FieldNames, Format, Role, value};
use crate::readers::{Place, usual_places};

/// Without a setting, new comments go into the first of these that exists.
pub(crate) const COMMENT_FOLDERS: [&str; 3] = ["comments", "_data/comments", "data/comments"];

pub(crate) struct Comments {
    /// Where new comments are written.
    pub folder: Folder,
    /// The other usual places that exist, and are read too.
    pub other_places: Vec<Place>,
    /// Those that are not read, since a setting names the folder.
    pub unread_places: Vec<Place>,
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
        content: &Folder,
        zone: Zone,
    ) -> Result<Self, SettingError> {
        let folder = super::folder(table, "dir", root, &COMMENT_FOLDERS)?;
        let mut other_places = usual_places(root, content);
        other_places
            .retain(|place| !place.path().starts_with(&folder.path) && !place.holds(&folder));
        let mut unread_places = Vec::new();
        if table.get("dir").is_some() {
            unread_places = std::mem::take(&mut other_places);
        }

        Ok(Self {
            folder,
            other_places,
            unread_places,
            max_depth: table.count_in("max_depth", 0, 100)?.unwrap_or(10),
            field_names: field_names(table, zone)?,
            keep_private: table.flag("keep_private")?.unwrap_or(false),
            moderate: table.flag("moderate")?.unwrap_or(false),
            shows_images: table.flag("images")?.unwrap_or(false),
            max_length: table.count_in("max_length", 1, 250_000)?.unwrap_or(20_000),
            guard: table.table("guard", guard::read)?,
            form: table.table("form", form::read)?,
            max_page_combinations: table.count_in("max_page_combinations", 1, 100_000)?,
        })
    }

    /// The folder of the place in which a comment's file lies, given that file as messages name it.
    pub(crate) fn folder_of(&self, file: &str) -> &Folder {
        let holds = |folder: &Folder| file.starts_with(&folder.name(""));
        if holds(&self.folder) {
            return &self.folder;
        }
        let others = self.other_places.iter().filter(|place| file.starts_with(&place.name()));
        others.map(|place| &place.folder).next().unwrap_or(&self.folder)
    }
}

fn field_names(table: &mut Table<'_>, zone: Zone) -> Result<FieldNames, SettingError> {
    let orders = [("day-first", DayOrder::DayFirst), ("month-first", DayOrder::MonthFirst)];
    let formats =
        [Format::Markdown, Format::Html, Format::Text].map(|format| (format.name(), format));

    let mut names = FieldNames::default();
    names.zone = zone;
    names.day_order = table.choice("date_order", &orders)?.unwrap_or_default();
    names.format = table.choice("format", &formats)?;
    names.statuses = table.texts("statuses")?.unwrap_or_default();
    table.named("fields", |field, keys| {
        for key in value::texts(keys) {
            if !names.add(field, &key) {
                return Err(SettingError::unknown("field", field, Role::names()));
            }
        }
        Ok(())
    })?;
    Ok(names)
}
