//! The files of `data/`, for templates.

use crate::config::Config;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::Listing;
use crate::formats::{Syntax, Typing};
use crate::model::{Map, Value, url, value};

/// Reads every data file. `data/a/b.toml` is `data.a.b`.
pub(super) fn load(config: &Config, warnings: &mut Vec<Diagnostic>) -> Result<Map> {
    let folder = config.own.join("data");
    let private = [&config.comments.folder.path, &config.forms.path];
    let mut data = Map::new();
    for file in folder.list("", Listing::Visible, warnings) {
        let (name, extension) = url::split_extension(&file);
        let Some(syntax) = Syntax::of_extension(extension) else { continue };
        if private.iter().any(|private| folder.path.join(&file).starts_with(private)) {
            continue;
        }

        let text = folder.read_text(&file, warnings)?;
        let mut content =
            syntax.parse(&text, Typing::DATA).map_err(|fault| fault.in_file(folder.name(&file)))?;
        if name == "users" {
            content = users_by_id(content);
        }
        if !insert(&mut data, name, content) {
            return Err(Diagnostic::new(format!("another data file has the name `{name}`"))
                .in_file(folder.name(&file)));
        }
    }
    Ok(data)
}

/// Puts a value at a path with slashes. False if something is there already.
fn insert(data: &mut Map, path: &str, content: Value) -> bool {
    let Some((folder, rest)) = path.split_once('/') else {
        return data.insert(path.to_owned(), content).is_none();
    };
    match data.entry(folder).or_insert_with(|| Map::new().into()) {
        Value::Object(inner) => insert(inner, rest, content),
        _ => false,
    }
}

/// Makes a table of users who are listed with an `id` each, also under the one key `users`.
fn users_by_id(mut users: Value) -> Value {
    if let Some(table) = users.as_object_mut()
        && table.len() == 1
        && let Some(inner) = table.remove("users")
    {
        users = inner;
    }
    let with_id = |user: &Value| Some((value::filled(user.get("id")?)?, user.clone()));
    let by_id: Option<Map> = users.as_array().and_then(|list| list.iter().map(with_id).collect());
    by_id.map_or(users, Value::from)
}
