//! Where postil's files go, so that the generator neither publishes them nor trips over them.

use super::facts::Facts;
use super::has;
use crate::config::{self, COMMENT_FOLDERS, FORM_FOLDERS};
use crate::files::Folder;
use crate::readers::usual_places;
use crate::site::GeneratorKind as Kind;

/// Jekyll leaves a folder alone whose name starts so.
const OWN_FOLDER: &str = "_postil";

pub(super) struct Places {
    /// The value of `content_dir`, where the usual folders will not do.
    pub content_dir: Option<String>,
    /// The value of `own_dir`, where the generator has folders of postil's names.
    pub own_dir: Option<&'static str>,
    /// Where new comments are written.
    pub new_comments: String,
    /// Whether a setting must name that folder, as postil would not pick it.
    pub names_comments: bool,
    /// That folder, if postil only picks it once it exists.
    pub folder_to_make: Option<String>,
    /// The places that hold comments now.
    old_comments: Vec<String>,
    pub inbox: &'static str,
    pub notes: Vec<String>,
}

impl Places {
    pub(super) fn of(kind: Kind, root: &Folder, facts: &Facts) -> Self {
        let content_dir = content_dir(kind, root, facts);
        let content = root.join(content_dir.as_deref().unwrap_or("content"));
        let filled = usual_places(root, &content).into_iter().filter(|place| !place.is_empty());
        let old_comments = filled.map(|place| place.name()).collect();

        let usual = COMMENT_FOLDERS.into_iter().find(|folder| has(root, folder));
        let usual = usual.unwrap_or(COMMENT_FOLDERS[0]);
        let new_comments = comments_folder(kind, facts, usual, root);
        let is_moved = new_comments != usual;
        let is_picked = COMMENT_FOLDERS.contains(&new_comments.as_str());

        let shared = ["templates", "data", "hooks", FORM_FOLDERS[0]];
        let has_shared = shared.iter().any(|folder| has(root, folder));
        let mut places = Self {
            content_dir,
            own_dir: if has_shared { Some(OWN_FOLDER) } else { None },
            names_comments: !is_picked,
            folder_to_make: if is_moved { Some(new_comments.clone()) } else { None },
            new_comments,
            old_comments,
            inbox: if kind == Kind::Jekyll { "_inbox" } else { "inbox" },
            notes: Vec::new(),
        };
        places.add_notes(kind, facts);
        places
    }

    pub(super) fn pages_described(&self, facts: &Facts) -> String {
        match self.content_dir.as_deref() {
            Some(".") => "the whole folder".to_owned(),
            Some(folder) => format!("{folder}/"),
            None if facts.input == "." => "_posts/ and the other usual folders".to_owned(),
            None => format!("{}/", facts.input),
        }
    }

    pub(super) fn comments_described(&self) -> String {
        let mut old = self.old_comments.join(", ");
        if old.is_empty() {
            old.push_str("none yet");
        }
        format!("{old}; new ones go to {}/", self.new_comments)
    }

    fn add_notes(&mut self, kind: Kind, facts: &Facts) {
        let folder = &self.new_comments;
        if publishes_everything(kind, facts) && folder == COMMENT_FOLDERS[0] {
            let list =
                if kind == Kind::Jekyll { "`exclude` in _config.yml" } else { ".eleventyignore" };
            self.notes.push(format!(
                "your generator publishes {folder}/, hidden comments too; add it to {list}"
            ));
        } else if publishes_everything(kind, facts) {
            self.notes.push(format!(
                "comments/ would be published, hidden comments too; {folder}/ is left alone"
            ));
        } else if self.folder_to_make.is_some() {
            self.notes.push(format!(
                "Hugo fails on a Markdown file in data/, so new comments go to {folder}/"
            ));
        }

        if kind == Kind::Jekyll && facts.input == "." {
            self.notes.push(format!(
                "Jekyll copies {} into its output, and `postil inject` removes that copy",
                config::FILE
            ));
        }
        if let Some(own) = self.own_dir {
            self.notes.push(format!(
                "templates, data and scripts for postil go in {own}/, apart from the site's"
            ));
        }
    }
}

/// Says whether the generator takes any file in the site's folder for a page or an asset.
fn publishes_everything(kind: Kind, facts: &Facts) -> bool {
    matches!(kind, Kind::Jekyll | Kind::Eleventy) && facts.input == "."
}

/// Picks the folder for new comments. `usual` is the one that postil would pick by itself.
fn comments_folder(kind: Kind, facts: &Facts, usual: &str, root: &Folder) -> String {
    if kind == Kind::Hugo && usual.starts_with("data/") {
        return COMMENT_FOLDERS[0].to_owned();
    }
    let holds_comments_already = usual == COMMENT_FOLDERS[0] && has(root, usual);
    if !publishes_everything(kind, facts) || holds_comments_already {
        return usual.to_owned();
    }
    let data = if kind == Kind::Jekyll { "_data" } else { &facts.data };
    format!("{data}/comments")
}

fn content_dir(kind: Kind, root: &Folder, facts: &Facts) -> Option<String> {
    let input = &facts.input;
    let posts = format!("{input}/_posts");
    let collections = format!("{input}/content");
    match kind {
        // postil looks in `_posts`, `_pages` and the like where there is no `content`.
        Kind::Jekyll if input == "." && has(root, &posts) && !has(root, "content") => None,
        Kind::Astro if has(root, &collections) => Some(collections),
        _ => Some(input.clone()),
    }
}
