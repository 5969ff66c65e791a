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
    "404.html", "atom.xml", "base.html", "block.html", "comment.html", "comments.xml",
    "documentation-search/_default.html", "form.html", "index.html", "inject.html", "list.html", "page.html",
    "pages.html", "redirect.html", "reply-links.html", "responses.html", "search-box.html", "search.html", "sitemap.xml", "tags.html",
    "thanks.html",
);
const STATIC: &[(&str, &str)] = built_in!("static":
    "postil/comment-form.js", "postil/comment-preview.js", "postil/comment-waiting.js",
    "postil/comments.css", "postil/comments.js", "postil/search-box.js",
    "postil/search-results.js", "postil/site.css",
);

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
        let template = |(name, text): &(&str, &str)| {
            ((*name).to_owned(), Template { text: (*text).to_owned(), file: None })
        };
        let mut theme = Self {
            templates: TEMPLATES.iter().map(template).collect(),
            assets: STATIC
                .iter()
                .map(|(name, text)| ((*name).to_owned(), Asset::BuiltIn(text)))
                .collect(),
            warnings: Vec::new(),
        };
        for layer in config.theme.iter().chain([&config.root]) {
            let (templates, assets) = (layer.join("templates"), layer.join("static"));
            for name in templates.list("", Listing::Visible, &mut theme.warnings) {
                if matches!(
                    url::split_extension(&name).1,
                    "html" | "htm" | "xml" | "txt" | "json" | "tera" | "svg" | "md" | "css" | "js"
                ) {
                    let text =
                        templates.read_text(&name, &mut theme.warnings)?.replace("\r\n", "\n");
                    theme
                        .templates
                        .insert(name.clone(), Template { text, file: Some(templates.name(&name)) });
                }
            }
            let files = assets
                .list("", Listing::Everything, &mut theme.warnings)
                .into_iter()
                .filter(|file| !file.ends_with(".DS_Store"));
            theme
                .assets
                .extend(files.map(|file| (file.clone(), Asset::File(assets.clone(), file))));
        }
        theme.keep_base_for_built_in_pages();
        Ok(theme)
    }

    /// A site's `base.html` may name its blocks otherwise. The pages that it does not restyle then need the built-in one.
    fn keep_base_for_built_in_pages(&mut self) {
        let base = &self.templates["base.html"].text;
        let words: Vec<&str> = base
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter(|word| !word.is_empty())
            .collect();
        if words.contains(&"extends") || words.windows(2).any(|pair| pair == ["block", "content"]) {
            return;
        }
        for template in self.templates.values_mut().filter(|template| template.file.is_none()) {
            template.text =
                template.text.replace("extends \"base.html\"", "extends \"postil/base.html\"");
        }
        let text = TEMPLATES
            .iter()
            .filter(|(name, _)| *name == "base.html")
            .map(|(_, text)| *text)
            .collect();
        self.templates.insert("postil/base.html".to_owned(), Template { text, file: None });
    }

    pub(super) fn is_own(&self, template: &str) -> bool {
        self.templates.get(template).is_some_and(|template| template.file.is_some())
    }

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
