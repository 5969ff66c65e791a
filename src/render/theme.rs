//! Templates and static files: the site's own over its theme's, over those inside the binary.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::config::Config;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::{Folder, Listing};
use crate::model::url;

macro_rules! built_in {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../themes/default/", $folder, "/", $name)))),*]
    };
}

const TEMPLATES: &[(&str, &str)] = built_in!("templates":
    "404.html",
    "atom.xml",
    "base.html",
    "block.html",
    "comment.html",
    "comments.xml",
    "documentation-search/_default.html",
    "form-thanks.html",
    "form.html",
    "index.html",
    "inject.html",
    "list.html",
    "page.html",
    "pages.html",
    "redirect.html",
    "reply-links.html",
    "responses.html",
    "search-box.html",
    "search.html",
    "sitemap.xml",
    "tags.html",
);
const STATIC: &[(&str, &str)] = built_in!("static":
    "postil/comment-form.js",
    "postil/comment-preview.js",
    "postil/comment-waiting.js",
    "postil/comments.css",
    "postil/comments.js",
    "postil/search-box.js",
    "postil/search-results.js",
    "postil/site.css",
);

/// The files below `templates/` that are read as templates.
const TEMPLATE_EXTENSIONS: [&str; 10] =
    ["html", "htm", "xml", "txt", "json", "tera", "svg", "md", "css", "js"];

#[derive(Default)]
pub(crate) struct Theme {
    pub(super) templates: BTreeMap<String, Template>,
    /// By output path.
    pub assets: BTreeMap<String, Asset>,
    /// What was wrong with its files.
    pub warnings: Vec<Diagnostic>,
}

pub(super) struct Template {
    pub text: String,
    /// `None` for a built-in one.
    file: Option<String>,
}

#[derive(Clone)]
pub(crate) enum Asset {
    BuiltIn(&'static str),
    File(Folder, String),
}

impl Template {
    fn built_in(text: &str) -> Self {
        Self { text: text.to_owned(), file: None }
    }
}

impl Asset {
    pub(crate) fn bytes(&self) -> Result<Cow<'static, [u8]>> {
        match self {
            Self::BuiltIn(text) => Ok(text.as_bytes().into()),
            Self::File(folder, file) => folder.read(file).map(Cow::Owned),
        }
    }
}

impl Theme {
    pub(crate) fn load(config: &Config) -> Result<Self> {
        let mut theme = Self::default();
        for &(name, text) in TEMPLATES {
            theme.templates.insert(name.to_owned(), Template::built_in(text));
        }
        for &(path, text) in STATIC {
            theme.assets.insert(path.to_owned(), Asset::BuiltIn(text));
        }
        let built_in_base = theme.text_of("base.html").to_owned();

        for layer in config.theme.iter().chain([&config.own]) {
            theme.read_templates(&layer.join("templates"))?;
            theme.list_assets(&layer.join("static"));
        }
        if !has_content_block(theme.text_of("base.html")) {
            theme.keep_for_built_in_pages(&built_in_base);
        }
        Ok(theme)
    }

    fn read_templates(&mut self, folder: &Folder) -> Result<()> {
        for name in folder.list("", Listing::Visible, &mut self.warnings) {
            if TEMPLATE_EXTENSIONS.contains(&url::split_extension(&name).1) {
                let text = folder.read_text(&name, &mut self.warnings)?.replace("\r\n", "\n");
                let file = Some(folder.name(&name));
                self.templates.insert(name, Template { text, file });
            }
        }
        Ok(())
    }

    fn list_assets(&mut self, folder: &Folder) {
        for file in folder.list("", Listing::Everything, &mut self.warnings) {
            if !file.ends_with(".DS_Store") {
                self.assets.insert(file.clone(), Asset::File(folder.clone(), file));
            }
        }
    }

    /// Has the pages that a site does not restyle extend the built-in `base`, and not the site's.
    fn keep_for_built_in_pages(&mut self, base: &str) {
        for template in self.templates.values_mut().filter(|template| template.file.is_none()) {
            template.text =
                template.text.replace("extends \"base.html\"", "extends \"postil/base.html\"");
        }
        self.templates.insert("postil/base.html".to_owned(), Template::built_in(base));
    }

    /// Whether the site or its theme has a template of this name.
    pub(crate) fn is_own(&self, template: &str) -> bool {
        self.templates.get(template).is_some_and(|template| template.file.is_some())
    }

    /// A template as messages name it.
    pub(super) fn file_of(&self, template: &str) -> String {
        self.templates
            .get(template)
            .and_then(|known| known.file.clone())
            .unwrap_or_else(|| format!("(built in) {template}"))
    }

    pub(super) fn text_of(&self, template: &str) -> &str {
        self.templates.get(template).map_or("", |known| &known.text)
    }
}

/// Whether a `base.html` has, or may inherit, the block that the built-in pages fill.
fn has_content_block(base: &str) -> bool {
    let words: Vec<&str> = base
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
        .collect();
    words.contains(&"extends") || words.windows(2).any(|pair| pair == ["block", "content"])
}
