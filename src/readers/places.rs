//! Where sites keep their comments.

use std::path::Path;

use super::beside::{is_beside_post, post_in_name};
use super::files::{is_comment_among_pages, is_post_with_comments};
use crate::diagnostic::{Diagnostic, Result};
use crate::files::{Folder, Listing};
use crate::formats::{Syntax, Typing};
use crate::model::{FieldNames, Value, url};
use crate::sorting::SharedSort;

/// The folders in which generators and their users keep a folder or a file called `comments`.
const BASES: [&str; 13] = [
    "",
    "_data",
    "data",
    "content",
    "src",
    "src/_data",
    "src/data",
    "src/content",
    "source",
    "source/_data",
    "site/_data",
    "site/data",
    "user/data",
];
const POST_FOLDERS: [&str; 4] = ["_posts", "source/_posts", "content", "posts"];
const EXTENSIONS: [&str; 6] = ["json", "jsonl", "yml", "yaml", "toml", "csv"];
/// What shows that a folder is a whole site, and not just its comments.
const SIGNS_OF_A_SITE: [&str; 12] = [
    "_config.yml",
    "_posts",
    "config.toml",
    "hugo.toml",
    "hugo.yaml",
    "postil.toml",
    "package.json",
    "pelicanconf.py",
    "conf.py",
    "mkdocs.yml",
    "content",
    "posts",
];
/// Folders of a site that hold code, layouts or output, whatever the names in them.
const NO_DATA: &str = "node_modules vendor themes layouts _layouts _includes templates components \
    static assets public _site dist output build target";

/// A folder or a file in which comments lie.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub folder: Folder,
    pub extent: Extent,
    pub trust: Trust,
}

/// Which files of its folder a place is.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Extent {
    All,
    File(String),
    /// Those that lie beside posts, and are named after them.
    BesidePosts,
    /// The posts that have comments in their front matter.
    InPosts,
}

/// How sure it is that the files of a place are comments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Trust {
    /// The site's comments folder: whatever can be read as a comment is one.
    Own,
    /// What `import` was given: the same, but for posts.
    Given,
    /// Only its name suggests it, so each file must look like comments.
    Likely,
}

impl Place {
    pub(crate) fn whole(folder: Folder, trust: Trust) -> Self {
        Self { folder, extent: Extent::All, trust }
    }

    /// The place as messages name it.
    pub(crate) fn name(&self) -> String {
        match &self.extent {
            Extent::File(file) => self.folder.name(file),
            Extent::All | Extent::BesidePosts | Extent::InPosts => self.folder.name(""),
        }
    }

    /// Its path on disk.
    pub(crate) fn path(&self) -> std::path::PathBuf {
        match &self.extent {
            Extent::File(file) => self.folder.path.join(file),
            Extent::All | Extent::BesidePosts | Extent::InPosts => self.folder.path.clone(),
        }
    }

    /// Whether it is a folder of comments in which another folder lies.
    pub(crate) fn holds(&self, other: &Folder) -> bool {
        self.extent == Extent::All && other.path.starts_with(&self.folder.path)
    }

    /// Whether a change to a file or folder may change what it holds.
    pub(crate) fn covers(&self, path: &Path) -> bool {
        match self.extent {
            Extent::BesidePosts => {
                self.folder.relative(path).is_some_and(|file| file.contains("comment"))
            }
            _ => path.starts_with(self.path()),
        }
    }

    /// Whether it has no file. What cannot be listed is for the reading to report.
    pub(crate) fn is_empty(&self) -> bool {
        self.list("", &mut Vec::new()).is_empty()
    }

    /// Its files but for the pages and pictures that may lie among them.
    pub(crate) fn comment_files(&self, names: &FieldNames) -> Vec<String> {
        let mut files = self.list("", &mut Vec::new());
        files.retain(|file| {
            self.trust == Trust::Own || is_comment_among_pages(&self.folder, file, names)
        });
        files
    }

    /// Whether a file that lies beside a post is a comment, and in no other place.
    fn is_comment(&self, file: &str) -> bool {
        let top = file.split('/').next().unwrap_or_default();
        let is_elsewhere = matches!(top, "comments" | "_comments") || is_code_or_output(top);
        !is_elsewhere && is_comment_among_pages(&self.folder, file, &FieldNames::default())
    }

    /// Its files at and below `start`.
    pub(super) fn list(&self, start: &str, warnings: &mut Vec<Diagnostic>) -> Vec<String> {
        match &self.extent {
            Extent::File(file) => vec![file.clone()],
            Extent::All => self.folder.list(start, Listing::Comments, warnings),
            // What cannot be listed among the pages is reported with them.
            Extent::BesidePosts => {
                let mut files = self.folder.list(start, Listing::Comments, &mut Vec::new());
                files.retain(|file| is_beside_post(file) && self.is_comment(file));
                files
            }
            Extent::InPosts => {
                let mut files = self.folder.list(start, Listing::Visible, warnings);
                files.retain(|file| is_post_with_comments(&self.folder, file));
                files
            }
        }
    }
}

/// Finds the places in a site where comments usually lie. `content` is its folder of pages.
pub(crate) fn usual_places(root: &Folder, content: &Folder) -> Vec<Place> {
    let mut places: Vec<Place> = Vec::new();
    let mut add = |folder: Folder, extent: Extent| {
        let place = Place { folder, extent, trust: Trust::Likely };
        let is_new = places.iter().all(|known| !place.path().starts_with(known.path()));
        // What `export --blocks` wrote has a manifest.
        if is_new && place.path().exists() && !place.path().join(".postil-manifest.json").exists() {
            places.push(place);
        }
    };

    for base in
        BASES.map(|name| root.join(name)).iter().chain([content]).filter(|base| base.path.is_dir())
    {
        add(base.join("comments"), Extent::All);
        add(base.join("_comments"), Extent::All);
        // At the top such a file is more likely an export.
        if base.path != root.path {
            for extension in EXTENSIONS {
                add(base.clone(), Extent::File(format!("comments.{extension}")));
            }
        }
    }
    for folder in staticman_folders(root) {
        add(folder, Extent::All);
    }
    if root.path.join("conf.py").exists() {
        for name in ["posts", "pages", "stories"] {
            add(root.join(name), Extent::BesidePosts);
        }
    } else if content.path != root.path || has_nikolas_comments(content) {
        add(content.clone(), Extent::BesidePosts);
    }
    places
}

/// Finds the data files that may hold comments, but are not named so that postil can be sure.
pub(crate) fn doubtful_files(root: &Folder) -> Vec<String> {
    let mut files = Vec::new();
    for base in BASES.iter().filter(|name| name.ends_with("data")).map(|name| root.join(name)) {
        for entry in base.path.read_dir().into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let (stem, extension) = url::split_extension(&name);
            let is_named =
                stem != "comments" && (says_comments(stem) || stem.contains("webmentions"));
            if is_named && EXTENSIONS.contains(&extension) {
                files.push(base.name(&name));
            }
        }
    }
    files.order_by(Ord::cmp);
    files
}

/// Looks at the top of a folder alone, since below it may lie a whole project.
fn has_nikolas_comments(content: &Folder) -> bool {
    let entries = content.path.read_dir().into_iter().flatten().flatten().take(500);
    entries.into_iter().any(|entry| entry.file_name().to_str().and_then(post_in_name).is_some())
}

/// The folders that `staticman.yml` has Staticman write to.
fn staticman_folders(root: &Folder) -> Vec<Folder> {
    let text = root.read_text("staticman.yml", &mut Vec::new());
    let Ok(Value::Object(forms)) = text.and_then(|text| Syntax::Yaml.parse(&text, Typing::DATA))
    else {
        return Vec::new();
    };
    let mut folders = Vec::new();
    for (_, form) in forms.iter().filter(|(name, _)| name.contains("comment")) {
        let pattern = form["path"].as_str().unwrap_or_default();
        let folder = pattern.split('{').next().unwrap_or_default().trim_matches('/');
        if url::is_contained(folder) {
            folders.push(root.join(folder));
        }
    }
    folders
}

/// The places that `import PATH` reads: a file, the comments of a whole site, or a folder.
pub(crate) fn places_to_import(path: &Path) -> Result<Vec<Place>> {
    if !path.is_dir() {
        std::fs::metadata(path).map_err(|error| Diagnostic::io("read", path, error))?;
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let folder = match path.parent().filter(|parent| !parent.as_os_str().is_empty()) {
            Some(parent) => Folder::root(parent)?.named(&parent.display().to_string()),
            None => Folder::root(".".as_ref())?,
        };
        return Ok(vec![Place { folder, extent: Extent::File(name), trust: Trust::Given }]);
    }

    let root = Folder::root(path)?.named(&path.display().to_string());
    let mut places = usual_places(&root, &root.join("content"));
    for name in POST_FOLDERS {
        places.push(Place { folder: root.join(name), extent: Extent::InPosts, trust: Trust::Own });
    }
    places.retain(|place| !place.is_empty());
    if places.is_empty() {
        let forms = ["storage/forms", "forms"].map(|name| root.join(name));
        let forms = forms.into_iter().find(|folder| folder.path.is_dir());
        places.extend(forms.map(|folder| Place::whole(folder, Trust::Given)));
    }
    if places.is_empty() && SIGNS_OF_A_SITE.iter().any(|sign| path.join(sign).exists()) {
        places = places_by_name(&root);
    }
    if places.is_empty() {
        places.push(Place::whole(root, Trust::Given));
    }
    Ok(places)
}

/// Searches a whole site for folders and data files that are named after comments.
fn places_by_name(root: &Folder) -> Vec<Place> {
    let beside = Place { folder: root.clone(), extent: Extent::BesidePosts, trust: Trust::Likely };
    let taken = beside.list("", &mut Vec::new());
    let mut places = if taken.is_empty() { Vec::new() } else { vec![beside] };
    for file in root.list("", Listing::NotIgnored, &mut Vec::new()) {
        let (folder, name) = url::split_name(&file);
        if folder.split('/').any(is_code_or_output) || taken.binary_search(&file).is_ok() {
            continue;
        }

        let depth = folder
            .split('/')
            .position(|name| name.trim_start_matches('_').eq_ignore_ascii_case("comments"));
        let place = match depth {
            Some(depth) => {
                let top: Vec<&str> = folder.split('/').take(depth + 1).collect();
                Place::whole(root.join(&top.join("/")), Trust::Likely)
            }
            None if says_comments(name) && EXTENSIONS.contains(&url::split_extension(name).1) => {
                Place {
                    folder: root.join(folder),
                    extent: Extent::File(name.to_owned()),
                    trust: Trust::Likely,
                }
            }
            None => continue,
        };
        if places.last().is_none_or(|last| last.path() != place.path()) {
            places.push(place);
        }
    }
    if places.is_empty() {
        places.push(Place::whole(root.clone(), Trust::Likely));
    }
    places
}

fn is_code_or_output(folder: &str) -> bool {
    NO_DATA.split_whitespace().any(|known| known == folder)
}

/// Whether a name has the word for comments in it, as many languages spell that.
pub(super) fn says_comments(name: &str) -> bool {
    let name = name.to_lowercase();
    ["comment", "coment", "komment", "koment"].iter().any(|word| name.contains(word))
}
