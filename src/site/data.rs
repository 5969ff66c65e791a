//! The files of `data/`, for templates.

use crate::config::Config;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::Listing;
use crate::formats::{Syntax, Typing};
use crate::model::{Map, Value, url, value};

/// `data/a/b.toml` is `data.a.b`.
pub(super) fn load(config: &Config, warnings: &mut Vec<Diagnostic>) -> Result<Map> {
    let folder = config.root.join("data");
    let mut data = Map::new();
    for file in folder.list("", Listing::Visible, warnings) {
        let (path, extension) = url::split_extension(&file);
        let is_private = [&config.comments.folder, &config.forms]
            .iter()
            .any(|own| folder.path.join(&file).starts_with(&own.path));
        let Some(syntax) = Syntax::of_extension(extension).filter(|_| !is_private) else {
            continue;
        };
        let content = syntax.parse(&folder.read_text(&file, warnings)?, Typing::DATA);
        let content = content.map_err(|fault| fault.in_file(folder.name(&file)))?;
        let (above, name) = url::split_name(path);
        let clash = || {
            Diagnostic::new(format!("another data file has the name `{path}`"))
                .in_file(folder.name(&file))
        };
        let table =
            above.split('/').filter(|name| !name.is_empty()).try_fold(&mut data, |table, name| {
                table.entry(name).or_insert_with(|| Map::new().into()).as_object_mut()
            });
        let content = if path == "users" { users_by_id(content) } else { content };
        if table.ok_or_else(clash)?.insert(name.to_owned(), content).is_some() {
            return Err(clash());
        }
    }
    Ok(data)
}

/// Users may also be a list in which each has an `id`.
fn users_by_id(users: Value) -> Value {
    let inner = users
        .get("users")
        .filter(|_| users.as_object().is_some_and(|table| table.len() == 1))
        .unwrap_or(&users);
    let by_id = |list: &Vec<Value>| {
        list.iter().map(|user| Some((value::filled(user.get("id")?)?, user.clone()))).collect()
    };
    inner.as_array().and_then(by_id).unwrap_or_else(|| inner.clone())
}
